//! All that the dashboard does with files while it runs.
//!
//! A dashboard only names what it wants, as a [`FileRequest`]. The event loop calls [`run`] and hands the
//! [`FileOutcome`] back. Every failure is an outcome too, worded as a whole sentence, so none ends the program.
//!
//! A preset is a problem that is built in. A scratch file is a temporary copy of a problem for the user's editor, and a
//! recovery file holds the edits that were unsaved when a dashboard was cut off.

pub mod listing;
pub mod recovery;
pub mod watch;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::listing::FolderEntry;
use crate::external::TableText;
use crate::problem::{Document, Problem};
use crate::support::error::Error;
use crate::support::storage::write_atomically;
use crate::support::text::{capitalized, with_full_stop};

/// Something to do with a file. A `name` or `folder` is as the user typed it.
#[derive(Debug)]
pub enum FileRequest {
    /// List the problem files and folders within a folder.
    List {
        folder: String,
    },
    /// Open a preset or a problem file.
    Open {
        name: String,
    },
    Save {
        name: String,
        problem: Arc<Problem>,
        /// What the problem's own file held when it was last read or written.
        last_known: Arc<Document>,
        if_exists: IfExists,
    },
    Export {
        name: String,
        text: String,
        if_exists: IfExists,
    },
    /// Read a problem file again, since it may have changed.
    RereadProblem(PathBuf),
    /// Read the table of errors of the user's own solver again, since it may have changed.
    RereadTable(PathBuf),
    /// Put a text into a temporary file, where the user's editor can change it.
    WriteScratch(String),
    /// Read a recovery file.
    Recover(PathBuf),
    /// Delete a file because the user said so.
    Delete(PathBuf),
    /// Delete a recovery or scratch file that has served. A failure is not reported, since nothing is lost by it.
    CleanUp(PathBuf),
}

/// What to do if the file to be written exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfExists {
    /// Write nothing, and report the file so that the user can be asked.
    Ask,
    Replace,
}

/// What came of a [`FileRequest`].
#[derive(Debug)]
pub enum FileOutcome {
    Listed(Vec<FolderEntry>),
    Opened(Document),
    /// The edits in the recovery file `file`.
    Recovered {
        document: Document,
        file: PathBuf,
    },
    Saved(Document),
    Exported(PathBuf),
    /// What the problem file at this path holds now, or why it cannot be read.
    ProblemReread(PathBuf, Result<Document, String>),
    TableReread(TableText),
    ScratchWritten(PathBuf),
    Deleted,
    /// Nothing was written, since another file has that name.
    Exists(PathBuf),
    /// Nothing was written, since the problem's own file has changed since it was read.
    ChangedOnDisk(PathBuf),
    Failed(String),
}

/// Carries out a request.
pub fn run(request: FileRequest) -> FileOutcome {
    let outcome = match request {
        FileRequest::List { folder } => Ok(FileOutcome::Listed(listing::entries(&folder))),
        FileRequest::Open { name } => open(&expanded(&name)),
        FileRequest::Save { name, problem, last_known, if_exists } => {
            save(expanded(&name), &problem, &last_known, if_exists)
        }
        FileRequest::Export { name, text, if_exists } => export(expanded(&name), &text, if_exists),
        FileRequest::RereadProblem(path) => {
            let document = Document::open(&path).map_err(|error| why_unopened(&path, &error));
            Ok(FileOutcome::ProblemReread(path, document))
        }
        FileRequest::RereadTable(path) => match TableText::open(&path) {
            Ok(text) => Ok(FileOutcome::TableReread(text)),
            Err(error) => Err(why_unopened(&path, &error)),
        },
        FileRequest::WriteScratch(text) => match write_scratch(&text) {
            Ok(path) => Ok(FileOutcome::ScratchWritten(path)),
            Err(why) => Err(format!("Cannot write a file to edit: {why}.")),
        },
        FileRequest::Recover(file) => match recovery::read(&file) {
            Ok(document) => Ok(FileOutcome::Recovered { document, file }),
            Err(error) => Err(why_unopened(&file, &error)),
        },
        FileRequest::Delete(file) => match fs::remove_file(&file) {
            Ok(()) => Ok(FileOutcome::Deleted),
            Err(why) => Err(format!("Cannot delete {}: {why}.", file.display())),
        },
        FileRequest::CleanUp(file) => {
            let _ = fs::remove_file(file);
            Ok(FileOutcome::Deleted)
        }
    };
    outcome.unwrap_or_else(FileOutcome::Failed)
}

/// The path that a typed name stands for, with `~/` for the home folder.
fn expanded(name: &str) -> PathBuf {
    let name = name.trim();
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => name.into(),
    }
}

/// Why a file could not be opened, as a sentence.
fn why_unopened(path: &Path, error: &Error) -> String {
    // A message about what a file holds starts with the file's name, which must keep its case.
    let is_about_contents = path.is_file() && File::open(path).is_ok();
    let why = if is_about_contents { error.brief() } else { capitalized(&error.brief()) };
    with_full_stop(&why)
}

/// Opens a preset or a problem file, and adds a file to the recent ones.
fn open(path: &Path) -> Result<FileOutcome, String> {
    let document = Document::find(path).map_err(|error| why_unopened(path, &error))?;
    if let Some(file) = &document.path {
        listing::remember(file);
    }
    Ok(FileOutcome::Opened(document))
}

/// Saves a problem. The problem's own file is replaced without asking if it still holds the text of `last_known`.
fn save(path: PathBuf, problem: &Problem, last_known: &Document, if_exists: IfExists) -> Result<FileOutcome, String> {
    // The text is read back first, so that no save can leave a file that does not open.
    let text = problem.document.rewritten(&problem.draft);
    let mut document = Document::read(&path.display().to_string(), text.as_bytes())
        .map_err(|error| format!("Cannot save: {}.", error.message()))?;

    if if_exists == IfExists::Ask && path.is_file() {
        let is_own_file = last_known.path.as_deref().is_some_and(|own| is_same_file(own, &path));
        if !is_own_file {
            return Ok(FileOutcome::Exists(path));
        }
        let is_unchanged = Document::open(&path).is_ok_and(|on_disk| on_disk.text == last_known.text);
        if !is_unchanged {
            return Ok(FileOutcome::ChangedOnDisk(path));
        }
    }

    write(&path, &text)?;
    listing::remember(&path);
    document.path = Some(path);
    Ok(FileOutcome::Saved(document))
}

fn export(path: PathBuf, text: &str, if_exists: IfExists) -> Result<FileOutcome, String> {
    if if_exists == IfExists::Ask && path.is_file() {
        return Ok(FileOutcome::Exists(path));
    }
    write(&path, text)?;
    Ok(FileOutcome::Exported(path))
}

fn write_scratch(text: &str) -> io::Result<PathBuf> {
    // Only the kind of the error is kept, because its message would name a random file.
    let mut file = tempfile::Builder::new().prefix("errfloor-").suffix(".ron").tempfile().map_err(|why| why.kind())?;
    file.write_all(text.as_bytes())?;
    let (_, path) = file.keep()?;
    Ok(path)
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    write_atomically(path, text)
        .map_err(|why| format!("Cannot write {}: {why}. Nothing is lost; try another name.", path.display()))
}
