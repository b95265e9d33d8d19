//! A function's values at the nodes of a mesh, as a start for Newton's method. Double precision is enough for that.

use crate::interval::element::Element;
use crate::interval::mesh::CellValues;
use crate::interval::mesh::Partition;
use crate::interval::reference::Piecewise;
use crate::interval::solution::Solution;
use crate::problem::{Method, Variable};
use crate::scalar::{Dd, LANES, Lanes, Ring, Scalar, Vector, each, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// A node at the end of its cell takes the polynomial that holds this share of the cell further in, past any jump.
const INSIDE: f64 = 1e-9;

pub fn interpolant<T: Scalar>(
    function: &Piecewise,
    element: &'static Element,
    partition: Partition,
    machine: &Machine,
) -> Result<Solution<T>> {
    let variables: &[Variable] =
        if element.series.method == Method::Mixed { &[Variable::Ux, Variable::U] } else { &[Variable::U] };
    let mut fields = Vec::new();
    for (&variable, space) in variables.iter().zip(&element.spaces) {
        let nodal = Nodal::new(function, variable, element.operand_for(variable).1, space.basis.nodes(), &partition);
        let width = space.basis.len();
        let chunks = machine.map(0..partition.chunks(), |chunk| {
            let (batches, mut values) = (partition.batches_of(chunk), vec![Vector::ZERO; width]);
            let mut all = Vec::with_capacity(batches.len() * width);
            for batch in batches {
                nodal.differences(batch, &mut values);
                all.extend(values.iter().map(|values| each!(T, |l| T::of(values.0[l]))));
            }
            Ok(all)
        })?;
        fields.push(CellValues { per_cell: width, chunks });
    }
    Ok(Solution { partition, element, fields })
}

/// One variable of a function, at the nodes of one space.
struct Nodal<'a> {
    function: &'a Piecewise,
    /// For each of its cells.
    coefficients: Vec<Vec<f64>>,
    nodes: &'a [Dd],
    partition: &'a Partition,
}

impl<'a> Nodal<'a> {
    fn new(function: &'a Piecewise, variable: Variable, sign: f64, nodes: &'a [Dd], partition: &'a Partition) -> Self {
        let rounded = |cell: usize| {
            let own = &function.cells[cell][variable];
            (0..own.len()).map(|k| sign * own.coefficient(k).re.hi).collect()
        };
        Self { function, coefficients: (0..function.cells.len()).map(rounded).collect(), nodes, partition }
    }

    /// The function's cell for a place in one of the mesh's, and where in that, between -1 and 1.
    fn locate(&self, cell: usize, xi: Dd) -> (usize, f64) {
        let theirs = self.function.cell_of(self.partition.point(cell, xi.hi.clamp(INSIDE, 1.0 - INSIDE).into()));
        let offset = self.partition.point(cell, xi) - self.function.vertices[theirs];
        (theirs, 2.0 * offset.hi / self.function.width(theirs).hi - 1.0)
    }

    /// As a solution stores them: each later value less the first, and then the first.
    fn differences(&self, batch: usize, values: &mut [Vector<f64>]) {
        let (first, filled) = (batch * LANES, self.partition.cells_in(batch));
        let [(theirs, start), (last, end)] = [self.locate(first, Dd::ZERO), self.locate(first + filled - 1, Dd::ONE)];
        for (values, &node) in values.iter_mut().zip(self.nodes) {
            *values = if theirs == last && self.partition.is_uniform(batch) {
                let step = (end - start) / filled as f64;
                legendre_sum(
                    &self.coefficients[theirs],
                    &each!(f64, |l| start + step * (l.min(filled - 1) as f64 + node.hi)),
                )
            } else {
                each!(f64, |l| {
                    let (theirs, t) = self.locate(first + l.min(filled - 1), node);
                    legendre_sum(&self.coefficients[theirs], &Vector::splat(t)).0[0]
                })
            };
        }
        values.rotate_left(1);
        let (later, base) = values.split_at_mut(values.len() - 1);
        for value in later {
            *value = *value - base[0];
        }
    }
}

/// By Bonnet's recursion, in the form P_(k+1) = t P_k + k/(k + 1) (t P_k - P_(k-1)).
fn legendre_sum(coefficients: &[f64], t: &Vector<f64>) -> Vector<f64> {
    vectorized::<f64, _>(
        #[inline(always)]
        || {
            let (mut before, mut value, mut sum) = (Vector::ZERO, Vector::splat(1.0), Vector::<f64>::ZERO);
            for k in 0..coefficients.len() {
                sum = value.fma(Vector::splat(coefficients[k]), sum);
                let raised = *t * value;
                (before, value) = (value, (raised - before).fma(Vector::splat(k as f64 / (k as f64 + 1.0)), raised));
            }
            sum
        },
    )
}
