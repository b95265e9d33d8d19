//! The pane of charts: one plot or several one below the other, above a legend that names every mark.
//!
//! A chart of a function on a rectangle is a colour map instead, which has a bar of colours for its legend.
//!
//! A trace is a set of points in one style, such as a curve or the line of the target error.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::plot::Plot;
use super::{map, marks};
use crate::report::{Chart, Marker, Stroke, Trace};
use crate::support::sort::sort_by_key;
use crate::support::text::printable;
use crate::tui::shell::theme::{self, Dots, Theme};
use crate::tui::shell::widgets;

/// The pane's height, divided by this number, limits the lines of the legend.
const LINES_PER_LEGEND_LINE: usize = 3;
/// The columns that the sample, the blanks and an ellipsis add to a label in the legend.
const LEGEND_ENTRY_PADDING: usize = 5;

/// Draws the charts, or else the reason why there are none.
pub fn draw(charts: Result<Vec<Chart>, String>, theme: Theme, area: Rect, buffer: &mut Buffer) {
    let charts = match charts {
        Ok(charts) => charts,
        Err(why) => {
            let text = widgets::paragraph(&why, widgets::within_margins(area.width.into()));
            return widgets::lines(text, area, buffer);
        }
    };
    if let [chart] = &charts[..]
        && let Some(raster) = &chart.raster
    {
        map::draw(chart, raster, theme, area, buffer);
    } else if charts.iter().flat_map(|chart| &chart.traces).any(is_data) {
        draw_plots(charts, theme.dots, area, buffer);
    }
}

/// False for a guide, such as the line of the target. Guides alone are not worth a plot.
fn is_data(trace: &Trace) -> bool {
    trace.marker != Marker::None || trace.stroke == Stroke::Solid
}

fn draw_plots(charts: Vec<Chart>, dots: Dots, area: Rect, buffer: &mut Buffer) {
    let mut legend = legend(&charts, dots, area.width.into());
    legend.truncate(usize::from(area.height) / LINES_PER_LEGEND_LINE);

    let mut heights = vec![Constraint::Fill(1); charts.len()];
    heights.push(Constraint::Length(legend.len() as u16));
    let areas = Layout::vertical(heights).split(area);
    widgets::lines(legend, areas[charts.len()], buffer);

    // All plots get the same margin, so that their y axes are in line.
    let plots: Vec<Plot> =
        charts.into_iter().zip(areas.iter()).filter_map(|(chart, &area)| Plot::new(chart, area)).collect();
    let margin = plots.iter().map(Plot::y_label_width).max().unwrap_or(0);
    for plot in plots {
        plot.draw(margin, dots, buffer);
    }
}

/// The entries of the legend, flowed into lines of this width.
fn legend(charts: &[Chart], dots: Dots, width: usize) -> Vec<Line<'static>> {
    let mut lines: Vec<Line<'static>> = Vec::new();
    for trace in listed_traces(charts) {
        let label = widgets::first_words(&printable(&trace.label), width.saturating_sub(LEGEND_ENTRY_PADDING));
        let entry = Line::from(vec![
            Span::styled(format!(" {}", sample(trace, dots)), theme::curve(trace.colour)),
            Span::styled(format!(" {label} "), Style::reset()),
        ]);
        // The blank after the last label of a line may be cut off.
        match lines.last_mut() {
            Some(line) if line.width() + entry.width() <= width + 1 => line.spans.extend(entry.spans),
            _ => lines.push(entry),
        }
    }
    lines
}

/// One trace for each label and colour. Solid curves come first, and the ring that marks the chosen row comes last.
///
/// A trace that has no points yet is listed already, so that the plot keeps still when they come.
fn listed_traces(charts: &[Chart]) -> Vec<&Trace> {
    let mut listed: Vec<&Trace> = Vec::new();
    for trace in charts.iter().flat_map(|chart| &chart.traces) {
        let is_listed = listed.iter().any(|other| other.label == trace.label && other.colour == trace.colour);
        if !trace.label.is_empty() && !is_listed {
            listed.push(trace);
        }
    }
    // Solid curves come first. Among those and among the others, the traces that are marked with rings come last.
    sort_by_key(&mut listed, |trace| (trace.stroke != Stroke::Solid, trace.marker == Marker::Ring));
    listed
}

/// The character that stands for a trace in the legend.
fn sample(trace: &Trace, dots: Dots) -> char {
    marks::symbol(trace.marker).unwrap_or(match trace.stroke {
        Stroke::Dotted => '·',
        Stroke::Dashed => '╌',
        _ if dots == Dots::Ascii => '*',
        _ => '━',
    })
}
