//! Runs the user's own editor on a file.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use std::{env, io};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::exit;
use crate::tui::terminal;

const VARIABLES: [&str; 2] = ["VISUAL", "EDITOR"];
const USUAL_EDITORS: [&str; 3] = ["editor", "nano", "vi"];
/// For an editor that was told to end, to put its text away and give the terminal back.
const TIME_TO_END: Duration = Duration::from_secs(1);

/// Call it within `Screen::lend`. The error is a whole sentence.
pub fn edit(path: &Path) -> Result<(), String> {
    let is_set = |value: &OsString| !value.as_bytes().trim_ascii().is_empty();
    let chosen = VARIABLES.into_iter().find_map(|name| Some((name, env::var_os(name).filter(is_set)?)));
    let Some((variable, value)) = chosen else {
        let outcome = USUAL_EDITORS.into_iter().find_map(|program| run(program.as_ref(), &[], path));
        return outcome.unwrap_or_else(|| Err("No editor was found; name one in VISUAL or EDITOR.".into()));
    };
    let words = words(&value).unwrap_or_default();
    let Some((program, arguments)) = words.split_first() else {
        return Err(format!("{variable} is not a command: `{}`.", value.display()));
    };
    run(program, arguments, path)
        .unwrap_or_else(|| Err(format!("The editor `{}`, which {variable} names, was not found.", program.display())))
}

/// Splits as a shell would, but expands nothing. The path of a program may hold blanks without quotes.
fn words(command: &OsStr) -> Option<Vec<OsString>> {
    if Path::new(command).is_absolute() && Path::new(command).is_file() {
        return Some(vec![command.into()]);
    }
    Some(shlex::bytes::split(command.as_bytes())?.into_iter().map(OsString::from_vec).collect())
}

/// Editors take `-x` for an option and `+x` for a command, and not all of them know `--`.
fn operand(path: &Path) -> PathBuf {
    if matches!(path.as_os_str().as_bytes(), [b'-' | b'+', ..]) { Path::new(".").join(path) } else { path.into() }
}

/// None if there is no such program.
fn run(program: &OsStr, arguments: &[OsString], path: &Path) -> Option<Result<(), String>> {
    let start = |keyboard| Command::new(program).args(arguments).arg(operand(path)).stdin(keyboard).spawn();
    let failure = match terminal::keyboard().and_then(start).and_then(wait) {
        Err(why) if why.kind() == io::ErrorKind::NotFound => return None,
        Err(why) => format!("could not be run: {why}"),
        Ok(None) => "was interrupted".into(),
        Ok(Some(status)) => match exit::failure(status) {
            Some(failure) => failure,
            None => return Some(Ok(())),
        },
    };
    Some(Err(format!("The editor `{}` {failure}.", program.display())))
}

/// If the program must end, so must the editor. One that refuses is left alone, since it holds the user's text.
fn wait(mut child: Child) -> io::Result<Option<ExitStatus>> {
    let has_ended = |child: &mut Child| !matches!(child.try_wait(), Ok(None));
    terminal::wait_until(None, || has_ended(&mut child) || terminal::ending().is_some());
    if !has_ended(&mut child) {
        let signal = terminal::ending().and_then(Signal::from_named_raw).unwrap_or(Signal::TERM);
        // A stopped editor hears nothing until it is continued.
        for signal in [signal, Signal::CONT] {
            kill_process(Pid::from_child(&child), signal)?;
        }
        terminal::wait_until(Some(TIME_TO_END), || has_ended(&mut child));
    }
    child.try_wait()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_is_split_and_nothing_is_expanded() {
        assert_eq!(words("code --wait".as_ref()).unwrap(), ["code", "--wait"]);
        assert_eq!(words("'my editor' -c \"set $x *\"".as_ref()).unwrap(), ["my editor", "-c", "set $x *"]);
        assert_eq!(words("vi 'open".as_ref()), None);
        let program = tempfile::Builder::new().prefix("my editor").tempfile().unwrap();
        assert_eq!(words(program.path().as_ref()).unwrap(), [program.path()]);
    }

    #[test]
    fn a_path_is_never_an_option() {
        for (path, passed) in [("-a.ron", "./-a.ron"), ("+q", "./+q"), ("a $b.ron", "a $b.ron"), ("/-a", "/-a")] {
            assert_eq!(operand(path.as_ref()).as_os_str(), passed);
        }
    }
}
