//! The shell command that reproduces the focused pane.

use crate::problem::{Document, Draft, Formula, Options, changes};
use crate::support::text::printable;
use crate::tui::problem::state::open_problem::OpenProblem;
use crate::tui::problem::state::selection::ChartKind;
use crate::tui::problem::state::view_state::ViewState;
use crate::tui::shell::export::quoted;
use crate::tui::shell::layout::Pane;

pub fn reproducing(view: ViewState<'_>, focus: Pane, problem: &OpenProblem) -> String {
    let row = view.selected_row();
    let subject = match focus {
        Pane::Refinements if view.chart == ChartKind::Sweep => ChartKind::Sweep,
        Pane::Refinements if row.is_some_and(|row| row.is_advised) => ChartKind::Solution,
        Pane::Refinements => ChartKind::Series,
        Pane::Comparison => ChartKind::Floors,
        Pane::Problem | Pane::Chart => view.chart,
    };
    let last_level = view.shown().rows().iter().rfind(|row| row.is_level).map_or(1, |row| row.level);
    let has_run = view.results.chosen().iter().any(|&series| view.results.of(series).is_done(view.variable));
    let (method, degree) = (vec![view.series.method], vec![view.series.degree]);
    let all = Options { variables: vec![view.variable], ..view.options.clone() };
    let one_method = Options { methods: method, ..all.clone() };
    let one = Options { degrees: degree, ..one_method.clone() };
    let (command, options, rest) = match subject {
        ChartKind::Series => ("refine", one, format!(" --levels 1..{last_level}")),
        ChartKind::Degrees | ChartKind::AgainstTime => ("refine", one_method, String::new()),
        ChartKind::Floors | ChartKind::Times => ("predict", all, if has_run { " --verify" } else { "" }.into()),
        ChartKind::Solution | ChartKind::ErrorAlongX => {
            ("solve", one, format!(" --cells {}", row.map_or(1, |row| row.mesh.divisions())))
        }
        ChartKind::AgainstDegree => {
            let row = view.row_for_degrees();
            let solved = row.into_iter().flat_map(|row| view.results.solved_on(row.mesh));
            let degrees = (1..=solved.map(|(series, _)| series.degree).max().unwrap_or(1)).collect();
            ("refine", Options { degrees, ..all }, format!(" --levels {}", row.map_or(1, |row| row.level)))
        }
        ChartKind::Sweep => ("sweep", one, format!(" {}", quoted(view.sweep.map_or("", |sweep| &sweep.text)))),
    };
    // A recovered problem is not what its name would open.
    let named = problem
        .recovery_file()
        .is_none()
        .then(|| name_and_assignments(problem.source(), &view.problem.draft))
        .flatten();
    let own = if named.is_some() { problem.source().draft.study.clone() } else { Options::default() };
    let flags =
        changes(&own, &options).into_iter().map(|(setting, value)| format!(" --{} {}", setting.flag, quoted(&value)));
    let problem = named.unwrap_or_else(|| quoted(&written_out(&view.problem.draft)));
    let format = if focus == Pane::Chart { " --format svg" } else { "" };
    format!("errfloor {command} {problem}{}{rest}{format}", flags.collect::<String>())
}

/// The problem by its name and `--set`, if that says all.
fn name_and_assignments(source: &Document, draft: &Draft) -> Option<String> {
    let name = match &source.path {
        Some(path) => std::path::absolute(path).ok()?.to_str()?.to_owned(),
        None => source.as_preset()?.origin,
    };
    let mut words = vec![quoted(&name)];
    let mut reached = Draft { study: draft.study.clone(), ..source.draft.clone() };
    for (parameter, formula) in draft.parameters.iter().filter(|edited| !source.draft.parameters.contains(edited)) {
        if reached.set_parameter(parameter, formula).is_ok() {
            words.push(format!("--set {}", quoted(&format!("{parameter}={formula}"))));
        }
    }
    (reached == *draft && name == printable(&name)).then(|| words.join(" "))
}

/// As one line if that says all, and else as the text of a file. Its settings are left to the flags.
fn written_out(draft: &Draft) -> String {
    let draft = Draft { name: draft.name.clone(), ..draft.mathematics() };
    let given = |formulas: &'static [Formula]| {
        formulas.iter().map(|&formula| (formula, &draft[formula])).filter(|(_, text)| !text.is_empty())
    };
    let relations = given(&[Formula::Equation, Formula::Left, Formula::Right]).map(|(_, text)| text.clone());
    let parameters = draft.parameters.iter().map(|(name, formula)| format!("{name} = {formula}"));
    let fields = given(&[Formula::Coordinate, Formula::Exact, Formula::Guess])
        .map(|(formula, text)| format!("{} = {text}", formula.name()));
    let line = relations.chain(parameters).chain(fields).collect::<Vec<String>>().join("; ");
    if Document::typed(&line).is_ok_and(|typed| typed.draft == draft) {
        line
    } else {
        Document::one_line(&draft).unwrap_or_default()
    }
}
