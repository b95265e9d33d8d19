//! The shell command that reproduces the focused pane, for a script or a paper.
//!
//! The command is as short as it can be. It names the problem's preset or file if that name and `--set` say everything,
//! and otherwise spells the problem out. It has a flag only for each setting that differs from the problem's own.

use crate::problem::{Document, Draft, Formula, Options, changes};
use crate::source::FIRST_LEVEL;
use crate::support::text::printable;
use crate::tui::problem::state::open_problem::OpenProblem;
use crate::tui::problem::state::selection::ChartKind;
use crate::tui::problem::state::view_state::ViewState;
use crate::tui::shell::export::quoted;
use crate::tui::shell::layout::Pane;

/// All of a command but its problem.
struct Invocation {
    subcommand: &'static str,
    options: Options,
    /// The arguments that are not settings, such as `--levels 1..4`, if there are any.
    extra: Option<String>,
}

/// The command whose output is what the focused pane shows.
pub fn reproducing(view: ViewState<'_>, focus: Pane, problem: &OpenProblem) -> String {
    let invocation = invocation(view, subject(view, focus));
    let mut words = vec!["errfloor".to_owned(), invocation.subcommand.to_owned()];

    // A recovered problem is not what its name would open.
    let is_recovered = problem.recovery_file().is_some();
    let problem_options = match name_and_assignments(problem.document(), &view.problem.draft) {
        Some(named) if !is_recovered => {
            words.push(named);
            problem.document().draft.study.clone()
        }
        _ => {
            words.push(quoted(&written_out(&view.problem.draft)));
            Options::default()
        }
    };

    for (setting, value) in changes(&problem_options, &invocation.options) {
        words.push(format!("--{} {}", setting.flag, quoted(&value)));
    }
    words.extend(invocation.extra);
    if focus == Pane::Chart {
        words.push("--format svg".into());
    }
    words.join(" ")
}

/// The chart that shows the same results as the focused pane.
fn subject(view: ViewState<'_>, focus: Pane) -> ChartKind {
    match focus {
        Pane::Refinements if view.chart == ChartKind::Sweep => ChartKind::Sweep,
        Pane::Refinements if view.selected_row().is_some_and(|row| row.is_advised) => ChartKind::Solution,
        Pane::Refinements => ChartKind::Series,
        Pane::Comparison => ChartKind::Floors,
        Pane::Problem | Pane::Chart => view.chart,
    }
}

/// The subcommand and the arguments that give the results of a chart.
fn invocation(view: ViewState<'_>, subject: ChartKind) -> Invocation {
    let all_series = view.options.choosing(&[view.variable]);
    let one_method = Options { methods: vec![view.series.method], ..all_series.clone() };
    let one_series = Options { degrees: vec![view.series.degree], ..one_method.clone() };

    match subject {
        ChartKind::Series => {
            let last_level = view.shown().rows().iter().rfind(|row| row.is_level).map_or(FIRST_LEVEL, |row| row.level);
            Invocation {
                subcommand: "refine",
                options: one_series,
                extra: Some(format!("--levels {FIRST_LEVEL}..{last_level}")),
            }
        }
        ChartKind::Degrees | ChartKind::AgainstTime => {
            Invocation { subcommand: "refine", options: one_method, extra: None }
        }
        ChartKind::Floors | ChartKind::Times => {
            let chosen = view.results.chosen_series();
            let has_finished_ladder = chosen.iter().any(|&series| view.results.of(series).is_done(view.variable));
            Invocation {
                subcommand: "predict",
                options: all_series,
                extra: has_finished_ladder.then(|| "--verify".into()),
            }
        }
        ChartKind::Solution | ChartKind::ErrorAlongX => {
            let cells = view.selected_row().map_or(1, |row| row.mesh.divisions());
            Invocation { subcommand: "solve", options: one_series, extra: Some(format!("--cells {cells}")) }
        }
        ChartKind::AgainstDegree => {
            let row = view.row_for_degrees();
            let solves = row.into_iter().flat_map(|row| view.results.solved_on(row.mesh));
            let highest_degree = solves.map(|solved| solved.series.degree).max().unwrap_or(1);
            let options = Options { degrees: (1..=highest_degree).collect(), ..all_series };
            let level = row.map_or(FIRST_LEVEL, |row| row.level);
            Invocation { subcommand: "refine", options, extra: Some(format!("--levels {level}")) }
        }
        ChartKind::Sweep => {
            let values = view.sweep.map_or("", |sweep| &sweep.text);
            Invocation { subcommand: "sweep", options: one_series, extra: Some(quoted(values)) }
        }
    }
}

/// The name of a preset or the path of a file, with a `--set` for each edited parameter, if they give the draft.
fn name_and_assignments(document: &Document, draft: &Draft) -> Option<String> {
    let name = match &document.path {
        Some(path) => std::path::absolute(path).ok()?.to_str()?.to_owned(),
        None => document.as_preset()?.origin,
    };
    // A name with control characters cannot be shown as it is.
    if name != printable(&name) {
        return None;
    }

    // The settings are left to the flags, so they do not count as a difference.
    let mut with_assignments = Draft { study: draft.study.clone(), ..document.draft.clone() };
    let mut words = vec![quoted(&name)];
    for (parameter, formula) in draft.parameters.iter().filter(|edited| !document.draft.parameters.contains(edited)) {
        if with_assignments.set_parameter(parameter, formula).is_ok() {
            words.push(format!("--set {}", quoted(&format!("{parameter}={formula}"))));
        }
    }
    if with_assignments == *draft { Some(words.join(" ")) } else { None }
}

/// The problem as a typed line if that says everything, and otherwise as the text of a file. Neither has its settings.
fn written_out(draft: &Draft) -> String {
    let draft = Draft { name: draft.name.clone(), ..draft.mathematics() };
    let line = typed_line(&draft);
    if Document::typed(&line).is_ok_and(|typed| typed.draft == draft) {
        line
    } else {
        Document::one_line(&draft).unwrap_or_default()
    }
}

/// The parts of a draft that a user could type on one line: the equation, the conditions and the definitions.
fn typed_line(draft: &Draft) -> String {
    let mut parts = Vec::new();
    for formula in [Formula::Equation, Formula::Left, Formula::Right] {
        if !draft[formula].is_empty() {
            parts.push(draft[formula].clone());
        }
    }
    for (name, formula) in &draft.parameters {
        parts.push(format!("{name} = {formula}"));
    }
    for formula in [Formula::Coordinate, Formula::Exact, Formula::Guess] {
        if !draft[formula].is_empty() {
            parts.push(format!("{} = {}", formula.name(), draft[formula]));
        }
    }
    parts.join("; ")
}
