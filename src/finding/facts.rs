//! The kinds of finding, the facts of each, and how they bear on one another.

use num_complex::Complex;

use super::nonlinear::NonlinearFinding;
use super::place::Place;
use super::plane::PlaneFinding;
use crate::problem::{End, Formula, MeasuredVariable, Method};
use crate::support::error::Error;
use crate::support::sort::{sort_by, sort_by_key};

/// Above this, round-off is amplified enough to be worth a warning.
pub const LARGE_AMPLIFICATION: f64 = 1e8;

#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// `share` is the residual over the largest term of the equation.
    ExactMissesEquation {
        residual: f64,
        share: f64,
        at: Place,
        cause: MisfitInside,
    },
    /// `share` is the miss over the size of the condition's terms.
    ExactMissesEnd {
        end: Formula,
        found: Complex<f64>,
        asked: Complex<f64>,
        miss: f64,
        share: f64,
        cause: MisfitAtEnd,
    },
    ExactNotFiniteAtEnd {
        end: Formula,
    },
    ExactJumps {
        what: Continuous,
        size: f64,
        at: Place,
    },
    /// The jump of the flux d u' is not the one that a point term asks for.
    ExactMissesPointTerm {
        found: Complex<f64>,
        asked: Complex<f64>,
        miss: f64,
        at: Place,
    },
    /// The data jump or kink away from the breakpoints.
    Rough {
        irregularities: Vec<Irregularity>,
        may_underestimate: bool,
    },
    Unbounded {
        formula: Formula,
        at: Place,
        pole: Pole,
    },
    /// Its terms cancel, and leave only rounding.
    LostDigits {
        formula: Formula,
    },
    DChangesSign {
        at: Place,
    },
    /// d vanishes at an end whose condition is not the one that a finite solution meets.
    DegenerateEnd {
        at: Place,
        natural: End,
    },
    /// d vanishes at an end where all solutions are finite, and the condition there is on u'.
    NeedsValue {
        at: Place,
    },
    /// u is fixed only up to a constant.
    ZeroMean,
    IllConditioned {
        amplification: f64,
        /// If not, the maximum principle shows that it is far from any resonance.
        may_resonate: bool,
    },
    MethodLeftOut {
        method: Method,
        objection: Objection,
    },

    Plane(PlaneFinding),
    Nonlinear(NonlinearFinding),
    // The rest are about one series.
    /// The norm that would divide these errors is zero.
    UndefinedError {
        variables: Vec<MeasuredVariable>,
    },
    ErrorNotFinite {
        variables: Vec<MeasuredVariable>,
    },
    InElementSpace {
        variables: Vec<MeasuredVariable>,
    },
    ReducedOrder {
        orders: Vec<(MeasuredVariable, f64)>,
    },
    /// The error has settled at the distance between `exact` and the solution.
    Stalled {
        variables: Vec<MeasuredVariable>,
    },
    NoSteadyOrder {
        variables: Vec<MeasuredVariable>,
    },
    /// A layer or wave needs this many cells.
    Unresolved {
        cells: Count,
    },
    StartsPastTheFloor,
    IterationDominates,
    /// Singular meshes, which a ladder passed over, from the first to the last.
    LevelSkipped {
        level: Level,
        last: Level,
        cause: Error,
    },
    /// The mesh that ended a ladder. Several series that one limit ends share no level.
    LevelNotSolved {
        level: Option<Level>,
        cause: Error,
    },
    SolverFailed {
        level: Option<u32>,
        failure: SolverFailure,
    },
    /// A prediction wanted a further mesh, which could not be solved.
    FewMeshes {
        cause: Error,
    },
    SeriesFailed {
        cause: Error,
    },
    ErrorUnknown {
        cause: Error,
    },
    /// The reference does not settle for these variables, though it does for u.
    Unsettled {
        variables: Vec<MeasuredVariable>,
    },
    /// The error is over a tenth of the solution.
    LargeError,
    /// The L2 error is small, but not that of the value at this point.
    LargeErrorAt {
        x: f64,
        y: Option<f64>,
    },
    /// An error that was measured or predicted on some mesh is far below the true one.
    Contradicted(Contradiction),
    /// An adapted mesh cannot be graded far enough for the predicted floor.
    GradingEnds {
        variables: Vec<MeasuredVariable>,
    },
    /// `solve` chose the adapted mesh unasked.
    TurnedToAdapted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contradiction {
    pub variable: MeasuredVariable,
    pub dofs: u64,
    pub stated: f64,
    pub actual: f64,
}

/// A number that may differ between the series of one warning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count {
    pub least: u64,
    pub most: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    pub number: u32,
    pub dofs: u64,
    /// Whether measuring it takes the next finer mesh too.
    pub needs_finer: bool,
}

/// What would explain that `exact` misses the equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MisfitInside {
    SignOfF,
    SignOfD,
    /// The data are written for d u'', not (d u')'.
    NotInDivergenceForm,
    RoundedData,
    /// These two are for an equation that is given as it is written.
    SignOfATerm,
    WrittenEquation,
    Unknown,
}

/// What would explain that `exact` misses an end condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MisfitAtEnd {
    OutwardDerivative,
    RoundedValue,
    Unknown,
}

/// What every solution has continuous.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Continuous {
    U,
    Flux,
}

/// Where one formula jumps, or has a kink.
#[derive(Clone, Debug, PartialEq)]
pub struct Irregularity {
    pub formula: Formula,
    pub is_jump: bool,
    pub places: Vec<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pole {
    BetweenVertices,
    AtVertex,
    /// At an end, and too strong to integrate.
    NotIntegrable,
}

/// Why a method does not go with the options or the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objection {
    ScalingIsForStandard,
    ScalingIsForMixed,
    TooManyJumps,
    CgOnMixed,
    CgWithAdvection,
    CgWithWeakConditions,
    CgWithComplexCoefficients,
    SchurOnStandard,
    SchurNeedsPoisson,
    SchurWithPointTerms,
    CgWithNewton,
    WeakWithNewton,
    MixedWithNonlinearJumps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverFailure {
    /// The compensated solver's corrections do not shrink.
    NoCorrectDigit,
    Breakdown,
    Capped {
        iterations: usize,
    },
}

impl Contradiction {
    /// The better example of the two: the one about u rather than a derivative, and then the further from the truth.
    fn or_worse(self, other: Self) -> Self {
        let is_worse = other.actual * self.stated > self.actual * other.stated;
        if other.variable < self.variable || other.variable == self.variable && is_worse { other } else { self }
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self { least: count, most: count }
    }
}

impl Finding {
    /// The word that scripts know it by. These stay as they are.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::ExactMissesEquation { .. } | Self::ExactJumps { .. } | Self::ExactMissesPointTerm { .. } => {
                "exact-misses-equation"
            }
            Self::ExactMissesEnd { .. } | Self::ExactNotFiniteAtEnd { .. } => "exact-misses-end",
            Self::Rough { .. } => "rough-data",
            Self::Unbounded { .. } => "unbounded-data",
            Self::LostDigits { .. } => "lost-digits",
            Self::DChangesSign { .. } => "d-changes-sign",
            Self::DegenerateEnd { .. } | Self::NeedsValue { .. } => "degenerate-end",
            Self::ZeroMean => "zero-mean",
            Self::IllConditioned { .. } => "ill-conditioned",
            Self::MethodLeftOut { .. } => "method-left-out",
            Self::UndefinedError { .. } => "undefined-error",
            Self::ErrorNotFinite { .. } => "error-not-finite",
            Self::InElementSpace { .. } => "in-element-space",
            Self::ReducedOrder { .. } => "reduced-order",
            Self::Stalled { .. } => "stalled",
            Self::NoSteadyOrder { .. } => "no-steady-order",
            Self::Unresolved { .. } => "unresolved",
            Self::StartsPastTheFloor => "past-the-floor",
            Self::IterationDominates => "iteration-error",
            Self::LevelSkipped { .. } => "level-skipped",
            Self::LevelNotSolved { cause, .. } if cause.limit().is_some() => "limit",
            Self::LevelNotSolved { .. } => "level-not-solved",
            Self::SolverFailed { .. } => "solver-failed",
            Self::FewMeshes { .. } => "few-meshes",
            Self::SeriesFailed { .. } => "series-failed",
            Self::ErrorUnknown { .. } | Self::Unsettled { .. } => "error-unknown",
            Self::LargeError | Self::LargeErrorAt { .. } => "large-error",
            Self::Contradicted(_) => "contradicted",
            Self::GradingEnds { .. } => "grading-ends",
            Self::TurnedToAdapted => "adapted-mesh",
            Self::Plane(finding) => finding.kind(),
            Self::Nonlinear(finding) => finding.kind(),
        }
    }

    /// Whether it leaves open that the problem has no solution, or many.
    pub fn doubts_the_problem(&self) -> bool {
        matches!(self, Self::DChangesSign { .. } | Self::DegenerateEnd { .. } | Self::NeedsValue { .. })
    }

    /// Whether it holds of uniform meshes only.
    pub fn is_mended_by_adapting(&self) -> bool {
        matches!(self, Self::Rough { .. } | Self::Unbounded { pole: Pole::BetweenVertices | Pole::AtVertex, .. })
    }

    /// Whether `effect` follows from this finding, so that one warning should tell both.
    pub fn explains(&self, effect: &Self) -> bool {
        match self {
            Self::ExactMissesEquation { .. }
            | Self::ExactMissesEnd { .. }
            | Self::ExactNotFiniteAtEnd { .. }
            | Self::ExactMissesPointTerm { .. }
            | Self::Nonlinear(NonlinearFinding::ExactIsAnother { .. })
            | Self::ExactJumps { .. } => matches!(effect, Self::Stalled { .. }),
            Self::Plane(cause) if cause.doubts_exact() => matches!(effect, Self::Stalled { .. }),
            Self::Plane(cause) => {
                cause.lowers_the_order()
                    && matches!(
                        effect,
                        Self::ReducedOrder { .. }
                            | Self::NoSteadyOrder { .. }
                            | Self::Unsettled { .. }
                            | Self::ErrorUnknown { .. }
                            | Self::Contradicted(_)
                    )
            }
            Self::Rough { .. } | Self::Unbounded { .. } => {
                matches!(effect, Self::ReducedOrder { .. } | Self::NoSteadyOrder { .. } | Self::Contradicted(_))
            }
            Self::IllConditioned { .. } | Self::LostDigits { .. } => {
                matches!(effect, Self::Contradicted(_) | Self::ErrorUnknown { .. })
            }
            _ if self.doubts_the_problem() => {
                matches!(effect, Self::ReducedOrder { .. } | Self::NoSteadyOrder { .. } | Self::ErrorUnknown { .. })
            }
            _ => false,
        }
    }

    /// One finding for two that say the same of one series, about different variables.
    pub fn with_variables_of(&self, other: &Self) -> Option<Self> {
        let mut merged = self.clone();
        match (&mut merged, other) {
            (Self::UndefinedError { variables }, Self::UndefinedError { variables: others })
            | (Self::ErrorNotFinite { variables }, Self::ErrorNotFinite { variables: others })
            | (Self::InElementSpace { variables }, Self::InElementSpace { variables: others })
            | (Self::GradingEnds { variables }, Self::GradingEnds { variables: others })
            | (Self::Unsettled { variables }, Self::Unsettled { variables: others })
            | (Self::Stalled { variables }, Self::Stalled { variables: others })
            | (Self::NoSteadyOrder { variables }, Self::NoSteadyOrder { variables: others }) => {
                variables.extend(others);
                sort_by(variables, Ord::cmp);
                variables.dedup();
            }
            (Self::ReducedOrder { orders }, Self::ReducedOrder { orders: others }) => {
                // The later finding comes from finer meshes.
                orders.splice(0..0, others.iter().copied());
                sort_by_key(orders, |&(variable, _)| variable);
                orders.dedup_by_key(|&mut (variable, _)| variable);
            }
            (Self::Contradicted(ours), Self::Contradicted(theirs)) => *ours = ours.or_worse(*theirs),
            (Self::LevelSkipped { last, cause, .. }, Self::LevelSkipped { level, last: theirs, cause: same })
                if cause == same && level.number == last.number + 1 =>
            {
                *last = *theirs;
            }
            _ => return None,
        }
        Some(merged)
    }

    /// One finding for two that have the same cause, in different series.
    pub fn generalized_with(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Self::Unresolved { cells }, Self::Unresolved { cells: others }) => {
                let cells = Count { least: cells.least.min(others.least), most: cells.most.max(others.most) };
                Some(Self::Unresolved { cells })
            }
            (Self::Contradicted(ours), Self::Contradicted(theirs)) => Some(Self::Contradicted(ours.or_worse(*theirs))),
            (Self::LevelNotSolved { cause, .. }, Self::LevelNotSolved { cause: theirs, .. }) => {
                let limit = cause.limit()?.shared_with(theirs.limit()?)?;
                Some(Self::LevelNotSolved { level: None, cause: limit.into() })
            }
            (Self::FewMeshes { cause }, Self::FewMeshes { cause: theirs }) => {
                Some(Self::FewMeshes { cause: cause.limit()?.shared_with(theirs.limit()?)?.into() })
            }
            (&Self::SolverFailed { failure, .. }, &Self::SolverFailed { failure: theirs, .. }) if failure == theirs => {
                Some(Self::SolverFailed { level: None, failure })
            }
            _ => None,
        }
    }
}
