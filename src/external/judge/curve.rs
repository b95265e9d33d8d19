//! What one curve shows: its order and phases, its floor or its limit, and the mesh for a tolerance.
//!
//! A column of errors gives an observed order p, and so the truncation law `C h^p`. Its floor is where that law meets
//! the law of round-off, which comes from a probe or else from the paper's constants. Once the rows themselves have
//! turned, their lowest error is the floor. A column of a quantity has no known limit, so it is extrapolated by
//! Richardson's method instead. Whatever is doubtful on the way is collected as findings.

use std::fmt;

use crate::analysis::probe::{ExpectedFloor, GROWTH, RoundOffLaw};
use crate::analysis::richardson::{self, Extrapolation, Support};
use crate::analysis::tabulated::{self, ObservedOrder, TablePhase, Tabulated, Tail};
use crate::analysis::{PowerLaw, is_near};
use crate::external::options::TableOptions;
use crate::external::read::column::{ColumnKind, ColumnRow, ErrorColumn};
use crate::external::read::layout::SizeKind;
use crate::finding::Finding;

/// Round-off may be this many times what a probe shows, or without one, this many roundings times the mesh's fineness
/// squared.
const PROBE_SLACK: f64 = 30.0;
const MOST_ROUNDINGS: f64 = 100.0;
/// Without DoFs, the coarsest mesh is taken to have this many of them along a side, as its h suggests.
const FIRST_FINENESS: std::ops::RangeInclusive<f64> = 4.0..=1000.0;
/// An order that the printed digits leave open by this much draws a warning.
const NOTABLE_DOUBT: f64 = 0.15;
/// A ladder goes on in the table's own steps if they are at least this large, and else by halving.
const LEAST_RATIO: f64 = 1.9;
/// The mesh for a tolerance is searched for in steps of this factor in h, and so many of them.
const SEARCH_STEP: f64 = 1.01;
const SEARCH_STEPS: usize = 5000;

/// All that is concluded from one [`ErrorColumn`].
#[derive(Clone, Debug)]
pub struct CurveAnalysis {
    pub column: ErrorColumn,
    /// Of each row. A quantity's rate is the order of the three rows that end there.
    pub rates: Vec<Option<f64>>,
    pub phases: Vec<Option<TablePhase>>,
    pub expected_order: Option<f64>,
    /// Of the error, or of a quantity's distance from its limit.
    pub order: Option<ObservedOrder>,
    pub lowest: Option<LowestError>,
    /// From the converging rows and a law of round-off, whatever the later rows show.
    pub forecast: Option<(ExpectedFloor, Evidence)>,
    pub probe: Vec<Tabulated>,
    pub extrapolation: Option<Extrapolation>,
    pub goal: Option<MeshForTolerance>,
    pub findings: Vec<Finding>,
}

/// The lowest error of a curve that no longer falls as it did.
#[derive(Clone, Copy, Debug)]
pub struct LowestError {
    pub row: ColumnRow,
    pub tail: Tail,
}

/// What a predicted floor rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Probe,
    Rows,
    Paper,
}

#[derive(Clone, Copy, Debug)]
pub struct MeshForTolerance {
    pub tolerance: f64,
    /// The coarsest mesh that should meet it. None if it lies below the floor or the stall.
    pub h: Option<f64>,
    /// The coarsest row that does.
    pub row: Option<ColumnRow>,
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["probe", "rows", "paper"][*self as usize])
    }
}

impl LowestError {
    pub fn error(&self) -> f64 {
        self.row.reading.value.abs()
    }

    /// Whether this is the floor that round-off sets, and the rows have shown that.
    pub fn is_reached(&self) -> bool {
        self.tail.phase == TablePhase::RoundOff && self.tail.is_confirmed
    }
}

impl CurveAnalysis {
    pub fn of(column: ErrorColumn, probe: Vec<Tabulated>, options: &TableOptions) -> Self {
        let failed = column.rows.iter().find(|row| !row.reading.value.is_finite());
        let not_finite = failed.map(|row| Finding::ValueNotFinite { size: column.size.in_words(row.reading.h) });
        let mut analysis = Self {
            rates: Vec::new(),
            phases: Vec::new(),
            expected_order: options.orders.of(&column.name),
            order: None,
            lowest: None,
            forecast: None,
            probe,
            extrapolation: None,
            goal: None,
            findings: column.findings.iter().cloned().chain(not_finite).collect(),
            column,
        };
        match analysis.column.kind {
            ColumnKind::Error => analysis.judge_errors(),
            ColumnKind::Value => analysis.extrapolate(),
        }
        if let Some((order, expected)) = analysis.order.as_ref().zip(analysis.expected_order)
            && order.falls_short_of(expected)
        {
            analysis.findings.push(Finding::OrderBelowExpected { observed: order.value, expected });
        }
        analysis.goal = options.tolerance.and_then(|tolerance| analysis.mesh_for(tolerance));
        analysis
    }

    /// The floor that round-off sets, once the rows have shown it.
    pub fn floor(&self) -> Option<LowestError> {
        self.lowest.filter(LowestError::is_reached)
    }

    /// The best that is known of the floor: the rows once they have turned, and else the forecast.
    pub fn prediction(&self) -> Option<(ExpectedFloor, Evidence)> {
        match (self.lowest, self.forecast) {
            (Some(lowest), _) if lowest.is_reached() => {
                let (e_min, h_opt) = (lowest.error(), lowest.row.reading.h);
                let round_off = PowerLaw { dofs: 1.0 / h_opt, error: e_min, beta: GROWTH };
                Some((ExpectedFloor { e_min, range: [e_min; 2], h_opt, round_off }, Evidence::Rows))
            }
            (Some(lowest), Some((_, Evidence::Paper))) if lowest.tail.phase == TablePhase::Stalled => None,
            (_, forecast) => forecast,
        }
    }

    /// The size of each row's error. For a quantity that is its distance from the limit, or else from the finest value.
    pub fn errors(&self) -> impl Iterator<Item = f64> {
        let finest = self.column.rows.iter().map(|row| row.reading.value).rfind(|value| value.is_finite());
        let limit =
            self.extrapolation.map(|limit| limit.value).or(finest).filter(|_| self.column.kind == ColumnKind::Value);
        self.column.rows.iter().map(move |row| (row.reading.value - limit.unwrap_or(0.0)).abs())
    }

    /// Whether finer meshes have nothing more to show.
    pub fn has_ended(&self) -> bool {
        let last = self.column.rows[self.column.rows.len() - 1].reading;
        let has_settled = self.extrapolation.is_some_and(|limit| limit.order.is_none());
        let is_level_from_the_start = self.order.is_none() && self.column.rows.len() < 6;
        let has_turned = self.lowest.is_some_and(|lowest| lowest.tail.is_confirmed && !is_level_from_the_start);
        has_turned
            || has_settled
            || !last.value.is_finite()
            || last.value == 0.0 && self.column.kind == ColumnKind::Error
    }

    /// The DoFs along a side, or a guess at them from h.
    fn fineness(&self, row: usize) -> f64 {
        let (ErrorColumn { rows, size, .. }, h) = (&self.column, self.column.rows[row].reading.h);
        let counted = rows[row].dofs.zip(size.dimension).filter(|_| size.kind != SizeKind::TimeStep);
        let first = (1.0 / rows[0].reading.h).clamp(*FIRST_FINENESS.start(), *FIRST_FINENESS.end());
        counted.map_or(first * rows[0].reading.h / h, |(dofs, dimension)| libm::pow(dofs, 1.0 / f64::from(dimension)))
    }

    /// The probe's law of round-off, unless the probe shows something else.
    fn probed_law(&mut self, readings: &[Tabulated]) -> Option<RoundOffLaw> {
        let law = RoundOffLaw::of_probe(Some(&self.probe).filter(|probe| !probe.is_empty())?);
        let law = law.map_err(|why| self.findings.push(Finding::ProbeUnfit(why))).ok()?;
        let finest = self.probe[self.probe.len() - 1].h;
        let refutes =
            |row: &Tabulated| row.h >= finest && row.value != 0.0 && law.at(row.h) > PROBE_SLACK * row.value.abs();
        let is_refuted = readings.iter().any(refutes);
        self.findings.extend(is_refuted.then_some(Finding::ProbeAboveErrors));
        (!is_refuted).then_some(law)
    }

    fn judge_errors(&mut self) {
        let readings = self.column.readings();
        let probed = self.probed_law(&readings);
        let scale = readings.iter().map(|row| row.value.abs()).find(|size| size.is_finite()).unwrap_or(1.0).max(1.0);
        let most_round_off = |row: usize| match &probed {
            Some(law) => PROBE_SLACK * law.at(readings[row].h),
            None => MOST_ROUNDINGS * f64::EPSILON * scale * libm::pow(self.fineness(row), GROWTH),
        };
        let found = tabulated::convergence(&readings, &most_round_off, self.expected_order);
        self.rates = [None].into_iter().chain(readings.array_windows().map(|[a, b]| b.order_from(a))).collect();
        self.lowest = found.tail.zip(found.lowest).map(|(tail, row)| LowestError { row: self.column.rows[row], tail });
        (self.phases, self.order) = (found.phases, found.order);
        self.forecast = self.order.as_ref().and_then(|order| self.forecast_from(order, probed));

        let is_rounded_away = readings.iter().any(|row| row.value == 0.0 && row.rounding > 0.0);
        let has_few_digits = is_rounded_away || self.order.as_ref().is_some_and(|order| order.doubt > NOTABLE_DOUBT);
        self.findings.extend(has_few_digits.then_some(Finding::FewDigits));
        let stall = self.phases.iter().position(|&phase| phase == Some(TablePhase::Stalled));
        self.findings
            .extend(stall.map(|row| Finding::CurveStalls { size: self.column.size.in_words(readings[row].h) }));
        self.findings.extend(match &self.order {
            Some(order) if !order.is_steady => Some(Finding::UnsteadyOrder(order.value)),
            None if readings.len() == 1 => Some(Finding::FewRows),
            None if self.lowest.is_none() && self.rates.iter().any(Option::is_some) => Some(Finding::NotConverging),
            _ => None,
        });
    }

    fn forecast_from(&self, order: &ObservedOrder, probed: Option<RoundOffLaw>) -> Option<(ExpectedFloor, Evidence)> {
        let ErrorColumn { rows, size, .. } = &self.column;
        let last = rows.len() - 1;
        let ratio = rows[last - 1].reading.h / rows[last].reading.h;
        let ratio = if ratio >= LEAST_RATIO { ratio } else { 2.0 };
        // The paper's constants are for meshes, and say nothing of time steps.
        let guess = || {
            (size.kind != SizeKind::TimeStep)
                .then(|| RoundOffLaw::of_the_paper(rows[last].reading.h, self.fineness(last)))
        };
        let (law, basis) = probed.map(|law| (law, Evidence::Probe)).or_else(|| Some((guess()?, Evidence::Paper)))?;
        // A coarse row's rate differs from the order that finer ones will have, which is whole or half if it is near
        // that.
        let round = self.expected_order.unwrap_or((2.0 * order.value).round() / 2.0);
        let beta = if order.is_steady && (order.value - round).abs() < NOTABLE_DOUBT { -round } else { -order.value };
        Some((law.floor(PowerLaw { beta, ..order.law }, ratio), basis))
    }

    fn extrapolate(&mut self) {
        let readings = self.column.readings();
        let orders = readings.array_windows().map(|&three| richardson::order_of(three));
        self.rates = [None, None].into_iter().chain(orders).take(readings.len()).collect();
        let finite: Vec<Tabulated> = readings.iter().copied().filter(|row| row.value.is_finite()).collect();
        let limit = richardson::extrapolate(&finite, self.expected_order);
        self.extrapolation = limit.map_err(|why| self.findings.push(Finding::NoLimit(why))).ok();
        if let Some(Extrapolation { order: Some(value), uncertainty, support, .. }) = self.extrapolation {
            let law = PowerLaw { dofs: 1.0 / finite[finite.len() - 1].h, error: uncertainty, beta: -value };
            let order = ObservedOrder { value, doubt: 0.0, is_steady: support == Support::Confirmed, law };
            self.order = (support != Support::Assumed).then_some(order);
            if let Support::Contradicted(other) = support {
                self.findings.push(Finding::NotAsymptotic { order: value, other });
            }
        }
        let order = self.order.as_ref().map(|order| order.value);
        let phase = |(row, rate): (&Tabulated, &Option<f64>)| {
            let converges = rate.zip(order).is_some_and(|(rate, order)| is_near(rate, order));
            row.value.is_finite().then_some(if converges { TablePhase::Truncation } else { TablePhase::PreAsymptotic })
        };
        self.phases = readings.iter().zip(&self.rates).map(phase).collect();
    }

    /// None if nothing is known of finer meshes.
    fn mesh_for(&self, tolerance: f64) -> Option<MeshForTolerance> {
        let rows = &self.column.rows;
        let errors: Vec<f64> = self.errors().collect();
        // A coarse row can be low by accident, so every row down to the lowest must meet it too.
        let end = self.lowest.and_then(|lowest| rows.iter().position(|row| row.reading.h == lowest.row.reading.h));
        let end = end.or_else(|| errors.iter().rposition(|error| error.is_finite()))?;
        let meets = |&row: &usize| {
            errors[row] + rows[row].reading.rounding * f64::from(u8::from(errors[row] == 0.0)) <= tolerance
        };
        if let Some(row) = (0..=end).rev().take_while(meets).last().filter(|_| self.column.kind == ColumnKind::Error) {
            let point = |row: usize| (rows[row].reading.h, errors[row]);
            let between = row.checked_sub(1).filter(|_| self.phases[row] == Some(TablePhase::Truncation));
            let law =
                between.and_then(|coarser| PowerLaw::fit([point(coarser), point(row)])).filter(|law| law.beta > 0.0);
            let h = law.map_or(point(row).0, |law| law.dofs * libm::pow(tolerance / law.error, 1.0 / law.beta));
            return Some(MeshForTolerance { tolerance, h: Some(h), row: Some(rows[row]) });
        }
        if self.lowest.is_some_and(|lowest| lowest.tail.is_confirmed || lowest.tail.phase == TablePhase::Stalled) {
            return Some(MeshForTolerance { tolerance, h: None, row: None });
        }
        let (truncation, floor) = (self.order.as_ref()?.law, self.forecast.map(|(floor, _)| floor));
        let error =
            |h: f64| libm::hypot(truncation.at(1.0 / h), floor.map_or(0.0, |floor| floor.round_off.at(1.0 / h)));
        let alone = libm::pow(tolerance / truncation.error, -1.0 / truncation.beta) / truncation.dofs;
        let mut finer =
            std::iter::successors(Some(alone.min(rows[0].reading.h)), |h| Some(h / SEARCH_STEP)).take(SEARCH_STEPS);
        let lucky = floor.filter(|floor| floor.e_min <= tolerance).map(|floor| floor.h_opt);
        let is_below = floor.is_some_and(|floor| tolerance < floor.e_min);
        let h = finer.find(|&h| error(h) <= tolerance * (1.0 + 1e-9)).or(lucky).filter(|_| !is_below);
        Some(MeshForTolerance { tolerance, h, row: None })
    }
}
