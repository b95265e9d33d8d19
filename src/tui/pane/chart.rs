//! The pane of charts: axes with true ticks, curves in braille, blocks or ASCII, and a legend.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::problem::Variable;
use crate::report::{Chart, Marker, Stroke, Trace};
use crate::sort::sort_by_key;
use crate::text::printable;
use crate::tui::theme::{self, Dots};
use crate::tui::widgets::{self, Border};

/// In less room than this, no chart is drawn.
const MIN_WIDTH: u16 = 16;
const MIN_HEIGHT: u16 = 4;
/// The legend gains a line for every so many lines of the pane, and may take more to name the pins.
const LINES_PER_LEGEND_LINE: usize = 8;
const LINES_PER_PIN_LINE: usize = 4;
/// The sample, the blanks and the ellipsis around a label in the legend.
const LEGEND_ENTRY_PADDING: usize = 5;

/// The x axis and its labels.
const X_AXIS_HEIGHT: u16 = 2;
/// Room for `1e-10`, so that the axis keeps still as its labels change.
const MIN_Y_LABEL_WIDTH: usize = 5;
/// A lower plot would have too few ticks with one on every second line.
const LOW_PLOT_HEIGHT: usize = 12;
/// The width of the labels of x is judged from so many ticks.
const TRIAL_X_TICKS: usize = 8;
const MAX_X_TICKS: usize = 12;
const X_LABEL_GAP: usize = 2;

/// Tags on every point of a longer trace would hide the line that they name.
const MAX_FULLY_TAGGED_POINTS: usize = 8;
const POINTS_PER_TAG: usize = 3;
/// The colour of the trace of observed errors.
const OBSERVED_COLOR: usize = 1;

const BRAILLE_BLANK: u32 = 0x2800;
/// By column and row within a cell.
const BRAILLE_BITS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

pub struct ChartPane<'a> {
    /// Or the reason why there is none.
    pub chart: Result<Chart, String>,
    pub variable: Variable,
    pub subtitle: Option<&'a str>,
    pub pin_count: usize,
    pub dots: Dots,
}

impl ChartPane<'_> {
    pub fn draw(&self, border: Border, area: Rect, buffer: &mut Buffer) {
        let subtitle = self.subtitle.map(|subtitle| format!(" · {subtitle}")).unwrap_or_default();
        let title = format!("Error curves · {}{subtitle}", self.variable.label());
        let inner = widgets::bordered(&title, border, area, buffer);
        let is_data = |trace: &Trace| trace.marker != Marker::None || trace.stroke == Stroke::Solid;
        match &self.chart {
            Ok(chart) if chart.traces.iter().any(is_data) => self.draw_chart(chart, inner, buffer),
            Ok(_) => {}
            Err(why) => {
                let width = inner.width.saturating_sub(widgets::MARGINS);
                widgets::lines(widgets::paragraph(why, width.into()), inner, buffer);
            }
        }
    }

    fn draw_chart(&self, chart: &Chart, inner: Rect, buffer: &mut Buffer) {
        let room = usize::from(inner.height);
        let mut legend = legend(chart, self.dots, inner.width.into());
        // The legend's last line lies on the border.
        legend.truncate(1 + room / LINES_PER_LEGEND_LINE + self.pin_count.min(room / LINES_PER_PIN_LINE));
        let height = inner.height.saturating_sub(legend.len().saturating_sub(1) as u16);
        if height < MIN_HEIGHT || inner.width < MIN_WIDTH {
            return;
        }
        widgets::lines(legend, Rect { y: inner.y + height, height: inner.height + 1 - height, ..inner }, buffer);
        let plot = draw_axes(chart, Rect { height, ..inner }, buffer);
        for trace in &chart.traces {
            draw_stroke(chart, trace, self.dots, plot, buffer);
        }
        for trace in &chart.traces {
            draw_markers(chart, trace, plot, buffer);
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
fn draw_axes(chart: &Chart, area: Rect, buffer: &mut Buffer) -> Rect {
    let height = area.height - X_AXIS_HEIGHT;
    let lines = usize::from(height);
    let y_ticks = chart.y.ticks(if lines < LOW_PLOT_HEIGHT { lines * 2 / 3 } else { lines / 2 + 1 });
    let margin = (widest_label(&y_ticks).max(MIN_Y_LABEL_WIDTH) as u16).min(area.width / 2);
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
    let tick_spacing = widest_label(&chart.x.ticks(TRIAL_X_TICKS)) + X_LABEL_GAP;
    let mut free = area.x + chart.x.label.len() as u16 + 1;
    for (share, label) in chart.x.ticks((usize::from(plot.width) / tick_spacing + 1).min(MAX_X_TICKS)) {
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

fn widest_label(ticks: &[(f64, String)]) -> usize {
    ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0)
}

fn draw_markers(chart: &Chart, trace: &Trace, plot: Rect, buffer: &mut Buffer) {
    let Some(symbol) = symbol(trace.marker) else { return };
    let is_thinned = matches!(trace.marker, Marker::Tag(_)) && trace.points.len() > MAX_FULLY_TAGGED_POINTS;
    let is_error_part = matches!(trace.marker, Marker::Cross | Marker::Plus) && trace.stroke == Stroke::None;
    let weight = if matches!(trace.marker, Marker::Ring | Marker::Diamond) { theme::STRONG } else { Style::new() };
    for (x, y) in chart.places(trace).into_iter().rev().step_by(if is_thinned { POINTS_PER_TAG } else { 1 }) {
        let (column, row) = (along(x, plot.width, 1) as u16, along(1.0 - y, plot.height, 1) as u16);
        let Some(cell) = buffer.cell_mut((plot.x + column, plot.y + row)) else { continue };
        // The parts of the error give way to the error itself.
        if is_error_part && Some(cell.fg) == theme::curve(OBSERVED_COLOR).fg {
            continue;
        }
        cell.set_char(symbol).set_style(theme::curve(trace.color).patch(weight));
    }
}

/// A place in the plot, counted in dots from the top left.
#[derive(Clone, Copy, PartialEq)]
struct DotPlace {
    x: usize,
    y: usize,
}

fn draw_stroke(chart: &Chart, trace: &Trace, dots: Dots, plot: Rect, buffer: &mut Buffer) {
    let (across, down) = match dots {
        Dots::Braille => (2, 4),
        Dots::Block if trace.stroke == Stroke::Solid => (1, 2),
        _ => (1, 1),
    };
    let dot = |(x, y): (f64, f64)| DotPlace { x: along(x, plot.width, across), y: along(1.0 - y, plot.height, down) };
    let mut path: Vec<DotPlace> = Vec::new();
    for [from, to] in chart.segments(trace) {
        let (a, b) = (dot(from), dot(to));
        let steps = a.x.abs_diff(b.x).max(a.y.abs_diff(b.y)).max(1);
        let between = |a: usize, b: usize, step: usize| (a * (steps - step) + b * step + steps / 2) / steps;
        path.extend((0..=steps).map(|step| DotPlace { x: between(a.x, b.x, step), y: between(a.y, b.y, step) }));
    }
    path.dedup();
    if trace.stroke == Stroke::Solid {
        path.extend(chart.places(trace).into_iter().map(dot));
    }
    let (inked, period) = match (trace.stroke, dots) {
        (Stroke::Dotted, Dots::Braille) => (1, 3),
        (Stroke::Dashed, Dots::Braille) => (2, 4),
        (Stroke::Dotted | Stroke::Dashed, _) => (1, 2),
        _ => (1, 1),
    };
    let style = theme::curve(trace.color);
    for (_, place) in path.into_iter().enumerate().filter(|(n, _)| n % period < inked) {
        let (column, row) = ((place.x / across) as u16, (place.y / down) as u16);
        let Some(cell) = buffer.cell_mut((plot.x + column, plot.y + row)) else { continue };
        // A cell has one colour, so it shows the dots of one trace.
        let old = if Some(cell.fg) == style.fg { cell.symbol().chars().next().unwrap_or(' ') } else { ' ' };
        cell.set_char(with_dot(old, place, trace.stroke, dots)).set_style(style);
    }
}

/// The character that shows one more dot than `old`.
fn with_dot(old: char, DotPlace { x, y }: DotPlace, stroke: Stroke, dots: Dots) -> char {
    let (own_half, other_half) = if y.is_multiple_of(2) { ('▀', '▄') } else { ('▄', '▀') };
    match (dots, stroke) {
        (Dots::Braille, _) => {
            let old_bits = if u32::from(old) >= BRAILLE_BLANK { u32::from(old) & 0xff } else { 0 };
            char::from_u32(BRAILLE_BLANK | BRAILLE_BITS[x % 2][y % 4] | old_bits).unwrap_or(old)
        }
        (_, Stroke::Dotted) => '·',
        (_, Stroke::Dashed) => '-',
        (Dots::Ascii, _) => '*',
        _ if old == '█' || old == other_half => '█',
        _ => own_half,
    }
}

/// The entries, flowed into lines. The curves drawn last matter most, so they come first.
fn legend(chart: &Chart, dots: Dots, width: usize) -> Vec<Line<'static>> {
    let mut curves: Vec<&Trace> = chart.legend().collect();
    sort_by_key(&mut curves, |trace| {
        (
            trace.stroke != Stroke::Solid,
            matches!(trace.marker, Marker::Cross | Marker::Plus),
            trace.stroke == Stroke::Dashed,
        )
    });
    let mut lines: Vec<Line<'static>> = Vec::new();
    for trace in curves {
        let sample = match (symbol(trace.marker), trace.stroke, dots) {
            (Some(symbol), ..) => symbol,
            (_, Stroke::Dotted, _) => '·',
            (_, Stroke::Dashed, _) => '╌',
            (.., Dots::Ascii) => '*',
            _ => '━',
        };
        let label = widgets::first_words(&printable(&trace.label), width.saturating_sub(LEGEND_ENTRY_PADDING));
        let entry = Line::from(vec![
            Span::styled(format!(" {sample}"), theme::curve(trace.color)),
            Span::styled(format!(" {label} "), Style::reset()),
        ]);
        match lines.last_mut() {
            Some(line) if line.width() + entry.width() <= width => line.spans.extend(entry.spans),
            _ => lines.push(entry),
        }
    }
    lines
}
