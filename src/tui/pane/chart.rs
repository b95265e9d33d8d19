//! The pane of charts: axes with true ticks, curves in braille, blocks or ASCII, and a legend.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::report::{Chart, Curve, Marker, Stroke};
use crate::text::{printable, wrap};
use crate::tui::app::{App, Pane};
use crate::tui::content::charts::Figure;
use crate::tui::theme;
use crate::tui::theme::Dots;
use crate::tui::view::{frame, lines};

pub fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let figure = if app.figure == Figure::Series { String::new() } else { format!(" · {}", app.figure.name()) };
    let inner = frame(app, Pane::Chart, &format!("Error curves · {}{figure}", app.variable.label()), area, buffer);
    let chart = match app.chart() {
        Ok(chart) if chart.curves.iter().any(|curve| curve.marker != Marker::None || curve.stroke == Stroke::Solid) => {
            chart
        }
        other => {
            let why = wrap(&printable(&other.err().unwrap_or_default()), inner.width.saturating_sub(2).into());
            return lines(why.into_iter().map(|line| Line::from(format!(" {line}"))), inner, buffer);
        }
    };
    // The legend's last line lies on the border.
    let mut legend = legend(&chart, app.dots, inner.width.into());
    legend.truncate(1 + usize::from(inner.height) / 8 + app.pins.len().min(usize::from(inner.height) / 4));
    let height = inner.height.saturating_sub(legend.len().saturating_sub(1) as u16);
    if height < 4 || inner.width < 16 {
        return;
    }
    lines(legend, Rect { y: inner.y + height, height: inner.height + 1 - height, ..inner }, buffer);
    let plot = axes(&chart, Rect { height, ..inner }, buffer);
    for curve in &chart.curves {
        stroke(&chart, curve, app.dots, plot, buffer);
    }
    for curve in &chart.curves {
        let Some(symbol) = symbol(curve.marker) else { continue };
        // Tags on every point would hide the line that they name.
        let every = if matches!(curve.marker, Marker::Tag(_)) && curve.points.len() > 8 { 3 } else { 1 };
        for (x, y) in chart.places(curve).into_iter().rev().step_by(every) {
            let (column, row) = (along(x, plot.width, 1) as u16, along(1.0 - y, plot.height, 1) as u16);
            let style = theme::curve(curve.color).patch(if matches!(curve.marker, Marker::Ring | Marker::Diamond) {
                theme::STRONG
            } else {
                Style::new()
            });
            let is_faint = matches!(curve.marker, Marker::Cross | Marker::Plus) && curve.stroke == Stroke::None;
            // The parts of the error give way to the error itself.
            let cell = buffer
                .cell_mut((plot.x + column, plot.y + row))
                .filter(|cell| !is_faint || Some(cell.fg) != theme::curve(1).fg);
            cell.map(|cell| cell.set_char(symbol).set_style(style));
        }
    }
}

fn symbol(marker: Marker) -> Option<char> {
    match marker {
        Marker::None | Marker::Dot => None,
        Marker::Diamond => Some('◆'),
        Marker::Ring => Some('●'),
        Marker::Cross => Some('×'),
        Marker::Plus => Some('+'),
        Marker::Tag(tag) => Some(tag),
    }
}

/// The dot at a share of an axis, whose ends are the middles of its first and last cell, where their ticks are.
fn along(share: f64, cells: u16, dots_per_cell: usize) -> usize {
    let dot = (share * f64::from(cells.saturating_sub(1)) + 0.5) * dots_per_cell as f64;
    (dot as usize).min(usize::from(cells) * dots_per_cell - 1)
}

/// Draws both axes, and returns the room between them.
fn axes(chart: &Chart, area: Rect, buffer: &mut Buffer) -> Rect {
    let height = area.height - 2;
    let y_ticks = chart.y.ticks(if height < 12 { usize::from(height) * 2 / 3 } else { usize::from(height) / 2 + 1 });
    let margin = (y_ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0).max(5) as u16).min(area.width / 2);
    let plot = Rect { x: area.x + margin + 1, y: area.y, width: area.width - margin - 2, height };
    let mut write = |x: u16, y: u16, text: &str| {
        buffer.set_stringn(x, y, text, area.right().saturating_sub(x).into(), Style::new());
    };
    (plot.y..plot.bottom()).for_each(|y| write(plot.x - 1, y, "│"));
    write(plot.x - 1, plot.bottom(), &format!("└{}", "─".repeat(plot.width.into())));
    for (share, label) in y_ticks {
        write(area.x, plot.y + along(1.0 - share, height, 1) as u16, &format!("{label:>0$.0$}┤", usize::from(margin)));
    }
    write(area.x, plot.bottom() + 1, &chart.x.label);
    let widest = chart.x.ticks(8).iter().map(|(_, label)| label.len()).max().unwrap_or(0);
    let mut free = area.x + chart.x.label.len() as u16 + 1;
    for (share, label) in chart.x.ticks((usize::from(plot.width) / (widest + 2) + 1).min(12)) {
        let (x, length) = (plot.x + along(share, plot.width, 1) as u16, label.len() as u16);
        write(x, plot.bottom(), "┬");
        let start = x.saturating_sub(length / 2).min(area.right().saturating_sub(length));
        if start >= free {
            write(start, plot.bottom() + 1, &label);
            free = start + length + 1;
        }
    }
    plot
}

fn stroke(chart: &Chart, curve: &Curve, dots: Dots, plot: Rect, buffer: &mut Buffer) {
    let (across, down) = match dots {
        Dots::Braille => (2, 4),
        Dots::Block if curve.stroke == Stroke::Solid => (1, 2),
        _ => (1, 1),
    };
    let dot = |(x, y): (f64, f64)| (along(x, plot.width, across), along(1.0 - y, plot.height, down));
    let mut path: Vec<(usize, usize)> = Vec::new();
    for [from, to] in chart.segments(curve) {
        let (a, b) = (dot(from), dot(to));
        let steps = a.0.abs_diff(b.0).max(a.1.abs_diff(b.1)).max(1);
        let between = |a: usize, b: usize, step: usize| (a * (steps - step) + b * step + steps / 2) / steps;
        path.extend((0..=steps).map(|step| (between(a.0, b.0, step), between(a.1, b.1, step))));
    }
    path.dedup();
    path.extend(chart.places(curve).into_iter().filter(|_| curve.stroke == Stroke::Solid).map(dot));
    let (on, period) = match (curve.stroke, dots) {
        (Stroke::Dotted, Dots::Braille) => (1, 3),
        (Stroke::Dashed, Dots::Braille) => (2, 4),
        (Stroke::Dotted | Stroke::Dashed, _) => (1, 2),
        _ => (1, 1),
    };
    let style = theme::curve(curve.color);
    for (_, (x, y)) in path.into_iter().enumerate().filter(|(n, _)| n % period < on) {
        let Some(cell) = buffer.cell_mut((plot.x + (x / across) as u16, plot.y + (y / down) as u16)) else { continue };
        // A cell has one colour, so it shows the dots of one curve.
        let old = cell.symbol().chars().next().filter(|_| Some(cell.fg) == style.fg).unwrap_or(' ');
        let new = match (dots, curve.stroke) {
            (Dots::Braille, _) => {
                let bit = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]][x % 2][y % 4];
                char::from_u32(0x2800 | bit | if old >= '\u{2800}' { old as u32 & 0xff } else { 0 }).unwrap_or(old)
            }
            (_, Stroke::Dotted) => '·',
            (_, Stroke::Dashed) => '-',
            (Dots::Ascii, _) => '*',
            _ if old == '█' || old == ['▄', '▀'][y % 2] => '█',
            _ => ['▀', '▄'][y % 2],
        };
        cell.set_char(new).set_style(style);
    }
}

/// The entries, flowed into lines. The curves drawn last matter most, so they come first.
fn legend(chart: &Chart, dots: Dots, width: usize) -> Vec<Line<'static>> {
    let mut curves: Vec<&Curve> = chart.legend().collect();
    curves.sort_by_key(|curve| {
        (
            curve.stroke != Stroke::Solid,
            matches!(curve.marker, Marker::Cross | Marker::Plus),
            curve.stroke == Stroke::Dashed,
        )
    });
    let mut lines: Vec<Line<'static>> = Vec::new();
    for curve in curves {
        let sample = match (symbol(curve.marker), curve.stroke, dots) {
            (Some(symbol), ..) => symbol,
            (_, Stroke::Dotted, _) => '·',
            (_, Stroke::Dashed, _) => '╌',
            (.., Dots::Ascii) => '*',
            _ => '━',
        };
        let label = wrap(&printable(&curve.label), width.saturating_sub(5).max(1));
        let label = format!(" {}{} ", label[0], if label.len() > 1 { "…" } else { "" });
        let entry = Line::from(vec![
            Span::styled(format!(" {sample}"), theme::curve(curve.color)),
            Span::styled(label, Style::reset()),
        ]);
        match lines.last_mut().filter(|line| line.width() + entry.width() <= width) {
            Some(line) => line.spans.extend(entry.spans),
            None => lines.push(entry),
        }
    }
    lines
}
