//! Tests of the dashboard for a problem: its screens, its verdict, the editor, the worker and the exports.
//!
//! Keys are given as text. `\r` is Enter, `\u{1b}` is Esc, `\u{12}` is Ctrl-R and `\u{15}` is Ctrl-U.

use std::sync::mpsc;
use std::time::Duration;

use crossterm::event::Event;
use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};

use super::content::{ways, wording};
use super::state::scheduler::WorkOrder;
use super::testing::{FULL_THEME, Harness, key, poisson};
use super::work::study_runner::StudyRunner;
use super::work::task::{Answer, Reply, Request, Task};
use super::work::worker::{TaskRunner, Worker};
use crate::problem::{Document, MeasuredVariable, Options, Problem};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::text::{number, scientific};
use crate::testing::seeded;
use crate::tui::shell::Effect;
use crate::tui::shell::export::{Export, format_of};
use crate::tui::shell::files::{FileOutcome, FileRequest, IfExists, recovery};
use crate::tui::shell::layout::Pane;
use crate::tui::shell::theme::{Dots, Theme};

#[test]
fn snapshots() {
    let mut harness = poisson();
    insta::assert_snapshot!("opening_80x24", harness.screen(80, 24));
    insta::assert_snapshot!("floor_80x24", harness.keys("r").screen(80, 24));
    insta::assert_snapshot!("floor_120x36", harness.screen(120, 36));
    insta::assert_snapshot!("one_pane_60x18", harness.screen(60, 18));
    insta::assert_snapshot!("help_80x24", harness.keys("?").screen(80, 24));
    insta::assert_snapshot!("mistake_80x24", harness.keys("\u{1b}e1 + 1/2x").screen(80, 24));
}

#[test]
fn stepping_leaves_the_axes_still_and_goes_back() {
    let mut harness = poisson();
    let axes = |harness: &Harness| harness.chart().map(|chart| (chart.x.ends(), chart.y.ends())).unwrap();
    let before = axes(&harness);
    assert_eq!(axes(harness.keys("nnnnnnnn")), before);
    harness.shows("◀ floor");
    assert_eq!(harness.keys("NNN").state().shown().rows().len(), 9);
    assert_eq!(harness.keys("n").state().shown().rows().len(), 10);
}

#[test]
fn the_verdict_gives_way_to_rows_that_beat_or_pass_the_prediction() {
    let mut beaten = 0;
    let mut passed = 0;
    for preset in ["poisson", "helmholtz", "boundary-layer"] {
        let mut harness = Harness::new(preset, |_| {});
        while harness.state().shown().lacks_a_floor(MeasuredVariable::U) {
            let view = harness.keys("n").state();
            let best = view.shown().lowest_error(view.variable).unwrap();
            let prediction = view.prediction().unwrap();
            let is_beaten = best.error < prediction.e_min.unwrap();
            let is_passed = view.selected_row().unwrap().dofs as f64 >= prediction.n_opt.unwrap();
            let verdict = wording::verdict(view).unwrap();
            assert_eq!(verdict.contains("should get"), !is_beaten && !is_passed, "{verdict}");
            assert!(verdict.contains("should get") || verdict.contains(&number(best.error, 2)), "{verdict}");
            beaten += usize::from(is_beaten && !best.reached);
            passed += usize::from(is_passed && !is_beaten && !best.reached);
        }
    }
    assert!(beaten > 0 && passed > 0, "{beaten} {passed}");
}

#[test]
fn a_ladder_that_is_cut_off_shows_its_best_error() {
    let mut harness = Harness::new("poisson", |options| options.max_dofs = 600);
    let view = harness.keys("r").state();
    let best = view.shown().lowest_error(view.variable).unwrap();
    assert!(!best.reached && wording::verdict(view).unwrap().contains(&number(best.error, 2)));
    harness.shows(&format!("≤{}", scientific(best.error, 1)));
}

#[test]
fn the_verdict_and_the_advice_agree_on_the_tolerance() {
    let mut outcomes = Vec::new();
    for tolerance in [1e-9, 6e-11, 4e-11, 3e-11, 2e-11, 1e-11, 1e-13] {
        let mut harness = Harness::new("poisson", |options| {
            options.methods = vec![crate::Method::Standard];
            options.degrees = vec![2];
            options.variables = vec![crate::Variable::U];
            options.tolerance = Some(tolerance);
        });
        for keys in ["", "r"] {
            let view = harness.keys(keys).state();
            let verdict = wording::verdict(view).unwrap();
            let advice = ways::advice(view).unwrap();
            let is_met = verdict.contains("which meets") || verdict.contains("within");
            assert_eq!(is_met, advice.starts_with("Standard P2 meets"), "{verdict} {advice}");
            outcomes.push(is_met);
        }
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn a_thin_layer_is_told_truly_and_the_mesh_key_resolves_it() {
    let problem = crate::Problem::from_ron("(d: 1e-6, b: 1, r: 1, left: \"u = 0\", right: \"u = 1\")").unwrap();
    let options = crate::Options { degrees: vec![3], max_dofs: 200_000, ..problem.options() };
    let mut harness = Harness::of(problem, &options, FULL_THEME);
    harness.shows("in truth");
    harness.shows("but the true error there is");
    harness.keys("Mr").shows("adapted mesh");
    let floor = harness.state().shown().lowest_error(MeasuredVariable::U).unwrap();
    assert!(floor.reached && floor.error < 1e-9 && floor.true_error.is_none(), "{floor:?}");
    let chart = harness.keys("gggg").chart().unwrap();
    let vertices = &chart.traces.iter().find(|trace| trace.label == "vertices").unwrap().points;
    assert!(vertices.iter().filter(|&&(x, _)| x < 1e-4).count() > vertices.len() / 3);
    harness.keys("M").shows("now uniform");
}

#[test]
fn the_table_of_floors_shows_no_contradicted_number() {
    let problem = Problem::from_ron(include_str!("../../../tests/data/trust/inclusion.ron")).unwrap();
    let options = Options { degrees: vec![1], max_dofs: 2000, ..problem.options() };
    let mut harness = Harness::of(problem, &options, FULL_THEME);
    harness.keys("r").shows("doubtful");
    harness.shows("truly 1.6e-05");
}

#[test]
fn one_cause_gives_one_warning() {
    let mut harness = poisson();
    for keys in ["e-1\r\u{1b}", "r"] {
        let warnings = wording::warnings(harness.keys(keys).state());
        assert!(warnings.len() == 1 && warnings[0].contains("does not satisfy"), "{warnings:?}");
    }
}

#[test]
fn a_question_gets_no_full_stop() {
    let screen = poisson().keys("e1 + sinn(x)\r").screen(160, 50);
    assert!(screen.contains("`sin`?") && !screen.contains("?."), "{screen}");
}

#[test]
fn a_mistake_is_underlined_while_the_results_stay() {
    let mut harness = poisson();
    harness.keys("e1 + sinn(x)\r").shows("did you mean `sin`?");
    harness.shows("3.81e-06");
    let buffer = harness.buffer(80, 24);
    let underlined = buffer.content.iter().filter(|cell| cell.modifier.contains(Modifier::UNDERLINED));
    assert_eq!(underlined.map(ratatui::buffer::Cell::symbol).collect::<String>(), "sinn");
    harness.keys("\u{1b}e\u{12}").shows("1 + sinn(x)");
}

#[test]
fn an_edit_that_was_put_aside_brings_back_nothing_but_its_text() {
    let mut harness = poisson();
    harness.keys("e2\u{1b}t↓↓↓1e-3\r\u{1b}e\u{12}\r");
    assert_eq!(
        (harness.state().problem.draft.formulas[0].as_str(), harness.state().options.tolerance),
        ("2", Some(1e-3))
    );
    harness.keys("\u{1b}e3\u{1b}").app.receive_file(FileOutcome::Opened(Document::preset("diffusion").unwrap()));
    assert_eq!(harness.keys("e\u{12}\r").state().problem.draft, Problem::preset("diffusion").unwrap().draft);
}

#[test]
fn a_reply_to_an_earlier_problem_is_dropped() {
    let mut harness = poisson();
    harness.press('n');
    let request = harness.next_request().unwrap();
    "e2\r\u{1b}".chars().for_each(|c| harness.press(c));
    assert!(matches!(harness.schedule(), Some(WorkOrder::Cancel)));
    harness.answer(&request, Duration::ZERO);
    assert!(harness.state().shown().rows().is_empty());
    harness.work(usize::MAX);
    harness.shows("does not satisfy the equation");
}

#[test]
fn presses_during_a_slow_step_are_forgotten() {
    let mut harness = poisson();
    (0..500).for_each(|_| harness.press('n'));
    let request = harness.next_request().unwrap();
    harness.answer(&request, Duration::from_secs(1));
    assert!(harness.schedule().is_none());
}

#[test]
fn a_panic_in_the_worker_becomes_a_message() {
    struct PanicsAtP2(StudyRunner);

    impl TaskRunner for PanicsAtP2 {
        fn run(&mut self, request: &Request, control: &Control) -> Result<Answer> {
            match request.task {
                Task::Step(series) if series.degree == 2 => panic!("index 7"),
                _ => self.0.run(request, control),
            }
        }
    }

    let (sender, replies) = mpsc::channel::<Reply>();
    let worker = Worker::start(PanicsAtP2(StudyRunner::default()), sender).unwrap();
    let press_and_wait = |harness: &mut Harness, c: char| {
        harness.press(c);
        worker.begin(harness.next_request().expect("the key starts a task"));
        harness.receive(replies.recv_timeout(Duration::from_mins(1)).expect("the worker answers"));
    };

    let mut harness = poisson();
    harness.keys("e2 + x\r\u{1b}");
    press_and_wait(&mut harness, 'n');
    harness.shows("failed on a bug (index 7)");
    harness.shows("2 + x");
    assert!(harness.has_edits_to_rescue());

    press_and_wait(&mut harness, ']');
    assert_eq!(harness.state().shown().rows().len(), 1);
}

#[test]
fn pins_are_labelled_by_what_differs_and_exported() {
    let mut harness = Harness::new("case1", |_| {});
    harness.keys("rc]rce10\r\u{1b}r");
    assert_eq!(harness.pin_labels(), ["P2, c = 1", "P3, c = 1", "P3, c = 10"]);
    for file in ["a.svg", "a.csv", "a.tex", "a.MD"] {
        assert!(
            harness
                .app
                .content
                .file_text(Pane::Refinements, format_of(file.as_ref()).unwrap())
                .unwrap()
                .contains("P2, c = 1"),
            "{file}"
        );
    }
    assert!(format_of("a.png".as_ref()).unwrap_err().contains(".svg"));
    assert_eq!(harness.keys("C").pin_labels(), ["error"]);
}

#[test]
fn settings_apply_at_once_and_refuse_bad_values() {
    let mut harness = Harness::new("poisson", |options| options.max_dofs = 2000);
    harness.keys("t↓↓↓1e-9x\r").shows("not a number");
    harness.keys("\u{15}1e-9\r↓↓↓↓↓↓→→→\u{1b}");
    assert_eq!((harness.state().options.tolerance, harness.state().series.method), (Some(1e-9), crate::Method::Mixed));
    harness.shows("schur-cg");
}

#[test]
fn running_all_fills_the_table_and_every_chart_has_curves() {
    let mut harness = Harness::new("helmholtz", |options| options.degrees = vec![4, 5]);
    assert!(!harness.keys("a").screen(160, 50).contains("not run"));
    for curves in [2, 4, 6, 4, 1, 2, 2] {
        assert_eq!(harness.keys("g").chart().unwrap().legend().count(), curves, "{:?}", harness.state().chart);
    }
}

#[test]
fn the_copied_command_is_quoted_for_the_shell() {
    let mut harness = Harness::new("case1", |options| options.solver = crate::Solver::Compensated);
    assert_eq!(
        harness.keys("e*2\r\u{1b}Y").copied(),
        "errfloor refine case1 --set 'c=1*2' --method standard --degree 2 --variable u --solver compensated --levels 1..4"
    );
    let command = harness.keys("e↓↓↓↓↓↓↓↓↓↓↓↓↓\u{15}$(rm x) `y` 'z'\r\u{1b}Y").copied();
    let words = shlex::split(&command).unwrap();
    assert_eq!(Problem::from_ron(&words[2]).unwrap().name(), "$(rm x) `y` 'z'");
    assert!(harness.keys("y").copied().contains("DoFs"));
}

#[test]
fn ascii_and_no_color_hold_for_the_whole_screen() {
    let mut harness = Harness::with_theme("poisson", Theme { dots: Dots::Ascii, has_color: false }, |_| {});
    for keys in ["r", "g", "?", "\u{1b}t", "\u{1b}e×²"] {
        let buffer = harness.keys(keys).buffer(120, 36);
        assert!(buffer.content.iter().all(|cell| cell.symbol().is_ascii() && cell.fg == Color::Reset), "{keys}");
    }
}

#[test]
fn declining_to_replace_a_file_leads_back_to_its_name() {
    for (keys, title) in [("smine\r", "Save"), ("xmine.csv\r", "Export")] {
        let mut harness = poisson();
        harness.keys(keys).app.receive_file(FileOutcome::Exists("mine".into()));
        harness.shows("mine exists. Replace it?");
        harness.keys("n").shows("File: mine");
        harness.shows(title);

        harness.app.receive_file(FileOutcome::Exists("mine".into()));
        let Some(Effect::File(FileRequest::Save { if_exists, .. } | FileRequest::Export { if_exists, .. })) =
            harness.keys("y").effects.pop()
        else {
            panic!("nothing is written after {keys}")
        };
        assert_eq!(if_exists, IfExists::Replace);
    }
}

#[test]
fn random_keys_at_random_sizes_never_panic() {
    let keys: Vec<char> =
        "nNramMv[]dgGGcCweiostTAASuU+-0<>xyYzhjkl?q\r\r\t\u{1b}\u{1b}↓↓→\u{15}\u{12}\u{3}19x(=,é界".chars().collect();
    let press = prop::sample::select(keys).prop_map(|c| Event::Key(key(c)));
    let paste = any::<String>().prop_map(Event::Paste);
    let event = prop_oneof![20 => press, 1 => paste];
    let size = prop_oneof![(0..6u16, 0..6u16), (0..100u16, 0..30u16), (80..260u16, 24..70u16)];
    let presets = prop::sample::select(vec!["poisson", "validation", "case5", "tide"]);
    seeded(40, (presets, prop::collection::vec((event, size, 0..4usize), 120)), |(preset, steps)| {
        let mut harness = Harness::new(preset, |options| {
            options.max_dofs = 1000;
            options.degrees = vec![1, 2];
        });
        for (event, (width, height), work) in steps {
            harness.app.update(event);
            harness.work(work);
            let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
            let cursor = harness.app.draw(&mut buffer);
            prop_assert!(cursor.is_none() || harness.app.shell.overlay.is_some());
            prop_assert!(!buffer.content.iter().any(|cell| cell.symbol().contains(char::is_control)));
        }
        Ok(())
    });
}

#[test]
fn a_recovery_file_of_the_first_release_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("recovery-1-2.ron");
    let text = "( // my own\n    d: \"2 + cos(x\",\n)\n";
    std::fs::write(&file, format!("// Unsaved edits of (\"mine.ron\",Some(\"/home/me/mine.ron\"))\n{text}")).unwrap();
    let document = recovery::read(&file).unwrap();
    assert_eq!((document.origin.as_str(), document.text.as_str()), ("mine.ron", text));
    assert_eq!(document.path, Some("/home/me/mine.ron".into()));
}
