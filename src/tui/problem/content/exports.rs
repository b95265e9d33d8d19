//! The focused pane as text, for a file or the clipboard.
//!
//! A table is exported with all its columns, however few the screen had room for. A chart is exported as SVG, or in any
//! other format as the table of its points.

use super::{charts, tables, wording};
use crate::report::{Format, Report, Table};
use crate::support::text::with_full_stop;
use crate::tui::problem::state::pins::Pins;
use crate::tui::problem::state::view_state::ViewState;
use crate::tui::shell::export::{NO_ROWS, points_of};
use crate::tui::shell::layout::Pane;

/// What there is to export. The errors of its methods are whole sentences.
pub struct Exporter<'a> {
    pub state: ViewState<'a>,
    pub pins: &'a Pins,
    pub focus: Pane,
}

impl Exporter<'_> {
    /// The text of a file. SVG is always the chart, whichever pane has the focus.
    pub fn file_text(&self, format: Format) -> Result<String, String> {
        let report = self.report(format).map_err(|why| with_full_stop(&why))?;
        report.render(format).map_err(|error| with_full_stop(&error.brief()))
    }

    /// The focused tables as plain text, without the problem and the warnings that a file has.
    pub fn clipboard_text(&self) -> Result<String, String> {
        let texts: Vec<String> = self.tables()?.iter().map(Table::to_text).collect();
        Ok(texts.join("\n"))
    }

    fn report(&self, format: Format) -> Result<Report, String> {
        let mut report = Report::default().about(self.state.problem);
        if format == Format::Svg {
            report.charts = charts::shown(self.state, self.pins)?;
        } else {
            report.tables = self.tables()?;
            report.conclusions = wording::warnings(self.state);
        }
        Ok(report)
    }

    /// The table of the focused pane. The refinements have a further table for each pinned curve. For the panes of
    /// the problem and of the chart, the tables hold the points of the chart.
    fn tables(&self) -> Result<Vec<Table>, String> {
        let tables = match self.focus {
            Pane::Problem | Pane::Chart => points_of(&charts::shown(self.state, self.pins)?),
            Pane::Comparison => vec![tables::comparison(self.state)],
            Pane::Refinements => tables::refinements_with_pins(self.state, self.pins),
        };
        if tables.is_empty() { Err(NO_ROWS.into()) } else { Ok(tables) }
    }
}
