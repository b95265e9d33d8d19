//! The two models, the advice, and the paper's findings.

use crate::support::{json, kinds, miss, preset, problem_files, run_on, study};
use errfloor::{Method, Model, Phase, Problem, Series, Status, Variable};

#[test]
fn the_papers_algorithm_gives_its_published_predictions() {
    let found = json("predict validation --model paper");
    let predictions = found["predictions"].as_array().unwrap();
    let published: Vec<Vec<&str>> =
        include_str!("../../src/paper/floors.csv").lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(predictions.len(), 29);
    for prediction in predictions {
        let key = ["method", "degree", "variable"].map(|field| prediction[field].to_string().replace('"', ""));
        let row = published.iter().find(|row| row[0] == "validation" && row[1..4] == key).unwrap();
        assert!(miss(prediction["e_min"].as_f64().unwrap(), row[5].parse().unwrap()) < 2.0, "{prediction}");
        let scale = if key[0] == "mixed" && key[2] == "uxx" { 9.8372 } else { 3.7167 };
        assert!(miss(prediction["scale"].as_f64().unwrap(), scale) < 1.002, "{prediction}");
    }
    assert_eq!(
        found["advice"]["reaching"].to_string(),
        r#"[{"method":"mixed","degree":4},{"method":"mixed","degree":5}]"#
    );
}

#[test]
fn the_papers_constants_can_be_overridden() {
    let first = |flags: &str| {
        json(&format!("predict poisson --model paper --method standard --degree 1 --variable u {flags}"))["predictions"]
            [0]
        .clone()
    };
    let usual = first("");
    let changed = first("--alpha-r 2e-15 --ref-min 5 --c-r 0.5 --c-s 1e-2");
    // With β_T = β_R, a hundred times the round-off gives ten times the floor.
    assert!(miss(changed["e_min"].as_f64().unwrap(), 10.0 * usual["e_min"].as_f64().unwrap()) < 1.05);
    assert_eq!((&usual["largest_dofs"], &changed["largest_dofs"]), (&257.into(), &33.into()));
}

#[test]
fn the_papers_findings_hold_but_for_those_that_the_manual_lists() {
    let found = json("paper --max-dofs 3e6 orders floors round-off cg schur scaling weak ends validation");
    let manual = include_str!("../../docs/paper.md");
    let findings: Vec<_> = found["experiments"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|experiment| experiment["findings"].as_array().unwrap())
        .collect();
    for finding in &findings {
        assert_eq!(
            finding["holds"] == false,
            manual.contains(&format!("| {} |", finding["claim"].as_str().unwrap())),
            "{finding}"
        );
    }
    let required = [
        "The observed floors are as plotted",
        "β_R is 2 for the standard",
        "β_R is 1 for the mixed",
        "CG is as accurate as the direct solver",
        "With tol_prm 1e-4, the iteration error dominates",
        "The Schur route is less accurate",
        "Weak conditions are solvable",
        "Weak and strong conditions share",
        "S brings the cases' α_R together",
    ];
    for claim in required {
        let matching: Vec<_> =
            findings.iter().filter(|finding| finding["claim"].as_str().unwrap().contains(claim)).collect();
        assert!(
            !matching.is_empty() && matching.iter().all(|finding| finding["holds"] == true),
            "{claim}: {matching:?}"
        );
    }
}

#[test]
fn the_measured_model_predicts_the_floors_of_public_problems() {
    let mut misses = Vec::new();
    let mut held = 0;
    for file in problem_files() {
        let study = study(&Problem::open(&file).unwrap(), |o| {
            o.degrees = vec![3, 5];
            o.max_dofs = 400_000;
        });
        for series in study.series() {
            let refinement = study.refine(series, None).unwrap();
            for prediction in
                study.predict(series).unwrap().into_iter().filter(|prediction| prediction.status != Status::Exact)
            {
                assert!(
                    prediction.n_opt.unwrap() < 1e5
                        || prediction.largest_dofs as f64 <= prediction.n_opt.unwrap() / 8.0
                );
                let Some(floor) = refinement.floor(prediction.variable).filter(|floor| floor.reached) else { continue };
                let [low, high] = prediction.range.unwrap();
                misses.push(miss(prediction.e_min.unwrap(), floor.error));
                held += usize::from((low..=high).contains(&floor.error));
            }
        }
    }
    misses.sort_by(f64::total_cmp);
    let n = misses.len();
    assert!(
        n > 150 && misses[n / 2] <= 1.5 && misses[n * 8 / 10] <= 3.0 && held * 10 >= n * 9,
        "{n} {} {held}",
        misses[n / 2]
    );
}

#[test]
fn each_status_has_its_case_in_both_models() {
    let cases = [
        ("(exact: \"sin(x)\")", 2, Status::Predicted),
        ("(exact: \"x^1.7\")", 3, Status::ReducedOrder),
        ("(exact: \"x^2 - x\")", 2, Status::Exact),
        ("(exact: \"sin(3x)\")", 20, Status::RoundOffFirst),
        ("(exact: \"sin(x)\", f: 1)", 2, Status::NotConverging),
    ];
    for (text, degree, status) in cases {
        for model in [Model::Measured, Model::Paper] {
            let study = study(&Problem::from_ron(text).unwrap(), |o| {
                o.model = model;
                o.variables = vec![Variable::Ux];
            });
            let prediction = study.predict(Series::new(Method::Standard, degree)).unwrap().remove(0);
            assert_eq!(
                (prediction.status, prediction.e_min.is_none()),
                (status, status == Status::NotConverging),
                "{text} {model}"
            );
            assert!(status != Status::ReducedOrder || (prediction.beta_t().unwrap() - 1.2).abs() < 0.03);
        }
    }
}

#[test]
fn advice_meets_the_tolerance_on_nearly_the_smallest_mesh() {
    for (name, tolerance) in
        [("poisson", 1e-4), ("diffusion", 1e-9), ("tide", 1e-7), ("boundary-layer", 1e-5), ("two-materials", 1e-8)]
    {
        let study = preset(name, |o| o.tolerance = Some(tolerance));
        let predictions: Vec<_> =
            study.series().into_iter().flat_map(|series| study.predict(series).unwrap()).collect();
        let advice = study.advise(&predictions).unwrap().unwrap();
        let errfloor::AdvisedMesh { series, cells_per_piece: cells, checked, .. } = advice.mesh.unwrap();
        let worst = |cells| {
            let profile = study.solve(series, cells, &[]).unwrap();
            [Variable::U, Variable::Ux, Variable::Uxx]
                .into_iter()
                .filter_map(|variable| profile.error(variable))
                .fold(0.0, f64::max)
        };
        assert!(
            advice.reachable && checked && worst(cells) <= tolerance && worst(cells * 2 / 3) > tolerance,
            "{name}: {advice:?}"
        );
    }
}

#[test]
fn remedies_for_an_unreachable_tolerance_work_as_printed() {
    let flags = "diffusion --variable u --tolerance 1e-13";
    let advice = json(&format!("predict {flags} --method standard --degree 3"))["advice"].clone();
    assert!(advice["reachable"] == false && advice["error"].as_f64().unwrap() > 1e-12);
    let remedies = advice["remedies"].as_array().unwrap();
    assert!(
        remedies.len() >= 2 && remedies.iter().any(|remedy| remedy["change"] == "the compensated solver"),
        "{advice}"
    );
    for remedy in remedies {
        let solved = json(&format!("solve {flags} {}", remedy["flags"].as_str().unwrap()));
        assert!(solved["error"]["u"].as_f64().unwrap() <= 1e-13, "{remedy}");
    }
}

#[test]
fn levels_past_the_floor_do_not_pass_for_it() {
    let found = json("refine poisson --method standard --degree 2 --variable u --levels 14..17");
    assert!(found["series"][0]["floor"]["u"]["reached"] == false && kinds(&found) == ["past-the-floor"]);
}

#[test]
fn nothing_is_extrapolated_past_an_iteration_error() {
    let found =
        json("predict poisson --method standard --degree 2 --variable u --solver cg --solver-tolerance 1e-4 --verify");
    let prediction = &found["predictions"][0];
    assert!(
        miss(prediction["e_min"].as_f64().unwrap(), prediction["observed"]["error"].as_f64().unwrap()) < 3.0,
        "{prediction}"
    );
}

#[test]
fn rises_on_coarse_meshes_and_blind_quadrature_are_no_floor() {
    let problems = [
        "(r: 1e5, exact: \"sin(sqrt(1e5) x)\", right: \"u' - 300i u\")",
        "(d: 1e-4, b: -1, exact: \"1 - exp(1e4 (x - 1))\")",
        "(exact: \"exp(-3e5 (x - 0.41)^2)\")",
        "(f: \"exp(-3e5 (x - 0.41)^2)\", left: \"u = 0\", right: \"u = 0\")",
    ];
    for text in problems {
        let study = study(&Problem::from_ron(text).unwrap(), |o| o.variables = vec![Variable::U]);
        let series = Series::new(Method::Standard, 3);
        let coarse = study.refine(series, Some(1..=5)).unwrap();
        assert_eq!(coarse.rows.len(), 5, "{text}");
        assert!(coarse.rows.iter().all(|row| row.entry(Variable::U).unwrap().phase == Phase::PreAsymptotic), "{text}");
        let printed = run_on("refine - --method standard --degree 3 --variable u --levels 1..5 --format json", text);
        assert!(!coarse.floor(Variable::U).unwrap().reached && kinds(&printed.json()) == ["unresolved"], "{text}");
        let floor = study.refine(series, None).unwrap().floor(Variable::U).unwrap();
        let prediction = study.predict(series).unwrap().remove(0);
        assert!(floor.reached && floor.error < 1e-8 && floor.dofs > 3000, "{text}: {floor:?}");
        assert!(
            prediction.status == Status::Predicted && miss(prediction.e_min.unwrap(), floor.error) < 30.0,
            "{text}: {prediction:?}"
        );
    }
}
