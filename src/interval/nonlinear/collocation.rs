//! Newton's method on the reference's collocation, on meshes that follow the features (jumps, kinks, poles and narrow
//! peaks) of the nonlinear terms.
//!
//! The iterate is held by its values at the Gauss points of each cell, and each step solves the tangent (linearised)
//! problem `(d u' + m u + g)' + b u' + r u = f` there.
//!
//! The formulas alone do not tell where a term such as `abs(u)` kinks. So after a solve, u and u' are replaced on each
//! cell by cubics in x, and the result is searched for jumps, poles and narrow peaks as any formula in x is. The mesh
//! gains a vertex at each, and the problem is solved again.

use std::sync::Arc;

use super::tangent::{PointState, Tangent};
use super::unit_coordinate;
use crate::expr::features::{Features, union};
use crate::expr::{Evaluator, Expr, Graph, Program, Substitute};
use crate::fem::newton::{self, Iteration, Outcome, SlowSteps, Termination};
use crate::interval::reference::collocation::{Approximation, GaussValues, NodalValues, solve_with_data};
use crate::interval::reference::legendre::{BATCHES_PER_CELL, Batch, gauss_points};
use crate::interval::reference::local::{CellData, compile_data};
use crate::interval::reference::{Expansion, Piecewise, Polynomials};
use crate::problem::{Equation, Method, PerVariable, Variable};
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, each, larger};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::machine::Machine;

/// Features move with the solution, so solving and fitting the mesh to them alternate up to this many times.
const FEATURE_ROUNDS: usize = 4;
/// Searching a cell for features costs as much as this many Newton steps on it.
const FEATURE_WORK: usize = 3;
/// A solution that is smaller than this fraction of its start is taken to be zero.
const VANISHED: f64 = 1e-25;
/// A value below this fraction of its variable's root mean square is noise, and its sign means nothing.
const NOISE: f64 = 1e-29;

/// Solves a nonlinear problem on one mesh after another, each time starting from the last solution.
pub struct NewtonCollocation {
    tangent: Arc<Tangent>,
    /// The last solution, or the start.
    last: Arc<Piecewise>,
    termination: Termination,
    most_cells: usize,
    /// The number of cells that have been solved, over all steps and meshes.
    pub work: usize,
    /// The points at which a formula is singular along the last solution.
    pub singular: Vec<Dd>,
}

impl NewtonCollocation {
    /// If `termination` gives up at slow steps, it does so only on the first mesh. Later meshes damp such steps.
    pub fn new(tangent: Arc<Tangent>, start: Arc<Piecewise>, termination: Termination, most_cells: usize) -> Self {
        Self { tangent, last: start, termination, most_cells, work: 0, singular: Vec::new() }
    }

    /// Solves on exactly this mesh.
    fn solve(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        if vertices.len() > self.most_cells {
            return Err(Error::new(ErrorKind::Limit, "it takes too many cells"));
        }
        let mut iteration = CollocationIteration::new(&self.tangent, &vertices, &self.last, machine);
        let start_size = max_norm(&iteration.current, &vertices);
        let outcome = newton::iterate(&mut iteration, start_size, self.termination)?;
        self.work += iteration.steps * vertices.len();
        self.termination.slow_steps = SlowSteps::Damp;

        match outcome {
            Outcome::UndefinedAtStart => {
                Err(Error::new(ErrorKind::Singular, "the equation is singular or not finite there"))
            }
            Outcome::Diverged => Err(Error::new(ErrorKind::Computation, "Newton's method does not converge")),
            Outcome::Contracted | Outcome::ConvergedSlowly => {
                if max_norm(&iteration.current, &vertices) < VANISHED * start_size {
                    // Subtracting the iterate from itself makes it exactly zero.
                    let remainder = iteration.current.clone();
                    add_multiple(&mut iteration.current, -1.0, &remainder);
                }
                let cells = iteration.polynomials();
                Ok(Piecewise::new(vertices, cells))
            }
        }
    }
}

impl Approximation for NewtonCollocation {
    /// The mesh gains vertices at the features that the nonlinear terms have along the solution.
    fn on(&mut self, mut vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        for _ in 0..FEATURE_ROUNDS {
            self.last = Arc::new(self.solve(vertices, machine)?);
            self.work += FEATURE_WORK * self.last.cells.len();
            let features = features_along(&self.tangent, &self.last, machine)?;
            // Every vertex that was added took a search of its own.
            self.work += FEATURE_WORK * (features.vertices.len() - self.last.vertices.len());
            if !features.is_complete {
                return Err(Error::new(ErrorKind::Limit, "a nonlinear term has a feature too thin to follow"));
            }
            self.singular = features.singular;
            vertices = features.vertices;
            if vertices == self.last.vertices {
                break;
            }
        }
        Ok(Piecewise::clone(&self.last))
    }
}

/// The size of the tangent problem's response to a load that would give a u of size 1 far from any fold or resonance.
///
/// That load is `(|d| / L² + |m + b| / L + |r|) exp((x - a) / L)`, on an interval that starts at a and has the length
/// L. The end values and point loads are zero.
pub fn amplification(tangent: &Tangent, solution: &Piecewise, machine: &Machine) -> Result<f64> {
    let iteration = CollocationIteration::new(tangent, &solution.vertices, solution, machine);
    let mut equation = iteration.tangent_equation();
    for end in &mut equation.ends {
        end.value = ComplexDd::ZERO;
    }
    for term in &mut equation.point_terms {
        term.load = ComplexDd::ZERO;
    }

    let [a, _] = equation.interval();
    let length = equation.length();
    let mut data = iteration.tangent_data();
    for (cell, CellData { d, m, g, b, r, f, .. }) in data.iter_mut().enumerate() {
        let x = gauss_points(solution.span(cell));
        for l in 0..LANES {
            let size = (d.get(l).hi.abs() / length + (m.get(l) + b.get(l)).hi.abs()) / length + r.get(l).hi.abs();
            f.set(l, Dd::from(size * libm::exp((x.get(l) - a).hi / length)));
        }
        *g = Ring::ZERO;
    }
    let response = solve_with_data(&equation, &solution.vertices, &data, machine)?;
    Ok(max_norm(&response, &solution.vertices))
}

/// Newton's method on one mesh of the reference.
struct CollocationIteration<'a> {
    tangent: &'a Tangent,
    /// The formulas of the tangent problem's [`CellData`], in x, u and u'.
    data: Program,
    vertices: &'a [Dd],
    machine: &'a Machine,
    current: NodalValues,
    /// The step that was proposed last.
    proposed: NodalValues,
    /// The full step that was taken last.
    taken: NodalValues,
    /// The number of steps that have been computed.
    steps: usize,
}

impl<'a> CollocationIteration<'a> {
    fn new(tangent: &'a Tangent, vertices: &'a [Dd], start: &Piecewise, machine: &'a Machine) -> Self {
        let current = NodalValues {
            at_vertices: vertices.iter().map(|&x| Substitute::at(start, x)).map(|[u, ..]| u).collect(),
            cells: vertices.array_windows().map(|&span| gauss_values(start, span)).collect(),
        };
        Self {
            tangent,
            data: compile_data(tangent.interior()),
            vertices,
            machine,
            current,
            proposed: NodalValues::default(),
            taken: NodalValues::default(),
            steps: 0,
        }
    }

    /// The arguments x, u and u' of the formulas at the Gauss points of a cell.
    fn arguments(&self, cell: usize) -> [Batch; 3] {
        let GaussValues { u, ux } = self.current.cells[cell];
        [gauss_points([self.vertices[cell], self.vertices[cell + 1]]), u, ux]
    }

    /// The tangent problem about the iterate, for its ends and point terms.
    fn tangent_equation(&self) -> Equation {
        let NodalValues { at_vertices, cells } = &self.current;
        let state_at = |x: Dd| {
            let vertex = self.vertices.partition_point(|&vertex| vertex < x);
            // u' is taken from the nearest Gauss point, on the left where there is one.
            let ux = if vertex == 0 { cells[0].ux.get(0) } else { cells[vertex - 1].ux.get(LANES - 1) };
            PointState { u: at_vertices[vertex], ux }
        };
        self.tangent.about(Method::Standard, &state_at)
    }

    /// The data of the tangent problem about the iterate, in each cell.
    fn tangent_data(&self) -> Vec<CellData<Dd>> {
        let mut evaluator = Evaluator::<Dd>::new(&self.data, BATCHES_PER_CELL);
        let in_cell = |cell: usize| {
            evaluator.run(&self.arguments(cell));
            CellData::read(&evaluator)
        };
        (0..self.current.cells.len()).map(in_cell).collect()
    }

    /// The iterate as polynomials. Its u'' is that which the equation gives for its u and u'.
    fn polynomials(&self) -> Vec<Polynomials> {
        let mut curvature = Evaluator::<Dd>::new(&self.tangent.curvature, BATCHES_PER_CELL);
        let mut polynomials = Vec::with_capacity(self.current.cells.len());
        for (cell, values) in self.current.cells.iter().enumerate() {
            curvature.run(&self.arguments(cell));
            let u = Expansion::through_batch::<Dd>(&values.u).with_left_value(self.current.at_vertices[cell]);
            let ux = Expansion::through_batch::<Dd>(&values.ux);
            let uxx = Expansion::through_batch::<Dd>(&curvature.output(0)[0]);
            polynomials.push(PerVariable::new(u, ux, uxx));
        }
        polynomials
    }
}

impl Iteration for CollocationIteration<'_> {
    fn propose(&mut self) -> Result<f64> {
        // The tangent problem gives the next iterate, from which the present one is subtracted.
        self.proposed = solve_with_data(&self.tangent_equation(), self.vertices, &self.tangent_data(), self.machine)?;
        add_multiple(&mut self.proposed, -1.0, &self.current);
        self.steps += 1;
        Ok(max_norm(&self.proposed, self.vertices))
    }

    fn advance(&mut self) -> f64 {
        std::mem::swap(&mut self.taken, &mut self.proposed);
        add_multiple(&mut self.current, 1.0, &self.taken);
        max_norm(&self.current, self.vertices)
    }

    fn retreat(&mut self, share: f64) -> Result<()> {
        add_multiple(&mut self.current, -share, &self.taken);
        Ok(())
    }
}

/// The u and u' of a function at the Gauss points of a cell of another mesh.
fn gauss_values(function: &Piecewise, span: [Dd; 2]) -> GaussValues {
    let x = gauss_points(span);
    let cell = function.cell_of(x.get(0));
    if cell == function.cell_of(x.get(LANES - 1)) {
        let [u, ux, _] = function.real_batches(cell, x);
        return GaussValues { u, ux };
    }

    let mut values = GaussValues { u: Batch::ZERO, ux: Batch::ZERO };
    for l in 0..LANES {
        let [u, ux, _] = Substitute::at(function, x.get(l));
        values.u.set(l, u);
        values.ux.set(l, ux);
    }
    values
}

/// `sums += factor * terms`. The factor must be a power of two, or the negative of one.
fn add_multiple(sums: &mut NodalValues, factor: f64, terms: &NodalValues) {
    for (sum, term) in sums.at_vertices.iter_mut().zip(&terms.at_vertices) {
        *sum = *sum + term.scaled(factor);
    }
    let add = |sum: &Batch, term: &Batch| each!(Dd, |l| sum.get(l) + term.get(l).scaled(factor));
    for (sum, term) in sums.cells.iter_mut().zip(&terms.cells) {
        sum.u = add(&sum.u, &term.u);
        sum.ux = add(&sum.ux, &term.ux);
    }
}

/// The largest `|u| + h |u'|` at any Gauss point, where h is the width of its cell. It is NaN if any value is.
fn max_norm(values: &NodalValues, vertices: &[Dd]) -> f64 {
    let mut largest = 0.0;
    for (GaussValues { u, ux }, &[a, b]) in values.cells.iter().zip(vertices.array_windows()) {
        let h = (b - a).hi;
        for l in 0..LANES {
            largest = larger(largest, u.get(l).hi.abs() + h * ux.get(l).hi.abs());
        }
    }
    largest
}

/// The features of the flux, the source term and 1 / d along a solution. Their vertices include those of the solution.
fn features_along(tangent: &Tangent, solution: &Piecewise, machine: &Machine) -> Result<Features> {
    let equation = tangent.interior();
    let norms = solution.norms();
    let without_noise = |variable: Variable, value: Dd| {
        let noise = NOISE * norms[variable] / equation.length().sqrt();
        if value.hi.abs() < noise { Dd::ZERO } else { value }
    };

    let in_cell = |cell: usize| {
        let span = solution.span(cell);
        let [left, right] = span.map(|x| {
            let [u, ux, uxx] = solution.real_values(cell, x);
            Derivatives { u: without_noise(Variable::U, u), ux: without_noise(Variable::Ux, ux), uxx }
        });
        let mut graph = equation.graph.clone();
        let u = hermite_cubic(span, [left.u, right.u], [left.ux, right.ux], &mut graph);
        let ux = hermite_cubic(span, [left.ux, right.ux], [left.uxx, right.uxx], &mut graph);
        let formulas = [tangent.problem.flux, tangent.problem.source, graph.quotient(Expr::ONE, equation.d)];
        let [unknown_u, unknown_ux, _] = Expr::UNKNOWN;
        let formulas_in_x = formulas.map(|formula| graph.substituted(formula, &[unknown_u, unknown_ux], &[u, ux]));
        Features::of(&graph, &formulas_in_x, &span, &machine.control)
    };
    let of_cells = machine.map(0..solution.cells.len(), in_cell)?;

    let joined = |points: fn(&Features) -> &[Dd]| union(&of_cells.iter().map(points).collect::<Vec<&[Dd]>>());
    Ok(Features {
        vertices: joined(|features| &features.vertices),
        switches: joined(|features| &features.switches),
        singular: joined(|features| &features.singular),
        is_complete: of_cells.iter().all(|features| features.is_complete),
    })
}

/// u, u' and u'' at one end of a cell.
struct Derivatives {
    u: Dd,
    ux: Dd,
    uxx: Dd,
}

/// The formula of the cubic in x that has these values and slopes at the two ends of a cell.
fn hermite_cubic(span: [Dd; 2], values: [Dd; 2], slopes: [Dd; 2], graph: &mut Graph) -> Expr {
    // The cubic is written in the cell's unit coordinate, in which its slopes at the two ends are m and n.
    let [a, b] = span;
    let [m, n] = slopes.map(|slope| slope * (b - a));
    let rise = values[1] - values[0];
    let highest_first = [m + n - rise.scaled(2.0), rise * Dd::from(3.0) - m.scaled(2.0) - n, m, values[0]];

    let xi = unit_coordinate(span, graph);
    let mut cubic = Expr::ZERO;
    for coefficient in highest_first {
        let times_xi = graph.product(cubic, xi);
        let coefficient = graph.number(coefficient);
        cubic = graph.sum(times_xi, coefficient);
    }
    cubic
}
