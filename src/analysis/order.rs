//! Orders of convergence in h, and when a run of them can be believed.

/// An observed order counts as the expected one within this share of it...
const NEAR_SHARE: f64 = 0.1;
/// ...or within this much, so that low orders are not held to a finer standard than coarse meshes can meet.
const NEAR_DISTANCE: f64 = 0.15;
/// Below this order an error is level, and its steadiness is no convergence.
pub const LEVEL_ORDER: f64 = 0.05;
/// Successive orders are steady if they differ by this much, plus this share of the last.
const STEADY_DISTANCE: f64 = 0.02;
const STEADY_SHARE: f64 = 0.01;
/// A steady order closer than this to the expected one is not called reduced.
const LEAST_DEFICIT: f64 = 0.08;
/// An order that closed this share of its deficit in two levels is on its way to the expected one.
const CLOSING_SHARE: f64 = 0.15;
/// A reduced order still stands if later ones sink to this share of it, or rise by this much.
const SINKING_SHARE: f64 = 0.6;
const RISING_DISTANCE: f64 = 0.05;

/// The order between two meshes, the first of which is `ratio` times as wide.
pub fn observed_order(ratio: f64, coarse_error: f64, fine_error: f64) -> Option<f64> {
    Some(libm::log(coarse_error / fine_error) / libm::log(ratio)).filter(|order| order.is_finite())
}

/// The true truncation error over the distance to the mesh of half the width, which has an error of its own.
pub fn shortfall(order: f64) -> f64 {
    1.0 / (1.0 - libm::exp2(-order))
}

/// Whether an observed order is the expected one.
pub fn is_near(observed: f64, expected: f64) -> bool {
    (observed - expected).abs() <= (NEAR_SHARE * expected).max(NEAR_DISTANCE)
}

/// Whether the last three orders are positive and all but equal.
pub fn is_steady(orders: &[Option<f64>]) -> bool {
    let [.., Some(first), Some(second), Some(last)] = *orders else { return false };
    let change = (first - second).abs().max((second - last).abs());
    last > LEVEL_ORDER && change <= STEADY_DISTANCE + STEADY_SHARE * last
}

/// The order at which the error was last steady below the expected one, unless it has risen since.
///
/// It may sink since: quadrature of a singular f adds an error of a still lower order.
pub fn reduced_order(orders: &[Option<f64>], expected: f64) -> Option<f64> {
    (3..=orders.len()).rev().find_map(|end| {
        let [.., Some(first), _, Some(last)] = orders[..end] else { return None };
        let deficit = expected - last;
        let is_closing = last - first >= CLOSING_SHARE * deficit;
        let allowed = SINKING_SHARE * last..last + RISING_DISTANCE;
        let stays = orders[end..].iter().all(|later| later.is_some_and(|later| allowed.contains(&later)));
        (is_steady(&orders[..end]) && deficit > LEAST_DEFICIT && !is_closing && stays).then_some(last)
    })
}
