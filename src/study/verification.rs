//! Checks predicted floors against the floors that a ladder observes by brute force, solving ever finer meshes, and
//! compares the times of the two.
//!
//! The paper of Liu et al. claims that predicting N_opt, the DoFs at the floor, and solving that one mesh is cheaper
//! than refining until the floor shows.

use std::time::Instant;

use super::prediction::Prediction;
use super::refinement::Refinement;
use super::scope;
use crate::analysis::Floor;
use crate::source::{Family, Mesh, Source};
use crate::support::error::{Result, unless_cancelled};

/// A prediction, and what brute force found, if brute force was run.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub prediction: Prediction,
    pub observed: Option<Observed>,
}

/// What brute force found for one prediction.
#[derive(Clone, Copy, Debug)]
pub struct Observed {
    pub floor: Floor,
    /// The time of the ladder, up to the level that showed this variable's floor.
    pub seconds: f64,
    /// The solve at the predicted N_opt. There is none if that mesh is past a limit or cannot be solved.
    pub at_n_opt: Option<AtOptimum>,
}

/// The solve on the mesh nearest to N_opt.
#[derive(Clone, Copy, Debug)]
pub struct AtOptimum {
    pub error: f64,
    pub seconds: f64,
}

impl Observed {
    /// The share of brute force's time that predicting and solving at N_opt saves.
    pub fn saved(&self, prediction: &Prediction) -> Option<f64> {
        let solve = self.at_n_opt?;
        self.floor.reached.then(|| 1.0 - (prediction.seconds + solve.seconds) / self.seconds)
    }
}

/// Compares each prediction of a series with the ladder of that series, and solves the mesh at its N_opt.
pub fn verify(
    source: &dyn Source,
    predictions: &[Prediction],
    refinement: &Refinement,
) -> Result<Vec<Option<Observed>>> {
    predictions.iter().map(|prediction| observe(source, prediction, refinement)).collect()
}

/// There is nothing to observe until the ladder has finished with the prediction's variable.
fn observe(source: &dyn Source, prediction: &Prediction, refinement: &Refinement) -> Result<Option<Observed>> {
    let Some(floor) = refinement.floors.get(prediction.measured_variable) else { return Ok(None) };
    let Some(seconds) = refinement.seconds.get(prediction.measured_variable) else { return Ok(None) };
    Ok(Some(Observed { floor, seconds, at_n_opt: solve_at_n_opt(source, prediction)? }))
}

fn solve_at_n_opt(source: &dyn Source, prediction: &Prediction) -> Result<Option<AtOptimum>> {
    // Absolute errors are divided by their unit, which is a norm of the solution if relative errors were asked for.
    let units = scope::units(source, prediction.series.method)?;
    let Some(unit) = units.get(prediction.measured_variable) else { return Ok(None) };
    let Some(n_opt) = prediction.n_opt else { return Ok(None) };

    let mut family = source.family(prediction.series)?;
    let mesh = nearest_mesh(&*family, n_opt);
    let mut solve_and_measure = || {
        // Only the solve is timed: whoever trusts the prediction has no need to measure the error.
        let seconds = timed_solve(&mut *family, mesh)?;
        let error = family.measure(mesh)?.error(prediction.measured_variable);
        Ok(error.map(|error| AtOptimum { error: error / unit, seconds }))
    };
    // A mesh that cannot be solved has no result. Only a cancellation is an error.
    Ok(unless_cancelled(solve_and_measure())?.unwrap_or(None))
}

/// Solves a mesh, which the family then keeps, and returns the seconds that this took.
pub fn timed_solve(family: &mut dyn Family, mesh: Mesh) -> Result<f64> {
    let start = Instant::now();
    family.solve(mesh)?;
    Ok(start.elapsed().as_secs_f64())
}

/// The mesh whose number of DoFs is nearest to `dofs`.
fn nearest_mesh(family: &dyn Family, dofs: f64) -> Mesh {
    let excess = |mesh: Mesh| family.dofs(mesh) as f64 - dofs;
    let below = Mesh::finest_where(&|mesh| excess(mesh) < 0.0);
    let above = Mesh::divided(below.divisions() + 1);
    if -excess(below) < excess(above) { below } else { above }
}
