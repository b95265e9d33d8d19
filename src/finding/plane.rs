//! The findings about a problem on a rectangle, with their words.

use std::fmt;

use num_complex::Complex;

use super::place::Place;
use crate::problem::Formula;
use crate::support::text::{complex, number};

#[derive(Clone, Debug, PartialEq)]
pub enum PlaneFinding {
    /// `share` is the residual over the largest term of the equation.
    ExactMissesEquation {
        residual: f64,
        share: f64,
        at: Spot,
        is_a_sign: bool,
    },
    ExactMissesSide {
        side: Formula,
        miss: f64,
        at: Spot,
        is_a_sign: bool,
    },
    ExactJumps {
        is_flux: bool,
        size: f64,
        at: Spot,
    },
    /// Along a line that is no breakpoint, or else along a curve through a point.
    OffTheGrid {
        formula: Formula,
        is_jump: bool,
        at: Spot,
    },
    Unbounded {
        formula: Formula,
        at: Spot,
    },
    NotElliptic {
        at: Spot,
    },
    ZeroMean,
    /// A condition names the flux, and d is negative.
    NegativeFlux,
    /// The values of u that meet at a point differ.
    ValuesDisagree {
        values: [Complex<f64>; 2],
        at: Spot,
    },
    Corner {
        cause: CornerCause,
        at: Spot,
        others: usize,
    },
}

/// Why the solution is not smooth at a corner, from the strongest singularity to the mildest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CornerCause {
    /// Along a side, u gives way to the flux.
    ConditionChanges,
    JumpsMeet,
    SlopesDisagree,
    SkewedD,
    SecondDerivativesDisagree,
}

/// A point, or a line along which one coordinate is free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot(pub [Option<Place>; 2]);

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [Some(x), Some(y)] => write!(f, "({x:.4}, {y:.4})"),
            [Some(x), None] => write!(f, "x = {x:.9}"),
            [None, Some(y)] => write!(f, "y = {y:.9}"),
            [None, None] => Ok(()),
        }
    }
}

impl Spot {
    pub fn is_a_point(self) -> bool {
        self.0.iter().all(Option::is_some)
    }
}

impl PlaneFinding {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::ExactMissesEquation { .. } | Self::ExactJumps { .. } => "exact-misses-equation",
            Self::ExactMissesSide { .. } => "exact-misses-end",
            Self::OffTheGrid { .. } => "rough-data",
            Self::Unbounded { .. } => "unbounded-data",
            Self::NotElliptic { .. } => "d-changes-sign",
            Self::ZeroMean => "zero-mean",
            Self::NegativeFlux => "negative-flux",
            Self::ValuesDisagree { .. } => "corner-mismatch",
            Self::Corner { .. } => "corner-singularity",
        }
    }

    pub fn doubts_exact(&self) -> bool {
        matches!(self, Self::ExactMissesEquation { .. } | Self::ExactMissesSide { .. } | Self::ExactJumps { .. })
    }

    pub fn lowers_the_order(&self) -> bool {
        !self.doubts_exact() && !matches!(self, Self::ZeroMean | Self::NegativeFlux)
    }

    pub(super) fn fact(&self) -> String {
        match *self {
            Self::ExactMissesEquation { residual, share, at, .. } => format!(
                "`exact` does not satisfy the equation: it is off by {} at {at}, which is {} times the largest term",
                number(residual, 2),
                number(share, 2)
            ),
            Self::ExactMissesSide { side, miss, at, .. } => {
                format!(
                    "`exact` does not satisfy the condition on the {}: it is off by {} at {at}",
                    side.name(),
                    number(miss, 2)
                )
            }
            Self::ExactJumps { is_flux, size, at } => {
                let (what, size) = (if is_flux { "the flux" } else { "u" }, number(size, 2));
                format!("`exact` does not satisfy the equation: {what} jumps by {size} at {at}, and must be continuous")
            }
            Self::OffTheGrid { formula, is_jump, at } => {
                let (name, verb) = (formula.name(), if is_jump { "jumps" } else { "has a kink" });
                let place = if at.is_a_point() { format!("along a curve through {at}") } else { format!("at {at}") };
                let name = if Formula::SIDES.contains(&formula) {
                    format!("The condition on the {name}")
                } else {
                    name.into()
                };
                format!("{name} {verb} {place}, off the grid lines, which lowers the order")
            }
            Self::Unbounded { formula, at } => format!("{} is not finite at {at}", formula.name()),
            Self::NotElliptic { at } => {
                format!(
                    "d is not definite near {at}, so the problem may have no solution or many, and every result is doubtful"
                )
            }
            Self::ZeroMean => "With the flux given on all sides and r = 0, u is fixed only up to a constant".into(),
            Self::NegativeFlux => "As this equation is written, d is negative, so `flux` has the sign of -u_n".into(),
            Self::ValuesDisagree { values, at } => {
                let digits =
                    (4..16).find(|&digits| complex(values[0], digits) != complex(values[1], digits)).unwrap_or(16);
                let [first, second] = values.map(|value| complex(value, digits));
                format!("The conditions that meet at {at} give u as {first} and as {second}")
            }
            Self::Corner { cause, at, others } => {
                let others = ["", " and at one more point", " and at more points"][others.min(2)];
                let why = match cause {
                    CornerCause::ConditionChanges => "the kind of condition changes along a side",
                    CornerCause::JumpsMeet => "jumps of d meet",
                    CornerCause::SlopesDisagree => "the conditions disagree on the slope",
                    CornerCause::SkewedD => "d is a full matrix, which skews the corner",
                    CornerCause::SecondDerivativesDisagree => "the data disagree on a second derivative",
                };
                // Whether the data excite the singular functions of a skewed corner is not worked out.
                let is = if cause == CornerCause::SkewedD { "may not be" } else { "is not" };
                format!("The solution {is} smooth at {at}{others}, where {why}")
            }
        }
    }

    pub(super) fn comment(&self) -> &'static str {
        match self {
            Self::ExactMissesEquation { is_a_sign: true, .. } => "It would with the other sign of the source, or of d.",
            Self::ExactMissesEquation { .. } => "Mend the data or exact, or leave f to be derived.",
            Self::ExactMissesSide { is_a_sign: true, .. } => {
                "`flux` and u_n are along the outward normal, and u_x and u_y along the axes: check the sign."
            }
            Self::ExactMissesSide { .. } => "Mend the condition, or leave out its `=` to take the value from exact.",
            Self::OffTheGrid { at, .. } if at.is_a_point() => {
                "No mesh of rectangles follows a curve, so an error may be far larger than it looks. Smoothing it with tanh mends that."
            }
            Self::OffTheGrid { .. } => {
                "Two meshes can misplace it alike, so an error may be far larger than it looks. A breakpoint there mends it."
            }
            Self::Unbounded { .. } => "The order may fall below theory.",
            Self::ZeroMean => "This is the solution of zero mean, and errors are compared up to a constant.",
            Self::NegativeFlux => {
                "For -div(k grad u) = f it is -k u_n, the heat that leaves. Write u_n to give the slope itself."
            }
            Self::ValuesDisagree { .. } => {
                "So u jumps there: its error falls at order 1 whatever the degree, and its gradient has no finite L2 norm."
            }
            Self::Corner { cause: CornerCause::SecondDerivativesDisagree, .. } => {
                "That is usual, and holds the order of u to 3, of its gradient to 2 and of its Hessian to 1, whatever the degree."
            }
            Self::Corner { cause: CornerCause::SlopesDisagree, .. } => {
                "That holds the order of u to 2 and of its gradient to 1, whatever the degree, and its Hessian has no finite L2 norm."
            }
            Self::Corner { cause: CornerCause::SkewedD, .. } => "If so, that limits the order, whatever the degree.",
            Self::Corner { .. } => "That limits the order, whatever the degree.",
            Self::ExactJumps { .. } | Self::NotElliptic { .. } => "",
        }
    }
}
