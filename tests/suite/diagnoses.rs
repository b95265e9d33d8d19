//! A bad problem is never answered with a confident number, and a good one draws no alarm.
//!
//! The problems on an interval are [`Case`]s, which `parity.rs` poses again on a rectangle.

use std::process::Command;

use serde_json::Value;

use crate::support::{BINARY, Output, json, kinds, problem_files, run, run_on};

/// A problem on an interval, a command, and what that command must find.
#[derive(Clone, Copy)]
pub struct Case {
    /// The text of a problem file.
    pub problem: &'static str,
    /// The command and its flags, without those for the input, the format and the limit on DoFs.
    command: &'static str,
    flags: &'static str,
    pub code: i32,
    /// The kinds of the findings in their order, apart from `limit`.
    pub kinds: &'static [&'static str],
    /// Words that the error must have, if the problem is refused.
    pub cause: Option<&'static str>,
}

/// Every case of this file.
pub fn all_cases() -> Vec<Case> {
    let groups: [&[Case]; 9] = [
        &WRONG_EXACT,
        &JUMPS,
        &NOT_UNIQUE,
        &PURE_NEUMANN,
        &BAD_COEFFICIENTS,
        &DEGENERATE_ENDS,
        &ODD_TABLES,
        &[UNDEFINED_ERROR, SINGULAR_MESH],
        &DECEPTIVE.map(|deceptive| deceptive.case),
    ];
    groups.concat()
}

impl Case {
    /// A ladder of standard P2 gives these warnings.
    const fn warned(problem: &'static str, kinds: &'static [&'static str]) -> Self {
        Self { problem, command: "refine --method standard --degree 2", flags: "", code: 0, kinds, cause: None }
    }

    /// `check` alone gives these warnings.
    const fn checked(problem: &'static str, kinds: &'static [&'static str]) -> Self {
        Self::warned(problem, kinds).by("check")
    }

    /// The problem is refused for having no solution or many.
    const fn singular(problem: &'static str, cause: &'static str) -> Self {
        Self { code: 1, cause: Some(cause), ..Self::warned(problem, &["singular"]) }
    }

    /// The problem is refused as bad input.
    const fn bad(problem: &'static str, cause: &'static str) -> Self {
        Self { code: 2, cause: Some(cause), ..Self::warned(problem, &["bad-input"]) }
    }

    const fn by(self, command: &'static str) -> Self {
        Self { command, ..self }
    }

    const fn with(self, flags: &'static str) -> Self {
        Self { flags, ..self }
    }

    /// The arguments that read the problem from standard input, and print JSON.
    pub fn arguments(self, max_dofs: &str) -> String {
        let limit = if self.command == "check" { String::new() } else { format!("--max-dofs {max_dofs}") };
        format!("{} - {limit} --format json {}", self.command, self.flags)
    }

    /// Checks the exit code, the kinds of the findings and the cause, and that standard error tells each finding.
    fn diagnosed(self) -> Value {
        let problem = self.problem;
        let output = run_on(&self.arguments("1e5"), problem);
        let found = output.json();
        assert_eq!(output.code, Some(self.code), "{problem}: {}", output.stderr);
        let unusual: Vec<&str> = kinds(&found).into_iter().filter(|&kind| kind != "limit").collect();
        assert_eq!(unusual, self.kinds, "{problem}: {}", output.stderr);
        if let Some(cause) = self.cause {
            assert!(found["error"].as_str().unwrap().contains(cause), "{problem}: {}", found["error"]);
        }

        let warnings = found["warnings"].as_array().unwrap();
        for (finding, warning) in found["findings"].as_array().unwrap().iter().zip(warnings) {
            let text = finding["text"].as_str().unwrap().trim_end_matches('.').to_lowercase();
            assert_eq!(finding["text"], *warning);
            assert!(output.stderr.to_lowercase().contains(&text), "{}", output.stderr);
        }
        found
    }
}

/// The text of a problem with these fields, and with u = 0 at both ends.
macro_rules! fixed {
    ($fields:literal) => {
        concat!("(", $fields, r#", left: "u = 0", right: "u = 0")"#)
    };
}

const WRONG_EXACT: [Case; 3] = [
    Case::warned(r#"(f: "pi^2 sin(pi x)", exact: "sin(pi x)")"#, &["exact-misses-equation"]),
    Case::warned(r#"(exact: "exp(x)", right: "u = 2.7183")"#, &["exact-misses-end"]),
    Case::warned(r#"(d: -1, f: "-sin(x)", exact: "sin(x)")"#, &["exact-misses-equation"]).by("predict --verify"),
];

#[test]
fn an_exact_solution_that_is_none_gives_one_warning_and_no_floor() {
    let [wrong_sign, ..] = WRONG_EXACT.map(Case::diagnosed);
    assert_eq!(wrong_sign["series"][0]["floor"]["u"]["reached"], false);

    let [.., wrong_d] = WRONG_EXACT;
    assert_eq!(kinds(&run_on(&wrong_d.arguments("1e4"), wrong_d.problem).json()), ["exact-misses-equation"]);
}

const JUMPS: [Case; 3] = [
    Case::warned(fixed!(r#"d: "if(x < 1/3, 1, 5)", f: 1"#), &["rough-data"]),
    Case::warned(fixed!(r#"d: "if(sin(999x) > 0, 1, 5)", f: 1"#), &["rough-data", "unresolved"])
        .with("--method mixed --levels 1"),
    Case::warned(
        fixed!(r#"d: "if(sin(1e6 x) > 0, 1, 5)", f: 1"#),
        &["rough-data", "method-left-out", "error-unknown", "unresolved"],
    )
    .with("--method mixed --levels 1"),
];

#[test]
fn a_jump_between_vertices_gives_one_warning() {
    for case in JUMPS {
        case.diagnosed();
    }
    let [one_jump, ..] = JUMPS;
    assert_eq!(kinds(&run_on("predict - --format json", one_jump.problem).json()), ["rough-data"]);
}

const NOT_UNIQUE: [Case; 10] = [
    Case::singular(fixed!(r#"r: "pi^2", f: 1"#), "singular or resonant"),
    Case::singular(fixed!(r#"r: "(200 pi)^2", f: 0"#), "singular or resonant"),
    Case::singular(include_str!("../data/problems/cash-17-turning.ron"), "singular or resonant").with("--set eps=0.01"),
    Case::singular(r#"(f: 1, left: "u' + u = 0", right: "u = 0")"#, "singular or resonant"),
    Case::warned(fixed!("r: 9.869604401089358, f: 1"), &["ill-conditioned"]).with("--levels 1..3"),
    Case::singular(r#"(f: 1, left: "u' = 0", right: "u' = 0")"#, "differ by 1"),
    Case::singular(r#"(b: 1, f: 0, left: "u' = 1", right: "u' = 1")"#, "weighted"),
    // A flow that comes in where u' is given, one that spreads from the middle, and a weak sink.
    Case::checked(r#"(b: -40, f: 1, left: "u' = 0", right: "u = 0")"#, &["ill-conditioned"]),
    Case::checked(fixed!(r#"b: "400 (0.5 - x)", f: 1"#), &["ill-conditioned"]),
    Case::checked(r#"(r: -1e-10, f: 1, left: "u' = 0", right: "u' = 0")"#, &["ill-conditioned"]),
];

#[test]
fn problems_without_a_unique_solution() {
    for case in NOT_UNIQUE {
        case.diagnosed();
    }
}

const PURE_NEUMANN: [Case; 2] = [
    Case::warned(r#"(exact: "x^2 + 7", left: "u'", right: "u'")"#, &["zero-mean", "in-element-space"]),
    Case::warned(r#"(b: 3, f: "2 + 6x", left: "u' = 0", right: "u' = 2")"#, &["zero-mean", "in-element-space"]),
];

#[test]
fn pure_neumann_gives_the_solution_of_zero_mean() {
    for case in PURE_NEUMANN {
        let problem = case.problem;
        assert!(case.diagnosed()["series"][0]["rows"][0]["u"]["error"].as_f64().unwrap() < 1e-13);
        for method in ["standard", "mixed"] {
            let solved = run_on(&format!("solve - --cells 3 --at 0 --method {method} --format json"), problem).json();
            assert!((solved["points"][0]["u"][0].as_f64().unwrap() + 1.0 / 3.0).abs() < 1e-13, "{problem} {method}");
        }
    }
}

const BAD_COEFFICIENTS: [Case; 8] = [
    Case::bad(fixed!("d: 0, f: 1"), "d is zero throughout"),
    Case::bad(fixed!(r#"d: "max(0, x - 0.5)", f: 1"#), "d is zero on a stretch"),
    Case::warned(fixed!(r#"d: "x - 0.3", f: 1"#), &["d-changes-sign"]),
    Case::warned(fixed!("d: x, f: 1"), &["degenerate-end"]),
    Case::bad(fixed!(r#"f: "sqrt(x - 0.5)""#), "f is not finite at x = 0.25"),
    Case::bad(fixed!(r#"f: "1/(x - 0.3)""#), "f is not finite at x = 0.3,"),
    Case::warned(fixed!(r#"f: "ln(x)""#), &["unbounded-data"]),
    Case::checked(fixed!(r#"f: "1e45 (1 - tanh(50 + x))""#), &["lost-digits"]),
];

#[test]
fn bad_coefficients() {
    for case in BAD_COEFFICIENTS {
        case.diagnosed();
    }
}

const DEGENERATE_ENDS: [Case; 2] = [
    Case::checked(r#"(d: x, f: 1, left: "u' = 5", right: "u = 0")"#, &["degenerate-end"]),
    Case::checked(r#"(d: x, f: 1, left: "2u' = 2", right: "u = 0")"#, &[]),
];

#[test]
fn a_condition_at_a_degenerate_end_is_checked_against_the_equation() {
    let [contradicted, natural] = DEGENERATE_ENDS;
    contradicted.diagnosed();
    assert_eq!(run_on("check - --format json", natural.problem).stderr, "");
}

/// A problem on which a coarse mesh looks accurate, with the true value of u at one point.
#[derive(Clone, Copy)]
struct Deceptive {
    case: Case,
    /// The flags of `solve` that give the point and the tolerance.
    flags: &'static str,
    u: f64,
    allowed_error: f64,
}

/// Resistances in series.
const THIN_INSULATOR: Case =
    Case::checked(r#"(d: "if(0.41 < x < 0.42, 1e-3, 1)", left: "u = 0", right: "u = 1")"#, &["rough-data"]);

const DECEPTIVE: [Deceptive; 5] = [
    // Nearly a unit point load at 0.37, under which u is -0.37 * 0.63, less the rounding of the peak.
    Deceptive {
        case: Case::checked(fixed!(r#"f: "exp(-((x - 0.37)/1e-3)^2)/(1e-3 sqrt(pi))""#), &[]),
        flags: "--at 0.37 --tolerance 1e-6",
        u: -0.232_818,
        allowed_error: 1e-4,
    },
    Deceptive { case: THIN_INSULATOR, flags: "--at 0.3 --tolerance 1e-3", u: 0.3 / 10.99, allowed_error: 2e-3 },
    Deceptive {
        case: Case::checked(fixed!(r#"d: "if(x < 0.3, 1, 1e6)", f: 1"#), &["rough-data"]),
        flags: "--at 0.15 --tolerance 1e-5",
        u: -0.011_25,
        allowed_error: 5e-5,
    },
    Deceptive {
        case: Case::checked(r#"(interval: (-1, 1), exact: "sin(x)/x")"#, &[]),
        flags: "--at 0",
        u: 1.0,
        allowed_error: 1e-9,
    },
    // The value is (21 - e^20) / 400.
    Deceptive {
        case: Case::checked(r#"(b: -20, f: 1, left: "u' = 0", right: "u = 0")"#, &[]),
        flags: "--at 0",
        u: -1_212_912.936_024_5,
        allowed_error: 10.0,
    },
];

#[test]
fn no_mesh_is_advised_that_only_looks_accurate() {
    for Deceptive { case, flags, u, allowed_error } in DECEPTIVE {
        case.diagnosed();
        let found = run_on(&format!("solve - --variable u --format json {flags}"), case.problem).json();
        assert!((found["points"][0]["u"][0].as_f64().unwrap() - u).abs() < allowed_error, "{}: {found}", case.problem);
    }
}

#[test]
fn meshes_that_misplace_a_jump_alike_are_not_taken_for_exact() {
    let found = run_on("predict - --degree 2 --variable u --format json", THIN_INSULATOR.problem).json();
    for prediction in found["predictions"].as_array().unwrap() {
        assert_eq!(prediction["status"], "reduced-order", "{prediction}");
        assert!(prediction["beta_t"].as_f64().unwrap() <= 1.0, "{prediction}");
    }
}

const ODD_TABLES: [Case; 3] = [
    Case::warned(r#"(exact: "x^1.7")"#, &["reduced-order"]),
    Case::warned(r#"(exact: "x^2")"#, &["in-element-space"]),
    Case::warned(r#"(d: 1e-8, r: -1, f: 0, left: "u = 1", right: "u = 0")"#, &["unresolved"]).with("--levels 1..8"),
];

const UNDEFINED_ERROR: Case =
    Case::warned("(exact: x)", &["undefined-error", "in-element-space"]).with("--errors relative");

#[test]
fn odd_tables() {
    for case in ODD_TABLES {
        case.diagnosed();
    }
    assert!(UNDEFINED_ERROR.diagnosed()["series"][0]["rows"][0]["uxx"].is_null());
}

/// On two cells of P1, the only pivot is -4 + r/3.
const SINGULAR_MESH: Case =
    Case::warned(fixed!("r: 12, f: 1"), &["level-skipped"]).by("refine --method standard --degree 1 --levels 1..9");

#[test]
fn one_singular_mesh_does_not_end_a_study() {
    let found = SINGULAR_MESH.diagnosed();
    assert_eq!(kinds(&found), ["level-skipped"]);
    let last = found["series"][0]["rows"].as_array().unwrap().last().unwrap();
    assert!(last["level"] == 9 && last["u"]["phase"] == "truncation", "{last}");
}

#[test]
fn no_preset_or_public_problem_draws_a_false_alarm() {
    let presets = json("presets");
    let presets = presets["presets"].as_array().unwrap().iter().map(|preset| preset["name"].as_str().unwrap().into());
    for problem in presets.chain(problem_files()) {
        let mut command = Command::new(BINARY);
        command.arg("predict").arg(&problem).args(["--verify", "--max-dofs", "1e5", "--format", "json"]);
        let found = Output::of(&mut command, "").json();
        let expected: &[&str] = match found["problem"].as_str().unwrap() {
            "pure-neumann" => &["zero-mean"],
            "torsion" => &["corner-singularity", "few-meshes"],
            "bratu" | "emden" => &["nonlinear"],
            "troesch" => &["nonlinear", "level-skipped"],
            "singular-solution" => &["reduced-order"],
            "case5" | "linear-solution" | "robin-both-ends" | "two-materials" => &["in-element-space"],
            _ => &[],
        };
        assert!(kinds(&found).iter().all(|kind| *kind == "limit" || expected.contains(kind)), "{}", found["findings"]);
    }
}

#[test]
fn a_mesh_too_large_is_declined_and_the_rows_stay() {
    let output = run("refine poisson --method mixed --degree 1 --max-memory 1M --format json");
    assert!(output.code == Some(0) && kinds(&output.json()) == ["limit"], "{}", output.stderr);
    let series = &output.json()["series"][0];
    assert!(series["rows"].as_array().unwrap().len() > 8);
    assert_eq!(series["floor"]["u"]["reached"], false);

    let script = "ulimit -v 2097152; exec \"$0\" refine poisson --method mixed --degree 1 --levels 30 --max-dofs 1e12";
    let output = Output::of(Command::new("sh").args(["-c", script, BINARY]), "");
    assert!(output.code == Some(1) && output.stderr.contains("MiB may be used"), "{}", output.stderr);
}
