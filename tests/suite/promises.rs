//! What was released keeps working: saved files, flags, exit codes and JSON. `released_api.rs` holds the Rust API.

use std::process::Command;

use crate::support::{BINARY, Output, in_project, run};
use serde_json::Value;

/// Times differ from run to run, and sentences may be reworded.
const FREE: [&str; 5] = ["seconds", "seconds_at_n_opt", "saved", "warnings", "summary"];

/// Every field is still there, and holds the same type of value.
fn same_shape(path: &str, released: &Value, now: &Value) {
    match (released, now) {
        (Value::Object(fields), Value::Object(_)) => {
            for (name, value) in fields {
                let path = format!("{path}/{name}");
                same_shape(&path, value, now.get(name).unwrap_or_else(|| panic!("{path} is gone")));
            }
        }
        (Value::Array(items), Value::Array(ours)) => {
            assert!(ours.len() >= items.len().min(1), "{path} is empty");
            items.iter().zip(ours).for_each(|(item, ours)| same_shape(path, item, ours));
        }
        (Value::Number(number), Value::Number(ours)) => assert_eq!(number.is_f64(), ours.is_f64(), "{path}"),
        (Value::Null, _) | (Value::Bool(_), Value::Bool(_)) | (Value::String(_), Value::String(_)) => {}
        _ => panic!("{path} was {released}, and is {now}"),
    }
}

fn same_values(path: &str, released: &Value, now: &Value) {
    match released {
        Value::Object(fields) => {
            for (name, value) in fields.iter().filter(|(name, _)| !FREE.contains(&name.as_str())) {
                same_values(&format!("{path}/{name}"), value, &now[name]);
            }
        }
        Value::Array(items) => {
            assert_eq!(Some(items.len()), now.as_array().map(Vec::len), "{path}");
            items.iter().enumerate().for_each(|(n, item)| same_values(&format!("{path}/{n}"), item, &now[n]));
        }
        // The last digits of the sparse solvers depend on the processor.
        Value::Number(number) => {
            let (released, now) = (number.as_f64().unwrap(), now.as_f64().unwrap_or(f64::NAN));
            assert!((released - now).abs() <= 1e-9 * released.abs(), "{path} was {released}, and is {now}");
        }
        _ => assert_eq!(released, now, "{path}"),
    }
}

#[test]
fn saved_files_mean_the_same_and_json_and_exit_codes_stay() {
    let records: Vec<&str> = include_str!("../data/released/outputs.jsonl").lines().collect();
    assert_eq!(records.len(), 21);
    for record in records {
        let record: Value = serde_json::from_str(record).unwrap();
        let (arguments, released) = (record["arguments"].as_str().unwrap(), &record["output"]);
        let mut command = Command::new(BINARY);
        command.args(arguments.split(' ')).args(["--format", "json"]).current_dir(in_project("tests/data/released"));
        let output = Output::of(&mut command, "");
        assert_eq!(output.code.map(i64::from), record["code"].as_i64(), "{arguments}: {}", output.stderr);
        let now = output.json();
        same_shape(arguments, released, &now);
        for part in record["kept"].as_array().unwrap().iter().map(|part| part.as_str().unwrap()) {
            same_values(&format!("{arguments}: {part}"), released.pointer(part).unwrap(), now.pointer(part).unwrap());
        }
    }
}

#[test]
fn every_released_command_keeps_its_flags() {
    for line in include_str!("../data/released/flags.txt").lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        let help = run(&format!("{command} --help"));
        assert_eq!(help.code, Some(0), "{command}");
        let offered: Vec<&str> = help.stdout.split_whitespace().collect();
        assert!(flags.split(' ').all(|flag| offered.contains(&flag)), "{command}: {flags}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn released_recovery_files_are_offered_and_open_whole() {
    let cases = [
        ("recovery-1797743252-1.ron", "unsaved edits to diffusion", ["1 + x + cos(x", "never closed"]),
        ("recovery-1797743300-2.ron", "unsaved edits to rod.ron", ["2 + x^2", "compensated"]),
    ];
    for (file, offer, recovered) in cases {
        let home = tempfile::tempdir().unwrap();
        let state = home.path().join(".local/state/errfloor");
        std::fs::create_dir_all(&state).unwrap();
        std::fs::copy(in_project("tests/data/released/recovery").join(file), state.join(file)).unwrap();
        let mut terminal = crate::support::terminal::Terminal::start(home.path(), &[], &[BINARY]);
        terminal.resize(120, 36).sees(offer).send("y").sees(recovered[0]).sees(recovered[1]);
    }
}
