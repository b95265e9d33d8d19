//! Examines a problem before it is studied: what is wrong or unusual about it, and which meshes can see it.

mod consistency;
mod grid;
mod neumann;
mod resonance;
mod roughness;
mod singularities;

use self::consistency::{Mismatch, Noise};
use self::grid::Grid;
use crate::error::Result;
use crate::fem::Series;
use crate::machine::Machine;
use crate::problem::{Equation, Precision, Problem};
use crate::text::number;

/// Above this, round-off is amplified enough to be worth a warning.
const LARGE_AMPLIFICATION: f64 = 1e8;

#[derive(Debug)]
pub struct Survey {
    /// The problem's equation, with its jumps found and, if u floats, one end pinned.
    pub equation: Equation,
    diagnoses: Vec<String>,
    mismatches: Vec<Mismatch>,
    /// Whether a coefficient jumps or kinks away from the breakpoints.
    pub is_rough: bool,
    /// Whether d has more jumps than were located, which the mixed method would then miss.
    pub hides_jumps: bool,
    /// Whether d jumps where no level has a vertex.
    pub jump_splits_a_cell: bool,
    /// The size of the response to a load of natural size; about 1 unless the problem is close to singular.
    pub amplification: f64,
    /// What evaluating u, u' and u'' in double precision adds to an error.
    pub noise: [Noise; 3],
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
        let is_solved = equation.exact.is_some() && mismatches.iter().all(|mismatch| mismatch.share < 1e-14);
        if !is_solved {
            diagnoses.extend(singularities::degenerate_ends(&equation, &grid));
        }
        diagnoses.extend(neumann::pin(&mut equation, &grid, &roughness.points, is_solved, control)?);
        let amplification = resonance::amplification(&equation, &grid, machine)?;
        if amplification > LARGE_AMPLIFICATION {
            diagnoses.push(format!(
                "The problem is close to singular or resonant: it amplifies errors about {} times. Move r, the interval \
                 or an end condition away from the resonance, or use more precision.",
                number(amplification, 1)
            ));
        }
        let is_rough = !roughness.diagnoses.is_empty();
        diagnoses.extend(roughness.diagnoses);
        let (data_points, wave_points) = (grid.data_points(), grid.wave_points(&equation, false));
        Ok(Self {
            equation,
            diagnoses,
            mismatches,
            is_rough,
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
        self.mismatches.iter().filter(move |mismatch| mismatch.share > (8.0 * precision.epsilon()).max(1e-24))
    }

    pub fn doubts_exact(&self, precision: Precision) -> bool {
        self.visible_mismatches(precision).next().is_some()
    }

    pub fn warnings(&self, precision: Precision) -> Vec<String> {
        let mismatches = self.visible_mismatches(precision).map(|mismatch| mismatch.sentence.clone());
        mismatches.chain(self.diagnoses.iter().cloned()).collect()
    }

    /// Whether quadrature on this mesh sees the data. If not, even a small error means nothing.
    pub fn sees_data(&self, series: Series, cells: u64) -> bool {
        cells as f64 * (series.degree + 2) as f64 >= self.data_points && cells >= self.rough_cells
    }

    /// Whether the mesh can also follow any wave or layer that the equation allows.
    pub fn resolves(&self, series: Series, cells: u64) -> bool {
        cells >= self.resolving_cells(series)
    }

    pub fn resolving_cells(&self, series: Series) -> u64 {
        let cells = (self.data_points / (series.degree + 2) as f64).max(self.wave_points / series.degree as f64);
        self.rough_cells.max(cells.ceil() as u64)
    }
}
