//! The base of the adapted mesh, read off the reference solution.
//!
//! First, the reference's cells are merged as far as the solution stays smooth on each. Dividing such cells evenly gives
//! the full order from the start. Then those that would have most of the error at the user's degree are divided.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::adaptation::AllowedTails;
use super::legendre::{Expansion, Gauss};
use super::solver::{ReferenceSolver, Stage};
use crate::expr::features::{holds, union};
use crate::fem::Series;
use crate::interval::mesh::BaseMesh;
use crate::problem::{Choice, Equation, Method, Options, PerVariable, Solver, Variable};
use crate::scalar::{ComplexDd, Dd, LANES, Ring, Scalar};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The solution is smooth on a cell if one polynomial gives it to this many roundings...
const SMOOTH_ROUNDINGS: f64 = 50.0;
/// ...or to this share, since more would take many cells and gain no order.
const SMOOTHEST: f64 = 1e-24;
/// A cell at a singular point must keep its quadrature points apart from it, however often it is halved. So its width
/// over its distance from zero is at least the machine epsilon to this power.
const APART: f64 = 0.6;
/// Within this share of the interval from a singular point, the solution looks alike at every scale. So a cell there
/// that is up to this many times as wide as its distance from that point need only be smooth to this share.
const SINGULAR_REACH: f64 = 0.1;
const GRADING: f64 = 4.0;
const GRADED_TAIL: f64 = 1e-5;
/// Evening out the error may add this many cells, or half as many as there are. More would leave a ladder no coarse
/// levels. Each step must cut the DoFs that a ladder needs to this share.
const FEW_CELLS: usize = 8;
const WORTHWHILE: f64 = 0.9;

/// The share to which one polynomial must give the solution on a cell.
fn tolerance(options: &Options) -> f64 {
    (SMOOTH_ROUNDINGS * options.precision.epsilon()).max(SMOOTHEST)
}

pub fn base_mesh(
    reference_solver: &ReferenceSolver,
    series: Series,
    options: &Options,
    machine: &Machine,
) -> Result<BaseMesh> {
    let (ReferenceSolver { equation, features, .. }, control) = (reference_solver, &machine.control);
    let stage = &*reference_solver.within(&|stage, variable| tolerance(options) * stage.scales[variable], machine)?;
    let epsilon = options.precision.epsilon();
    let sums_stiffness = series.method == Method::Standard && options.solver != Solver::Compensated;
    let fit = Fit {
        equation,
        singular: &features.singular,
        stage,
        variables: Variable::ALL.iter().copied().filter(|&variable| stage.confirmation.confirms(variable)).collect(),
        allowance: AllowedTails::new(&stage.solution, tolerance(options)),
        rounding: if sums_stiffness { epsilon / tolerance(options) } else { 0.0 },
    };
    let (vertices, kept) =
        (&stage.solution.vertices, union(&[&equation.points, &features.switches, &features.singular]));
    let is_too_close = |x: Dd| {
        distance(&features.singular, x)
            < (libm::pow(epsilon, APART) * x.hi.abs()).max(epsilon * epsilon * equation.length())
    };
    let allowed: Vec<usize> =
        (0..vertices.len()).filter(|&n| holds(&kept, vertices[n]) || !is_too_close(vertices[n])).collect();
    let mut cells = Vec::new();
    for stretch in allowed[1..].split_inclusive(|&n| holds(&kept, vertices[n])) {
        let mut ends = stretch;
        while !ends.is_empty() {
            control.check()?;
            let start = cells.last().map_or(0, |cell: &Range<usize>| cell.end);
            let last = furthest(ends.len(), |n| fit.is_smooth(start..ends[n]));
            cells.push(start..ends[last]);
            ends = &ends[last + 1..];
        }
    }
    let mut base = vec![vertices[0]];
    for (cell, parts) in cells.iter().zip(fit.parts(&cells, series.degree)) {
        let (a, b) = (vertices[cell.start], vertices[cell.end]);
        base.extend((1..parts).map(|n| a + (b - a) * Dd::from(n as f64).divided(parts as f64)).chain([b]));
    }
    let at_singular_points =
        cells.iter().filter(|cell| [cell.start, cell.end].iter().any(|&n| holds(fit.singular, vertices[n])));
    let ungraded_errors = PerVariable::from_fn(|variable| {
        let error = |cell| fit.interpolant(cell, variable).tail() * fit.span(cell).1.hi.sqrt();
        at_singular_points.clone().map(error).fold(0.0, libm::hypot)
    });
    Ok(BaseMesh { vertices: base, ungraded_errors })
}

/// From the nearest of some ascending points.
fn distance(points: &[Dd], x: Dd) -> f64 {
    let next = points.partition_point(|&point| point < x);
    let near = &points[next.saturating_sub(1)..points.len().min(next + 1)];
    near.iter().map(|&point| (point - x).hi.abs()).fold(f64::INFINITY, f64::min)
}

/// The last index below `count` that passes, by doubling and then halving. Zero is taken to pass.
fn furthest(count: usize, passes: impl Fn(usize) -> bool) -> usize {
    let (mut good, mut bad) = (0, count);
    while bad - good > 1 {
        let next = (2 * good + 1).min(good.midpoint(bad));
        *(if passes(next) { &mut good } else { &mut bad }) = next;
    }
    good
}

struct Fit<'a> {
    equation: &'a Equation,
    singular: &'a [Dd],
    stage: &'a Stage,
    /// Those that have a finite norm.
    variables: Vec<Variable>,
    allowance: AllowedTails,
    /// A rounding of the stiffness matrix, in tolerances.
    rounding: f64,
}

impl Fit<'_> {
    fn span(&self, cells: &Range<usize>) -> (Dd, Dd) {
        let vertices = &self.stage.solution.vertices;
        (vertices[cells.start], vertices[cells.end] - vertices[cells.start])
    }

    /// One polynomial for some cells of the reference.
    fn interpolant(&self, cells: &Range<usize>, variable: Variable) -> Expansion {
        let ((start, width), points) = (self.span(cells), &Gauss::of(LANES).rule.points);
        let values: Vec<ComplexDd> =
            points.iter().map(|&xi| self.stage.solution.at(variable, start + width * xi)).collect();
        Expansion::through(&values)
    }

    fn is_smooth(&self, cells: Range<usize>) -> bool {
        let (solution, (start, width)) = (&self.stage.solution, self.span(&cells));
        // Rounding a narrow cell's stiffness disturbs u by its distance from a fixed end over its width. Grading
        // further than that would only make the floor worse.
        let fixed = (0..2).filter(|&side| self.equation.ends[side].of_ux == ComplexDd::ZERO);
        let distances = fixed.map(|side| (self.equation.interval()[side] - start).hi.abs());
        let slack = (self.rounding * distances.fold(self.equation.length(), f64::min) / width.hi).max(1.0);
        let gap = distance(self.singular, start).min(distance(self.singular, start + width));
        let is_graded = width.hi <= GRADING * gap && gap < SINGULAR_REACH * self.equation.length();
        self.variables.iter().all(|&variable| {
            let interpolant = self.interpolant(&cells, variable);
            let own = if is_graded { GRADED_TAIL * interpolant.largest(1..LANES) } else { 0.0 };
            let allowed = |width: Dd| (slack * self.allowance.on(width.hi, variable)).max(own);
            // The merged cell's own points could miss a feature, so each cell of the reference is asked.
            let agrees = |cell: usize| {
                let (own, h) = (&solution.cells[cell][variable], solution.width(cell));
                let middle = (solution.vertices[cell] + h.scaled(0.5) - start) / width;
                (own.at(0.5.into()) - interpolant.at(middle)).size() <= allowed(h)
            };
            interpolant.tail() <= allowed(width) && cells.clone().all(agrees)
        })
    }

    /// Into how many parts to divide each cell, so that a ladder of this degree gets its errors from the fewest DoFs.
    fn parts(&self, cells: &[Range<usize>], degree: usize) -> Vec<usize> {
        let order = (degree + 1).min(LANES - 2);
        // The squared errors of u and u', each as a share of its sum over the cells.
        let mut shares = vec![0.0; cells.len()];
        for &variable in self.variables.iter().filter(|&&variable| variable != Variable::Uxx) {
            let error = |cell: &Range<usize>| {
                let (width, degree) = (self.span(cell).1.hi, order - variable as usize);
                let error = self.interpolant(cell, variable).rms_from(degree);
                if error > self.allowance.on(width, variable) { error * width.sqrt() } else { 0.0 }
            };
            let errors: Vec<f64> = cells.iter().map(error).collect();
            let whole = errors.iter().copied().fold(f64::MIN_POSITIVE, libm::hypot);
            shares.iter_mut().zip(errors).for_each(|(share, error)| *share += (error / whole).powi(2));
        }
        // The worst cell is divided again and again. Positive doubles are ordered as their bits are.
        let mut parts = vec![1; cells.len()];
        let mut worst: BinaryHeap<(u64, usize)> = shares.iter().map(|share| share.to_bits()).zip(0..).collect();
        let (mut divided, mut best) = (Vec::new(), (f64::INFINITY, 0));
        while let Some((share, cell)) = worst.pop()
            && divided.len() < FEW_CELLS.max(cells.len() / 2)
        {
            // The cells that a ladder from this base would need for any one error, but for a constant factor.
            let total = (cells.len() + divided.len()) as f64;
            let cost = total * libm::pow(total * f64::from_bits(share), 0.5 / order as f64);
            if cost < WORTHWHILE * best.0 {
                best = (cost, divided.len());
            }
            parts[cell] += 1;
            divided.push(cell);
            worst.push(((shares[cell] * (parts[cell] as f64).powi(-2 * order as i32 - 1)).to_bits(), cell));
        }
        divided[best.1..].iter().for_each(|&cell| parts[cell] -= 1);
        parts
    }
}
