//! The shell around both dashboards, the one for a problem and the one for the user's own code.
//!
//! The shell owns the layout and focus of the four panes, the notice, the open overlay, questions, help, export and
//! the keys. What fills the panes is a [`Content`], which gets the [`Shell`] as an argument whenever it has something
//! to say or ask. Handling a key does no I/O: it queues [`Effect`]s for the event loop, so tests need no terminal.
//!
//! An overlay is a box in front of the panes that takes the keys. The notice is the message that says what the last key
//! did. "Own code" is a solver of the user's, which errfloor knows only by the errors that it prints.

pub mod dashboard;
pub mod event_loop;
pub mod export;
pub mod files;
pub mod input;
pub mod keys;
pub mod layout;
mod outside_editor;
pub mod overlay;
pub mod pane;
pub mod status;
pub mod text_input;
pub mod theme;
pub mod undo;
pub mod view;
pub mod widgets;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use self::export::Export;
use self::files::{FileOutcome, FileRequest};
use self::input::Input;
use self::keys::{Action, DashboardKind};
use self::layout::PaneLayout;
use self::overlay::Overlay;
use self::overlay::question::Question;
use self::status::Message;
use self::theme::Theme;
use super::event::Finished;

/// The most curves that can be pinned for comparison.
pub const MAX_PINS: usize = 12;

/// What a dashboard is about: a problem, or the user's own code.
///
/// This trait is how a content behaves. [`view::View`] is how it looks, and [`Export`] is what it writes.
pub trait Content: Export + Sized + 'static {
    /// The overlays that only this content has.
    type Overlay;

    const CONFIG: Config;

    /// Carries out an action that is not the shell's own.
    fn act(&mut self, action: Action, shell: &mut Shell<Self>);

    /// Gives input to an overlay of this content. The overlay closes unless this opens it again.
    fn handle_overlay(&mut self, overlay: Self::Overlay, input: &Input, shell: &mut Shell<Self>);

    /// Starts or cancels background work, as the state calls for. The event loop calls this before it waits.
    fn dispatch(&mut self, shell: &mut Shell<Self>);

    /// True while background work is running.
    fn is_busy(&self) -> bool;

    /// Takes the result of background work.
    fn receive(&mut self, work: Finished, shell: &mut Shell<Self>);

    /// Takes the outcome of a file request. Exports and plain failures are handled by the shell.
    fn receive_file(&mut self, outcome: FileOutcome, shell: &mut Shell<Self>);

    /// The file to read again whenever it changes.
    fn watched_file(&self, shell: &Shell<Self>) -> Option<&Path>;

    /// The request that reads the watched file again.
    fn reread(file: PathBuf) -> FileRequest;

    /// Ends the work, keeps what must not be lost, and returns the lines to leave in the terminal.
    fn close(&mut self, exit: Exit, shell: &Shell<Self>) -> Vec<String>;
}

/// The few ways in which the shell itself differs between the two dashboards.
pub struct Config {
    /// Picks the column in the table of keys.
    pub kind: DashboardKind,
    /// What to say when text is pasted while no field is open.
    pub stray_paste_notice: Option<&'static str>,
    /// Whether `Y` and `N` answer a question as `y` and `n` do.
    pub answers_ignore_case: bool,
    /// What `y` is called in the question whether to replace a file.
    pub replace_word: &'static str,
    /// What `n` is called in the question whether to replace a file.
    pub keep_word: &'static str,
    /// Whether the footer always offers Tab while only one pane is shown, since Tab then leads to the hidden panes.
    pub keeps_tab_for_one_pane: bool,
}

/// How the dashboard came to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The user quit, after being asked about anything that would be lost.
    Quit,
    /// A signal, a lost terminal or a panic ended it.
    CutOff,
}

/// What a dashboard asks of the world outside it. Effects are carried out in order, before the next event.
#[derive(Debug)]
pub enum Effect {
    /// Read or write a file. The outcome goes back to the dashboard.
    File(FileRequest),
    /// Open a file in the user's editor, and wait for the editor to end.
    Edit(PathBuf),
    /// Send text to the clipboard.
    Copy(String),
    Repaint,
    Suspend,
    Quit,
    /// End as if interrupted, which keeps unsaved edits in a recovery file.
    Abandon,
}

/// The state of a dashboard that is not its content's.
pub struct Shell<C: Content> {
    pub layout: PaneLayout,
    pub theme: Theme,
    /// What stands in front of the panes and takes the keys.
    pub overlay: Option<Overlay<C>>,
    /// What the last key did, or why it failed. The next key clears it.
    pub notice: Option<Message>,
    /// The effects that the event loop has yet to carry out.
    effects: VecDeque<Effect>,
}

impl<C: Content> Shell<C> {
    pub fn new(theme: Theme) -> Self {
        Self { layout: PaneLayout::default(), theme, overlay: None, notice: None, effects: VecDeque::new() }
    }

    /// Says what a key has done.
    pub fn notify(&mut self, text: impl Into<String>) {
        self.notice = Some(Message::notice(text));
    }

    /// Says what has gone wrong.
    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Message::error(text));
    }

    /// Opens one of the content's overlays, in place of any that is open.
    pub fn open(&mut self, overlay: C::Overlay) {
        self.overlay = Some(Overlay::Content(overlay));
    }

    /// Opens a question, in place of any overlay that is open.
    pub fn ask(&mut self, question: Question<C>) {
        self.overlay = Some(Overlay::Question(question));
    }

    /// The open overlay, if it is one of the content's.
    pub fn content_overlay(&self) -> Option<&C::Overlay> {
        self.overlay.as_ref()?.as_content()
    }

    /// The question that waits for an answer, if there is one.
    pub fn question(&self) -> Option<&Question<C>> {
        match &self.overlay {
            Some(Overlay::Question(question)) => Some(question),
            _ => None,
        }
    }

    /// Queues an effect for the event loop.
    pub fn request(&mut self, effect: Effect) {
        self.effects.push_back(effect);
    }

    /// Queues a request to read or write a file.
    pub fn request_file(&mut self, request: FileRequest) {
        self.request(Effect::File(request));
    }

    /// Takes the oldest effect off the queue.
    pub fn next_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front()
    }
}
