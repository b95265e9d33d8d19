//! Charts of another code's curves. Finer meshes lie to the right, as in the charts of problems.

use super::charts::{self, Points};
use super::{Axis, Chart, ColourRole, Marker, Scale, Stroke, Trace};
use crate::analysis::PowerLaw;
use crate::external::{ColumnKind, ColumnRow, CurveAnalysis, ErrorColumn, Evidence, SizeKind};

/// A chart has so many curves at most, since each is marked by a digit.
pub const CURVES_DRAWN: usize = 9;
/// The axes leave room for a predicted floor: so far below it, and so far past it in 1/h.
const ROOM_BELOW: f64 = 10.0;
const ROOM_PAST: f64 = 4.0;

/// What stands along the x axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abscissa {
    Dofs,
    /// 1/h, or whichever count the table gives its meshes by.
    Fineness,
    Seconds,
}

impl Abscissa {
    /// DoFs where all these curves have them.
    pub fn for_curves(curves: &[&CurveAnalysis]) -> Self {
        let has_dofs =
            |column: &ErrorColumn| column.size.dimension.is_some() && column.rows.iter().all(|row| row.dofs.is_some());
        let all = curves.iter().all(|curve| has_dofs(&curve.column) && curve.column.size.kind != SizeKind::TimeStep);
        if all { Self::Dofs } else { Self::Fineness }
    }

    fn label(self, column: &ErrorColumn) -> String {
        match self {
            Self::Dofs => "DoFs".into(),
            Self::Seconds => "seconds".into(),
            Self::Fineness if column.size.kind.is_count() => "cells".into(),
            Self::Fineness => format!("1/{}", column.size.symbol()),
        }
    }

    fn at(self, column: &ErrorColumn, h: f64) -> Option<f64> {
        match self {
            Self::Dofs => column.dofs_at(h),
            Self::Fineness => Some(if column.size.kind.is_count() { column.size.at(h) } else { 1.0 / h }),
            Self::Seconds => None,
        }
    }

    /// A point for each row. One that cannot be drawn leaves a gap.
    pub fn points(self, curve: &CurveAnalysis) -> Points {
        let x = |row: &ColumnRow| match self {
            Self::Dofs => row.dofs,
            Self::Seconds => row.seconds,
            Self::Fineness => self.at(&curve.column, row.reading.h),
        };
        curve.column.rows.iter().zip(curve.errors()).map(|(row, error)| (x(row).unwrap_or(f64::NAN), error)).collect()
    }

    /// Axes around the solid traces and some further points, with the tolerance drawn across.
    pub fn chart(
        self,
        curve: &CurveAnalysis,
        label: &str,
        traces: Vec<Trace>,
        frame: &[(f64, f64)],
        tolerance: Option<f64>,
    ) -> Chart {
        let solid = traces.iter().filter(|trace| trace.stroke == Stroke::Solid).flat_map(|trace| &trace.points);
        let points: Points = solid.chain(frame).copied().collect();
        let scale =
            if self != Self::Seconds && !points.iter().any(|point| point.0 < 1.0) { Scale::Counts } else { Scale::Log };
        let x = Axis::holding(self.label(&curve.column), scale, points.iter().map(|point| point.0));
        let y = Axis::holding(label, Scale::Log, points.iter().map(|point| point.1).chain(tolerance));
        let traces = charts::tolerance_line(&x, tolerance).into_iter().chain(traces).collect();
        Chart { title: String::new(), x, y, traces, raster: None }
    }
}

fn error_label(curve: &CurveAnalysis) -> String {
    match (curve.column.kind, curve.extrapolation) {
        (ColumnKind::Error, _) => curve.column.label(),
        (ColumnKind::Value, Some(_)) => format!("distance of {} from its limit", curve.column.label()),
        (ColumnKind::Value, None) => format!("distance of {} from its finest value", curve.column.label()),
    }
}

/// One curve with its probe and its prediction, behind any pins.
pub fn one_curve(curve: &CurveAnalysis, along: Abscissa, pins: Vec<Trace>, tolerance: Option<f64>) -> Chart {
    let (column, mut traces, mut frame) = (&curve.column, Vec::new(), Points::new());
    let place = |h: f64, error: f64| Some((along.at(column, h)?, error));
    // A guess that the rows have overtaken would only confuse.
    let forecast = curve
        .forecast
        .filter(|&(_, basis)| along != Abscissa::Seconds && (basis == Evidence::Probe || curve.lowest.is_none()));
    if let Some(((floor, basis), order)) = forecast.zip(curve.order.as_ref()) {
        let ends = [column.rows[0].reading.h, floor.h_opt / ROOM_PAST];
        let line = |law: PowerLaw| ends.iter().filter_map(|&h| place(h, law.at(1.0 / h))).collect();
        let name = if basis == Evidence::Probe { "predicted" } else { "guessed" };
        traces.push(Trace::new(name, line(order.law), Stroke::Dotted, Marker::None, ColourRole::Text));
        traces.push(Trace::new("", line(floor.round_off), Stroke::Dotted, Marker::None, ColourRole::Text));
        let minimum = Vec::from_iter(place(floor.h_opt, floor.e_min));
        traces.push(Trace::new(format!("{name} floor"), minimum, Stroke::None, Marker::Diamond, ColourRole::Floor));
        frame.extend(place(ends[1], floor.e_min / ROOM_BELOW));
    }
    let probe: Points = curve.probe.iter().filter_map(|row| place(row.h, row.value.abs())).collect();
    frame.extend(&probe);
    traces.extend(
        (!probe.is_empty()).then(|| Trace::new("probe", probe, Stroke::None, Marker::Cross, ColourRole::RoundOff)),
    );
    traces.extend(pins);
    traces.push(Trace::new(column.label(), along.points(curve), Stroke::Solid, Marker::Dot, ColourRole::Curve(0)));
    along.chart(curve, &error_label(curve), traces, &frame, tolerance)
}

/// There is one curve at least.
pub fn all_curves(curves: &[&CurveAnalysis], along: Abscissa, pins: Vec<Trace>, tolerance: Option<f64>) -> Chart {
    let trace = |(n, curve): (usize, &&CurveAnalysis)| {
        let tag = Marker::Tag(char::from_digit((n + 1) as u32, 10).unwrap_or('+'));
        Trace::new(curve.column.label(), along.points(curve), Stroke::Solid, tag, ColourRole::Curve(n))
    };
    let has_values = curves.iter().any(|curve| curve.column.kind == ColumnKind::Value);
    let label = if has_values { "error, or distance from the limit" } else { "error" };
    along.chart(
        curves[0],
        label,
        pins.into_iter().chain(curves.iter().enumerate().map(trace)).collect(),
        &[],
        tolerance,
    )
}
