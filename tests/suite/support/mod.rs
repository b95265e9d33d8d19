//! What the tests share: running the real binary, reading its JSON, and building studies through the library.

pub mod terminal;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use errfloor::{Options, Problem, Study};
use serde_json::Value;

/// The path of the program that cargo has built for these tests.
pub const BINARY: &str = env!("CARGO_BIN_EXE_errfloor");

/// The full path of a file that is named from the root of the repository.
pub fn in_project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of the problems from public test sets and questions.
pub fn problem_files() -> Vec<PathBuf> {
    let mut files: Vec<_> =
        in_project("tests/data/problems").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    assert_eq!(files.len(), 22);
    files
}

/// What a program printed, and how it ended.
pub struct Output {
    /// The exit code. There is none if a signal ended the program.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Runs a command to its end, with `input` as its standard input.
    pub fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The program may refuse before it reads, and the write then fails.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();

        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The standard output, which must be JSON.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|why| panic!("{why}: {}{}", self.stdout, self.stderr))
    }
}

/// Runs errfloor with `input` as its standard input. The arguments are split at blanks, and cannot be quoted.
pub fn run_on(arguments: &str, input: &str) -> Output {
    Output::of(Command::new(BINARY).args(arguments.split_whitespace()), input)
}

/// Runs errfloor without input.
pub fn run(arguments: &str) -> Output {
    run_on(arguments, "")
}

/// The JSON of a command that must succeed.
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

/// A study of a problem, with its own options as `change` leaves them.
pub fn study(problem: &Problem, change: impl FnOnce(&mut Options)) -> Study {
    let mut options = problem.options();
    change(&mut options);
    Study::new(problem, &options).unwrap_or_else(|error| panic!("{}: {error}", problem.name()))
}

/// A study of a preset, with its own options as `change` leaves them.
pub fn preset(name: &str, change: impl FnOnce(&mut Options)) -> Study {
    study(&Problem::preset(name).unwrap(), change)
}

/// The factor by which two positive numbers differ.
pub fn miss(a: f64, b: f64) -> f64 {
    (a / b).max(b / a)
}
