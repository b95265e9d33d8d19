//! Gathers findings, and makes one warning of each cause.

use super::facts::Finding;
use super::wording::{Words, fact, words};
use crate::fem::Series;
use crate::support::error::{Error, ErrorKind};
use crate::support::text::{capitalized, with_full_stop};

/// Findings about a problem and about its series, in the order in which they were made.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    of_problem: Vec<Finding>,
    of_series: Vec<(Series, Finding)>,
}

/// A cause, in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub kind: &'static str,
    pub text: String,
}

impl From<&Error> for Warning {
    fn from(error: &Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Input => "bad-input",
            ErrorKind::Singular => "singular",
            ErrorKind::Limit => "limit",
            ErrorKind::Computation | ErrorKind::Cancelled => "failed",
        };
        Self { kind, text: with_full_stop(&capitalized(error.message())) }
    }
}

/// A finding, and all the series that it holds for.
struct Common {
    finding: Finding,
    series: Vec<Series>,
}

impl Findings {
    pub fn of_problem(findings: Vec<Finding>) -> Self {
        Self { of_problem: findings, of_series: Vec::new() }
    }

    pub fn of_series(series: Series, findings: impl IntoIterator<Item = Finding>) -> Self {
        let mut all = Self::default();
        for finding in findings {
            all.add(series, finding);
        }
        all
    }

    pub fn add(&mut self, series: Series, finding: Finding) {
        for (_, known) in self.of_series.iter_mut().filter(|(of, _)| *of == series) {
            if let Some(merged) = known.with_variables_of(&finding) {
                *known = merged;
                return;
            }
            if known.generalized_with(&finding).is_some() {
                return;
            }
        }
        self.of_series.push((series, finding));
    }

    /// These findings, and those of the others.
    pub fn and<'a>(mut self, others: impl IntoIterator<Item = &'a Self>) -> Self {
        for other in others {
            self.of_problem.extend(other.of_problem.iter().cloned());
            for (series, finding) in &other.of_series {
                self.add(*series, finding.clone());
            }
        }
        self
    }

    /// Without those about series that no longer hold.
    pub fn keeping(mut self, holds: impl Fn(&Finding) -> bool) -> Self {
        self.of_series.retain(|(_, finding)| holds(finding));
        self
    }

    pub fn sentences(&self) -> Vec<String> {
        self.warnings().into_iter().map(|warning| warning.text).collect()
    }

    /// One warning for each finding about the problem, with what it explains, and one for each other kind.
    pub fn warnings(&self) -> Vec<Warning> {
        let (mut common, mut warnings) = (self.common(), Vec::new());
        for cause in &self.of_problem {
            let effects: Vec<Common> = common.extract_if(.., |effect| cause.explains(&effect.finding)).collect();
            let Words { fact, comment } = words(cause, 1);
            let sentences = [fact + ".", comment].into_iter().chain(facts(&effects));
            warnings.push(Warning { kind: cause.kind(), text: joined(sentences) });
        }
        while let Some(first) = common.first().map(|first| first.finding.clone()) {
            let alike: Vec<Common> = common.extract_if(.., |other| other.finding.kind() == first.kind()).collect();
            let sentences = facts(&alike).into_iter().chain([words(&first, alike[0].series[0].dimension).comment]);
            warnings.push(Warning { kind: first.kind(), text: joined(sentences) });
        }
        warnings
    }

    fn common(&self) -> Vec<Common> {
        let mut all: Vec<Common> = Vec::new();
        for (series, finding) in &self.of_series {
            let general = |known: &Common| {
                // Orders that differ only past the digits that are shown are the same to a reader.
                let reads_alike = fact(&known.finding, series.dimension) == fact(finding, series.dimension);
                if reads_alike { Some(known.finding.clone()) } else { known.finding.generalized_with(finding) }
            };
            match all.iter_mut().find_map(|known| general(known).map(|general| (known, general))) {
                Some((known, general)) => {
                    known.finding = general;
                    known.series.push(*series);
                }
                None => all.push(Common { finding: finding.clone(), series: vec![*series] }),
            }
        }
        all
    }
}

/// A sentence for each, with its series as the subject.
fn facts(all: &[Common]) -> Vec<String> {
    let sentence = |Common { finding, series }: &Common| {
        format!("{}: {}.", capitalized(&Series::list(series)), fact(finding, series[0].dimension))
    };
    all.iter().map(sentence).collect()
}

fn joined(sentences: impl Iterator<Item = String>) -> String {
    sentences.filter(|sentence| !sentence.is_empty()).collect::<Vec<String>>().join(" ")
}
