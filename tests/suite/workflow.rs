//! The loop of work in the dashboard, through a pseudo-terminal: ask, apply, edit outside, undo and sweep.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::tempdir;

use crate::support::terminal::Terminal;
use crate::support::{BINARY, json, run};

const ESC: &str = "\x1b";
const CLEAR: &str = "\x15";
const ROD: &str = "// my rod\n(equation: \"-u'' = 11\", left: \"u = 0\", right: \"u = 0\")\n";

fn start(folder: &Path, environment: &[(&str, &str)], arguments: &[&str]) -> Terminal {
    let mut terminal = Terminal::start(folder, environment, &[&[BINARY], arguments].concat());
    terminal.sees("Error curves");
    terminal
}

/// An editor that runs this script on its file, which is `$1`.
fn editor(folder: &Path, script: &str) -> String {
    let path = folder.join("my editor");
    fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
    path.to_str().unwrap().into()
}

#[test]
fn from_start_up_to_a_saved_problem_that_meets_its_target() {
    let folder = tempdir().unwrap();
    let mut terminal = start(folder.path(), &[], &[]);
    terminal.send("i-u'' + u = x").sees("d = -1, b = 0, r = 1, f = x");
    terminal.send("; u(0) = 0; u(1) = 0\r").sees("untitled (unsaved)");
    terminal.send("r").sees("◀ floor").sees("finer is worse");
    terminal.send("T1e-12\r").sees("misses 1e-12").sees("A offers a way to 1e-12").sees("◀ floor");
    terminal.send("A").sees("The compensated solver").sees("Each was solved");
    terminal.send("\r").sees("◀ advised").sees("meets 1e-12 on");
    terminal.send(&format!("s{CLEAR}textbook\r")).sees("Saved textbook.ron");
    terminal.send("o").sees("Name or path").sees("textbook.ron").send(ESC).loses("Name or path").send("q");
    assert!(terminal.exit().success() && terminal.is_restored());
    let farewell = terminal.text();
    assert!(farewell.contains("meets 1e-12") && farewell.contains("textbook.ron --method standard"), "{farewell}");

    let saved = folder.path().join("textbook.ron");
    assert!(!fs::read_to_string(&saved).unwrap().contains("poisson"));
    let solved = json(&format!("solve {} --degree 2 --method standard --at 0.5", saved.display()));
    let exact = 0.5 - 0.5f64.sinh() / 1f64.sinh();
    assert!(solved["problem"] == "textbook" && solved["error"]["u"].as_f64().unwrap() <= 1e-12, "{solved}");
    assert!((solved["points"][0]["u"][0].as_f64().unwrap() - exact).abs() < 1e-11);

    // A recent file is offered from any folder.
    let elsewhere = tempdir().unwrap();
    start(elsewhere.path(), &[("HOME", folder.path().to_str().unwrap())], &[]).send("o\r").sees("textbook · ");
}

#[test]
fn the_users_editor_gets_the_terminal_and_gives_it_back() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("rod.ron"), ROD).unwrap();
    let editor = editor(folder.path(), "echo \"editing $1\"; read value; sed -i \"s/11/$value/\" \"$1\"");
    let mut terminal = start(folder.path(), &[("VISUAL", &editor), ("EDITOR", "false")], &["rod.ron"]);
    terminal.send("E").sees("editing rod.ron");
    assert!(terminal.is_restored());
    terminal.send("22\n").sees("-u'' = 22").sees("Reloaded rod.ron");
    assert!(!terminal.is_cooked() && !terminal.text().contains("(unsaved)"));
    terminal.send("]").sees("standard P3");
}

#[test]
fn a_problem_without_a_file_is_edited_in_a_copy_that_survives_a_mistake() {
    let folder = tempdir().unwrap();
    let editor = editor(folder.path(), "echo ready; read script; sed -i \"$script\" \"$1\"");
    let mut terminal = start(folder.path(), &[("EDITOR", &editor)], &["-u'' = 11; u(0) = 0; u(1) = 0"]);
    terminal.send("E").sees("ready").send("s/11/sinn(x)/\n").sees("did you mean `sin`").sees("-u'' = 11");
    terminal.send("E").loses("Refinements").send("s/sinn/sin/\n").sees("-u'' = sin(x)").loses("did you mean");
    terminal.send("u").sees("-u'' = 11");

    start(folder.path(), &[("EDITOR", "no-such-editor")], &[]).send("E").sees("`no-such-editor`, which EDITOR names");
}

#[test]
fn a_changed_file_is_reloaded_and_that_can_be_undone() {
    let folder = tempdir().unwrap();
    let write = |value: &str| fs::write(folder.path().join("rod.ron"), ROD.replace("11", value)).unwrap();
    write("11");
    let mut terminal = start(folder.path(), &[], &["rod.ron"]);
    let before = terminal.settles().received.len();
    assert_eq!(terminal.settles().settles().received.len(), before);

    write("exp(x)");
    terminal.sees("-u'' = exp(x)").send("r").sees("◀ floor");
    write("exp(x");
    terminal.sees("never closed").sees("-u'' = exp(x)").sees("◀ floor");
    write("33");
    terminal.sees("-u'' = 33").loses("never closed");
    terminal.send("u").sees("-u'' = exp(x)").sees("◀ floor").sees("(unsaved)");

    write("44");
    terminal.sees("changed on disk").send("n").loses("changed on disk").sees("-u'' = exp(x)");
    write("55");
    terminal.sees("changed on disk").send("y").sees("-u'' = 55").loses("(unsaved)");
    terminal.send("u").sees("-u'' = exp(x)").send("U").sees("-u'' = 55");
}

#[test]
fn a_sweep_fills_in_stops_and_goes_on() {
    let folder = tempdir().unwrap();
    let line = "u'' + k^2 u = 1; u(0) = 0; u(1) = 0; k = 1";
    let mut terminal = start(folder.path(), &[], &[line, "--precision", "double-double"]);
    terminal.send(&format!("S{CLEAR}k=1,2,1e4,2e4,3e4,4e4,5e4,6e4,7e4,8e4\r")).sees("sweep").sees("N_opt");
    terminal.sees("at k = 2").send(ESC).sees("stopped").sees("of 10");
    assert!(terminal.text().matches('◆').count() > 4);
    terminal.falls_silent().send("r").sees("solving").send("qy");
    assert!(terminal.exit().success());
}

#[test]
fn the_sweep_command_predicts_as_predict_does_for_each_value() {
    let series = "--method standard --degree 3 --variable u --tolerance 1e-6";
    let swept = json(&format!("sweep boundary-layer eps=1e-1..1e-3 {series}"));
    assert!(swept["schema"] == 1 && swept["problem"] == "boundary-layer" && swept["parameter"] == "eps");
    assert_eq!(swept["steps"].as_array().unwrap().len(), 3);
    for (step, value) in swept["steps"].as_array().unwrap().iter().zip([1e-1, 1e-2, 1e-3]) {
        let alone = json(&format!("predict boundary-layer --set eps={value} {series}"));
        assert!(alone["predictions"][0]["e_min"].is_f64() && alone["advice"]["dofs"].is_u64(), "{alone}");
        assert_eq!(step["value"], value);
        assert_eq!(step["predictions"][0]["e_min"], alone["predictions"][0]["e_min"]);
        assert!(step["advice"]["dofs"] == alone["advice"]["dofs"] && step["warnings"].is_array());
    }
    for (list, cause) in [("delta=1,2", "no parameter `delta`"), ("eps=-1..1", "decade"), ("eps=", "value")] {
        let output = run(&format!("sweep boundary-layer {list}"));
        assert!(output.code == Some(2) && output.stderr.contains(cause), "{}", output.stderr);
    }
}
