//! Functions that are polynomials cell by cell, and the L2 distance between two of them on different meshes.

use super::legendre::{Batch, Expansion, Gauss, Legendre};
use crate::expr::Substitute;
use crate::interval::mesh::Partition;
use crate::problem::{PerVariable, Variable};
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, binade, each};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// Two vertices within this share of their size differ only by rounding.
const SAME_VERTEX: f64 = 1e-30;
/// The cells at each end of a long run that are always integrated over, since errors gather at ends and jumps...
const OUTER_CELLS: usize = 2;
/// ...and the fewest that are sampled between them.
const LEAST_SAMPLES: usize = 4;
/// Samples shift within their strata by this irrational step, so that they follow no pattern of the error.
const GOLDEN_STEP: f64 = 0.618_033_988_749_894_9;
/// The cells in one task.
const TASK: usize = 256;

/// u, u' and u'' on one cell.
pub type Polynomials = PerVariable<Expansion>;

/// A solution that can be read cell by cell.
pub trait Cellwise: Sync {
    fn partition(&self) -> &Partition;

    fn polynomial(&self, cell: usize, variable: Variable) -> Expansion;
}

#[derive(Clone, Debug)]
pub struct Piecewise {
    pub vertices: Vec<Dd>,
    pub cells: Vec<Polynomials>,
    partition: Partition,
}

impl Cellwise for Piecewise {
    fn partition(&self) -> &Partition {
        &self.partition
    }

    fn polynomial(&self, cell: usize, variable: Variable) -> Expansion {
        self.cells[cell][variable].clone()
    }
}

/// The real parts.
impl Substitute for Piecewise {
    fn at(&self, x: Dd) -> [Dd; 3] {
        self.in_cell(self.cell_of(x), Batch::splat(x)).map(|values| values.get(0))
    }
}

impl Piecewise {
    /// A vertex belongs to the cell on its left.
    pub fn cell_of(&self, x: Dd) -> usize {
        self.vertices.partition_point(|&vertex| vertex < x).clamp(1, self.cells.len()) - 1
    }

    /// The real parts of u, u' and u'' at points of one cell.
    pub fn in_cell(&self, cell: usize, x: Batch) -> [Batch; 3] {
        let (start, inverse, own) = (self.vertices[cell], Dd::ONE / self.width(cell), &self.cells[cell]);
        let legendre = Legendre::at(each!(Dd, |l| (x.get(l) - start) * inverse), own[Variable::U].len());
        [Variable::U, Variable::Ux, Variable::Uxx].map(|variable| legendre.sum(&own[variable])[0])
    }

    pub fn new(vertices: Vec<Dd>, cells: Vec<Polynomials>) -> Self {
        Self { partition: Partition::new(&vertices, 1), vertices, cells }
    }

    pub fn width(&self, cell: usize) -> Dd {
        self.vertices[cell + 1] - self.vertices[cell]
    }

    pub fn length(&self) -> Dd {
        self.vertices[self.cells.len()] - self.vertices[0]
    }

    pub fn norms(&self) -> PerVariable<f64> {
        PerVariable::from_fn(|variable| {
            let on_cell = |cell: usize| self.width(cell).hi.sqrt() * self.cells[cell][variable].rms_from(0);
            (0..self.cells.len()).map(on_cell).fold(0.0, libm::hypot)
        })
    }

    /// Makes the mean of u zero.
    pub fn center(&mut self) {
        let integrals =
            (0..self.cells.len()).map(|cell| self.cells[cell][Variable::U].coefficient(0) * self.width(cell));
        let mean: ComplexDd = integrals.sum::<ComplexDd>() / self.length();
        for cell in &mut self.cells {
            cell[Variable::U].add_constant(-mean);
        }
    }

    /// A vertex takes the value from its left.
    pub fn at(&self, variable: Variable, x: Dd) -> ComplexDd {
        let cell = self.partition.locate(x - (SAME_VERTEX * x.hi.abs()).into()).cell;
        self.cells[cell][variable].at((x - self.vertices[cell]) / self.width(cell))
    }

    /// The L2 distance of some variables to another solution, integrated on the common refinement of the two meshes.
    ///
    /// Where one of our cells holds a long run of the other's, the error varies slowly along it, or at random. Such runs
    /// share about `samples` of their cells between them, so that the cost does not grow with the other mesh.
    pub fn distance(
        &self,
        other: &dyn Cellwise,
        wanted: &[Variable],
        samples: usize,
        machine: &Machine,
    ) -> Result<PerVariable<f64>> {
        let partition = other.partition();
        let found: Vec<usize> = self.vertices.iter().map(|&x| partition.locate(x).cell).collect();
        // A vertex is located to the left of where rounding may put it, so each run goes one cell further.
        let run = |cell: usize| found[cell]..(found[cell + 1] + 2).min(partition.cells());
        let outer = OUTER_CELLS + 1;
        let long = (0..self.cells.len()).filter(|&cell| run(cell).len() > 2 * outer + LEAST_SAMPLES).count();
        let each = (samples / long.max(1)).max(LEAST_SAMPLES);
        let task = |first: usize| {
            let mut norms = PerVariable::all(0.0);
            for cell in first..self.cells.len().min(first + TASK) {
                machine.control.check()?;
                for (theirs, weight) in chosen(run(cell), outer, each) {
                    let part = self.distance_on(cell, other, theirs, wanted);
                    norms = PerVariable::from_fn(|k| libm::hypot(norms[k], weight.sqrt() * part[k]));
                }
            }
            Ok(norms)
        };
        let parts = machine.map((0..self.cells.len()).step_by(TASK), task)?;
        Ok(PerVariable::from_fn(|variable| parts.iter().map(|part| part[variable]).fold(0.0, libm::hypot)))
    }

    /// On what one cell of ours has in common with one of theirs.
    fn distance_on(&self, ours: usize, other: &dyn Cellwise, theirs: usize, wanted: &[Variable]) -> PerVariable<f64> {
        let spans = [[self.vertices[ours], self.vertices[ours + 1]], other.partition().span(theirs)];
        let start = if spans[0][0] > spans[1][0] { spans[0][0] } else { spans[1][0] };
        let width = if spans[0][1] < spans[1][1] { spans[0][1] } else { spans[1][1] } - start;
        let mut norms = PerVariable::all(0.0);
        if width.hi <= SAME_VERTEX * start.hi.abs() {
            return norms;
        }
        let mut others = Polynomials::default();
        for &variable in wanted {
            others[variable] = other.polynomial(theirs, variable);
        }
        let both = [&self.cells[ours], &others];
        let terms = both.map(|polynomials| wanted.iter().map(|&k| polynomials[k].len()).max().unwrap_or(0));
        // The leading error of a polynomial vanishes at the Gauss points of the next degree.
        let gauss = Gauss::of(if terms[1] < LANES { LANES } else { 2 * LANES });
        for (batch, weights) in gauss.rule.weights.chunks(LANES).enumerate() {
            let legendre = [0, 1].map(|side| {
                let [a, b] = spans[side];
                Legendre::at(gauss.places(batch, (start - a) / (b - a), width / (b - a)), terms[side])
            });
            for &variable in wanted {
                let [ours, theirs] = [0, 1].map(|side| legendre[side].sum(&both[side][variable]));
                let differences: [[f64; LANES]; 2] =
                    [0, 1].map(|part| std::array::from_fn(|l| (ours[part].get(l) - theirs[part].get(l)).hi));
                let unit = binade(differences.as_flattened().iter().fold(0.0, |largest, d| d.abs().max(largest)));
                let square = |l: usize| weights[l].hi * differences.iter().map(|d| (d[l] / unit).powi(2)).sum::<f64>();
                let norm = unit * width.hi.sqrt() * (0..LANES).map(square).sum::<f64>().sqrt();
                norms[variable] = libm::hypot(norms[variable], norm);
            }
        }
        norms
    }
}

/// Cells of a run, each with the number that it stands for.
fn chosen(run: std::ops::Range<usize>, outer: usize, samples: usize) -> Vec<(usize, f64)> {
    if run.len().saturating_sub(2 * outer) <= samples {
        return run.map(|cell| (cell, 1.0)).collect();
    }
    let (first, stratum) = (run.start + outer, (run.len() - 2 * outer) as f64 / samples as f64);
    let offset = |n: usize| (0.5 + (n + first) as f64 * GOLDEN_STEP).fract();
    let inner = (0..samples).map(|n| (first + ((n as f64 + offset(n)) * stratum) as usize, stratum));
    (run.start..first).chain(run.end - outer..run.end).map(|cell| (cell, 1.0)).chain(inner).collect()
}
