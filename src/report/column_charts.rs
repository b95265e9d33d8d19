//! Convergence charts of the columns in another code's table.
//!
//! Such a table may give its meshes by h, by cells or by DoFs. Whichever it is, finer meshes lie to the right, as in
//! the charts of a problem.
//!
//! Each *curve* is one column against the mesh size. A *probe* is the same code run on a problem that it solves
//! exactly, so that its errors are round-off alone. A floor is *predicted* if it rests on a probe, and otherwise
//! *guessed*.

use super::convergence::{self, ConvergenceChart, Effort};
use super::{Chart, Marker, Points, Trace};
use crate::analysis::PowerLaw;
use crate::external::{ColumnKind, ColumnRow, CurveAnalysis, ErrorColumn, Evidence, SizeKind};

/// The most curves in one chart, since each is marked by a digit.
pub const CURVES_DRAWN: usize = 9;
/// The axes reach this factor below a predicted floor.
const ROOM_BELOW: f64 = 10.0;
/// The axes reach this factor in 1/h past a predicted floor.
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
    /// DoFs if every one of these curves has them, and otherwise the fineness.
    pub fn for_curves(curves: &[&CurveAnalysis]) -> Self {
        if curves.iter().all(|curve| has_dofs(&curve.column)) { Self::Dofs } else { Self::Fineness }
    }

    /// A point for each row of a curve. A row without this abscissa gets NaN, which breaks the line.
    pub fn points(self, curve: &CurveAnalysis) -> Points {
        let abscissas = curve.column.rows.iter().map(|row| self.of_row(&curve.column, row).unwrap_or(f64::NAN));
        abscissas.zip(curve.errors()).collect()
    }

    fn of_row(self, column: &ErrorColumn, row: &ColumnRow) -> Option<f64> {
        match self {
            Self::Dofs => row.dofs,
            Self::Fineness => self.of_mesh(column, row.reading.h),
            Self::Seconds => row.seconds,
        }
    }

    /// The abscissa of a mesh of width h, which need not be in the table. The time of such a mesh is unknown.
    fn of_mesh(self, column: &ErrorColumn, h: f64) -> Option<f64> {
        match self {
            Self::Dofs => column.dofs_at(h),
            Self::Fineness if column.size.kind.is_count() => Some(column.size.at(h)),
            Self::Fineness => Some(1.0 / h),
            Self::Seconds => None,
        }
    }

    fn effort(self, column: &ErrorColumn) -> Effort {
        match self {
            Self::Dofs => Effort::Size("DoFs".into()),
            Self::Fineness if column.size.kind.is_count() => Effort::Size("cells".into()),
            Self::Fineness => Effort::Size(format!("1/{}", column.size.symbol())),
            Self::Seconds => Effort::Seconds,
        }
    }
}

/// Whether DoFs measure the meshes of a column. They do not if it is the time step that is refined.
fn has_dofs(column: &ErrorColumn) -> bool {
    column.size.dimension.is_some()
        && column.size.kind != SizeKind::TimeStep
        && column.rows.iter().all(|row| row.dofs.is_some())
}

/// The untitled chart of one curve with its probe and its prediction, drawn over any pinned curves.
pub fn one_curve(curve: &CurveAnalysis, abscissa: Abscissa, pins: Vec<Trace>, tolerance: Option<f64>) -> Chart {
    let column = &curve.column;
    let mut chart = ConvergenceChart::new(abscissa.effort(column), error_label(curve), tolerance);
    if abscissa != Abscissa::Seconds {
        add_forecast(&mut chart, curve, abscissa);
    }

    let mut probe = Points::new();
    for row in &curve.probe {
        if let Some(x) = abscissa.of_mesh(column, row.h) {
            let point = (x, row.value.abs());
            chart.make_room_for(point);
            probe.push(point);
        }
    }
    if !probe.is_empty() {
        chart.add(convergence::round_off_marks("probe", probe));
    }

    chart.add_all(pins);
    chart.add(convergence::main_curve(column.label(), abscissa.points(curve)));
    chart.build(String::new())
}

/// The untitled chart of several curves, each marked by its number. There must be at least one curve.
pub fn all_curves(curves: &[&CurveAnalysis], abscissa: Abscissa, pins: Vec<Trace>, tolerance: Option<f64>) -> Chart {
    let has_values = curves.iter().any(|curve| curve.column.kind == ColumnKind::Value);
    let label = if has_values { "error, or distance from the limit" } else { "error" };

    let mut chart = ConvergenceChart::new(abscissa.effort(&curves[0].column), label, tolerance);
    chart.add_all(pins);
    for (n, curve) in curves.iter().enumerate() {
        let digit = char::from_digit(n as u32 + 1, 10).unwrap_or('+');
        chart.add(convergence::nth_curve(n, curve.column.label(), abscissa.points(curve), Marker::Tag(digit)));
    }
    chart.build(String::new())
}

/// Adds the expected lines of truncation and round-off, and the floor where they meet, if the curve has a forecast.
fn add_forecast(chart: &mut ConvergenceChart, curve: &CurveAnalysis, abscissa: Abscissa) {
    let Some((floor, evidence)) = curve.forecast else { return };
    let Some(order) = &curve.order else { return };
    let is_guess = evidence != Evidence::Probe;
    // Once the errors have stopped falling, the rows say more than a guess, which would only confuse.
    if is_guess && curve.lowest.is_some() {
        return;
    }

    let coarsest = curve.column.rows[0].reading.h;
    let finest = floor.h_opt / ROOM_PAST;
    let point = |h: f64, error: f64| Some((abscissa.of_mesh(&curve.column, h)?, error));
    // The laws of another code are functions of 1/h.
    let line = |law: PowerLaw| [coarsest, finest].into_iter().filter_map(|h| point(h, law.at(1.0 / h))).collect();

    let name = if is_guess { "guessed" } else { "predicted" };
    chart.add(convergence::predicted_line(name, line(order.law)));
    chart.add(convergence::predicted_line("", line(floor.round_off)));
    chart.add(convergence::predicted_floor(&format!("{name} floor"), point(floor.h_opt, floor.e_min)));
    if let Some(corner) = point(finest, floor.e_min / ROOM_BELOW) {
        chart.make_room_for(corner);
    }
}

fn error_label(curve: &CurveAnalysis) -> String {
    let name = curve.column.label();
    match curve.column.kind {
        ColumnKind::Error => name,
        ColumnKind::Value if curve.extrapolation.is_some() => format!("distance of {name} from its limit"),
        ColumnKind::Value => format!("distance of {name} from its finest value"),
    }
}
