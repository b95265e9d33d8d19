//! The problem that is open: its text, how that stands to its file, and the options in force.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::problem::{Document, Draft, Options, Problem, Setting, changes, with_changes};
use crate::support::text::{excerpt, list};

/// What would drop the open problem, and with it any unsaved edits.
#[derive(Clone, Debug)]
pub enum CloseReason {
    Quit,
    /// With a preset's name or a path, as typed.
    Open(String),
    /// For a problem that was typed in.
    Start(Box<Problem>),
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

    /// No file holds a problem that was typed in.
    pub fn typed(problem: &Problem) -> Self {
        Self { saved: Draft::default(), document: Arc::clone(&problem.document), recovery_file: None }
    }

    /// None of a recovered text counts as saved.
    pub fn recovered(document: Document, file: PathBuf) -> Self {
        Self { saved: Draft::default(), document: Arc::new(document), recovery_file: Some(file) }
    }
}

#[derive(Clone, Debug)]
pub struct OpenProblem {
    /// The last problem that had no mistake.
    current: Arc<Problem>,
    /// The document as it was opened or last saved, and the problem as it was then.
    provenance: Provenance,
    /// Counts the problems that were opened, to tell an edit of one from another.
    lineage: u64,
    /// Flags, which win over each problem's own settings and are not saved with it.
    overrides: Vec<(&'static Setting, String)>,
    options: Options,
}

impl OpenProblem {
    /// Where `options` differ from the problem's own, they hold for later problems too.
    pub fn new(problem: Problem, options: &Options) -> Self {
        let provenance =
            Provenance { document: Arc::clone(&problem.document), saved: problem.draft.clone(), recovery_file: None };
        let overrides = changes(&problem.options(), options);
        Self { current: Arc::new(problem), provenance, lineage: 0, overrides, options: options.clone() }
    }

    pub fn current(&self) -> &Arc<Problem> {
        &self.current
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// What the problem's name or file holds, as far as is known.
    pub fn source(&self) -> &Arc<Document> {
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

    /// For an edit of the present text.
    pub fn provenance(&self) -> Provenance {
        let saved = self.provenance.saved.clone();
        Provenance { document: Arc::clone(&self.current.document), saved, recovery_file: None }
    }

    /// Whether that problem is this one, perhaps edited.
    pub fn has_the_document_of(&self, problem: &Problem) -> bool {
        Arc::ptr_eq(&self.current.document, &problem.document)
    }

    /// Takes a problem from another document. No two of them have the same `lineage`.
    pub fn replace(&mut self, problem: Problem, provenance: Provenance, lineage: u64) {
        (self.provenance, self.lineage) = (provenance, lineage);
        self.edit(problem);
    }

    /// Takes a new version of this problem.
    pub fn edit(&mut self, problem: Problem) {
        self.options = with_changes(&problem.options(), &self.overrides);
        self.current = Arc::new(problem.owned_if_edited());
    }

    /// What differs goes into the problem's `study`, and is saved with it.
    pub fn change_options(&mut self, options: &Options) {
        let (changed, mut problem) = (changes(&self.options, options), (*self.current).clone());
        self.overrides.retain(|(flag, _)| changed.iter().all(|(setting, _)| setting.name != flag.name));
        problem.draft.study = with_changes(&problem.draft.study, &changed);
        self.edit(problem);
    }

    /// What sets this apart from another state, as a clause.
    pub fn change_from(&self, other: &Self) -> String {
        let settings = changes(&other.options, &self.options).into_iter();
        let settings: Vec<String> = settings.map(|(setting, value)| format!("{} is {value}", setting.flag)).collect();
        let is_same_text =
            Draft { study: other.current.draft.study.clone(), ..self.current.draft.clone() } == other.current.draft;
        if is_same_text && !settings.is_empty() {
            list(settings, "and")
        } else {
            format!("the problem is {}", excerpt(&self.current.equation.statement().to_string()))
        }
    }

    /// The problem is now what its file holds.
    pub fn mark_saved(&mut self, document: Arc<Document>) {
        self.current = Arc::new(Problem { document: Arc::clone(&document), ..(*self.current).clone() });
        self.provenance = Provenance { document, saved: self.current.draft.clone(), recovery_file: None };
    }

    /// If this is an earlier or later state of that problem, learns what its file now holds.
    pub fn follow_file_of(&mut self, other: &Self) {
        if self.lineage == other.lineage {
            self.current = Arc::new(Problem { document: Arc::clone(other.source()), ..(*self.current).clone() });
            self.provenance = other.provenance.clone();
        }
    }
}
