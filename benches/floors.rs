//! How well each model predicts the floors that brute force finds, and how often the advised mesh is good enough.
//!
//! Usage: `cargo bench --bench floors [-- FILE…]`. Without files it takes the linear presets in 1D and the public
//! problems. It prints a Markdown table, in which a miss is the factor between a predicted floor and the observed one.

use std::path::{Path, PathBuf};

use errfloor::{
    AdvisedMesh, Errors, Floor, Model, Options, Point, Precision, Prediction, Problem, Reference, Refinement, Series,
    Solver, Status, Study, Variable,
};

/// The largest system that brute force solves on an interval.
const MAX_DOFS: u64 = 30_000_000;
/// The largest system that brute force solves on a rectangle.
const MAX_PLANE_DOFS: u64 = 1_700_000;
/// In 2D, only high degrees reach their floors on meshes that are quick to solve.
const PLANE_DEGREES: [usize; 6] = [3, 4, 5, 6, 8, 10];
/// Only a floor past this many DoFs is costly enough for the cost of predicting it to matter.
const COSTLY_DOFS: u64 = 100_000;
/// A prediction is cheap if its largest mesh is at least this many times smaller than the floor's.
const CHEAP_FACTOR: u64 = 8;

/// The relative tolerances for which advice is asked.
const TOLERANCES: [f64; 4] = [1e-4, 1e-7, 1e-10, 1e-12];
/// The degree of the solution in double-double that stands in for a missing `exact`.
const BEST_DEGREE: usize = 14;
/// The cells of the solution that stands in for a missing `exact`.
const BEST_CELLS: u64 = 512;
/// Two solutions are compared at this many points. It is a prime, so that the points keep no step with the cells.
const SAMPLES: u32 = 20_011;
/// Each sample lies this far into its part of the interval.
const SAMPLE_OFFSET: f64 = 0.37;

/// How many cases there were, and in how many of them something held.
#[derive(Default)]
struct Tally {
    held: usize,
    total: usize,
}

impl Tally {
    fn add(&mut self, holds: bool) {
        self.held += usize::from(holds);
        self.total += 1;
    }

    fn share(&self) -> String {
        if self.total == 0 {
            return "-".into();
        }
        format!("{:.1}% of {}", 100.0 * self.held as f64 / self.total as f64, self.total)
    }
}

/// How one model has done on all the floors so far.
#[derive(Default)]
struct Score {
    /// The factor by which each prediction missed. It is infinite if no floor was predicted.
    misses: Vec<f64>,
    /// Whether the predicted range held the floor.
    in_range: Tally,
    /// Whether the prediction of a costly floor was cheap.
    cheap: Tally,
}

impl Score {
    fn add(&mut self, prediction: &Prediction, floor: &Floor) {
        self.misses.push(match prediction.e_min {
            Some(e_min) => (e_min / floor.error).max(floor.error / e_min),
            None => f64::INFINITY,
        });
        if let Some([low, high]) = prediction.range {
            self.in_range.add((low..=high).contains(&floor.error));
        }
        if floor.dofs > COSTLY_DOFS {
            self.cheap.add(CHEAP_FACTOR * prediction.largest_dofs <= floor.dofs);
        }
    }

    /// The share of the predictions that missed by at most this factor.
    fn share_within(&self, factor: f64) -> String {
        let held = self.misses.iter().filter(|&&miss| miss <= factor).count();
        Tally { held, total: self.misses.len() }.share()
    }

    fn print_row(mut self, model: Model) {
        self.misses.sort_by(f64::total_cmp);
        let median = self.misses[self.misses.len() / 2];
        let worst = self.misses[self.misses.len() - 1];
        println!(
            "| {model} | {median:.2} | {} | {} | {worst:.0} | {} | {} |",
            self.share_within(3.0),
            self.share_within(10.0),
            self.in_range.share(),
            self.cheap.share()
        );
    }
}

fn main() {
    let arguments = std::env::args().skip(1).filter(|word| !word.starts_with("--"));
    let mut files: Vec<PathBuf> = arguments.map(PathBuf::from).collect();
    if files.is_empty() {
        files = linear_problems_in_1d();
    }

    let mut measured = Score::default();
    let mut paper = Score::default();
    let mut advice = Tally::default();
    for file in &files {
        eprintln!("{}", file.display());
        let problem = Problem::open(file).unwrap();
        score_models(&problem, &mut measured, &mut paper);
        if problem.rectangle().is_none() {
            score_advice(&problem, &mut advice);
        }
    }

    println!("| model | median miss | within 3 | within 10 | worst | range holds the floor | at most N_opt/8 |");
    println!("|---|---|---|---|---|---|---|");
    measured.print_row(Model::Measured);
    paper.print_row(Model::Paper);
    if advice.total > 0 {
        println!("\nThe advised mesh meets its tolerance in {} cases.", advice.share());
    }
}

/// The files of the presets and public problems that are linear and on an interval.
fn linear_problems_in_1d() -> Vec<PathBuf> {
    let mut files = Vec::new();
    for folder in ["presets", "tests/data/problems"] {
        let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
        files.extend(entries.map(|entry| entry.unwrap().path()));
    }
    files.retain(|file| {
        let problem = Problem::open(file).unwrap();
        problem.rectangle().is_none() && !is_nonlinear(&problem)
    });
    files
}

/// The public API tells that a problem is nonlinear only by the warning that it may have other solutions.
fn is_nonlinear(problem: &Problem) -> bool {
    Study::new(problem, &problem.options()).unwrap().warnings().concat().contains("nonlinear")
}

/// A study within this benchmark's limits, with the options that `change` leaves.
fn study(problem: &Problem, change: impl FnOnce(&mut Options)) -> Study {
    let mut options = problem.options();
    options.max_dofs = MAX_DOFS;
    if problem.rectangle().is_some() {
        options.max_dofs = MAX_PLANE_DOFS;
        options.degrees = PLANE_DEGREES.into();
    }
    change(&mut options);
    Study::new(problem, &options).unwrap()
}

/// Compares both models with every floor that brute force finds for a problem.
fn score_models(problem: &Problem, measured_score: &mut Score, paper_score: &mut Score) {
    let measured_study = study(problem, |options| options.model = Model::Measured);
    let paper_study = study(problem, |options| options.model = Model::Paper);

    for series in measured_study.series() {
        let refinement = measured_study.refine(series, None).unwrap();
        let measured_predictions = measured_study.predict(series).unwrap();
        let paper_predictions = paper_study.predict(series).unwrap();
        for (measured, paper) in measured_predictions.iter().zip(&paper_predictions) {
            // Without a truncation error there is no floor to predict.
            if measured.status != Status::Exact
                && let Some(floor) = observed_floor(problem, &refinement, measured.variable)
            {
                measured_score.add(measured, &floor);
                paper_score.add(paper, &floor);
            }
        }
    }
}

/// The lowest error of a ladder, if the ladder went far enough to show that it is the floor.
fn observed_floor(problem: &Problem, refinement: &Refinement, variable: Variable) -> Option<Floor> {
    let floor = refinement.floor(variable)?;
    // In 2D, one finer mesh that does no better must do, since two would have 16 times the DoFs.
    let has_finer_mesh = refinement.rows.last()?.dofs > floor.dofs;
    let is_floor = floor.reached || problem.rectangle().is_some() && has_finer_mesh;
    is_floor.then_some(floor)
}

/// Asks for advice in several ways, and counts whether each mesh that is said to meet its tolerance does.
fn score_advice(problem: &Problem, met: &mut Tally) {
    for variables in [&[Variable::U][..], &[Variable::U, Variable::Ux, Variable::Uxx]] {
        for tolerance in TOLERANCES {
            for degrees in [1..=5, 2..=2] {
                let study = study(problem, |options| {
                    options.tolerance = Some(tolerance);
                    options.errors = Errors::Relative;
                    options.variables = variables.to_vec();
                    options.degrees = degrees.collect();
                });
                if let Some(mesh) = advised_mesh(&study) {
                    met.add(true_error(problem, &study, mesh, variables) <= tolerance);
                }
            }
        }
    }
}

/// The mesh that a study advises, if it calls its tolerance reachable.
fn advised_mesh(study: &Study) -> Option<AdvisedMesh> {
    let predictions: Vec<Prediction> =
        study.series().into_iter().flat_map(|series| study.predict(series).unwrap()).collect();
    let advice = study.advise(&predictions).unwrap()?;
    if advice.reachable { advice.mesh } else { None }
}

/// The largest relative error on a mesh, measured anew: against `exact`, or else against a far better solution.
fn true_error(problem: &Problem, advised: &Study, mesh: AdvisedMesh, variables: &[Variable]) -> f64 {
    if has_exact(problem) {
        let profile = advised.solve(mesh.series, mesh.cells_per_piece, &[]).unwrap();
        return variables.iter().filter_map(|&variable| profile.error(variable)).fold(0.0, f64::max);
    }

    let [a, b] = problem.interval();
    let sample = |k: u32| a + (b - a) * (f64::from(k) + SAMPLE_OFFSET) / f64::from(SAMPLES);
    let samples: Vec<f64> = (0..SAMPLES).map(sample).collect();

    let best_study = study(problem, |options| {
        options.precision = Precision::DoubleDouble;
        options.solver = Solver::Direct;
    });
    let best = best_study.solve(Series::new(mesh.series.method, BEST_DEGREE), BEST_CELLS, &samples).unwrap();
    let ours = advised.solve(mesh.series, mesh.cells_per_piece, &samples).unwrap();
    variables.iter().map(|&variable| relative_distance(&ours.points, &best.points, variable)).fold(0.0, f64::max)
}

/// The public API tells that a problem has no `exact` only by refusing to measure against it.
fn has_exact(problem: &Problem) -> bool {
    let mut options = problem.options();
    options.reference = Some(Reference::Exact);
    Study::new(problem, &options).is_ok()
}

/// The L2 distance between two solutions at the same points, over the norm of `best`. It is NaN if the element does
/// not have the variable.
fn relative_distance(ours: &[Point], best: &[Point], variable: Variable) -> f64 {
    let mut squared_distance = 0.0;
    let mut squared_norm = 0.0;
    for (ours, best) in ours.iter().zip(best) {
        if let (Some(ours), Some(best)) = (ours.value(variable), best.value(variable)) {
            squared_distance += (ours - best).norm_sqr();
            squared_norm += best.norm_sqr();
        }
    }
    f64::sqrt(squared_distance / squared_norm)
}
