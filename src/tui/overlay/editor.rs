//! The problem as rows of text that are edited in place, and checked at every key.

use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::KeyCode;
use tui_input::Input;

use crate::error::Mistake;
use crate::formula::split_list;
use crate::problem::{Document, Draft, Field, Flaw, Formula, Problem};
use crate::tui::app::{App, Effect, Mode};
use crate::tui::keys::{Key, moved};
use crate::tui::typing::Typing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `name = formula`. The last such row is empty, for a new one.
    Parameter,
    Formula(Formula),
    Interval,
    Breakpoints,
    Name,
    About,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub kind: Kind,
    pub input: Input,
}

#[derive(Clone, Debug)]
pub struct Editor {
    pub document: Arc<Document>,
    /// What the document's file holds.
    pub saved: Draft,
    /// The recovery file that this text came from.
    pub recovered: Option<PathBuf>,
    original: Draft,
    pub rows: Vec<Row>,
    pub selected: usize,
    /// The row of the first mistake, and the mistake.
    pub mistake: Option<(usize, Mistake)>,
}

impl Row {
    fn new(kind: Kind, text: impl Into<String>) -> Self {
        Self { kind, input: Input::new(text.into()) }
    }

    pub fn label(&self) -> &'static str {
        match self.kind {
            Kind::Parameter => "param",
            Kind::Formula(Formula::D) => "D",
            Kind::Formula(formula) => formula.name(),
            Kind::Interval => "x in",
            Kind::Breakpoints => "breaks",
            Kind::Name => "name",
            Kind::About => "about",
        }
    }

    /// What an empty row stands for.
    pub fn placeholder(&self, draft: &Draft) -> &'static str {
        match self.kind {
            Kind::Parameter => "add one, as k = 2",
            Kind::Formula(formula) => draft.default_of(formula),
            Kind::Interval => "0, 1",
            Kind::Breakpoints | Kind::Name | Kind::About => "none",
        }
    }

    pub fn hint(&self) -> &'static str {
        match self.kind {
            Kind::Parameter => {
                "A name and a formula, as in k = 2 pi. It may use x and other parameters. Empty the row to remove it."
            }
            Kind::Formula(Formula::Left | Formula::Right) => {
                "A linear condition: u = 0, or u' = 1, or u' - 2u = 0. Without =, its value comes from exact."
            }
            Kind::Formula(Formula::F) => {
                "The right-hand side of (D u')' + b u' + r u = f. Leave it empty to derive it from exact."
            }
            Kind::Formula(Formula::Exact) => {
                "The exact solution, if you know it. Without it, errors are measured against the next finer mesh."
            }
            Kind::Formula(_) => {
                "A coefficient of (D u')' + b u' + r u = f: a formula in x, such as 1 + x^2 or if(x < 1/2, 1, 50)."
            }
            Kind::Interval => "The two ends of the interval, as in -1, 1.",
            Kind::Breakpoints => "Points that every mesh keeps as vertices, for jumps and kinks, as in 1/3, 2/3.",
            Kind::Name | Kind::About => "Shown in lists and titles.",
        }
    }

    /// The stretch that a field of the draft comes from.
    fn parts(&self) -> Vec<std::ops::Range<usize>> {
        let text = self.input.value();
        let trimmed = |start: usize, end: usize| {
            let first = end - text[start..end].trim_start().len();
            first..first + text[first..end].trim_end().len()
        };
        match self.kind {
            _ if text.trim().is_empty() => Vec::new(),
            Kind::Parameter => {
                let (name, rest) = text.find(['=', ':']).map_or((text.len(), text.len()), |at| (at, at + 1));
                vec![trimmed(0, name), trimmed(rest, text.len())]
            }
            Kind::Interval | Kind::Breakpoints => {
                // `(0, 1)` and `[1/3, 2/3]`, as a file has them, are lists in brackets.
                let whole = trimmed(0, text.len());
                let inside =
                    text[whole.clone()].strip_prefix(['(', '[']).and_then(|inside| inside.strip_suffix([')', ']']));
                let bare = split_list(text);
                match inside.map(split_list).filter(|items| bare.len() == 1 && items.len() > 1) {
                    Some(items) => {
                        items.into_iter().map(|item| whole.start + 1 + item.start..whole.start + 1 + item.end).collect()
                    }
                    None => bare,
                }
            }
            _ => vec![trimmed(0, text.len())],
        }
    }
}

impl Editor {
    pub fn new(document: Arc<Document>, draft: &Draft, saved: Draft, selected: usize) -> Self {
        let parameters =
            draft.parameters.iter().map(|(name, formula)| Row::new(Kind::Parameter, format!("{name} = {formula}")));
        let rest = [
            Row::new(Kind::Interval, draft.interval.join(", ")),
            Row::new(Kind::Breakpoints, draft.breakpoints.join(", ")),
            Row::new(Kind::Parameter, ""),
            Row::new(Kind::Name, &draft.name),
            Row::new(Kind::About, &draft.about),
        ];
        let rows: Vec<Row> =
            parameters.chain(Formula::ALL.map(|f| Row::new(Kind::Formula(f), &draft[f]))).chain(rest).collect();
        Self {
            document,
            saved,
            recovered: None,
            original: draft.clone(),
            selected: selected.min(rows.len() - 1),
            rows,
            mistake: None,
        }
    }

    pub fn at_its_mistake(mut self) -> Self {
        self.check();
        self.selected = self.mistake.as_ref().map_or(self.selected, |(row, _)| *row);
        self
    }

    pub fn draft(&self) -> Draft {
        let mut draft = self.original.clone();
        draft.parameters.clear();
        for row in &self.rows {
            let parts: Vec<String> = row.parts().into_iter().map(|part| row.input.value()[part].into()).collect();
            match (row.kind, &parts[..]) {
                (Kind::Parameter, [name, formula]) => draft.parameters.push((name.clone(), formula.clone())),
                (Kind::Parameter, _) => {}
                (Kind::Formula(formula), _) => draft[formula] = parts.concat(),
                (Kind::Interval, _) => draft.interval = parts,
                (Kind::Breakpoints, _) => draft.breakpoints = parts,
                (Kind::Name, _) => draft.name = row.input.value().into(),
                (Kind::About, _) => draft.about = row.input.value().into(),
            }
        }
        draft
    }

    fn check(&mut self) {
        self.mistake = self.draft().check().err().and_then(|Flaw { field, mut mistake }| {
            let (kind, nth, part) = match field {
                Field::ParameterName(nth) => (Kind::Parameter, nth, 0),
                Field::Parameter(nth) => (Kind::Parameter, nth, 1),
                Field::Interval(part) => (Kind::Interval, 0, part),
                Field::Breakpoint(part) => (Kind::Breakpoints, 0, part),
                Field::Formula(formula) => (Kind::Formula(formula), 0, 0),
            };
            let counts = |row: &Row| row.kind == kind && (kind != Kind::Parameter || !row.parts().is_empty());
            let (index, row) = self.rows.iter().enumerate().filter(|(_, row)| counts(row)).nth(nth)?;
            let start = row.parts().get(part).map_or(0, |part| part.start);
            mistake.span = start + mistake.span.start..start + mistake.span.end;
            if kind == Kind::Parameter && !row.input.value().contains(['=', ':']) {
                mistake = Mistake::new(0..row.input.value().len(), "write a parameter as a name and a formula: k = 2");
            }
            Some((index, mistake))
        });
    }

    fn type_in(&mut self, typing: &Typing) {
        if !typing.apply_to(&mut self.rows[self.selected].input) {
            return;
        }
        let has_room = self.rows.iter().any(|row| row.kind == Kind::Parameter && row.input.value().is_empty());
        if !has_room {
            self.rows.insert(self.rows.len() - 2, Row::new(Kind::Parameter, ""));
        }
        self.check();
    }
}

impl App {
    pub fn edit(&mut self, mut editor: Box<Editor>, typing: &Typing) -> Option<Effect> {
        match typing.key() {
            Some(Key::Plain(KeyCode::Esc)) => {
                self.field = editor.selected;
                if editor.recovered.is_some() {
                    self.notify("The recovered text was not applied. The next start offers it again.");
                } else if editor.draft() != self.problem.draft {
                    self.notify("Edit cancelled. While this problem is open, e and then Ctrl-R bring it back.");
                    self.put_aside = Some(editor);
                }
                return None;
            }
            Some(Key::Plain(KeyCode::Enter)) => return self.apply(*editor),
            Some(Key::Control('r')) => {
                if let Some(earlier) = &mut self.put_aside {
                    // Only the text comes back; the settings and the file may have changed since.
                    std::mem::swap(&mut earlier.rows, &mut editor.rows);
                    std::mem::swap(&mut earlier.selected, &mut editor.selected);
                    editor.check();
                }
            }
            Some(key) if key.movement().is_some() => {
                editor.selected = moved(editor.selected, key.movement().unwrap_or(0), editor.rows.len());
            }
            _ => editor.type_in(typing),
        }
        self.mode = Mode::Edit(editor);
        None
    }

    fn apply(&mut self, editor: Editor) -> Option<Effect> {
        let draft = editor.draft();
        self.field = editor.selected;
        match Problem::new(&editor.document, draft) {
            Ok(problem)
                if problem.draft == self.problem.draft && Arc::ptr_eq(&editor.document, &self.problem.document) => {}
            Ok(problem) => {
                if !Arc::ptr_eq(&editor.document, &self.problem.document) {
                    (self.recovered, self.put_aside) = (editor.recovered, None);
                }
                self.saved = editor.saved;
                self.restart(problem);
            }
            Err(_) => self.mode = Mode::Edit(Box::new(editor.at_its_mistake())),
        }
        None
    }
}
