//! Checks in double-double that `exact`, the user's formula for the solution, really is one.
//!
//! The formula must satisfy `div(d grad u) + b·grad u + r u = f` and the boundary conditions. It must also be
//! continuous, and so must its flux `d grad u`, except for the jumps that point loads and springs ask for. A wrong
//! `exact` makes the errors stall, which looks like a floor. So each *miss*, the amount by which a requirement fails,
//! is measured. The usual slips, such as a wrong sign, are then tried to see whether one of them explains the miss.

use super::continuity;
use super::model::{Boundary, BoundaryPoint, Compiled, Derivative, Model};
use super::samples::{Data, Datum};
use crate::expr::{Expr, Graph};
use crate::finding::{BoundaryMisfit, Finding, MisfitInside, MisfitOnBoundary};
use crate::problem::{PerVariable, Position};
use crate::scalar::{ComplexDd, Ring, Scalar, approximate};
use crate::source::{Mismatch, Mismatches};
use crate::support::error::Result;

/// A slip explains a miss if correcting the slip shrinks the miss to less than this fraction.
const EXPLAINED: f64 = 1e-3;
/// The terms of the equation count as at least this fraction of `|d u| / L²`, for a domain of length L, since all of
/// them may vanish.
const LEAST_TERM: f64 = 1e-6;
/// A miss of the equation below this share of its terms looks like a number that was given to a few digits.
const ROUNDED_DATA: f64 = 1e-3;
/// A miss of a condition below this share of its terms looks like a value that was given to a few digits.
const ROUNDED_VALUE: f64 = 1e-2;

/// The ways in which `exact` misses the problem, however slightly. There are none if the problem has no `exact`.
pub fn check_exact(model: &Model<'_>) -> Result<Mismatches> {
    if !model.has_exact() {
        return Ok(Mismatches::default());
    }
    let mut mismatches = vec![in_the_equation(model)?];
    mismatches.extend(model.boundaries.iter().filter_map(|boundary| on_a_boundary(model, boundary)));
    mismatches.extend(continuity::worst_jump(model)?);
    Ok(Mismatches::new(mismatches))
}

/// One component of a derivative of `exact`, at one point.
#[derive(Clone, Copy, Debug)]
pub struct Evaluation {
    pub size: f64,
    /// The error of evaluating the component in double precision.
    pub error: f64,
}

/// Evaluates each variable of `exact` in both precisions, at the sample points with these indices.
pub fn evaluation_errors(model: &Model<'_>, indices: &[usize]) -> Result<PerVariable<Vec<Evaluation>>> {
    let precise = precise_values(model, indices)?;
    Ok(PerVariable::from_fn(|variable| {
        let mut evaluations = Vec::new();
        for (&n, PointData { data, .. }) in indices.iter().zip(&precise) {
            for (rounded, &value) in model.samples.values.exact[variable].iter().zip(&data.exact[variable]) {
                evaluations.push(Evaluation { size: value.size(), error: (rounded[n].exact() - value).size() });
            }
        }
        evaluations
    }))
}

/// All formulas at one point, in double-double.
struct PointData {
    data: Data<ComplexDd>,
    /// `div d + b`.
    drift: Vec<ComplexDd>,
}

/// Evaluates all formulas in double-double, at the sample points with these indices.
fn precise_values(model: &Model<'_>, indices: &[usize]) -> Result<Vec<PointData>> {
    let formulas: Vec<Expr> = model.formulas.components().chain(&model.drift).copied().collect();
    let points: Vec<Position> = indices.iter().map(|&n| model.samples.points[n]).collect();
    let arranged = |mut values: Vec<ComplexDd>| {
        let drift = values.split_off(values.len() - model.dimension());
        PointData { data: model.formulas.arrange(values), drift }
    };
    Ok(model.compile(&formulas).sample(&points, model.control)?.into_iter().map(arranged).collect())
}

/// The terms of the equation with `exact` for u, at one point. They should add up to zero.
#[derive(Default)]
struct Terms {
    /// d times the Hessian.
    diffusion: ComplexDd,
    /// `div d · grad u`, which the divergence form adds to the diffusion.
    slope_of_d: ComplexDd,
    /// `b·grad u + r u`.
    lower_order: ComplexDd,
    minus_f: ComplexDd,
    /// The size of the largest product in these sums. A sum may vanish, as the Laplacian of a harmonic function does.
    largest: f64,
}

impl Terms {
    fn new(PointData { data, drift }: &PointData) -> Self {
        let mut largest = data.f.size();
        let mut product = |factor: ComplexDd, of_u: ComplexDd| {
            let product = factor * of_u;
            largest = largest.max(product.size());
            product
        };
        let mut terms =
            Self { lower_order: product(data.r, data[Datum::EXACT][0]), minus_f: -data.f, ..Self::default() };
        for (axis, &slope) in data[Datum::EXACT_GRADIENT].iter().enumerate() {
            for other in 0..data.dimension() {
                // The Hessian is stored as xx, xy, yy, so the sum of the two axes is its index.
                let second_derivative = data[Datum::EXACT_HESSIAN][axis + other];
                terms.diffusion = terms.diffusion + product(*data.d_entry(axis, other), second_derivative);
            }
            terms.slope_of_d = terms.slope_of_d + product(drift[axis] - data.b[axis], slope);
            terms.lower_order = terms.lower_order + product(data.b[axis], slope);
        }
        Self { largest, ..terms }
    }

    fn residual(&self) -> ComplexDd {
        self.diffusion + self.slope_of_d + self.lower_order + self.minus_f
    }
}

/// The largest residual of `exact` in the equation, relative to the largest term at any of the points.
fn in_the_equation(model: &Model<'_>) -> Result<Mismatch> {
    let indices = model.samples.spread_and_peaks();
    let values = precise_values(model, &indices)?;
    let terms: Vec<Terms> = values.iter().map(Terms::new).collect();

    let mut scale: f64 = 0.0;
    let mut residual = 0.0;
    let mut worst = indices[0];
    for ((&n, PointData { data, .. }), terms) in indices.iter().zip(&values).zip(&terms) {
        let size_of_d = data.d.iter().map(|entry| entry.size()).fold(0.0, f64::max);
        let natural_size = size_of_d * data[Datum::EXACT][0].size() / model.length() / model.length();
        scale = scale.max(terms.largest).max(LEAST_TERM * natural_size);
        if terms.residual().size() > residual {
            residual = terms.residual().size();
            worst = n;
        }
    }

    let share = if residual > 0.0 { residual / scale } else { 0.0 };
    let at = model.place_of_point(model.samples.points[worst]);
    let cause = cause_inside(model, &terms, residual, share);
    Ok(Mismatch { share, finding: Finding::ExactMissesEquation { residual, share, at, cause } })
}

/// The slip that would explain the largest `residual`. `share` is that residual over the largest term.
fn cause_inside(model: &Model<'_>, terms: &[Terms], residual: f64, share: f64) -> MisfitInside {
    let fits = |rewritten: fn(&Terms) -> ComplexDd| {
        terms.iter().map(|terms| rewritten(terms).size()).fold(0.0, f64::max) < EXPLAINED * residual
    };
    let is_sign_of_f = fits(|terms| terms.diffusion + terms.slope_of_d + terms.lower_order - terms.minus_f);
    let is_sign_of_d = fits(|terms| terms.lower_order + terms.minus_f - terms.diffusion - terms.slope_of_d);

    if model.is_written_equation && share >= ROUNDED_DATA {
        // Advice on d and f would speak of what the user did not write.
        if is_sign_of_f || is_sign_of_d { MisfitInside::SignOfATerm } else { MisfitInside::WrittenEquation }
    } else if is_sign_of_f {
        MisfitInside::SignOfF
    } else if is_sign_of_d {
        MisfitInside::SignOfD
    } else if fits(|terms| terms.diffusion + terms.lower_order + terms.minus_f) {
        MisfitInside::NotInDivergenceForm
    } else if share < ROUNDED_DATA {
        MisfitInside::RoundedData
    } else {
        MisfitInside::Unknown
    }
}

/// The worst miss of the condition on one end or side.
fn on_a_boundary(model: &Model<'_>, boundary: &Boundary) -> Option<Mismatch> {
    let place = model.place_of_side(boundary.side);
    let u = model.compile(&model.formulas[Datum::EXACT]);
    let derivative = derivative_on(model, boundary);
    // A term with the factor 0 is absent, even if its formula has no finite limit.
    let term = |factor: ComplexDd, program: &Compiled, position: Position| {
        if factor == ComplexDd::ZERO {
            return Some(factor);
        }
        Some(factor * model.limit_at(program, boundary.side, position)?)
    };

    let mut worst = None;
    let mut miss = 0.0;
    let mut miss_with_other_sign: f64 = 0.0;
    for &BoundaryPoint { position, condition, .. } in boundary.examined() {
        let terms = (term(condition.of_u, &u, position), term(condition.of_derivative, &derivative, position));
        let (Some(of_u), Some(of_derivative)) = terms else {
            let finding = Finding::ExactNotFiniteOnBoundary { boundary: place };
            return Some(Mismatch { share: f64::INFINITY, finding });
        };
        let found = of_u + of_derivative;
        if (found - condition.value).size() > miss {
            miss = (found - condition.value).size();
            worst = Some((position, [found, condition.value]));
        }
        miss_with_other_sign = miss_with_other_sign.max((of_u - of_derivative - condition.value).size());
    }
    let (position, values) = worst?;

    let share = miss / size_of_condition(model, boundary);
    let cause = if miss_with_other_sign < EXPLAINED * miss {
        MisfitOnBoundary::SignOfDerivative
    } else if share < ROUNDED_VALUE {
        MisfitOnBoundary::RoundedValue
    } else {
        MisfitOnBoundary::Unknown
    };
    let [found, asked] = values.map(approximate);
    let misfit =
        BoundaryMisfit { boundary: place, at: model.place_of_point(position), found, asked, miss, share, cause };
    (share > boundary.accuracy).then_some(Mismatch { share, finding: Finding::ExactMissesBoundary(misfit) })
}

/// The derivative of `exact` that the condition on a boundary is written in.
fn derivative_on(model: &Model<'_>, boundary: &Boundary) -> Compiled {
    let axis = boundary.side.axis;
    match boundary.derivative {
        Derivative::Slope => model.compile(&[model.formulas[Datum::EXACT_GRADIENT][axis]]),
        Derivative::Flux => {
            let mut graph = model.graph.clone();
            let flux = flux_along(model, &mut graph, axis);
            let outward = if boundary.side.sign() > 0.0 { flux } else { graph.negated(flux) };
            model.compile_from(&graph, &[outward])
        }
    }
}

/// The component of `d grad exact` along an axis.
fn flux_along(model: &Model<'_>, graph: &mut Graph, axis: usize) -> Expr {
    let mut flux = Expr::ZERO;
    for (other, &slope) in model.formulas[Datum::EXACT_GRADIENT].iter().enumerate() {
        let term = graph.product(*model.formulas.d_entry(axis, other), slope);
        flux = graph.sum(flux, term);
    }
    flux
}

/// The size of a condition's terms, with u and its derivative as large as they get anywhere in the domain.
fn size_of_condition(model: &Model<'_>, boundary: &Boundary) -> f64 {
    let u = model.samples.largest(Datum::EXACT);
    let slope = model.samples.largest(Datum::EXACT_GRADIENT).max(u / model.length());
    let derivative = match boundary.derivative {
        Derivative::Slope => slope,
        Derivative::Flux => model.samples.largest(Datum::D) * slope,
    };
    let size_at = |BoundaryPoint { condition, .. }: &BoundaryPoint| {
        (condition.of_u.size() * u + condition.of_derivative.size() * derivative).max(condition.value.size())
    };
    boundary.examined().map(size_at).fold(0.0, f64::max)
}
