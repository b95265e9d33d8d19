//! Fits a table into a pane.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::report::{Cell, Table};
use crate::text::number;
use crate::tui::{theme, widgets};

/// Columns up to this rank matter most. They stay while they are empty, and are worth any abbreviation.
const ESSENTIAL_RANK: u8 = 2;
/// Columns past this rank are not worth a cramped table.
const USEFUL_RANK: u8 = 6;

/// A way to write a table.
struct Notation {
    show: fn(&Cell) -> String,
    gap: &'static str,
    /// It is not used to make room for columns of a higher rank.
    highest_rank: u8,
}

/// From the roomiest to the most cramped.
const NOTATIONS: [Notation; 4] = [
    Notation { show: Cell::shown, gap: "  ", highest_rank: u8::MAX },
    Notation { show: Cell::shown, gap: " ", highest_rank: USEFUL_RANK },
    Notation { show: compact, gap: " ", highest_rank: USEFUL_RANK },
    Notation { show: most_compact, gap: " ", highest_rank: ESSENTIAL_RANK },
];

/// At most four characters, below a billion.
fn compact_count(n: f64) -> String {
    match n {
        ..9_999.5 => format!("{n:.0}"),
        ..999_500.0 => format!("{:.0}k", n / 1e3),
        ..99_500_000.0 => format!("{}M", number(n / 1e6, 2)),
        ..999_500_000.0 => format!("{}M", number(n / 1e6, 3)),
        _ => number(n, 1),
    }
}

fn compact(cell: &Cell) -> String {
    match cell {
        Cell::Count(n) => compact_count(*n as f64),
        Cell::Estimate(n) => compact_count(*n),
        _ => cell.shown().replace("level", "lvl").replace("pre-asymptotic", "pre-asym."),
    }
}

fn most_compact(cell: &Cell) -> String {
    compact(cell)
        .replace("standard", "std")
        .replace("mixed", "mix")
        .replace("truncation", "trunc.")
        .replace("measured", "meas.")
}

/// The lines of the table in the most complete form that fits: columns go by rank, and then words are shortened.
fn fitted(table: &Table, width: usize) -> Vec<String> {
    let is_filled = |column: usize| table.rows.iter().any(|row| row[column] != Cell::Empty);
    let table = table.keeping(|k, column| column.rank <= ESSENTIAL_RANK || is_filled(k));
    let highest = table.columns.iter().map(|column| column.rank).max().unwrap_or(0);
    let mut text = Vec::new();
    for rank in (0..=highest).rev() {
        let kept = table.keeping(|_, column| column.rank <= rank);
        for notation in NOTATIONS.iter().filter(|notation| rank <= notation.highest_rank) {
            text = kept.aligned(notation.show).iter().map(|cells| cells.join(notation.gap)).collect();
            let needed = text.first().map_or(0, |header| header.width());
            if needed + usize::from(widgets::MARGINS) <= width {
                return text.into_iter().map(|line| format!(" {line}")).collect();
            }
            if needed <= width {
                return text;
            }
        }
    }
    text
}

/// Draws the header and the rows around the selected one.
pub fn draw(table: &Table, selected: usize, style: impl Fn(usize) -> Style, area: Rect, buffer: &mut Buffer) {
    let mut text = fitted(table, area.width.into()).into_iter();
    widgets::lines(text.next().map(|header| Line::styled(header, theme::STRONG)), area, buffer);
    let row = |(n, line): (usize, String)| Line::styled(line, if n == selected { theme::SELECTED } else { style(n) });
    widgets::list(text.enumerate().map(row).collect(), selected, widgets::below_first_line(area), buffer);
}
