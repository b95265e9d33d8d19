//! L2 norms of a solution, and of its distance from a reference.

use super::mesh::CellValues;
use super::solution::Solution;
use crate::expr::{Evaluator, Program};
use crate::fem::{on_differences, rounded};
use crate::problem::{Choice, PerVariable, Variable};
use crate::scalar::{
    ComplexDd, LANES, Lanes, RealLanes, Ring, Scalar, Vector, combine, each, keep_loop_scalar, vectorized,
    widely_vectorized,
};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// Outside these bounds, the square of a norm may have left the range of doubles...
const SAFE_NORMS: [f64; 2] = [1e-140, 1e150];
/// ...and a second pass shifts it back by this power of two.
const SHIFT: i32 = 600;

/// An L2 norm for each variable that the element has.
pub type Norms = PerVariable<Option<f64>>;

#[derive(Clone, Copy)]
pub enum Against<'a, T: Scalar> {
    Zero,
    /// The formulas of u, u' and u''.
    Exact(&'a Program),
    /// The solution on twice as many cells, which are then the ones integrated over.
    Finer(&'a Solution<T>),
}

/// A solution less what it is measured against.
#[derive(Clone, Copy)]
pub struct Difference<'a, T: Scalar> {
    solution: &'a Solution<T>,
    against: Against<'a, T>,
    /// A constant to take from the difference in u.
    offset: Option<T>,
    machine: &'a Machine,
}

/// How one variable is evaluated at the quadrature points.
struct Evaluation<T: Scalar> {
    variable: Variable,
    order: usize,
    /// `[point][coefficient]` on the whole cell, its left half and its right half.
    tables: [Vec<T::Real>; 3],
}

#[derive(Clone, Copy, Default)]
struct Integrals {
    squares: PerVariable<f64>,
    /// Of the difference in u itself, if it has an offset.
    plain: ComplexDd,
}

impl<'a, T: Scalar> Difference<'a, T> {
    pub fn new(solution: &'a Solution<T>, against: Against<'a, T>, machine: &'a Machine) -> Self {
        Self { solution, against, offset: None, machine }
    }

    /// The mean of the difference in u.
    pub fn mean(self) -> Result<T> {
        let integral = Self { offset: Some(T::ZERO), ..self }.integrate(1.0)?.plain;
        Ok(T::round(integral / self.solution.partition.length()))
    }

    /// The same difference, with that mean taken out.
    pub fn up_to_a_constant(self) -> Result<Self> {
        Ok(Self { offset: Some(self.mean()?), ..self })
    }

    pub fn norms(self) -> Result<Norms> {
        let squares = self.integrate(1.0)?.squares;
        let series = self.solution.series();
        let mut norms = PerVariable::from_fn(|variable| series.order(variable).map(|_| squares[variable].sqrt()));
        let [least, most] = SAFE_NORMS;
        for (unit, unsafe_range) in [(2f64.powi(SHIFT), 0.0..least), (2f64.powi(-SHIFT), most..f64::INFINITY)] {
            let is_lost = norms.map(|norm| norm.is_some_and(|norm| unsafe_range.contains(&norm.min(f64::MAX))));
            if is_lost.values().any(|&is_lost| is_lost) {
                let squares = self.integrate(unit)?.squares;
                for &variable in Variable::ALL.iter().filter(|&&variable| is_lost[variable]) {
                    norms[variable] = Some(squares[variable].sqrt() / unit);
                }
            }
        }
        Ok(norms)
    }

    /// The squares are those of `unit` times the difference.
    fn integrate(&self, unit: f64) -> Result<Integrals> {
        let solution = self.solution;
        let plan = |&variable: &Variable| {
            solution.series().order(variable)?;
            let (_, operand, sign) = solution.source(variable);
            let tables = solution.element.spaces[operand.space].for_errors.each_ref().map(|shapes| {
                rounded(shapes.iter().flat_map(|shape| on_differences(shape, operand.order)).map(|w| w.scaled(sign)))
            });
            Some(Evaluation { variable, order: operand.order, tables })
        };
        let plans: Vec<Evaluation<T>> = Variable::ALL.iter().filter_map(plan).collect();
        let chunks =
            self.machine.map(0..solution.partition.chunks(), |chunk| self.integrate_chunk(chunk, &plans, unit))?;
        Ok(chunks.into_iter().fold(Integrals::default(), |sum, part| Integrals {
            squares: PerVariable::from_fn(|variable| sum.squares[variable] + part.squares[variable]),
            plain: sum.plain + part.plain,
        }))
    }

    fn integrate_chunk(&self, chunk: usize, plans: &[Evaluation<T>], unit: f64) -> Result<Integrals> {
        let Self { solution, against, offset, machine } = *self;
        let rule = &solution.element.error_rule;
        let (parts, share) = if matches!(against, Against::Finer(_)) { (1..3, 0.5) } else { (0..1, 1.0) };
        let points: Vec<T::Real> = rounded(rule.points.iter().copied());
        let weights: Vec<T::Real> = rounded(rule.weights.iter().map(|weight| weight.scaled(share)));
        let mut exact =
            if let Against::Exact(program) = against { Some(Evaluator::<T>::new(program, points.len())) } else { None };
        let mut x: Vec<RealLanes<T>> = vec![Ring::ZERO; points.len()];
        let [mut values, mut others, mut halves] = [(); 3].map(|()| vec![T::Lanes::ZERO; points.len()]);
        let steps: Vec<(&Evaluation<T>, usize)> =
            plans.iter().flat_map(|plan| parts.clone().map(move |part| (plan, part))).collect();
        let (mut squares, mut plain) = ([Vector::<f64>::ZERO; 3], T::Lanes::ZERO);
        for batch in solution.partition.batches_of(chunk) {
            machine.control.check()?;
            let mut geometry = solution.partition.geometry::<T::Real>(batch);
            if let Some(exact) = &mut exact {
                geometry.place(&points, &mut x);
                exact.run(&x);
            }
            for lane in solution.partition.filled(batch)..LANES {
                geometry.powers[0].set(lane, Ring::ZERO);
            }
            for &(plan, part) in &steps {
                let (k, h, factor) = (plan.variable as usize, &geometry.powers[0], &geometry.powers[1 + plan.order]);
                combine::<T>(&plan.tables[part], solution.source(plan.variable).0.batch(batch), &mut values);
                if let Against::Finer(finer) = against {
                    let field = finer.source(plan.variable).0;
                    let halves = &mut halves[..field.width];
                    gather_halves(
                        field,
                        [2 * batch, (2 * batch + 1).min(finer.partition.batches() - 1)],
                        part - 1,
                        halves,
                    );
                    combine::<T>(&plan.tables[0], halves, &mut others);
                    scale::<T>(&mut others, factor, 1 << plan.order);
                }
                widely_vectorized::<T, _>(
                    #[inline(always)]
                    || {
                        let reference = if let Some(exact) = &exact { exact.output(k) } else { &others[..] };
                        let offset = if k == 0 { offset } else { None };
                        let (mut sum_of_squares, mut sum) = (Vector::ZERO, T::Lanes::ZERO);
                        for q in 0..weights.len() {
                            let (mut difference, weight) = (values[q].times_plus(*factor, -reference[q]), weights[q]);
                            if let Some(offset) = offset {
                                difference = difference - Lanes::splat(offset);
                                sum = difference.times_plus(Lanes::splat(weight), sum);
                            }
                            sum_of_squares = difference.square(unit).fma(Vector::splat(weight.size()), sum_of_squares);
                        }
                        squares[k] = sum_of_squares.fma(h.leading(), squares[k]);
                        if offset.is_some() {
                            plain = sum.times_plus(*h, plain);
                        }
                    },
                );
            }
        }
        machine.control.advance(1);
        Ok(Integrals {
            squares: PerVariable::from_fn(|variable| squares[variable as usize].0.iter().sum()),
            plain: (0..LANES).map(|l| plain.get(l).exact()).sum(),
        })
    }
}

/// Multiplies by `factor` and by a power of two.
fn scale<T: Scalar>(values: &mut [T::Lanes], factor: &RealLanes<T>, power: u8) {
    vectorized::<T, _>(
        #[inline(always)]
        || {
            let factor = *factor * Lanes::splat(T::Real::of(power.into()));
            for value in values {
                *value = value.times(factor);
                keep_loop_scalar();
            }
        },
    );
}

/// The coefficients of the left (0) or right (1) halves of a batch of cells, from the two batches that refine it.
fn gather_halves<T: Scalar>(field: &CellValues<T>, batches: [usize; 2], half: usize, out: &mut [T::Lanes]) {
    let (first, second) = (field.batch(batches[0]), field.batch(batches[1]));
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for j in 0..out.len() {
                let pair = [&first[j], &second[j]];
                out[j] = if half == 0 {
                    each!(T, |l| pair[2 * l / LANES].get(2 * l % LANES))
                } else {
                    each!(T, |l| pair[2 * l / LANES].get(2 * l % LANES + 1))
                };
            }
        },
    );
}
