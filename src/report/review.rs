//! The report of `analyze`.

use std::ops::Range;

use serde_json::{Value, json};

use super::track_charts::{self, Abscissa, CURVES_DRAWN};
use super::{Cell, Chart, Column, Format, Report, Table, verdicts};
use crate::analysis::tabulated::TablePhase;
use crate::external::{Judgement, Review, SizeKind, TrackKind, TrackRow};
use crate::support::text::{excerpt, shortest};

fn count_cell(count: f64) -> Cell {
    if count.fract() == 0.0 && count >= 0.0 { Cell::Count(count as u64) } else { Cell::Digits(shortest(count)) }
}

/// Some of a curve's rows, with the floor marked.
pub fn track_table(curve: &Judgement, rows: Range<usize>) -> Table {
    let (track, size) = (&curve.track, &curve.track.size);
    let is_width = matches!(size.kind, SizeKind::H | SizeKind::TimeStep);
    let columns = [
        ("size", excerpt(&size.column), 0),
        ("h", size.symbol().into(), u8::from(!is_width) * 5),
        ("dofs", "DoFs".into(), if size.kind == SizeKind::Dofs { 0 } else { 3 }),
        ("value", track.kind.to_string(), 0),
        ("rate", "rate".into(), 1),
        ("seconds", "time".into(), 4),
        ("phase", String::from("phase"), 0),
        ("floor", String::new(), 0),
    ];
    let floor = curve.floor().map(|bottom| bottom.row.reading.h);
    let cells = |n: usize| {
        let TrackRow { reading, size: own, dofs, seconds } = track.rows[n];
        vec![
            count_cell(own),
            Cell::Scientific(reading.h, 2),
            dofs.map(count_cell).into(),
            match track.kind {
                TrackKind::Error if reading.value.is_finite() => Cell::error(reading.value),
                _ => Cell::Digits(shortest(reading.value)),
            },
            curve.rates[n].map(|rate| Cell::Fixed(rate, 2)).into(),
            seconds.map(Cell::Seconds).into(),
            curve.phases[n].map(Cell::text).into(),
            (floor == Some(reading.h)).then(|| Cell::text("floor")).into(),
        ]
    };
    Table {
        title: track.label(),
        context: vec![("curve", Cell::text(&track.name)), ("block", track.block.as_ref().map(Cell::text).into())],
        columns: columns.into_iter().map(|(key, title, rank)| Column::new(key, title, rank)).collect(),
        rows: rows.map(cells).collect(),
        note: None,
    }
}

/// The same without the column `size` where another repeats it.
pub fn table_to_read(curve: &Judgement, rows: Range<usize>) -> Table {
    let is_repeated = matches!(curve.track.size.kind, SizeKind::H | SizeKind::TimeStep | SizeKind::Dofs);
    let mut table = track_table(curve, rows);
    if is_repeated {
        table.columns.remove(0);
        table.rows.iter_mut().for_each(|row| _ = row.remove(0));
    }
    table
}

/// A whole number where it is one.
fn count_json(count: Option<f64>) -> Value {
    count.map_or(
        Value::Null,
        |count| if count.fract() == 0.0 && count < 1e18 { json!(count as u64) } else { json!(count) },
    )
}

fn curve_json(curve: &Judgement) -> Value {
    let track = &curve.track;
    let row = |(n, row): (usize, &TrackRow)| {
        let phase = curve.phases[n].map(|phase| phase.to_string());
        json!({"h": row.reading.h, "dofs": count_json(row.dofs), "value": row.reading.value, "rate": curve.rates[n], "phase": phase})
    };
    let floor = curve.bottom.filter(|bottom| bottom.tail.phase == TablePhase::RoundOff).map(|bottom| {
        json!({"error": bottom.error(), "h": bottom.row.reading.h, "dofs": count_json(bottom.row.dofs), "reached": bottom.is_reached()})
    });
    let stall = curve.bottom.filter(|bottom| bottom.tail.phase == TablePhase::Stalled);
    let prediction = curve.prediction().map(|(floor, basis)| {
        json!({
            "e_min": floor.e_min, "e_min_range": floor.range, "h_opt": floor.h_opt,
            "n_opt": count_json(track.dofs_at(floor.h_opt)), "basis": basis.to_string(),
        })
    });
    let advice = curve.goal.map(|goal| {
        json!({
            "tolerance": goal.tolerance, "reachable": goal.h.is_some(), "h": goal.h,
            "dofs": count_json(goal.h.and_then(|h| track.dofs_at(h))), "size": goal.h.map(|h| track.size.at(h)),
            "checked": goal.row.is_some(),
        })
    });
    let extrapolation = curve.extrapolation.map(
        |limit| json!({"value": limit.value, "order": limit.order, "gci": limit.gci, "uncertainty": limit.uncertainty}),
    );
    let mut object = json!({
        "name": track.name, "block": track.block, "kind": track.kind.to_string(),
        "order": curve.order.as_ref().map(|order| order.value), "steady": curve.order.as_ref().map(|order| order.is_steady),
        "rows": null, "floor": floor, "stall": stall.map(|bottom| json!({"error": bottom.error(), "h": bottom.row.reading.h})),
        "prediction": prediction, "advice": advice, "extrapolation": extrapolation, "summary": verdicts::paragraph(curve),
    });
    // The macro would copy them.
    object["rows"] = track.rows.iter().enumerate().map(row).collect();
    object
}

/// A table may be long, so only what `format` shows is made.
pub fn analyze(origin: &str, review: &Review, tolerance: Option<f64>, format: Format) -> Report {
    let (curves, size) = (&review.curves, &review.curves[0].track.size);
    let mut report = Report {
        statement: Some(format!("{origin}: {}", review.account.join(" "))),
        answer: curves.iter().map(verdicts::paragraph).collect(),
        conclusions: Vec::from_iter(verdicts::probe_hint(review).map(String::from)),
        warnings: review.warnings(curves),
        ..Report::default()
    };
    let all_rows = |curve: &Judgement| 0..curve.track.rows.len();
    match format {
        Format::Json => {
            report.json = json!({
                "size": {"column": size.column, "kind": size.kind.to_string()}, "dimension": size.dimension,
                "understood": review.account.join(" "), "curves": null, "hint": verdicts::probe_hint(review),
            });
            report.json["curves"] = curves.iter().map(curve_json).collect();
        }
        Format::Csv => report.data = curves.iter().map(|curve| track_table(curve, all_rows(curve))).collect(),
        Format::Svg => {
            let drawn: Vec<&Judgement> = curves.iter().take(CURVES_DRAWN).collect();
            let along = Abscissa::for_curves(&drawn);
            let chart = match drawn[..] {
                [only] => track_charts::one_curve(only, along, Vec::new(), tolerance),
                _ => track_charts::all_curves(&drawn, along, Vec::new(), tolerance),
            };
            (report.charts, report.statement) = (vec![Chart { title: excerpt(origin), ..chart }], None);
        }
        _ => report.tables = curves.iter().map(|curve| table_to_read(curve, all_rows(curve))).collect(),
    }
    report
}
