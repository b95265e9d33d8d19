//! Each command, from its arguments to its report.

use clap::ArgMatches;

use super::arguments;
use super::flags::{parsed, values};
use crate::fem::Series;
use crate::finding::Findings;
use crate::notation::split_list;
use crate::problem::{Options, Position, Problem, whole_number, whole_range};
use crate::report::solution_charts::MAP_POINTS;
use crate::report::{self, Format, Report};
use crate::scalar::{Dd, Ring};
use crate::source::Mesh;
use crate::study::{self, Outcome, Study, SweepStep, SweptProblem};
use crate::support::control::Control;
use crate::support::error::{Error, Result, unless_cancelled};
use crate::support::text::excerpt;

const MAX_POINTS: u64 = 100_000;

fn study(matches: &ArgMatches, control: &Control) -> Result<(Problem, Study)> {
    let (problem, options) = arguments::problem(matches)?;
    let study = Study::with_control(&problem, &options, control)?;
    Ok((problem, study))
}

pub fn refine(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let levels = parsed(matches, "levels", |text| whole_range(text, 0..=60))?;
    let levels = levels.map(|levels| *levels.start() as u32..=*levels.end() as u32);
    let (problem, study) = study(matches, control)?;
    let (refinements, failures) = study::refine_all(study.source(), levels.as_ref())?;
    Ok(report::refine(&problem, study.source(), &refinements, &failures).about(&problem))
}

pub fn predict(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, study) = study(matches, control)?;
    let predictions = study::predict_all(study.source())?;
    let advice = study.advise(&predictions)?;
    let (mut observations, mut findings) = (Vec::new(), Findings::default());
    if matches.get_flag("verify") {
        for group in predictions.chunk_by(|a, b| a.series == b.series) {
            let refinement = study.refine(group[0].series, None)?;
            observations.extend(study::verify(study.source(), group, &refinement)?);
            findings = findings.and([&refinement.findings]);
        }
    }
    observations.resize(predictions.len(), None);
    let outcomes = predictions.into_iter().zip(observations);
    let outcomes: Vec<Outcome> = outcomes.map(|(prediction, observed)| Outcome { prediction, observed }).collect();
    Ok(report::predict(&problem, study.source(), &outcomes, advice.as_ref(), &findings).about(&problem))
}

pub fn sweep(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, options) = arguments::problem(matches)?;
    let text = values(matches, "values").pop().unwrap_or(&problem.draft.sweep);
    let sweep = problem.sweep(text).map_err(|mistake| {
        if text.is_empty() {
            Error::input(mistake.message)
        } else {
            Error::input(mistake.message).at("sweep", text, mistake.span)
        }
    })?;
    let mut swept = SweptProblem::new(problem.clone(), sweep.clone());
    let mut step = |index: usize| SweepStep::of(&*swept.at(index, &options, control)?);
    // A value that fails, as at a resonance, does not cost the others their results.
    let steps: Vec<Result<SweepStep>> =
        (0..sweep.values.len()).map(|index| unless_cancelled(step(index))).collect::<Result<_>>()?;
    match &steps[..] {
        [Err(first), rest @ ..] if rest.iter().all(Result::is_err) => Err(first.clone()),
        _ => Ok(report::sweep(&problem, &options, &sweep, &steps).about(&problem)),
    }
}

fn points(matches: &ArgMatches, problem: &Problem) -> Result<Vec<Position>> {
    let (given, is_plane) = (values(matches, "at"), problem.draft.is_plane());
    let numbers = |text: &str| {
        split_list(text).into_iter().map(|span| problem.number("--at", &text[span])).collect::<Result<Vec<Dd>>>()
    };
    if given.concat().is_empty() {
        let is_drawn = matches.get_one("format") == Some(&Format::Svg);
        let (default, most) = if is_plane { ([5, MAP_POINTS], MAX_POINTS.isqrt()) } else { ([11, 401], MAX_POINTS) };
        let count = parsed(matches, "points", |text| whole_number(text, 1..=most))?;
        return Ok(problem.equation.even_points(count.unwrap_or(default[usize::from(is_drawn)])));
    } else if !is_plane {
        return Ok(numbers(&given.join(","))?.into_iter().map(|x| [x, Dd::ZERO]).collect());
    }
    let point = |text: &str| {
        let bare = text
            .trim()
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
            .filter(|_| split_list(text).len() == 1);
        let why = || Error::input(format!("--at: `{}` is not a point; in 2D give each as --at X,Y", excerpt(text)));
        numbers(bare.unwrap_or(text))?.try_into().map_err(|_| why())
    };
    given.into_iter().map(point).collect()
}

/// The first chosen method, with its highest degree.
fn highest_series(study: &Study) -> Result<Series> {
    let all = study::required_series(study.source())?;
    Ok(all.iter().copied().filter(|series| series.method == all[0].method).max().unwrap_or(all[0]))
}

pub fn solve(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let cells = parsed(matches, "cells", |text| whole_number(text, 1..=1_000_000_000_000))?;
    let (problem, study) = study(matches, control)?;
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

pub fn check(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, study) = study(matches, control)?;
    study::required_series(study.source())?;
    Ok(report::check(&problem, study.source()).about(&problem))
}

pub fn presets(_: &ArgMatches, _: &Control) -> Result<Report> {
    report::presets()
}

pub fn paper(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let names: Vec<String> = values(matches, "name").into_iter().map(String::from).collect();
    let (machine, is_full) = (arguments::overridden(Options::default(), matches)?, matches.get_flag("full"));
    Ok(report::experiments(&crate::paper::run(&names, is_full, &machine, control)?, is_full))
}
