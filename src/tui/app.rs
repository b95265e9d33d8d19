//! The dashboard's state, and where each event goes.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::content::charts::Figure;
use super::files::FileEffect;
use super::keys::{Action, Key};
use super::overlay::editor::Editor;
use super::overlay::picker::Picker;
use super::overlay::question::{Prompt, Question};
use super::overlay::settings::Settings;
use super::state::pins::Pin;
use super::state::scheduler::{Goal, Run};
use super::theme::Dots;
use super::typing::Typing;
use super::work::task::{Request, Task, TaskProgress};
use crate::fem::Series;
use crate::problem::{Document, Draft, Method, Options, Problem, Setting, Variable};

#[derive(Clone, Debug)]
pub enum Effect {
    Start(Box<Request>),
    Cancel,
    File(FileEffect),
    Copy(String),
    Suspend,
    Quit,
    /// Quit, and keep unsaved edits in a recovery file.
    Abandon,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Problem,
    Refinements,
    Chart,
    Comparison,
}

impl Pane {
    pub const ALL: [Self; 4] = [Self::Problem, Self::Refinements, Self::Chart, Self::Comparison];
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
    pub series: Series,
    pub variable: Variable,
    pub run: Run,
    pub goal: Goal,
    /// The task at the worker, and its run.
    pub working: Option<(u64, Task)>,
    pub progress: TaskProgress,
    /// The chosen row of the refinements; none follows the last.
    pub row: Option<usize>,
    /// The chosen row of the problem.
    pub field: usize,
    pub pins: Vec<Pin>,
    pub figure: Figure,
    pub focus: Pane,
    pub is_zoomed: bool,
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
        let mut app = Self {
            saved: problem.draft.clone(),
            overrides: options.changes_from(&problem.options()),
            problem: Arc::new(problem),
            options: options.clone(),
            series: Series::new(Method::Standard, 2),
            variable: Variable::U,
            run: Run::default(),
            goal: Goal::None,
            working: None,
            progress: TaskProgress::default(),
            row: None,
            field: 0,
            pins: Vec::new(),
            figure: Figure::Series,
            focus: Pane::Refinements,
            is_zoomed: false,
            mode: Mode::Normal,
            notice: None,
            put_aside: None,
            recovered: None,
            dots,
            has_color: true,
            repaint: Cell::new(false),
            scroll_limit: Cell::new(0),
            last_key: None,
        };
        app.show_a_chosen_series();
        app
    }

    /// Moves to a method, degree and variable that the options ask for, if the present ones are not among them.
    pub fn show_a_chosen_series(&mut self) {
        fn among<T: PartialEq + Copy>(all: &[T], current: T) -> T {
            if all.contains(&current) { current } else { all[0] }
        }
        let Options { methods, degrees, variables, .. } = &self.options;
        self.series = Series::new(among(methods, self.series.method), among(degrees, self.series.degree));
        self.variable = among(variables, self.variable);
    }

    /// Drops every result, and starts the study of this problem.
    pub fn restart(&mut self, problem: Problem) {
        self.options = problem.options();
        for (setting, value) in &self.overrides {
            // These values were read from options, so they are valid.
            let _ = setting.set(&mut self.options, value);
        }
        self.problem = Arc::new(problem);
        self.run = Run { id: self.run.id + 1, ..Run::default() };
        (self.goal, self.row) = (Goal::None, None);
    }

    /// Shows another problem, perhaps from a recovery file. One with a mistake goes to the editor, and the results stay.
    pub fn load(&mut self, document: Document, recovered: Option<PathBuf>) {
        let (draft, document) = (document.draft.clone(), Arc::new(document));
        (self.field, self.mode) = (0, Mode::Normal);
        let saved = if recovered.is_none() { draft.clone() } else { Draft::default() };
        if let Ok(problem) = Problem::new(&document, draft.clone()) {
            (self.saved, self.recovered, self.put_aside) = (saved, recovered, None);
            self.restart(problem);
            self.show_a_chosen_series();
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
