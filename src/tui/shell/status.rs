//! The lines around the panes: the header above them, and the messages and the footer of keys below.
//!
//! These lines are drawn first, because the messages decide how much room is left for the panes.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::keys::{ALWAYS_SHOWN, FooterKey};
use super::{theme, widgets};
use crate::support::text::{number, printable, wrap};

/// The start of the header.
const PROGRAM: &str = " errfloor  ";
/// The blanks before and after the activity in the header.
const ACTIVITY_PADDING: usize = 3;
/// The significant digits of the target error in the header.
const TARGET_DIGITS: usize = 3;

/// The screen's height, divided by this number, limits the lines of messages.
const SCREEN_LINES_PER_MESSAGE_LINE: usize = 6;
/// The most lines of messages, however tall the screen is.
const MAX_MESSAGE_LINES: usize = 6;
/// The lines that are kept for messages even while there are none, so that the panes keep still.
const MIN_MESSAGE_LINES: usize = 2;

/// A sentence or two between the panes and the footer.
#[derive(Clone, Debug)]
pub struct Message {
    text: String,
    style: Style,
}

impl Message {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: Style::new() }
    }

    /// The answer to the question how low the error gets.
    pub fn verdict(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: theme::STRONG }
    }

    /// What a key has just done.
    pub fn notice(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: theme::ACCENT }
    }

    pub fn warning(text: &str) -> Self {
        Self { text: format!("! {text}"), style: theme::WARNING }
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: theme::ERROR }
    }
}

/// The top line of the screen.
pub struct Header {
    /// What is on show. It stands on the left, after the program's name.
    pub subject: String,
    /// The target error and the state of the work. They stand on the right.
    pub activity: String,
}

impl Header {
    /// The words with which the activity starts if there is a target.
    pub fn target_prefix(tolerance: Option<f64>) -> String {
        tolerance.map(|target| format!("target {} · ", number(target, TARGET_DIGITS))).unwrap_or_default()
    }

    /// The columns that are left for the activity beside this subject, on a screen of this width.
    pub fn room_beside(subject: &str, width: usize) -> usize {
        width.saturating_sub(PROGRAM.len() + subject.width() + ACTIVITY_PADDING)
    }

    fn draw(&self, area: Rect, buffer: &mut Buffer) {
        let left = Line::from(vec![Span::styled(PROGRAM, theme::STRONG_ACCENT), printable(&self.subject).into()]);
        let right = Line::from(format!("  {} ", self.activity)).right_aligned();
        widgets::lines([left], area, buffer);
        widgets::lines([right], area, buffer);
    }
}

/// All that stands around the panes in one frame.
pub struct Status {
    pub header: Header,
    pub messages: Vec<Message>,
    /// The last line of the messages ends in this mark if they do not all fit.
    pub overflow_mark: &'static str,
    pub footer: Vec<FooterKey>,
}

impl Status {
    /// Draws the lines at the top and bottom of the screen, and returns the room between them.
    pub fn draw(&self, buffer: &mut Buffer) -> Rect {
        let messages = self.message_lines(buffer.area.as_size());
        let one_line = Constraint::Length(1);
        let heights = [one_line, Constraint::Fill(1), Constraint::Length(messages.len() as u16), one_line];
        let [header_area, body, message_area, footer_area] = Layout::vertical(heights).areas(buffer.area);

        self.header.draw(header_area, buffer);
        widgets::lines(messages, message_area, buffer);
        widgets::lines([self.footer_line(footer_area.width.into())], footer_area, buffer);
        body
    }

    /// Wraps the messages into their share of the screen.
    fn message_lines(&self, screen: Size) -> Vec<Line<'static>> {
        let max_lines = (usize::from(screen.height) / SCREEN_LINES_PER_MESSAGE_LINE).min(MAX_MESSAGE_LINES);
        let width = widgets::within_margins(screen.width.into());
        let mut lines: Vec<Message> = Vec::new();
        for message in &self.messages {
            for text in wrap(&printable(&message.text), width) {
                lines.push(Message { text, style: message.style });
            }
        }

        if lines.len() > max_lines {
            lines.truncate(max_lines);
            if let Some(last) = lines.last_mut() {
                let room = width.saturating_sub(self.overflow_mark.width()).max(1);
                // The first line of the wrapped text is the part that fits, cut between two words.
                last.text = wrap(&last.text, room).swap_remove(0) + self.overflow_mark;
            }
        }
        while lines.len() < MIN_MESSAGE_LINES.min(max_lines) {
            lines.push(Message::plain(""));
        }
        lines.into_iter().map(|line| Line::styled(format!(" {}", line.text), line.style)).collect()
    }

    /// The footer for this width. The least important keys, which have the highest rank, are dropped until the others
    /// fit.
    fn footer_line(&self, width: usize) -> Line<'static> {
        let up_to = |rank: u8| widgets::key_line(self.footer.iter().filter(|key| key.rank <= rank));
        let mut rank = self.footer.iter().map(|key| key.rank).max().unwrap_or(ALWAYS_SHOWN);
        // The blank after the last key may be cut off.
        while rank > ALWAYS_SHOWN && up_to(rank).width() > width + 1 {
            rank -= 1;
        }
        up_to(rank)
    }
}
