//! Fits a table into a pane.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::report::{Cell, Table};
use crate::text::number;
use crate::tui::theme;
use crate::tui::view::{first_shown, lines, scroll_marks};

/// Shorter words for a narrow pane, and then for a narrower one.
const SHORT: [(&str, &str); 2] = [("level", "lvl"), ("pre-asymptotic", "pre-asym.")];
const SHORTER: [(&str, &str); 4] =
    [("standard", "std"), ("mixed", "mix"), ("truncation", "trunc."), ("measured", "meas.")];

fn shortened(text: String, words: &[(&str, &str)]) -> String {
    words.iter().fold(text, |text, (long, short)| text.replace(long, short))
}

fn compact(cell: &Cell) -> String {
    let count = |n: f64| match n {
        ..9_999.5 => format!("{n:.0}"),
        ..999_500.0 => format!("{:.0}k", n / 1e3),
        ..999_500_000.0 => format!("{}M", number(n / 1e6, if n < 9.95e7 { 2 } else { 3 })),
        _ => number(n, 1),
    };
    match cell {
        Cell::Count(n) => count(*n as f64),
        Cell::Estimate(n) => count(*n),
        _ => shortened(cell.shown(), &SHORT),
    }
}

/// The lines of the table in the most complete form that fits: columns go by rank, and then words are shortened.
fn fitted(table: &Table, width: usize) -> Vec<String> {
    let table = table.keeping(|k, column| column.rank <= 2 || table.rows.iter().any(|row| row[k] != Cell::Empty));
    let highest = table.columns.iter().map(|column| column.rank).max().unwrap_or(0);
    let mut text = Vec::new();
    for rank in (0..=highest).rev() {
        let forms = [
            (Cell::shown as fn(&Cell) -> String, "  ", u8::MAX),
            (Cell::shown, " ", 6),
            (compact, " ", 6),
            (|cell| shortened(compact(cell), &SHORTER), " ", 2),
        ];
        // Only the columns that matter most are worth a cramped table.
        for (show, gap, _) in forms.into_iter().filter(|&(.., worth)| rank <= worth) {
            text = table
                .keeping(|_, column| column.rank <= rank)
                .aligned(show)
                .iter()
                .map(|cells| cells.join(gap))
                .collect();
            let spare = width.checked_sub(text.first().map_or(0, |header| header.width()));
            match spare {
                Some(0 | 1) => return text,
                Some(_) => return text.into_iter().map(|line| format!(" {line}")).collect(),
                None => {}
            }
        }
    }
    text
}

/// Draws the header and the rows around the selected one.
pub fn draw(table: &Table, selected: usize, style: impl Fn(usize) -> Style, area: Rect, buffer: &mut Buffer) {
    let mut text = fitted(table, area.width.into()).into_iter();
    lines(text.next().map(|header| Line::styled(header, theme::STRONG)), area, buffer);
    let body = Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area };
    let first = first_shown(selected, table.rows.len(), body.height.into());
    let row = |(n, line): (usize, String)| Line::styled(line, if n == selected { theme::SELECTED } else { style(n) });
    lines(text.enumerate().skip(first).map(row), body, buffer);
    scroll_marks(first, table.rows.len(), body, buffer);
}
