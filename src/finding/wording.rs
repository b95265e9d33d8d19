//! The words of every finding.

use std::fmt;

use num_complex::Complex;

use super::facts::{
    Continuous, Contradiction, Count, Finding, Irregularity, Level, MisfitAtEnd, MisfitInside, Objection, Pole,
    SolverFailure,
};
use super::place::Place;
use crate::problem::{Formula, MeasuredVariable};
use crate::support::error::{Error, ErrorKind};
use crate::support::text::{complex, count, list, number, rough_count};

/// Of more places than this, the last give way to "elsewhere".
const MOST_PLACES: usize = 4;

/// A finding in two parts, so that several series can each have their fact and share the comment.
pub struct Words {
    /// What was found. It has no full stop, and no capital but those of names.
    pub fact: String,
    /// What follows from it, and what to do. These are whole sentences, or nothing.
    pub comment: String,
}

pub fn words(finding: &Finding, dimension: u32) -> Words {
    Words { fact: fact(finding, dimension), comment: comment(finding, dimension) }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, most] = [self.least, self.most].map(|count| rough_count(count as f64));
        if least == most { f.write_str(&least) } else { write!(f, "{least} to {most}") }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let finer = if self.needs_finer { ", with the finer mesh that it is measured against," } else { "" };
        write!(f, "level {} ({} DoFs){finer}", self.number, count(self.dofs))
    }
}

impl fmt::Display for Irregularity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut places: Vec<String> = self.places.iter().map(|place| format!("{place:.9}")).collect();
        if places.len() > MOST_PLACES {
            places.splice(MOST_PLACES - 1.., ["elsewhere".into()]);
        }
        let verb = if self.is_jump { "jumps" } else { "has a kink" };
        write!(f, "{} {verb} at x = {}", self.formula.name(), list(places, "and"))
    }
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
            Self::CgWithNewton => {
                "Newton's method ends at round-off, and CG at a tolerance; use direct, sparse-lu or compensated"
            }
            Self::WeakWithNewton => {
                "weak conditions would need the derivative of a nonlinear flux at the ends; use --dirichlet strong"
            }
            Self::MixedWithNonlinearJumps => {
                "it must know how u' jumps, and in this nonlinear problem that depends on the solution"
            }
            Self::SchurWithPointTerms => "the Schur route needs the matrix [M B; B' 0], so no point term in u",
        })
    }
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

/// The verb in the number that the variables ask for.
fn verb<'a>(variables: &[MeasuredVariable], singular: &'a str, plural: &'a str) -> &'a str {
    if variables.len() == 1 { singular } else { plural }
}

/// What was found, as a clause.
pub fn fact(finding: &Finding, dimension: u32) -> String {
    let names =
        |variables: &[MeasuredVariable]| list(variables.iter().map(|variable| variable.label_in(dimension)), "and");
    match finding {
        Finding::ExactMissesEquation { residual, share, at, .. } => format!(
            "`exact` does not satisfy the equation: it is off by {} at x = {at:.3}, which is {} times the largest term",
            number(*residual, 2),
            number(*share, 2)
        ),
        &Finding::ExactMissesEnd { end, found, asked, miss, share, .. } => misses_end(end, [found, asked], miss, share),
        Finding::ExactNotFiniteAtEnd { end } => {
            format!("`exact` does not satisfy the {} end condition: it is not finite there", end.name())
        }
        Finding::ExactJumps { what, size, at } => {
            let (what, size) = (if *what == Continuous::U { "u" } else { "the flux d u'" }, number(*size, 2));
            format!("`exact` does not satisfy the equation: {what} jumps by {size} at x = {at}, and must be continuous")
        }
        &Finding::ExactMissesPointTerm { found, asked, miss, at } => misses_point_term([found, asked], miss, at),
        Finding::Rough { irregularities, .. } => {
            format!("{}, between the vertices of most meshes, which lowers the order", list(irregularities, "and"))
        }
        Finding::Unbounded { formula, at, .. } => format!("{} is not finite at x = {at}", formula.name()),
        Finding::DChangesSign { at } => format!(
            "d changes sign near x = {at:.3}, so the problem may have no solution or many, and every result is doubtful"
        ),
        Finding::DegenerateEnd { at, .. } => {
            format!(
                "d is zero at x = {at}, so the condition there cannot be imposed, and the problem may have no solution"
            )
        }
        Finding::LostDigits { formula } => format!("{} loses all its digits to cancellation", formula.name()),
        Finding::ZeroMean => "With u' given at both ends and r = 0, u is fixed only up to a constant".into(),
        Finding::NeedsValue { at } => format!(
            "d is zero at x = {at}, where the flow comes in, so a condition on u' says nothing there, and the problem \
             may have many solutions"
        ),
        &Finding::IllConditioned { amplification, may_resonate } => ill_conditioned(amplification, may_resonate),
        Finding::MethodLeftOut { method, objection } => format!("The {method} method is left out: {objection}"),
        Finding::UndefinedError { variables } => {
            format!(
                "the error of {} is undefined, because the norm that divides it is zero or infinite",
                names(variables)
            )
        }
        Finding::ErrorNotFinite { variables } => {
            format!("the error of {} is not finite on some meshes, and is left blank there", names(variables))
        }
        Finding::InElementSpace { variables } => {
            format!("{} {} in the element space", names(variables), verb(variables, "lies", "lie"))
        }
        Finding::ReducedOrder { orders } => reduced_orders(orders, dimension),
        Finding::Stalled { variables } => format!("the error of {} stalls, which is no floor", names(variables)),
        Finding::NoSteadyOrder { variables } => {
            format!("{} {} no steady order", names(variables), verb(variables, "shows", "show"))
        }
        Finding::Unresolved { cells } => {
            let each_way = if dimension > 1 { " each way" } else { "" };
            format!("a layer or wave is not yet resolved, which takes about {cells} cells{each_way}")
        }
        Finding::StartsPastTheFloor => {
            "round-off rules from the first of these levels, so the floor lies on a coarser mesh".into()
        }
        Finding::IterationDominates => "the iteration error dominates on some meshes".into(),
        Finding::LevelSkipped { level, last, cause } => levels_skipped(*level, *last, cause),
        Finding::LevelNotSolved { level, cause } => level_not_solved(*level, cause),
        Finding::SolverFailed { level: Some(level), failure } => format!("level {level} is the last: {failure}"),
        Finding::SolverFailed { level: None, failure } => format!("on the last mesh, {failure}"),
        Finding::FewMeshes { cause } => {
            format!("the prediction rests on fewer meshes than it should, as for the next one {}", cause.message())
        }
        Finding::SeriesFailed { cause } => format!("there is no result: {}", cause.message()),
        Finding::ErrorUnknown { cause } => format!("the error is unknown: {}", cause.message()),
        Finding::LargeError => "the error is over a tenth of the solution itself, so the values are doubtful".into(),
        &Finding::LargeErrorAt { x, y } => {
            let at = y.map_or(format!("x = {}", number(x, 6)), |y| format!("({}, {})", number(x, 6), number(y, 6)));
            format!("the value at {at} is off by over a tenth, although the L2 error is small")
        }
        Finding::Unsettled { variables } => format!(
            "the error of {} is unknown, and may be infinite: its L2 norm does not settle as the reference is refined",
            names(variables)
        ),
        Finding::Contradicted(Contradiction { variable, dofs, stated, actual }) => format!(
            "some errors are far larger than they look, such as that of {} on {} DoFs, which is {} and not {}",
            variable.label_in(dimension),
            count(*dofs),
            number(*actual, 2),
            number(*stated, 2)
        ),
        Finding::GradingEnds { variables } => format!(
            "the predicted floor of {} may be out of reach, because round-off limits how small the cells at a singular \
             point can be",
            names(variables)
        ),
        Finding::Plane(finding) => finding.fact(),
        Finding::Nonlinear(finding) => finding.fact(),
        Finding::TurnedToAdapted => {
            "No affordable uniform mesh is accurate enough, so the mesh is adapted to the problem".into()
        }
    }
}

fn reduced_orders(orders: &[(MeasuredVariable, f64)], dimension: u32) -> String {
    let clause = |(n, &(variable, order)): (usize, &(MeasuredVariable, f64))| {
        format!(
            "{} {} {}",
            variable.label_in(dimension),
            if n == 0 { "converges at order" } else { "at" },
            number(order, 2)
        )
    };
    format!("{}, below theory", list(orders.iter().enumerate().map(clause), "and"))
}

fn misses_end(end: Formula, values: [Complex<f64>; 2], miss: f64, share: f64) -> String {
    // Enough digits to show where the two differ.
    let digits = 4 + (-libm::log10(share)).clamp(0.0, 13.0) as usize;
    let ([found, asked], miss, end) = (values.map(|value| complex(value, digits)), number(miss, 2), end.name());
    format!("`exact` does not satisfy the {end} end condition: it gives {found}, not {asked}, so it is off by {miss}")
}

fn misses_point_term(jumps: [Complex<f64>; 2], miss: f64, at: Place) -> String {
    let ([found, asked], miss) = (jumps.map(|jump| complex(jump, 6)), number(miss, 2));
    format!(
        "`exact` does not satisfy the equation: the flux d u' jumps by {found} at x = {at}, where the point term asks \
         for {asked}, which differs by {miss}"
    )
}

fn ill_conditioned(amplification: f64, may_resonate: bool) -> String {
    let state =
        if may_resonate { "is close to singular or resonant" } else { "has one solution, but is ill-conditioned" };
    if amplification < f64::MAX {
        format!("The problem {state}: it amplifies errors about {} times", number(amplification, 1))
    } else {
        format!("The problem {state}: it amplifies errors past all measure")
    }
}

fn levels_skipped(first: Level, last: Level, cause: &Error) -> String {
    if first == last {
        format!("{first} had to be skipped: {}", cause.message())
    } else {
        format!("levels {} to {} had to be skipped: {}", first.number, last.number, cause.message())
    }
}

fn level_not_solved(level: Option<Level>, cause: &Error) -> String {
    let level = level.map_or("the next level".into(), |level| level.to_string());
    let verb = if cause.kind() == ErrorKind::Limit { "is declined" } else { "could not be solved" };
    format!("{level} {verb}: {}", cause.message())
}

fn comment(finding: &Finding, dimension: u32) -> String {
    let comment = match finding {
        Finding::ExactMissesEquation { cause, .. } => match cause {
            MisfitInside::SignOfF => "f has the wrong sign, as if written for -u'' = f: negate f.",
            MisfitInside::SignOfD => "The data are written for -(d u')' + b u' + r u = f: negate d.",
            MisfitInside::NotInDivergenceForm => "The data are written for d u'', not (d u')': subtract d' from b.",
            MisfitInside::RoundedData => {
                "A rounded number in the data makes such a false floor: give it in full, or as a formula."
            }
            MisfitInside::SignOfATerm => "It would with the other sign of the source, or of the second derivative.",
            MisfitInside::WrittenEquation => {
                "Mend the equation or exact, or write `= f` to derive the right-hand side."
            }
            MisfitInside::Unknown => "Mend f or exact, or leave f out to derive it.",
        },
        Finding::ExactMissesEnd { cause, .. } => match cause {
            MisfitAtEnd::OutwardDerivative => "u' is d/dx at both ends, not the outward derivative: check its sign.",
            MisfitAtEnd::RoundedValue => "A value rounded to a few digits makes a false floor: give it as a formula.",
            MisfitAtEnd::Unknown => "Mend the condition, or leave out its `=` to take the value from exact.",
        },
        Finding::Rough { may_underestimate: false, .. } => "A breakpoint there mends it, as does --mesh adapted.",
        Finding::Rough { may_underestimate: true, .. } => {
            "Two meshes can misplace it alike, so an error may be far larger than it looks. A breakpoint there mends it, as does --mesh adapted."
        }
        Finding::Unbounded { pole, .. } => match pole {
            Pole::BetweenVertices => "That lowers the order. A breakpoint there keeps it off the quadrature points.",
            Pole::AtVertex => "It is never evaluated there, but the order may fall below theory.",
            Pole::NotIntegrable => {
                "It cannot be integrated there. Only some end conditions then allow a solution, so trust only results \
                 whose errors converge."
            }
        },
        Finding::DChangesSign { .. } => "Keep the interval to one side of that point.",
        Finding::DegenerateEnd { natural, .. } => return format!("A finite solution has {natural} there: use that."),
        Finding::ZeroMean => "This is the solution of zero mean, and errors are compared up to a constant.",
        Finding::GradingEnds { .. } => {
            "They can be smallest at x = 0, and with the mixed method or the compensated solver."
        }
        Finding::LostDigits { .. } => "Write it without a difference of nearly equal terms.",
        Finding::NeedsValue { .. } => "Give the value of u there.",
        Finding::Contradicted(_) => {
            "With --reference adaptive, every error is measured against an independent solution."
        }
        Finding::TurnedToAdapted => "Its cells are counted as with --mesh adapted; --mesh uniform forbids the change.",
        Finding::IllConditioned { may_resonate: false, .. } => {
            "Usual causes are flow that comes in where u' is given or spreads from a point inside, and a weak sink. More \
             precision helps."
        }
        Finding::IllConditioned { .. } => {
            "Move r, the domain or a condition away from the resonance, or use more precision."
        }
        Finding::UndefinedError { .. } => "Use absolute errors.",
        Finding::Plane(finding) => finding.comment(),
        Finding::Nonlinear(finding) => finding.comment(),
        Finding::InElementSpace { .. } => "Only round-off remains, so the coarsest mesh is best.",
        Finding::ReducedOrder { .. } => {
            "The solution or a coefficient is not smooth somewhere, so refining gains less than usual."
        }
        Finding::Stalled { .. } => "The cause is that `exact` is not the solution.",
        Finding::NoSteadyOrder { .. } => "The solution may be too rough, or have a layer too thin to see.",
        Finding::Unresolved { .. } if dimension > 1 => {
            "Until then the values are doubtful, and show neither an order nor the floor. A layer takes far fewer cells with a breakpoint beside it."
        }
        Finding::Unresolved { .. } => {
            "Until then the values are doubtful, and show neither an order nor the floor. A layer takes far fewer cells with --mesh adapted, which is M in the dashboard."
        }
        Finding::IterationDominates => "No model predicts it; a tighter solver tolerance would lower it.",
        _ => "",
    };
    comment.into()
}
