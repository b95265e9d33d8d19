//! Tells at which of their switches the data jump or kink away from the breakpoints.
//!
//! A formula switches where it changes its branch, as `abs` and `if` do. Most meshes have such a place inside a cell,
//! which lowers the order of convergence. Each place is put down to one formula: the first that jumps there, or else
//! the first that has a kink. So an f that is derived from the exact solution is not blamed for a jump that it inherits
//! from d.

use super::model::{Compiled, Model, Switch};
use super::samples::Datum;
use crate::expr::features::contains_point;
use crate::expr::{Expr, Graph, partial};
use crate::finding::{Finding, Irregularity, Place};
use crate::problem::{Formula, Reference};
use crate::scalar::{ComplexDd, Dd, Scalar};
use crate::source::RoughData;
use crate::support::error::Result;

/// No more switches along one axis than this are looked at, since the warning is certain by then.
const MOST_SWITCHES: usize = 200;
/// The least difference of two limits that counts as a jump, relative to the formula's size.
const LEAST_JUMP: f64 = 1e-12;

/// Where the data jump or kink away from the breakpoints.
#[derive(Debug, Default)]
pub struct Roughness {
    pub irregularities: Vec<Irregularity>,
    /// The switches at which some formula jumps or kinks.
    pub switches: Vec<Switch>,
}

impl Roughness {
    /// What the data do inside the cells of every uniform mesh. The dimension tells whether d jumps inside a cell.
    pub fn inside_cells(&self, d_jumps_inside_a_cell: bool) -> Option<RoughData> {
        if d_jumps_inside_a_cell {
            Some(RoughData::JumpOfD)
        } else if self.is_rough() {
            Some(RoughData::Mild)
        } else {
            None
        }
    }

    pub fn is_rough(&self) -> bool {
        !self.irregularities.is_empty()
    }

    /// Whether the data jump or kink along a curve, which no grid line can follow.
    pub fn has_a_curve(&self) -> bool {
        self.irregularities.iter().any(Irregularity::is_along_a_curve)
    }

    pub fn d_jumps(&self) -> bool {
        self.irregularities.iter().any(|irregularity| irregularity.formula == Formula::D && irregularity.is_jump)
    }

    /// One finding for all points of an interval, since they have one remedy. On a rectangle, a line and a curve have
    /// different remedies, so each irregularity is a finding of its own.
    pub fn findings(&self, reference: Reference) -> Vec<Finding> {
        let may_underestimate = reference == Reference::Finer;
        let groups = self.irregularities.chunk_by(|first, _| first.places[0].is_on_an_interval());
        groups.map(|group| Finding::Rough { irregularities: group.to_vec(), may_underestimate }).collect()
    }

    /// Notes that a formula jumps or kinks at a place.
    fn add(&mut self, formula: Formula, is_jump: bool, place: Place) {
        let found = Irregularity { formula, is_jump, places: vec![place] };
        let is_alike = |known: &&mut Irregularity| {
            known.formula == formula && known.is_jump == is_jump && known.is_along_a_curve() == found.is_along_a_curve()
        };
        match self.irregularities.iter_mut().find(is_alike) {
            Some(known) => known.places.push(place),
            None => self.irregularities.push(found),
        }
    }
}

/// A field of the problem that may jump or kink.
struct Field {
    formula: Formula,
    components: Vec<Expr>,
    /// The largest size of any component.
    size: f64,
}

/// Finds the jumps and kinks away from the breakpoints. `unbounded` are the formulas that have a pole.
pub fn find(model: &Model<'_>, unbounded: &[Datum]) -> Result<Roughness> {
    let mut roughness = Roughness::default();
    let mut unexplained = unmarked_switches(model, unbounded);
    if unexplained.is_empty() {
        return Ok(roughness);
    }

    let fields = fields(model);
    let mut graph = model.graph.clone();
    // All fields are searched for jumps before any is searched for kinks.
    for is_jump in [true, false] {
        for field in &fields {
            // A kink is a jump of the slope.
            let (formulas, size) = if is_jump {
                (field.components.clone(), field.size)
            } else {
                (gradients(&mut graph, &field.components, model.dimension()), field.size / model.length())
            };
            let varying = formulas.into_iter().filter(|&formula| graph.constant_value(formula).is_none());
            let programs: Vec<Compiled> = varying.map(|formula| model.compile_from(&graph, &[formula])).collect();

            for switch in std::mem::take(&mut unexplained) {
                model.control.check()?;
                if programs.iter().any(|program| jumps(model, program, switch, LEAST_JUMP * size)) {
                    roughness.add(field.formula, is_jump, model.place_of_switch(switch));
                    roughness.switches.push(switch);
                } else {
                    unexplained.push(switch);
                }
            }
        }
    }
    Ok(roughness)
}

/// The switches that are not breakpoints. On an interval that has a pole, the singular points are left out too.
fn unmarked_switches(model: &Model<'_>, unbounded: &[Datum]) -> Vec<Switch> {
    // A pole has a finding of its own. On a rectangle, a pole may be one point of a line along which the data also
    // jump, so that line is kept.
    let skips_poles = model.dimension() == 1 && !unbounded.is_empty();
    let mut switches: Vec<Switch> = model.curve_crossings.iter().copied().map(Switch::Curve).collect();
    for (index, axis) in model.axes.iter().enumerate() {
        let is_known = |x: Dd| contains_point(&axis.breakpoints, x) || skips_poles && contains_point(&axis.singular, x);
        let unmarked = axis.switches.iter().filter(|&&x| !is_known(x)).take(MOST_SWITCHES);
        switches.extend(unmarked.map(|&at| Switch::Section { axis: index, at }));
    }
    switches
}

/// The data of the equation, and then the values on the sides.
fn fields(model: &Model<'_>) -> Vec<Field> {
    let mut fields = Vec::new();
    for datum in Datum::COEFFICIENTS {
        let components = model.formulas[datum].to_vec();
        fields.push(Field { formula: datum.formula(), components, size: model.samples.largest(datum) });
    }
    for boundary in &model.boundaries {
        let Some(value) = boundary.value else { continue };
        let size = boundary.points.iter().map(|point| point.condition.value.size()).fold(0.0, f64::max);
        fields.push(Field { formula: boundary.side.formula(), components: vec![value], size });
    }
    fields
}

/// The derivative of each formula along each axis.
fn gradients(graph: &mut Graph, formulas: &[Expr], dimension: usize) -> Vec<Expr> {
    let mut slopes = Vec::new();
    for &formula in formulas {
        slopes.extend((0..dimension).map(|axis| partial(graph, formula, axis)));
    }
    slopes
}

/// Whether a formula jumps across a switch by more than `tolerance`, or has no finite limit there.
fn jumps(model: &Model<'_>, program: &Compiled, switch: Switch, tolerance: f64) -> bool {
    let differ = |[below, above]: [ComplexDd; 2]| (below - above).size() > tolerance;
    match switch {
        Switch::Section { axis, at } => model
            .points_on(axis, at)
            .into_iter()
            .any(|point| model.limits_across(program, axis, point).is_none_or(differ)),
        Switch::Curve(points) => differ(points.map(|point| program.at(point)[0])),
    }
}
