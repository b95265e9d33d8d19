//! Draws the marks of a plot, such as the diamond of a predicted floor, on top of its lines.
//!
//! A mark fills a whole cell, and a plot has few cells. So the marks are placed in the order of their importance, and
//! none covers another: a later mark steps one cell aside, or stays away if it is only an [`Importance::Detail`].
//!
//! A trace is a set of points in one style. A share is a position along an axis, from 0 at its start to 1 at its end.
//! The target is the error to aim for, and is drawn as a horizontal line.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::plot::{column_at, row_at};
use crate::report::{Chart, ColourRole, Marker, Stroke, Trace};
use crate::support::sort::sort_by_key;
use crate::tui::shell::theme;

/// A curve with more points than this has only some of them marked, since the marks would hide its line.
const MAX_FULLY_MARKED_POINTS: usize = 8;
/// On a curve with too many points to mark, the marks are this many points apart, counted from the last point.
const POINTS_PER_MARK: usize = 3;
/// The colour of the first curve, which is the total error in a chart that also shows the parts of the error.
const TOTAL_ERROR_COLOUR: ColourRole = ColourRole::Curve(0);

/// The character of a marker, if a terminal shows it.
pub fn symbol(marker: Marker) -> Option<char> {
    match marker {
        Marker::None | Marker::Dot => None,
        Marker::Diamond => Some('◆'),
        Marker::Star => Some('★'),
        Marker::Ring => Some('●'),
        Marker::Cross => Some('×'),
        Marker::Plus => Some('+'),
        Marker::Rug => Some('┴'),
        Marker::Tag(tag) => Some(tag),
    }
}

/// The kinds of marks, in the order in which they choose their cells.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Importance {
    /// A predicted floor or an advised mesh.
    Result,
    /// The ring of the chosen row.
    Choice,
    /// A mark on a line, which tells that line from others.
    Tag,
    /// A point without a line, such as the truncation error or the round-off of a row.
    Detail,
}

impl Importance {
    fn of(trace: &Trace) -> Self {
        match trace.marker {
            Marker::Diamond | Marker::Star => Self::Result,
            Marker::Ring => Self::Choice,
            _ if trace.stroke == Stroke::None => Self::Detail,
            _ => Self::Tag,
        }
    }
}

/// Draws the marks of all traces. `inside` is the cells of the plot that hold data.
pub fn draw(chart: &Chart, inside: Rect, buffer: &mut Buffer) {
    let mut traces: Vec<&Trace> = chart.traces.iter().collect();
    sort_by_key(&mut traces, |trace| Importance::of(trace));

    let target = chart.traces.iter().find(|trace| trace.colour == ColourRole::Target);
    let target_share = target.and_then(|trace| trace.points.first()).and_then(|&(_, y)| chart.y.share(y));
    let mut placer = Placer { chart, inside, target_share, taken: Vec::new() };
    for trace in traces {
        if trace.marker == Marker::Rug {
            draw_rug(chart, trace, inside, buffer);
        } else {
            placer.draw(trace, buffer);
        }
    }
}

/// Marks places on the x axis itself, such as the vertices of a mesh.
fn draw_rug(chart: &Chart, trace: &Trace, inside: Rect, buffer: &mut Buffer) {
    for (x, _) in chart.places(trace) {
        let cell = &mut buffer[(column_at(x, inside), inside.bottom())];
        let is_on_a_tick = matches!(cell.symbol(), "┬" | "┼");
        cell.set_char(if is_on_a_tick { '┼' } else { '┴' }).set_style(theme::curve(ColourRole::Text));
    }
}

/// Finds a cell for each mark of one plot.
struct Placer<'a> {
    chart: &'a Chart,
    inside: Rect,
    /// The share of the y axis at which the line of the target runs, if there is one.
    target_share: Option<f64>,
    /// The cells that have a mark already.
    taken: Vec<Position>,
}

impl Placer<'_> {
    fn draw(&mut self, trace: &Trace, buffer: &mut Buffer) {
        let Some(symbol) = symbol(trace.marker) else { return };
        let mut style = theme::curve(trace.colour);
        if Importance::of(trace) <= Importance::Choice {
            style = style.patch(theme::STRONG);
        }

        let is_long_curve = trace.stroke == Stroke::Solid && trace.points.len() > MAX_FULLY_MARKED_POINTS;
        let stride = if is_long_curve { POINTS_PER_MARK } else { 1 };
        for (x, y) in self.chart.places(trace).into_iter().rev().step_by(stride) {
            let wanted = Position::new(column_at(x, self.inside), self.row_for(y, trace.marker));
            if let Some(cell) = self.free_cell_near(wanted, trace, buffer) {
                buffer[cell].set_char(symbol).set_style(style);
                self.taken.push(cell);
            }
        }
    }

    /// The row for a mark at a share of the y axis. A mark that falls in the row of the target's line moves one row up
    /// or down, so that it shows whether the target is met.
    fn row_for(&self, share: f64, marker: Marker) -> u16 {
        let row = row_at(share, self.inside);
        let Some(target_share) = self.target_share else { return row };
        // An advised mesh is where the curve meets the target, so its star stays on that line.
        if marker == Marker::Star || row != row_at(target_share, self.inside) {
            row
        } else if share > target_share {
            (row - 1).max(self.inside.y)
        } else {
            (row + 1).min(self.inside.bottom() - 1)
        }
    }

    /// The wanted cell if it is free, or else a free cell beside it for a mark that may step aside.
    fn free_cell_near(&self, wanted: Position, trace: &Trace, buffer: &Buffer) -> Option<Position> {
        let is_detail = Importance::of(trace) == Importance::Detail;

        // The marks of the truncation error and the round-off must not hide the curve of the total error.
        let is_part_of_error = is_detail && matches!(trace.marker, Marker::Cross | Marker::Plus);
        if is_part_of_error && Some(buffer[wanted].fg) == theme::curve(TOTAL_ERROR_COLOUR).fg {
            return None;
        }

        let column_offsets: &[i16] = if is_detail { &[0] } else { &[0, 1, -1] };
        let mut cells =
            column_offsets.iter().map(|&offset| Position::new(wanted.x.saturating_add_signed(offset), wanted.y));
        cells.find(|cell| self.inside.contains(*cell) && !self.taken.contains(cell))
    }
}
