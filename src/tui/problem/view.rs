//! Puts the screen together, handing each pane and overlay the little that it shows.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use ratatui::style::Style;

use super::content::{charts, tables, ways, wording};
use super::overlay::Overlay;
use super::overlay::editor::Editor;
use super::pane::{fields, statement};
use super::state::draft_lines::DraftLines;
use super::state::pins::Pins;
use super::state::results::Examination;
use super::state::selection::ChartKind;
use super::state::view_state::{Activity, ViewState};
use super::work::task::TaskProgress;
use crate::tui::problem::pane::refinements::RefinementsPane;
use crate::tui::shell::keys::{Action, FooterKey, KEYS};
use crate::tui::shell::layout::{Pane, PaneLayout, PaneNeeds, PlacedPane};
use crate::tui::shell::message::Message;
use crate::tui::shell::pane::status::{self, Header};
use crate::tui::shell::pane::{chart, grid, titles};
use crate::tui::shell::theme::Theme;
use crate::tui::shell::widgets::{self, Border};

/// Room for the default series, so that the screen keeps still until they are known.
const MIN_COMPARISON_ROWS: usize = 10;

/// All that one frame shows.
pub struct View<'a> {
    pub state: ViewState<'a>,
    pub is_saved: bool,
    pub problem_line: usize,
    pub pins: &'a Pins,
    pub layout: PaneLayout,
    pub theme: Theme,
    pub notice: Option<&'a Message>,
    /// Why the problem's file, as it now is, was not taken.
    pub file_mistake: Option<&'a str>,
    /// Mutable, since a page learns how far it can scroll by being drawn.
    pub overlay: Option<&'a mut Overlay>,
}

impl View<'_> {
    /// Returns where the cursor belongs, if text is being typed.
    pub fn draw(mut self, progress: &TaskProgress, buffer: &mut Buffer) -> Option<Position> {
        if self.editor().is_some() {
            self.layout.focus = Pane::Problem;
        }
        let keys = self.footer_keys(buffer.area.as_size());
        let (header, body) = status::draw_frame(&self.messages(), self.overlay.is_some(), &keys, buffer);
        Header { state: self.state, is_saved: self.is_saved, progress }.draw(header, buffer);

        let pane_cursor = self.draw_panes(body, buffer);
        let overlay_cursor = self.draw_overlay(body, buffer);
        self.theme.adapt(buffer);
        overlay_cursor.or(pane_cursor).filter(|&cursor| buffer.area.contains(cursor))
    }

    fn editor(&self) -> Option<&Editor> {
        if let Some(Overlay::Editor(editor)) = self.overlay.as_deref() { Some(editor) } else { None }
    }

    fn messages(&self) -> Vec<Message> {
        let mut messages: Vec<Message> = self.notice.into_iter().cloned().collect();
        if let Some(overlay) = &self.overlay
            && let Some(hint) = overlay.hint(self.state.options)
        {
            if self.notice.is_none() || !overlay.hint_yields_to_notice() {
                messages.push(hint);
            }
            return messages;
        }
        messages.extend(self.file_mistake.map(Message::error));
        messages.push(wording::verdict(self.state).map_or_else(Message::error, Message::verdict));
        // The list of ways says the same, and more.
        let has_advice =
            self.state.chart != ChartKind::Sweep && !matches!(self.overlay.as_deref(), Some(Overlay::Ways(_)));
        messages.extend(ways::advice(self.state).filter(|_| has_advice).map(Message::plain));
        messages.extend(wording::warnings(self.state).iter().map(|warning| Message::warning(warning)));
        messages
    }

    fn footer_keys(&self, screen: Size) -> Vec<FooterKey> {
        if let Some(overlay) = &self.overlay {
            return overlay.footer_keys();
        }
        let mut keys = Vec::new();
        if self.state.activity == Activity::Busy {
            keys.push(FooterKey::new("Esc", "stop"));
        }
        if self.state.chart.is_along_x() && !self.state.problem.draft.is_plane() {
            keys.extend([FooterKey::new("+ -", "zoom"), FooterKey::new("< >", "pan")]);
        }
        for binding in KEYS {
            let Some(key) = binding.footer else { continue };
            let moves_focus = binding.keys.iter().any(|(_, action)| matches!(action, Action::Focus(_)));
            // It is then the only way to the other panes.
            let is_essential = moves_focus && self.layout.shows_one_pane(screen);
            keys.push(if is_essential { FooterKey::new(key.key, key.word) } else { key });
        }
        keys
    }

    fn draw_panes(&self, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        let problem_lines = |width: usize, most: usize| match self.editor() {
            Some(editor) => editor.line_count(),
            None => statement::lines(self.state.problem, width, most).len(),
        };
        let comparison_rows = self.state.listed_series().len().max(MIN_COMPARISON_ROWS);
        let needs = PaneNeeds { problem_lines: &problem_lines, comparison_rows, is_editing: self.editor().is_some() };
        let mut cursor = None;
        for PlacedPane { pane, area } in self.layout.place(needs, buffer.area.as_size(), body) {
            let takes_keys = self.layout.focus == pane && (self.overlay.is_none() || self.editor().is_some());
            let border = if takes_keys { Border::Focused } else { Border::Plain };
            let inner = widgets::bordered(&self.title(pane, area.width), border, area, buffer);
            match pane {
                Pane::Problem => cursor = self.draw_problem(inner, buffer),
                Pane::Refinements => self.refinements_pane().draw(inner, buffer),
                Pane::Chart => chart::draw(charts::shown(self.state, self.pins), self.theme, inner, buffer),
                Pane::Comparison if matches!(self.state.results.examination(), Examination::Passed { .. }) => {
                    let table = tables::comparison(self.state);
                    grid::draw(&table, self.state.series_index(), |_| Style::new(), inner, buffer);
                }
                Pane::Comparison => {}
            }
        }
        cursor
    }

    fn title(&self, pane: Pane, width: u16) -> String {
        let ViewState { series, variable, chart, .. } = self.state;
        match pane {
            Pane::Problem if self.editor().is_some() => format!("{} · editing", titles::PROBLEM),
            Pane::Problem => titles::PROBLEM.into(),
            Pane::Refinements => titles::refinements(series.order(variable)),
            Pane::Comparison => titles::COMPARISON.into(),
            Pane::Chart => {
                let subject = chart.subject(self.state.problem.draft.is_plane());
                titles::chart(subject, &chart, &self.state.chart_cycle(), width)
            }
        }
    }

    fn draw_problem(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        if let Some(editor) = self.editor() {
            return editor.draw(area, buffer);
        }
        if self.layout.focus == Pane::Problem {
            let lines = DraftLines::new(&self.state.problem.draft);
            return fields::draw(&lines, self.problem_line.min(lines.all().len() - 1), false, area, buffer);
        }
        widgets::lines(statement::lines(self.state.problem, area.width.into(), area.height.into()), area, buffer);
        None
    }

    fn refinements_pane(&self) -> RefinementsPane<'_> {
        RefinementsPane {
            problem: self.state.problem,
            variable: self.state.variable,
            table: tables::refinements(self.state),
            rows: self.state.shown().rows(),
            selected: self.state.row,
        }
    }

    fn draw_overlay(&mut self, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        // These leave the chart in sight, so that it is seen to answer.
        let left = PaneLayout::left_column(body);
        match self.overlay.as_deref_mut()? {
            Overlay::Target(prompt) => return prompt.draw(self.state.problem, self.state.options, left, buffer),
            Overlay::Sweep(prompt) => return prompt.draw(left, buffer),
            Overlay::NewProblem(prompt) => return prompt.draw(body, buffer),
            Overlay::Ways(list) => list.draw(&ways::table(self.state), body, buffer),
            Overlay::Picker(picker) => return picker.draw(body, buffer),
            Overlay::Prompt(prompt) => return prompt.draw(body, buffer),
            Overlay::Settings(settings) => return settings.draw(self.state.options, self.theme.dots, left, buffer),
            Overlay::Question(question) => question.draw(body, buffer),
            Overlay::Help(page) => {
                page.draw_help(&KEYS.iter().map(|key| [key.label, key.help]).collect::<Vec<_>>(), body, buffer);
            }
            Overlay::Notes(page) => page.draw_notes(&wording::notes(self.state), body, buffer),
            // It stands among the panes.
            Overlay::Editor(_) => {}
        }
        None
    }
}
