//! Nonlinear problems: closed forms, orders and floors, staying on a branch, and saying so where there is no solution.

use errfloor::{Errors, MeshKind, Method, Precision, Problem, Series, Solver, Status, Study, Variable};
use serde_json::Value;

use crate::support::{Output, items, json, kinds, miss, preset, run_on, study};

const VARIABLES: [Variable; 3] = [Variable::U, Variable::Ux, Variable::Uxx];
const BRATU: &str = "u'' + lambda exp(u) = 0; u(0) = 0; u(1) = 0; lambda = 1";

fn cases() -> Vec<(String, Vec<f64>, Vec<f64>)> {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/nonlinear.json")).unwrap();
    assert_eq!(cases.len(), 7);
    let numbers = |list: &Value| serde_json::from_value(list.clone()).unwrap();
    cases
        .iter()
        .map(|case| (case["problem"].as_str().unwrap().into(), numbers(&case["at"]), numbers(&case["u"])))
        .collect()
}

fn answer(command: &str, problem: &str, flags: &str) -> Output {
    run_on(&format!("{command} - --format json {flags}"), problem)
}

fn typed(text: &str, change: impl FnOnce(&mut errfloor::Options)) -> Study {
    study(&text.parse::<Problem>().unwrap_or_else(|why| panic!("{why}")), change)
}

fn u_at(study: &Study, series: Series, cells: u64, x: f64) -> f64 {
    study.solve(series, cells, &[x]).unwrap().points[0].value(Variable::U).unwrap().re
}

#[test]
fn typed_problems_give_their_closed_forms() {
    let ways = [
        ("", 1e-8),
        ("--method standard --tolerance 1e-9 --variable u", 1e-8),
        ("--method mixed --degree 10 --cells 64 --solver sparse-lu --scaling auto", 1e-8),
        ("--method standard --degree 12 --cells 64 --precision double-double", 1e-13),
        ("--method mixed --degree 6 --cells 32 --precision single", 1e-3),
    ];
    for ((problem, at, expected), (flags, tolerance)) in cases().iter().flat_map(|case| ways.map(|way| (case, way))) {
        let at: Vec<String> = at.iter().map(f64::to_string).collect();
        let found = answer("solve", problem, &format!("{flags} --at {}", at.join(","))).json();
        assert_eq!(kinds(&found).first(), Some(&"nonlinear"), "{problem} {flags}: {found}");
        let points = items(&found["points"]);
        assert_eq!(points.len(), expected.len(), "{problem} {flags}");
        for (point, expected) in points.iter().zip(expected) {
            let u = point["u"][0].as_f64().unwrap();
            assert!((u - expected).abs() <= tolerance * expected.abs().max(1.0), "{problem} {flags}: {u}");
        }
    }
}

#[test]
fn every_arrangement_is_understood() {
    let cases = [
        ("(k(T) T')' = 0; k(T) = 1 + 3T^2; T(0) = 0; k(T(1)) T'(1) = 10", 0.2, 1.0),
        ("q' = 0; q = -k T'; k = 1 + 3T^2; T(0) = 0; T(1) = 2", 0.2, 1.0),
        ("(u + u^3)'' = 0; u(0) = 0; u(1) = 2", 0.2, 1.0),
        ("u u'' = 1 + u'^2; u(0) = 1; u(1) = cosh(1)", 0.5, 0.5f64.cosh()),
        ("u''/(1 + u'^2)^1.5 = 1; u(0) = 0; u(1) = 0", 0.5, 0.75f64.sqrt() - 1.0),
        ("(u'/sqrt(1 + u'^2))' = 1; u(0) = 0; u'(0.5) = 0", 0.5, 0.75f64.sqrt() - 1.0),
        ("(atan(u'))' = 1; u(0) = 0; u'(1) = tan(1)", 0.5, -0.5f64.cos().ln()),
        ("-(abs(u') u')' = 1; u(0) = 0; u(1) = 0", 0.5, 2f64.sqrt() / 6.0),
        ("(u' - u^2/2)' = 0; u(0) = 1; u(1) = 2", 0.5, 4.0 / 3.0),
        ("(1/r^2) d/dr(r^2 dc/dr) = -c^5; c'(0) = 0; c(1) = sqrt(3)/2", 0.0, 1.0),
        ("u'' = 8 delta(x - 0.5) u^2; u(0) = 3; u(1) = 3", 0.5, 1.0),
        ("(if(x < 1, 2u, 1) u')' = 0; u(0) = 1; u(2) = 5", 1.0, 2.0),
        ("u'' = u^3 - 8; u'(0) = 0; u'(1) = 0", 0.3, 2.0),
        ("u'' = 0; u(0)^3 = 8; u(1) u'(1) = 3; guess = 2 + x", 1.0, 3.0),
        ("u'' = V'(u); V(u) = u^4/2; u(0) = 1; u(1) = 1/2", 0.5, 2.0 / 3.0),
        ("u'' = V''(u); V(u) = u^5/10; u(0) = 1; u(1) = 1/2", 0.5, 2.0 / 3.0),
        ("k(T) T'' + k'(T) T'^2 = 0; k(T) = 1 + T; T(0) = 0; T(2) = 1", 1.0, 2.5f64.sqrt() - 1.0),
        ("k T'' + dk/dT T'^2 = 0; k = 1 + T; T(0) = 0; T(2) = 1", 1.0, 2.5f64.sqrt() - 1.0),
        ("k(T) T'' + k(T)' T' = 0; k(T) = 1 + T; T(0) = 0; T(2) = 1", 1.0, 2.5f64.sqrt() - 1.0),
        ("u'' = 0; u(0) = 0; u'(1) = g'(u(1)); g(u) = 3u - u^3/3", 1.0, (13f64.sqrt() - 1.0) / 2.0),
        ("y'' = f(x, y, y'); f(x, y, y') = -2 y y'; y(0) = 0; y(1) = tanh(1)", 0.5, 0.5f64.tanh()),
        ("(mu(u') u')' = 1; mu(u') = 1/sqrt(1 + u'^2); u(0) = 0; u'(0.5) = 0", 0.5, 0.75f64.sqrt() - 1.0),
        // These need more than the first start.
        ("u'' = sinh(u); u'(0) = -10; u(20) = 0", 0.0, 2.0 * 5f64.asinh()),
        ("-T'' = 32; T'(0) = 0; -T'(1) = (T(1) - 20)^1.25", 1.0, 36.0),
        ("u'' + u^2 = f; exact = sin(3x); u(0); u'(1) + u(1)^3", 0.5, 1.5f64.sin()),
    ];
    for (problem, x, expected) in cases {
        let found = answer("solve", problem, &format!("--variable u --tolerance 1e-10 --at {x}")).json();
        let u = found["points"][0]["u"][0].as_f64().unwrap_or_else(|| panic!("{problem}: {found}"));
        assert!((u - expected).abs() < 1e-8 && found["error"]["u"].as_f64().is_some(), "{problem}: {found}");
    }
}

#[test]
fn a_mesh_has_the_galerkin_solution_itself() {
    // On two linear cells, Bratu's problem is 4 u = ∫ ξ exp(u ξ) dξ, by the three-point rule of Gauss.
    let rule = [(0.5 - 0.15f64.sqrt(), 5.0 / 18.0), (0.5, 4.0 / 9.0), (0.5 + 0.15f64.sqrt(), 5.0 / 18.0)];
    let root = (0..60).fold(0.0, |u: f64, _| rule.iter().map(|(xi, w)| w * xi * (u * xi).exp()).sum::<f64>() / 4.0);
    let found = u_at(&preset("bratu", |_| {}), Series::new(Method::Standard, 1), 2, 0.5);
    assert!((found - root).abs() < 1e-16, "{found} and {root}");
}

#[test]
fn orders_are_those_of_theory_and_floors_are_predicted() {
    let mut misses = Vec::new();
    for (problem, ..) in cases().iter().filter(|(problem, ..)| !problem.contains("5.67e-8")) {
        let study = typed(problem, |o| {
            o.degrees = vec![3, 4];
            o.max_dofs = 400_000;
        });
        for series in study.series() {
            let refinement = study.refine(series, None).unwrap();
            for (k, prediction) in study.predict(series).unwrap().into_iter().enumerate() {
                let p = series.degree as f64;
                let order =
                    (if series.method == Method::Standard { [p + 1.0, p, p - 1.0] } else { [p, p + 1.0, p] })[k];
                if prediction.status != Status::RoundOffFirst {
                    assert_eq!(prediction.beta_t(), Some(order), "{problem}: {series} {k}");
                }
                let floor = refinement.floor(VARIABLES[k]).filter(|floor| floor.reached);
                misses.extend(floor.map(|floor| miss(floor.error, prediction.e_min.unwrap())));
            }
        }
    }
    misses.sort_by(f64::total_cmp);
    assert!(misses.len() > 40 && misses[misses.len() / 2] < 1.5, "{misses:?}");
}

#[test]
fn the_floor_is_the_arithmetics_and_no_tolerances() {
    let error = |precision, solver, degree, cells| {
        let study = preset("emden", |o| {
            o.precision = precision;
            o.solver = solver;
            o.errors = Errors::Relative;
        });
        study.solve(Series::new(Method::Standard, degree), cells, &[]).unwrap().error(Variable::U).unwrap()
    };
    assert!(error(Precision::Double, Solver::Direct, 3, 50_000) > 1e-10);
    assert!(error(Precision::Double, Solver::Compensated, 3, 50_000) < 1e-15);
    assert!(error(Precision::DoubleDouble, Solver::Direct, 16, 8) < 1e-27);
}

#[test]
fn an_adapted_mesh_follows_a_layer_that_the_solution_makes() {
    let study = typed("1e-6 u'' = u u'; u(0) = 0; u(1) = -1", |o| o.mesh = MeshKind::Adapted);
    let profile = study.solve(Series::new(Method::Standard, 5), 8, &[2e-6]).unwrap();
    assert!(profile.dofs < 2000 && profile.error(Variable::U).unwrap() < 1e-9);
    assert!((profile.points[0].value(Variable::U).unwrap().re + 1f64.tanh()).abs() < 1e-7);
    let uniform = answer("predict", "1e-7 u'' = u u'; u(0) = 0; u(1) = -1", "--method mixed --degree 3");
    assert!(uniform.stderr.contains("--mesh adapted"), "{}", uniform.stderr);
}

#[test]
fn every_mesh_stays_on_the_branch_or_is_skipped() {
    let upper = typed(&format!("{BRATU}; guess = 4 sin(pi x)"), |_| {});
    assert_eq!(upper.series().len(), 10);
    for series in upper.series() {
        for cells in [2, 3, 4, 8, 100] {
            match upper.solve(series, cells, &[0.5]) {
                Ok(profile) => assert!(profile.points[0].value(Variable::U).unwrap().re > 2.0, "{series} {cells}"),
                Err(why) => assert!(cells < 8 && why.message().contains("branch"), "{series} {cells}: {why}"),
            }
        }
    }
    let ladder =
        answer("refine", "1e-3 u'' = u u'; u(0) = 0; u(1) = -1", "--method standard --degree 2 --variable u").json();
    assert_eq!(kinds(&ladder), ["nonlinear", "level-skipped"]);
    assert_eq!(ladder["series"][0]["floor"]["u"]["reached"], true);
}

#[test]
fn exact_names_the_solution_unless_a_guess_names_another() {
    let upper = "u'' + 72/cosh(3)^2*exp(u) = 0; u(0) = 0; u(1) = 0; exact = -2 ln(cosh(6x - 3)/cosh(3))";
    assert!(u_at(&typed(upper, |_| {}), Series::new(Method::Standard, 4), 16, 0.5) > 4.6);
    assert_eq!(kinds(&answer("check", upper, "").json()), ["nonlinear"]);
    assert_eq!(kinds(&answer("check", &format!("{upper}; guess = 0"), "").json()), ["exact-is-another", "nonlinear"]);
    let wrong = answer("check", &format!("{BRATU}; exact = x (1 - x)/2"), "").json();
    assert_eq!(kinds(&wrong), ["exact-misses-equation", "nonlinear"]);
}

#[test]
fn past_the_fold_there_is_no_number() {
    // Two linear cells do have a solution here.
    for (command, flags) in [("solve", ""), ("solve", "--cells 2 --degree 1"), ("refine", ""), ("predict", "")] {
        let output = answer(command, "u'' + 4 exp(u) = 0; u(0) = 0; u(1) = 0", flags);
        let found = output.json();
        assert!(output.code == Some(1) && found["points"].is_null() && found["series"].is_null(), "{found}");
        // The fold is at 3.5138.
        assert!(output.stderr.contains("87.8% of the way") && output.stderr.contains("`guess`"), "{}", output.stderr);
    }
    assert_eq!(answer("solve", BRATU, "--set lambda=3.5138").code, Some(0));
    assert_eq!(answer("solve", BRATU, "--set lambda=3.5139").code, Some(1));
    // This layer could stand almost anywhere, and Newton's method would seem to converge wherever it starts.
    assert_eq!(answer("solve", "0.02 u'' = u u'; u(-1) = 1; u(1) = -1", "").code, Some(1));
}

#[test]
fn a_sweep_goes_on_from_each_value_to_the_next() {
    let flags = "--method standard --degree 3 --variable u";
    let alpha_t = |step: &Value| step["predictions"][0]["alpha_t"].as_f64().unwrap();
    let swept =
        answer("sweep", &format!("{BRATU}; guess = 4 sin(pi x)"), &format!("lambda=1,0.001,3.6,3 {flags}")).json();
    let steps = swept["steps"].as_array().unwrap();
    // The upper solution steepens as lambda falls, and the lower one would vanish.
    assert!(alpha_t(&steps[1]) > 10.0 * alpha_t(&steps[0]) && alpha_t(&steps[3]) < alpha_t(&steps[0]));
    assert!(kinds(&steps[2]) == ["failed"] && steps[2]["warnings"][0].as_str().unwrap().contains("lambda = 3.51"));
    assert!(steps[3]["warnings"][0].as_str().unwrap().contains("lambda = 0.001"));
    assert_eq!(json(&format!("sweep troesch {flags}"))["steps"].as_array().unwrap().len(), 5);
}

#[test]
fn what_is_ambiguous_or_undefined_is_refused() {
    let cases = [
        ("k T'' + k' T'^2 = 0; k = 1 + T", "`dk/dT` or `dk/dx`"),
        ("(k(T) T')' = 0; k(s) = 1 + s^2", "defined for `s`"),
        ("T'' + TT' = 0", "`T T`"),
        ("T'' = sqrt(1 - a) T^2; a = 2", "not finite"),
        ("T'' = T^(0/0)", "not finite"),
    ];
    for (equation, words) in cases {
        let output = answer("check", &format!("{equation}; T(0) = 1; T(1) = 2"), "");
        assert!(output.code == Some(2) && output.stderr.contains(words), "{equation}: {}", output.stderr);
    }
    assert_eq!(answer("check", "(k(T) T')' = 0; k(T) = 1 + T; T(0) = 0; k(T(0)) T'(2) = 1", "").code, Some(2));
    assert_eq!(answer("check", "T'' = if(x < 0.5, 1, 0/0) T^2; T(0) = 1; T(1) = 2", "").code, Some(1));
}

#[test]
fn what_is_left_out_is_named() {
    for flags in ["--solver cg", "--dirichlet weak --method standard"] {
        let output = answer("refine", BRATU, flags);
        assert!(
            output.code == Some(2) && (output.stderr.contains("Newton") || output.stderr.contains("nonlinear flux"))
        );
    }
    let wall = answer("check", "(if(x < 1, 2u, 1) u')' = 0; u(0) = 1; u(2) = 5", "").json();
    assert!(kinds(&wall) == ["nonlinear", "method-left-out"] && wall["nonlinear"] == true);
    let kinked = answer("check", "u'' = 9 max(u, 0); u(0) = -1; u(1) = 2", "").json();
    assert_eq!(kinds(&kinked), ["nonlinear", "rough-data"]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_dashboard_runs_and_sweeps_one_and_names_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal =
        crate::support::terminal::Terminal::start(folder.path(), &[], &[crate::support::BINARY, "bratu"]);
    terminal.sees("should get u down to").sees("nonlinear").send("r").sees("round-off");
    terminal.send("S").sees("at lambda = 0.1 and").sees("idle").send("\x1b").loses("Enter sweep");
    terminal.send("iu'' + 4 exp(u) = 0; u(0) = 0; u(1) = 0\r").sees("o solution was found");
}
