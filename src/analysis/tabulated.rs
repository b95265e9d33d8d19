//! The order and the phases of errors that come without a theory, as in a table from another code.
//!
//! Such a table gives only h and an error for each mesh, often to few digits. The order must therefore come from the
//! rates `log(e1 / e2) / log(h1 / h2)` between neighbouring rows. The rows before the rates settle are pre-asymptotic.
//! The rows after the error has stopped falling are its [`Tail`], which is round-off if its size or its steep rise
//! says so, and is otherwise a stall.

use std::fmt;
use std::ops::RangeInclusive;

use super::order::{LEVEL_ORDER, is_near, observed_order};
use super::phase::WAVERING;
use super::power_law::PowerLaw;
use crate::support::sort::sort_by;

/// Above this order an error is falling.
const FALLING_ORDER: f64 = 0.25;
/// Rounding in print excuses an order by this much at most.
const MOST_DOUBT: f64 = 0.25;
/// An order falls short of the expected one by more than this share of it, and more than this much.
const SHORT_SHARE: f64 = 0.05;
const SHORT_DISTANCE: f64 = 0.1;
/// A rate that drops by this share, and faster than before, has begun to leave its order.
const LEAVING_SHARE: f64 = 0.01;
/// Rates that move one way by this much at each row have a trend, so the last is the best guide.
const TREND_STEP: f64 = 0.03;
/// Without a steady order, a row still converges at this share of the typical rate.
const CONVERGING_SHARE: f64 = 0.4;
/// An error has stalled once its rate is down to this share of its order, and to this.
const STALLED_SHARE: f64 = 0.25;
const STALLED_ORDER: f64 = 0.5;
/// Errors this small are a few roundings of a number near 1, however they move.
const FEW_ROUNDINGS: f64 = 1e3 * f64::EPSILON;
/// An error that rises at this order over so many rows is round-off, however large, as in single precision.
const RISING_ORDER: f64 = 1.5;
const RISING_ROWS: usize = 3;
/// Errors that never fell by this factor may be round-off from the first row.
const REAL_FALL: f64 = 30.0;
/// Close rows have noisy rates. So a table of more rows than this is judged on those that lie this factor apart in h,
/// or on so many if that leaves fewer.
const DENSE_ROWS: usize = 30;
const THINNED_RATIO: f64 = 1.5;
const LEAST_THINNED_ROWS: f64 = 8.0;

/// What an error in another code's table is mostly made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TablePhase {
    PreAsymptotic,
    Truncation,
    RoundOff,
    /// Something other than round-off that refining does not lower.
    Stalled,
}

impl fmt::Display for TablePhase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["pre-asymptotic", "truncation", "round-off", "stalled"][*self as usize])
    }
}

/// One row of a table.
#[derive(Clone, Copy, Debug)]
pub struct Tabulated {
    pub h: f64,
    pub value: f64,
    /// How far printing may have moved each.
    pub h_rounding: f64,
    pub rounding: f64,
}

#[derive(Clone, Debug)]
pub struct ObservedOrder {
    pub value: f64,
    /// How far the printed digits leave it open.
    pub doubt: f64,
    /// Whether the finest rates that count agree.
    pub is_steady: bool,
    /// The truncation error against 1/h, through the finest row that has the order.
    pub law: PowerLaw,
}

/// The rows from which refining no longer helps as it did.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub phase: TablePhase,
    /// Whether more than one row shows it, or the error has risen.
    pub is_confirmed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Convergence {
    /// None for a row that has no error to judge.
    pub phases: Vec<Option<TablePhase>>,
    pub order: Option<ObservedOrder>,
    pub tail: Option<Tail>,
    /// The row with the lowest error, leaving out coarse rows that are low by accident.
    pub lowest: Option<usize>,
}

impl Tabulated {
    /// The order at which the size of the value fell from a coarser row.
    pub fn order_from(&self, coarser: &Self) -> Option<f64> {
        observed_order(coarser.h / self.h, coarser.value.abs(), self.value.abs())
    }
}

impl ObservedOrder {
    pub fn falls_short_of(&self, expected: f64) -> bool {
        self.value + self.doubt.min(MOST_DOUBT) < expected - (SHORT_SHARE * expected).max(SHORT_DISTANCE)
    }
}

/// `readings` go from coarse to fine. `most_round_off` gives the most that round-off could explain in each.
pub fn convergence(
    readings: &[Tabulated],
    most_round_off: &dyn Fn(usize) -> f64,
    expected: Option<f64>,
) -> Convergence {
    let is_usable = |&row: &usize| readings[row].value.is_finite() && readings[row].value != 0.0;
    let rows = thinned(readings, (0..readings.len()).filter(is_usable).collect());
    let errors = Descent {
        readings: rows.iter().map(|&row| readings[row]).collect(),
        bounds: rows.iter().map(|&row| most_round_off(row)).collect(),
    };
    let judged = if rows.is_empty() { Convergence::default() } else { errors.judged(expected) };
    let phase = |row: usize| match readings[row] {
        _ if is_usable(&row) => judged.phases[rows.partition_point(|&kept| kept < row).min(rows.len() - 1)],
        Tabulated { value: 0.0, rounding: 0.0, .. } => Some(TablePhase::RoundOff),
        _ => None,
    };
    let phases: Vec<Option<TablePhase>> = (0..readings.len()).map(phase).collect();
    let first = phases.iter().position(|&phase| phase == Some(TablePhase::Truncation)).unwrap_or(0);
    let size = |row: usize| readings[row].value.abs();
    let lowest = (first..readings.len()).filter(is_usable).min_by(|&a, &b| size(a).total_cmp(&size(b)));
    Convergence { phases, lowest, ..judged }
}

fn thinned(readings: &[Tabulated], rows: Vec<usize>) -> Vec<usize> {
    if rows.len() <= DENSE_ROWS {
        return rows;
    }
    let span = readings[rows[0]].h / readings[rows[rows.len() - 1]].h;
    let ratio = THINNED_RATIO.min(libm::pow(span, 1.0 / LEAST_THINNED_ROWS));
    let mut kept: Vec<usize> = Vec::new();
    for row in rows.into_iter().rev() {
        kept.extend(kept.last().is_none_or(|&finer| readings[row].h >= ratio * readings[finer].h).then_some(row));
    }
    kept.reverse();
    kept
}

/// Errors that are all finite and not zero.
struct Descent {
    readings: Vec<Tabulated>,
    bounds: Vec<f64>,
}

impl Descent {
    fn last(&self) -> usize {
        self.readings.len() - 1
    }

    fn error(&self, row: usize) -> f64 {
        self.readings[row].value.abs()
    }

    fn order(&self, coarse: usize, fine: usize) -> f64 {
        self.readings[fine].order_from(&self.readings[coarse]).unwrap_or(0.0)
    }

    fn rate(&self, row: usize) -> f64 {
        self.order(row - 1, row)
    }

    fn doubt(&self, coarse: usize, fine: usize) -> f64 {
        let order = self.order(coarse, fine).abs();
        let share =
            |Tabulated { h, value, h_rounding, rounding }: Tabulated| rounding / value.abs() + order * h_rounding / h;
        let [coarse, fine] = [coarse, fine].map(|row| self.readings[row]);
        (share(coarse) + share(fine)) / libm::log(coarse.h / fine.h)
    }

    fn lowest_from(&self, first: usize) -> usize {
        (first..=self.last()).min_by(|&a, &b| self.error(a).total_cmp(&self.error(b))).unwrap_or(first)
    }

    fn judged(&self, expected: Option<f64>) -> Convergence {
        let mut phases = vec![Some(TablePhase::PreAsymptotic); self.readings.len()];
        let run = self.steady_run();
        let Some((front, typical)) = run.clone().map(|run| self.front_after(run)).or_else(|| self.unsteady_front())
        else {
            let start = self.level_start();
            let tail = start.and_then(|start| self.tail(start, 0.0));
            if let Some((start, tail)) = start.zip(tail) {
                phases[start..].fill(Some(tail.phase));
            }
            return Convergence { phases, order: None, tail, lowest: None };
        };
        let tail = self.tail(front + 1, typical);
        let end = if tail.is_some() { front } else { self.last() };
        // Near round-off a rate may sag without meaning anything.
        let is_disturbed = tail.is_some() || self.error(end) <= self.bounds[end];
        let last_two_rates = |end: usize| end - 2..=end;
        let (rows, is_steady) = match run {
            Some(run) if is_disturbed && end <= run.end() + 1 => (last_two_rates(self.end_before_leaving(run)), true),
            Some(run) if *run.end() == end => (last_two_rates(end), true),
            _ => self.best_guide(end, expected),
        };
        let (value, fine) = (self.order(*rows.start(), *rows.end()), *rows.end());
        let wavers = |&row: &usize| WAVERING.contains(&(self.rate(row) / value));
        let earlier = (1..=*rows.start()).rev().take_while(wavers).filter(|&row| is_near(self.rate(row), value));
        phases[earlier.last().unwrap_or(rows.start() + 1)..=end].fill(Some(TablePhase::Truncation));
        phases[end + 1..].fill(tail.map(|tail| tail.phase));
        let law = PowerLaw { dofs: 1.0 / self.readings[fine].h, error: self.error(fine), beta: -value };
        let order = ObservedOrder { value, doubt: self.doubt(*rows.start(), fine), is_steady, law };
        Convergence { phases, order: (value > LEVEL_ORDER).then_some(order), tail, lowest: None }
    }

    fn agree(&self, row: usize, other: usize) -> bool {
        let (rate, target) = (self.rate(other), self.rate(row));
        let doubt = (self.doubt(row - 1, row) + self.doubt(other - 1, other)).min(MOST_DOUBT);
        rate.min(target) > FALLING_ORDER && is_near(target.clamp(rate - doubt, rate + doubt), target)
    }

    /// The finest rows with two or more rates that agree. Round-off can mimic that, so they must set a new low.
    fn steady_run(&self) -> Option<RangeInclusive<usize>> {
        let (mut best, mut start): (Option<RangeInclusive<usize>>, usize) = (None, 0);
        for row in 2..=self.last() {
            // Small steps must not add up to another order.
            if !self.agree(row, row - 1) || self.rate(row) < WAVERING.start * self.order(start, row - 1) {
                start = row - 1;
            } else if best.as_ref().is_none_or(|best| {
                *best.start() == start || self.error(row) < self.error(*best.end()) && self.error(start) > FEW_ROUNDINGS
            }) {
                best = Some(start..=row);
            }
        }
        best
    }

    /// The last row that keeps up with a run, and the run's order.
    fn front_after(&self, run: RangeInclusive<usize>) -> (usize, f64) {
        let (order, end) = (self.order(*run.start(), *run.end()), *run.end());
        ((end + 1..=self.last()).rfind(|&row| self.order(end, row) >= WAVERING.start * order).unwrap_or(end), order)
    }

    /// The same where no rates agree. None if the error does not fall.
    fn unsteady_front(&self) -> Option<(usize, f64)> {
        let peak = (0..self.last()).rfind(|&row| (0..row).all(|other| self.error(other) < self.error(row)))?;
        let peak = if self.lowest_from(peak) == peak { 0 } else { peak };
        let lowest = self.lowest_from(peak);
        let is_noise = self.error(peak) <= self.bounds[peak] && self.error(peak) < REAL_FALL * self.error(lowest);
        let mut rates: Vec<f64> = (peak + 1..=lowest).map(|row| self.rate(row)).collect();
        rates.retain(|&rate| rate > FALLING_ORDER && !is_noise);
        sort_by(&mut rates, f64::total_cmp);
        let typical = *rates.get(rates.len() / 2)?;
        Some(((peak + 1..=lowest).rfind(|&row| self.rate(row) >= CONVERGING_SHARE * typical)?, typical))
    }

    /// Where errors that never fell become level, or round-off.
    fn level_start(&self) -> Option<usize> {
        if self.error(0) <= self.bounds[0] {
            return Some(0);
        }
        (1..=self.last()).rev().take_while(|&row| self.rate(row).abs() <= FALLING_ORDER).last().map(|row| row - 1)
    }

    /// What the rows from `start` on are, after rows that fell at `order`. None if they go on falling, only slower.
    fn tail(&self, start: usize, order: f64) -> Option<Tail> {
        let last = Some(self.last()).filter(|&last| start <= last)?;
        let (lowest, bottom) = (self.lowest_from(start), self.lowest_from(start.saturating_sub(1)));
        // Round-off wobbles or grows.
        let is_flat = last > start.max(1)
            && self.error(last) > FEW_ROUNDINGS
            && [last - 1, last].iter().all(|&row| self.rate(row).abs() < LEVEL_ORDER);
        let rises = |end: usize| self.order(bottom, end) <= -RISING_ORDER;
        let is_v = order > 0.0 && (bottom + RISING_ROWS..=last).any(rises);
        let phase = if self.error(lowest) <= self.bounds[lowest] && !is_flat || is_v {
            TablePhase::RoundOff
        } else if bottom < last || self.rate(last) <= (STALLED_SHARE * order).clamp(FALLING_ORDER, STALLED_ORDER) {
            TablePhase::Stalled
        } else {
            return None;
        };
        Some(Tail { phase, is_confirmed: start < last || bottom < last })
    }

    /// The last row of a run before its rates begin to leave its order.
    fn end_before_leaving(&self, run: RangeInclusive<usize>) -> usize {
        let leaves = |&row: &usize| {
            let [first, second, third] = [row - 2, row - 1, row].map(|row| self.rate(row));
            second - third > (LEAVING_SHARE * second).max((first - second).abs())
        };
        run.end() - (run.start() + 3..=*run.end()).rev().take_while(leaves).count()
    }

    /// The rows that tell the order best where the last rates up to `end` disagree, and whether that is as expected.
    fn best_guide(&self, end: usize, expected: Option<f64>) -> (RangeInclusive<usize>, bool) {
        if expected.is_some_and(|expected| is_near(self.rate(end), expected)) {
            return (end - 1..=end, end > 1);
        }
        let step = |row: usize| self.rate(row) - self.rate(row - 1);
        let has_trend = end < 3 || step(end) * step(end - 1) > 0.0 && step(end - 1).abs() > TREND_STEP;
        // The coarsest rate says the least.
        let count = if has_trend { 1 } else { (end / 2).max(3).min(end - 1) };
        (end - count..=end, false)
    }
}
