//! What the solvers and the paper's experiments say at the edges of range, precision and memory.

use crate::support::{BINARY, Output, json, kinds, miss, preset, run, run_on, study};
use errfloor::{ErrorKind, Errors, InnerSolver, Method, Precision, Problem, Series, Solver, Variable};
use serde_json::Value;

fn findings(output: &Value) -> Vec<&Value> {
    let experiments = output["experiments"].as_array().unwrap();
    experiments.iter().flat_map(|experiment| experiment["findings"].as_array().unwrap()).collect()
}

#[test]
fn a_claim_without_evidence_neither_holds_nor_fails() {
    for limit in ["--max-dofs 2", "--max-dofs 16"] {
        let found = json(&format!("paper {limit}"));
        assert!(findings(&found).len() > 30);
        for finding in findings(&found) {
            assert_eq!(finding.get("holds"), Some(&Value::Null), "{limit}: {finding}");
        }
    }
    let text = run("paper floors weak --max-dofs 50").stdout;
    assert!(text.contains("no evidence") && !text.contains("hold") && !text.contains("NaN"), "{text}");

    // Only the last claim has all its meshes within this limit.
    let found = json("paper weak --max-dofs 600");
    let verdicts: Vec<Option<bool>> = findings(&found).iter().map(|finding| finding["holds"].as_bool()).collect();
    assert_eq!(verdicts, [None, None, Some(true)]);
}

#[test]
fn conjugate_gradients_do_not_depend_on_the_scale() {
    let error = |text: &str, precision, method, solver, inner| {
        let study = study(&Problem::from_ron(text).unwrap(), |o| {
            o.precision = precision;
            o.solver = solver;
            o.inner_solver = inner;
            o.errors = Errors::Relative;
        });
        let refinement = study.refine(Series::new(method, 2), Some(2..=2)).unwrap();
        assert!(refinement.warnings().is_empty(), "{text} {inner}: {:?}", refinement.warnings());
        refinement.rows[0].entry(Variable::U).unwrap().error
    };
    let plain = "(exact: \"sin(3x)\")";
    for (precision, sizes) in [(Precision::Single, ["1e-12", "1e15"]), (Precision::Double, ["1e-120", "1e120"])] {
        for size in sizes {
            let of_d = format!("(d: {size}, exact: \"sin(3x)\")");
            let of_u = format!("(exact: \"{size} sin(3x)\")");
            let of_x = "(interval: (0, 1e-12), exact: \"sin(3e12 x)\")";
            for (text, method, solver, inner) in [
                (&*of_d, Method::Standard, Solver::Cg, InnerSolver::Direct),
                (&of_u, Method::Standard, Solver::Cg, InnerSolver::Direct),
                (&of_u, Method::Mixed, Solver::SchurCg, InnerSolver::Direct),
                (&of_u, Method::Mixed, Solver::SchurCg, InnerSolver::Cg),
                (of_x, Method::Mixed, Solver::SchurCg, InnerSolver::Cg),
            ] {
                let expected = error(plain, Precision::Double, method, Solver::Direct, inner);
                assert!(
                    miss(error(text, precision, method, solver, inner), expected) < 1.01,
                    "{text} {solver} {inner}"
                );
            }
        }
    }
}

#[test]
fn a_matrix_that_only_round_off_makes_indefinite_is_not_blamed_on_the_problem() {
    let single = preset("poisson", |o| {
        o.solver = Solver::Cg;
        o.precision = Precision::Single;
    });
    let error = single.refine(Series::new(Method::Standard, 2), Some(13..=13)).unwrap_err();
    assert!(error.kind() == ErrorKind::Computation && error.message().contains("round-off"), "{error}");
    let truly = run("refine near-resonance --set L=5 --solver cg --method standard --precision single --levels 4");
    assert!(truly.code == Some(2) && truly.stderr.contains("r, d or a Robin end"), "{}", truly.stderr);
}

#[test]
fn the_schur_route_fails_if_its_inner_solves_do() {
    let route = "refine poisson --method mixed --degree 4 --solver schur-cg --inner-solver cg --levels 2";
    // The outer iteration meets so loose a tolerance within the cap, and the inner one does not meet its own.
    let capped = json(&format!("{route} --solver-tolerance 0.1 --max-iterations 6"));
    assert!(kinds(&capped).contains(&"solver-failed"), "{capped}");
    assert_eq!(capped["series"][0]["rows"][0]["iterations"], 6);
    // A tolerance that is missed only below round-off is no failure.
    for flags in ["--precision single", "--inner-tolerance 1e-300 --max-iterations 60"] {
        assert_eq!(kinds(&json(&format!("{route} {flags}"))), [""; 0], "{flags}");
    }
}

#[test]
fn series_that_share_little_memory_give_the_same_predictions_on_any_threads() {
    let predicted = |threads: u32| {
        let output = run(&format!("predict diffusion --max-memory 200K --format json --threads {threads}"));
        assert!(kinds(&output.json()).contains(&"few-meshes"), "{}", output.stdout);
        output.stdout.lines().filter(|line| !line.contains("seconds")).collect::<String>()
    };
    assert_eq!(predicted(1), predicted(4));
}

#[test]
fn a_refusal_names_what_really_limits_the_memory() {
    let refusal = |memory: &str| {
        let script = format!(
            "ulimit -v 1048576; exec \"$0\" refine poisson --degree 1 --levels 30 --max-dofs 1e12 --max-memory {memory}"
        );
        Output::of(std::process::Command::new("sh").args(["-c", &script, BINARY]), "").stderr
    };
    let capped = refusal("1T");
    let asked = refusal("1M");
    assert!(capped.contains("ulimit") && !capped.contains("--max-memory"), "{capped}");
    assert!(asked.contains("1 MiB may be used (--max-memory)"), "{asked}");
}

#[test]
fn a_list_of_numbers_is_not_taken_for_a_decimal_comma() {
    let flag = run("check case1 --set c=1e-2,1e-3");
    assert!(flag.code == Some(2) && flag.stderr.contains("cannot be a list"), "{}", flag.stderr);
    let file = run_on("check -", "(exact: x, d: 1e-2,1e-3)");
    assert!(file.code == Some(2) && !file.stderr.contains("decimal"), "{}", file.stderr);
}
