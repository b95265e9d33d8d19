//! Files that outlive the program, in folders that may be shared with other users.

use std::fs;
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::support::sort::sort_by_key;

const OWNER_ONLY: u32 = 0o700;

pub fn state_folder() -> Option<PathBuf> {
    own_folder("XDG_STATE_HOME", ".local/state")
}

pub fn cache_folder() -> Option<PathBuf> {
    own_folder("XDG_CACHE_HOME", ".cache")
}

fn own_folder(variable: &str, in_home: &str) -> Option<PathBuf> {
    let chosen = std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(chosen.or_else(|| Some(std::env::home_dir()?.join(in_home)))?.join("errfloor"))
}

/// The file is a new one, its name cannot be foreseen, and only its owner may read it.
pub fn create(folder: &Path, prefix: &str, suffix: &str) -> io::Result<NamedTempFile> {
    fs::DirBuilder::new().recursive(true).mode(OWNER_ONLY).create(folder)?;
    tempfile::Builder::new().prefix(prefix).suffix(suffix).tempfile_in(folder)
}

/// The files of such names, the latest first. Links, pipes and other users' files are left out.
pub fn list(folders: &[PathBuf], prefix: &str, suffix: &str) -> Vec<PathBuf> {
    let mut files: Vec<(fs::Metadata, PathBuf)> = Vec::new();
    for entry in folders.iter().filter_map(|folder| fs::read_dir(folder).ok()).flatten().flatten() {
        if entry.file_name().to_str().is_some_and(|name| name.starts_with(prefix) && name.ends_with(suffix))
            && let Ok(file) = entry.metadata()
            && file.is_file()
            && file.uid() == rustix::process::geteuid().as_raw()
        {
            files.push((file, entry.path()));
        }
    }
    sort_by_key(&mut files, |(file, _)| (file.mtime(), file.mtime_nsec()));
    files.into_iter().rev().map(|(_, path)| path).collect()
}
