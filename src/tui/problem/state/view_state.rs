//! What is on show, borrowed for reading.

use std::sync::Arc;

use super::open_problem::OpenProblem;
use super::results::RunResults;
use super::selection::{ChartKind, Selection};
use super::series_results::SeriesResults;
use crate::analysis::Phase;
use crate::fem::Series;
use crate::problem::{Options, Problem, Sweep, Variable};
use crate::study::{Means, Prediction, Row, Way};
use crate::tui::problem::work::window::Window;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Idle,
    Busy,
    /// By the user, with work left to do.
    Stopped,
}

/// A problem and its results, seen through a selection. Sentences, charts, tables and the next task all follow from it.
#[derive(Clone, Copy)]
pub struct ViewState<'a> {
    pub problem: &'a Arc<Problem>,
    pub options: &'a Options,
    pub results: &'a RunResults,
    pub series: Series,
    pub variable: Variable,
    pub chart: ChartKind,
    /// None follows the last.
    pub row: Option<usize>,
    pub window: Window,
    pub sweep: Option<&'a Sweep>,
    pub activity: Activity,
}

impl<'a> ViewState<'a> {
    pub fn new(
        problem: &'a OpenProblem,
        results: &'a RunResults,
        selection: Selection,
        sweep: Option<&'a Sweep>,
        activity: Activity,
    ) -> Self {
        let Selection { series, variable, chart, row, window, .. } = selection;
        let series = series.in_dimension(problem.current().equation.dimension());
        let row = results.of(series).rows().iter().position(|other| Some(other.mesh) == row);
        let (problem, options) = (problem.current(), problem.options());
        Self { problem, options, results, series, variable, chart, row, window, sweep, activity }
    }

    /// The results of the series on show.
    pub fn shown(self) -> &'a SeriesResults {
        self.results.of(self.series)
    }

    /// For the series and variable on show, by the chosen model.
    pub fn prediction(self) -> Option<&'a Prediction> {
        self.shown().prediction(self.options.model, self.variable)
    }

    /// The charts that `g` goes through.
    pub fn chart_cycle(self) -> Vec<ChartKind> {
        ChartKind::ALL.into_iter().filter(|&kind| kind != ChartKind::Sweep || self.sweep.is_some()).collect()
    }

    pub fn listed_series(self) -> Vec<Series> {
        self.results.listed(self.series).into_iter().map(|series| series.in_dimension(self.series.dimension)).collect()
    }

    /// The place of the series on show among the listed ones.
    pub fn series_index(self) -> usize {
        self.listed_series().iter().position(|&series| series == self.series).unwrap_or(0)
    }

    /// The variable on show, in the problem's own names.
    pub fn name(self) -> String {
        self.problem.label(self.variable)
    }

    /// The way to the target that changes only the number of cells.
    pub fn own_way(self) -> Option<&'a Way> {
        let is_own = |way: &&Way| (way.mesh.series, way.means) == (self.series, Means::of(self.options));
        self.shown().advised().or_else(|| self.results.ways(self.series).into_iter().find(is_own))
    }

    pub fn selected_row(self) -> Option<&'a Row> {
        let rows = self.shown().rows();
        self.row.and_then(|row| rows.get(row)).or(rows.last())
    }

    /// The row whose mesh the degrees are compared on. Unless one is chosen it is the first that converges, since on
    /// a fine mesh every degree shows only round-off.
    pub fn row_for_degrees(self) -> Option<&'a Row> {
        let converges = |row: &&Row| row.entry(self.variable).is_some_and(|entry| entry.phase == Phase::Truncation);
        let first = self.shown().rows().iter().find(converges);
        if self.row.is_some() { self.selected_row() } else { first.or(self.selected_row()) }
    }
}
