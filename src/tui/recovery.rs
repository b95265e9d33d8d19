//! Unsaved edits outlive a dropped connection, as a problem file in the user's state folder.
//!
//! Its first line is a comment that names the file that was being edited.

use std::fs;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::app::{App, Mode};
use crate::error::Result;
use crate::problem::{Document, write_atomically};

const HEADER: &str = "// Unsaved edits of ";

#[derive(Debug)]
pub struct Found {
    pub file: PathBuf,
    pub name: String,
}

fn folder() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("errfloor"))
}

/// Writes the unsaved edits, if there are any, and says where.
pub fn rescue(app: &App) -> Option<String> {
    let put_aside = || app.put_aside.as_ref().map(|editor| (&*editor.document, editor.draft()));
    let (document, draft) = app.unsaved().or_else(put_aside)?;
    let path = document.path.as_deref().and_then(|path| std::path::absolute(path).ok());
    let origin = ron::to_string(&(&document.origin, path.as_deref().and_then(Path::to_str))).unwrap_or_default();
    let text = format!("{HEADER}{origin}\n{}", document.rewritten(&draft));
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let name = format!("recovery-{seconds}-{}.ron", std::process::id());
    let write = |folder: PathBuf| {
        fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder).ok()?;
        write_atomically(&folder.join(&name), &text).ok().map(|()| folder.join(&name))
    };
    // A full or missing home folder must not cost the edits.
    let Some(file) = folder().into_iter().chain([".".into(), std::env::temp_dir()]).find_map(write) else {
        return Some(format!(
            "Unsaved edits could not be written anywhere. They were: {}",
            Document::one_line(&draft).ok()?
        ));
    };
    // The new file takes the place of the one that these edits came from.
    let source = if let Mode::Edit(editor) = &app.mode { editor.recovered.as_ref() } else { None };
    let _ = source.or(app.recovered.as_ref()).map(fs::remove_file);
    Some(format!("Unsaved edits are kept in {}.", file.display()))
}

/// The latest recovery file that can be read.
pub fn newest() -> Option<Found> {
    let mut files: Vec<PathBuf> = fs::read_dir(folder()?).ok()?.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.file_name().is_some_and(|name| name.to_string_lossy().starts_with("recovery-")));
    files.sort();
    files.into_iter().rev().find_map(|file| Some(Found { name: read(&file).ok()?.origin, file }))
}

pub fn read(file: &Path) -> Result<Document> {
    let whole = Document::open(file)?;
    let split = whole.text.strip_prefix(HEADER).and_then(|rest| rest.split_once('\n'));
    let parsed =
        split.and_then(|(header, text)| Some((ron::from_str::<(String, Option<PathBuf>)>(header).ok()?, text)));
    let ((origin, path), text) = parsed.unwrap_or(((whole.origin.clone(), None), &whole.text));
    let mut document = Document::read(&origin, text.as_bytes())?;
    document.path = path;
    Ok(document)
}
