//! Where the solution cannot be smooth although all data are: at corners, and where conditions or jumps meet.
//!
//! At a corner, the two conditions and the equation say more about the first terms of u's Taylor series than there are
//! terms. Where they disagree, u has a term such as r² ln r, which no degree approximates at its full order.

use super::samples::{B, DataGrid, spot};
use crate::expr::{Expr, Graph, Separated, partial};
use crate::finding::{CornerCause, PlaneFinding};
use crate::problem::plane::{Edge, PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, approximate};

/// Limits are taken this share of the rectangle from a point.
const BESIDE: f64 = 1e-24;
/// Terms disagree if their sum is above this share of their size, here or somewhere along the side.
const DISAGREEMENT: f64 = 1e-13;
const ELSEWHERE: [f64; 2] = [0.382, 0.73];
/// Crossings of more breakpoints than this each way are not looked at.
const MOST_LINES: usize = 12;

/// What is found at a point: the two values of u that disagree there, or else a milder cause.
type Oddity = ([Dd; 2], Result<[ComplexDd; 2], CornerCause>);

/// The first point at which values disagree, and the strongest cause of a milder singularity.
pub fn corners(equation: &PlaneEquation, grid: &DataGrid) -> Vec<PlaneFinding> {
    let mut examiner = Examiner { equation, graph: equation.graph.clone() };
    let pairs = Side::ALL[..2].iter().flat_map(|&upright| Side::ALL[2..].iter().map(move |&level| [upright, level]));
    let mut all: Vec<Oddity> = pairs.filter_map(|sides| examiner.at_corner(sides)).collect();
    all.extend(Side::ALL.into_iter().flat_map(|side| examiner.along(side)));
    all.extend(examiner.crossings(grid.largest(0..B)));
    let at = |point: [Dd; 2]| spot(equation, point.map(Some));
    if let Some((point, values)) = all.iter().find_map(|&(point, found)| Some((point, found.ok()?))) {
        return vec![PlaneFinding::ValuesDisagree { values: values.map(approximate), at: at(point) }];
    }
    let causes = || all.iter().filter_map(|&(point, found)| Some((point, found.err()?)));
    let strongest = causes().min_by_key(|&(_, cause)| cause);
    let others = |cause: CornerCause| causes().filter(|other| other.1 == cause).count() - 1;
    Vec::from_iter(strongest.map(|(point, cause)| PlaneFinding::Corner { cause, at: at(point), others: others(cause) }))
}

struct Examiner<'a> {
    equation: &'a PlaneEquation,
    graph: Graph,
}

impl Examiner<'_> {
    /// A point moved by a share of the rectangle along each axis.
    fn moved(&self, point: [Dd; 2], shares: [f64; 2]) -> [Dd; 2] {
        [0, 1].map(|axis| point[axis] + (shares[axis] * self.equation.lengths()[axis]).into())
    }

    /// Whether terms fail to add up to zero just inside a corner.
    fn disagree(&self, terms: &[Expr], corner: [Dd; 2], inwards: [f64; 2]) -> bool {
        let program = Separated::compile(&self.graph, terms);
        let at = |share: f64| program.at(self.moved(corner, inwards.map(|sign| sign * share)));
        let sizes = ELSEWHERE.into_iter().chain([BESIDE]).flat_map(at).map(Scalar::size);
        at(BESIDE).into_iter().sum::<ComplexDd>().size()
            > DISAGREEMENT * sizes.filter(|size| size.is_finite()).fold(0.0, f64::max)
    }

    /// The value of u that a side gives, or else its flux if u is zero.
    fn given(&mut self, side: Side, edge: Edge) -> Expr {
        let condition = &self.equation.sides[side.index()];
        self.graph.quotient(condition.value, if edge == Edge::Value { condition.of_u } else { condition.of_flux })
    }

    /// The slope across a side that makes a flux, where d is diagonal.
    fn slope(&mut self, side: Side, flux: Expr) -> Expr {
        let sign = self.graph.number(side.sign());
        let d = self.graph.product(sign, self.equation.d[side.axis][side.axis]);
        self.graph.quotient(flux, d)
    }

    fn at_corner(&mut self, sides: [Side; 2]) -> Option<Oddity> {
        let (equation, inwards) = (self.equation, sides.map(|side| -side.sign()));
        let corner = sides.map(|side| equation.rectangle()[side.axis][side.end]);
        let edges = [0, 1].map(|k| {
            let edges = &equation.sides[sides[k].index()].edges;
            edges[sides[1 - k].end * (edges.len() - 1)]
        });
        let given = [0, 1].map(|k| self.given(sides[k], edges[k]));
        let difference = |graph: &mut Graph, [first, second]: [Expr; 2]| [first, graph.negated(second)];
        let (terms, cause) = match edges.map(|edge| edge == Edge::Value) {
            [true, true] => {
                let values = difference(&mut self.graph, given);
                if self.disagree(&values, corner, inwards) {
                    let values = Separated::compile(&self.graph, &given)
                        .at(self.moved(corner, inwards.map(|sign| sign * BESIDE)));
                    return Some((corner, Ok([values[0], values[1]].map(without_noise))));
                }
                (self.equation_at_corner(given), CornerCause::SecondDerivativesDisagree)
            }
            [false, false] if edges.contains(&Edge::Robin) => (Vec::new(), CornerCause::SecondDerivativesDisagree),
            [false, false] => {
                let slopes = [0, 1].map(|k| self.slope(sides[k], given[k]));
                let mixed = [0, 1].map(|k| partial(&mut self.graph, slopes[k], 1 - k));
                (difference(&mut self.graph, mixed).into(), CornerCause::SecondDerivativesDisagree)
            }
            [_, is_level] => {
                let (fixed, free) = (usize::from(is_level), usize::from(!is_level));
                let condition = &equation.sides[sides[free].index()];
                let lost = self.graph.product(condition.of_u, given[fixed]);
                let lost = self.graph.quotient(lost, condition.of_flux);
                let [asked, lost] = [given[free], lost].map(|flux| self.slope(sides[free], flux));
                let found = partial(&mut self.graph, given[fixed], free);
                (vec![found, lost, self.graph.negated(asked)], CornerCause::SlopesDisagree)
            }
        };
        let is_skewed =
            [equation.d[0][1], equation.d[1][0]].iter().any(|&entry| self.disagree(&[entry], corner, inwards));
        if is_skewed {
            Some((corner, Err(CornerCause::SkewedD)))
        } else {
            self.disagree(&terms, corner, inwards).then_some((corner, Err(cause)))
        }
    }

    /// The terms of the equation, from the values of u along the upright side and along the level one.
    fn equation_at_corner(&mut self, [upright, level]: [Expr; 2]) -> Vec<Expr> {
        let (graph, PlaneEquation { d, b, r, f, .. }) = (&mut self.graph, self.equation);
        let slopes = [partial(graph, level, 0), partial(graph, upright, 1)];
        let mut terms = vec![graph.product(*r, level), graph.negated(*f)];
        for axis in 0..2 {
            let flux = graph.dot(d[axis], slopes);
            terms.extend([partial(graph, flux, axis), graph.product(b[axis], slopes[axis])]);
        }
        terms
    }

    /// At the breakpoints of one side.
    fn along(&mut self, side: Side) -> Vec<Oddity> {
        let (equation, axis) = (self.equation, side.along());
        let value = self.given(side, Edge::Value);
        let (program, place) = (Separated::compile(&self.graph, &[value]), equation.rectangle()[side.axis][side.end]);
        let oddity = |(edges, &x): (&[Edge; 2], &Dd)| {
            let point = side.pair(place, x);
            let values =
                [-BESIDE, BESIDE].map(|share| without_noise(program.at(self.moved(point, side.pair(0.0, share)))[0]));
            let jumps = (values[0] - values[1]).size() > DISAGREEMENT * (values[0].size() + values[1].size());
            match edges.map(|edge| edge == Edge::Value) {
                [true, true] => jumps.then_some((point, Ok(values))),
                [false, false] => None,
                _ => Some((point, Err(CornerCause::ConditionChanges))),
            }
        };
        equation.sides[side.index()].edges.array_windows().zip(&equation.lines[axis][1..]).filter_map(oddity).collect()
    }

    /// Where the four values of d around a crossing of breakpoints are no product of a jump in x and one in y.
    fn crossings(&self, size: f64) -> Vec<Oddity> {
        let program = self.equation.compile(&[self.equation.d[0][0]]);
        let [xs, ys] = self.equation.lines.each_ref().map(|lines| &lines[1..(lines.len() - 1).min(MOST_LINES + 1)]);
        let is_odd = |point: &[Dd; 2]| {
            let [a, b, c, d] = [[-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]]
                .map(|signs| program.at(self.moved(*point, signs.map(|sign| sign * BESIDE)))[0] / Dd::from(size));
            (a * b - c * d).size() > DISAGREEMENT * (a * b).size()
        };
        xs.iter()
            .flat_map(|&x| ys.iter().map(move |&y| [x, y]))
            .filter(is_odd)
            .map(|point| (point, Err(CornerCause::JumpsMeet)))
            .collect()
    }
}

/// A value that is zero at a point is tiny beside it.
fn without_noise(value: ComplexDd) -> ComplexDd {
    if value.size() < 1e6 * BESIDE { ComplexDd::ZERO } else { value }
}
