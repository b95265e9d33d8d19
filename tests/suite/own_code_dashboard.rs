//! The dashboard for the user's own code, through a pseudo-terminal.

use std::fs;
use std::io::Write;
use std::path::Path;

use rustix::process::Signal;
use tempfile::tempdir;

use crate::own_code::{MODEL, PROBE};
use crate::support::BINARY;
use crate::support::terminal::Terminal;

const ESC: &str = "\x1b";
const CLEAR: &str = "\x15";
/// From level 3 on it hangs, with one child in another session and one that ignores TERM.
const HANGING: &str = "test {level} -lt 3 || { setsid sleep 300 & echo $! >> pids; (trap '' TERM; sleep 300) & echo $! >> pids; \
    echo $$ >> pids; wait; }; echo {level} >> ran; echo error={h}";

fn start(folder: &Path, arguments: &[&str]) -> Terminal {
    let mut terminal = Terminal::start(folder, &[], &[&[BINARY], arguments].concat());
    terminal.sees("your own code");
    terminal
}

fn lines(folder: &Path, name: &str) -> Vec<String> {
    fs::read_to_string(folder.join(name)).unwrap_or_default().lines().map(String::from).collect()
}

fn all_have_ended(folder: &Path) -> bool {
    let state = |pid: &String| fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    let pids = lines(folder, "pids");
    assert!(!pids.is_empty(), "the command has started no process");
    pids.iter().map(state).all(|state| state.is_empty() || state.contains(") Z "))
}

#[test]
fn a_command_is_stepped_to_its_floor_pinned_and_exported() {
    let folder = tempdir().unwrap();
    let mut terminal = start(folder.path(), &["--run", MODEL, "--probe-run", PROBE]);
    terminal.sees("Problem").sees("Refinements").sees("Error curves").sees("Predicted vs observed").sees("1.95e-03");
    terminal.send("nnn").sees("3.81e-06").sees("order 3.00").sees("By the probe its floor is");
    terminal.send("T1e-9\r").sees("should meet 1e-9 at h = 0.004");
    terminal.send("r").sees("◀ floor").sees("The probe predicted").sees("idle");
    terminal.send(&format!("e{CLEAR}echo error={{h}}\t{CLEAR}\r")).sees("pinned").send("n").sees("roughly 1.00");
    terminal.send("x\r").sees("Exported");
    assert!(lines(folder.path(), "own-code-refinements.csv").len() >= 1 + 11 + 2);
    terminal.send("u").sees("◀ floor").send("q");
    assert!(terminal.exit().success() && terminal.is_restored() && terminal.text().contains("errfloor analyze --run"));
    assert_eq!(folder.path().join(".local/state/errfloor").read_dir().unwrap().count(), 0);
}

#[test]
fn esc_and_quitting_leave_no_process() {
    let folder = tempdir().unwrap();
    let mut terminal = start(folder.path(), &["--run", HANGING]);
    terminal.send("r").wait("the children", |_| lines(folder.path(), "pids").len() == 3);
    terminal.send(ESC).sees("stopped").sees("2.50e-01");
    assert!(all_have_ended(folder.path()));
    terminal.send("n").wait("the children", |_| lines(folder.path(), "pids").len() == 6).send("q");
    assert!(terminal.exit().success() && all_have_ended(folder.path()));
}

#[test]
fn rows_survive_a_dropped_connection_and_are_not_run_again() {
    let folder = tempdir().unwrap();
    let mut terminal = start(folder.path(), &["--run", HANGING]);
    terminal.send("r").wait("the children", |_| lines(folder.path(), "pids").len() == 3).hang_up();
    assert!(terminal.exit().code() == Some(129) && all_have_ended(folder.path()));
    start(folder.path(), &["--run", HANGING]).sees("to level 2").send("y").sees("2.50e-01").sees("idle");
    assert_eq!(lines(folder.path(), "ran"), ["1", "2"]);
}

#[test]
fn a_signal_ends_analyze_with_its_command() {
    let folder = tempdir().unwrap();
    let mut terminal = Terminal::start(folder.path(), &[], &[BINARY, "analyze", "--run", HANGING]);
    terminal.wait("the children", |_| lines(folder.path(), "pids").len() == 3).signal(Signal::INT);
    assert!(
        terminal.exit().code() == Some(130) && all_have_ended(folder.path()) && terminal.text().contains("kept in")
    );
}

#[test]
fn a_failure_is_shown_with_the_end_of_the_output() {
    let folder = tempdir().unwrap();
    let command = "test {level} -lt 3 || { seq 100; printf 'Memory\\033[2JError\\n' >&2; exit 1; }; echo error={h}";
    let mut terminal = start(folder.path(), &["--run", command]);
    terminal.send("r").sees("The command failed").sees("MemoryError").sees("exit status 1");
    terminal.send(ESC).loses("MemoryError").sees("2.50e-01");
}

#[test]
fn a_long_level_is_asked_about() {
    let folder = tempdir().unwrap();
    let command = "echo {level} >> ran; echo error={h}";
    let mut terminal = start(folder.path(), &["--run", command]);
    terminal.send("n").sees("2.50e-01").signal(Signal::TERM).exit();
    // The kept rows are made to have taken a minute and five.
    let kept = folder.path().join(".local/state/errfloor").read_dir().unwrap().next().unwrap().unwrap().path();
    let head: String = fs::read_to_string(&kept).unwrap().split_inclusive('\n').take(2).collect();
    fs::write(&kept, head + "1,60,0.5\n2,300,0.25\n").unwrap();

    let mut terminal = start(folder.path(), &["--run", command]);
    terminal.sees("its rows back?").send("yn").sees("level 3 would take about 25 minutes");
    terminal.send("n").loses("Run it?").falls_silent();
    assert_eq!(lines(folder.path(), "ran"), ["1", "2"]);
    terminal.send("n").sees("Run it?").send("y").sees("1.25e-01");
}

#[test]
fn a_growing_table_is_followed() {
    let folder = tempdir().unwrap();
    let mut file = fs::File::create(folder.path().join("errors.csv")).unwrap();
    let mut append = |text: &str| file.write_all(text.as_bytes()).unwrap();
    append("h,L2,H1\n");
    let mut terminal = start(folder.path(), &["errors.csv"]);
    terminal.sees("no table was found");
    append("0.5,0.08,0.4\n0.25,0.02,0.2\n");
    terminal.sees("2.00e-02").loses("no table was found");
    append("0.125,0.005,0.");
    terminal.sees("Line 4 is left out").loses("5.00e-03");
    append("1\n");
    terminal.sees("5.00e-03").sees("L2 converges at order 2.00").loses("left out");
    terminal.send("v").sees("H1 converges at order 1.00").send("N").loses("1.00e-01").send("n").sees("1.00e-01");
    for (columns, rows) in [(1, 1), (200, 3), (3, 200), (60, 18), (200, 55)] {
        terminal.resize(columns, rows).send("gw\x1b[Bw?q");
    }
    terminal.sees("Predicted vs observed").send("q");
    assert!(terminal.exit().success());
}
