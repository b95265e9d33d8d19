//! Finds the formulas that are not finite: those that cannot be evaluated at all, and those that have a pole.
//!
//! At a distance s from a pole, a formula grows as `s^-strength`, and a logarithm has the strength 0. A pole can be
//! integrated if its strength is below the number of directions across it: 1 for a *section* (a point of an interval,
//! or a line across a rectangle), and 2 for a point of a rectangle. Quadrature then converges, but at a lower order.
//!
//! The formulas are the data of `div(d grad u) + b·grad u + r u = f`, and `exact`, the user's formula for the solution.
//! The strength is measured by approaching the pole from a starting distance, which is called the *reach*.

use super::model::{Axis, Boundary, BoundaryPoint, Compiled, Model};
use super::samples::Datum;
use crate::expr::features::contains_point;
use crate::finding::{Finding, Place, Pole};
use crate::problem::Position;
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::support::error::Result;

/// The distances from a singular place at which the formulas are evaluated, as fractions of the reach.
const APPROACH: [f64; 4] = [1e-3, 1e-5, 1e-7, 1e-9];
/// The least reach towards a section, as a fraction of the domain's length. The usual reach is the distance to the next
/// of [`Axis::vertices`].
const LEAST_REACH: f64 = 1e-12;
/// A point of a rectangle is approached along lines of this slope, since formulas often vanish on the diagonals.
const APPROACH_SLOPE: f64 = 0.7;
/// The last step of the approach must change the formula by this fraction of its size, or else the growth is rounding.
const VISIBLE_GROWTH: f64 = 1e-6;
/// A measured strength may be off by this much.
const STRENGTH_NOISE: f64 = 0.02;
/// The strength of `1/s`.
const SIMPLE_POLE: f64 = 1.0;
/// The strength of `1/s²`.
const DOUBLE_POLE: f64 = 2.0;
/// A pole can be integrated up to this strength for each direction across it.
const INTEGRABLE: f64 = 0.9995;

/// Refuses a problem with a formula that is not finite at one of the sample points.
pub fn check_finite(model: &Model<'_>) -> Result<()> {
    let samples = model.samples;
    // A derived f fails because `exact` does, so `exact` is looked at before f.
    for datum in [Datum::D, Datum::B, Datum::R, Datum::EXACT, Datum::EXACT_GRADIENT, Datum::EXACT_HESSIAN, Datum::F] {
        let components = &samples.values[datum];
        let is_bad = |&n: &usize| components.iter().any(|values| !values[n].size().is_finite());
        let bad: Vec<usize> = (0..samples.points.len()).filter(is_bad).collect();
        let Some(&middle) = bad.get(bad.len() / 2) else { continue };

        let is_undefined = components.iter().any(|values| values[middle].size().is_nan());
        let hint = if is_undefined && !model.graph.complex {
            "a root or logarithm of a negative number, or an overflow"
        } else {
            "an overflow or a division by zero"
        };
        let at = model.place_of_point(samples.points[middle]);
        return Err(model.error_in(datum, format!("{} is not finite at {at:.4}; look for {hint}", datum.name())));
    }
    Ok(())
}

/// The poles of a problem.
#[derive(Default)]
pub struct Poles {
    /// The formulas that have a pole, whether or not it is worth a warning.
    pub unbounded: Vec<Datum>,
    /// At most one finding for each formula.
    pub findings: Vec<Finding>,
}

/// Warns of poles. Refuses a pole that cannot be integrated, if it is inside the domain or is a pole of `exact`.
pub fn find_poles(model: &Model<'_>) -> Result<Poles> {
    let sites = Site::all(model);
    let mut poles = Poles::default();
    for datum in [Datum::D, Datum::B, Datum::R, Datum::EXACT, Datum::F] {
        if sites.is_empty() || model.formulas[datum].is_empty() {
            continue;
        }
        let program = model.compile(&model.formulas[datum]);
        let mut worst = None;
        for &site in &sites {
            model.control.check()?;
            let Some(strength) = site.strength(model, &program) else { continue };
            if !poles.unbounded.contains(&datum) {
                poles.unbounded.push(datum);
            }
            let Some(pole) = classify(model, datum, site, strength)? else { continue };
            if worst.is_none() || pole == Pole::NotIntegrable {
                worst = Some(Finding::Unbounded { formula: datum.formula(), at: site.place(model), pole });
            }
        }
        poles.findings.extend(worst);
    }
    Ok(poles)
}

/// The kind of a pole, or `None` if it needs no warning. The error refuses the problem.
fn classify(model: &Model<'_>, datum: Datum, site: Site, strength: f64) -> Result<Option<Pole>> {
    let coordinates = site.coordinates(model);
    let is_integrable = strength <= INTEGRABLE * coordinates.len() as f64;
    let is_on_the_boundary = coordinates.iter().any(|(axis, x)| axis.ends().contains(x));
    if !is_integrable && (datum == Datum::EXACT || !is_on_the_boundary) {
        let name = if datum == Datum::F && model.is_f_derived { "the f of exact" } else { datum.name() };
        let message = format!("{name} is not finite at {}, and cannot be integrated there", site.place(model));
        return Err(model.error_in(datum, message));
    }
    if !coordinates.iter().any(|&(axis, x)| contains_point(&axis.breakpoints, x)) {
        return Ok(Some(Pole::BetweenVertices));
    }

    // A pole that comes from `exact`, or that a condition cancels, belongs to a sound problem.
    let is_sound = model.is_from_exact(datum)
        || site.boundary(model).is_some_and(|boundary| is_cancelled(model, datum, boundary, strength));
    if is_sound {
        // A rectangle has no adapted mesh to fall back on, so there the pole of r or f gets a warning, because it
        // lowers the order of convergence.
        let needs_warning = model.dimension() > 1 && matches!(datum, Datum::R | Datum::F);
        return Ok(needs_warning.then_some(Pole::AtVertex));
    }
    Ok(Some(if is_integrable { Pole::AtVertex } else { Pole::NotIntegrable }))
}

/// Whether the condition on a boundary cancels a pole of b or r there, as on the axis of a cylinder or a sphere.
///
/// A zero slope cancels a simple pole of b. A zero value cancels a double pole of r. A zero value also cancels the pole
/// of b if u is forced to vanish by a pole of r, or by a pole of the entry of d along the side, as in polar
/// coordinates.
fn is_cancelled(model: &Model<'_>, datum: Datum, boundary: &Boundary, strength: f64) -> bool {
    let mut others = vec![model.compile(&[model.formulas.r])];
    if model.dimension() > 1 {
        let along = boundary.side.along();
        others.push(model.compile(&[*model.formulas.d_entry(along, along)]));
    }
    let cancels = |&BoundaryPoint { position, condition, .. }: &BoundaryPoint| {
        let is_homogeneous = condition.value == ComplexDd::ZERO;
        let slope_is_zero = is_homogeneous && condition.of_u == ComplexDd::ZERO;
        let u_is_zero = is_homogeneous && condition.of_derivative == ComplexDd::ZERO;
        let u_must_vanish = others.iter().any(|other| model.limit_at(other, boundary.side, position).is_none());
        match datum {
            Datum::B => strength < SIMPLE_POLE + STRENGTH_NOISE && (slope_is_zero || u_is_zero && u_must_vanish),
            Datum::R => strength < DOUBLE_POLE + STRENGTH_NOISE && u_is_zero,
            _ => false,
        }
    };
    boundary.examined().all(cancels)
}

/// A place at which a formula may have a pole.
#[derive(Clone, Copy)]
enum Site {
    Section { axis: usize, at: Dd },
    PlanePoint(Position),
}

impl Site {
    /// The points come first, since the lines through a singular point count as singular too, and locate the pole less
    /// precisely.
    fn all(model: &Model<'_>) -> Vec<Self> {
        let mut sites: Vec<Self> = model.singular_points.iter().copied().map(Self::PlanePoint).collect();
        for axis in 0..model.dimension() {
            sites.extend(model.axes[axis].singular.iter().map(|&at| Self::Section { axis, at }));
        }
        sites
    }

    /// The coordinates that are fixed on the site, each with its axis.
    fn coordinates<'m>(self, model: &'m Model<'_>) -> Vec<(&'m Axis, Dd)> {
        match self {
            Self::Section { axis, at } => vec![(&model.axes[axis], at)],
            Self::PlanePoint(point) => model.axes.iter().zip(point).collect(),
        }
    }

    fn place(self, model: &Model<'_>) -> Place {
        match self {
            Self::Section { axis, at } => model.place_of_section(axis, at),
            Self::PlanePoint(point) => model.place_of_point(point),
        }
    }

    /// The end or the side that this site is, if any.
    fn boundary<'m>(self, model: &'m Model<'_>) -> Option<&'m Boundary> {
        let Self::Section { axis, at } = self else { return None };
        let ends = model.axes[axis].ends();
        model.boundaries.iter().find(|boundary| boundary.side.axis == axis && ends[boundary.side.end] == at)
    }

    /// The largest strength with which some formulas grow towards the site from any side, or `None` if they stay
    /// bounded.
    fn strength(self, model: &Model<'_>, program: &Compiled) -> Option<f64> {
        let mut reaches = Vec::new();
        let points = match self {
            Self::Section { axis, at } => {
                for across in reaches_to_neighbours(&model.axes[axis], at) {
                    reaches.push(if axis == 0 { [across, 0.0] } else { [0.0, across] });
                }
                model.points_on(axis, at)
            }
            Self::PlanePoint([x, y]) => {
                for along_x in reaches_inside(&model.axes[0], x) {
                    reaches
                        .extend(reaches_inside(&model.axes[1], y).map(|along_y| [along_x, APPROACH_SLOPE * along_y]));
                }
                vec![[x, y]]
            }
        };
        reaches.into_iter().filter_map(|reach| strength_along(program, &points, reach)).max_by(f64::total_cmp)
    }
}

/// The signed distances from x, which is one of [`Axis::vertices`], to the vertices before and after it.
fn reaches_to_neighbours(axis: &Axis, x: Dd) -> impl Iterator<Item = f64> {
    let index = axis.vertices.partition_point(|&vertex| vertex < x);
    let before = axis.vertices[..index].last();
    let after = axis.vertices.get(index + 1);
    before.into_iter().chain(after).map(move |&neighbour| {
        let reach = (neighbour - x).hi;
        reach.abs().max(LEAST_REACH * axis.length()).copysign(reach)
    })
}

/// The length of an axis, with each sign for which the approach to x stays inside the domain.
fn reaches_inside(axis: &Axis, x: Dd) -> impl Iterator<Item = f64> {
    let [lower, upper] = axis.ends();
    [-axis.length(), axis.length()].into_iter().filter(move |reach| {
        let start = x + Dd::from(APPROACH[0] * reach);
        lower < start && start < upper
    })
}

/// The strength with which some formulas grow as `points` are approached from `reach` away, or `None` if they stay
/// bounded.
///
/// The strength is read from the changes between the steps of the approach, so that no constant hides a weak pole.
fn strength_along(program: &Compiled, points: &[Position], reach: [f64; 2]) -> Option<f64> {
    let values_at = |share: f64| -> Vec<ComplexDd> {
        let moved = |[x, y]: Position| [x + Dd::from(share * reach[0]), y + Dd::from(share * reach[1])];
        points.iter().flat_map(|&point| program.at(moved(point))).collect()
    };
    let [farthest, far, near, nearest] = APPROACH.map(values_at);
    let size = nearest.iter().map(|value| value.size()).reduce(f64::max)?;
    if size.is_infinite() {
        return Some(f64::INFINITY);
    }

    let first = largest_change(&farthest, &far)?;
    let second = largest_change(&far, &near)?;
    let third = largest_change(&near, &nearest)?;
    let strength_of = |growth: f64| libm::log(growth) / libm::log(APPROACH[0] / APPROACH[1]);
    let early = strength_of(second / first);
    let late = strength_of(third / second);
    // Noise from a 0/0 also grows, but only at the very end of the approach.
    (early > -STRENGTH_NOISE && late > -STRENGTH_NOISE && third > VISIBLE_GROWTH * size).then_some(late)
}

fn largest_change(before: &[ComplexDd], after: &[ComplexDd]) -> Option<f64> {
    before.iter().zip(after).map(|(&before, &after)| (after - before).size()).reduce(f64::max)
}
