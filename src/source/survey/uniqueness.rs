//! Decides whether a linear problem has just one solution, and how far it amplifies errors.
//!
//! - A floating u, which is fixed only up to a constant, exists only if the source balances the outward flux.
//! - A resonant problem has no solution or many. Its matrices are not singular, only ever closer to it, so resonance
//!   shows in the response to a load that favours no mode.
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

/// The balance fails only if its defect is this many times the difference between two quadratures.
const BALANCE_LEAD: f64 = 20.0;
/// The defect must also exceed this share of the terms, which allows for numbers that were rounded to doubles.
const BALANCE_SHARE: f64 = 1e-14;
/// Quadrature across a curved jump is good only to this share.
const CURVE_SHARE: f64 = 1e-2;
/// An integral below this share of the terms is rounding, and is shown with one digit.
const NEGLIGIBLE_INTEGRAL: f64 = 1e-20;
/// The flow through a boundary is taken this share of the domain inside it, since b may vanish or be infinite on it.
const FLOW_DISTANCE: f64 = 1e-3;

/// The computations of a survey that need the quadrature and the solver of one dimension.
pub trait Probes {
    /// Integrates the data of a floating problem. Returns `None` if that would cost too much.
    fn balance(&self, stability: &Stability) -> Result<Option<Balance>>;

    /// Makes the solution of a floating problem unique.
    fn pin(&mut self) -> Result<()>;

    /// Solves with zero boundary values, and with a load for which u would be of size 1 far from any resonance.
    fn response(&self, stability: &Stability) -> Result<Response>;
}

/// How far the source of a floating problem is from balancing the flux through its boundary.
pub struct Balance {
    /// The source less the flux, by a coarse quadrature.
    pub coarse_defect: ComplexDd,
    /// The source less the flux, by a fine quadrature.
    pub defect: ComplexDd,
    /// The sum of the sizes of all terms.
    pub scale: f64,
    /// The source and the flux, if they were integrated apart.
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
    /// Whether the problem is real, d is definite, and no term in u adds energy.
    pub is_dissipative: bool,
    /// Whether the maximum principle holds, so that there is one solution, however large it may be.
    pub is_unique: bool,
    /// The first boundary through which the flow comes in although u is not given there.
    pub inflow: Option<Place>,
    /// Whether u is given on some of the boundary, and the flow comes in there and nowhere else. If so, a dissipative
    /// problem is taken to be well conditioned.
    pub is_anchored: bool,
}

impl Stability {
    pub fn of(model: &Model<'_>) -> Self {
        let sign_of_d = sign_of_real_part(model.samples, 0).unwrap_or(0.0);
        let is_dissipative = is_dissipative(model, sign_of_d);

        let has_flow = !model.samples.is_zero(Datum::B);
        let mut inflow = None;
        let mut flow_enters = false;
        for boundary in model.boundaries.iter().filter(|_| has_flow) {
            for point in inflow_points(model, boundary, sign_of_d) {
                flow_enters = true;
                if point.condition.of_derivative != ComplexDd::ZERO {
                    inflow.get_or_insert(model.place_of_side(boundary.side));
                }
            }
        }
        // A flow that comes in nowhere spreads from a point inside, where u is not given either.
        let flow_is_anchored = !has_flow || flow_enters && inflow.is_none();

        Self {
            sign_of_d,
            is_dissipative,
            is_unique: is_dissipative && !model.has_singular_data,
            inflow,
            is_anchored: flow_is_anchored && model.edges().any(|edge| edge == Edge::Value),
        }
    }
}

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

/// Whether a condition is real, and has its terms in u and in the outward slope with one sign.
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

/// Refuses a floating problem whose data plainly do not balance.
pub fn check_balance(model: &Model<'_>, diagnosis: &Diagnosis, probes: &dyn Probes) -> Result<()> {
    let Some(balance) = probes.balance(&diagnosis.stability)? else { return Ok(()) };
    let uncertainty = BALANCE_LEAD * (balance.defect - balance.coarse_defect).size();
    let share = if diagnosis.roughness.has_a_curve() { CURVE_SHARE } else { BALANCE_SHARE };
    if balance.defect.size() > uncertainty + share * balance.scale {
        return Err(unbalanced(model, &balance));
    }
    Ok(())
}

fn unbalanced(model: &Model<'_>, balance: &Balance) -> Error {
    let loads = if model.point_terms.is_empty() { "" } else { " with the point loads" };
    let has_flow = model.formulas.b.iter().any(|&b| b != Expr::ZERO);
    let weighted = if has_flow { ", both weighted for the flow b" } else { "" };
    let in_words = |integral: ComplexDd| {
        let digits = if integral.size() < NEGLIGIBLE_INTEGRAL * balance.scale { 1 } else { 9 };
        complex(approximate(integral), digits)
    };
    let integrals = match balance.integrals {
        Some([source, flux]) => format!(" are {} and {}, which", in_words(source), in_words(flux)),
        None => String::new(),
    };
    let message = format!(
        "there is no solution: with only the derivative of u given on the boundary and r = 0, the integral of f{loads} \
         must equal the outward flux through the boundary{weighted}, but they{integrals} differ by {}; change f or a \
         boundary value, or give u on part of the boundary",
        number(balance.defect.size(), 3)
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
    let cause = match stability.inflow {
        Some(boundary) if stability.is_dissipative => Conditioning::Inflow(boundary),
        _ if stability.is_unique => Conditioning::WeaklyFixed,
        _ => Conditioning::NearResonance,
    };
    (amplification > LARGE_AMPLIFICATION).then_some(Finding::IllConditioned { amplification, cause })
}
