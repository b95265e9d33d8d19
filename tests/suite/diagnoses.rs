//! A bad problem is never answered with a confident number, and a good one draws no alarm.

use crate::support::{json, problem_files, run, run_on, study};
use errfloor::Problem;

/// Checks that standard error and the JSON both hold each phrase.
#[track_caller]
fn diagnosed(problem: &str, flags: &str, code: i32, phrases: &[&str]) -> serde_json::Value {
    let output =
        run_on(&format!("refine - --method standard --degree 2 --max-dofs 1e5 --format json {flags}"), problem);
    let warnings = output.json()["warnings"].to_string().to_lowercase();
    assert_eq!(output.code, Some(code), "{problem}: {}", output.stderr);
    for phrase in phrases.iter().map(|phrase| phrase.to_lowercase()) {
        assert!(
            output.stderr.to_lowercase().contains(&phrase) && warnings.contains(&phrase),
            "{problem}: no `{phrase}` in {}",
            output.stderr
        );
    }
    output.json()
}

const FIXED: &str = "left: \"u = 0\", right: \"u = 0\"";

#[test]
fn an_exact_solution_that_is_none() {
    let found = diagnosed(
        "(f: \"pi^2 sin(pi x)\", exact: \"sin(pi x)\")",
        "",
        0,
        &["does not satisfy the equation", "off by 20", "-u'' = f", "no floor"],
    );
    assert_eq!(found["series"][0]["floor"]["u"]["reached"], false);
    diagnosed("(r: 1, f: \"2 sin(x)\", exact: \"sin(x)\")", "", 0, &["negate d"]);
    diagnosed("(d: \"1 + x\", f: \"2(1 + x)\", exact: \"x^2\")", "", 0, &["subtract d' from b"]);
    diagnosed("(f: \"-9.87 sin(pi x)\", exact: \"sin(pi x)\")", "", 0, &["rounded", "false floor"]);
    diagnosed("(exact: \"exp(x)\", right: \"u = 2.7183\")", "", 0, &["right end", "off by 1.8e-5", "false floor"]);
    diagnosed("(exact: \"exp(x)\", left: \"u' = -1\")", "", 0, &["left end", "outward"]);
    diagnosed("(d: \"if(x < 0.5, 1, 2)\", breakpoints: [0.5], exact: x)", "", 0, &["flux d u' jumps by 1 at x = 0.5"]);
}

#[test]
fn jumps_and_kinks_between_vertices() {
    diagnosed(
        &format!("(d: \"if(x < 1/3, 1, 5)\", f: 1, {FIXED})"),
        "",
        0,
        &["d jumps at x = 0.333333333", "breakpoint"],
    );
    let many = format!("(d: \"if(sin(999x) > 0, 1, 5)\", f: 1, {FIXED})");
    diagnosed(&many, "--method mixed --levels 1", 0, &["and elsewhere", "mixed method is left out"]);
    diagnosed(&format!("(f: \"abs(x^2 - 0.5)\", {FIXED})"), "", 0, &["f has a kink at x = 0.707106781", "breakpoint"]);
    diagnosed(
        &format!("(r: \"if(0.3 < x < 0.30001, -1, 0)\", f: 1, {FIXED})"),
        "",
        0,
        &["r jumps at x = 0.3 and 0.30001"],
    );
}

#[test]
fn problems_without_a_unique_solution() {
    diagnosed(&format!("(r: \"pi^2\", f: 1, {FIXED})"), "", 1, &["singular or resonant"]);
    diagnosed(&format!("(r: \"(200 pi)^2\", f: 0, {FIXED})"), "", 1, &["singular or resonant"]);
    diagnosed(include_str!("../data/problems/cash-17-turning.ron"), "--set eps=0.01", 1, &["singular or resonant"]);
    diagnosed("(f: 1, left: \"u' + u = 0\", right: \"u = 0\")", "", 1, &["singular or resonant"]);
    diagnosed(&format!("(r: 9.869604401089358, f: 1, {FIXED})"), "", 0, &["close to singular"]);
    diagnosed("(f: 1, left: \"u' = 0\", right: \"u' = 0\")", "", 1, &["no solution", "integral of f", "differ by 1"]);
    diagnosed("(b: 1, f: 0, left: \"u' = 1\", right: \"u' = 1\")", "", 1, &["no solution", "weighted"]);
}

#[test]
fn pure_neumann_gives_the_solution_of_zero_mean() {
    for problem in [
        "(exact: \"x^2 + 7\", left: \"u'\", right: \"u'\")",
        "(b: 3, f: \"2 + 6x\", left: \"u' = 0\", right: \"u' = 2\")",
    ] {
        let found = diagnosed(problem, "", 0, &["zero mean", "up to a constant"]);
        assert!(found["series"][0]["rows"][0]["u"]["error"].as_f64().unwrap() < 1e-13);
        for method in ["standard", "mixed"] {
            let solved = run_on(&format!("solve - --cells 3 --at 0 --method {method} --format json"), problem).json();
            assert!((solved["points"][0]["u"][0].as_f64().unwrap() + 1.0 / 3.0).abs() < 1e-13, "{problem} {method}");
        }
    }
}

#[test]
fn bad_coefficients() {
    diagnosed(&format!("(d: 0, f: 1, {FIXED})"), "", 2, &["d is zero throughout"]);
    diagnosed(&format!("(d: \"max(0, x - 0.5)\", f: 1, {FIXED})"), "", 2, &["d is zero on a stretch"]);
    diagnosed(&format!("(d: \"x - 0.3\", f: 1, {FIXED})"), "", 0, &["d changes sign near x = 0.3"]);
    diagnosed(&format!("(d: x, f: 1, {FIXED})"), "", 0, &["d is zero at x = 0"]);
    diagnosed(&format!("(f: \"sqrt(x - 0.5)\", {FIXED})"), "", 2, &["f is not finite at x = 0.25"]);
    diagnosed(&format!("(f: \"1/(x - 0.3)\", {FIXED})"), "", 2, &["f is not finite at x = 0.3,"]);
    diagnosed(&format!("(f: \"ln(x)\", {FIXED})"), "", 0, &["f is not finite at x = 0."]);
}

#[test]
fn a_condition_at_a_degenerate_end_is_checked_against_the_equation() {
    diagnosed("(d: x, f: 1, left: \"u' = 5\", right: \"u = 0\")", "", 0, &["cannot be imposed", "has u' = 1 there"]);
    assert_eq!(run_on("check -", "(d: x, f: 1, left: \"2u' = 2\", right: \"u = 0\")").stderr, "");
}

#[test]
fn no_mesh_is_advised_that_only_looks_accurate() {
    let cases = [
        // Nearly a unit point load at 0.37, under which u is -0.37 * 0.63, less the rounding of the peak.
        (
            format!("(f: \"exp(-((x - 0.37)/1e-3)^2)/(1e-3 sqrt(pi))\", {FIXED})"),
            "--at 0.37 --tolerance 1e-6",
            -0.232_818,
            1e-4,
        ),
        // Resistances in series.
        (
            "(d: \"if(0.41 < x < 0.42, 1e-3, 1)\", left: \"u = 0\", right: \"u = 1\")".into(),
            "--at 0.3 --tolerance 1e-3",
            0.3 / 10.99,
            2e-3,
        ),
        (format!("(d: \"if(x < 0.3, 1, 1e6)\", f: 1, {FIXED})"), "--at 0.15 --tolerance 1e-5", -0.011_25, 5e-5),
        ("(exact: \"sin(x)/x\", interval: (-1, 1))".into(), "--at 0", 1.0, 1e-9),
        ("(b: -20, f: 1, left: \"u' = 0\", right: \"u = 0\")".into(), "--at 0", (21.0 - 20f64.exp()) / 400.0, 10.0),
    ];
    for (problem, flags, expected, tolerance) in cases {
        let found = run_on(&format!("solve - --variable u --format json {flags}"), &problem).json();
        assert!((found["points"][0]["u"][0].as_f64().unwrap() - expected).abs() < tolerance, "{problem}: {found}");
    }
}

#[test]
fn meshes_that_misplace_a_jump_alike_are_not_taken_for_exact() {
    let problem = "(d: \"if(0.41 < x < 0.42, 1e-3, 1)\", left: \"u = 0\", right: \"u = 1\")";
    for prediction in
        run_on("predict - --degree 2 --variable u --format json", problem).json()["predictions"].as_array().unwrap()
    {
        assert!(
            prediction["status"] == "reduced-order" && prediction["beta_t"].as_f64().unwrap() <= 1.0,
            "{prediction}"
        );
    }
}

#[test]
fn odd_tables() {
    diagnosed("(exact: \"x^1.7\")", "", 0, &["u_x converges at order 1.2, below theory"]);
    diagnosed("(exact: \"x^2\")", "", 0, &["lie in the element space"]);
    diagnosed(
        "(d: 1e-8, r: -1, f: 0, left: \"u = 1\", right: \"u = 0\")",
        "--levels 1..8",
        0,
        &["layer or wave is not yet resolved"],
    );
    let found = diagnosed("(exact: x)", "--errors relative", 0, &["the error of u_xx is undefined"]);
    assert!(found["series"][0]["rows"][0]["uxx"].is_null());
}

#[test]
fn one_singular_mesh_does_not_end_a_study() {
    // On two cells of P1 the only pivot is -4 + r/3.
    let output =
        run_on("refine - --method standard --degree 1 --levels 1..9 --format json", &format!("(r: 12, f: 1, {FIXED})"));
    let last = output.json()["series"][0]["rows"].as_array().unwrap().last().unwrap().clone();
    assert!(
        last["level"] == 9 && last["u"]["phase"] == "truncation" && output.stderr.contains("level 1"),
        "{}",
        output.stderr
    );
}

#[test]
fn no_preset_or_public_problem_draws_a_false_alarm() {
    let presets = json("presets");
    let presets =
        presets["presets"].as_array().unwrap().iter().map(|preset| Problem::preset(preset["name"].as_str().unwrap()));
    for problem in presets.chain(problem_files().into_iter().map(Problem::open)).map(Result::unwrap) {
        let expected = match problem.name() {
            "pure-neumann" => "zero mean",
            "singular-solution" => "below theory",
            "case5" | "linear-solution" | "robin-both-ends" | "two-materials" => "element space",
            _ => "nothing at all",
        };
        let study = study(&problem, |o| o.max_dofs = 100_000);
        let mut warnings = study.warnings();
        for series in study.series() {
            warnings.extend(study.predict(series).unwrap().iter().flat_map(errfloor::Prediction::warnings));
            warnings.extend(
                study
                    .refine(series, None)
                    .unwrap()
                    .warnings()
                    .into_iter()
                    .filter(|warning| !warning.contains("--max-dofs")),
            );
        }
        assert!(warnings.iter().all(|warning| warning.contains(expected)), "{}: {warnings:#?}", problem.name());
    }
}

#[test]
fn a_mesh_too_large_is_declined_and_the_rows_stay() {
    let output = run("refine poisson --method mixed --degree 1 --max-memory 1M --format json");
    assert!(output.code == Some(0) && output.stderr.contains("--max-memory"), "{}", output.stderr);
    assert!(
        output.json()["series"][0]["rows"].as_array().unwrap().len() > 8
            && output.json()["series"][0]["floor"]["u"]["reached"] == false
    );

    let script = "ulimit -v 2097152; exec \"$0\" refine poisson --method mixed --degree 1 --levels 30 --max-dofs 1e12";
    let output =
        crate::support::Output::of(std::process::Command::new("sh").args(["-c", script, crate::support::BINARY]), "");
    assert!(output.code == Some(1) && output.stderr.contains("MiB may be used"), "{}", output.stderr);
}
