//! Runs the user's own editor on a file, and waits for it to end.
//!
//! The editor is the command in `VISUAL` or `EDITOR`, or else the first of the usual ones that is installed. No shell
//! is involved, so nothing in the command or in the file's name is ever expanded.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use std::{env, io};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::exit;
use crate::tui::terminal;

/// The environment variables that name an editor. The first that is set counts.
const VARIABLES: [&str; 2] = ["VISUAL", "EDITOR"];
/// The programs that are tried if no variable names an editor.
const USUAL_EDITORS: [&str; 3] = ["editor", "nano", "vi"];
/// An editor that is told to end gets this long to save its text and give the terminal back.
const TIME_TO_END: Duration = Duration::from_secs(1);

/// Runs the editor on a file. Call this within `Screen::lend`, which hands the terminal over to the editor meanwhile.
/// The error is a whole sentence.
pub fn edit(path: &Path) -> Result<(), String> {
    for variable in VARIABLES {
        if let Some(command) = env::var_os(variable)
            && !command.as_bytes().trim_ascii().is_empty()
        {
            return run_named_editor(variable, &command, path);
        }
    }
    let outcome = USUAL_EDITORS.into_iter().find_map(|program| run(program.as_ref(), &[], path));
    outcome.unwrap_or_else(|| Err("No editor was found; name one in VISUAL or EDITOR.".into()))
}

/// Runs the command that an environment variable holds.
fn run_named_editor(variable: &str, command: &OsStr, path: &Path) -> Result<(), String> {
    let words = split_command(command).unwrap_or_default();
    let Some((program, arguments)) = words.split_first() else {
        return Err(format!("{variable} is not a command: `{}`.", command.display()));
    };
    run(program, arguments, path)
        .unwrap_or_else(|| Err(format!("The editor `{}`, which {variable} names, was not found.", program.display())))
}

/// Splits a command as a shell would, or returns `None` if a quote is left open.
///
/// A command that is the absolute path of a file is one word, even if it holds blanks without quotes.
fn split_command(command: &OsStr) -> Option<Vec<OsString>> {
    if Path::new(command).is_absolute() && Path::new(command).is_file() {
        return Some(vec![command.into()]);
    }
    Some(shlex::bytes::split(command.as_bytes())?.into_iter().map(OsString::from_vec).collect())
}

/// The path as an argument, with `./` before a leading `-` or `+`. Editors take `-x` for an option and `+x` for a
/// command, and not all of them know `--`.
fn operand(path: &Path) -> PathBuf {
    if matches!(path.as_os_str().as_bytes(), [b'-' | b'+', ..]) { Path::new(".").join(path) } else { path.into() }
}

/// Runs a program on a file, and says how that went. Returns `None` if there is no such program.
fn run(program: &OsStr, arguments: &[OsString], path: &Path) -> Option<Result<(), String>> {
    let start = |keyboard| Command::new(program).args(arguments).arg(operand(path)).stdin(keyboard).spawn();
    let failed = |how: &str| Err(format!("The editor `{}` {how}.", program.display()));
    let status = match terminal::keyboard().and_then(start).and_then(wait) {
        Ok(status) => status,
        Err(why) if why.kind() == io::ErrorKind::NotFound => return None,
        Err(why) => return Some(failed(&format!("could not be run: {why}"))),
    };
    // An editor that refused to end after a signal has no status.
    let Some(status) = status else { return Some(failed("was interrupted")) };
    Some(exit::failure(status).map_or(Ok(()), |how| failed(&how)))
}

/// Waits for the editor to end. If a signal ends errfloor meanwhile, the editor gets that signal too.
///
/// An editor that then refuses to end is left alone, since it holds the user's text, and its status is `None`.
fn wait(mut child: Child) -> io::Result<Option<ExitStatus>> {
    let has_ended = |child: &mut Child| !matches!(child.try_wait(), Ok(None));
    terminal::wait_until(None, || has_ended(&mut child) || terminal::ending_signal().is_some());
    if !has_ended(&mut child) {
        let signal = terminal::ending_signal().and_then(Signal::from_named_raw).unwrap_or(Signal::TERM);
        kill_process(Pid::from_child(&child), signal)?;
        // A stopped editor gets no signal until it is continued.
        kill_process(Pid::from_child(&child), Signal::CONT)?;
        terminal::wait_until(Some(TIME_TO_END), || has_ended(&mut child));
    }
    child.try_wait()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_is_split_and_nothing_is_expanded() {
        assert_eq!(split_command("code --wait".as_ref()).unwrap(), ["code", "--wait"]);
        assert_eq!(split_command("'my editor' -c \"set $x *\"".as_ref()).unwrap(), ["my editor", "-c", "set $x *"]);
        assert_eq!(split_command("vi 'open".as_ref()), None);
        let program = tempfile::Builder::new().prefix("my editor").tempfile().unwrap();
        assert_eq!(split_command(program.path().as_ref()).unwrap(), [program.path()]);
    }

    #[test]
    fn a_path_is_never_an_option() {
        for (path, passed) in [("-a.ron", "./-a.ron"), ("+q", "./+q"), ("a $b.ron", "a $b.ron"), ("/-a", "/-a")] {
            assert_eq!(operand(path.as_ref()).as_os_str(), passed);
        }
    }
}
