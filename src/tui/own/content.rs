//! The chart, the tables and the sentences about the user's own code.
//!
//! They are built as the models of `report/` and nothing here draws, so the panes and the exports show the same things.
//!
//! The user's code prints a table, and each *curve* is one of its columns against the mesh size. A column holds either
//! an error, which tends to zero, or a *quantity*, such as a drag, whose limit is unknown and is extrapolated. A
//! *probe* is the same code run on a problem that it solves exactly, so that its errors are round-off alone and predict
//! the floor. A *pin* is a curve that the user has kept for comparison.

use std::path::Path;

use super::OwnCodeContent;
use super::rows::RowSource;
use super::state::{ChartKind, PinnedCurve, State};
use crate::analysis::probe::ExpectedFloor;
use crate::analysis::tabulated::TablePhase;
use crate::external::{ColumnKind, CurveAnalysis, Evidence, LevelRuns};
use crate::report::column_charts::{self, Abscissa, CURVES_DRAWN};
use crate::report::{self, Cell, Chart, Column, Format, Priority, Report, Table, Trace, convergence, verdicts};
use crate::support::text::{excerpt, shortest};
use crate::tui::shell::export::{Export, NO_ROWS, points_of, quoted};
use crate::tui::shell::layout::Pane;

/// The chart on show with the pinned curves, or why there is none.
pub fn chart(state: &State) -> Result<Chart, String> {
    let analysis = state.analysis().ok_or(NO_ROWS)?;
    let curve = state.curve().ok_or(NO_ROWS)?;
    let mut drawn = vec![curve];
    if state.chart == ChartKind::AllCurves {
        // Many curves are drawn in groups, and the group of the curve on show is taken.
        let first = state.curve_index() / CURVES_DRAWN * CURVES_DRAWN;
        drawn = analysis.curves.iter().skip(first).take(CURVES_DRAWN).collect();
    }

    let abscissa = if state.chart == ChartKind::AgainstTime {
        Abscissa::Seconds
    } else {
        let mut with_pins = drawn.clone();
        with_pins.extend(state.pins.iter().map(|pin| &pin.curve));
        Abscissa::for_curves(&with_pins)
    };
    let pins = pin_traces(state, abscissa);

    let mut chart;
    if state.chart == ChartKind::AllCurves {
        chart = column_charts::all_curves(&drawn, abscissa, pins, state.tolerance());
    } else {
        chart = column_charts::one_curve(curve, abscissa, pins, state.tolerance());
        let chosen = abscissa.points(curve)[state.row_index()];
        chart.traces.push(convergence::selected_row(Some(chosen)));
    }
    chart.title = excerpt(&state.rows().origin());
    Ok(chart)
}

fn pin_traces(state: &State, abscissa: Abscissa) -> Vec<Trace> {
    let mut traces = Vec::new();
    for (index, pin) in state.pins.iter().enumerate() {
        let label = pin_label(pin, state);
        let points = abscissa.points(&pin.curve);
        traces.push(convergence::pinned_curve(index, label, points));
    }
    traces
}

/// Names a pin by what differs from the curve on show: the name of its curve, and the words of its command.
fn pin_label(pin: &PinnedCurve, state: &State) -> String {
    let mut differences: Vec<&str> = Vec::new();
    let name = pin.curve.column.label();
    if state.curve().is_none_or(|curve| curve.column.label() != name) {
        differences.push(&name);
    }

    let origin = state.rows().origin();
    let mut words_on_show = origin.split_whitespace();
    for word in pin.origin.split_whitespace() {
        if words_on_show.next() != Some(word) {
            differences.push(word);
        }
    }

    if differences.is_empty() { "pinned".into() } else { format!("pinned {}", excerpt(&differences.join(" "))) }
}

/// The table with each curve's order, and its floor as predicted and as found.
pub fn comparison(state: &State) -> Table {
    let curves = state.analysis().into_iter().flat_map(|analysis| &analysis.curves);
    Table {
        title: format!("Floors of {}", excerpt(&state.rows().origin())),
        columns: vec![
            Column::new("curve", ""),
            Column::new("order", "order").with_priority(Priority::Essential(1)),
            Column::new("predicted", "predicted"),
            Column::new("from", "from").with_priority(Priority::Optional(3)),
            Column::new("to", "to").with_priority(Priority::Optional(3)),
            Column::new("found", "found"),
            Column::new("ratio", "ratio").with_priority(Priority::Optional(1)),
        ],
        rows: curves.map(comparison_row).collect(),
        ..Table::default()
    }
}

/// The cells of one curve, in the order of the columns of [`comparison`].
fn comparison_row(curve: &CurveAnalysis) -> Vec<Cell> {
    let order = curve.order.as_ref().map(|order| Cell::exponent(order.value));
    let predicted = floor_by_probe(curve);
    let [from, to] = match predicted {
        Some(predicted) => predicted.range.map(Cell::floor),
        None => [Cell::Empty, Cell::Empty],
    };
    let ratio = match (predicted, curve.floor()) {
        (Some(predicted), Some(observed)) => Cell::Ratio(predicted.e_min / observed.error()),
        _ => Cell::Empty,
    };
    vec![Cell::Text(curve.column.label()), order.into(), predicted_cell(curve), from, to, found_cell(curve), ratio]
}

/// The floor that a probe predicts. The table shows no forecast that rests on other evidence.
fn floor_by_probe(curve: &CurveAnalysis) -> Option<ExpectedFloor> {
    match curve.forecast {
        Some((floor, Evidence::Probe)) => Some(floor),
        _ => None,
    }
}

/// The predicted floor of an error. A quantity has no floor, so its extrapolated limit stands in that column.
fn predicted_cell(curve: &CurveAnalysis) -> Cell {
    if let Some(limit) = curve.extrapolation {
        Cell::Digits(verdicts::limit_in_digits(limit))
    } else if let Some(floor) = floor_by_probe(curve) {
        Cell::floor(floor.e_min)
    } else if curve.column.kind == ColumnKind::Error && curve.probe.is_empty() {
        Cell::text("no probe")
    } else {
        Cell::Empty
    }
}

/// The observed floor, or why there is none. The lowest error is a floor only once the rows have shown that round-off
/// sets it. A curve may also stall, that is stop falling for another reason.
fn found_cell(curve: &CurveAnalysis) -> Cell {
    if let Some(floor) = curve.floor() {
        Cell::floor(floor.error())
    } else if curve.lowest.is_some_and(|lowest| lowest.tail.phase == TablePhase::Stalled) {
        Cell::text("stalled")
    } else if curve.column.kind == ColumnKind::Error {
        Cell::text("not yet")
    } else {
        Cell::Empty
    }
}

/// The warnings about the rows and about the curve on show.
pub fn warnings(state: &State) -> Vec<String> {
    let (Some(analysis), Some(curve)) = (state.analysis(), state.curve()) else { return Vec::new() };
    analysis.warnings(std::slice::from_ref(curve)).into_iter().map(|warning| warning.text).collect()
}

/// The paragraphs of the page that `w` opens: any mistake, how the table was read, the verdict, every warning, and how
/// to run a probe.
pub fn notes(state: &State) -> Vec<String> {
    let mut notes = Vec::from_iter(state.mistake().map(String::from));
    let how_it_was_read = state.analysis().map(|analysis| analysis.account.join(" "));
    notes.extend(how_it_was_read);
    notes.extend(state.curve().map(verdicts::paragraph));
    notes.extend(warnings(state));
    notes.extend(state.analysis().and_then(verdicts::probe_hint).map(String::from));
    notes
}

/// The verdict, the warnings and the command that reproduces them, which stay in the terminal after quitting.
pub fn summary(state: &State) -> Vec<String> {
    let Some(curve) = state.curve() else { return Vec::new() };
    let mut lines = vec![verdicts::paragraph(curve)];
    lines.extend(warnings(state).iter().map(|text| format!("! {text}")));
    lines.push(command_line(state));
    lines
}

impl Export for OwnCodeContent {
    fn export_name(&self) -> String {
        match self.state.rows().file().and_then(Path::file_stem) {
            Some(stem) => stem.to_string_lossy().into(),
            None => "own-code".into(),
        }
    }

    fn file_text(&self, focus: Pane, format: Format) -> Result<String, String> {
        let state = &self.state;
        let curve = state.curve().ok_or(NO_ROWS)?;
        let mut report = Report { conclusions: warnings(state), ..Report::default() };
        match focus {
            _ if format == Format::Svg => report.charts = vec![chart(state)?],
            Pane::Problem | Pane::Chart => report.tables = points_of(&[chart(state)?]),
            Pane::Comparison => report.tables = vec![comparison(state)],
            Pane::Refinements => {
                report.tables.extend(state.pins.iter().map(|pin| exported_rows(&pin.curve, &pin.origin, format)));
                report.tables.push(exported_rows(curve, &state.rows().origin(), format));
            }
        }
        report.render(format).map_err(|error| error.brief())
    }

    fn clipboard_text(&self, focus: Pane) -> Result<String, String> {
        self.file_text(focus, Format::Table)
    }

    fn command_line(&self, _: Pane) -> String {
        command_line(&self.state)
    }
}

/// All rows of a curve, in a table that names where they came from. CSV is for programs, and the rest are for people.
fn exported_rows(curve: &CurveAnalysis, origin: &str, format: Format) -> Table {
    let rows = 0..curve.column.rows.len();
    let mut table =
        if format == Format::Csv { report::column_table(curve, rows) } else { report::table_to_read(curve, rows) };
    table.title = format!("{origin}: {}", table.title);
    table.context.insert(0, ("origin", Cell::text(origin)));
    table
}

/// The shell command that gives the same rows.
fn command_line(state: &State) -> String {
    let mut words = match &state.rows().source {
        RowSource::Table { path: Some(path), .. } => vec![path.display().to_string()],
        RowSource::Table { path: None, .. } => vec!["-".into()],
        RowSource::Command { level_runs, .. } => flags_to_run(level_runs),
    };
    words.extend_from_slice(state.flags());
    if let Some(tolerance) = state.tolerance() {
        words.extend(["--tolerance".into(), shortest(tolerance)]);
    }
    let words: Vec<String> = words.iter().map(|word| quoted(word)).collect();
    format!("errfloor analyze {}", words.join(" "))
}

/// The flags that run the command and its probe on the levels that have been run, word by word.
fn flags_to_run(level_runs: &LevelRuns) -> Vec<String> {
    let mut words = vec!["--run".into(), level_runs.problem.command.template().into()];
    if let Some(probe) = &level_runs.probe {
        words.extend(["--probe-run".into(), probe.command.template().into()]);
    }
    let levels = level_runs.problem.rows.iter().map(|row| row.level);
    let first = levels.clone().min().unwrap_or(level_runs.first_level);
    let last = levels.max().unwrap_or(level_runs.first_level);
    words.extend(["--levels".into(), format!("{first}..{last}")]);
    words
}
