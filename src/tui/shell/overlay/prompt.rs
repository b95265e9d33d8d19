//! Prompts: boxes with one line to type in, and below that a hint or what is wrong with the line.
//!
//! [`ValuePrompt`] takes a value that may be refused, such as a target. [`FilePrompt`] takes the name of a file to
//! write. The overlays that use them supply the titles and hints, and check what was typed.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::Outcome;
use crate::support::error::Mistake;
use crate::support::text::{capitalized, with_full_stop};
use crate::tui::shell::input::Input;
use crate::tui::shell::text_input::{TextField, TextInput};
use crate::tui::shell::{theme, widgets};

/// The lines of a prompt above its text: the field, and a blank line.
pub const FIELD_LINES: usize = 2;
const FILE_BOX_WIDTH: u16 = 70;
/// A suggested file name takes at most this many characters from the name of a problem.
const MAX_SLUG_CHARS: usize = 60;

/// A prompt at the bottom of its area, for a value that may be refused.
#[derive(Debug)]
pub struct ValuePrompt {
    line: TextInput,
    /// Why the value was refused. The next change of the text clears it.
    mistake: Option<Mistake>,
}

impl ValuePrompt {
    /// Starts with `text` selected, so that typing replaces it.
    pub fn new(text: String) -> Self {
        Self { line: TextInput::selected(text), mistake: None }
    }

    /// Esc cancels. Enter accepts with what `read` makes of the text, or shows the mistake. Other input edits the text.
    pub fn handle_and_read<T>(&mut self, input: &Input, read: impl FnOnce(&str) -> Result<T, Mistake>) -> Outcome<T> {
        if input.is(KeyCode::Esc) {
            return Outcome::Cancel;
        }
        if input.is(KeyCode::Enter) {
            return self.read(read).map_or(Outcome::Stay, Outcome::Accept);
        }
        self.edit(input);
        Outcome::Stay
    }

    /// Gives input to the line of text.
    pub fn edit(&mut self, input: &Input) {
        if self.line.handle(input) {
            self.mistake = None;
        }
    }

    /// The value that `read` makes of the text. If `read` finds a mistake, the prompt shows it and keeps the text.
    pub fn read<T>(&mut self, read: impl FnOnce(&str) -> Result<T, Mistake>) -> Option<T> {
        match read(self.line.value()) {
            Ok(value) => Some(value),
            Err(mistake) => {
                self.mistake = Some(mistake);
                self.line.select_from(None);
                None
            }
        }
    }

    pub fn draw(&self, title: &str, hint: &str, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let width = widgets::text_width(area.width, area);
        let text = match &self.mistake {
            Some(mistake) => widgets::styled_paragraph(&as_sentence(mistake), width, theme::ERROR),
            None => widgets::paragraph(hint, width),
        };
        let inner = widgets::boxed(title, widgets::at_the_bottom(FIELD_LINES + text.len(), area), buffer);
        draw_below_field(text, inner, buffer);
        TextField::focused(&self.line, self.mistake.as_ref()).draw(" > ", inner, buffer)
    }
}

/// A prompt in the middle of its area, for the name of a file to write.
#[derive(Clone, Debug)]
pub struct FilePrompt {
    line: TextInput,
}

impl FilePrompt {
    /// Starts with a suggested name selected, so that typing replaces it.
    pub fn new(name: String) -> Self {
        Self { line: TextInput::selected(name) }
    }

    /// The text as it was typed.
    pub fn text(&self) -> &str {
        self.line.value()
    }

    pub fn set_text(&mut self, text: String) {
        self.line = TextInput::new(text);
    }

    /// The text without the blanks around it.
    pub fn name(&self) -> &str {
        self.text().trim()
    }

    /// Enter accepts any name that is not empty, Esc cancels, and all other input edits the text.
    pub fn handle(&mut self, input: &Input) -> Outcome<()> {
        if input.is(KeyCode::Esc) {
            return Outcome::Cancel;
        }
        if input.is(KeyCode::Enter) && !self.name().is_empty() {
            return Outcome::Accept(());
        }
        self.line.handle(input);
        Outcome::Stay
    }

    pub fn draw(&self, title: &str, hint: &str, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let text = widgets::paragraph(hint, widgets::text_width(FILE_BOX_WIDTH, area));
        let inner = widgets::boxed(title, widgets::centered(FILE_BOX_WIDTH, FIELD_LINES + text.len(), area), buffer);
        draw_below_field(text, inner, buffer);
        TextField::focused(&self.line, None).draw(" File: ", inner, buffer)
    }
}

/// Draws the text of a prompt inside its box, and leaves the lines of the field free.
pub fn draw_below_field(text: Vec<Line<'_>>, inner: Rect, buffer: &mut Buffer) {
    let free_lines = vec![Line::default(); FIELD_LINES];
    widgets::lines(free_lines.into_iter().chain(text), inner, buffer);
}

/// The message of a mistake, with a capital and a full stop.
pub fn as_sentence(mistake: &Mistake) -> String {
    with_full_stop(&capitalized(&mistake.message))
}

/// The name of a problem as a part of a file name: its words, joined by hyphens.
pub fn slug(name: &str) -> String {
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    let words: Vec<&str> = name.split(is_separator).filter(|word| !word.is_empty()).collect();
    if words.is_empty() {
        return "problem".into();
    }
    words.join("-").chars().take(MAX_SLUG_CHARS).collect()
}
