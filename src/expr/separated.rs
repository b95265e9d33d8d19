//! Formulas in x and y on a grid. What varies along one axis only is worked out once for each line of it.

use super::nodes::{ALONG, Id, JOINT};
use super::{Evaluator, Expr, Graph, Program};
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Real, RealLanes, Scalar, each, real};
use crate::support::control::Control;
use crate::support::error::Result;

#[derive(Clone, Debug)]
pub struct Separated {
    /// The largest parts in x alone, and those in y alone.
    along: [Program; 2],
    /// The rest, which takes those parts as its inputs.
    pub joint: Program,
    /// For each input, its axis and which of that axis's parts it is.
    pub inputs: Vec<[usize; 2]>,
}

/// `[part][point]`.
pub type PartTable<R> = Vec<Vec<R>>;

impl Separated {
    pub fn compile(graph: &Graph, exprs: &[Expr]) -> Self {
        let (roots, dependences) = (exprs.iter().flat_map(|z| [z.re, z.im]), graph.reals.dependences());
        let nodes = graph.reals.reachable(roots.clone());
        let mut is_operand = vec![false; dependences.len()];
        let joint = nodes.iter().filter(|id| dependences[id.index()] == JOINT);
        joint.flat_map(|&id| graph.reals.node(id).operands()).chain(roots).for_each(|id| is_operand[id.index()] = true);
        let (mut ids, mut inputs, mut parts) = (Vec::<Id>::new(), Vec::new(), [Vec::<Expr>::new(), Vec::new()]);
        for id in nodes.into_iter().filter(|id| is_operand[id.index()]) {
            if let Some(axis) = ALONG.iter().position(|&own| own == dependences[id.index()]) {
                ids.push(id);
                inputs.push([axis, parts[axis].len()]);
                parts[axis].push(id.into());
            }
        }
        let along = parts.map(|parts| Program::compile(graph, &parts));
        Self { along, joint: Program::compile_over(graph, &ids, exprs), inputs }
    }

    /// Every formula at one point, in the highest precision.
    pub fn at(&self, point: [Dd; 2]) -> Vec<ComplexDd> {
        let parts = [0, 1].map(|axis| self.along[axis].at(point[axis]));
        self.joint.of_inputs(self.inputs.iter().map(|&[axis, part]| parts[axis][part].re).collect())
    }

    /// The parts along one axis. They are few, so they are worked out in the highest precision and rounded once.
    pub fn table<R: Real>(&self, axis: usize, points: &[Dd], control: &Control) -> Result<PartTable<R>> {
        let parts = self.along[axis].sample::<Dd>(points, control)?;
        Ok(parts.into_iter().map(|part| part.into_iter().map(|value| R::round(real(value))).collect()).collect())
    }

    /// Each formula at every pair of these coordinates, with y running fastest.
    pub fn on_grid<T: Scalar>(&self, [xs, ys]: [&[Dd]; 2], control: &Control) -> Result<Vec<Vec<T>>> {
        let (of_x, of_y) = (self.table::<T::Real>(0, xs, control)?, self.table::<T::Real>(1, ys, control)?);
        let (mut evaluator, count) = (Evaluator::<T>::new(&self.joint, 1), xs.len() * ys.len());
        let mut values = vec![Vec::with_capacity(count); self.joint.formulas()];
        for first in (0..count).step_by(LANES) {
            control.check()?;
            evaluator.run_with(1, |input, _| -> RealLanes<T> {
                let [axis, part] = self.inputs[input];
                each!(T::Real, |l| {
                    let point = (first + l).min(count - 1);
                    if axis == 0 { of_x[part][point / ys.len()] } else { of_y[part][point % ys.len()] }
                })
            });
            for (k, values) in values.iter_mut().enumerate() {
                values.extend((0..LANES.min(count - first)).map(|l| evaluator.output(k)[0].get(l)));
            }
        }
        Ok(values)
    }
}
