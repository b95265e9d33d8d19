//! What the user has chosen to look at: a series (a method with a degree), a variable, a chart, a row and a stretch
//! of the interval.
//!
//! The selection outlives edits and changes of settings, so that their effect is seen in the same place. It moves only
//! where new options rule it out.

use crate::fem::Series;
use crate::problem::{MeasuredVariable, Method, Options};
use crate::source::Mesh;
use crate::tui::problem::work::window::Window;

/// The degree that the dashboard opens on, if the options include it.
const OPENING_DEGREE: usize = 2;

/// The charts that the dashboard can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartKind {
    /// The error of the selected series against its DoFs, with its prediction.
    Series,
    /// The error of every degree of the selected method against its DoFs.
    Degrees,
    /// The floors against the degree.
    Floors,
    /// The time that predicting a floor and finding it take, against the degree.
    Times,
    /// The solution on the selected mesh.
    Solution,
    /// The error at each point on the selected mesh. On a rectangle it is a colour map.
    ErrorAlongX,
    /// The error on one mesh against the degree.
    AgainstDegree,
    /// The error of every degree of the selected method against the time of the solve.
    AgainstTime,
    /// The floor against a parameter. This chart exists only while there is a sweep.
    Sweep,
}

impl ChartKind {
    /// The charts in the order in which the user turns through them.
    pub const ALL: [Self; 9] = [
        Self::Series,
        Self::Degrees,
        Self::Floors,
        Self::Times,
        Self::Solution,
        Self::ErrorAlongX,
        Self::AgainstDegree,
        Self::AgainstTime,
        Self::Sweep,
    ];

    /// Whether the chart shows values at the points of the domain.
    pub fn is_along_x(self) -> bool {
        matches!(self, Self::Solution | Self::ErrorAlongX)
    }

    /// The name of the chart, short enough for the title of the narrowest pane.
    pub fn subject(self, is_plane: bool) -> &'static str {
        match self {
            Self::Series => "this series",
            Self::Degrees => "all degrees",
            Self::Floors => "floors",
            Self::Times => "time to floor",
            Self::Solution => "solution",
            Self::ErrorAlongX if is_plane => "error map",
            Self::ErrorAlongX => "error along x",
            Self::AgainstDegree => "against degree",
            Self::AgainstTime => "against time",
            Self::Sweep => "sweep",
        }
    }
}

/// The user's choice in each pane.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub series: Series,
    pub variable: MeasuredVariable,
    pub chart: ChartKind,
    /// The mesh of the selected row of refinements. If there is none, the selection follows the last row.
    pub row: Option<Mesh>,
    /// The stretch of the interval that the charts along x show.
    pub window: Window,
    /// The index of the selected line in the pane of the problem.
    pub problem_line: usize,
}

impl Selection {
    /// The selection that the dashboard opens with.
    pub fn new(options: &Options, chosen_variables: &[MeasuredVariable]) -> Self {
        let mut selection = Self {
            series: Series::new(Method::Standard, OPENING_DEGREE),
            variable: MeasuredVariable::U,
            chart: ChartKind::Series,
            row: None,
            window: Window::default(),
            problem_line: 0,
        };
        selection.keep_within(options, chosen_variables);
        selection
    }

    /// Moves to the first chosen method, degree or variable wherever the present one is not among the chosen.
    pub fn keep_within(&mut self, options: &Options, chosen_variables: &[MeasuredVariable]) {
        let method = kept_among(&options.methods, self.series.method);
        let degree = kept_among(&options.degrees, self.series.degree);
        self.series = Series::new(method, degree);
        self.variable = kept_among(chosen_variables, self.variable);
    }

    /// Moves to another variable if the present variable is not measured, as may happen after a change of problem.
    pub fn keep_to_a_variable_of(&mut self, measured: &[MeasuredVariable]) {
        self.variable = kept_among(measured, self.variable);
    }

    /// Moves to another method if the present one was chosen but does not apply. That happens when a solver or a
    /// scaling belongs to the other method.
    pub fn keep_to_a_method_of(&mut self, applicable: &[Series], options: &Options) {
        let method = self.series.method;
        let is_ruled_out = options.methods.contains(&method) && applicable.iter().all(|series| series.method != method);
        if is_ruled_out && let Some(first) = applicable.first() {
            self.series.method = first.method;
        }
    }
}

/// The present value if it is allowed, and otherwise the first that is.
fn kept_among<T: PartialEq + Copy>(allowed: &[T], present: T) -> T {
    if allowed.contains(&present) { present } else { allowed[0] }
}
