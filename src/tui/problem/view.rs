//! What the dashboard for a problem shows in the shell's header, panes, messages and footer.
//!
//! The sentences, charts and tables come from `content`. This file picks those that are due, and hands each pane and
//! overlay the little that it shows.
//!
//! A series is a method with a degree. A way is a choice of method, degree, solver and mesh that has been solved and
//! has met the target error.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};

use super::content::{charts, tables, ways, wording};
use super::overlay::Overlay;
use super::overlay::editor::Editor;
use super::pane::fields::{self, Mode};
use super::pane::{header, refinements, statement};
use super::state::draft_lines::DraftLines;
use super::state::results::Examination;
use super::state::selection::ChartKind;
use super::{ProblemContent, Shell};
use crate::tui::shell::keys::{Action, FooterKey};
use crate::tui::shell::layout::{Pane, PaneLayout, PaneNeeds, PaneTitles};
use crate::tui::shell::pane::{chart, grid};
use crate::tui::shell::status::{Header, Message};
use crate::tui::shell::view::View;
use crate::tui::shell::widgets;

/// The comparison always has room for the default series, so that the screen keeps still until they are known.
const MIN_COMPARISON_ROWS: usize = 10;

impl View for ProblemContent {
    fn header(&self, width: usize) -> Header {
        header::header(&self.workspace, &self.worker.progress(), width)
    }

    /// In the editor and the settings, a hint takes the place of the results.
    fn messages(&self, shell: &Shell) -> Vec<Message> {
        match shell.content_overlay() {
            Some(Overlay::Editor(editor)) => vec![editor.hint()],
            // The notice says why a value was refused, and stands in for the hint.
            Some(Overlay::Settings(_)) if shell.notice.is_some() => Vec::new(),
            Some(Overlay::Settings(settings)) => vec![settings.hint(self.view_state().options)],
            overlay => self.messages_on_results(overlay),
        }
    }

    fn notes(&self) -> Vec<String> {
        wording::notes(self.view_state())
    }

    fn footer_actions(&self) -> Vec<Action> {
        let state = self.view_state();
        let mut actions = Vec::new();
        if state.chart.is_along_x() && !state.problem.draft.is_plane() {
            actions.extend([Action::ZoomIn, Action::Pan(1)]);
        }
        actions.extend([Action::Next, Action::RunSeries, Action::Target, Action::Ways]);
        actions.extend([Action::Method, Action::Degree(1), Action::Variable, Action::Sweep, Action::Chart(1)]);
        actions.extend([Action::Pin, Action::Settings, Action::NewProblem, Action::Edit, Action::Undo]);
        actions.extend([Action::Open, Action::Save, Action::Export]);
        actions
    }

    fn pane_needs<'a>(&'a self, shell: &'a Shell) -> PaneNeeds<'a> {
        let state = self.view_state();
        let editor = editor_in(shell);
        let problem_lines = move |room: Size| match editor {
            Some(editor) => editor.line_count(),
            None => statement::lines(state.problem, room).len(),
        };
        PaneNeeds {
            problem_lines: Box::new(problem_lines),
            comparison_rows: state.listed_series().len().max(MIN_COMPARISON_ROWS),
            is_editing: editor.is_some(),
        }
    }

    fn pane_titles(&self) -> PaneTitles {
        let state = self.view_state();
        let charts = state.chart_cycle();
        PaneTitles {
            expected_rate: state.expected_order(),
            chart_subject: state.chart.subject(state.problem.draft.is_plane()),
            chart_index: charts.iter().position(|&chart| chart == state.chart).unwrap_or(0),
            chart_count: charts.len(),
        }
    }

    fn draw_pane(&self, pane: Pane, shell: &Shell, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let state = self.view_state();
        match pane {
            Pane::Problem => return self.draw_problem(shell, area, buffer),
            Pane::Refinements => refinements::draw(state, area, buffer),
            Pane::Chart => chart::draw(charts::shown(state, &self.workspace.pins), shell.theme, area, buffer),
            Pane::Comparison => {
                // There are no floors to compare until the problem has passed the checks that precede any solve.
                if matches!(state.results.examination(), Examination::Passed { .. }) {
                    grid::draw(&tables::comparison(state), state.series_index(), area, buffer);
                }
            }
        }
        None
    }

    fn overlay_keys(overlay: &Overlay) -> Vec<FooterKey> {
        overlay.footer_keys()
    }

    fn draw_overlay(&self, overlay: &Overlay, shell: &Shell, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        let state = self.view_state();
        // An overlay whose changes show in the chart stays in the left column, so that the chart is seen to answer.
        let left = PaneLayout::left_column(body);
        match overlay {
            Overlay::Target(prompt) => prompt.draw(state.problem, state.options, left, buffer),
            Overlay::Sweep(prompt) => prompt.draw(left, buffer),
            Overlay::Settings(settings) => settings.draw(state.options, shell.theme.dots, left, buffer),
            Overlay::NewProblem(prompt) => prompt.draw(body, buffer),
            Overlay::Picker(picker) => picker.draw(body, buffer),
            Overlay::Save(prompt) => prompt.draw(body, buffer),
            Overlay::Ways(list) => {
                list.draw(&ways::table(state), body, buffer);
                None
            }
            // The editor has been drawn as the problem's pane.
            Overlay::Editor(_) => None,
        }
    }
}

impl ProblemContent {
    /// Any mistake in the problem's file, the verdict, the advice and the warnings.
    fn messages_on_results(&self, overlay: Option<&Overlay>) -> Vec<Message> {
        let state = self.view_state();
        let mut messages = Vec::from_iter(self.file_mistake.as_deref().map(Message::error));
        messages.push(match wording::verdict(state) {
            Ok(verdict) => Message::verdict(verdict),
            Err(why) => Message::error(why),
        });
        // The list of ways says all that the advice would, and more.
        let lists_ways = matches!(overlay, Some(Overlay::Ways(_)));
        if state.chart != ChartKind::Sweep && !lists_ways {
            messages.extend(ways::advice(state).map(Message::plain));
        }
        messages.extend(wording::warnings(state).iter().map(|warning| Message::warning(warning)));
        messages
    }

    /// Draws the editor if it is open, the fields if the pane has the focus, and otherwise the problem as written.
    fn draw_problem(&self, shell: &Shell, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        if let Some(editor) = editor_in(shell) {
            return editor.draw(area, buffer);
        }
        let problem = self.view_state().problem;
        if shell.layout.focus == Pane::Problem {
            let lines = DraftLines::new(&problem.draft);
            let selected = self.workspace.selection.problem_line.min(lines.all().len() - 1);
            return fields::draw(&lines, selected, Mode::Choosing, area, buffer);
        }
        widgets::lines(statement::lines(problem, area.as_size()), area, buffer);
        None
    }
}

/// The editor, if it is the open overlay.
fn editor_in(shell: &Shell) -> Option<&Editor> {
    match shell.content_overlay() {
        Some(Overlay::Editor(editor)) => Some(editor),
        _ => None,
    }
}
