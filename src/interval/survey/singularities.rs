//! Formulas that are not finite, and a coefficient d that vanishes.

use super::grid::{Grid, largest, peak};
use crate::control::Control;
use crate::error::Result;
use crate::finding::{Finding, Place, Pole};
use crate::problem::{End, Equation, Formula, Problem, one_sided};
use crate::scalar::{Dd, Exact, LANES, Ring, Scalar, real};

const NAMES: [&str; 7] = ["d", "b", "r", "f", "exact", "the derivative of exact", "the second derivative of exact"];

/// Refuses a problem that cannot be evaluated, and returns warnings about one that barely can.
pub fn check(problem: &Problem, grid: &mut Grid, control: &Control) -> Result<Vec<Finding>> {
    let equation = &problem.equation;
    let is_derived = problem.draft[Formula::F].is_empty();
    let source = |k: usize| if k < 3 || k == 3 && !is_derived { Formula::ALL[k] } else { Formula::Exact };
    // A derived f fails because `exact` does, so that is looked at first.
    for k in [0, 1, 2, 4, 5, 6, 3].into_iter().filter(|&k| k < grid.values.len()) {
        let bad: Vec<usize> = (0..grid.x.len()).filter(|&n| !grid.values[k][n].size().is_finite()).collect();
        if let Some(&middle) = bad.get(bad.len() / 2) {
            let hint = if grid.values[k][middle].size().is_nan() && !equation.graph.complex {
                "; look for a root or logarithm of a negative number, or an overflow"
            } else {
                "; look for an overflow or a division by zero"
            };
            let message =
                format!("{} is not finite at x = {:.4}{hint}", NAMES[k], Place::new(equation, grid.x[middle]));
            return Err(problem.error_in(source(k), message));
        }
    }
    let mut warnings = Vec::from_iter(sign_of_d(problem, grid)?);
    for k in [0, 1, 2, 4, 3].into_iter().filter(|&k| k < 4 || equation.exact.is_some()) {
        let Some((x, strength)) = pole(equation, grid, k, control)? else { continue };
        grid.unbounded.push(k);
        let near = |point: &Dd| (*point - x).hi.abs() < 1e-9 * equation.length();
        let (name, at) = (NAMES[k], Place::new(equation, x));
        let unbounded = |pole: Pole| Finding::Unbounded { formula: Formula::ALL[if k == 4 { 6 } else { k }], at, pole };
        if strength > 0.9 && (k == 4 || !equation.interval().iter().any(near)) {
            return Err(problem
                .error_in(source(k), format!("{name} is not finite at x = {at}, and cannot be integrated there")));
        } else if !equation.points.iter().any(near) {
            warnings.push(unbounded(Pole::BetweenVertices));
        } else if source(k) != Formula::Exact {
            warnings.push(unbounded(if strength > 0.9 { Pole::NotIntegrable } else { Pole::AtVertex }));
        }
    }
    Ok(warnings)
}

fn sign_of_d(problem: &Problem, grid: &Grid) -> Result<Option<Finding>> {
    let (d, at) = (&grid.values[0], |n: usize| Place::new(&problem.equation, grid.x[n]));
    let refuse = |whereabouts: String| {
        let message =
            format!("d is zero {whereabouts}, so the equation is not of second order; give d a small value instead");
        Err(problem.error_in(Formula::D, message))
    };
    if grid.is_zero(0) {
        return refuse("throughout".into());
    }
    if let Some(first) = d.windows(2).position(|pair| largest(pair) == 0.0) {
        return refuse(format!("on a stretch from x = {:.3}", at(first)));
    }
    let crossing = d.array_windows().position(|[a, b]| a.im == 0.0 && b.im == 0.0 && (a.re < 0.0) != (b.re < 0.0));
    Ok(crossing.map(|n| Finding::DChangesSign { at: at(n + 1) }))
}

/// Closes in on the largest value of a formula. If that keeps growing, returns where, and the power of the growth.
fn pole(equation: &Equation, grid: &Grid, k: usize, control: &Control) -> Result<Option<(Dd, f64)>> {
    const ZOOM: f64 = 8.0;
    let values = &grid.values[k];
    if equation.graph.constant_value(grid.exprs[k]).is_some() {
        return Ok(None);
    }
    let peak = peak(values);
    let ([a, b], program) = (equation.interval(), equation.compile(&grid.exprs[k..=k]));
    let (mut left, mut right) =
        (peak.checked_sub(1).map_or(a, |n| grid.x[n]), grid.x.get(peak + 1).copied().unwrap_or(b));
    let mut heights = vec![values[peak].size()];
    for _ in 0..18 {
        let step = (right - left).divided(LANES as f64);
        let x: Vec<Dd> = (0..LANES).map(|n| left + step * (n as f64 + 0.4).into()).collect();
        let sizes: Vec<f64> = program.sample::<Exact>(&x, control)?[0].iter().map(|value| value.size()).collect();
        let best = (0..LANES).max_by(|&m, &n| sizes[m].total_cmp(&sizes[n])).unwrap_or(0);
        (left, right) = (best.checked_sub(1).map_or(left, |n| x[n]), x.get(best + 1).copied().unwrap_or(right));
        heights.push(sizes[best]);
        if sizes[best].is_infinite() {
            return Ok(Some((left, f64::INFINITY)));
        }
        if heights.len() > 3 && heights[heights.len() - 1] < 1.01 * heights[heights.len() - 4] {
            return Ok(None);
        }
    }
    let growth = heights[18] / heights[6];
    Ok((heights[18] > 1.1 * heights[12]).then(|| (left, libm::log(growth) / libm::log(ZOOM) / 12.0)))
}

/// Where d falls to zero at least linearly, only one solution stays finite, and the equation itself is its end condition.
pub fn degenerate_ends(equation: &Equation, grid: &Grid) -> Vec<Finding> {
    let (d, interval) = (&grid.values[0], equation.interval());
    let warning = |(side, n): (usize, usize)| {
        let (end, x) = (equation.ends[side], interval[side]);
        if end.d != Exact::ZERO || d[n].size() >= 10.0 * largest(d) / grid.per_piece as f64 {
            return None;
        }
        let limit = |expr| one_sided(&equation.compile(&[expr]), x, (interval[1 - side] - x).hi);
        let natural = End { of_u: limit(equation.r)?, of_ux: limit(equation.drift)?, value: limit(equation.f)?, ..end };
        let parallel = |a: Exact, b: Exact, c: Exact, d: Exact| {
            (a * d - b * c).size() <= 1e-12 * ((a * d).size() + (b * c).size())
        };
        let agrees = [(end.of_u, natural.of_u), (end.of_ux, natural.of_ux)]
            .iter()
            .all(|&(a, c)| parallel(a, end.value, c, natural.value))
            && parallel(end.of_u, end.of_ux, natural.of_u, natural.of_ux);
        // Where d and its slope both vanish, as for x², u' = 0 is the usual condition and the equation may say nothing.
        let is_silent = natural.of_u == Exact::ZERO && natural.of_ux == Exact::ZERO;
        let is_contradicted = if is_silent { end.of_ux == Exact::ZERO } else { !agrees };
        let natural = if is_silent { End { of_ux: real(1.0), value: Exact::ZERO, ..natural } } else { natural };
        is_contradicted.then(|| Finding::DegenerateEnd { at: Place::new(equation, x), natural })
    };
    [0, d.len() - 1].into_iter().enumerate().filter_map(warning).collect()
}
