//! The lines around the panes: the header, the messages, and the footer of keys.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect, Size};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::problem::{MeshKind, Precision, Solver};
use crate::support::text::{duration, number, printable, wrap};
use crate::tui::problem::content::charts::error_label;
use crate::tui::problem::state::view_state::{Activity, ViewState};
use crate::tui::problem::work::task::TaskProgress;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::message::Message;
use crate::tui::shell::{theme, widgets};

const PROGRAM: &str = " errfloor  ";
const MAX_NAME_CHARS: usize = 24;
/// What the header keeps for the program's name and the state of the work.
const HEADER_RESERVE: usize = 26;
/// The blanks before and after that state.
const STATE_PADDING: usize = 3;

/// The messages take at most one line in so many of the screen.
const SCREEN_LINES_PER_MESSAGE_LINE: usize = 6;
const MAX_MESSAGE_LINES: usize = 6;
/// Kept even while they are empty, so that the screen keeps still.
const MIN_MESSAGE_LINES: usize = 2;

pub struct Header<'a> {
    pub state: ViewState<'a>,
    pub is_saved: bool,
    pub progress: &'a TaskProgress,
}

impl Header<'_> {
    pub fn draw(&self, area: Rect, buffer: &mut Buffer) {
        let width = usize::from(area.width);
        let target =
            self.state.options.tolerance.map(|target| format!("target {} · ", number(target, 3))).unwrap_or_default();
        let subject = self.subject(width.saturating_sub(target.width()));
        let room = width.saturating_sub(PROGRAM.len() + subject.width() + STATE_PADDING);
        let with_target = format!("{target}{}", self.state(room.saturating_sub(target.width())));
        let state = if with_target.width() <= room { with_target } else { self.state(room) };
        draw_header(&subject, &state, area, buffer);
    }

    fn subject(&self, width: usize) -> String {
        let ViewState { problem, options, series, .. } = self.state;
        let name: String = printable(problem.name()).chars().take(MAX_NAME_CHARS).collect();
        let leading = [format!("{name}{}", if self.is_saved { "" } else { " (unsaved)" }), series.to_string()];
        // What the chart also says gives way.
        let mut dispensable = vec![error_label(self.state)];
        let mut unusual = Vec::new();
        if options.mesh == MeshKind::Adapted {
            unusual.push("adapted mesh".into());
        }
        if options.solver != Solver::Direct {
            unusual.push(options.solver.to_string());
        }
        if options.precision != Precision::Double {
            unusual.push(options.precision.to_string());
        }
        loop {
            let subject = [&leading[..], &dispensable, &unusual].concat().join(" · ");
            if subject.width() + HEADER_RESERVE <= width || dispensable.is_empty() {
                return subject;
            }
            dispensable.pop();
        }
    }

    fn state(&self, room: usize) -> String {
        match self.state.activity {
            Activity::Stopped => "stopped".into(),
            Activity::Idle => match self.state.selected_row() {
                Some(row) => format!("idle · {}", duration(row.seconds)),
                None => "idle".into(),
            },
            Activity::Busy => {
                let TaskProgress { description, share } = self.progress;
                let bare = format!("solving {:2.0}%", 100.0 * share);
                // A description lists the series, and then the mesh.
                let mesh = description.split(", ").nth(1).unwrap_or(description);
                let detailed = [format!("{bare} · {description}"), format!("{bare} · {mesh}")];
                detailed.into_iter().find(|text| text.width() <= room).unwrap_or(bare)
            }
        }
    }
}

pub fn draw_header(subject: &str, state: &str, area: Rect, buffer: &mut Buffer) {
    let title = Line::from(vec![Span::styled(PROGRAM, theme::STRONG_ACCENT), printable(subject).into()]);
    widgets::lines([title], area, buffer);
    widgets::lines([Line::from(format!("  {state} ")).right_aligned()], area, buffer);
}

/// Draws the messages and the keys. Returns the room for the header, and for the panes.
pub fn draw_frame(messages: &[Message], has_overlay: bool, keys: &[FooterKey], buffer: &mut Buffer) -> (Rect, Rect) {
    let messages = message_lines(messages, if has_overlay { "…" } else { "… w shows all" }, buffer.area.as_size());
    let heights =
        [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(messages.len() as u16), Constraint::Length(1)];
    let [header, body, message_area, footer] = Layout::vertical(heights).areas(buffer.area);
    widgets::lines(messages, message_area, buffer);
    draw_footer(keys, footer, buffer);
    (header, body)
}

/// Wraps the messages into their share of the screen. If they do not fit, the last line ends in `overflow_mark`.
fn message_lines(messages: &[Message], overflow_mark: &str, screen: Size) -> Vec<Line<'static>> {
    let most = (usize::from(screen.height) / SCREEN_LINES_PER_MESSAGE_LINE).min(MAX_MESSAGE_LINES);
    let width = usize::from(screen.width.saturating_sub(widgets::MARGINS)).max(1);
    let mut lines: Vec<Message> = Vec::new();
    for Message { text, style } in messages {
        lines.extend(wrap(&printable(text), width).into_iter().map(|text| Message { text, style: *style }));
    }
    if lines.len() > most {
        lines.truncate(most);
        if let Some(last) = lines.last_mut() {
            let room = width.saturating_sub(overflow_mark.width()).max(1);
            last.text = wrap(&last.text, room).swap_remove(0) + overflow_mark;
        }
    }
    lines.resize(lines.len().max(most.min(MIN_MESSAGE_LINES)), Message::plain(""));
    lines.into_iter().map(|line| Line::styled(format!(" {}", line.text), line.style)).collect()
}

/// Draws the keys up to the highest rank that fits.
fn draw_footer(keys: &[FooterKey], area: Rect, buffer: &mut Buffer) {
    let up_to = |rank: u8| widgets::key_line(keys.iter().filter(|key| key.rank <= rank));
    // The blank after the last key may be cut off.
    let fits = |line: &Line<'_>| line.width() <= usize::from(area.width) + 1;
    let highest = keys.iter().map(|key| key.rank).max().unwrap_or(0);
    let line = (0..=highest).rev().map(up_to).find(fits).unwrap_or_else(|| up_to(0));
    widgets::lines([line], area, buffer);
}
