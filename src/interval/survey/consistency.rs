//! Checks `exact` against the equation, its point terms and the end conditions, in double-double.

use super::grid::{Grid, largest, peak, rms};
use crate::expr::features::union;
use crate::expr::{limit, limits};
use crate::finding::{Continuous, Finding, MisfitAtEnd, MisfitInside, Place};
use crate::problem::{End, Equation, Formula, PerVariable, PointTerm};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, approximate};
use crate::source::{Cancellation, EXPLAINED, LEAST_TERM, Mismatch, Mismatches};
use crate::support::control::Control;
use crate::support::error::Result;

/// A miss below these shares of the terms looks like a number that was given to a few digits.
const ROUNDED_DATA: f64 = 1e-3;
const ROUNDED_END_VALUE: f64 = 1e-2;

/// The L2 norm of a formula, and of the error in evaluating it in double precision.
#[derive(Clone, Copy, Debug, Default)]
pub struct Noise {
    norm: f64,
    pub error: f64,
}

impl Noise {
    /// Whether the noise is more than a few ulps.
    pub fn is_large(self) -> bool {
        self.error > 3.0 * f64::EPSILON * self.norm
    }

    /// Whether it is large, and would show in the second digit of this error.
    pub fn spoils(self, error: f64) -> bool {
        self.is_large() && error < 5.0 * self.error
    }
}

pub fn check(
    equation: &Equation,
    grid: &Grid,
    switches: &[Dd],
    control: &Control,
) -> Result<(Mismatches, PerVariable<Noise>)> {
    if equation.exact.is_none() {
        return Ok(Default::default());
    }
    // An even sample, and the points where each formula is largest, so that a narrow feature is not missed.
    let mut chosen: Vec<usize> = grid.even.iter().copied().step_by((grid.even.len() / 128) | 1).collect();
    let even = chosen.len();
    chosen.extend(grid.values.iter().map(|values| peak(values)));
    let x: Vec<Dd> = chosen.iter().map(|&n| grid.x[n]).collect();
    let values = equation.compile(&[&grid.exprs[..], &[equation.drift]].concat()).sample::<ComplexDd>(&x, control)?;

    let noise = PerVariable::from_fn(|variable| {
        let k = 4 + variable as usize;
        let errors = (0..even).map(|n| (grid.values[k][chosen[n]].exact() - values[k][n]).size());
        let root = equation.length().sqrt();
        Noise { norm: root * rms(values[k][..even].iter().map(|value| value.size())), error: root * rms(errors) }
    });
    let mut mismatches = vec![in_the_equation(equation, &x, &values)];
    mismatches.extend((0..2).filter_map(|side| at_an_end(equation, grid, side)));
    mismatches.extend(across_switches(equation, grid, switches, control)?);
    Ok((Mismatches(mismatches), noise))
}

fn in_the_equation(equation: &Equation, x: &[Dd], values: &[Vec<ComplexDd>]) -> Mismatch {
    // d u'', d' u', b u', r u and -f.
    let terms = |n: usize| {
        let [d, b, r, f, u, ux, uxx, drift] = [0, 1, 2, 3, 4, 5, 6, 7].map(|k| values[k][n]);
        vec![d * uxx, (drift - b) * ux, b * ux, r * u, -f]
    };
    let natural = |n: usize| values[0][n].size() * values[4][n].size() / equation.length() / equation.length();
    let least = LEAST_TERM * (0..x.len()).map(natural).fold(0.0, f64::max);
    let found = Cancellation::of((0..x.len()).map(terms).collect(), least);
    let (residual, share, at) = (found.miss, found.share, Place::new(equation, x[found.worst_point]));
    let fits = |factors: [f64; 5]| found.is_explained_by(&factors);
    let cause = if equation.scope.has_equation && share >= ROUNDED_DATA {
        // Advice on d and f would speak of what the user did not write.
        let is_a_sign = fits([1.0, 1.0, 1.0, 1.0, -1.0]) || fits([-1.0, -1.0, 1.0, 1.0, 1.0]);
        if is_a_sign { MisfitInside::SignOfATerm } else { MisfitInside::WrittenEquation }
    } else if fits([1.0, 1.0, 1.0, 1.0, -1.0]) {
        MisfitInside::SignOfF
    } else if fits([-1.0, -1.0, 1.0, 1.0, 1.0]) {
        MisfitInside::SignOfD
    } else if fits([1.0, 0.0, 1.0, 1.0, 1.0]) {
        MisfitInside::NotInDivergenceForm
    } else if share < ROUNDED_DATA {
        MisfitInside::RoundedData
    } else {
        MisfitInside::Unknown
    };
    Mismatch { share, finding: Finding::ExactMissesEquation { residual, share, at, cause } }
}

fn at_an_end(equation: &Equation, grid: &Grid, side: usize) -> Option<Mismatch> {
    let (End { of_u, of_ux, value, .. }, interval) = (equation.ends[side], equation.interval());
    let term = |factor: ComplexDd, k: usize| {
        let at_end =
            || limit(&equation.compile(&grid.exprs[k..=k]), interval[side], (interval[1 - side] - interval[side]).hi);
        if factor == ComplexDd::ZERO { Some(factor) } else { at_end().map(|limit| factor * limit) }
    };
    let end = Formula::ENDS[side];
    let Some((first, second)) = term(of_u, 4).zip(term(of_ux, 5)) else {
        return Some(Mismatch { share: f64::INFINITY, finding: Finding::ExactNotFiniteAtEnd { end } });
    };
    let [u, ux] = [4, 5].map(|k| largest(&grid.values[k]));
    let scale = (of_u.size() * u + of_ux.size() * ux.max(u / equation.length())).max(value.size());
    let miss = (first + second - value).size();
    let cause = if (first - second - value).size() < EXPLAINED * miss {
        MisfitAtEnd::OutwardDerivative
    } else if miss < ROUNDED_END_VALUE * scale {
        MisfitAtEnd::RoundedValue
    } else {
        MisfitAtEnd::Unknown
    };
    let (found, asked, share) = (approximate(first + second), approximate(value), miss / scale);
    (miss > 0.0)
        .then_some(Mismatch { share, finding: Finding::ExactMissesEnd { end, found, asked, miss, share, cause } })
}

/// A solution is continuous, and so is its flux d u' but for the jumps that the point terms ask for.
fn across_switches(equation: &Equation, grid: &Grid, switches: &[Dd], control: &Control) -> Result<Option<Mismatch>> {
    let [d, u, ux] = [0, 4, 5].map(|k| equation.compile(&grid.exprs[k..=k]));
    let fluxes: Vec<_> = grid.values[0].iter().zip(&grid.values[5]).map(|(d, ux)| d * ux).collect();
    let (largest_u, largest_flux) = (largest(&grid.values[4]), largest(&fluxes));
    let loaded: Vec<Dd> = equation.point_terms.iter().map(|term| term.x).collect();
    let mut worst: Option<Mismatch> = None;
    let mut note = |miss: f64, scale: f64, finding: Finding| {
        if miss > scale * worst.as_ref().map_or(0.0, |worst| worst.share) {
            worst = Some(Mismatch { share: miss / scale, finding });
        }
    };
    for x in union(&[switches, &loaded]) {
        control.check()?;
        let (at, values) = (Place::new(equation, x), limits(&u, x, equation.length()));
        let size = values.map_or(0.0, |[left, right]| (left - right).size());
        note(size, largest_u, Finding::ExactJumps { what: Continuous::U, size, at });

        let Some((d, ux)) = limits(&d, x, equation.length()).zip(limits(&ux, x, equation.length())) else { continue };
        let found = d[1] * ux[1] - d[0] * ux[0];
        if let Ok(n) = loaded.binary_search_by(|other| other.total_cmp(&x)) {
            let PointTerm { of_u, load, .. } = equation.point_terms[n];
            let asked = load - of_u * values.map_or(ComplexDd::ZERO, |[left, _]| left);
            let (miss, scale) = ((found - asked).size(), largest_flux.max(of_u.size() * largest_u).max(load.size()));
            let (found, asked) = (approximate(found), approximate(asked));
            note(miss, scale, Finding::ExactMissesPointTerm { found, asked, miss, at });
        } else {
            note(found.size(), largest_flux, Finding::ExactJumps { what: Continuous::Flux, size: found.size(), at });
        }
    }
    Ok(worst)
}
