//! A small box with one line to type in, and below it a hint or what is wrong.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::support::error::Mistake;
use crate::support::text::{capitalized, with_full_stop};
use crate::tui::shell::input::Input;
use crate::tui::shell::text_field::labelled_field;
use crate::tui::shell::text_input::TextInput;
use crate::tui::shell::{theme, widgets};

#[derive(Debug)]
pub struct EntryBox {
    input: TextInput,
    mistake: Option<Mistake>,
}

impl EntryBox {
    /// Typing replaces `text`.
    pub fn new(text: String) -> Self {
        Self { input: TextInput::selected(text), mistake: None }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    pub fn handle(&mut self, typing: &Input) {
        if self.input.handle(typing) {
            self.mistake = None;
        }
    }

    /// The text stays, to be mended.
    pub fn refuse(&mut self, mistake: Mistake) {
        self.mistake = Some(mistake);
        self.input.select_from(None);
    }

    pub fn draw(&self, title: &str, hint: &str, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let (words, style) = match &self.mistake {
            Some(mistake) => (with_full_stop(&capitalized(&mistake.message)), theme::ERROR),
            None => (hint.into(), Style::new()),
        };
        // The field and a blank line come first.
        let mut text = vec![Line::default(); 2];
        text.extend(
            widgets::paragraph(&words, widgets::text_width(area.width, area)).into_iter().map(|line| line.style(style)),
        );
        let inner = widgets::boxed(title, widgets::at_the_bottom(text.len(), area), buffer);
        widgets::lines(text, inner, buffer);
        labelled_field(" > ", &self.input, self.mistake.as_ref().map(|mistake| &mistake.span), inner, buffer)
    }
}
