//! A problem as the checks see it, which is the same on an interval and on a rectangle.
//!
//! The domain is a box with one axis or two. A *section* is the set on which one coordinate has a given value: a point
//! of an interval, or a line across a rectangle. So an end is a side without length, and a check that looks at a few
//! points of each section serves both dimensions.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`, and `exact` is the user's formula for the solution. Axis 0 is
//! x, and axis 1 is y. A formula *switches* where it changes its branch, as `abs` and `if` do.

use std::sync::Arc;

use super::samples::{Data, Datum, Samples};
use crate::expr::{Expr, Graph, Program, Separated, Substitute, limit, limits};
use crate::finding::{Coordinate, Place};
use crate::problem::plane::{Edge, Side};
use crate::problem::{Formula, PointTerm, Position, Problem};
use crate::scalar::{ComplexDd, Dd, Ring};
use crate::support::control::Control;
use crate::support::error::{Error, Result};

/// A line across a rectangle is examined at no more than this many points.
pub const POINTS_PER_LINE: usize = 12;

pub struct Model<'a> {
    /// The problem as it was written, in whose text an error is located.
    pub problem: &'a Problem,
    pub graph: Graph,
    /// The function that stands for the unknown in the formulas of a nonlinear problem.
    pub substitute: Option<Arc<dyn Substitute>>,
    pub formulas: Data<Expr>,
    /// `div d + b`, which multiplies the gradient once the first term of the equation is expanded.
    pub drift: Vec<Expr>,
    pub samples: &'a Samples,
    pub axes: Vec<Axis>,
    pub boundaries: Vec<Boundary>,
    /// Only an interval has point loads and springs.
    pub point_terms: Vec<PointTerm>,
    /// The points of a rectangle at which a formula in both coordinates may be singular.
    pub singular_points: Vec<Position>,
    /// Pairs of points of a rectangle, close together on either side of a curve along which a formula switches.
    pub curve_crossings: Vec<[Position; 2]>,
    /// Whether d, 1/d, b, r or f may be singular somewhere.
    pub has_singular_data: bool,
    /// Whether f is derived from `exact`, and not given.
    pub is_f_derived: bool,
    /// Whether the user wrote an equation, and not the coefficients d, b, r and f.
    pub is_written_equation: bool,
    pub control: &'a Control,
}

/// The places along one axis that matter to the checks. Each list ascends.
pub struct Axis {
    /// The two ends and the breakpoints between them. Every mesh has a vertex or a grid line at each.
    pub breakpoints: Vec<Dd>,
    /// The formulas have no narrow feature between two of these vertices.
    pub vertices: Vec<Dd>,
    /// The inner sections, breakpoints among them, across which a formula may jump or kink.
    pub switches: Vec<Dd>,
    /// The sections on which a formula may be singular.
    pub singular: Vec<Dd>,
    /// The coordinates at which a line along this axis is examined. An interval has no such lines.
    pub examined: Vec<Dd>,
}

/// An end of an interval or a side of a rectangle, with its condition.
pub struct Boundary {
    pub side: Side,
    /// The derivative that the condition is written in.
    pub derivative: Derivative,
    /// The kind of condition (Dirichlet, Neumann or Robin) on each piece between two breakpoints.
    pub edges: Vec<Edge>,
    /// The condition at every sample coordinate along the boundary.
    pub points: Vec<BoundaryPoint>,
    /// The condition's value as a formula along a side, which may jump. The value at an end is only a number.
    pub value: Option<Expr>,
    /// The uncertainty of the condition's value, relative to the size of the condition's terms.
    pub accuracy: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivative {
    /// The derivative in the positive direction of the axis that crosses the boundary. It is not the outward one.
    Slope,
    /// The outward flux `n·d grad u`.
    Flux,
}

#[derive(Clone, Copy, Debug)]
pub struct BoundaryPoint {
    pub position: Position,
    pub condition: Condition,
    /// What the condition says of u and the [slope](Derivative::Slope) if d is zero here, so that there is no flux.
    pub without_flux: Condition,
}

/// `of_u * u + of_derivative * derivative = value`.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub of_u: ComplexDd,
    pub of_derivative: ComplexDd,
    pub value: ComplexDd,
}

/// A place across which a formula changes its branch.
#[derive(Clone, Copy, Debug)]
pub enum Switch {
    Section {
        axis: usize,
        at: Dd,
    },
    /// A curve, known only by a point on either side of it.
    Curve([Position; 2]),
}

/// Some formulas, ready to be evaluated in double-double.
pub enum Compiled {
    Interval(Program),
    Rectangle(Box<Separated>),
}

impl Axis {
    pub fn ends(&self) -> [Dd; 2] {
        [self.breakpoints[0], self.breakpoints[self.breakpoints.len() - 1]]
    }

    pub fn length(&self) -> f64 {
        let [lower, upper] = self.ends();
        (upper - lower).hi
    }
}

impl Boundary {
    /// The few points at which the costly checks look.
    pub fn examined(&self) -> impl Iterator<Item = &BoundaryPoint> {
        self.points.iter().step_by(self.points.len().div_ceil(POINTS_PER_LINE))
    }
}

impl Model<'_> {
    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// The length of the interval, or of the rectangle's longer side.
    pub fn length(&self) -> f64 {
        self.axes.iter().map(Axis::length).fold(0.0, f64::max)
    }

    pub fn has_exact(&self) -> bool {
        !self.formulas[Datum::EXACT].is_empty()
    }

    /// Whether this is a pure Neumann problem: no term contains u itself, so u is fixed only up to a constant.
    pub fn is_pure_neumann(&self) -> bool {
        self.samples.is_zero(Datum::R)
            && self.edges().all(|edge| edge == Edge::Flux)
            && self.point_terms.iter().all(|term| term.of_u == ComplexDd::ZERO)
    }

    /// The kind of condition on each piece of the whole boundary.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.boundaries.iter().flat_map(|boundary| &boundary.edges).copied()
    }

    /// Whether a datum comes from `exact`, as its derivatives and a derived f do.
    pub fn is_from_exact(&self, datum: Datum) -> bool {
        matches!(datum, Datum::Exact(_)) || datum == Datum::F && self.is_f_derived
    }

    /// An error that points at the text from which a datum comes.
    pub fn error_in(&self, datum: Datum, message: String) -> Error {
        let formula = if self.is_from_exact(datum) { Formula::Exact } else { datum.formula() };
        self.problem.error_in(formula, message)
    }

    pub fn compile(&self, formulas: &[Expr]) -> Compiled {
        self.compile_from(&self.graph, formulas)
    }

    /// Compiles formulas of a copy of the model's graph, to which more formulas have been added.
    pub fn compile_from(&self, graph: &Graph, formulas: &[Expr]) -> Compiled {
        if self.dimension() == 1 {
            Compiled::Interval(Program::compile(graph, formulas).with_substitute(self.substitute.clone()))
        } else {
            Compiled::Rectangle(Box::new(Separated::compile(graph, formulas)))
        }
    }

    /// The points at which a section is examined.
    pub fn points_on(&self, axis: usize, at: Dd) -> Vec<Position> {
        let other_axis = 1 - axis;
        match self.axes.get(other_axis) {
            Some(other) => other.examined.iter().map(|&along| with_coordinate([along; 2], axis, at)).collect(),
            None => vec![[at, Dd::ZERO]],
        }
    }

    /// The signed distance from a side to the opposite side.
    pub fn inwards(&self, side: Side) -> f64 {
        -side.sign() * self.axes[side.axis].length()
    }

    /// The limit of a program's first formula as a point of a side is approached from inside, if it is finite.
    pub fn limit_at(&self, program: &Compiled, side: Side, point: Position) -> Option<ComplexDd> {
        limit(&program.along(point, side.axis), point[side.axis], self.inwards(side))
    }

    /// The limits of a program's first formula from below and from above a point, along an axis.
    pub fn limits_across(&self, program: &Compiled, axis: usize, point: Position) -> Option<[ComplexDd; 2]> {
        limits(&program.along(point, axis), point[axis], self.axes[axis].length())
    }

    pub fn place_of_point(&self, point: Position) -> Place {
        let x = self.coordinate(0, point[0]);
        if self.dimension() == 1 { Place::Point(x) } else { Place::PlanePoint([x, self.coordinate(1, point[1])]) }
    }

    pub fn place_of_section(&self, axis: usize, at: Dd) -> Place {
        let at = self.coordinate(axis, at);
        if self.dimension() == 1 { Place::Point(at) } else { Place::Line { axis, at } }
    }

    pub fn place_of_switch(&self, switch: Switch) -> Place {
        match switch {
            Switch::Section { axis, at } => self.place_of_section(axis, at),
            Switch::Curve([[x, y], _]) => Place::Curve([self.coordinate(0, x), self.coordinate(1, y)]),
        }
    }

    pub fn place_of_side(&self, side: Side) -> Place {
        if self.dimension() == 1 { Place::End(side.formula()) } else { Place::Side(side.formula()) }
    }

    fn coordinate(&self, axis: usize, value: Dd) -> Coordinate {
        Coordinate { value: value.hi, length: self.axes[axis].length() }
    }
}

impl Compiled {
    /// Every formula at one point.
    pub fn at(&self, point: Position) -> Vec<ComplexDd> {
        match self {
            Self::Interval(program) => program.at(point[0]),
            Self::Rectangle(program) => program.at(point),
        }
    }

    /// Every formula at each of some points, as `[point][formula]`.
    pub fn sample(&self, points: &[Position], control: &Control) -> Result<Vec<Vec<ComplexDd>>> {
        let Self::Interval(program) = self else {
            return Ok(points.iter().map(|&point| self.at(point)).collect());
        };
        let xs: Vec<Dd> = points.iter().map(|point| point[0]).collect();
        let by_formula = program.sample::<ComplexDd>(&xs, control)?;
        let at_point = |n: usize| by_formula.iter().map(|values| values[n]).collect();
        Ok((0..points.len()).map(at_point).collect())
    }

    /// The first formula as a function of one coordinate, on the line through a point.
    fn along(&self, point: Position, axis: usize) -> impl Fn(Dd) -> ComplexDd {
        move |coordinate| self.at(with_coordinate(point, axis, coordinate))[0]
    }
}

/// The point with one coordinate replaced.
pub fn with_coordinate(mut point: Position, axis: usize, coordinate: Dd) -> Position {
    point[axis] = coordinate;
    point
}
