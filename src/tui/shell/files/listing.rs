//! The files that were opened or saved last. The list is a convenience, so no failure with it is reported.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::private_files::cache_folder;
use crate::support::storage::write_atomically;

const MAX_FILES: usize = 8;

fn list_file() -> Option<PathBuf> {
    Some(cache_folder()?.join("recent"))
}

/// Those that still exist, the latest first.
pub fn files() -> Vec<PathBuf> {
    let text = list_file().and_then(|file| fs::read_to_string(file).ok()).unwrap_or_default();
    text.lines().take(MAX_FILES).map(PathBuf::from).filter(|path| path.is_file()).collect()
}

pub fn remember(path: &Path) {
    let Some((path, file)) = path.canonicalize().ok().filter(|path| path.is_file()).zip(list_file()) else { return };
    let all = [path.clone()].into_iter().chain(files().into_iter().filter(|other| *other != path));
    let lines: Vec<String> = all.filter_map(|path| path.into_os_string().into_string().ok()).take(MAX_FILES).collect();
    if file.parent().is_some_and(|folder| fs::create_dir_all(folder).is_ok()) {
        let _ = write_atomically(&file, &(lines.join("\n") + "\n"));
    }
}
