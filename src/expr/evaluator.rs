//! Runs a [`Program`] on many batches of points, with vector instructions.
//!
//! A *batch* is one number for each of a fixed count of points, its *lanes*. Each register holds a *block* of several
//! batches, and each instruction is applied to the whole block before the next is looked at. So the cost of
//! interpreting an instruction is shared by many points.

use super::Program;
use super::program::{Instruction, Operation, Output, Register, select};
use crate::scalar::{
    Binary, Lanes, Real, RealLanes, RealOps, Ring, Scalar, Unary, each, keep_loop_scalar, real, widely_vectorized,
};

/// The most batches that all registers should hold together, so that they stay in the cache.
const BATCHES_IN_CACHE: usize = 2048;

/// The working memory for running a [`Program`] in the number type `T`, on a fixed number of batches at a time.
pub struct Evaluator<'a, T: Scalar> {
    program: &'a Program,
    /// The number of batches in one run.
    batches: usize,
    /// The number of batches that each register holds. A program with many registers takes several blocks for one run.
    block: usize,
    /// The values of the registers, as `[register][batch of the block]`.
    registers: Vec<RealLanes<T>>,
    /// The values of the formulas, as `[formula][batch]`, unless they can be read from the registers.
    outputs: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Evaluator<'a, T> {
    /// An evaluator that computes this number of batches in each run.
    pub fn new(program: &'a Program, batches: usize) -> Self {
        let block = (BATCHES_IN_CACHE / program.register_count).clamp(1, batches);
        let mut registers = vec![Ring::ZERO; program.register_count * block];
        for &(register, value) in &program.constants {
            registers[register * block..][..block].fill(Lanes::splat(T::Real::round(real(value))));
        }
        let outputs = vec![Ring::ZERO; program.formula_count() * batches];
        Self { program, batches, block, registers, outputs }
    }

    /// An evaluator that computes a single batch in each run.
    pub(super) fn for_one_batch(program: &'a Program) -> Self {
        Self::new(program, 1)
    }

    /// Runs the program on `inputs`, which are laid out as `[input][batch]`.
    pub fn run(&mut self, inputs: &[RealLanes<T>]) {
        for first in (0..self.batches).step_by(self.block) {
            let count = self.block.min(self.batches - first);
            for input in 0..self.program.input_count() {
                let values = &inputs[input * self.batches + first..][..count];
                self.registers[input * self.block..][..count].copy_from_slice(values);
            }
            self.run_block(first, count);
        }
    }

    /// Runs the program on the first `batches` batches, and takes its inputs from `value_of(input, batch)`.
    #[inline(always)]
    pub fn run_with(&mut self, batches: usize, value_of: impl Fn(usize, usize) -> RealLanes<T>) {
        for first in (0..batches).step_by(self.block) {
            let count = self.block.min(batches - first);
            for input in 0..self.program.input_count() {
                let register = &mut self.registers[input * self.block..][..count];
                for n in 0..count {
                    register[n] = value_of(input, first + n);
                    // Vector instructions should run along the lanes of a batch, and not across the batches.
                    keep_loop_scalar();
                }
            }
            self.run_block(first, count);
        }
    }

    /// Computes `count` batches, from the batch `first` on, whose inputs are in the registers.
    fn run_block(&mut self, first: usize, count: usize) {
        execute::<T::Real>(&self.program.instructions, &mut self.registers, self.block, count);

        // Real results are read where they were computed, if one block holds them all.
        if !T::COMPLEX && self.block == self.batches {
            return;
        }
        for (formula, &Output { re, im }) in self.program.outputs.iter().enumerate() {
            let outputs = &mut self.outputs[formula * self.batches + first..][..count];
            for (n, output) in outputs.iter_mut().enumerate() {
                *output = Lanes::from_parts(self.registers[re * self.block + n], self.registers[im * self.block + n]);
            }
        }
    }

    /// The values of one formula from the last run, batch by batch.
    #[inline(always)]
    pub fn output(&self, formula: usize) -> &[T::Lanes] {
        let register = &self.registers[self.program.outputs[formula].re * self.block..][..self.block];
        let in_register = if self.block == self.batches { T::Lanes::from_reals(register) } else { None };
        in_register.unwrap_or(&self.outputs[formula * self.batches..][..self.batches])
    }

    /// Appends the first `lanes` values of each formula from the last run to that formula's list in `values`.
    pub(super) fn append_first_batch(&self, lanes: usize, values: &mut [Vec<T>]) {
        for (formula, list) in values.iter_mut().enumerate() {
            let batch = &self.output(formula)[0];
            list.extend((0..lanes).map(|lane| batch.get(lane)));
        }
    }
}

/// Applies the instructions to the first `count` batches of the registers, each of which holds `block` batches.
#[inline(never)]
fn execute<R: Real>(instructions: &[Instruction], registers: &mut [R::Lanes], block: usize, count: usize) {
    widely_vectorized::<R, _>(
        #[inline(always)]
        || {
            for &instruction in instructions {
                execute_one::<R>(instruction, registers, block, count);
            }
        },
    );
}

#[inline(always)]
fn execute_one<R: Real>(instruction: Instruction, registers: &mut [R::Lanes], block: usize, count: usize) {
    // No instruction writes a register that it reads, so the target can be borrowed apart from all the others.
    let Instruction { target, operation } = instruction;
    let (before_target, rest) = registers.split_at_mut(target * block);
    let (results, after_target) = rest.split_at_mut(block);

    // `for_each_batch!(|a, b| value)` writes `value` to each batch of the target. Within `value`, the registers `a` and
    // `b` stand for references to their own batches. A closure would not always be inlined into the kernel.
    // `keep_loop_scalar` makes the vector instructions run along the lanes of a batch, and not across the batches.
    macro_rules! for_each_batch {
        (|$($operand:ident),+| $value:expr) => {{
            // A register after the target is counted from the start of `after_target`, which is register `target + 1`.
            $(let $operand = match $operand.checked_sub(target + 1) {
                Some(offset) => &after_target[offset * block..][..count],
                None => &before_target[$operand * block..][..count],
            };)+
            let results = &mut results[..count];
            for n in 0..count {
                $(let $operand = &$operand[n];)+
                results[n] = $value;
                keep_loop_scalar();
            }
        }};
    }

    match operation {
        Operation::Unary(Unary::Neg, a) => for_each_batch!(|a| -*a),
        Operation::Unary(function, a) => for_each_batch!(|a| a.unary(function)),
        Operation::Binary(Binary::Add, a, b) => for_each_batch!(|a, b| *a + *b),
        Operation::Binary(Binary::Sub, a, b) => for_each_batch!(|a, b| *a - *b),
        Operation::Binary(Binary::Mul, a, b) => for_each_batch!(|a, b| *a * *b),
        Operation::Binary(Binary::Div, a, b) => for_each_batch!(|a, b| a.over(*b)),
        Operation::Binary(function, a, b) => for_each_batch!(|a, b| a.binary(function, b)),
        Operation::Select { test, below, otherwise } => for_each_batch!(|test, below, otherwise| {
            let sign = test.leading();
            each!(R, |l| select(sign.0[l], test.get(l), below.get(l), otherwise.get(l)))
        }),
        Operation::SinCos { angle, cos } => {
            let batches_of = |register: Register| register * block..register * block + count;
            let ranges = [batches_of(angle), batches_of(target), batches_of(cos)];
            if let Ok([angles, sines, cosines]) = registers.get_disjoint_mut(ranges) {
                sin_cos::<R>(angles, sines, cosines);
            }
        }
    }
}

/// This loop is a function of its own, so that the compiler knows that the three slices do not overlap.
#[inline(always)]
fn sin_cos<R: Real>(angles: &[R::Lanes], sines: &mut [R::Lanes], cosines: &mut [R::Lanes]) {
    for n in 0..angles.len() {
        angles[n].sin_cos(&mut sines[n], &mut cosines[n]);
    }
}
