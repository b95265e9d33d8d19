//! Getting results out of the dashboard, into a file with `x` or onto the clipboard with `y` and `Y`.
//!
//! The shell asks for the file's name, takes the format from its extension, and reports what happened. The content,
//! through [`Export`], supplies only the text.

use std::path::Path;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::files::{FileRequest, IfExists};
use super::input::Input;
use super::keys::{FooterKey, cycled};
use super::layout::Pane;
use super::overlay::prompt::{FilePrompt, slug};
use super::overlay::{Outcome, Overlay};
use super::{Content, Effect, Shell};
use crate::report::raster::Raster;
use crate::report::{Axis, Cell, Chart, Format, Marker, Table};
use crate::support::text::{list, printable};

const HINT: &str = "The ending picks the format: .svg for the chart; .csv, .md, .tex or .txt for the focused pane's \
    numbers. Pins are included.";

/// The notice after a table is copied. The clipboard is reached by the escape sequence OSC 52, which the terminal does
/// not acknowledge. So the notice says only that the table was sent, and offers a file instead.
const TABLE_COPIED: &str =
    "The table was sent to the clipboard. If your terminal does not allow that, x writes a file.";

/// The decimals with which the points of a chart are exported.
const POINT_DECIMALS: usize = 5;

/// A kind of file that can be exported.
struct FileType {
    extension: &'static str,
    format: Format,
}

/// The kinds of file, in the order in which Tab goes through them.
const FILE_TYPES: [FileType; 5] = [
    FileType { extension: "csv", format: Format::Csv },
    FileType { extension: "svg", format: Format::Svg },
    FileType { extension: "md", format: Format::Markdown },
    FileType { extension: "tex", format: Format::Latex },
    FileType { extension: "txt", format: Format::Table },
];

/// Why a dashboard has nothing to show or export before its first row.
pub const NO_ROWS: &str = "There are no rows yet.";

/// What a content can export. Errors are whole sentences.
pub trait Export {
    /// The name from which the name of the file is suggested.
    fn export_name(&self) -> String;

    /// The text of a file with the focused pane's numbers, or with the chart if the format is SVG.
    fn file_text(&self, focus: Pane, format: Format) -> Result<String, String>;

    /// The focused table as text for the clipboard.
    fn clipboard_text(&self, focus: Pane) -> Result<String, String>;

    /// The shell command that reproduces the focused pane.
    fn command_line(&self, focus: Pane) -> String;
}

/// Asks for the name of the file, and suggests one for the focused pane.
pub fn open_prompt<C: Content>(content: &C, shell: &mut Shell<C>) {
    let ending = match shell.layout.focus {
        Pane::Refinements => "refinements.csv",
        Pane::Comparison => "floors.csv",
        Pane::Problem | Pane::Chart => "chart.svg",
    };
    let name = format!("{}-{ending}", slug(&content.export_name()));
    shell.overlay = Some(Overlay::Export(FilePrompt::new(name)));
}

/// Gives input to the prompt for the file's name, which closes unless this puts it back.
pub fn handle_prompt<C: Content>(mut prompt: FilePrompt, input: &Input, content: &C, shell: &mut Shell<C>) {
    let outcome = if input.is(KeyCode::Tab) {
        prompt.set_text(with_next_extension(prompt.text()));
        Outcome::Stay
    } else {
        prompt.handle(input)
    };
    match outcome {
        Outcome::Stay => shell.overlay = Some(Overlay::Export(prompt)),
        Outcome::Cancel => {}
        Outcome::Accept(()) => write(prompt, IfExists::Ask, content, shell),
    }
}

fn with_next_extension(name: &str) -> String {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let next = cycled(&FILE_TYPES.map(|known| known.extension), &extension, 1);
    format!("{stem}.{next}")
}

/// Queues the writing of the file. The prompt stays open until that succeeds, so that a failure keeps the typed name.
pub fn write<C: Content>(prompt: FilePrompt, if_exists: IfExists, content: &C, shell: &mut Shell<C>) {
    let name = prompt.name().to_owned();
    shell.overlay = Some(Overlay::Export(prompt));
    match format_of(Path::new(&name)).and_then(|format| content.file_text(shell.layout.focus, format)) {
        Ok(text) => shell.request_file(FileRequest::Export { name, text, if_exists }),
        Err(why) => shell.complain(why),
    }
}

/// The keys of the prompt for the file's name.
pub fn footer_keys() -> Vec<FooterKey> {
    let key = FooterKey::new;
    vec![key("Enter", "export"), key("Esc", "cancel"), key("Tab", "next format"), key("Ctrl-U", "clear")]
}

pub fn draw_prompt(prompt: &FilePrompt, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    prompt.draw("Export", HINT, area, buffer)
}

/// Sends the focused table to the clipboard.
pub fn copy_table<C: Content>(content: &C, shell: &mut Shell<C>) {
    match content.clipboard_text(shell.layout.focus) {
        Ok(text) => {
            shell.notify(TABLE_COPIED);
            shell.request(Effect::Copy(text));
        }
        Err(why) => shell.complain(why),
    }
}

/// Sends the command that reproduces the focused pane to the clipboard.
pub fn copy_command<C: Content>(content: &C, shell: &mut Shell<C>) {
    let command = content.command_line(shell.layout.focus);
    shell.notify(format!("Sent to the clipboard: {command}"));
    shell.request(Effect::Copy(command));
}

/// The format that a file's extension names. The error is a whole sentence.
pub fn format_of(path: &Path) -> Result<Format, String> {
    let extension = path.extension().unwrap_or_default();
    if let Some(known) = FILE_TYPES.iter().find(|known| extension.eq_ignore_ascii_case(known.extension)) {
        return Ok(known.format);
    }
    let endings = FILE_TYPES.map(|known| format!(".{}", known.extension));
    Err(format!("The name must end in {}.", list(endings, "or")))
}

/// One word of a shell command, quoted if it needs to be.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(&printable(word)).map(String::from).unwrap_or_default()
}

/// The numbers behind each chart, as one table each. If there are several charts, each table names its quantity.
pub fn points_of(charts: &[Chart]) -> Vec<Table> {
    let mut tables = Vec::new();
    for chart in charts {
        let mut table = match &chart.raster {
            Some(raster) => pixel_table(chart, raster),
            None => curve_table(chart),
        };
        if charts.len() > 1 {
            table.context = vec![("quantity", Cell::text(&chart.y.label))];
        }
        tables.push(table);
    }
    tables
}

fn point_cell(value: f64) -> Cell {
    Cell::Scientific(value, POINT_DECIMALS)
}

/// One row for each pixel of a colour map. The raster is square, and y runs fastest through its values.
fn pixel_table(chart: &Chart, raster: &Raster) -> Table {
    let coordinate = |axis: &Axis, index: usize| axis.value_at(index as f64 / (raster.side - 1) as f64);
    let mut rows = Vec::new();
    for (pixel, &value) in raster.values.iter().enumerate() {
        let x = coordinate(&chart.x, pixel / raster.side);
        let y = coordinate(&chart.y, pixel % raster.side);
        rows.push(vec![point_cell(x), point_cell(y), point_cell(value)]);
    }
    Table::new(chart.title.clone(), &[("x", "x"), ("y", "y"), ("value", &raster.scale.label)], rows)
}

/// One row for each point of each curve. The ring that marks the chosen row is no curve.
fn curve_table(chart: &Chart) -> Table {
    let mut rows = Vec::new();
    let mut label = "";
    for curve in chart.traces.iter().filter(|curve| curve.marker != Marker::Ring) {
        // A curve without a label belongs to the curve before it.
        if !curve.label.is_empty() {
            label = &curve.label;
        }
        for &(x, y) in &curve.points {
            rows.push(vec![Cell::text(label), point_cell(x), point_cell(y)]);
        }
    }
    Table::new(chart.title.clone(), &[("curve", "curve"), ("x", &chart.x.label), ("y", &chart.y.label)], rows)
}
