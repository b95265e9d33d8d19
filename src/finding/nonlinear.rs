//! The findings about a nonlinear problem, with their words.

use std::fmt;

use crate::support::text::number;

#[derive(Clone, Debug, PartialEq)]
pub enum NonlinearFinding {
    Reached {
        start: Start,
        is_zero: bool,
    },
    /// In a sweep, the solution could not be followed past this value.
    BranchEnds {
        parameter: String,
        value: f64,
    },
    /// `exact` solves the problem, but is this far from the solution that was reached.
    ExactIsAnother {
        distance: f64,
    },
    /// The problem amplifies errors so many times.
    NearAFold {
        amplification: f64,
    },
}

/// Where Newton's method starts.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    Guess,
    Exact,
    Line,
    /// A constant, or that line with a bend.
    Other,
    /// The solution at another value of a parameter.
    Value {
        parameter: String,
        value: f64,
    },
}

impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Guess => f.write_str("`guess`"),
            Self::Exact => f.write_str("`exact`"),
            Self::Line => f.write_str("the straight line that the ends suggest"),
            Self::Other => f.write_str("a start of errfloor's own choice"),
            Self::Value { parameter, value } => write!(f, "the one at {parameter} = {}", number(*value, 6)),
        }
    }
}

impl NonlinearFinding {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Reached { .. } => "nonlinear",
            Self::BranchEnds { .. } => "branch-ends",
            Self::ExactIsAnother { .. } => "exact-is-another",
            Self::NearAFold { .. } => "ill-conditioned",
        }
    }

    pub fn fact(&self) -> String {
        match self {
            Self::Reached { start, is_zero } => {
                let zero = if *is_zero { ", and it is zero" } else { "" };
                format!("The problem is nonlinear. This is the solution reached from {start}{zero}")
            }
            Self::BranchEnds { parameter, value } => {
                format!("The branch that the sweep followed ends near {parameter} = {}", number(*value, 4))
            }
            Self::ExactIsAnother { distance } => {
                format!("`exact` is another solution than this one, and differs from it by {}", number(*distance, 2))
            }
            Self::NearAFold { amplification } => {
                format!(
                    "This solution is ill-conditioned: the problem amplifies errors about {} times",
                    number(*amplification, 1)
                )
            }
        }
    }

    pub(super) fn comment(&self) -> &'static str {
        match self {
            Self::Reached { start: Start::Guess | Start::Value { .. }, .. } => "Others may exist.",
            Self::Reached { .. } => "Others may exist; a `guess` chooses the start.",
            Self::BranchEnds { .. } => "This solution lies on another.",
            Self::ExactIsAnother { .. } => "Leave out `guess` to start from `exact`.",
            Self::NearAFold { .. } => {
                "It may lie near a fold, or have a layer that can move almost freely. More precision helps."
            }
        }
    }
}
