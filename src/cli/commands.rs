//! Each command, from its arguments to its report.

use clap::ArgMatches;

use super::arguments::{self, parsed, values};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::formula::split_list;
use crate::problem::{Options, Problem, whole_number, whole_range};
use crate::report::{self, Format, Outcome, Report};
use crate::scalar::Dd;
use crate::study::{AdvisedMesh, Remarks, Study, sentences};
use crate::text::{capitalized, excerpt};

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
    // A series that cannot be solved does not cost the others their rows.
    let (mut refinements, mut failures) = (Vec::new(), Vec::new());
    for series in study.required_series()? {
        study.refine(series, levels.clone()).map_or_else(|error| failures.push(error), |rows| refinements.push(rows));
    }
    if refinements.is_empty() {
        return Err(failures.swap_remove(0));
    }
    let mut report = report::refine(problem.name(), &study, &refinements);
    report.warnings.extend(failures.iter().map(|error| format!("{}.", capitalized(error.message()))));
    Ok(report)
}

pub fn predict(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, study) = study(matches, control)?;
    let predictions = study.predict_all()?;
    let advice = study.advise(&predictions)?;
    let (mut observations, mut remarks) = (Vec::new(), Remarks::new());
    for group in predictions.chunk_by(|a, b| a.series == b.series).filter(|_| matches.get_flag("verify")) {
        let refinement = study.refine(group[0].series, None)?;
        observations.extend(study.verify(group, &refinement)?);
        remarks.extend(refinement.remarks);
    }
    observations.resize(predictions.len(), None);
    let outcomes =
        predictions.into_iter().zip(observations).map(|(prediction, observed)| Outcome { prediction, observed });
    Ok(report::predict(problem.name(), &study, &outcomes.collect::<Vec<Outcome>>(), advice.as_ref(), &remarks))
}

fn points(matches: &ArgMatches, problem: &Problem, study: &Study) -> Result<Vec<Dd>> {
    let given = values(matches, "at").join(",");
    if given.is_empty() {
        let default = if matches.get_one("format") == Some(&Format::Svg) { 401 } else { 11 };
        return Ok(
            study.even_points(parsed(matches, "points", |text| whole_number(text, 1..=MAX_POINTS))?.unwrap_or(default))
        );
    }
    let point = |span: std::ops::Range<usize>| {
        let value = problem.evaluate("--at", &given[span.clone()], f64::NAN.into())?;
        let is_point = value.re.hi.is_finite() && value.im.hi == 0.0;
        is_point
            .then_some(value.re)
            .ok_or_else(|| Error::input(format!("--at: `{}` is not a real number", excerpt(&given[span]))))
    };
    split_list(&given).into_iter().map(point).collect()
}

/// The mesh that meets the tolerance, or else the most accurate one, and what there is to say about it.
fn advised_mesh(study: &Study) -> Result<(Series, u64, Vec<String>)> {
    let predictions = study.predict_all()?;
    let advice = study.advise(&predictions)?;
    let mesh = match &advice {
        Some(advice) => advice.mesh,
        None => study.most_accurate_mesh(&predictions)?,
    };
    let Some(AdvisedMesh { series, cells_per_piece: cells, .. }) = mesh else {
        let causes =
            [study.warnings(), sentences(predictions.iter().flat_map(|p| &p.remarks).take(1))].concat().join(" ");
        return Err(Error::new(ErrorKind::Computation, format!("no mesh can be advised, so give --cells. {causes}")));
    };
    let remarks = predictions.iter().filter(|prediction| prediction.series == series).flat_map(|p| &p.remarks);
    let unreachable = advice.filter(|advice| !advice.reachable).map(|advice| advice.sentence());
    Ok((series, cells, unreachable.into_iter().chain(sentences(remarks)).collect()))
}

pub fn solve(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let cells = parsed(matches, "cells", |text| whole_number(text, 1..=1_000_000_000_000))?;
    let (problem, study) = study(matches, control)?;
    let points = points(matches, &problem, &study)?;
    study.check_points(&points)?;
    let (series, cells, warnings) = match cells {
        Some(cells) => {
            let all = study.required_series()?;
            (
                all.iter().copied().filter(|series| series.method == all[0].method).max().unwrap_or(all[0]),
                cells,
                Vec::new(),
            )
        }
        None => advised_mesh(&study)?,
    };
    let mut report = report::solve(problem.name(), &study, &study.solve_at(series, cells, &points)?);
    report.warnings.extend(warnings);
    Ok(report)
}

pub fn check(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let (problem, study) = study(matches, control)?;
    study.required_series()?;
    Ok(report::check(&problem, &study))
}

pub fn presets(_: &ArgMatches, _: &Control) -> Result<Report> {
    report::presets()
}

pub fn paper(matches: &ArgMatches, control: &Control) -> Result<Report> {
    let names: Vec<String> = values(matches, "name").into_iter().map(String::from).collect();
    let (machine, is_full) = (arguments::overridden(Options::default(), matches)?, matches.get_flag("full"));
    Ok(report::experiments(&crate::paper::run(&names, is_full, &machine, control)?, is_full))
}
