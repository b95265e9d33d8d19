//! The mixed system `[M B; C 0] [V; U] = [G; H]` by its Schur complement `C M⁻¹ B`, which is never formed.

use super::FaerScalar;
use super::cg::{Iterations, Stopping, iterate};
use super::lu::Lu;
use super::sparse::{Assembled, DenseVector, column, matrix, minus, times, values};
use crate::control::Control;
use crate::error::Result;
use crate::scalar::Real;

/// An inner tolerance of up to this many roundings costs no more than round-off does.
const ROUNDINGS: f64 = 16.0;

/// Even unknowns are values of v, and odd ones of u. M is solved with by CG if `inner` is given, and else by LU.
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
    let (m, b, c) = (block(0, 0)?, block(0, 1)?, block(1, 0)?);
    let [g, h] = [0, 1].map(|first| column(&load.iter().copied().skip(first).step_by(2).collect::<Vec<T>>()));

    let lu = if inner.is_none() { Some(Lu::<T>::new(&m)?) } else { None };
    let solve_m = |load: DenseVector<T>| match &lu {
        Some(lu) => Ok(lu.solve(load)),
        None => iterate::<T>(&|x| Ok(times::<T>(&m, x)), &load, inner.unwrap_or(outer), control).map(|(x, _)| x),
    };
    let complement = |w: &[T::Faer]| Ok(times::<T>(&c, &solve_m(times::<T>(&b, w))?));
    let load = minus::<T>(&times::<T>(&c, &solve_m(g.clone())?), &h);
    let (u, mut iterations) = iterate::<T>(&complement, &load, outer, control)?;
    let v = solve_m(minus::<T>(&g, &times::<T>(&b, &u)))?;
    iterations.stopped_early |= inner.is_some_and(|inner| inner.tolerance > ROUNDINGS * T::Real::EPSILON);

    let parts: [Vec<T>; 2] = [values(&v), values(&u)];
    Ok(((0..sizes[0] + sizes[1]).map(|k| parts[k % 2][k / 2]).collect(), iterations))
}
