//! Solves the mixed system `[M B; C 0] [V; U] = [G; H]` by conjugate gradients on its Schur complement:
//!
//! `C M⁻¹ B U = C M⁻¹ G - H`, and then `M V = G - B U`.
//!
//! V are the values of v = -u', and U those of u. The complement is never formed. Each product with it takes one solve
//! with the mass matrix M.

use std::cell::Cell;

use super::FaerScalar;
use super::cg::{Iterations, ROUNDINGS, Stopping, has_residual_within, iterate};
use super::lu::Lu;
use super::sparse::{Assembled, DenseVector, Matrix, MatrixEntry, from_faer, matrix, minus, normalize, scale, times};
use crate::scalar::Real;
use crate::support::control::Control;
use crate::support::error::Result;

/// The two kinds of unknown. They alternate in the whole system, and V is both first and last. So the unknown of index
/// n there has the index n / 2 within its kind, and a variant's value is the parity of n.
#[derive(Clone, Copy)]
enum Part {
    V = 0,
    U = 1,
}

impl Part {
    fn contains(self, index: usize) -> bool {
        index % 2 == self as usize
    }

    /// The number of these unknowns in a system of this size.
    fn len(self, size: usize) -> usize {
        match self {
            Self::V => size / 2 + 1,
            Self::U => size / 2,
        }
    }
}

/// The blocks of the mixed system, scaled so that the largest entry of each matrix is near 1.
struct Blocks<T: FaerScalar> {
    m: Matrix<T>,
    b: Matrix<T>,
    c: Matrix<T>,
    g: DenseVector<T>,
    h: DenseVector<T>,
    /// The U of the scaled system must be multiplied by two to this power.
    u_exponent: i32,
}

impl<T: FaerScalar> Blocks<T> {
    fn new(system: Assembled<T>) -> Result<Self> {
        let Assembled { entries, load } = system;
        let size = load.len();
        let block = |rows: Part, columns: Part| {
            let inside = entries.iter().filter(|entry| rows.contains(entry.row) && columns.contains(entry.column));
            let renumbered = inside.map(|entry| MatrixEntry { row: entry.row / 2, column: entry.column / 2, ..*entry });
            matrix(rows.len(size), columns.len(size), renumbered)
        };
        let load_of = |rows: Part| -> DenseVector<T> {
            (0..size).filter(|&row| rows.contains(row)).map(|row| load[row].to_faer()).collect()
        };
        let mut m = block(Part::V, Part::V)?;
        let mut b = block(Part::V, Part::U)?;
        let mut c = block(Part::U, Part::V)?;
        let mut g = load_of(Part::V);
        let mut h = load_of(Part::U);

        // Each equation is divided by the size of the block that multiplies V. The size of B then goes into U.
        let m_exponent = normalize::<T>(&mut m);
        let b_exponent = normalize::<T>(&mut b);
        let c_exponent = normalize::<T>(&mut c);
        scale::<T>(&mut g, -m_exponent);
        scale::<T>(&mut h, -c_exponent);
        Ok(Self { m, b, c, g, h, u_exponent: m_exponent - b_exponent })
    }
}

/// How systems with the mass matrix are solved.
enum MassSolver<T: FaerScalar> {
    Lu(Box<Lu<T>>),
    Cg(Stopping),
}

/// Solves a system whose even unknowns are values of v, and whose odd ones are values of u. Systems with M are solved
/// by CG if `inner` is given, and otherwise by LU.
///
/// If a solve with M fails, the iterations of that solve are returned, since the outer residual then proves nothing.
pub fn solve<T: FaerScalar>(
    system: Assembled<T>,
    outer: Stopping,
    inner: Option<Stopping>,
    control: &Control,
) -> Result<(Vec<T>, Iterations)> {
    let Blocks { m, b, c, g, h, u_exponent } = Blocks::new(system)?;
    let round_off = ROUNDINGS * T::Real::EPSILON;

    let mass_solver = match inner {
        Some(stopping) => MassSolver::Cg(stopping),
        None => MassSolver::Lu(Box::new(Lu::<T>::new(&m)?)),
    };
    let failed_inner_solve = Cell::new(None);
    let times_m = |x: &[T::Faer]| Ok(times::<T>(&m, x));
    let solve_m = |load: DenseVector<T>| match &mass_solver {
        MassSolver::Lu(lu) => lu.solve(load),
        MassSolver::Cg(stopping) => {
            let (x, iterations) = iterate::<T>(&times_m, &load, *stopping, control)?;
            // A tolerance below round-off, as that of Liu et al. is, may be missed at no cost.
            if !iterations.converged && !has_residual_within::<T>(&times_m, &x, &load, round_off)? {
                failed_inner_solve.set(Some(iterations));
            }
            Ok(x)
        }
    };

    let times_complement = |u: &[T::Faer]| Ok(times::<T>(&c, &solve_m(times::<T>(&b, u))?));
    let load = minus::<T>(&times::<T>(&c, &solve_m(g.clone())?), &h);
    let (mut u, outer_iterations) = iterate::<T>(&times_complement, &load, outer, control)?;
    let v = solve_m(minus::<T>(&g, &times::<T>(&b, &u)))?;
    scale::<T>(&mut u, u_exponent);

    let mut iterations = failed_inner_solve.get().unwrap_or(outer_iterations);
    iterations.stopped_early |= inner.is_some_and(|inner| inner.tolerance > round_off);
    Ok((interleave(&from_faer(&v), &from_faer(&u)), iterations))
}

/// Puts V and U back into the order of the whole system.
fn interleave<T: Copy>(v: &[T], u: &[T]) -> Vec<T> {
    (0..v.len() + u.len()).map(|index| if Part::V.contains(index) { v[index / 2] } else { u[index / 2] }).collect()
}
