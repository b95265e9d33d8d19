//! The one model of a chart, which the dashboard and SVG both draw.
//!
//! A chart says what is shown: two axes, and traces of points with a style. It names colours by their role and knows
//! no pixels. It also cuts traces to the frame of the plot, so that the screen and the figure show the same lines.

use super::axis::{Axis, Scale};
use super::raster::Raster;

/// A point may lie this far outside the plot, as a share of the axis, and still be drawn. That allows for rounding.
const FRAME_SLACK: f64 = 1e-9;

/// The values (x, y) of the points of a trace.
pub type Points = Vec<(f64, f64)>;

/// A place (x, y) in the plot, from (0, 0) at the lower left to (1, 1) at the upper right.
pub type PlotPoint = (f64, f64);

/// The line that joins the points of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    Dashed,
    Dotted,
    None,
}

/// The mark on each point of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    None,
    /// Small marks on a line, which a terminal leaves out.
    Dot,
    /// A predicted minimum.
    Diamond,
    /// An advised mesh.
    Star,
    /// The selected row.
    Ring,
    Cross,
    Plus,
    /// Places along x, which a terminal marks on that axis.
    Rug,
    /// A character that tells traces apart without colour.
    Tag(char),
}

impl Marker {
    /// The tag of the n-th of several traces: a, b, c and so on.
    pub fn letter(n: usize) -> Self {
        Self::Tag(char::from(b'a' + (n % 26) as u8))
    }
}

/// A colour, named by what it stands for. A [`Palette`] turns it into a real colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourRole {
    Text,
    /// The n-th of several curves.
    Curve(usize),
    RoundOff,
    Truncation,
    Floor,
    /// The tolerance, and the mesh that is advised for it.
    Target,
    /// The n-th curve that the user has pinned for comparison. No pin has the colour of anything else.
    Pin(usize),
}

/// The colours of one medium, such as the terminal or SVG.
pub struct Palette<T> {
    pub text: T,
    pub target: T,
    /// In a chart of one curve, the second to the fourth colour serve round-off, the floor and truncation.
    pub curves: [T; 5],
    pub pins: [T; 4],
}

impl<T: Copy> Palette<T> {
    pub fn of(&self, role: ColourRole) -> T {
        let [_, round_off, floor, truncation, _] = self.curves;
        match role {
            ColourRole::Text => self.text,
            ColourRole::Target => self.target,
            ColourRole::Curve(n) => self.curves[n % self.curves.len()],
            ColourRole::RoundOff => round_off,
            ColourRole::Floor => floor,
            ColourRole::Truncation => truncation,
            ColourRole::Pin(n) => self.pins[n % self.pins.len()],
        }
    }
}

/// Points that are drawn in one style.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The entry in the legend. A trace with an empty label has none.
    pub label: String,
    pub points: Points,
    pub stroke: Stroke,
    pub marker: Marker,
    pub colour: ColourRole,
}

impl Trace {
    pub fn new(label: impl Into<String>, points: Points, stroke: Stroke, marker: Marker, colour: ColourRole) -> Self {
        Self { label: label.into(), points, stroke, marker, colour }
    }

    /// A line without marks.
    pub fn line(label: impl Into<String>, points: Points, stroke: Stroke, colour: ColourRole) -> Self {
        Self::new(label, points, stroke, Marker::None, colour)
    }

    /// Marks without a line.
    pub fn marks(label: impl Into<String>, points: Points, marker: Marker, colour: ColourRole) -> Self {
        Self::new(label, points, Stroke::None, marker, colour)
    }
}

/// Traces, or a colour map, over two axes.
#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// The traces in the order of drawing, so that later ones cover earlier ones.
    pub traces: Vec<Trace>,
    /// The colour map that a chart of a rectangle has in place of traces.
    pub raster: Option<Raster>,
}

impl Chart {
    /// A chart whose axes hold all of its traces. Each axis is given by its label and its scale.
    pub fn around(
        title: String,
        (x_label, x_scale): (&str, Scale),
        (y_label, y_scale): (&str, Scale),
        traces: Vec<Trace>,
    ) -> Self {
        let points = traces.iter().flat_map(|trace| &trace.points);
        let x = Axis::holding(x_label, x_scale, points.clone().map(|&(x, _)| x));
        let y = Axis::holding(y_label, y_scale, points.map(|&(_, y)| y));
        Self { title, x, y, traces, raster: None }
    }

    /// Takes a wider axis for x. A dashed or dotted straight line that ran from end to end is extended to the new ends.
    pub fn widen_x(&mut self, wider: Axis) {
        for trace in &mut self.traces {
            let [(x0, y0), (x1, y1)] = trace.points[..] else { continue };
            let is_guide = trace.marker == Marker::None && trace.stroke != Stroke::Solid;
            if is_guide
                && [x0, x1] == self.x.ends()
                && let Some(left) = self.y.share(y0)
                && let Some(right) = self.y.share(y1)
            {
                let on_line = |x: f64| Some((x, self.y.value_at(left + self.x.share(x)? * (right - left))));
                trace.points = wider.ends().into_iter().filter_map(on_line).collect();
            }
        }
        self.x = wider;
    }

    /// The places of those points of a trace that lie in the plot.
    pub fn places(&self, trace: &Trace) -> Vec<PlotPoint> {
        let frame = -FRAME_SLACK..=1.0 + FRAME_SLACK;
        let places = trace.points.iter().filter_map(|&point| self.place(point));
        places.filter(|(x, y)| frame.contains(x) && frame.contains(y)).collect()
    }

    /// The straight pieces of a trace, cut to the plot. A point that cannot be shown breaks the line.
    pub fn segments(&self, trace: &Trace) -> Vec<[PlotPoint; 2]> {
        if trace.stroke == Stroke::None {
            return Vec::new();
        }
        let neighbours = trace.points.array_windows();
        neighbours.filter_map(|&[from, to]| cut_to_frame(self.place(from)?, self.place(to)?)).collect()
    }

    /// The traces that have a label and can be seen.
    pub fn legend(&self) -> impl Iterator<Item = &Trace> {
        self.traces.iter().filter(|trace| !trace.label.is_empty() && self.is_visible(trace))
    }

    fn is_visible(&self, trace: &Trace) -> bool {
        !self.places(trace).is_empty() || !self.segments(trace).is_empty()
    }

    /// The place of a point, which may be outside the plot. There is none if a scale cannot show the point.
    fn place(&self, (x, y): (f64, f64)) -> Option<PlotPoint> {
        Some((self.x.share(x)?, self.y.share(y)?))
    }
}

/// The part of a segment that lies in the plot, if any does.
///
/// The segment is p(t) = p0 + t (p1 - p0) for t from 0 to 1, and each axis narrows the range of t.
fn cut_to_frame((x0, y0): PlotPoint, (x1, y1): PlotPoint) -> Option<[PlotPoint; 2]> {
    let mut first = 0.0f64;
    let mut last = 1.0f64;
    for (start, end) in [(x0, x1), (y0, y1)] {
        let at_lower_edge = (-FRAME_SLACK - start) / (end - start);
        let at_upper_edge = (1.0 + FRAME_SLACK - start) / (end - start);
        first = first.max(at_lower_edge.min(at_upper_edge));
        last = last.min(at_lower_edge.max(at_upper_edge));
    }
    let point_at = |t: f64| (x0 + t * (x1 - x0), y0 + t * (y1 - y0));
    (first <= last).then(|| [point_at(first), point_at(last)])
}
