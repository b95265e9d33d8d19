//! What errfloor says of its errors is true, also where it is not told the solution.

#[path = "../../benches/trust/families.rs"]
mod families;
#[path = "../../benches/trust/random.rs"]
mod random;
#[path = "../../benches/trust/trial.rs"]
#[expect(dead_code, reason = "only the benchmark reports times")]
mod trial;

use errfloor::{MeshKind, Method, Problem, Reference, Series, Status, Variable};
use serde_json::Value;

use crate::support::{in_project, items, json, kinds, miss, preset, run_on, study};
use families::{FAMILIES, KnownProblem};
use trial::{Outcome, Trial};

fn path(name: &str) -> String {
    in_project(&format!("tests/data/trust/{name}.ron")).display().to_string()
}

fn on_text(text: &str, arguments: &str) -> Value {
    let output = run_on(&format!("{arguments} - --format json"), text);
    assert_eq!(output.code, Some(0), "{text}: {}", output.stderr);
    output.json()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Checks that the stated error is within a factor of 1.5 of the true one, or is a bound that holds as closely.
#[track_caller]
fn assert_truthful(trial: &Trial) -> Outcome {
    let outcome = trial.run();
    let is_close = outcome.shortfall() < 1.5 && (outcome.is_bound || outcome.shortfall() > 1.0 / 1.5);
    assert!(
        outcome.stated_error.is_some() && is_close && !outcome.has_false_tolerance(),
        "{}: {outcome:?}",
        trial.name
    );
    outcome
}

#[test]
fn problems_that_fool_a_finer_mesh_get_their_true_errors() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/trust/cases.json")).unwrap();
    assert_eq!(cases.len(), 13);
    for case in cases {
        let word = |field: &str| case[field].as_str().unwrap().to_owned();
        let text = std::fs::read_to_string(path(&word("problem"))).unwrap();
        let problem = KnownProblem {
            fields: text[text.find("(\n").unwrap() + 1..].trim_end().trim_end_matches([')', '\n', ',']).into(),
            exact: word("exact"),
            interval: [0, 1].map(|side| number(&case["interval"][side])),
            features: case["features"].as_array().unwrap().iter().map(|feature| number(&feature[0])).collect(),
        };
        let outcome = assert_truthful(&Trial { name: word("problem"), problem, flags: word("flags") });
        assert_eq!(outcome.met_tolerance.is_some(), case["must"] == "meets", "{case}");
    }
}

#[test]
fn one_problem_of_each_family_gets_its_true_error() {
    // The benchmark has the slow ones, such as a thousand waves in double-double.
    for seed in 108..108 + FAMILIES.len() as u64 {
        assert_truthful(&Trial::drawn(seed));
    }
}

#[test]
fn the_reference_agrees_with_closed_forms_to_twenty_digits() {
    let cases = [
        ("d: \"1 + x\", b: 3, r: \"x^2\", right: \"u' + 2u\"", "exp(sin(5x))"),
        ("d: \"2 + i x\", r: \"40 i\", left: \"u'\"", "exp(7 i x)/(1 + x)"),
        ("d: 1e-6, b: 1", "cos(x) + exp(-x/1e-6)"),
        ("left: \"u'\", right: \"u'\"", "cos(pi x) + x^3"),
        ("d: \"if(x < 1/3, 1, 1e12)\"", "min(x, 1/3) + max(x - 1/3, 0)/1e12"),
    ];
    for (data, exact) in cases {
        let text = format!("({data}, exact: \"{exact}\")");
        let flags =
            "solve --mesh adapted --method standard --degree 12 --cells 2 --precision double-double --variable u";
        let [by_exact, by_reference] =
            ["exact", "adaptive"].map(|name| on_text(&text, &format!("{flags} --reference {name}")));
        let [actual, stated] = [&by_exact, &by_reference].map(|output| number(&output["error"]["u"]));
        assert!((stated - actual).abs() < 1e-20 + 0.02 * actual, "{text}: {stated} for {actual}");
    }
}

#[test]
fn contradicted_rows_and_floors_carry_the_true_error() {
    let heating = Problem::open(path("surface-heating")).unwrap();
    let series = Series::new(Method::Standard, 2);
    // Coarse meshes miss all of the heat, which is 1 - x less, and that has the norm 1/√3.
    let refinement = study(&heating, |_| ()).refine(series, Some(1..=4)).unwrap();
    assert_eq!(refinement.rows.len(), 4);
    for entry in refinement.rows.iter().map(|row| row.entry(Variable::U).unwrap()) {
        assert!(entry.error < 1e-3 && miss(entry.true_error.unwrap(), 3f64.sqrt().recip()) < 1.001, "{entry:?}");
    }
    assert!(refinement.floor(Variable::U).unwrap().true_error.is_some());
    let adaptive = study(&heating, |options| options.reference = Some(Reference::Adaptive)).refine(series, Some(1..=4));
    let rows = adaptive.unwrap().rows;
    assert_eq!(rows.len(), 4);
    for entry in rows.iter().map(|row| row.entry(Variable::U).unwrap()) {
        assert!(entry.true_error.is_none() && miss(entry.error, 3f64.sqrt().recip()) < 1.001, "{entry:?}");
    }

    let output =
        json(&format!("predict {} --method standard --degree 1 --variable u --tolerance 1e-8", path("inclusion")));
    assert!(kinds(&output).contains(&"contradicted") && output["predictions"][0]["doubtful"] == true, "{output}");
    assert_eq!(output["advice"]["reaching"], serde_json::json!([]));
    let by_paper =
        json(&format!("predict {} --method standard --degree 1 --variable u --model paper", path("inclusion")));
    assert_eq!(by_paper["predictions"][0]["doubtful"], true, "{by_paper}");
    for command in ["refine validation --max-dofs 1e4 --variable u", "predict validation"] {
        assert!(!kinds(&json(command)).contains(&"contradicted"), "{command}");
    }
}

#[test]
fn a_layer_that_quadrature_misses_counts_against_exact_too() {
    // All of the error of u' lies in the layer, where it has the norm 1/√(2e-9).
    let output = on_text("(exact: \"x + exp(-x/1e-9)\", f: 0, left: \"u = 0\")", "solve --cells 8 --variable ux");
    assert!(miss(number(&output["error"]["ux"]), 2e-9f64.sqrt().recip()) < 1.01, "{output}");
}

#[test]
fn what_cannot_be_confirmed_is_unknown_and_meets_nothing() {
    let ends = "left: \"u = 0\", right: \"u = 0\"";
    let output = on_text(&format!("(f: \"sin(1e9 x)\", {ends})"), "solve --cells 100");
    assert!(output["error"]["u"].is_null() && output["points"][5]["error"]["u"].is_null(), "{output}");
    assert!(kinds(&output).contains(&"error-unknown"));
    let advice =
        &on_text(&format!("(f: \"1 + 1e-30 sin(1e9 x)\", {ends})"), "predict --degree 2 --tolerance 1")["advice"];
    assert!(advice["reachable"] == false && advice["obstacle"] == "error-unknown", "{advice}");

    // u'' = 1/√x has no L2 norm, but u has one.
    let output = on_text(&format!("(f: \"x^-0.5\", {ends})"), "solve --cells 100");
    assert!(output["error"]["uxx"].is_null() && output["error"]["u"].is_f64(), "{output}");
    assert!(kinds(&output).contains(&"error-unknown"));
}

#[test]
fn the_reference_owns_up_to_what_it_cannot_follow() {
    let solve = |f: &str| {
        let text = format!("(f: \"{f}\", left: \"u' = 0\", right: \"u = 0\")");
        on_text(&text, "solve --cells 8 --degree 4 --variable u")
    };
    // Most of each integral lies closer to 0 than any cell, and adds that much times 1 - x to u.
    for (f, hidden) in [("1 + 1e-6 x^-0.999", 1e-3), ("1 + 1e-8 x^-0.999999", 1e-2), ("1 + 1e-6 x^-0.99", 9e-5)] {
        let error = &solve(f)["error"]["u"];
        assert!(error.is_null() || number(error) > 0.9 * hidden / 3f64.sqrt(), "{f}: {error}");
    }
    for (f, kind) in [("1 + exp(100) (1 - tanh(50 + x))", "lost-digits"), ("1 + exp(-x/1e-30)/1e-30", "error-unknown")]
    {
        let output = solve(f);
        assert!(output["error"]["u"].is_null() && kinds(&output).contains(&kind), "{output}");
    }
}

#[test]
fn the_error_of_a_value_includes_its_rounding_to_double() {
    let line = "u''=0;u(0)=100;u(3)=101";
    let point = &json(&format!("solve {line} --solver compensated --degree 2 --cells 1 --at 1"))["points"][0];
    // 100 + 1/3 lies 4.7e-15 from the nearest double.
    assert!(point["error"]["u"].as_f64().unwrap() >= 4.7e-15, "{point}");
}

#[test]
fn each_value_has_its_own_error() {
    let output = json(&format!("solve {} --tolerance 1e-2 --variable u --at 1e-6,0.5", path("thin-layer")));
    let points = items(&output["points"]);
    assert_eq!(points.len(), 2);
    for (point, truth) in points.iter().zip([1.718_281_11, 1.648_722_095]) {
        let actual = (number(&point["u"][0]) - truth).abs();
        assert!((number(&point["error"]["u"]) - actual).abs() < 1e-5, "{point}");
    }
    assert!(kinds(&output).contains(&"large-error"), "{output}");
}

#[test]
fn an_adapted_mesh_resolves_a_thin_layer_on_few_dofs() {
    for method in ["standard", "mixed"] {
        let flags = format!("--method {method} --mesh adapted --variable u --tolerance 1e-8");
        let advice = &json(&format!("predict {} {flags}", path("thin-layer")))["advice"];
        assert!(
            advice["reachable"] == true && advice["checked"] == true && number(&advice["dofs"]) <= 1000.0,
            "{advice}"
        );
    }
}

#[test]
fn an_adapted_mesh_restores_the_order_at_singular_points_and_jumps() {
    let jump =
        Problem::from_ron("(d: \"if(x < 0.3, 1, 20)\", f: \"exp(x)\", left: \"u = 0\", right: \"u = 1\")").unwrap();
    for problem in [Problem::preset("singular-solution").unwrap(), jump] {
        let study = study(&problem, |options| {
            options.mesh = MeshKind::Adapted;
            options.variables = vec![Variable::U];
        });
        for (method, degree, order) in [(Method::Standard, 2, 3.0), (Method::Standard, 3, 4.0), (Method::Mixed, 4, 4.0)]
        {
            let series = Series::new(method, degree);
            let rate = study.refine(series, Some(1..=2)).unwrap().rows[1].entry(Variable::U).unwrap().rate.unwrap();
            assert!((rate - order).abs() < 0.1, "{series}: {rate}");
            assert_eq!(study.predict(series).unwrap()[0].status, Status::Predicted, "{series}");
        }
        assert_eq!(study.warnings(), [""; 0]);
    }
    let uniform = preset("singular-solution", |_| ()).predict(Series::new(Method::Standard, 3)).unwrap();
    assert_eq!(uniform[0].status, Status::ReducedOrder);
}

#[test]
fn out_of_reach_names_its_obstacle_and_remedies_hold() {
    let layer = path("thin-layer");
    let cases = [
        ("poisson --degree 2 --tolerance 1e-16".into(), "round-off"),
        (format!("{layer} --degree 3 --tolerance 1e-8 --max-dofs 2e5"), "limit"),
        (format!("{} --degree 3 --tolerance 1e-8", path("slow-film")), "mesh"),
    ];
    for (arguments, obstacle) in cases {
        let advice = &json(&format!("predict {arguments} --method standard --variable u"))["advice"];
        assert!(advice["reachable"] == false && advice["obstacle"] == obstacle, "{advice}");
        let remedy = &advice["remedies"][0];
        let problem = arguments.split(' ').next().unwrap();
        assert_eq!(remedy["change"] == "an adapted mesh", obstacle != "round-off", "{advice}");
        let solved = json(&format!(
            "solve {problem} {} --cells {} --variable u",
            remedy["flags"].as_str().unwrap(),
            remedy["cells"]
        ));
        assert!(solved["dofs"] == remedy["dofs"] && number(&solved["error"]["u"]) < number(&advice["tolerance"]));
    }
}

#[test]
fn solve_adapts_unasked_only_where_it_must() {
    let solve = |arguments: &str| json(&format!("solve {arguments} --variable u --tolerance 1e-8"));
    let adapted = solve(&path("thin-layer"));
    assert!(adapted["mesh"] == "adapted" && kinds(&adapted) == ["adapted-mesh"], "{adapted}");
    let forbidden = solve(&format!("{} --mesh uniform --degree 2 --max-dofs 1e4", path("thin-layer")));
    assert!(forbidden["mesh"] == "uniform" && kinds(&forbidden).contains(&"out-of-reach"), "{forbidden}");
    assert_eq!(solve("diffusion")["mesh"], "uniform");
}

#[test]
fn singular_ends_draw_alarms_only_where_they_are_due() {
    for name in ["sphere", "sphere-pellet", "degenerate-inflow"] {
        assert_eq!(kinds(&json(&format!("check {}", path(name)))), [""; 0], "{name}");
    }
    let output = json(&format!("solve {} --at 10 --tolerance 1e-7 --variable u,ux", path("degenerate-inflow")));
    assert!(
        (number(&output["points"][0]["u"][0]) - 41.202_119_420_068_2).abs() < 1e-7 && kinds(&output).is_empty(),
        "{output}"
    );
    let output = json(&format!("solve {} --cells 100", path("degenerate-inflow-advised")));
    assert!(kinds(&output) == ["degenerate-end"] && output["error"]["u"].is_null(), "{output}");
    let fixed_centre = run_on("check - --format json", "(b: \"2/x\", f: 1, left: \"u = 1\", right: \"u = 0\")");
    assert_eq!(kinds(&fixed_centre.json()), ["singular"]);
}

#[test]
fn ill_conditioned_is_not_singular() {
    // u(0) = (e^100 - 1)/100 - 1.
    let output =
        json(&format!("solve {} --at 0 --tolerance 1e-6 --errors relative --variable u", path("inflow-refused")));
    assert!(miss(number(&output["points"][0]["u"][0]), 100f64.exp() / 100.0) < 1.0 + 1e-6, "{output}");
    assert_eq!(kinds(&output), ["ill-conditioned"]);
    let past_all_numbers = on_text("(d: 1e-4, b: -1, f: -1, left: \"u' = 0\", right: \"u = 0\")", "solve --cells 10");
    assert!(kinds(&past_all_numbers).contains(&"ill-conditioned") && past_all_numbers["error"]["u"].is_null());
}
