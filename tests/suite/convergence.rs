//! The discretisation, against values from elsewhere.

use crate::support::{miss, preset, problem_files, study};
use errfloor::{Errors, Method, Precision, Problem, Reference, Series, Solver, Split, Study, Variable};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

const VARIABLES: [Variable; 3] = [Variable::U, Variable::Ux, Variable::Uxx];
const METHODS: [Method; 2] = [Method::Standard, Method::Mixed];

/// The paper's table of orders.
fn order(series: Series, k: usize) -> f64 {
    let p = series.degree as f64;
    (if series.method == Method::Standard { [p + 1.0, p, p - 1.0] } else { [p, p + 1.0, p] })[k]
}

fn error(study: &Study, series: Series, level: u32, variable: Variable) -> f64 {
    study.refine(series, Some(level..=level)).unwrap().rows[0].entry(variable).unwrap().error
}

#[test]
fn truncation_errors_match_a_separate_implementation() {
    let rows: Vec<&str> = include_str!("../data/truncation.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 394);
    for row in rows {
        let [name, method, degree, level, dofs, variable, reference, expected] = row.split(',').collect::<Vec<_>>()[..]
        else {
            panic!()
        };
        let reference = if reference == "exact" { Reference::Exact } else { Reference::Finer };
        let study = preset(name, |o| {
            o.errors = Errors::Absolute;
            o.reference = Some(reference);
            o.split = Split::Never;
        });
        let series =
            Series::new(METHODS.into_iter().find(|m| m.to_string() == method).unwrap(), degree.parse().unwrap());
        let level = level.parse().unwrap();
        let solved = study.refine(series, Some(level..=level)).unwrap().rows.remove(0);
        let error = solved.entry(VARIABLES.into_iter().find(|v| v.to_string() == variable).unwrap()).unwrap().error;
        assert!(miss(error, expected.parse().unwrap()) < 1.001 && solved.dofs.to_string() == dofs, "{row}: {error}");
    }
}

#[test]
fn every_order_in_the_papers_table_is_observed() {
    let study = preset("diffusion", |_| {});
    assert_eq!(study.series().len(), 10);
    for series in study.series() {
        let level = if series.degree < 4 { 6 } else { 4 };
        let row = study.refine(series, Some(level - 1..=level)).unwrap().rows.remove(1);
        for (k, variable) in VARIABLES.into_iter().enumerate() {
            let rate = row.entry(variable).map_or(0.0, |entry| entry.rate.unwrap());
            assert!((rate - order(series, k)).abs() < 0.06, "{series} {variable}: {rate}");
        }
    }
}

#[test]
fn orders_hold_up_to_degree_twenty_in_double_double() {
    let problem =
        Problem::from_ron("(parameters: {k: 1}, d: \"2 + x\", b: 1, r: -1, exact: \"sin(k x)\", right: \"u' + u\")")
            .unwrap();
    for degree in 6..=20 {
        let problem = problem.with_parameter("k", &format!("3.7*{degree}")).unwrap();
        let study = study(&problem, |o| {
            o.precision = Precision::DoubleDouble;
            o.split = Split::Never;
        });
        for series in METHODS.map(|method| Series::new(method, degree)) {
            let rate = study.refine(series, Some(4..=5)).unwrap().rows[1].entry(Variable::U).unwrap().rate.unwrap();
            assert!((rate - order(series, 0)).abs() < 0.5, "{series}: {rate}");
        }
    }
}

#[test]
fn round_off_rises_with_slope_two_or_one() {
    let study = preset("poisson", |o| o.degrees = vec![3, 4, 5]);
    assert_eq!(study.series().len(), 6);
    for series in study.series().into_iter().chain([Series::new(Method::Standard, 2)]) {
        let refinement = study.refine(series, Some(1..=17)).unwrap();
        for variable in VARIABLES.into_iter().take(if series.degree == 2 { 2 } else { 3 }) {
            let slope = refinement.floor(variable).unwrap().beta_r.unwrap();
            let expected = if series.method == Method::Standard { 2.0 } else { 1.0 };
            assert!((slope - expected).abs() < 0.25, "{series} {variable}: {slope}");
        }
    }
}

#[test]
fn public_problems_are_solved_with_and_without_their_exact_solutions() {
    for file in problem_files() {
        let problem = Problem::open(&file).unwrap();
        let text = std::fs::read_to_string(&file).unwrap();
        let relative = study(&problem, |o| o.errors = Errors::Relative);
        let unknown: String =
            text.lines().filter(|line| !line.contains("exact:")).map(|line| line.to_owned() + "\n").collect();
        // This one takes its end values from `exact`.
        let unknown = (problem.name() != "three-bumps").then(|| study(&Problem::from_ron(&unknown).unwrap(), |_| {}));
        for series in METHODS.map(|method| Series::new(method, 6)) {
            // The nearly singular problem amplifies round-off a millionfold.
            let tolerance = if problem.name() == "nearly-singular" { 1e-3 } else { 1e-7 };
            for variable in [Variable::U, Variable::Ux] {
                assert!(error(&relative, series, 7, variable) < tolerance, "{} {series} {variable}", problem.name());
            }
            if let Some(unknown) = &unknown {
                let [known, found] = [&relative, unknown]
                    .map(|study| study.solve(series, 128, &[0.07]).unwrap().points[0].value(Variable::U).unwrap());
                assert_eq!(known, found, "{} {series}", problem.name());
                assert!(error(unknown, series, 7, Variable::U) < 1e3 * tolerance, "{} {series}", problem.name());
            }
        }
    }
}

#[test]
fn a_jump_in_d_gives_the_right_answer_by_the_mixed_method_even_without_a_breakpoint() {
    // In series, the two resistances share the drop in u: u(x) = x/d over the sum of length/d.
    let expected = 0.2 / (0.3 + 0.7 / 10.0);
    for (breakpoints, cells, tolerance) in [("[0.3]", 1, 1e-14), ("[]", 10, 1e-14), ("[]", 4097, 1e-3)] {
        let text =
            format!("(breakpoints: {breakpoints}, d: \"if(x < 0.3, 1, 10)\", left: \"u = 0\", right: \"u = 1\")");
        let profile = study(&Problem::from_ron(&text).unwrap(), |_| {})
            .solve(Series::new(Method::Mixed, 2), cells, &[0.2])
            .unwrap();
        assert!((profile.points[0].value(Variable::U).unwrap().re - expected).abs() < tolerance, "{text} on {cells}");
    }
}

#[test]
fn relative_errors_do_not_depend_on_the_units() {
    let errors = |length: &str, d: &str, size: &str| {
        let text = format!(
            "(parameters: {{L: {length}}}, interval: (0, L), d: \"{d}(1 + x/L)\", exact: \"{size} exp(3x/L)\", right: \"L u' + u\")"
        );
        let study = study(&Problem::from_ron(&text).unwrap(), |o| o.errors = Errors::Relative);
        assert_eq!(study.warnings(), [""; 0], "{text}");
        // The second is round-off, which stays low only if the pivots are chosen well in any units.
        [4, 13].map(|level| error(&study, Series::new(Method::Mixed, 4), level, Variable::Ux))
    };
    let [truncation, round_off] = errors("1", "1", "1");
    for (length, d, size) in [("1e-6", "1e-20", "1e-200"), ("64000", "1e12", "1e200")] {
        let [same, similar] = errors(length, d, size);
        assert!(miss(same, truncation) < 1.001 && similar < 30.0 * round_off, "{length}: {same} {similar}");
    }
}

#[test]
fn a_singular_cell_interior_is_no_obstacle() {
    // On two cells r h² = 10, at which the one interior unknown of P2 has a zero pivot.
    let problem = Problem::from_ron("(r: 40, exact: \"x^2 + x\", right: \"u'\")").unwrap();
    for solver in [Solver::Direct, Solver::SparseLu, Solver::Compensated] {
        assert!(
            error(&study(&problem, |o| o.solver = solver), Series::new(Method::Standard, 2), 1, Variable::U) < 1e-13
        );
    }
}

#[test]
fn random_manufactured_problems_converge_at_the_expected_order() {
    let end = |side: &'static str| {
        prop::sample::select(vec!["u".to_owned(), "u'".into(), format!("u' {side} 2u"), format!("u' {side} (1 + i) u")])
    };
    let numbers = (-2.0..2.0f64, 0.5..2.0f64, -1.0..1.0f64, -3.0..-0.5f64, 1.0..3.0f64);
    let cases = (numbers, end("-"), end("+"), prop::sample::select(METHODS.to_vec()), 1..=5usize, any::<bool>());
    let config = Config { cases: 120, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&cases, |((a, length, b, r, k), left, right, method, degree, is_split)| {
        let breakpoints = if is_split { format!("{}", a + 0.37 * length) } else { String::new() };
        let text = format!(
            "(interval: ({a}, {}), breakpoints: [{breakpoints}], d: \"2 + sin(x)\", b: \"{b} x\", r: {r}, left: \"{left}\", right: \"{right}\", exact: \"sin({k} x) + exp(x/2)\")",
            a + length
        );
        let study = study(&Problem::from_ron(&text).unwrap(), |_| {});
let series = Series::new(method, degree);
        prop_assert_eq!(study.warnings(), [""; 0]);
        let rows = study.refine(series, Some(6..=7)).unwrap().rows;
        for (k, variable) in VARIABLES.into_iter().enumerate().filter(|&(k, _)| order(series, k) > 0.0) {
            let [coarse, fine] = [0, 1].map(|row| rows[row].entry(variable).unwrap().truncation.unwrap());
            prop_assert!(((coarse / fine).log2() - order(series, k)).abs() < 0.1, "{text} {series} {variable}");
        }
        Ok(())
    });
    outcome.unwrap();
}
