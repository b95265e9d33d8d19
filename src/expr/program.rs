//! Compiles formulas to a flat list of register operations, and runs it over batches of points.

use super::nodes::{Id, Node};
use super::{Expr, Graph};
use crate::scalar::{
    Binary, ComplexDd, Dd, LANES, Lanes, Real, RealLanes, RealOps, Ring, Scalar, Unary, each, keep_loop_scalar, real,
    widely_vectorized,
};
use crate::support::control::Control;
use crate::support::error::Result;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// The first registers hold the inputs.
type Register = usize;

#[derive(Clone, Copy, Debug)]
enum Operation {
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
    /// Writes the sine, and the cosine to a second register: together they cost little more than one.
    SinCos {
        angle: Register,
        cos: Register,
    },
    Select {
        test: Register,
        below: Register,
        otherwise: Register,
    },
}

/// What stands in for the unknown where a nonlinear term is evaluated at a point.
pub trait Substitute: Debug + Send + Sync + RefUnwindSafe {
    /// u, u' and u''.
    fn at(&self, x: Dd) -> [Dd; 3];
}

/// Formulas that are evaluated together, in any precision, sharing their common parts.
#[derive(Clone, Debug)]
pub struct Program {
    operations: Vec<(Register, Operation)>,
    constants: Vec<(Register, Dd)>,
    outputs: Vec<[Register; 2]>,
    inputs: usize,
    registers: usize,
    substitute: Option<Arc<dyn Substitute>>,
}

/// The formulas of u and its two derivatives.
impl Substitute for Program {
    fn at(&self, x: Dd) -> [Dd; 3] {
        let values = Self::at(self, x);
        [0, 1, 2].map(|order| values[order].re)
    }
}

impl Program {
    /// Formulas in one coordinate, which may be x or y. The derivatives of the unknown follow it as inputs, as far as needed.
    pub fn compile(graph: &Graph, exprs: &[Expr]) -> Self {
        let orders = (0..3).rfind(|&order| exprs.iter().any(|&z| graph.holds(z, order))).map_or(0, |order| order + 1);
        Self::compile_over(graph, &[&[Id::X], &Id::UNKNOWN[..orders]].concat(), exprs)
    }

    /// Without a substitute, the unknown is undefined in [`at`](Self::at) and [`sample`](Self::sample).
    pub fn along(self, substitute: Option<Arc<dyn Substitute>>) -> Self {
        Self { substitute, ..self }
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// Formulas in the values of some nodes, which ascend.
    pub(super) fn compile_over(graph: &Graph, inputs: &[Id], exprs: &[Expr]) -> Self {
        let node_of = |id: Id| if inputs.binary_search(&id).is_ok() { Node::X } else { graph.reals.node(id) };
        let roots = || exprs.iter().flat_map(|z| [z.re, z.im]);
        let nodes = graph.reals.reachable_down_to(roots(), inputs);
        let size = nodes.last().map_or(0, |id| id.index() + 1);
        let mut uses = vec![0u32; size];
        for id in nodes.iter().flat_map(|&id| node_of(id).operands()).chain(roots()) {
            uses[id.index()] += 1;
        }
        let (operations, constants, outputs) = Default::default();
        let mut program = Self {
            operations,
            constants,
            outputs,
            inputs: inputs.len(),
            registers: inputs.len().max(1),
            substitute: None,
        };
        let mut register = vec![0; size];
        // The registers of the sine and cosine of each angle, once computed.
        let mut turned: Vec<Option<[Register; 2]>> = vec![None; size];
        let mut free = Vec::new();
        for id in nodes {
            let node = node_of(id);
            let of = |id: Id| register[id.index()];
            register[id.index()] = match node {
                Node::X | Node::Y | Node::Unknown(_) => inputs.binary_search(&id).unwrap_or(0),
                Node::Constant(_) => {
                    // Constants are loaded once, so they cannot take a register that an operation writes.
                    let target = program.allocate(&mut Vec::new());
                    program.constants.extend(graph.reals.value(id).map(|value| (target, value)));
                    target
                }
                Node::Unary(function @ (Unary::Sin | Unary::Cos), angle) => {
                    let pair = turned[angle.index()].get_or_insert_with(|| {
                        let cos = program.allocate(&mut free);
                        [program.push(&mut free, Operation::SinCos { angle: of(angle), cos }), cos]
                    });
                    pair[usize::from(function == Unary::Cos)]
                }
                Node::Unary(function, a) => program.push(&mut free, Operation::Unary(function, of(a))),
                Node::Binary(function, a, b) => program.push(&mut free, Operation::Binary(function, of(a), of(b))),
                Node::Select { test, below, otherwise } => {
                    let operation = Operation::Select { test: of(test), below: of(below), otherwise: of(otherwise) };
                    program.push(&mut free, operation)
                }
            };
            for operand in node.operands() {
                uses[operand.index()] -= 1;
                if uses[operand.index()] == 0 && node_of(operand).operands().next().is_some() {
                    free.push(register[operand.index()]);
                }
            }
        }
        program.outputs = exprs.iter().map(|z| [register[z.re.index()], register[z.im.index()]]).collect();
        program
    }

    fn allocate(&mut self, free: &mut Vec<Register>) -> Register {
        free.pop().unwrap_or_else(|| {
            self.registers += 1;
            self.registers - 1
        })
    }

    fn push(&mut self, free: &mut Vec<Register>, operation: Operation) -> Register {
        let target = self.allocate(free);
        self.operations.push((target, operation));
        target
    }

    pub fn formulas(&self) -> usize {
        self.outputs.len()
    }

    /// The number of operations for each point.
    pub fn cost(&self) -> usize {
        self.operations.len()
    }

    /// Every formula at one point, in the highest precision.
    pub fn at(&self, x: Dd) -> Vec<ComplexDd> {
        self.of_inputs(self.inputs_at(x).into())
    }

    fn inputs_at(&self, x: Dd) -> [Dd; 4] {
        let [u, ux, uxx] =
            self.substitute.as_ref().filter(|_| self.inputs > 1).map_or([f64::NAN.into(); 3], |it| it.at(x));
        [x, u, ux, uxx]
    }

    /// Inputs past those that it takes are passed over.
    pub fn of_inputs(&self, inputs: Vec<Dd>) -> Vec<ComplexDd> {
        let mut registers = inputs;
        registers.resize(self.registers, Dd::ZERO);
        for &(target, value) in &self.constants {
            registers[target] = value;
        }
        for &(target, operation) in &self.operations {
            registers[target] = match operation {
                Operation::Unary(function, a) => function.dd(registers[a]),
                Operation::Binary(function, a, b) => function.dd(registers[a], registers[b]),
                Operation::SinCos { angle, cos } => {
                    registers[cos] = Unary::Cos.dd(registers[angle]);
                    Unary::Sin.dd(registers[angle])
                }
                Operation::Select { test, below, otherwise } => {
                    select(registers[test].hi, registers[test], registers[below], registers[otherwise])
                }
            };
        }
        self.outputs.iter().map(|&[re, im]| ComplexDd::new(registers[re], registers[im])).collect()
    }

    /// The values of each formula at the given points.
    pub fn sample<T: Scalar>(&self, points: &[Dd], control: &Control) -> Result<Vec<Vec<T>>> {
        let mut evaluator = Evaluator::<T>::new(self, 1);
        let mut values = vec![Vec::with_capacity(points.len()); self.outputs.len()];
        for points in points.chunks(LANES) {
            control.check()?;
            let mut inputs = [RealLanes::<T>::ZERO; 4];
            for l in 0..LANES {
                let own = self.inputs_at(points[l.min(points.len() - 1)]);
                (0..self.inputs).for_each(|k| inputs[k].set(l, Scalar::round(real(own[k]))));
            }
            evaluator.run(&inputs);
            for (k, values) in values.iter_mut().enumerate() {
                values.extend((0..points.len()).map(|l| evaluator.output(k)[0].get(l)));
            }
        }
        Ok(values)
    }
}

/// An undefined test gives an undefined value.
#[inline(always)]
fn select<R>(sign: f64, test: R, below: R, otherwise: R) -> R {
    let chosen = if sign < 0.0 { below } else { otherwise };
    if sign.is_nan() { test } else { chosen }
}

/// The working memory for running a [`Program`] on a fixed number of batches at a time.
pub struct Evaluator<'a, T: Scalar> {
    program: &'a Program,
    batches: usize,
    /// How many batches each register holds. Long programs take fewer, to stay in the cache.
    block: usize,
    registers: Vec<RealLanes<T>>,
    outputs: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Evaluator<'a, T> {
    pub fn new(program: &'a Program, batches: usize) -> Self {
        let block = (2048 / program.registers).clamp(1, batches);
        let mut registers = vec![Ring::ZERO; program.registers * block];
        for &(target, value) in &program.constants {
            registers[target * block..][..block].fill(Lanes::splat(T::Real::round(real(value))));
        }
        Self { program, batches, block, registers, outputs: vec![Ring::ZERO; program.outputs.len() * batches] }
    }

    /// `inputs` has all the batches of each input in turn.
    pub fn run(&mut self, inputs: &[RealLanes<T>]) {
        for first in (0..self.batches).step_by(self.block) {
            let used = self.block.min(self.batches - first);
            for k in 0..self.program.inputs {
                self.registers[k * self.block..][..used].copy_from_slice(&inputs[k * self.batches + first..][..used]);
            }
            self.finish_block(first, used);
        }
    }

    /// Runs a program of several inputs on so many batches. `input` gives one of them for one batch.
    #[inline(always)]
    pub fn run_with(&mut self, batches: usize, input: impl Fn(usize, usize) -> RealLanes<T>) {
        for first in (0..batches).step_by(self.block) {
            let used = self.block.min(batches - first);
            for k in 0..self.program.inputs {
                let register = &mut self.registers[k * self.block..][..used];
                for n in 0..used {
                    register[n] = input(k, first + n);
                    keep_loop_scalar();
                }
            }
            self.finish_block(first, used);
        }
    }

    fn finish_block(&mut self, first: usize, used: usize) {
        execute::<T::Real>(&self.program.operations, &mut self.registers, self.block, used);
        if !T::COMPLEX && self.block == self.batches {
            return;
        }
        for (k, &[re, im]) in self.program.outputs.iter().enumerate() {
            let outputs = &mut self.outputs[k * self.batches + first..][..used];
            for (n, output) in outputs.iter_mut().enumerate() {
                *output = Lanes::from_parts(self.registers[re * self.block + n], self.registers[im * self.block + n]);
            }
        }
    }

    /// The values of formula `k` from the last run.
    #[inline(always)]
    pub fn output(&self, k: usize) -> &[T::Lanes] {
        // A real result is read where it was computed, if one block holds all of it.
        let register = &self.registers[self.program.outputs[k][0] * self.block..][..self.block];
        let in_place = if self.block == self.batches { T::Lanes::from_reals(register) } else { None };
        in_place.unwrap_or(&self.outputs[k * self.batches..][..self.batches])
    }
}

/// Operands are freed only after their operation has its target, so no operation writes a register that it reads.
#[inline(never)]
fn execute<R: Real>(operations: &[(Register, Operation)], registers: &mut [R::Lanes], block: usize, used: usize) {
    widely_vectorized::<R, _>(
        #[inline(always)]
        || {
            for &(target, operation) in operations {
                let (before, rest) = registers.split_at_mut(target * block);
                let (out, after) = rest.split_at_mut(block);
                macro_rules! write {
                    (|$($name:ident),+| $value:expr) => {{
                        $(let $name = match $name.checked_sub(target + 1) {
                            Some(past) => &after[past * block..][..used],
                            None => &before[$name * block..][..used],
                        };)+
                        let out = &mut out[..used];
                        for n in 0..used {
                            $(let $name = &$name[n];)+
                            out[n] = $value;
                            keep_loop_scalar();
                        }
                    }};
                }
                match operation {
                    Operation::Unary(Unary::Neg, a) => write!(|a| -*a),
                    Operation::Unary(function, a) => write!(|a| a.unary(function)),
                    Operation::Binary(Binary::Add, a, b) => write!(|a, b| *a + *b),
                    Operation::Binary(Binary::Sub, a, b) => write!(|a, b| *a - *b),
                    Operation::Binary(Binary::Mul, a, b) => write!(|a, b| *a * *b),
                    Operation::Binary(Binary::Div, a, b) => write!(|a, b| a.over(*b)),
                    Operation::Binary(function, a, b) => write!(|a, b| a.binary(function, b)),
                    Operation::Select { test, below, otherwise } => write!(|test, below, otherwise| {
                        let sign = test.leading();
                        each!(R, |l| select(sign.0[l], test.get(l), below.get(l), otherwise.get(l)))
                    }),
                    Operation::SinCos { angle, cos } => {
                        let range = |register: Register| register * block..register * block + used;
                        if let Ok([angles, sines, cosines]) =
                            registers.get_disjoint_mut([range(angle), range(target), range(cos)])
                        {
                            sin_cos::<R>(angles, sines, cosines);
                        }
                    }
                }
            }
        },
    );
}

/// A function of its own, so that the compiler knows that the three do not overlap.
#[inline(always)]
fn sin_cos<R: Real>(angles: &[R::Lanes], sines: &mut [R::Lanes], cosines: &mut [R::Lanes]) {
    for n in 0..angles.len() {
        angles[n].sin_cos(&mut sines[n], &mut cosines[n]);
    }
}
