//! The mixed system `[M B; C 0] [V; U] = [G; H]` by its Schur complement `C M⁻¹ B`, which is never formed.

use faer::MatRef;
use faer::linalg::solvers::Solve;

use super::Iterations;
use super::cg::{iterate, times};
use super::sparse::{Assembled, FaerScalar, column, factor, matrix, values};
use crate::error::Result;
use crate::interval::{Solution, System};
use crate::problem::{InnerSolver, Options};
use crate::scalar::Real;

pub fn solve<T: FaerScalar>(system: &System<'_, T>, options: &Options) -> Result<(Solution<T>, Iterations)> {
    let Options { solver_tolerance, inner_solver, inner_tolerance, max_iterations, .. } = *options;
    Assembled::solve_with(system, move |Assembled { entries, load }, control| {
        // Even unknowns are values of v, and odd ones of u.
        let sizes = [load.len() / 2 + 1, load.len() / 2];
        let block = |rows: usize, columns: usize| {
            let inside = entries.iter().filter(|(i, j, _)| i % 2 == rows && j % 2 == columns);
            matrix([sizes[rows], sizes[columns]], inside.map(|&(i, j, value)| (i / 2, j / 2, value)))
        };
        let (m, b, c) = (block(0, 0)?, block(0, 1)?, block(1, 0)?);
        let [g, h] = [0, 1].map(|first| column(&load.iter().copied().skip(first).step_by(2).collect::<Vec<T>>()));

        let lu = (inner_solver == InnerSolver::Direct).then(|| factor::<T>(&m)).transpose()?;
        let solve_m = |load| match &lu {
            Some(lu) => lu.solve(load),
            // Only cancelling fails the inner solve, and the outer one then reports it.
            None => {
                iterate(&|x| times(&m, x), &load, (inner_tolerance, max_iterations), control).map_or(load, |(x, _)| x)
            }
        };
        let complement = |w: MatRef<'_, T::Faer>| times(&c, solve_m(times(&b, w)).as_ref());
        let load = times(&c, solve_m(g.clone()).as_ref()) - h;
        let (u, mut iterations) = iterate(&complement, &load, (solver_tolerance, max_iterations), control)?;
        let v = solve_m(g - times(&b, u.as_ref()));
        iterations.stopped_early |= lu.is_none() && inner_tolerance > 16.0 * T::Real::EPSILON;

        let parts: [Vec<T>; 2] = [values(&v), values(&u)];
        Ok(((0..sizes[0] + sizes[1]).map(|k| parts[k % 2][k / 2]).collect(), iterations))
    })
}
