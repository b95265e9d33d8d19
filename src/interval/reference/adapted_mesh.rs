//! The base of the adapted mesh, which is read off the reference solution in two steps.
//!
//! First, the reference's cells are merged as far as one polynomial still gives the solution on the merged cell. A
//! ladder (a run of ever finer meshes) that divides such cells evenly shows the full order of convergence from its
//! start. Then the cells that would have most of the error at the user's degree are divided, to even that error out.
//!
//! The *tail* of a polynomial is the size of its last two Legendre coefficients, which estimates its error.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::adaptation::{AllowedTails, touches};
use super::legendre::{Expansion, Gauss};
use super::piecewise::Piecewise;
use super::solver::ReferenceSolver;
use crate::expr::features::{Features, contains_point, union};
use crate::fem::Series;
use crate::interval::mesh::BaseMesh;
use crate::problem::{Choice, Equation, Method, Options, PerVariable, Solver, Variable};
use crate::scalar::{ComplexDd, Dd, LANES, Ring, Scalar};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The solution is smooth on a cell if one polynomial gives it to this many machine epsilons.
const SMOOTH_EPSILONS: f64 = 50.0;
/// Smoothness is never asked for to a smaller tolerance, since that would take many cells and gain no order.
const LEAST_TOLERANCE: f64 = 1e-24;
/// A cell at a singular point must keep its quadrature points apart from that point, however often it is halved. So its
/// width over its distance from zero is at least the machine epsilon to this power.
const SEPARATION_EXPONENT: f64 = 0.6;

/// Within this fraction of the interval's length from a singular point, the solution looks alike at every scale.
const SINGULAR_REACH: f64 = 0.1;
/// A cell within that reach is well graded if it is at most this many times as wide as its distance from the point.
const GRADING_RATIO: f64 = 4.0;
/// On a well graded cell, the polynomial may be wrong by this fraction of the solution's variation on the cell.
const GRADED_TOLERANCE: f64 = 1e-5;

/// Evening out the error may add this many cells, or half as many as the mesh has if that is more. More would leave a
/// ladder no coarse levels.
const MOST_ADDED_CELLS: usize = 8;
/// Further divisions are kept only if they cut the DoFs that a ladder needs to at most this fraction of the best so
/// far.
const WORTHWHILE_SHARE: f64 = 0.9;

/// The highest order whose error the reference's polynomials, of [`LANES`] terms, still have two terms to show.
const HIGHEST_ORDER: usize = LANES - 2;

/// A cell of the new mesh, as the range of the reference's cells that it covers.
type MergedCell = Range<usize>;

/// The base mesh that is adapted to the problem of `reference_solver`, for one series and the working precision.
pub fn base_mesh(
    reference_solver: &ReferenceSolver,
    series: Series,
    options: &Options,
    machine: &Machine,
) -> Result<BaseMesh> {
    let epsilon = options.precision.epsilon();
    let tolerance = (SMOOTH_EPSILONS * epsilon).max(LEAST_TOLERANCE);
    let stage = reference_solver.within(&|stage, variable| tolerance * stage.scales[variable], machine)?;
    let rounds_stiffness = series.method == Method::Standard && options.solver != Solver::Compensated;
    let builder = MeshBuilder {
        equation: &reference_solver.equation,
        features: &reference_solver.features,
        solution: &stage.solution,
        variables: Variable::ALL.iter().copied().filter(|&variable| stage.confirmation.confirms(variable)).collect(),
        allowed_tails: AllowedTails::new(&stage.solution, tolerance),
        epsilon,
        stiffness_rounding: if rounds_stiffness { epsilon / tolerance } else { 0.0 },
    };

    let cells = builder.merged_cells(&machine.control)?;
    // The error of u is of order p + 1, as far as the reference's polynomials have terms to show it.
    let order = (series.degree + 1).min(HIGHEST_ORDER);
    let divisions = best_divisions(&builder.error_shares(&cells, order), order);

    let mut vertices = vec![stage.solution.vertices[0]];
    for (cell, parts) in cells.iter().zip(divisions) {
        let [a, b] = builder.span(cell);
        vertices.extend((1..parts).map(|n| a + (b - a) * Dd::from(n as f64).divided(parts as f64)));
        vertices.push(b);
    }
    let ungraded_errors = PerVariable::from_fn(|variable| builder.error_at_singular_points(&cells, variable));
    Ok(BaseMesh { vertices, ungraded_errors })
}

/// The reference solution, and how closely the cells of the new mesh must follow it.
struct MeshBuilder<'a> {
    equation: &'a Equation,
    features: &'a Features,
    solution: &'a Piecewise,
    /// The variables that have a finite norm.
    variables: Vec<Variable>,
    allowed_tails: AllowedTails,
    /// The machine epsilon of the working precision.
    epsilon: f64,
    /// The rounding of the stiffness matrix over the tolerance, or zero if the solution does not suffer from that
    /// rounding.
    stiffness_rounding: f64,
}

impl MeshBuilder<'_> {
    fn span(&self, cell: &MergedCell) -> [Dd; 2] {
        [self.solution.vertices[cell.start], self.solution.vertices[cell.end]]
    }

    fn width(&self, cell: &MergedCell) -> f64 {
        let [a, b] = self.span(cell);
        (b - a).hi
    }

    /// The one polynomial that interpolates a variable of the reference on a merged cell.
    fn interpolant(&self, cell: &MergedCell, variable: Variable) -> Expansion {
        let [a, b] = self.span(cell);
        let points = Gauss::of(LANES).rule.points.iter().map(|&xi| a + (b - a) * xi);
        let values: Vec<ComplexDd> = points.map(|x| self.solution.at(variable, x)).collect();
        Expansion::through(&values)
    }

    /// Merges the reference's cells from left to right, each time as many as stay smooth together.
    ///
    /// The ends, breakpoints, jumps and kinks (switches) and singular points all stay vertices.
    fn merged_cells(&self, control: &Control) -> Result<Vec<MergedCell>> {
        let vertices = &self.solution.vertices;
        let required = union(&[&self.equation.points, &self.features.switches, &self.features.singular]);
        let is_required = |&vertex: &usize| contains_point(&required, vertices[vertex]);
        let candidates: Vec<usize> = (0..vertices.len())
            .filter(|vertex| is_required(vertex) || !self.is_too_near_a_singular_point(vertices[*vertex]))
            .collect();

        // No cell may reach past a required vertex. `ends` are the vertices at which the next cell may end.
        let mut cells = Vec::new();
        let mut start = 0;
        for mut ends in candidates[1..].split_inclusive(is_required) {
            while !ends.is_empty() {
                control.check()?;
                let chosen = last_passing(ends.len(), |n| self.is_smooth(&(start..ends[n])));
                cells.push(start..ends[chosen]);
                start = ends[chosen];
                ends = &ends[chosen + 1..];
            }
        }
        Ok(cells)
    }

    /// Whether the cell between x and a singular point would be too narrow for the working precision.
    fn is_too_near_a_singular_point(&self, x: Dd) -> bool {
        let for_position = libm::pow(self.epsilon, SEPARATION_EXPONENT) * x.hi.abs();
        let for_interval = self.epsilon * self.epsilon * self.equation.length();
        distance_to_nearest(&self.features.singular, x) < for_position.max(for_interval)
    }

    /// Whether one polynomial gives each variable closely enough on a merged cell.
    fn is_smooth(&self, cell: &MergedCell) -> bool {
        let [start, end] = self.span(cell);
        let width = end - start;
        let slack = self.rounding_slack(start, width);
        let is_well_graded = self.is_well_graded(start, width);

        self.variables.iter().all(|&variable| {
            let interpolant = self.interpolant(cell, variable);
            let for_grading = if is_well_graded { GRADED_TOLERANCE * interpolant.largest(1..LANES) } else { 0.0 };
            let allowed_on = |width: Dd| (slack * self.allowed_tails.on(width.hi, variable)).max(for_grading);
            // The merged cell's own points could miss a feature, so the middle of each reference cell is checked too.
            let agrees_on = |part: usize| {
                let h = self.solution.width(part);
                let xi = (self.solution.vertices[part] + h.scaled(0.5) - start) / width;
                let reference = self.solution.cells[part][variable].at(Dd::from(0.5));
                (reference - interpolant.at(xi)).size() <= allowed_on(h)
            };
            interpolant.tail() <= allowed_on(width) && cell.clone().all(agrees_on)
        })
    }

    /// The factor, at least 1, by which the tolerance is relaxed on a cell because of round-off.
    ///
    /// Rounding the stiffness of a narrow cell disturbs u in proportion to the cell's distance from a Dirichlet end
    /// over its width. Resolving the solution more finely than that would only make the floor worse.
    fn rounding_slack(&self, start: Dd, width: Dd) -> f64 {
        let mut distance = self.equation.length();
        for (condition, x) in self.equation.ends.iter().zip(self.equation.interval()) {
            if condition.of_ux == ComplexDd::ZERO {
                distance = distance.min((x - start).hi.abs());
            }
        }
        (self.stiffness_rounding * distance / width.hi).max(1.0)
    }

    /// Whether a cell lies near a singular point, and is narrow enough to be part of a geometric grading towards it.
    fn is_well_graded(&self, start: Dd, width: Dd) -> bool {
        let singular = &self.features.singular;
        let distance = distance_to_nearest(singular, start).min(distance_to_nearest(singular, start + width));
        width.hi <= GRADING_RATIO * distance && distance < SINGULAR_REACH * self.equation.length()
    }

    /// Each cell's share of the squared error of u, plus its share of that of u', for an element of this order.
    fn error_shares(&self, cells: &[MergedCell], order: usize) -> Vec<f64> {
        let mut shares = vec![0.0; cells.len()];
        for &variable in self.variables.iter().filter(|&&variable| variable != Variable::Uxx) {
            let error_on = |cell: &MergedCell| {
                let width = self.width(cell);
                let rms = self.interpolant(cell, variable).rms_from(order - variable as usize);
                if rms > self.allowed_tails.on(width, variable) { rms * width.sqrt() } else { 0.0 }
            };
            let errors: Vec<f64> = cells.iter().map(error_on).collect();
            let total = errors.iter().copied().fold(f64::MIN_POSITIVE, libm::hypot);
            for (share, error) in shares.iter_mut().zip(errors) {
                *share += (error / total).powi(2);
            }
        }
        shares
    }

    /// The L2 error that polynomials leave in the cells which touch a singular point.
    fn error_at_singular_points(&self, cells: &[MergedCell], variable: Variable) -> f64 {
        let singular_cells = cells.iter().filter(|cell| touches(self.span(cell), &self.features.singular));
        let errors = singular_cells.map(|cell| self.interpolant(cell, variable).tail() * self.width(cell).sqrt());
        errors.fold(0.0, libm::hypot)
    }
}

/// Into how many parts to divide each cell, so that a ladder of this order reaches a given error with the fewest DoFs.
///
/// A cell with the share s of the squared error leaves `s / n^(2 order + 1)` in each of n parts. The cell with the
/// worst part is divided again and again, and the best of the meshes that arise is kept.
fn best_divisions(shares: &[f64], order: usize) -> Vec<usize> {
    let most_added = MOST_ADDED_CELLS.max(shares.len() / 2);
    let mut parts = vec![1; shares.len()];
    // Each entry is the share of one part and its cell. Positive doubles are ordered as their bits are.
    let mut worst_first: BinaryHeap<(u64, usize)> = shares.iter().map(|share| share.to_bits()).zip(0..).collect();
    let mut divided = Vec::new();
    let mut best_cost = f64::INFINITY;
    let mut best_count = 0;

    while let Some((worst_share, cell)) = worst_first.pop()
        && divided.len() < most_added
    {
        // The cost is the number of cells that a ladder from this base needs for a given error, but for a constant
        // factor.
        let cells = (shares.len() + divided.len()) as f64;
        let cost = cells * libm::pow(cells * f64::from_bits(worst_share), 0.5 / order as f64);
        if cost < WORTHWHILE_SHARE * best_cost {
            best_cost = cost;
            best_count = divided.len();
        }
        parts[cell] += 1;
        divided.push(cell);
        let share_of_part = shares[cell] * (parts[cell] as f64).powi(-2 * order as i32 - 1);
        worst_first.push((share_of_part.to_bits(), cell));
    }

    for &cell in &divided[best_count..] {
        parts[cell] -= 1;
    }
    parts
}

/// The distance from x to the nearest of some ascending points, or infinity if there are none.
fn distance_to_nearest(points: &[Dd], x: Dd) -> f64 {
    let next = points.partition_point(|&point| point < x);
    let neighbours = &points[next.saturating_sub(1)..points.len().min(next + 1)];
    neighbours.iter().map(|&point| (point - x).hi.abs()).fold(f64::INFINITY, f64::min)
}

/// The last index below `count` that passes a test, found by doubling and then bisection. Index 0 is taken to pass.
fn last_passing(count: usize, passes: impl Fn(usize) -> bool) -> usize {
    let mut passing: usize = 0;
    let mut failing = count;
    while failing - passing > 1 {
        let next = (2 * passing + 1).min(passing.midpoint(failing));
        if passes(next) {
            passing = next;
        } else {
            failing = next;
        }
    }
    passing
}
