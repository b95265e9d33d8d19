//! The ways to the target, as a sentence and as a list to choose from.
//!
//! The target is a tolerance for the chosen variables. A way is a series, a solver, a precision and a mesh that was
//! solved and found to meet it. Its [`Means`] are the solver, the precision and whether the mesh is adapted. The
//! sentence offers only a few ways, each clearly cheaper than the one before, and the list has them all.

use crate::fem::Series;
use crate::problem::{MeasuredVariable, Precision};
use crate::report::{Cell, Column, Priority, Table};
use crate::study::{Means, Row, Way};
use crate::support::text::{capitalized, count, list, number};
use crate::tui::problem::state::results::Examination;
use crate::tui::problem::state::scheduler::{WaySearch, way_task};
use crate::tui::problem::state::view_state::{Activity, ViewState};

/// A further way is worth a mention if it takes less than this share of the DoFs of the way before it.
const WORTH_MENTIONING: f64 = 0.5;

/// What a way changes of what is on show, such as "mixed P4 with the compensated solver".
pub fn change(view: ViewState<'_>, way: &Way) -> String {
    let Means { solver, precision, is_adapted } = way.means;
    let shown = Means::of(view.options);
    let mut changes = Vec::new();
    if way.mesh.series != view.series {
        changes.push(way.mesh.series.to_string());
    }
    if is_adapted != shown.is_adapted {
        changes.push("the adapted mesh".into());
    }
    if solver != shown.solver {
        changes.push(format!("the {solver} solver"));
    }
    if precision != shown.precision {
        let noun = if precision == Precision::DoubleDouble { "" } else { " precision" };
        changes.push(format!("{precision}{noun}"));
    }

    match &changes[..] {
        [] => format!("{} as it is", view.series),
        [only] => only.clone(),
        [first, rest @ ..] => format!("{first} with {}", list(rest, "and")),
    }
}

/// Whether the series on show meets the target, and which ways the key A offers. There is no advice without a target,
/// or before the problem has been examined.
pub fn advice(view: ViewState<'_>) -> Option<String> {
    let target = number(view.options.tolerance?, 3);
    if !matches!(view.results.examination(), Examination::Passed { .. }) {
        return None;
    }

    let ways = ways_worth_mentioning(view);
    // If there is a way by refining alone, it is the first of `ways`.
    let sentence = match (way_by_refining_in_words(view), &ways[..]) {
        (_, []) => without_a_way(view, &target),
        (None, ways) => format!("A offers a way to {target}: {}.", offers(view, ways)),
        (Some(met), [_by_refining]) => met,
        (Some(met), [_by_refining, cheaper @ ..]) => format!("{met} A offers fewer DoFs: {}.", offers(view, cheaper)),
    };
    Some(with_variables(view, sentence))
}

/// A sentence that the series on show meets the target, if a solve has shown that.
pub fn met(view: ViewState<'_>) -> Option<String> {
    way_by_refining_in_words(view).map(|sentence| with_variables(view, sentence))
}

/// The list of all ways from the series on show, with a note on whether the search is over.
pub fn table(view: ViewState<'_>) -> Table {
    let target = number(view.options.tolerance.unwrap_or(0.0), 3);
    let ways = view.results.ways(view.series);
    let note = match view.results.examination() {
        Examination::Refused(why) => why.clone(),
        _ if way_task(view, WaySearch::Full).is_some() => "Checking further ways…".into(),
        _ if ways.is_empty() => without_a_way(view, &target),
        _ => "Each was solved, and these are its true error and its time.".into(),
    };

    let mut rows = Vec::new();
    for way in ways {
        rows.push(vec![
            Cell::Text(capitalized(&change(view, way))),
            Cell::Count(way.mesh.dofs),
            Cell::floor(way.mesh.error),
            Cell::Seconds(way.row.seconds),
        ]);
    }
    Table {
        title: format!("Ways to {target} for {}, from {}", chosen_names(view), view.series),
        context: Vec::new(),
        columns: vec![
            Column::new("way", "way"),
            Column::new("DoFs", "DoFs"),
            Column::new("error", "error").with_priority(Priority::Essential(1)),
            Column::new("time", "time"),
        ],
        rows,
        note: Some(note),
    }
}

/// The coarsest level of a series that meets the target for every chosen variable, and not by accident.
pub fn row_within_target(view: ViewState<'_>, series: Series) -> Option<&Row> {
    let tolerance = view.options.tolerance?;
    let results = view.results.of(series);
    let meets = |row: &Row, variable: MeasuredVariable| {
        let Some(entry) = row.entries.get(variable) else { return false };
        let Some(lowest) = results.lowest_error(variable) else { return false };
        // `lowest` leaves out coarse meshes whose error is low by accident, so an error below it is such an accident.
        let is_no_accident = entry.error >= lowest.error;
        is_no_accident && entry.error <= tolerance && entry.true_error.is_none_or(|error| error <= tolerance)
    };
    let variables = view.results.chosen_variables();
    results.all_rows().iter().find(|row| variables.iter().all(|&variable| meets(row, variable)))
}

/// Up to three ways, each much cheaper than the one before: the way that changes only the number of cells, the smallest
/// way that keeps the series on show, and the smallest way of all.
fn ways_worth_mentioning(view: ViewState<'_>) -> Vec<&Way> {
    let all = view.results.ways(view.series);
    let in_this_series = all.iter().filter(|way| way.mesh.series == view.series).min_by_key(|way| way.mesh.dofs);
    let smallest = all.iter().min_by_key(|way| way.mesh.dofs);

    let mut mentioned = Vec::from_iter(view.way_by_refining());
    for &way in [in_this_series, smallest].into_iter().flatten() {
        if mentioned.last().is_none_or(|last| (way.mesh.dofs as f64) < WORTH_MENTIONING * last.mesh.dofs as f64) {
            mentioned.push(way);
        }
    }
    mentioned
}

/// Some ways as alternatives, each with its DoFs. Only the first number is followed by its unit.
fn offers(view: ViewState<'_>, ways: &[&Way]) -> String {
    let mut offers = Vec::new();
    for way in ways {
        let unit = if offers.is_empty() { " DoFs" } else { "" };
        offers.push(format!("{} on {}{unit}", change(view, way), count(way.mesh.dofs)));
    }
    offers.join(", or ")
}

fn way_by_refining_in_words(view: ViewState<'_>) -> Option<String> {
    let mesh = view.way_by_refining()?.mesh;
    let target = number(view.options.tolerance?, 3);
    let series = capitalized(&view.series.to_string());
    let dofs = count(mesh.dofs);
    let error = number(mesh.error, 2);
    Some(format!("{series} meets {target} on {dofs} DoFs, with an error of {error} (checked)."))
}

/// What to say while no way is known: that the search goes on, that it was stopped, or what it came to.
fn without_a_way(view: ViewState<'_>, target: &str) -> String {
    let advice = view.results.advice();
    if let Some(advice) = advice
        && advice.is_unconfirmed()
    {
        return advice.outlook();
    }

    let is_searching = way_task(view, WaySearch::Short).is_some();
    if is_searching && view.activity == Activity::Stopped {
        return format!("Stopped before a way to {target} was found; A goes on.");
    }
    if !is_searching {
        for series in view.listed_series() {
            if let Some(row) = row_within_target(view, series) {
                let series = capitalized(&series.to_string());
                return format!("{series} meets {target} on {} DoFs, which was not predicted.", count(row.dofs));
            }
        }
    }

    match advice {
        Some(advice) if advice.reachable => advice.outlook(),
        Some(advice) if !is_searching => {
            format!("{} No other degree, method, mesh, solver or precision was found to get there.", advice.outlook())
        }
        _ => format!("Looking for a way to {target}…"),
    }
}

/// Puts the variables that the target is for in front of a sentence, unless the variable on show is the only one.
fn with_variables(view: ViewState<'_>, sentence: String) -> String {
    if view.shows_the_only_chosen_variable() { sentence } else { format!("For {}: {sentence}", chosen_names(view)) }
}

fn chosen_names(view: ViewState<'_>) -> String {
    list(view.results.chosen_variables().iter().map(|&variable| view.problem.label(variable)), "and")
}
