//! The brute-force ladder: solve level after level, until the errors have passed their floors.

use std::ops::RangeInclusive;

use super::curve::Curve;
use super::fit::{order, reduced};
use super::remarks::{self, Remarks};
use super::rung::{Climber, Measurement};
use super::{Floor, Phase, Study, sentences};
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::problem::{Solver, Split, Variable};
use crate::text::count;

/// Meshes up to this many DoFs are split into truncation and round-off unasked.
const CHEAP_DOFS: u64 = 10_000;
/// A ladder that starts high takes its bearings from a few meshes of about this size.
const BEARING_DOFS: u64 = 600;
/// So many singular meshes in a row are no accident.
const MAX_SINGULAR: u32 = 4;

/// The errors of one series on a sequence of meshes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refinement {
    /// The method and degree.
    pub series: Series,
    /// One for each level that was solved.
    pub rows: Vec<Row>,
    floors: [Option<Floor>; 3],
    pub(crate) remarks: Remarks,
    /// Whether each variable has passed its floor, or never will.
    pub(crate) done: [bool; 3],
    /// The time that the ladder had taken when that became clear. Solves in higher precision do not count.
    pub(super) seconds: [Option<f64>; 3],
    /// Whether no further level can be solved.
    pub(crate) ended: bool,
}

/// One mesh of a ladder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Each piece between breakpoints has 2^level cells.
    pub level: u32,
    /// The cells of the whole mesh.
    pub cells: u64,
    /// The degrees of freedom, with a complex one counted twice.
    pub dofs: u64,
    /// The time for assembly, solve and norms.
    pub seconds: f64,
    /// The steps of an iterative solver.
    pub iterations: Option<usize>,
    entries: [Option<Entry>; 3],
}

/// The error of one variable on one mesh, in the study's unit of errors.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The L2 error.
    pub error: f64,
    /// The order observed since the level before.
    pub rate: Option<f64>,
    /// What the error is mostly made of.
    pub phase: Phase,
    /// The error that exact arithmetic would leave, if the mesh was split.
    pub truncation: Option<f64>,
    /// What finite precision and the solver added, if the mesh was split.
    pub round_off: Option<f64>,
}

impl Row {
    /// The error of a variable, if it was chosen and is defined.
    #[must_use]
    pub fn entry(&self, variable: Variable) -> Option<Entry> {
        self.entries[variable as usize]
    }
}

impl Refinement {
    /// The lowest error of a variable.
    #[must_use]
    pub fn floor(&self, variable: Variable) -> Option<Floor> {
        self.floors[variable as usize]
    }

    /// What is doubtful about these rows, or why they end where they do.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        sentences(&self.remarks)
    }
}

impl Study {
    /// Solves the given levels, or else from level 1 until every chosen variable has passed its floor.
    ///
    /// # Errors
    /// If not even one level can be solved, or if cancelled. A limit that is met later ends the rows, with a warning.
    pub fn refine(&self, series: Series, levels: Option<RangeInclusive<u32>>) -> Result<Refinement> {
        let (first, last) = levels.map(RangeInclusive::into_inner).unzip();
        let mut ladder = Ladder::new(self, series, first.unwrap_or(1))?;
        loop {
            let refinement = ladder.step(self)?;
            let is_over = last.map_or(refinement.done == [true; 3], |last| ladder.level > last);
            if is_over || refinement.ended {
                return match ladder.end.or(ladder.singular.pop()) {
                    Some(error) if refinement.rows.is_empty() => {
                        Err(Error::new(error.kind(), format!("{series}: {}", error.message())))
                    }
                    _ => Ok(refinement),
                };
            }
        }
    }
}

pub struct Ladder {
    series: Series,
    climber: Box<dyn Climber>,
    units: [Option<f64>; 3],
    history: Vec<Measurement>,
    /// The leading measurements that were taken only to tell the phases, and are not shown.
    hidden: usize,
    /// The level to solve next.
    level: u32,
    seconds: [Option<f64>; 3],
    singular: Vec<Error>,
    end: Option<Error>,
}

impl Ladder {
    pub fn new(study: &Study, series: Series, level: u32) -> Result<Self> {
        study.admit(series)?;
        let (mut climber, mut history) = (study.climber(series), Vec::new());
        let below =
            (0..level.min(40)).take_while(|&below| below < 2 || study.dofs(series, 1 << below) <= BEARING_DOFS).count();
        for level in below.saturating_sub(3)..below {
            match climber.measure(study, 1 << level, study.options.split != Split::Never) {
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                result => history.extend(result.ok()),
            }
        }
        let units = study.units(series.method)?;
        Ok(Self {
            series,
            climber,
            units,
            hidden: history.len(),
            history,
            level,
            seconds: [None; 3],
            singular: Vec::new(),
            end: None,
        })
    }

    /// Solves the next level. A level that cannot be solved is noted, not an error.
    pub fn step(&mut self, study: &Study) -> Result<Refinement> {
        let (cells, level) = (1u64 << self.level.min(60), self.level);
        let dofs = study.dofs(self.series, cells);
        let split = match study.options.split {
            Split::Auto => study.largest_dofs(self.series, cells) <= CHEAP_DOFS,
            split => split == Split::Always,
        };
        let because = |error: &Error, verb: &str| {
            let finer = if study.exact.is_none() { " and the finer mesh that it is measured against" } else { "" };
            Error::new(error.kind(), format!("level {level} ({} DoFs){finer} {verb}: {}", count(dofs), error.message()))
        };
        match self.climber.measure(study, cells, split) {
            Ok(measurement) => {
                if let Some(iterations) = measurement.iterations.filter(|iterations| !iterations.converged) {
                    let why = match study.options.solver {
                        Solver::Compensated => {
                            "its refinement does not converge, since the direct solver has no correct digit left".into()
                        }
                        _ if iterations.count < study.options.max_iterations => "CG broke down in round-off".into(),
                        _ => format!(
                            "CG stopped short of its tolerance after {} iterations (--max-iterations)",
                            count(iterations.count as u64)
                        ),
                    };
                    self.end = Some(Error::new(ErrorKind::Computation, format!("level {level} is the last: {why}")));
                }
                self.history.push(measurement);
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) if error.kind() == ErrorKind::Singular && self.missed() < MAX_SINGULAR => {
                self.singular.push(because(&error, "had to be skipped"));
            }
            Err(error) if error.kind() == ErrorKind::Limit => self.end = Some(because(&error, "is declined")),
            Err(error) => self.end = Some(because(&error, "could not be solved")),
        }
        self.level += 1;
        let refinement = self.read(study);
        let ahead = self.history.last().map_or(0.0, |last| self.climber.seconds_ahead(last.cells));
        let spent = refinement.rows.iter().map(|row| row.seconds).sum::<f64>() + ahead;
        for k in (0..3).filter(|&k| refinement.done[k] || refinement.ended) {
            self.seconds[k].get_or_insert(spent);
        }
        Ok(Refinement { seconds: self.seconds, ..refinement })
    }

    /// The levels that were skipped since the last one that was solved.
    fn missed(&self) -> u32 {
        let last = self.history[self.hidden..].last();
        last.map_or(self.singular.len() as u32, |last| self.level - 1 - last.cells.ilog2())
    }

    /// Splits the error of one row, however costly.
    pub fn split(&mut self, study: &Study, level: u32) -> Result<Refinement> {
        if let Some(row) = self.history.iter_mut().find(|row| row.cells.ilog2() == level) {
            row.parts = study.climber(self.series).measure(study, row.cells, true)?.parts;
        }
        Ok(self.read(study))
    }

    /// Frees the solution that is kept for the next level.
    pub fn release(&mut self, study: &Study) {
        self.climber = study.climber(self.series);
    }

    fn read(&self, study: &Study) -> Refinement {
        let row = |measurement: &Measurement| Row {
            level: measurement.cells.ilog2(),
            cells: measurement.cells * study.equation().pieces() as u64,
            dofs: measurement.dofs,
            seconds: measurement.seconds,
            iterations: measurement.iterations.map(|iterations| iterations.count),
            entries: [None; 3],
        };
        let mut rows: Vec<Row> = self.history[self.hidden..].iter().map(row).collect();
        let (mut floors, mut done) = ([None; 3], [true; 3]);
        let mut notes: Vec<String> = self.singular.iter().map(|error| error.message().into()).collect();
        let mut curves = Vec::new();
        for variable in study.variables(self.series) {
            let (k, curve) =
                (variable as usize, Curve { study, series: self.series, variable, history: &self.history });
            let Some(unit) = self.units[k] else {
                notes.push(remarks::undefined(variable));
                continue;
            };
            let phases = curve.phases();
            for (row, index) in rows.iter_mut().zip(self.hidden..).filter(|(_, index)| curve.error(*index).is_finite())
            {
                let point = |index: usize| (self.history[index].cells, curve.error(index));
                row.entries[k] = Some(Entry {
                    error: curve.error(index) / unit,
                    rate: (index > self.hidden).then(|| order(point(index - 1), point(index))).flatten(),
                    phase: phases[index],
                    truncation: curve.parts(index).map(|parts| parts.0 / unit),
                    round_off: curve.parts(index).map(|parts| parts.1 / unit),
                });
            }
            let in_units =
                |floor: Floor| Floor { error: floor.error / unit, alpha_r: floor.alpha_r.map(|a| a / unit), ..floor };
            floors[k] = curve.floor(self.hidden).map(in_units);
            done[k] = floors[k].is_some_and(|floor: Floor| floor.reached) || curve.has_stalled();
            curves.push(curve);
        }
        if !rows.is_empty() {
            notes.extend(self.diagnose(study, &curves));
        }
        notes.extend(self.end.iter().map(|error| error.message().into()));
        let remarks = notes.into_iter().map(|note| (self.series, note)).collect();
        Refinement {
            series: self.series,
            rows,
            floors,
            remarks,
            done,
            seconds: self.seconds,
            ended: self.end.is_some(),
        }
    }

    /// The causes of an odd table.
    fn diagnose(&self, study: &Study, curves: &[Curve<'_>]) -> Vec<String> {
        let (last, mut notes) = (self.history.len() - 1, Vec::new());
        let cells = self.history[last].cells;
        let those = |test: &dyn Fn(&Curve<'_>) -> bool| {
            curves.iter().filter(|c| test(c)).map(|c| c.variable).collect::<Vec<_>>()
        };
        let late = those(&|curve| curve.starts_past_the_floor(self.hidden) && !curve.lies_in_the_space());
        if late.len() == curves.len() && last >= self.hidden + 2 {
            notes.push("round-off rules from the first of these levels, so the floor lies on a coarser mesh".into());
        }
        let exact = those(&|curve| curve.lies_in_the_space());
        if !exact.is_empty() {
            notes.push(remarks::exact(&exact));
        }
        let is_telling = self.end.is_some() || !study.survey.resolves(self.series, cells);
        let stuck = those(&|curve| curve.has_stalled() || is_telling && curve.phases()[last] == Phase::PreAsymptotic);
        if !stuck.is_empty() && (stuck.len() == curves.len() || study.survey.resolves(self.series, cells)) {
            notes.push(study.not_converging(self.series, cells, &stuck));
        }
        for curve in curves {
            let (orders, phases) = (curve.orders(), curve.phases());
            let converging = (0..=last).rfind(|&row| phases[row] == Phase::Truncation);
            let order = converging.and_then(|row| reduced(&orders[..=row], curve.expected_order()));
            notes.extend(order.map(|order| study.reduced_order(curve.variable, order)));
            if (self.hidden..=last).any(|row| !curve.error(row).is_finite()) {
                notes.push(format!(
                    "the error of {} is not finite on some meshes, which are left blank",
                    curve.variable.label()
                ));
            }
        }
        if study.options.solver != Solver::Compensated
            && curves.iter().any(|curve| curve.phases()[self.hidden..].contains(&Phase::Iteration))
        {
            notes
                .push("the iteration error dominates on some meshes; a tighter solver tolerance would lower it".into());
        }
        notes
    }
}
