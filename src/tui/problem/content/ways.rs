//! The ways to the target, as a sentence and as a list to choose from.

use crate::fem::Series;
use crate::problem::Precision;
use crate::report::{Cell, Column, Table};
use crate::study::{Advice, Means, Row, Way};
use crate::support::text::{capitalized, count, list, number};
use crate::tui::problem::state::needs::way_task;
use crate::tui::problem::state::results::Examination;
use crate::tui::problem::state::view_state::{Activity, ViewState};

/// Another way is worth a mention if it saves this share of the DoFs.
const WORTH_MENTIONING: f64 = 0.5;

/// What a way changes of what is on show.
pub fn change(view: ViewState<'_>, way: &Way) -> String {
    let (Means { solver, precision, is_adapted }, shown) = (way.means, Means::of(view.options));
    let precision_name =
        if precision == Precision::DoubleDouble { precision.to_string() } else { format!("{precision} precision") };
    let parts = [
        (way.mesh.series != view.series).then(|| way.mesh.series.to_string()),
        (is_adapted != shown.is_adapted).then(|| "the adapted mesh".into()),
        (solver != shown.solver).then(|| format!("the {solver} solver")),
        (precision != shown.precision).then_some(precision_name),
    ];
    match &parts.into_iter().flatten().collect::<Vec<String>>()[..] {
        [] => format!("{} as it is", view.series),
        [only] => only.clone(),
        [first, rest @ ..] => format!("{first} with {}", list(rest, "and")),
    }
}

fn names(view: ViewState<'_>) -> String {
    list(view.options.variables.iter().map(|&variable| view.problem.label(variable)), "and")
}

/// What gets the series on show to the target on the smallest mesh, and what is cheapest overall.
pub fn advice(view: ViewState<'_>) -> Option<String> {
    let target = number(view.options.tolerance?, 3);
    if !matches!(view.results.examination(), Examination::Passed { .. }) {
        return None;
    }
    let ways = view.results.ways(view.series);
    let smallest =
        |keeps: &dyn Fn(&Way) -> bool| ways.iter().copied().filter(|way| keeps(way)).min_by_key(|way| way.mesh.dofs);
    let mut chosen: Vec<&Way> = Vec::from_iter(view.own_way());
    for way in [smallest(&|way| way.mesh.series == view.series), smallest(&|_| true)].into_iter().flatten() {
        let saves = |last: &&Way| (way.mesh.dofs as f64) < WORTH_MENTIONING * last.mesh.dofs as f64;
        chosen.extend(chosen.last().is_none_or(saves).then_some(way));
    }
    let offered = |ways: &[&Way]| {
        let offer = |(n, way): (usize, &&Way)| {
            format!("{} on {}{}", change(view, way), count(way.mesh.dofs), if n == 0 { " DoFs" } else { "" })
        };
        ways.iter().enumerate().map(offer).collect::<Vec<String>>().join(", or ")
    };
    let sentence = match (checked(view), &chosen[..]) {
        (Some(met), [_, cheaper @ ..]) => {
            let more =
                if cheaper.is_empty() { String::new() } else { format!(" A offers fewer DoFs: {}.", offered(cheaper)) };
            met + &more
        }
        (_, []) => without_a_way(view, &target),
        (_, ways) => format!("A offers a way to {target}: {}.", offered(ways)),
    };
    Some(with_variables(view, sentence))
}

/// That the series on show meets the target, if it was checked to.
pub fn met(view: ViewState<'_>) -> Option<String> {
    checked(view).map(|sentence| with_variables(view, sentence))
}

fn checked(view: ViewState<'_>) -> Option<String> {
    let (mesh, target) = (view.own_way()?.mesh, number(view.options.tolerance?, 3));
    let (series, dofs, error) = (capitalized(&view.series.to_string()), count(mesh.dofs), number(mesh.error, 2));
    Some(format!("{series} meets {target} on {dofs} DoFs, with an error of {error} (checked)."))
}

fn with_variables(view: ViewState<'_>, sentence: String) -> String {
    if view.options.variables == [view.variable] { sentence } else { format!("For {}: {sentence}", names(view)) }
}

fn without_a_way(view: ViewState<'_>, target: &str) -> String {
    let met = view.listed_series().into_iter().find_map(|series| Some((series, row_within_target(view, series)?)));
    match (view.results.advice(), met) {
        (Some(advice), _) if advice.is_unconfirmed() => advice.outlook(),
        (_, Some((series, row))) if way_task(view, false).is_none() => {
            let (series, dofs) = (capitalized(&series.to_string()), count(row.dofs));
            format!("{series} meets {target} on {dofs} DoFs, which was not predicted.")
        }
        _ if way_task(view, false).is_some() && view.activity == Activity::Stopped => {
            format!("Stopped before a way to {target} was found; A goes on.")
        }
        (Some(advice @ Advice { reachable: true, .. }), _) => advice.outlook(),
        (Some(advice), _) if way_task(view, false).is_none() => {
            format!("{} No other degree, method, mesh, solver or precision was found to get there.", advice.outlook())
        }
        _ => format!("Looking for a way to {target}…"),
    }
}

/// The coarsest row that meets the target for every chosen variable, and not by accident.
pub fn row_within_target(view: ViewState<'_>, series: Series) -> Option<&Row> {
    let (results, tolerance) = (view.results.of(series), view.options.tolerance?);
    let meets = |row: &&Row| {
        view.options.variables.iter().all(|&variable| {
            let both = row.entry(variable).zip(results.floor(variable));
            both.is_some_and(|(entry, best)| {
                entry.true_error.unwrap_or(entry.error) <= tolerance && (best.error..=tolerance).contains(&entry.error)
            })
        })
    };
    results.all_rows().iter().find(meets)
}

pub fn table(view: ViewState<'_>) -> Table {
    let (target, ways) = (number(view.options.tolerance.unwrap_or(0.0), 3), view.results.ways(view.series));
    let row = |way: &&Way| {
        let (mesh, words) = (way.mesh, capitalized(&change(view, way)));
        vec![Cell::Text(words), Cell::Count(mesh.dofs), Cell::floor(mesh.error), Cell::Seconds(way.row.seconds)]
    };
    let note = match view.results.examination() {
        Examination::Refused(why) => why.clone(),
        _ if way_task(view, true).is_some() => "Checking further ways…".into(),
        _ if ways.is_empty() => without_a_way(view, &target),
        _ => "Each was solved, and these are its true error and its time.".into(),
    };
    Table {
        title: format!("Ways to {target} for {}, from {}", names(view), view.series),
        columns: [("way", 0), ("DoFs", 0), ("error", 1), ("time", 0)]
            .map(|(title, rank)| Column::new(title, title, rank))
            .into(),
        rows: ways.iter().map(row).collect(),
        note: Some(note),
        ..Table::default()
    }
}
