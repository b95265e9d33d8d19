//! The step NORMALIZATION of the paper of Liu et al.: finds the norms that the systems are scaled by.
//!
//! The mesh is refined until a norm of the finite element solution changes by less than the relative tolerance c_s from
//! one mesh to the next. No exact or reference solution is used, as in the paper.

use super::discretization::Discretization;
use super::family::solution_norms;
use crate::analysis::Resolution;
use crate::problem::{PerVariable, Variable};
use crate::source::Mesh;
use crate::support::error::{ErrorKind, Result};

/// No mesh with more DoFs than this is solved. The norms on the last mesh are returned, whether or not they have
/// settled.
const LARGEST_DOFS: u64 = 1 << 21;
/// A derivative is round-off if its norm is below this fraction of `‖u‖ / Lᵏ`, for the order k and the length L.
const NOISE_FROM_U: f64 = 1e-12;
/// u'' is also round-off if its norm is below this fraction of `‖u'‖ / L`.
const NOISE_FROM_UX: f64 = 1e-10;

/// Refines from `first` until each wanted norm changes by less than the relative `tolerance`.
/// A norm that is lost in round-off is zero.
pub fn settled_norms(
    discretization: &Discretization,
    first: Mesh,
    tolerance: f64,
    wanted: &[Variable],
) -> Result<PerVariable<f64>> {
    let setup = &discretization.setup;
    // Start low enough to leave room for two refinements.
    let mut mesh = first;
    while let Some(coarser) = mesh.coarsened()
        && setup.dofs(mesh.refined().refined()) > LARGEST_DOFS
    {
        mesh = coarser;
    }

    let mut previous = PerVariable::all(f64::NAN);
    let mut settled = PerVariable::all(None);
    while wanted.iter().any(|&variable| settled[variable].is_none()) {
        let is_last = setup.dofs(mesh.refined()) > LARGEST_DOFS;
        let samples_the_data = setup.resolution(mesh) > Resolution::MissesData;
        match solution_norms(discretization, mesh) {
            // A coarse mesh can be singular by accident.
            Err(error) if error.kind() == ErrorKind::Singular && !is_last => {}
            Err(error) => return Err(error.prefixed("no norm to scale by: ")),
            // Two meshes that are both too coarse to sample the coefficients and the load would agree on a wrong norm.
            Ok(_) if !samples_the_data && !is_last => {}
            Ok(norms) => {
                let norms = without_noise(norms.map(|norm| norm.unwrap_or(0.0)), discretization.equation().length());
                for &variable in wanted {
                    if is_last || (norms[variable] - previous[variable]).abs() <= tolerance * norms[variable] {
                        settled[variable].get_or_insert(norms[variable]);
                    }
                }
                previous = norms;
            }
        }
        mesh = mesh.refined();
    }
    Ok(settled.map(|norm| norm.unwrap_or(0.0)))
}

/// Sets the norm of a derivative to zero if it is no larger than round-off, on an interval of this length.
fn without_noise(norms: PerVariable<f64>, length: f64) -> PerVariable<f64> {
    let noise_in_ux = NOISE_FROM_U * norms[Variable::U] / length;
    let noise_in_uxx = NOISE_FROM_UX * norms[Variable::Ux] / length + noise_in_ux / length;
    let noise = PerVariable::new(0.0, noise_in_ux, noise_in_uxx);
    PerVariable::from_fn(|variable| if norms[variable] <= noise[variable] { 0.0 } else { norms[variable] })
}
