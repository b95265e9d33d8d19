//! Richardson extrapolation of a quantity to h = 0, with the grid convergence index of Celik et al. (2008).
//!
//! Let f1, f2 and f3 be the values on the fine, medium and coarse grid, and let `r21 = h2 / h1` and `r32 = h3 / h2`.
//! If `f(h) = f(0) + C h^p`, then the order p, the limit and its uncertainty follow from
//!
//! ```text
//! (f3 - f2) / (f2 - f1) = (r32^p - 1) / (1 - r21^-p),
//! f(0) = f1 - (f2 - f1) / (r21^p - 1),
//! uncertainty = F |f1 - f(0)|,    GCI = uncertainty / |f1|,
//! ```
//!
//! where F is a factor of safety. Three values can fit this model by accident, so their order is checked against the
//! expected order, and against the order that was observed one grid earlier.

use super::order::{LEVEL_ORDER, is_near};
use super::tabulated::Tabulated;

/// The factor of safety for an order that was observed on three grids.
const SAFETY: f64 = 1.25;
/// The factor of safety for two grids, whose order can only be assumed.
const SAFETY_ON_TWO_GRIDS: f64 = 3.0;
/// Two printed values count as equal if they differ by at most this many times their rounding.
const SIGNIFICANT_ROUNDINGS: f64 = 2.0;
/// Two values can be almost equal by accident, which gives a high order and a tiny index. With no other order to
/// compare with, an order above this is taken for such an accident.
const PLAUSIBLE_ORDER: f64 = 6.5;
/// An order above this multiple of the expected or the previous order is taken for an accident, unless one of those
/// two confirms it.
const PLAUSIBLE_MULTIPLE: f64 = 1.75;
/// The order is searched for between minus and plus this.
const LARGEST_ORDER: f64 = 60.0;
/// The number of times that the search for the order halves its interval.
const BISECTIONS: usize = 60;

/// The limit of a quantity as h goes to 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extrapolation {
    /// The estimate of the limit.
    pub value: f64,
    /// The order of the extrapolation, or `None` if the values have settled to their last digit.
    pub order: Option<f64>,
    /// The half-width of the band around the finest value that should hold the limit.
    pub uncertainty: f64,
    /// The grid convergence index: `uncertainty` divided by the size of the finest value, unless that is zero.
    pub gci: Option<f64>,
    pub support: Support,
}

/// What speaks for the order of an extrapolation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Support {
    /// The expected order, or the order one grid earlier, is the same.
    Confirmed,
    /// There is no other order to compare with, as when there are only three rows.
    Unconfirmed,
    /// The expected order, or else the order one grid earlier, has this other value.
    Contradicted(f64),
    /// There are only two rows, so the expected order was taken.
    Assumed,
}

/// Why there is no extrapolation. The *spread* is the largest of the three finest values less the smallest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoLimit {
    TooFewRows,
    /// The three finest values go up and down. The number is their spread.
    Oscillates(f64),
    /// The steps between the three finest values do not shrink.
    Diverges,
    /// The two finest values agree better than is plausible.
    TooGood {
        /// The order that their agreement implies.
        order: f64,
        spread: f64,
    },
}

/// The observed order of three rows, or `None` unless their values move one way.
///
/// The order is negative if the steps grow. Celik's equation takes an absolute value, which hides that, so the equation
/// is solved here with its sign.
pub fn order_of([coarse, medium, fine]: [Tabulated; 3]) -> Option<f64> {
    let step_ratio = (coarse.value - medium.value) / (medium.value - fine.value);
    let is_monotone = step_ratio > 0.0 && step_ratio.is_finite();
    if !is_monotone || are_equal_in_print(medium, fine) {
        return None;
    }

    let ln_r21 = libm::log(medium.h / fine.h);
    let ln_r32 = libm::log(coarse.h / medium.h);
    if (ln_r21 - ln_r32).abs() < f64::EPSILON {
        // With one refinement ratio r, the ratio of the steps is r^p.
        return Some(libm::log(step_ratio) / ln_r21);
    }

    // This is (r32^p - 1) / (1 - r21^-p), with its limit at p = 0. It rises with p, so bisection finds the order.
    let step_ratio_at =
        |p: f64| if p == 0.0 { ln_r32 / ln_r21 } else { -libm::expm1(p * ln_r32) / libm::expm1(-p * ln_r21) };
    let mut low = -LARGEST_ORDER;
    let mut high = LARGEST_ORDER;
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(low, high);
        if step_ratio_at(middle) < step_ratio {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(f64::midpoint(low, high))
}

/// Extrapolates from the finest rows. The rows must have finite values, and go from coarse to fine.
pub fn extrapolate(rows: &[Tabulated], expected: Option<f64>) -> Result<Extrapolation, NoLimit> {
    match (rows, expected) {
        (&[.., coarse, medium, fine], _) => {
            let previous = rows[..rows.len() - 1].last_chunk().copied().and_then(order_of);
            let grids = ThreeGrids { coarse, medium, fine, expected, previous };
            if are_equal_in_print(medium, fine) { grids.settled_limit() } else { grids.extrapolated_limit() }
        }
        (&[medium, fine], Some(order)) => Ok(Extrapolation::at_order(medium, fine, order, Support::Assumed)),
        _ => Err(NoLimit::TooFewRows),
    }
}

/// The largest difference between two values that the rounding of their printed digits could explain.
fn print_noise(a: Tabulated, b: Tabulated) -> f64 {
    SIGNIFICANT_ROUNDINGS * a.rounding.max(b.rounding)
}

fn are_equal_in_print(a: Tabulated, b: Tabulated) -> bool {
    (a.value - b.value).abs() <= print_noise(a, b)
}

/// The three finest rows, and the orders against which their observed order can be checked.
struct ThreeGrids {
    coarse: Tabulated,
    medium: Tabulated,
    fine: Tabulated,
    /// The order that the user expects.
    expected: Option<f64>,
    /// The observed order one grid earlier, which leaves out `fine`.
    previous: Option<f64>,
}

impl ThreeGrids {
    fn spread(&self) -> f64 {
        let highest = self.coarse.value.max(self.medium.value).max(self.fine.value);
        let lowest = self.coarse.value.min(self.medium.value).min(self.fine.value);
        highest - lowest
    }

    /// The order to compare with: the expected one, or else the previous one.
    fn other_order(&self) -> Option<f64> {
        self.expected.or(self.previous)
    }

    /// The limit of values whose finest two are equal in print.
    ///
    /// Such agreement is believable only if the step before was so small that a plausible order makes the last vanish.
    fn settled_limit(&self) -> Result<Extrapolation, NoLimit> {
        let Self { coarse, medium, fine, .. } = *self;
        let noise = print_noise(fine, medium);
        let step_before = (coarse.value - medium.value).abs();
        // The last step is at most 2 · noise: the printed difference, plus the rounding that could hide more of it.
        let implied_order = libm::log(step_before / (2.0 * noise)) / libm::log(coarse.h / medium.h);

        let highest_plausible = match self.other_order() {
            Some(other) if other > LEVEL_ORDER => PLAUSIBLE_MULTIPLE * other,
            _ => PLAUSIBLE_ORDER,
        };
        if implied_order > highest_plausible {
            return Err(NoLimit::TooGood { order: implied_order, spread: self.spread() });
        }

        let uncertainty = noise + (medium.value - fine.value).abs();
        let gci = convergence_index(uncertainty, fine);
        Ok(Extrapolation { value: fine.value, order: None, uncertainty, gci, support: Support::Confirmed })
    }

    /// The limit of values that are still moving, at their observed order.
    fn extrapolated_limit(&self) -> Result<Extrapolation, NoLimit> {
        let Self { coarse, medium, fine, expected, previous } = *self;
        let changes_direction = (coarse.value - medium.value) * (medium.value - fine.value) < 0.0;
        let order = match order_of([coarse, medium, fine]) {
            Some(order) if order > LEVEL_ORDER => order,
            None if changes_direction => return Err(NoLimit::Oscillates(self.spread())),
            _ => return Err(NoLimit::Diverges),
        };

        let is_confirmed = [previous, expected].into_iter().flatten().any(|other| is_near(order, other));
        let highest_plausible = match self.other_order() {
            Some(other) if other > LEVEL_ORDER => PLAUSIBLE_MULTIPLE * other.max(1.0),
            _ => PLAUSIBLE_ORDER,
        };
        if !is_confirmed && order > highest_plausible {
            return Err(NoLimit::TooGood { order, spread: self.spread() });
        }

        let support = match self.other_order() {
            _ if is_confirmed => Support::Confirmed,
            Some(other) => Support::Contradicted(other),
            None => Support::Unconfirmed,
        };
        Ok(Extrapolation::at_order(medium, fine, order, support))
    }
}

impl Extrapolation {
    /// Richardson's formula on the two finest grids. The uncertainty is at least the rounding of the finest value.
    fn at_order(medium: Tabulated, fine: Tabulated, order: f64, support: Support) -> Self {
        let fine_error = (medium.value - fine.value) / libm::expm1(order * libm::log(medium.h / fine.h));
        let safety = if support == Support::Assumed { SAFETY_ON_TWO_GRIDS } else { SAFETY };
        let uncertainty = (safety * fine_error.abs()).max(fine.rounding);
        let gci = convergence_index(uncertainty, fine);
        Self { value: fine.value - fine_error, order: Some(order), uncertainty, gci, support }
    }
}

fn convergence_index(uncertainty: f64, fine: Tabulated) -> Option<f64> {
    let gci = uncertainty / fine.value.abs();
    gci.is_finite().then_some(gci)
}
