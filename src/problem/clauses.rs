//! Cuts a problem in one line into its parts, and gathers what they say.

use std::collections::HashMap;
use std::ops::Range;

use super::{Draft, Field, Formula};
use crate::notation::{Definition, nesting, split_list, tokenize};
use crate::support::error::Mistake;
use crate::support::text::{comma_splits_a_number, is_blank, trimmed};

/// The names that are fields rather than parameters.
pub const FIELDS: [Formula; 3] = [Formula::Exact, Formula::Guess, Formula::Coordinate];

pub type Read<T> = Result<T, Mistake>;

pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#') || line.trim_start().starts_with("//")
}

/// The parts between semicolons, and between commas and line ends outside brackets.
pub fn split(text: &str) -> Read<Vec<Range<usize>>> {
    let mut whole = trimmed(text, 0..text.len());
    // Mathematica's list.
    if text[whole.clone()].starts_with('{') && text[whole.clone()].ends_with('}') && split_list(text).len() == 1 {
        whole = whole.start + 1..whole.end - 1;
    }
    let (mut parts, mut start, mut depth, mut is_in_comment) = (Vec::new(), whole.start, 0, is_comment(text));
    for (at, c) in text[whole.clone()].char_indices().map(|(at, c)| (whole.start + at, c)).chain([(whole.end, '\n')]) {
        depth += if is_in_comment { 0 } else { nesting(c) };
        let goes_on = || text[start..at].trim_end().ends_with(['+', '-', '*', '/', '^', '=']);
        let divides = match c {
            '\n' => is_in_comment || at == whole.end || depth <= 0 && !goes_on(),
            _ => !is_in_comment && (c == ';' || c == ',' && depth <= 0),
        };
        if divides && c == ',' && comma_splits_a_number(&text[..at], &text[at + 1..]) {
            let message = "this looks like a decimal comma; write a point, or `;` between two parts";
            return Err(Mistake::new(at - 1..at + 2, message));
        } else if divides {
            parts.extend((!is_in_comment).then(|| trimmed(text, start..at)));
            (start, depth) = (text.ceil_char_boundary(at + 1), 0);
            is_in_comment = c == '\n' && is_comment(&text[start..]);
        }
    }
    parts.retain(|part| !text[part.clone()].chars().all(is_blank));
    Ok(parts)
}

/// The coordinate and the ends, if a part is `a < x < b` or `x in (a, b)`.
pub fn interval(text: &str, span: &Range<usize>) -> Option<(Range<usize>, [Range<usize>; 2])> {
    let part = &text[span.clone()];
    let place = |piece: &str| {
        let start = piece.as_ptr().addr() - text.as_ptr().addr();
        trimmed(text, start..start + piece.len())
    };
    let is_name = |piece: &str| tokenize(piece).is_ok_and(|tokens| tokens.only_name().is_some());
    if let Some((name, list)) = part.split_once(" in ").or(part.split_once('∈')).filter(|(name, _)| is_name(name)) {
        let inside = list.trim().strip_prefix(['(', '['])?.strip_suffix([')', ']'])?;
        let ends: [Range<usize>; 2] = split_list(inside).try_into().ok()?;
        return Some((place(name), ends.map(|end| place(&inside[end]))));
    }
    match part.split(['<', '≤']).map(|piece| piece.strip_prefix('=').unwrap_or(piece)).collect::<Vec<&str>>()[..] {
        [a, name, b] if is_name(name) && !a.contains('=') && !b.contains('=') => {
            Some((place(name), [place(a), place(b)]))
        }
        _ => None,
    }
}

pub struct TypedLine<'a> {
    pub text: &'a str,
    pub draft: Draft,
    pub places: HashMap<Field, Range<usize>>,
}

impl TypedLine<'_> {
    pub fn place(&mut self, field: Field, span: Range<usize>) -> String {
        self.places.insert(field, span.clone());
        self.text[span].into()
    }

    pub fn define(&mut self, part: &Range<usize>, definition: &Definition<'_>) -> Read<()> {
        let name = part.start + definition.name_span.start..part.start + definition.name_span.end;
        let formula = trimmed(self.text, part.end - definition.formula.len()..part.end);
        if formula.is_empty() {
            return Err(Mistake::new(part.clone(), "something must follow `=`"));
        }
        if let Some(field) = FIELDS.into_iter().find(|field| field.name() == definition.name) {
            if !self.draft[field].is_empty() {
                return Err(Mistake::new(name, format!("`{}` is given twice", field.name())));
            }
            self.draft[field] = self.place(Field::Formula(field), formula);
        } else {
            let index = self.draft.parameters.len();
            let parameter =
                (self.place(Field::ParameterName(index), name), self.place(Field::Parameter(index), formula));
            self.draft.parameters.push(parameter);
        }
        Ok(())
    }
}
