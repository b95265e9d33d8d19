//! Problems as people write them get the right numbers.

use std::process::Command;

use errfloor::{Method, Precision, Problem, Series, Variable};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::Value;

use crate::support::{BINARY, Output, items, kinds, study};

fn run(command: &str, problem: &str, flags: &str) -> Output {
    let output = Output::of(Command::new(BINARY).args([command, problem]).args(flags.split_whitespace()), "");
    assert_eq!(output.code, Some(0), "{problem}: {}", output.stderr);
    output
}

#[track_caller]
fn assert_solves(problem: &str, flags: &str, at: &[f64], expected: &[f64], tolerance: f64) {
    let at: Vec<String> = at.iter().map(f64::to_string).collect();
    let output = run("solve", problem, &format!("{flags} --at {} --format json", at.join(","))).json();
    assert!(kinds(&output).iter().all(|&kind| kind == "in-element-space"), "{problem} {flags}: {}", output["warnings"]);
    let points = items(&output["points"]);
    assert_eq!(points.len(), expected.len(), "{problem} {flags}");
    for (point, expected) in points.iter().zip(expected) {
        let u = point["u"][0].as_f64().unwrap();
        assert!((u - expected).abs() <= tolerance * expected.abs().max(1.0), "{problem} {flags}: {u}, not {expected}");
    }
}

#[test]
fn typed_problems_give_their_closed_forms() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/equations.json")).unwrap();
    assert_eq!(cases.len(), 11);
    let ways = [
        ("", 1e-8),
        ("--method standard --tolerance 1e-9 --variable u", 1e-8),
        ("--method mixed --degree 8 --cells 16", 1e-8),
        ("--method standard --degree 10 --cells 16 --precision double-double", 1e-13),
        ("--method mixed --degree 6 --cells 8 --precision single", 1e-3),
    ];
    for (case, (flags, tolerance)) in cases.iter().flat_map(|case| ways.map(|way| (case, way))) {
        let [at, u] = ["at", "u"].map(|field| serde_json::from_value::<Vec<f64>>(case[field].clone()).unwrap());
        assert_solves(case["problem"].as_str().unwrap(), flags, &at, &u, tolerance);
    }
}

#[test]
fn radial_operators_and_interfaces_give_their_closed_forms() {
    let e = std::f64::consts::E;
    let bessel_j0 = [0.938_469_807_240_813, 0.765_197_686_557_966_6];
    let bessel_j1 = [0.242_268_457_674_873_9, 0.440_050_585_744_933_5];
    let cases = [
        ("1/r d/dr(r dT/dr) = -4; T'(0) = 0; T(1) = 0", 0.75),
        ("r T'' + T' = -4r; T'(0) = 0; T(1) = 0; coordinate = r", 0.75),
        ("y'' + y'/x + y = 0; y'(0) = 0; y(1) = 1", bessel_j0[0] / bessel_j0[1]),
        ("x^2 y'' + x y' + (x^2 - 1) y = 0; y(0) = 0; y(1) = 1", bessel_j1[0] / bessel_j1[1]),
        ("(1/r) d²(r c)/dr² = c; c'(0) = 0; c(1) = 1", 2.0 * 0.5f64.sinh() / 1f64.sinh()),
        ("r^2 c'' + 2r c' = r^2 c; c'(0) = 0; c(1) = 1; coordinate = r", 2.0 * 0.5f64.sinh() / 1f64.sinh()),
        ("u''/(1 + x) - u'/(1 + x)^2 = 0; u(0) = 1; u(1) = 4", 2.25),
        // A spring: the slopes 2u and 2(1 - u) differ by 4u.
        ("u'' = 4 u delta(x - 1/2); u(0) = 0; u(1) = 1", 0.25),
        // The whole flux is constant: u = 1 + qx, and then (u' - 2u) = q with u(1) = 0.
        ("(u' - if(x < 1/2, 0, 2) u)' = 0; u(0) = 1; u(1) = 0", 0.5 * (e - 1.0) / (e - 0.5)),
        // A bar of two materials between walls, of which the right one is heated.
        ("(E (u' - s))' = 0; u(0) = u(1) = 0; E = x < 0.5 ? 1 : 3; s = heaviside(x - 0.5)", -0.375),
    ];
    for (problem, u) in cases {
        for method in ["standard", "mixed"] {
            assert_solves(problem, &format!("--method {method} --degree 9 --cells 8"), &[0.5], &[u], 1e-10);
        }
    }
}

#[test]
fn a_problem_is_shown_as_it_was_written() {
    let line = "-(1/r) d/dr(k r dT/dr) = 1000; T'(0) = 0; T(2) = 20; k = 1 + r";
    let statement = "-(1/r) d/dr(k r dT/dr) = 1000; T'(0) = 0; T(2) = 20";
    for (command, flags) in [("check", ""), ("solve", "--cells 4"), ("refine", "--levels 2"), ("predict", "--degree 5")]
    {
        assert!(run(command, line, flags).stdout.starts_with(statement), "{command}");
    }
    assert!(run("solve", line, "--cells 4 --format svg").stdout.contains("d/dr(k r dT/dr) = 1000"));
    assert!(run("solve", line, "--cells 4").stdout.contains(" T_rr "));
    assert!(run("solve", line, "--cells 4 --format csv").stdout.starts_with("x,u,ux,uxx,"));
    let check = run("check", line, "--set k=2 --format json").json();
    let fields = ["unknown", "coordinate", "d", "b", "f", "left"].map(|field| check[field].as_str().unwrap());
    assert_eq!(fields, ["T", "r", "k*r", "0", "-1000*r", "u' = 0"]);
    assert!(
        run("check", "poisson", "").stdout.starts_with("u'' = exp(-(x - 1/2)^2) * (4x^2 - 4x - 1); u(0) = exp(-1/4)")
    );
}

#[test]
fn a_wrong_exact_is_explained_in_the_terms_that_were_written() {
    let warning = |right_side: &str| run("check", &format!("-T'' = {right_side}; exact = sin(x)"), "").stderr;
    assert!(warning("-sin(x)").contains("the other sign of the source") && warning("1").contains("write `= f`"));
}

#[test]
fn a_line_comes_by_any_way_and_flags_are_still_checked() {
    let line = "-u'' + u = x; u(0) = 0; u(1) = 0";
    let direct = run("check", line, "--format json").json();
    let piped = crate::support::run_on("check - --format json", line).json();
    let flag_first = Output::of(Command::new(BINARY).args(["check", "--format", "json", line]), "").json();
    assert!(direct["d"] == "-1" && piped["d"] == "-1" && flag_first == direct);
    let mistyped = Output::of(Command::new(BINARY).args(["solve", "--tolerence=1e-3", line]), "");
    assert!(mistyped.code == Some(2) && mistyped.stderr.contains("--tolerance"), "{}", mistyped.stderr);
}

/// A formula and its derivative, which lie between 1 and 5 on (1, 2).
fn coefficient() -> impl Strategy<Value = (String, String)> {
    (1..10u8, 0..4u8).prop_map(|(n, shape)| match shape {
        0 => (format!("1.{n}"), "0".into()),
        1 => (format!("(1 + 0.{n} x)"), format!("0.{n}")),
        2 => (format!("exp(0.{n}*x/2)"), format!("(0.{n}/2*exp(0.{n}*x/2))")),
        _ => (format!("(3 + sin({n}x))"), format!("({n} cos({n}x))")),
    })
}

#[test]
fn every_arrangement_agrees_with_the_coefficients() {
    let config = Config { cases: 40, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let ends = prop::sample::select(vec![["u(1) = 1", "u(2) = 0"], ["u'(1) = 2", "u(2) + 3u'(2) = 1"]]);
    let cases = (prop::array::uniform5(coefficient()), ends, any::<[bool; 3]>());
    let property = |([(d, dx), (b, bx), (r, _), (f, _), (w, _)], [left, right], [is_mixed, is_complex, has_load]): (
        [(String, String); 5],
        [&str; 2],
        [bool; 3],
    )| {
        let r = if is_complex { format!("((1 + i)*{r})") } else { r };
        let f = if has_load { format!("({f} + 2 delta(x - 1.25))") } else { f };
        let series = Series::new(if is_mixed { Method::Mixed } else { Method::Standard }, 10);
        let solve = |text: &str| {
            let problem: Problem = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
            let profile =
                study(&problem, |options| options.precision = Precision::Double).solve(series, 12, &[1.1, 1.6]);
            let points: [errfloor::Point; 2] = profile.unwrap().points.try_into().unwrap();
            points.map(|point| point.value(Variable::U).unwrap())
        };
        let fields = format!("d: \"{d}\", b: \"{b}\", r: \"-{r}\", f: \"{f}\", left: \"{left}\", right: \"{right}\"");
        let expected = solve(&format!("(interval: (1, 2), {fields})"));
        let arrangements = [
            format!("({d} u')' + {b} u' - {r} u = {f}"),
            format!("{r} u + {f} = {d} u'' + ({dx} + {b}) u'"),
            format!("-d/dx({d} du/dx + {b} u) + ({bx} + {r}) u + {f} = 0"),
            format!("{w}*(({d} u_x)_x - {f}) = {w}*({r}*u - u_x*{b})"),
            format!("d^2u/dx^2 = ({f} + {r} u - ({b} + {dx}) du/dx)/{d}"),
            format!("({d} u)'' + (({b} - {dx}) u)' = (d/dx({b}) + {r}) u + {f}"),
            format!("(({d} - 1/2) u')'/{w} + u''/(2*{w}) = ({f} - {b} u' + {r} u)/{w}"),
        ];
        for (n, equation) in arrangements.iter().enumerate() {
            let line = format!("{equation}; {right}; {left}").replace('u', ["u", "T", "y"][n % 3]);
            let agrees = solve(&line).iter().zip(&expected).all(|(u, expected)| (u - expected).norm() < 1e-9);
            prop_assert!(agrees, "{line}");
        }
        Ok(())
    };
    runner.run(&cases, property).unwrap();
}
