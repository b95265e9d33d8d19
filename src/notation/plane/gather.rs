//! Reads an equation or a side's condition in the plane, and gathers its terms.

use std::ops::Range;

use super::terms::{AXES, Derived, FLUX, FirstOrder, NORMAL, PlaneForm, PlaneTerms, REST, SLOPE, VALUE};
use crate::expr::{Expr, Graph};
use crate::notation::builtin::Function;
use crate::notation::parser::{Parsed, Sides, sides};
use crate::notation::scope::Site;
use crate::notation::syntax::{Construct, Operator, Syntax};
use crate::notation::{Known, Phrase, Scope, Tokens, evaluate, refusal};
use crate::support::error::Mistake;

/// A sum of terms that is zero on one side of the rectangle.
pub struct SideTerms {
    pub terms: FirstOrder,
    /// Whether the text has an `=`.
    pub has_value: bool,
    /// The points at which the text takes u, as in `u(0, y)`.
    pub points: Vec<([Expr; 2], Range<usize>)>,
}

/// The equation, and whether it has a right-hand side.
pub fn equation(tokens: &Tokens<'_>, scope: &Scope, graph: &mut Graph) -> Parsed<(PlaneForm, bool)> {
    let Sides { left, right } = sides(tokens, Site::Equation, scope, graph)?;
    let mut gatherer = Gatherer { text: tokens.text, graph };
    let left = gatherer.scalar(&left)?;
    let other = right.as_ref().map_or(Ok(PlaneTerms::term(REST, Known::zero())), |right| gatherer.scalar(right))?;
    // The side with the highest derivative keeps its signs.
    let [mut sum, other] = if left.derived.is_empty() { [other, left] } else { [left, other] };
    sum.add(other.scaled(|factor| factor.negated(graph)), graph);
    let refuse = |why: &str| Mistake::new(0..tokens.text.len(), why);
    if sum.derived.is_empty() {
        return Err(refuse("this equation is not of second order; add a small diffusion such as `1e-3 laplace(u)`"));
    }
    let why = "a second derivative is multiplied by a coefficient with cases; put that inside, as in `div(k grad u)`";
    Ok((sum.form(graph).ok_or_else(|| refuse(why))?, right.is_some()))
}

pub fn condition(tokens: &Tokens<'_>, scope: &Scope, graph: &mut Graph) -> Parsed<SideTerms> {
    let Sides { left, right } = sides(tokens, Site::Condition, scope, graph)?;
    let mut gatherer = Gatherer { text: tokens.text, graph };
    let mut sum = gatherer.scalar(&left)?;
    if let Some(other) = right.as_ref().map(|right| gatherer.scalar(right)).transpose()? {
        sum.add(other.scaled(|factor| factor.negated(graph)), graph);
    }
    let mut points = Vec::new();
    for point in [&left].into_iter().chain(&right).flat_map(Syntax::points) {
        let [x, y] = [0, 1].map(|axis| evaluate::value(&point.operands[axis], graph));
        points.push(([x?, y?], point.span.clone()));
    }
    let u = &scope.roles.unknown;
    let why = match sum.known() {
        _ if !sum.derived.is_empty() => format!("a condition may hold {u} and `flux`, but no second derivative"),
        Some(_) if points.len() > 1 => refusal::PERIODIC_SIDES.into(),
        Some(_) => format!("a condition needs {u} or `flux`, as in `{u} = 0` or `flux = 1`"),
        None if right.is_none() && !sum.plain[REST].is_zero() => {
            format!("this condition has a term without {u}, so it needs an `=`")
        }
        None => return Ok(SideTerms { terms: sum.plain, has_value: right.is_some(), points }),
    };
    Err(Mistake::new(0..tokens.text.len(), why))
}

/// One component, or the two of a vector.
type Components = Vec<PlaneTerms>;

struct Gatherer<'a> {
    text: &'a str,
    graph: &'a mut Graph,
}

fn refused<T>(syntax: &Syntax, why: &str) -> Parsed<T> {
    Err(Mistake::new(syntax.span.clone(), why))
}

fn is_the_unknown(syntax: &Syntax) -> bool {
    let bare = syntax.bare();
    bare.construct == Construct::Unknown || bare.construct == Construct::At && is_the_unknown(&bare.operands[0])
}

impl Gatherer<'_> {
    fn scalar(&mut self, syntax: &Syntax) -> Parsed<PlaneTerms> {
        let why = "this is a vector, and a number is needed here; write `u_x` and `u_y`, or take its `div`";
        <[PlaneTerms; 1]>::try_from(self.gather(syntax)?).map_or_else(|_| refused(syntax, why), |[only]| Ok(only))
    }

    fn gather(&mut self, syntax: &Syntax) -> Parsed<Components> {
        if syntax.is_known {
            let known = Known { expr: evaluate::value(syntax, self.graph)?, phrase: Phrase::of(syntax, self.text) };
            return Ok(vec![PlaneTerms::term(REST, known)]);
        }
        let operands = &syntax.operands[..];
        match &syntax.construct {
            Construct::Unknown => Ok(vec![PlaneTerms::term(VALUE, Known::one())]),
            Construct::Flux => Ok(vec![PlaneTerms::term(FLUX, Known::one())]),
            Construct::Group | Construct::At => self.gather(&operands[0]),
            Construct::Negated => self.gather(&operands[0]).map(|value| self.negated(value)),
            Construct::Sum(signs) => self.sum(syntax, signs),
            Construct::Product(operators) => self.product(syntax, operators),
            Construct::Cases => self.cases(syntax),
            &Construct::Operator(operator) => self.apply(operator, syntax),
            Construct::Call(Function::Delta) => refused(syntax, refusal::POINT_LOAD_IN_THE_PLANE),
            _ => refused(syntax, refusal::NONLINEAR_IN_THE_PLANE),
        }
    }

    fn negated(&mut self, value: Components) -> Components {
        value.into_iter().map(|part| part.scaled(|factor| factor.negated(self.graph))).collect()
    }

    fn sum(&mut self, syntax: &Syntax, signs: &[char]) -> Parsed<Components> {
        let mut total = self.gather(&syntax.operands[0])?;
        for (&sign, operand) in signs.iter().zip(&syntax.operands[1..]) {
            let term = self.gather(operand)?;
            if term.len() != total.len() {
                return refused(syntax, "this adds a vector to a number; write a flow as `2 u_x + u_y`");
            }
            let term = if sign == '-' { self.negated(term) } else { term };
            total.iter_mut().zip(term).for_each(|(sum, part)| sum.add(part, self.graph));
        }
        Ok(total)
    }

    /// Two vectors give their scalar product.
    fn product(&mut self, syntax: &Syntax, operators: &[char]) -> Parsed<Components> {
        let mut total = self.gather(&syntax.operands[0])?;
        for (&operator, operand) in operators.iter().zip(&syntax.operands[1..]) {
            let (next, mut parts) = (self.gather(operand)?, Components::new());
            for k in 0..total.len().max(next.len()) {
                let [a, b] = [&total, &next].map(|value| &value[k.min(value.len() - 1)]);
                parts.push(match (a.known(), b.known(), operator) {
                    (_, Some(b), '/') if next.len() == 1 => a.clone().scaled(|factor| factor.over(b, self.graph)),
                    (Some(a), _, '*') => b.clone().scaled(|factor| a.times(factor, self.graph)),
                    (_, Some(b), '*') => a.clone().scaled(|factor| factor.times(b, self.graph)),
                    _ => return refused(syntax, refusal::NONLINEAR_IN_THE_PLANE),
                });
            }
            if total.len() + next.len() == 4 {
                let second = parts.remove(1);
                parts[0].add(second, self.graph);
            }
            total = parts;
        }
        Ok(total)
    }

    /// `if(y < 1, u, flux)` is linear too.
    fn cases(&mut self, syntax: &Syntax) -> Parsed<Components> {
        let (cases, last) = syntax.operands.split_at(syntax.operands.len() - 1);
        let mut total = self.scalar(&last[0])?;
        for case in cases.chunks_exact(2).rev() {
            let value = self.scalar(&case[1])?;
            if !case[0].is_known {
                return refused(syntax, refusal::NONLINEAR_IN_THE_PLANE);
            } else if !(value.derived.is_empty() && total.derived.is_empty()) {
                return refused(syntax, "put the cases inside the flux, as in `div(if(x < 1, 2, 3) grad u)`");
            }
            let (holds, test) = (evaluate::test(&case[0], self.graph)?, &self.text[case[0].span.clone()]);
            for (no, yes) in total.plain.iter_mut().zip(value.plain).filter(|(no, yes)| no.expr != yes.expr) {
                let phrase = Phrase::atom(format!("if({test}, {}, {})", yes.phrase, no.phrase));
                *no = Known { expr: self.graph.choose(holds, yes.expr, no.expr), phrase };
            }
        }
        Ok(vec![total])
    }

    fn apply(&mut self, operator: Operator, syntax: &Syntax) -> Parsed<Components> {
        let operand = &syntax.operands[0];
        let of = match operator {
            Operator::Divergence => self.gather(operand)?,
            Operator::Partial(axis) => {
                return self.scalar(operand).and_then(|of| Ok(vec![self.partial(of, axis, syntax)?]));
            }
            Operator::Normal if is_the_unknown(operand) => return Ok(vec![PlaneTerms::term(NORMAL, Known::one())]),
            Operator::Normal => return refused(syntax, "only the unknown has an outward derivative"),
            Operator::Gradient | Operator::Laplacian => {
                let of = self.scalar(operand)?;
                vec![self.partial(of.clone(), 0, syntax)?, self.partial(of, 1, syntax)?]
            }
        };
        if operator == Operator::Gradient {
            return Ok(of);
        }
        let Ok([first, second]) = <[PlaneTerms; 2]>::try_from(of) else {
            return refused(syntax, "`div` takes a vector, as in `div(k grad u)`");
        };
        let mut sum = self.partial(first, 0, syntax)?;
        sum.add(self.partial(second, 1, syntax)?, self.graph);
        Ok(vec![sum])
    }

    /// The terms without a slope take the product rule, which holds where they do not jump.
    fn partial(&mut self, of: PlaneTerms, axis: usize, syntax: &Syntax) -> Parsed<PlaneTerms> {
        let PlaneTerms { plain: mut inside, derived, .. } = of;
        if !derived.is_empty() || !inside[FLUX..].iter().all(Known::is_zero) {
            return refused(syntax, refusal::HIGHER_ORDER_IN_THE_PLANE);
        }
        let [g, m] = [REST, VALUE].map(|k| std::mem::replace(&mut inside[k], Known::zero()));
        if self.graph.has_switches(&[g.expr, m.expr]) {
            return refused(syntax, "this differentiates a formula with cases; only the k of `div(k grad u)` may jump");
        }
        let mut value = PlaneTerms::term(REST, g.partial(axis, AXES[axis], self.graph));
        let has_slope = !inside.iter().all(Known::is_zero);
        value.has_fuller_flux[axis] = has_slope && !(g.is_zero() && m.is_zero());
        (value.plain[VALUE], value.plain[SLOPE + axis]) = (m.partial(axis, AXES[axis], self.graph), m);
        value.derived.extend(has_slope.then(|| Derived { factor: Known::one(), axis, inside }));
        Ok(value)
    }
}
