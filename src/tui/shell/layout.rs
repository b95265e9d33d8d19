//! The four panes: which has the focus, where each goes, and what its title says.
//!
//! The left column holds the problem, the refinements and the comparison of floors, one below the other. The chart
//! takes all the rest. A small screen, or the key `z`, shows the focused pane alone.

use ratatui::layout::{Rect, Size};

use super::widgets::BORDERS;
use crate::support::text::number;

/// On a screen that is narrower or lower than this, one pane is shown at a time.
const FULL_SIZE: Size = Size::new(80, 24);
/// The left column's share of the screen's width.
const LEFT_PERCENT: u16 = 40;
const MIN_LEFT_WIDTH: u16 = 40;
const MAX_LEFT_WIDTH: u16 = 76;
/// The left column's share of the width while the problem is edited in it.
const EDITOR_PERCENT: u16 = 55;
/// While the problem is edited, the left column is at most this many times as wide as usual.
const MAX_EDITOR_WIDENING: u16 = 2;
/// The rows of borders in the left column, whose three panes share the borders between them.
const BORDER_ROWS: u16 = 4;
/// The largest share of the left column's rows that the problem takes.
const PROBLEM_PERCENT: u16 = 38;
/// The largest share that the comparison takes of the rows which the problem leaves.
const COMPARISON_PERCENT: u16 = 45;
/// The rows that the two tables keep between them while the problem is edited.
const MIN_TABLE_ROWS: u16 = 4;
/// The corners and blanks around a title.
const TITLE_PADDING: usize = 4;
/// The significant digits of the expected rate in a title.
const RATE_DIGITS: usize = 3;

/// One of the four parts of the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    /// The problem, or the command or file of the user's own code.
    Problem,
    /// The table of errors, level by level.
    Refinements,
    Chart,
    /// The table of predicted and observed floors.
    Comparison,
}

impl Pane {
    /// The panes in the order in which Tab goes through them.
    pub const ALL: [Self; 4] = [Self::Problem, Self::Refinements, Self::Chart, Self::Comparison];

    pub fn is_table(self) -> bool {
        matches!(self, Self::Refinements | Self::Comparison)
    }
}

/// What the user has chosen about the panes.
#[derive(Clone, Copy, Debug)]
pub struct PaneLayout {
    pub focus: Pane,
    /// True if the focused pane has been given the whole screen.
    pub is_enlarged: bool,
}

/// How much room the panes in the left column ask for.
pub struct PaneNeeds<'a> {
    /// The number of lines that the problem takes if it is fitted into a room of the given size.
    pub problem_lines: Box<dyn Fn(Size) -> usize + 'a>,
    /// The rows of the comparison, without its header.
    pub comparison_rows: usize,
    /// True while the problem is edited in its pane, which then gets more room.
    pub is_editing: bool,
}

/// A pane and its area, with its border.
pub struct PlacedPane {
    pub pane: Pane,
    pub area: Rect,
}

impl Default for PaneLayout {
    fn default() -> Self {
        Self { focus: Pane::Refinements, is_enlarged: false }
    }
}

impl PaneLayout {
    pub fn shows_one_pane(self, screen: Size) -> bool {
        self.is_enlarged || screen.width < FULL_SIZE.width || screen.height < FULL_SIZE.height
    }

    /// The area of the left column. An overlay that stays within it leaves the chart in sight.
    pub fn left_column(body: Rect) -> Rect {
        let width = (body.width * LEFT_PERCENT / 100).clamp(MIN_LEFT_WIDTH, MAX_LEFT_WIDTH);
        Rect { width: width.min(body.width), ..body }
    }

    /// Shares out `body`, the part of the screen between the header and the messages.
    pub fn place(self, needs: &PaneNeeds<'_>, screen: Size, body: Rect) -> Vec<PlacedPane> {
        if self.shows_one_pane(screen) {
            return vec![PlacedPane { pane: self.focus, area: body }];
        }

        let rows = body.height.saturating_sub(BORDER_ROWS);
        let mut width = Self::left_column(body).width;
        let mut max_problem_rows = rows * PROBLEM_PERCENT / 100;
        if needs.is_editing {
            width = (body.width * EDITOR_PERCENT / 100).min(MAX_EDITOR_WIDENING * width);
            max_problem_rows = rows.saturating_sub(MIN_TABLE_ROWS);
        }

        let problem_lines = (needs.problem_lines)(Size::new(width - BORDERS, max_problem_rows));
        let problem_rows = problem_lines.min(max_problem_rows.into()) as u16;
        let table_rows = rows - problem_rows;
        let comparison_with_header = needs.comparison_rows as u16 + 1;
        let comparison_rows = comparison_with_header.min((table_rows * COMPARISON_PERCENT).div_ceil(100));

        // Each pane's top border lies on the bottom border of the pane above it.
        let left_pane = |y: u16, rows: u16| Rect { x: body.x, y, width, height: rows + BORDERS };
        let problem = left_pane(body.y, problem_rows);
        let refinements = left_pane(problem.bottom() - 1, table_rows - comparison_rows);
        let comparison = left_pane(refinements.bottom() - 1, comparison_rows);
        let chart = Rect { x: body.x + width, width: body.width - width, ..body };
        vec![
            PlacedPane { pane: Pane::Problem, area: problem },
            PlacedPane { pane: Pane::Refinements, area: refinements },
            PlacedPane { pane: Pane::Chart, area: chart },
            PlacedPane { pane: Pane::Comparison, area: comparison },
        ]
    }
}

/// What the titles of the panes say about their content.
pub struct PaneTitles {
    /// The rate of convergence that theory expects, if it expects one.
    pub expected_rate: Option<f64>,
    /// A few words on what the chart shows.
    pub chart_subject: &'static str,
    /// The index of the chart on show among those that `g` goes through.
    pub chart_index: usize,
    pub chart_count: usize,
}

impl PaneTitles {
    /// The title of a pane of this width.
    pub fn of(&self, pane: Pane, width: u16) -> String {
        match pane {
            Pane::Problem => "Problem".into(),
            Pane::Refinements => match self.expected_rate {
                Some(rate) => format!("Refinements · expected rate {}", number(rate, RATE_DIGITS)),
                None => "Refinements".into(),
            },
            Pane::Chart => {
                let start = format!("Error curves · {} · {}", self.chart_subject, self.chart_index + 1);
                let long = format!("{start} of {}", self.chart_count);
                let fits = long.chars().count() + TITLE_PADDING <= width.into();
                if fits { long } else { format!("{start}/{}", self.chart_count) }
            }
            Pane::Comparison => "Predicted vs observed floors".into(),
        }
    }
}
