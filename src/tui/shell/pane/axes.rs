//! The two axes of a plot or a colour map, drawn around the cells that hold its data.
//!
//! Each kind of chart decides where its ticks go. This file only draws them, and keeps text within the chart's area.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::report::Tick;
use crate::support::text::printable;
use crate::tui::shell::theme;

/// The rows of a chart that hold no data: the title above, and the x axis and its labels below.
pub const ROWS_AROUND_DATA: u16 = 3;

/// The width of the longest label.
pub fn widest_label(ticks: &[Tick]) -> usize {
    ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0)
}

/// Draws the axes of one chart. Columns and rows are those of the screen.
pub struct Axes<'a> {
    /// All the room of the chart.
    pub area: Rect,
    /// The cells that hold the data. The axes run along their left and lower edges.
    pub inside: Rect,
    pub buffer: &'a mut Buffer,
}

impl Axes<'_> {
    /// Writes a text, and cuts it off at the right edge of the chart.
    pub fn write(&mut self, column: u16, row: u16, text: &str, style: Style) {
        self.buffer.set_stringn(column, row, text, self.area.right().saturating_sub(column).into(), style);
    }

    /// The column of the y axis.
    pub fn y_axis_column(&self) -> u16 {
        self.inside.x - 1
    }

    /// The row of the labels below the x axis.
    pub fn x_label_row(&self) -> u16 {
        self.inside.bottom() + 1
    }

    /// Draws the lines of both axes, and above them a title that names the values.
    pub fn draw_lines(&mut self, title: &str) {
        let Self { area, inside, .. } = *self;
        self.write(area.x + 1, area.y, &printable(title), theme::QUIET);
        for row in inside.y..inside.bottom() {
            self.write(self.y_axis_column(), row, "│", theme::FAINT);
        }
        let x_axis = format!("└{}", "─".repeat(inside.width.into()));
        self.write(self.y_axis_column(), inside.bottom(), &x_axis, theme::FAINT);
    }

    pub fn draw_y_tick(&mut self, row: u16) {
        self.write(self.y_axis_column(), row, "┤", theme::FAINT);
    }

    pub fn draw_x_tick(&mut self, column: u16) {
        self.write(column, self.inside.bottom(), "┬", theme::FAINT);
    }
}
