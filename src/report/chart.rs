//! The one chart model, which the dashboard and SVG both draw.

use super::axis::{Axis, Scale};
use super::raster::Raster;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    Dashed,
    Dotted,
    None,
}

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
    /// Marks that tell traces apart without colour.
    Tag(char),
}

/// A colour, by what it stands for. No pin has the colour of anything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourRole {
    Text,
    /// The n-th of several curves.
    Curve(usize),
    RoundOff,
    Truncation,
    Floor,
    Target,
    Pin(usize),
}

/// The colours of a medium.
pub struct Palette<T> {
    pub text: T,
    pub target: T,
    /// The second to the fourth also serve round-off, the floor and truncation, in a chart of one curve.
    pub curves: [T; 5],
    pub pins: [T; 4],
}

impl<T: Copy> Palette<T> {
    pub fn of(&self, colour: ColourRole) -> T {
        match colour {
            ColourRole::Text => self.text,
            ColourRole::Target => self.target,
            ColourRole::Curve(n) => self.curves[n % self.curves.len()],
            ColourRole::RoundOff => self.curves[1],
            ColourRole::Floor => self.curves[2],
            ColourRole::Truncation => self.curves[3],
            ColourRole::Pin(n) => self.pins[n % self.pins.len()],
        }
    }
}

/// Points that are drawn alike.
#[derive(Clone, Debug)]
pub struct Trace {
    /// Empty to stay out of the legend.
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub stroke: Stroke,
    pub marker: Marker,
    pub colour: ColourRole,
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub traces: Vec<Trace>,
    /// A chart of a rectangle has this in place of traces.
    pub raster: Option<Raster>,
}

impl Trace {
    pub fn new(
        label: impl Into<String>,
        points: Vec<(f64, f64)>,
        stroke: Stroke,
        marker: Marker,
        colour: ColourRole,
    ) -> Self {
        Self { label: label.into(), points, stroke, marker, colour }
    }
}

/// A place in the plot, from (0, 0) at the lower left to (1, 1).
pub type PlotPoint = (f64, f64);

impl Chart {
    /// A chart whose axes hold all of its traces.
    pub fn around(title: String, x: (&str, Scale), y: (&str, Scale), traces: Vec<Trace>) -> Self {
        let points = || traces.iter().flat_map(|trace| &trace.points);
        let (x, y) = (Axis::holding(x.0, x.1, points().map(|p| p.0)), Axis::holding(y.0, y.1, points().map(|p| p.1)));
        Self { title, x, y, traces, raster: None }
    }

    /// Takes a wider axis for x. A straight guide that ran from end to end still does.
    pub fn widen_x(&mut self, wider: Axis) {
        for trace in self.traces.iter_mut().filter(|trace| trace.marker == Marker::None) {
            let [(x0, y0), (x1, y1)] = trace.points[..] else { continue };
            let (Some(left), Some(right)) = (self.y.share(y0), self.y.share(y1)) else { continue };
            if trace.stroke != Stroke::Solid && [x0, x1] == self.x.ends() {
                let on_line = |x: f64| Some((x, self.y.value_at(left + self.x.share(x)? * (right - left))));
                trace.points = wider.ends().into_iter().filter_map(on_line).collect();
            }
        }
        self.x = wider;
    }

    fn place(&self, (x, y): (f64, f64)) -> Option<PlotPoint> {
        self.x.share(x).zip(self.y.share(y))
    }

    /// The points of a trace that lie in the plot.
    pub fn places(&self, trace: &Trace) -> Vec<PlotPoint> {
        let inside = |share: f64| (-1e-9..=1.0 + 1e-9).contains(&share);
        trace.points.iter().filter_map(|&point| self.place(point)).filter(|&(x, y)| inside(x) && inside(y)).collect()
    }

    /// The straight pieces of a trace, cut to the plot. A point that cannot be shown leaves a gap.
    pub fn segments(&self, trace: &Trace) -> Vec<[PlotPoint; 2]> {
        if trace.stroke == Stroke::None {
            return Vec::new();
        }
        let clipped = |&[a, b]: &[(f64, f64); 2]| {
            let (a, b) = (self.place(a)?, self.place(b)?);
            let (mut first, mut last) = (0.0f64, 1.0f64);
            for (start, end) in [(a.0, b.0), (a.1, b.1)] {
                let [enter, leave] = [-1e-9, 1.0 + 1e-9].map(|edge| (edge - start) / (end - start));
                (first, last) = (first.max(enter.min(leave)), last.min(enter.max(leave)));
            }
            (first <= last).then(|| [first, last].map(|t| (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1))))
        };
        trace.points.array_windows().filter_map(clipped).collect()
    }

    /// The traces that have a label and can be seen.
    pub fn legend(&self) -> impl Iterator<Item = &Trace> {
        let is_visible = |trace: &Trace| !self.places(trace).is_empty() || !self.segments(trace).is_empty();
        self.traces.iter().filter(move |trace| !trace.label.is_empty() && is_visible(trace))
    }
}
