//! Unsaved edits outlive a dropped connection, as a problem file in the user's state folder, or failing that in
//! the working or the temporary folder.
//!
//! Its first line is a comment that names the file that was being edited.

use std::fs;
use std::io::{self, Write};

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::problem::{Document, Draft};
use crate::support::error::Result;
use crate::support::private_files::{self, state_folder};
use crate::support::sort::sort_by;

const HEADER: &str = "// Unsaved edits of ";
const FILE_PREFIX: &str = "recovery-";
const FILE_SUFFIX: &str = ".ron";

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

/// In the order of preference. A full or missing home folder must not cost the edits.
fn folders() -> Vec<PathBuf> {
    [state_folder(), std::env::current_dir().ok(), Some(std::env::temp_dir())].into_iter().flatten().collect()
}

fn write_private(folder: &Path, text: &str) -> io::Result<PathBuf> {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let prefix = format!("{FILE_PREFIX}{seconds}-");
    let mut file = private_files::create(folder, &prefix, FILE_SUFFIX)?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file.keep()?.1)
}

/// Writes the edits, and says where. The new file takes the place of `earlier`, the one that they came from.
pub fn rescue(UnsavedEdits { document, draft }: &UnsavedEdits, earlier: Option<&Path>) -> Option<String> {
    let path = document.path.as_deref().and_then(|path| std::path::absolute(path).ok());
    let origin = ron::to_string(&(&document.origin, path.as_deref().and_then(Path::to_str))).unwrap_or_default();
    let text = format!("{HEADER}{origin}\n{}", document.rewritten(draft));
    let Some(file) = folders().iter().find_map(|folder| write_private(folder, &text).ok()) else {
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

/// The latest of the user's own recovery files that can be read.
pub fn newest() -> Option<RecoveryFile> {
    let all = private_files::list(&folders(), FILE_PREFIX, FILE_SUFFIX).into_iter();
    let mut files: Vec<(u64, PathBuf)> = all.filter_map(|path| Some((written_at(&path)?, path))).collect();
    sort_by(&mut files, Ord::cmp);
    // A recovered file is deleted in the end, so among other files a name is not proof enough.
    let is_ours = |path: &PathBuf| {
        path.parent() == state_folder().as_deref()
            || Document::open(path).is_ok_and(|whole| split_header(&whole.text).is_some())
    };
    let mut paths = files.into_iter().rev().map(|(_, path)| path).filter(is_ours);
    paths.find_map(|path| Some(RecoveryFile { origin: read(&path).ok()?.origin, path }))
}

/// The time in the name of a recovery file.
fn written_at(file: &Path) -> Option<u64> {
    file.file_name()?.to_str()?.strip_prefix(FILE_PREFIX)?.split_once('-')?.0.parse().ok()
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
