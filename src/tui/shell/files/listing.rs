//! The files that are offered for opening: those that were opened or saved last, and those in a folder.
//!
//! The recent files are kept in the user's cache folder, one path on each line. These lists are only a convenience, so
//! no failure with them is reported.

use std::fs;
use std::path::{Path, PathBuf};

use super::expanded;
use crate::support::private_files::cache_folder;
use crate::support::sort::sort_by;
use crate::support::storage::write_atomically;

const MAX_RECENT_FILES: usize = 8;
/// A folder with more entries than this is listed in part. Typing a name still opens any file in it.
const MAX_FOLDER_ENTRIES: usize = 5000;

/// The kinds of entry, in the order in which they are listed.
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
    /// The path as it would be typed. A folder ends in `/`.
    pub path: String,
}

/// The problem files and folders within a folder, whose name is as typed and ends in `/`.
///
/// The empty name is the working folder. Its list starts with the recent files.
pub fn entries(folder: &str) -> Vec<FolderEntry> {
    let mut recent = Vec::new();
    if folder.is_empty() {
        recent.extend(recent_files().iter().map(|path| shortest_name(path)));
    }
    let mut in_folder = read_folder(folder);
    in_folder.retain(|entry| !recent.contains(&entry.path));

    let recent = recent.into_iter().map(|path| FolderEntry { kind: EntryKind::Recent, path });
    recent.chain(in_folder).collect()
}

/// The `.ron` files and the folders within a folder, sorted and without the hidden ones.
fn read_folder(folder: &str) -> Vec<FolderEntry> {
    let Ok(all) = fs::read_dir(Path::new(".").join(expanded(folder))) else { return Vec::new() };
    let mut entries = Vec::new();
    for entry in all.flatten().take(MAX_FOLDER_ENTRIES) {
        let Ok(name) = entry.file_name().into_string() else { continue };
        if name.starts_with('.') {
            continue;
        }
        let path = entry.path();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
            entries.push(FolderEntry { kind: EntryKind::File, path: format!("{folder}{name}") });
        } else if path.is_dir() {
            entries.push(FolderEntry { kind: EntryKind::Folder, path: format!("{folder}{name}/") });
        }
    }
    sort_by(&mut entries, Ord::cmp);
    entries
}

/// An absolute path as the user would type it: from the working folder or from `~/`, if it lies within one of them.
fn shortest_name(path: &Path) -> String {
    let working_folder = Path::new(".").canonicalize().unwrap_or_default();
    if let Ok(inside) = path.strip_prefix(working_folder) {
        return inside.display().to_string();
    }
    match std::env::home_dir().and_then(|home| path.strip_prefix(home).ok()) {
        Some(inside) => format!("~/{}", inside.display()),
        None => path.display().to_string(),
    }
}

/// The file that lists the recent files.
fn list_file() -> Option<PathBuf> {
    Some(cache_folder()?.join("recent"))
}

/// The recent files that still exist, the latest first.
fn recent_files() -> Vec<PathBuf> {
    let text = list_file().and_then(|file| fs::read_to_string(file).ok()).unwrap_or_default();
    text.lines().take(MAX_RECENT_FILES).map(PathBuf::from).filter(|path| path.is_file()).collect()
}

/// Puts a file at the head of the recent files.
pub fn remember(path: &Path) {
    let Some(path) = path.canonicalize().ok().filter(|path| path.is_file()) else { return };
    let Some(list_file) = list_file() else { return };

    let mut files = recent_files();
    files.retain(|other| *other != path);
    files.insert(0, path);
    let lines: Vec<&str> = files.iter().filter_map(|path| path.to_str()).take(MAX_RECENT_FILES).collect();

    if list_file.parent().is_some_and(|folder| fs::create_dir_all(folder).is_ok()) {
        let _ = write_atomically(&list_file, &(lines.join("\n") + "\n"));
    }
}
