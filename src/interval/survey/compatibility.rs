//! The compatibility condition of a pure Neumann problem.
//!
//! With u' given at both ends and no term in u, the factor `μ = exp ∫ b/d` turns `(d u')' + b u' = f` into
//! `(μ d u')' = μ f`. So a solution exists only if `∫ μ f + Σ μ load = [μ d u']`, where the sum is over the point loads
//! and the bracket is the right end's value less the left end's. One end condition then follows from the other, and is
//! replaced by u = 0. That end is *pinned*.

use num_complex::Complex;

use crate::expr::Expr;
use crate::expr::features::union;
use crate::fem::Rule;
use crate::interval::mesh::Partition;
use crate::problem::{End, Equation};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, Unary, real};
use crate::source::survey::Compatibility;
use crate::support::control::Control;
use crate::support::error::Result;

/// The coarse quadrature has about this many cells, and the fine one twice as many.
const COARSE_CELLS: usize = 128;
/// The coarse quadrature has at least this many cells between two vertices of the features.
const CELLS_PER_FEATURE: usize = 2;
/// The Gauss points in each cell.
const GAUSS_POINTS: usize = 8;

/// Integrates both sides of the compatibility condition on two meshes. The data are smooth between two neighbouring
/// `vertices`.
pub fn integrate(equation: &Equation, vertices: &[Dd], control: &Control) -> Result<Compatibility> {
    let cells = coarse_cells(vertices);
    let coarse = Integrals::on(equation, &Partition::new(vertices, cells), control)?;
    let fine = Integrals::on(equation, &Partition::new(vertices, 2 * cells), control)?;
    Ok(Compatibility {
        coarse_defect: coarse.source - coarse.outflow,
        defect: fine.source - fine.outflow,
        scale: fine.scale,
        integrals: Some([fine.source, fine.outflow]),
    })
}

/// Replaces the condition at one end by u = 0, and marks the equation as a pure Neumann problem.
pub fn pin(equation: &mut Equation, vertices: &[Dd], control: &Control) -> Result<()> {
    let quadrature = Quadrature::on(equation, &Partition::new(vertices, 2 * coarse_cells(vertices)));
    let [left, right] = IntegratingFactor::new(equation, &quadrature.points, control)?.conductances(equation);
    // The quadrature error of the compatibility condition becomes a false flux at the pinned end. That flux changes u'
    // least at the end with the larger `μ d`.
    let [left_end, right_end] = &mut equation.ends;
    let end = if right.size() > left.size() { right_end } else { left_end };
    *end = End { of_u: real(1.0), of_ux: ComplexDd::ZERO, value: ComplexDd::ZERO, d: end.d };
    equation.is_pure_neumann = true;
    Ok(())
}

/// The coarse quadrature's cells between two vertices.
fn coarse_cells(vertices: &[Dd]) -> usize {
    (COARSE_CELLS / (vertices.len() - 1)).max(CELLS_PER_FEATURE)
}

/// Both sides of the compatibility condition.
struct Integrals {
    /// `∫ μ f + Σ μ load`.
    source: ComplexDd,
    /// `[μ d u']`.
    outflow: ComplexDd,
    /// The sum of the sizes of all terms.
    scale: f64,
}

impl Integrals {
    fn on(equation: &Equation, partition: &Partition, control: &Control) -> Result<Self> {
        let Quadrature { points, weights } = Quadrature::on(equation, partition);
        let mu = IntegratingFactor::new(equation, &points, control)?;
        let f = equation.compile(&[equation.f]).sample::<ComplexDd>(&points, control)?.swap_remove(0);
        let mut terms: Vec<ComplexDd> = (0..points.len()).map(|n| mu.at(points[n]) * f[n] * weights[n]).collect();
        terms.extend(equation.point_terms.iter().map(|term| mu.at(term.x) * term.load));

        let conductances = mu.conductances(equation);
        let slopes = equation.ends.map(|end| end.value.over(end.of_ux));
        let left = conductances[0] * slopes[0];
        let right = conductances[1] * slopes[1];
        Ok(Self {
            source: terms.iter().sum(),
            outflow: right - left,
            scale: terms.iter().chain([&left, &right]).map(|term| term.size()).sum(),
        })
    }
}

/// A composite Gauss rule.
struct Quadrature {
    points: Vec<Dd>,
    weights: Vec<Dd>,
}

impl Quadrature {
    fn on(equation: &Equation, partition: &Partition) -> Self {
        let [_, right_end] = equation.interval();
        let mut vertices: Vec<Dd> = (0..partition.cell_count()).map(|cell| partition.point(cell, Dd::ZERO)).collect();
        vertices.push(right_end);
        Self::between(&vertices)
    }

    /// The rule with one cell between each two neighbouring vertices.
    fn between(vertices: &[Dd]) -> Self {
        let rule = Rule::gauss(GAUSS_POINTS);
        let mut quadrature = Self { points: Vec::new(), weights: Vec::new() };
        for &[a, b] in vertices.array_windows() {
            quadrature.points.extend(rule.points.iter().map(|&point| a + (b - a) * point));
            quadrature.weights.extend(rule.weights.iter().map(|&weight| (b - a) * weight));
        }
        quadrature
    }
}

/// `μ = exp ∫ b/d` at the ends, at the point loads and at some more points. It is scaled so that it cannot overflow.
struct IntegratingFactor {
    /// The points at which μ is known, ascending.
    places: Vec<Dd>,
    /// `∫ b/d` from the left end to each place.
    logarithms: Vec<ComplexDd>,
    /// The largest real part of any logarithm, rounded. It is subtracted from each logarithm, which scales μ.
    shift: Dd,
}

impl IntegratingFactor {
    fn new(equation: &Equation, points: &[Dd], control: &Control) -> Result<Self> {
        let loaded: Vec<Dd> = equation.point_terms.iter().map(|term| term.x).collect();
        let places = union(&[&equation.interval(), points, &loaded]);
        let mut logarithms = vec![ComplexDd::ZERO; places.len()];
        if equation.b != Expr::ZERO {
            let Quadrature { points, weights } = Quadrature::between(&places);
            let values = equation.compile(&[equation.b, equation.d]).sample::<ComplexDd>(&points, control)?;
            let b = &values[0];
            let d = &values[1];
            for n in 1..places.len() {
                let in_cell = (n - 1) * GAUSS_POINTS..n * GAUSS_POINTS;
                let integral: ComplexDd = in_cell.map(|m| b[m].over(d[m]) * weights[m]).sum();
                logarithms[n] = logarithms[n - 1] + integral;
            }
        }
        let shift = logarithms.iter().map(|logarithm| logarithm.re.hi).fold(0.0, f64::max).round();
        Ok(Self { places, logarithms, shift: shift.into() })
    }

    /// μ at one of the places.
    fn at(&self, x: Dd) -> ComplexDd {
        let logarithm = self.logarithms[self.places.partition_point(|&place| place < x)];
        let phase = Complex::new(Unary::Cos.dd(logarithm.im), Unary::Sin.dd(logarithm.im));
        phase * Unary::Exp.dd(logarithm.re - self.shift)
    }

    /// `μ d` at the left end and at the right end.
    fn conductances(&self, equation: &Equation) -> [ComplexDd; 2] {
        [0, 1].map(|end| self.at(equation.interval()[end]) * equation.ends[end].d)
    }
}
