//! What leaves the dashboard: files, tables for the clipboard, and the command that reproduces the view.

use std::path::Path;

use crate::problem::{Document, Draft, Options};
use crate::report::{Cell, Chart, Format, Marker, Report, Table, charts, ladder_table};
use crate::text::{list, printable};
use crate::tui::app::{App, Effect, Pane};
use crate::tui::content::charts::Figure;

pub const EXTENSIONS: [(&str, Format); 5] = [
    ("csv", Format::Csv),
    ("svg", Format::Svg),
    ("md", Format::Markdown),
    ("tex", Format::Latex),
    ("txt", Format::Table),
];

/// The numbers behind a chart.
fn points_of(chart: &Chart) -> Table {
    let mut rows = Vec::new();
    let mut label = "";
    for curve in chart.curves.iter().filter(|curve| curve.marker != Marker::Ring) {
        label = if curve.label.is_empty() { label } else { &curve.label };
        rows.extend(
            curve.points.iter().map(|&(x, y)| vec![Cell::text(label), Cell::Scientific(x, 5), Cell::Scientific(y, 5)]),
        );
    }
    Table::new(chart.title.clone(), &[("curve", "curve"), ("x", &chart.x.label), ("y", &chart.y.label)], rows)
}

fn quoted(word: &str) -> String {
    shlex::try_quote(&printable(word)).map(String::from).unwrap_or_default()
}

impl App {
    /// The focused table, with one more for each pin; or the chart's numbers.
    fn tables(&self) -> Result<Vec<Table>, String> {
        match self.focus {
            Pane::Problem | Pane::Chart => Ok(vec![points_of(&self.chart()?)]),
            Pane::Comparison => Ok(vec![self.comparison()]),
            Pane::Refinements => {
                let pinned = self
                    .pins
                    .iter()
                    .map(|pin| ladder_table(&pin.problem, &pin.refinement, &pin.refinement.rows, self.variable));
                let labelled = |(mut table, label): (Table, String)| {
                    let detail = if self.pins.is_empty() {
                        charts::error_label(self.options.errors, self.variable)
                    } else {
                        label.clone()
                    };
                    table.title = format!("{}: {detail}", table.title);
                    table.context.extend((!self.pins.is_empty()).then_some(("curve", Cell::Text(label))));
                    table
                };
                let tables: Vec<Table> =
                    pinned.chain(self.refinements()).zip(self.pin_labels()).map(labelled).collect();
                if tables.is_empty() { Err("There are no rows yet".into()) } else { Ok(tables) }
            }
        }
    }

    /// The text of a file, in the format that its extension names. SVG is always the chart.
    pub fn export(&self, path: &Path) -> Result<String, String> {
        let named = |(known, _): &(&str, Format)| {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(known))
        };
        let unknown =
            || format!("The name must end in {}", list(EXTENSIONS.map(|(extension, _)| format!(".{extension}")), "or"));
        let (_, format) = EXTENSIONS.into_iter().find(named).ok_or_else(unknown)?;
        let report = match format {
            Format::Svg => self.chart().map(|chart| Report { chart: Some(chart), ..Report::default() }),
            _ => self.tables().map(|tables| Report { tables, conclusions: self.warnings(), ..Report::default() }),
        };
        report.map_err(|why| why.trim_end_matches('.').to_owned())?.render(format).map_err(|error| error.brief())
    }

    pub fn copy(&mut self, wants_command: bool) -> Option<Effect> {
        // OSC 52 gives no receipt, so the notice says only what was sent, and names the sure way.
        let (text, notice) = if wants_command || matches!(self.focus, Pane::Problem | Pane::Chart) {
            let command = self.command_line();
            (command.clone(), format!("Sent to the clipboard: {command}"))
        } else {
            let tables = self.tables().map_err(|why| self.complain(why + ".")).ok()?;
            let text = tables.iter().map(Table::to_text).collect::<Vec<String>>().join("\n");
            (text, "The table was sent to the clipboard. If your terminal does not allow that, x writes a file.".into())
        };
        self.notify(notice);
        Some(Effect::Copy(text))
    }

    /// The start of a command: the problem by its name and `--set` if that says all, and else written out.
    fn invocation(&self, command: &str) -> String {
        let (document, draft) = (&self.problem.document, &self.problem.draft);
        let name = match &document.path {
            Some(path) => std::path::absolute(path).ok().and_then(|path| path.to_str().map(String::from)),
            None => Document::preset(&document.origin).ok().map(|preset| preset.origin),
        };
        let mut settable = document.draft.clone();
        let mut assignments = Vec::new();
        for (parameter, formula) in
            draft.parameters.iter().filter(|parameter| !document.draft.parameters.contains(parameter))
        {
            if settable.set_parameter(parameter, formula).is_ok() {
                assignments.push(format!(" --set {}", quoted(&format!("{parameter}={formula}"))));
            }
        }
        settable.study = draft.study.clone();
        if let Some(name) =
            name.filter(|name| settable == *draft && self.recovered.is_none() && *name == printable(name))
        {
            return format!("errfloor {command} {}{}", quoted(&name), assignments.concat());
        }
        let written = Draft { study: document.draft.study.clone(), name: self.problem.name().into(), ..draft.clone() };
        format!("printf %s {} | errfloor {command} -", quoted(&Document::one_line(&written).unwrap_or_default()))
    }

    pub fn command_line(&self) -> String {
        let level = |row: Option<&crate::Row>| row.map_or(1, |row| row.level);
        let figure = match self.focus {
            Pane::Refinements => Figure::Series,
            Pane::Comparison => Figure::Floors,
            Pane::Problem | Pane::Chart => self.figure,
        };
        let mut options = Options { variables: vec![self.variable], ..self.options.clone() };
        let Options { methods, degrees, .. } = &mut options;
        let has_floor =
            |&series| self.run.track(series).refinement.as_ref().is_some_and(|rows| rows.done[self.variable as usize]);
        let (command, flags) = match figure {
            Figure::Series => ("refine", format!(" --levels 1..{}", level(self.track().rows().last()))),
            Figure::Degrees => ("refine", String::new()),
            Figure::Floors | Figure::Times => {
                ("predict", if self.run.chosen.iter().any(has_floor) { " --verify" } else { "" }.into())
            }
            Figure::Solution | Figure::ErrorAlongX => {
                ("solve", format!(" --cells {}", 1u64 << level(self.selected_row())))
            }
        };
        if command != "predict" {
            *methods = vec![self.series.method];
            *degrees = if figure == Figure::Degrees { degrees.clone() } else { vec![self.series.degree] };
        }
        let changes = options.changes_from(&self.problem.document.draft.study);
        let settings: Vec<String> =
            changes.iter().map(|(setting, value)| format!(" --{} {}", setting.flag, quoted(value))).collect();
        let format = if self.focus == Pane::Chart { " --format svg" } else { "" };
        format!("{}{}{flags}{format}", self.invocation(command), settings.concat())
    }
}
