//! The mesh of the reference solution.
//!
//! The first mesh comes from the formulas alone. It has a vertex at each of their features (jumps, kinks, poles and
//! narrow peaks), resolves the equation's waves, and is graded wherever a layer can form. The problem is then solved
//! again and again, and each time those cells are halved whose Legendre coefficients have not decayed to the tolerance.
//! A cell at a singular point is halved several times towards that point, which gives a geometric grading.
//!
//! The equation is `(d u')' + b u' + r u = f`. The *tail* of a polynomial is the size of its last two Legendre
//! coefficients, which estimates its error. A solution is *confirmed* by comparing it with the solution on a finer
//! mesh.

use num_complex::Complex;

use super::collocation::Approximation;
use super::legendre::Expansion;
use super::piecewise::Piecewise;
use crate::expr::Program;
use crate::expr::features::{Features, contains_point, union};
use crate::problem::{Choice, Equation, PerVariable, Variable};
use crate::scalar::{Dd, Ring, Scalar};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::machine::Machine;
use crate::support::text::count;

/// The most cells of an adapted mesh. The mesh that confirms it has twice as many.
pub const MAX_CELLS: usize = 32_768;
/// Adapting ends once its meshes have had this many cells in all.
const MAX_WORK: usize = 8 * MAX_CELLS;
/// A cell is not halved if it is narrower than this fraction of the interval's length.
const NARROWEST_OF_INTERVAL: f64 = 1e-40;
/// A cell is not halved if it is narrower than this fraction of its distance from zero.
const NARROWEST_OF_POSITION: f64 = 1e-24;

/// The extra halvings towards a singular point in one step of adapting.
const GRADING_STEPS: usize = 4;
/// The extra halvings towards a singular point in the mesh that confirms a solution.
const CONFIRMING_STEPS: usize = 8;

/// The most radians of a wave in one cell of the first mesh.
const RADIANS_PER_CELL: f64 = 10.0;
/// The most widths of a layer in one cell of the first mesh.
const LAYER_WIDTHS_PER_CELL: f64 = 6.0;
/// Where layers can form, no cell of the first mesh is more than this many times as wide as its neighbour.
const NEIGHBOUR_RATIO: f64 = 4.0;

/// The coefficients near a singular point are evaluated at a distance from it of this fraction of the interval's
/// length.
const NEAR_DISTANCE: f64 = 1e-20;
/// A second evaluation, at this larger fraction, shows how the coefficients change with the distance.
const FAR_DISTANCE: f64 = 1e3 * NEAR_DISTANCE;
/// Layers thin as fast as a point is approached if the near distance holds at least this fraction of the layer widths
/// that the far distance holds.
const STIFF_RATIO: f64 = 0.5;
/// A solution that decays towards a singular point faster than this power of the distance decays exponentially.
const HIGHEST_POWER: f64 = 1e3;

/// A tail can be noise only if it is below this fraction of the largest coefficient.
const NOISE_LEVEL: f64 = 1e-12;
/// A tail can be noise only if it is above this fraction of the middle coefficients, and so has stopped decaying.
const NOISE_DECAY: f64 = 0.3;
/// The scale of a derivative is at least this factor times the scale of the next lower derivative, divided by the
/// interval's length.
const LEAST_DERIVATIVE: f64 = 1e-6;
/// The relative error below which double-double cannot show a function.
const ROUNDING: f64 = 1e-30;

/// Refines the vertices of the features to follow the equation's waves, and grades them wherever the solution can have
/// a layer.
///
/// A layer that no cell resolves disturbs every cell alike, so the Legendre coefficients could not tell where it is.
pub fn first_mesh(equation: &Equation, features: &Features, control: &Control) -> Result<Vec<Dd>> {
    let coefficients = Coefficients::new(equation);
    let turning_points = turning_points(equation, features, control)?;
    let mut layer_sites = union(&[&equation.points, &features.switches, &features.singular, &turning_points]);
    layer_sites.retain(|&x| !(contains_point(&features.singular, x) && coefficients.is_stiff_at_every_scale(x)));

    let mut vertices = union(&[&features.vertices, &turning_points]);
    loop {
        let mut added = Vec::new();
        for span in cells_too_wide(&vertices, &coefficients, &layer_sites, control)? {
            if can_halve(span, equation.length()) {
                added.push(midpoint(span));
            } else if !touches(span, &features.singular) {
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

/// The points at which b or r changes its sign, found as the kinks of |b| and |r|.
fn turning_points(equation: &Equation, features: &Features, control: &Control) -> Result<Vec<Dd>> {
    let mut graph = equation.graph.clone();
    let sizes = [graph.modulus(equation.b), graph.modulus(equation.r)];
    Ok(Features::of(&graph, &sizes, &features.vertices, control)?.switches)
}

/// The cells that are too wide for the local waves, or for a layer that they may hold.
///
/// A cell may hold a layer if it touches one of the `layer_sites`, or if its neighbour is much narrower.
fn cells_too_wide(
    vertices: &[Dd],
    coefficients: &Coefficients<'_>,
    layer_sites: &[Dd],
    control: &Control,
) -> Result<Vec<[Dd; 2]>> {
    let spans: Vec<[Dd; 2]> = vertices.array_windows().copied().collect();
    let middles: Vec<Dd> = spans.iter().copied().map(midpoint).collect();
    let widths: Vec<f64> = spans.iter().map(|&[a, b]| (b - a).hi).collect();
    let samples = coefficients.program.sample::<Complex<f64>>(&middles, control)?;

    let mut too_wide = Vec::new();
    for (cell, &span) in spans.iter().enumerate() {
        let h = widths[cell];
        let [d, b, r] = std::array::from_fn(|output| samples[output][cell]);
        let neighbours = &widths[cell.saturating_sub(1)..widths.len().min(cell + 2)];
        let may_hold_a_layer =
            touches(span, layer_sites) || neighbours.iter().any(|&width| h > NEIGHBOUR_RATIO * width);
        let hides_waves = h * wave_number(d, b, r) > RADIANS_PER_CELL;
        let hides_a_layer = may_hold_a_layer && h * decay_rate(d, b, r) > LAYER_WIDTHS_PER_CELL;
        if hides_waves || hides_a_layer {
            too_wide.push(span);
        }
    }
    Ok(too_wide)
}

/// The wave number `sqrt(r/d - (b/d)²/4)` of the solutions of `d u'' + b u' + r u = 0`, or zero if they have no waves.
fn wave_number(d: Complex<f64>, b: Complex<f64>, r: Complex<f64>) -> f64 {
    let convection = b.over(d);
    (r.over(d) - convection * convection / 4.0).re.max(0.0).sqrt()
}

/// A bound on the rate at which a solution of `d u'' + b u' + r u = 0` can decay. A layer's width is the inverse of
/// this rate.
fn decay_rate<T: Scalar>(d: T, b: T, r: T) -> f64 {
    b.over(d).size() + r.over(d).size().sqrt()
}

/// The coefficients of an equation that set the widths of its waves and layers.
struct Coefficients<'a> {
    equation: &'a Equation,
    /// The formulas of d, b and r.
    program: Program,
}

impl<'a> Coefficients<'a> {
    fn new(equation: &'a Equation) -> Self {
        Self { equation, program: equation.compile(&[equation.d, equation.b, equation.r]) }
    }

    /// How many widths of the local layer fit between x and a point inside the interval, whose distance from x is
    /// `fraction` times the interval's length.
    fn layer_widths_within(&self, x: Dd, fraction: f64) -> f64 {
        let [_, right_end] = self.equation.interval();
        let distance = fraction * self.equation.length();
        let step = if x == right_end { -distance } else { distance };
        let values = self.program.at(x + Dd::from(step));
        let [d, b, r] = std::array::from_fn(|output| values[output]);
        distance * decay_rate(d, b, r)
    }

    /// Whether the layers at a singular point get thinner as fast as that point is approached.
    ///
    /// No grading could resolve such layers, and none needs to: they have died out before they get there.
    fn is_stiff_at_every_scale(&self, x: Dd) -> bool {
        self.layer_widths_within(x, NEAR_DISTANCE) >= STIFF_RATIO * self.layer_widths_within(x, FAR_DISTANCE)
    }
}

/// The singular points near which solutions behave as powers. At the others, grading gains nothing and amplifies noise.
pub fn regular_singular_points(equation: &Equation, features: &Features) -> Vec<Dd> {
    let coefficients = Coefficients::new(equation);
    let is_irregular = |x: Dd| coefficients.layer_widths_within(x, NEAR_DISTANCE) > HIGHEST_POWER;
    features.singular.iter().copied().filter(|&x| !is_irregular(x)).collect()
}

/// Refines until the tail of every polynomial is within `tolerance` of its variable, or as far as the limits allow.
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
        let added = vertices_to_add(&solution, tolerance, singular);
        if added.is_empty() || solution.cells.len() + added.len() > MAX_CELLS || work > MAX_WORK {
            return Ok(solution);
        }
        let finer = approximation.on(union(&[&solution.vertices, &added]), machine)?;
        // Very close to a singular point, a formula may overflow.
        if !finer.norms()[Variable::U].is_finite() {
            return Ok(solution);
        }
        solution = finer;
    }
}

/// The vertices that divide the cells on which some variable is not yet resolved.
fn vertices_to_add(solution: &Piecewise, tolerance: f64, singular: &[Dd]) -> Vec<Dd> {
    let allowed = AllowedTails::new(solution, tolerance);
    let length = solution.length().hi;
    let mut added = Vec::new();
    for (cell, polynomials) in solution.cells.iter().enumerate() {
        let is_unresolved = |&variable: &Variable| {
            let polynomial = &polynomials[variable];
            polynomial.tail() > allowed.on(solution.width(cell).hi, variable) && !tail_is_noise(polynomial)
        };
        if can_halve(solution.span(cell), length) && Variable::ALL.iter().any(is_unresolved) {
            divide(solution.span(cell), singular, GRADING_STEPS, &mut added);
        }
    }
    added
}

/// Whether the coefficients have levelled off at a small size. Halving the cell would only make more such noise.
fn tail_is_noise(polynomial: &Expansion) -> bool {
    let terms = polynomial.len();
    let tail = polynomial.tail();
    // Like the tail, the middle is two coefficients, since one may be zero by symmetry.
    let middle = polynomial.largest(terms / 2..terms / 2 + 2);
    tail < NOISE_LEVEL * polynomial.largest(0..terms) && tail > NOISE_DECAY * middle
}

/// The mesh on which a solution is confirmed. Every cell is halved, and those at a singular point many times, since one
/// halving there would change too little to show the error.
pub fn confirming_mesh(vertices: &[Dd], singular: &[Dd]) -> Vec<Dd> {
    let mut added = Vec::new();
    for &span in vertices.array_windows() {
        divide(span, singular, CONFIRMING_STEPS, &mut added);
    }
    union(&[vertices, &added])
}

/// A mesh in which only the cells at singular points are divided further. Each is halved [`GRADING_STEPS`] times
/// towards its singular end.
pub fn graded_further(vertices: &[Dd], singular: &[Dd]) -> Vec<Dd> {
    let mut added = Vec::new();
    for &span in vertices.array_windows() {
        if touches(span, singular) {
            divide(span, singular, GRADING_STEPS - 1, &mut added);
        }
    }
    union(&[vertices, &added])
}

/// The mesh of a solution, with every cell halved that is wide enough for that.
pub fn halved(solution: &Piecewise) -> Vec<Dd> {
    let length = solution.length().hi;
    let spans = solution.vertices.array_windows().copied();
    let added: Vec<Dd> = spans.filter(|&span| can_halve(span, length)).map(midpoint).collect();
    union(&[&solution.vertices, &added])
}

pub fn midpoint([a, b]: [Dd; 2]) -> Dd {
    (a + b).scaled(0.5)
}

/// Whether a vertex of a cell is one of these ascending points.
pub fn touches([a, b]: [Dd; 2], points: &[Dd]) -> bool {
    contains_point(points, a) || contains_point(points, b)
}

/// Whether a cell of an interval of this length is wide enough to be halved.
fn can_halve([a, b]: [Dd; 2], length: f64) -> bool {
    (b - a).hi > (NARROWEST_OF_INTERVAL * length).max(NARROWEST_OF_POSITION * a.hi.abs())
}

/// Adds the vertex that halves a cell, and those that halve it `steps` more times towards each end that is singular.
fn divide(span: [Dd; 2], singular: &[Dd], steps: usize, added: &mut Vec<Dd>) {
    let middle = midpoint(span);
    added.push(middle);
    for end in span.into_iter().filter(|&end| contains_point(singular, end)) {
        for step in 1..=steps as i32 {
            added.push(end + (middle - end).scaled(0.5f64.powi(step)));
        }
    }
}

/// The sizes to which the errors of the variables are compared: their L2 norms, raised where a derivative all but
/// vanishes.
pub fn scales(norms: PerVariable<f64>, length: f64) -> PerVariable<f64> {
    let of_u = norms[Variable::U];
    let of_ux = norms[Variable::Ux].max(LEAST_DERIVATIVE * of_u / length);
    let of_uxx = norms[Variable::Uxx].max(LEAST_DERIVATIVE * of_ux / length);
    PerVariable::new(of_u, of_ux, of_uxx)
}

/// How much of each variable a polynomial may leave out on one cell.
pub struct AllowedTails {
    /// The L2 error that is allowed in each variable.
    errors: PerVariable<f64>,
    /// The length of the interval.
    length: f64,
}

impl AllowedTails {
    pub fn new(solution: &Piecewise, tolerance: f64) -> Self {
        let norms = solution.norms();
        let length = solution.length().hi;
        let scales = scales(norms, length);
        let rounding = ROUNDING * norms[Variable::U];
        let error = |variable: Variable| (tolerance * scales[variable]).max(rounding / length.powi(variable as i32));
        Self { errors: PerVariable::from_fn(error), length }
    }

    /// The allowed tail on a cell of this width.
    ///
    /// An error in u passes on to other cells, however narrow its own. An error in a derivative counts only by its L2
    /// norm.
    pub fn on(&self, width: f64, variable: Variable) -> f64 {
        let extent = if variable == Variable::U { self.length } else { width };
        self.errors[variable] / extent.sqrt()
    }
}
