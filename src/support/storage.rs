//! Writes files so that a failure never leaves half of one.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
/// Less the umask.
const NEW_FILE_MODE: u32 = 0o666;

/// Writes beside the target and renames. An existing file keeps its permissions, its owner and all its names, and a
/// link keeps pointing at it. Where a new file cannot take its place so, it is written in place.
pub fn write_atomically(path: &Path, contents: &str) -> io::Result<()> {
    // The system judges first whether the links may be followed.
    let existing = match fs::metadata(path) {
        Ok(existing) => Some(existing),
        Err(why) if matches!(why.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => None,
        Err(why) => return Err(why),
    };
    let target = behind_links(path);
    let Some(existing) = existing else { return replace(&target, contents, None) };
    if !existing.is_file() {
        return Err(io::Error::other("that is not a regular file"));
    }
    // Renaming asks only the folder's permission. Opening asks the file's, except of root.
    let is_denied = || File::options().write(true).open(path).is_err_and(|why| is_refusal(&why));
    if existing.permissions().readonly() || is_denied() {
        return Err(io::Error::other("the file is read-only"));
    }
    if existing.nlink() > 1 {
        return overwrite(&target, contents);
    }
    match replace(&target, contents, Some(&existing)) {
        // A file that is mounted by itself, as in a container, is busy.
        Err(why) if is_refusal(&why) || why.kind() == ErrorKind::ResourceBusy => overwrite(&target, contents),
        outcome => outcome,
    }
}

fn is_refusal(why: &io::Error) -> bool {
    matches!(why.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a chain of links ends, whether or not a file is there yet.
fn behind_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.into()), next).take(MAX_LINKS + 1).last().unwrap_or_default()
}

fn replace(target: &Path, contents: &str, existing: Option<&Metadata>) -> io::Result<()> {
    let folder = folder_of(target);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }
    let mode = existing.map_or(Permissions::from_mode(NEW_FILE_MODE), Metadata::permissions);
    // tempfile's own errors would name the temporary file.
    let mut file = tempfile::Builder::new().permissions(mode.clone()).tempfile_in(folder).map_err(|why| why.kind())?;
    if let Some(existing) = existing {
        let new = file.as_file().metadata()?;
        if (new.uid(), new.gid()) != (existing.uid(), existing.gid()) {
            fchown(&file, Some(existing.uid()), Some(existing.gid())).map_err(|_| ErrorKind::PermissionDenied)?;
        }
        file.as_file().set_permissions(mode)?;
    }
    file.as_file_mut().write_all(contents.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(target).map(drop).map_err(|failure| failure.error)
}

/// After a failure the old contents are put back. A private copy holds them meanwhile, in case that fails too or the
/// program is killed.
fn overwrite(target: &Path, contents: &str) -> io::Result<()> {
    let (old, file) = (fs::read(target)?, File::options().write(true).open(target)?);
    let copy = private_copy(&old, folder_of(target)).or_else(|_| private_copy(&old, &std::env::temp_dir()));
    let copy =
        copy.map_err(|why| io::Error::other(format!("no copy of the old contents can be kept: {}", why.kind())))?;
    let Err(why) = fill(&file, contents.as_bytes(), old.len()) else { return Ok(()) };
    if fill(&file, &old, old.len()).is_ok() {
        return Err(why);
    }
    let (_, kept) = copy.keep()?;
    Err(io::Error::new(why.kind(), format!("{why}; the old contents are in {}", kept.display())))
}

fn private_copy(contents: &[u8], folder: &Path) -> io::Result<NamedTempFile> {
    let mut copy = tempfile::Builder::new().prefix("errfloor-backup-").tempfile_in(folder)?;
    copy.write_all(contents)?;
    copy.as_file().sync_all()?;
    Ok(copy)
}

/// What needs new room goes first, so that a full disk is met before any old byte has changed.
fn fill(file: &File, contents: &[u8], old_length: usize) -> io::Result<()> {
    let (head, tail) = contents.split_at(old_length.min(contents.len()));
    file.write_all_at(tail, head.len() as u64)?;
    file.write_all_at(head, 0)?;
    file.set_len(contents.len() as u64)?;
    file.sync_all()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::os::unix::fs::{chown, symlink};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use rustix::process::geteuid;
    use tempfile::tempdir;

    use super::*;

    const NOBODY: u32 = 65534;
    /// Tells a test that it is the child, and which folder was prepared for it.
    const FOLDER: &str = "ERRFLOOR_TEST_FOLDER";

    fn read(path: impl AsRef<Path>) -> String {
        fs::read_to_string(path).unwrap()
    }

    fn set_mode(path: &Path, mode: u32) {
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }

    /// Runs the calling test again in a child without privileges, after a line of shell. There it runs `check`.
    fn unprivileged(shell: &str, prepare: impl FnOnce(&Path), check: impl FnOnce(&Path)) {
        if let Some(folder) = std::env::var_os(FOLDER) {
            return check(folder.as_ref());
        }
        let folder = tempdir().unwrap();
        set_mode(folder.path(), 0o777);
        prepare(folder.path());
        let mut child = Command::new("/bin/sh");
        // As its input, the child reaches this program even in a folder that it may not enter.
        child.stdin(File::open(std::env::current_exe().unwrap()).unwrap());
        child.args(["-c", &format!("{shell}\nexec /proc/self/fd/0 --exact \"$0\"")]);
        child.arg(std::thread::current().name().unwrap()).env(FOLDER, folder.path()).current_dir(folder.path());
        if geteuid().is_root() {
            child.uid(NOBODY).gid(NOBODY);
        }
        let output = child.output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains(" 1 passed"), "{output:?}");
    }

    #[test]
    fn hard_links_stay_one_file() {
        let folder = tempdir().unwrap();
        let (a, b) = (folder.path().join("a"), folder.path().join("b"));
        fs::write(&a, "first").and_then(|()| fs::hard_link(&a, &b)).unwrap();
        for text in ["a longer text", "short", ""] {
            write_atomically(&a, text).unwrap();
            assert_eq!(read(&b), text);
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }

    #[test]
    fn a_dangling_link_is_written_through() {
        let folder = tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::create_dir(at("sub")).unwrap();
        for (link, target) in [("a", "sub/b"), ("sub/b", "../c"), ("circle", "circle"), ("lost", "no/file")] {
            symlink(target, at(link)).unwrap();
        }
        write_atomically(&at("a"), "text").unwrap();
        assert_eq!(read(at("c")), "text");
        assert!(write_atomically(&at("circle"), "text").is_err());
        assert!(write_atomically(&at("lost"), "text").unwrap_err().to_string().contains("there is no folder"));
        assert!(["a", "sub/b", "circle", "lost"].iter().all(|link| at(link).is_symlink()));
    }

    #[test]
    fn another_users_file_is_written_only_if_it_may_be_and_stays_theirs() {
        const OTHER: u32 = 4321;
        // Only root can make a file for another.
        if !geteuid().is_root() && std::env::var_os(FOLDER).is_none() {
            return;
        }
        let prepare = |folder: &Path| {
            for (name, mode) in [("closed", 0o644), ("open", 0o666)] {
                let file = folder.join(name);
                fs::write(&file, "old").and_then(|()| chown(&file, Some(OTHER), Some(OTHER))).unwrap();
                set_mode(&file, mode);
            }
        };
        unprivileged("", prepare, |folder| {
            let (closed, open) = (folder.join("closed"), folder.join("open"));
            assert!(write_atomically(&closed, "new").unwrap_err().to_string().contains("read-only"));
            write_atomically(&open, "new").unwrap();
            assert_eq!([read(closed), read(&open)], ["old", "new"]);
            assert_eq!((open.metadata().unwrap().uid(), folder.read_dir().unwrap().count()), (OTHER, 2));
        });
    }

    #[test]
    fn a_writable_file_in_a_read_only_folder_is_written() {
        let check = |folder: &Path| {
            let outcomes = ["sub/mine", "sub/new"].map(|name| write_atomically(&folder.join(name), "new").is_ok());
            set_mode(&folder.join("sub"), 0o755);
            assert_eq!((outcomes, read(folder.join("sub/mine")).as_str()), ([true, false], "new"));
        };
        unprivileged("mkdir sub; echo old >sub/mine; chmod 555 sub; export TMPDIR=\"$PWD\"", |_| (), check);
    }

    #[test]
    fn a_write_in_place_that_runs_out_of_room_keeps_the_old_contents() {
        let check = |folder: &Path| {
            let why = write_atomically(&folder.join("a"), &"new".repeat(1000)).unwrap_err();
            assert_eq!((why.kind(), read(folder.join("a")).as_str()), (ErrorKind::FileTooLarge, "old\n"));
            assert_eq!(folder.read_dir().unwrap().count(), 2);
        };
        unprivileged("echo old >a; ln a b; trap '' XFSZ; ulimit -f 1", |_| (), check);
    }
}
