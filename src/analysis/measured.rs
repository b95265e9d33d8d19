//! The measured model of the floor: both laws are fitted to coarse meshes whose errors were split.
//!
//! The factor α_R of the round-off depends on the problem, the degree and the solver, so this model measures it.
//!
//! 1. Meshes are solved and split until the order of the truncation error has settled, and then up to an eighth of the
//!    predicted N_opt.
//! 2. `E_T = α_T N^-β_T` goes on from the finest mesh at the settled order. `E_R = α_R N^β_R` is fitted to the
//!    round-off of the finest meshes.
//! 3. The ladder is continued with the errors `sqrt(E_T² + E_R²)`. N_opt is its best level, and E_min comes from
//!    simulating the scatter of round-off, as [`super::scatter`] describes.
//!
//! The floor E_min is the lowest error that any mesh reaches, at N_opt DoFs. E_T is the truncation error and E_R the
//! round-off, as functions of the DoFs N. An error is *split* if a second solve in higher precision has separated its
//! truncation error from its round-off. A *ladder* is a sequence of meshes, each with half the width of the one before,
//! and a *level* is one step of it. The data are *rough* if a coefficient or the right-hand side jumps or kinks inside
//! cells.

use super::curve::{Curve, Sample};
use super::floor::{Floor, floor, has_stalled};
use super::forecast::{ErrorModel, Forecast, Status};
use super::order::{is_near, is_steady, reduced_order};
use super::power_law::PowerLaw;
use super::scatter::{ScatteredLaw, UnsolvedMesh};

/// Once the order has settled, meshes are solved up to this share of N_opt.
const SHARE_OF_N_OPT: f64 = 1.0 / 8.0;
/// Meshes are solved up to this many DoFs at least. Below that, round-off is a handful of roundings and follows no law.
const LEAST_DOFS: f64 = 300.0;
/// A floor past this many DoFs is worth predicting before its order has settled.
const COSTLY_DOFS: f64 = 1e5;
/// The curve has turned once round-off exceeds the truncation error on one mesh, and by this factor on the next.
const TURNED_FACTOR: f64 = 10.0;
/// An order that is still settling may be off the expected order by this share.
const SETTLING_SHARE: f64 = 0.3;
/// With rough data two good orders in a row can be luck, so this many must agree.
const LASTING_ORDERS: usize = 4;
/// Where only the mean order is steady, it is fitted to this many of the finest meshes.
const MEAN_ORDER_LEVELS: usize = 8;
/// A mean order must exceed this to count as convergence.
const LEAST_MEAN_ORDER: f64 = 0.2;
/// Where an error can be low by accident, the truncation law goes through the highest of this many finest errors.
const ENVELOPE_LEVELS: usize = 6;
/// An order that no second mesh has confirmed is taken to exceed the expected order by this much at most.
const MAX_UNCONFIRMED_EXCESS: f64 = 1.0;
/// A ladder is continued for this many further levels at most.
const MAX_HALVINGS: i32 = 120;
/// A ladder is continued for about this many levels after truncation has become negligible. No luck makes a still
/// finer mesh the best.
const LEVELS_PAST_NEGLIGIBLE: f64 = 4.0;
/// The truncation error is negligible once it is down to this share of the round-off.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// N_opt is the first mesh to come within this factor of the lowest error, which matters where the floor is flat.
const AS_GOOD: f64 = 1.02;

/// What a further sample would cost, and what may be spent. Each count is the DoFs of the largest system to be solved.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The cost of the next sample.
    pub next: u64,
    /// The most that a sample may cost once the order has settled.
    pub settled: u64,
    /// The most that a sample may cost while the order has not settled.
    pub unsettled: u64,
    /// Whether no further mesh can be solved at all.
    pub is_spent: bool,
}

/// The forecast, or `None` if a finer mesh should be solved first.
pub fn forecast(curve: &Curve, budget: Budget) -> Option<Forecast> {
    let from_solved_meshes = |status: Status| ContinuedLadder::new(curve, None).forecast(status);
    let next_dofs = budget.next as f64;

    if curve.lies_in_the_space() {
        return Some(from_solved_meshes(Status::Exact));
    }

    // No law describes what stopping an iteration costs, so nothing is extrapolated past it.
    if curve.last().iteration_dominates {
        let is_repeated = matches!(&curve.samples[..], [.., before, _] if before.iteration_dominates);
        return (budget.is_spent || is_repeated).then(|| from_solved_meshes(Status::RoundOffFirst));
    }

    // With a settled order the floor can be predicted, but finer meshes still improve the law of the round-off.
    if let Some(SettledOrder { order, status }) = settled_order(curve, budget) {
        let ladder = ContinuedLadder::new(curve, truncation_law(curve, order, next_dofs));
        let wanted_dofs = (SHARE_OF_N_OPT * ladder.n_opt().unwrap_or(0.0)).clamp(LEAST_DOFS, budget.settled as f64);
        let has_enough = budget.is_spent || has_turned(curve) || next_dofs > wanted_dofs;
        return has_enough.then(|| ladder.forecast(status));
    }

    // Round-off has taken over before any order settled, so the floor lies among the solved meshes.
    if has_turned(curve) {
        return Some(from_solved_meshes(Status::RoundOffFirst));
    }

    if let Some(order) = unconfirmed_order(curve) {
        let ladder = ContinuedLadder::new(curve, truncation_law(curve, order, next_dofs));
        let is_costly_to_confirm = |n_opt: f64| n_opt > COSTLY_DOFS && next_dofs > SHARE_OF_N_OPT * n_opt;
        if ladder.n_opt().is_some_and(is_costly_to_confirm) {
            return Some(ladder.forecast(Status::Predicted));
        }
    }

    let gives_up = budget.is_spent || budget.next > budget.unsettled || has_stalled(curve);
    gives_up.then(|| Forecast::without_floor(Status::NotConverging, ErrorModel::new(curve, None, None)))
}

/// Whether two meshes can agree to the last digit and both be wrong, because they put a jump at the same vertex.
fn may_agree_by_accident(curve: &Curve) -> bool {
    curve.theory.roughness.is_some_and(|roughness| roughness.may_underestimate && roughness.highest_order.is_finite())
}

/// Whether round-off has overtaken the truncation error on the two finest of at least three meshes.
fn has_turned(curve: &Curve) -> bool {
    let [_, .., before, last] = &curve.samples[..] else { return false };
    let round_off_exceeds = |sample: &Sample, factor: f64| {
        let exceeds = sample.parts.is_some_and(|parts| parts.round_off > factor * parts.truncation);
        (sample.samples_the_data() && exceeds) || curve.is_exact(sample)
    };
    !may_agree_by_accident(curve) && round_off_exceeds(before, 1.0) && round_off_exceeds(last, TURNED_FACTOR)
}

/// The order at which the truncation error will go on falling.
struct SettledOrder {
    order: f64,
    /// The status of a forecast with this order, which says whether the order is reduced.
    status: Status,
}

/// The order that the curve has confirmed, lowered to the highest order that rough data allow.
fn settled_order(curve: &Curve, budget: Budget) -> Option<SettledOrder> {
    let confirmed = confirmed_order(curve, budget)?;
    let order = match curve.theory.roughness {
        Some(roughness) => confirmed.min(roughness.highest_order),
        None => confirmed,
    };
    let is_reduced = order < confirmed || order < curve.theory.order;
    let status = if is_reduced { Status::ReducedOrder } else { Status::Predicted };
    (order > 0.0).then_some(SettledOrder { order, status })
}

/// The order that several of the finest meshes agree on. It may be lower or higher than the expected order.
fn confirmed_order(curve: &Curve, budget: Budget) -> Option<f64> {
    let orders = curve.orders();
    let [.., Some(order_before), Some(order)] = orders[..] else { return None };
    let [.., third_last, second_last, _] = &curve.samples[..] else { return None };
    if !second_last.samples_the_data() {
        return None;
    }

    let expected = curve.theory.order;
    let is_resolved = third_last.is_resolved();
    let is_rough = curve.theory.roughness.is_some();
    let has_lasted = !is_rough || last_orders_agree(&orders, order);
    let is_as_expected = is_near(order, expected) && (order_before - expected).abs() <= SETTLING_SHARE * expected;
    let is_steady_below = is_resolved && reduced_order(&orders, expected).is_some();
    let is_steady_above = is_resolved && has_lasted && is_steady(&orders) && order > expected;
    let is_too_costly_to_wait = budget.next > budget.settled;

    if is_steady_below {
        Some(order)
    } else if has_lasted && is_as_expected {
        Some(expected)
    } else if is_steady_above {
        Some(order)
    } else if is_resolved && is_rough && is_too_costly_to_wait {
        mean_order(curve)
    } else {
        None
    }
}

/// Whether the last [`LASTING_ORDERS`] orders all lie near `order`.
fn last_orders_agree(orders: &[Option<f64>], order: f64) -> bool {
    let agrees = |other: &Option<f64>| other.is_some_and(|other| is_near(other, order));
    orders.len() > LASTING_ORDERS && orders.iter().rev().take(LASTING_ORDERS).all(agrees)
}

/// The order of the least-squares line through the finest truncation errors.
///
/// A jump between vertices falls differently in each mesh, so only this mean order is steady.
fn mean_order(curve: &Curve) -> Option<f64> {
    let inexact = curve.finest(MEAN_ORDER_LEVELS).iter().filter(|sample| !curve.is_exact(sample));
    let points = inexact.filter_map(|sample| Some((sample.dofs as f64, sample.parts?.truncation)));
    let order = curve.theory.order_of(-PowerLaw::fit(points)?.beta);
    (order > LEAST_MEAN_ORDER).then_some(order)
}

/// The order to go on with if the last order looks right, though no second mesh has confirmed it.
///
/// In 2D at high degree, the mesh that would confirm the order may cost as much as the mesh of the floor itself. One
/// good order must then do, provided that the data are smooth.
fn unconfirmed_order(curve: &Curve) -> Option<f64> {
    let theory = &curve.theory;
    let [.., second_last, _] = &curve.samples[..] else { return None };
    let [.., Some(order_before), Some(order)] = curve.orders()[..] else { return None };
    if theory.dimension <= 1 || theory.roughness.is_some() || !second_last.is_resolved() {
        return None;
    }

    let expected = theory.order;
    let is_rising = order > order_before && !is_near(order_before, order);
    let is_arriving = is_rising && order >= (1.0 - SETTLING_SHARE) * expected;
    let is_good = is_arriving || is_near(order, expected) || order > expected;
    is_good.then(|| order.clamp(expected, expected + MAX_UNCONFIRMED_EXCESS))
}

/// The law of this order through the finest truncation error, or `None` if that error was not split.
///
/// Where errors can be low by accident, the law goes through whichever recent error puts it highest at `next_dofs`.
fn truncation_law(curve: &Curve, order: f64, next_dofs: f64) -> Option<PowerLaw> {
    let beta = -curve.theory.slope(order);
    let through = |sample: &Sample| Some(PowerLaw { dofs: sample.dofs as f64, error: sample.parts?.truncation, beta });

    let levels = if curve.theory.may_underestimate() { ENVELOPE_LEVELS } else { 1 };
    let candidates = curve.finest(levels).iter().filter_map(through);
    candidates.max_by(|a, b| a.at(next_dofs).total_cmp(&b.at(next_dofs)))
}

/// A whole ladder: the solved meshes with the errors that they had, and finer meshes with the errors that the laws
/// predict.
struct ContinuedLadder<'a> {
    curve: &'a Curve,
    truncation: Option<PowerLaw>,
    round_off: ScatteredLaw,
    /// The lowest error among the solved meshes, unless it may be low by accident.
    best_solved: Option<Floor>,
    /// The meshes beyond the solved ones. There are none without a truncation law.
    finer: Vec<UnsolvedMesh>,
}

impl<'a> ContinuedLadder<'a> {
    fn new(curve: &'a Curve, truncation: Option<PowerLaw>) -> Self {
        let best_solved = if truncation.is_some() && may_agree_by_accident(curve) {
            None
        } else {
            let rows_before_the_ladder = curve.samples.partition_point(|sample| sample.h > curve.theory.first_h);
            floor(curve, rows_before_the_ladder.min(curve.samples.len() - 1))
        };
        let round_off = ScatteredLaw::of_curve(curve);
        let finer = match truncation {
            Some(truncation) => finer_meshes(curve, truncation, round_off.law),
            None => Vec::new(),
        };
        Self { curve, truncation, round_off, best_solved, finer }
    }

    /// The DoFs of the coarsest mesh that is as good as the best, if round-off keeps exactly to its law.
    fn n_opt(&self) -> Option<f64> {
        let solved = self.best_solved.map(|best| (best.dofs as f64, best.error));
        let finer = self.finer.iter().map(|&mesh| (mesh.dofs, self.round_off.typical_error(mesh)));
        let meshes: Vec<(f64, f64)> = solved.into_iter().chain(finer).collect();

        let lowest = meshes.iter().map(|&(_, error)| error).fold(f64::INFINITY, f64::min);
        let (dofs, _) = meshes.into_iter().find(|&(_, error)| error <= AS_GOOD * lowest)?;
        Some(dofs)
    }

    fn forecast(&self, status: Status) -> Forecast {
        let lowest_solved = self.best_solved.map_or(f64::INFINITY, |best| best.error);
        let floors = self.round_off.simulate(&self.finer, lowest_solved);
        let has_floor = floors.median.is_finite();

        // A split counts an iteration's error as round-off, which then follows no law.
        let has_iteration_error = self.curve.samples.iter().any(|sample| sample.iteration_dominates);
        let round_off = if has_iteration_error { None } else { Some(self.round_off.law) };
        Forecast {
            status,
            e_min: has_floor.then_some(floors.median),
            range: has_floor.then_some(floors.range),
            n_opt: self.n_opt(),
            model: ErrorModel::new(self.curve, self.truncation, round_off),
        }
    }
}

/// The meshes that follow the finest sample by halving, for as long as one of them could still be the best.
fn finer_meshes(curve: &Curve, truncation: PowerLaw, round_off: PowerLaw) -> Vec<UnsolvedMesh> {
    let theory = &curve.theory;
    // Each level multiplies the DoFs by about 2^D.
    let growth_past_negligible = libm::exp2(LEVELS_PAST_NEGLIGIBLE * f64::from(theory.dimension));

    let mut meshes = Vec::new();
    for halvings in 1..=MAX_HALVINGS {
        let dofs = theory.dofs_after(curve.last().dofs as f64, halvings);
        let earlier_dofs = dofs / growth_past_negligible;
        let could_be_best = truncation.at(earlier_dofs) > NEGLIGIBLE_SHARE * round_off.at(earlier_dofs);
        if !could_be_best {
            break;
        }
        meshes.push(UnsolvedMesh { dofs, other_error: libm::hypot(truncation.at(dofs), theory.measuring_noise) });
    }
    meshes
}
