//! What the user has chosen to look at.

use crate::fem::Series;
use crate::problem::{Method, Options, Variable};
use crate::source::Mesh;
use crate::tui::problem::work::window::Window;

/// Where the options allow it.
const OPENING_DEGREE: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartKind {
    Series,
    Degrees,
    Floors,
    Times,
    Solution,
    ErrorAlongX,
    AgainstDegree,
    AgainstTime,
    Sweep,
}

impl ChartKind {
    /// The last is there only while a sweep is.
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

    pub fn is_along_x(self) -> bool {
        matches!(self, Self::Solution | Self::ErrorAlongX)
    }

    /// Short enough for the narrowest title.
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

#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub series: Series,
    pub variable: Variable,
    pub chart: ChartKind,
    /// Of the refinements; none follows the last.
    pub row: Option<Mesh>,
    pub window: Window,
    pub problem_line: usize,
}

impl Selection {
    pub fn new(options: &Options) -> Self {
        let mut selection = Self {
            series: Series::new(Method::Standard, OPENING_DEGREE),
            variable: Variable::U,
            chart: ChartKind::Series,
            row: None,
            window: Window::default(),
            problem_line: 0,
        };
        selection.keep_within(options);
        selection
    }

    /// Moves to a method, degree and variable that the options ask for, if the present ones are not among them.
    pub fn keep_within(&mut self, options: &Options) {
        fn among<T: PartialEq + Copy>(all: &[T], current: T) -> T {
            if all.contains(&current) { current } else { all[0] }
        }
        let Options { methods, degrees, variables, .. } = options;
        self.series = Series::new(among(methods, self.series.method), among(degrees, self.series.degree));
        self.variable = among(variables, self.variable);
    }

    /// A solver or scaling that belongs to one method takes the view there.
    pub fn keep_to_a_method_of(&mut self, applicable: &[Series], options: &Options) {
        let method = self.series.method;
        let is_ruled_out = options.methods.contains(&method) && applicable.iter().all(|series| series.method != method);
        if is_ruled_out && let Some(first) = applicable.first() {
            self.series.method = first.method;
        }
    }
}
