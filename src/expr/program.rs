//! Compiles formulas to a flat list of operations on registers.
//!
//! A solve evaluates the same formulas at millions of points, so the graph is walked only once, to make a [`Program`].
//! Common parts are computed once, and a register is used again as soon as its value is no longer needed, which keeps
//! the registers in the cache. This module runs a program at one point, and an [`Evaluator`] runs it on batches.
//!
//! A *batch* is [`LANES`] points that are computed together. The *unknown* is the solution u in a nonlinear term.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::graph::roots_of;
use super::nodes::{Id, Node, Nodes};
use super::{Evaluator, Expr, Graph};
use crate::scalar::{Binary, ComplexDd, Dd, LANES, Lanes, RealLanes, Ring, Scalar, Unary, real};
use crate::support::control::Control;
use crate::support::error::Result;

/// The most inputs of a program in one coordinate: x, u, u' and u''.
const MAX_INPUTS: usize = 4;

/// The index of a register, which holds one real value. The first registers hold the inputs.
pub(super) type Register = usize;

/// The register of the coordinate, in a program in one coordinate.
const COORDINATE: Register = 0;

/// One step of a program. It never writes a register that it reads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    /// The register that takes the result.
    pub target: Register,
    pub operation: Operation,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
    /// The sine, which also writes the cosine to the register `cos`: together they cost little more than one.
    SinCos {
        angle: Register,
        cos: Register,
    },
    /// `if test < 0 { below } else { otherwise }`.
    Select {
        test: Register,
        below: Register,
        otherwise: Register,
    },
}

/// The registers in which a formula's real and imaginary parts end up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Output {
    pub re: Register,
    pub im: Register,
}

/// A function that stands in for the unknown when a nonlinear term is evaluated.
pub trait Substitute: Debug + Send + Sync + RefUnwindSafe {
    /// The values of u, u' and u'' at x.
    fn at(&self, x: Dd) -> [Dd; 3];
}

/// Formulas that are evaluated together, in any precision, sharing their common parts.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The registers that hold constants, with their values.
    pub(super) constants: Vec<(Register, Dd)>,
    /// One output for each formula.
    pub(super) outputs: Vec<Output>,
    pub(super) register_count: usize,
    input_count: usize,
    substitute: Option<Arc<dyn Substitute>>,
}

/// A program whose three formulas are u, u' and u'' can stand in for the unknown.
impl Substitute for Program {
    fn at(&self, x: Dd) -> [Dd; 3] {
        let values = Self::at(self, x);
        [0, 1, 2].map(|order| values[order].re)
    }
}

impl Program {
    /// Compiles formulas in one coordinate, which may be x or y.
    ///
    /// The first input is that coordinate. Then come u, u' and u'', up to the highest that a formula depends on.
    pub fn compile(graph: &Graph, exprs: &[Expr]) -> Self {
        let mut inputs = vec![Id::X];
        let is_needed = |order: usize| exprs.iter().any(|&z| graph.depends_on_derivative(z, order));
        if let Some(highest_order) = (0..Id::UNKNOWN.len()).rfind(|&order| is_needed(order)) {
            inputs.extend(&Id::UNKNOWN[..=highest_order]);
        }
        Self::compile_with_inputs(graph, &inputs, exprs)
    }

    /// Compiles formulas for which the values of the nodes `inputs` are given. The inputs must be sorted.
    pub(super) fn compile_with_inputs(graph: &Graph, inputs: &[Id], exprs: &[Expr]) -> Self {
        let roots = roots_of(exprs);
        let needed = graph.reals.reachable_down_to(&roots, inputs);
        let mut compiler = Compiler::new(&graph.reals, inputs, &needed, &roots);
        for id in needed {
            compiler.compile_node(id);
        }

        let output = |z: &Expr| Output { re: compiler.register_of(z.re), im: compiler.register_of(z.im) };
        Self {
            outputs: exprs.iter().map(output).collect(),
            instructions: compiler.instructions,
            constants: compiler.constants,
            register_count: compiler.register_count,
            input_count: inputs.len(),
            substitute: None,
        }
    }

    /// Sets the function that stands in for the unknown in [`at`](Self::at) and [`sample`](Self::sample). Without a
    /// substitute, those methods take the unknown to be NaN.
    pub fn with_substitute(self, substitute: Option<Arc<dyn Substitute>>) -> Self {
        Self { substitute, ..self }
    }

    pub fn input_count(&self) -> usize {
        self.input_count
    }

    pub fn formula_count(&self) -> usize {
        self.outputs.len()
    }

    /// The number of operations for each point.
    pub fn cost(&self) -> usize {
        self.instructions.len()
    }

    /// The value of every formula at one point, in double-double.
    pub fn at(&self, x: Dd) -> Vec<ComplexDd> {
        self.of_inputs(self.inputs_at(x).into())
    }

    /// The inputs x, u, u' and u''. The last three come from the substitute, and are NaN if it is absent or not needed.
    fn inputs_at(&self, x: Dd) -> [Dd; MAX_INPUTS] {
        // Every input after the first, which is the coordinate, is the unknown or one of its derivatives.
        let needs_unknown = self.input_count > 1;
        let [u, ux, uxx] = match &self.substitute {
            Some(substitute) if needs_unknown => substitute.at(x),
            _ => [f64::NAN.into(); 3],
        };
        [x, u, ux, uxx]
    }

    /// The value of every formula for these values of the inputs, in double-double. Surplus inputs are ignored.
    pub fn of_inputs(&self, inputs: Vec<Dd>) -> Vec<ComplexDd> {
        let mut registers = inputs;
        registers.resize(self.register_count, Dd::ZERO);
        for &(register, value) in &self.constants {
            registers[register] = value;
        }

        for &Instruction { target, operation } in &self.instructions {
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
        self.outputs.iter().map(|output| ComplexDd::new(registers[output.re], registers[output.im])).collect()
    }

    /// The values of the formulas at many points, computed in the type `T`, as `[formula][point]`.
    pub fn sample<T: Scalar>(&self, points: &[Dd], control: &Control) -> Result<Vec<Vec<T>>> {
        let mut evaluator = Evaluator::<T>::for_one_batch(self);
        let mut values = vec![Vec::with_capacity(points.len()); self.formula_count()];
        for batch in points.chunks(LANES) {
            control.check()?;
            let mut inputs = [RealLanes::<T>::ZERO; MAX_INPUTS];
            for lane in 0..LANES {
                // A short batch is filled up with its last point.
                let at_point = self.inputs_at(batch[lane.min(batch.len() - 1)]);
                for input in 0..self.input_count {
                    inputs[input].set(lane, Scalar::round(real(at_point[input])));
                }
            }
            evaluator.run(&inputs);
            evaluator.append_first_batch(batch.len(), &mut values);
        }
        Ok(values)
    }
}

/// The value of [`Operation::Select`], where `sign` is the test in double. An undefined test gives an undefined value.
#[inline(always)]
pub(super) fn select<R>(sign: f64, test: R, below: R, otherwise: R) -> R {
    let chosen = if sign < 0.0 { below } else { otherwise };
    if sign.is_nan() { test } else { chosen }
}

/// Turns nodes into instructions, one at a time with operands first, and assigns their registers.
struct Compiler<'a> {
    nodes: &'a Nodes,
    inputs: &'a [Id],
    /// What is known about each node, by [`Id::index`].
    states: Vec<NodeState>,
    instructions: Vec<Instruction>,
    constants: Vec<(Register, Dd)>,
    register_count: usize,
    /// The registers whose values are no longer needed.
    free_registers: Vec<Register>,
}

#[derive(Clone, Copy, Default)]
struct NodeState {
    /// The register that holds the node's value, once it is compiled.
    register: Register,
    /// How many instructions and outputs have yet to read the value.
    uses_left: u32,
    /// The registers of the sine and cosine of this node, once either is compiled.
    sin_cos: Option<SinCosRegisters>,
}

#[derive(Clone, Copy)]
struct SinCosRegisters {
    sin: Register,
    cos: Register,
}

impl<'a> Compiler<'a> {
    /// Prepares to compile the `needed` nodes, of which `roots` are the outputs.
    fn new(nodes: &'a Nodes, inputs: &'a [Id], needed: &[Id], roots: &[Id]) -> Self {
        let mut compiler = Self {
            nodes,
            inputs,
            states: vec![NodeState::default(); needed.last().map_or(0, |id| id.index() + 1)],
            instructions: Vec::new(),
            constants: Vec::new(),
            // Even a program without inputs needs a register, since an evaluator divides the cache by their number.
            register_count: inputs.len().max(1),
            free_registers: Vec::new(),
        };
        for &id in needed {
            for operand in compiler.operands(id) {
                compiler.states[operand.index()].uses_left += 1;
            }
        }
        for root in roots {
            compiler.states[root.index()].uses_left += 1;
        }
        compiler
    }

    /// The register in which a node's value is given, if the node is an input.
    fn input_register(&self, id: Id) -> Option<Register> {
        self.inputs.binary_search(&id).ok()
    }

    /// The nodes that the program reads to compute a node. An input has none, even if it is an operation in the graph.
    fn operands(&self, id: Id) -> impl Iterator<Item = Id> + use<> {
        let is_input = self.input_register(id).is_some();
        self.nodes.node(id).operands().filter(move |_| !is_input)
    }

    fn register_of(&self, id: Id) -> Register {
        self.states[id.index()].register
    }

    fn compile_node(&mut self, id: Id) {
        if let Some(register) = self.input_register(id) {
            self.states[id.index()].register = register;
            return;
        }

        let node = self.nodes.node(id);
        self.states[id.index()].register = match node {
            // A program in one coordinate lists only x as an input, and reads y from the same register.
            Node::X | Node::Y | Node::Unknown(_) => COORDINATE,
            Node::Constant(_) => self.load_constant(id),
            Node::Unary(Unary::Sin, angle) => self.sin_cos(angle).sin,
            Node::Unary(Unary::Cos, angle) => self.sin_cos(angle).cos,
            Node::Unary(function, a) => self.emit(Operation::Unary(function, self.register_of(a))),
            Node::Binary(function, a, b) => {
                self.emit(Operation::Binary(function, self.register_of(a), self.register_of(b)))
            }
            Node::Select { test, below, otherwise } => self.emit(Operation::Select {
                test: self.register_of(test),
                below: self.register_of(below),
                otherwise: self.register_of(otherwise),
            }),
        };

        // Operands are released only after the result has its register, so no instruction writes one that it reads.
        for operand in node.operands() {
            self.release(operand);
        }
    }

    /// Constants are loaded once for all points, so each takes a new register, which no instruction writes.
    fn load_constant(&mut self, id: Id) -> Register {
        let register = self.new_register();
        if let Some(value) = self.nodes.value(id) {
            self.constants.push((register, value));
        }
        register
    }

    /// The registers of the sine and cosine of an angle. The first call for an angle emits one instruction for both.
    fn sin_cos(&mut self, angle: Id) -> SinCosRegisters {
        if let Some(registers) = self.states[angle.index()].sin_cos {
            return registers;
        }
        let cos = self.unused_register();
        let sin = self.emit(Operation::SinCos { angle: self.register_of(angle), cos });
        let registers = SinCosRegisters { sin, cos };
        self.states[angle.index()].sin_cos = Some(registers);
        registers
    }

    /// Appends an instruction, and returns the register of its result.
    fn emit(&mut self, operation: Operation) -> Register {
        let target = self.unused_register();
        self.instructions.push(Instruction { target, operation });
        target
    }

    /// Counts one use of a node, and frees its register after the last. Inputs and constants keep their registers.
    fn release(&mut self, id: Id) {
        let is_computed = self.operands(id).next().is_some();
        let state = &mut self.states[id.index()];
        state.uses_left -= 1;
        if state.uses_left == 0 && is_computed {
            self.free_registers.push(state.register);
        }
    }

    fn unused_register(&mut self) -> Register {
        self.free_registers.pop().unwrap_or_else(|| self.new_register())
    }

    fn new_register(&mut self) -> Register {
        self.register_count += 1;
        self.register_count - 1
    }
}
