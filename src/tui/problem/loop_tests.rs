//! Tests of a user's round of work: start a problem, set a target, apply a way to it, explore the charts, and undo.
//!
//! Keys are given as text. `\r` is Enter, `\u{1b}` is Esc and `\u{15}` is Ctrl-U.

use super::content::ways;
use super::testing::{Harness, poisson};
use crate::problem::{Formula, MeasuredVariable, Problem, Solver, Variable};
use crate::report::{ColourRole, Marker};

const ESC: &str = "\u{1b}";

/// A dashboard on which this line has been typed as a new problem.
fn typed(line: &str) -> Harness {
    let mut harness = poisson();
    harness.keys(&format!("i{line}\r"));
    harness
}

/// The time that each prediction took, which changes if a prediction is made again.
fn times(harness: &Harness) -> Vec<f64> {
    harness.state().results.predictions().iter().map(|prediction| prediction.seconds).collect()
}

#[test]
fn a_new_problem_is_echoed_as_it_is_typed_and_inherits_nothing() {
    let mut harness = Harness::new("validation", |_| {});
    harness.keys("]vix u'' + u' = 0").shows("d = x, b = 0, r = 0, f = 0");
    harness.shows("The conditions are missing");
    harness.keys("\u{15}k u'' + m u = 0").shows("d = k, b = 0, r = m, f = 0");
    harness.shows("Still to define: k and m, as in `; k = 2`.");
    harness.keys("\u{15}x u'' + u' = 0; u(1) = 540; u(2) = sinn(1)\r").shows("did you mean `sin`?");
    harness.keys(&format!("{ESC}i↑")).shows("u(1) = 540");
    let view = harness.keys("\u{15}-T'' = 1; T(0) = 0; T'(2) = 0\r").state();
    assert_eq!((view.problem.name(), view.series.degree, view.variable), ("untitled", 2, MeasuredVariable::U));
    assert!(*view.options == crate::Options::default() && view.problem.draft.about.is_empty());
    harness.shows("L2 error of T");
    harness.keys("q").shows("unsaved edits");
}

#[test]
fn an_edited_preset_is_the_users_own() {
    let mut harness = poisson();
    let problem = harness.keys(&format!("e↑-u'' = x\r{ESC}")).state().problem;
    let saved = problem.document.rewritten(&problem.draft);
    assert!(problem.name() == "untitled" && !saved.contains("Liu") && !saved.contains("oisson"), "{saved}");
    assert!(saved.contains("equation: \"-u'' = x\"") && !saved.contains("f:"), "{saved}");
    assert_eq!(harness.keys("u").state().problem.name(), "poisson");
    assert_eq!(Harness::new("case1", |_| {}).keys("e10\r").state().problem.name(), "case1");
}

#[test]
fn typing_replaces_a_value_and_enter_stays_in_the_form() {
    let mut harness = Harness::new("diffusion", |_| {});
    let draft = &harness.keys("e2\rx\r\r*3\r").state().problem.draft;
    assert_eq!([&draft[Formula::D], &draft[Formula::B]], ["2", "x"]);
    assert!(draft[Formula::F].ends_with("(x + 1)*3") && harness.effects.is_empty());
    harness.shows("Esc done");
    harness.keys("7").shows("Esc discard");
}

#[test]
fn no_change_loses_results_that_it_does_not_affect() {
    let mut harness = Harness::new("poisson", |options| options.max_dofs = 600);
    let rows = |harness: &Harness| harness.state().shown().rows().len();
    let error = |harness: &Harness| harness.state().shown().lowest_error(MeasuredVariable::U).unwrap().error;
    let count = rows(harness.keys("r"));
    let lowest = error(&harness);
    let mut before = times(&harness);
    // These keys change the target, the model, the tolerance of a solver that is not in use, the mesh and back again,
    // and the problem's name.
    for keys in ["T1e-9\r", "t↓↓↓↓↓↓↓→→\u{1b}", "t↓↓↓↓↓↓↓↓↓↓1e-3\r\u{1b}", "MM", "e↓↓↓↓↓↓↓↓↓↓↓mine\r\u{1b}"]
    {
        let mut after = times(harness.keys(keys));
        before.sort_by(f64::total_cmp);
        after.sort_by(f64::total_cmp);
        assert!(rows(&harness) == count && after == before, "{keys}");
    }
    assert_eq!(rows(harness.keys("t↓↓↓↓→\u{1b}")), count);
    assert!((lowest / error(&harness) - 0.925).abs() < 1e-3, "the norm of u divides the error");
    harness.keys(&format!("t{}1e5\r{ESC}", "↓".repeat(18)));
    assert_eq!(rows(&harness), count);
    assert!(harness.keys("r").state().shown().lowest_error(MeasuredVariable::U).unwrap().reached);
}

#[test]
fn the_advice_names_a_way_for_this_series_and_the_cheapest() {
    let mut harness = typed("-u'' + u = x; u(0) = 0; u(1) = 0");
    let advice = |harness: &Harness| ways::advice(harness.state()).unwrap();
    let near = advice(harness.keys("T1e-9\r"));
    assert!(near.starts_with("Standard P2 meets 1e-9 on") && near.contains("fewer DoFs: standard P5"), "{near}");
    let far = advice(harness.keys("T1e-13\r"));
    assert!(far.starts_with("A offers a way to 1e-13: the compensated solver on") && far.contains("P5"), "{far}");
    assert!(advice(harness.keys("T1e-40\r")).contains("out of reach because"));
}

#[test]
fn applying_a_way_pins_the_old_curve_and_shows_the_advised_mesh() {
    let mut harness = typed("-u'' + u = x; u(0) = 0; u(1) = 0");
    harness.keys("rT1e-14\rA");
    for way in ["The compensated solver", "Mixed P", "Double-double", "Standard P"] {
        harness.shows(way);
    }
    let view = harness.keys("\r").state();
    let row = view.selected_row().unwrap();
    assert!(row.is_advised && !row.cells.is_power_of_two() && row.entry(Variable::U).unwrap().error < 1e-14);
    assert!(view.options.solver == Solver::Compensated && view.shown().rows().last().unwrap().dofs > row.dofs);
    let cells = format!("--cells {}", row.cells);
    assert_eq!(harness.pin_labels(), ["direct", "compensated"]);
    harness.shows("◀ advised");
    let farewell = harness.app.content.summary().join("\n");
    assert!(
        farewell.contains("meets 1e-14")
            && farewell.contains("errfloor solve \"-u'' + u = x;")
            && farewell.ends_with(&cells)
    );
    assert!(harness.keys("u").state().shown().lowest_error(MeasuredVariable::U).unwrap().reached);
}

#[test]
fn no_row_meets_the_target_on_fewer_dofs_than_the_advised_mesh() {
    let mut harness = typed("-u'' + u = x; u(0) = 0; u(1) = 0");
    // The row of 257 DoFs has 2.75e-9.
    harness.keys("T3.1e-9\r").shows("meets 3.1e-9 on 257 DoFs");
}

#[test]
fn a_solution_in_the_element_space_is_met_on_its_coarsest_mesh() {
    let mut harness =
        typed("(k T')' = 0; k = if(x < 0.2, 1.4, 0.035); -k T'(0) = 8 (21 - T(0)); -k T'(0.28) = 23 (T(0.28) + 10)");
    harness.keys("T1e-15\r").shows("has T exactly, but for round-off");
    harness.shows("Standard P2 meets 1e-15 on 5 DoFs");
    harness.keys("u").shows("Undone: variable is u,ux,uxx and tolerance is none.");
    harness.keys("e").shows("from the conditions");
}

#[test]
fn a_way_by_another_series_is_saved_with_the_problem() {
    let mut harness = typed("-u'' + u = x; u(0) = 0; u(1) = 0");
    let view = harness.keys("T1e-14\rA↓\r").state();
    let reopened = Problem::from_ron(&view.problem.document.rewritten(&view.problem.draft)).unwrap().options();
    assert!(
        view.series.degree > 2
            && (reopened.methods, reopened.degrees) == (vec![view.series.method], vec![view.series.degree])
    );
}

#[test]
fn a_parameter_may_be_typed_with_its_name_and_is_swept_if_it_is_a_number() {
    let mut harness = typed("(k u')' = 1; u(0) = 0; u(1) = 0; k = 1 + a x; a = 2");
    assert_eq!(harness.keys(&format!("e↓a = 3\r{ESC}")).state().problem.draft.parameters[1].1, "3");
    harness.keys("S").shows("a=0.03..300");
}

#[test]
fn a_mark_is_on_its_own_side_of_the_target_and_in_the_legend() {
    let mut harness = poisson();
    for (target, (width, height)) in ["1e-11", "3e-11", "2e-11"].into_iter().zip([(80, 24), (120, 36), (200, 55)]) {
        let screen = harness.keys(&format!("rT{target}\r")).screen(width, height);
        let buffer = harness.buffer(width, height);
        let green =
            |cell: &&ratatui::buffer::Cell| Some(cell.fg) == crate::tui::shell::theme::curve(ColourRole::Target).fg;
        let line = buffer.content.chunks(width.into()).position(|row| row.iter().filter(green).count() > 8).unwrap();
        assert!(screen.lines().position(|row| row.contains('◆')).unwrap() < line, "{screen}");
        for entry in ["◆ predicted floor", "● chosen row", "× round-off", "+ truncation", "╌ target", "· predicted"]
        {
            assert!(screen.lines().any(|row| row.contains(entry) && row.ends_with('│')), "{entry}\n{screen}");
        }
    }
}

#[test]
fn no_floor_is_covered_once_all_have_run() {
    let mut harness = Harness::new("poisson", |options| {
        options.degrees = vec![3, 4, 5];
        options.variables = vec![Variable::U];
    });
    assert_eq!(harness.keys("agg").screen(80, 24).matches('◆').count(), 6 + 2);
}

#[test]
fn the_conditions_and_all_four_titles_stay_in_sight() {
    for (preset, condition) in [("tide", "u'(L) = 0"), ("case3", "u(1) = sin(2 pi c)")] {
        let mut harness = Harness::new(preset, |options| options.degrees = vec![3]);
        assert!(harness.screen(80, 24).contains(condition), "{}", harness.screen(80, 24));
        for (n, keys) in ["", "g", "g", "g", "g", "g", "g", "g", "e"].into_iter().enumerate() {
            let screen = harness.keys(keys).screen(80, 24);
            let titles =
                ["Problem", "Refinements", "Error curves", "Predicted vs observed", &format!("· {}", (n + 1).min(8))];
            assert!(titles.iter().take(if n < 8 { 5 } else { 4 }).all(|title| screen.contains(title)), "{screen}");
        }
    }
}

#[test]
fn zooming_finds_a_thin_layer_and_shows_the_exact_solution() {
    for (exact, place) in [("exp(-x/1e-6)", 0.0), ("tanh((x - 0.37)/1e-6)", 0.37)] {
        let mut harness = typed(&format!("u'' = f; exact = {exact}"));
        let chart = harness.keys("Mgggg++++++++").chart().unwrap();
        let [left, right] = chart.x.ends();
        assert!(left <= place && place < right && right - left < 2e-5, "{left} {right}");
        assert_eq!(chart.legend().map(|trace| &trace.label[..]).collect::<Vec<_>>(), ["vertices", "exact", "u"]);
        assert!(harness.keys(">").chart().unwrap().x.ends()[0] > left);
        assert_eq!(harness.keys("0").chart().unwrap().x.ends(), [0.0, 1.0]);
    }
}

#[test]
fn the_error_falls_with_the_degree_on_a_fixed_mesh() {
    let chart = poisson().keys("GG").chart().unwrap();
    let errors = &chart.traces[0].points;
    // The first row of P2 that converges has 2.41e-4.
    assert!(errors.len() > 10 && (errors[1].1 / 2.41e-4 - 1.0).abs() < 0.01 && errors[9].1 < 1e-12, "{errors:?}");
}

#[test]
fn one_key_sweeps_a_case_of_the_paper() {
    let mut harness = Harness::new("case5", |_| {});
    harness.keys("S");
    let charts = harness.charts().unwrap();
    let floors = &charts[0].traces[0];
    assert!(charts.len() == 2 && floors.marker == Marker::Diamond && floors.points.len() == 9);
    // Round-off follows the size of the solution, which is 1/c.
    assert!((1e7..1e9).contains(&(floors.points[0].1 / floors.points[8].1)), "{:?}", floors.points);
    harness.keys("k=1\r").shows("no parameter `k`");
    assert_eq!(harness.keys("\u{15}2,3\r]").chart().unwrap().legend().count(), 2);
    assert!(harness.keys("Y").copied().ends_with("--degree 3 --variable u 'c=2,3' --format svg"));
    poisson().keys("S").shows("no parameter to sweep");
}

#[test]
fn changes_are_undone_and_redone_with_their_results() {
    let mut harness = poisson();
    let count = harness.keys("r").state().shown().rows().len();
    harness.keys(&format!("T1e-8\re2\r{ESC}uuu")).shows("nothing to undo");
    let view = harness.state();
    assert!(view.problem.draft == Problem::preset("poisson").unwrap().draft && view.shown().rows().len() == count);
    assert!(!harness.has_edits_to_rescue());
    let view = harness.keys("UU").state();
    assert_eq!((view.options.tolerance, &view.problem.draft[Formula::D][..]), (Some(1e-8), "2"));
}

#[test]
fn settings_are_grouped_and_say_when_they_do_not_apply() {
    let mut harness = poisson();
    harness.keys("t").shows("Conjugate gradients");
    harness.keys(&"↓".repeat(10)).shows("It applies only with the solver cg or schur-cg.");
    harness.keys(&format!("{ESC}?")).shows("Degrees of freedom");
}
