//! What the dashboard for the user's own code shows in the shell's header, panes, messages and footer.
//!
//! The problem's pane holds the command or the file, and says how its rows were read. The comparison has one row for
//! each curve, which is a column of errors or of a quantity in the user's table.
//!
//! The user's own code is a solver that errfloor knows only by the errors that it prints. The probe is a second
//! command, which runs the user's solver on a solution that its elements hold exactly, so that all of its error is
//! round-off.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use ratatui::text::Line;

use super::overlay::Overlay;
use super::state::{ChartKind, RunGoal};
use super::{OwnCodeContent, Shell, content};
use crate::external::{CommandKind, CurveAnalysis};
use crate::finding::long_duration;
use crate::report::{self, verdicts};
use crate::support::text::excerpt;
use crate::tui::shell::keys::{Action, FooterKey};
use crate::tui::shell::layout::{Pane, PaneNeeds, PaneTitles};
use crate::tui::shell::pane::{chart, grid};
use crate::tui::shell::status::{Header, Message};
use crate::tui::shell::view::View;
use crate::tui::shell::{theme, widgets};

/// The rows that are laid out on either side of the chosen row. The limit keeps a long table quick to draw.
const ROWS_AROUND: usize = 300;
/// The comparison has room for this many curves even before there are any.
const MIN_COMPARISON_ROWS: usize = 2;
/// The header mentions the time that the next level should take only if it is at least this long.
const SECONDS_WORTH_MENTIONING: f64 = 1.0;

impl View for OwnCodeContent {
    fn header(&self, _width: usize) -> Header {
        let subject = match self.state.curve() {
            Some(curve) => format!("your own code · {}", curve.column.label()),
            None => "your own code".into(),
        };
        Header { subject, activity: Header::target_prefix(self.state.tolerance()) + &self.work_state() }
    }

    fn messages(&self, _: &Shell) -> Vec<Message> {
        let mut messages = Vec::from_iter(self.state.mistake().map(Message::error));
        if let Some(curve) = self.state.curve() {
            messages.push(Message::verdict(verdicts::verdict(curve)));
            messages.extend(self.advice(curve).map(Message::plain));
        }
        messages.extend(content::warnings(&self.state).iter().map(|warning| Message::warning(warning)));
        messages
    }

    fn notes(&self) -> Vec<String> {
        content::notes(&self.state)
    }

    fn footer_actions(&self) -> Vec<Action> {
        let mut actions = Vec::new();
        if self.state.rows().level_runs().is_some() {
            actions.extend([Action::Next, Action::RunSeries, Action::Edit]);
        }
        actions.extend([
            Action::Target,
            Action::Variable,
            Action::Chart(1),
            Action::Pin,
            Action::Export,
            Action::Notes,
        ]);
        actions
    }

    fn pane_needs<'a>(&'a self, _: &'a Shell) -> PaneNeeds<'a> {
        let curve_count = self.state.analysis().map_or(0, |analysis| analysis.curves.len());
        PaneNeeds {
            problem_lines: Box::new(|room: Size| self.origin_lines(room.width).len()),
            comparison_rows: curve_count.max(MIN_COMPARISON_ROWS),
            is_editing: false,
        }
    }

    fn pane_titles(&self) -> PaneTitles {
        let state = &self.state;
        PaneTitles {
            expected_rate: state.curve().and_then(|curve| curve.expected_order),
            chart_subject: match state.chart {
                ChartKind::ThisCurve => "this curve",
                ChartKind::AllCurves => "all curves",
                ChartKind::AgainstTime => "in time",
            },
            chart_index: state.charts().iter().position(|&chart| chart == state.chart).unwrap_or(0),
            chart_count: state.charts().len(),
        }
    }

    fn draw_pane(&self, pane: Pane, shell: &Shell, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let state = &self.state;
        match pane {
            Pane::Problem => {
                let first_line = 0;
                widgets::scrolled(self.origin_lines(area.width), first_line, area, buffer);
            }
            Pane::Refinements => self.draw_rows(area, buffer),
            Pane::Chart => chart::draw(content::chart(state).map(|chart| vec![chart]), shell.theme, area, buffer),
            Pane::Comparison => grid::draw(&content::comparison(state), state.curve_index(), area, buffer),
        }
        None
    }

    fn overlay_keys(overlay: &Overlay) -> Vec<FooterKey> {
        overlay.footer_keys()
    }

    fn draw_overlay(&self, overlay: &Overlay, _: &Shell, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        overlay.draw(body, buffer)
    }
}

impl OwnCodeContent {
    /// The level that is running, or else what comes next.
    fn work_state(&self) -> String {
        let expected_time = self.expected_time();
        let Some(running) = &self.running else {
            return match expected_time {
                _ if self.state.goal == RunGoal::Stopped => "stopped".into(),
                Some(time) => format!("idle · next about {time}"),
                None if self.state.rows().file().is_some() => "idle · following the file".into(),
                None => "idle".into(),
            };
        };

        let level = running.level;
        let seconds = running.start.elapsed().as_secs();
        match expected_time {
            _ if running.is_stopped() => "stopping".into(),
            _ if running.command_kind == CommandKind::Probe => format!("running the probe, level {level}"),
            Some(time) => format!("running level {level} · {seconds} s of about {time}"),
            None => format!("running level {level} · {seconds} s"),
        }
    }

    /// How long the level after the last row should take, if that is worth saying.
    fn expected_time(&self) -> Option<String> {
        let seconds = self.state.rows().level_runs()?.next_seconds(self.state.dimension())?;
        (seconds >= SECONDS_WORTH_MENTIONING).then(|| long_duration(seconds))
    }

    /// The advice on how to reach the target error, and what finer meshes should bring, if either is known.
    fn advice(&self, curve: &CurveAnalysis) -> Option<String> {
        let mut sentences = Vec::from_iter(verdicts::way_there(curve));
        sentences.extend(verdicts::outlook(curve));
        if sentences.is_empty() {
            return None;
        }
        if self.state.analysis().and_then(verdicts::probe_hint).is_some() {
            sentences.push("w tells how to predict it.".into());
        }
        Some(sentences.join(" "))
    }

    /// The command or the file, how its rows were read, and the probe, for a pane of this width.
    fn origin_lines(&self, width: u16) -> Vec<Line<'static>> {
        let width = widgets::within_margins(width.into());
        let rows = self.state.rows();
        let mut lines = widgets::styled_paragraph(&rows.origin(), width, theme::STRONG);
        if let Some(analysis) = self.state.analysis() {
            lines.extend(widgets::paragraph(&analysis.account.join(" "), width));
        }
        if let Some(probe) = rows.command(CommandKind::Probe) {
            let text = format!("probe: {}", excerpt(probe.template()));
            lines.extend(widgets::styled_paragraph(&text, width, theme::QUIET));
        }
        lines
    }

    fn draw_rows(&self, area: Rect, buffer: &mut Buffer) {
        let Some(curve) = self.state.curve() else { return };
        let chosen = self.state.row_index();
        let first = chosen.saturating_sub(ROWS_AROUND);
        let end = curve.column.rows.len().min(chosen + ROWS_AROUND);
        grid::draw_refinements(report::table_to_read(curve, first..end), chosen - first, area, buffer);
    }
}
