//! How the mixed method lets v = -u' jump at a vertex, although v lies in a continuous space.
//!
//! In `(d u')' + b u' + r u = f`, the flux d u' is continuous where d jumps, and jumps by `load - of_u u` at a point
//! term. So the value of v on the right of a vertex follows from the value v⁻ on its left:
//!
//! ```text
//! v = (d⁻ / d) v⁻ + (of_u u - load) / d.
//! ```
//!
//! Here d⁻ is d on the left. The unknown that the two cells share is v⁻. In the cell on the right, this formula is
//! substituted for the first unknown before the solve, and evaluated after it.

use super::assembly::{CellMatrices, Conditions};
use super::element::{Element, FIRST_UNKNOWN, Operand, unknowns_per_cell};
use super::mesh::{ByCell, Partition, in_batch};
use super::system::Scales;
use crate::expr::{Program, limit};
use crate::problem::{Equation, Method, PointTerm};
use crate::scalar::{ComplexDd, Dd, Lanes, Ring, Scalar, real};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::number;

/// A substitution with a smaller divisor would lose over three digits, and is refused. So small a divisor arises only
/// on cells of nearly one particular width.
const LEAST_DIVISOR: f64 = 1e-3;
/// The limit of d at a point term is approached from a distance of this fraction of the interval's length.
const LIMIT_REACH: f64 = 1e-3;

/// The jumps of v on one mesh. Each is listed with the cell on the right of its vertex.
pub struct Jumps<T> {
    /// The ratios d⁻ / d where d jumps.
    ratios: ByCell<T>,
    /// For each point term, the weights that give the cell's first value of v from its unknowns, followed by a
    /// constant to add. The first of those unknowns is v⁻ times any ratios at that vertex.
    substitutions: ByCell<Vec<T>>,
}

impl Jumps<ComplexDd> {
    /// The standard method has no jumps. Fails if the mixed method cannot take a point term on this mesh.
    pub fn new(equation: &Equation, element: &Element, partition: &Partition, scales: Scales) -> Result<Self> {
        let mut jumps = Self { ratios: Vec::new(), substitutions: Vec::new() };
        if element.series.method == Method::Standard {
            return Ok(jumps);
        }
        if partition.cell_count() > 1 {
            jumps.ratios = equation.jumps.iter().map(|&(x, ratio)| (partition.cell_after(x), ratio)).collect();
        }
        if !equation.point_terms.is_empty() {
            let d = equation.compile(&[equation.d]);
            let trace = trace_weights(element);
            for term in &equation.point_terms {
                let cell = partition.cell_after(term.x);
                let d = d_after(term.x, &d, equation, partition)?;
                let [start, end] = partition.span(cell);
                jumps.substitutions.push((cell, substitution(term, d, &trace, end - start, scales)?));
            }
        }
        Ok(jumps)
    }

    /// These jumps in the working precision.
    pub fn rounded<T: Scalar>(&self) -> Jumps<T> {
        let round_all = |weights: &[ComplexDd]| weights.iter().map(|&weight| T::round(weight)).collect();
        Jumps {
            ratios: self.ratios.iter().map(|&(cell, ratio)| (cell, T::round(ratio))).collect(),
            substitutions: self.substitutions.iter().map(|(cell, weights)| (*cell, round_all(weights))).collect(),
        }
    }
}

impl<T: Scalar> Jumps<T> {
    /// Rewrites the matrices of a batch so that the first unknown of each cell is v⁻.
    pub fn substitute(&self, batch: usize, conditions: Conditions, cells: &mut CellMatrices<T>) {
        let size = cells.size;
        for (lane, weights) in in_batch(&self.substitutions, batch) {
            for row in 0..size {
                let first = cells.update(row, FIRST_UNKNOWN, lane, |_| T::ZERO);
                for column in 0..size {
                    cells.update(row, column, lane, |entry| first.fma(weights[column], entry));
                }
                if conditions == Conditions::Inhomogeneous {
                    cells.update_load(row, lane, |load| (-first).fma(weights[size], load));
                }
            }
        }
        for (lane, &ratio) in in_batch(&self.ratios, batch) {
            for row in 0..size {
                cells.update(row, FIRST_UNKNOWN, lane, |entry| entry * ratio);
            }
        }
    }

    /// After the solve, turns the first unknown of each cell of a batch from v⁻ into the cell's own value of v.
    pub fn recover(&self, batch: usize, conditions: Conditions, unknowns: &mut [T::Lanes]) {
        for (lane, &ratio) in in_batch(&self.ratios, batch) {
            unknowns[FIRST_UNKNOWN].set(lane, unknowns[FIRST_UNKNOWN].get(lane) * ratio);
        }
        for (lane, weights) in in_batch(&self.substitutions, batch) {
            let mut value = match conditions {
                Conditions::Inhomogeneous => weights[unknowns.len()],
                Conditions::Homogeneous => T::ZERO,
            };
            for j in 0..unknowns.len() {
                value = weights[j].fma(unknowns[j].get(lane), value);
            }
            unknowns[FIRST_UNKNOWN].set(lane, value);
        }
    }
}

/// The value of d with which the cell on the right of the point term at x starts.
fn d_after(x: Dd, d: &Program, equation: &Equation, partition: &Partition) -> Result<ComplexDd> {
    let value = equation.graph.constant_value(equation.d).or_else(|| limit(d, x, LIMIT_REACH * equation.length()));
    let Some(value) = value.filter(|&value| value != ComplexDd::ZERO) else {
        return Err(refusal(x, "since d is zero or not finite there"));
    };

    // A jump of d a little further on is moved to this vertex too, so the cell starts with the value beyond it.
    let cell = partition.cell_after(x);
    let first_later = equation.jumps.partition_point(|&(other, _)| other <= x);
    let moved = equation.jumps[first_later..].iter().take_while(|&&(other, _)| partition.cell_after(other) == cell);
    Ok(moved.fold(value, |d, &(_, ratio)| d.over(ratio)))
}

/// One entry of [`Jumps::substitutions`], for the scaled unknowns of a cell of width h. `trace` are the
/// [`trace_weights`].
fn substitution(term: &PointTerm, d: ComplexDd, trace: &[Dd], h: Dd, scales: Scales) -> Result<Vec<ComplexDd>> {
    let stiffness = term.of_u.over(d);
    let mut weights = Vec::with_capacity(trace.len() + 1);
    for (unknown, &entry) in trace.iter().enumerate() {
        // The even unknowns of a cell are values of v, and the odd ones of u.
        let is_v = unknown.is_multiple_of(2);
        let factor = if is_v { h } else { Dd::from(scales.ratio()) };
        weights.push(stiffness * entry * factor);
    }

    // The trace that stands for u depends on the first value of v itself, so the jump condition is solved for that
    // value.
    let divisor = real(1.0) - weights[FIRST_UNKNOWN];
    if divisor.size() < LEAST_DIVISOR {
        return Err(refusal(term.x, "on cells of just this width"));
    }
    weights[FIRST_UNKNOWN] = real(1.0);
    weights.push(-term.load.over(d) * Dd::from(scales.load_factor()));
    Ok(weights.into_iter().map(|weight| weight.over(divisor)).collect())
}

/// The weights that give u at the left vertex of a cell of width 1 from its unknowns.
///
/// They form `(w, v) - (w', u)`, where w is the test function of that vertex and `(a, b)` is the integral of a b.
/// Integration by parts shows this to be u there. The cell's own polynomial for u is only of order p there, and would
/// cost v an order.
fn trace_weights(element: &Element) -> Vec<Dd> {
    let mut weights = vec![Dd::ZERO; unknowns_per_cell(element.series)];
    let mut set_term = |sign: f64, test: Operand, trial: Operand| {
        let integrals = element.sum_over_points(&element.products(test, trial));
        let basis = element.basis(trial);
        // The first row of the integrals belongs to the left vertex.
        for j in 0..basis.len() {
            weights[basis.unknown(j)] = integrals[j].scaled(sign);
        }
    };
    set_term(1.0, Operand::CONTINUOUS, Operand::CONTINUOUS);
    set_term(-1.0, Operand::CONTINUOUS_SLOPE, Operand::DISCONTINUOUS);
    weights
}

fn refusal(x: Dd, why: &str) -> Error {
    let message = format!("the mixed method cannot take the point term at x = {} {why}", number(x.hi, 9));
    Error::new(ErrorKind::Singular, message)
}
