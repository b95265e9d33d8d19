//! The tables, the chart and the sentences on show, as models that the panes and the exports share.

use std::path::Path;

use super::rows::RowSource;
use super::state::{OwnChart, PinnedCurve, State};
use crate::analysis::tabulated::TablePhase;
use crate::external::{ColumnKind, CurveAnalysis, Evidence};
use crate::report::column_charts::{self, Abscissa, CURVES_DRAWN};
use crate::report::{
    self, Cell, Chart, ColourRole, Column, Format, Marker, Report, Stroke, Table, Trace, charts, verdicts,
};
use crate::support::text::{excerpt, shortest};
use crate::tui::shell::export::{format_of, points_of, quoted};
use crate::tui::shell::layout::Pane;

pub const NO_ROWS: &str = "There are no rows yet.";

/// What sets a pin apart: its curve if that is another, and the words of its command that are.
fn pin_label(pin: &PinnedCurve, inquiry: &State) -> String {
    let (origin, label) = (inquiry.feed().origin(), pin.curve.column.label());
    let own: Vec<&str> = origin.split_whitespace().collect();
    let words = pin.origin.split_whitespace().enumerate().filter(|&(n, word)| own.get(n) != Some(&word));
    let name = Some(&label[..]).filter(|_| inquiry.curve().is_none_or(|curve| curve.column.label() != label));
    let parts: Vec<&str> = name.into_iter().chain(words.map(|(_, word)| word)).collect();
    if parts.is_empty() { "pinned".into() } else { format!("pinned {}", excerpt(&parts.join(" "))) }
}

pub fn chart(inquiry: &State) -> Result<Chart, String> {
    let (analysis, curve) = inquiry.analysis().zip(inquiry.curve()).ok_or(NO_ROWS)?;
    let drawn: Vec<&CurveAnalysis> = match inquiry.chart {
        OwnChart::AllCurves => analysis
            .curves
            .iter()
            .skip(inquiry.curve_index() / CURVES_DRAWN * CURVES_DRAWN)
            .take(CURVES_DRAWN)
            .collect(),
        OwnChart::ThisCurve | OwnChart::AgainstTime => vec![curve],
    };
    let with_pins: Vec<&CurveAnalysis> =
        drawn.iter().copied().chain(inquiry.pins.iter().map(|pin| &pin.curve)).collect();
    let along =
        if inquiry.chart == OwnChart::AgainstTime { Abscissa::Seconds } else { Abscissa::for_curves(&with_pins) };
    let pinned = |(n, pin): (usize, &PinnedCurve)| {
        Trace::new(pin_label(pin, inquiry), along.points(&pin.curve), Stroke::Solid, charts::tag(n), ColourRole::Pin(n))
    };
    let pins = inquiry.pins.iter().enumerate().map(pinned).collect();
    let mut chart = if inquiry.chart == OwnChart::AllCurves {
        column_charts::all_curves(&drawn, along, pins, inquiry.tolerance())
    } else {
        let mut chart = column_charts::one_curve(curve, along, pins, inquiry.tolerance());
        let chosen = vec![along.points(curve)[inquiry.row_index()]];
        chart.traces.push(Trace::new("chosen row", chosen, Stroke::None, Marker::Ring, ColourRole::Text));
        chart
    };
    chart.title = excerpt(&inquiry.feed().origin());
    Ok(chart)
}

/// Each curve's order, and its floor as predicted and as found; or a quantity's limit.
pub fn comparison(inquiry: &State) -> Table {
    let curves = inquiry.analysis().map_or(&[][..], |analysis| &analysis.curves);
    let row = |curve: &CurveAnalysis| {
        let predicted = match (curve.forecast, curve.extrapolation) {
            (_, Some(limit)) => Some(Cell::Digits(verdicts::limit_in_digits(limit))),
            (Some((floor, Evidence::Probe)), _) => Some(Cell::floor(floor.e_min)),
            _ => (curve.column.kind == ColumnKind::Error && curve.probe.is_empty()).then(|| Cell::text("no probe")),
        };
        let probed = curve.forecast.filter(|&(_, basis)| basis == Evidence::Probe).map(|(floor, _)| floor);
        let found = match curve.lowest {
            Some(lowest) if lowest.is_reached() => Some(Cell::floor(lowest.error())),
            Some(lowest) if lowest.tail.phase == TablePhase::Stalled => Some(Cell::text("stalled")),
            _ => (curve.column.kind == ColumnKind::Error).then(|| Cell::text("not yet")),
        };
        let ratio = probed.zip(curve.floor()).map(|(floor, lowest)| floor.e_min / lowest.error());
        let cells = [
            Some(Cell::Text(curve.column.label())),
            curve.order.as_ref().map(|order| Cell::Fixed(order.value, 2)),
            predicted,
            probed.map(|floor| Cell::floor(floor.range[0])),
            probed.map(|floor| Cell::floor(floor.range[1])),
            found,
            ratio.map(Cell::Ratio),
        ];
        cells.map(Cell::from).into()
    };
    let columns = [("curve", 0), ("order", 1), ("predicted", 0), ("from", 5), ("to", 5), ("found", 0), ("ratio", 3)];
    Table {
        title: format!("Floors of {}", excerpt(&inquiry.feed().origin())),
        columns: columns.map(|(key, rank)| Column::new(key, if key == "curve" { "" } else { key }, rank)).into(),
        rows: curves.iter().map(row).collect(),
        ..Table::default()
    }
}

pub fn warnings(inquiry: &State) -> Vec<String> {
    let warnings =
        inquiry.analysis().zip(inquiry.curve()).map(|(analysis, curve)| analysis.warnings(std::slice::from_ref(curve)));
    warnings.into_iter().flatten().map(|warning| warning.text).collect()
}

/// How the table was read, the verdict, every warning, and how to make a probe.
pub fn notes(inquiry: &State) -> Vec<String> {
    let mut notes = Vec::from_iter(inquiry.mistake().map(String::from));
    notes.extend(inquiry.analysis().map(|analysis| analysis.account.join(" ")));
    notes.extend(inquiry.curve().map(verdicts::paragraph));
    notes.extend(warnings(inquiry));
    notes.extend(inquiry.analysis().and_then(verdicts::probe_hint).map(String::from));
    notes
}

/// The focused pane: its rows with one more table for each pin, or the chart's numbers.
pub fn export(inquiry: &State, focus: Pane, format: Format) -> Result<String, String> {
    let curve = inquiry.curve().ok_or(NO_ROWS)?;
    let mut report = Report { conclusions: warnings(inquiry), ..Report::default() };
    match focus {
        _ if format == Format::Svg => report.charts = vec![chart(inquiry)?],
        Pane::Problem | Pane::Chart => report.tables = points_of(&[chart(inquiry)?]),
        Pane::Comparison => report.tables = vec![comparison(inquiry)],
        Pane::Refinements => {
            let pins = inquiry.pins.iter().map(|pin| (&pin.curve, &pin.origin[..]));
            let origin = inquiry.feed().origin();
            for (curve, origin) in pins.chain([(curve, &origin[..])]) {
                let make = if format == Format::Csv { report::column_table } else { report::table_to_read };
                let mut table = make(curve, 0..curve.column.rows.len());
                table.title = format!("{origin}: {}", table.title);
                table.context.insert(0, ("origin", Cell::text(origin)));
                report.tables.push(table);
            }
        }
    }
    report.render(format).map_err(|error| error.brief())
}

pub fn file_text(inquiry: &State, focus: Pane, name: &str) -> Result<String, String> {
    export(inquiry, focus, format_of(Path::new(name))?)
}

/// The shell command that gives the same rows.
pub fn command_line(inquiry: &State) -> String {
    let mut words: Vec<String> = match &inquiry.feed().source {
        RowSource::Table { path, .. } => vec![path.as_ref().map_or("-".into(), |path| path.display().to_string())],
        RowSource::Command { level_runs, .. } => {
            let levels = level_runs.problem.rows.iter().map(|row| row.level);
            let [first, last] =
                [levels.clone().min(), levels.max()].map(|level| level.unwrap_or(level_runs.first_level));
            let probe = level_runs.probe.iter().flat_map(|probe| ["--probe-run", probe.command.template()]);
            let own = ["--run", level_runs.problem.command.template()].into_iter().chain(probe).map(String::from);
            own.chain(["--levels".into(), format!("{first}..{last}")]).collect()
        }
    };
    words.extend(inquiry.flags().iter().cloned());
    words.extend(inquiry.tolerance().into_iter().flat_map(|tolerance| ["--tolerance".into(), shortest(tolerance)]));
    format!("errfloor analyze {}", words.iter().map(|word| quoted(word)).collect::<Vec<String>>().join(" "))
}
