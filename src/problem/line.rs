//! A problem in one line: `-u'' + u = x; u(0) = 0; u(1) = 0`.

use std::collections::HashMap;
use std::ops::Range;

use super::check::{check, named_ends};
use super::clauses::{FIELDS, Read, TypedLine, interval, is_comment, split};
use super::{Draft, Field, Formula, Setting, plane_line};
use crate::notation::{Declared, Definition, Mark, Tokens, refusal, tokenize};
use crate::support::error::Mistake;
use crate::support::text::{excerpt, folded, trimmed};

/// Whether a text that is no valid file is meant as a line. RON names a field before anything is equal.
pub fn is_line(text: &str) -> bool {
    let code: Vec<&str> = text.lines().filter(|line| !is_comment(line)).collect();
    let code = code.join("\n").replace("::", "");
    let first = code.find(['=', '\'', '′', '″', '’', '?', ':']).map(|at| &code[at..]);
    // A field's name may stand in single quotes, and a comment may hold anything.
    let quotes_a_name = code.split_once(['(', '{']).is_some_and(|(_, rest)| rest.trim_start().starts_with(['\'', '‘']));
    let has_comment =
        code.split(':').next().is_some_and(|head| head.contains("/*") || head.contains("//") || head.contains('#'));
    first.is_some_and(|rest| !rest.starts_with(':')) && !(code.contains(':') && (quotes_a_name || has_comment))
}

/// What the line says, and where each field of that stands in it.
pub fn read(text: &str) -> Read<(Draft, HashMap<Field, Range<usize>>)> {
    let mut line = TypedLine { text, draft: Draft::default(), places: HashMap::new() };
    let (mut parts, mut coordinate) = (Vec::new(), None);
    let spans = split(text)?;
    if let Some((equation, unknown)) = plane_line::equation_among(text, &spans) {
        plane_line::read(&mut line, &spans, equation, &unknown)?;
        return Ok((line.draft, line.places));
    }
    for span in spans {
        match interval(text, &span) {
            Some((name, ends)) if line.draft.interval.is_empty() => {
                coordinate = Some(name).filter(|name| text[name.clone()] != *"x");
                line.draft.interval = [0, 1].map(|side| line.place(Field::Interval(side), ends[side].clone())).into();
            }
            _ => parts.push(Clause::new(text, span)?),
        }
    }
    let Some(first) =
        (0..parts.len()).rev().max_by_key(|&n| (parts[n].order().min(2), parts[n].definition().is_none()))
    else {
        return Err(Mistake::new(0..text.len(), "type an equation and its conditions: `-u'' = 1; u(0) = 0; u(1) = 0`"));
    };
    let equation = parts.remove(first);
    line.draft[Formula::Equation] = line.place(Field::Formula(Formula::Equation), equation.span.clone());
    let mut others = Vec::new();
    for part in &parts {
        match part.definition().filter(|definition| is_definition(definition, &equation, &parts)) {
            Some(definition) => {
                check_uses(&definition, part, parts.iter().filter(|other| other.span != part.span).chain([&equation]))?;
                line.define(&part.span, &definition)?;
            }
            None => others.push(part),
        }
    }
    if let Some(name) = coordinate.filter(|_| line.draft[Formula::Coordinate].is_empty()) {
        line.draft[Formula::Coordinate] = line.place(Field::Formula(Formula::Coordinate), name);
    }
    let unknown =
        equation.marks.iter().find(|mark| !mark.of.is_empty() && line.draft.parameter_index(&mark.of).is_err());
    take_conditions(&mut line, &others, unknown.map_or("u", |mark| &mark.of))?;
    Ok((line.draft, line.places))
}

/// One part of a line.
struct Clause<'a> {
    span: Range<usize>,
    tokens: Tokens<'a>,
    /// As far as they show before the parameters are known.
    marks: Vec<Mark>,
}

impl<'a> Clause<'a> {
    fn new(text: &'a str, span: Range<usize>) -> Read<Self> {
        let shifted = |mistake: Mistake| mistake.shifted(span.start);
        let tokens = tokenize(&text[span.clone()]).map_err(shifted)?;
        let mut marks = Declared { is_parameter: &|_| false, coordinate: None }.marks(&tokens).map_err(shifted)?;
        marks.retain(Mark::is_likely);
        Ok(Self { span, tokens, marks })
    }

    /// The orders of its derivatives added up, less those at a point. An equation has 2 at least.
    fn order(&self) -> usize {
        self.marks.iter().filter(|mark| !mark.is_at_a_point).map(|mark| mark.order).sum()
    }

    fn definition(&self) -> Option<Definition<'_>> {
        self.tokens.definition().or_else(|| self.tokens.definition_with_a_list())
    }

    fn within_line(&self, span: &Range<usize>) -> Range<usize> {
        self.span.start + span.start..self.span.start + span.end
    }
}

/// Tells `k(x) = 1 + x` from `u(L) = 0`, and `k = 2` from `u = 0`.
fn is_definition(definition: &Definition<'_>, equation: &Clause<'_>, parts: &[Clause<'_>]) -> bool {
    let head = definition.name.rsplit_once('_').map_or(definition.name, |(head, _)| head);
    let highest = equation.marks.iter().map(|mark| mark.order).max();
    let carries = |name: &str| equation.marks.iter().any(|mark| mark.of == name && Some(mark.order) == highest);
    let Some(argument) = definition.argument else {
        // With `k' u'` beside a flux, or `k' u' + k u''`, both carry derivatives, and only k is defined.
        let has_rival = equation.marks.iter().any(|mark| !mark.of.is_empty() && mark.of != definition.name);
        return !carries(definition.name)
            || has_rival
            || parts.iter().any(|part| !part.marks.is_empty() && part.definition().is_some());
    };
    let plain = || parts.iter().filter_map(Clause::definition).filter(|other| other.argument.is_none());
    let is_declared = plain().any(|other| other.name == "coordinate" && other.formula.trim() == argument);
    let is_by = equation.marks.iter().any(|mark| mark.by.as_deref() == Some(argument));
    let is_free = !plain().any(|other| other.name == argument) && !crate::notation::is_reserved(argument);
    // `k(T) = 1 + T^2` is a function of the unknown.
    let has_derivative = equation.marks.iter().any(|mark| mark.of == argument);
    let is_of_unknown = is_free && (carries(argument) || has_derivative && !carries(head));
    // `k(s) = 1 + s^2` beside `k(u)` is meant as a definition too, and is refused as one.
    let is_misapplied = is_free
        && !carries(head)
        && equation.marks.iter().any(|mark| equation.tokens.applies(definition.name, &mark.of));
    argument == "x" && is_free
        || is_misapplied
        || is_of_unknown
        || is_declared
        || is_by
        || is_free && !carries(head) && equation.tokens.applies(definition.name, argument)
}

/// Refuses an option that would be taken for an idle parameter, and a function that is called with another argument.
fn check_uses<'a>(
    definition: &Definition<'_>,
    own: &Clause<'_>,
    others: impl Iterator<Item = &'a Clause<'a>>,
) -> Read<()> {
    let (name, mut is_used) = (definition.name, FIELDS.iter().any(|field| field.name() == definition.name));
    for other in others {
        is_used |= other.tokens.names().any(|(used, _)| used == name);
        // A condition takes it at its end.
        let is_condition = other.order() < 2 && other.definition().is_none_or(|it| it.argument.is_some());
        let call =
            definition.argument.filter(|_| !is_condition).and_then(|argument| other.tokens.other_call(name, argument));
        if let Some(call) = call {
            let message = format!(
                "`{name}` is defined for `{}`, and takes no other argument",
                definition.argument.unwrap_or_default()
            );
            return Err(Mistake::new(other.within_line(&call), message));
        }
    }
    let hint = match folded(name).as_str() {
        _ if is_used => return Ok(()),
        "interval" => "the conditions give the interval".into(),
        "breakpoints" => "jumps and point loads add their own, and a file can list more".into(),
        field @ ("exact" | "coordinate") => format!("write `{field}`"),
        _ if let Some(setting) = Setting::named(name).filter(|_| name.len() > 3) => {
            format!("the option is --{}", setting.flag)
        }
        _ => return Ok(()),
    };
    Err(Mistake::new(
        own.within_line(&definition.name_span),
        format!("`{name}` would be a parameter that nothing uses; {hint}"),
    ))
}

/// The conditions in a part, each with its place. `u(0) = u(1) = 0` holds two.
fn conditions(line: &TypedLine<'_>, part: &Clause<'_>, unknown: &str) -> Read<Vec<(String, Range<usize>)>> {
    let signs: Vec<Range<usize>> = part.tokens.equals_signs().iter().map(|sign| part.within_line(sign)).collect();
    let own = |span: Range<usize>| {
        let span = trimmed(line.text, span);
        (line.text[span.clone()].to_owned(), span)
    };
    let Range { start, end } = part.span;
    let [first, second] = &signs[..] else { return Ok(vec![own(start..end)]) };
    let (middle, last) = (&line.text[first.end..second.start], &line.text[second.end..end]);
    if let Some((at, word)) = [" and ", "&&"].into_iter().find_map(|word| Some((first.end + middle.find(word)?, word)))
    {
        return Ok(vec![own(start..at), own(at + word.len()..end)]);
    }
    let is_of_unknown = |side: &str| {
        let rest = side.trim_start().strip_prefix(unknown).or(side.trim_start().strip_prefix(&format!("d{unknown}")));
        rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
    };
    let joined = |value_side: String| (value_side, part.span.clone());
    if is_of_unknown(middle) {
        Ok(vec![joined(format!("{}={last}", &line.text[start..first.start])), own(first.end..end)])
    } else if is_of_unknown(last) {
        Ok(vec![own(start..second.start), joined(format!("{} = {}", last.trim(), middle.trim()))])
    } else {
        Err(Mistake::new(
            trimmed(line.text, first.end..second.start),
            "a `;` seems to be missing between two conditions",
        ))
    }
}

fn take_conditions(line: &mut TypedLine<'_>, parts: &[&Clause<'_>], unknown: &str) -> Read<()> {
    let is_equation = |part: &&&Clause<'_>| {
        let has_bracket = line.text[part.span.clone()].contains(['(', '[']);
        part.marks.iter().any(|mark| !has_bracket && (mark.order > 1 || mark.of != unknown))
    };
    if let Some(other) = parts.iter().find(is_equation) {
        let message = format!("this is a second equation, but {}. For cases, write `if(x < 1, a, b)`", refusal::SYSTEM);
        return Err(Mistake::new(other.span.clone(), message));
    }
    let conditions = parts.iter().map(|part| conditions(line, part, unknown)).collect::<Read<Vec<_>>>()?.concat();
    let put = |line: &mut TypedLine<'_>, order: [usize; 2]| {
        for (end, (text, span)) in Formula::ENDS.into_iter().zip(order.into_iter().filter_map(|n| conditions.get(n))) {
            line.draft[end].clone_from(text);
            line.places.insert(Field::Formula(end), span.clone());
        }
    };
    put(line, [0, 1]);
    match (conditions.len(), named_ends(&line.draft)) {
        (0, _) if !line.draft[Formula::Exact].is_empty() => return Ok(()),
        (2, Some([a, b])) => {
            put(line, if b < a { [1, 0] } else { [0, 1] });
            return Ok(());
        }
        _ => {}
    }
    // A mistake in what is there, such as a higher order, says more than the count of conditions does.
    let flaw = check(&line.draft).err().filter(|flaw| !line.draft.text(flaw.field).is_empty());
    let is_in_equation = |field: Field| !Formula::ENDS.map(Field::Formula).contains(&field);
    if flaw.is_some_and(|flaw| {
        conditions.len() == 2 || is_in_equation(flaw.field) || flaw.mistake.message == refusal::PERIODIC
    }) {
        return Ok(());
    }
    let end = line.text.trim_end().len();
    let has_no_point = |(text, _): &&(String, Range<usize>)| !text.contains(['(', '[']);
    Err(match (conditions.iter().find(has_no_point), &conditions[..]) {
        (Some((text, span)), _) => {
            let message =
                format!("`{}` is no parameter, and a condition names its end, as in `u(0) = 1`", excerpt(text));
            Mistake::new(span.clone(), message)
        }
        (None, []) => {
            Mistake::new(end..end, "the conditions are missing; add one at each end, as in `; u(0) = 0; u'(1) = 0`")
        }
        (None, [_]) => Mistake::new(end..end, "the condition at the other end is missing"),
        (None, [(_, first), (_, second)]) => {
            Mistake::new(first.start..second.end, "each condition must name its end, as in `u(0) = 1`")
        }
        (None, [.., (_, last)]) => Mistake::new(last.clone(), "this is one condition too many: each end takes one"),
    })
}
