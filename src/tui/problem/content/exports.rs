//! The focused pane as text, for a file or the clipboard.

use super::{charts, tables, wording};
use crate::report::{Format, Report, Table};
use crate::support::text::with_full_stop;
use crate::tui::problem::state::pins::Pins;
use crate::tui::problem::state::view_state::ViewState;
use crate::tui::shell::export::points_of;
use crate::tui::shell::layout::Pane;

/// Its errors are whole sentences.
pub struct Exporter<'a> {
    pub state: ViewState<'a>,
    pub pins: &'a Pins,
    pub focus: Pane,
}

impl Exporter<'_> {
    /// The text of a file. SVG is always the chart.
    pub fn file_text(&self, format: Format) -> Result<String, String> {
        let report = if format == Format::Svg {
            charts::shown(self.state, self.pins).map(|charts| Report { charts, ..Report::default() })
        } else {
            self.tables().map(|tables| Report {
                tables,
                conclusions: wording::warnings(self.state),
                ..Report::default()
            })
        };
        let text =
            report.and_then(|report| report.about(self.state.problem).render(format).map_err(|error| error.brief()));
        text.map_err(|why| with_full_stop(&why))
    }

    pub fn clipboard_text(&self) -> Result<String, String> {
        Ok(self.tables()?.iter().map(Table::to_text).collect::<Vec<String>>().join("\n"))
    }

    /// The focused table, with one more for each pin; or the chart's numbers.
    fn tables(&self) -> Result<Vec<Table>, String> {
        let tables = match self.focus {
            Pane::Problem | Pane::Chart => points_of(&charts::shown(self.state, self.pins)?),
            Pane::Comparison => vec![tables::comparison(self.state)],
            Pane::Refinements => tables::refinements_with_pins(self.state, self.pins),
        };
        if tables.is_empty() { Err("There are no rows yet.".into()) } else { Ok(tables) }
    }
}
