//! One chart on a grid of characters: axes whose ticks are evenly spaced, curves in braille, blocks or ASCII, and marks.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use crate::report::{Chart, ColourRole, Marker, Stroke, Tick, Trace};
use crate::support::sort::sort_by_key;
use crate::support::text::printable;
use crate::tui::shell::theme::{self, Dots};

/// In less room than this, no chart is drawn.
const MIN_WIDTH: u16 = 16;
const MIN_HEIGHT: u16 = 5;
/// The name of y above the plot, and the x axis and its labels below it.
const ROWS_AROUND: u16 = 3;
/// Room for `1e-10`, so that the axis keeps still as its labels change.
const MIN_Y_LABEL_WIDTH: u16 = 5;
/// The least distance between two ticks. A low plot may have one on every row.
const ROWS_PER_TICK: usize = 2;
const LOW_PLOT_HEIGHT: usize = 6;
const COLUMNS_PER_TICK: usize = 4;
/// The labels of a linear x are judged from so many ticks.
const MAX_X_TICKS: usize = 11;
const X_LABEL_GAP: usize = 2;

/// Tags on every point of a longer trace would hide the line that they name.
const MAX_FULLY_TAGGED_POINTS: usize = 8;
const POINTS_PER_TAG: usize = 3;

const BRAILLE_BLANK: u32 = 0x2800;
/// By column and row within a cell.
const BRAILLE_BITS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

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

/// A share of an axis, counted in dots. The axis ends in the middles of its first and last cell, where their ticks are.
fn position(share: f64, cells: u16, dots_per_cell: usize) -> f64 {
    (share.clamp(0.0, 1.0) * f64::from(cells.saturating_sub(1)) + 0.5) * dots_per_cell as f64
}

/// The cell at a share of an axis.
fn along(share: f64, cells: u16) -> usize {
    position(share, cells, 1) as usize
}

/// One dot for each step in the longer direction. Each is placed from the true line, so that a straight line has no
/// kink at its points, and even dashes.
fn line_of_dots([from, to]: [[f64; 2]; 2]) -> impl Iterator<Item = DotPlace> {
    let long = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
    let (first, last, length) = (from[long].floor(), to[long].floor(), to[long] - from[long]);
    (0..=(last - first).abs() as usize).map(move |step| {
        let middle = first + 0.5 + (step as f64).copysign(length);
        let t = if length == 0.0 { 0.0 } else { ((middle - from[long]) / length).clamp(0.0, 1.0) };
        let [x, y] = [0, 1].map(|k| if k == long { middle } else { from[k] + t * (to[k] - from[k]) } as usize);
        DotPlace { x, y }
    })
}

fn widest_label(ticks: &[Tick]) -> usize {
    ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0)
}

/// A chart whose axes have been fitted to its room.
pub struct Plot {
    chart: Chart,
    area: Rect,
    y_ticks: Vec<Tick>,
}

impl Plot {
    pub fn new(mut chart: Chart, area: Rect) -> Option<Self> {
        if area.height < MIN_HEIGHT || area.width < MIN_WIDTH {
            return None;
        }
        let rows = usize::from(area.height - ROWS_AROUND);
        let y_ticks;
        (chart.y, y_ticks) = chart.y.on_grid(rows, if rows < LOW_PLOT_HEIGHT { 1 } else { ROWS_PER_TICK });
        Some(Self { chart, area, y_ticks })
    }

    /// The room that the labels of y need.
    pub fn margin(&self) -> u16 {
        (widest_label(&self.y_ticks) as u16).max(MIN_Y_LABEL_WIDTH).min(self.area.width / 2)
    }

    pub fn draw(mut self, margin: u16, dots: Dots, buffer: &mut Buffer) {
        let Rect { x, y, width, height } = self.area;
        let inside = Rect { x: x + margin + 1, y: y + 1, width: width - margin - 2, height: height - ROWS_AROUND };
        let x_ticks = self.fit_x(inside.width.into());
        self.draw_axes(inside, &x_ticks, buffer);
        for trace in &self.chart.traces {
            self.draw_stroke(trace, dots, inside, buffer);
        }
        self.draw_marks(inside, buffer);
    }

    fn fit_x(&mut self, columns: usize) -> Vec<Tick> {
        if self.chart.x.scale.is_log() {
            let (axis, ticks) = self.chart.x.on_grid(columns, COLUMNS_PER_TICK);
            self.chart.widen_x(axis);
            return ticks;
        }
        let fits = |ticks: &Vec<Tick>| (ticks.len().max(1) - 1) * (widest_label(ticks) + X_LABEL_GAP + 1) <= columns;
        (2..=MAX_X_TICKS).rev().map(|most| self.chart.x.ticks(most)).find(fits).unwrap_or_default()
    }

    fn draw_axes(&self, inside: Rect, x_ticks: &[Tick], buffer: &mut Buffer) {
        let area = self.area;
        let mut write = |x: u16, y: u16, text: &str, style: Style| {
            buffer.set_stringn(x, y, text, area.right().saturating_sub(x).into(), style);
        };
        write(area.x + 1, area.y, &printable(&self.chart.y.label), theme::QUIET);
        (inside.y..inside.bottom()).for_each(|y| write(inside.x - 1, y, "│", theme::FAINT));
        write(inside.x - 1, inside.bottom(), &format!("└{}", "─".repeat(inside.width.into())), theme::FAINT);
        let margin = usize::from(inside.x - 1 - area.x);
        for Tick { share, label } in &self.y_ticks {
            let y = inside.y + along(1.0 - share, inside.height) as u16;
            write(area.x, y, &format!("{label:>margin$.margin$}"), Style::new());
            write(inside.x - 1, y, "┤", theme::FAINT);
        }

        let name = printable(&self.chart.x.label);
        write(area.x, inside.bottom() + 1, &name, theme::QUIET);
        let column = |tick: &Tick| usize::from(inside.x) + along(tick.share, inside.width);
        let span = |tick: &Tick| {
            let last_start = usize::from(area.right()).saturating_sub(tick.label.len());
            let start = column(tick).saturating_sub(tick.label.len() / 2).min(last_start);
            start..start + tick.label.len()
        };
        let free = usize::from(area.x) + name.chars().count() + 1;
        let clear: Vec<&Tick> = x_ticks.iter().filter(|tick| span(tick).start >= free).collect();
        // Every second or third label is left out, rather than some here and some there.
        let every = |stride: usize| clear.iter().copied().step_by(stride).collect::<Vec<&Tick>>();
        let is_apart =
            |ticks: &Vec<&Tick>| ticks.array_windows().all(|[a, b]| span(a).end + X_LABEL_GAP <= span(b).start);
        for tick in x_ticks {
            write(column(tick) as u16, inside.bottom(), "┬", theme::FAINT);
        }
        for tick in (1..=clear.len()).map(every).find(is_apart).unwrap_or_default() {
            write(span(tick).start as u16, inside.bottom() + 1, &tick.label, Style::new());
        }
    }

    fn draw_stroke(&self, trace: &Trace, dots: Dots, inside: Rect, buffer: &mut Buffer) {
        let (across, down) = match dots {
            Dots::Braille => (2, 4),
            Dots::Block if trace.stroke == Stroke::Solid => (1, 2),
            _ => (1, 1),
        };
        let in_dots = |(x, y): (f64, f64)| [position(x, inside.width, across), position(1.0 - y, inside.height, down)];
        let mut path: Vec<DotPlace> =
            self.chart.segments(trace).into_iter().flat_map(|ends| line_of_dots(ends.map(in_dots))).collect();
        path.dedup();
        if trace.stroke == Stroke::Solid {
            path.extend(self.chart.places(trace).into_iter().flat_map(|place| line_of_dots([in_dots(place); 2])));
        }
        let (inked, period) = match (trace.stroke, dots) {
            (Stroke::Dotted, Dots::Braille) => (1, 3),
            (Stroke::Dashed, Dots::Braille) => (2, 4),
            (Stroke::Dotted | Stroke::Dashed, _) => (1, 2),
            _ => (1, 1),
        };
        let style = theme::curve(trace.colour);
        for (_, place) in path.into_iter().enumerate().filter(|(n, _)| n % period < inked) {
            let (column, row) = ((place.x / across) as u16, (place.y / down) as u16);
            let Some(cell) = buffer.cell_mut((inside.x + column, inside.y + row)) else { continue };
            // A cell has one colour, so it shows the dots of one trace.
            let old = if Some(cell.fg) == style.fg { cell.symbol().chars().next().unwrap_or(' ') } else { ' ' };
            cell.set_char(with_dot(old, place, trace.stroke, dots)).set_style(style);
        }
    }

    /// The cell of a mark. One that would share the target's row moves to the side that it is on.
    fn cell_of(&self, (x, y): (f64, f64), marker: Marker, inside: Rect) -> Position {
        let row_of = |y: f64| along(1.0 - y, inside.height) as u16;
        let target = self.chart.traces.iter().find(|trace| trace.colour == ColourRole::Target);
        let row = match target.and_then(|trace| self.chart.y.share(trace.points.first()?.1)) {
            // An advised mesh is where the curve meets the target.
            _ if marker == Marker::Star => row_of(y),
            Some(target) if row_of(target) == row_of(y) && y > target => row_of(y).saturating_sub(1),
            Some(target) if row_of(target) == row_of(y) => (row_of(y) + 1).min(inside.height - 1),
            _ => row_of(y),
        };
        Position::new(inside.x + along(x, inside.width) as u16, inside.y + row)
    }

    /// No mark covers another: the lesser steps aside, or stays away if it is only a part of the error.
    fn draw_marks(&self, inside: Rect, buffer: &mut Buffer) {
        let (rugs, mut traces): (Vec<&Trace>, Vec<&Trace>) =
            self.chart.traces.iter().partition(|trace| trace.marker == Marker::Rug);
        for (x, _) in rugs.into_iter().flat_map(|trace| self.chart.places(trace)) {
            let cell = &mut buffer[(inside.x + along(x, inside.width) as u16, inside.bottom())];
            let is_on_a_tick = matches!(cell.symbol(), "┬" | "┼");
            cell.set_char(if is_on_a_tick { '┼' } else { '┴' }).set_style(theme::curve(ColourRole::Text));
        }
        let is_major = |marker: Marker| matches!(marker, Marker::Diamond | Marker::Star | Marker::Ring);
        let is_minor = |trace: &Trace| trace.stroke == Stroke::None && !is_major(trace.marker);
        sort_by_key(&mut traces, |trace| (is_minor(trace), !is_major(trace.marker), trace.marker == Marker::Ring));
        let mut taken: Vec<Position> = Vec::new();
        for (trace, symbol) in traces.into_iter().filter_map(|trace| Some((trace, symbol(trace.marker)?))) {
            let is_thinned = trace.stroke == Stroke::Solid && trace.points.len() > MAX_FULLY_TAGGED_POINTS;
            let style =
                theme::curve(trace.colour).patch(if is_major(trace.marker) { theme::STRONG } else { Style::new() });
            for place in self.chart.places(trace).into_iter().rev().step_by(if is_thinned { POINTS_PER_TAG } else { 1 })
            {
                let own = self.cell_of(place, trace.marker, inside);
                let is_on_curve = Some(buffer[own].fg) == theme::curve(ColourRole::Curve(0)).fg;
                let offsets: &[i16] = match trace.marker {
                    Marker::Cross | Marker::Plus if is_minor(trace) && is_on_curve => &[],
                    _ if is_minor(trace) => &[0],
                    _ => &[0, 1, -1],
                };
                let mut beside = offsets.iter().map(|&by| Position { x: own.x.saturating_add_signed(by), ..own });
                if let Some(free) = beside.find(|cell| inside.contains(*cell) && !taken.contains(cell)) {
                    buffer[free].set_char(symbol).set_style(style);
                    taken.push(free);
                }
            }
        }
    }
}

/// A place in the plot, counted in dots from the top left.
#[derive(Clone, Copy, PartialEq)]
struct DotPlace {
    x: usize,
    y: usize,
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
