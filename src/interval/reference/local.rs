//! Solves the equation on one cell of the reference, as an initial value problem for u and the flux q.
//!
//! With `q = d u' + m u + g`, the equation is `q' = f - b u' - r u`. (m and g are zero except in a step of Newton's
//! method.) Its state at the left end is (u₀, q₀). The unknowns are the values w of u' at the cell's sixteen Gauss
//! points. Let h be the width of the cell, and S the matrix that integrates from its left end to each of those points.
//! Then `u = u₀ + h S w` and `q = q₀ + h S q'`, which gives the dense system
//!
//! ```text
//! (d + h m S + h S b + h² S r S) w = q₀ - g + h S f - (m + h S r) u₀.
//! ```
//!
//! Its three right-hand sides give three local solutions, of which every solution on the cell is a combination. A
//! vector of sixteen values is one batch, with a point in each lane.

use std::array::from_fn;
use std::sync::OnceLock;

use super::legendre::{Batch, Expansion, Gauss, LegendreValues, gauss_points, weighted_sum};
use crate::expr::{Evaluator, Expr, Program, derivative};
use crate::problem::{Equation, Variable};
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, combine, keep_loop_scalar, real, vectorized};

/// A cell's system has one right-hand side for u₀, one for q₀, and one for f and g together.
const RIGHT_HAND_SIDES: usize = 3;

/// The equation's data at the Gauss points of one cell.
pub struct CellData<T: Scalar> {
    pub d: T::Lanes,
    pub m: T::Lanes,
    pub g: T::Lanes,
    pub b: T::Lanes,
    pub r: T::Lanes,
    pub f: T::Lanes,
    /// The derivative d', which only u'' needs.
    d_x: T::Lanes,
}

/// Compiles the formulas of [`CellData`]. d' is left at zero for a nonlinear problem, whose u'' comes from a formula of
/// its own.
pub fn compile_data(equation: &Equation) -> Program {
    let Equation { d, m, g, b, r, f, .. } = *equation;
    let mut graph = equation.graph.clone();
    let d_x = if equation.nonlinear.is_some() { Expr::ZERO } else { derivative(&mut graph, d) };
    Program::compile(&graph, &[d, m, g, b, r, f, d_x])
}

impl<T: Scalar> CellData<T> {
    /// Reads the outputs of a program from [`compile_data`], which has just been run on one cell.
    pub fn read(evaluator: &Evaluator<'_, T>) -> Self {
        let [d, m, g, b, r, f, d_x] = from_fn(|output| evaluator.output(output)[0]);
        Self { d, m, g, b, r, f, d_x }
    }
}

/// u and the flux q at one point.
#[derive(Clone, Copy)]
pub struct State<T> {
    pub u: T,
    pub q: T,
}

/// The affine map from the state (u₀, q₀) at the left end of a cell to `u₀ per_u + q₀ per_q + offset` at its right end.
#[derive(Clone, Copy)]
pub struct Transfer<T> {
    pub per_u: State<T>,
    pub per_q: State<T>,
    pub offset: State<T>,
}

/// One solution on a cell.
struct LocalSolution<T: Scalar> {
    /// u, u' and u'' at the Gauss points.
    values: [T::Lanes; 3],
    at_right_end: State<T>,
}

/// The three solutions on a cell of which all others are combinations.
pub struct LocalSolutions<T: Scalar> {
    /// The two vertices of the cell.
    pub span: [Dd; 2],
    /// The solution without f and g that starts with u = 1 and q = 0.
    from_u: LocalSolution<T>,
    /// The solution without f and g that starts with u = 0 and q = 1.
    from_q: LocalSolution<T>,
    /// The solution with f and g that starts with u = 0 and q = 0.
    from_f: LocalSolution<T>,
}

impl<T: Scalar> LocalSolutions<T> {
    pub fn transfer(&self) -> Transfer<T> {
        Transfer { per_u: self.from_u.at_right_end, per_q: self.from_q.at_right_end, offset: self.from_f.at_right_end }
    }

    /// One variable at the Gauss points, for the solution that has the state `start` at the left end.
    pub fn values(&self, start: State<T>, variable: Variable) -> T::Lanes {
        let order = variable as usize;
        let without_u = fma::<T>(&Lanes::splat(start.q), &self.from_q.values[order], &self.from_f.values[order]);
        fma::<T>(&Lanes::splat(start.u), &self.from_u.values[order], &without_u)
    }
}

impl<T: Scalar<Real = Dd>> LocalSolutions<T> {
    pub fn new(span: [Dd; 2], data: &CellData<T>) -> Self {
        let problem = CellProblem::new(span, data);
        let [slope_from_u, slope_from_q, slope_from_f] = gauss_jordan::<T>(&mut problem.augmented_matrix());
        let one = T::of(1.0);
        Self {
            span,
            from_u: problem.solution(State { u: one, q: T::ZERO }, &slope_from_u, &Ring::ZERO),
            from_q: problem.solution(State { u: T::ZERO, q: one }, &slope_from_q, &Ring::ZERO),
            from_f: problem.solution(State { u: T::ZERO, q: T::ZERO }, &slope_from_f, &data.f),
        }
    }
}

/// The sixteen columns of a matrix, followed by three right-hand sides.
type AugmentedMatrix<T> = [<T as Scalar>::Lanes; LANES + RIGHT_HAND_SIDES];

/// The equation on one cell.
struct CellProblem<'a, T: Scalar> {
    data: &'a CellData<T>,
    width: T,
    /// 1 / d at the Gauss points.
    inverse_d: T::Lanes,
}

impl<'a, T: Scalar<Real = Dd>> CellProblem<'a, T> {
    fn new([a, b]: [Dd; 2], data: &'a CellData<T>) -> Self {
        let mut inverse_d = T::Lanes::ZERO;
        for point in 0..LANES {
            inverse_d.set(point, T::of(1.0).over(data.d.get(point)));
        }
        Self { data, width: T::round(real(b - a)), inverse_d }
    }

    /// The system for w, with each row divided by d. The right-hand sides are those of u₀, of q₀, and of f and g.
    fn augmented_matrix(&self) -> AugmentedMatrix<T> {
        let CellData { m, g, b, r, f, .. } = self.data;
        let integration = IntegrationMatrix::get();
        let s: [T::Lanes; LANES] = from_fn(|j| Lanes::from_parts(integration.columns[j], Ring::ZERO));
        let h = T::Lanes::splat(self.width);
        let one = T::Lanes::splat(T::of(1.0));
        let mut columns = [T::Lanes::ZERO; LANES + RIGHT_HAND_SIDES];

        // The columns start as those of h S r S.
        let h_r = times::<T>(&h, r);
        let h_s_r: [T::Lanes; LANES] = from_fn(|j| times::<T>(&s[j], &Lanes::splat(h_r.get(j))));
        combine::<T>(&integration.entries, &h_s_r, &mut columns[..LANES]);

        // They become those of I + (h / d) (m S + S b + h S r S).
        let h_over_d = times::<T>(&h, &self.inverse_d);
        for j in 0..LANES {
            let m_plus_b = fma::<T>(&one, m, &Lanes::splat(b.get(j)));
            let mut column = times::<T>(&h_over_d, &fma::<T>(&s[j], &m_plus_b, &columns[j]));
            column.set(j, column.get(j) + T::of(1.0));
            columns[j] = column;
        }

        let load_of_u = -fma::<T>(&h, &integrate::<T>(r).to_points, m);
        let load_of_f = fma::<T>(&h, &integrate::<T>(f).to_points, &-*g);
        for (column, load) in columns[LANES..].iter_mut().zip([&load_of_u, &one, &load_of_f]) {
            *column = times::<T>(load, &self.inverse_d);
        }
        columns
    }

    /// Completes the solution that has the state `start` at the left end, the slopes `ux` and the load `f`.
    fn solution(&self, start: State<T>, ux: &T::Lanes, f: &T::Lanes) -> LocalSolution<T> {
        let CellData { b, r, d_x, .. } = self.data;
        let integrals_of_ux = integrate::<T>(ux);
        let u = fma::<T>(&Lanes::splat(self.width), &integrals_of_ux.to_points, &Lanes::splat(start.u));
        // q' = f - r u - b u', and d u'' = q' - d' u' in a linear problem.
        let qx = fma::<T>(&-*b, ux, &fma::<T>(&-*r, &u, f));
        let uxx = times::<T>(&fma::<T>(&-*d_x, ux, &qx), &self.inverse_d);
        let at_right_end = State {
            u: self.width.fma(integrals_of_ux.to_right_end, start.u),
            q: self.width.fma(integrate::<T>(&qx).to_right_end, start.q),
        };
        LocalSolution { values: [u, *ux, uxx], at_right_end }
    }
}

/// Solves for the three right-hand sides, by Gauss-Jordan elimination with row pivoting.
fn gauss_jordan<T: Scalar>(columns: &mut AugmentedMatrix<T>) -> [T::Lanes; RIGHT_HAND_SIDES] {
    // Rows are lanes, and stay where they are. `pivot_rows[k]` is the row that eliminates unknown k.
    let mut pivot_rows: [usize; LANES] = from_fn(|row| row);
    let mut inverse_pivots = [T::ZERO; LANES];
    for k in 0..LANES {
        let size = |n: usize| columns[k].get(pivot_rows[n]).size();
        let largest = (k..LANES).fold(k, |largest, n| if size(n) > size(largest) { n } else { largest });
        pivot_rows.swap(k, largest);
        let row = pivot_rows[k];

        inverse_pivots[k] = T::of(1.0).over(columns[k].get(row));
        let mut multipliers = times::<T>(&columns[k], &Lanes::splat(-inverse_pivots[k]));
        multipliers.set(row, T::ZERO);
        for column in &mut columns[k + 1..] {
            *column = fma::<T>(&multipliers, &Lanes::splat(column.get(row)), column);
        }
    }

    let mut solutions = [T::Lanes::ZERO; RIGHT_HAND_SIDES];
    for (solution, load) in solutions.iter_mut().zip(&columns[LANES..]) {
        for k in 0..LANES {
            solution.set(k, load.get(pivot_rows[k]) * inverse_pivots[k]);
        }
    }
    solutions
}

/// The matrix S, which takes values at the Gauss points of [0, 1] to the integrals from 0 to each point.
struct IntegrationMatrix {
    columns: Vec<Batch>,
    /// The entries of S as single numbers, column after column.
    entries: Vec<Dd>,
}

impl IntegrationMatrix {
    fn get() -> &'static Self {
        static MATRIX: OnceLock<IntegrationMatrix> = OnceLock::new();
        MATRIX.get_or_init(Self::new)
    }

    /// Column j integrates the Lagrange polynomial of point j. The Gauss rule, shrunk to the stretch before each point,
    /// does that exactly.
    fn new() -> Self {
        let rule = &Gauss::of(LANES).rule;
        let points = gauss_points([Dd::ZERO, Dd::ONE]);
        let at_shrunk_points: Vec<LegendreValues> =
            rule.points.iter().map(|&xi| LegendreValues::at(points * Batch::splat(xi), LANES)).collect();

        let mut columns = Vec::with_capacity(LANES);
        let mut entries = Vec::with_capacity(LANES * LANES);
        for j in 0..LANES {
            let mut unit_vector = [ComplexDd::ZERO; LANES];
            unit_vector[j] = real(1.0);
            let lagrange = Expansion::through(&unit_vector);
            let values: Vec<Batch> = at_shrunk_points.iter().map(|legendre| legendre.real_part(&lagrange)).collect();
            let column = points * weighted_sum(&rule.weights, &values);
            entries.extend((0..LANES).map(|row| column.get(row)));
            columns.push(column);
        }
        Self { columns, entries }
    }
}

/// The integrals of a function from the left end of a cell of width 1.
struct Integrals<T: Scalar> {
    /// The integrals up to each Gauss point.
    to_points: T::Lanes,
    to_right_end: T,
}

/// Integrates the polynomial that has these values at the Gauss points.
#[inline(never)]
fn integrate<T: Scalar<Real = Dd>>(values: &T::Lanes) -> Integrals<T> {
    let columns = &IntegrationMatrix::get().columns;
    let weights = &Gauss::of(LANES).rule.weights;
    vectorized::<T, _>(
        #[inline(always)]
        || {
            let mut to_points = T::Lanes::ZERO;
            let mut to_right_end = T::ZERO;
            for j in 0..LANES {
                to_points = T::Lanes::splat(values.get(j)).times_plus(columns[j], to_points);
                to_right_end = values.get(j).fma(T::round(real(weights[j])), to_right_end);
                // The compiler must vectorise along the lanes, and not across the steps of this loop.
                keep_loop_scalar();
            }
            Integrals { to_points, to_right_end }
        },
    )
}

/// `a b + c`, lane by lane. It is never inlined, so that its long double-double code exists only once.
#[inline(never)]
fn fma<T: Scalar>(a: &T::Lanes, b: &T::Lanes, c: &T::Lanes) -> T::Lanes {
    vectorized::<T, _>(
        #[inline(always)]
        || a.fma(*b, *c),
    )
}

/// `a b`, lane by lane.
fn times<T: Scalar>(a: &T::Lanes, b: &T::Lanes) -> T::Lanes {
    fma::<T>(a, b, &Ring::ZERO)
}
