//! Puts the screen for the user's own code together.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::content;
use super::overlay::Dialog;
use super::runner::RunningLevel;
use super::state::{OwnChart, RunGoal, State};
use crate::external::CommandKind;
use crate::finding::long_duration;
use crate::report::{self, verdicts};
use crate::support::text::{excerpt, number};
use crate::tui::problem::pane::refinements::take_marks;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::layout::{Pane, PaneLayout, PaneNeeds, PlacedPane};
use crate::tui::shell::message::Message;
use crate::tui::shell::pane::{chart, grid, status, titles};
use crate::tui::shell::theme::{self, Theme};
use crate::tui::shell::widgets::{self, Border};

/// Of a long table, so many rows on either side of the chosen one are laid out.
const ROWS_AROUND: usize = 300;

pub struct OwnCodeView<'a> {
    pub inquiry: &'a State,
    pub running: Option<&'a RunningLevel>,
    pub layout: PaneLayout,
    pub theme: Theme,
    pub notice: Option<&'a Message>,
    pub dialog: Option<&'a mut Dialog>,
}

impl OwnCodeView<'_> {
    pub fn draw(self, buffer: &mut Buffer) -> Option<Position> {
        let name = self.inquiry.curve().map(|curve| format!(" · {}", curve.column.label())).unwrap_or_default();
        let target =
            self.inquiry.tolerance().map(|target| format!("target {} · ", number(target, 3))).unwrap_or_default();
        let keys = self.dialog.as_ref().map_or_else(|| self.footer_keys(), |dialog| dialog.footer_keys());
        let (header, body) = status::draw_frame(&self.messages(), self.dialog.is_some(), &keys, buffer);
        status::draw_header(&format!("your own code{name}"), &format!("{target}{}", self.state()), header, buffer);
        self.draw_panes(body, buffer);
        let cursor = self.dialog.and_then(|dialog| dialog.draw(self.inquiry, body, buffer));
        self.theme.adapt(buffer);
        cursor.filter(|&cursor| buffer.area.contains(cursor))
    }

    fn state(&self) -> String {
        let dimension = self.inquiry.curve().and_then(|curve| curve.column.size.dimension);
        let expected = self.inquiry.feed().level_runs().and_then(|level_runs| level_runs.next_seconds(dimension));
        match (self.running, expected.filter(|&seconds| seconds >= 1.0).map(long_duration)) {
            (Some(running), _) if running.is_stopped() => "stopping".into(),
            (Some(RunningLevel { command_kind: CommandKind::Probe, level, .. }), _) => {
                format!("running the probe, level {level}")
            }
            (Some(RunningLevel { level, start, .. }), expected) => {
                let of = expected.map(|time| format!(" of about {time}")).unwrap_or_default();
                format!("running level {level} · {} s{of}", start.elapsed().as_secs())
            }
            _ if self.inquiry.goal == RunGoal::Stopped => "stopped".into(),
            (None, Some(time)) => format!("idle · next about {time}"),
            (None, None) if self.inquiry.feed().file().is_some() => "idle · following the file".into(),
            (None, None) => "idle".into(),
        }
    }

    fn messages(&self) -> Vec<Message> {
        let mut messages = Vec::from_iter(self.notice.cloned());
        messages.extend(self.inquiry.mistake().map(Message::error));
        if let Some(curve) = self.inquiry.curve() {
            messages.push(Message::verdict(verdicts::verdict(curve)));
            let more: Vec<String> = verdicts::way_there(curve).into_iter().chain(verdicts::outlook(curve)).collect();
            let hint =
                self.inquiry.analysis().and_then(verdicts::probe_hint).map(|_| "w tells how to predict it.".to_owned());
            messages.extend(
                (!more.is_empty())
                    .then(|| Message::plain(more.into_iter().chain(hint).collect::<Vec<String>>().join(" "))),
            );
        }
        messages.extend(content::warnings(self.inquiry).iter().map(|warning| Message::warning(warning)));
        messages
    }

    fn footer_keys(&self) -> Vec<FooterKey> {
        let key = |key: &'static str, word: &'static str, rank: u8| FooterKey { key, word, rank };
        let mut keys = Vec::from_iter(self.running.map(|_| key("Esc", "stop", 0)));
        if self.inquiry.feed().level_runs().is_some() {
            keys.extend([key("n", "next", 1), key("r", "run", 1), key("e", "command", 4)]);
        }
        keys.extend([key("T", "target", 2), key("v", "curve", 2), key("g", "chart", 3), key("c", "pin", 6)]);
        keys.extend([
            key("x", "export", 5),
            key("w", "notes", 7),
            key("Tab", "pane", 8),
            key("?", "help", 0),
            key("q", "quit", 0),
        ]);
        keys
    }

    fn draw_panes(&self, body: Rect, buffer: &mut Buffer) {
        let (inquiry, comparison) = (self.inquiry, content::comparison(self.inquiry));
        let problem_lines = |width: usize, most: usize| self.problem_lines(width).len().min(most);
        let needs = PaneNeeds {
            problem_lines: &problem_lines,
            comparison_rows: comparison.rows.len().max(2),
            is_editing: false,
        };
        for PlacedPane { pane, area } in self.layout.place(needs, buffer.area.as_size(), body) {
            let border =
                if self.layout.focus == pane && self.dialog.is_none() { Border::Focused } else { Border::Plain };
            let inner = widgets::bordered(&self.title(pane, area.width), border, area, buffer);
            match pane {
                Pane::Problem => widgets::scrolled(self.problem_lines(inner.width.into()), 0, inner, buffer),
                Pane::Refinements => self.draw_rows(inner, buffer),
                Pane::Chart => {
                    chart::draw(content::chart(inquiry).map(|chart| vec![chart]), self.theme, inner, buffer);
                }
                Pane::Comparison => grid::draw(&comparison, inquiry.curve_index(), |_| Style::new(), inner, buffer),
            }
        }
    }

    fn title(&self, pane: Pane, width: u16) -> String {
        let inquiry = self.inquiry;
        match pane {
            Pane::Problem => titles::PROBLEM.into(),
            Pane::Refinements => titles::refinements(inquiry.curve().and_then(|curve| curve.expected_order)),
            Pane::Comparison => titles::COMPARISON.into(),
            Pane::Chart => {
                let subject = match inquiry.chart {
                    OwnChart::ThisCurve => "this curve",
                    OwnChart::AllCurves => "all curves",
                    OwnChart::AgainstTime => "in time",
                };
                titles::chart(subject, &inquiry.chart, &inquiry.charts(), width)
            }
        }
    }

    /// The command or the file, and how its rows are understood.
    fn problem_lines(&self, width: usize) -> Vec<Line<'static>> {
        let (feed, width) = (self.inquiry.feed(), width.saturating_sub(widgets::MARGINS.into()).max(1));
        let probe = feed.level_runs().and_then(|level_runs| level_runs.probe.as_ref());
        let parts = [
            (Some(feed.origin()), theme::STRONG),
            (self.inquiry.analysis().map(|analysis| analysis.account.join(" ")), Style::new()),
            (probe.map(|probe| format!("probe: {}", excerpt(probe.command.template()))), theme::QUIET),
        ];
        let lines = |(text, style): (Option<String>, Style)| {
            text.into_iter().flat_map(move |text| widgets::paragraph(&text, width)).map(move |line| line.style(style))
        };
        parts.into_iter().flat_map(lines).collect()
    }

    fn draw_rows(&self, area: Rect, buffer: &mut Buffer) {
        let Some(curve) = self.inquiry.curve() else { return };
        let (chosen, count) = (self.inquiry.row_index(), curve.column.rows.len());
        let first = chosen.saturating_sub(ROWS_AROUND);
        let mut table = report::table_to_read(curve, first..count.min(chosen + ROWS_AROUND));
        let marked = take_marks(&mut table);
        let style = |row: usize| if marked.contains(&row) { theme::STRONG } else { Style::new() };
        grid::draw(&table, chosen - first, style, area, buffer);
    }
}
