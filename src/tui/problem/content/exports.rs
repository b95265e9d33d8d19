//! The focused pane as text, for a file or the clipboard.

use std::path::Path;

use super::{charts, tables, wording};
use crate::report::{Format, Report, Table};
use crate::support::text::{list, with_full_stop};
use crate::tui::problem::state::pins::Pins;
use crate::tui::problem::state::scene::Scene;
use crate::tui::shell::layout::Pane;

pub struct FileType {
    pub extension: &'static str,
    format: Format,
}

pub const FILE_TYPES: [FileType; 5] = [
    FileType { extension: "csv", format: Format::Csv },
    FileType { extension: "svg", format: Format::Svg },
    FileType { extension: "md", format: Format::Markdown },
    FileType { extension: "tex", format: Format::Latex },
    FileType { extension: "txt", format: Format::Table },
];

/// Its errors are whole sentences.
pub struct Exporter<'a> {
    pub scene: Scene<'a>,
    pub pins: &'a Pins,
    pub focus: Pane,
}

impl Exporter<'_> {
    /// The text of a file, in the format that its extension names. SVG is always the chart.
    pub fn file_text(&self, path: &Path) -> Result<String, String> {
        let format = format_of(path)?;
        let report = if format == Format::Svg {
            charts::shown(self.scene, self.pins).map(|charts| Report { charts, ..Report::default() })
        } else {
            self.tables().map(|tables| Report {
                tables,
                conclusions: wording::warnings(self.scene),
                ..Report::default()
            })
        };
        let text =
            report.and_then(|report| report.about(self.scene.problem).render(format).map_err(|error| error.brief()));
        text.map_err(|why| with_full_stop(&why))
    }

    pub fn clipboard_text(&self) -> Result<String, String> {
        Ok(self.tables()?.iter().map(Table::to_text).collect::<Vec<String>>().join("\n"))
    }

    /// The focused table, with one more for each pin; or the chart's numbers.
    fn tables(&self) -> Result<Vec<Table>, String> {
        let tables = match self.focus {
            Pane::Problem | Pane::Chart => tables::points_of(&charts::shown(self.scene, self.pins)?),
            Pane::Comparison => vec![tables::comparison(self.scene)],
            Pane::Refinements => tables::refinements_with_pins(self.scene, self.pins),
        };
        if tables.is_empty() { Err("There are no rows yet.".into()) } else { Ok(tables) }
    }
}

pub fn format_of(path: &Path) -> Result<Format, String> {
    let extension = path.extension().unwrap_or_default();
    if let Some(known) = FILE_TYPES.iter().find(|known| extension.eq_ignore_ascii_case(known.extension)) {
        return Ok(known.format);
    }
    let endings = FILE_TYPES.map(|known| format!(".{}", known.extension));
    Err(format!("The name must end in {}.", list(endings, "or")))
}
