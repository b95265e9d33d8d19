//! Tests of what is concluded from another code's table: its order, its phases, its floor and its limit.
//!
//! The tables are made up from known laws, so the right answers are known. Richardson extrapolation is also checked
//! against the example of Celik et al.

use super::PowerLaw;
use super::probe::{RoundOffLaw, Unfit};
use super::richardson::{NoLimit, Support, extrapolate};
use super::scatter::SplitMix64;
use super::tabulated::TablePhase::{self, PreAsymptotic, RoundOff, Stalled, Truncation};
use super::tabulated::{Convergence, Tabulated, convergence};

fn readings(rows: impl IntoIterator<Item = (f64, f64)>) -> Vec<Tabulated> {
    rows.into_iter().map(|(h, value)| Tabulated { h, value, h_rounding: 0.0, rounding: 1e-16 * value.abs() }).collect()
}

fn ladder(levels: i32, mut error: impl FnMut(f64) -> f64) -> Vec<Tabulated> {
    readings((1..=levels).map(|level| 0.5f64.powi(level)).map(|h| (h, error(h))))
}

fn with_rates(rates: &[f64]) -> Vec<Tabulated> {
    let mut rates =
        [0.0].iter().chain(rates).scan(1.0, |error, rate| Some(*error * 0.5f64.powf(*rate)).inspect(|e| *error = *e));
    ladder(rates.clone().count() as i32, |_| rates.next().unwrap())
}

fn judged(rows: &[Tabulated]) -> Convergence {
    convergence(rows, &|row| 100.0 * f64::EPSILON / rows[row].h.powi(2), None)
}

fn last_phase(found: &Convergence) -> TablePhase {
    found.phases.last().unwrap().unwrap()
}

#[test]
fn the_order_comes_from_the_converging_rows_whatever_the_round_off_does() {
    let mut random = SplitMix64::default();
    for case in 0..600 {
        let order = f64::from(case % 4 + 2);
        let truncation = |h: f64| h.powf(order) * (1.0 + 2.0 * h) / 50.0;
        let rows = ladder(20, |h| truncation(h).hypot(2e-17 / h.powi(2) * (0.5 * random.normal()).exp()));
        let found = judged(&rows);
        let observed = found.order.clone().unwrap();
        assert!((observed.value - order).abs() < 0.15 && !observed.falls_short_of(order), "{case}: {found:?}");
        assert!(observed.falls_short_of(order + 0.5) && last_phase(&found) == RoundOff, "{case}: {found:?}");
        assert!(!found.phases.contains(&Some(Stalled)));
    }
}

#[test]
fn a_plateau_above_round_off_is_a_stall_even_where_round_off_could_be_as_large() {
    for (plateau, levels) in [(1e-6, 12), (1e-10, 17)] {
        let found = judged(&ladder(levels, |h| h.powi(3) / 50.0 + plateau));
        assert!(last_phase(&found) == Stalled && (found.order.unwrap().value - 3.0).abs() < 0.1);
    }
    let level = judged(&ladder(5, |h| 1e-3 * (1.0 + h / 50.0)));
    assert!(level.order.is_none() && level.phases == [Some(Stalled); 5]);
}

#[test]
fn single_precision_and_an_exact_solution_are_round_off() {
    assert_eq!(last_phase(&judged(&ladder(12, |h| h.powi(3) + 1e-8 / h.powi(2)))), RoundOff);
    let exact = judged(&readings([(0.5, 3e-16), (0.25, 1e-16), (0.125, 0.0), (0.0625, 2e-15)]));
    assert!(exact.order.is_none() && exact.phases[..2] == [Some(RoundOff); 2] && exact.phases[2] == Some(RoundOff));
}

#[test]
fn coarse_rows_do_not_vouch_for_an_order() {
    let order = |rates: &[f64]| judged(&with_rates(rates)).order.unwrap();
    for rates in [&[2.0, 2.0, 1.5, 1.1][..], &[2.0, 2.0, 2.0, 1.0, 1.0], &[5.7, 1.2], &[4.0, 2.0, 1.1]] {
        assert!(order(rates).falls_short_of(2.0), "{rates:?}");
    }
    for rates in [&[0.2, -0.5, 1.2, 1.7, 1.93][..], &[1.0, 1.0, 1.9, 2.0], &[2.3, 1.7, 2.4, 1.8, 2.2]] {
        assert!(!order(rates).falls_short_of(2.0), "{rates:?}");
    }
    let phases = judged(&with_rates(&[-1.0, 0.5, 2.0, 2.0])).phases;
    assert_eq!(phases, [PreAsymptotic, PreAsymptotic, PreAsymptotic, Truncation, Truncation].map(Some));
    assert!(judged(&with_rates(&[-1.0, -1.0, -1.0])).order.is_none());
}

#[test]
fn close_and_uneven_rows_give_the_same_order() {
    let mut random = SplitMix64::default();
    let dense = readings((10..5000).map(|n| 1.0 / f64::from(n)).map(|h| (h, h * h * (1.0 + 0.002 * random.normal()))));
    let uneven = readings([0.3, 0.11, 0.1, 0.04, 0.033].map(|h| (h, 7.0 * h * h)));
    for rows in [dense, uneven] {
        let found = judged(&rows);
        assert!(last_phase(&found) == Truncation && (found.order.unwrap().value - 2.0).abs() < 0.02);
    }
}

#[test]
fn a_probe_gives_the_floor_unless_it_falls() {
    let law = RoundOffLaw::of_probe(&ladder(6, |h| 1e-17 / h.powi(2))).unwrap();
    let floor = law.floor(PowerLaw { dofs: 64.0, error: 64f64.powi(-3) / 64.0, beta: -3.0 }, 2.0);
    // At h = 1/1024 the parts are 1.46e-11 and 1.05e-11.
    assert!(floor.h_opt == 1.0 / 1024.0 && (floor.e_min / 1.8e-11 - 1.0).abs() < 0.1, "{floor:?}");
    assert!(floor.range[0] < 1.5e-11 && 2.2e-11 < floor.range[1]);
    assert!(matches!(RoundOffLaw::of_probe(&ladder(5, |h| 1e-9 * h * h)), Err(Unfit::Falls(_))));
    assert!(matches!(RoundOffLaw::of_probe(&ladder(5, |_| 0.0)), Err(Unfit::Empty)));
}

#[test]
fn celiks_example_has_its_published_values() {
    let rows = readings(
        [(4500.0, 5.863), (8000.0, 5.972), (18000.0, 6.063)].map(|(cells, phi): (f64, f64)| (cells.powf(-0.5), phi)),
    );
    let limit = extrapolate(&rows, None).unwrap();
    assert!((limit.order.unwrap() - 1.53).abs() < 5e-3 && (limit.value - 6.1685).abs() < 5e-5, "{limit:?}");
    assert!((limit.gci.unwrap() - 0.022).abs() < 5e-4 && limit.support == Support::Unconfirmed);
}

#[test]
fn extrapolation_is_guarded() {
    let of = |values: &[f64], order| {
        extrapolate(&readings((0..).map(|n| 0.5f64.powi(n)).zip(values.iter().copied())), order)
    };
    assert_eq!(of(&[1.0, 1.1, 1.3], None), Err(NoLimit::Diverges));
    assert_eq!(of(&[1.0, 1.25, 1.5], None), Err(NoLimit::Diverges));
    assert!(matches!(of(&[1.0, 1.2, 1.1], None), Err(NoLimit::Oscillates(_))));
    assert!(matches!(of(&[1.0, 1.2, 1.200_001], None), Err(NoLimit::TooGood { order: 17.0..18.0, .. })));
    assert!(matches!(of(&[1.0, 1.2, 1.2], None), Err(NoLimit::TooGood { .. })));
    assert_eq!(of(&[1.0, 1.2], None), Err(NoLimit::TooFewRows));
    assert_eq!(of(&[2.0, 1.25], Some(2.0)).map(|limit| (limit.value, limit.uncertainty)), Ok((1.0, 0.75)));
    assert_eq!(of(&[2.0, 1.25, 1.0625, 1.015_625], None).unwrap().support, Support::Confirmed);
    assert!(matches!(of(&[9.0, 1.5, 1.25, 1.125], None).unwrap().support, Support::Contradicted(_)));
    assert_eq!(of(&[0.75, 0.25, 0.0], None).map(|limit| (limit.value, limit.gci)), Ok((-0.25, None)));
}
