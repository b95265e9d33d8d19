//! Decides whether a linear problem has just one solution, and how far it amplifies errors.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`. So for a positive d, the flow has the velocity -b, and a
//! negative r is a sink. For a negative d, both signs are reversed.
//!
//! - In a pure Neumann problem, u is fixed only up to a constant. Such a problem has a solution only if the
//!   compatibility condition holds: the integral of f must equal the outward flux.
//! - A resonant problem has no solution or many. Its matrices are not singular, only ever closer to it, so resonance
//!   shows in the response to a load that excites every eigenfunction.
//! - The maximum principle rules out resonance, but not a huge response. A flow that comes in where u is not given
//!   amplifies errors about as the exponential of its Péclet number.
//!
//! The integrals and the response take the dimension's own quadrature and solver, which are behind [`Probes`].

use super::Diagnosis;
use super::ellipticity::{Definiteness, sign_of_real_part};
use super::model::{Boundary, BoundaryPoint, Derivative, Model, with_coordinate};
use super::samples::Datum;
use crate::expr::Expr;
use crate::finding::{Conditioning, Finding, LARGE_AMPLIFICATION, Place};
use crate::problem::plane::Edge;
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, approximate};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{complex, number};

/// The difference between a coarse and a fine quadrature, times this factor, is taken to bound the quadrature error.
const QUADRATURE_SAFETY_FACTOR: f64 = 20.0;
/// The defect that the compatibility condition may have besides, relative to its terms. It allows for data that were
/// rounded to doubles.
const COMPATIBILITY_TOLERANCE: f64 = 1e-14;
/// Replaces [`COMPATIBILITY_TOLERANCE`] if the data jump or kink along a curve, across which quadrature is inaccurate.
const CURVED_JUMP_TOLERANCE: f64 = 1e-2;
/// The digits of an integral in a message.
const INTEGRAL_DIGITS: usize = 9;
/// The digits of the defect in a message.
const DEFECT_DIGITS: usize = 3;
/// An integral below this fraction of the terms is rounding, and is shown with one digit.
const NEGLIGIBLE_INTEGRAL: f64 = 1e-20;
/// The distance from a boundary at which the direction of the flow is read, as a fraction of the domain's length. On
/// the boundary itself, b may vanish or be infinite.
const FLOW_DISTANCE: f64 = 1e-3;

/// The computations of a survey that need the quadrature and the solver of one dimension.
pub trait Probes {
    /// Integrates the data of a pure Neumann problem. Returns `None` if that would cost too much.
    fn compatibility(&self, stability: &Stability) -> Result<Option<Compatibility>>;

    /// Makes the solution of a pure Neumann problem unique, by fixing u at one point.
    fn pin(&mut self) -> Result<()>;

    /// Solves with zero boundary values, and with a load for which u would be of size 1 far from any resonance.
    fn response(&self, stability: &Stability) -> Result<Response>;
}

/// How far the integral of f in a pure Neumann problem is from balancing the flux through its boundary.
pub struct Compatibility {
    /// The integral of f less the outward flux, by a coarse quadrature.
    pub coarse_defect: ComplexDd,
    /// The integral of f less the outward flux, by a fine quadrature.
    pub defect: ComplexDd,
    /// The sum of the sizes of all terms.
    pub scale: f64,
    /// The integral of f and the outward flux, if they were computed separately.
    pub integrals: Option<[ComplexDd; 2]>,
}

/// The outcome of a solve with the load of [`Probes::response`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Response {
    /// The size of the solution.
    Size(f64),
    /// The solution cannot be told from that of a singular problem.
    Unbounded,
    /// No solve was needed, or none was affordable.
    NotMeasured,
}

/// What the signs of the coefficients and of the conditions show without a solve.
#[derive(Clone, Copy, Debug)]
pub struct Stability {
    /// 1 if the real part of d is positive definite at the first sample, -1 if it is negative definite, or else 0.
    pub sign_of_d: f64,
    /// A place where d changes its sign or loses its definiteness, so that the equation is not elliptic there.
    pub sign_change_of_d: Option<Place>,
    /// Whether the problem is real, d is definite, and no term in u adds energy.
    pub is_dissipative: bool,
    /// Whether the maximum principle holds, so that there is one solution, however large it may be.
    pub is_unique: bool,
    /// The first boundary through which the flow comes in although u is not given there.
    pub non_dirichlet_inflow: Option<Place>,
    /// Whether u is given on some of the boundary, and either there is no flow or the flow comes in only where u is
    /// given. If so, a dissipative problem is taken to be well conditioned.
    pub is_firmly_fixed: bool,
}

/// Where the flow comes into the domain.
#[derive(Clone, Copy)]
enum Inflow {
    /// b is zero.
    NoFlow,
    /// The flow comes in through no boundary. So it spreads from a point inside, where u is not given.
    FromInside,
    /// The flow comes in only where u is given.
    Dirichlet,
    /// The flow comes in through this boundary, at a point where u is not given.
    NonDirichlet(Place),
}

impl Inflow {
    fn of(model: &Model<'_>, sign_of_d: f64) -> Self {
        if model.samples.is_zero(Datum::B) {
            return Self::NoFlow;
        }
        let mut inflow = Self::FromInside;
        for boundary in &model.boundaries {
            for point in inflow_points(model, boundary, sign_of_d) {
                if point.condition.of_derivative != ComplexDd::ZERO {
                    return Self::NonDirichlet(model.place_of_side(boundary.side));
                }
                inflow = Self::Dirichlet;
            }
        }
        inflow
    }
}

impl Stability {
    pub fn of(model: &Model<'_>, sign_change_of_d: Option<Place>) -> Self {
        let sign_of_d = sign_of_real_part(model.samples, 0).unwrap_or(0.0);
        let is_dissipative = is_dissipative(model, sign_of_d);

        let inflow = Inflow::of(model, sign_of_d);
        let non_dirichlet_inflow = match inflow {
            Inflow::NonDirichlet(boundary) => Some(boundary),
            Inflow::NoFlow | Inflow::FromInside | Inflow::Dirichlet => None,
        };
        let has_dirichlet_condition = model.edges().any(|edge| edge == Edge::Value);

        Self {
            sign_of_d,
            sign_change_of_d,
            is_dissipative,
            is_unique: is_dissipative && !model.has_singular_data,
            non_dirichlet_inflow,
            is_firmly_fixed: has_dirichlet_condition && matches!(inflow, Inflow::NoFlow | Inflow::Dirichlet),
        }
    }
}

/// Whether the data are real, d has the sign `sign_of_d` throughout, and r, the springs and the Robin terms are sinks.
fn is_dissipative(model: &Model<'_>, sign_of_d: f64) -> bool {
    let samples = model.samples;
    let kind_of_d = if sign_of_d > 0.0 { Definiteness::Positive } else { Definiteness::Negative };
    let dissipates_at =
        |n: usize| Definiteness::at(samples, n) == kind_of_d && sign_of_d * samples.values.r[n].re <= 0.0;

    samples.is_real(Datum::B)
        && samples.is_real(Datum::R)
        && (0..samples.points.len()).all(dissipates_at)
        && model.point_terms.iter().all(|term| term.of_u.im == Dd::ZERO && sign_of_d * term.of_u.re.hi <= 0.0)
        && model.boundaries.iter().all(|boundary| adds_no_energy(boundary, sign_of_d))
}

/// Whether each Robin condition on a boundary can be written as `∂u/∂n + α u = value`, with a real α ≥ 0.
fn adds_no_energy(boundary: &Boundary, sign_of_d: f64) -> bool {
    let outward_sign = match boundary.derivative {
        Derivative::Slope => boundary.side.sign(),
        Derivative::Flux => sign_of_d,
    };
    let loses_at = |BoundaryPoint { condition, .. }: &BoundaryPoint| {
        let ratio = condition.of_u.over(condition.of_derivative);
        condition.of_derivative == ComplexDd::ZERO || ratio.im == Dd::ZERO && outward_sign * ratio.re.hi >= 0.0
    };
    !boundary.edges.contains(&Edge::Robin) || boundary.points.iter().all(loses_at)
}

/// The examined points of a boundary at which the flow comes in. Where d is positive, the velocity is -b.
fn inflow_points<'b>(model: &Model<'_>, boundary: &'b Boundary, sign_of_d: f64) -> Vec<&'b BoundaryPoint> {
    let side = boundary.side;
    let b = model.compile(&[model.formulas.b[side.axis]]);
    let comes_in = |point: &&BoundaryPoint| {
        let coordinate = point.position[side.axis] + Dd::from(FLOW_DISTANCE * model.inwards(side));
        let inside = with_coordinate(point.position, side.axis, coordinate);
        sign_of_d * side.sign() * b.at(inside)[0].re.hi > 0.0
    };
    boundary.examined().filter(comes_in).collect()
}

/// Refuses a pure Neumann problem that plainly violates the compatibility condition.
pub fn check_compatibility(model: &Model<'_>, diagnosis: &Diagnosis, probes: &dyn Probes) -> Result<()> {
    let Some(compatibility) = probes.compatibility(&diagnosis.stability)? else { return Ok(()) };
    let uncertainty = QUADRATURE_SAFETY_FACTOR * (compatibility.defect - compatibility.coarse_defect).size();
    let tolerance = if diagnosis.roughness.has_a_curve() { CURVED_JUMP_TOLERANCE } else { COMPATIBILITY_TOLERANCE };
    if compatibility.defect.size() > uncertainty + tolerance * compatibility.scale {
        return Err(incompatible(model, &compatibility));
    }
    Ok(())
}

fn incompatible(model: &Model<'_>, compatibility: &Compatibility) -> Error {
    let loads = if model.point_terms.is_empty() { "" } else { " with the point loads" };
    let has_flow = model.formulas.b.iter().any(|&b| b != Expr::ZERO);
    let weighted = if has_flow { ", both weighted for the flow b" } else { "" };
    let in_words = |integral: ComplexDd| {
        let digits = if integral.size() < NEGLIGIBLE_INTEGRAL * compatibility.scale { 1 } else { INTEGRAL_DIGITS };
        complex(approximate(integral), digits)
    };
    let defect = number(compatibility.defect.size(), DEFECT_DIGITS);
    let comparison = match compatibility.integrals {
        Some([source, flux]) => {
            format!("they are {} and {}, which differ by {defect}", in_words(source), in_words(flux))
        }
        None => format!("they differ by {defect}"),
    };
    let message = format!(
        "there is no solution: with only the derivative of u given on the boundary and r = 0, the integral of f{loads} \
         must equal the outward flux through the boundary{weighted}, but {comparison}; change f or a \
         boundary value, or give u on part of the boundary"
    );
    Error::new(ErrorKind::Singular, message)
}

/// How far the problem amplifies errors. Refuses a problem that is resonant.
pub fn amplification(stability: &Stability, probes: &dyn Probes) -> Result<f64> {
    match probes.response(stability)? {
        Response::Size(size) => Ok(size),
        Response::NotMeasured => Ok(1.0),
        Response::Unbounded if stability.is_unique => Ok(f64::MAX),
        Response::Unbounded => {
            let message = "the problem is singular or resonant, as far as can be told: it has a solution other than \
                zero even with f and the boundary values set to zero, so it has no solution or many; change r, the \
                domain or a boundary condition";
            Err(Error::new(ErrorKind::Singular, message))
        }
    }
}

/// The warning of a large amplification.
pub fn ill_conditioning(stability: &Stability, amplification: f64) -> Option<Finding> {
    let cause = match stability.non_dirichlet_inflow {
        Some(boundary) if stability.is_dissipative => Conditioning::Inflow(boundary),
        _ if stability.is_unique => Conditioning::WeaklyFixed,
        _ => Conditioning::NearResonance,
    };
    (amplification > LARGE_AMPLIFICATION).then_some(Finding::IllConditioned { amplification, cause })
}
