//! Unsaved edits outlive a dropped connection, as a problem file in the user's state folder.
//!
//! Its first line is a comment that names the file that was being edited.

use std::fs;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::error::Result;
use crate::problem::{Document, Draft, write_atomically};
use crate::sort::sort_by;

const HEADER: &str = "// Unsaved edits of ";
const FILE_PREFIX: &str = "recovery-";
const OWNER_ONLY: u32 = 0o700;

/// Text that no file holds, and the document that it is an edit of.
#[derive(Debug)]
pub struct UnsavedEdits {
    pub document: Arc<Document>,
    pub draft: Draft,
}

#[derive(Debug)]
pub struct RecoveryFile {
    pub path: PathBuf,
    /// What was being edited: a path, or the name of a preset.
    pub origin: String,
}

fn folder() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("errfloor"))
}

/// Writes the edits, and says where. The new file takes the place of `earlier`, the one that they came from.
pub fn rescue(UnsavedEdits { document, draft }: &UnsavedEdits, earlier: Option<&Path>) -> Option<String> {
    let path = document.path.as_deref().and_then(|path| std::path::absolute(path).ok());
    let origin = ron::to_string(&(&document.origin, path.as_deref().and_then(Path::to_str))).unwrap_or_default();
    let text = format!("{HEADER}{origin}\n{}", document.rewritten(draft));
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let name = format!("{FILE_PREFIX}{seconds}-{}.ron", std::process::id());
    let write = |folder: PathBuf| {
        fs::DirBuilder::new().recursive(true).mode(OWNER_ONLY).create(&folder).ok()?;
        write_atomically(&folder.join(&name), &text).ok().map(|()| folder.join(&name))
    };
    // A full or missing home folder must not cost the edits.
    let Some(file) = folder().into_iter().chain([".".into(), std::env::temp_dir()]).find_map(write) else {
        return Some(format!(
            "Unsaved edits could not be written anywhere. They were: {}",
            Document::one_line(draft).ok()?
        ));
    };
    if let Some(earlier) = earlier {
        let _ = fs::remove_file(earlier);
    }
    Some(format!("Unsaved edits are kept in {}.", file.display()))
}

/// The latest recovery file that can be read.
pub fn newest() -> Option<RecoveryFile> {
    let mut files: Vec<PathBuf> = fs::read_dir(folder()?).ok()?.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(FILE_PREFIX)));
    sort_by(&mut files, Ord::cmp);
    files.into_iter().rev().find_map(|path| Some(RecoveryFile { origin: read(&path).ok()?.origin, path }))
}

struct RecoveredText<'a> {
    origin: String,
    path: Option<PathBuf>,
    text: &'a str,
}

fn split_header(whole: &str) -> Option<RecoveredText<'_>> {
    let (header, text) = whole.strip_prefix(HEADER)?.split_once('\n')?;
    let (origin, path) = ron::from_str::<(String, Option<PathBuf>)>(header).ok()?;
    Some(RecoveredText { origin, path, text })
}

/// A file without the header reads as a problem of no file.
pub fn read(file: &Path) -> Result<Document> {
    let whole = Document::open(file)?;
    let Some(RecoveredText { origin, path, text }) = split_header(&whole.text) else {
        return Document::read(&whole.origin, whole.text.as_bytes());
    };
    let mut document = Document::read(&origin, text.as_bytes())?;
    document.path = path;
    Ok(document)
}
