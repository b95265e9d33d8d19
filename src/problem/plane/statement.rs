//! A problem on a rectangle in words that a person would write.

use crate::expr::{Expr, Graph};
use crate::notation::plane::terms::{AXES, PlaneForm};
use crate::notation::{Known, Phrase};
use crate::problem::{Draft, Formula, Statement, lists};

/// `has_f` is false if f is derived from `exact`.
pub fn statement(draft: &Draft, form: &PlaneForm, has_f: bool, u: &str, graph: &Graph) -> Statement {
    let equation = draft.written_equation().unwrap_or_else(|| {
        let f = if has_f { draft.written(Formula::F).trim().trim_end_matches(';') } else { "f" };
        format!("{} = {f}", left_side(form, u, graph))
    });
    let text = |known: &Known| known.phrase.to_string();
    let (d, b) = (scalar_d(form).map_or_else(|| matrix(form), text), vector(&form.b));
    Statement {
        equation,
        conditions: [conditions(draft, u), ranges(&draft[Formula::Rectangle]).unwrap_or_default()].concat(),
        coefficients: [Some(d), Some(b), Some(text(&form.r)), has_f.then(|| text(&form.f))],
        g: None,
        divisor: form.divisor.as_ref().map(text),
    }
}

fn scalar_d(PlaneForm { d: [[first, upper], [lower, last]], .. }: &PlaneForm) -> Option<&Known> {
    (upper.is_zero() && lower.is_zero() && first.expr == last.expr).then_some(first)
}

fn vector(entries: &[Known; 2]) -> String {
    format!("[{}, {}]", entries[0].phrase, entries[1].phrase)
}

fn matrix(form: &PlaneForm) -> String {
    format!("[{}, {}]", vector(&form.d[0]), vector(&form.d[1]))
}

/// Without the terms that vanish.
fn left_side(form: &PlaneForm, u: &str, graph: &Graph) -> Phrase {
    let first = match scalar_d(form) {
        Some(d) if graph.constant_value(d.expr).is_some() => d.phrase.before(&format!("laplace({u})")),
        Some(d) => d.phrase.before(&format!("grad {u}")).wrapped("div(", ")"),
        None => Phrase::atom(format!("div({} grad {u})", matrix(form))),
    };
    let others = [(&form.b[0], format!("{u}_x")), (&form.b[1], format!("{u}_y")), (&form.r, u.into())];
    let others = others.into_iter().filter(|(factor, _)| factor.expr != Expr::ZERO);
    others.fold(first, |sum, (factor, operand)| sum.plus(&factor.phrase.before(&operand)))
}

/// Sides with the same condition are named together.
fn conditions(draft: &Draft, u: &str) -> Vec<String> {
    let text = |side: Formula| match draft[side].trim() {
        "" => format!("{u} from exact"),
        text if text.contains('=') => text.into(),
        text => format!("{text} from exact"),
    };
    let mut all: Vec<String> = Vec::new();
    for own in Formula::SIDES.map(text) {
        let sides: Vec<&str> =
            Formula::SIDES.into_iter().filter(|&side| text(side) == own).map(Formula::name).collect();
        let names_its_side = own.contains(", y)") || own.contains(",y)") || own.contains("(x,");
        let condition = match sides.len() {
            1 if names_its_side => own,
            4 => format!("{own} on all sides"),
            _ => format!("{own} on the {}", sides.join(" and ")),
        };
        all.extend((!all.contains(&condition)).then_some(condition));
    }
    all
}

/// `0 < x < 1`, and the same for y.
fn ranges(rectangle: &str) -> Option<Vec<String>> {
    let range = |(ends, name): (std::ops::Range<usize>, &str)| {
        let [a, b] = lists::items(rectangle, ends)?.try_into().ok()?;
        Some(format!("{} < {name} < {}", &rectangle[a], &rectangle[b]))
    };
    lists::items(rectangle, 0..rectangle.len())?.into_iter().zip(AXES).map(range).collect()
}
