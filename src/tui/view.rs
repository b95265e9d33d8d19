//! Draws the state into a buffer: the layout here, and each pane in a file of its own.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::app::{App, Mode};
use super::content::{charts, tables};
use super::overlay::boxes;
use super::pane::chart::ChartPane;
use super::pane::comparison::ComparisonPane;
use super::pane::problem::{self, ProblemPane};
use super::pane::refinements::RefinementsPane;
use super::pane::status;
use super::state::layout::{Pane, PaneLayout, PaneNeeds, PlacedPane};
use super::state::results::Examination;
use super::theme;
use super::widgets::{Border, lines};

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
    for PlacedPane { pane, area } in panes(app, area, body) {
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
                let (series, variable, rows) =
                    (app.selection.series, app.selection.variable, app.scene().shown().rows());
                RefinementsPane {
                    series,
                    variable,
                    table: tables::refinements(app.scene()),
                    rows,
                    selected: app.selection.row,
                }
                .draw(border(app, pane), area, buffer);
            }
            Pane::Chart => {
                let subtitle = app.selection.chart.subtitle();
                ChartPane {
                    chart: charts::chart(app.scene(), &app.pins),
                    variable: app.selection.variable,
                    subtitle,
                    pin_count: app.pins.all().len(),
                    dots: app.dots,
                }
                .draw(border(app, pane), area, buffer);
            }
            Pane::Comparison => {
                let table = matches!(app.results.examination(), Examination::Passed { .. })
                    .then(|| tables::comparison(app.scene()));
                let selected = app.scene().series_index();
                ComparisonPane { table, selected }.draw(border(app, pane), area, buffer);
            }
        }
    }
    let cursor = boxes::draw(app, body, buffer).or(cursor);
    theme::adapt(buffer, app.has_color, app.dots);
    cursor.filter(|&cursor| area.contains(cursor))
}

fn focus(app: &App) -> Pane {
    if matches!(app.mode, Mode::Edit(_)) { Pane::Problem } else { app.layout.focus }
}

fn panes(app: &App, screen: Rect, body: Rect) -> Vec<PlacedPane> {
    let problem_lines = if let Mode::Edit(editor) = &app.mode {
        editor.lines.all().len()
    } else {
        problem::resting_line_count(&app.problem.draft)
    };
    let needs = PaneNeeds {
        problem_lines,
        comparison_rows: app.scene().listed_series().len(),
        is_editing: matches!(app.mode, Mode::Edit(_)),
    };
    PaneLayout { focus: focus(app), ..app.layout }.place(needs, screen.as_size(), body)
}

fn border(app: &App, pane: Pane) -> Border {
    let is_focused = focus(app) == pane && matches!(app.mode, Mode::Normal | Mode::Edit(_));
    if is_focused { Border::Focused } else { Border::Plain }
}
