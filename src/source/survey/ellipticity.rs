//! Checks that the d of `div(d grad u) + b·grad u + r u = f` is definite, so that the equation is elliptic and of
//! second order.
//!
//! A real d must be positive definite throughout, or negative definite throughout. Otherwise the problem may have no
//! solution or many, although every mesh gives one. No such rule holds for a complex d.

use super::model::Model;
use super::samples::{Datum, Samples};
use crate::finding::Place;
use crate::scalar::Scalar;
use crate::support::error::Result;

/// A matrix d counts as singular if its determinant is below this share of the product of its diagonal.
const SINGULAR_SHARE: f64 = 1e-12;

/// What d is like at one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definiteness {
    Positive,
    Negative,
    /// A real matrix that is singular, or has eigenvalues of both signs.
    Indefinite,
    Zero,
    Complex,
}

impl Definiteness {
    /// The definiteness of d at the sample point with the index `n`.
    pub fn at(samples: &Samples, n: usize) -> Self {
        let data = &samples.values;
        if data.d.iter().all(|entry| entry[n].size() == 0.0) {
            return Self::Zero;
        }
        if data.d.iter().any(|entry| entry[n].im != 0.0) {
            return Self::Complex;
        }
        match sign_of_real_part(samples, n) {
            Some(sign) if sign > 0.0 => Self::Positive,
            Some(_) => Self::Negative,
            None => Self::Indefinite,
        }
    }
}

/// 1 if the real part of d is positive definite at a sample point, -1 if it is negative definite, and `None` if it is
/// neither.
pub fn sign_of_real_part(samples: &Samples, n: usize) -> Option<f64> {
    let entry = |row: usize, column: usize| samples.values.d_entry(row, column)[n].re;
    let first = entry(0, 0);
    let is_definite = if samples.values.dimension() == 1 {
        first != 0.0
    } else {
        let second = entry(1, 1);
        let off_diagonal = entry(0, 1).midpoint(entry(1, 0));
        // The symmetric part has a positive determinant. Quotients stand in for products, which could overflow.
        first / second > 0.0 && (off_diagonal / first) * (off_diagonal / second) < 1.0 - SINGULAR_SHARE
    };
    is_definite.then_some(first.signum())
}

/// Refuses a d that is zero on a stretch or definite nowhere, and otherwise returns the first place where d changes its
/// sign or is indefinite.
pub fn check(model: &Model<'_>) -> Result<Option<Place>> {
    let samples = model.samples;
    let kinds: Vec<Definiteness> = (0..samples.points.len()).map(|n| Definiteness::at(samples, n)).collect();
    let place = |n: usize| model.place_of_point(samples.points[n]);

    if let Some(first) = kinds.array_windows().position(|&pair| pair == [Definiteness::Zero; 2]) {
        let extent = if samples.is_zero(Datum::D) {
            "throughout".into()
        } else {
            format!("on a stretch from {:.3}", place(first))
        };
        let message =
            format!("d is zero {extent}, so the equation is not of second order; give d a small value instead");
        return Err(model.error_in(Datum::D, message));
    }
    if kinds.iter().all(|&kind| kind == Definiteness::Indefinite) {
        let message = "this equation is not elliptic, as those of waves and of heat in time are not: d must be \
            definite, so u_xx and u_yy must both appear, and with one sign";
        return Err(model.error_in(Datum::D, message.into()));
    }

    let changes_at = |n: usize| kinds[n] == Definiteness::Indefinite || n > 0 && is_sign_change(kinds[n - 1], kinds[n]);
    Ok((0..kinds.len()).find(|&n| changes_at(n)).map(place))
}

/// Whether a real d is negative at just one of two neighbouring points.
fn is_sign_change(before: Definiteness, after: Definiteness) -> bool {
    let is_real = before != Definiteness::Complex && after != Definiteness::Complex;
    is_real && (before == Definiteness::Negative) != (after == Definiteness::Negative)
}
