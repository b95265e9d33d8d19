//! The experiments of Liu, Möller and Schuttelaars, rerun beside their published numbers.
//!
//! Each experiment runs ordinary studies of presets, which are built-in problems, and records two things in its
//! [`Results`]: our numbers beside the paper's, and a verdict on each claim that the paper makes in words. Whatever
//! lies past the user's limit on DoFs or memory is marked as skipped, and the other numbers are still computed.

mod benchmarks;
mod plane;
mod plotted;
mod results;
mod runner;
mod sensitivity;
mod statistics;
mod validation;

pub use results::{Claim, Quantity, Results, Unit};

use self::runner::Runner;
use crate::problem::Options;
use crate::support::control::Control;
use crate::support::error::{Error, Result};
use crate::support::text::{folded, list, suggestion};

/// Without `--full`, no mesh has more DoFs than this.
const QUICK_DOFS: u64 = 13_000_000;

pub struct Experiment {
    /// The name on the command line.
    pub name: &'static str,
    pub about: &'static str,
    run: Procedure,
}

type Procedure = fn(&Runner<'_>, &mut Results) -> Result<()>;

const fn experiment(name: &'static str, about: &'static str, run: Procedure) -> Experiment {
    Experiment { name, about, run }
}

/// The experiments, in the paper's order.
pub const EXPERIMENTS: [Experiment; 11] = [
    experiment("orders", "orders of convergence on the Poisson benchmark", benchmarks::orders),
    experiment("floors", "E_min of the three benchmarks", benchmarks::floors),
    experiment("round-off", "α_R and β_R of the three benchmarks", benchmarks::round_off),
    experiment("cg", "conjugate gradients against the direct solver, standard P2", sensitivity::cg),
    experiment("schur", "the Schur route against the monolithic solve, mixed P4", sensitivity::schur),
    experiment("scaling", "α_R over the five cases and their ranges of c", sensitivity::scaling),
    experiment("weak", "weak against strong Dirichlet conditions, standard P2", sensitivity::weak),
    experiment("ends", "α_R with Dirichlet and with Neumann ends", sensitivity::ends),
    experiment("validation", "predicted and observed E_min, scaled", validation::floors),
    experiment("timing", "the time that prediction saves on the validation problem", validation::timing),
    experiment("plane", "later work, not in the paper: Liu's E_min of u in 2D", plane::floors),
];

/// Runs the named experiments, or all if none is named. Each experiment has its own options, and takes only
/// `max_dofs`, `max_memory` and `threads` from `limits`.
pub fn run(names: &[String], is_full: bool, limits: &Options, control: &Control) -> Result<Vec<Results>> {
    for name in names {
        check_name(name)?;
    }
    let max_dofs = if is_full { limits.max_dofs } else { limits.max_dofs.min(QUICK_DOFS) };
    let runner = Runner::new(Options { max_dofs, ..limits.clone() }, control);

    let mut all_results = Vec::new();
    for experiment in &EXPERIMENTS {
        if names.is_empty() || names.iter().any(|name| folded(name) == folded(experiment.name)) {
            let mut results = Results::new(experiment.name, experiment.about);
            (experiment.run)(&runner, &mut results)?;
            all_results.push(results);
        }
    }
    Ok(all_results)
}

/// Refuses a name that is no experiment's, and suggests those that are.
fn check_name(name: &str) -> Result<()> {
    let known = || EXPERIMENTS.iter().map(|experiment| experiment.name);
    if known().any(|known| folded(known) == folded(name)) {
        return Ok(());
    }
    let mut hint = suggestion(name, known());
    if hint.is_empty() {
        hint = format!("; they are {}", list(known(), "and"));
    }
    Err(Error::input(format!("there is no experiment `{name}`{hint}")))
}
