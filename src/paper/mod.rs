//! The paper's experiments, rerun beside its published numbers.

mod benchmarks;
mod laboratory;
mod plane;
mod plotted;
mod results;
mod sensitivity;
mod statistics;
mod validation;

pub use results::{Claim, Quantity, Results, Unit};

use self::laboratory::Laboratory;
use crate::problem::Options;
use crate::support::control::Control;
use crate::support::error::{Error, Result};
use crate::support::text::{folded, list, suggestion};

/// Without `--full`, ladders end here.
const QUICK_DOFS: u64 = 13_000_000;

type Run = fn(&Laboratory, &mut Results) -> Result<()>;

/// The name, subject and procedure of each experiment, in the paper's order.
pub const EXPERIMENTS: [(&str, &str, Run); 11] = [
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
    ("plane", "later work, not in the paper: Liu's E_min of u in 2D", plane::floors),
];

/// Runs the named experiments, or all. Of `machine`, only the limits and the threads count.
pub fn run(names: &[String], is_full: bool, machine: &Options, control: &Control) -> Result<Vec<Results>> {
    let known = || EXPERIMENTS.iter().map(|&(name, ..)| name);
    if let Some(name) = names.iter().find(|name| known().all(|known| folded(known) != folded(name))) {
        let hint = suggestion(name, known());
        let hint = if hint.is_empty() { format!("; they are {}", list(known(), "and")) } else { hint };
        return Err(Error::input(format!("there is no experiment `{name}`{hint}")));
    }
    let max_dofs = if is_full { machine.max_dofs } else { machine.max_dofs.min(QUICK_DOFS) };
    let laboratory = Laboratory::new(Options { max_dofs, ..machine.clone() }, control);
    let chosen =
        EXPERIMENTS.iter().filter(|(name, ..)| names.is_empty() || names.iter().any(|n| folded(n) == folded(name)));
    let results = |&(name, about, run): &(&'static str, &'static str, Run)| {
        let mut results = Results { name, about, quantities: Vec::new(), claims: Vec::new() };
        run(&laboratory, &mut results).map(|()| results)
    };
    chosen.map(results).collect()
}
