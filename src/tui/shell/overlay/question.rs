//! A question that one key answers, asked before anything is lost or anything long is started.
//!
//! Each answer carries its consequence as a closure, so that a question's words and what it does stand in one place.

use std::path::Path;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::Overlay;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::{Content, Shell, widgets};

const BOX_WIDTH: u16 = 70;
/// The key that declines every question. Esc does the same.
const NO: &str = "n";

/// What follows from an answer.
type Consequence<C> = Box<dyn FnOnce(&mut C, &mut Shell<C>)>;

struct Answer<C: Content> {
    key: FooterKey,
    consequence: Consequence<C>,
}

/// A question in the dashboard for the content `C`.
pub struct Question<C: Content> {
    text: String,
    answers: Vec<Answer<C>>,
    /// The overlay that the question took the place of, and that opens again if the answer is no.
    pub interrupted: Option<Box<Overlay<C>>>,
    /// True if the question is whether to quit, so that a second Ctrl-C can be taken for insisting.
    pub is_about_quitting: bool,
}

/// Why a file is not written without asking.
#[derive(Clone, Copy, Debug)]
pub enum Conflict {
    Exists,
    ChangedOnDisk,
}

impl<C: Content> Question<C> {
    pub fn new(text: String) -> Self {
        Self { text, answers: Vec::new(), interrupted: None, is_about_quitting: false }
    }

    /// Adds an answer, with its key and the word for it. The answers are shown in the order in which they are added.
    pub fn answer(
        mut self,
        key: &'static str,
        word: &'static str,
        consequence: impl FnOnce(&mut C, &mut Shell<C>) + 'static,
    ) -> Self {
        self.answers.push(Answer { key: FooterKey::new(key, word), consequence: Box::new(consequence) });
        self
    }

    /// Adds the answer `n`, which leaves everything as it was.
    pub fn decline(self, word: &'static str) -> Self {
        self.answer(NO, word, |_, _| {})
    }

    /// Asks whether to replace the file that the open prompt names. The answer no leads back to that prompt.
    pub fn ask_to_replace(
        path: &Path,
        conflict: Conflict,
        shell: &mut Shell<C>,
        replace: impl FnOnce(&mut C, &mut Shell<C>) + 'static,
    ) {
        let reason = match conflict {
            Conflict::Exists => "exists",
            Conflict::ChangedOnDisk => "has changed since it was opened",
        };
        let mut question = Self::new(format!("{} {reason}. Replace it?", path.display()))
            .answer("y", C::CONFIG.replace_word, replace)
            .decline(C::CONFIG.keep_word);
        question.interrupted = shell.overlay.take().map(Box::new);
        shell.ask(question);
    }

    /// Carries out the answer that the input gives. After any other input, the question is asked again.
    pub fn handle(mut self, input: &Input, content: &mut C, shell: &mut Shell<C>) {
        let Some(index) = self.answer_given_by(input) else { return shell.ask(self) };
        let Answer { key, consequence } = self.answers.swap_remove(index);
        if key.key == NO {
            shell.overlay = self.interrupted.map(|overlay| *overlay);
        }
        consequence(content, shell);
    }

    /// The index of the answer whose key was pressed.
    fn answer_given_by(&self, input: &Input) -> Option<usize> {
        let mut pressed = if input.is(KeyCode::Esc) { NO.to_owned() } else { input.character()?.to_string() };
        if C::CONFIG.answers_ignore_case {
            pressed.make_ascii_lowercase();
        }
        self.answers.iter().position(|answer| answer.key.key == pressed)
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        self.answers.iter().map(|answer| answer.key).collect()
    }

    /// Draws the question in a box, above the keys that answer it.
    pub fn draw(&self, area: Rect, buffer: &mut Buffer) {
        let mut text = widgets::paragraph(&self.text, widgets::text_width(BOX_WIDTH, area));
        text.push(Line::default());
        text.push(widgets::key_line(&self.footer_keys()));
        let inner = widgets::boxed("Question", widgets::centered(BOX_WIDTH, text.len(), area), buffer);
        widgets::lines(text, inner, buffer);
    }
}
