//! From predictions to advice.

use super::advice::Advice;
use super::prediction::Prediction;
use super::remedies::remedies;
use super::search::Search;
use crate::error::Result;
use crate::source::Source;

pub fn advise(source: &dyn Source, predictions: &[Prediction], tolerance: f64) -> Result<Advice> {
    let mut search = Search::new(source, predictions)?;
    let (mesh, reachable) = if let Some(smallest) = search.smallest_mesh(tolerance)? {
        (Some(smallest), true)
    } else {
        let closest = search.closest_mesh()?;
        (closest, closest.is_some_and(|mesh| mesh.checked && mesh.error <= tolerance))
    };
    Ok(Advice {
        tolerance,
        reachable,
        mesh,
        reaching: search.series_reaching(tolerance),
        remedies: if reachable || mesh.is_none() { Vec::new() } else { remedies(source, tolerance)? },
    })
}
