//! Gauss and Gauss-Lobatto points on the reference cell (0, 1).
//!
//! The points are roots of a Legendre polynomial or of its derivative, and are found by Newton's method in
//! double-double. Lower precisions round them once.

use std::f64::consts::PI;

use crate::scalar::{Dd, Ring};

/// From the guesses that are used here, this many steps of Newton's method reach every digit.
const NEWTON_STEPS: usize = 7;

/// A quadrature rule on (0, 1): `∫ f ≈ Σ weights[k] f(points[k])`. The points ascend.
#[derive(Clone, Debug)]
pub struct Rule {
    pub points: Vec<Dd>,
    pub weights: Vec<Dd>,
}

impl Rule {
    /// The Gauss rule of n points, which is exact up to degree 2n - 1.
    ///
    /// Its points are the roots x of P_n, mapped to (0, 1), and its weights are `1 / ((1 - x²) P_n'(x)²)`.
    pub fn gauss(n: usize) -> Self {
        let newton_step = |x: Dd| {
            let (value, slope) = legendre(n, x);
            value / slope
        };

        let mut rule = Self { points: Vec::with_capacity(n), weights: Vec::with_capacity(n) };
        for k in 0..n {
            // This is the usual asymptotic estimate of the root k of P_n.
            let guess = -libm::cos(PI * (k as f64 + 0.75) / (n as f64 + 0.5));
            let x = root(guess, newton_step);
            let (_, slope) = legendre(n, x);
            rule.points.push(to_unit_interval(x));
            rule.weights.push(Dd::ONE / (one_minus_square(x) * slope * slope));
        }
        rule
    }
}

/// The p + 1 Gauss-Lobatto points: the two ends, and the roots of P_p' between them.
pub fn lobatto_points(p: usize) -> Vec<Dd> {
    // Newton's method is applied to (1 - x²) P', whose derivative is -p (p + 1) P by Legendre's equation.
    let newton_step = |x: Dd| {
        let (value, slope) = legendre(p, x);
        ((x * x - Dd::ONE) * slope / value).divided((p * (p + 1)) as f64)
    };

    let mut points = vec![Dd::ZERO];
    for k in 1..p {
        // This guess lies halfway, in angle, between the estimates of two consecutive roots of P_p.
        let guess = -libm::cos(PI * (k as f64 + 0.25) / (p as f64 + 0.5));
        points.push(to_unit_interval(root(guess, newton_step)));
    }
    points.push(Dd::ONE);
    points
}

/// The Legendre polynomial P_n and its derivative, at a point inside (-1, 1).
///
/// They follow from `(k + 1) P_{k+1} = (2k + 1) x P_k - k P_{k-1}` and `(1 - x²) P_n' = n (P_{n-1} - x P_n)`.
pub fn legendre(n: usize, x: Dd) -> (Dd, Dd) {
    let mut previous = Dd::ZERO;
    let mut value = Dd::ONE;
    for k in 0..n {
        let k = k as f64;
        let next = (x * value * Dd::from(2.0 * k + 1.0) - previous * Dd::from(k)).divided(k + 1.0);
        previous = value;
        value = next;
    }
    let slope = (previous - x * value) * Dd::from(n as f64) / one_minus_square(x);
    (value, slope)
}

/// `1 - x²`, without cancellation near ±1.
fn one_minus_square(x: Dd) -> Dd {
    (Dd::ONE - x) * (Dd::ONE + x)
}

/// The root of a function f near `guess`, where `newton_step` gives f / f'.
fn root(guess: f64, newton_step: impl Fn(Dd) -> Dd) -> Dd {
    let mut x = Dd::from(guess);
    for _ in 0..NEWTON_STEPS {
        x = x - newton_step(x);
    }
    x
}

/// Maps (-1, 1) to (0, 1).
fn to_unit_interval(x: Dd) -> Dd {
    (Dd::ONE + x).scaled(0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_rules_integrate_monomials_to_thirty_digits() {
        for n in 1..=23 {
            let rule = Rule::gauss(n);
            let mut terms = rule.weights.clone();
            for power in 0..2 * n {
                let integral = terms.iter().fold(Dd::ZERO, |sum, &term| sum + term);
                assert!((integral - Dd::ONE.divided(power as f64 + 1.0)).hi.abs() < 1e-30, "n = {n}, x^{power}");
                for (term, &x) in terms.iter_mut().zip(&rule.points) {
                    *term = *term * x;
                }
            }
        }
    }

    #[test]
    fn lobatto_points_match_their_closed_form_and_interlace_with_gauss() {
        let expected = to_unit_interval(Dd::from(3.0).divided(7.0).sqrt());
        assert!((lobatto_points(4)[3] - expected).hi.abs() < 1e-31);
        for p in 1..=20 {
            let lobatto = lobatto_points(p);
            let gauss = Rule::gauss(p).points;
            assert!((0..p).all(|k| lobatto[k] < gauss[k] && gauss[k] < lobatto[k + 1]), "p = {p}");
            assert!((0..=p).all(|k| (lobatto[k] + lobatto[p - k] - Dd::ONE).hi.abs() < 1e-31), "p = {p}");
        }
    }
}
