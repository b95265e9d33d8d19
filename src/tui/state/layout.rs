//! Which pane has the focus, and where each pane goes.

use ratatui::layout::{Constraint, Layout, Rect, Size};

/// Below this size, one pane is shown at a time.
const FULL_SIZE: Size = Size::new(80, 24);
/// The width of the left column at the full size, and the most that it grows to.
const MIN_LEFT_WIDTH: u16 = 35;
const MAX_LEFT_WIDTH: u16 = 120;
const EDITOR_WIDTH_PERCENT: u16 = 55;
/// Two borders, and the equation or the header of a table.
const PANE_OVERHEAD: u16 = 3;
const MAX_PROBLEM_LINES: usize = 100;
/// What the refinements keep while the problem is edited.
const MIN_REFINEMENTS_HEIGHT: u16 = 4;
/// Room for the default series, so that the screen keeps still until they are known.
const MIN_COMPARISON_ROWS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Problem,
    Refinements,
    Chart,
    Comparison,
}

impl Pane {
    pub const ALL: [Self; 4] = [Self::Problem, Self::Refinements, Self::Chart, Self::Comparison];
}

#[derive(Clone, Copy, Debug)]
pub struct PaneLayout {
    pub focus: Pane,
    pub is_zoomed: bool,
}

/// What the panes have to show.
#[derive(Clone, Copy)]
pub struct PaneNeeds {
    pub problem_lines: usize,
    pub comparison_rows: usize,
    pub is_editing: bool,
}

pub struct PlacedPane {
    pub pane: Pane,
    pub area: Rect,
}

impl Default for PaneLayout {
    fn default() -> Self {
        Self { focus: Pane::Refinements, is_zoomed: false }
    }
}

impl PaneLayout {
    pub fn shows_one_pane(self, screen: Size) -> bool {
        self.is_zoomed || screen.width < FULL_SIZE.width || screen.height < FULL_SIZE.height
    }

    /// Shares out `body`, the part of the screen between the header and the messages.
    pub fn place(self, needs: PaneNeeds, screen: Size, body: Rect) -> Vec<PlacedPane> {
        if self.shows_one_pane(screen) {
            return vec![PlacedPane { pane: self.focus, area: body }];
        }
        let columns = [Constraint::Length(needs.left_width(body)), Constraint::Fill(1)];
        let [left, right] = Layout::horizontal(columns).areas(body);
        let [problem, refinements] =
            Layout::vertical([Constraint::Length(needs.problem_height(body)), Constraint::Fill(1)]).areas(left);
        let [chart, comparison] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(needs.comparison_height(body))]).areas(right);
        let areas = [problem, refinements, chart, comparison];
        Pane::ALL.into_iter().zip(areas).map(|(pane, area)| PlacedPane { pane, area }).collect()
    }
}

impl PaneNeeds {
    fn left_width(self, body: Rect) -> u16 {
        if self.is_editing {
            return body.width * EDITOR_WIDTH_PERCENT / 100;
        }
        let share_of_extra_width = (body.width - FULL_SIZE.width) * 5 / 8;
        (MIN_LEFT_WIDTH + share_of_extra_width).min(body.width / 2).min(MAX_LEFT_WIDTH)
    }

    fn problem_height(self, body: Rect) -> u16 {
        let most = if self.is_editing { body.height.saturating_sub(MIN_REFINEMENTS_HEIGHT) } else { body.height / 2 };
        (self.problem_lines.min(MAX_PROBLEM_LINES) as u16 + PANE_OVERHEAD).min(most)
    }

    fn comparison_height(self, body: Rect) -> u16 {
        let two_fifths_rounded = (body.height * 2 + 2) / 5;
        (self.comparison_rows.max(MIN_COMPARISON_ROWS) as u16 + PANE_OVERHEAD).min(two_fifths_rounded)
    }
}
