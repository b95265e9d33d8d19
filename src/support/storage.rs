//! Writes files so that a failure never leaves half of one.
//!
//! The usual way is to write a new file beside the target and rename it. But the result is a different file, so
//! renaming fails or does harm if the target has a second name, has another owner, is mounted by itself, or lies in a
//! read-only folder. Such a file is overwritten in place, while a backup holds its old contents.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// The longest chain of symbolic links that is followed, as in Linux.
const MAX_LINKS: usize = 40;
/// The permissions of a new file, before the umask is taken off.
const NEW_FILE_MODE: u32 = 0o666;

/// Writes a whole file or leaves it as it was. An existing file keeps its permissions, its owner and all its names,
/// and a symbolic link keeps pointing at it.
pub fn write_atomically(path: &Path, contents: &str) -> io::Result<()> {
    // This call comes first, so that the system decides whether the links may be followed.
    let existing = match fs::metadata(path) {
        Ok(existing) => Some(existing),
        Err(why) if matches!(why.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => None,
        Err(why) => return Err(why),
    };
    let target = follow_links(path);
    let Some(existing) = existing else { return replace(&target, contents, None) };

    if !existing.is_file() {
        return Err(io::Error::other("that is not a regular file"));
    }
    if is_read_only(path, &existing) {
        return Err(io::Error::other("the file is read-only"));
    }

    let has_other_names = existing.nlink() > 1;
    if has_other_names {
        return overwrite(&target, contents);
    }
    match replace(&target, contents, Some(&existing)) {
        // A file that is mounted by itself, as in a container, is busy.
        Err(why) if is_refusal(&why) || why.kind() == ErrorKind::ResourceBusy => overwrite(&target, contents),
        outcome => outcome,
    }
}

/// Whether a file is protected from writing, which a rename would ignore: it needs only the folder's permission.
fn is_read_only(path: &Path, metadata: &Metadata) -> bool {
    // Root may open any file, so the mode is checked too.
    metadata.permissions().readonly() || File::options().write(true).open(path).is_err_and(|why| is_refusal(&why))
}

fn is_refusal(why: &io::Error) -> bool {
    matches!(why.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
}

/// The folder that holds `path`, which is `.` for a bare name.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(destination) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(destination);
    }
    path
}

/// Writes a new file beside `target`, with the owner and permissions of the `existing` one, and renames it to `target`.
fn replace(target: &Path, contents: &str, existing: Option<&Metadata>) -> io::Result<()> {
    let folder = folder_of(target);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }

    let mode = existing.map_or(Permissions::from_mode(NEW_FILE_MODE), Metadata::permissions);
    // Only the kind of an error is kept, since tempfile's own message would name the temporary file.
    let mut file = tempfile::Builder::new().permissions(mode).tempfile_in(folder).map_err(|why| why.kind())?;
    if let Some(existing) = existing {
        copy_owner_and_permissions(existing, file.as_file())?;
    }

    file.as_file_mut().write_all(contents.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}

fn copy_owner_and_permissions(from: &Metadata, to: &File) -> io::Result<()> {
    let current = to.metadata()?;
    if current.uid() != from.uid() || current.gid() != from.gid() {
        fchown(to, Some(from.uid()), Some(from.gid())).map_err(|_| ErrorKind::PermissionDenied)?;
    }
    to.set_permissions(from.permissions())
}

/// Writes into the existing file, and puts its old contents back after a failure. A backup holds them meanwhile, in
/// case restoring them fails too or the program is killed.
fn overwrite(target: &Path, contents: &str) -> io::Result<()> {
    let old = fs::read(target)?;
    let file = File::options().write(true).open(target)?;
    let backup = write_backup(&old, folder_of(target))
        .or_else(|_| write_backup(&old, &std::env::temp_dir()))
        .map_err(|why| io::Error::other(format!("no copy of the old contents can be kept: {}", why.kind())))?;

    let Err(why) = set_contents(&file, contents.as_bytes(), old.len()) else { return Ok(()) };
    let is_restored = set_contents(&file, &old, old.len()).is_ok();
    if is_restored {
        return Err(why);
    }
    let (_, backup_path) = backup.keep()?;
    Err(io::Error::new(why.kind(), format!("{why}; the old contents are in {}", backup_path.display())))
}

/// Writes a file that only its owner may read, and that is removed when the result is dropped.
fn write_backup(contents: &[u8], folder: &Path) -> io::Result<NamedTempFile> {
    let mut backup = tempfile::Builder::new().prefix("errfloor-backup-").tempfile_in(folder)?;
    backup.write_all(contents)?;
    backup.as_file().sync_all()?;
    Ok(backup)
}

/// Replaces the contents of a file of `old_length` bytes. The part past the old end is written first, so that a full
/// disk is met before any old byte has changed.
fn set_contents(file: &File, contents: &[u8], old_length: usize) -> io::Result<()> {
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

    /// The user and group without privileges, as which root runs the child.
    const NOBODY: u32 = 65534;
    /// A user and group that run no test.
    const OTHER_USER: u32 = 4321;
    /// The environment variable that tells a test that it is the child, and which folder was prepared for it.
    const FOLDER: &str = "ERRFLOOR_TEST_FOLDER";

    fn read(path: impl AsRef<Path>) -> String {
        fs::read_to_string(path).unwrap()
    }

    fn set_mode(path: &Path, mode: u32) {
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }

    /// Makes a file another user's. Only root can do that, so for anyone else the file stays their own.
    fn give_away_if_root(path: &Path) {
        if geteuid().is_root() {
            chown(path, Some(OTHER_USER), Some(OTHER_USER)).unwrap();
        }
    }

    /// Runs `check` without root's privileges, in a new folder that `prepare` and then a line of `shell` have set up.
    ///
    /// A thread cannot drop its privileges alone, so the calling test runs again in a child process.
    fn unprivileged(shell: &str, prepare: impl FnOnce(&Path), check: impl FnOnce(&Path)) {
        if let Some(folder) = std::env::var_os(FOLDER) {
            return check(folder.as_ref());
        }

        let folder = tempdir().unwrap();
        set_mode(folder.path(), 0o777);
        prepare(folder.path());

        let mut child = Command::new("/bin/sh");
        // The child gets this program as its standard input, since it may not be allowed into the program's folder.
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
        let a = folder.path().join("a");
        let b = folder.path().join("b");
        fs::write(&a, "first").unwrap();
        fs::hard_link(&a, &b).unwrap();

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
    fn a_written_file_keeps_its_owner_group_and_mode() {
        let folder = tempdir().unwrap();
        let file = folder.path().join("file");
        fs::write(&file, "old").unwrap();
        // The usual umask would take bits off this mode.
        set_mode(&file, 0o662);
        give_away_if_root(&file);
        let before = file.metadata().unwrap();

        write_atomically(&file, "new").unwrap();

        let after = file.metadata().unwrap();
        assert_eq!(read(&file), "new");
        assert_ne!(after.ino(), before.ino(), "the file should have been replaced, not overwritten");
        assert_eq!((after.uid(), after.gid(), after.mode()), (before.uid(), before.gid(), before.mode()));
    }

    /// Under root, the files belong to another user than the one who writes them. Otherwise they are the writer's own.
    #[test]
    fn a_file_is_written_only_if_it_may_be_and_stays_its_owners() {
        let prepare = |folder: &Path| {
            // Either mode closes the file to the user who runs the check, but not to everyone.
            let closed_mode = if geteuid().is_root() { 0o644 } else { 0o446 };
            for (name, mode) in [("closed", closed_mode), ("open", 0o666)] {
                let file = folder.join(name);
                fs::write(&file, "old").unwrap();
                give_away_if_root(&file);
                set_mode(&file, mode);
            }
        };
        unprivileged("", prepare, |folder| {
            let was_prepared_by_root = folder.metadata().unwrap().uid() == 0;
            let owner = if was_prepared_by_root { OTHER_USER } else { geteuid().as_raw() };

            let closed = folder.join("closed");
            assert!(write_atomically(&closed, "new").unwrap_err().to_string().contains("read-only"));
            assert_eq!(read(closed), "old");

            let open = folder.join("open");
            write_atomically(&open, "new").unwrap();
            assert_eq!(read(&open), "new");
            assert_eq!(open.metadata().unwrap().uid(), owner);
            assert_eq!(folder.read_dir().unwrap().count(), 2);
        });
    }

    #[test]
    fn a_writable_file_in_a_read_only_folder_is_written() {
        let check = |folder: &Path| {
            let to_existing = write_atomically(&folder.join("sub/mine"), "new");
            let to_new = write_atomically(&folder.join("sub/new"), "new");
            // The folder must be writable again before an assertion can fail, or it could not be removed.
            set_mode(&folder.join("sub"), 0o755);

            assert!(to_existing.is_ok());
            assert!(to_new.is_err());
            assert_eq!(read(folder.join("sub/mine")), "new");
        };
        unprivileged("mkdir sub; echo old >sub/mine; chmod 555 sub; export TMPDIR=\"$PWD\"", |_| (), check);
    }

    #[test]
    fn a_write_in_place_that_runs_out_of_room_keeps_the_old_contents() {
        let check = |folder: &Path| {
            let why = write_atomically(&folder.join("a"), &"new".repeat(1000)).unwrap_err();
            assert_eq!(why.kind(), ErrorKind::FileTooLarge);
            assert_eq!(read(folder.join("a")), "old\n");
            assert_eq!(folder.read_dir().unwrap().count(), 2);
        };
        unprivileged("echo old >a; ln a b; trap '' XFSZ; ulimit -f 1", |_| (), check);
    }
}
