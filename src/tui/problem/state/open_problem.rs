//! The problem that is open: its text, whether that text is saved, and the options in force.
//!
//! Undo keeps whole copies of an [`OpenProblem`]. Saving is not undone, so after a save the copies of the same problem
//! are told what the file holds.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::problem::{Document, Draft, Options, Problem, Setting, changes, with_changes};
use crate::support::text::{excerpt, list};

/// Why the open problem is about to be closed, which would drop any unsaved edits.
#[derive(Clone, Debug)]
pub enum CloseReason {
    Quit,
    /// To open the preset or the path of this name, as it was typed.
    Open(String),
    /// To start a problem that was typed in.
    Start(Box<Problem>),
}

/// Where the text of a problem came from.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub document: Arc<Document>,
    /// What the document's file holds. It is the empty draft if no file holds the text.
    pub saved: Draft,
    /// The recovery file that the text was read from, if it was recovered.
    pub recovery_file: Option<PathBuf>,
}

impl Provenance {
    /// The provenance of a preset or a file that has just been read.
    pub fn opened(document: Document) -> Self {
        Self { saved: document.draft.clone(), document: Arc::new(document), recovery_file: None }
    }

    /// The provenance of a problem that was typed in, which no file holds.
    pub fn typed(problem: &Problem) -> Self {
        Self { saved: Draft::default(), document: Arc::clone(&problem.document), recovery_file: None }
    }

    /// The provenance of a text from a recovery file. None of that text counts as saved.
    pub fn recovered(document: Document, file: PathBuf) -> Self {
        Self { saved: Draft::default(), document: Arc::new(document), recovery_file: Some(file) }
    }

    /// The provenance of a problem that is just what its document holds.
    fn unedited(problem: &Problem) -> Self {
        Self { saved: problem.draft.clone(), document: Arc::clone(&problem.document), recovery_file: None }
    }
}

/// A problem with its options, and what is known of its file.
#[derive(Clone, Debug)]
pub struct OpenProblem {
    /// The last version of the problem that had no mistake.
    current: Arc<Problem>,
    /// The document as it was opened or last saved, and the problem as it was then.
    provenance: Provenance,
    /// A number that all edits of one problem share, and that differs for each problem that is opened.
    id: u64,
    /// The settings from flags, which win over each problem's own settings and are not saved with it.
    overrides: Vec<(&'static Setting, String)>,
    /// The problem's own settings, with the overrides applied.
    options: Options,
}

impl OpenProblem {
    /// Opens the first problem. Where `options` differ from its own settings, they hold for later problems too.
    pub fn new(problem: Problem, options: &Options) -> Self {
        Self {
            provenance: Provenance::unedited(&problem),
            id: 0,
            overrides: changes(&problem.options(), options),
            options: options.clone(),
            current: Arc::new(problem),
        }
    }

    pub fn current(&self) -> &Arc<Problem> {
        &self.current
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// What the problem's preset or file holds, as far as is known.
    pub fn document(&self) -> &Arc<Document> {
        &self.provenance.document
    }

    pub fn is_saved(&self) -> bool {
        self.current.draft == self.provenance.saved
    }

    /// The file that the edits were recovered from. It stays until they are saved or given up.
    pub fn recovery_file(&self) -> Option<&Path> {
        self.provenance.recovery_file.as_deref()
    }

    pub fn take_recovery_file(&mut self) -> Option<PathBuf> {
        self.provenance.recovery_file.take()
    }

    /// The provenance for an edit of the present text. The open problem goes on looking after any recovery file.
    pub fn provenance(&self) -> Provenance {
        let saved = self.provenance.saved.clone();
        Provenance { document: Arc::clone(&self.current.document), saved, recovery_file: None }
    }

    /// Whether the given problem is the open one, perhaps edited.
    pub fn has_the_document_of(&self, problem: &Problem) -> bool {
        Arc::ptr_eq(&self.current.document, &problem.document)
    }

    /// Takes a problem from another document. Its `id` must be one that no earlier problem had.
    pub fn replace(&mut self, problem: Problem, provenance: Provenance, id: u64) {
        self.provenance = provenance;
        self.id = id;
        self.edit(problem);
    }

    /// Takes a new version of this problem.
    pub fn edit(&mut self, problem: Problem) {
        self.options = with_changes(&problem.options(), &self.overrides);
        self.current = Arc::new(problem.owned_if_edited());
    }

    /// Takes new options. Each setting that differs goes into the problem's `study`, so that it is saved with the
    /// problem, and any flag for that setting stops overriding it.
    pub fn change_options(&mut self, options: &Options) {
        let changed = changes(&self.options, options);
        let is_changed = |setting: &Setting| changed.iter().any(|(other, _)| other.name == setting.name);
        self.overrides.retain(|(setting, _)| !is_changed(setting));

        let mut problem = Problem::clone(&self.current);
        problem.draft.study = with_changes(&problem.draft.study, &changed);
        self.edit(problem);
    }

    /// A clause that says what sets this state apart from another: the settings if only they differ, and otherwise the
    /// problem.
    pub fn change_from(&self, other: &Self) -> String {
        let settings = changes(&other.options, &self.options);
        let with_other_settings = Draft { study: other.current.draft.study.clone(), ..self.current.draft.clone() };
        if with_other_settings == other.current.draft && !settings.is_empty() {
            list(settings.iter().map(|(setting, value)| format!("{} is {value}", setting.flag)), "and")
        } else {
            format!("the problem is {}", excerpt(&self.current.equation.statement().to_string()))
        }
    }

    /// Notes that `document` holds the problem as it is.
    pub fn mark_saved(&mut self, document: Arc<Document>) {
        self.set_document(document);
        self.provenance = Provenance::unedited(&self.current);
    }

    /// Learns what the file of `other` holds, if this is an earlier or later state of the same problem.
    pub fn follow_file_of(&mut self, other: &Self) {
        if self.id == other.id {
            self.set_document(Arc::clone(other.document()));
            self.provenance = other.provenance.clone();
        }
    }

    fn set_document(&mut self, document: Arc<Document>) {
        self.current = Arc::new(Problem { document, ..Problem::clone(&self.current) });
    }
}
