//! With u' given at both ends and no term in u, u is fixed only up to a constant, and exists only if the data balance.

use num_complex::Complex;

use super::grid::Grid;
use crate::expr::Expr;
use crate::expr::features::union;
use crate::fem::Rule;
use crate::finding::Finding;
use crate::interval::mesh::Partition;
use crate::problem::{End, Equation};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, Unary, approximate, real};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{complex, number};

/// The balance is integrated on this many cells, and on at least this many between two vertices of the features.
const LEAST_CELLS: usize = 128;
const CELLS_PER_FEATURE: usize = 2;

/// If u floats, trades one end condition, which the balance makes redundant, for a value of u.
pub fn pin(
    equation: &mut Equation,
    grid: &Grid,
    features: &[Dd],
    is_solved: bool,
    control: &Control,
) -> Result<Option<Finding>> {
    let mut of_u = equation.ends.iter().map(|end| end.of_u).chain(equation.point_terms.iter().map(|term| term.of_u));
    if !grid.is_zero(2) || of_u.any(|of_u| of_u != ComplexDd::ZERO) {
        return Ok(None);
    }
    let cells = (LEAST_CELLS / (features.len() - 1)).max(CELLS_PER_FEATURE);
    let balance = |cells| Balance::on(equation, &Partition::new(features, cells), control);
    let (coarse, fine) = (balance(cells)?, balance(2 * cells)?);
    let defect = (fine.source - fine.outflow).size();
    let uncertainty = 20.0 * (fine.source - fine.outflow - (coarse.source - coarse.outflow)).size();
    if !is_solved && defect > uncertainty + 1e-14 * fine.scale {
        let weighted = if equation.b == Expr::ZERO { "" } else { " (both weighted by exp ∫ b/d)" };
        let loads = if equation.point_terms.is_empty() { "" } else { " with the point loads" };
        let [source, outflow] = [fine.source, fine.outflow]
            .map(|z| complex(approximate(z), if z.size() < 1e-20 * fine.scale { 1 } else { 9 }));
        return Err(Error::new(
            ErrorKind::Singular,
            format!(
                "there is no solution: with u' given at both ends and r = 0, the integral of f{loads} must equal the change in d u' \
                 between the ends{weighted}, but they are {source} and {outflow}, which differ by {}; \
                 change f or an end value, or give u at one end",
                number(defect, 2)
            ),
        ));
    }
    // What quadrature leaves of the balance goes to the pinned end, so take the one that it disturbs least.
    let side = usize::from(fine.conductances[1] > fine.conductances[0]);
    equation.ends[side] =
        End { of_u: real(1.0), of_ux: ComplexDd::ZERO, value: ComplexDd::ZERO, ..equation.ends[side] };
    equation.floating = true;
    Ok(Some(Finding::ZeroMean))
}

/// Both sides of `∫ μ f + Σ μ load = [μ d u']`, where μ = exp ∫ b/d makes the equation a derivative.
struct Balance {
    source: ComplexDd,
    outflow: ComplexDd,
    scale: f64,
    /// |μ d| at each end.
    conductances: [f64; 2],
}

impl Balance {
    fn on(equation: &Equation, partition: &Partition, control: &Control) -> Result<Self> {
        let rule = Rule::gauss(8);
        // The integral of a formula between each two neighbours, by that rule.
        let nodes = |x: &[Dd]| -> Vec<(Dd, Dd)> {
            let within = |&[a, b]: &[Dd; 2]| {
                rule.points.iter().zip(&rule.weights).map(move |(&xi, &w)| (a + (b - a) * xi, (b - a) * w))
            };
            x.array_windows().flat_map(within).collect()
        };
        let [a, b] = equation.interval();
        let vertices: Vec<Dd> = (0..partition.cells()).map(|cell| partition.point(cell, Dd::ZERO)).chain([b]).collect();
        let (x, weights): (Vec<Dd>, Vec<Dd>) = nodes(&vertices).into_iter().unzip();

        // ln μ at the left end, at each point and point load, and at the right end.
        let loaded: Vec<Dd> = equation.point_terms.iter().map(|term| term.x).collect();
        let places = union(&[&[a], &x, &loaded, &[b]]);
        let mut logs = vec![ComplexDd::ZERO; places.len()];
        if equation.b != Expr::ZERO {
            let (inner, weights): (Vec<Dd>, Vec<Dd>) = nodes(&places).into_iter().unzip();
            let values = equation.compile(&[equation.b, equation.d]).sample::<ComplexDd>(&inner, control)?;
            for n in 1..logs.len() {
                let part = (n - 1) * rule.points.len()..n * rule.points.len();
                logs[n] = logs[n - 1] + part.map(|m| values[0][m].over(values[1][m]) * weights[m]).sum::<ComplexDd>();
            }
        }
        let highest = Dd::from(logs.iter().map(|log| log.re.hi).fold(0.0, f64::max).round());
        let mu = |x: Dd| {
            let n = places.partition_point(|&place| place < x);
            Complex::new(Unary::Cos.dd(logs[n].im), Unary::Sin.dd(logs[n].im)) * Unary::Exp.dd(logs[n].re - highest)
        };

        let f = equation.compile(&[equation.f]).sample::<ComplexDd>(&x, control)?.swap_remove(0);
        let loads = equation.point_terms.iter().map(|term| mu(term.x) * term.load);
        let terms: Vec<ComplexDd> = (0..x.len()).map(|n| mu(x[n]) * f[n] * weights[n]).chain(loads).collect();
        let conductances = [mu(a) * equation.ends[0].d, mu(b) * equation.ends[1].d];
        let fluxes = [0, 1].map(|side| conductances[side] * equation.ends[side].value.over(equation.ends[side].of_ux));
        Ok(Self {
            source: terms.iter().sum(),
            outflow: fluxes[1] - fluxes[0],
            scale: terms.iter().chain(&fluxes).map(|term| term.size()).sum(),
            conductances: conductances.map(Scalar::size),
        })
    }
}
