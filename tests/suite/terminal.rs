//! The dashboard on terminals and links that misbehave, and what it keeps when it is cut off.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::path::{Path, PathBuf};

use rustix::process::{Signal, geteuid};
use tempfile::tempdir;

use crate::support::BINARY;
use crate::support::terminal::Terminal;

const STATE: &str = ".local/state/errfloor";
const FIRST_SERIES: &str = "poisson · standard P2";
const REPAINT: &str = "\x0c";
const SUSPEND: &str = "\x1a";

fn start(folder: &Path, environment: &[(&str, &str)]) -> Terminal {
    let mut terminal = Terminal::start(folder, environment, &[BINARY]);
    terminal.sees(FIRST_SERIES);
    terminal
}

fn start_in_a_shell(folder: &Path) -> Terminal {
    let mut terminal = Terminal::start(folder, &[("PS1", "ready> ")], &["bash", "--norc", "--noediting", "-i"]);
    terminal.sees("ready>").send(&format!("{BINARY}\n")).sees(FIRST_SERIES);
    terminal
}

fn recovery_files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("recovery-")).map(|e| e.path()).collect()
}

#[test]
fn signals_end_it_while_output_is_held_back() {
    std::thread::scope(|scope| {
        for signal in [Signal::TERM, Signal::HUP, Signal::INT, Signal::QUIT] {
            scope.spawn(move || {
                let folder = tempdir().unwrap();
                let mut terminal = start(folder.path(), &[]);
                terminal.send("M").sees("(unsaved)").stop_output().send(REPAINT).falls_silent().signal(signal);
                assert_eq!(terminal.exit_unread().code(), Some(128 + signal.as_raw()));
                assert!(terminal.is_cooked());
                assert_eq!(recovery_files(&folder.path().join(STATE)).len(), 1);
            });
        }
    });
}

#[test]
fn a_stalled_link_that_wakes_finds_the_terminal_restored() {
    let folder = tempdir().unwrap();
    let mut terminal = start(folder.path(), &[]);
    terminal.send("M").sees("(unsaved)").clog().send(REPAINT).clog().signal(Signal::TERM);
    assert_eq!(terminal.exit_unread().code(), Some(143));
    terminal.sees("Unsaved edits are kept in");
    assert!(terminal.is_restored());
}

#[test]
fn a_stall_that_passes_loses_nothing() {
    let folder = tempdir().unwrap();
    start(folder.path(), &[]).clog().send("]").clog().sees("standard P3");
}

#[test]
fn without_a_shell_it_does_not_suspend() {
    let folder = tempdir().unwrap();
    for command in [&[BINARY][..], &["sh", "-c", "\"$0\"; exit $?", BINARY]] {
        let mut terminal = Terminal::start(folder.path(), &[], command);
        terminal.sees(FIRST_SERIES).send(SUSPEND).sees("no shell");
        terminal.signal(Signal::TSTP).send("]").sees("standard P3").send("q");
        assert!(terminal.exit().success() && terminal.is_restored());
    }
}

#[test]
fn a_suspended_job_can_be_ended_and_keeps_its_edits() {
    let folder = tempdir().unwrap();
    let mut terminal = start_in_a_shell(folder.path());
    terminal.send("M").sees("(unsaved)").send(SUSPEND).sees("Stopped");
    terminal.send("bg; wait; echo back$?\n").sees("back0").send("fg\n").sees("(unsaved)");
    terminal.send(SUSPEND).loses("(unsaved)");
    terminal.wait("the prompt", |terminal| terminal.text().trim_end().ends_with("ready>"));
    terminal.send("kill %1\n").sees("Unsaved edits are kept in");
    assert!(terminal.is_restored());
}

#[test]
fn a_size_that_was_never_set_comes_from_the_environment_or_is_the_usual_one() {
    let folder = tempdir().unwrap();
    let command = ["sh", "-c", "stty rows 0 cols 0; exec env $1 \"$0\"", BINARY];
    for (variables, rows) in [("COLUMNS=0 LINES=many", 24), ("COLUMNS=70 LINES=20", 20)] {
        let mut terminal = Terminal::start(folder.path(), &[], &[&command[..], &[variables]].concat());
        terminal
            .sees("Refinements")
            .wait("the last row", |terminal| terminal.text().trim_end().lines().count() == rows);
    }
}

#[test]
fn keys_are_read_when_the_problem_came_through_a_pipe() {
    let folder = tempdir().unwrap();
    let mut terminal = Terminal::start(folder.path(), &[], &["sh", "-c", "\"$0\" presets poisson | \"$0\" -", BINARY]);
    terminal.sees("standard P2").send("]").sees("standard P3");
}

#[test]
fn esc_cancels_whatever_follows_it_in_the_packet() {
    let folder = tempdir().unwrap();
    for next in ["\r", "\x1b", "\x1b[B", "\x1b[200~q\x1b[201~", ""] {
        let mut terminal = start(folder.path(), &[]);
        terminal.send("e+12345").sees("12345").send(&format!("\x1b{next}]")).sees("standard P3");
        assert!(!terminal.text().contains("(unsaved)"), "{next:?}");
    }
}

#[test]
fn control_h_erases() {
    let folder = tempdir().unwrap();
    start(folder.path(), &[]).send("e+12399\x08\x0845").sees("+12345");
}

#[test]
fn a_key_and_a_long_paste_in_one_burst_are_shown() {
    let folder = tempdir().unwrap();
    for terms in [1000, 3000] {
        start(folder.path(), &[]).send(&format!("e\x1b[200~{}+54321\x1b[201~", "+1".repeat(terms))).sees("54321");
    }
}

#[test]
fn a_sequence_in_two_packets_is_one_key() {
    let folder = tempdir().unwrap();
    let mut terminal = start(folder.path(), &[]);
    terminal.send("e+1235\x1b[1;").sees("+1235").falls_silent().send("1D4").sees("+12345");
}

#[test]
fn edits_in_the_fallback_folders_are_private_and_are_offered() {
    for is_in_temp in [false, true] {
        let folder = tempdir().unwrap();
        let temp = tempdir().unwrap();
        let environment = [("HOME", "/dev/null"), ("TMPDIR", temp.path().to_str().unwrap())];
        // Not even root can write in /proc.
        let (working, used) =
            if is_in_temp { (Path::new("/proc"), temp.path()) } else { (folder.path(), folder.path()) };
        start(working, &environment).send("M").sees("(unsaved)").signal(Signal::TERM).exit();
        let modes: Vec<u32> = recovery_files(used).iter().map(|file| file.metadata().unwrap().mode() & 0o777).collect();
        assert_eq!(modes, [0o600]);
        Terminal::start(working, &environment, &[BINARY]).sees("unsaved edits").send("y").sees("(unsaved)");
    }
}

#[test]
fn only_the_users_own_recovery_files_are_offered() {
    let folder = tempdir().unwrap();
    let write = |name: &str, origin: &str| {
        let text = format!("// Unsaved edits of (\"{origin}\",None)\n(exact: \"sin(x)\")\n");
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    write("recovery-9-1.ron", "older.ron");
    write("recovery-10-1.ron", "newest.ron");
    symlink(write("other.ron", "linked.ron"), folder.path().join("recovery-11-1.ron")).unwrap();
    fs::write(folder.path().join("recovery-2026-plan.ron"), "(exact: \"x\")").unwrap();
    if geteuid().is_root() {
        chown(write("recovery-12-1.ron", "theirs.ron"), Some(4321), None).unwrap();
    }
    Terminal::start(folder.path(), &[], &[BINARY]).sees("newest.ron");
}
