//! What a study finds to say about single series, and how that is put into few sentences.

use super::Study;
use crate::fem::Series;
use crate::problem::Variable;
use crate::text::{capitalized, list, number, rough_count};

/// Sentences that lack only their subject, which is a series.
pub type Remarks = Vec<(Series, String)>;

/// One sentence for each distinct remark, naming all the series that it holds for.
pub fn sentences<'a>(remarks: impl IntoIterator<Item = &'a (Series, String)>) -> Vec<String> {
    let mut groups: Vec<(&str, Vec<Series>)> = Vec::new();
    for (series, text) in remarks {
        match groups.iter_mut().find(|(known, _)| known == text) {
            Some((_, all)) if all.contains(series) => {}
            Some((_, all)) => all.push(*series),
            None => groups.push((text, vec![*series])),
        }
    }
    groups.into_iter().map(|(text, series)| format!("{}: {text}.", capitalized(&Series::list(&series)))).collect()
}

impl Series {
    /// "standard P2, P3 and mixed P1".
    pub(crate) fn list(all: &[Self]) -> String {
        let name = |(index, series): (usize, &Self)| match index.checked_sub(1) {
            Some(before) if all[before].method == series.method => format!("P{}", series.degree),
            _ => series.to_string(),
        };
        list(all.iter().enumerate().map(name), "and")
    }
}

fn names(variables: &[Variable]) -> String {
    list(variables.iter().map(|variable| variable.label()), "and")
}

pub fn exact(variables: &[Variable]) -> String {
    let verb = if variables.len() == 1 { "lies" } else { "lie" };
    format!("{} {verb} in the element space, so only round-off remains and the coarsest mesh is best", names(variables))
}

pub fn undefined(variable: Variable) -> String {
    format!(
        "the error of {} is undefined, because the norm that divides it is zero; use absolute errors",
        variable.label()
    )
}

impl Study {
    pub(super) fn reduced_order(&self, variable: Variable, order: f64) -> String {
        let cause = if self.survey.is_rough {
            "a breakpoint at the jump or kink restores it"
        } else {
            "the solution or a coefficient is not smooth somewhere, so refining gains less than usual"
        };
        format!("{} converges at order {}, below theory; {cause}", variable.label(), number(order, 2))
    }

    /// Why an error is not falling on this mesh.
    pub(super) fn not_converging(&self, series: Series, cells: u64, variables: &[Variable]) -> String {
        if self.exact.is_some() && self.survey.doubts_exact(self.options.precision) {
            format!("the error of {} stalls because `exact` is not the solution, so this is no floor", names(variables))
        } else if self.survey.resolves(series, cells) {
            format!(
                "{} shows no steady order; the solution may be too rough, or have a layer too thin to see",
                names(variables)
            )
        } else {
            let needed = rough_count(self.survey.resolving_cells(series) as f64);
            format!(
                "a layer or wave is not yet resolved, so this is neither convergence nor the floor; that takes about {needed} cells"
            )
        }
    }
}
