//! Observed orders of convergence, and when a run of them can be believed.
//!
//! If the error is `C h^p`, two meshes give `p = log(e1 / e2) / log(h1 / h2)`. On coarse meshes this observed order
//! wanders. The rules here say when it has arrived at the expected order, when it has become steady, and when it has
//! settled below the expected order, as it does for a singular solution.
//!
//! A list of orders has one entry for each mesh, from coarse to fine. An entry is `None` where there is no order, as on
//! the first mesh.

/// An observed order counts as the expected order if it lies within this share of it.
const NEAR_SHARE: f64 = 0.1;
/// An observed order also counts as the expected order within this distance, so that low orders are not held to a
/// finer standard than coarse meshes can meet.
const NEAR_DISTANCE: f64 = 0.15;
/// Below this order a curve is level, meaning flat. Its order may then be steady, but the error does not converge.
pub const LEVEL_ORDER: f64 = 0.05;
/// The number of successive orders that [`is_steady`] compares.
const STEADY_ORDERS: usize = 3;
/// Successive orders are steady if they differ by at most `STEADY_DISTANCE + STEADY_SHARE · order`.
const STEADY_DISTANCE: f64 = 0.02;
/// The part of the allowance for steady orders that grows with the order.
const STEADY_SHARE: f64 = 0.01;
/// A steady order must lie more than this below the expected order to be called reduced.
const LEAST_DEFICIT: f64 = 0.08;
/// The *deficit* is the expected order less the last order. An order that has risen by this share of the deficit over
/// the last two meshes is on its way to the expected order.
const CLOSING_SHARE: f64 = 0.15;
/// A reduced order still stands if later orders sink to this share of it.
const SINKING_SHARE: f64 = 0.6;
/// A reduced order still stands if later orders rise above it by less than this.
const RISING_DISTANCE: f64 = 0.05;

/// The order between two meshes, if it is finite. The coarse mesh is `ratio` times as wide as the fine one.
pub fn observed_order(ratio: f64, coarse_error: f64, fine_error: f64) -> Option<f64> {
    let order = libm::log(coarse_error / fine_error) / libm::log(ratio);
    order.is_finite().then_some(order)
}

/// The factor `1 / (1 - 2^-order)` that turns the distance to the next finer solution into the true truncation error.
///
/// The mesh of half the width still has `2^-order` times the error, so the distance is `1 - 2^-order` times the error.
pub fn shortfall(order: f64) -> f64 {
    1.0 / (1.0 - libm::exp2(-order))
}

/// Whether an observed order counts as the expected one.
pub fn is_near(observed: f64, expected: f64) -> bool {
    (observed - expected).abs() <= (NEAR_SHARE * expected).max(NEAR_DISTANCE)
}

/// Whether the last three orders are positive and almost equal.
pub fn is_steady(orders: &[Option<f64>]) -> bool {
    let [.., Some(first), Some(second), Some(last)] = *orders else { return false };
    let change = (first - second).abs().max((second - last).abs());
    last > LEVEL_ORDER && change <= STEADY_DISTANCE + STEADY_SHARE * last
}

/// The latest order that was steady below the expected order, unless the orders have risen or sunk far since.
///
/// Some sinking is allowed, because quadrature of a singular right-hand side adds an error of a still lower order.
pub fn reduced_order(orders: &[Option<f64>], expected: f64) -> Option<f64> {
    for end in (STEADY_ORDERS..=orders.len()).rev() {
        let (earlier, later) = orders.split_at(end);
        let Some(reduced) = steady_order_below(earlier, expected) else { continue };

        let allowed = SINKING_SHARE * reduced..reduced + RISING_DISTANCE;
        if later.iter().all(|order| order.is_some_and(|order| allowed.contains(&order))) {
            return Some(reduced);
        }
    }
    None
}

/// The last order, if the last three are steady below the expected order and are not closing in on it.
fn steady_order_below(orders: &[Option<f64>], expected: f64) -> Option<f64> {
    let [.., Some(first), _, Some(last)] = *orders else { return None };
    let deficit = expected - last;
    let is_closing = last - first >= CLOSING_SHARE * deficit;
    (is_steady(orders) && deficit > LEAST_DEFICIT && !is_closing).then_some(last)
}
