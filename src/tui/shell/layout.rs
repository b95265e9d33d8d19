//! Which pane has the focus, and where each pane goes.

use std::ops::RangeInclusive;

use ratatui::layout::{Rect, Size};

/// Below this size, one pane is shown at a time.
const FULL_SIZE: Size = Size::new(80, 24);
/// The left column holds the problem and the tables. All the rest is the chart's.
const LEFT_PERCENT: u16 = 40;
const LEFT_WIDTHS: RangeInclusive<u16> = 40..=76;
const EDITOR_PERCENT: u16 = 55;
/// The three panes of that column share their borders.
const BORDER_ROWS: u16 = 4;
/// Of the rows between those, the problem takes at most this share, and the floors at most this share of the rest.
const PROBLEM_PERCENT: u16 = 38;
const COMPARISON_PERCENT: u16 = 45;
/// What the two tables keep while the problem is edited.
const MIN_TABLE_ROWS: u16 = 4;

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
pub struct PaneNeeds<'a> {
    /// The lines of the problem, given a width and the most that it may have.
    pub problem_lines: &'a dyn Fn(usize, usize) -> usize,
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

    pub fn left_column(body: Rect) -> Rect {
        let width = (body.width * LEFT_PERCENT / 100).clamp(*LEFT_WIDTHS.start(), *LEFT_WIDTHS.end());
        Rect { width: width.min(body.width), ..body }
    }

    /// Shares out `body`, the part of the screen between the header and the messages.
    pub fn place(self, needs: PaneNeeds<'_>, screen: Size, body: Rect) -> Vec<PlacedPane> {
        if self.shows_one_pane(screen) {
            return vec![PlacedPane { pane: self.focus, area: body }];
        }
        let usual = Self::left_column(body).width;
        let width = if needs.is_editing { (body.width * EDITOR_PERCENT / 100).min(2 * usual) } else { usual };
        let rows = body.height.saturating_sub(BORDER_ROWS);
        let most = if needs.is_editing { rows.saturating_sub(MIN_TABLE_ROWS) } else { rows * PROBLEM_PERCENT / 100 };
        let problem = (needs.problem_lines)(usize::from(width - 2), most.into()).min(most.into()) as u16;
        let floors = needs.comparison_rows as u16 + 1;
        let comparison = floors.min(((rows - problem) * COMPARISON_PERCENT).div_ceil(100));
        let left = |top: u16, rows: u16| Rect { y: body.y + top, width, height: rows + 2, ..body };
        let areas = [
            left(0, problem),
            left(problem + 1, rows - problem - comparison),
            Rect { x: body.x + width, width: body.width - width, ..body },
            left(rows - comparison + 2, comparison),
        ];
        Pane::ALL.into_iter().zip(areas).map(|(pane, area)| PlacedPane { pane, area }).collect()
    }
}
