//! Solves the equation by a method that has nothing in common with the finite elements that it is to judge.
//!
//! With the flux q = d u' + m u + g, the equation is q' = f - b u' - r u. On each cell, u' is collocated at sixteen Gauss
//! points, and integrated to give u and q. That gives three local solutions, and how (u, q) passes through the cell.
//! Each end condition is then swept across the interval and its point terms, and at every vertex the two meet.
//!
//! Nothing is differentiated and no stiffness matrix is summed, so round-off grows with neither the number of cells,
//! their smallness, nor the contrast of d.

use std::sync::OnceLock;

use super::legendre::{Batch, Expansion, Gauss, Legendre, weighted_sum};
use super::piecewise::{Piecewise, Polynomials};
use crate::expr::{Evaluator, Expr, Program, derivative};
use crate::problem::{End, Equation, PerVariable, PointTerm};
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, binade, combine, keep_loop_scalar, real, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The cells in one task.
const TASK: usize = 128;

/// What gives u, u' and u'' on any mesh.
pub trait Approximation {
    fn on(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise>;
}

/// d, m, g, b, r, f and d' at the Gauss points of one cell.
pub type CellData<T> = [<T as Scalar>::Lanes; 7];

/// The formulas of [`CellData`]. Only u'' needs d', and a nonlinear problem finds that otherwise.
pub fn coefficients(equation: &Equation) -> Program {
    let (mut graph, &Equation { d, m, g, b, r, f, .. }) = (equation.graph.clone(), equation);
    let slope = if equation.nonlinear.is_some() { Expr::ZERO } else { derivative(&mut graph, d) };
    Program::compile(&graph, &[d, m, g, b, r, f, slope])
}

/// A real function on a mesh.
#[derive(Clone, Default)]
pub struct NodalValues {
    /// u at each vertex.
    pub at_vertices: Vec<Dd>,
    /// u and u' at the Gauss points of each cell.
    pub cells: Vec<[Batch; 2]>,
}

/// Solves a real problem that has the ends and point terms of `equation`, and these data in its cells.
pub fn solve_once(
    equation: &Equation,
    vertices: &[Dd],
    data: &[CellData<Dd>],
    machine: &Machine,
) -> Result<NodalValues> {
    let task = |first: usize| {
        let cells = first..data.len().min(first + TASK);
        Ok(cells
            .map(|cell| Box::new(LocalSolutions::new([vertices[cell], vertices[cell + 1]], &data[cell])))
            .collect::<Vec<_>>())
    };
    let cells: Vec<Box<LocalSolutions<Dd>>> =
        machine.map((0..data.len()).step_by(TASK), task)?.into_iter().flatten().collect();
    let starts = sweep(&cells, equation.ends, &equation.point_terms);
    let (last, [u, q]) = (cells[cells.len() - 1].at_end, starts[cells.len() - 1]);
    let at_the_end = last[0][0] * u + last[1][0] * q + last[2][0];
    Ok(NodalValues {
        at_vertices: starts.iter().map(|[u, _]| *u).chain([at_the_end]).collect(),
        cells: cells
            .iter()
            .zip(starts)
            .map(|(cell, start)| [0, 1].map(|order| cell.values_from(start, order)))
            .collect(),
    })
}

pub fn collocation(equation: &Equation) -> Box<dyn Approximation> {
    let (data, graph) = (coefficients(equation), &equation.graph);
    let (ends, point_terms) = (equation.ends, equation.point_terms.clone());
    if graph.complex {
        Box::new(Collocation::<ComplexDd> { data, ends, point_terms, cells: Vec::new() })
    } else {
        Box::new(Collocation::<Dd> { data, ends, point_terms, cells: Vec::new() })
    }
}

/// The formulas of u, u' and u'' are simply interpolated.
impl Approximation for Program {
    fn on(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        let spans: Vec<[Dd; 2]> = vertices.array_windows().copied().collect();
        let task = |spans: &[[Dd; 2]]| {
            let mut exact = Evaluator::<ComplexDd>::new(self, 1);
            let cell = |&[a, b]: &[Dd; 2]| {
                exact.run(&[Gauss::of(LANES).places(0, a, b - a)]);
                PerVariable::from_fn(|variable| expansion::<ComplexDd>(&exact.output(variable as usize)[0]))
            };
            Ok(spans.iter().map(cell).collect::<Vec<Polynomials>>())
        };
        Ok(Piecewise::new(vertices, machine.map(spans.chunks(TASK), task)?.into_iter().flatten().collect()))
    }
}

pub fn expansion<T: Scalar>(values: &T::Lanes) -> Expansion {
    Expansion::through(&std::array::from_fn::<ComplexDd, LANES, _>(|l| values.get(l).exact()))
}

struct Collocation<T: Scalar> {
    data: Program,
    ends: [End; 2],
    point_terms: Vec<PointTerm>,
    /// Those of the last mesh, most of which the next one keeps.
    cells: Vec<Box<LocalSolutions<T>>>,
}

/// Those that start with (u, q) = (1, 0) and (0, 1) without f, and with (0, 0) and f.
struct LocalSolutions<T: Scalar> {
    span: [Dd; 2],
    /// u, u' and u'' of each at the Gauss points.
    values: [[T::Lanes; 3]; 3],
    /// u and q of each at the right end.
    at_end: [[T; 2]; 3],
}

/// `of_u u + of_q q = value`: an end condition, as it holds at some vertex.
#[derive(Clone, Copy)]
struct Relation<T> {
    of_u: T,
    of_q: T,
    value: T,
}

impl<T: Scalar<Real = Dd>> Approximation for Collocation<T> {
    fn on(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        machine.reserve((2 * vertices.len() * size_of::<LocalSolutions<T>>()) as u64)?;
        self.solve_cells(&vertices, machine)?;
        let starts = sweep(&self.cells, self.ends, &self.point_terms);
        let task = |first: usize| {
            let cells = first..self.cells.len().min(first + TASK);
            Ok(cells.map(|cell| self.cells[cell].starting_from(starts[cell])).collect::<Vec<Polynomials>>())
        };
        let cells = machine.map((0..self.cells.len()).step_by(TASK), task)?;
        Ok(Piecewise::new(vertices, cells.into_iter().flatten().collect()))
    }
}

/// How (u, q) passes through a point term, as through a cell of no width.
///
/// Folded into the next cell, a stiff one would cancel in the determinant and in the cell's values.
fn jump_at<T: Scalar>(point_terms: &[PointTerm], x: Dd) -> Option<[[T; 2]; 3]> {
    let PointTerm { of_u, load, .. } = point_terms[point_terms.binary_search_by(|term| term.x.total_cmp(&x)).ok()?];
    Some([[T::of(1.0), T::round(-of_u)], [T::ZERO, T::of(1.0)], [T::ZERO, T::round(load)]])
}

/// The u and q with which each cell starts.
fn sweep<T: Scalar>(cells: &[Box<LocalSolutions<T>>], ends: [End; 2], point_terms: &[PointTerm]) -> Vec<[T; 2]> {
    let [mut left, mut right] = ends.map(Relation::<T>::new);
    let mut from_the_right = Vec::with_capacity(cells.len());
    for cell in cells.iter().rev() {
        right = right.before(cell.at_end);
        from_the_right.push(right);
        right = jump_at(point_terms, cell.span[0]).map_or(right, |jump| right.before(jump));
    }
    let mut starts = Vec::with_capacity(cells.len());
    for (cell, right) in cells.iter().zip(from_the_right.into_iter().rev()) {
        left = jump_at(point_terms, cell.span[0]).map_or(left, |jump| left.after(jump));
        starts.push(left.meeting(right));
        left = left.after(cell.at_end);
    }
    starts
}

impl<T: Scalar<Real = Dd>> Collocation<T> {
    fn solve_cells(&mut self, vertices: &[Dd], machine: &Machine) -> Result<()> {
        let mut known = std::mem::take(&mut self.cells).into_iter().peekable();
        let mut slots = Vec::with_capacity(vertices.len());
        for &span in vertices.array_windows::<2>() {
            while known.next_if(|cell| cell.span[0] < span[0]).is_some() {}
            slots.push((span, known.next_if(|cell| cell.span == span)));
        }
        machine.map(slots.chunks_mut(TASK), |slots| {
            let mut data = Evaluator::<T>::new(&self.data, 1);
            for (span, slot) in slots.iter_mut().filter(|(_, slot)| slot.is_none()) {
                machine.control.check()?;
                data.run(&[Gauss::of(LANES).places(0, span[0], span[1] - span[0])]);
                *slot = Some(Box::new(LocalSolutions::new(*span, &std::array::from_fn(|k| data.output(k)[0]))));
            }
            Ok(())
        })?;
        self.cells = slots.into_iter().filter_map(|(_, cell)| cell).collect();
        Ok(())
    }
}

/// The matrix S that takes values at the Gauss points to their integrals from 0 to each point.
struct Integration {
    columns: Vec<Batch>,
    transposed: Vec<Dd>,
}

impl Integration {
    fn get() -> &'static Self {
        static MATRIX: OnceLock<Integration> = OnceLock::new();
        MATRIX.get_or_init(|| {
            let gauss = Gauss::of(LANES);
            let points = gauss.places(0, Dd::ZERO, Dd::ONE);
            // The same rule, shrunk to the stretch before each point, integrates these polynomials exactly.
            let shrunk: Vec<Legendre> =
                gauss.rule.points.iter().map(|&xi| Legendre::at(points * Batch::splat(xi), LANES)).collect();
            let column = |j: usize| {
                let cardinal = Expansion::through(&std::array::from_fn::<_, LANES, _>(|q| real(f64::from(q == j))));
                let values: Vec<Batch> = shrunk.iter().map(|legendre| legendre.sum(&cardinal)[0]).collect();
                points * weighted_sum(&gauss.rule.weights, &values)
            };
            let columns: Vec<Batch> = (0..LANES).map(column).collect();
            let transposed = (0..LANES * LANES).map(|n| columns[n / LANES].get(n % LANES)).collect();
            Self { columns, transposed }
        })
    }
}

/// `a b + c` lane by lane. Like the next, it is a function of its own so that its long code exists once.
#[inline(never)]
fn fma<T: Scalar>(a: &T::Lanes, b: &T::Lanes, c: &T::Lanes) -> T::Lanes {
    vectorized::<T, _>(
        #[inline(always)]
        || a.fma(*b, *c),
    )
}

fn times<T: Scalar>(a: &T::Lanes, b: &T::Lanes) -> T::Lanes {
    fma::<T>(a, b, &Ring::ZERO)
}

/// The integrals from the left end to each Gauss point, and to the right end, in a cell of width 1.
#[inline(never)]
fn integrals<T: Scalar<Real = Dd>>(values: &T::Lanes) -> (T::Lanes, T) {
    let (columns, weights) = (&Integration::get().columns, &Gauss::of(LANES).rule.weights);
    vectorized::<T, _>(
        #[inline(always)]
        || {
            let (mut partial, mut whole) = (T::Lanes::ZERO, T::ZERO);
            for q in 0..LANES {
                partial = T::Lanes::splat(values.get(q)).times_plus(columns[q], partial);
                whole = values.get(q).fma(T::round(real(weights[q])), whole);
                keep_loop_scalar();
            }
            (partial, whole)
        },
    )
}

impl<T: Scalar<Real = Dd>> LocalSolutions<T> {
    fn new(span: [Dd; 2], [d, m, g, b, r, f, slope]: &CellData<T>) -> Self {
        let (width, zero, one) = (T::round(real(span[1] - span[0])), T::Lanes::ZERO, T::Lanes::splat(T::of(1.0)));
        let (h, mut inverse) = (T::Lanes::splat(width), zero);
        (0..LANES).for_each(|q| inverse.set(q, T::of(1.0).over(d.get(q))));
        // With w = u', the equation is (d + h m S + h S b + h² S r S) w = q(0) - g + h S f - (m + h S r) u(0).
        let Integration { columns, transposed } = Integration::get();
        let s: [T::Lanes; LANES] = std::array::from_fn(|j| Lanes::from_parts(columns[j], Ring::ZERO));
        let (step, by_r, mut system) = (times::<T>(&h, &inverse), times::<T>(&h, r), [zero; LANES + 3]);
        let scaled: [T::Lanes; LANES] = std::array::from_fn(|j| times::<T>(&s[j], &Lanes::splat(by_r.get(j))));
        combine::<T>(transposed, &scaled, &mut system[..LANES]);
        for j in 0..LANES {
            let first_order = fma::<T>(&one, m, &Lanes::splat(b.get(j)));
            system[j] = times::<T>(&step, &fma::<T>(&s[j], &first_order, &system[j]));
            system[j].set(j, system[j].get(j) + T::of(1.0));
        }
        let loads = [-fma::<T>(&h, &integrals::<T>(r).0, m), one, fma::<T>(&h, &integrals::<T>(f).0, &-*g)];
        system[LANES..].copy_from_slice(&loads.map(|load| times::<T>(&load, &inverse)));
        let (mut values, mut at_end) = ([[zero; 3]; 3], [[T::ZERO; 2]; 3]);
        for (k, ux) in eliminate::<T>(&mut system).iter().enumerate() {
            let [u0, q0] = [0, 1].map(|start| if k == start { one } else { zero });
            let (of_ux, whole_of_ux) = integrals::<T>(ux);
            let u = fma::<T>(&h, &of_ux, &u0);
            let qx = fma::<T>(&-*b, ux, &fma::<T>(&-*r, &u, if k == 2 { f } else { &zero }));
            values[k] = [u, *ux, times::<T>(&fma::<T>(&-*slope, ux, &qx), &inverse)];
            at_end[k] = [width.fma(whole_of_ux, u0.get(0)), width.fma(integrals::<T>(&qx).1, q0.get(0))];
        }
        Self { span, values, at_end }
    }

    /// One derivative at the Gauss points.
    fn values_from(&self, start: [T; 2], order: usize) -> T::Lanes {
        let ([u, q], [of_u, of_q, of_f]) = (start.map(T::Lanes::splat), &self.values);
        fma::<T>(&u, &of_u[order], &fma::<T>(&q, &of_q[order], &of_f[order]))
    }

    fn starting_from(&self, start: [T; 2]) -> Polynomials {
        PerVariable::from_fn(|variable| expansion::<T>(&self.values_from(start, variable as usize)))
    }
}

/// Gauss-Jordan elimination with row pivoting, on the columns of a matrix and of three right-hand sides.
fn eliminate<T: Scalar>(columns: &mut [T::Lanes; LANES + 3]) -> [T::Lanes; 3] {
    let (mut rows, mut inverses): ([usize; LANES], _) = (std::array::from_fn(|row| row), [T::ZERO; LANES]);
    for k in 0..LANES {
        let size = |n: usize| columns[k].get(rows[n]).size();
        let best = (k..LANES).fold(k, |best, n| if size(n) > size(best) { n } else { best });
        rows.swap(k, best);
        inverses[k] = T::of(1.0).over(columns[k].get(rows[k]));
        let mut multipliers = times::<T>(&columns[k], &Lanes::splat(-inverses[k]));
        multipliers.set(rows[k], T::ZERO);
        for column in &mut columns[k + 1..] {
            *column = fma::<T>(&multipliers, &Lanes::splat(column.get(rows[k])), column);
        }
    }
    std::array::from_fn(|n| {
        let mut solution = T::Lanes::ZERO;
        (0..LANES).for_each(|k| solution.set(k, columns[LANES + n].get(rows[k]) * inverses[k]));
        solution
    })
}

impl<T: Scalar> Relation<T> {
    fn new(End { of_u, of_ux, value, d }: End) -> Self {
        let factor = if of_ux == ComplexDd::ZERO { real(1.0) } else { d };
        Self::scaled(T::round(of_u * factor), T::round(of_ux), T::round(value * factor))
    }

    /// Keeps the numbers in range, however much the solutions grow.
    fn scaled(of_u: T, of_q: T, value: T) -> Self {
        let unit = T::of(1.0 / binade(of_u.size().max(of_q.size())));
        Self { of_u: of_u * unit, of_q: of_q * unit, value: value * unit }
    }

    fn of(self, [u, q]: [T; 2]) -> T {
        self.of_u * u + self.of_q * q
    }

    /// From the right end of a cell to its left.
    fn before(self, [from_u, from_q, from_f]: [[T; 2]; 3]) -> Self {
        Self::scaled(self.of(from_u), self.of(from_q), self.value - self.of(from_f))
    }

    /// From the left end of a cell to its right, by the adjugate of the transfer matrix.
    fn after(self, [[uu, qu], [uq, qq], from_f]: [[T; 2]; 3]) -> Self {
        let passed = Self { of_u: self.of([qq, -qu]), of_q: self.of([-uq, uu]), ..self };
        Self::scaled(passed.of_u, passed.of_q, (uu * qq - uq * qu) * self.value + passed.of(from_f))
    }

    /// The u and q that meet both.
    fn meeting(self, other: Self) -> [T; 2] {
        let determinant = self.of_u * other.of_q - self.of_q * other.of_u;
        [self.value * other.of_q - self.of_q * other.value, self.of_u * other.value - self.value * other.of_u]
            .map(|numerator| numerator.over(determinant))
    }
}
