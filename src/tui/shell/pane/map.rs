//! A colour map on a grid of characters: two pixels to a cell, or shades where there is no colour.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};

use crate::report::raster::{Raster, fitted};
use crate::report::{Chart, Tick};
use crate::support::text::printable;
use crate::tui::shell::theme::{self, Dots, Theme};

/// Those of the terminal's 256 colours that follow viridis, each lighter than the last.
const COLOURS: [u8; 14] = [53, 54, 55, 61, 31, 67, 37, 72, 78, 77, 113, 149, 185, 226];
const SHADES: [char; 9] = ['.', ':', '-', '=', '+', '*', '%', '#', '@'];
/// The name above the map, and the x axis and its labels below it.
const ROWS_AROUND: u16 = 3;
/// The gap before the bar of colours, the bar, and its ticks.
const BAR_COLUMNS: u16 = 5;
const LEAST_SIZE: u16 = 3;
/// The least distance between two ticks.
const ROWS_PER_TICK: usize = 3;
const COLUMNS_PER_TICK: usize = 8;

fn widest(ticks: &[Tick]) -> u16 {
    ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0) as u16
}

/// The cell that holds a share of so many.
fn along(share: f64, cells: u16) -> u16 {
    ((share * f64::from(cells)) as u16).min(cells - 1)
}

/// Fills cells from the shares of the scale at their upper and lower halves.
fn paint(area: Rect, theme: Theme, buffer: &mut Buffer, share_at: &dyn Fn([f64; 2]) -> Option<f64>) {
    let step = |share: f64, steps: usize| ((share * steps as f64) as usize).min(steps - 1);
    for position in area.positions() {
        let x = (f64::from(position.x - area.x) + 0.5) / f64::from(area.width);
        let at = |down: f64| share_at([x, 1.0 - (f64::from(position.y - area.y) + down) / f64::from(area.height)]);
        let colour = |down: f64| at(down).map(|share| Color::Indexed(COLOURS[step(share, COLOURS.len())]));
        let (symbol, style) = match (colour(0.25), colour(0.75)) {
            _ if !theme.has_color => (at(0.5).map_or(' ', |share| SHADES[step(share, SHADES.len())]), Style::new()),
            (Some(upper), Some(lower)) if upper != lower && theme.dots != Dots::Ascii => {
                ('▀', Style::new().fg(upper).bg(lower))
            }
            (upper, lower) => (' ', Style::new().bg(upper.or(lower).unwrap_or(Color::Reset))),
        };
        buffer[position].set_char(symbol).set_style(style);
    }
}

pub fn draw(chart: &Chart, raster: &Raster, theme: Theme, area: Rect, buffer: &mut Buffer) {
    let rows = area.height.saturating_sub(ROWS_AROUND);
    let most_ticks = |rows: u16| usize::from(rows) / ROWS_PER_TICK + 2;
    let (margin, bar_labels) =
        (widest(&chart.y.ticks(most_ticks(rows))) + 2, widest(&raster.scale.ticks(most_ticks(rows))));
    let columns = area.width.saturating_sub(margin + BAR_COLUMNS + bar_labels + 1);
    if rows.min(columns) < LEAST_SIZE {
        return;
    }
    let [width, pixels] = fitted([&chart.x, &chart.y], [columns.into(), 2.0 * f64::from(rows)]);
    let (width, height) = ((width.round() as u16).max(1), ((pixels / 2.0).round() as u16).max(1));
    let inside =
        Rect { x: area.x + margin + (columns - width) / 2, y: area.y + 1 + (rows - height) / 2, width, height };
    let bar = Rect { x: inside.right() + 2, y: area.y + 1, width: 2, height: rows };
    paint(inside, theme, buffer, &|place| {
        raster.share_around(place, [0.5 / f64::from(width), 0.25 / f64::from(height)])
    });
    paint(bar, theme, buffer, &|[_, share]| Some(share));
    let mut write = |x: u16, y: u16, text: &str, style: Style| {
        buffer.set_stringn(x, y, text, area.right().saturating_sub(x).into(), style);
    };
    write(area.x + 1, area.y, &printable(&raster.scale.label), theme::QUIET);
    (inside.y..inside.bottom()).for_each(|y| write(inside.x - 1, y, "│", theme::FAINT));
    write(inside.x - 1, inside.bottom(), &format!("└{} {}", "─".repeat(width.into()), chart.x.label), theme::FAINT);
    for Tick { share, label } in chart.y.ticks(most_ticks(height)) {
        let y = inside.y + along(1.0 - share, height);
        write((inside.x - 1).saturating_sub(label.len() as u16).max(area.x), y, &label, Style::new());
        write(inside.x - 1, y, "┤", theme::FAINT);
    }
    let room = COLUMNS_PER_TICK.max(usize::from(widest(&chart.x.ticks(most_ticks(width)))) + 2);
    for Tick { share, label } in chart.x.ticks(usize::from(width) / room + 2) {
        let x = inside.x + along(share, width);
        write(x, inside.bottom(), "┬", theme::FAINT);
        write(x.saturating_sub(label.len() as u16 / 2).max(area.x), inside.bottom() + 1, &label, Style::new());
    }
    for Tick { share, label } in raster.scale.ticks(most_ticks(rows)) {
        write(bar.right() + 1, bar.y + along(1.0 - share, rows), &label, Style::new());
    }
}
