//! The paper's NORMALIZATION: finds the norms that systems are scaled by.

use super::discretization::Discretization;
use super::family::solution_norms;
use crate::analysis::Resolution;
use crate::problem::{PerVariable, Variable};
use crate::source::Mesh;
use crate::support::error::{ErrorKind, Result};

/// The search ends on meshes of this size.
const LARGEST_DOFS: u64 = 1 << 21;
/// A derivative below these shares of what the norm of u suggests, or u'' of that of u', is round-off.
const NOISE_FROM_U: f64 = 1e-12;
const NOISE_FROM_UX: f64 = 1e-10;

/// Refines until each wanted norm changes by less than `tolerance`. One that is lost in round-off is zero.
pub fn settled_norms(
    discretization: &Discretization,
    first: Mesh,
    tolerance: f64,
    wanted: &[Variable],
) -> Result<PerVariable<f64>> {
    let mut mesh = first;
    while let Some(coarser) = mesh.coarsened()
        && discretization.dofs(mesh.refined().refined()) > LARGEST_DOFS
    {
        mesh = coarser;
    }
    let (mut before, mut settled) = (PerVariable::all(f64::NAN), PerVariable::all(None));
    while wanted.iter().any(|&variable| settled[variable].is_none()) {
        let is_last = discretization.dofs(mesh.refined()) > LARGEST_DOFS;
        let sees_data = discretization.resolution(mesh) > Resolution::Blind;
        match solution_norms(discretization, mesh) {
            Err(error) if error.kind() == ErrorKind::Singular && !is_last => {}
            Err(error) => return Err(error.prefixed("no norm to scale by: ")),
            Ok(norms) if is_last || sees_data => {
                let norms = above_noise(norms.map(|norm| norm.unwrap_or(0.0)), discretization.equation().length());
                for &variable in wanted {
                    if is_last || (norms[variable] - before[variable]).abs() <= tolerance * norms[variable] {
                        settled[variable].get_or_insert(norms[variable]);
                    }
                }
                before = norms;
            }
            Ok(_) => {}
        }
        mesh = mesh.refined();
    }
    Ok(settled.map(|norm| norm.unwrap_or(0.0)))
}

fn above_noise(norms: PerVariable<f64>, length: f64) -> PerVariable<f64> {
    let of_slope = NOISE_FROM_U * norms[Variable::U] / length;
    let noise = PerVariable::new(0.0, of_slope, NOISE_FROM_UX * norms[Variable::Ux] / length + of_slope / length);
    PerVariable::from_fn(|variable| if norms[variable] <= noise[variable] { 0.0 } else { norms[variable] })
}
