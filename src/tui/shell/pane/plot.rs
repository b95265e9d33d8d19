//! One chart of curves on a grid of characters.
//!
//! Ticks that were rounded to the nearest cell would be unevenly spaced. So the y axis, and an x axis that is
//! logarithmic, are first widened until their ticks are a whole number of cells apart. The axes are drawn first, then
//! the strokes, and the marks on top.
//!
//! A share is a position along an axis, from 0 at its start to 1 at its end. A dot is the smallest part of a cell that
//! can be drawn, such as one of the eight in a braille character.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::axes::{Axes, ROWS_AROUND_DATA, widest_label};
use super::{marks, strokes};
use crate::report::{Chart, Tick};
use crate::support::text::printable;
use crate::tui::shell::theme::{self, Dots};

/// In fewer columns than this, no plot is drawn.
const MIN_WIDTH: u16 = 16;
/// In fewer rows than this, no plot is drawn.
const MIN_HEIGHT: u16 = 5;
/// The labels of y always have room for `1e-10`, so that the axis keeps still as they change.
const MIN_Y_LABEL_WIDTH: u16 = 5;
/// The least distance between two ticks of y.
const ROWS_PER_TICK: usize = 2;
/// A plot with fewer rows of data than this may have a tick on every row.
const LOW_PLOT_ROWS: usize = 6;
/// The least distance between two ticks of a logarithmic x.
const COLUMNS_PER_TICK: usize = 4;
/// The most ticks that are tried for a linear x.
const MAX_X_TICKS: usize = 11;
/// The fewest ticks that are tried for a linear x.
const MIN_X_TICKS: usize = 2;
/// The columns that hold neither data nor labels of y: the y axis, and a blank on the right.
const COLUMNS_AROUND_DATA: u16 = 2;
/// The fewest blanks between two labels of x.
const X_LABEL_SPACING: usize = 2;

/// The place of a share of an axis that is `cells` long, counted in dots from its start.
///
/// The axis runs from the middle of its first cell to the middle of its last, because that is where ticks are drawn.
pub fn dot_at(share: f64, cells: u16, dots_per_cell: usize) -> f64 {
    (share.clamp(0.0, 1.0) * f64::from(cells.saturating_sub(1)) + 0.5) * dots_per_cell as f64
}

/// The index of the cell at a share of an axis that is `cells` long.
fn cell_at(share: f64, cells: u16) -> u16 {
    let dots_per_cell = 1;
    dot_at(share, cells, dots_per_cell) as u16
}

/// The column of the screen at a share of the x axis, for a plot whose data fill `inside`.
pub fn column_at(share: f64, inside: Rect) -> u16 {
    inside.x + cell_at(share, inside.width)
}

/// The row of the screen at a share of the y axis, for a plot whose data fill `inside`. Rows count downwards.
pub fn row_at(share: f64, inside: Rect) -> u16 {
    inside.y + cell_at(1.0 - share, inside.height)
}

/// A chart whose y axis has been fitted to its area.
pub struct Plot {
    chart: Chart,
    area: Rect,
    y_ticks: Vec<Tick>,
}

impl Plot {
    /// Returns `None` if the area is too small for a plot.
    pub fn new(mut chart: Chart, area: Rect) -> Option<Self> {
        if area.height < MIN_HEIGHT || area.width < MIN_WIDTH {
            return None;
        }
        let rows = usize::from(area.height - ROWS_AROUND_DATA);
        let rows_per_tick = if rows < LOW_PLOT_ROWS { 1 } else { ROWS_PER_TICK };
        let (y_axis, y_ticks) = chart.y.on_grid(rows, rows_per_tick);
        chart.y = y_axis;
        Some(Self { chart, area, y_ticks })
    }

    /// The columns that the labels of y need.
    pub fn y_label_width(&self) -> u16 {
        (widest_label(&self.y_ticks) as u16).max(MIN_Y_LABEL_WIDTH).min(self.area.width / 2)
    }

    /// Draws the plot, with `margin` columns for the labels of y.
    pub fn draw(mut self, margin: u16, dots: Dots, buffer: &mut Buffer) {
        // The data start to the right of the y axis, and below the title.
        let area = self.area;
        let inside = Rect::new(
            area.x + margin + 1,
            area.y + 1,
            area.width - margin - COLUMNS_AROUND_DATA,
            area.height - ROWS_AROUND_DATA,
        );
        let x_ticks = self.fit_x_axis(inside.width.into());

        let mut axes = Axes { area, inside, buffer };
        axes.draw_lines(&self.chart.y.label);
        self.draw_y_ticks(margin.into(), &mut axes);
        self.draw_x_ticks(&x_ticks, &mut axes);

        for trace in &self.chart.traces {
            strokes::draw(&self.chart, trace, dots, inside, buffer);
        }
        marks::draw(&self.chart, inside, buffer);
    }

    /// Chooses the ticks of x. A logarithmic axis is widened for them. A linear axis gets as many as can be labelled.
    fn fit_x_axis(&mut self, columns: usize) -> Vec<Tick> {
        if self.chart.x.scale.is_log() {
            let (axis, ticks) = self.chart.x.on_grid(columns, COLUMNS_PER_TICK);
            self.chart.widen_x(axis);
            return ticks;
        }
        for max_ticks in (MIN_X_TICKS..=MAX_X_TICKS).rev() {
            let ticks = self.chart.x.ticks(max_ticks);
            let columns_per_label = widest_label(&ticks) + X_LABEL_SPACING + 1;
            if ticks.len().saturating_sub(1) * columns_per_label <= columns {
                return ticks;
            }
        }
        Vec::new()
    }

    fn draw_y_ticks(&self, margin: usize, axes: &mut Axes<'_>) {
        for Tick { share, label } in &self.y_ticks {
            let row = row_at(*share, axes.inside);
            axes.write(self.area.x, row, &format!("{label:>margin$.margin$}"), Style::new());
            axes.draw_y_tick(row);
        }
    }

    /// Draws every tick of x. The row below holds the name of x on the left, and the labels that fit after it.
    fn draw_x_ticks(&self, ticks: &[Tick], axes: &mut Axes<'_>) {
        let name = printable(&self.chart.x.label);
        axes.write(self.area.x, axes.x_label_row(), &name, theme::QUIET);
        let first_free_column = usize::from(self.area.x) + name.chars().count() + 1;

        let mut labels = Vec::new();
        for tick in ticks {
            let column = column_at(tick.share, axes.inside);
            axes.draw_x_tick(column);
            let label = Label::centred_on(column, &tick.label, self.area);
            if label.columns.start >= first_free_column {
                labels.push(label);
            }
        }
        for label in evenly_thinned(&labels) {
            axes.write(label.columns.start as u16, axes.x_label_row(), label.text, Style::new());
        }
    }
}

/// The label of a tick of x, and the columns that it covers.
struct Label<'a> {
    text: &'a str,
    columns: Range<usize>,
}

impl<'a> Label<'a> {
    /// A label that would stick out of `area` on the right moves to the left.
    fn centred_on(column: u16, text: &'a str, area: Rect) -> Self {
        let last_start = usize::from(area.right()).saturating_sub(text.len());
        let start = usize::from(column).saturating_sub(text.len() / 2).min(last_start);
        Self { text, columns: start..start + text.len() }
    }
}

/// Every label, or every second or third, so that none crowd each other and those that are left are evenly spaced.
fn evenly_thinned<'a>(labels: &'a [Label<'a>]) -> Vec<&'a Label<'a>> {
    for stride in 1..=labels.len() {
        let kept: Vec<&Label<'_>> = labels.iter().step_by(stride).collect();
        if kept.array_windows().all(|[left, right]| left.columns.end + X_LABEL_SPACING <= right.columns.start) {
            return kept;
        }
    }
    Vec::new()
}
