//! The one chart model, which the dashboard and SVG both draw.

use crate::text::number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Log,
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// The ends, as logarithms on a log scale.
    range: [f64; 2],
}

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
    /// The selected row.
    Ring,
    Cross,
    Plus,
    /// Marks that tell traces apart without colour.
    Tag(char),
}

/// Points that are drawn alike.
#[derive(Clone, Debug)]
pub struct Trace {
    /// Empty to stay out of the legend.
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub stroke: Stroke,
    pub marker: Marker,
    /// An index into the palette. Zero is the colour of text.
    pub color: usize,
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub traces: Vec<Trace>,
}

impl Trace {
    pub fn new(
        label: impl Into<String>,
        points: Vec<(f64, f64)>,
        stroke: Stroke,
        marker: Marker,
        color: usize,
    ) -> Self {
        Self { label: label.into(), points, stroke, marker, color }
    }
}

impl Scale {
    /// Nothing for a value that the scale cannot show.
    fn coordinate(self, value: f64) -> Option<f64> {
        Some(if self == Self::Log { libm::log10(value) } else { value }).filter(|coordinate| coordinate.abs() < 1e300)
    }
}

impl Axis {
    /// An axis that holds these values. A log axis ends on whole decades.
    pub fn holding(label: impl Into<String>, scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let coordinates = values.into_iter().filter_map(|value| scale.coordinate(value));
        let [low, high] = coordinates.fold([f64::MAX, f64::MIN], |[low, high], c| [low.min(c), high.max(c)]);
        let range = match scale {
            _ if low > high => [0.0, 1.0],
            Scale::Log => [low.floor(), high.ceil().max(low.floor() + 1.0)],
            Scale::Whole => [low - 0.25, high + 0.25],
            Scale::Linear if high - low <= 1e-12 * high.abs() => {
                [low - low.abs().max(1.0) / 2.0, high + high.abs().max(1.0) / 2.0]
            }
            Scale::Linear => [low, high],
        };
        Self { label: label.into(), scale, range }
    }

    /// The values at the two ends.
    pub fn ends(&self) -> [f64; 2] {
        self.range.map(|end| if self.scale == Scale::Log { libm::exp10(end) } else { end })
    }

    /// How far along the axis a value lies, from 0 to 1 if it is in range.
    pub fn share(&self, value: f64) -> Option<f64> {
        Some((self.scale.coordinate(value)? - self.range[0]) / (self.range[1] - self.range[0]))
    }

    /// At most about `most` round values, each with its share along the axis and its label.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let [low, high] = self.range;
        let least = (high - low) / (most.max(2) - 1) as f64;
        let power = libm::exp10(libm::log10(least).floor());
        let step = match self.scale {
            Scale::Log | Scale::Whole => least.ceil(),
            Scale::Linear => {
                [1.0, 2.0, 5.0].map(|f| f * power).into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
            }
        };
        let label = |c: f64| if self.scale == Scale::Log { format!("1e{}", c + 0.0) } else { number(c, 13) };
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        multiples.map(|k| k as f64 * step).map(|c| (((c - low) / (high - low)).clamp(0.0, 1.0), label(c))).collect()
    }
}

/// A place in the plot, from (0, 0) at the lower left to (1, 1).
pub type PlotPoint = (f64, f64);

impl Chart {
    /// A chart whose axes hold all of its traces.
    pub fn around(title: String, x: (&str, Scale), y: (&str, Scale), traces: Vec<Trace>) -> Self {
        let points = || traces.iter().flat_map(|trace| &trace.points);
        let (x, y) = (Axis::holding(x.0, x.1, points().map(|p| p.0)), Axis::holding(y.0, y.1, points().map(|p| p.1)));
        Self { title, x, y, traces }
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
