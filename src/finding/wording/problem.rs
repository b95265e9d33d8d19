//! The words for what is found about a problem as a whole: its data, its uniqueness, its corners and its methods.
//!
//! Each fact here opens a warning, so it starts with a capital unless it starts with the name of a formula.

use std::fmt;

use num_complex::Complex;

use super::Words;
use crate::finding::{Conditioning, CornerCause, Irregularity, Objection, Place, Pole, Start};
use crate::problem::{End, Formula, Method};
use crate::support::text::{capitalized, complex, list, number};

/// In a longer list of places than this, the last ones give way to "elsewhere".
const MOST_PLACES: usize = 4;

pub fn rough(irregularities: &[Irregularity], may_underestimate: bool) -> Words {
    let first = &irregularities[0];
    let (position, remedy) = if first.is_along_a_curve() {
        ("off the grid lines", "No mesh of rectangles follows a curve. Smoothing the formula with tanh mends it.")
    } else if first.places[0].is_on_an_interval() {
        ("between the vertices of most meshes", "A breakpoint there mends it, as does --mesh adapted.")
    } else {
        ("between the grid lines of most meshes", "A breakpoint there mends it.")
    };
    let mut fact = format!("{}, {position}, which lowers the order", list(irregularities, "and"));
    if Formula::SIDES.contains(&first.formula) {
        fact = capitalized(&fact);
    }
    let risk = if may_underestimate {
        "Two meshes can misplace it alike, so an error may be far larger than it looks. "
    } else {
        ""
    };
    Words::new(fact, format!("{risk}{remedy}"))
}

/// A clause such as "d jumps at x = 0.25 and 0.5".
impl fmt::Display for Irregularity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = self.places[0];
        let mut places = vec![format!("{first:.9}")];
        // The further points of a curve would tell the reader nothing new.
        if !self.is_along_a_curve() {
            places.extend(self.places[1..].iter().map(|place| match place {
                Place::Point(x) => format!("{x:.9}"),
                _ => format!("{place:.9}"),
            }));
        }
        if places.len() > MOST_PLACES {
            places.truncate(MOST_PLACES - 1);
            places.push("elsewhere".into());
        }

        if Formula::SIDES.contains(&self.formula) {
            f.write_str("the condition on the ")?;
        }
        let verb = if self.is_jump { "jumps" } else { "has a kink" };
        write!(f, "{} {verb} {} {}", self.formula.name(), first.preposition(), list(places, "and"))
    }
}

pub fn unbounded(formula: Formula, at: Place, pole: Pole) -> Words {
    let comment = match pole {
        Pole::BetweenVertices => "That lowers the order. A breakpoint there keeps it off the quadrature points.",
        Pole::AtVertex => "It is never evaluated there, but the order may fall below theory.",
        Pole::NotIntegrable => {
            "It cannot be integrated there. Only some boundary conditions then allow a solution, so trust only results \
             whose errors converge."
        }
    };
    Words::new(format!("{} is not finite at {at}", formula.name()), comment)
}

pub fn lost_digits(formula: Formula) -> Words {
    Words::new(
        format!("{} loses all its digits to cancellation", formula.name()),
        "Write it without a difference of nearly equal terms.",
    )
}

pub fn d_changes_sign(at: Place) -> Words {
    let (change, remedy) = if at.is_on_an_interval() {
        ("changes sign", "Keep the interval to one side of that point.")
    } else {
        ("changes sign or is not definite", "Keep the rectangle to where d is definite.")
    };
    let fact =
        format!("d {change} near {at:.3}, so the problem may have no solution or many, and every result is doubtful");
    Words::new(fact, remedy)
}

pub fn degenerate_boundary(at: Place, implied: Option<End>) -> Words {
    let condition = implied.map_or("flux = 0".into(), |end| end.to_string());
    Words::new(
        format!("d is zero at {at}, so the condition there cannot be imposed, and the problem may have no solution"),
        format!("A finite solution has {condition} there: use that."),
    )
}

pub fn needs_value(at: Place) -> Words {
    let fact = format!(
        "d is zero at {at}, where the flow comes in, so a condition on the derivative says nothing there, and the \
         problem may have many solutions"
    );
    Words::new(fact, "Give the value of u there.")
}

pub fn zero_mean() -> Words {
    Words::new(
        "With only its derivative given on the boundary and r = 0, u is fixed only up to a constant",
        "This is the solution of zero mean, and errors are compared up to a constant.",
    )
}

pub fn ill_conditioned(amplification: f64, cause: Conditioning) -> Words {
    let extent = if amplification < f64::MAX {
        format!("about {} times", number(amplification, 1))
    } else {
        "past all measure".into()
    };
    let state = match cause {
        Conditioning::NearResonance => "is close to singular or resonant",
        Conditioning::Inflow(_) | Conditioning::WeaklyFixed => "has one solution, but is ill-conditioned",
    };
    let comment = match cause {
        Conditioning::NearResonance => {
            String::from("Move r, the domain or a condition away from the resonance, or use more precision.")
        }
        Conditioning::Inflow(boundary) => format!(
            "The flow comes in {} {boundary}, where u itself is not given. Give u there, or use more precision.",
            boundary.preposition()
        ),
        Conditioning::WeaklyFixed => {
            "Usual causes are a flow that spreads from a point inside, and a weak sink. More precision helps.".into()
        }
    };
    Words::new(format!("The problem {state}: it amplifies errors {extent}"), comment)
}

pub fn negative_flux() -> Words {
    Words::new(
        "As this equation is written, d is negative, so `flux` has the sign of -u_n",
        "For -div(k grad u) = f it is -k u_n, the heat that leaves. Write u_n to give the slope itself.",
    )
}

pub fn values_disagree([first, second]: [Complex<f64>; 2], at: Place) -> Words {
    let shows_the_difference = |&digits: &usize| complex(first, digits) != complex(second, digits);
    let digits = (4..16).find(shows_the_difference).unwrap_or(16);
    Words::new(
        format!(
            "The conditions that meet at {at} give u as {} and as {}",
            complex(first, digits),
            complex(second, digits)
        ),
        "So u jumps there: its error falls at order 1 whatever the degree, and its gradient has no finite L2 norm.",
    )
}

pub fn corner(cause: CornerCause, at: Place, others: usize) -> Words {
    let elsewhere = match others {
        0 => "",
        1 => " and at one more point",
        _ => " and at more points",
    };
    let (why, effect) = match cause {
        CornerCause::ConditionChanges => {
            ("the kind of condition changes along a side", "That limits the order, whatever the degree.")
        }
        CornerCause::JumpsMeet => ("jumps of d meet", "That limits the order, whatever the degree."),
        CornerCause::SlopesDisagree => (
            "the conditions disagree on the slope",
            "That holds the order of u to 2 and of its gradient to 1, whatever the degree, and its Hessian has no \
             finite L2 norm.",
        ),
        CornerCause::SkewedD => {
            ("d is a full matrix, which skews the corner", "If so, that limits the order, whatever the degree.")
        }
        CornerCause::SecondDerivativesDisagree => (
            "the data disagree on a second derivative",
            "That is usual, and holds the order of u to 3, of its gradient to 2 and of its Hessian to 1, whatever the \
             degree.",
        ),
    };
    // Whether the data excite the singular functions of a skewed corner is not worked out.
    let verb = if cause == CornerCause::SkewedD { "may not be" } else { "is not" };
    Words::new(format!("The solution {verb} smooth at {at}{elsewhere}, where {why}"), effect)
}

pub fn method_left_out(method: Method, objection: Objection) -> Words {
    Words::bare(format!("The {method} method is left out: {objection}"))
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ScalingIsForStandard => "scaling s belongs to the standard method; use m1, m2 or auto",
            Self::ScalingIsForMixed => "m1 and m2 belong to the mixed method; use s or auto",
            Self::TooManyJumps => {
                "the mixed method must know every jump of d, and there are too many to find; list them as breakpoints"
            }
            Self::CgOnMixed => "CG needs a definite matrix, and the mixed one is indefinite; use schur-cg",
            Self::CgWithAdvection => "CG needs a symmetric matrix, and the term b u' makes it unsymmetric",
            Self::CgWithWeakConditions => "CG needs a symmetric matrix, and weak conditions make it unsymmetric",
            Self::CgWithComplexCoefficients => "CG needs a Hermitian matrix, and complex coefficients do not give one",
            Self::SchurOnStandard => "the Schur route belongs to the mixed method; use cg",
            Self::SchurNeedsPoisson => {
                "the Schur route needs the matrix [M B; B' 0], so d = 1, b = 0, r = 0 and no Robin end"
            }
            Self::SchurWithPointTerms => "the Schur route needs the matrix [M B; B' 0], so no point term in u",
            Self::CgWithNewton => {
                "Newton's method ends at round-off, and CG at a tolerance; use direct, sparse-lu or compensated"
            }
            Self::WeakWithNewton => {
                "weak conditions would need the derivative of a nonlinear flux at the ends; use --dirichlet strong"
            }
            Self::MixedWithNonlinearJumps => {
                "it must know how u' jumps, and in this nonlinear problem that depends on the solution"
            }
        })
    }
}

pub fn turned_to_adapted() -> Words {
    Words::new(
        "No affordable uniform mesh is accurate enough, so the mesh is adapted to the problem",
        "Its cells are counted as with --mesh adapted; --mesh uniform forbids the change.",
    )
}

pub fn nonlinear_solution(start: &Start, is_zero: bool) -> Words {
    let zero = if is_zero { ", and it is zero" } else { "" };
    let comment = match start {
        Start::Guess | Start::Value { .. } => "Others may exist.",
        Start::Exact | Start::Line | Start::Other => "Others may exist; a `guess` chooses the start.",
    };
    Words::new(format!("The problem is nonlinear. This is the solution reached from {start}{zero}"), comment)
}

/// A phrase that follows "the solution reached from".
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

pub fn branch_ends(parameter: &str, value: f64) -> Words {
    Words::new(
        format!("The branch that the sweep followed ends near {parameter} = {}", number(value, 4)),
        "This solution lies on another.",
    )
}

pub fn near_a_fold(amplification: f64) -> Words {
    Words::new(
        format!(
            "This solution is ill-conditioned: the problem amplifies errors about {} times",
            number(amplification, 1)
        ),
        "It may lie near a fold, or have a layer that can move almost freely. More precision helps.",
    )
}
