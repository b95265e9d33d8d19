//! The brute-force ladder: solve level after level, until the errors have passed their floors.

use std::ops::RangeInclusive;

use super::audit;
use super::history::{History, MAX_SINGULAR};
use super::refinement::{Entry, Refinement, Row};
use super::scope::{self, Units};
use crate::analysis::{self, Curve, Floor, Phase};
use crate::fem::Series;
use crate::finding::{Contradiction, Finding, Findings, Level, SolverFailure, fact};
use crate::problem::{Options, PerVariable, Solver, Split, Variable};
use crate::source::{Measurement, Mesh, Source, TrueErrors};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};

/// A ladder that starts high takes its bearings from this many meshes of up to about this size.
const BEARING_LEVELS: usize = 3;
const BEARING_DOFS: u64 = 600;
/// It takes this many rows to tell that round-off rules them all.
const ROWS_TO_TELL: usize = 3;
/// A row is marked if its true error is this many times larger, or misses a tolerance that it seems to meet. At order 1,
/// the finer mesh is off by 2 by design.
const CONTRADICTION: f64 = 3.0;

/// Solves the given levels, or else from level 1 until every chosen variable has passed its floor.
pub fn refine(source: &dyn Source, series: Series, levels: Option<RangeInclusive<u32>>) -> Result<Refinement> {
    let (refinement, failure) = climb(source, series, levels)?;
    failure.map_or(Ok(refinement), Err)
}

/// The same for every series. One that cannot be solved does not cost the others their rows, and becomes a finding.
pub fn refine_all(source: &dyn Source, levels: Option<&RangeInclusive<u32>>) -> Result<(Vec<Refinement>, Findings)> {
    let (mut refinements, mut findings, mut first_failure) = (Vec::new(), Findings::default(), None);
    for series in scope::required_series(source)? {
        match unless_cancelled(climb(source, series, levels.cloned()))? {
            Ok((refinement, None)) => refinements.push(refinement),
            Ok((refinement, Some(failure))) => {
                findings = findings.and([&refinement.findings]);
                first_failure.get_or_insert(failure);
            }
            Err(cause) => {
                first_failure.get_or_insert(cause.clone());
                findings.add(series, Finding::SeriesFailed { cause });
            }
        }
    }
    match first_failure {
        Some(failure) if refinements.is_empty() => Err(failure),
        _ => Ok((refinements, findings)),
    }
}

/// The rows, and the reason if there are none.
fn climb(
    source: &dyn Source,
    series: Series,
    levels: Option<RangeInclusive<u32>>,
) -> Result<(Refinement, Option<Error>)> {
    let (first, last) = levels.map(RangeInclusive::into_inner).unzip();
    let mut ladder = Ladder::new(source, series, first.unwrap_or(1))?;
    loop {
        let refinement = ladder.step()?;
        let is_over = last.map_or(refinement.done.values().all(|&done| done), |last| ladder.level > last);
        if is_over || refinement.ended {
            let failure = if refinement.rows.is_empty() { ladder.failure() } else { None };
            return Ok((refinement, failure));
        }
    }
}

pub struct Ladder {
    history: History,
    options: Options,
    variables: Vec<Variable>,
    expected_orders: PerVariable<Option<f64>>,
    units: Units,
    /// The leading measurements that were taken only to tell the phases, and are not shown.
    hidden: usize,
    /// The level to solve next.
    level: u32,
    seconds: PerVariable<Option<f64>>,
    /// The true errors of the meshes on which the measured ones could be wrong.
    audits: Vec<(Mesh, TrueErrors)>,
    skipped: Vec<Finding>,
    /// Why no further level can be solved.
    end: Option<Finding>,
}

impl Ladder {
    pub fn new(source: &dyn Source, series: Series, level: u32) -> Result<Self> {
        let options = source.options().clone();
        let mut history = History::new(scope::family(source, series)?, &options);
        let is_small = |mesh: &Mesh| mesh.level() < 2 || history.family.dofs(*mesh) <= BEARING_DOFS;
        let below: Vec<Mesh> = Mesh::levels_from(0).take(level as usize).take_while(is_small).collect();
        let split = if options.split == Split::Never { Split::Never } else { Split::Always };
        for &mesh in &below[below.len().saturating_sub(BEARING_LEVELS)..] {
            // Bearings are a help, and the ladder can do without.
            let _ = unless_cancelled(history.add(mesh, split))?;
        }
        Ok(Self {
            variables: scope::variables(source, series),
            expected_orders: PerVariable::from_fn(|variable| source.order(series, variable)),
            units: scope::units(source, series.method)?,
            hidden: history.measurements.len(),
            history,
            options,
            level,
            seconds: PerVariable::all(None),
            audits: Vec::new(),
            skipped: Vec::new(),
            end: None,
        })
    }

    /// Keeps the rows under other options that change no solve, such as the tolerance, the unit or a limit.
    pub fn adopt(&mut self, source: &dyn Source) -> Result<()> {
        let (series, options) = (self.history.family.series(), source.options());
        (self.units, self.history.family) = (scope::units(source, series.method)?, scope::family(source, series)?);
        let has_new_limits = (options.max_dofs, options.max_memory) != (self.options.max_dofs, self.options.max_memory);
        let is_declined =
            matches!(&self.end, Some(Finding::LevelNotSolved { cause, .. }) if cause.kind() == ErrorKind::Limit);
        if has_new_limits && is_declined {
            (self.end, self.level) = (None, self.level - 1);
            let done = self.read().done;
            self.seconds = PerVariable::from_fn(|variable| self.seconds[variable].filter(|_| done[variable]));
        }
        self.options = options.clone();
        Ok(())
    }

    /// Solves the next level. A level that cannot be solved is noted, not an error.
    pub fn step(&mut self) -> Result<Refinement> {
        let mesh = Mesh::at_level(self.level);
        let dofs = self.history.family.dofs(mesh);
        let level = Level { number: self.level, dofs, needs_finer: self.history.family.largest_dofs(mesh) > dofs };
        match unless_cancelled(self.add(mesh))? {
            Ok(None) => {}
            Ok(Some(failure)) => self.end = Some(Finding::SolverFailed { level: Some(self.level), failure }),
            Err(cause)
                if cause.kind() == ErrorKind::Singular
                    && (self.skipped_in_a_row() < MAX_SINGULAR || self.history.family.may_lack_a_solution(mesh)) =>
            {
                self.skipped.push(Finding::LevelSkipped { level, last: level, cause });
            }
            Err(cause) => self.end = Some(Finding::LevelNotSolved { level: Some(level), cause }),
        }
        self.level += 1;
        let refinement = self.read();
        let ahead = self.history.measurements.last().map_or(0.0, |last| self.history.family.seconds_ahead(last.mesh));
        let spent = refinement.rows.iter().map(|row| row.seconds).sum::<f64>() + ahead;
        for &variable in self.variables.iter().filter(|&&variable| refinement.done[variable] || refinement.ended) {
            self.seconds[variable].get_or_insert(spent);
        }
        Ok(Refinement { seconds: self.seconds, ..refinement })
    }

    fn add(&mut self, mesh: Mesh) -> Result<Option<SolverFailure>> {
        let audit = self.history.family.audit(mesh)?;
        let failure = self.history.add(mesh, self.options.split)?.failure;
        self.audits.extend(audit.map(|audit| (mesh, audit)));
        Ok(failure)
    }

    /// Splits the error of one row, however costly.
    pub fn split(&mut self, level: u32) -> Result<Refinement> {
        let History { family, measurements, .. } = &mut self.history;
        if let Some(row) = measurements.iter_mut().find(|row| row.mesh.level() == level) {
            row.readings = family.split(row.mesh)?.readings;
        }
        Ok(self.read())
    }

    /// Frees the solution that is kept for the next level.
    pub fn release(&mut self) {
        self.history.family.release();
    }

    fn shown(&self) -> &[Measurement] {
        &self.history.measurements[self.hidden..]
    }

    fn skipped_in_a_row(&self) -> u32 {
        self.shown().last().map_or(self.skipped.len() as u32, |last| self.level - 1 - last.mesh.level())
    }

    /// The last level that could not be solved, as an error.
    fn failure(&self) -> Option<Error> {
        let finding = self.end.as_ref().or(self.skipped.last())?;
        let (Finding::LevelNotSolved { cause, .. } | Finding::LevelSkipped { cause, .. }) = finding else {
            return None;
        };
        let series = self.history.family.series();
        Some(Error::new(cause.kind(), format!("{series}: {}", fact(finding, series.dimension))))
    }

    pub fn read(&self) -> Refinement {
        let (family, series) = (&self.history.family, self.history.family.series());
        let row = |measurement: &Measurement| Row {
            level: measurement.mesh.level(),
            cells: family.cells(measurement.mesh),
            dofs: measurement.dofs,
            seconds: measurement.seconds,
            iterations: measurement.iterations,
            mesh: measurement.mesh,
            is_level: true,
            is_advised: false,
            entries: PerVariable::all(None),
        };
        let mut refinement = Refinement {
            series,
            rows: self.shown().iter().map(row).collect(),
            floors: PerVariable::all(None),
            expected_orders: self.expected_orders,
            findings: Findings::default(),
            is_confirmed: PerVariable::all(true),
            done: PerVariable::all(true),
            seconds: self.seconds,
            ended: self.end.is_some(),
        };
        let (mut findings, mut false_floors, mut curves) = (self.skipped.clone(), Vec::new(), Vec::new());
        for &variable in &self.variables {
            let Some(unit) = self.units[variable] else {
                findings.push(Finding::UndefinedError { variables: vec![variable] });
                continue;
            };
            let curve = self.history.curve(variable);
            for (row, entry) in refinement.rows.iter_mut().zip(entries(&curve, self.hidden, unit)) {
                row.entries[variable] = entry;
            }
            let floor = analysis::floor(&curve, self.hidden);
            let unknown = self.mark_contradicted(&mut refinement.rows, variable, unit);
            refinement.is_confirmed[variable] = unknown.is_empty();
            findings.extend(unknown);
            refinement.floors[variable] = floor.map(|floor| {
                let row = refinement.rows.iter().find(|row| row.dofs == floor.dofs);
                Floor { true_error: row.and_then(|row| row.entry(variable)?.true_error), ..floor.divided(unit) }
            });
            if let Some(Floor { error: stated, dofs, true_error: Some(actual), .. }) = refinement.floors[variable] {
                false_floors.push(Finding::Contradicted(Contradiction { variable, dofs, stated, actual }));
            }
            refinement.done[variable] = floor.is_some_and(|floor| floor.reached) || analysis::has_stalled(&curve);
            curves.push((variable, curve));
        }
        if !refinement.rows.is_empty() {
            findings.extend(self.oddities(&curves));
        }
        // That meshes which do not resolve the problem err is no news.
        if !findings.iter().any(|finding| matches!(finding, Finding::Unresolved { .. })) {
            findings.extend(false_floors);
        }
        refinement.findings = Findings::of_series(series, findings.into_iter().chain(self.end.clone()));
        refinement
    }

    /// Gives each entry that the reference contradicts its true error. Returns why it could not check some.
    fn mark_contradicted(&self, rows: &mut [Row], variable: Variable, unit: f64) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (mesh, audit) in &self.audits {
            let Some(row) = rows.iter_mut().find(|row| row.level == mesh.level()) else { continue };
            let Some(entry) = &mut row.entries[variable] else { continue };
            let stated = entry.error * unit;
            let tolerance =
                self.options.tolerance.filter(|&tolerance| entry.error <= tolerance).map(|tolerance| tolerance * unit);
            let most = tolerance.unwrap_or(f64::INFINITY).min(CONTRADICTION * stated);
            entry.true_error = audit::error_above(audit, variable, most, &self.options).map(|actual| actual / unit);
            findings.extend(audit::unknown(audit, variable));
        }
        findings
    }

    /// The causes of an odd table.
    fn oddities(&self, curves: &[(Variable, Curve)]) -> Vec<Finding> {
        let mut findings = Vec::new();
        let is_late = |curve: &Curve| analysis::starts_past_the_floor(curve, self.hidden) && !curve.lies_in_the_space();
        if self.shown().len() >= ROWS_TO_TELL && curves.iter().all(|(_, curve)| is_late(curve)) {
            findings.push(Finding::StartsPastTheFloor);
        }
        // While a ladder on resolved meshes goes on, the order may yet come.
        let is_resolved = self.history.is_resolved();
        let has_had_its_chance = self.end.is_some() || !is_resolved;
        let mut stuck: Vec<Variable> = Vec::new();
        for &(variable, ref curve) in curves {
            let (phases, variables) = (analysis::phases(curve), vec![variable]);
            if analysis::has_stalled(curve) || has_had_its_chance && phases.last() == Some(&Phase::PreAsymptotic) {
                stuck.push(variable);
            }
            if curve.lies_in_the_space() {
                findings.push(Finding::InElementSpace { variables: variables.clone() });
            }
            if let Some(row) = phases.iter().rposition(|&phase| phase == Phase::Truncation)
                && let Some(order) = analysis::reduced_order(&curve.orders()[..=row], curve.theory.order)
            {
                findings.push(Finding::ReducedOrder { orders: vec![(variable, order)] });
            }
            if curve.samples[self.hidden..].iter().any(|sample| !sample.error.is_finite()) {
                findings.push(Finding::ErrorNotFinite { variables });
            }
            if self.options.solver != Solver::Compensated && phases[self.hidden..].contains(&Phase::Iteration) {
                findings.push(Finding::IterationDominates);
            }
        }
        // One variable that converges shows that the mesh does resolve the solution.
        if is_resolved || stuck.len() == curves.len() {
            findings.extend(stuck.into_iter().map(|variable| self.history.why_not_converging(variable)));
        }
        findings
    }
}

/// The entries from row `first` on, in this unit. An error that is not finite has none.
fn entries(curve: &Curve, first: usize, unit: f64) -> Vec<Option<Entry>> {
    let phases = analysis::phases(curve);
    let entry = |row: usize| {
        let sample = &curve.samples[row];
        sample.error.is_finite().then(|| Entry {
            error: sample.error / unit,
            rate: if row > first { curve.rate(row) } else { None },
            phase: phases[row],
            truncation: sample.parts.map(|parts| parts.truncation / unit),
            round_off: sample.parts.map(|parts| parts.round_off / unit),
            true_error: None,
        })
    };
    (first..curve.samples.len()).map(entry).collect()
}
