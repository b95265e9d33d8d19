//! Checks nested dissection against faer's sparse LU, on the same cell matrices.

use num_complex::Complex;

use super::assembly::{CellAssembler, Tabulation};
use super::mesh::{CellBatch, GridLines};
use super::prepared::PreparedProblem;
use super::system::System;
use crate::fem::{Assembled, MatrixEntry, Series, lu};
use crate::problem::{Method, Posed, Precision, Problem};
use crate::scalar::{Lanes, Ring, Scalar};
use crate::support::control::Control;
use crate::support::machine::Machine;

/// Assembles the whole matrix, cell by cell. A slot that holds a given unknown, or none, gets a row of the identity.
fn assembled<T: Scalar>(system: &System<'_>) -> Assembled<T> {
    let dof_map = &system.dof_map;
    let size = dof_map.element.size();
    let [columns, rows] = dof_map.cells();
    let tables = Tabulation::<T>::new(system, &system.form.coefficients_and_f).unwrap();
    let mut assembler = CellAssembler::new(&tables);
    let mut cell_load = vec![T::Lanes::ZERO; size];

    let mut entries = Vec::new();
    let mut load = vec![T::ZERO; dof_map.len()];
    let mut is_free = vec![false; dof_map.len()];
    for cell in (0..columns).flat_map(|i| (0..rows).map(move |j| [i, j])) {
        let batch = CellBatch::of(&[cell]);
        assembler.enter(&batch);
        assembler.load(&mut cell_load);
        assembler.assemble(&batch, 1.0);
        for i in 0..size {
            let row = dof_map.index(cell, i);
            if system.boundary.fixed.contains_key(&row) {
                continue;
            }
            is_free[row] = true;
            load[row] = load[row] + cell_load[i].get(0);
            for j in 0..size {
                entries.push(MatrixEntry {
                    row,
                    column: dof_map.index(cell, j),
                    value: assembler.matrix[i * size + j].get(0),
                });
            }
        }
    }

    for &(row, term) in &system.boundary.loads {
        load[row] = load[row] + T::round(term);
    }
    for (&row, &value) in &system.boundary.fixed {
        load[row] = T::round(value);
    }
    for row in (0..dof_map.len()).filter(|&row| !is_free[row]) {
        entries.push(MatrixEntry { row, column: row, value: T::of(1.0) });
    }
    Assembled { entries, load }
}

/// A problem, and whether the solver may take it for definite.
struct Case {
    text: &'static str,
    is_definite: bool,
}

fn assert_agrees(&Case { text, is_definite }: &Case, series: Series, cells: [usize; 2]) {
    let Posed::Plane(equation) = text.parse::<Problem>().unwrap().equation else { panic!("{text}") };
    let grid_lines = [0, 1].map(|axis| GridLines::divided(&equation.lines[axis], cells[axis]));
    let is_pure_neumann = false;
    let prepared = PreparedProblem::new(equation, is_pure_neumann, is_definite);
    let machine = Machine::new(Control::default(), None, None);

    let factorization = prepared.factorize(series, grid_lines, Precision::Double, &machine).unwrap();
    let by_lu = lu::solve(assembled::<Complex<f64>>(&factorization.system)).unwrap();
    let by_dissection = factorization.into_solution().unwrap();

    let distance = by_dissection.dof_map.largest_u(|index| (by_dissection.value(index) - by_lu[index].exact()).size());
    assert!(distance < 1e-11 * by_dissection.size(), "{text}: {series} on {cells:?} is off by {distance:e}");
}

#[test]
fn meshes_of_any_shape_agree_with_sparse_lu() {
    let cases = [
        Case { text: "div((1 + x y) grad u) - u = exp(x); u = y on the left; flux + 2u = x", is_definite: true },
        Case { text: "u_xx + 0.5 u_xy + 2 u_yy + 3 u_x - y u_y = 1; u = x y; 0 < x < 2", is_definite: false },
        Case { text: "laplace(u) + 60 u = 1; u = 0 on the bottom; flux - 7i u = x", is_definite: false },
    ];
    let degrees_and_cells =
        [(1, [1, 1]), (1, [37, 21]), (2, [1, 9]), (2, [19, 16]), (3, [7, 2]), (5, [3, 5]), (10, [2, 1])];
    for case in &cases {
        for method in [Method::Standard, Method::Mixed] {
            for (degree, cells) in degrees_and_cells {
                assert_agrees(case, Series::new(method, degree), cells);
            }
        }
    }
}

#[test]
fn a_part_may_be_singular_where_the_whole_is_not() {
    // With Q2 on cells of side 1/2, the bubble function of each cell has the eigenvalue 80.
    let case = Case { text: "laplace(u) + 80 u = 1 + x; flux = y", is_definite: false };
    assert_agrees(&case, Series::new(Method::Standard, 2), [2, 2]);
}
