//! Finds floors by brute force: solves level after level, until the error of each variable has passed its floor, the
//! lowest error before round-off takes over. Each level halves the cells of the level before.
//!
//! A [`Ladder`] takes one level at a time, so that the dashboard can show each row as it comes. It keeps only the
//! measurements. The rates, phases, floors and findings are worked out afresh from the measurements whenever the ladder
//! is read, and are returned as a [`Refinement`].
//!
//! The *phase* of a row says what its error is mostly made of, such as truncation or round-off. A *spot check* compares
//! the errors of a row with its true errors, those against the exact solution or a far more accurate reference
//! solution.

use std::ops::RangeInclusive;

use super::history::{History, MAX_SINGULAR};
use super::refinement::{Entry, Refinement, Row};
use super::scope::{self, Units};
use super::true_error;
use crate::analysis::{self, Curve, Floor, Phase};
use crate::fem::Series;
use crate::finding::{Contradiction, Finding, Findings, Level, SolverFailure, fact};
use crate::problem::{MeasuredVariable, Options, Solver, Split, VariableMap};
use crate::source::{FIRST_LEVEL, Measurement, Mesh, Source, TrueErrors};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};

/// Before its first row, a ladder solves up to this many coarser meshes, which help to tell the phase of that row.
const HIDDEN_LEVELS: usize = 3;
/// A mesh before the first row is *hidden*. Up to this level, it is solved whatever its size.
const LAST_SMALL_LEVEL: u32 = 1;
/// Above [`LAST_SMALL_LEVEL`], a hidden mesh has at most this many DoFs.
const HIDDEN_DOFS: u64 = 600;
/// It takes this many rows to tell that round-off dominates all of them.
const ROWS_TO_TELL: usize = 3;
/// A row is marked if its true error is this many times its measured error. The factor is above 2, since at order 1
/// the distance from the finer mesh is only half of the error.
const CONTRADICTION_FACTOR: f64 = 3.0;

/// Solves the given levels, or else from level 1 until every chosen variable has passed its floor.
pub fn refine(source: &dyn Source, series: Series, levels: Option<RangeInclusive<u32>>) -> Result<Refinement> {
    let Run { refinement, failure } = run(source, series, levels)?;
    match failure {
        Some(failure) => Err(failure),
        None => Ok(refinement),
    }
}

/// Refines every chosen series. A series that cannot be solved becomes a finding, unless all of them fail.
pub fn refine_all(source: &dyn Source, levels: Option<&RangeInclusive<u32>>) -> Result<(Vec<Refinement>, Findings)> {
    let mut refinements = Vec::new();
    let mut findings = Findings::default();
    let mut first_failure = None;
    for series in scope::required_series(source)? {
        match unless_cancelled(run(source, series, levels.cloned()))? {
            Ok(Run { refinement, failure: None }) => refinements.push(refinement),
            Ok(Run { refinement, failure: Some(failure) }) => {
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

/// A ladder that has been run to its end.
struct Run {
    refinement: Refinement,
    /// Why no level could be solved, if the refinement has no rows.
    failure: Option<Error>,
}

/// Runs one ladder to its end.
fn run(source: &dyn Source, series: Series, levels: Option<RangeInclusive<u32>>) -> Result<Run> {
    let (first_level, last_level) = levels.map(RangeInclusive::into_inner).unzip();
    let mut ladder = Ladder::new(source, series, first_level.unwrap_or(FIRST_LEVEL))?;
    loop {
        let refinement = ladder.step()?;
        let is_finished = match last_level {
            Some(last_level) => ladder.next_level > last_level,
            None => refinement.unfinished.is_empty(),
        };
        if is_finished || refinement.ended {
            let failure = if refinement.rows.is_empty() { ladder.failure() } else { None };
            return Ok(Run { refinement, failure });
        }
    }
}

/// The levels of one series that have been solved so far.
pub struct Ladder {
    history: History,
    options: Options,
    /// The chosen variables that this series has.
    variables: Vec<MeasuredVariable>,
    expected_orders: VariableMap<f64>,
    /// What each variable's absolute error is divided by.
    units: Units,
    /// How many of the first measurements were taken only to tell the phases, and get no row.
    hidden: usize,
    next_level: u32,
    /// For each finished variable, the time that the ladder had taken by then.
    seconds: VariableMap<f64>,
    /// The true errors of those meshes on which the measured errors could be wrong.
    spot_checks: Vec<(Mesh, TrueErrors)>,
    /// A finding for each level that was singular, and was passed over.
    skipped: Vec<Finding>,
    /// Why no further level can be solved.
    end: Option<Finding>,
}

impl Ladder {
    /// A ladder with no rows yet, whose first row will be `first_level`.
    pub fn new(source: &dyn Source, series: Series, first_level: u32) -> Result<Self> {
        let options = source.options().clone();
        let mut history = History::new(scope::family(source, series)?, &options);

        let is_small = |mesh: &Mesh| mesh.level() <= LAST_SMALL_LEVEL || history.family.dofs(*mesh) <= HIDDEN_DOFS;
        let coarser: Vec<Mesh> = Mesh::levels_from(0).take(first_level as usize).take_while(is_small).collect();
        let split = if options.split == Split::Never { Split::Never } else { Split::Always };
        for &mesh in &coarser[coarser.len().saturating_sub(HIDDEN_LEVELS)..] {
            // The ladder can do without a hidden mesh that fails.
            let _ = unless_cancelled(history.add(mesh, split))?;
        }

        Ok(Self {
            variables: scope::variables(source, series),
            expected_orders: VariableMap::from_fn(&source.variables(), |variable| source.order(series, variable)),
            units: scope::units(source, series.method)?,
            hidden: history.measurements.len(),
            history,
            options,
            next_level: first_level,
            seconds: VariableMap::default(),
            spot_checks: Vec::new(),
            skipped: Vec::new(),
            end: None,
        })
    }

    /// Keeps the rows under other options that change no solve, such as the tolerance, the unit or a limit.
    pub fn adopt(&mut self, source: &dyn Source) -> Result<()> {
        let series = self.history.family.series();
        let units = scope::units(source, series.method)?;
        self.history.family = scope::family(source, series)?;
        self.units = units;

        // A level that was past a limit gets another try under a new limit.
        let options = source.options();
        let has_new_limits = options.max_dofs != self.options.max_dofs || options.max_memory != self.options.max_memory;
        let ended_at_a_limit =
            matches!(&self.end, Some(Finding::LevelNotSolved { cause, .. }) if cause.kind() == ErrorKind::Limit);
        if has_new_limits && ended_at_a_limit {
            self.end = None;
            self.next_level -= 1;
            let refinement = self.read();
            self.seconds = self.seconds.filter_map(|variable, seconds| refinement.is_done(variable).then_some(seconds));
        }
        self.options = options.clone();
        Ok(())
    }

    /// Solves the next level. A level that cannot be solved becomes a finding, and is no error.
    pub fn step(&mut self) -> Result<Refinement> {
        let mesh = Mesh::at_level(self.next_level);
        let dofs = self.history.family.dofs(mesh);
        let needs_finer = self.history.family.largest_dofs(mesh) > dofs;
        let level = Level { number: self.next_level, dofs, needs_finer };
        match unless_cancelled(self.add(mesh))? {
            // The level was solved, and the solver had no trouble.
            Ok(None) => {}
            Ok(Some(failure)) => self.end = Some(Finding::SolverFailed { level_number: Some(level.number), failure }),
            Err(cause) if self.may_skip(mesh, &cause) => {
                self.skipped.push(Finding::LevelSkipped { level, last: level, cause });
            }
            Err(cause) => self.end = Some(Finding::LevelNotSolved { level: Some(level), cause }),
        }
        self.next_level += 1;

        let mut refinement = self.read();
        self.record_times(&refinement);
        refinement.seconds = self.seconds.clone();
        Ok(refinement)
    }

    /// Splits the error of one row into truncation and round-off, however costly that is.
    pub fn split(&mut self, level: u32) -> Result<Refinement> {
        let History { family, measurements, .. } = &mut self.history;
        if let Some(measurement) = measurements.iter_mut().find(|measurement| measurement.mesh.level() == level) {
            measurement.errors = family.split(measurement.mesh)?.errors;
        }
        Ok(self.read())
    }

    /// Frees the solution that is kept for the next level.
    pub fn release(&mut self) {
        self.history.family.release();
    }

    /// The rows so far, with their floors and findings.
    pub fn read(&self) -> Refinement {
        let series = self.history.family.series();
        let mut refinement = Refinement {
            series,
            rows: self.shown().iter().map(|measurement| self.empty_row(measurement)).collect(),
            floors: VariableMap::default(),
            expected_orders: self.expected_orders.clone(),
            findings: Findings::default(),
            unconfirmed: Vec::new(),
            unfinished: Vec::new(),
            seconds: self.seconds.clone(),
            ended: self.end.is_some(),
        };

        let mut findings = self.skipped.clone();
        let mut curves = Vec::new();
        for &variable in &self.variables {
            if let Some(unit) = self.units.get(variable) {
                let curve = self.history.curve(variable);
                findings.extend(self.fill_in(&mut refinement, variable, &curve, unit));
                curves.push((variable, curve));
            } else {
                findings.push(Finding::UndefinedError { variables: vec![variable] });
            }
        }
        if !refinement.rows.is_empty() {
            findings.extend(self.findings_about(&curves));
        }
        // A mesh that does not resolve the problem is expected to have a false floor, so the false floor needs no
        // second warning.
        if !findings.iter().any(|finding| matches!(finding, Finding::Unresolved { .. })) {
            findings.extend(contradicted_floors(&refinement));
        }
        findings.extend(self.end.clone());

        refinement.findings = Findings::of_series(series, findings);
        refinement
    }

    /// Measures one more mesh. Returns the solver's failure, if the solution is doubtful.
    fn add(&mut self, mesh: Mesh) -> Result<Option<SolverFailure>> {
        let spot_check = self.history.family.spot_check(mesh)?;
        let failure = self.history.add(mesh, self.options.split)?.failure;
        if let Some(true_errors) = spot_check {
            self.spot_checks.push((mesh, true_errors));
        }
        Ok(failure)
    }

    /// True if the ladder should go on although the next mesh failed for this cause.
    fn may_skip(&self, mesh: Mesh, cause: &Error) -> bool {
        let skipped_in_a_row = match self.shown().last() {
            Some(last) => self.next_level - 1 - last.mesh.level(),
            None => self.skipped.len() as u32,
        };
        cause.kind() == ErrorKind::Singular
            && (skipped_in_a_row < MAX_SINGULAR || self.history.family.may_lack_a_solution(mesh))
    }

    /// Notes the time so far for each variable that has just finished.
    fn record_times(&mut self, refinement: &Refinement) {
        let last = self.history.measurements.last();
        let seconds_ahead = last.map_or(0.0, |last| self.history.family.seconds_ahead(last.mesh));
        let spent = refinement.rows.iter().map(|row| row.seconds).sum::<f64>() + seconds_ahead;
        for &variable in &self.variables {
            let is_finished = refinement.is_done(variable) || refinement.ended;
            if is_finished && self.seconds.get(variable).is_none() {
                self.seconds.insert(variable, spent);
            }
        }
    }

    /// The measurements that get a row.
    fn shown(&self) -> &[Measurement] {
        &self.history.measurements[self.hidden..]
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

    /// The row of a mesh, without its errors.
    fn empty_row(&self, measurement: &Measurement) -> Row {
        Row {
            level: measurement.mesh.level(),
            cells: self.history.family.cells(measurement.mesh),
            dofs: measurement.dofs,
            seconds: measurement.seconds,
            iterations: measurement.iterations,
            mesh: measurement.mesh,
            is_level: true,
            is_advised: false,
            entries: VariableMap::default(),
        }
    }

    /// Adds one variable's entries and floor to the refinement. Returns why some of its true errors are unknown.
    fn fill_in(
        &self,
        refinement: &mut Refinement,
        variable: MeasuredVariable,
        curve: &Curve,
        unit: f64,
    ) -> Vec<Finding> {
        let mut unknown = Vec::new();
        for (row, entry) in refinement.rows.iter_mut().zip(entries(curve, self.hidden, unit)) {
            let Some(mut entry) = entry else { continue };
            if let Some((_, true_errors)) = self.spot_checks.iter().find(|(mesh, _)| *mesh == row.mesh) {
                entry.true_error = self.contradicting_error(true_errors, variable, entry.error, unit);
                unknown.extend(true_error::why_unknown(true_errors, variable));
            }
            row.entries.insert(variable, entry);
        }
        if !unknown.is_empty() {
            refinement.unconfirmed.push(variable);
        }

        let floor = analysis::floor(curve, self.hidden);
        if let Some(floor) = floor {
            let row = refinement.rows.iter().find(|row| row.dofs == floor.dofs);
            let true_error = row.and_then(|row| row.entries.get(variable)?.true_error);
            refinement.floors.insert(variable, Floor { true_error, ..floor.divided(unit) });
        }
        let has_passed_its_floor = floor.is_some_and(|floor| floor.reached);
        if !has_passed_its_floor && !analysis::has_stalled(curve) {
            refinement.unfinished.push(variable);
        }
        unknown
    }

    /// The true error, if it is far above the measured error or misses a tolerance that the measured error meets.
    /// `measured` and the result are in the study's unit, that is divided by `unit`.
    fn contradicting_error(
        &self,
        true_errors: &TrueErrors,
        variable: MeasuredVariable,
        measured: f64,
        unit: f64,
    ) -> Option<f64> {
        let mut threshold = CONTRADICTION_FACTOR * (measured * unit);
        if let Some(tolerance) = self.options.tolerance
            && measured <= tolerance
        {
            threshold = threshold.min(tolerance * unit);
        }
        Some(true_error::above(threshold, true_errors, variable, self.options.precision)? / unit)
    }

    /// Explains what is unusual about the error curves.
    fn findings_about(&self, curves: &[(MeasuredVariable, Curve)]) -> Vec<Finding> {
        let mut findings = Vec::new();
        let starts_late =
            |curve: &Curve| analysis::starts_past_the_floor(curve, self.hidden) && !curve.lies_in_the_space();
        if self.shown().len() >= ROWS_TO_TELL && curves.iter().all(|(_, curve)| starts_late(curve)) {
            findings.push(Finding::StartsPastTheFloor);
        }

        // While a ladder on resolved meshes can go on, a steady order may yet come.
        let is_resolved = self.history.is_resolved();
        let may_yet_converge = is_resolved && self.end.is_none();
        let mut not_converging = Vec::new();
        for (variable, curve) in curves {
            let phases = analysis::phases(curve);
            let is_pre_asymptotic = phases.last() == Some(&Phase::PreAsymptotic);
            if analysis::has_stalled(curve) || is_pre_asymptotic && !may_yet_converge {
                not_converging.push(*variable);
            }
            findings.extend(self.findings_about_variable(*variable, curve, &phases));
        }

        // If even one variable converges, the mesh is not too coarse for the problem, whatever was expected from
        // examining the formulas.
        if is_resolved || not_converging.len() == curves.len() {
            findings.extend(not_converging.into_iter().map(|variable| self.history.why_not_converging(variable)));
        }
        findings
    }

    fn findings_about_variable(&self, variable: MeasuredVariable, curve: &Curve, phases: &[Phase]) -> Vec<Finding> {
        let mut findings = Vec::new();
        if curve.lies_in_the_space() {
            findings.push(Finding::InElementSpace { variables: vec![variable] });
        }
        if let Some(last_converging) = phases.iter().rposition(|&phase| phase == Phase::Truncation)
            && let Some(order) = analysis::reduced_order(&curve.orders()[..=last_converging], curve.theory.order)
        {
            findings.push(Finding::ReducedOrder { orders: vec![(variable, order)] });
        }
        if curve.samples[self.hidden..].iter().any(|sample| !sample.error.is_finite()) {
            findings.push(Finding::ErrorNotFinite { variables: vec![variable] });
        }
        if self.options.solver != Solver::Compensated && phases[self.hidden..].contains(&Phase::Iteration) {
            findings.push(Finding::IterationDominates);
        }
        findings
    }
}

/// The entries for the samples from `first` on, with errors divided by `unit`. An error that is not finite has no
/// entry.
fn entries(curve: &Curve, first: usize, unit: f64) -> Vec<Option<Entry>> {
    let phases = analysis::phases(curve);
    let entry = |index: usize| {
        let sample = &curve.samples[index];
        sample.error.is_finite().then(|| Entry {
            error: sample.error / unit,
            rate: if index > first { curve.rate(index) } else { None },
            phase: phases[index],
            truncation: sample.parts.map(|parts| parts.truncation / unit),
            round_off: sample.parts.map(|parts| parts.round_off / unit),
            true_error: None,
        })
    };
    (first..curve.samples.len()).map(entry).collect()
}

/// A finding for each floor that the true error of its mesh contradicts.
fn contradicted_floors(refinement: &Refinement) -> impl Iterator<Item = Finding> {
    refinement.floors.iter().filter_map(|(variable, floor)| {
        let actual = floor.true_error?;
        Some(Finding::Contradicted(Contradiction { variable, dofs: floor.dofs, stated: floor.error, actual }))
    })
}
