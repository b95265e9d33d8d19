//! Gives a draft's names their meanings: the unknown, the coordinate and the parameters.

use std::collections::HashMap;

use super::draft::Checked;
use super::{Draft, Field, Formula};
use crate::expr::{Expr, Graph, MAX_NODES};
use crate::notation::{self, Declared, Known, Roles, Scope, Tokens, read};
use crate::scalar::Scalar;
use crate::support::text::{count, excerpt};

const MAX_PARAMETERS: usize = 1000;

const TAKEN: &str = "has a meaning of its own; give the parameter another name";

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
            Some(name) if notation::is_reserved(name) => TAKEN,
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

fn roles(draft: &Draft, names: &[String], parameters: &[Tokens<'_>]) -> Checked<Roles> {
    let field = Field::Formula(Formula::Coordinate);
    let declared = draft.tokens(field)?;
    let coordinate = declared.only_name().filter(|name| !notation::is_reserved(name));
    if coordinate.is_none() && !draft.text(field).is_empty() {
        return Err(draft.flaw(field, "the coordinate is one name, such as `r`"));
    }
    if !draft.has_equation() {
        return match coordinate {
            Some("u") => Err(draft.flaw(field, "`u` is the unknown")),
            _ => Ok(Roles { coordinate: coordinate.unwrap_or("x").into(), ..Roles::default() }),
        };
    }
    let conditions = Formula::ENDS.into_iter().filter_map(|end| draft.tokens(Field::Formula(end)).ok());
    let others: Vec<Tokens<'_>> = parameters.iter().cloned().chain(conditions).collect();
    let declared = Declared { is_parameter: &|name| names.iter().any(|known| known == name), coordinate };
    draft.read(Field::Formula(Formula::Equation), |equation| {
        if draft.is_plane() { declared.roles_in_the_plane(equation) } else { declared.roles(equation, &others) }
    })
}

/// Refuses a parameter that has the name of the coordinate, the unknown or its derivative.
fn check_roles(draft: &Draft, names: &[String], roles: &Roles) -> Checked<()> {
    let (Roles { unknown, coordinate }, slope) = (roles, roles.label(1));
    let is_taken = |name: &String| {
        [unknown, coordinate, &slope].contains(&name)
            || name == "ux" && !draft.has_equation()
            || draft.is_plane() && ["y", "flux", &format!("{unknown}_y")].contains(&&name[..])
    };
    match names.iter().position(is_taken) {
        Some(k) => Err(draft.flaw(Field::ParameterName(k), format!("`{}` {TAKEN}", excerpt(&names[k])))),
        None => Ok(()),
    }
}

/// Builds the parameters, each after those that it uses.
pub fn define(draft: &Draft) -> Checked<(Graph, Scope)> {
    let names = parameter_names(draft)?;
    let tokens = (0..names.len()).map(|k| draft.tokens(Field::Parameter(k))).collect::<Checked<Vec<Tokens<'_>>>>()?;
    let roles = roles(draft, &names, &tokens)?;
    check_roles(draft, &names, &roles)?;
    let index: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let uses = |tokens: &Tokens<'_>| tokens.needs(&|name| index.get(name).copied());
    let needs: Vec<Vec<usize>> = tokens.iter().map(uses).collect();
    let order = dependency_order(&needs).map_err(|cycle| {
        let path: Vec<&str> = cycle.iter().chain(&cycle[..1]).map(|&k| names[k].as_str()).collect();
        let message = format!("parameters depend on each other in a circle: {}", excerpt(&path.join(" → ")));
        draft.flaw(Field::Parameter(cycle[0]), message)
    })?;

    // Names that are still to be defined stand in the scope already, for the sake of suggestions.
    let mut scope = Scope::new(roles, draft.has_equation());
    scope.is_plane = draft.is_plane();
    for name in &names {
        scope.define(name, Known::zero().into());
    }

    // A problem is complex if its data use i, themselves or through a parameter.
    let mut complex = vec![false; names.len()];
    let is_complex = |tokens: &Tokens<'_>, complex: &[bool]| {
        tokens.is_complex(|name| scope.defines(name)) || uses(tokens).into_iter().any(|k| complex[k])
    };
    for &k in &order {
        complex[k] = is_complex(&tokens[k], &complex);
    }
    let data = Formula::ALL.into_iter().map(|formula| draft.tokens(Field::Formula(formula)));
    let data = data.collect::<Checked<Vec<Tokens<'_>>>>()?;
    let mut graph = Graph::new(data.iter().any(|tokens| is_complex(tokens, &complex)));

    for k in order {
        let value = draft.read(Field::Parameter(k), |tokens| read::term(tokens, &scope, &mut graph))?;
        check_built(draft, Field::Parameter(k), &graph, value.terms[0].expr)?;
        scope.define(&names[k], value);
    }
    Ok((graph, scope))
}

/// Refuses a field that has filled the graph, or whose value is a constant that is not finite.
pub fn check_built(draft: &Draft, field: Field, graph: &Graph, value: Expr) -> Checked<()> {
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
