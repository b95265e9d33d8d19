//! Samples the data of a rectangle, and reads off the lengths of the equation's own waves and layers.
//!
//! The samples lie on a tensor grid that has points between each two vertices of the features. The *features* are the
//! jumps, kinks, poles and narrow peaks of the formulas, and their *vertices* divide the domain into stretches on which
//! the formulas are smooth. A *piece* lies between two neighbouring breakpoints.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`. Along an axis, its waves have the wave number `sqrt(r/d)`, and
//! its layers have the width `sqrt(-d/r)` or `|d/b|`.

use super::model::formulas;
use crate::expr::{Expr, PlaneFeatures};
use crate::plane::mesh::GridLines;
use crate::problem::plane::PlaneEquation;
use crate::scalar::{Dd, Scalar};
use crate::source::survey::{SAMPLE_OFFSETS, Samples, high_value};
use crate::support::control::Control;
use crate::support::error::Result;

/// An axis without features has this many coordinates.
const USUAL_COORDINATES: usize = 32;
/// No axis has more coordinates than this.
const MOST_COORDINATES: usize = 256;
/// An axis has this many coordinates between two vertices of the features, as far as the limits allow.
const COORDINATES_PER_FEATURE: usize = 3;
/// The operations to spend on the grid, so that the survey of very long formulas stays quick.
const MOST_WORK: usize = 30_000_000;
/// About how many points make up [`Samples::spread`] and [`Samples::sparse`].
const SPREAD_POINTS: usize = 40;

/// The samples of a rectangle, with the grid that they lie on.
pub struct SampleGrid {
    /// The samples at every pair of the coordinates, with y running fastest.
    pub samples: Samples,
    /// The coordinates of the grid along x and along y.
    pub coordinates: [Vec<Dd>; 2],
}

impl SampleGrid {
    pub fn new(equation: &PlaneEquation, features: &PlaneFeatures, control: &Control) -> Result<Self> {
        let formulas = formulas(equation);
        let program = equation.compile(&formulas.components().copied().collect::<Vec<Expr>>());
        let affordable = (MOST_WORK / (program.joint.cost() + 1)).isqrt().min(MOST_COORDINATES);
        let [xs, ys] = [0, 1].map(|axis| -> Vec<Dd> {
            let vertices = &features.along[axis].vertices;
            let parts = (USUAL_COORDINATES / (vertices.len() - 1)).max(COORDINATES_PER_FEATURE);
            let wanted = GridLines::divided(vertices, parts).points(&[SAMPLE_OFFSETS[axis].into()]);
            wanted.iter().copied().step_by(wanted.len().div_ceil(affordable)).collect()
        });

        let values = formulas.arrange(program.on_grid([&xs, &ys], control)?);
        let mut points = Vec::with_capacity(xs.len() * ys.len());
        for &x in &xs {
            points.extend(ys.iter().map(|&y| [x, y]));
        }
        // An odd step does not keep to one line of a grid whose size is even.
        let spread: Vec<usize> = (0..points.len()).step_by((points.len() / SPREAD_POINTS) | 1).collect();
        let samples = Samples { points, values, sparse: spread.clone(), spread };
        Ok(Self { samples, coordinates: [xs, ys] })
    }

    /// The wave number of the equation along an axis, in radians to a unit of length.
    pub fn wave_number(&self, axis: usize) -> f64 {
        let data = &self.samples.values;
        let d = data.d_entry(axis, axis);
        high_value(&mut (0..d.len()).map(|n| (data.r[n] / d[n]).sqrt().re))
    }

    /// One over the width of the equation's own layers along an axis, whether reaction or flow makes them.
    pub fn inverse_layer_width(&self, axis: usize) -> f64 {
        let data = &self.samples.values;
        let d = data.d_entry(axis, axis);
        let of_reaction = |n: usize| (-data.r[n] / d[n]).sqrt().re;
        let of_flow = |n: usize| data.b[axis][n].size() / d[n].size();
        high_value(&mut (0..d.len()).map(|n| of_reaction(n).max(of_flow(n))))
    }

    /// The Péclet number of a unit of length along an axis.
    pub fn flow_number(&self, axis: usize) -> f64 {
        let data = &self.samples.values;
        let d = data.d_entry(axis, axis);
        high_value(&mut (0..d.len()).map(|n| data.b[axis][n].size() / d[n].size()))
    }

    /// The points per piece that it takes to follow the equation's waves and layers along either axis.
    pub fn wave_and_layer_points(&self, equation: &PlaneEquation) -> f64 {
        let along = |axis: usize| {
            let longest_piece = equation.lines[axis].array_windows().map(|&[a, b]| (b - a).hi).fold(0.0, f64::max);
            self.wave_number(axis).max(self.inverse_layer_width(axis)) * longest_piece
        };
        along(0).max(along(1))
    }
}
