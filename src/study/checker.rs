//! Solves meshes to find their true errors, and climbs to a tolerance where no prediction leads the way.

use super::advice::{AdvisedMesh, better};
use super::{scope, true_error};
use crate::analysis::Resolution;
use crate::finding::Finding;
use crate::problem::Precision;
use crate::source::{Family, Mesh, Source};
use crate::support::error::{ErrorKind, Result, unless_cancelled};

/// Up to this size, a mesh is solved before it is advised.
pub const CHECKED_DOFS: u64 = 4_000_000;
/// A mesh meets a tolerance if its error is within this share of it, which leaves room for the reference's own.
const MARGIN: f64 = 0.9;
/// A climb is blind, so it ends at this size, and in the slow double-double at this.
const CLIMBED_DOFS: u64 = 1_500_000;
const CLIMBED_DOFS_IN_DOUBLE_DOUBLE: u64 = 200_000;
/// It also ends once this many meshes that resolve the problem have not cut the error to this share of the best
/// of those. An error above this share of its variable does not count, since a wave may still be out of phase.
const LEVELS_WITHOUT_GAIN: usize = 3;
const GAIN: f64 = 0.5;
const OUT_OF_PHASE: f64 = 0.1;
/// Far below the mesh that resolves the problem, it takes one level in so many.
const STRIDE: u32 = 3;
/// The last doubling is then halved this many times, to find a smaller mesh.
const BISECTIONS: usize = 3;

pub struct MeshChecker<'a> {
    source: &'a dyn Source,
    /// Why the true error cannot be known, once that has shown.
    pub unknown: Option<Finding>,
}

pub fn meets(mesh: &AdvisedMesh, tolerance: f64) -> bool {
    mesh.checked && mesh.error <= MARGIN * tolerance
}

impl<'a> MeshChecker<'a> {
    pub fn new(source: &'a dyn Source) -> Self {
        Self { source, unknown: None }
    }

    pub fn is_cheap(&self, family: &dyn Family, mesh: Mesh) -> bool {
        family.dofs(mesh) <= scope::affordable(self.source, CHECKED_DOFS)
    }

    /// The mesh with its largest true error among the chosen variables. None if that is costly or cannot be known.
    pub fn check(&mut self, family: &mut dyn Family, mesh: Mesh) -> Result<Option<AdvisedMesh>> {
        if self.unknown.is_some() || !self.is_cheap(family, mesh) {
            return Ok(None);
        }
        let (series, assessed) = (family.series(), unless_cancelled(family.true_errors(mesh))?);
        family.release();
        let mut error: f64 = 0.0;
        match assessed {
            Ok(assessment) => {
                let variables = &self.source.chosen_variables();
                self.unknown = variables.iter().find_map(|&variable| true_error::why_unknown(&assessment, variable));
                if self.unknown.is_some() {
                    return Ok(None);
                }
                let units = scope::units(self.source, series.method)?;
                for &variable in variables {
                    let both = assessment.errors.get(variable).zip(units.get(variable));
                    error = error.max(both.map_or(f64::INFINITY, |(estimate, unit)| estimate.error / unit));
                }
            }
            Err(cause) if cause.kind() == ErrorKind::Limit => return Ok(None),
            Err(_) => error = f64::INFINITY,
        }
        Ok(Some(AdvisedMesh {
            series,
            cells_per_piece: mesh.divisions(),
            cells: family.cells(mesh),
            grid: family.grid(mesh),
            dofs: family.dofs(mesh),
            error,
            checked: true,
        }))
    }

    /// Halves the cells until the tolerance is met. Returns that mesh, or else the best.
    pub fn climb(&mut self, family: &mut dyn Family, tolerance: f64) -> Result<Option<AdvisedMesh>> {
        let (mut best, mut lowest_resolved, mut idle) = (None::<AdvisedMesh>, f64::INFINITY, 0);
        let resolving = family.resolving_mesh().level();
        for mesh in Mesh::levels_from(0).filter(|mesh| mesh.level() % STRIDE == 0 || mesh.level() + STRIDE > resolving)
        {
            if family.dofs(mesh) > most_climbed(self.source) || idle == LEVELS_WITHOUT_GAIN {
                break;
            }
            let Some(checked) = self.check(family, mesh)? else { break };
            if meets(&checked, tolerance) {
                return self.shrink(family, checked, tolerance).map(Some);
            }
            best = better(best, Some(checked));
            if family.resolution(mesh) == Resolution::Resolved {
                let is_out_of_phase = checked.error.is_finite() && checked.error > OUT_OF_PHASE * self.size(family)?;
                idle += usize::from(!is_out_of_phase);
                if checked.error < GAIN * lowest_resolved {
                    (idle, lowest_resolved) = (0, checked.error);
                }
            }
        }
        Ok(best.filter(|best| best.error.is_finite()))
    }

    /// The largest norm among the chosen variables, in the unit of errors.
    fn size(&self, family: &dyn Family) -> Result<f64> {
        let Ok(norms) = unless_cancelled(self.source.norms())? else { return Ok(f64::INFINITY) };
        let units = scope::units(self.source, family.series().method)?;
        let in_unit = |variable| Some(norms.get(variable)? / units.get(variable)?);
        Ok(self.source.chosen_variables().into_iter().filter_map(in_unit).fold(0.0, f64::max))
    }

    /// Whether a climb can go no further than this mesh.
    pub fn ends_climb(&self, family: &dyn Family, mesh: Mesh) -> bool {
        let most = most_climbed(self.source);
        family.dofs(mesh) <= most && family.dofs(mesh.refined()) > most && mesh.divisions().is_power_of_two()
    }

    fn shrink(&mut self, family: &mut dyn Family, mut good: AdvisedMesh, tolerance: f64) -> Result<AdvisedMesh> {
        let mut bad = good.cells_per_piece / 2;
        for _ in 0..BISECTIONS {
            let middle = bad.midpoint(good.cells_per_piece);
            if middle == bad {
                break;
            }
            match self.check(family, Mesh::divided(middle))?.filter(|mesh| meets(mesh, tolerance)) {
                Some(smaller) => good = smaller,
                None => bad = middle,
            }
        }
        Ok(good)
    }
}

fn most_climbed(source: &dyn Source) -> u64 {
    let is_slow = source.options().precision == Precision::DoubleDouble;
    scope::affordable(source, if is_slow { CLIMBED_DOFS_IN_DOUBLE_DOUBLE } else { CLIMBED_DOFS })
}
