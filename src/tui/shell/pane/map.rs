//! A colour map of a function on a rectangle, with a bar of colours for its scale.
//!
//! A cell of the terminal is about twice as high as it is wide. So each cell shows two square pixels, as the foreground
//! and the background of a half block. Without colour, each cell shows one character, denser for higher values.
//!
//! A share is a position along an axis or along the scale of colours, from 0 at its start to 1 at its end.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};

use super::axes::{Axes, ROWS_AROUND_DATA, widest_label};
use crate::report::raster::{Raster, fitted};
use crate::report::{Axis, Chart, Tick};
use crate::tui::shell::theme::{self, Dots, Theme};

/// The colours in xterm's table of 256 that follow the colour map viridis, each lighter than the last.
const COLOURS: [u8; 14] = [53, 54, 55, 61, 31, 67, 37, 72, 78, 77, 113, 149, 185, 226];
/// The characters that stand for the colours where there is no colour, each denser than the last.
const SHADES: [char; 9] = ['.', ':', '-', '=', '+', '*', '%', '#', '@'];
/// The blanks between the map and the bar of colours.
const BLANKS_BEFORE_BAR: u16 = 2;
const BAR_WIDTH: u16 = 2;
/// In fewer rows or columns of data than this, no map is drawn.
const MIN_SIZE: u16 = 3;
/// The distance that is aimed for between two ticks of y or of the bar.
const ROWS_PER_TICK: usize = 3;
/// The least distance that is aimed for between two ticks of x.
const COLUMNS_PER_TICK: usize = 8;
/// The ticks that an axis may have however short it is.
const BASE_TICKS: usize = 2;
/// The fewest blanks that are aimed for between two labels of x.
const X_LABEL_SPACING: usize = 2;
/// The columns left of the map that are not labels of y: a blank, and the y axis.
const LEFT_PADDING: u16 = 2;
/// The blanks on the two sides of the bar's labels.
const BAR_LABEL_PADDING: u16 = 2;
/// The pixels that a cell shows, one above the other.
const PIXELS_PER_CELL: f64 = 2.0;

/// Draws the map as large as `area` allows while it keeps the shape of its rectangle.
pub fn draw(chart: &Chart, raster: &Raster, theme: Theme, area: Rect, buffer: &mut Buffer) {
    let Some(inside) = place_map(chart, raster, area) else { return };
    let bar = Rect::new(inside.right() + BLANKS_BEFORE_BAR, area.y + 1, BAR_WIDTH, area.height - ROWS_AROUND_DATA);

    // A pixel shows the mean of the values that it covers. Half a pixel is half a cell across and a quarter down.
    let half_pixel = [0.5 / f64::from(inside.width), 0.25 / f64::from(inside.height)];
    paint(inside, theme, buffer, &|place| raster.share_around(place, half_pixel));
    paint(bar, theme, buffer, &|[_, y]| Some(y));

    let mut axes = Axes { area, inside, buffer };
    axes.draw_lines(&raster.scale.label);
    draw_y_ticks(&chart.y, &mut axes);
    draw_x_ticks(&chart.x, &mut axes);
    for Tick { share, label } in ticks_for(&raster.scale, bar.height) {
        axes.write(bar.right() + 1, bar.y + cell_at(1.0 - share, bar.height), &label, Style::new());
    }
}

/// The cells of the map itself, in the middle of what the labels and the bar leave. `None` if too little is left.
fn place_map(chart: &Chart, raster: &Raster, area: Rect) -> Option<Rect> {
    let rows = area.height.saturating_sub(ROWS_AROUND_DATA);
    let left_margin = widest_label(&ticks_for(&chart.y, rows)) as u16 + LEFT_PADDING;
    let bar_label_width = widest_label(&ticks_for(&raster.scale, rows)) as u16;
    let right_margin = BLANKS_BEFORE_BAR + BAR_WIDTH + bar_label_width + BAR_LABEL_PADDING;
    let columns = area.width.saturating_sub(left_margin + right_margin);
    if rows.min(columns) < MIN_SIZE {
        return None;
    }

    let [pixels_across, pixels_down] =
        fitted([&chart.x, &chart.y], [columns.into(), PIXELS_PER_CELL * f64::from(rows)]);
    let width = (pixels_across.round() as u16).max(1);
    let height = ((pixels_down / PIXELS_PER_CELL).round() as u16).max(1);
    Some(Rect::new(area.x + left_margin + (columns - width) / 2, area.y + 1 + (rows - height) / 2, width, height))
}

/// Fills the cells of `area`. `share_at` takes a place `[x, y]` in the unit square, with y upwards, and gives the share
/// of the scale there, if there is a value.
fn paint(area: Rect, theme: Theme, buffer: &mut Buffer, share_at: &dyn Fn([f64; 2]) -> Option<f64>) {
    for position in area.positions() {
        let x = (f64::from(position.x - area.x) + 0.5) / f64::from(area.width);
        // A depth runs from 0 at the top of this cell to 1 at its bottom, so its two pixels are centred at 1/4 and 3/4.
        let share_at_depth = |depth: f64| {
            let y = 1.0 - (f64::from(position.y - area.y) + depth) / f64::from(area.height);
            share_at([x, y])
        };

        let cell = &mut buffer[position];
        if !theme.has_color {
            cell.set_char(share_at_depth(0.5).map_or(' ', shade));
            continue;
        }
        match (share_at_depth(0.25).map(colour), share_at_depth(0.75).map(colour)) {
            (Some(upper), Some(lower)) if upper != lower && theme.dots != Dots::Ascii => {
                cell.set_char('▀').set_fg(upper).set_bg(lower);
            }
            (upper, lower) => {
                cell.set_char(' ').set_bg(upper.or(lower).unwrap_or(Color::Reset));
            }
        }
    }
}

fn colour(share: f64) -> Color {
    Color::Indexed(COLOURS[usize::from(cell_at(share, COLOURS.len() as u16))])
}

fn shade(share: f64) -> char {
    SHADES[usize::from(cell_at(share, SHADES.len() as u16))]
}

/// The index of the part in which `share` lies, if the range from 0 to 1 is cut into `cells` equal parts.
fn cell_at(share: f64, cells: u16) -> u16 {
    ((share * f64::from(cells)) as u16).min(cells - 1)
}

/// The ticks of an axis that is this many rows long.
fn ticks_for(axis: &Axis, rows: u16) -> Vec<Tick> {
    axis.ticks(usize::from(rows) / ROWS_PER_TICK + BASE_TICKS)
}

fn draw_y_ticks(y_axis: &Axis, axes: &mut Axes<'_>) {
    let inside = axes.inside;
    for Tick { share, label } in ticks_for(y_axis, inside.height) {
        let row = inside.y + cell_at(1.0 - share, inside.height);
        let start = axes.y_axis_column().saturating_sub(label.len() as u16).max(axes.area.x);
        axes.write(start, row, &label, Style::new());
        axes.draw_y_tick(row);
    }
}

/// Draws the ticks of x with their labels, and the name of x after the end of the axis.
fn draw_x_ticks(x_axis: &Axis, axes: &mut Axes<'_>) {
    let inside = axes.inside;
    axes.write(inside.right(), inside.bottom(), &format!(" {}", x_axis.label), theme::FAINT);

    // Closely spaced ticks have the longest labels, so they tell how much room a label may need.
    let label_width = widest_label(&ticks_for(x_axis, inside.width));
    let columns_per_tick = COLUMNS_PER_TICK.max(label_width + X_LABEL_SPACING);
    for Tick { share, label } in x_axis.ticks(usize::from(inside.width) / columns_per_tick + BASE_TICKS) {
        let column = inside.x + cell_at(share, inside.width);
        axes.draw_x_tick(column);
        let start = column.saturating_sub(label.len() as u16 / 2).max(axes.area.x);
        axes.write(start, axes.x_label_row(), &label, Style::new());
    }
}
