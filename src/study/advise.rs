//! From predictions to advice.

use super::advice::{Advice, better};
use super::assessor::meets;
use super::prediction::Prediction;
use super::remedies::remedies;
use super::search::Search;
use crate::source::Source;
use crate::support::error::Result;

pub fn advise(source: &dyn Source, predictions: &[Prediction], tolerance: f64) -> Result<Advice> {
    with_remedies(source, without_remedies(source, predictions, tolerance)?)
}

pub fn with_remedies(source: &dyn Source, advice: Advice) -> Result<Advice> {
    if advice.reachable || advice.is_unconfirmed() {
        return Ok(advice);
    }
    Ok(Advice { remedies: remedies(source, advice.tolerance)?, ..advice })
}

pub fn without_remedies(source: &dyn Source, predictions: &[Prediction], tolerance: f64) -> Result<Advice> {
    let mut search = Search::new(source, predictions)?;
    let (mesh, reachable) = if let Some(smallest) = search.smallest_mesh(tolerance)? {
        (Some(smallest), true)
    } else {
        let best = match search.climb(tolerance)? {
            Some(climbed) if meets(&climbed, tolerance) => Some(climbed),
            climbed => better(search.closest_mesh()?, climbed),
        };
        (best, best.is_some_and(|mesh| meets(&mesh, tolerance)))
    };
    Ok(Advice {
        tolerance,
        reachable,
        mesh,
        remedies: Vec::new(),
        mesh_kind: source.options().mesh_kind(),
        dimension: source.dimension(),
        obstacle: if reachable { None } else { Some(search.obstacle(mesh, Some(tolerance))?) },
        reaching: search.series_reaching(tolerance),
    })
}
