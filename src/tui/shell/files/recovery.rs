//! Recovery files, in which unsaved edits outlive a dropped connection.
//!
//! A recovery file is an ordinary problem file with the name `recovery-SECONDS-RANDOM.ron`. Its first line is a comment
//! that names what was being edited, such as `// Unsaved edits of ("a.ron",Some("/home/me/a.ron"))`. It is written to
//! the user's state folder, or failing that to the working or the temporary folder.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::problem::{Document, Draft};
use crate::support::error::Result;
use crate::support::private_files::{self, state_folder};
use crate::support::sort::sort_by;

/// The start of the first line of a recovery file.
const HEADER: &str = "// Unsaved edits of ";
const FILE_PREFIX: &str = "recovery-";
const FILE_SUFFIX: &str = ".ron";

/// The edited fields of a problem, which no file holds, and the document that was edited.
#[derive(Debug)]
pub struct UnsavedEdits {
    pub document: Arc<Document>,
    pub draft: Draft,
}

/// A recovery file that an earlier run of the program has left.
#[derive(Debug)]
pub struct RecoveryFile {
    pub path: PathBuf,
    /// What was being edited: a path, or the name of a preset.
    pub origin: String,
}

/// The folders for recovery files, the best first. A full or missing home folder must not cost the edits.
fn folders() -> Vec<PathBuf> {
    [state_folder(), std::env::current_dir().ok(), Some(std::env::temp_dir())].into_iter().flatten().collect()
}

/// Writes the edits to a new recovery file, and returns a sentence that says where they are.
///
/// The new file takes the place of `earlier`, the recovery file that the edits came from. If no folder can be written
/// to, the sentence holds the edits themselves, as a problem in one line. There is no sentence if that fails too.
pub fn rescue(edits: &UnsavedEdits, earlier: Option<&Path>) -> Option<String> {
    let UnsavedEdits { document, draft } = edits;
    let text = format!("{}\n{}", header_line(document), document.rewritten(draft));
    let Some(file) = folders().iter().find_map(|folder| write_private(folder, &text).ok()) else {
        let one_line = Document::one_line(draft).ok()?;
        return Some(format!("Unsaved edits could not be written anywhere. They were: {one_line}"));
    };
    if let Some(earlier) = earlier {
        let _ = fs::remove_file(earlier);
    }
    Some(format!("Unsaved edits are kept in {}.", file.display()))
}

/// The first line of a recovery file. The path is absolute, since the next start may be in another folder.
fn header_line(document: &Document) -> String {
    let path = document.path.as_deref().and_then(|path| std::path::absolute(path).ok());
    let path = path.as_deref().and_then(Path::to_str);
    format!("{HEADER}{}", ron::to_string(&(&document.origin, path)).unwrap_or_default())
}

/// Writes a new recovery file that only the user can read, and waits until it is on the disk.
fn write_private(folder: &Path, text: &str) -> io::Result<PathBuf> {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let mut file = private_files::create(folder, &format!("{FILE_PREFIX}{seconds}-"), FILE_SUFFIX)?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    let (_, path) = file.keep()?;
    Ok(path)
}

/// The latest of the user's own recovery files that can be read.
pub fn newest() -> Option<RecoveryFile> {
    let mut files: Vec<(u64, PathBuf)> = Vec::new();
    for path in private_files::list(&folders(), FILE_PREFIX, FILE_SUFFIX) {
        if let Some(seconds) = written_at(&path) {
            files.push((seconds, path));
        }
    }
    sort_by(&mut files, Ord::cmp);

    for (_, path) in files.into_iter().rev() {
        if is_recovery_file(&path)
            && let Ok(document) = read(&path)
        {
            return Some(RecoveryFile { path, origin: document.origin });
        }
    }
    None
}

/// The time in the name of a recovery file, in seconds since 1970.
fn written_at(file: &Path) -> Option<u64> {
    let name = file.file_name()?.to_str()?;
    let (seconds, _) = name.strip_prefix(FILE_PREFIX)?.split_once('-')?;
    seconds.parse().ok()
}

/// True if the file is in the state folder or has the header. A recovered file is deleted in the end, so outside the
/// state folder a matching name is not proof enough.
fn is_recovery_file(path: &Path) -> bool {
    path.parent() == state_folder().as_deref()
        || Document::open(path).is_ok_and(|whole| split_header(&whole.text).is_some())
}

/// Reads a recovery file as the document that was being edited. Without the header, it reads as a problem that has
/// never been saved.
pub fn read(file: &Path) -> Result<Document> {
    let whole = Document::open(file)?;
    let Some(RecoveredText { origin, path, text }) = split_header(&whole.text) else {
        return Document::read(&whole.origin, whole.text.as_bytes());
    };
    let mut document = Document::read(&origin, text.as_bytes())?;
    document.path = path;
    Ok(document)
}

/// What the header of a recovery file says, and the text below it.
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
