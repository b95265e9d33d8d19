//! Checks `exact` against the equation, the sides and its own continuity, in double-double.

use super::irregular::{Straddle, along};
use super::samples::{B, DataGrid, EXACT, spot};
use crate::expr::Separated;
use crate::finding::{Finding, PlaneFinding};
use crate::plane::sampler::components;
use crate::problem::PerVariable;
use crate::problem::plane::{PlaneEquation, Side, terms_of_the_left_side};
use crate::scalar::{ComplexDd, Dd, Scalar};
use crate::source::{Cancellation, LEAST_TERM, Mismatch, Mismatches};

/// Beside the peak of each formula, about so many points of the grid are tried.
const POINTS: usize = 40;
/// Where a formula is undefined on a side, it is taken this share of the rectangle inside.
const INSIDE: f64 = 1e-17;
/// Limits from beside a line are good to this share.
const STRADDLE_NOISE: f64 = 1e-18;

fn mismatch(share: f64, finding: PlaneFinding) -> Mismatch {
    Mismatch { share, finding: Finding::Plane(finding) }
}

fn tried_points(grid: &DataGrid) -> Vec<usize> {
    let peak = |values: &Vec<_>| {
        (0..values.len()).max_by(|&m, &n| Scalar::size(values[m]).total_cmp(&Scalar::size(values[n])))
    };
    (0..grid.len()).step_by((grid.len() / POINTS) | 1).chain(grid.values.iter().filter_map(peak)).collect()
}

/// The largest error in evaluating each variable of `exact` in double precision.
pub fn noise(exact: &Separated, grid: &DataGrid) -> PerVariable<f64> {
    let errors = |n: usize| -> Vec<f64> {
        exact
            .at(grid.point(n))
            .into_iter()
            .enumerate()
            .map(|(k, value)| (grid.values[EXACT + k][n].exact() - value).size())
            .collect()
    };
    let errors: Vec<Vec<f64>> = tried_points(grid).into_iter().map(errors).collect();
    PerVariable::from_fn(|variable| {
        errors.iter().flat_map(|all| &all[components(variable as usize)]).copied().fold(0.0, f64::max)
    })
}

pub fn mismatches(equation: &PlaneEquation, grid: &DataGrid, straddles: &[Straddle]) -> Mismatches {
    let Some(exact) = equation.exact else { return Mismatches::default() };
    let (mut graph, mut all) = (equation.graph.clone(), Vec::new());
    let size = grid.largest(EXACT..EXACT + 1);
    let longest = equation.lengths().into_iter().fold(0.0, f64::max);
    let natural_flux = grid.largest(0..B) * grid.largest(EXACT + 1..EXACT + 3).max(size / longest);
    if equation.statement.coefficients[3].is_some() {
        let terms = terms_of_the_left_side(&mut graph, equation.d, equation.b, equation.r, exact);
        let minus_f = graph.negated(equation.f);
        let program = Separated::compile(&graph, &[&terms[..], &[minus_f]].concat());
        let points: Vec<[Dd; 2]> = tried_points(grid).into_iter().map(|n| grid.point(n)).collect();
        let found = Cancellation::of(
            points.iter().map(|&point| program.at(point)).collect(),
            LEAST_TERM * natural_flux / longest,
        );
        // That of f, or those of the two terms of d.
        let is_a_sign = found.is_explained_by(&[1.0, 1.0, 1.0, 1.0, 1.0, -1.0]) || found.is_explained_by(&[-1.0, -1.0]);
        let (residual, share, at) = (found.miss, found.share, spot(equation, points[found.worst_point].map(Some)));
        all.push(mismatch(share, PlaneFinding::ExactMissesEquation { residual, share, at, is_a_sign }));
    }
    let fluxes = [0, 1].map(|axis| graph.dot(equation.d[axis], [exact[1], exact[2]]));
    for (side, condition) in Side::ALL.into_iter().zip(&equation.sides) {
        let program = Separated::compile(
            &graph,
            &[condition.of_u, condition.of_flux, condition.value, exact[0], fluxes[side.axis]],
        );
        let (place, mut natural) = (equation.rectangle()[side.axis][side.end], 0.0f64);
        let inside = place - (side.sign() * INSIDE * equation.lengths()[side.axis]).into();
        let terms = |along: Dd| {
            let is_finite = |values: &Vec<ComplexDd>| values.iter().all(|value| value.size().is_finite());
            let values = Some(program.at(side.pair(place, along)))
                .filter(is_finite)
                .unwrap_or_else(|| program.at(side.pair(inside, along)));
            natural = natural.max(values[0].size() * size + values[1].size() * natural_flux);
            vec![values[0] * values[3], values[1] * values[4] * Dd::from(side.sign()), -values[2]]
        };
        let places: Vec<Dd> = along(grid, side.along()).collect();
        let found = Cancellation::of(places.iter().copied().map(terms).collect(), natural);
        let at = spot(equation, side.pair(place, places[found.worst_point]).map(Some));
        let (miss, is_a_sign) = (found.miss, found.is_explained_by(&[1.0, -1.0]));
        all.push(mismatch(found.share, PlaneFinding::ExactMissesSide { side: side.formula(), miss, at, is_a_sign }));
    }
    // The direction across a curve is not known, so only lines have their flux checked.
    let [u, across_x, across_y] = [exact[0], fluxes[0], fluxes[1]].map(|expr| Separated::compile(&graph, &[expr]));
    let jumps = straddles.iter().flat_map(|straddle| {
        let flux = straddle.axis.map(|axis| (true, straddle.jump([&across_x, &across_y][axis]), natural_flux));
        let at = || spot(equation, straddle.points[0].map(Some));
        let jump =
            move |(is_flux, size, scale)| mismatch(size / scale, PlaneFinding::ExactJumps { is_flux, size, at: at() });
        [(false, straddle.jump(&u), size)].into_iter().chain(flux).map(jump)
    });
    all.extend(jumps.filter(|jump| jump.share > STRADDLE_NOISE).max_by(|a, b| a.share.total_cmp(&b.share)));
    Mismatches(all)
}
