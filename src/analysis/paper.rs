//! The paper's model: the truncation law from the first mesh that converges, and the round-off law from constants.

use super::curve::Curve;
use super::floor::{floor, has_stalled};
use super::forecast::{ErrorModel, Forecast, Status};
use super::order::reduced_order;
use super::phase::{Phase, phases};
use super::power_law::PowerLaw;

#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// α_R, in the unit of the curve's errors.
    pub alpha_r: f64,
    /// The share of the expected order that counts as converging.
    pub c_r: f64,
}

/// What the paper's loop makes of the samples so far.
#[derive(Debug)]
pub enum Step {
    Done(Forecast),
    /// Round-off has arrived, and then the paper yields nothing. [`from_coarse_meshes`] does.
    PastTheFloor,
    Refine,
}

fn round_off(curve: &Curve, constants: Constants) -> PowerLaw {
    PowerLaw { dofs: 1.0, error: constants.alpha_r, beta: curve.theory.slope(curve.theory.direct_growth) }
}

/// One turn of the paper's loop. After [`Step::Refine`], a caller that cannot refine takes [`without_order`].
pub fn step(curve: &Curve, constants: Constants) -> Step {
    let (last, orders, expected) = (curve.last(), curve.orders(), curve.theory.order);
    let round_off = round_off(curve, constants);
    if last.sees_data() {
        if let Some(&Some(order)) = orders.last()
            && last.error > round_off.at(last.dofs as f64)
        {
            if order >= constants.c_r * expected {
                return Step::Done(optimum(curve, expected, round_off, Status::Predicted));
            }
            if last.is_resolved() && reduced_order(&orders, expected).is_some() {
                return Step::Done(optimum(curve, order, round_off, Status::ReducedOrder));
            }
        }
        // Round-off above the paper's line would otherwise keep the loop going to N_max.
        let is_noise = matches!(phases(curve)[..], [_, .., Phase::RoundOff, Phase::RoundOff]);
        if curve.samples.len() > 1 && (last.error <= round_off.at(last.dofs as f64) || is_noise) {
            return Step::PastTheFloor;
        }
    }
    if has_stalled(curve) { Step::Done(without_order(curve, constants)) } else { Step::Refine }
}

/// The minimum of `α_T N^-β_T + α_R N^β_R`, with α_T from the last sample.
fn optimum(curve: &Curve, order: f64, round_off: PowerLaw, status: Status) -> Forecast {
    let (dofs, error, beta_t) = (curve.last().dofs as f64, curve.last().error, curve.theory.slope(order));
    let truncation = PowerLaw { dofs, error, beta: -beta_t };
    let ratio = error * beta_t / (round_off.at(dofs) * round_off.beta);
    let n_opt = dofs * libm::pow(ratio, 1.0 / (beta_t + round_off.beta));
    Forecast {
        status,
        e_min: Some(truncation.at(n_opt) + round_off.at(n_opt)),
        range: None,
        n_opt: Some(n_opt),
        model: ErrorModel::new(curve, Some(truncation), Some(round_off)),
    }
}

pub fn without_order(curve: &Curve, constants: Constants) -> Forecast {
    Forecast::without_floor(Status::NotConverging, ErrorModel::new(curve, None, Some(round_off(curve, constants))))
}

/// The floor as it is seen on a curve that starts from the coarsest mesh.
pub fn from_coarse_meshes(curve: &Curve, constants: Constants) -> Forecast {
    let floor = floor(curve, 0);
    Forecast {
        status: if curve.lies_in_the_space() { Status::Exact } else { Status::RoundOffFirst },
        e_min: floor.map(|floor| floor.error),
        range: None,
        n_opt: floor.map(|floor| floor.dofs as f64),
        model: ErrorModel::new(curve, None, Some(round_off(curve, constants))),
    }
}
