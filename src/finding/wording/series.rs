//! The words for what is found about the errors of one series.
//!
//! Each fact here is a clause that follows the names of its series, as in "Standard P2: u shows no steady order".

use std::fmt;

use super::Words;
use crate::finding::details::CountRange;
use crate::finding::{Contradiction, Level, SolverFailure};
use crate::problem::MeasuredVariable;
use crate::support::error::{Error, ErrorKind};
use crate::support::text::{count, list, number, rough_count};

/// The variables as a list such as "u and u_x".
fn names(variables: &[MeasuredVariable], dimension: u32) -> String {
    list(variables.iter().map(|variable| variable.label_in(dimension)), "and")
}

/// The variables as the subject of a verb, with the ending that their number asks for.
fn subject_and_verb(variables: &[MeasuredVariable], verb: &str, dimension: u32) -> String {
    let ending = if variables.len() == 1 { "s" } else { "" };
    format!("{} {verb}{ending}", names(variables, dimension))
}

pub fn undefined_error(variables: &[MeasuredVariable], dimension: u32) -> Words {
    let names = names(variables, dimension);
    let fact = format!("the error of {names} is undefined, because the norm that divides it is zero or infinite");
    Words::new(fact, "Use absolute errors.")
}

pub fn error_not_finite(variables: &[MeasuredVariable], dimension: u32) -> Words {
    let names = names(variables, dimension);
    Words::bare(format!("the error of {names} is not finite on some meshes, and is left blank there"))
}

pub fn in_element_space(variables: &[MeasuredVariable], dimension: u32) -> Words {
    Words::new(
        format!("{} in the element space", subject_and_verb(variables, "lie", dimension)),
        "Only round-off remains, so the coarsest mesh is best.",
    )
}

pub fn reduced_order(orders: &[(MeasuredVariable, f64)], dimension: u32) -> Words {
    let mut clauses = Vec::new();
    for &(variable, order) in orders {
        let verb = if clauses.is_empty() { "converges at order" } else { "at" };
        clauses.push(format!("{} {verb} {}", variable.label_in(dimension), number(order, 2)));
    }
    Words::new(
        format!("{}, below theory", list(clauses, "and")),
        "The solution or a coefficient is not smooth somewhere, so refining gains less than usual.",
    )
}

pub fn stalled(variables: &[MeasuredVariable], dimension: u32) -> Words {
    Words::new(
        format!("the error of {} stalls, which is no floor", names(variables, dimension)),
        "The cause is that `exact` is not the solution.",
    )
}

pub fn no_steady_order(variables: &[MeasuredVariable], dimension: u32) -> Words {
    Words::new(
        format!("{} no steady order", subject_and_verb(variables, "show", dimension)),
        "The solution may be too rough, or have a layer too thin to see.",
    )
}

pub fn unresolved(cells: CountRange, dimension: u32) -> Words {
    let each_way = if dimension > 1 { " each way" } else { "" };
    let remedy = if dimension > 1 { "a breakpoint beside it" } else { "--mesh adapted, which is M in the dashboard" };
    Words::new(
        format!("a layer or wave is not yet resolved, which takes about {cells} cells{each_way}"),
        format!(
            "Until then the values are doubtful, and show neither an order nor the floor. A layer takes far fewer \
             cells with {remedy}."
        ),
    )
}

impl fmt::Display for CountRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let least = rough_count(self.least as f64);
        let most = rough_count(self.most as f64);
        if least == most { f.write_str(&least) } else { write!(f, "{least} to {most}") }
    }
}

pub fn starts_past_the_floor() -> Words {
    Words::bare("round-off rules from the first of these levels, so the floor lies on a coarser mesh")
}

pub fn iteration_dominates() -> Words {
    Words::new(
        "the iteration error dominates on some meshes",
        "No model predicts it; a tighter solver tolerance would lower it.",
    )
}

pub fn levels_skipped(first: Level, last: Level, cause: &Error) -> Words {
    let levels = if first == last { first.to_string() } else { format!("levels {} to {}", first.number, last.number) };
    Words::bare(format!("{levels} had to be skipped: {}", cause.message()))
}

pub fn level_not_solved(level: Option<Level>, cause: &Error) -> Words {
    let level = level.map_or("the next level".into(), |level| level.to_string());
    let verb = if cause.kind() == ErrorKind::Limit { "is declined" } else { "could not be solved" };
    Words::bare(format!("{level} {verb}: {}", cause.message()))
}

/// The subject of a sentence about a mesh.
impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let finer = if self.needs_finer { ", with the finer mesh that it is measured against," } else { "" };
        write!(f, "level {} ({} DoFs){finer}", self.number, count(self.dofs))
    }
}

pub fn solver_failed(level: Option<u32>, failure: SolverFailure) -> Words {
    Words::bare(match level {
        Some(level) => format!("level {level} is the last: {failure}"),
        None => format!("on the last mesh, {failure}"),
    })
}

impl fmt::Display for SolverFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NoCorrectDigit => {
                f.write_str("the refinement does not converge, since the direct solver has no correct digit left")
            }
            Self::Breakdown => f.write_str("CG broke down in round-off"),
            Self::Capped { iterations } => {
                let iterations = count(iterations as u64);
                write!(f, "CG stopped short of its tolerance after {iterations} iterations (--max-iterations)")
            }
        }
    }
}

pub fn few_meshes(cause: &Error) -> Words {
    Words::bare(format!("the prediction rests on fewer meshes than it should, as for the next one {}", cause.message()))
}

pub fn failed(cause: &Error) -> Words {
    Words::bare(format!("there is no result: {}", cause.message()))
}

pub fn error_unknown(cause: &Error) -> Words {
    Words::bare(format!("the error is unknown: {}", cause.message()))
}

pub fn reference_not_converged(variables: &[MeasuredVariable], dimension: u32) -> Words {
    Words::bare(format!(
        "the error of {} is unknown, and may be infinite: its L2 norm does not settle as the reference is refined",
        names(variables, dimension)
    ))
}

pub fn large_error() -> Words {
    Words::bare("the error is over a tenth of the solution itself, so the values are doubtful")
}

pub fn large_error_at(x: f64, y: Option<f64>) -> Words {
    let point = match y {
        Some(y) => format!("({}, {})", number(x, 6), number(y, 6)),
        None => format!("x = {}", number(x, 6)),
    };
    Words::bare(format!("the value at {point} is off by over a tenth, although the L2 error is small"))
}

pub fn contradicted(contradiction: &Contradiction, dimension: u32) -> Words {
    let fact = format!(
        "some errors are far larger than they look, such as that of {} on {} DoFs, which is {} and not {}",
        contradiction.variable.label_in(dimension),
        count(contradiction.dofs),
        number(contradiction.actual, 2),
        number(contradiction.stated, 2)
    );
    Words::new(fact, "With --reference adaptive, every error is measured against an independent solution.")
}

pub fn grading_ends(variables: &[MeasuredVariable], dimension: u32) -> Words {
    let fact = format!(
        "the predicted floor of {} may be out of reach, because round-off limits how small the cells at a singular \
         point can be",
        names(variables, dimension)
    );
    Words::new(fact, "They can be smallest at x = 0, and with the mixed method or the compensated solver.")
}
