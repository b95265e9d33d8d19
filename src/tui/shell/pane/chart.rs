//! The pane of charts: one plot, or several one below the other, and a legend of every mark.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::map;
use super::plot::{Plot, symbol};
use crate::report::{Chart, Marker, Stroke, Trace};
use crate::support::sort::sort_by_key;
use crate::support::text::printable;
use crate::tui::shell::theme::{self, Dots, Theme};
use crate::tui::shell::widgets;

/// The legend takes at most one line in so many.
const LINES_PER_LEGEND_LINE: usize = 3;
/// The sample, the blanks and the ellipsis around a label in the legend.
const LEGEND_ENTRY_PADDING: usize = 5;

/// `charts` may be the reason why there are none.
pub fn draw(charts: Result<Vec<Chart>, String>, theme: Theme, area: Rect, buffer: &mut Buffer) {
    let is_data = |trace: &Trace| trace.marker != Marker::None || trace.stroke == Stroke::Solid;
    let dots = theme.dots;
    if let Ok([chart @ Chart { raster: Some(raster), .. }]) = charts.as_deref() {
        return map::draw(chart, raster, theme, area, buffer);
    }
    let charts = match charts {
        Ok(charts) if charts.iter().flat_map(|chart| &chart.traces).any(is_data) => charts,
        Ok(_) => return,
        Err(why) => {
            let width = area.width.saturating_sub(widgets::MARGINS).max(1);
            return widgets::lines(widgets::paragraph(&why, width.into()), area, buffer);
        }
    };
    let mut legend = legend(&charts, dots, area.width.into());
    legend.truncate(usize::from(area.height) / LINES_PER_LEGEND_LINE);
    let heights = charts.iter().map(|_| Constraint::Fill(1)).chain([Constraint::Length(legend.len() as u16)]);
    let areas = Layout::vertical(heights).split(area);
    widgets::lines(legend, areas[charts.len()], buffer);
    let plots: Vec<Plot> =
        charts.into_iter().zip(areas.iter()).filter_map(|(chart, &area)| Plot::new(chart, area)).collect();
    let margin = plots.iter().map(Plot::margin).max().unwrap_or(0);
    for plot in plots {
        plot.draw(margin, dots, buffer);
    }
}

/// The entries, flowed into lines, with the curves first. A mark that is still to come has its entry already, so that
/// the plot keeps still.
fn legend(charts: &[Chart], dots: Dots, width: usize) -> Vec<Line<'static>> {
    let mut traces: Vec<&Trace> = Vec::new();
    for trace in charts.iter().flat_map(|chart| &chart.traces).filter(|trace| !trace.label.is_empty()) {
        if traces.iter().all(|known| (&known.label, known.colour) != (&trace.label, trace.colour)) {
            traces.push(trace);
        }
    }
    sort_by_key(&mut traces, |trace| (trace.stroke != Stroke::Solid, trace.marker == Marker::Ring));
    let mut lines: Vec<Line<'static>> = Vec::new();
    for trace in traces {
        let sample = match (symbol(trace.marker), trace.stroke, dots) {
            (Some(symbol), ..) => symbol,
            (_, Stroke::Dotted, _) => '·',
            (_, Stroke::Dashed, _) => '╌',
            (.., Dots::Ascii) => '*',
            _ => '━',
        };
        let label = widgets::first_words(&printable(&trace.label), width.saturating_sub(LEGEND_ENTRY_PADDING));
        let entry = Line::from(vec![
            Span::styled(format!(" {sample}"), theme::curve(trace.colour)),
            Span::styled(format!(" {label} "), Style::reset()),
        ]);
        // The blank after the last label may be cut off.
        match lines.last_mut() {
            Some(line) if line.width() + entry.width() <= width + 1 => line.spans.extend(entry.spans),
            _ => lines.push(entry),
        }
    }
    lines
}
