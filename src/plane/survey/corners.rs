//! Finds where the solution cannot be smooth although all data are: at corners, and where conditions or jumps meet.
//!
//! At a corner, the two conditions and the equation say more about the first terms of u's Taylor series than there are
//! terms. Where they disagree, u has a term such as ρ² ln ρ in the distance ρ from the corner, which no degree
//! approximates at its full order.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`, and the condition on a side is
//! `of_u * u + of_flux * flux = value`, with the outward flux `n·d grad u`. An [`Edge`] is the kind of that condition
//! between two breakpoints: Dirichlet (`Value`), Neumann (`Flux`) or Robin.

use crate::expr::{Expr, Graph, Separated, beside, limit, limits, partial};
use crate::finding::{CornerCause, Finding};
use crate::problem::Position;
use crate::problem::plane::{Edge, PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, approximate};
use crate::source::survey::{Datum, Model};

/// Terms disagree if their sum is above this share of their size.
const DISAGREEMENT: f64 = 1e-13;
/// Terms may all vanish at a corner, so their size is also taken at these shares of the diagonal.
const ELSEWHERE: [f64; 2] = [0.382, 0.73];
/// A value of u below this is taken for the rounding of zero, as that of sin(pi) is.
const ROUNDED_ZERO: f64 = 1e-18;
/// Crossings of more breakpoints than this along each axis are not looked at.
const MOST_LINES: usize = 12;

/// Why the solution is not smooth at a point.
#[derive(Clone, Copy, PartialEq)]
enum Defect {
    /// The conditions that meet there give u as these two values.
    ValuesDisagree([ComplexDd; 2]),
    Milder(CornerCause),
}

/// The first point at which values of u disagree, or else the strongest cause of a milder singularity.
pub fn check(equation: &PlaneEquation, model: &Model<'_>) -> Option<Finding> {
    let mut search = Search { equation, graph: equation.graph.clone(), defects: Vec::new() };
    for x_end in 0..2 {
        for y_end in 0..2 {
            search.at_corner([Side { axis: 0, end: x_end }, Side { axis: 1, end: y_end }]);
        }
    }
    for side in Side::ALL {
        search.along_side(side);
    }
    search.at_crossings(model.samples.largest(Datum::D));

    let mut milder = Vec::new();
    for (point, defect) in search.defects {
        let at = model.place_of_point(point);
        match defect {
            Defect::ValuesDisagree(values) => {
                return Some(Finding::ValuesDisagree { values: values.map(approximate), at });
            }
            Defect::Milder(cause) => milder.push((cause, at)),
        }
    }
    let &(cause, at) = milder.iter().min_by_key(|&&(cause, _)| cause)?;
    let others = milder.iter().filter(|&&(other, _)| other == cause).count() - 1;
    Some(Finding::Corner { cause, at, others })
}

struct Search<'a> {
    equation: &'a PlaneEquation,
    /// The equation's graph, with the formulas that the search has added.
    graph: Graph,
    defects: Vec<(Position, Defect)>,
}

/// A corner of the rectangle.
#[derive(Clone, Copy)]
struct Corner {
    point: Position,
    /// The step to the opposite corner.
    diagonal: [f64; 2],
}

/// One of the two sides that meet at a corner.
#[derive(Clone, Copy)]
struct Arm {
    side: Side,
    /// The kind of the condition next to the corner.
    edge: Edge,
    /// The value of u on a Dirichlet side. On any other side, the flux that the condition gives for u = 0.
    given: Expr,
}

impl Corner {
    /// The point at a share of the way along the diagonal.
    fn inside(self, share: Dd) -> Position {
        [0, 1].map(|axis| self.point[axis] + share * self.diagonal[axis].into())
    }

    /// The limit of each formula along the diagonal. A formula without a finite limit is evaluated just inside the
    /// corner.
    fn limits(self, program: &Separated) -> Vec<ComplexDd> {
        let mut values = program.at([0, 1].map(|axis| beside(self.point[axis], self.diagonal[axis])));
        // A step along the diagonal must be long enough that rounding does not swallow it in either coordinate. So the
        // corner gets a parameter t as large as its coordinates are, in units of the diagonal.
        let remoteness = [0, 1].map(|axis| (self.point[axis].hi / self.diagonal[axis]).abs());
        let origin = Dd::from(remoteness[0].max(remoteness[1]));
        for (index, value) in values.iter_mut().enumerate() {
            let on_diagonal = |t: Dd| program.at(self.inside(t - origin))[index];
            *value = limit(&on_diagonal, origin, 1.0).unwrap_or(*value);
        }
        values
    }
}

impl Search<'_> {
    /// `sides` are the side across x and the side across y.
    fn at_corner(&mut self, sides: [Side; 2]) {
        let equation = self.equation;
        let corner = Corner {
            point: sides.map(|side| equation.rectangle()[side.axis][side.end]),
            diagonal: sides.map(|side| -side.sign() * equation.lengths()[side.axis]),
        };
        let arms = [self.arm(sides[0], sides[1]), self.arm(sides[1], sides[0])];
        if let Some(defect) = self.defect_at(corner, arms) {
            self.defects.push((corner.point, defect));
        }
    }

    /// The condition of `side` next to its corner with `other`.
    fn arm(&mut self, side: Side, other: Side) -> Arm {
        let edges = &self.equation.sides[side.index()].edges;
        let edge = if other.end == 0 { edges[0] } else { edges[edges.len() - 1] };
        Arm { side, edge, given: self.given(side, edge) }
    }

    /// The strongest singularity at a corner: from the values of u, from a d that is not diagonal, or from derivatives.
    fn defect_at(&mut self, corner: Corner, [first, second]: [Arm; 2]) -> Option<Defect> {
        if first.edge == Edge::Value && second.edge == Edge::Value {
            let difference = [first.given, self.graph.negated(second.given)];
            if self.disagree(&difference, corner) {
                let values = corner.limits(&Separated::compile(&self.graph, &[first.given, second.given]));
                return Some(Defect::ValuesDisagree([values[0], values[1]].map(without_rounding)));
            }
        }
        let d = self.equation.d;
        if self.disagree(&[d[0][1]], corner) || self.disagree(&[d[1][0]], corner) {
            return Some(Defect::Milder(CornerCause::SkewedD));
        }

        let (terms, cause) = match (first.edge, second.edge) {
            (Edge::Value, Edge::Value) => {
                (self.terms_of_equation(first, second), CornerCause::SecondDerivativesDisagree)
            }
            (Edge::Value, _) => (self.terms_of_slope(first, second), CornerCause::SlopesDisagree),
            (_, Edge::Value) => (self.terms_of_slope(second, first), CornerCause::SlopesDisagree),
            (Edge::Flux, Edge::Flux) => (self.mixed_derivatives(first, second), CornerCause::SecondDerivativesDisagree),
            // With a Robin side, the terms depend on the value of u, which neither side gives.
            _ => return None,
        };
        self.disagree(&terms, corner).then_some(Defect::Milder(cause))
    }

    /// Whether some terms fail to add up to zero at a corner.
    fn disagree(&self, terms: &[Expr], corner: Corner) -> bool {
        let program = Separated::compile(&self.graph, terms);
        let at_corner = corner.limits(&program);
        let elsewhere = ELSEWHERE.into_iter().flat_map(|share| program.at(corner.inside(share.into())));
        let sizes = elsewhere.chain(at_corner.iter().copied()).map(Scalar::size);
        let largest = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
        at_corner.iter().sum::<ComplexDd>().size() > DISAGREEMENT * largest
    }

    /// The value of u if `edge` is a Dirichlet condition, and otherwise the flux that the condition gives for u = 0.
    fn given(&mut self, side: Side, edge: Edge) -> Expr {
        let condition = &self.equation.sides[side.index()];
        self.graph.quotient(condition.value, if edge == Edge::Value { condition.of_u } else { condition.of_flux })
    }

    /// The derivative along the axis that crosses a side, given the outward flux. d must be diagonal.
    fn slope(&mut self, side: Side, flux: Expr) -> Expr {
        let sign = self.graph.number(side.sign());
        let d = self.graph.product(sign, self.equation.d[side.axis][side.axis]);
        self.graph.quotient(flux, d)
    }

    /// The terms of the equation where both sides give u. Each side gives the derivatives along itself.
    fn terms_of_equation(&mut self, across_x: Arm, across_y: Arm) -> Vec<Expr> {
        let PlaneEquation { d, b, r, f, .. } = *self.equation;
        let graph = &mut self.graph;
        let gradient = [partial(graph, across_y.given, 0), partial(graph, across_x.given, 1)];
        let mut terms = vec![graph.product(r, across_y.given), graph.negated(f)];
        for axis in 0..2 {
            let flux = graph.dot(d[axis], gradient);
            terms.push(partial(graph, flux, axis));
            terms.push(graph.product(b[axis], gradient[axis]));
        }
        terms
    }

    /// The terms of the condition on the `free` side, with u and its slope taken from the `fixed` side, which gives u.
    fn terms_of_slope(&mut self, fixed: Arm, free: Arm) -> Vec<Expr> {
        let condition = &self.equation.sides[free.side.index()];
        let term_in_u = self.graph.product(condition.of_u, fixed.given);
        let as_flux = self.graph.quotient(term_in_u, condition.of_flux);
        let asked = self.slope(free.side, free.given);
        let robin_term = self.slope(free.side, as_flux);
        let found = partial(&mut self.graph, fixed.given, free.side.axis);
        vec![found, robin_term, self.graph.negated(asked)]
    }

    /// `u_xy` as one flux gives it, and `-u_xy` as the other flux gives it.
    fn mixed_derivatives(&mut self, first: Arm, second: Arm) -> Vec<Expr> {
        let [by_first, by_second] = [first, second].map(|arm| {
            let slope = self.slope(arm.side, arm.given);
            partial(&mut self.graph, slope, arm.side.along())
        });
        vec![by_first, self.graph.negated(by_second)]
    }

    /// Looks at the breakpoints of one side for a jump of u, or for a change between u and the flux.
    fn along_side(&mut self, side: Side) {
        let equation = self.equation;
        let given_u = self.given(side, Edge::Value);
        let program = Separated::compile(&self.graph, &[given_u]);
        let across = equation.rectangle()[side.axis][side.end];
        let u = |along: Dd| program.at(side.pair(across, along))[0];
        let length = equation.lengths()[side.along()];

        let breakpoints = &equation.lines[side.along()][1..];
        for (&[before, after], &along) in equation.sides[side.index()].edges.array_windows().zip(breakpoints) {
            let point = side.pair(across, along);
            if (before == Edge::Value) != (after == Edge::Value) {
                self.defects.push((point, Defect::Milder(CornerCause::ConditionChanges)));
            } else if before == Edge::Value {
                let nearest = || [-length, length].map(|direction| u(beside(along, direction)));
                let [below, above] = limits(&u, along, length).unwrap_or_else(nearest).map(without_rounding);
                if (below - above).size() > DISAGREEMENT * (below.size() + above.size()) {
                    self.defects.push((point, Defect::ValuesDisagree([below, above])));
                }
            }
        }
    }

    /// Looks for crossings of breakpoints around which d is no product of a jump in x and a jump in y.
    ///
    /// For such a product, the values of d in opposite quadrants have the same product on both diagonals.
    fn at_crossings(&mut self, size_of_d: f64) {
        let equation = self.equation;
        let program = equation.compile(&[equation.d[0][0]]);
        let [width, height] = equation.lengths();
        // The first and the last line along each axis are sides of the rectangle.
        let [xs, ys] = equation.lines.each_ref().map(|lines| &lines[1..(lines.len() - 1).min(MOST_LINES + 1)]);
        for &x in xs {
            for &y in ys {
                let d_towards = |x_sign: f64, y_sign: f64| {
                    program.at([beside(x, x_sign * width), beside(y, y_sign * height)])[0] / Dd::from(size_of_d)
                };
                let on_rising_diagonal = d_towards(-1.0, -1.0) * d_towards(1.0, 1.0);
                let on_falling_diagonal = d_towards(-1.0, 1.0) * d_towards(1.0, -1.0);
                if (on_rising_diagonal - on_falling_diagonal).size() > DISAGREEMENT * on_rising_diagonal.size() {
                    self.defects.push(([x, y], Defect::Milder(CornerCause::JumpsMeet)));
                }
            }
        }
    }
}

fn without_rounding(value: ComplexDd) -> ComplexDd {
    if value.size() < ROUNDED_ZERO { ComplexDd::ZERO } else { value }
}
