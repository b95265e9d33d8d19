//! Draws the line of a trace in a plot, dot by dot.
//!
//! A cell of the terminal holds 2 × 4 dots in braille, 1 × 2 in half blocks, and a single one in ASCII. The line is
//! turned into a path of such dots, and each dot is added to the character of its cell.
//!
//! A trace is a set of points in one style. The chart gives their places from 0 to 1 along each axis, with y upwards.
//! Dots are counted from the top left, so y is turned over.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::plot::dot_at;
use crate::report::{Chart, Stroke, Trace};
use crate::tui::shell::theme::{self, Dots};

/// The code of the braille character without dots. Each dot adds one bit to it.
const BRAILLE_BLANK: u32 = 0x2800;
/// The bits of a braille character's code that stand for its eight dots.
const BRAILLE_DOT_MASK: u32 = 0xff;
/// The bit of each dot in a braille character, by its column and row within the cell.
const BRAILLE_BITS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// The index of x in a place `[x, y]`.
const X: usize = 0;
/// The index of y in a place `[x, y]`.
const Y: usize = 1;

/// A dot of the plot, counted from the top left.
#[derive(Clone, Copy, PartialEq)]
struct Dot {
    x: usize,
    y: usize,
}

/// The number of dots in one cell.
struct Resolution {
    across: usize,
    down: usize,
}

impl Resolution {
    fn of(stroke: Stroke, dots: Dots) -> Self {
        match dots {
            Dots::Braille => Self { across: 2, down: 4 },
            Dots::Block if stroke == Stroke::Solid => Self { across: 1, down: 2 },
            Dots::Block | Dots::Ascii => Self { across: 1, down: 1 },
        }
    }
}

/// Draws the line of a trace into `inside`, the cells of the plot that hold data.
pub fn draw(chart: &Chart, trace: &Trace, dots: Dots, inside: Rect, buffer: &mut Buffer) {
    let Resolution { across, down } = Resolution::of(trace.stroke, dots);
    let in_dots = |(x, y): (f64, f64)| [dot_at(x, inside.width, across), dot_at(1.0 - y, inside.height, down)];

    let mut path = Vec::new();
    for [from, to] in chart.segments(trace) {
        path.extend(line_of_dots(in_dots(from), in_dots(to)));
    }
    path.dedup();
    // Each point of a solid trace gets a dot too, since a point without neighbours is part of no segment.
    if trace.stroke == Stroke::Solid {
        for place in chart.places(trace) {
            let [x, y] = in_dots(place);
            path.push(Dot { x: x as usize, y: y as usize });
        }
    }

    let style = theme::curve(trace.colour);
    for (index, dot) in path.into_iter().enumerate() {
        if !is_drawn(index, trace.stroke, dots) {
            continue;
        }
        let column = inside.x + (dot.x / across) as u16;
        let row = inside.y + (dot.y / down) as u16;
        let Some(cell) = buffer.cell_mut((column, row)) else { continue };
        // A cell has one colour, so the dots of a trace in another colour are wiped out.
        let old = if Some(cell.fg) == style.fg { cell.symbol().chars().next().unwrap_or(' ') } else { ' ' };
        cell.set_char(with_dot(old, dot, trace.stroke, dots)).set_style(style);
    }
}

/// Whether the dot with this index along a path is drawn, or is left out between two dashes or dots.
///
/// In braille, a dotted line has every third dot, and a dashed line has two dots on and two off. With the coarser
/// characters, both have every second dot.
fn is_drawn(index: usize, stroke: Stroke, dots: Dots) -> bool {
    match (stroke, dots) {
        (Stroke::Dotted, Dots::Braille) => index.is_multiple_of(3),
        (Stroke::Dashed, Dots::Braille) => index % 4 < 2,
        (Stroke::Dotted | Stroke::Dashed, _) => index.is_multiple_of(2),
        _ => true,
    }
}

/// The dots between two places `[x, y]`, with one dot for each step in the direction in which the line is longer.
///
/// The ends are not rounded to dots first. So a straight line has no kinks at its points, and its dashes are even.
fn line_of_dots(from: [f64; 2], to: [f64; 2]) -> Vec<Dot> {
    let is_steep = (to[Y] - from[Y]).abs() > (to[X] - from[X]).abs();
    let (long, short) = if is_steep { (Y, X) } else { (X, Y) };
    let length = to[long] - from[long];
    let first = from[long].floor();
    let steps = (to[long].floor() - first).abs() as usize;

    let mut dots = Vec::new();
    for step in 0..=steps {
        // The long coordinate is the middle of a dot. The short coordinate is interpolated along the line.
        let mut place = [0.0; 2];
        place[long] = first + 0.5 + (step as f64).copysign(length);
        let share = if length == 0.0 { 0.0 } else { ((place[long] - from[long]) / length).clamp(0.0, 1.0) };
        place[short] = from[short] + share * (to[short] - from[short]);
        dots.push(Dot { x: place[X] as usize, y: place[Y] as usize });
    }
    dots
}

/// The character that shows what `old` shows, and one more dot.
fn with_dot(old: char, dot: Dot, stroke: Stroke, dots: Dots) -> char {
    match (dots, stroke) {
        (Dots::Braille, _) => {
            let old_bits = if u32::from(old) >= BRAILLE_BLANK { u32::from(old) & BRAILLE_DOT_MASK } else { 0 };
            char::from_u32(BRAILLE_BLANK | BRAILLE_BITS[dot.x % 2][dot.y % 4] | old_bits).unwrap_or(old)
        }
        (_, Stroke::Dotted) => '·',
        (_, Stroke::Dashed) => '-',
        (Dots::Ascii, _) => '*',
        (Dots::Block, _) => {
            let (own_half, other_half) = if dot.y.is_multiple_of(2) { ('▀', '▄') } else { ('▄', '▀') };
            if old == '█' || old == other_half { '█' } else { own_half }
        }
    }
}
