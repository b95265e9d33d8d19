//! All that the dashboard does with files while it runs.

pub mod listing;
pub mod recovery;
pub mod watch;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::external::TableText;
use crate::problem::{Document, Problem};
use crate::support::error::Error;
use crate::support::sort::sort_by;
use crate::support::storage::write_atomically;
use crate::support::text::{capitalized, with_full_stop};

/// A folder with more entries is listed in part; typing a name still opens it.
const MAX_LISTED: usize = 5000;

/// Names are as they were typed.
#[derive(Debug)]
pub enum FileRequest {
    List {
        folder: String,
    },
    Open {
        name: String,
    },
    Save {
        name: String,
        problem: Arc<Problem>,
        /// What the problem's own file held when it was last read or written.
        source: Arc<Document>,
        if_exists: IfExists,
    },
    Export {
        name: String,
        text: String,
        if_exists: IfExists,
    },
    /// Read a file again that may have changed.
    Reread(PathBuf),
    ReadTable(PathBuf),
    /// Put a text where another program can edit it.
    Scratch(String),
    Recover(PathBuf),
    Delete(PathBuf),
    /// Delete a recovery or scratch file that has served. If that fails, nothing is lost.
    Forget(PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfExists {
    Ask,
    Replace,
}

#[derive(Debug)]
pub enum FileOutcome {
    Listed(Vec<FolderEntry>),
    Opened(Document),
    Recovered {
        document: Document,
        file: PathBuf,
    },
    Saved(Document),
    /// The reason, if it cannot be read, is a whole sentence.
    Reread(PathBuf, Result<Document, String>),
    Table(Result<TableText, String>),
    Scratch(PathBuf),
    Exported(PathBuf),
    /// Nothing was written, since another file has that name.
    Exists(PathBuf),
    /// Nothing was written, since the problem's own file no longer reads as it did.
    ChangedOnDisk(PathBuf),
    Deleted,
    /// With a whole sentence.
    Failed(String),
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EntryKind {
    Recent,
    File,
    Folder,
}

/// A problem file or a folder.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FolderEntry {
    pub kind: EntryKind,
    /// As it would be typed. A folder ends in `/`.
    pub path: String,
}

pub fn run(request: FileRequest) -> FileOutcome {
    let outcome = match request {
        FileRequest::List { folder } => Ok(FileOutcome::Listed(with_recent(list(&folder), &folder))),
        FileRequest::Open { name } => {
            let path = expanded(&name);
            Document::find(&path).map(FileOutcome::Opened).map_err(|error| why_unopened(&path, &error))
        }
        FileRequest::Save { name, problem, source, if_exists } => save(expanded(&name), &problem, &source, if_exists),
        FileRequest::Reread(path) => {
            let document = Document::open(&path).map_err(|error| why_unopened(&path, &error));
            Ok(FileOutcome::Reread(path, document))
        }
        FileRequest::ReadTable(path) => {
            Ok(FileOutcome::Table(TableText::open(&path).map_err(|error| why_unopened(&path, &error))))
        }
        FileRequest::Scratch(text) => {
            scratch(&text).map(FileOutcome::Scratch).map_err(|why| format!("Cannot write a file to edit: {why}."))
        }
        FileRequest::Export { name, text, if_exists } => export(expanded(&name), &text, if_exists),
        FileRequest::Recover(file) => match recovery::read(&file) {
            Ok(document) => Ok(FileOutcome::Recovered { document, file }),
            Err(error) => Err(why_unopened(&file, &error)),
        },
        FileRequest::Delete(file) => match fs::remove_file(&file) {
            Ok(()) => Ok(FileOutcome::Deleted),
            Err(why) => Err(format!("Cannot delete {}: {why}.", file.display())),
        },
        FileRequest::Forget(file) => {
            let _ = fs::remove_file(file);
            Ok(FileOutcome::Deleted)
        }
    };
    if let Ok(
        FileOutcome::Opened(Document { path: Some(path), .. }) | FileOutcome::Saved(Document { path: Some(path), .. }),
    ) = &outcome
    {
        listing::remember(path);
    }
    outcome.unwrap_or_else(FileOutcome::Failed)
}

/// A path as typed, with `~/` for the home folder.
fn expanded(text: &str) -> PathBuf {
    match (text.trim().strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.trim().into(),
    }
}

/// A message about what a file holds opens with the file's name, which keeps its case.
fn why_unopened(path: &Path, error: &Error) -> String {
    let is_about_contents = path.is_file() && File::open(path).is_ok();
    let why = if is_about_contents { error.brief() } else { capitalized(&error.brief()) };
    with_full_stop(&why)
}

fn list(folder: &str) -> Vec<FolderEntry> {
    let Ok(entries) = fs::read_dir(Path::new(".").join(expanded(folder))) else { return Vec::new() };
    let listed = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
        let path = entry.path();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
            Some(FolderEntry { kind: EntryKind::File, path: format!("{folder}{name}") })
        } else {
            path.is_dir().then(|| FolderEntry { kind: EntryKind::Folder, path: format!("{folder}{name}/") })
        }
    };
    let mut entries: Vec<FolderEntry> = entries.flatten().take(MAX_LISTED).filter_map(listed).collect();
    sort_by(&mut entries, Ord::cmp);
    entries
}

/// Recent files lead the list of the working folder, each by its shortest name.
fn with_recent(mut entries: Vec<FolderEntry>, folder: &str) -> Vec<FolderEntry> {
    let here = Path::new(".").canonicalize().unwrap_or_default();
    let name = |path: &Path| match (
        path.strip_prefix(&here),
        std::env::home_dir().and_then(|home| path.strip_prefix(home).ok()),
    ) {
        (Ok(inside), _) => inside.display().to_string(),
        (_, Some(at_home)) => format!("~/{}", at_home.display()),
        _ => path.display().to_string(),
    };
    let recent: Vec<String> =
        if folder.is_empty() { listing::files().iter().map(|path| name(path)).collect() } else { Vec::new() };
    entries.retain(|entry| !recent.contains(&entry.path));
    recent.into_iter().map(|path| FolderEntry { kind: EntryKind::Recent, path }).chain(entries).collect()
}

fn scratch(text: &str) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new().prefix("errfloor-").suffix(".ron").tempfile().map_err(|why| why.kind())?;
    file.write_all(text.as_bytes())?;
    Ok(file.keep()?.1)
}

fn save(path: PathBuf, problem: &Problem, own: &Document, if_exists: IfExists) -> Result<FileOutcome, String> {
    let text = problem.document.rewritten(&problem.draft);
    // Reading it back first means that no save can leave a file that does not open.
    let mut document = Document::read(&path.display().to_string(), text.as_bytes())
        .map_err(|error| format!("Cannot save: {}.", error.message()))?;
    if if_exists == IfExists::Ask && path.is_file() {
        if !own.path.as_deref().is_some_and(|own| is_same_file(own, &path)) {
            return Ok(FileOutcome::Exists(path));
        }
        if !Document::open(&path).is_ok_and(|on_disk| on_disk.text == own.text) {
            return Ok(FileOutcome::ChangedOnDisk(path));
        }
    }
    write(&path, &text)?;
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

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    write_atomically(path, text)
        .map_err(|why| format!("Cannot write {}: {why}. Nothing is lost; try another name.", path.display()))
}
