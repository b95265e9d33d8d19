//! The reports of `check` and `presets`.
//!
//! `check` solves nothing. It shows each part of a problem as it was written beside what it was understood to mean, so
//! that a misread formula or condition is seen before any error is measured. `presets` lists the built-in problems.

use serde_json::{Value, json};

use super::{Cell, Report, Table, json, plane_description};
use crate::expr::Expr;
use crate::notation::{Roles, plain_text};
use crate::problem::plane::Side;
use crate::problem::{Document, Draft, Equation, Formula, Options, PRESETS, PointTerm, Posed, Problem, changes};
use crate::scalar::{ComplexDd, approximate};
use crate::source::Source;
use crate::study;
use crate::support::error::Result;
use crate::support::text::{complex, number};

/// A field, its text, and its meaning.
type Fact = [String; 3];

/// The problem as it was written and as it was understood.
pub fn check(problem: &Problem, source: &dyn Source) -> Report {
    let Problem { draft, equation, .. } = problem;
    let (value, u) = (|expr: Expr| value(equation, expr), &equation.scope().roles.unknown);
    let (mut facts, conditions, exact) = match equation {
        Posed::Interval(equation) => {
            (interval(draft, equation), ends(draft, equation), equation.exact.map(|exact| exact[0]))
        }
        Posed::Plane(equation) => {
            let side = |side: Side| written(draft, side.formula(), plane_description::condition(equation, side));
            (
                plane_description::domain(draft, equation),
                Side::ALL.map(side).into(),
                equation.exact.map(|exact| exact[0]),
            )
        }
    };
    for (name, formula) in &draft.parameters {
        let understood = equation.scope().value(plain_text(name).trim(), equation.graph()).map(value);
        facts.push([name.clone(), formula.clone(), understood.unwrap_or_else(|| "a term of the equation".into())]);
    }
    let g = equation.statement().g.clone().map(|g| ["g".into(), String::new(), g]);
    facts.extend(coefficients(problem).into_iter().chain(g).chain(conditions));
    facts.push(written(draft, Formula::Exact, exact.map(value).unwrap_or_default()));
    if !draft[Formula::Guess].is_empty() {
        let meaning = if equation.is_nonlinear() {
            "where Newton's method starts"
        } else {
            "not needed, since the problem is linear"
        };
        facts.push(written(draft, Formula::Guess, meaning.into()));
    }
    let changes = changes(&Options::default(), source.options());
    facts.extend(changes.iter().map(|(setting, value)| [setting.name.into(), value.clone(), String::new()]));

    let kind = if equation.graph().complex {
        "complex"
    } else if equation.is_nonlinear() {
        "real, nonlinear"
    } else {
        "real"
    };
    let divided =
        equation.statement().divisor.as_ref().map(|by| format!(", after dividing by {by}")).unwrap_or_default();
    let title = format!("{}: understood as {}{divided}, {kind}", problem.name(), equation.general_form(u));
    let rows = facts.into_iter().map(|fact| fact.map(Cell::Text).into()).collect();
    let columns = [("field", "field"), ("written", "as written"), ("understood", "as understood")];
    let mut json = json_of(problem, exact.is_some());
    json["study"] = changes.into_iter().map(|(setting, value)| (setting.name, value)).collect();
    let warnings = study::findings(source).warnings();
    Report { tables: vec![Table::new(title, &columns, rows)], warnings, json, ..Report::default() }
}

fn written(draft: &Draft, formula: Formula, meaning: String) -> Fact {
    [formula.name().into(), draft.written(formula).into(), meaning]
}

fn breakpoints(equation: &Equation) -> Vec<f64> {
    equation.points[1..equation.pieces()].iter().map(|point| point.hi).collect()
}

fn interval(draft: &Draft, equation: &Equation) -> Vec<Fact> {
    let (ends, inner) = (equation.interval().map(|end| end.hi), breakpoints(equation));
    let shown = |points: &[f64]| points.iter().map(|&point| number(point, 10)).collect::<Vec<String>>().join(", ");
    let x = &equation.scope.roles.coordinate;
    let mut facts = vec![["interval".into(), draft.interval.join(", "), format!("{x} in ({})", shown(&ends))]];
    facts.extend((!inner.is_empty()).then(|| ["breakpoints".into(), draft.breakpoints.join(", "), shown(&inner)]));
    facts
}

/// The point terms, and then the two ends.
fn ends(draft: &Draft, equation: &Equation) -> Vec<Fact> {
    let Roles { unknown: u, coordinate: x } = &equation.scope.roles;
    let term = |term: &PointTerm| {
        [
            format!("at {x} = {}", number(term.x.hi, 10)),
            String::new(),
            format!("d {u}' jumps by {}", term.in_terms_of(u)),
        ]
    };
    let others = equation.nonlinear.iter().flat_map(|nonlinear| &nonlinear.point_terms);
    let others = others.filter(|(at, _)| equation.point_terms.iter().all(|term| term.x != *at));
    let others = others.map(|(at, _)| {
        [format!("at {x} = {}", number(at.hi, 10)), String::new(), format!("the flux jumps by a formula in {u}")]
    });
    let ends = [0, 1]
        .map(|side| written(draft, Formula::ENDS[side], end(equation, side, u).unwrap_or_else(|| "nonlinear".into())));
    equation.point_terms.iter().map(term).chain(others).chain(ends).collect()
}

/// The condition with its numbers, unless it is nonlinear.
fn end(equation: &Equation, side: usize, u: &str) -> Option<String> {
    let end = equation.ends[side];
    (!end.value.re.hi.is_nan()).then(|| end.in_terms_of(u))
}

/// One value shows how a formula was read. Off the middle, fewer things vanish by symmetry.
fn value(equation: &Posed, expr: Expr) -> String {
    match (equation, equation.graph().constant_value(expr)) {
        (_, Some(value)) => complex(approximate(value), 10),
        _ if equation.graph().depends_on_unknown(expr) => String::new(),
        (Posed::Plane(equation), _) => plane_description::value(equation, expr),
        (Posed::Interval(equation), _) => {
            let [a, b] = equation.interval();
            let x = a + (b - a).scaled(0.25);
            let value = complex(approximate(equation.compile(&[expr]).at(x)[0]), 10);
            format!("{value} at {} = {}", equation.scope.roles.coordinate, number(x.hi, 10))
        }
    }
}

/// The formulas of d, b, r and f: as they were given, or as they follow from the equation.
fn formulas(Problem { draft, equation, .. }: &Problem) -> [&str; 4] {
    let derived = |k: usize| equation.statement().coefficients[k].as_deref().unwrap_or("from exact");
    [0, 1, 2, 3].map(|k| if draft.has_equation() { derived(k) } else { draft.written(Formula::COEFFICIENTS[k]) })
}

fn coefficients(problem: &Problem) -> [Fact; 4] {
    let formulas = formulas(problem);
    let values = match &problem.equation {
        Posed::Interval(Equation { d, b, r, f, .. }) => [d, b, r, f].map(|&expr| value(&problem.equation, expr)),
        Posed::Plane(equation) => plane_description::coefficient_values(equation),
    };
    [0, 1, 2, 3].map(|k| {
        let (name, formula, value) = (Formula::COEFFICIENTS[k].name().into(), formulas[k], values[k].clone());
        if !problem.draft.has_equation() {
            [name, formula.into(), value]
        } else if formula == value || value.is_empty() {
            [name, String::new(), formula.into()]
        } else {
            [name, String::new(), format!("{formula}, which is {value}")]
        }
    })
}

fn json_of(problem: &Problem, has_exact: bool) -> Value {
    let (Problem { draft, equation, .. }, [d, b, r, f]) = (problem, formulas(problem));
    let pair = |z: ComplexDd| json!([z.re.hi, z.im.hi]);
    let point_term = |term: &PointTerm| json!({"x": term.x.hi, "of_u": pair(term.of_u), "load": pair(term.load)});
    let own = match equation {
        Posed::Interval(equation) => json!({
            "coordinate": equation.scope.roles.coordinate,
            "interval": problem.interval(),
            "breakpoints": breakpoints(equation),
            "point_terms": equation.point_terms.iter().map(point_term).collect::<Value>(),
            "left": end(equation, 0, "u").as_ref().unwrap_or(&draft[Formula::Left]),
            "right": end(equation, 1, "u").as_ref().unwrap_or(&draft[Formula::Right]),
            "g": equation.statement.g,
        }),
        Posed::Plane(equation) => plane_description::json_of(equation),
    };
    let common = json!({
        "problem": problem.name(),
        "about": draft.about,
        "complex": equation.graph().complex,
        "nonlinear": equation.is_nonlinear(),
        "unknown": equation.scope().roles.unknown,
        "parameters": draft.parameters.iter().cloned().collect::<Value>(),
        "d": d,
        "b": b,
        "r": r,
        "f": f,
        "exact": has_exact.then_some(&draft[Formula::Exact]),
    });
    json::merged(common, own)
}

pub fn presets() -> Result<Report> {
    let about = |&(name, _): &(&'static str, &str)| Ok((name, Document::preset(name)?.draft.about));
    let presets: Vec<(&str, String)> = PRESETS.iter().map(about).collect::<Result<_>>()?;
    let rows = presets.iter().map(|(name, about)| vec![Cell::text(name), Cell::text(about)]).collect();
    Ok(Report {
        tables: vec![Table::new(String::new(), &[("name", "name"), ("about", "about")], rows)],
        json: json!({"presets": presets.iter().map(|(name, about)| json!({"name": name, "about": about})).collect::<Value>()}),
        ..Report::default()
    })
}
