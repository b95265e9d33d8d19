//! Writes files so that a failure never leaves half of one.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

/// Writes beside the target and renames. An existing file keeps its permissions, and a link keeps pointing at it.
pub fn write_atomically(path: &Path, contents: &str) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let existing = fs::metadata(&target).ok();
    match &existing {
        Some(existing) if !existing.is_file() => return Err(io::Error::other("that is not a regular file")),
        Some(existing) if existing.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }
    // A new file gets the usual mode, less the umask. tempfile's own errors would name the temporary file.
    let mode = existing.as_ref().map_or(Permissions::from_mode(0o666), fs::Metadata::permissions);
    let mut file = tempfile::Builder::new().permissions(mode.clone()).tempfile_in(folder).map_err(|why| why.kind())?;
    if let Some(existing) = existing {
        // Only a privileged user may keep another's ownership; the contents matter more.
        let _ = std::os::unix::fs::fchown(file.as_file(), Some(existing.uid()), Some(existing.gid()));
        file.as_file().set_permissions(mode)?;
    }
    file.as_file_mut().write_all(contents.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&target).map(|_| ()).map_err(|failure| failure.error)
}
