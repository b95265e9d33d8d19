//! The pane of predicted and observed floors.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::grid;
use crate::tui::app::{App, Pane};
use crate::tui::view::frame;

pub fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let inner = frame(app, Pane::Comparison, "Predicted vs observed · E_min", area, buffer);
    if matches!(app.run.examined, Some(Ok(_))) {
        let selected = app.listed_series().iter().position(|&series| series == app.series).unwrap_or(0);
        grid::draw(&app.comparison(), selected, |_| Style::new(), inner, buffer);
    }
}
