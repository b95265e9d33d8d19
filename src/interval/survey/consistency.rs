//! Checks `exact` against the equation and the end conditions, in double-double.

use super::grid::{Grid, largest, peak, rms};
use super::roughness::limits;
use super::singularities::place;
use crate::control::Control;
use crate::error::Result;
use crate::problem::{End, Equation, Formula, one_sided};
use crate::scalar::{Dd, Exact, Ring, Scalar, approximate, real};
use crate::text::{complex, number};

/// One way in which `exact` is not the solution.
#[derive(Debug)]
pub struct Mismatch {
    /// Its size, as a share of the terms that should cancel.
    pub share: f64,
    pub sentence: String,
}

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
) -> Result<(Vec<Mismatch>, [Noise; 3])> {
    if equation.exact.is_none() {
        return Ok((Vec::new(), [Noise::default(); 3]));
    }
    // An even sample, and the points where each formula is largest, so that a narrow feature is not missed.
    let mut chosen: Vec<usize> = (0..grid.x.len()).step_by((grid.x.len() / 128) | 1).collect();
    let even = chosen.len();
    chosen.extend(grid.values.iter().map(|values| peak(values)));
    let x: Vec<Dd> = chosen.iter().map(|&n| grid.x[n]).collect();
    let values = equation.compile(&[&grid.exprs[..], &[equation.drift]].concat()).sample::<Exact>(&x, control)?;

    let noise = [4, 5, 6].map(|k| {
        let errors = (0..even).map(|n| (grid.values[k][chosen[n]].exact() - values[k][n]).size());
        let root = equation.length().sqrt();
        Noise { norm: root * rms(values[k][..even].iter().map(|value| value.size())), error: root * rms(errors) }
    });
    let mut mismatches = vec![in_the_equation(equation, &x, &values)];
    mismatches.extend((0..2).filter_map(|side| at_an_end(equation, grid, side)));
    mismatches.extend(across_switches(equation, grid, switches, control)?);
    Ok((mismatches, noise))
}

fn in_the_equation(equation: &Equation, x: &[Dd], values: &[Vec<Exact>]) -> Mismatch {
    // d u'', d' u', b u', r u and -f.
    let terms = |n: usize| {
        let [d, b, r, f, u, ux, uxx, drift] = [0, 1, 2, 3, 4, 5, 6, 7].map(|k| values[k][n]);
        [d * uxx, (drift - b) * ux, b * ux, r * u, -f]
    };
    let natural = |n: usize| values[0][n].size() * values[4][n].size() / equation.length() / equation.length();
    let scale = (0..x.len())
        .flat_map(|n| terms(n).map(Scalar::size).into_iter().chain([1e-6 * natural(n)]))
        .fold(0.0, f64::max);
    let worst = |signs: [f64; 5]| {
        let residual =
            |n: usize| terms(n).iter().zip(signs).map(|(&term, sign)| term * real(sign)).sum::<Exact>().size();
        (0..x.len()).map(|n| (residual(n), n)).fold((0.0, 0), |worst, next| if next.0 > worst.0 { next } else { worst })
    };
    let (residual, n) = worst([1.0; 5]);
    let share = if residual > 0.0 { residual / scale } else { 0.0 };
    let fits = |signs: [f64; 5]| worst(signs).0 < 1e-3 * residual;
    let remedy = match () {
        () if fits([1.0, 1.0, 1.0, 1.0, -1.0]) => "f has the wrong sign, as if written for -u'' = f: negate f",
        () if fits([-1.0, -1.0, 1.0, 1.0, 1.0]) => "The data are written for -(d u')' + b u' + r u = f: negate d",
        () if fits([1.0, 0.0, 1.0, 1.0, 1.0]) => "The data are written for d u'', not (d u')': subtract d' from b",
        () if share < 1e-3 => "A rounded number in the data makes such a false floor: give it in full, or as a formula",
        () => "Mend f or exact, or leave f out to derive it",
    };
    let (size, at) = (number(residual, 2), place(equation, x[n], 3));
    let sentence = format!(
        "`exact` does not satisfy the equation: it is off by {size} at x = {at}, which is {} of the largest term. {remedy}.",
        number(share, 2)
    );
    Mismatch { share, sentence }
}

fn at_an_end(equation: &Equation, grid: &Grid, side: usize) -> Option<Mismatch> {
    let (End { of_u, of_ux, value, .. }, interval) = (equation.ends[side], equation.interval());
    let term = |factor: Exact, k: usize| {
        let limit = || {
            one_sided(&equation.compile(&grid.exprs[k..=k]), interval[side], (interval[1 - side] - interval[side]).hi)
        };
        if factor == Exact::ZERO { Some(factor) } else { limit().map(|limit| factor * limit) }
    };
    let name = Formula::ENDS[side].name();
    let Some((first, second)) = term(of_u, 4).zip(term(of_ux, 5)) else {
        let sentence = format!("`exact` does not satisfy the {name} end condition: it is not finite there.");
        return Some(Mismatch { share: f64::INFINITY, sentence });
    };
    let [u, ux] = [4, 5].map(|k| largest(&grid.values[k]));
    let scale = (of_u.size() * u + of_ux.size() * ux.max(u / equation.length())).max(value.size());
    let miss = (first + second - value).size();
    let remedy = match () {
        () if (first - second - value).size() < 1e-3 * miss => {
            "u' is d/dx at both ends, not the outward derivative: check its sign"
        }
        () if miss < 1e-2 * scale => "A value rounded to a few digits makes a false floor: give it as a formula",
        () => "Mend the condition, or leave out its `=` to take the value from exact",
    };
    let [found, asked] = [first + second, value]
        .map(|z| complex(approximate(z), 4 + libm::log10(scale / miss).clamp(0.0, 13.0) as usize));
    let sentence = format!(
        "`exact` does not satisfy the {name} end condition: it gives {found}, not {asked}, so it is off by {}. {remedy}.",
        number(miss, 2)
    );
    (miss > 0.0).then_some(Mismatch { share: miss / scale, sentence })
}

/// A solution is continuous, and so is its flux d u'.
fn across_switches(equation: &Equation, grid: &Grid, switches: &[Dd], control: &Control) -> Result<Option<Mismatch>> {
    let [d, u, ux] = [0, 4, 5].map(|k| equation.compile(&grid.exprs[k..=k]));
    let fluxes: Vec<_> = grid.values[0].iter().zip(&grid.values[5]).map(|(d, ux)| d * ux).collect();
    let mut worst: Option<Mismatch> = None;
    for &x in switches {
        control.check()?;
        let flux = limits(equation, &d, x).zip(limits(equation, &ux, x)).map(|(d, ux)| [d[0] * ux[0], d[1] * ux[1]]);
        for (name, sides, scale) in
            [("u", limits(equation, &u, x), largest(&grid.values[4])), ("the flux d u'", flux, largest(&fluxes))]
        {
            let jump = sides.map_or(0.0, |[left, right]| (left - right).size());
            if jump > scale * worst.as_ref().map_or(0.0, |worst| worst.share) {
                let (size, at) = (number(jump, 2), place(equation, x, 6));
                let sentence = format!(
                    "`exact` does not satisfy the equation: {name} jumps by {size} at x = {at}, and must be continuous."
                );
                worst = Some(Mismatch { share: jump / scale, sentence });
            }
        }
    }
    Ok(worst)
}
