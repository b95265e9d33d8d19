//! Draws the state into a buffer: the layout here, and each pane in a file of its own.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::app::{App, Mode, Pane};
use super::content::charts::Figure;
use super::overlay::boxes;
use super::pane::chart::ChartPane;
use super::pane::comparison::ComparisonPane;
use super::pane::problem::{self, ProblemPane};
use super::pane::refinements::RefinementsPane;
use super::pane::status;
use super::theme;
use super::widgets::{Border, lines};

/// Below this size, one pane is shown at a time.
const FULL: (u16, u16) = (80, 24);

/// Returns where the cursor belongs, if text is being typed.
pub fn draw(app: &App, buffer: &mut Buffer) -> Option<Position> {
    let area = buffer.area;
    let messages = status::messages(app, area);
    let heights =
        [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(messages.len() as u16), Constraint::Length(1)];
    let [header, body, message_area, footer] = Layout::vertical(heights).areas(area);
    status::header(app, header, buffer);
    lines(messages, message_area, buffer);
    status::footer(app, footer, buffer);

    let mut cursor = None;
    for (pane, area) in panes(app, area, body) {
        match pane {
            Pane::Problem => {
                let resting = app.editor();
                let editor = if let Mode::Edit(editor) = &app.mode { editor } else { &resting };
                let selected = (focus(app) == pane).then_some(editor.selected);
                let is_editing = matches!(app.mode, Mode::Edit(_));
                cursor =
                    ProblemPane { lines: &editor.lines, selected, is_editing }.draw(border(app, pane), area, buffer);
            }
            Pane::Refinements => {
                let (series, variable, rows) = (app.series, app.variable, app.track().rows());
                RefinementsPane { series, variable, table: app.refinements(), rows, selected: app.row }.draw(
                    border(app, pane),
                    area,
                    buffer,
                );
            }
            Pane::Chart => {
                let subtitle = (app.figure != Figure::Series).then(|| app.figure.name());
                ChartPane {
                    chart: app.chart(),
                    variable: app.variable,
                    subtitle,
                    pin_count: app.pins.len(),
                    dots: app.dots,
                }
                .draw(border(app, pane), area, buffer);
            }
            Pane::Comparison => {
                let table = matches!(app.run.examined, Some(Ok(_))).then(|| app.comparison());
                let selected = app.listed_series().iter().position(|&series| series == app.series).unwrap_or(0);
                ComparisonPane { table, selected }.draw(border(app, pane), area, buffer);
            }
        }
    }
    let cursor = boxes::draw(app, body, buffer).or(cursor);
    theme::adapt(buffer, app.has_color, app.dots);
    cursor.filter(|&cursor| area.contains(cursor))
}

fn focus(app: &App) -> Pane {
    if matches!(app.mode, Mode::Edit(_)) { Pane::Problem } else { app.focus }
}

pub fn is_small(screen: Rect) -> bool {
    screen.width < FULL.0 || screen.height < FULL.1
}

fn panes(app: &App, screen: Rect, body: Rect) -> Vec<(Pane, Rect)> {
    if app.is_zoomed || is_small(screen) {
        return vec![(focus(app), body)];
    }
    let is_editing = matches!(app.mode, Mode::Edit(_));
    let width = if is_editing {
        body.width * 11 / 20
    } else {
        (35 + (body.width - FULL.0) * 5 / 8).min(body.width / 2).min(120)
    };
    let [left, right] = Layout::horizontal([Constraint::Length(width), Constraint::Fill(1)]).areas(body);
    let lines = if let Mode::Edit(editor) = &app.mode {
        editor.lines.all().len()
    } else {
        problem::resting_line_count(&app.problem.draft)
    };
    let problem_height =
        (lines.min(100) as u16 + 3).min(if is_editing { body.height.saturating_sub(4) } else { body.height / 2 });
    let [problem, refinements] =
        Layout::vertical([Constraint::Length(problem_height), Constraint::Fill(1)]).areas(left);
    let comparison_height = (app.listed_series().len().max(10) as u16 + 3).min((body.height * 2 + 2) / 5);
    let [chart, comparison] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(comparison_height)]).areas(right);
    Pane::ALL.into_iter().zip([problem, refinements, chart, comparison]).collect()
}

fn border(app: &App, pane: Pane) -> Border {
    let is_focused = focus(app) == pane && matches!(app.mode, Mode::Normal | Mode::Edit(_));
    if is_focused { Border::Focused } else { Border::Plain }
}
