//! A rectangle is diagnosed as an interval is.
//!
//! Each case of `diagnoses.rs` is extruded to a strip without flux through its bottom and top. Its solution then does
//! not depend on y, so the same command must find the same kinds of finding. Every exception is listed with its reason.

use serde_json::Value;

use crate::diagnoses::{Case, all_cases};
use crate::support::{kinds, run_on};

/// The strip is thin, so that it has no waves across it, and no resonance that the interval lacks.
const HEIGHT: f64 = 1.0 / 64.0;
/// The ladders are short, so that the test is quick.
const MAX_DOFS: &str = "5e3";
/// These kinds only tell that a ladder reached that limit.
const KINDS_OF_THE_LIMIT: [&str; 2] = ["limit", "few-meshes"];

/// A case that a rectangle answers otherwise.
struct Exception {
    /// A part of the problem's text that no other case has.
    problem: &'static str,
    code: i32,
    kinds: &'static [&'static str],
    reason: &'static str,
}

/// The limits of 2D that these reasons name are listed in `docs/plane.md`.
const EXCEPTIONS: [Exception; 3] = [
    Exception {
        problem: "sin(1e6 x)",
        code: 0,
        kinds: &["rough-data", "error-unknown", "unresolved"],
        reason: "In 2D the unknown of the mixed method is the flux, which is continuous. So that method need not know \
                 where d jumps, and is not left out.",
    },
    Exception {
        problem: "r: 9.869604401089358",
        code: 1,
        kinds: &["singular"],
        reason: "2D has no double-double solver, and double precision cannot tell this r from pi^2.",
    },
    Exception {
        problem: "x^1.7",
        code: 0,
        kinds: &["unbounded-data"],
        reason: "2D has no adapted mesh, so it names the pole of the derived f. That warning tells the reduced \
                 order too.",
    },
];

/// The problem on the strip: its interval becomes the range of x, b points along x, and u' becomes `u_x`.
fn extruded(problem: &str) -> String {
    let (_, fields) = problem.split_once('(').unwrap();
    let mut fields = fields.replace("u'", "u_x");
    let interval = take_field(&mut fields, "interval: ", "),").map_or("(0, 1)".into(), |start| start + ")");
    let b = take_field(&mut fields, "b: ", ",").unwrap_or("0".into());
    format!(r#"(rectangle: ({interval}, (0, {HEIGHT})), b: [{b}, 0], bottom: "flux = 0", top: "flux = 0", {fields}"#)
}

/// Cuts a field out of a text, and returns what stood between its `name` and its `end`.
fn take_field(text: &mut String, name: &str, end: &str) -> Option<String> {
    let (before, rest) = text.split_once(name)?;
    let (value, after) = rest.split_once(end)?;
    let value = value.to_owned();
    *text = format!("{before}{after}");
    Some(value)
}

fn unusual_kinds(found: &Value) -> Vec<&str> {
    kinds(found).into_iter().filter(|kind| !KINDS_OF_THE_LIMIT.contains(kind)).collect()
}

fn exception_for(case: Case) -> Option<&'static Exception> {
    EXCEPTIONS.iter().find(|exception| case.problem.contains(exception.problem))
}

#[test]
fn each_case_of_an_interval_is_diagnosed_alike_on_a_rectangle() {
    for case in all_cases() {
        let problem = extruded(case.problem);
        let output = run_on(&case.arguments(MAX_DOFS), &problem);
        let found = output.json();
        let (code, expected) = match exception_for(case) {
            Some(exception) => (exception.code, exception.kinds),
            None => (case.code, case.kinds),
        };
        assert_eq!(unusual_kinds(&found), expected, "{problem}: {}", output.stderr);
        assert_eq!(output.code, Some(code), "{problem}: {}", output.stderr);

        // A mistake in extruding would be bad input too, so the cause must be the interval's, apart from its place.
        if let Some(cause) = case.cause {
            let words = cause.split(|letter: char| letter.is_ascii_digit()).next().unwrap().trim_end_matches("x = ");
            assert!(found["error"].as_str().unwrap().contains(words), "{problem}: {}", found["error"]);
        }
    }
}

#[test]
fn each_exception_belongs_to_one_case_and_differs_from_it() {
    for exception in &EXCEPTIONS {
        let mut cases = all_cases();
        cases.retain(|case| case.problem.contains(exception.problem));
        assert!(cases.len() == 1 && cases[0].kinds != exception.kinds, "{}", exception.reason);
    }
}

#[test]
fn a_rectangle_whose_data_lose_their_digits_claims_no_error() {
    let found = run_on("solve - --format json", "-laplace(u) = 1e45 (1 - tanh(50 + y)); u = 0").json();
    assert!(kinds(&found).contains(&"lost-digits") && found["error"]["u"].is_null(), "{found}");
}

#[test]
fn an_inflow_without_a_value_is_named_in_both_dimensions() {
    let cases = [
        ("u'' + 40 u' = 1; u(0) = 0; u'(1) = 0", "The flow comes in at the right end"),
        ("laplace(u) + 1e5 u_y = 1; u(x, 0) = 0; flux = 0", "The flow comes in on the top side"),
    ];
    for (problem, words) in cases {
        let output = run_on("check -", problem);
        assert!(output.stderr.contains(words), "{problem}: {}", output.stderr);
    }
}

#[test]
fn sound_problems_on_a_rectangle_draw_no_alarm() {
    let problems = [
        "-laplace(u) = 2 pi^2 sin(pi x) sin(pi y); u = 0",
        "laplace(u) = 0; exact = exp(x) cos(y)",
        "laplace(u) + 100 u = 1; u = 0",
        "-u_xx - 1e-6 u_yy = 1; u = 0",
        // Terms of b that cancel.
        "(1 + x^2) u_xx + 2x u_x + (1 + x^2) u_yy = 1; u = 0",
        // The axis of a cylinder, written in three ways.
        "div(x grad u) = -x; u_x(0, y) = 0; u = 0",
        "div(x grad u) = 1; flux = 0 on the left; u = 0",
        "u_xx + u_x/x + u_yy = -1; u_x(0, y) = 0; u = 0",
        // No side gives u, with a high contrast and on a thin plate.
        "-div((1 + 1e9 (x < 0.5)) grad u) = 1; u_n + 2u = 0",
        "-laplace(u) = 1; u_n + u = 0; 0 < y < 1e-4",
        // A channel with a free outflow, an inlet of Danckwerts, and a heated cavity.
        "-0.01 laplace(u) + 4y (1 - y) u_x = 0; u(0, y) = 0; u_x(1, y) = 0; u = x^2",
        "-0.001 laplace(u) + u_x = 0; u - 0.001 u_x = 1 on the left; u = 0 on the right; flux = 0",
        "-0.001 laplace(u) + sin(pi x) cos(pi y) u_x - cos(pi x) sin(pi y) u_y = 0; u(0, y) = 1; u(1, y) = 0; u_n = 0",
        // The flow comes in where u is not given, but the walls fix u.
        "laplace(u) - 1e6 u_x = 1; u_x(0, y) = 0; u = 0",
    ];
    for problem in problems {
        let output = run_on("check - --format json", problem);
        let is_usual = kinds(&output.json()).iter().all(|&kind| kind == "corner-singularity");
        assert!(output.code == Some(0) && is_usual, "{problem}: {}", output.stderr);
    }
}
