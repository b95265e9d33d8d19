//! Runs the real binary, and builds studies through the library.

pub mod terminal;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use errfloor::{Options, Problem, Study};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_errfloor");

pub fn in_project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The problems from public test sets and questions.
pub fn problem_files() -> Vec<PathBuf> {
    let mut files: Vec<_> =
        in_project("tests/data/problems").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    assert_eq!(files.len(), 22);
    files
}

pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The program may refuse before it reads.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|why| panic!("{why}: {}{}", self.stdout, self.stderr))
    }
}

pub fn run_on(arguments: &str, input: &str) -> Output {
    Output::of(Command::new(BINARY).args(arguments.split_whitespace()), input)
}

pub fn run(arguments: &str) -> Output {
    run_on(arguments, "")
}

pub fn json(arguments: &str) -> Value {
    let output = run(&format!("{arguments} --format json"));
    assert_eq!(output.code, Some(0), "{arguments}: {}", output.stderr);
    output.json()
}

/// The items of a JSON list that must not be empty. A loop over an empty list would pass without testing anything.
#[track_caller]
pub fn items(list: &Value) -> &[Value] {
    match list {
        Value::Array(items) if !items.is_empty() => items,
        _ => panic!("expected a list with items, not {list}"),
    }
}

/// The kinds of the findings in a command's JSON.
pub fn kinds(output: &Value) -> Vec<&str> {
    output["findings"].as_array().unwrap().iter().map(|finding| finding["kind"].as_str().unwrap()).collect()
}

pub fn study(problem: &Problem, change: impl FnOnce(&mut Options)) -> Study {
    let mut options = problem.options();
    change(&mut options);
    Study::new(problem, &options).unwrap_or_else(|error| panic!("{}: {error}", problem.name()))
}

pub fn preset(name: &str, change: impl FnOnce(&mut Options)) -> Study {
    study(&Problem::preset(name).unwrap(), change)
}

/// The factor by which two positive numbers differ.
pub fn miss(a: f64, b: f64) -> f64 {
    (a / b).max(b / a)
}
