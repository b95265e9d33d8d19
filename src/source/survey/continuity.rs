//! Checks that `exact` and its flux are continuous across every switch of the formulas.
//!
//! A function can satisfy the equation on both sides of a jump of d and still be no solution. A solution is continuous,
//! and so is its normal flux, except at a point term: there `d u'` rises by `load - of_u * u`.
//!
//! `exact` is the user's formula for the solution. A *switch* is a place where a formula changes its branch, as `abs`
//! and `if` do. A *section* is a point of an interval, or a line across a rectangle that is parallel to an axis.

use super::model::{Compiled, Model, Switch};
use super::samples::Datum;
use crate::expr::features::union;
use crate::finding::{Continuous, Finding};
use crate::problem::{PointTerm, Position};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, approximate};
use crate::source::Mismatch;
use crate::support::error::Result;

/// The largest jump of `exact` or of its flux that no point term asks for, relative to the size of u or of the flux.
pub fn worst_jump(model: &Model<'_>) -> Result<Option<Mismatch>> {
    let mut search = JumpSearch::new(model);
    for axis in 0..model.dimension() {
        let loaded: Vec<Dd> = model.point_terms.iter().map(|term| term.x).collect();
        for at in union(&[&model.axes[axis].switches, &loaded]) {
            model.control.check()?;
            for point in model.points_on(axis, at) {
                search.across_section(axis, point);
            }
        }
    }
    for &points in &model.curve_crossings {
        search.across_curve(points);
    }
    Ok(search.worst)
}

struct JumpSearch<'a> {
    model: &'a Model<'a>,
    u: Compiled,
    /// The entries of d row by row, compiled one by one so that the limits of each can be taken.
    d: Vec<Compiled>,
    /// The components of the gradient of `exact`, also compiled one by one.
    gradient: Vec<Compiled>,
    largest_u: f64,
    largest_flux: f64,
    worst: Option<Mismatch>,
}

impl<'a> JumpSearch<'a> {
    fn new(model: &'a Model<'a>) -> Self {
        let compile_each = |datum: Datum| model.formulas[datum].iter().map(|&part| model.compile(&[part])).collect();
        Self {
            model,
            u: model.compile(&model.formulas[Datum::EXACT]),
            d: compile_each(Datum::D),
            gradient: compile_each(Datum::EXACT_GRADIENT),
            largest_u: model.samples.largest(Datum::EXACT),
            largest_flux: largest_flux(model),
            worst: None,
        }
    }

    /// Keeps the finding if `miss / scale` is the largest so far.
    fn note(&mut self, miss: f64, scale: f64, finding: Finding) {
        if miss > scale * self.worst.as_ref().map_or(0.0, |worst| worst.share) {
            self.worst = Some(Mismatch { share: miss / scale, finding });
        }
    }

    /// Compares the limits of u and of its flux on the two sides of a point, along an axis.
    fn across_section(&mut self, axis: usize, point: Position) {
        let at = self.model.place_of_point(point);
        let [below, above] = self.model.limits_across(&self.u, axis, point).unwrap_or([ComplexDd::ZERO; 2]);
        let size = (below - above).size();
        self.note(size, self.largest_u, Finding::ExactJumps { what: Continuous::U, size, at });

        let Some(found) = self.jump_of_flux(axis, point) else { return };
        let point_terms = &self.model.point_terms;
        if let Ok(n) = point_terms.binary_search_by(|term| term.x.total_cmp(&point[axis])) {
            let PointTerm { of_u, load, .. } = point_terms[n];
            let asked = load - of_u * below;
            let miss = (found - asked).size();
            let scale = self.largest_flux.max(of_u.size() * self.largest_u).max(load.size());
            let finding =
                Finding::ExactMissesPointTerm { found: approximate(found), asked: approximate(asked), miss, at };
            self.note(miss, scale, finding);
        } else {
            let size = found.size();
            self.note(size, self.largest_flux, Finding::ExactJumps { what: Continuous::Flux, size, at });
        }
    }

    /// By how much the flux along an axis rises across a point, if d and the gradient have finite limits there.
    fn jump_of_flux(&self, axis: usize, point: Position) -> Option<ComplexDd> {
        let row = &self.d[axis * self.model.dimension()..];
        let mut jump = ComplexDd::ZERO;
        for (d, slope) in row.iter().zip(&self.gradient) {
            let [d_below, d_above] = self.model.limits_across(d, axis, point)?;
            let [slope_below, slope_above] = self.model.limits_across(slope, axis, point)?;
            jump = jump + (d_above * slope_above - d_below * slope_below);
        }
        Some(jump)
    }

    /// The direction across a curve is not known, so only u is checked there, and not its flux.
    fn across_curve(&mut self, points: [Position; 2]) {
        let [first, second] = points.map(|point| self.u.at(point)[0]);
        let size = (first - second).size();
        let at = self.model.place_of_switch(Switch::Curve(points));
        self.note(size, self.largest_u, Finding::ExactJumps { what: Continuous::U, size, at });
    }
}

/// The largest product of an entry of d and the slope of `exact` that it multiplies.
fn largest_flux(model: &Model<'_>) -> f64 {
    let data = &model.samples.values;
    let mut largest: f64 = 0.0;
    for axis in 0..model.dimension() {
        for (other, slopes) in data[Datum::EXACT_GRADIENT].iter().enumerate() {
            let sizes = data.d_entry(axis, other).iter().zip(slopes).map(|(d, slope)| (d * slope).size());
            largest = sizes.fold(largest, f64::max);
        }
    }
    largest
}
