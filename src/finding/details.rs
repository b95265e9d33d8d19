//! The causes and the groups of facts that a [`Finding`](super::Finding) is made of.
//!
//! `exact` is the user's formula for the solution, and d and f are the diffusion coefficient and the right-hand side. A
//! *slip* is a common mistake in writing a problem down, such as a wrong sign.

use num_complex::Complex;

use super::place::Place;
use crate::problem::{Formula, MeasuredVariable};

/// The slip that would explain why `exact` misses the equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MisfitInside {
    SignOfF,
    SignOfD,
    /// The data are written for `d u''`, and not for `(d u')'`.
    NotInDivergenceForm,
    /// A number in the data is given to only a few digits.
    RoundedData,
    /// The user wrote an equation, and its right-hand side or its second derivative has the wrong sign.
    SignOfATerm,
    /// The user wrote an equation, and no slip explains the miss.
    WrittenEquation,
    /// The user gave the coefficients, and no slip explains the miss.
    Unknown,
}

/// How `exact` misses the condition on an end or a side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundaryMisfit {
    pub boundary: Place,
    /// The point of the boundary at which the miss is largest.
    pub at: Place,
    /// The left side of the condition, with `exact` for u.
    pub found: Complex<f64>,
    /// The value that the condition gives.
    pub asked: Complex<f64>,
    /// The distance between `found` and `asked`, computed before they were rounded to doubles.
    pub miss: f64,
    /// The miss over the size of the condition's terms.
    pub share: f64,
    pub cause: MisfitOnBoundary,
}

/// The slip that would explain why `exact` misses a boundary condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MisfitOnBoundary {
    /// The outward derivative was taken for the one along the axis, or the other way round.
    SignOfDerivative,
    /// The value is given to only a few digits.
    RoundedValue,
    Unknown,
}

/// What is continuous in every solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Continuous {
    U,
    Flux,
}

/// Where one formula jumps, or where it has a kink.
#[derive(Clone, Debug, PartialEq)]
pub struct Irregularity {
    pub formula: Formula,
    /// True for a jump. False for a kink, where the formula is continuous and only its slope jumps.
    pub is_jump: bool,
    /// Either all of these are curves, or none is.
    pub places: Vec<Place>,
}

impl Irregularity {
    pub fn is_along_a_curve(&self) -> bool {
        matches!(self.places.first(), Some(Place::Curve(_)))
    }
}

/// Where a pole lies relative to the vertices of the meshes, and whether quadrature can cope with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pole {
    /// The pole lies on no breakpoint, so quadrature points may come close to it.
    BetweenVertices,
    /// The pole lies on a breakpoint or on the boundary.
    AtVertex,
    /// The pole lies on the boundary, and is too strong to integrate.
    NotIntegrable,
}

/// Why a linear problem amplifies errors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conditioning {
    /// The maximum principle does not hold, so the problem may be close to a resonance.
    NearResonance,
    /// The flow comes in through this boundary, on which u is not given.
    Inflow(Place),
    /// The maximum principle holds, and the conditions and sinks have little hold on u for some other reason.
    WeaklyFixed,
}

/// Why the solution is not smooth at a point of a rectangle, from the strongest singularity to the mildest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CornerCause {
    /// Along a side, a condition on u gives way to one on the flux.
    ConditionChanges,
    /// Two lines cross along which d jumps.
    JumpsMeet,
    /// The values along one side have another slope than the flux on the other side asks for.
    SlopesDisagree,
    /// d is a full matrix, for which the corner is no right angle.
    SkewedD,
    /// The conditions and the equation disagree on a second derivative.
    SecondDerivativesDisagree,
}

/// Where Newton's method starts.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    Guess,
    Exact,
    /// The straight line that the end conditions suggest.
    Line,
    /// A constant, or the straight line with a bend.
    Other,
    /// The solution at another value of a parameter.
    Value {
        parameter: String,
        value: f64,
    },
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

/// How an iteration failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverFailure {
    /// The compensated solver's corrections do not shrink.
    NoCorrectDigit,
    /// Conjugate gradients broke down in round-off.
    Breakdown,
    /// Conjugate gradients reached the limit on iterations.
    Capped { iterations: usize },
}

/// One mesh in a sequence of ever finer meshes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    pub number: u32,
    pub dofs: u64,
    /// Whether measuring this mesh takes the next finer mesh too.
    pub needs_finer: bool,
}

/// The range of a number that may differ between the series of one warning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CountRange {
    pub least: u64,
    pub most: u64,
}

impl From<u64> for CountRange {
    fn from(count: u64) -> Self {
        Self { least: count, most: count }
    }
}

/// A mesh on which the true error is far above the stated one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contradiction {
    pub variable: MeasuredVariable,
    pub dofs: u64,
    /// The error that was measured or predicted.
    pub stated: f64,
    /// The error against the reference solution.
    pub actual: f64,
}
