//! What is on show: the problem and its results, seen through the user's selection.
//!
//! Every sentence, chart and table of the dashboard is a function of a [`ViewState`], and so is the worker's next task.
//! Nothing derived is stored, so nothing can go stale.
//!
//! A *series* is a method with a degree. A [`Way`] is a mesh of some series that was solved and found to meet the
//! *target*, which is the tolerance for the chosen variables. Its [`Means`] are the solver, the precision and the kind
//! of mesh that it takes.

use std::sync::Arc;

use super::open_problem::OpenProblem;
use super::results::RunResults;
use super::selection::{ChartKind, Selection};
use super::series_results::SeriesResults;
use crate::analysis::Phase;
use crate::fem::Series;
use crate::problem::{MeasuredVariable, Options, Problem, Sweep};
use crate::study::{Means, Prediction, Row, Way};
use crate::tui::problem::work::window::Window;

/// What the worker is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Idle,
    Busy,
    /// The user has stopped the worker, with work left to do.
    Stopped,
}

/// The state of the dashboard, borrowed for reading.
#[derive(Clone, Copy)]
pub struct ViewState<'a> {
    pub problem: &'a Arc<Problem>,
    pub options: &'a Options,
    pub results: &'a RunResults,
    /// The series on show.
    pub series: Series,
    /// The variable on show.
    pub variable: MeasuredVariable,
    pub chart: ChartKind,
    /// The index of the selected row among the rows on show. Without one, the selection follows the last row.
    pub row: Option<usize>,
    /// The stretch of the interval that the charts along x show.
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
        let series = selection.series.in_dimension(problem.current().equation.dimension());
        Self {
            problem: problem.current(),
            options: problem.options(),
            results,
            series,
            variable: selection.variable,
            chart: selection.chart,
            row: results.of(series).rows().iter().position(|row| Some(row.mesh) == selection.row),
            window: selection.window,
            sweep,
            activity,
        }
    }

    /// The results of the series on show.
    pub fn shown(self) -> &'a SeriesResults {
        self.results.of(self.series)
    }

    /// The chosen model's prediction for the series and the variable on show.
    pub fn prediction(self) -> Option<&'a Prediction> {
        self.shown().prediction(self.options.model, self.variable)
    }

    /// The variable on show, in the problem's own names.
    pub fn name(self) -> String {
        self.problem.label(self.variable)
    }

    /// Whether the elements of a series have the variable on show. Linear elements have no second derivative.
    pub fn has_the_variable(self, series: Series) -> bool {
        series.has(self.variable.highest_derivative)
    }

    /// The order in h that theory gives the error on show, unless the series lacks the variable.
    pub fn expected_order(self) -> Option<f64> {
        match self.shown().refinement() {
            Some(refinement) => refinement.expected_orders.get(self.variable),
            // Until the first rows bring the order with them, it is taken from the variable's highest derivative.
            None => self.series.order(self.variable.highest_derivative),
        }
    }

    /// Whether the variable on show is the only one that the tolerance is for.
    pub fn shows_the_only_chosen_variable(self) -> bool {
        self.results.chosen_variables() == [self.variable]
    }

    /// The charts that the user can turn through.
    pub fn chart_cycle(self) -> Vec<ChartKind> {
        ChartKind::ALL.into_iter().filter(|&kind| kind != ChartKind::Sweep || self.sweep.is_some()).collect()
    }

    /// The series in the table of floors: the chosen ones, and any other that the user has looked at.
    pub fn listed_series(self) -> Vec<Series> {
        let listed = self.results.listed(self.series);
        listed.into_iter().map(|series| series.in_dimension(self.series.dimension)).collect()
    }

    /// The listed series that have the method on show.
    pub fn listed_series_of_method(self) -> Vec<Series> {
        let mut listed = self.listed_series();
        listed.retain(|series| series.method == self.series.method);
        listed
    }

    /// The place of the series on show among the listed ones.
    pub fn series_index(self) -> usize {
        self.listed_series().iter().position(|&series| series == self.series).unwrap_or(0)
    }

    /// A way to the target that keeps the series and the options on show, and only chooses the number of cells. A way
    /// that the user has applied comes before any other.
    pub fn way_by_refining(self) -> Option<&'a Way> {
        if let Some(applied) = self.shown().applied_way() {
            return Some(applied);
        }
        let ways = self.results.ways(self.series);
        ways.into_iter().find(|way| way.mesh.series == self.series && way.means == Means::of(self.options))
    }

    pub fn selected_row(self) -> Option<&'a Row> {
        let rows = self.shown().rows();
        self.row.and_then(|index| rows.get(index)).or(rows.last())
    }

    /// The row on whose mesh the degrees are compared. Unless a row is selected it is the first that converges, since
    /// on a fine mesh every degree shows only round-off. If no row converges, it is the last row.
    pub fn row_for_degrees(self) -> Option<&'a Row> {
        let converges =
            |row: &&Row| row.entries.get(self.variable).is_some_and(|entry| entry.phase == Phase::Truncation);
        if self.row.is_none()
            && let Some(first) = self.shown().rows().iter().find(converges)
        {
            return Some(first);
        }
        self.selected_row()
    }
}
