//! L2 norms of a solution, and of its distance from a reference.

use super::Solution;
use super::partition::rounded;
use super::solution::Field;
use crate::error::Result;
use crate::fem::on_differences;
use crate::formula::{Evaluator, Program};
use crate::machine::Machine;
use crate::problem::{Choice, Variable};
use crate::scalar::{
    Exact, LANES, Lanes, RealLanes, Ring, Scalar, Vector, combine, each, keep_loop_scalar, vectorized,
};

#[derive(Clone, Copy)]
pub enum Against<'a, T: Scalar> {
    Zero,
    /// The formulas of u, u' and u''.
    Exact(&'a Program),
    /// The solution on twice as many cells, which are then the ones integrated over.
    Finer(&'a Solution<T>),
}

/// How one variable is evaluated at the quadrature points.
struct Plan<T: Scalar> {
    variable: Variable,
    order: usize,
    /// `[point][coefficient]` on the whole cell, its left half and its right half.
    tables: [Vec<T::Real>; 3],
}

/// Integrals of the difference from the reference.
#[derive(Clone, Copy, Default)]
struct Integrals {
    squares: [f64; 3],
    /// Of the difference in u itself, if an offset for it is given.
    plain: Exact,
}

impl<T: Scalar> Solution<T> {
    /// The L2 distance for each variable that the element has. With `up_to_constant`, u's mean distance is left out.
    pub fn distance(
        &self,
        against: Against<'_, T>,
        up_to_constant: bool,
        machine: &Machine,
    ) -> Result<[Option<f64>; 3]> {
        let offset = up_to_constant.then(|| self.mean(against, machine)).transpose()?;
        let mut norms = self.integrate(against, offset, 1.0, machine)?.squares.map(f64::sqrt);
        // Squares of very small or very large errors leave the range of doubles; a second pass shifts them back.
        for (unit, lost) in [(2f64.powi(600), 0.0..1e-140), (2f64.powi(-600), 1e150..f64::INFINITY)] {
            let is_lost =
                |k: usize| lost.contains(&norms[k].min(f64::MAX)) && self.series().order(Variable::ALL[k]).is_some();
            let lost: Vec<usize> = (0..3).filter(|&k| is_lost(k)).collect();
            if !lost.is_empty() {
                let squares = self.integrate(against, offset, unit, machine)?.squares;
                for k in lost {
                    norms[k] = squares[k].sqrt() / unit;
                }
            }
        }
        Ok([0, 1, 2].map(|k| self.series().order(Variable::ALL[k]).map(|_| norms[k])))
    }

    /// The mean of u less the reference.
    pub fn mean(&self, against: Against<'_, T>, machine: &Machine) -> Result<T> {
        Ok(T::round(self.integrate(against, Some(T::ZERO), 1.0, machine)?.plain / self.mesh.length()))
    }

    fn integrate(&self, against: Against<'_, T>, offset: Option<T>, unit: f64, machine: &Machine) -> Result<Integrals> {
        let plan = |&variable: &Variable| {
            self.series().order(variable)?;
            let (_, operand, sign) = self.source(variable);
            let tables = self.element.spaces[operand.space].for_errors.each_ref().map(|shapes| {
                rounded(shapes.iter().flat_map(|shape| on_differences(shape, operand.order)).map(|w| w.scaled(sign)))
            });
            Some(Plan { variable, order: operand.order, tables })
        };
        let plans: Vec<Plan<T>> = Variable::ALL.iter().filter_map(plan).collect();
        let chunk = |chunk| self.integrate_chunk(chunk, &plans, against, (offset, unit), machine);
        Ok(machine.map(0..self.mesh.chunks(), chunk)?.into_iter().fold(Integrals::default(), |sum, part| Integrals {
            squares: [0, 1, 2].map(|k| sum.squares[k] + part.squares[k]),
            plain: sum.plain + part.plain,
        }))
    }

    fn integrate_chunk(
        &self,
        chunk: usize,
        plans: &[Plan<T>],
        against: Against<'_, T>,
        (offset, unit): (Option<T>, f64),
        machine: &Machine,
    ) -> Result<Integrals> {
        let rule = &self.element.error_rule;
        let (parts, share) = if matches!(against, Against::Finer(_)) { (1..3, 0.5) } else { (0..1, 1.0) };
        let points: Vec<T::Real> = rounded(rule.points.iter().copied());
        let weights: Vec<T::Real> = rounded(rule.weights.iter().map(|weight| weight.scaled(share)));
        let mut exact =
            if let Against::Exact(program) = against { Some(Evaluator::<T>::new(program, points.len())) } else { None };
        let mut x: Vec<RealLanes<T>> = vec![Ring::ZERO; points.len()];
        let [mut values, mut others, mut halves] = [(); 3].map(|()| vec![T::Lanes::ZERO; points.len()]);
        let steps: Vec<(&Plan<T>, usize)> =
            plans.iter().flat_map(|plan| parts.clone().map(move |part| (plan, part))).collect();
        let (mut squares, mut plain) = ([Vector::<f64>::ZERO; 3], T::Lanes::ZERO);
        for batch in self.mesh.batches_of(chunk) {
            machine.control.check()?;
            let mut geometry = self.mesh.geometry::<T::Real>(batch);
            if let Some(exact) = &mut exact {
                geometry.place(&points, &mut x);
                exact.run(&x);
            }
            for lane in self.mesh.filled(batch)..LANES {
                geometry.powers[0].set(lane, Ring::ZERO);
            }
            for &(plan, part) in &steps {
                let (k, h, factor) = (plan.variable as usize, &geometry.powers[0], &geometry.powers[1 + plan.order]);
                combine::<T>(&plan.tables[part], self.source(plan.variable).0.batch(batch), &mut values);
                if let Against::Finer(finer) = against {
                    let field = finer.source(plan.variable).0;
                    let halves = &mut halves[..field.width];
                    gather_halves(field, [2 * batch, (2 * batch + 1).min(finer.mesh.batches() - 1)], part - 1, halves);
                    combine::<T>(&plan.tables[0], halves, &mut others);
                    scale::<T>(&mut others, factor, 1 << plan.order);
                }
                vectorized(
                    #[inline(always)]
                    || {
                        let reference = exact.as_ref().map_or(&others[..], |exact| exact.output(k));
                        let offset = if k == 0 { offset } else { None };
                        let (mut sum_of_squares, mut sum) = (Vector::ZERO, T::Lanes::ZERO);
                        for ((value, reference), &weight) in values.iter().zip(reference).zip(&weights) {
                            let mut difference = value.times_plus(*factor, -*reference);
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
            squares: squares.map(|lanes| lanes.0.iter().sum()),
            plain: (0..LANES).map(|l| plain.get(l).exact()).sum(),
        })
    }
}

/// Multiplies by `factor` and by a power of two.
fn scale<T: Scalar>(values: &mut [T::Lanes], factor: &RealLanes<T>, power: u8) {
    vectorized(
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
fn gather_halves<T: Scalar>(field: &Field<T>, batches: [usize; 2], half: usize, out: &mut [T::Lanes]) {
    let [first, second] = batches.map(|batch| field.batch(batch));
    vectorized(
        #[inline(always)]
        || {
            for (j, out) in out.iter_mut().enumerate() {
                let pair = [&first[j], &second[j]];
                *out = if half == 0 {
                    each!(T, |l| pair[2 * l / LANES].get(2 * l % LANES))
                } else {
                    each!(T, |l| pair[2 * l / LANES].get(2 * l % LANES + 1))
                };
            }
        },
    );
}
