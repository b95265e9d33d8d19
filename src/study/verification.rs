//! Checks predictions by brute force, and times both.

use std::time::Instant;

use super::prediction::Prediction;
use super::refinement::Refinement;
use super::scope;
use crate::analysis::Floor;
use crate::source::{Family, Mesh, Source};
use crate::support::error::{Result, unless_cancelled};

/// A prediction, and what brute force found if it was run.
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
    /// There is none if that mesh is past a limit.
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

/// Sets each prediction of a series against its ladder, and solves at its N_opt.
pub fn verify(
    source: &dyn Source,
    predictions: &[Prediction],
    refinement: &Refinement,
) -> Result<Vec<Option<Observed>>> {
    let observe = |prediction: &Prediction| {
        let found = refinement.floor(prediction.variable).zip(refinement.seconds[prediction.variable]);
        let Some((floor, seconds)) = found else { return Ok(None) };
        Ok(Some(Observed { floor, seconds, at_n_opt: solve_at_n_opt(source, prediction)? }))
    };
    predictions.iter().map(observe).collect()
}

fn solve_at_n_opt(source: &dyn Source, prediction: &Prediction) -> Result<Option<AtOptimum>> {
    let Prediction { series, variable, n_opt, .. } = *prediction;
    let Some((n_opt, unit)) = n_opt.zip(scope::units(source, series.method)?[variable]) else { return Ok(None) };
    let mut family = source.family(series)?;
    let mesh = nearest_mesh(&*family, n_opt);
    let mut solve = || {
        // The time is that of the solve alone: whoever trusts the prediction has no need to measure the error.
        let start = Instant::now();
        family.values(mesh, &[])?;
        let seconds = start.elapsed().as_secs_f64();
        Ok(family.measure(mesh)?.error(variable).map(|error| AtOptimum { error: error / unit, seconds }))
    };
    Ok(unless_cancelled(solve())?.ok().flatten())
}

/// The mesh whose DoFs come nearest to so many.
fn nearest_mesh(family: &dyn Family, dofs: f64) -> Mesh {
    let excess = |divisions: u64| family.dofs(Mesh::divided(divisions)) as f64 - dofs;
    let fewer = Mesh::finest_where(&|mesh| excess(mesh.divisions()) < 0.0).divisions();
    let more = fewer + 1;
    Mesh::divided(if -excess(fewer) < excess(more) { fewer } else { more })
}
