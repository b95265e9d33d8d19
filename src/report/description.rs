//! The reports of `check` and `presets`.

use serde_json::{Value, json};

use super::{Cell, Report, Table};
use crate::error::Result;
use crate::formula::{Expr, plain_text};
use crate::problem::{Document, Formula, Options, PRESETS, Problem, changes};
use crate::scalar::approximate;
use crate::source::Source;
use crate::study;
use crate::text::{complex, number};

/// The problem as it was understood.
pub fn check(problem: &Problem, source: &dyn Source) -> Report {
    let Problem { draft, equation, .. } = problem;
    let [a, b] = equation.interval();
    // One value shows how a formula was read. Off the middle, fewer things vanish by symmetry.
    let x = a + (b - a).scaled(0.25);
    let value = |expr: Expr| match equation.graph.constant_value(expr) {
        Some(value) => complex(approximate(value), 10),
        None => format!("{} at x = {}", complex(approximate(equation.compile(&[expr]).at(x)[0]), 10), number(x.hi, 10)),
    };
    let points: Vec<f64> = equation.points.iter().map(|point| point.hi).collect();
    let inner = &points[1..equation.pieces()];
    let shown = |points: &[f64]| points.iter().map(|&point| number(point, 10)).collect::<Vec<String>>().join(", ");

    let mut rows = vec![["interval".into(), draft.interval.join(", "), format!("({})", shown(&[a.hi, b.hi]))]];
    rows.extend((!inner.is_empty()).then(|| ["breakpoints".into(), draft.breakpoints.join(", "), shown(inner)]));
    for (name, formula) in &draft.parameters {
        let understood = equation.parameters.get(plain_text(name).trim()).map(|&expr| value(expr));
        rows.push([name.clone(), formula.clone(), understood.unwrap_or_default()]);
    }
    let mut json = json!({
        "problem": problem.name(),
        "about": draft.about,
        "complex": equation.graph.complex,
        "interval": [a.hi, b.hi],
        "breakpoints": inner,
        "parameters": draft.parameters.iter().cloned().collect::<Value>(),
    });
    let [d, b, r, f] = [equation.d, equation.b, equation.r, equation.f].map(|expr| Some(value(expr)));
    let [left, right] = equation.ends.map(|end| Some(end.to_string()));
    for (formula, understood) in
        Formula::ALL.into_iter().zip([d, b, r, f, left, right, equation.exact.map(|exact| value(exact[0]))])
    {
        let written = draft.written(formula);
        json[formula.name()] = understood
            .as_deref()
            .map(|understood| if Formula::ENDS.contains(&formula) { understood } else { written })
            .into();
        rows.push([formula.name().into(), written.into(), understood.unwrap_or_default()]);
    }
    let changes = changes(&Options::default(), source.options());
    json["study"] = changes.iter().map(|(setting, value)| (setting.name, value.clone())).collect();
    rows.extend(changes.into_iter().map(|(setting, value)| [setting.name.into(), value, String::new()]));

    let kind = if equation.graph.complex { "complex" } else { "real" };
    let title = format!("{}: (d u')' + b u' + r u = f, {kind}", problem.name());
    let rows = rows.into_iter().map(|row| row.map(Cell::Text).into()).collect();
    Report {
        tables: vec![Table::new(
            title,
            &[("field", "field"), ("written", "as written"), ("understood", "as understood")],
            rows,
        )],
        warnings: study::findings(source).warnings(),
        json,
        ..Report::default()
    }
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
