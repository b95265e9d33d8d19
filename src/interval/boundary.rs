//! How the mixed method lets v = -u' jump at a vertex: where d jumps, and at a point term.
//!
//! The unknown that two cells share is v on the left. The cell on the right finds its own first value from that.

use super::element::{Element, Operand, stride};
use super::mesh::Partition;
use crate::expr::limit;
use crate::problem::{Equation, Method, PointTerm};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, real};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::number;

/// A smaller divisor of a substitution would cost over three digits. Only cells of nearly one width have it.
const LEAST_DIVISOR: f64 = 1e-3;
/// d is followed towards a point from this share of the interval away.
const REACH: f64 = 1e-3;

/// The cells at whose left vertex d jumps, in order, and d on the left over d on the right.
pub fn ratios(equation: &Equation, method: Method, partition: &Partition) -> Vec<(usize, ComplexDd)> {
    let jumps = if method == Method::Mixed && partition.cells() > 1 { &equation.jumps[..] } else { &[] };
    jumps.iter().map(|&(x, ratio)| (partition.cell_after(x), ratio)).collect()
}

/// For the cell right of each point term, the weights that give its first value of v from its unknowns and, last, from 1.
///
/// The first unknown is v on the left, times the ratios at that vertex. `units` turn the weights of u, and the last one,
/// into those of a scaled system.
pub fn substitutions(
    equation: &Equation,
    element: &Element,
    partition: &Partition,
    units: [f64; 2],
) -> Result<Vec<(usize, Vec<ComplexDd>)>> {
    if element.series.method != Method::Mixed || equation.point_terms.is_empty() {
        return Ok(Vec::new());
    }
    let (d, trace) = (equation.compile(&[equation.d]), trace(element));
    let substitution = |&PointTerm { x, of_u, load }: &PointTerm| {
        let refusal = |why: &str| {
            let message = format!("the mixed method cannot take the point term at x = {} {why}", number(x.hi, 9));
            Error::new(ErrorKind::Singular, message)
        };
        let cell = partition.cell_after(x);
        let d = equation.graph.constant_value(equation.d).or_else(|| limit(&d, x, REACH * equation.length()));
        let d = d.filter(|&d| d != ComplexDd::ZERO).ok_or_else(|| refusal("since d is zero or not finite there"))?;
        // A jump of d a little further on is moved to this vertex too, so the cell starts with the value beyond it.
        let later = &equation.jumps[equation.jumps.partition_point(|&(other, _)| other <= x)..];
        let moved = later.iter().take_while(|&&(other, _)| partition.cell_after(other) == cell);
        let d = moved.fold(d, |d, &(_, ratio)| d.over(ratio));

        // The jump condition is v = ratio v⁻ + (of_u u - load) / d, and the trace that stands for u holds v itself.
        let ([start, end], spring) = (partition.span(cell), of_u.over(d));
        let weight =
            |(j, &entry): (usize, &Dd)| spring * entry * if j % 2 == 0 { end - start } else { units[0].into() };
        let mut weights: Vec<ComplexDd> = trace.iter().enumerate().map(weight).collect();
        let divisor = real(1.0) - weights[0];
        if divisor.size() < LEAST_DIVISOR {
            return Err(refusal("on cells of just this width"));
        }
        weights[0] = real(1.0);
        weights.push(-load.over(d) * Dd::from(units[1]));
        Ok((cell, weights.into_iter().map(|weight| weight.over(divisor)).collect()))
    };
    equation.point_terms.iter().map(substitution).collect()
}

/// The weights that give u at the left vertex of a cell of width 1, as `(w, v) - (w', u)` for that vertex's w.
///
/// The cell's own polynomial for u is only of order p there, and would cost v an order.
fn trace(element: &Element) -> Vec<Dd> {
    let (points, mut weights) = (element.assembly_rule.points.len(), vec![Dd::ZERO; stride(element.series) + 1]);
    for (space, sign) in [(0, 1.0), (1, -1.0)] {
        let products = element.products(Operand { space: 0, order: space }, Operand { space, order: 0 });
        let basis = &element.spaces[space].basis;
        for (j, products) in products.chunks(points).take(basis.len()).enumerate() {
            weights[basis.unknown(j)] = products.iter().fold(Dd::ZERO, |sum, &product| sum + product).scaled(sign);
        }
    }
    weights
}
