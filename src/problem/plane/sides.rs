//! The conditions on the four sides.

use super::equation::{Edge, Side, SideCondition};
use crate::expr::{Expr, Graph, Program, limit_on_line};
use crate::notation::Scope;
use crate::notation::plane::gather::{self, SideTerms};
use crate::notation::plane::terms::{AXES, FLUX, NORMAL, REST, SLOPE, VALUE};
use crate::problem::domain::Domain;
use crate::problem::draft::Checked;
use crate::problem::interfaces::Interfaces;
use crate::problem::parameters::check_built;
use crate::problem::{Draft, Field, Flaw, Formula};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::support::error::Mistake;
use crate::support::text::number;

/// A condition may name its side to within this share of the rectangle.
const NEAR_SIDE: f64 = 1e-12;
/// Where in each piece of a side its formulas are tried. No round number is among them.
const TRIED_SHARES: [f64; 6] = [0.021_3, 0.190_98, 0.381_966, 0.572_949, 0.763_932, 0.977_4];

/// What the conditions are worked out against.
pub struct Outline<'a> {
    pub draft: &'a Draft,
    pub scope: &'a Scope,
    pub d: [[Expr; 2]; 2],
    /// For each axis, whether the flux as written has more terms than d grad u.
    pub has_fuller_flux: [bool; 2],
    pub exact: Option<[Expr; 6]>,
}

fn tried_places([a, b]: [Dd; 2]) -> [Dd; 6] {
    TRIED_SHARES.map(|share| a + (b - a) * share.into())
}

fn tried(graph: &Graph, expr: Expr, piece: [Dd; 2]) -> [ComplexDd; 6] {
    let program = Program::compile(graph, &[expr]);
    tried_places(piece).map(|x| program.at(x)[0])
}

impl Outline<'_> {
    /// Where a condition changes along a side, the domain gains a breakpoint.
    pub fn conditions(&self, domains: &mut [Domain; 2], graph: &mut Graph) -> Checked<[SideCondition; 4]> {
        let ends = domains.each_ref().map(Domain::ends);
        let [left, right, bottom, top] = Side::ALL.map(|side| self.condition(side, ends, graph));
        let mut conditions = [left?, right?, bottom?, top?];
        for (side, SideCondition { of_u, of_flux, .. }) in Side::ALL.into_iter().zip(&conditions) {
            let (axis, domain) = (side.along(), &mut domains[side.along()]);
            Interfaces { graph, domain, axis, coordinate: "" }.add_switches(&[*of_u, *of_flux]);
        }
        for (side, condition) in Side::ALL.into_iter().zip(&mut conditions) {
            let pieces = domains[side.along()].points.array_windows();
            condition.edges = pieces.map(|&piece| self.edge(side, condition, piece, graph)).collect::<Checked<_>>()?;
        }
        Ok(conditions)
    }

    fn edge(&self, side: Side, condition: &SideCondition, piece: [Dd; 2], graph: &Graph) -> Checked<Edge> {
        let zeros = |expr: Expr| tried(graph, expr, piece).iter().filter(|&&value| value == ComplexDd::ZERO).count();
        let why =
            match [condition.of_u, condition.of_flux].map(zeros).map(|zeros| (zeros > 0, zeros < TRIED_SHARES.len())) {
                [(false, _), (_, false)] => return Ok(Edge::Value),
                [(_, false), (false, _)] => return Ok(Edge::Flux),
                [(false, _), (false, _)] => return Ok(Edge::Robin),
                [(_, false), (_, false)] => "says nothing about the unknown or its flux",
                _ => "changes its kind too often; give those places as breakpoints",
            };
        let ([a, b], along) = (piece.map(|end| number(end.hi, 6)), AXES[side.along()]);
        Err(self.draft.flaw(Field::Formula(side.formula()), format!("for {a} < {along} < {b}, this condition {why}")))
    }

    fn condition(&self, side: Side, ends: [[Dd; 2]; 2], graph: &mut Graph) -> Checked<SideCondition> {
        let (draft, field, u) = (self.draft, Field::Formula(side.formula()), &self.scope.roles.unknown);
        let (mut terms, mut has_value) = ([Expr::ZERO; 6], false);
        if draft.text(field).is_empty() {
            terms[VALUE] = Expr::ONE;
        } else {
            let written = draft.read(field, |tokens| gather::condition(tokens, self.scope, graph))?;
            check_built(draft, field, graph, Expr::ZERO)?;
            check_points(side, &written, ends[side.axis], graph).map_err(|mistake| Flaw { field, mistake })?;
            (terms, has_value) = (written.terms.map(|term| term.expr), written.has_value);
        }
        // In `flux = 0`, its sign does not matter.
        let is_alone = terms.iter().filter(|&&term| term != Expr::ZERO).count() == 1;
        let is_written_as_flux = has_value && terms[FLUX] != Expr::ZERO && !is_alone;
        let [mut of_u, mut of_flux, mut value] = [terms[VALUE], terms[FLUX], graph.negated(terms[REST])];
        let (sign, normal) = (graph.number(side.sign()), self.d[side.axis]);
        let across = graph.product(sign, terms[SLOPE + side.axis]);
        let of_slope = graph.sum(across, terms[NORMAL]);
        let on_the_slope = (has_value && of_slope != Expr::ZERO).then_some([of_u, of_slope, value]);
        if terms[SLOPE + side.along()] != Expr::ZERO {
            let (along, across) = (AXES[side.along()], AXES[side.axis]);
            let message = format!("{u}_{along} is the slope along this side; a condition takes {u}_{across} or `flux`");
            return Err(draft.flaw(field, message));
        } else if has_value && terms[FLUX] != Expr::ZERO && self.has_fuller_flux[side.axis] {
            let across = AXES[side.axis];
            let message = format!(
                "`flux` would leave out those terms of the equation's flux that have no slope; write the condition in {u} and {u}_{across}"
            );
            return Err(draft.flaw(field, message));
        } else if of_slope != Expr::ZERO && normal[side.along()] != Expr::ZERO {
            return Err(draft.flaw(field, "d is a full matrix, so the flux is no multiple of this slope; write `flux`"));
        } else if of_slope != Expr::ZERO {
            // Times d, which may vanish on the side, as it does on an axis.
            [of_u, of_flux, value] = [of_u, of_flux, value].map(|term| graph.product(term, normal[side.axis]));
            of_flux = graph.sum(of_flux, of_slope);
        }
        match self.exact {
            _ if has_value => {}
            Some([u, ux, uy, ..]) => {
                let flux = graph.dot(normal, [ux, uy]);
                let flux = graph.product(sign, flux);
                value = graph.dot([of_u, of_flux], [u, flux]);
            }
            None if draft.text(field).is_empty() => {
                let name = side.formula().name();
                return Err(
                    draft.flaw(field, format!("`{name}` is missing; give a condition such as \"{u} = 0\", or `exact`"))
                );
            }
            None => return Err(draft.flaw(field, "without `exact`, this condition needs an `=` and a value")),
        }
        let mut on_the_side = |expr: Expr, source: Formula| {
            limit_on(side, expr, ends, graph).ok_or_else(|| {
                let (name, hint) =
                    (side.formula().name(), "look for a division by zero, or a root of a negative number");
                draft.flaw(Field::Formula(source), format!("this is not finite on the {name} side; {hint}"))
            })
        };
        let (of_u, of_flux) = (on_the_side(of_u, side.formula())?, on_the_side(of_flux, side.formula())?);
        let value = on_the_side(value, if has_value { side.formula() } else { Formula::Exact })?;
        Ok(SideCondition { of_u, of_flux, value, edges: Vec::new(), is_written_as_flux, on_the_slope })
    }
}

/// Refuses `u(1, y)` on the left, and `u(0, 1)` anywhere.
fn check_points(side: Side, written: &SideTerms, ends: [Dd; 2], graph: &Graph) -> Result<(), Mistake> {
    let (coordinates, place) = ([Expr::X, Expr::Y], ends[side.end]);
    let is_here = |point: &[Expr; 2]| {
        let is_near = |value: ComplexDd| (value - place).size() <= NEAR_SIDE * (ends[1] - ends[0]).hi;
        let across = point[side.axis];
        point[side.along()] == coordinates[side.along()]
            && (across == coordinates[side.axis] || graph.constant_value(across).is_some_and(is_near))
    };
    let Some((_, span)) = written.points.iter().find(|(point, _)| !is_here(point)) else { return Ok(()) };
    let [x, y] = side.pair(number(place.hi, 9), AXES[side.along()].into());
    let message = format!("a condition holds on all of one side, and the {} side is ({x}, {y})", side.formula().name());
    Err(Mistake::new(span.clone(), message))
}

/// A formula on a side, if it is finite there or has a limit.
fn limit_on(side: Side, expr: Expr, ends: [[Dd; 2]; 2], graph: &mut Graph) -> Option<Expr> {
    let [lower, upper] = ends[side.axis];
    let inwards = -side.sign() * (upper - lower).hi;
    limit_on_line(graph, expr, side.axis, ends[side.axis][side.end], inwards, &tried_places(ends[side.along()]))
}
