//! Examines a problem before it is studied: what is wrong or unusual about it, and which meshes can see it.

mod consistency;
mod grid;
mod neumann;
mod resonance;
mod roughness;
mod singularities;
#[cfg(test)]
mod tests;

use self::consistency::{Mismatch, Noise};
use self::grid::Grid;
use crate::analysis::Resolution;
use crate::error::Result;
use crate::fem::Series;
use crate::finding::{Finding, Irregularity};
use crate::machine::Machine;
use crate::problem::{Equation, PerVariable, Precision, Problem, Reference};
use crate::source::Mesh;

/// Above this, round-off is amplified enough to be worth a warning.
const LARGE_AMPLIFICATION: f64 = 1e8;
/// `exact` counts as the solution if it misses by less than this share, and so vouches for the end conditions.
const SOLVED_SHARE: f64 = 1e-14;
/// A miss shows from this many roundings on, but never below the noise of the check itself.
const VISIBLE_ROUNDINGS: f64 = 8.0;
const CHECK_NOISE: f64 = 1e-24;

#[derive(Debug)]
pub struct Survey {
    /// The problem's equation, with its jumps found and, if u floats, one end pinned.
    pub equation: Equation,
    diagnoses: Vec<Finding>,
    mismatches: Vec<Mismatch>,
    /// Where the data jump or kink away from the breakpoints.
    irregularities: Vec<Irregularity>,
    /// Whether d has more jumps than were located, which the mixed method would then miss.
    pub hides_jumps: bool,
    /// Whether d jumps where no level has a vertex.
    pub jump_splits_a_cell: bool,
    /// The size of the response to a load of natural size; about 1 unless the problem is close to singular.
    pub amplification: f64,
    /// What evaluating u, u' and u'' in double precision adds to an error.
    pub noise: PerVariable<Noise>,
    /// The points per piece that it takes to see the variation of the data.
    data_points: f64,
    /// The cells per piece that it takes to notice every jump and kink.
    rough_cells: u64,
    /// The points per piece that it takes to follow the equation's own waves and layers.
    wave_points: f64,
}

impl Survey {
    pub fn of(problem: &Problem, machine: &Machine) -> Result<Self> {
        let control = &machine.control;
        control.begin("examining the problem".into(), 1);
        let mut equation = problem.equation.clone();
        let mut grid = Grid::new(&equation, control)?;
        let mut diagnoses = singularities::check(problem, &mut grid, control)?;
        let roughness = roughness::find(&mut equation, &grid, control)?;
        let (mismatches, noise) = consistency::check(&equation, &grid, &roughness.points, control)?;
        let is_solved = equation.exact.is_some() && mismatches.iter().all(|mismatch| mismatch.share < SOLVED_SHARE);
        if !is_solved {
            diagnoses.extend(singularities::degenerate_ends(&equation, &grid));
        }
        diagnoses.extend(neumann::pin(&mut equation, &grid, &roughness.points, is_solved, control)?);
        let amplification = resonance::amplification(&equation, &grid, machine)?;
        if amplification > LARGE_AMPLIFICATION {
            diagnoses.push(Finding::IllConditioned { amplification });
        }
        let (data_points, wave_points) = (grid.data_points(), grid.wave_and_layer_points(&equation));
        Ok(Self {
            equation,
            diagnoses,
            mismatches,
            irregularities: roughness.irregularities,
            hides_jumps: roughness.hides_jumps,
            jump_splits_a_cell: roughness.splits_a_cell,
            amplification,
            noise,
            data_points,
            rough_cells: roughness.cells,
            wave_points,
        })
    }

    /// The ways in which `exact` misses the problem by more than this precision's rounding.
    fn visible_mismatches(&self, precision: Precision) -> impl Iterator<Item = &Mismatch> {
        self.mismatches
            .iter()
            .filter(move |mismatch| mismatch.share > (VISIBLE_ROUNDINGS * precision.epsilon()).max(CHECK_NOISE))
    }

    pub fn doubts_exact(&self, precision: Precision) -> bool {
        self.visible_mismatches(precision).next().is_some()
    }

    pub fn is_rough(&self) -> bool {
        !self.irregularities.is_empty()
    }

    pub fn findings(&self, precision: Precision, reference: Reference) -> Vec<Finding> {
        let mismatches = self.visible_mismatches(precision).map(|mismatch| mismatch.finding.clone());
        let rough = self.is_rough().then(|| Finding::Rough {
            irregularities: self.irregularities.clone(),
            may_underestimate: reference == Reference::Finer,
        });
        mismatches.chain(self.diagnoses.iter().cloned()).chain(rough).collect()
    }

    pub fn resolution(&self, series: Series, mesh: Mesh) -> Resolution {
        let (cells, points_per_cell) = (mesh.divisions(), (series.degree + 2) as f64);
        if mesh >= self.resolving_mesh(series) {
            Resolution::Resolved
        } else if cells as f64 * points_per_cell >= self.data_points && cells >= self.rough_cells {
            Resolution::SeesData
        } else {
            Resolution::Blind
        }
    }

    pub fn resolving_mesh(&self, series: Series) -> Mesh {
        let cells = (self.data_points / (series.degree + 2) as f64).max(self.wave_points / series.degree as f64);
        Mesh::divided(self.rough_cells.max(cells.ceil() as u64))
    }
}
