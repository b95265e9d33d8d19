//! Gathers findings, and makes one warning of each cause.
//!
//! Each series of a study, which is one method at one degree, tends to find the same things. Findings that read alike
//! are told once, with a list of their series. If a finding about the problem explains a finding about a series, both
//! are told in one warning.

use super::facts::Finding;
use super::wording::{fact, words};
use crate::fem::Series;
use crate::support::error::{Error, ErrorKind};
use crate::support::text::{capitalized, list, with_full_stop};

/// The words of a finding that is about no series do not depend on the dimension, so any dimension serves.
const ANY_DIMENSION: u32 = 1;

/// Findings about a problem and about its series, in the order in which they were made.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    of_problem: Vec<Finding>,
    of_series: Vec<(Series, Finding)>,
}

/// A cause, in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// The word that scripts match on.
    pub kind: &'static str,
    /// One or more whole sentences.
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

impl Finding {
    /// The warning for this finding alone. `curves` name the curves of a table that it is about, if it is about any.
    pub fn warning(&self, curves: &[String]) -> Warning {
        let sentences = words(self, ANY_DIMENSION).sentences();
        let text = if curves.is_empty() { sentences } else { format!("{}: {sentences}", list(curves, "and")) };
        Warning { kind: self.kind(), text }
    }
}

/// A finding, and all the series that it holds for.
struct Shared {
    finding: Finding,
    series: Vec<Series>,
}

impl Shared {
    fn dimension(&self) -> u32 {
        self.series[0].dimension
    }

    /// The fact as a sentence, after the names of its series.
    fn sentence(&self) -> String {
        format!("{}: {}.", capitalized(&Series::list(&self.series)), fact(&self.finding, self.dimension()))
    }

    /// Takes in the finding of another series, if the two findings can be told as one, and says whether it did.
    fn absorb(&mut self, series: Series, finding: &Finding) -> bool {
        // Orders that differ only past the digits that are shown are the same to a reader.
        if fact(&self.finding, series.dimension) != fact(finding, series.dimension) {
            let Some(general) = self.finding.generalized_with(finding) else { return false };
            self.finding = general;
        }
        self.series.push(series);
        true
    }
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

    /// Adds a finding about a series, unless it can be merged into an earlier finding of that series, or has the same
    /// cause as one.
    pub fn add(&mut self, series: Series, finding: Finding) {
        for (_, known) in self.of_series.iter_mut().filter(|(of, _)| *of == series) {
            if let Some(merged) = known.merged_with(&finding) {
                *known = merged;
                return;
            }
            if known.generalized_with(&finding).is_some() {
                return;
            }
        }
        self.of_series.push((series, finding));
    }

    /// These findings, followed by those of the others.
    pub fn and<'a>(mut self, others: impl IntoIterator<Item = &'a Self>) -> Self {
        for other in others {
            self.of_problem.extend(other.of_problem.iter().cloned());
            for (series, finding) in &other.of_series {
                self.add(*series, finding.clone());
            }
        }
        self
    }

    /// Drops the findings about series for which `keep` is false. Those about the problem all stay.
    pub fn keeping(mut self, keep: impl Fn(&Finding) -> bool) -> Self {
        self.of_series.retain(|(_, finding)| keep(finding));
        self
    }

    /// The text of each warning.
    pub fn sentences(&self) -> Vec<String> {
        self.warnings().into_iter().map(|warning| warning.text).collect()
    }

    /// First a warning for each finding about the problem, which also tells the findings that it explains. Then a
    /// warning for each kind of the remaining findings.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut untold = self.shared();
        let mut warnings = Vec::new();
        for cause in &self.of_problem {
            let mut sentences = vec![words(cause, ANY_DIMENSION).sentences()];
            let effects = untold.extract_if(.., |effect| cause.explains(&effect.finding));
            sentences.extend(effects.map(|effect| effect.sentence()));
            warnings.push(Warning { kind: cause.kind(), text: sentences.join(" ") });
        }

        while let Some(first) = untold.first() {
            let kind = first.finding.kind();
            let comment = words(&first.finding, first.dimension()).comment;
            let alike = untold.extract_if(.., |other| other.finding.kind() == kind);
            let mut sentences: Vec<String> = alike.map(|shared| shared.sentence()).collect();
            if !comment.is_empty() {
                sentences.push(comment);
            }
            warnings.push(Warning { kind, text: sentences.join(" ") });
        }
        warnings
    }

    /// The findings about series, each listed once with all the series that have it in common.
    fn shared(&self) -> Vec<Shared> {
        let mut all: Vec<Shared> = Vec::new();
        for (series, finding) in &self.of_series {
            if !all.iter_mut().any(|known| known.absorb(*series, finding)) {
                all.push(Shared { finding: finding.clone(), series: vec![*series] });
            }
        }
        all
    }
}
