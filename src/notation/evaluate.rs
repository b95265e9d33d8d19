//! Builds a formula that is a plain function of x into the graph.

use std::ops::Range;

use super::builtin::Function;
use super::syntax::{Construct, Operator, Syntax};
use crate::expr::{Expr, Graph, Id, derivative, partial};
use crate::scalar::Unary;
use crate::support::error::Mistake;

type Built<T> = Result<T, Mistake>;

/// The value of a tree that is known.
pub fn value(syntax: &Syntax, graph: &mut Graph) -> Built<Expr> {
    let operands = &syntax.operands[..];
    Ok(match &syntax.construct {
        Construct::Number(value) | Construct::Integer(value) => graph.number(*value),
        Construct::Value(value) => *value,
        Construct::Group | Construct::At => value(&operands[0], graph)?,
        Construct::Negated => {
            let value = value(&operands[0], graph)?;
            graph.negated(value)
        }
        Construct::Sum(operators) | Construct::Product(operators) => {
            let mut total = value(&operands[0], graph)?;
            for (operator, operand) in operators.iter().zip(&operands[1..]) {
                let operation = match operator {
                    '+' => Graph::sum,
                    '-' => Graph::difference,
                    '*' => Graph::product,
                    _ => Graph::quotient,
                };
                let next = value(operand, graph)?;
                total = operation(graph, total, next);
            }
            total
        }
        Construct::Power => call(Function::Pow, syntax, graph)?,
        Construct::Call(function) => call(*function, syntax, graph)?,
        Construct::Comparison(_) | Construct::All | Construct::Any | Construct::True => {
            let holds = test(syntax, graph)?;
            graph.choose(holds, Expr::ONE, Expr::ZERO)
        }
        Construct::Cases => {
            let mut cases = Vec::new();
            for case in operands.chunks_exact(2) {
                cases.push((test(&case[0], graph)?, value(&case[1], graph)?));
            }
            let otherwise = value(&operands[operands.len() - 1], graph)?;
            cases.into_iter().rev().fold(otherwise, |otherwise, (holds, value)| graph.choose(holds, value, otherwise))
        }
        Construct::Derivative { is_outward: true, .. } => {
            return Err(Mistake::new(syntax.span.clone(), "only the unknown has an outward derivative"));
        }
        Construct::Derivative { order, .. } => {
            let of = value(&operands[0], graph)?;
            if graph.has_switches(&[of]) {
                return Err(may_jump(syntax.span.clone()));
            }
            (0..*order).fold(of, |value, _| derivative(graph, value))
        }
        &Construct::Operator(Operator::Partial(axis)) => {
            let of = value(&operands[0], graph)?;
            if graph.has_switches(&[of]) {
                return Err(may_jump(syntax.span.clone()));
            }
            partial(graph, of, axis)
        }
        Construct::Operator(_) => {
            return Err(Mistake::new(
                syntax.span.clone(),
                "this operator belongs in `equation`; here, write `d/dx(…)` and `d/dy(…)`",
            ));
        }
        Construct::Term(_) | Construct::Unknown | Construct::Flux | Construct::ByUnknown(_) => {
            return Err(not_known(syntax));
        }
    })
}

/// The derivative of a jump is a point load, which the plain derivative would leave out.
pub fn may_jump(span: Range<usize>) -> Mistake {
    let message = "this differentiates a formula with cases, which may jump. Keep it inside the flux, as in `(k u')'`, \
                   or write the derivative out, with `delta` for a jump";
    Mistake::new(span, message)
}

fn not_known(syntax: &Syntax) -> Mistake {
    Mistake::new(syntax.span.clone(), "this must be a plain formula, without the unknown or a point load")
}

fn call(function: Function, syntax: &Syntax, graph: &mut Graph) -> Built<Expr> {
    let mut arguments = Vec::new();
    for operand in &syntax.operands {
        arguments.push(value(operand, graph)?);
    }
    let (z, w) = (arguments[0], arguments.get(1).copied());
    Ok(match (function, w) {
        (Function::Analytic(function), _) => graph.apply(function, z),
        (Function::Reciprocal(function), _) => {
            let value = graph.apply(function, z);
            graph.quotient(Expr::ONE, value)
        }
        (Function::Logarithm(base), _) => {
            let base = graph.number(base);
            let [log, unit] = [z, base].map(|z| graph.apply(Unary::Ln, z));
            graph.quotient(log, unit)
        }
        (Function::Abs, _) => graph.modulus(z),
        (Function::Sign, _) => {
            let minus_one = graph.negated(Expr::ONE);
            by_sign(z, [minus_one, Expr::ZERO, Expr::ONE], syntax, graph)?
        }
        (Function::Step(usual), at_zero) => {
            let at_zero = at_zero.unwrap_or_else(|| graph.number(usual));
            by_sign(z, [Expr::ZERO, at_zero, Expr::ONE], syntax, graph)?
        }
        (Function::Pow, Some(w)) => graph.power(z, w),
        (Function::Hypot, Some(w)) => graph.hypot(z, w),
        (Function::Atan2, Some(w)) => graph.atan2(z, w),
        (Function::Quotient, Some(w)) => graph.quotient(z, w),
        (Function::Identity, _) => z,
        (Function::Min | Function::Max, _) => arguments[1..].iter().try_fold(z, |z, &w| {
            let test = less(z, w, syntax, graph)?;
            Ok(if function == Function::Min { graph.choose(test, z, w) } else { graph.choose(test, w, z) })
        })?,
        _ => return Err(not_known(syntax)),
    })
}

fn by_sign(z: Expr, [below, at_zero, above]: [Expr; 3], syntax: &Syntax, graph: &mut Graph) -> Built<Expr> {
    let (is_below, is_above) = (less(z, Expr::ZERO, syntax, graph)?, less(Expr::ZERO, z, syntax, graph)?);
    let otherwise = graph.choose(is_above, above, at_zero);
    Ok(graph.choose(is_below, below, otherwise))
}

/// A node that is negative where a < b.
fn less(a: Expr, b: Expr, syntax: &Syntax, graph: &mut Graph) -> Built<Id> {
    if [a, b].iter().any(|&z| !z.is_real() && graph.reals.value(z.im).is_some()) {
        return Err(Mistake::new(syntax.span.clone(), "complex numbers have no order; compare `abs(…)` instead"));
    }
    let (a, b) = (graph.real_or_nan(a), graph.real_or_nan(b));
    Ok(graph.reals.sub(a, b))
}

/// A node that is -1 where a test holds, and 0 elsewhere.
pub fn test(syntax: &Syntax, graph: &mut Graph) -> Built<Id> {
    let (yes, no, syntax) = (graph.reals.constant(-1.0), Id::ZERO, syntax.bare());
    match &syntax.construct {
        Construct::True => Ok(yes),
        Construct::All => syntax.operands.iter().try_fold(yes, |so_far, operand| {
            let holds = test(operand, graph)?;
            Ok(graph.reals.select(so_far, holds, no))
        }),
        Construct::Any => syntax.operands.iter().try_fold(no, |so_far, operand| {
            let holds = test(operand, graph)?;
            Ok(graph.reals.select(so_far, yes, holds))
        }),
        Construct::Comparison(relations) => {
            let (mut a, mut holds) = (value(&syntax.operands[0], graph)?, yes);
            for (&relation, operand) in relations.iter().zip(&syntax.operands[1..]) {
                let b = value(operand, graph)?;
                let [below, equal, above] =
                    ["<≤≠", "≤≥=", ">≥≠"].map(|relations| if relations.contains(relation) { holds } else { no });
                let (is_below, is_above) = (less(a, b, syntax, graph)?, less(b, a, syntax, graph)?);
                let otherwise = graph.reals.select(is_above, above, equal);
                (a, holds) = (b, graph.reals.select(is_below, below, otherwise));
            }
            Ok(holds)
        }
        _ => Err(Mistake::new(syntax.span.clone(), "a choice needs a comparison here, as in `if(x <= 1/3, a, b)`")),
    }
}
