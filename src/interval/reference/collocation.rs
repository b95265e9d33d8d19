//! Solves the equation by a method that has nothing in common with the finite elements whose errors it is to measure.
//!
//! The equation is `q' + b u' + r u = f`, with the flux `q = d u'`, to which a Newton step adds `m u + g`. On each
//! cell, collocation at sixteen Gauss points ([`super::local`]) tells how u and q pass from the left vertex to the
//! right. An end condition is one linear relation `α u + β q = γ`. The relation of each end is swept across the cells
//! and point terms of the whole interval. At every vertex there are then two relations, which fix u and q there.
//!
//! Nothing is differentiated and no stiffness matrix is summed, so round-off grows with neither the number of cells,
//! their smallness, nor the contrast of d.

use super::legendre::{BATCHES_PER_CELL, Batch, Expansion, gauss_points};
use super::local::{CellData, LocalSolutions, State, Transfer, compile_data};
use super::piecewise::{Piecewise, Polynomials};
use crate::expr::{Evaluator, Program};
use crate::problem::{End, Equation, PerVariable, PointTerm, Variable};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, binade, real};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The number of cells in one parallel task.
const CELLS_PER_TASK: usize = 128;

/// A method that approximates u, u' and u'' by polynomials on any mesh.
pub trait Approximation {
    /// The approximation on the mesh of these vertices.
    fn on(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise>;
}

/// A program whose outputs are u, u' and u'' is simply interpolated.
impl Approximation for Program {
    fn on(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        let spans: Vec<[Dd; 2]> = vertices.array_windows().copied().collect();
        let interpolate = |spans: &[[Dd; 2]]| {
            let mut formulas = Evaluator::<ComplexDd>::new(self, BATCHES_PER_CELL);
            let mut cells: Vec<Polynomials> = Vec::with_capacity(spans.len());
            for &span in spans {
                formulas.run(&[gauss_points(span)]);
                let values = |variable: Variable| &formulas.output(variable as usize)[0];
                cells.push(PerVariable::from_fn(|variable| Expansion::through_batch::<ComplexDd>(values(variable))));
            }
            Ok(cells)
        };
        let cells = machine.map(spans.chunks(CELLS_PER_TASK), interpolate)?;
        Ok(Piecewise::new(vertices, cells.into_iter().flatten().collect()))
    }
}

/// The approximation that solves a linear problem.
pub fn collocation(equation: &Equation) -> Box<dyn Approximation> {
    if equation.graph.complex {
        Box::new(Collocation::<ComplexDd>::new(equation))
    } else {
        Box::new(Collocation::<Dd>::new(equation))
    }
}

/// Solves one linear problem on one mesh after another.
struct Collocation<T: Scalar> {
    /// The formulas of [`CellData`].
    data: Program,
    ends: [End; 2],
    point_terms: Vec<PointTerm>,
    /// The solved cells of the last mesh, most of which the next mesh keeps.
    cells: Vec<Box<LocalSolutions<T>>>,
}

impl<T: Scalar<Real = Dd>> Collocation<T> {
    fn new(equation: &Equation) -> Self {
        let point_terms = equation.point_terms.clone();
        Self { data: compile_data(equation), ends: equation.ends, point_terms, cells: Vec::new() }
    }

    /// Makes `self.cells` those of a new mesh, and solves only the ones that the last mesh lacked.
    fn solve_cells(&mut self, vertices: &[Dd], machine: &Machine) -> Result<()> {
        let mut known = std::mem::take(&mut self.cells).into_iter().peekable();
        let mut slots = Vec::with_capacity(vertices.len());
        for &span in vertices.array_windows::<2>() {
            // The known cells that start before this one are not in the new mesh.
            while known.next_if(|cell| cell.span[0] < span[0]).is_some() {}
            slots.push((span, known.next_if(|cell| cell.span == span)));
        }

        machine.map(slots.chunks_mut(CELLS_PER_TASK), |slots| {
            let mut data = Evaluator::<T>::new(&self.data, BATCHES_PER_CELL);
            for (span, slot) in slots.iter_mut().filter(|(_, slot)| slot.is_none()) {
                machine.control.check()?;
                data.run(&[gauss_points(*span)]);
                *slot = Some(Box::new(LocalSolutions::new(*span, &CellData::read(&data))));
            }
            Ok(())
        })?;
        self.cells = slots.into_iter().filter_map(|(_, cell)| cell).collect();
        Ok(())
    }
}

impl<T: Scalar<Real = Dd>> Approximation for Collocation<T> {
    fn on(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        machine.check_fits((2 * vertices.len() * size_of::<LocalSolutions<T>>()) as u64)?;
        self.solve_cells(&vertices, machine)?;
        let starts = sweep(&self.cells, self.ends, &self.point_terms);

        let polynomials = |cell: usize| {
            let values = |variable: Variable| self.cells[cell].values(starts[cell], variable);
            PerVariable::from_fn(|variable| Expansion::through_batch::<T>(&values(variable)))
        };
        let cells = map_cells(self.cells.len(), machine, polynomials)?;
        Ok(Piecewise::new(vertices, cells))
    }
}

/// A real function on a mesh, by its values.
#[derive(Clone, Default)]
pub struct NodalValues {
    /// u at each vertex.
    pub at_vertices: Vec<Dd>,
    pub cells: Vec<GaussValues>,
}

/// u and u' at the Gauss points of one cell.
#[derive(Clone, Copy)]
pub struct GaussValues {
    pub u: Batch,
    pub ux: Batch,
}

/// Solves a real problem that has the ends and point terms of `equation`, and these data in its cells.
pub fn solve_with_data(
    equation: &Equation,
    vertices: &[Dd],
    data: &[CellData<Dd>],
    machine: &Machine,
) -> Result<NodalValues> {
    let solve_cell = |cell: usize| Box::new(LocalSolutions::new([vertices[cell], vertices[cell + 1]], &data[cell]));
    let cells = map_cells(data.len(), machine, solve_cell)?;
    let starts = sweep(&cells, equation.ends, &equation.point_terms);

    let mut values = NodalValues::default();
    for (cell, &start) in cells.iter().zip(&starts) {
        values.at_vertices.push(start.u);
        values.cells.push(GaussValues { u: cell.values(start, Variable::U), ux: cell.values(start, Variable::Ux) });
    }
    // No cell starts at the last vertex, so its u comes from the transfer across the last cell.
    let last = cells.len() - 1;
    let Transfer { per_u, per_q, offset } = cells[last].transfer();
    values.at_vertices.push(per_u.u * starts[last].u + per_q.u * starts[last].q + offset.u);
    Ok(values)
}

/// Computes something for each of `count` cells, in parallel.
fn map_cells<O: Send>(count: usize, machine: &Machine, of_cell: impl Fn(usize) -> O + Sync) -> Result<Vec<O>> {
    let task = |first: usize| Ok((first..count.min(first + CELLS_PER_TASK)).map(&of_cell).collect::<Vec<O>>());
    let tasks = machine.map((0..count).step_by(CELLS_PER_TASK), task)?;
    Ok(tasks.into_iter().flatten().collect())
}

/// The state with which each cell starts, just right of any point term at its left vertex.
fn sweep<T: Scalar>(cells: &[Box<LocalSolutions<T>>], ends: [End; 2], point_terms: &[PointTerm]) -> Vec<State<T>> {
    let [mut left, mut right] = ends.map(Relation::<T>::at_end);

    let mut from_the_right = Vec::with_capacity(cells.len());
    for cell in cells.iter().rev() {
        right = right.moved_left(cell.transfer());
        from_the_right.push(right);
        if let Some(jump) = point_transfer(point_terms, cell.span[0]) {
            right = right.moved_left(jump);
        }
    }

    let mut starts = Vec::with_capacity(cells.len());
    for (cell, right) in cells.iter().zip(from_the_right.into_iter().rev()) {
        if let Some(jump) = point_transfer(point_terms, cell.span[0]) {
            left = left.moved_right(jump);
        }
        starts.push(left.solve_with(right));
        left = left.moved_right(cell.transfer());
    }
    starts
}

/// How the state passes through the point term at x, if there is one: q jumps by `load - of_u u`.
///
/// The term acts as a cell of no width. If it were folded into the next cell, a stiff term would cause cancellation in
/// the determinant and in that cell's values.
fn point_transfer<T: Scalar>(point_terms: &[PointTerm], x: Dd) -> Option<Transfer<T>> {
    let index = point_terms.binary_search_by(|term| term.x.total_cmp(&x)).ok()?;
    let PointTerm { of_u, load, .. } = point_terms[index];
    Some(Transfer {
        per_u: State { u: T::of(1.0), q: T::round(-of_u) },
        per_q: State { u: T::ZERO, q: T::of(1.0) },
        offset: State { u: T::ZERO, q: T::round(load) },
    })
}

/// `of_u u + of_q q = value`: what one end condition implies at some vertex.
#[derive(Clone, Copy)]
struct Relation<T> {
    of_u: T,
    of_q: T,
    value: T,
}

impl<T: Scalar> Relation<T> {
    /// An end condition in terms of q = d u'.
    fn at_end(End { of_u, of_ux, value, d }: End) -> Self {
        let factor = if of_ux == ComplexDd::ZERO { real(1.0) } else { d };
        Self { of_u: T::round(of_u * factor), of_q: T::round(of_ux), value: T::round(value * factor) }.normalized()
    }

    /// Divides by a power of two, which keeps the numbers in range however much the solutions grow.
    fn normalized(self) -> Self {
        let factor = T::of(1.0 / binade(self.of_u.size().max(self.of_q.size())));
        Self { of_u: self.of_u * factor, of_q: self.of_q * factor, value: self.value * factor }
    }

    fn left_side(self, state: State<T>) -> T {
        self.of_u * state.u + self.of_q * state.q
    }

    /// Moves the relation from the right end of a cell to its left, by substituting the transfer into it.
    fn moved_left(self, Transfer { per_u, per_q, offset }: Transfer<T>) -> Self {
        let value = self.value - self.left_side(offset);
        Self { of_u: self.left_side(per_u), of_q: self.left_side(per_q), value }.normalized()
    }

    /// Moves the relation from the left end of a cell to its right, by the adjugate of the transfer's matrix.
    fn moved_right(self, Transfer { per_u, per_q, offset }: Transfer<T>) -> Self {
        let determinant = per_u.u * per_q.q - per_q.u * per_u.q;
        let mut moved = Self {
            of_u: self.left_side(State { u: per_q.q, q: -per_u.q }),
            of_q: self.left_side(State { u: -per_q.u, q: per_u.u }),
            value: determinant * self.value,
        };
        moved.value = moved.value + moved.left_side(offset);
        moved.normalized()
    }

    /// The state that meets both relations, by Cramer's rule.
    fn solve_with(self, other: Self) -> State<T> {
        let determinant = self.of_u * other.of_q - self.of_q * other.of_u;
        State {
            u: (self.value * other.of_q - self.of_q * other.value).over(determinant),
            q: (self.of_u * other.value - self.value * other.of_u).over(determinant),
        }
    }
}
