//! A whole dashboard, and the route that a key takes through it. A dashboard is a [`Content`], which fills the panes,
//! and a [`Shell`], which is the frame around them.
//!
//! A key goes to the open overlay if there is one. Otherwise the table of keys turns it into an action. The shell
//! carries out the actions that mean the same in both dashboards, and leaves the others to the content.

use crossterm::event::{Event, KeyEventKind};

use super::files::{FileOutcome, IfExists};
use super::input::{Input, Key};
use super::keys::{self, Action, cycled};
use super::layout::Pane;
use super::overlay::Overlay;
use super::overlay::page::{Page, PageOutcome};
use super::overlay::question::{Conflict, Question};
use super::{Content, Effect, Shell, export};

/// The notice for a key that works only in the other dashboard. Only the dashboard for the user's own code lacks keys.
const KEY_DOES_NOT_APPLY: &str = "That key is for problems that errfloor solves itself; ? lists those that work here.";

/// A content and its shell. They lie side by side so that each can be changed while the other is borrowed.
pub struct Dashboard<C: Content> {
    pub content: C,
    pub shell: Shell<C>,
}

impl<C: Content> Dashboard<C> {
    /// Takes a key, pasted text or a new size from the terminal.
    pub fn update(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.handle(&Input::Key(key)),
            Event::Paste(text) => self.handle(&Input::Paste(text)),
            Event::Resize(..) => self.shell.request(Effect::Repaint),
            _ => {}
        }
    }

    fn handle(&mut self, input: &Input) {
        self.shell.notice = None;

        // The bindings with Ctrl hold everywhere, even in an overlay.
        let has_ctrl = matches!(input.key(), Some(Key::Control(_)));
        if has_ctrl && let Some(action) = input.action() {
            self.act(action);
        } else if let Some(overlay) = self.shell.overlay.take() {
            self.handle_overlay(overlay, input);
        } else if let Some(action) = input.action() {
            self.act(action);
        } else if input.is_paste()
            && let Some(notice) = C::CONFIG.stray_paste_notice
        {
            self.shell.notify(notice);
        }
    }

    /// Gives input to an overlay. The overlay has been taken out of the shell, so it closes unless it is put back.
    fn handle_overlay(&mut self, overlay: Overlay<C>, input: &Input) {
        let Self { content, shell } = self;
        match overlay {
            Overlay::Page(mut page) => match page.handle(input) {
                PageOutcome::Stay => shell.overlay = Some(Overlay::Page(page)),
                PageOutcome::Close => {}
                PageOutcome::CloseAndAct(action) => self.act(action),
            },
            Overlay::Export(prompt) => export::handle_prompt(prompt, input, content, shell),
            Overlay::Question(question) => question.handle(input, content, shell),
            Overlay::Content(overlay) => content.handle_overlay(overlay, input, shell),
        }
    }

    fn act(&mut self, action: Action) {
        let Self { content, shell } = self;
        let Some(action) = keys::meaning_in(C::CONFIG.kind, action) else {
            return shell.notify(KEY_DOES_NOT_APPLY);
        };
        match action {
            Action::Focus(by) => shell.layout.focus = cycled(&Pane::ALL, &shell.layout.focus, by),
            Action::Enlarge => shell.layout.is_enlarged = !shell.layout.is_enlarged,
            Action::Stop if !content.is_busy() => shell.layout.is_enlarged = false,
            Action::Help => shell.overlay = Some(Overlay::Page(Page::help(C::CONFIG.kind))),
            Action::Notes => shell.overlay = Some(Overlay::Page(Page::notes())),
            Action::Export => export::open_prompt(content, shell),
            Action::Copy if shell.layout.focus.is_table() => export::copy_table(content, shell),
            Action::Copy | Action::CopyCommand => export::copy_command(content, shell),
            Action::Repaint => shell.request(Effect::Repaint),
            Action::Suspend => shell.request(Effect::Suspend),
            _ => content.act(action, shell),
        }
    }

    /// Takes the outcome of a file request.
    pub fn receive_file(&mut self, outcome: FileOutcome) {
        let Self { content, shell } = self;
        match outcome {
            FileOutcome::Exported(path) => {
                shell.overlay = None;
                shell.notify(format!("Exported to {}.", path.display()));
            }
            FileOutcome::Exists(path) if let Some(Overlay::Export(prompt)) = &shell.overlay => {
                let prompt = prompt.clone();
                Question::ask_to_replace(&path, Conflict::Exists, shell, move |content, shell| {
                    export::write(prompt, IfExists::Replace, content, shell);
                });
            }
            FileOutcome::Failed(why) => shell.complain(why),
            outcome => content.receive_file(outcome, shell),
        }
    }
}
