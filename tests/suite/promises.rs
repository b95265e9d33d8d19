//! What was released keeps working: saved files, recovery files, journals of rows, flags, exit codes and JSON.
//!
//! The data in `tests/data/released` were written by the released programs themselves. The public Rust API is checked
//! in `released_api.rs` and `released_api_additions.rs`.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::support::{BINARY, Output, in_project, items, kinds, run};

/// The fields whose values are never compared: times differ from run to run, and sentences may be reworded.
const FREE: [&str; 5] = ["seconds", "seconds_at_n_opt", "saved", "warnings", "summary"];
/// The share by which a kept number may differ, since the last digits of the sparse solvers depend on the processor.
const NUMBER_TOLERANCE: f64 = 1e-9;

/// The data that one released commit wrote.
struct Release {
    folder: &'static str,
    /// The number of lines in its `outputs.jsonl`.
    outputs: usize,
    /// The number of lines in its `flags.txt`.
    commands: usize,
}

const FIRST: Release = Release { folder: "tests/data/released", outputs: 21, commands: 9 };
const SECOND: Release = Release { folder: "tests/data/released/6e75bd5", outputs: 71, commands: 11 };

impl Release {
    fn path(&self, name: &str) -> PathBuf {
        in_project(self.folder).join(name)
    }

    fn lines(&self, name: &str) -> Vec<String> {
        fs::read_to_string(self.path(name)).unwrap().lines().map(String::from).collect()
    }

    fn records(&self) -> Vec<Value> {
        let lines = self.lines("outputs.jsonl");
        assert_eq!(lines.len(), self.outputs);
        lines.iter().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Checks that every released field is still there, and holds the same type of value.
fn assert_same_shape(path: &str, released: &Value, current: &Value) {
    match (released, current) {
        (Value::Object(fields), Value::Object(_)) => {
            for (name, value) in fields {
                let path = format!("{path}/{name}");
                assert_same_shape(&path, value, current.get(name).unwrap_or_else(|| panic!("{path} is gone")));
            }
        }
        (Value::Array(released), Value::Array(current)) => {
            assert!(released.is_empty() || !current.is_empty(), "{path} is empty");
            for (released, current) in released.iter().zip(current) {
                assert_same_shape(path, released, current);
            }
        }
        (Value::Number(released), Value::Number(current)) => assert_eq!(released.is_f64(), current.is_f64(), "{path}"),
        (Value::Null, _) | (Value::Bool(_), Value::Bool(_)) | (Value::String(_), Value::String(_)) => {}
        _ => panic!("{path} was {released}, and is {current}"),
    }
}

/// Checks that every released field has kept its value, except for those in [`FREE`].
fn assert_same_values(path: &str, released: &Value, current: &Value) {
    match released {
        Value::Object(fields) => {
            for (name, value) in fields.iter().filter(|(name, _)| !FREE.contains(&name.as_str())) {
                assert_same_values(&format!("{path}/{name}"), value, &current[name]);
            }
        }
        Value::Array(items) => {
            assert_eq!(Some(items.len()), current.as_array().map(Vec::len), "{path}");
            for (index, item) in items.iter().enumerate() {
                assert_same_values(&format!("{path}/{index}"), item, &current[index]);
            }
        }
        Value::Number(number) => {
            let released = number.as_f64().unwrap();
            let current = current.as_f64().unwrap_or(f64::NAN);
            let is_close = (released - current).abs() <= NUMBER_TOLERANCE * released.abs();
            assert!(is_close, "{path} was {released}, and is {current}");
        }
        _ => assert_eq!(released, current, "{path}"),
    }
}

/// The part of an output that a JSON pointer names. A step `/*` in the pointer takes every item of a list.
fn part_of(output: &Value, pointer: &str) -> Value {
    let at = |pointer: &str| output.pointer(pointer).unwrap_or_else(|| panic!("there is no {pointer} in {output}"));
    match pointer.split_once("/*") {
        Some((list, rest)) => items(at(list)).iter().map(|item| part_of(item, rest)).collect(),
        None => at(pointer).clone(),
    }
}

/// Runs a recorded command again, and checks all that its record promises.
fn assert_repeats(release: &Release, record: &Value) {
    let arguments = record["arguments"].as_str().unwrap();
    let input = record["input"].as_str().unwrap_or_default();
    let name = format!("{arguments} {input}");

    let mut command = Command::new(BINARY);
    command.args(arguments.split(' ')).args(["--format", "json"]).current_dir(in_project(release.folder));
    let output = Output::of(&mut command, input);
    assert_eq!(output.code.map(i64::from), record["code"].as_i64(), "{name}: {}", output.stderr);

    let released = &record["output"];
    let current = output.json();
    assert_same_shape(&name, released, &current);
    for pointer in record["kept"].as_array().unwrap() {
        let pointer = pointer.as_str().unwrap();
        assert_same_values(&format!("{name}: {pointer}"), &part_of(released, pointer), &part_of(&current, pointer));
    }
    for kind in record["kinds"].as_array().into_iter().flatten() {
        assert!(kinds(&current).contains(&kind.as_str().unwrap()), "{name}: no {kind} in {}", current["findings"]);
    }
}

#[test]
fn saved_files_mean_the_same_and_json_and_exit_codes_stay() {
    for release in [FIRST, SECOND] {
        for record in release.records() {
            assert_repeats(&release, &record);
        }
    }
}

#[test]
fn every_released_command_keeps_its_flags() {
    for release in [FIRST, SECOND] {
        let lines = release.lines("flags.txt");
        assert_eq!(lines.len(), release.commands);
        for line in lines {
            let (command, flags) = line.split_once(": ").unwrap();
            let help = run(&format!("{command} --help"));
            assert_eq!(help.code, Some(0), "{command}");
            let offered: Vec<&str> = help.stdout.split_whitespace().collect();
            for flag in flags.split(' ') {
                assert!(offered.contains(&flag), "{command} has lost {flag}");
            }
        }
    }
}

#[test]
fn every_released_flag_keeps_its_choices() {
    let lines = SECOND.lines("choices.txt");
    assert_eq!(lines.len(), 14);
    for line in lines {
        let (flag, choices) = line.split_once(": ").unwrap();
        for choice in choices.split(' ') {
            let output = run(&match flag {
                // The dashboard needs a terminal, but the flag's value is checked before `--help` is obeyed.
                "--marker" => format!("{flag} {choice} --help"),
                _ => format!("refine poisson --degree 2 --levels 2 {flag} {choice}"),
            });
            assert_eq!(output.code, Some(0), "{flag} {choice}: {}", output.stderr);
        }
    }
    assert_eq!(run("--marker nonsense --help").code, Some(2));
}

#[test]
fn every_released_preset_keeps_its_name() {
    let records = SECOND.records();
    let listing = records.iter().find(|record| record["arguments"] == "presets").unwrap();
    for preset in items(&listing["output"]["presets"]) {
        let name = preset["name"].as_str().unwrap();
        assert_eq!(errfloor::Problem::preset(name).unwrap().name(), name);
    }
}

#[cfg(target_os = "linux")]
mod in_the_dashboard {
    use std::fs;
    use std::path::Path;

    use tempfile::TempDir;

    use super::{FIRST, SECOND};
    use crate::support::BINARY;
    use crate::support::terminal::Terminal;

    /// A home folder in which an earlier start has left a copy of this file.
    fn home_with(file: &Path) -> TempDir {
        let home = tempfile::tempdir().unwrap();
        let state = home.path().join(".local/state/errfloor");
        fs::create_dir_all(&state).unwrap();
        fs::copy(file, state.join(file.file_name().unwrap())).unwrap();
        home
    }

    #[test]
    fn released_recovery_files_are_offered_and_open_whole() {
        let cases = [
            (FIRST, "recovery-1797743252-1.ron", "diffusion", &["1 + x + cos(x", "never closed"][..]),
            (FIRST, "recovery-1797743300-2.ron", "rod.ron", &["2 + x^2", "compensated"]),
            (SECOND, "recovery-1798106680-n3p1xh.ron", "untitled", &["-laplace(T) = q exp(x)", "T(2, y) = 1", "q = 7"]),
            (SECOND, "recovery-1798106684-shezex.ron", "untitled", &["y'' = mu sinh(mu y)", "mu = 3", "adapted"]),
        ];
        for (release, file, origin, recovered) in cases {
            let home = home_with(&release.path("recovery").join(file));
            let mut terminal = Terminal::start(home.path(), &[], &[BINARY]);
            terminal.resize(120, 36).sees(&format!("unsaved edits to {origin}")).send("y");
            for text in recovered {
                terminal.sees(text);
            }
        }
    }

    #[test]
    fn a_released_journal_is_taken_back_and_its_levels_are_not_run_again() {
        // The journal holds levels 1 and 2, and is offered only to the same command in the same folder.
        let command = r#"echo {level} >> "$HOME/ran"; echo h={h} L2=1.25e-{level} drag=2.{level}0"#;
        let folder = Path::new("/");
        let home = home_with(&SECOND.path("journal/rows-3DVUrC.csv"));

        let environment = [("HOME", home.path().to_str().unwrap())];
        let mut terminal = Terminal::start(folder, &environment, &[BINARY, "--run", command]);
        terminal.sees("to level 2").send("y").sees("1.25e-01").sees("1.25e-02").sees("drag");
        terminal.send("n").sees("1.25e-03");
        assert_eq!(fs::read_to_string(home.path().join("ran")).unwrap(), "3\n");
    }
}
