//! `analyze` on tables and commands. `tests/data/ladders` holds what scikit-fem printed.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::tempdir;

use crate::support::{BINARY, Output, in_project, json, miss, run_on};

fn ladder(name: &str) -> String {
    in_project(&format!("tests/data/ladders/{name}.txt")).display().to_string()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value}"))
}

fn analyze(folder: &Path, arguments: &[&str]) -> Output {
    Output::of(
        Command::new(BINARY).arg("analyze").args(arguments).current_dir(folder).env("XDG_STATE_HOME", folder),
        "",
    )
}

/// Truncation of order 3, and round-off that grows as h^-2.
pub const MODEL: &str = "awk 'BEGIN { h = {h}; printf \"h=%.6e dofs=%d L2=%.6e\\n\", h, 2/h + 1, h^3/64 + 1e-17/h^2 }'";
pub const PROBE: &str = "awk 'BEGIN { h = {h}; printf \"h=%.6e L2=%.6e\\n\", h, 1e-17/h^2 }'";

#[test]
fn floors_are_predicted_from_the_rows_that_a_probe_covers() {
    let mut misses: Vec<(&str, f64)> = Vec::new();
    for name in ["line-p2", "line-p2-varying", "tri-p3", "tri-p3-varying", "tri-p4"] {
        let probe = ladder(&format!("{name}.probe"));
        let covered = fs::read_to_string(&probe).unwrap().lines().count();
        let coarse: String = fs::read_to_string(ladder(name)).unwrap().split_inclusive('\n').take(covered).collect();
        let predicted = run_on(&format!("analyze - --probe {probe} --format json"), &coarse).json();
        let whole = json(&format!("analyze {}", ladder(name)));
        // On the triangles only L2 comes to its floor.
        for curve in 0..if name.starts_with("line") { 2 } else { 1 } {
            let rows = whole["curves"][curve]["rows"].as_array().unwrap();
            let lowest = rows.iter().map(|row| number(&row["value"])).fold(f64::MAX, f64::min);
            let prediction = &predicted["curves"][curve]["prediction"];
            assert_eq!(prediction["basis"], "probe");
            misses.push((name, miss(number(&prediction["e_min"]), lowest)));
        }
    }
    let mut on_lines: Vec<f64> =
        misses.iter().filter(|(name, _)| name.starts_with("line")).map(|miss| miss.1).collect();
    on_lines.sort_by(f64::total_cmp);
    assert!(f64::midpoint(on_lines[1], on_lines[2]) <= 1.4 && misses.iter().all(|miss| miss.1 <= 4.0), "{misses:?}");
}

#[test]
fn a_solvers_tolerance_is_a_stall_and_round_off_is_a_floor() {
    let stalled = json(&format!("analyze {} --tolerance 1e-9", ladder("tri-p2-cg")));
    let curve = &stalled["curves"][0];
    assert!(
        curve["rows"][7]["phase"] == "stalled" && curve["floor"].is_null() && curve["advice"]["reachable"] == false
    );
    assert!((number(&curve["order"]) - 3.0).abs() < 0.02 && stalled["dimension"] == 2);
    assert!(stalled["findings"][0]["kind"] == "stalled" && !stalled.to_string().contains("\"round-off\""));

    let turned = json(&format!("analyze {} --tolerance 1e-9", ladder("line-p2")));
    let curve = &turned["curves"][0];
    assert!(
        curve["floor"]["reached"] == true
            && curve["floor"]["error"] == 1.99892e-11
            && curve["prediction"]["basis"] == "rows"
    );
    // The error is h^3/64.
    assert!(miss(number(&curve["advice"]["h"]), 4e-3) < 1.01 && turned["curves"][1]["advice"]["reachable"] == false);
}

#[test]
fn without_a_probe_the_floor_is_called_a_guess_and_a_probe_is_explained() {
    let output = run_on("analyze - --tolerance 1e-8", "h,L2\n0.5,8e-2\n0.25,2e-2\n0.125,5e-3\n");
    let text = output.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in ["3 rows of CSV", "order 2.00", "A rough guess", "meet 1e-8 at h = 1.7e-4", "manufactured solution"] {
        assert!(text.contains(part), "{part}: {text}");
    }
}

#[test]
fn an_expected_order_is_a_test() {
    let status = |errors: &str, order: &str| {
        let rows = errors.split(' ').enumerate().map(|(n, error)| format!("{} {error}\n", 0.5f64.powi(n as i32 + 1)));
        let output = run_on(
            &format!("analyze - --expect-order {order} --format json"),
            &format!("h error\n{}", rows.collect::<String>()),
        );
        assert_eq!(output.json()["error"].is_string(), output.code != Some(0));
        output.code.unwrap()
    };
    assert_eq!(status("9e-1 8e-1 1.6e-1 4e-2 1e-2", "2"), 0);
    assert_eq!(status("1.6e-11 1e-12 6.3e-14 4e-15 6e-15 3e-14", "4"), 0);
    assert_eq!(status("9e-1 8e-1 1.6e-1 4e-2 1e-2", "3"), 1);
    assert_eq!(status("8e0 1e-1 5e-2 2.5e-2", "2"), 1);
    assert_eq!(status("1.6e-1 4e-2 1e-2 nan", "2"), 1);
    assert_eq!(status("1.6e-1 4e-2 1e-2 diverged", "2"), 1);
    assert_eq!(status("4e-16 1e-16 3e-16", "2"), 1);
    assert_eq!(status("1e-3 1e-3 1e-3", "2"), 1);
    assert_eq!(status("8e0 1e-1 9e-2", "2"), 1);
    assert_eq!(status("1e-3", "2"), 1);
    assert_eq!(status("1e-3", "H1=2"), 2);
    assert_eq!(run_on(&format!("analyze {} --expect-order L2=4,H1=3", ladder("tri-p3")), "").code, Some(0));
}

#[test]
fn a_command_is_run_to_its_floor_or_through_its_levels() {
    let folder = tempdir().unwrap();
    let whole = analyze(folder.path(), &["--run", MODEL, "--format", "json"]).json();
    assert!(whole["curves"][0]["floor"]["reached"] == true && whole["dimension"] == 1);
    let coarse =
        analyze(folder.path(), &["--run", MODEL, "--probe-run", PROBE, "--levels", "2..6", "--format", "json"]).json();
    assert_eq!(coarse["curves"][0]["rows"].as_array().unwrap().len(), 5);
    assert!(
        miss(number(&coarse["curves"][0]["prediction"]["e_min"]), number(&whole["curves"][0]["floor"]["error"])) < 1.5
    );
    assert_eq!(folder.path().join("errfloor").read_dir().unwrap().count(), 0);
}

#[test]
fn a_failed_level_shows_its_output_and_keeps_the_rows() {
    let folder = tempdir().unwrap();
    let command = format!("test {{level}} -lt 4 || {{ printf 'no \\033[2Jmemory\\n' >&2; exit 3; }}; {MODEL}");
    let output = analyze(folder.path(), &["--run", &command]);
    assert!(output.code == Some(1) && output.stdout.contains("order 3.00"), "{}", output.stdout);
    assert!(output.stderr.contains("exit status 3") && output.stderr.ends_with("  | no memory\n"), "{}", output.stderr);
    let kept = output.stderr.lines().find_map(|line| line.split_once("kept in ")).unwrap().1;
    assert_eq!(json(&format!("analyze {kept}"))["curves"][0]["rows"].as_array().unwrap().len(), 3);

    for (command, cause) in [
        ("yes {level}", "more than 10 MiB"),
        ("true {level}", "printed no values"),
        ("cat; kill -9 $$ # {level}", "signal 9"),
    ] {
        let output = analyze(folder.path(), &["--run", command]);
        assert!(output.code == Some(1) && output.stderr.contains(cause), "{}", output.stderr);
    }
}

#[test]
fn a_tables_text_stays_text_and_is_never_run() {
    let folder = tempdir().unwrap();
    let table = "# --run 'touch ran'\nh;=cmd() <b>error</b> $(touch ran) \\input{x}\u{7}\n0.5;8e-2\n0.25;2e-2\n";
    fs::write(folder.path().join("t.csv"), table).unwrap();
    let output = |format: &str| {
        let stdout = analyze(folder.path(), &["t.csv", "--format", format]).stdout;
        assert!(stdout.contains("cmd"), "{format} does not show the column's name: {stdout}");
        stdout
    };
    assert!(
        output("csv").contains("'=cmd()")
            && output("markdown").contains("\\<b\\>")
            && !output("latex").contains("\\input")
    );
    assert!(roxmltree::Document::parse(&output("svg")).is_ok() && !output("svg").contains("<b>"));
    assert!(!output("table").contains('\u{7}') && !folder.path().join("ran").exists());
}
