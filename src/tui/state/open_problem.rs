//! The problem that is open: its text, how that stands to its file, and the options in force.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::problem::{Document, Draft, Options, Problem, Setting, changes};
use crate::text::with_full_stop;

/// What would drop the open problem, and with it any unsaved edits.
#[derive(Clone, Debug)]
pub enum Departure {
    Quit,
    /// With a preset's name or a path, as typed.
    Open(String),
}

/// Where the text of a problem came from.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub document: Arc<Document>,
    /// What the document's file holds.
    pub saved: Draft,
    /// Only until the recovered text is applied. From then on the open problem looks after the file.
    pub recovery_file: Option<PathBuf>,
}

impl Provenance {
    pub fn opened(document: Document) -> Self {
        Self { saved: document.draft.clone(), document: Arc::new(document), recovery_file: None }
    }

    /// None of a recovered text counts as saved.
    pub fn recovered(document: Document, file: PathBuf) -> Self {
        Self { saved: Draft::default(), document: Arc::new(document), recovery_file: Some(file) }
    }
}

/// A flag, which wins over each problem's own setting and is not saved with it.
#[derive(Clone, Debug)]
struct Override {
    setting: &'static Setting,
    value: String,
}

#[derive(Clone, Debug)]
pub struct OpenProblem {
    /// The last problem that had no mistake.
    current: Arc<Problem>,
    /// The problem as it was opened or last saved.
    saved: Draft,
    overrides: Vec<Override>,
    options: Options,
    /// The file that the edits were recovered from. It stays until they are saved or given up.
    recovery_file: Option<PathBuf>,
}

impl OpenProblem {
    /// Where `options` differ from the problem's own, they hold for later problems too.
    pub fn new(problem: Problem, options: &Options) -> Self {
        let changes = changes(&problem.options(), options);
        Self {
            saved: problem.draft.clone(),
            current: Arc::new(problem),
            overrides: changes.into_iter().map(|(setting, value)| Override { setting, value }).collect(),
            options: options.clone(),
            recovery_file: None,
        }
    }

    pub fn current(&self) -> &Arc<Problem> {
        &self.current
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn is_saved(&self) -> bool {
        self.current.draft == self.saved
    }

    pub fn recovery_file(&self) -> Option<&Path> {
        self.recovery_file.as_deref()
    }

    pub fn take_recovery_file(&mut self) -> Option<PathBuf> {
        self.recovery_file.take()
    }

    pub fn provenance(&self) -> Provenance {
        Provenance { document: Arc::clone(&self.current.document), saved: self.saved.clone(), recovery_file: None }
    }

    /// Whether that problem is this one, perhaps edited.
    pub fn has_the_document_of(&self, problem: &Problem) -> bool {
        Arc::ptr_eq(&self.current.document, &problem.document)
    }

    /// Takes a problem from another document.
    pub fn replace(&mut self, problem: Problem, provenance: Provenance) {
        self.saved = provenance.saved;
        self.recovery_file = provenance.recovery_file;
        self.edit(problem);
    }

    /// Takes a new version of this problem.
    pub fn edit(&mut self, problem: Problem) {
        self.options = problem.options();
        for Override { setting, value } in &self.overrides {
            // These values were read from options, so they are valid.
            let _ = setting.set(&mut self.options, value);
        }
        self.current = Arc::new(problem);
    }

    /// The value goes into the problem's `study`, and is saved with it. Returns whether it is a new one.
    pub fn change_setting(&mut self, setting: &Setting, value: &str) -> Result<bool, String> {
        let mut problem = (*self.current).clone();
        setting
            .set(&mut problem.draft.study, value)
            .map_err(|why| format!("{}: {}", setting.flag, with_full_stop(&why)))?;
        let is_new = (setting.get)(&problem.draft.study) != (setting.get)(&self.options);
        if is_new {
            self.overrides.retain(|flag| flag.setting.name != setting.name);
            self.edit(problem);
        }
        Ok(is_new)
    }

    /// `document` is the file that now holds the problem.
    pub fn mark_saved(&mut self, document: Document) {
        self.current = Arc::new(Problem { document: Arc::new(document), ..(*self.current).clone() });
        self.saved = self.current.draft.clone();
    }
}
