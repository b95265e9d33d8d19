//! The model of the error floor in the paper of Liu et al.
//!
//! The floor E_min is the lowest error that any mesh reaches, and N_opt is the number N of DoFs of that mesh. The
//! truncation error E_T comes from the first mesh that converges, and the round-off E_R comes from constants.
//!
//! The mesh is refined until the observed order reaches the share c_r of the expected order. That mesh gives α_T in
//! `E_T = α_T N^-β_T`. The round-off `E_R = α_R N^β_R` is not measured: α_R is a published constant, and β_R is that of
//! a direct solver. The sum of the two has its minimum at
//!
//! ```text
//! N_opt = (α_T β_T / (α_R β_R))^(1 / (β_T + β_R)),    E_min = E_T(N_opt) + E_R(N_opt).
//! ```

use super::curve::Curve;
use super::floor::{floor, has_stalled};
use super::forecast::{ErrorModel, Forecast, Status};
use super::order::reduced_order;
use super::phase::{Phase, phases};
use super::power_law::PowerLaw;

/// The paper's constants for one curve.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// The factor α_R of the round-off, in the unit of the curve's errors.
    pub alpha_r: f64,
    /// The share of the expected order that counts as converging.
    pub c_r: f64,
}

/// What the paper's loop of refinement makes of the samples so far.
#[derive(Debug)]
pub enum Step {
    Done(Forecast),
    /// Round-off arrived before the order did. The paper then predicts nothing, but [`from_coarse_meshes`] finds the
    /// floor.
    PastTheFloor,
    /// A finer mesh is needed. A caller that cannot refine takes [`without_order`].
    Refine,
}

/// One turn of the paper's loop, which looks at the finest sample.
pub fn step(curve: &Curve, constants: Constants) -> Step {
    if curve.last().samples_the_data() {
        let round_off = round_off_law(curve, constants);
        if let Some((order, status)) = converged_order(curve, constants, round_off) {
            return Step::Done(optimum(curve, order, round_off, status));
        }
        if has_met_round_off(curve, round_off) {
            return Step::PastTheFloor;
        }
    }
    if has_stalled(curve) { Step::Done(without_order(curve, constants)) } else { Step::Refine }
}

/// The forecast for a curve that never showed an order.
pub fn without_order(curve: &Curve, constants: Constants) -> Forecast {
    let model = ErrorModel::new(curve, None, Some(round_off_law(curve, constants)));
    Forecast::without_floor(Status::NotConverging, model)
}

/// The observed floor as a forecast. The curve must start from the coarsest mesh.
pub fn from_coarse_meshes(curve: &Curve, constants: Constants) -> Forecast {
    let first_row = 0;
    let floor = floor(curve, first_row);
    Forecast {
        status: if curve.lies_in_the_space() { Status::Exact } else { Status::RoundOffFirst },
        e_min: floor.map(|floor| floor.error),
        range: None,
        n_opt: floor.map(|floor| floor.dofs as f64),
        model: ErrorModel::new(curve, None, Some(round_off_law(curve, constants))),
    }
}

/// The law `E_R = α_R N^β_R`, which has the value α_R at N = 1.
fn round_off_law(curve: &Curve, constants: Constants) -> PowerLaw {
    PowerLaw { dofs: 1.0, error: constants.alpha_r, beta: curve.theory.slope(curve.theory.direct_round_off_growth) }
}

/// The order to extrapolate with, if the finest error converges and still lies above the round-off.
///
/// This is the expected order once the observed order reaches its share c_r. It is the observed order if that has
/// settled lower.
fn converged_order(curve: &Curve, constants: Constants, round_off: PowerLaw) -> Option<(f64, Status)> {
    let last = curve.last();
    let expected = curve.theory.order;
    let orders = curve.orders();
    let [.., Some(observed)] = orders[..] else { return None };

    let is_above_round_off = last.error > round_off.at(last.dofs as f64);
    if is_above_round_off && observed >= constants.c_r * expected {
        Some((expected, Status::Predicted))
    } else if is_above_round_off && last.is_resolved() && reduced_order(&orders, expected).is_some() {
        Some((observed, Status::ReducedOrder))
    } else {
        None
    }
}

/// Whether the finest error is round-off, by the paper's law or by the phases of the last two rows.
///
/// Without the phases, round-off above the paper's law would keep the loop going up to the largest mesh.
fn has_met_round_off(curve: &Curve, round_off: PowerLaw) -> bool {
    let last = curve.last();
    let is_below_the_law = last.error <= round_off.at(last.dofs as f64);
    let ends_in_round_off = matches!(phases(curve)[..], [_, .., Phase::RoundOff, Phase::RoundOff]);
    curve.samples.len() > 1 && (is_below_the_law || ends_in_round_off)
}

/// The minimum of `E_T + E_R`, where E_T falls at `order` from the finest sample.
fn optimum(curve: &Curve, order: f64, round_off: PowerLaw, status: Status) -> Forecast {
    let dofs = curve.last().dofs as f64;
    let error = curve.last().error;
    let beta_t = curve.theory.slope(order);
    let beta_r = round_off.beta;
    let truncation = PowerLaw { dofs, error, beta: -beta_t };

    // The formula for N_opt is taken relative to the finest sample, because α_T can overflow.
    let ratio = error * beta_t / (round_off.at(dofs) * beta_r);
    let n_opt = dofs * libm::pow(ratio, 1.0 / (beta_t + beta_r));
    Forecast {
        status,
        e_min: Some(truncation.at(n_opt) + round_off.at(n_opt)),
        range: None,
        n_opt: Some(n_opt),
        model: ErrorModel::new(curve, Some(truncation), Some(round_off)),
    }
}
