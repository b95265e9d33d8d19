//! Files that the program keeps for itself between runs, such as recovery files.
//!
//! Their folder may be shared with other users. So they are created under names that cannot be foreseen, only their
//! owner may read them, and a listing ignores whatever someone else may have put there.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::support::sort::sort_by_key;

/// The permissions of a folder that only its owner may use.
const OWNER_ONLY: u32 = 0o700;

/// The program's folder for files that should last.
pub fn state_folder() -> Option<PathBuf> {
    program_folder("XDG_STATE_HOME", ".local/state")
}

/// The program's folder for files that can be made again.
pub fn cache_folder() -> Option<PathBuf> {
    program_folder("XDG_CACHE_HOME", ".cache")
}

/// The program's folder below the absolute path in an environment variable, or else below a default in the home folder.
fn program_folder(variable: &str, default_in_home: &str) -> Option<PathBuf> {
    let parent = match std::env::var_os(variable).map(PathBuf::from) {
        Some(path) if path.is_absolute() => path,
        _ => std::env::home_dir()?.join(default_in_home),
    };
    Some(parent.join("errfloor"))
}

/// Creates a new file, and its folder if need be. The name has a random middle, and only the owner may read the file.
pub fn create(folder: &Path, prefix: &str, suffix: &str) -> io::Result<NamedTempFile> {
    fs::DirBuilder::new().recursive(true).mode(OWNER_ONLY).create(folder)?;
    tempfile::Builder::new().prefix(prefix).suffix(suffix).tempfile_in(folder)
}

/// The files whose names have this prefix and suffix, the latest first. Links, pipes and other users' files are left
/// out.
pub fn list(folders: &[PathBuf], prefix: &str, suffix: &str) -> Vec<PathBuf> {
    let mut files: Vec<(Metadata, PathBuf)> = Vec::new();
    for folder in folders {
        let Ok(entries) = fs::read_dir(folder) else { continue };
        for entry in entries.flatten() {
            if entry.file_name().to_str().is_some_and(|name| name.starts_with(prefix) && name.ends_with(suffix))
                && let Ok(metadata) = entry.metadata()
                && is_own_regular_file(&metadata)
            {
                files.push((metadata, entry.path()));
            }
        }
    }

    sort_by_key(&mut files, |(metadata, _)| (metadata.mtime(), metadata.mtime_nsec()));
    files.into_iter().rev().map(|(_, path)| path).collect()
}

fn is_own_regular_file(metadata: &Metadata) -> bool {
    metadata.is_file() && metadata.uid() == rustix::process::geteuid().as_raw()
}
