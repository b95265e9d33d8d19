//! Tests of the phases, the floor and both models, on made-up curves in one, two and three dimensions.
//!
//! Each curve is made from a known truncation error and a known round-off, so its right answers are known too.

use super::measured::Budget;
use super::paper::{Constants, Step};
use super::scatter::SplitMix64;
use super::*;

const DIMENSIONS: [u32; 3] = [1, 2, 3];
/// The order that theory expects of every curve here.
const ORDER: f64 = 3.0;
/// The factor c of the round-off E_R = c / h². E_R meets E_T = h³ at h = 2^-10, where each is 2^-30.
const ROUND_OFF: f64 = 1.0 / (1u64 << 50) as f64;
/// The level at which E_T and E_R meet.
const FLOOR_LEVEL: i32 = 10;

fn theory(dimension: u32) -> Theory {
    Theory {
        dimension,
        order: ORDER,
        round_off_growth: 2.0,
        direct_round_off_growth: 2.0,
        amplification: 1.0,
        first_h: 0.5,
        dofs_without_cells: 1.0,
        split_noise: 1e-12,
        measuring_noise: 0.0,
        may_be_exact: false,
        may_stall: false,
        roughness: None,
    }
}

/// The DoFs of quadratic elements on 2^level cells in each direction.
fn dofs(level: i32, dimension: u32) -> u64 {
    ((2u64 << level) + 1).pow(dimension)
}

/// The curve of levels 1 to `last`, whose errors are split into these two functions of h.
fn split_curve(
    dimension: u32,
    last: i32,
    truncation: impl Fn(f64) -> f64,
    mut round_off: impl FnMut(f64) -> f64,
) -> Curve {
    let sample = |level: i32| {
        let h = 0.5f64.powi(level);
        let parts = Parts { truncation: truncation(h), round_off: round_off(h) };
        Sample {
            h,
            dofs: dofs(level, dimension),
            error: parts.truncation.hypot(parts.round_off),
            parts: Some(parts),
            ulp: 1e-16,
            resolution: Resolution::Resolved,
            iteration_dominates: false,
        }
    };
    Curve { theory: theory(dimension), samples: (1..=last).map(sample).collect() }
}

/// The curve whose two parts follow their laws exactly.
fn clean(dimension: u32, last: i32) -> Curve {
    split_curve(dimension, last, |h| h.powf(ORDER), |h| ROUND_OFF / (h * h))
}

fn unsplit(mut curve: Curve) -> Curve {
    for sample in &mut curve.samples {
        sample.parts = None;
    }
    curve
}

/// The forecast of the measured model when it may solve no further mesh.
fn measured_forecast(curve: &Curve) -> Forecast {
    let next = curve.theory.dofs_after(curve.last().dofs as f64, 1) as u64;
    measured::forecast(curve, Budget { next, settled: u64::MAX, unsettled: u64::MAX, is_spent: true }).unwrap()
}

/// The factor, of at least 1, by which two numbers differ.
fn miss(a: f64, b: f64) -> f64 {
    (a / b).max(b / a)
}

#[test]
fn a_power_law_is_recovered_and_zeros_are_ignored() {
    let law = PowerLaw::fit([(10.0, 3e-15), (100.0, 3e-13), (500.0, 0.0), (1000.0, 3e-11)]).unwrap();
    assert!((law.beta - 2.0).abs() < 1e-12 && (law.alpha() / 3e-17 - 1.0).abs() < 1e-10);
    assert_eq!(PowerLaw::fit([(10.0, 0.0)]), None);
}

#[test]
fn finer_meshes_are_counted_in_their_dimension() {
    for dimension in DIMENSIONS {
        let counted = theory(dimension).dofs_after(dofs(3, dimension) as f64, 4);
        assert!(miss(counted, dofs(7, dimension) as f64) < 1.0 + 1e-12, "{dimension}: {counted}");
    }
}

#[test]
fn a_clean_curve_has_its_order_phases_and_floor_with_or_without_splits() {
    for curve in DIMENSIONS.into_iter().flat_map(|dimension| [clean(dimension, 13), unsplit(clean(dimension, 13))]) {
        let dimension = curve.theory.dimension;
        assert!((1..7).all(|row| (curve.rate(row).unwrap() - ORDER).abs() < 1e-6));

        let phases = phases(&curve);
        assert!(phases[1..9].iter().all(|&phase| phase == Phase::Truncation), "{dimension}: {phases:?}");
        assert!(phases[10..].iter().all(|&phase| phase == Phase::RoundOff), "{dimension}: {phases:?}");

        let floor = floor(&curve, 0).unwrap();
        assert!(floor.reached && floor.dofs == dofs(FLOOR_LEVEL, dimension), "{floor:?}");
        assert!(miss(floor.error, 2f64.powf(-29.5)) < 1.0001);
        assert!((floor.beta_r.unwrap() - 2.0 / f64::from(dimension)).abs() < 0.01, "{floor:?}");
    }
}

#[test]
fn a_floor_is_not_reached_until_the_curve_has_risen() {
    for dimension in DIMENSIONS {
        for last in [9, 11] {
            assert!(!floor(&clean(dimension, last), 0).unwrap().reached);
        }
    }
}

#[test]
fn the_measured_model_finds_the_same_floor_in_every_dimension() {
    for dimension in DIMENSIONS {
        let Forecast { status, e_min, range, n_opt, model } = measured_forecast(&clean(dimension, 7));
        let expected = 2f64.powf(-29.5);
        let [low, high] = range.unwrap();
        assert_eq!(status, Status::Predicted);
        assert!(miss(e_min.unwrap(), expected) < 1.15 && low < expected && expected < high, "{dimension}: {e_min:?}");
        assert!(miss(n_opt.unwrap(), dofs(FLOOR_LEVEL, dimension) as f64) < 1.0001, "{dimension}: {n_opt:?}");
        assert_eq!((model.order, model.truncation.unwrap().beta), (Some(ORDER), -ORDER / f64::from(dimension)));
        assert!(miss(model.truncation_at(dofs(12, dimension) as f64), 2f64.powi(-36)) < 1.02);
    }
}

#[test]
fn the_measured_model_asks_for_meshes_up_to_an_eighth_of_n_opt() {
    // Halving the cells multiplies the DoFs by 2, 4 and 8, so an eighth is reached that much later.
    for (dimension, enough) in [(1, 7), (2, 8), (3, 8)] {
        let answers = |last: i32| {
            let budget =
                Budget { next: dofs(last + 1, dimension), settled: u64::MAX, unsettled: u64::MAX, is_spent: false };
            measured::forecast(&clean(dimension, last), budget).is_some()
        };
        assert_eq!((1..20).find(|&last| answers(last)), Some(enough), "{dimension}");
    }
}

#[test]
fn the_papers_model_gives_the_minimum_of_the_two_laws() {
    for dimension in DIMENSIONS {
        // N^(2/D) is 4/h² here. The minimum of h³ + c/h² is at h⁵ = 2c/3.
        let constants = Constants { alpha_r: ROUND_OFF / 4.0, c_r: 0.9 };
        let h = (2.0 * ROUND_OFF / 3.0).powf(0.2);
        assert!(matches!(paper::step(&unsplit(clean(dimension, 1)), constants), Step::Refine));
        let Step::Done(forecast) = paper::step(&unsplit(clean(dimension, 7)), constants) else { panic!() };
        assert!(miss(forecast.e_min.unwrap(), h.powi(3) + ROUND_OFF / (h * h)) < 1.01, "{forecast:?}");
        assert!(miss(forecast.n_opt.unwrap(), (2.0 / h).powi(dimension as i32)) < 1.02, "{forecast:?}");
        assert!(matches!(paper::step(&unsplit(clean(dimension, 13)), constants), Step::PastTheFloor));
    }
}

#[test]
fn wobbling_round_off_is_held_by_the_range_nine_times_in_ten() {
    for dimension in DIMENSIONS {
        let mut random = SplitMix64::default();
        let mut held = 0;
        for _ in 0..100 {
            let whole =
                split_curve(dimension, 15, |h| h.powf(ORDER), |h| ROUND_OFF / (h * h) * (0.6 * random.normal()).exp());
            let floor = floor(&whole, 0).unwrap();
            assert!(floor.reached && floor.dofs >= dofs(9, dimension) && floor.dofs <= dofs(12, dimension));

            let coarse = Curve { samples: whole.samples[..7].to_vec(), ..whole };
            let [low, high] = measured_forecast(&coarse).range.unwrap();
            if (low..high).contains(&floor.error) {
                held += 1;
            }
        }
        assert!(held >= 85, "{dimension}: {held}");
    }
}

#[test]
fn a_lucky_round_off_is_a_floor_but_a_lucky_coarse_mesh_is_none() {
    for dimension in DIMENSIONS {
        let lucky_at = |lucky: i32, h: f64| if h == 0.5f64.powi(lucky) { 1e-9 } else { 1.0 };
        let fine = split_curve(dimension, 15, |h| h.powf(ORDER), |h| lucky_at(12, h) * ROUND_OFF / (h * h));
        assert_eq!(floor(&fine, 0).map(|floor| (floor.dofs, floor.reached)), Some((dofs(12, dimension), true)));

        let coarse = |last| split_curve(dimension, last, |h| lucky_at(2, h) * h.powf(ORDER), |h| ROUND_OFF / (h * h));
        assert_eq!(floor(&coarse(13), 0).unwrap().dofs, dofs(FLOOR_LEVEL, dimension));
        let model = measured_forecast(&coarse(7)).model;
        assert!(model.truncation_at(dofs(2, dimension) as f64) > 1e-3);
    }
}

#[test]
fn a_plateau_above_round_off_is_a_stall_and_no_floor() {
    for dimension in DIMENSIONS {
        let mut curve = split_curve(dimension, 11, |h| h.powf(ORDER) + 1e-4, |h| ROUND_OFF / (h * h));
        assert!(!has_stalled(&curve), "without a possible cause, a plateau may be a layer that is not yet resolved");

        curve.theory.may_stall = true;
        assert!(has_stalled(&curve) && !floor(&curve, 0).unwrap().reached);
        assert!(!phases(&curve).contains(&Phase::RoundOff));
        let forecast = measured_forecast(&curve);
        assert_eq!((forecast.status, forecast.e_min), (Status::NotConverging, None));
    }
}

#[test]
fn nothing_is_predicted_from_pre_asymptotic_meshes() {
    for dimension in DIMENSIONS {
        // A layer of width 2^-6 keeps the error near 1 until the cells are that small.
        let layered = |last: i32| {
            let mut curve =
                split_curve(dimension, last, |h| 1.0 / (1.0 + (64.0 * h).powf(-ORDER)), |h| ROUND_OFF / (h * h));
            for sample in &mut curve.samples[..5] {
                sample.resolution = Resolution::SamplesData;
            }
            curve
        };
        assert!(phases(&layered(6)).iter().all(|&phase| phase == Phase::PreAsymptotic));
        assert_eq!(measured_forecast(&layered(6)).status, Status::NotConverging);
        let expected = floor(&layered(18), 0).unwrap();
        assert!(expected.reached && miss(measured_forecast(&layered(10)).e_min.unwrap(), expected.error) < 1.3);
    }
}

#[test]
fn a_small_error_on_a_blind_mesh_is_neither_round_off_nor_floor() {
    for dimension in DIMENSIONS {
        let mut curve =
            split_curve(dimension, 13, |h| if h > 0.1 { 1e-30 } else { h.powf(ORDER) }, |h| ROUND_OFF / (h * h));
        for sample in &mut curve.samples[..3] {
            sample.resolution = Resolution::MissesData;
        }
        assert_eq!(phases(&curve)[..3], [Phase::PreAsymptotic; 3]);
        assert_eq!(floor(&curve, 0).unwrap().dofs, dofs(FLOOR_LEVEL, dimension));
    }
}

#[test]
fn a_reduced_order_is_reported_in_h() {
    for dimension in DIMENSIONS {
        let curve = split_curve(dimension, 8, |h| h.powf(1.2), |h| ROUND_OFF / (h * h));
        assert!((reduced_order(&curve.orders(), ORDER).unwrap() - 1.2).abs() < 1e-9);
        let forecast = measured_forecast(&curve);
        assert_eq!(forecast.status, Status::ReducedOrder);
        assert!((forecast.model.order.unwrap() - 1.2).abs() < 1e-9);
        assert!((forecast.model.truncation.unwrap().beta + 1.2 / f64::from(dimension)).abs() < 1e-9);
    }
}

#[test]
fn a_solution_in_the_element_space_has_its_floor_on_the_coarsest_mesh() {
    for dimension in DIMENSIONS {
        let mut curve = split_curve(dimension, 3, |_| 1e-31, |h| ROUND_OFF / (h * h));
        curve.theory.may_be_exact = true;
        let forecast = measured_forecast(&curve);
        assert_eq!((forecast.status, forecast.n_opt), (Status::Exact, Some(dofs(1, dimension) as f64)));
    }
}

#[test]
fn rows_that_start_past_the_floor_do_not_pass_for_it() {
    for dimension in DIMENSIONS {
        let curve = clean(dimension, 16);
        assert!(starts_past_the_floor(&curve, 11) && !floor(&curve, 11).unwrap().reached);
        assert!(!starts_past_the_floor(&curve, 5) && floor(&curve, 5).unwrap().reached);
    }
}
