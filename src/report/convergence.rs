//! The one builder of a convergence chart: errors against the effort that they cost, on log-log axes.
//!
//! It serves our own solves and the tables of another code alike, and each kind of trace has one style in both.
//! The axes hold the solid curves, which are the measurements, and the tolerance. Other traces are cut at the
//! frame unless room is made for them, since a predicted line runs on for ever.

use super::{Axis, Chart, ColourRole, Marker, Points, Scale, Stroke, Trace};
use crate::analysis::PowerLaw;

/// A predicted line is kept between these errors, since an axis cannot place an error of 0 or infinity.
const LEAST_ERROR: f64 = 1e-299;
const LARGEST_ERROR: f64 = 1e299;

/// What the x axis measures.
pub enum Effort {
    /// The DoFs of a problem's meshes.
    Dofs,
    /// A size from another code's table, with its label. Its ticks are written as counts unless a size is below 1.
    Size(String),
    Seconds,
}

/// Collects the traces of a convergence chart, in the order of drawing.
pub struct ConvergenceChart {
    effort: Effort,
    error_label: String,
    tolerance: Option<f64>,
    traces: Vec<Trace>,
    /// Points that the axes hold besides those of the solid curves.
    room: Points,
    /// Laws of the error in the effort, which are drawn from one end of the x axis to the other.
    laws: Vec<PowerLaw>,
}

impl ConvergenceChart {
    pub fn new(effort: Effort, error_label: impl Into<String>, tolerance: Option<f64>) -> Self {
        let error_label = error_label.into();
        Self { effort, error_label, tolerance, traces: Vec::new(), room: Vec::new(), laws: Vec::new() }
    }

    pub fn add(&mut self, trace: Trace) {
        self.traces.push(trace);
    }

    pub fn add_all(&mut self, traces: Vec<Trace>) {
        self.traces.extend(traces);
    }

    /// Adds a predicted line that runs across the whole chart, underneath everything else.
    pub fn add_law(&mut self, law: PowerLaw) {
        self.laws.push(law);
    }

    /// Widens the axes to hold a point (effort, error).
    pub fn make_room_for(&mut self, point: (f64, f64)) {
        self.room.push(point);
    }

    pub fn build(self, title: String) -> Chart {
        let curves = self.traces.iter().filter(|trace| trace.stroke == Stroke::Solid);
        let held = curves.flat_map(|curve| &curve.points).chain(&self.room);
        let (efforts, errors): (Vec<f64>, Vec<f64>) = held.copied().unzip();
        let x = self.effort.axis(efforts);
        let y = Axis::holding(self.error_label, Scale::Log, errors.into_iter().chain(self.tolerance));

        let mut traces = Vec::new();
        for law in self.laws {
            // One entry in the legend stands for all the lines.
            let label = if traces.is_empty() { "predicted" } else { "" };
            let ends = x.ends().map(|effort| (effort, law.at(effort).clamp(LEAST_ERROR, LARGEST_ERROR)));
            traces.push(predicted_line(label, ends.into()));
        }
        traces.extend(self.tolerance.map(|tolerance| tolerance_line(&x, tolerance)));
        traces.extend(self.traces);
        Chart { title, x, y, traces, raster: None }
    }
}

impl Effort {
    fn axis(self, values: Vec<f64>) -> Axis {
        let (label, scale) = match self {
            Self::Dofs => ("DoFs".into(), Scale::Counts),
            Self::Size(label) if values.iter().any(|&size| size < 1.0) => (label, Scale::Log),
            Self::Size(label) => (label, Scale::Counts),
            Self::Seconds => ("seconds".into(), Scale::Log),
        };
        Axis::holding(label, scale, values)
    }
}

/// The measured errors in a chart of one curve.
pub fn main_curve(label: String, points: Points) -> Trace {
    Trace::new(label, points, Stroke::Solid, Marker::Dot, ColourRole::Curve(0))
}

/// The measured errors of the n-th of several curves.
pub fn nth_curve(n: usize, label: String, points: Points, marker: Marker) -> Trace {
    Trace::new(label, points, Stroke::Solid, marker, ColourRole::Curve(n))
}

/// The n-th curve that the user has pinned for comparison.
pub fn pinned_curve(n: usize, label: String, points: Points) -> Trace {
    Trace::new(label, points, Stroke::Solid, Marker::letter(n), ColourRole::Pin(n))
}

/// Errors that are known to be round-off alone.
pub fn round_off_marks(label: &str, points: Points) -> Trace {
    Trace::marks(label, points, Marker::Cross, ColourRole::RoundOff)
}

/// The line that the truncation error or the round-off is expected to follow.
pub fn predicted_line(label: &str, points: Points) -> Trace {
    Trace::line(label, points, Stroke::Dotted, ColourRole::Text)
}

/// The lowest error that is expected. Without a point, the trace only keeps its place in the dashboard's legend.
pub fn predicted_floor(label: &str, point: Option<(f64, f64)>) -> Trace {
    Trace::marks(label, Vec::from_iter(point), Marker::Diamond, ColourRole::Floor)
}

/// The ring around the row that is selected in the dashboard.
pub fn selected_row(point: Option<(f64, f64)>) -> Trace {
    Trace::marks("chosen row", Vec::from_iter(point), Marker::Ring, ColourRole::Text)
}

/// A horizontal line at the tolerance, from one end of the x axis to the other.
pub fn tolerance_line(x: &Axis, tolerance: f64) -> Trace {
    Trace::line("target", x.ends().map(|end| (end, tolerance)).into(), Stroke::Dashed, ColourRole::Target)
}
