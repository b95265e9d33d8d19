//! The reference's own mesh: it starts from the features, and halves the cells whose polynomials have not decayed.

use num_complex::Complex;

use super::collocation::Approximation;
use super::legendre::Expansion;
use super::piecewise::Piecewise;
use crate::expr::Program;
use crate::expr::features::{Features, holds, union};
use crate::problem::{Choice, Equation, PerVariable, Variable};
use crate::scalar::{Dd, Ring, Scalar};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::machine::Machine;
use crate::support::text::count;

/// The mesh that confirms one of this many cells has twice as many.
pub const MAX_CELLS: usize = 32_768;
/// No cell is halved below these shares of the interval, and of its own distance from zero.
const NARROWEST: f64 = 1e-40;
const NARROWEST_FOR_PLACE: f64 = 1e-24;
/// Adapting ends once its meshes have had this many cells in all.
const MAX_WORK: usize = 8 * MAX_CELLS;
/// A cell at a singular point is halved this many times towards it in one step, and this many more in confirming.
const GRADING_STEPS: usize = 4;
const CONFIRMING_STEPS: usize = 8;
/// The radians of a wave in a cell to start with, and the widths of a layer.
const RADIANS_PER_CELL: f64 = 10.0;
const WIDTHS_PER_CELL: f64 = 6.0;
/// Where layers could form, no cell starts more than this many times as wide as its neighbour...
const NEIGHBOUR_RATIO: f64 = 4.0;
/// ...and a singular point is looked at from this share of the interval away.
const CLOSE: f64 = 1e-20;
/// What decays faster towards it than this power of the distance decays exponentially.
const HIGHEST_POWER: f64 = 1e3;
/// Coefficients are noise if they are below this share of the largest, and have fallen by less than this since the
/// middle ones. Halving would only make more of them.
const NOISE_LEVEL: f64 = 1e-12;
const NOISE_DECAY: f64 = 0.3;
/// A derivative is measured as if it were at least this share of the one before, over the interval's length.
const LEAST_DERIVATIVE: f64 = 1e-6;
/// What double-double cannot show of a function, as a share of it.
const ROUNDING: f64 = 1e-30;

/// Refines the vertices of the features to follow the equation's waves, and grades them wherever it can have a layer.
///
/// A layer that no cell resolves disturbs every cell alike, so the coefficients alone could not tell where it is.
pub fn first_mesh(equation: &Equation, features: &Features, control: &Control) -> Result<Vec<Dd>> {
    let mut graph = equation.graph.clone();
    let sizes = [equation.b, equation.r].map(|coefficient| graph.modulus(coefficient));
    let turning_points = Features::of(&graph, &sizes, &features.vertices, control)?.switches;
    let mut vertices = union(&[&features.vertices, &turning_points]);
    let coefficients = equation.compile(&[equation.d, equation.b, equation.r]);
    let mut anchors = union(&[&equation.points, &features.switches, &features.singular, &turning_points]);
    anchors.retain(|&x| !holds(&features.singular, x) || !is_stiff_at_every_scale(equation, &coefficients, x));
    loop {
        let middles: Vec<Dd> = vertices.array_windows().map(|&[a, b]| (a + b).scaled(0.5)).collect();
        let widths: Vec<f64> = vertices.array_windows().map(|&[a, b]| (b - a).hi).collect();
        let values = coefficients.sample::<Complex<f64>>(&middles, control)?;
        let is_wide = |&cell: &usize| {
            let (h, [b, r]) = (widths[cell], [1, 2].map(|k| values[k][cell].over(values[0][cell])));
            let (wave_number, decay) = ((r - b * b / 4.0).re.max(0.0).sqrt(), decay_rate(b, r));
            let neighbours = &widths[cell.saturating_sub(1)..widths.len().min(cell + 2)];
            let may_hold_a_layer = vertices[cell..cell + 2].iter().any(|&x| holds(&anchors, x))
                || neighbours.iter().any(|&width| h > NEIGHBOUR_RATIO * width);
            h * wave_number > RADIANS_PER_CELL || may_hold_a_layer && h * decay > WIDTHS_PER_CELL
        };
        let mut added = Vec::new();
        for cell in (0..middles.len()).filter(is_wide) {
            let span = [vertices[cell], vertices[cell + 1]];
            if can_halve(span, equation.length()) {
                added.push(middles[cell]);
            } else if !span.iter().any(|&x| holds(&features.singular, x)) {
                return Err(Error::new(ErrorKind::Limit, "a layer is too thin for the digits of x"));
            }
        }
        if added.is_empty() {
            return Ok(vertices);
        }
        vertices = union(&[&vertices, &added]);
        if vertices.len() > MAX_CELLS + 1 {
            let why = format!("its waves and layers take more than {} cells of degree 16", count(MAX_CELLS as u64));
            return Err(Error::new(ErrorKind::Limit, why));
        }
    }
}

/// The fastest that a solution can decay, from b/d and r/d.
fn decay_rate<T: Scalar>(b: T, r: T) -> f64 {
    b.size() + r.size().sqrt()
}

/// Whether the layers at a singular point get thinner as fast as it is approached. No grading could resolve them, and
/// none need: they have died out before they get there.
fn is_stiff_at_every_scale(equation: &Equation, coefficients: &Program, x: Dd) -> bool {
    widths_within(equation, coefficients, x, CLOSE) >= 0.5 * widths_within(equation, coefficients, x, 1e3 * CLOSE)
}

/// The widths of the local layer that fit between x and the point this share of the interval inwards.
fn widths_within(equation: &Equation, coefficients: &Program, x: Dd, share: f64) -> f64 {
    let step = share * if x == equation.interval()[1] { -equation.length() } else { equation.length() };
    let values = coefficients.at(x + step.into());
    step.abs() * decay_rate(values[1].over(values[0]), values[2].over(values[0]))
}

/// The singular points at which solutions go as powers. At the others, grading gains nothing and amplifies noise.
pub fn regular_singular_points(equation: &Equation, features: &Features) -> Vec<Dd> {
    let coefficients = equation.compile(&[equation.d, equation.b, equation.r]);
    let is_irregular = |x: Dd| widths_within(equation, &coefficients, x, CLOSE) > HIGHEST_POWER;
    features.singular.iter().copied().filter(|&x| !is_irregular(x)).collect()
}

/// Refines until every tail is below this share of its variable, or as far as the limits allow.
pub fn adapt(
    approximation: &mut dyn Approximation,
    vertices: Vec<Dd>,
    tolerance: f64,
    singular: &[Dd],
    machine: &Machine,
) -> Result<Piecewise> {
    let mut solution = approximation.on(vertices, machine)?;
    let mut work = 0;
    loop {
        work += solution.cells.len();
        let (allowed, length) = (AllowedTails::new(&solution, tolerance), solution.length().hi);
        let mut added = Vec::new();
        for (cell, &span @ [a, b]) in solution.vertices.array_windows().enumerate() {
            let is_coarse = |&variable: &Variable| {
                let expansion = &solution.cells[cell][variable];
                expansion.tail() > allowed.on((b - a).hi, variable) && !is_noise(expansion)
            };
            if can_halve(span, length) && Variable::ALL.iter().any(is_coarse) {
                divide(span, singular, GRADING_STEPS, &mut added);
            }
        }
        if added.is_empty() || solution.cells.len() + added.len() > MAX_CELLS || work > MAX_WORK {
            return Ok(solution);
        }
        let finer = approximation.on(union(&[&solution.vertices, &added]), machine)?;
        // So close to a singular point, a formula may overflow.
        if !finer.norms()[Variable::U].is_finite() {
            return Ok(solution);
        }
        solution = finer;
    }
}

/// Every cell halved. At a singular point one halving would change too little to show the error.
pub fn confirming_mesh(vertices: &[Dd], singular: &[Dd]) -> Vec<Dd> {
    let mut added = Vec::new();
    for &span in vertices.array_windows() {
        divide(span, singular, CONFIRMING_STEPS, &mut added);
    }
    union(&[vertices, &added])
}

/// The same mesh, graded further towards its singular points.
pub fn graded_further(vertices: &[Dd], singular: &[Dd]) -> Vec<Dd> {
    let mut added = Vec::new();
    for &span in vertices.array_windows().filter(|span| span.iter().any(|&x| holds(singular, x))) {
        divide(span, singular, GRADING_STEPS - 1, &mut added);
    }
    union(&[vertices, &added])
}

/// Every cell halved that may be.
pub fn halved(solution: &Piecewise) -> Vec<Dd> {
    let spans = solution.vertices.array_windows().filter(|&&span| can_halve(span, solution.length().hi));
    union(&[&solution.vertices, &spans.map(|&[a, b]| (a + b).scaled(0.5)).collect::<Vec<Dd>>()])
}

fn can_halve([a, b]: [Dd; 2], length: f64) -> bool {
    (b - a).hi > (NARROWEST * length).max(NARROWEST_FOR_PLACE * a.hi.abs())
}

/// Halves a cell, and again so many times towards an end that is singular.
fn divide([a, b]: [Dd; 2], singular: &[Dd], steps: usize, added: &mut Vec<Dd>) {
    let middle = (a + b).scaled(0.5);
    added.push(middle);
    for end in [a, b].into_iter().filter(|&end| holds(singular, end)) {
        added.extend((1..=steps as i32).map(|step| end + (middle - end).scaled(0.5f64.powi(step))));
    }
}

fn is_noise(expansion: &Expansion) -> bool {
    let (terms, tail) = (expansion.len(), expansion.tail());
    tail < NOISE_LEVEL * expansion.largest(0..terms) && tail > NOISE_DECAY * expansion.largest(terms / 2..terms / 2 + 2)
}

/// The L2 norms, raised where a derivative all but vanishes.
pub fn scales(norms: PerVariable<f64>, length: f64) -> PerVariable<f64> {
    let of_slope = norms[Variable::Ux].max(LEAST_DERIVATIVE * norms[Variable::U] / length);
    PerVariable::new(norms[Variable::U], of_slope, norms[Variable::Uxx].max(LEAST_DERIVATIVE * of_slope / length))
}

/// How much of each variable a polynomial may leave out on one cell.
pub struct AllowedTails {
    norms: PerVariable<f64>,
    length: f64,
}

impl AllowedTails {
    pub fn new(solution: &Piecewise, tolerance: f64) -> Self {
        let (norms, length) = (solution.norms(), solution.length().hi);
        let (scales, rounding) = (scales(norms, length), ROUNDING * norms[Variable::U]);
        let allowed = |k: Variable| (tolerance * scales[k]).max(rounding / length.powi(k as i32));
        Self { norms: PerVariable::from_fn(allowed), length }
    }

    /// An error of u passes on to other cells, however narrow its own. One of a derivative counts by its L2 norm.
    pub fn on(&self, width: f64, variable: Variable) -> f64 {
        self.norms[variable] / if variable == Variable::U { self.length } else { width }.sqrt()
    }
}
