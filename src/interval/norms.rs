//! L2 norms of a solution, and of its difference from the exact solution or from a finer one.
//!
//! The difference is formed in the working precision at the Gauss points of each cell, and its squares are summed in
//! double precision. Each lane and each chunk keeps a sum of its own, and these are added in a fixed order, so that a
//! norm does not depend on the number of threads.
//!
//! A batch is a group of consecutive cells, one to a vector lane, and a chunk is the run of batches that one parallel
//! task takes.

use std::ops::Range;

use super::element::{CellPart, evaluation_table};
use super::mesh::Geometry;
use super::solution::Solution;
use crate::expr::{Evaluator, Program};
use crate::fem::rounded;
use crate::problem::{Choice, PerVariable, Variable};
use crate::scalar::{
    ComplexDd, LANES, Lanes, RealLanes, Ring, Scalar, Vector, combine, each, keep_loop_scalar, vectorized,
    widely_vectorized,
};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The square of a norm in this range may have underflowed.
const TINY_NORMS: Range<f64> = 0.0..1e-140;
/// The square of a norm in this range may have overflowed.
const HUGE_NORMS: Range<f64> = 1e150..f64::INFINITY;
/// A tiny or huge norm is integrated again, with the difference scaled by two to plus or minus this power.
const RESCALING_EXPONENT: i32 = 600;
/// The scale of a first integration, which leaves the difference as it is.
const UNSCALED: f64 = 1.0;

/// An L2 norm for each variable that the element has.
pub type Norms = PerVariable<Option<f64>>;

/// What is subtracted from a solution.
#[derive(Clone, Copy)]
pub enum Against<'a, T: Scalar> {
    Zero,
    /// The formulas of u, u' and u''.
    Exact(&'a Program),
    /// The solution on twice as many cells. The integral is then taken over those cells.
    Finer(&'a Solution<T>),
}

/// A solution minus what it is measured against.
#[derive(Clone, Copy)]
pub struct Difference<'a, T: Scalar> {
    solution: &'a Solution<T>,
    against: Against<'a, T>,
    /// A constant to subtract from the difference in u.
    offset: Option<T>,
    machine: &'a Machine,
}

/// The integrals of a difference over some cells.
#[derive(Clone, Copy, Default)]
struct Integrals {
    /// The integral of the squared difference in each variable.
    of_squares: PerVariable<f64>,
    /// The integral of the difference in u itself. It is computed only if the difference has an offset.
    of_u: ComplexDd,
}

impl<'a, T: Scalar> Difference<'a, T> {
    pub fn new(solution: &'a Solution<T>, against: Against<'a, T>, machine: &'a Machine) -> Self {
        Self { solution, against, offset: None, machine }
    }

    /// The mean of the difference in u.
    pub fn mean(self) -> Result<T> {
        // Only a difference with an offset has its u integrated.
        let integrals = Self { offset: Some(T::ZERO), ..self }.integrate(UNSCALED)?;
        Ok(T::round(integrals.of_u / self.solution.partition.length()))
    }

    /// This difference with its mean subtracted, for a problem that fixes u only up to a constant (pure Neumann).
    pub fn up_to_a_constant(self) -> Result<Self> {
        Ok(Self { offset: Some(self.mean()?), ..self })
    }

    /// The L2 norm of the difference in each variable.
    pub fn norms(self) -> Result<Norms> {
        let squares = self.integrate(UNSCALED)?.of_squares;
        let series = self.solution.series();
        let mut norms = PerVariable::from_fn(|variable| series.has(variable).then(|| squares[variable].sqrt()));

        for (range, exponent) in [(TINY_NORMS, RESCALING_EXPONENT), (HUGE_NORMS, -RESCALING_EXPONENT)] {
            // The minimum makes an infinite norm, or one that is NaN, count as huge.
            let is_in_range =
                |variable: &Variable| norms[*variable].is_some_and(|norm| range.contains(&norm.min(f64::MAX)));
            let doubtful: Vec<Variable> = Variable::ALL.iter().copied().filter(is_in_range).collect();
            if doubtful.is_empty() {
                continue;
            }
            let scale = 2f64.powi(exponent);
            let squares = self.integrate(scale)?.of_squares;
            for variable in doubtful {
                norms[variable] = Some(squares[variable].sqrt() / scale);
            }
        }
        Ok(norms)
    }

    /// Integrates over the whole mesh. The difference is multiplied by `scale` before it is squared.
    fn integrate(&self, scale: f64) -> Result<Integrals> {
        let quadrature = Quadrature::new(self, scale);
        let chunks = 0..self.solution.partition.chunk_count();
        let mut total = Integrals::default();
        for part in self.machine.map(chunks, |chunk| self.integrate_chunk(chunk, &quadrature))? {
            total.of_squares = PerVariable::from_fn(|variable| total.of_squares[variable] + part.of_squares[variable]);
            total.of_u = total.of_u + part.of_u;
        }
        Ok(total)
    }

    fn integrate_chunk(&self, chunk: usize, quadrature: &Quadrature<T>) -> Result<Integrals> {
        let Self { solution, against, offset, machine } = *self;
        let points = quadrature.points.len();
        let mut exact = match against {
            Against::Exact(program) => Some(Evaluator::<T>::new(program, points)),
            Against::Zero | Against::Finer(_) => None,
        };
        let mut x: Vec<RealLanes<T>> = vec![Ring::ZERO; points];
        let mut values = vec![T::Lanes::ZERO; points];
        let mut finer_values = FinerValues::<T>::new(points);
        let mut sums = LaneSums::<T> { of_squares: [Vector::ZERO; 3], of_u: Ring::ZERO };

        for batch in solution.partition.batches_of(chunk) {
            machine.control.check()?;
            let mut geometry = solution.partition.geometry::<T::Real>(batch);
            if let Some(exact) = &mut exact {
                geometry.map_points(&quadrature.points, &mut x);
                exact.run(&x);
            }
            geometry.truncate(solution.partition.cells_in(batch));

            for tables in &quadrature.variables {
                let variable = tables.variable;
                for &part in quadrature.parts {
                    combine::<T>(tables.on(part), solution.field_for(variable).batch(batch), &mut values);
                    if let Against::Finer(finer) = against {
                        finer_values.evaluate(finer, batch, part, tables, &geometry);
                    }
                    // Against zero, the finer values are never evaluated, and so are the zeros to subtract.
                    let subtracted = match &exact {
                        Some(exact) => exact.output(variable as usize),
                        None => &finer_values.values,
                    };
                    let offset = if variable == Variable::U { offset } else { None };
                    sums.add(&Integrand { tables, values: &values, subtracted, offset }, quadrature, &geometry);
                }
            }
        }
        machine.control.advance(1);
        Ok(sums.total())
    }
}

/// The Gauss rule and the tables with which one difference is integrated.
struct Quadrature<T: Scalar> {
    /// The parts of each cell to which the rule is applied: the whole cell, or both halves against a finer solution.
    parts: &'static [CellPart],
    points: Vec<T::Real>,
    /// The weights on one part, which sum to that part's share of the cell.
    weights: Vec<T::Real>,
    /// The tables for each variable that the element has.
    variables: Vec<VariableTables<T>>,
    /// What the difference is multiplied by before it is squared.
    scale: f64,
}

impl<T: Scalar> Quadrature<T> {
    fn new(difference: &Difference<'_, T>, scale: f64) -> Self {
        let element = difference.solution.element;
        let parts: &[CellPart] = match difference.against {
            Against::Finer(_) => &[CellPart::LeftHalf, CellPart::RightHalf],
            Against::Zero | Against::Exact(_) => &[CellPart::Whole],
        };
        let share = 1.0 / parts.len() as f64;
        let points = rounded(element.error_rule.points.iter().copied());
        let weights = rounded(element.error_rule.weights.iter().map(|weight| weight.scaled(share)));

        let mut variables = Vec::new();
        for &variable in Variable::ALL.iter().filter(|&&variable| element.series.has(variable)) {
            let (operand, sign) = element.operand_for(variable);
            let space = &element.spaces[operand.space];
            let tables = CellPart::ALL.map(|part| evaluation_table(space.for_errors(part), operand.order, sign));
            variables.push(VariableTables { variable, order: operand.order, tables });
        }
        Self { parts, points, weights, variables, scale }
    }
}

/// How one variable is evaluated at the quadrature points.
struct VariableTables<T: Scalar> {
    variable: Variable,
    /// How often the stored field is differentiated to give the variable.
    order: usize,
    /// For each [`CellPart`], the table `[point][coefficient]` of that derivative on the reference cell.
    tables: [Vec<T::Real>; 3],
}

impl<T: Scalar> VariableTables<T> {
    #[inline]
    fn on(&self, part: CellPart) -> &[T::Real] {
        &self.tables[part as usize]
    }
}

/// The difference in one variable at the quadrature points of a batch: `values / h^order - subtracted - offset`.
struct Integrand<'a, T: Scalar> {
    tables: &'a VariableTables<T>,
    values: &'a [T::Lanes],
    subtracted: &'a [T::Lanes],
    offset: Option<T>,
}

/// The running [`Integrals`] of one chunk, with a sum for each lane.
struct LaneSums<T: Scalar> {
    /// The sums for u, u' and u''.
    of_squares: [Vector<f64>; 3],
    of_u: T::Lanes,
}

impl<T: Scalar> LaneSums<T> {
    /// Adds the integrals over one part of each cell of a batch.
    #[inline(always)]
    fn add(&mut self, integrand: &Integrand<'_, T>, quadrature: &Quadrature<T>, geometry: &Geometry<T::Real>) {
        widely_vectorized::<T, _>(
            #[inline(always)]
            || {
                let Integrand { tables, values, subtracted, offset } = *integrand;
                let Quadrature { ref weights, scale, .. } = *quadrature;
                let factor = geometry.derivative_factor(tables.order);
                let mut sum_of_squares = Vector::ZERO;
                let mut sum = T::Lanes::ZERO;
                for q in 0..weights.len() {
                    let weight = weights[q];
                    let mut difference = values[q].times_plus(*factor, -subtracted[q]);
                    if let Some(offset) = offset {
                        difference = difference - Lanes::splat(offset);
                        sum = difference.times_plus(Lanes::splat(weight), sum);
                    }
                    sum_of_squares = difference.square(scale).fma(Vector::splat(weight.size()), sum_of_squares);
                }

                let of_squares = &mut self.of_squares[tables.variable as usize];
                *of_squares = sum_of_squares.fma(geometry.width().leading(), *of_squares);
                if offset.is_some() {
                    self.of_u = sum.times_plus(*geometry.width(), self.of_u);
                }
            },
        );
    }

    fn total(&self) -> Integrals {
        Integrals {
            of_squares: PerVariable::from_fn(|variable| self.of_squares[variable as usize].0.iter().sum()),
            of_u: (0..LANES).map(|lane| self.of_u.get(lane).exact()).sum(),
        }
    }
}

/// One variable of the finer solution, on one half of each coarse cell of a batch.
struct FinerValues<T: Scalar> {
    /// The coefficients of the fine cells, each in the lane of its coarse cell.
    coefficients: Vec<T::Lanes>,
    /// The variable at the quadrature points.
    values: Vec<T::Lanes>,
}

impl<T: Scalar> FinerValues<T> {
    /// A cell has fewer coefficients than quadrature points, so `points` is enough room for both.
    fn new(points: usize) -> Self {
        Self { coefficients: vec![Ring::ZERO; points], values: vec![Ring::ZERO; points] }
    }

    /// Fills `self.values` for one half of each cell. `batch` and `geometry` are those of the coarse mesh.
    #[inline]
    fn evaluate(
        &mut self,
        finer: &Solution<T>,
        batch: usize,
        half: CellPart,
        tables: &VariableTables<T>,
        geometry: &Geometry<T::Real>,
    ) {
        let field = finer.field_for(tables.variable);
        // Two fine batches refine a coarse one, except that the second may be missing at the end of the mesh.
        let first = field.batch(2 * batch);
        let second = field.batch((2 * batch + 1).min(finer.partition.batch_count() - 1));
        let coefficients = &mut self.coefficients[..field.per_cell];
        gather_halves::<T>(first, second, half, coefficients);
        combine::<T>(tables.on(CellPart::Whole), coefficients, &mut self.values);

        // A fine cell is half as wide as a coarse one, so each derivative gains a factor of two.
        let power_of_two = f64::from(1u8 << tables.order);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                let factor = *geometry.derivative_factor(tables.order) * Lanes::splat(T::Real::of(power_of_two));
                for value in &mut self.values {
                    *value = value.times(factor);
                    // The compiler must vectorise along the lanes, and not across the steps of this loop.
                    keep_loop_scalar();
                }
            },
        );
    }
}

/// Picks every other cell from the two consecutive batches that refine one coarse batch: the even cells for the left
/// halves, and the odd cells for the right halves.
fn gather_halves<T: Scalar>(first: &[T::Lanes], second: &[T::Lanes], half: CellPart, out: &mut [T::Lanes]) {
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for j in 0..out.len() {
                let pair = [&first[j], &second[j]];
                out[j] = if matches!(half, CellPart::LeftHalf) {
                    each!(T, |l| pair[2 * l / LANES].get(2 * l % LANES))
                } else {
                    each!(T, |l| pair[2 * l / LANES].get(2 * l % LANES + 1))
                };
            }
        },
    );
}
