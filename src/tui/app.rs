//! The dashboard's state, and where each event goes.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::content::exports::Exporter;
use super::content::wording;
use super::files::FileEffect;
use super::keys::{Action, Key};
use super::overlay::editor::Editor;
use super::overlay::picker::Picker;
use super::overlay::question::{Prompt, Question};
use super::overlay::settings::Settings;
use super::state::layout::PaneLayout;
use super::state::pins::Pins;
use super::state::results::RunResults;
use super::state::scene::{Activity, Scene};
use super::state::scheduler::{Goal, Scheduler, WorkOrder};
use super::state::selection::Selection;
use super::theme::Dots;
use super::typing::Typing;
use super::work::task::{Answer, Reply, Task, TaskProgress};
use crate::error::ErrorKind;
use crate::problem::{Document, Draft, Options, Problem, Setting};
use crate::text::capitalized;

#[derive(Clone, Debug)]
pub enum Effect {
    File(FileEffect),
    Copy(String),
    Suspend,
    Quit,
    /// Quit, and keep unsaved edits in a recovery file.
    Abandon,
}

/// What takes the keys.
#[derive(Debug)]
pub enum Mode {
    Normal,
    Edit(Box<Editor>),
    Open(Picker),
    Settings(Settings),
    Prompt(Prompt),
    Ask(Question),
    /// With the first line that is shown.
    Help(usize),
    Notes(usize),
}

/// A message that stands until the next key.
#[derive(Clone, Debug)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
}

#[derive(Debug)]
pub struct App {
    /// The last problem that had no mistake.
    pub problem: Arc<Problem>,
    /// The problem as it was opened or last saved.
    pub saved: Draft,
    /// The flags, which override each problem's own settings and are not saved with it.
    pub overrides: Vec<(&'static Setting, String)>,
    pub options: Options,
    pub results: RunResults,
    pub scheduler: Scheduler,
    pub selection: Selection,
    pub pins: Pins,
    pub layout: PaneLayout,
    pub progress: TaskProgress,
    pub mode: Mode,
    pub notice: Option<Notice>,
    /// An edit that was left with Esc.
    pub put_aside: Option<Box<Editor>>,
    /// The recovery file that the edits came from. It stays until they are saved or given up.
    pub recovered: Option<PathBuf>,
    pub dots: Dots,
    pub has_color: bool,
    pub repaint: Cell<bool>,
    /// How far the help or the notes can scroll, as last drawn.
    pub scroll_limit: Cell<usize>,
    last_key: Option<KeyEvent>,
}

impl App {
    pub fn new(problem: Problem, options: &Options, dots: Dots) -> Self {
        Self {
            saved: problem.draft.clone(),
            overrides: options.changes_from(&problem.options()),
            problem: Arc::new(problem),
            options: options.clone(),
            results: RunResults::default(),
            scheduler: Scheduler::default(),
            selection: Selection::new(options),
            pins: Pins::default(),
            layout: PaneLayout::default(),
            progress: TaskProgress::default(),
            mode: Mode::Normal,
            notice: None,
            put_aside: None,
            recovered: None,
            dots,
            has_color: true,
            repaint: Cell::new(false),
            scroll_limit: Cell::new(0),
            last_key: None,
        }
    }

    pub fn scene(&self) -> Scene<'_> {
        Scene::new(&self.problem, &self.options, &self.results, self.selection, self.scheduler.activity())
    }

    pub fn exporter(&self) -> Exporter<'_> {
        Exporter { scene: self.scene(), pins: &self.pins, focus: self.layout.focus }
    }

    pub fn is_busy(&self) -> bool {
        self.scheduler.activity() == Activity::Busy
    }

    pub fn schedule(&mut self) -> Option<WorkOrder> {
        let scene = Scene::new(&self.problem, &self.options, &self.results, self.selection, self.scheduler.activity());
        self.scheduler.next_order(scene)
    }

    pub fn receive(&mut self, Reply { run, task, answer, took }: Reply) {
        self.scheduler.release_worker();
        let was_cancelled = answer.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled);
        if run != self.results.run() || was_cancelled {
            return;
        }
        let gave_rows = matches!(answer, Ok(Answer::Rows(_)));
        if gave_rows {
            let scene =
                Scene::new(&self.problem, &self.options, &self.results, self.selection, self.scheduler.activity());
            self.scheduler.count_rows(task, took, scene);
        }
        if let Ok(Answer::Examined { series, .. }) = &answer {
            self.selection.keep_to_a_method_of(series, &self.options);
        }
        let answer = answer.map_err(|error| format!("{}.", capitalized(error.message())));
        if let Err(why) = self.results.record(task, answer) {
            self.scheduler.set_goal(Goal::None);
            self.complain(why);
        }
        if gave_rows && let Task::Split(series, level) = task {
            self.notice =
                wording::error_parts(self.scene(), series, level).map(|text| Notice { text, is_error: false });
        }
    }

    /// Drops every result, and starts the study of this problem.
    pub fn restart(&mut self, problem: Problem) {
        self.options = problem.options();
        for (setting, value) in &self.overrides {
            // These values were read from options, so they are valid.
            let _ = setting.set(&mut self.options, value);
        }
        self.problem = Arc::new(problem);
        self.results.restart();
        self.scheduler.set_goal(Goal::None);
        self.selection.row = None;
    }

    /// Shows another problem, perhaps from a recovery file. One with a mistake goes to the editor, and the results stay.
    pub fn load(&mut self, document: Document, recovered: Option<PathBuf>) {
        let (draft, document) = (document.draft.clone(), Arc::new(document));
        (self.selection.problem_line, self.mode) = (0, Mode::Normal);
        let saved = if recovered.is_none() { draft.clone() } else { Draft::default() };
        if let Ok(problem) = Problem::new(&document, draft.clone()) {
            (self.saved, self.recovered, self.put_aside) = (saved, recovered, None);
            self.restart(problem);
            self.selection.keep_within(&self.options);
        } else {
            let mut editor = Editor::new(document, &draft, saved, 0).at_its_mistake();
            editor.recovered = recovered;
            self.mode = Mode::Edit(Box::new(editor));
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.unsaved().is_some()
    }

    /// The newest text that no file holds, even if it is half typed.
    pub fn unsaved(&self) -> Option<(&Document, Draft)> {
        let editor = match &self.mode {
            Mode::Edit(editor) => Some(editor),
            Mode::Ask(question) => question.editor.as_ref(),
            _ => None,
        };
        let typed = editor.map(|editor| (&*editor.document, editor.draft(), &editor.saved));
        let applied = (&*self.problem.document, self.problem.draft.clone(), &self.saved);
        typed
            .into_iter()
            .chain([applied])
            .find(|(_, draft, saved)| draft != *saved)
            .map(|(document, draft, _)| (document, draft))
    }

    pub fn notify(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_error: false });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_error: true });
    }

    pub fn notify_if_failed(&mut self, result: Result<(), String>) {
        result.unwrap_or_else(|why| self.complain(why));
    }

    /// Whether this is the same key as the one before.
    pub fn repeats(&self, event: &Event) -> bool {
        matches!(event, Event::Key(key) if self.last_key == Some(*key))
    }

    pub fn update(&mut self, event: Event) -> Vec<Effect> {
        let typing = match event {
            // Esc and a key in quick succession arrive as that key with Alt.
            Event::Key(key)
                if key.modifiers == KeyModifiers::ALT && matches!(key.code, KeyCode::Char(_)) && !self.takes_text() =>
            {
                let keys = [KeyCode::Esc, key.code].map(|code| self.update(Event::Key(code.into())));
                return keys.concat();
            }
            Event::Key(key) if key.kind != KeyEventKind::Release => Typing::Key(*self.last_key.insert(key)),
            Event::Paste(text) => Typing::Paste(text),
            Event::Resize(..) => {
                self.repaint.set(true);
                return Vec::new();
            }
            _ => return Vec::new(),
        };
        self.notice = None;
        let action = typing.action();
        let is_global = matches!(typing.key(), Some(Key::Control(_))) && action.is_some();
        let effect = match std::mem::replace(&mut self.mode, Mode::Normal) {
            Mode::Ask(question) if action == Some(Action::Quit) && is_global => {
                self.mode = Mode::Ask(question);
                Some(Effect::Abandon)
            }
            mode if is_global || matches!(mode, Mode::Normal) => {
                self.mode = mode;
                if typing.is_paste() {
                    self.notify("Pasted text goes into a field: press e first.");
                }
                action.and_then(|action| self.act(action))
            }
            Mode::Edit(editor) => self.edit(editor, &typing),
            Mode::Open(picker) => self.pick(picker, &typing),
            Mode::Settings(settings) => self.adjust(settings, &typing),
            Mode::Prompt(prompt) => self.enter_path(prompt, &typing),
            Mode::Ask(question) => self.answer(question, &typing),
            Mode::Help(line) => self.read(Mode::Help, line, action),
            Mode::Notes(line) => self.read(Mode::Notes, line, action),
            Mode::Normal => None,
        };
        effect.into_iter().collect()
    }

    fn takes_text(&self) -> bool {
        matches!(self.mode, Mode::Edit(_) | Mode::Open(_) | Mode::Prompt(_))
    }

    /// A page of text scrolls or closes. The key of any other action closes it and acts.
    fn read(&mut self, page: fn(usize) -> Mode, line: usize, action: Option<Action>) -> Option<Effect> {
        match action {
            Some(Action::Move(by)) => self.mode = page(super::keys::moved(line, by, self.scroll_limit.get() + 1)),
            Some(Action::Stop | Action::Quit | Action::Help | Action::Notes | Action::Enter) => {}
            Some(action) => return self.act(action),
            None => self.mode = page(line),
        }
        None
    }
}
