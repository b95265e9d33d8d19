//! Every finding, with its facts and with the kind by which scripts know it.
//!
//! A finding that can arise on an interval and on a rectangle is one variant, whose [`Place`] tells the two apart.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`, and `exact` is the user's formula for the solution. A *series*
//! is one method at one degree, and its *ladder* is its sequence of ever finer meshes. A *probe* is a run of another
//! code on a problem without truncation error, which shows the round-off of that code.

use num_complex::Complex;

use super::details::{
    BoundaryMisfit, Conditioning, Continuous, Contradiction, CornerCause, CountRange, Irregularity, Level,
    MisfitInside, Objection, Pole, SolverFailure, Start,
};
use super::place::Place;
use crate::analysis::probe::Unfit;
use crate::analysis::richardson::NoLimit;
use crate::problem::{End, Formula, MeasuredVariable, Method};
use crate::support::error::Error;

/// Above this amplification of errors, round-off is worth a warning.
pub const LARGE_AMPLIFICATION: f64 = 1e8;

#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    // About `exact`.
    /// `exact` leaves a residual in the equation, which is `share` times the equation's largest term.
    ExactMissesEquation { residual: f64, share: f64, at: Place, cause: MisfitInside },
    /// `exact` does not meet the condition on an end or a side.
    ExactMissesBoundary(BoundaryMisfit),
    /// What a condition asks of `exact` has no finite value on that end or side.
    ExactNotFiniteOnBoundary { boundary: Place },
    /// `exact` or its flux jumps by `size`.
    ExactJumps { what: Continuous, size: f64, at: Place },
    /// The jump of the flux of `exact` is not the one that a point term asks for.
    ExactMissesPointTerm { found: Complex<f64>, asked: Complex<f64>, miss: f64, at: Place },
    /// `exact` solves a nonlinear problem, but is this far from the solution that was reached.
    ExactIsAnother { distance: f64 },

    // About the data of a problem.
    /// The data jump or kink away from the breakpoints. An error against a finer mesh `may_underestimate` the true one.
    Rough { irregularities: Vec<Irregularity>, may_underestimate: bool },
    /// A formula has a pole.
    Unbounded { formula: Formula, at: Place, pole: Pole },
    /// The terms of a formula cancel, and leave only rounding.
    LostDigits { formula: Formula },
    /// d changes its sign, or is a matrix that is not definite.
    DChangesSign { at: Place },
    /// d vanishes on a boundary, where the equation implies a condition that every finite solution meets, and the user
    /// gave another. `implied` holds that condition at the end of an interval, and is `None` on a rectangle.
    DegenerateBoundary { at: Place, implied: Option<End> },
    /// d vanishes on a boundary where all solutions are finite, and the condition there is on the derivative.
    NeedsValue { at: Place },
    /// u is fixed only up to a constant, and the solution of zero mean is given.
    ZeroMean,
    /// A linear problem amplifies errors this many times.
    IllConditioned { amplification: f64, cause: Conditioning },
    /// A condition names the flux, and d is negative.
    NegativeFlux,
    /// The conditions that meet at a point of a rectangle give u as two different values.
    ValuesDisagree { values: [Complex<f64>; 2], at: Place },
    /// The solution is not smooth at a point of a rectangle, and `others` counts the further points with the same
    /// cause.
    Corner { cause: CornerCause, at: Place, others: usize },
    /// A method that was asked for does not go with the options or the problem.
    MethodLeftOut { method: Method, objection: Objection },
    /// The command `solve` chose the adapted mesh without being asked to.
    TurnedToAdapted,

    // About the solution of a nonlinear problem.
    /// The problem may have several solutions, and the one that is given was reached by Newton's method from `start`.
    /// `is_zero` is true if that solution is u = 0 everywhere.
    NonlinearSolution { start: Start, is_zero: bool },
    /// In a sweep, the solution could not be followed past this value of a parameter.
    BranchEnds { parameter: String, value: f64 },
    /// At its solution, the problem amplifies errors this many times.
    NearAFold { amplification: f64 },

    // About one series.
    /// The norm that would divide the errors of these variables is zero or infinite.
    UndefinedError { variables: Vec<MeasuredVariable> },
    /// The errors of these variables are not finite on some meshes.
    ErrorNotFinite { variables: Vec<MeasuredVariable> },
    /// The elements hold these variables exactly, so only round-off remains.
    InElementSpace { variables: Vec<MeasuredVariable> },
    /// Each of these variables converges at the order beside it, which is below theory.
    ReducedOrder { orders: Vec<(MeasuredVariable, f64)> },
    /// The errors have stopped falling, at the distance between `exact` and the solution.
    Stalled { variables: Vec<MeasuredVariable> },
    /// The observed rates of these variables never become steady.
    NoSteadyOrder { variables: Vec<MeasuredVariable> },
    /// A layer or a wave needs this many cells.
    Unresolved { cells: CountRange },
    /// Round-off rules on the coarsest mesh that was asked for.
    StartsPastTheFloor,
    /// An iterative solver leaves more error than truncation and round-off do.
    IterationDominates,
    /// A ladder passed over the singular meshes from `level` to `last`.
    LevelSkipped { level: Level, last: Level, cause: Error },
    /// The mesh that ended a ladder. There is no `level` where one limit ended several series.
    LevelNotSolved { level: Option<Level>, cause: Error },
    /// An iteration failed on the last mesh of a ladder. There is no `level_number` if that happened in several series,
    /// or on a mesh that is not part of a ladder.
    SolverFailed { level_number: Option<u32>, failure: SolverFailure },
    /// A prediction wanted a further mesh, which could not be solved.
    FewMeshes { cause: Error },
    /// The series has no result at all.
    SeriesFailed { cause: Error },
    /// There is no reference solution to tell the true error.
    ErrorUnknown { cause: Error },
    /// The reference solution does not converge for these variables, though it does for u.
    ReferenceNotConverged { variables: Vec<MeasuredVariable> },
    /// The error is over a tenth of the solution.
    LargeError,
    /// The L2 error is small, but the error of the value at this point is not.
    LargeErrorAt { x: f64, y: Option<f64> },
    /// An error that was measured or predicted on some mesh is far below the true one.
    Contradicted(Contradiction),
    /// An adapted mesh cannot be graded far enough for the predicted floor of these variables.
    GradingEnds { variables: Vec<MeasuredVariable> },

    // About how another code's table was read, or its command was run.
    /// No column is named like a mesh size, so `column` was taken to be the mesh size.
    SizeGuessed { column: String },
    /// A column of counts was taken to count the whole mesh in `dimension`. If `dimension` is `None`, the column was
    /// taken to count the cells along one side.
    CountGuessed { column: String, dimension: Option<u32> },
    /// Each step of a column was taken to halve h.
    LevelsHalve { column: String },
    /// The counts grow with h as they do in another dimension than the given one.
    DimensionDiffers { given: u32, shown: u32 },
    /// The lines with these numbers are unfinished, or are no rows of the table.
    LinesLeftOut(Vec<usize>),
    /// One of several tables in a text could not be read.
    TableLeftOut { line: usize, why: String },
    /// A command printed a value of this name several times for one mesh.
    NameRepeated(String),
    /// The next level of a command is expected to take this long.
    LongLevel { level: u32, seconds: f64 },
    /// The next level of a command was not run, for the reason that the inner finding gives.
    LevelNotRun(Box<Self>),

    // About one curve of another code's table. A `size` is a mesh size as it is written in a sentence.
    /// The curve has different values at one mesh size.
    SizeRepeated { size: String },
    /// The curve has no value at a mesh size.
    ValueMissing { size: String },
    /// The curve's value at a mesh size is infinite or not a number.
    ValueNotFinite { size: String },
    /// Too few digits were printed to tell the order well.
    FewDigits,
    /// The curve has a single row.
    FewRows,
    /// The error does not fall as the mesh is refined.
    NotConverging,
    /// No two of the last rates agree, so this order is rough.
    UnsteadyOrder(f64),
    /// The order falls short of the one that the user expects.
    OrderBelowExpected { observed: f64, expected: f64 },
    /// The error stalls above round-off from this mesh size on.
    CurveStalls { size: String },
    /// The errors of the probe cannot stand for round-off.
    ProbeUnfit(Unfit),
    /// The probe has no column of the curve's name.
    NoProbeCurve,
    /// The errors of the probe are far above the curve's own.
    ProbeAboveErrors,
    /// A quantity cannot be extrapolated to a limit.
    NoLimit(NoLimit),
    /// The finest three rows give an `order` that differs from `other`, which is the order of theory or of coarser
    /// rows.
    NotAsymptotic { order: f64, other: f64 },
}

impl Finding {
    /// The word that scripts know the finding by. These words stay as they are from release to release.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::ExactMissesEquation { .. } | Self::ExactJumps { .. } | Self::ExactMissesPointTerm { .. } => {
                "exact-misses-equation"
            }
            Self::ExactMissesBoundary(_) | Self::ExactNotFiniteOnBoundary { .. } => "exact-misses-end",
            Self::ExactIsAnother { .. } => "exact-is-another",

            Self::Rough { .. } => "rough-data",
            Self::Unbounded { .. } => "unbounded-data",
            Self::LostDigits { .. } => "lost-digits",
            Self::DChangesSign { .. } => "d-changes-sign",
            Self::DegenerateBoundary { .. } | Self::NeedsValue { .. } => "degenerate-end",
            Self::ZeroMean => "zero-mean",
            Self::IllConditioned { .. } | Self::NearAFold { .. } => "ill-conditioned",
            Self::NegativeFlux => "negative-flux",
            Self::ValuesDisagree { .. } => "corner-mismatch",
            Self::Corner { .. } => "corner-singularity",
            Self::MethodLeftOut { .. } => "method-left-out",
            Self::TurnedToAdapted => "adapted-mesh",
            Self::NonlinearSolution { .. } => "nonlinear",
            Self::BranchEnds { .. } => "branch-ends",

            Self::UndefinedError { .. } => "undefined-error",
            Self::ErrorNotFinite { .. } | Self::ValueNotFinite { .. } => "error-not-finite",
            Self::InElementSpace { .. } => "in-element-space",
            Self::ReducedOrder { .. } | Self::OrderBelowExpected { .. } => "reduced-order",
            Self::Stalled { .. } | Self::CurveStalls { .. } => "stalled",
            Self::NoSteadyOrder { .. } | Self::NotConverging | Self::UnsteadyOrder(_) | Self::NotAsymptotic { .. } => {
                "no-steady-order"
            }
            Self::Unresolved { .. } => "unresolved",
            Self::StartsPastTheFloor => "past-the-floor",
            Self::IterationDominates => "iteration-error",
            Self::LevelSkipped { .. } => "level-skipped",
            Self::LevelNotSolved { cause, .. } if cause.limit().is_none() => "level-not-solved",
            Self::LevelNotSolved { .. } | Self::LongLevel { .. } | Self::LevelNotRun(_) => "limit",
            Self::SolverFailed { .. } => "solver-failed",
            Self::FewMeshes { .. } | Self::FewRows | Self::NoLimit(NoLimit::TooFewRows) => "few-meshes",
            Self::SeriesFailed { .. } => "series-failed",
            Self::ErrorUnknown { .. } | Self::ReferenceNotConverged { .. } => "error-unknown",
            Self::LargeError | Self::LargeErrorAt { .. } => "large-error",
            Self::Contradicted(_) => "contradicted",
            Self::GradingEnds { .. } => "grading-ends",

            Self::SizeGuessed { .. } | Self::CountGuessed { .. } | Self::LevelsHalve { .. } => "size-assumed",
            Self::DimensionDiffers { .. } => "dimension-differs",
            Self::LinesLeftOut(_)
            | Self::TableLeftOut { .. }
            | Self::NameRepeated(_)
            | Self::SizeRepeated { .. }
            | Self::ValueMissing { .. } => "rows-left-out",
            Self::FewDigits => "few-digits",
            Self::ProbeUnfit(_) | Self::NoProbeCurve | Self::ProbeAboveErrors => "probe-unfit",
            Self::NoLimit(_) => "no-extrapolation",
        }
    }
}
