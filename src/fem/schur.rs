//! The mixed system `[M B; C 0] [V; U] = [G; H]` by its Schur complement `C M⁻¹ B`, which is never formed.

use std::cell::Cell;

use super::FaerScalar;
use super::cg::{Iterations, ROUNDINGS, Stopping, iterate, solves};
use super::lu::Lu;
use super::sparse::{Assembled, DenseVector, column, matrix, minus, normalize, scale, times, values};
use crate::scalar::Real;
use crate::support::control::Control;
use crate::support::error::Result;

/// Even unknowns are values of v, and odd ones of u. M is solved with by CG if `inner` is given, and else by LU.
///
/// If a solve with M fails, the iterations are those of that solve: the outer residual then vouches for nothing.
pub fn solve<T: FaerScalar>(
    system: Assembled<T>,
    outer: Stopping,
    inner: Option<Stopping>,
    control: &Control,
) -> Result<(Vec<T>, Iterations)> {
    let Assembled { entries, load } = system;
    let sizes = [load.len() / 2 + 1, load.len() / 2];
    let block = |rows: usize, columns: usize| {
        let inside = entries.iter().filter(|(i, j, _)| i % 2 == rows && j % 2 == columns);
        matrix(sizes[rows], sizes[columns], inside.map(|&(i, j, value)| (i / 2, j / 2, value)))
    };
    let (mut m, mut b, mut c) = (block(0, 0)?, block(0, 1)?, block(1, 0)?);
    let [mut g, mut h] = [0, 1].map(|first| column(&load.iter().copied().skip(first).step_by(2).collect::<Vec<T>>()));
    // Each equation is divided by the size of its block for V. That of B then goes into U.
    let [of_m, of_b, of_c] = [&mut m, &mut b, &mut c].map(normalize::<T>);
    scale::<T>(&mut g, -of_m);
    scale::<T>(&mut h, -of_c);

    let lu = if inner.is_none() { Some(Lu::<T>::new(&m)?) } else { None };
    let (round_off, failed) = (ROUNDINGS * T::Real::EPSILON, Cell::new(None));
    let solve_m = |load: DenseVector<T>| {
        if let Some(lu) = &lu {
            return lu.solve(load);
        }
        let product = |x: &[T::Faer]| Ok(times::<T>(&m, x));
        let (x, iterations) = iterate::<T>(&product, &load, inner.unwrap_or(outer), control)?;
        // A tolerance below round-off, as the paper's is, may be missed at no cost.
        if !iterations.converged && !solves::<T>(&product, &x, &load, round_off)? {
            failed.set(Some(iterations));
        }
        Ok(x)
    };
    let complement = |w: &[T::Faer]| Ok(times::<T>(&c, &solve_m(times::<T>(&b, w))?));
    let load = minus::<T>(&times::<T>(&c, &solve_m(g.clone())?), &h);
    let (mut u, iterations) = iterate::<T>(&complement, &load, outer, control)?;
    let v = solve_m(minus::<T>(&g, &times::<T>(&b, &u)))?;
    scale::<T>(&mut u, of_m - of_b);
    let mut iterations = failed.get().unwrap_or(iterations);
    iterations.stopped_early |= inner.is_some_and(|inner| inner.tolerance > round_off);

    let parts: [Vec<T>; 2] = [values(&v), values(&u)];
    Ok(((0..sizes[0] + sizes[1]).map(|k| parts[k % 2][k / 2]).collect(), iterations))
}
