//! The commands that work on our own problems, each from its arguments to its report.
//!
//! Every command has the same shape: it loads the problem, asks [`crate::study`] for the results, and hands them to
//! [`crate::report`]. The [`Control`] receives the progress of the work.
//!
//! A *series* is one method with one degree, such as standard P2. A study's *source* is what solves the problem on a
//! mesh and measures the errors. The *floor* is the lowest error that any mesh reaches, and the *advice* says which
//! series and mesh to use for the user's tolerance.

use clap::ArgMatches;

use super::flags::{self, parsed, values};
use super::problem::{load, with_flags_applied};
use crate::fem::Series;
use crate::finding::Findings;
use crate::notation::split_list;
use crate::problem::{Options, Position, Problem, whole_number};
use crate::report::solution_charts::MAP_POINTS;
use crate::report::{self, Format, Report};
use crate::scalar::{Dd, Ring};
use crate::source::Mesh;
use crate::study::{self, Outcome, Study, SweepStep, SweptProblem};
use crate::support::control::Control;
use crate::support::error::{Error, Result, unless_cancelled};
use crate::support::text::excerpt;

/// The largest value that `--cells` takes.
const MAX_CELLS: u64 = 1_000_000_000_000;
/// The most evenly spaced points that `solve` prints.
const MAX_POINTS: u64 = 100_000;
/// The points that `solve` prints by default in 1D.
const TABLE_POINTS_1D: usize = 11;
/// The points in each direction that `solve` prints by default in 2D.
const TABLE_POINTS_2D: usize = 5;
/// The points through which `solve` draws a curve by default in 1D.
const CURVE_POINTS: usize = 401;

/// Loads the problem, and opens a study of it.
fn open_study(matches: &ArgMatches, control: &Control) -> Result<(Problem, Study)> {
    let (problem, options) = load(matches)?;
    let study = Study::with_control(&problem, &options, control)?;
    Ok((problem, study))
}

/// The errors of every chosen series, level by level.
pub fn refine(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let levels = flags::levels(matches)?;
    let (problem, study) = open_study(matches, control)?;
    let (refinements, failures) = study::refine_all(study.source(), levels.as_ref())?;
    Ok(report::refine(&problem, study.source(), &refinements, &failures).about(&problem))
}

/// The predicted floors and the advice. With `--verify`, each series is also refined to its observed floor.
pub fn predict(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, study) = open_study(matches, control)?;
    let predictions = study::predict_all(study.source())?;
    let advice = study.advise(&predictions)?;

    let mut observations = Vec::new();
    let mut findings = Findings::default();
    if matches.get_flag("verify") {
        for of_one_series in predictions.chunk_by(|a, b| a.series == b.series) {
            let series = of_one_series[0].series;
            let refinement = study.refine(series, None)?;
            observations.extend(study::verify(study.source(), of_one_series, &refinement)?);
            findings = findings.and([&refinement.findings]);
        }
    }
    // Without `--verify`, no prediction has an observation.
    observations.resize(predictions.len(), None);

    let pairs = predictions.into_iter().zip(observations);
    let outcomes: Vec<Outcome> = pairs.map(|(prediction, observed)| Outcome { prediction, observed }).collect();
    Ok(report::predict(&problem, study.source(), &outcomes, advice.as_ref(), &findings).about(&problem))
}

/// The predicted floors for each value of a parameter.
pub fn sweep(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, options) = load(matches)?;
    let text = values(matches, "values").pop().unwrap_or(&problem.draft.sweep);
    let sweep = problem.sweep(text).map_err(|mistake| {
        let error = Error::input(mistake.message);
        if text.is_empty() { error } else { error.at("sweep", text, mistake.span) }
    })?;

    // A value that fails, as at a resonance, does not cost the others their results.
    let mut swept = SweptProblem::new(problem.clone(), sweep.clone());
    let mut steps = Vec::new();
    for index in 0..sweep.values.len() {
        let step = swept.at(index, &options, control).and_then(|source| SweepStep::of(&*source));
        steps.push(unless_cancelled(step)?);
    }
    if let Some(Err(first_error)) = steps.first()
        && steps.iter().all(Result::is_err)
    {
        return Err(first_error.clone());
    }
    Ok(report::sweep(&problem, &options, &sweep, &steps).about(&problem))
}

/// The solution at some points, on the mesh that `--cells` gives, or else on the advised mesh.
pub fn solve(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let cells = parsed(matches, "cells", |text| whole_number(text, 1..=MAX_CELLS))?;
    let (problem, study) = open_study(matches, control)?;
    let points = points(matches, &problem)?;
    problem.equation.check_points(&points)?;

    if let Some(cells) = cells {
        let profile = study::solve(study.source(), highest_series(&study)?, Mesh::divided(cells), &points)?;
        return Ok(report::solve(&problem, study.source(), &profile, &Findings::default()).about(&problem));
    }

    let chosen = study::choose(study.source())?;
    let study = study.with_options(Options { mesh: chosen.kind, ..study.options().clone() })?;
    let profile = study::solve(study.source(), chosen.mesh.series, chosen.mesh.mesh(), &points)?;
    let mut report = report::solve(&problem, study.source(), &profile, &chosen.findings);
    report.warnings.extend(chosen.advice.and_then(|advice| advice.warning(&profile)));
    Ok(report.about(&problem))
}

/// The first chosen method, with its highest degree.
fn highest_series(study: &Study) -> Result<Series> {
    let all = study::required_series(study.source())?;
    let first = all[0];
    Ok(all.into_iter().filter(|series| series.method == first.method).max().unwrap_or(first))
}

/// The points at which `solve` prints the solution: those of `--at`, or else evenly spaced ones.
fn points(matches: &ArgMatches, problem: &Problem) -> Result<Vec<Position>> {
    let given = values(matches, "at");
    if given.iter().all(|text| text.is_empty()) {
        even_points(matches, problem)
    } else if problem.draft.is_plane() {
        given.into_iter().map(|text| point_in_the_plane(text, problem)).collect()
    } else {
        let xs = coordinates(&given.join(","), problem)?;
        Ok(xs.into_iter().map(|x| [x, Dd::ZERO]).collect())
    }
}

/// As many points in each direction as `--points` says. By default a chart gets many more than a table.
fn even_points(matches: &ArgMatches, problem: &Problem) -> Result<Vec<Position>> {
    let is_plane = problem.draft.is_plane();
    let default = match flags::format(matches) {
        Format::Svg if is_plane => MAP_POINTS,
        Format::Svg => CURVE_POINTS,
        _ if is_plane => TABLE_POINTS_2D,
        _ => TABLE_POINTS_1D,
    };
    let most = if is_plane { MAX_POINTS.isqrt() } else { MAX_POINTS };
    let count = parsed(matches, "points", |text| whole_number(text, 1..=most))?;
    Ok(problem.equation.even_points(count.unwrap_or(default)))
}

/// Reads `X,Y` or `(X,Y)`.
fn point_in_the_plane(text: &str, problem: &Problem) -> Result<Position> {
    let in_brackets = text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let list = match in_brackets {
        // In `(1+1)/4,(1/2)` the outer brackets belong to two different formulas.
        Some(inner) if split_list(text).len() == 1 => inner,
        _ => text,
    };
    match coordinates(list, problem)?[..] {
        [x, y] => Ok([x, y]),
        _ => Err(Error::input(format!("--at: `{}` is not a point; in 2D give each as --at X,Y", excerpt(text)))),
    }
}

/// Evaluates a list of formulas, which may use the problem's parameters.
fn coordinates(list: &str, problem: &Problem) -> Result<Vec<Dd>> {
    split_list(list).into_iter().map(|span| problem.number("--at", &list[span])).collect()
}

/// The problem as it was understood, once it is known that some series can solve it.
pub fn check(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, study) = open_study(matches, control)?;
    study::required_series(study.source())?;
    Ok(report::check(&problem, study.source()).about(&problem))
}

/// The list of the presets.
pub fn presets(_: &ArgMatches, _: &Control) -> Result<Report> {
    report::presets()
}

/// The experiments of the paper of Liu et al., beside its published numbers.
pub fn paper(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let names: Vec<String> = values(matches, "name").into_iter().map(String::from).collect();
    let machine_limits = with_flags_applied(Options::default(), matches)?;
    let is_full = matches.get_flag("full");
    let experiments = crate::paper::run(&names, is_full, &machine_limits, control)?;
    Ok(report::experiments(&experiments, is_full))
}
