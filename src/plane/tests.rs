//! The nested dissection against faer's sparse LU, on the same cell matrices.

use num_complex::Complex;

use super::assembly::{CellAssembler, Tabulation};
use super::mesh::{CellBatch, GridLines};
use super::prepared::PreparedProblem;
use super::system::System;
use crate::fem::{Assembled, Entry, FaerScalar, Series, lu};
use crate::problem::{Method, Posed, Precision, Problem};
use crate::scalar::{Lanes, Ring, Scalar};
use crate::support::control::Control;
use crate::support::machine::Machine;

/// A place that holds a given unknown, or none at all, gets a row of the identity.
fn by_sparse_lu<T: FaerScalar>(system: &System<'_>) -> Vec<T> {
    let (dof_map, tables) = (&system.dof_map, Tabulation::<T>::new(system, &system.form.with_f).unwrap());
    let (mut bench, size) = (CellAssembler::new(&tables), dof_map.offsets.len());
    let (mut entries, mut load) = (Vec::new(), vec![T::ZERO; dof_map.len()]);
    let (mut is_free, mut loads) = (vec![false; dof_map.len()], vec![T::Lanes::ZERO; size]);
    for cell in (0..dof_map.cells()[0]).flat_map(|i| (0..dof_map.cells()[1]).map(move |j| [i, j])) {
        let (batch, place) = (CellBatch::of(&[cell]), |k: usize| dof_map.place(cell) + dof_map.offsets[k]);
        bench.enter(&batch);
        bench.load(&mut loads);
        bench.assemble(&batch, 1.0);
        for i in (0..size).filter(|&i| !system.boundary.fixed.contains_key(&place(i))) {
            is_free[place(i)] = true;
            load[place(i)] = load[place(i)] + loads[i].get(0);
            entries.extend((0..size).map(|j| (place(i), place(j), bench.matrix[i * size + j].get(0))));
        }
    }
    system.boundary.loads.iter().for_each(|&(place, term)| load[place] = load[place] + T::round(term));
    system.boundary.fixed.iter().for_each(|(&place, &value)| load[place] = T::round(value));
    entries.extend((0..dof_map.len()).filter(|&place| !is_free[place]).map(|place| (place, place, T::of(1.0))));
    let entries = entries.into_iter().map(|(row, column, value)| Entry { row, column, value }).collect();
    lu::solve(Assembled { entries, load }).unwrap()
}

fn assert_agrees(text: &str, series: Series, cells: [usize; 2], is_definite: bool) {
    let Posed::Plane(equation) = text.parse::<Problem>().unwrap().equation else { panic!("{text}") };
    let grid_lines = [0, 1].map(|axis| GridLines::divided(&equation.lines[axis], cells[axis]));
    let (prepared, machine) =
        (PreparedProblem::new(equation, false, is_definite), Machine::new(Control::default(), None, None));
    let factorization = prepared.factorize(series, grid_lines, Precision::Double, &machine).unwrap();
    let theirs = by_sparse_lu::<Complex<f64>>(&factorization.system);
    let ours = factorization.into_solution().unwrap();
    let distance = ours.dof_map.largest_u(|place| (ours.value(place) - theirs[place].exact()).size());
    assert!(distance < 1e-11 * ours.size(), "{text}: {series} on {cells:?} is off by {distance:e}");
}

#[test]
fn meshes_of_any_shape_agree_with_sparse_lu() {
    let problems = [
        ("div((1 + x y) grad u) - u = exp(x); u = y on the left; flux + 2u = x", true),
        ("u_xx + 0.5 u_xy + 2 u_yy + 3 u_x - y u_y = 1; u = x y; 0 < x < 2", false),
        ("laplace(u) + 60 u = 1; u = 0 on the bottom; flux - 7i u = x", false),
    ];
    let discretization =
        [(1, [1, 1]), (1, [37, 21]), (2, [1, 9]), (2, [19, 16]), (3, [7, 2]), (5, [3, 5]), (10, [2, 1])];
    for (text, is_definite) in problems {
        for (&method, (degree, cells)) in
            [Method::Standard, Method::Mixed].iter().flat_map(|m| discretization.map(|n| (m, n)))
        {
            assert_agrees(text, Series::new(method, degree), cells, is_definite);
        }
    }
}

#[test]
fn a_part_may_be_singular_where_the_whole_is_not() {
    // With Q2 on cells of side 1/2, the bubble of each cell has this very eigenvalue.
    let text = "laplace(u) + 80 u = 1 + x; flux = y";
    assert_agrees(text, Series::new(Method::Standard, 2), [2, 2], false);
}
