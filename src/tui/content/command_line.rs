//! The shell command that reproduces the focused pane.

use std::path::Path;

use crate::problem::{Document, Draft, Options, Problem, changes};
use crate::study::Row;
use crate::text::printable;
use crate::tui::state::layout::Pane;
use crate::tui::state::scene::Scene;
use crate::tui::state::selection::ChartKind;

/// `recovery_file` is the one that the problem came from, if it did.
pub fn reproducing(scene: Scene<'_>, focus: Pane, recovery_file: Option<&Path>) -> String {
    let subject = match focus {
        Pane::Refinements => ChartKind::Series,
        Pane::Comparison => ChartKind::Floors,
        Pane::Problem | Pane::Chart => scene.chart,
    };
    let level = |row: Option<&Row>| row.map_or(1, |row| row.level);
    let has_run = scene.results.chosen().iter().any(|&series| scene.results.of(series).is_done(scene.variable));
    let (command, flags) = match subject {
        ChartKind::Series => ("refine", format!(" --levels 1..{}", level(scene.shown().rows().last()))),
        ChartKind::Degrees => ("refine", String::new()),
        ChartKind::Floors | ChartKind::Times => ("predict", if has_run { " --verify" } else { "" }.into()),
        ChartKind::Solution | ChartKind::ErrorAlongX => {
            ("solve", format!(" --cells {}", 1u64 << level(scene.selected_row())))
        }
    };
    // A recovered problem is not what its name would open.
    let named = if recovery_file.is_none() { name_and_assignments(scene.problem) } else { None };
    let start = match named {
        Some(named) => format!("errfloor {command} {named}"),
        None => format!("printf %s {} | errfloor {command} -", quoted(&written_out(scene.problem))),
    };
    let format = if focus == Pane::Chart { " --format svg" } else { "" };
    format!("{start}{}{flags}{format}", setting_flags(scene, subject))
}

/// The settings that differ from the file's, with the series and the variable narrowed to those on show.
fn setting_flags(scene: Scene<'_>, subject: ChartKind) -> String {
    let mut options = Options { variables: vec![scene.variable], ..scene.options.clone() };
    match subject {
        ChartKind::Floors | ChartKind::Times => {}
        ChartKind::Degrees => options.methods = vec![scene.series.method],
        ChartKind::Series | ChartKind::Solution | ChartKind::ErrorAlongX => {
            options.methods = vec![scene.series.method];
            options.degrees = vec![scene.series.degree];
        }
    }
    let changes = changes(&scene.problem.document.draft.study, &options);
    let flags: Vec<String> =
        changes.iter().map(|(setting, value)| format!(" --{} {}", setting.flag, quoted(value))).collect();
    flags.concat()
}

/// The problem by its name and `--set`, if that says all.
fn name_and_assignments(Problem { document, draft, .. }: &Problem) -> Option<String> {
    let name = match &document.path {
        Some(path) => std::path::absolute(path).ok()?.to_str()?.to_owned(),
        None => Document::preset(&document.origin).ok()?.origin,
    };
    let mut words = vec![quoted(&name)];
    let mut reached = Draft { study: draft.study.clone(), ..document.draft.clone() };
    for (parameter, formula) in draft.parameters.iter().filter(|edited| !document.draft.parameters.contains(edited)) {
        if reached.set_parameter(parameter, formula).is_ok() {
            words.push(format!("--set {}", quoted(&format!("{parameter}={formula}"))));
        }
    }
    (reached == *draft && name == printable(&name)).then(|| words.join(" "))
}

/// With the file's settings, since the flags are counted from those.
fn written_out(problem: &Problem) -> String {
    let study = problem.document.draft.study.clone();
    Document::one_line(&Draft { study, name: problem.name().into(), ..problem.draft.clone() }).unwrap_or_default()
}

fn quoted(word: &str) -> String {
    shlex::try_quote(&printable(word)).map(String::from).unwrap_or_default()
}
