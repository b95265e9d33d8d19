//! Turns a draft into an equation, or finds the mistake that prevents it.

use std::collections::HashMap;

use super::{Draft, End, Equation, Field, Flaw, Formula, one_sided};
use crate::error::Mistake;
use crate::formula::{self, Expr, Graph, MAX_NODES, Program, Scope, Tokens, derivative};
use crate::scalar::{Dd, Exact, Ring, Scalar};
use crate::text::{count, excerpt, number};

const MAX_PARAMETERS: usize = 1000;
const MAX_BREAKPOINTS: usize = 1000;

type Checked<T> = Result<T, Flaw>;

pub fn check(draft: &Draft) -> Checked<Equation> {
    let (graph, scope) = define_parameters(draft)?;
    Checker { draft, graph, scope }.equation()
}

fn parameter_names(draft: &Draft) -> Checked<Vec<String>> {
    if draft.parameters.len() > MAX_PARAMETERS {
        let message = format!("a problem may have at most {} parameters", count(MAX_PARAMETERS as u64));
        return Err(draft.flaw(Field::ParameterName(MAX_PARAMETERS), message));
    }
    let mut names: Vec<String> = Vec::new();
    for field in (0..draft.parameters.len()).map(Field::ParameterName) {
        let (tokens, shown) = (draft.tokens(field).ok(), excerpt(draft.text(field)));
        let why = match tokens.as_ref().and_then(Tokens::only_name) {
            None => "is not a name: use letters, digits and `_`, starting with a letter",
            Some(name) if formula::is_reserved(name) => "has a meaning of its own; give the parameter another name",
            Some(name) if names.iter().any(|known| known == name) => "is defined twice",
            Some(name) => {
                names.push(name.into());
                continue;
            }
        };
        return Err(draft.flaw(field, format!("`{shown}` {why}")));
    }
    Ok(names)
}

/// Builds the parameters, each after those that it uses.
fn define_parameters(draft: &Draft) -> Checked<(Graph, Scope)> {
    let names = parameter_names(draft)?;
    let index: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let uses = |tokens: &Tokens<'_>| tokens.names().filter_map(|(name, _)| index.get(name).copied()).collect();
    let tokens = (0..names.len()).map(|k| draft.tokens(Field::Parameter(k))).collect::<Checked<Vec<Tokens<'_>>>>()?;
    let needs: Vec<Vec<usize>> = tokens.iter().map(uses).collect();
    let order = dependency_order(&needs).map_err(|cycle| {
        let path: Vec<&str> = cycle.iter().chain(&cycle[..1]).map(|&k| names[k].as_str()).collect();
        let message = format!("parameters depend on each other in a circle: {}", excerpt(&path.join(" → ")));
        draft.flaw(Field::Parameter(cycle[0]), message)
    })?;

    // A problem is complex if its data use i, themselves or through a parameter.
    let mut complex = vec![false; names.len()];
    let is_complex = |tokens: &Tokens<'_>, complex: &[bool]| {
        tokens.is_complex(|name| index.contains_key(name)) || Vec::into_iter(uses(tokens)).any(|k| complex[k])
    };
    for &k in &order {
        complex[k] = is_complex(&tokens[k], &complex);
    }
    let data = Formula::ALL.into_iter().map(|formula| draft.tokens(Field::Formula(formula)));
    let data = data.collect::<Checked<Vec<Tokens<'_>>>>()?;
    let mut graph = Graph::new(data.iter().any(|tokens| is_complex(tokens, &complex)));

    // Names that are still to be defined stand in the scope already, for the sake of suggestions.
    let mut scope: Scope = names.iter().map(|name| (name.clone(), Expr::ZERO)).collect();
    for k in order {
        let field = Field::Parameter(k);
        let value = formula::parse(&tokens[k], &scope, &mut graph).map_err(|mistake| Flaw { field, mistake })?;
        check_built(draft, field, &graph, value)?;
        scope.insert(names[k].clone(), value);
    }
    Ok((graph, scope))
}

fn check_built(draft: &Draft, field: Field, graph: &Graph, value: Expr) -> Checked<()> {
    if graph.is_full() {
        let limit = count(MAX_NODES as u64);
        return Err(
            draft.flaw(field, format!("the formulas and their derivatives may have at most {limit} operations"))
        );
    }
    match graph.constant_value(value).map(Scalar::size) {
        Some(size) if !size.is_finite() => {
            let hint = if size.is_nan() && !graph.complex { "; a problem is real unless its data use `i`" } else { "" };
            Err(draft.flaw(field, format!("{} is not finite{hint}", draft.label(field))))
        }
        _ => Ok(()),
    }
}

/// An order in which each item follows those that it needs, or else a cycle.
fn dependency_order(needs: &[Vec<usize>]) -> Result<Vec<usize>, Vec<usize>> {
    let (mut order, mut done) = (Vec::new(), vec![false; needs.len()]);
    for first in 0..needs.len() {
        let mut path = vec![first];
        while let Some(&item) = path.last()
            && !done[first]
        {
            if let Some(&next) = needs[item].iter().find(|&&next| !done[next]) {
                if let Some(start) = path.iter().position(|&earlier| earlier == next) {
                    return Err(path.split_off(start));
                }
                path.push(next);
            } else {
                done[item] = true;
                order.extend(path.pop());
            }
        }
    }
    Ok(order)
}

struct Checker<'a> {
    draft: &'a Draft,
    graph: Graph,
    scope: Scope,
}

impl Checker<'_> {
    fn parse(&mut self, field: Field) -> Checked<Expr> {
        let tokens = self.draft.tokens(field)?;
        let value = formula::parse(&tokens, &self.scope, &mut self.graph).map_err(|mistake| Flaw { field, mistake })?;
        check_built(self.draft, field, &self.graph, value).map(|()| value)
    }

    fn optional(&mut self, formula: Formula) -> Checked<Option<Expr>> {
        (!self.draft[formula].is_empty()).then(|| self.parse(Field::Formula(formula))).transpose()
    }

    fn point(&mut self, field: Field) -> Checked<Dd> {
        let value = self.parse(field)?;
        let point = if value.is_real() { self.graph.constant_value(value) } else { None };
        point
            .map(|z| z.re)
            .ok_or_else(|| self.draft.flaw(field, "a point must be a real number that does not depend on x"))
    }

    fn points(&mut self) -> Checked<Vec<Dd>> {
        let draft = self.draft;
        let [a, b] = match draft.interval.len() {
            0 => [Dd::ZERO, Dd::ONE],
            1 => return Err(draft.flaw(Field::Interval(0), "the interval needs two ends, as in `(0, 1)`")),
            2 => [self.point(Field::Interval(0))?, self.point(Field::Interval(1))?],
            _ => {
                return Err(draft
                    .flaw(Field::Interval(2), "the interval has two ends; write decimals with a point, not a comma"));
            }
        };
        let (length, reach) = ((b - a).hi, a.hi.abs().max(b.hi.abs()));
        let why = match length {
            ..=0.0 => Some("the right end of the interval must lie to the right of the left end"),
            _ if length < 1e-10 * reach => Some("the interval is too short for its distance from 0; shift x"),
            1e-100..=1e100 => None,
            _ => Some("the length of the interval must lie between 1e-100 and 1e100"),
        };
        why.map_or(Ok(()), |why| Err(draft.flaw(Field::Interval(1), why)))?;
        if draft.breakpoints.len() > MAX_BREAKPOINTS {
            let message = format!("a problem may have at most {} breakpoints", count(MAX_BREAKPOINTS as u64));
            return Err(draft.flaw(Field::Breakpoint(MAX_BREAKPOINTS), message));
        }
        let mut points = vec![a, b];
        for field in (0..draft.breakpoints.len()).map(Field::Breakpoint) {
            let point = self.point(field)?;
            // A point given twice, or an end given as a breakpoint, asks for nothing new.
            if points.iter().any(|&known| (known - point).hi.abs() <= 1e-15 * known.hi.abs()) {
                continue;
            }
            if point < a || point > b {
                let [point, a, b] = [point, a, b].map(|x| number(x.hi, 9));
                return Err(draft.flaw(field, format!("the breakpoint {point} lies outside the interval ({a}, {b})")));
            }
            points.insert(points.partition_point(|&known| known < point), point);
        }
        Ok(points)
    }

    fn equation(mut self) -> Checked<Equation> {
        let points = self.points()?;
        let d = self.optional(Formula::D)?.unwrap_or(Expr::ONE);
        let b = self.optional(Formula::B)?.unwrap_or(Expr::ZERO);
        let r = self.optional(Formula::R)?.unwrap_or(Expr::ZERO);
        let (f, u) = (self.optional(Formula::F)?, self.optional(Formula::Exact)?);

        let graph = &mut self.graph;
        let slope = derivative(graph, d);
        let drift = graph.sum(slope, b);
        let exact = u.map(|u| {
            let ux = derivative(graph, u);
            [u, ux, derivative(graph, ux)]
        });
        let derived = || {
            let terms = [r, drift, d].into_iter().zip(exact.unwrap_or([Expr::ZERO; 3]));
            terms.fold(Expr::ZERO, |sum, (coefficient, derivative)| {
                let term = graph.product(coefficient, derivative);
                graph.sum(sum, term)
            })
        };
        let f = f.unwrap_or_else(derived);
        let largest = if exact.is_some() { Formula::Exact } else { Formula::D };
        check_built(self.draft, Field::Formula(largest), &self.graph, Expr::ZERO)?;

        // End conditions may name the coefficient, as in `D u' = 1`.
        let parameters = self.scope.clone();
        for name in ["d", "D"] {
            self.scope.entry(name.into()).or_insert(d);
        }
        let (a, z) = (points[0], points[points.len() - 1]);
        let ends = [self.end(Formula::Left, a, z, d, exact)?, self.end(Formula::Right, z, a, d, exact)?];
        Ok(Equation {
            graph: self.graph,
            parameters,
            points,
            d,
            b,
            r,
            f,
            drift,
            exact,
            ends,
            jumps: Vec::new(),
            floating: false,
        })
    }

    fn end(&mut self, side: Formula, x: Dd, other: Dd, d: Expr, exact: Option<[Expr; 3]>) -> Checked<End> {
        let (draft, field, name) = (self.draft, Field::Formula(side), side.name());
        let (mut of_u, mut of_ux, mut value) = (Expr::ONE, Expr::ZERO, None);
        let place = number(x.hi, 9);
        if !draft[side].is_empty() {
            let condition = formula::parse_condition(&draft.tokens(field)?, &self.scope, &mut self.graph)
                .map_err(|mistake| Flaw { field, mistake })?;
            check_built(draft, field, &self.graph, Expr::ZERO)?;
            for (point, span) in condition.points {
                let distance = self.graph.constant_value(point).map_or(0.0, |point| (point - x).size());
                if distance.is_nan() || distance > 1e-12 * (other - x).hi.abs() {
                    return Err(Flaw {
                        field,
                        mistake: Mistake::new(span, format!("the {name} end is at x = {place}")),
                    });
                }
            }
            (of_u, of_ux, value) = (condition.of_u, condition.of_ux, condition.value);
        }
        let at_end = |expr: Expr, source: Formula, what: &str| {
            one_sided(&Program::compile(&self.graph, &[expr]), x, (other - x).hi)
                .ok_or_else(|| draft.flaw(Field::Formula(source), format!("{what} is not finite at x = {place}; look for a division by zero, or a root of a negative number")))
        };
        let (of_u, of_ux) = (at_end(of_u, side, "this condition")?, at_end(of_ux, side, "this condition")?);
        if of_u == Exact::ZERO && of_ux == Exact::ZERO {
            return Err(draft.flaw(field, format!("at x = {place} this condition says nothing about u or u'")));
        }
        let value = match (value, exact) {
            (Some(value), _) => at_end(value, side, "this condition")?,
            (None, Some([u, ux, _])) => {
                let terms = [(of_u, u, "exact"), (of_ux, ux, "the derivative of exact")];
                let terms = terms.into_iter().filter(|&(factor, ..)| factor != Exact::ZERO);
                terms
                    .map(|(factor, expr, what)| Ok(factor * at_end(expr, Formula::Exact, what)?))
                    .sum::<Checked<Exact>>()?
            }
            (None, None) if draft[side].is_empty() => {
                return Err(
                    draft.flaw(field, format!("`{name}` is missing; give a condition such as \"u = 0\", or `exact`"))
                );
            }
            (None, None) => return Err(draft.flaw(field, "without `exact`, this condition needs an `=` and a value")),
        };
        // Only a condition on u' needs d at the end itself.
        let d = at_end(d, Formula::D, "d")
            .or_else(|flaw| if of_ux == Exact::ZERO { Ok(Exact::ZERO) } else { Err(flaw) })?;
        Ok(End { of_u, of_ux, value, d })
    }
}
