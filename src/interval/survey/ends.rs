//! Ends at which d vanishes. There the equation, and not the user, decides what kind of condition can hold.

use crate::expr::limit;
use crate::finding::{Finding, Place};
use crate::problem::{End, Equation};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, real};

/// Powers of the distance are read off at this share of the interval, and told apart if they differ by this much.
const NEAR: f64 = 1e-15;
const POWER_NOISE: f64 = 1e-3;
/// Two conditions are the same if their coefficients are in proportion to this share.
const SAME: f64 = 1e-12;

/// `is_solved` says that an exact solution meets both conditions.
pub fn degenerate(equation: &Equation, is_solved: bool) -> Vec<Finding> {
    let finding = |side: usize| {
        let (end, interval) = (equation.ends[side], equation.interval());
        let (x, reach) = (interval[side], (interval[1 - side] - interval[side]).hi);
        if limit(&equation.compile(&[equation.d]), x, reach)? != ComplexDd::ZERO {
            return None;
        }
        // At a distance s, a solution without f has a slope of s^-slope_power and a flux of s^-flux_power.
        let step = Dd::from(NEAR * reach);
        let values = equation.compile(&[equation.d, equation.drift, equation.b]).at(x + step);
        let [slope_power, flux_power] = [1, 2].map(|k| (values[k] * step).over(values[0]).re.hi);
        let at = Place::new(equation, x);
        if slope_power < 1.0 - POWER_NOISE {
            // Every solution is finite, so a value picks one. A flux that vanishes for all of them does not.
            return (end.of_ux != ComplexDd::ZERO && flux_power < -POWER_NOISE).then_some(Finding::NeedsValue { at });
        }
        let natural = if is_solved { None } else { contradicted(equation, end, x, reach) };
        natural.map(|natural| Finding::DegenerateEnd { at, natural })
    };
    (0..2).filter_map(finding).collect()
}

/// Where only one solution stays finite, the equation itself is its end condition. Returns that, if another is given.
fn contradicted(equation: &Equation, end: End, x: Dd, reach: f64) -> Option<End> {
    let at_end = |expr| limit(&equation.compile(&[expr]), x, reach);
    let natural = End { of_u: at_end(equation.r)?, of_ux: at_end(equation.drift)?, value: at_end(equation.f)?, ..end };
    // Where d and its slope both vanish, as for x², u' = 0 is the usual condition and the equation may say nothing.
    if natural.of_u == ComplexDd::ZERO && natural.of_ux == ComplexDd::ZERO {
        return (end.of_ux == ComplexDd::ZERO).then_some(End { of_ux: real(1.0), value: ComplexDd::ZERO, ..natural });
    }
    let [given, own] = [end, natural].map(|end| [end.of_u, end.of_ux, end.value]);
    let in_proportion = |(m, n): (usize, usize)| {
        let (first, second) = (given[m] * own[n], given[n] * own[m]);
        (first - second).size() <= SAME * (first.size() + second.size())
    };
    (![(0, 1), (0, 2), (1, 2)].into_iter().all(in_proportion)).then_some(natural)
}
