//! The report of `analyze`, on a table of errors or values from another code.
//!
//! Each curve of that table gets a paragraph with its order and its floor, and a table of its rows with their rates and
//! phases. The dashboard for the user's own code shows the same tables.

use std::ops::Range;

use serde_json::{Value, json};

use super::column_charts::{self, Abscissa, CURVES_DRAWN};
use super::{Cell, Chart, Column, Format, Priority, Report, Table, verdicts};
use crate::analysis::tabulated::TablePhase;
use crate::external::{ColumnKind, ColumnRow, CurveAnalysis, SizeKind, TableAnalysis};
use crate::support::text::{excerpt, shortest};

fn count_cell(count: f64) -> Cell {
    if count.fract() == 0.0 && count >= 0.0 { Cell::Count(count as u64) } else { Cell::Digits(shortest(count)) }
}

/// Some of a curve's rows, with the floor marked.
pub fn column_table(curve: &CurveAnalysis, rows: Range<usize>) -> Table {
    let (column, size) = (&curve.column, &curve.column.size);
    let is_width = matches!(size.kind, SizeKind::H | SizeKind::TimeStep);
    let h_priority = if is_width { Priority::Always } else { Priority::Optional(3) };
    let dofs_priority = if size.kind == SizeKind::Dofs { Priority::Always } else { Priority::Optional(1) };
    let columns = vec![
        Column::new("size", excerpt(&size.column)),
        Column::new("h", size.symbol()).with_priority(h_priority),
        Column::new("dofs", "DoFs").with_priority(dofs_priority),
        Column::new("value", column.kind.to_string()),
        Column::new("rate", "rate").with_priority(Priority::Essential(1)),
        Column::new("seconds", "time").with_priority(Priority::Optional(2)),
        Column::new("phase", "phase"),
        Column::new("floor", ""),
    ];
    let floor = curve.floor().map(|lowest| lowest.row.reading.h);
    let cells = |n: usize| {
        let ColumnRow { reading, size: own, dofs, seconds } = column.rows[n];
        vec![
            count_cell(own),
            Cell::Scientific(reading.h, 2),
            dofs.map(count_cell).into(),
            match column.kind {
                ColumnKind::Error if reading.value.is_finite() => Cell::error(reading.value),
                _ => Cell::Digits(shortest(reading.value)),
            },
            curve.rates[n].map(|rate| Cell::Fixed(rate, 2)).into(),
            seconds.map(Cell::Seconds).into(),
            curve.phases[n].map(Cell::text).into(),
            (floor == Some(reading.h)).then(|| Cell::text("floor")).into(),
        ]
    };
    Table {
        title: column.label(),
        context: vec![("curve", Cell::text(&column.name)), ("block", column.block.as_ref().map(Cell::text).into())],
        columns,
        rows: rows.map(cells).collect(),
        note: None,
    }
}

/// The same without the column `size` where another repeats it.
pub fn table_to_read(curve: &CurveAnalysis, rows: Range<usize>) -> Table {
    let is_repeated = matches!(curve.column.size.kind, SizeKind::H | SizeKind::TimeStep | SizeKind::Dofs);
    let mut table = column_table(curve, rows);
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

fn curve_json(curve: &CurveAnalysis) -> Value {
    let column = &curve.column;
    let row = |(n, row): (usize, &ColumnRow)| {
        let phase = curve.phases[n].map(|phase| phase.to_string());
        json!({"h": row.reading.h, "dofs": count_json(row.dofs), "value": row.reading.value, "rate": curve.rates[n], "phase": phase})
    };
    let floor = curve.lowest.filter(|lowest| lowest.tail.phase == TablePhase::RoundOff).map(|lowest| {
        json!({"error": lowest.error(), "h": lowest.row.reading.h, "dofs": count_json(lowest.row.dofs), "reached": lowest.is_reached()})
    });
    let stall = curve.lowest.filter(|lowest| lowest.tail.phase == TablePhase::Stalled);
    let prediction = curve.prediction().map(|(floor, basis)| {
        json!({
            "e_min": floor.e_min, "e_min_range": floor.range, "h_opt": floor.h_opt,
            "n_opt": count_json(column.dofs_at(floor.h_opt)), "basis": basis.to_string(),
        })
    });
    let advice = curve.goal.map(|goal| {
        json!({
            "tolerance": goal.tolerance, "reachable": goal.h.is_some(), "h": goal.h,
            "dofs": count_json(goal.h.and_then(|h| column.dofs_at(h))), "size": goal.h.map(|h| column.size.at(h)),
            "checked": goal.row.is_some(),
        })
    });
    let extrapolation = curve.extrapolation.map(
        |limit| json!({"value": limit.value, "order": limit.order, "gci": limit.gci, "uncertainty": limit.uncertainty}),
    );
    let mut object = json!({
        "name": column.name, "block": column.block, "kind": column.kind.to_string(),
        "order": curve.order.as_ref().map(|order| order.value), "steady": curve.order.as_ref().map(|order| order.is_steady),
        "rows": null, "floor": floor, "stall": stall.map(|lowest| json!({"error": lowest.error(), "h": lowest.row.reading.h})),
        "prediction": prediction, "advice": advice, "extrapolation": extrapolation, "summary": verdicts::paragraph(curve),
    });
    // The macro would copy them.
    object["rows"] = column.rows.iter().enumerate().map(row).collect();
    object
}

/// A table may be long, so only what `format` shows is made.
pub fn analyze(origin: &str, analysis: &TableAnalysis, tolerance: Option<f64>, format: Format) -> Report {
    let (curves, size) = (&analysis.curves, &analysis.curves[0].column.size);
    let mut report = Report {
        statement: Some(format!("{origin}: {}", analysis.account.join(" "))),
        answer: curves.iter().map(verdicts::paragraph).collect(),
        conclusions: Vec::from_iter(verdicts::probe_hint(analysis).map(String::from)),
        warnings: analysis.warnings(curves),
        ..Report::default()
    };
    let all_rows = |curve: &CurveAnalysis| 0..curve.column.rows.len();
    match format {
        Format::Json => {
            report.json = json!({
                "size": {"column": size.column, "kind": size.kind.to_string()}, "dimension": size.dimension,
                "understood": analysis.account.join(" "), "curves": null, "hint": verdicts::probe_hint(analysis),
            });
            report.json["curves"] = curves.iter().map(curve_json).collect();
        }
        Format::Csv => report.data = curves.iter().map(|curve| column_table(curve, all_rows(curve))).collect(),
        Format::Svg => {
            let drawn: Vec<&CurveAnalysis> = curves.iter().take(CURVES_DRAWN).collect();
            let along = Abscissa::for_curves(&drawn);
            let chart = match drawn[..] {
                [only] => column_charts::one_curve(only, along, Vec::new(), tolerance),
                _ => column_charts::all_curves(&drawn, along, Vec::new(), tolerance),
            };
            (report.charts, report.statement) = (vec![Chart { title: excerpt(origin), ..chart }], None);
        }
        _ => report.tables = curves.iter().map(|curve| table_to_read(curve, all_rows(curve))).collect(),
    }
    report
}
