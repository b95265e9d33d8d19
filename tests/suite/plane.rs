//! Problems on a rectangle: errors from elsewhere, floors, true errors without `exact`, diagnoses and refusals.

use std::f64::consts::PI;
use std::process::Command;

use errfloor::{Errors, Method, Precision, Problem, Series, Solver, Split, Variable};
use serde_json::Value;

use crate::support::terminal::Terminal;
use crate::support::{BINARY, Output, in_project, items, json, kinds, miss, preset, run, run_on, study};

fn problem(name: &str) -> Problem {
    Problem::open(in_project(&format!("tests/data/plane/{name}.ron"))).unwrap()
}

fn standard(degree: usize) -> Series {
    Series::new(Method::Standard, degree)
}

fn answer(command: &str, problem: &str) -> (Option<i32>, Value) {
    let output = run_on(&format!("{command} - --format json"), problem);
    (output.code, output.json())
}

#[test]
fn errors_match_a_separate_implementation() {
    let rows: Vec<Vec<&str>> =
        include_str!("../data/plane.csv").lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 266);
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let study = study(&problem(rows[0][0]), |o| o.split = Split::Never);
        for row in rows {
            let [_, method, degree, level, dofs, variable, expected] = row[..] else { panic!() };
            let method = if method == "mixed" { Method::Mixed } else { Method::Standard };
            let series = Series::new(method, degree.parse().unwrap());
            let level = level.parse().unwrap();
            let solved = study.refine(series, Some(level..=level)).unwrap().rows.remove(0);
            let variable = [Variable::U, Variable::Ux, Variable::Uxx].into_iter().find(|v| v.to_string() == variable);
            let error = solved.entry(variable.unwrap()).unwrap().error;
            assert!(miss(error, expected.parse().unwrap()) < 1.001, "{row:?}: {error}");
            assert_eq!(solved.dofs.to_string(), dofs, "{row:?}");
        }
    }
}

#[test]
fn floors_are_predicted_from_coarse_meshes() {
    let mut misses = Vec::new();
    for (name, degree) in [("bump-in-x", 4), ("bump-in-x", 5), ("diffusion-2d", 6), ("sines", 7), ("tensor", 5)] {
        let study = study(&problem(name), |o| {
            o.variables = vec![Variable::U];
            o.max_dofs = 900_000;
        });
        let predicted = study.predict(standard(degree)).unwrap().remove(0);
        let floor = study.refine(standard(degree), None).unwrap().floor(Variable::U).unwrap();
        assert!(predicted.largest_dofs < floor.dofs, "{name}");
        misses.push(miss(predicted.e_min.unwrap(), floor.error));
    }
    misses.sort_by(f64::total_cmp);
    assert!(misses[2] < 1.5 && misses[4] < 3.0, "{misses:?}");
}

#[test]
fn lius_floors_are_met() {
    let found = json("paper plane");
    let experiment = &found["experiments"][0];
    for figure in items(&experiment["figures"]) {
        assert!(figure["ratio"].as_f64().unwrap() < 10.0, "{figure}");
    }
    assert!(items(&experiment["findings"]).iter().all(|finding| finding["holds"] == true));
}

#[test]
fn the_compensated_solver_gets_u_to_its_last_digit() {
    for name in ["diffusion-2d", "plane-wave", "nist-layer"] {
        let error = |solver| {
            let study = study(&problem(name), |o| {
                o.solver = solver;
                o.errors = Errors::Relative;
            });
            study.solve(standard(12), 24, &[]).unwrap().error(Variable::U).unwrap()
        };
        assert!(error(Solver::Compensated) < 2e-16 && error(Solver::Direct) > 2e-15, "{name}");
    }
}

#[test]
fn single_precision_has_its_own_floor_and_the_same_truncation() {
    let ladder = |precision| {
        let study = preset("diffusion-2d", |o| {
            o.precision = precision;
            o.split = Split::Always;
        });
        let rows = study.refine(standard(3), Some(2..=5)).unwrap().rows;
        assert_eq!(rows.len(), 4);
        rows
    };
    for (single, double) in ladder(Precision::Single).iter().zip(ladder(Precision::Double)) {
        let [single, double] = [single, &double].map(|row| row.entry(Variable::U).unwrap());
        assert!(miss(single.truncation.unwrap(), double.truncation.unwrap()) < 1.0001);
        assert!((1e7..1e11).contains(&(single.round_off.unwrap() / double.round_off.unwrap())));
    }
}

#[test]
fn stated_errors_are_those_against_a_withheld_solution() {
    let cases = [
        ("-laplace(u) = 2 pi^2 sin(pi x) sin(pi y); u = 0", "sin(pi x) sin(pi y)"),
        ("1e-3 laplace(u) - u_x = 0; u = 1 on the right; u = exp(-1000) on the left; u_n = 0", "exp(1000 (x - 1))"),
        ("laplace(u) + 25 u = 0; u = exp(i (3x + 4y))", "exp(i (3x + 4y))"),
        ("laplace(u) = (4 s/w - 4) exp(-s/w)/w; s = (x - 0.3)^2 + (y - 0.6)^2; w = 1e-4; u = 0", "exp(-s/w)"),
    ];
    for (text, exact) in cases {
        let error = |text: &str| {
            let study = study(&text.parse().unwrap(), |o| o.variables = vec![Variable::U]);
            study.solve(standard(3), 12, &[]).unwrap().error(Variable::U).unwrap()
        };
        let stated = error(text);
        let truth = error(&format!("{text}; exact = {exact}"));
        assert!(miss(stated, truth) < 1.1, "{text}: {stated:e}, not {truth:e}");
    }
}

#[test]
fn errors_are_told_whatever_the_size_of_the_solution() {
    let error = |problem: &str| {
        answer("solve --method standard --degree 4 --cells 4 --variable u", problem).1["error"]["u"].as_f64()
    };
    // This mesh misses the source, and its solution is 1e-277.
    let missed = error("-laplace(u) = exp(-((x - 0.37)^2 + (y - 0.41)^2)/1e-6)/(1e-6 pi); u(0, y) = 0; u_n = 0");
    assert!(missed.is_some_and(|error| (0.2..0.5).contains(&error)), "{missed:?}");
    let [plain, tiny] =
        ["1", "1e-200"].map(|size| error(&format!("laplace(u) = f; exact = {size} sin(3x + y)")).unwrap());
    assert!(miss(tiny, 1e-200 * plain) < 1.001);
}

#[test]
fn the_hessian_is_given_by_its_components() {
    let problem = "laplace(u) = 8; u = x^2 + 5 x y + 3 y^2";
    let flags = "solve --method standard --degree 2 --cells 2 --at 0.3,0.6";
    let point = &answer(flags, problem).1["points"][0];
    for (key, expected) in [("uxx", 2.0), ("uxy", 5.0), ("uyy", 6.0)] {
        assert!((point[key][0].as_f64().unwrap() - expected).abs() < 1e-12, "{point}");
    }
    assert!(
        run_on(&format!("{flags} --variable uxx --format csv -"), problem).stdout.contains("x,y,uxx,uxy,uyy,uxx_error")
    );
}

#[test]
fn solve_gives_points_with_their_errors() {
    let found = json("solve torsion --at 0.5,0.5 --at 1/4,0.5 --tolerance 1e-7 --variable u");
    // Timoshenko and Goodier's series, on the line y = 1/2.
    let series = |x: f64| {
        let term = |n: f64| (n * PI * x).sin() / (n * PI / 2.0).cosh() / n.powi(3);
        x * (1.0 - x) - 8.0 / PI.powi(3) * (0..20).map(|k| term(f64::from(2 * k + 1))).sum::<f64>()
    };
    assert_eq!(found["dimension"], 2);
    assert_eq!(items(&found["points"]).len(), 2);
    for point in items(&found["points"]) {
        let off = (point["u"][0].as_f64().unwrap() - series(point["x"].as_f64().unwrap())).abs();
        assert!(point["y"] == 0.5 && point["uy"][0].as_f64().unwrap().abs() < 1e-5, "{point}");
        assert!(off < 1e-7 && off <= 1.1 * point["error"]["u"].as_f64().unwrap() + 1e-16, "{point}: {off:e}");
    }
}

#[test]
fn every_notation_gives_the_same_problem() {
    let sides = "u(0, y) = y; u_x(2, y) = 1; flux + u = x on the bottom; u = 1";
    let value = |text: &str| {
        let problem: Problem = text.parse().unwrap_or_else(|why| panic!("{text}: {why}"));
        let profile = study(&problem, |o| o.variables = vec![Variable::U]).solve_2d(standard(3), 4, &[[0.7, 0.4]]);
        profile.unwrap().points[0].value(Variable::U).unwrap().re
    };
    let expected = value(
        r#"(rectangle: ((0, 2), (0, 1)), d: [[3, 0], [0, 3]], b: [0, "x"], f: "x[0]*x[1]",
            left: "u = y", right: "du/dn = 1", bottom: "flux + u = x", top: "u = 1")"#,
    );
    let operators = [
        "3 laplace(u)",
        "3Δu",
        "3 ∇²u",
        "3 u_xx + 3 u_yy",
        "div(3 grad u)",
        "∇·(3 ∇u)",
        "3 d^2u/dx^2 + (3 u_y)_y",
        "3 diff(u(x, y), x, 2) + (3*u.diff(y)).diff(y)",
    ];
    for operator in operators {
        let found = value(&format!("{operator} + x u_y = x y; {sides}"));
        assert!((found - expected).abs() < 1e-13, "{operator}: {found}, not {expected}");
    }
    assert!((value("laplace(u) = 0; u = x y; 0 < x < 2") - 0.28).abs() < 1e-14);
    assert!((value("laplace((1 + x) u) = 2; u_x(1, y) = 1; u = x") - 0.7).abs() < 1e-14);
    for sides in ["u(0, y) = u(2, y) = 0", "0 = u(2, y) = u(0, y)", "u = 0 at x = 0 and x = 2"] {
        assert!(
            (value(&format!("-laplace(u) = 2; {sides}; u_y(x, 0) = u_y(x, 1) = 0")) - 0.91).abs() < 1e-13,
            "{sides}"
        );
    }
}

#[test]
fn each_cause_is_diagnosed() {
    let square = |fields: &str| {
        format!(
            r#"(rectangle: ((0, 1), (0, 1)), left: "u = 0", right: "u = 0", bottom: "flux = 0", top: "flux = 0", {fields})"#
        )
    };
    let cases = [
        ("laplace(u) = cos(pi x); flux = 0".to_owned(), 0, "zero-mean"),
        ("laplace(u) = 1; flux = 0".into(), 1, "singular"),
        ("laplace(u) + 2 pi^2 u = 1; u = 0".into(), 1, "singular"),
        ("laplace(u) = 1; u = 0; exact = sin(pi x) sin(pi y)".into(), 0, "exact-misses-equation"),
        ("laplace(u) = 0; u = 0; exact = x y".into(), 0, "exact-misses-end"),
        ("laplace(u) = 0; u = 1 on the top; u = 0".into(), 0, "corner-mismatch"),
        ("laplace(u) = 1; u = 0".into(), 0, "corner-singularity"),
        ("-laplace(u) = 0; flux = 1 on the left; u = 0 on the right; flux = 0".into(), 0, "negative-flux"),
        (square(r#"d: "if(x < 0.3, 1, 10)", f: 1"#), 0, "rough-data"),
        (square(r#"f: "x + y < 0.7""#), 0, "rough-data"),
        ("u_xx - u_yy = 0; u = x".into(), 2, "bad-input"),
        ("(u_x - 3u)_x + u_yy = 0; u(0, y) = 1; flux = 0".into(), 2, "bad-input"),
        ("laplace(u) + u^2 = 1; u = 0".into(), 2, "bad-input"),
    ];
    for (text, code, kind) in cases {
        let (found_code, found) = answer("check", &text);
        assert_eq!((found_code, kinds(&found).first()), (Some(code), Some(&kind)), "{text}: {found}");
    }
    for quiet in ["bump-in-x", "diffusion-2d", "plane-wave", "corner-layer"] {
        assert_eq!(kinds(&json(&format!("check {quiet}"))), [""; 0], "{quiet}");
    }
    let (code, curved) = answer("solve --cells 4", &square(r#"d: "if(x + y < 0.7, 1, 10)", f: 1"#));
    assert_eq!(code, Some(0), "{curved}");
    assert!(curved["error"]["u"].is_null(), "{curved}");
    let corner = json("predict torsion --method standard --degree 4 --variable u");
    assert_eq!(corner["predictions"][0]["status"], "reduced-order");
    assert!((corner["predictions"][0]["beta_t"].as_f64().unwrap() - 1.5).abs() < 0.05);
}

#[test]
fn what_does_not_apply_or_fit_is_refused_by_name() {
    let flags = [
        "--mesh adapted",
        "--solver cg",
        "--precision double-double",
        "--dirichlet weak",
        "--scaling auto",
        "--degree 13",
    ];
    for flag in flags {
        let output = run(&format!("refine torsion {flag}"));
        assert!(output.code == Some(2) && output.stderr.contains(&format!("{flag} does not apply in 2D")), "{flag}");
    }
    let output = run("solve torsion --cells 1000 --max-memory 1G");
    assert!(output.code == Some(1) && output.stderr.contains("--max-memory"), "{}", output.stderr);
}

#[test]
fn threads_do_not_change_a_bit() {
    let on = |threads: &str| {
        let arguments = ["solve", "corner-layer", "--degree=3", "--cells=75", "--format=csv", "--threads", threads];
        Output::of(Command::new(BINARY).args(arguments), "").stdout
    };
    assert!(on("1") == on("3") && on("1").lines().count() == 26);
}

#[test]
fn the_solution_is_drawn_as_a_map() {
    let svg = run("solve diffusion-2d --degree 3 --cells 4 --format svg").stdout;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let fills: std::collections::HashSet<_> =
        document.descendants().filter_map(|node| node.attribute("fill")).collect();
    assert!(fills.len() > 20 && svg.contains("error of u"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_dashboard_takes_a_rectangle_maps_it_stops_a_solve_and_saves() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::start(folder.path(), &[], &[BINARY]);
    terminal.sees("Error curves").send("ilaplace(u) = f; exact = exp(x) cos(3y); 0 < x < 2\r");
    terminal.sees("standard Q2").sees("should get u down to").send("gggg").sees("▀").send("G");
    terminal.send("[r").sees("263,169").send("\x1b").sees("stopped");
    terminal.send("s\x15plate\r").sees("Saved plate.ron").send("q");
    assert!(terminal.exit().success());
    let saved = Problem::open(folder.path().join("plate.ron")).unwrap();
    assert_eq!(saved.rectangle(), Some([[0.0, 2.0], [0.0, 1.0]]));
}
