//! Prints reports and failures, and chooses the exit code.
//!
//! The standard output carries only the report, so that it can be piped into another program. Warnings and errors go
//! to the standard error.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::report::{Format, Report};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::printable;

/// The exit code for a computation that failed.
const COMPUTATION_FAILED: u8 = 1;
/// The exit code for bad usage or a bad problem.
const BAD_INPUT: u8 = 2;

/// Writes to the standard output. It is no failure if the reader has gone, as `head` does.
pub fn print(output: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(output).and_then(|()| stdout.flush()) {
        Err(why) if why.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Computation, format!("cannot write the output: {why}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to the standard error. Unlike `eprintln!`, this does not panic if that stream is closed.
pub fn print_to_stderr(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(text: &str) {
    print_to_stderr(&format!("warning: {text}"));
}

/// Prints a report, and then its warnings.
pub fn print_report(report: &Report, format: Format) -> Result<()> {
    print(report.render(format)?.as_bytes())?;
    for warning in &report.warnings {
        warn(&printable(&warning.text));
    }
    Ok(())
}

/// Prints a failure as JSON. An error in doing so is ignored, because the first failure is the one to tell.
pub fn print_json_failure(error: &Error) {
    if let Ok(json) = Report::failure(error).render(Format::Json) {
        let _ = print(json.as_bytes());
    }
}

/// Tells the user of an error, and returns the exit code for it.
pub fn fail(error: &Error) -> ExitCode {
    print_to_stderr(&format!("error: {error}"));
    ExitCode::from(if error.kind() == ErrorKind::Input { BAD_INPUT } else { COMPUTATION_FAILED })
}
