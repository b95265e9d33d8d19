//! Functions that are polynomials cell by cell, and the L2 distance between two of them on different meshes.
//!
//! The distance is integrated on the common refinement of the two meshes, where both functions are polynomials. So the
//! quadrature cannot miss a layer or a kink of either. A *run* is the range of the other mesh's cells that overlap one
//! of our cells. Long runs are not integrated whole, but by stratified sampling.

use std::ops::Range;

use super::legendre::{Batch, Expansion, Gauss, LegendreValues};
use crate::expr::Substitute;
use crate::interval::mesh::Partition;
use crate::problem::{PerVariable, Variable};
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, binade, each};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// Two vertices that agree to this relative precision differ only by rounding.
const SAME_VERTEX: f64 = 1e-30;
/// The cells at each end of a long run that are always integrated over, since errors gather at ends and jumps. The
/// outermost of them may barely overlap our cell.
const OUTER_CELLS: usize = 3;
/// The fewest cells that are sampled from the middle of a long run.
const LEAST_SAMPLES: usize = 4;
/// Samples shift within their strata by this irrational step, so that they follow no pattern of the error.
const GOLDEN_STEP: f64 = 0.618_033_988_749_894_9;
/// The number of cells in one parallel task.
const CELLS_PER_TASK: usize = 256;

/// u, u' and u'' on one cell.
pub type Polynomials = PerVariable<Expansion>;

/// A solution that can be read cell by cell, whatever its method and its precision.
pub trait Cellwise: Sync {
    fn partition(&self) -> &Partition;

    fn polynomial(&self, cell: usize, variable: Variable) -> Expansion;
}

/// A function on a mesh, with separate polynomials for u, u' and u'' on each cell.
#[derive(Clone, Debug)]
pub struct Piecewise {
    pub vertices: Vec<Dd>,
    pub cells: Vec<Polynomials>,
    /// The mesh of `vertices`, in the form that [`Cellwise`] asks for.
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

impl Substitute for Piecewise {
    fn at(&self, x: Dd) -> [Dd; 3] {
        self.real_values(self.cell_of(x), x)
    }
}

impl Piecewise {
    pub fn new(vertices: Vec<Dd>, cells: Vec<Polynomials>) -> Self {
        let cells_per_piece = 1;
        Self { partition: Partition::new(&vertices, cells_per_piece), vertices, cells }
    }

    /// The two ends of the whole interval.
    pub fn interval(&self) -> [Dd; 2] {
        [self.vertices[0], self.vertices[self.cells.len()]]
    }

    /// The length of the whole interval.
    pub fn length(&self) -> Dd {
        let [a, b] = self.interval();
        b - a
    }

    /// The two vertices of a cell.
    pub fn span(&self, cell: usize) -> [Dd; 2] {
        [self.vertices[cell], self.vertices[cell + 1]]
    }

    pub fn width(&self, cell: usize) -> Dd {
        self.vertices[cell + 1] - self.vertices[cell]
    }

    /// The cell that holds x. A vertex belongs to the cell on its left.
    pub fn cell_of(&self, x: Dd) -> usize {
        self.vertices.partition_point(|&vertex| vertex < x).clamp(1, self.cells.len()) - 1
    }

    /// A variable at one point. A point that is a vertex but for rounding takes the value from its left.
    pub fn at(&self, variable: Variable, x: Dd) -> ComplexDd {
        let just_left = x - Dd::from(SAME_VERTEX * x.hi.abs());
        let cell = self.partition.locate(just_left).cell;
        self.cells[cell][variable].at((x - self.vertices[cell]) / self.width(cell))
    }

    /// The real parts of u, u' and u'' at sixteen points x, by the polynomials of one cell.
    pub fn real_batches(&self, cell: usize, x: Batch) -> [Batch; 3] {
        let start = self.vertices[cell];
        let inverse_width = Dd::ONE / self.width(cell);
        let xi = each!(Dd, |l| (x.get(l) - start) * inverse_width);
        let polynomials = &self.cells[cell];
        let legendre = LegendreValues::at(xi, polynomials[Variable::U].len());
        [Variable::U, Variable::Ux, Variable::Uxx].map(|variable| legendre.real_part(&polynomials[variable]))
    }

    /// The real parts of u, u' and u'' at x, by the polynomials of one cell.
    pub fn real_values(&self, cell: usize, x: Dd) -> [Dd; 3] {
        self.real_batches(cell, Batch::splat(x)).map(|values| values.get(0))
    }

    /// The L2 norm of each variable.
    pub fn norms(&self) -> PerVariable<f64> {
        PerVariable::from_fn(|variable| {
            let on_cell = |cell: usize| self.width(cell).hi.sqrt() * self.cells[cell][variable].rms_from(0);
            (0..self.cells.len()).map(on_cell).fold(0.0, libm::hypot)
        })
    }

    /// Makes the mean of u zero.
    pub fn center(&mut self) {
        let on_cell = |cell: usize| self.cells[cell][Variable::U].coefficient(0) * self.width(cell);
        let integral: ComplexDd = (0..self.cells.len()).map(on_cell).sum();
        let mean = integral / self.length();
        for cell in &mut self.cells {
            cell[Variable::U].add_constant(-mean);
        }
    }

    /// The L2 distance of the `wanted` variables from those of another solution.
    ///
    /// Where one of our cells holds a long run of the other's cells, the error varies slowly along that run, or at
    /// random. So about `samples` cells stand for all long runs together, and the cost does not grow with the other
    /// mesh.
    pub fn distance(
        &self,
        other: &dyn Cellwise,
        wanted: &[Variable],
        samples: usize,
        machine: &Machine,
    ) -> Result<PerVariable<f64>> {
        let runs = self.overlapping_runs(other.partition());
        let long_runs = runs.iter().filter(|run| run.len() > 2 * OUTER_CELLS + LEAST_SAMPLES).count();
        let samples_per_run = (samples / long_runs.max(1)).max(LEAST_SAMPLES);

        let task = |first: usize| {
            let mut norms = PerVariable::all(0.0);
            for cell in first..self.cells.len().min(first + CELLS_PER_TASK) {
                machine.control.check()?;
                for sample in sample_cells(runs[cell].clone(), samples_per_run) {
                    let part = self.distance_on_overlap(cell, other, sample.cell, wanted);
                    norms = PerVariable::from_fn(|k| libm::hypot(norms[k], sample.weight.sqrt() * part[k]));
                }
            }
            Ok(norms)
        };
        let parts = machine.map((0..self.cells.len()).step_by(CELLS_PER_TASK), task)?;
        Ok(PerVariable::from_fn(|variable| parts.iter().map(|part| part[variable]).fold(0.0, libm::hypot)))
    }

    /// For each of our cells, the run of the other mesh's cells that may overlap it.
    fn overlapping_runs(&self, other: &Partition) -> Vec<Range<usize>> {
        let located: Vec<usize> = self.vertices.iter().map(|&x| other.locate(x).cell).collect();
        // A vertex is located to the left of where rounding may put it, so each run goes one cell further.
        let run = |&[first, last]: &[usize; 2]| {
            let next = last + 1;
            first..(next + 1).min(other.cell_count())
        };
        located.array_windows().map(run).collect()
    }

    /// The L2 distance over the stretch that one of our cells has in common with one of the other solution's.
    fn distance_on_overlap(
        &self,
        cell: usize,
        other: &dyn Cellwise,
        other_cell: usize,
        wanted: &[Variable],
    ) -> PerVariable<f64> {
        let our_span = self.span(cell);
        let their_span = other.partition().span(other_cell);
        let [start, end] = intersection(our_span, their_span);
        let width = end - start;
        let mut norms = PerVariable::all(0.0);
        if width.hi <= SAME_VERTEX * start.hi.abs() {
            return norms;
        }

        let ours = &self.cells[cell];
        let mut theirs = Polynomials::default();
        for &variable in wanted {
            theirs[variable] = other.polynomial(other_cell, variable);
        }
        let terms = |polynomials: &Polynomials| wanted.iter().map(|&k| polynomials[k].len()).max().unwrap_or(0);
        // The leading error of a polynomial with n terms vanishes at n Gauss points, so the rule needs more than n.
        let gauss = Gauss::of(if terms(&theirs) < LANES { LANES } else { 2 * LANES });

        for (batch, weights) in gauss.rule.weights.chunks(LANES).enumerate() {
            let legendre_on = |[a, b]: [Dd; 2], polynomials: &Polynomials| {
                let xi = gauss.mapped_points(batch, (start - a) / (b - a), width / (b - a));
                LegendreValues::at(xi, terms(polynomials))
            };
            let our_legendre = legendre_on(our_span, ours);
            let their_legendre = legendre_on(their_span, &theirs);
            for &k in wanted {
                let re = difference(&our_legendre.real_part(&ours[k]), &their_legendre.real_part(&theirs[k]));
                let im = difference(&our_legendre.imaginary_part(&ours[k]), &their_legendre.imaginary_part(&theirs[k]));
                norms[k] = libm::hypot(norms[k], weighted_norm(&re, &im, weights, width.hi));
            }
        }
        norms
    }
}

/// What two intervals have in common. Its end lies before its start if they are disjoint.
fn intersection([a, b]: [Dd; 2], [c, d]: [Dd; 2]) -> [Dd; 2] {
    [if a > c { a } else { c }, if b < d { b } else { d }]
}

/// `a - b`, rounded to double precision.
fn difference(a: &Batch, b: &Batch) -> [f64; LANES] {
    std::array::from_fn(|l| (a.get(l) - b.get(l)).hi)
}

/// `sqrt(width Σ weights (re² + im²))`, scaled on the way so that the squares stay within the range of doubles.
fn weighted_norm(re: &[f64; LANES], im: &[f64; LANES], weights: &[Dd], width: f64) -> f64 {
    let unit = binade(re.iter().chain(im).fold(0.0, |largest, value| value.abs().max(largest)));
    let term = |l: usize| weights[l].hi * ((re[l] / unit).powi(2) + (im[l] / unit).powi(2));
    let sum: f64 = (0..LANES).map(term).sum();
    unit * width.sqrt() * sum.sqrt()
}

/// A cell that is integrated over.
struct Sample {
    cell: usize,
    /// The number of cells that this cell stands for.
    weight: f64,
}

/// Chooses the cells to integrate over. A short run is taken whole. A long run is represented by its outer cells, and
/// by one cell from each of `strata` equal parts between them.
fn sample_cells(run: Range<usize>, strata: usize) -> Vec<Sample> {
    let alone = |cell: usize| Sample { cell, weight: 1.0 };
    if run.len().saturating_sub(2 * OUTER_CELLS) <= strata {
        return run.map(alone).collect();
    }

    let inner = run.start + OUTER_CELLS..run.end - OUTER_CELLS;
    let mut samples: Vec<Sample> = (run.start..inner.start).chain(inner.end..run.end).map(alone).collect();
    let cells_per_stratum = inner.len() as f64 / strata as f64;
    for stratum in 0..strata {
        let shift = (0.5 + (stratum + inner.start) as f64 * GOLDEN_STEP).fract();
        let cell = inner.start + ((stratum as f64 + shift) * cells_per_stratum) as usize;
        samples.push(Sample { cell, weight: cells_per_stratum });
    }
    samples
}
