//! The paper's experiments, rerun beside its published numbers.

mod benchmarks;
mod sensitivity;
mod validation;

use std::cell::RefCell;
use std::collections::HashMap;

use serde::Deserialize;

use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::problem::{Options, Problem, Setting, Variable};
use crate::study::{Line, Phase, Refinement, Study};
use crate::text::{folded, list, suggestion};

/// Without `--full`, ladders end here.
const QUICK_DOFS: u64 = 13_000_000;
const SKIPPED: &str = "skipped: past the limit on DoFs";

type Run = fn(&Laboratory, &mut Results) -> Result<()>;

/// The name, subject and procedure of each experiment, in the paper's order.
pub const EXPERIMENTS: [(&str, &str, Run); 10] = [
    ("orders", "orders of convergence on the Poisson benchmark", benchmarks::orders),
    ("floors", "E_min of the three benchmarks", benchmarks::floors),
    ("round-off", "α_R and β_R of the three benchmarks", benchmarks::round_off),
    ("cg", "conjugate gradients against the direct solver, standard P2", sensitivity::cg),
    ("schur", "the Schur route against the monolithic solve, mixed P4", sensitivity::schur),
    ("scaling", "α_R over the five cases and their ranges of c", sensitivity::scaling),
    ("weak", "weak against strong Dirichlet conditions, standard P2", sensitivity::weak),
    ("ends", "α_R with Dirichlet and with Neumann ends", sensitivity::ends),
    ("validation", "predicted and observed E_min, scaled", validation::floors),
    ("timing", "the time that prediction saves on the validation problem", validation::timing),
];

#[derive(Debug)]
pub struct Results {
    pub name: &'static str,
    pub about: &'static str,
    pub figures: Vec<Figure>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Error,
    Order,
    Share,
}

/// A number of ours, beside the paper's if it gives one.
#[derive(Debug)]
pub struct Figure {
    pub what: String,
    pub unit: Unit,
    pub published: Option<f64>,
    pub ours: Option<f64>,
    pub note: &'static str,
}

/// Something that the paper says in words.
#[derive(Debug)]
pub struct Finding {
    pub claim: String,
    pub holds: bool,
    pub evidence: String,
}

impl Figure {
    pub fn ratio(&self) -> Option<f64> {
        self.ours.zip(self.published).map(|(ours, published)| ours / published)
    }

    pub fn is_skipped(&self) -> bool {
        self.ours.is_none()
    }
}

impl Results {
    fn figure(&mut self, what: String, unit: Unit, published: Option<f64>, ours: Option<f64>) {
        let mut figure = Figure { what, unit, published, ours, note: "" };
        figure.note = match figure.ratio() {
            _ if figure.is_skipped() => SKIPPED,
            Some(10.0..) => "disagrees: ours is higher",
            Some(..0.1) => "disagrees: ours is lower",
            _ => "",
        };
        self.figures.push(figure);
    }

    fn finding(&mut self, claim: impl Into<String>, holds: bool, evidence: String) {
        self.findings.push(Finding { claim: claim.into(), holds, evidence });
    }
}

/// Runs the named experiments, or all. Of `machine`, only the limits and the threads count.
pub fn run(names: &[String], is_full: bool, machine: &Options, control: &Control) -> Result<Vec<Results>> {
    let known = || EXPERIMENTS.iter().map(|&(name, ..)| name);
    if let Some(name) = names.iter().find(|name| known().all(|known| folded(known) != folded(name))) {
        let hint = suggestion(name, known());
        let hint = if hint.is_empty() { format!("; they are {}", list(known(), "and")) } else { hint };
        return Err(Error::input(format!("there is no experiment `{name}`{hint}")));
    }
    let max_dofs = if is_full { machine.max_dofs } else { machine.max_dofs.min(QUICK_DOFS) };
    let laboratory =
        Laboratory { machine: Options { max_dofs, ..machine.clone() }, control, ladders: RefCell::default() };
    let chosen =
        EXPERIMENTS.iter().filter(|(name, ..)| names.is_empty() || names.iter().any(|n| folded(n) == folded(name)));
    let results = |&(name, about, run): &(&'static str, &'static str, Run)| {
        let mut results = Results { name, about, figures: Vec::new(), findings: Vec::new() };
        run(&laboratory, &mut results).map(|()| results)
    };
    chosen.map(results).collect()
}

pub struct Laboratory<'a> {
    machine: Options,
    control: &'a Control,
    /// Several experiments read the same ladders.
    ladders: RefCell<HashMap<(String, Series), Refinement>>,
}

impl Laboratory<'_> {
    fn study(&self, problem: &Problem, change: impl FnOnce(&mut Options)) -> Result<Study> {
        let Options { max_dofs, max_memory, threads, .. } = self.machine;
        let mut options = Options { max_dofs, max_memory, threads, ..problem.options() };
        change(&mut options);
        Study::with_control(problem, &options, self.control)
    }

    /// A preset's ladder to its floors.
    fn ladder(&self, preset: &str, series: Series) -> Result<Refinement> {
        let key = (preset.to_owned(), series);
        if let Some(known) = self.ladders.borrow().get(&key) {
            return Ok(known.clone());
        }
        let refinement = self.study(&Problem::preset(preset)?, |_| {})?.refine(series, None)?;
        self.ladders.borrow_mut().insert(key, refinement.clone());
        Ok(refinement)
    }
}

/// One point of the paper's plots of E_min.
#[derive(Deserialize)]
struct Plotted {
    problem: String,
    method: String,
    degree: usize,
    variable: String,
    predicted: Option<f64>,
    observed: f64,
}

impl Plotted {
    fn all() -> Result<Vec<(Self, Series, Variable)>> {
        let read = |row: csv::Result<Self>| {
            let (row, mut options) = (row.map_err(|why| why.to_string())?, Options::default());
            for (name, value) in [("method", &row.method), ("variable", &row.variable)] {
                Setting::named(name).ok_or(name)?.set(&mut options, value)?;
            }
            let series = Series::new(options.methods[0], row.degree);
            Ok((row, series, options.variables[0]))
        };
        let rows = csv::Reader::from_reader(include_str!("floors.csv").as_bytes()).into_deserialize().map(read);
        rows.collect::<std::result::Result<_, String>>().map_err(|why| Error::new(ErrorKind::Computation, why))
    }
}

/// The error at the floor, if the ladder got past it.
fn reached(refinement: &Refinement, variable: Variable) -> Option<f64> {
    refinement.floor(variable).filter(|floor| floor.reached).map(|floor| floor.error)
}

/// The round-off on each mesh of 100 DoFs or more where it is known: from the split, or because it is all of the error.
fn round_off_points(refinement: &Refinement, variable: Variable) -> Vec<(f64, f64)> {
    let point = |row: &crate::Row| {
        let entry = row.entry(variable)?;
        Some((row.dofs as f64, entry.round_off.or((entry.phase == Phase::RoundOff).then_some(entry.error))?))
    };
    refinement.rows.iter().filter(|row| row.dofs >= 100).filter_map(point).collect()
}

/// α_R of the line with the paper's slope through the round-off, as its figures draw it.
fn alpha_r(refinement: &Refinement, variable: Variable) -> Option<f64> {
    let beta = refinement.series.round_off_order();
    Line::fit(round_off_points(refinement, variable)).map(|line| Line { beta, ..line }.alpha())
}

fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    Line::fit(values.into_iter().map(|value| (1.0, value))).map(|line| line.error)
}

/// The largest of some positive values over the smallest.
fn spread(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max) / values.iter().copied().fold(f64::INFINITY, f64::min)
}
