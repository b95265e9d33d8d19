//! Evaluates formulas in x and y on a grid, by separating the parts that vary along one axis only.
//!
//! On a grid of n × n points, the parts of `sin(pi x) exp(y)` need n sines and n exponentials, and only the product is
//! needed n² times. So the largest parts in x alone and in y alone are tabulated once for each grid line, and a second
//! program, the *joint* one, takes them as its inputs. Axis 0 is x, and axis 1 is y.

use super::graph::roots_of;
use super::nodes::{Dependence, Id};
use super::{Evaluator, Expr, Graph, Program};
use crate::scalar::{ComplexDd, Dd, LANES, Real, RealLanes, Scalar, each, real};
use crate::support::control::Control;
use crate::support::error::Result;

/// Formulas in x and y, compiled for evaluation on a grid.
#[derive(Clone, Debug)]
pub struct Separated {
    /// For each axis, the program of the largest parts that vary along that axis alone.
    parts: [Program; 2],
    /// The program of the rest of the formulas, which takes those parts as its inputs.
    pub joint: Program,
    /// The part that each input of `joint` stands for.
    pub inputs: Vec<AxisPart>,
}

/// A part of the formulas that varies along one axis alone.
#[derive(Clone, Copy, Debug)]
pub struct AxisPart {
    pub axis: usize,
    /// The index among the parts of that axis.
    pub part: usize,
}

/// The values of the parts of one axis, as `[part][point]`.
pub type PartTable<R> = Vec<Vec<R>>;

impl Separated {
    pub fn compile(graph: &Graph, exprs: &[Expr]) -> Self {
        let dependences = graph.reals.dependences();
        let roots = roots_of(exprs);
        let nodes = graph.reals.reachable(roots.iter().copied());

        // The joint program reads its results, and the operands of every node that varies with both coordinates.
        let mut is_read_by_joint = vec![false; dependences.len()];
        for root in roots {
            is_read_by_joint[root.index()] = true;
        }
        for &id in nodes.iter().filter(|id| dependences[id.index()] == Dependence::BothAxes) {
            for operand in graph.reals.node(id).operands() {
                is_read_by_joint[operand.index()] = true;
            }
        }

        // Of the nodes that the joint program reads, those that vary along one axis become its inputs.
        let mut parts: [Vec<Expr>; 2] = Default::default();
        let mut input_nodes: Vec<Id> = Vec::new();
        let mut inputs = Vec::new();
        for id in nodes {
            if is_read_by_joint[id.index()]
                && let Dependence::OneAxis(axis) = dependences[id.index()]
            {
                input_nodes.push(id);
                inputs.push(AxisPart { axis, part: parts[axis].len() });
                parts[axis].push(id.into());
            }
        }

        Self {
            parts: parts.map(|parts| Program::compile(graph, &parts)),
            joint: Program::compile_with_inputs(graph, &input_nodes, exprs),
            inputs,
        }
    }

    /// The value of every formula at one point, in double-double.
    pub fn at(&self, point: [Dd; 2]) -> Vec<ComplexDd> {
        let values = [0, 1].map(|axis| self.parts[axis].at(point[axis]));
        // Each part is a single real node of the graph, so its value has no imaginary part.
        self.joint.of_inputs(self.inputs.iter().map(|&AxisPart { axis, part }| values[axis][part].re).collect())
    }

    /// The parts of one axis at these coordinates. The values are few, so they are computed in double-double and
    /// rounded once.
    pub fn table<R: Real>(&self, axis: usize, points: &[Dd], control: &Control) -> Result<PartTable<R>> {
        let parts = self.parts[axis].sample::<Dd>(points, control)?;
        let rounded = |values: Vec<Dd>| values.into_iter().map(|value| R::round(real(value))).collect();
        Ok(parts.into_iter().map(rounded).collect())
    }

    /// The formulas at every pair of these coordinates, as `[formula][point]`. Along the points, y runs fastest.
    pub fn on_grid<T: Scalar>(&self, [xs, ys]: [&[Dd]; 2], control: &Control) -> Result<Vec<Vec<T>>> {
        let x_parts = self.table::<T::Real>(0, xs, control)?;
        let y_parts = self.table::<T::Real>(1, ys, control)?;
        let count = xs.len() * ys.len();

        let mut evaluator = Evaluator::<T>::for_one_batch(&self.joint);
        let mut values = vec![Vec::with_capacity(count); self.joint.formula_count()];
        for first in (0..count).step_by(LANES) {
            control.check()?;
            let batches = 1;
            evaluator.run_with(batches, |input, _batch| -> RealLanes<T> {
                let AxisPart { axis, part } = self.inputs[input];
                each!(T::Real, |l| {
                    // A short batch is filled up with the last point.
                    let point = (first + l).min(count - 1);
                    if axis == 0 { x_parts[part][point / ys.len()] } else { y_parts[part][point % ys.len()] }
                })
            });
            evaluator.append_first_batch(LANES.min(count - first), &mut values);
        }
        Ok(values)
    }
}
