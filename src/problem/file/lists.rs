//! Fields that hold a list of formulas: a rectangle, the vector b, or the matrix d.
//!
//! A draft keeps such a field as one text without quotes, such as `[[1 + x, 0], [0, 2]]`, so that it is shown and
//! edited like any other formula. This module finds the items in that text, and writes it as a list in RON.

use std::ops::Range;

use super::literal;
use crate::notation::{nesting, split_list};
use crate::support::text::trimmed;

/// How deep lists may nest: a matrix is a list of lists.
pub const MAX_DEPTH: usize = 2;

/// Where the items stand, if this span of a field's text is a list of two or more in brackets. A list that is the whole
/// field needs no brackets.
pub fn items(text: &str, span: Range<usize>) -> Option<Vec<Range<usize>>> {
    let span = trimmed(text, span);
    if span == trimmed(text, 0..text.len()) {
        let items = split_list(text);
        if items.len() > 1 {
            return Some(items);
        }
    }

    let inside = text[span.clone()].strip_prefix(['(', '[', '{'])?.strip_suffix([')', ']', '}'])?;
    let items = split_list(inside);
    if items.len() < 2 || closes_an_outer_bracket(inside) {
        return None;
    }
    // The inside starts after the opening bracket, which is one byte.
    let offset = span.start + 1;
    Some(items.into_iter().map(|item| offset + item.start..offset + item.end).collect())
}

/// True for the inside of `(a, b) * (c, d)`, whose first and last brackets are not a pair.
fn closes_an_outer_bracket(inside: &str) -> bool {
    let mut depth = 0;
    for c in inside.chars() {
        depth += nesting(c);
        if depth < 0 {
            return true;
        }
    }
    false
}

/// Writes a formula, a list of formulas or a list of such lists in RON. If reading the list back would change the text,
/// for example its spacing, the whole text is written as one string.
pub fn in_ron(text: &str) -> String {
    let reads_back = written(text, MAX_DEPTH, str::to_owned) == text;
    if reads_back { written(text, MAX_DEPTH, literal::formula) } else { literal::formula(text) }
}

/// Writes lists down to `depth` with the standard spacing, and whatever is not a list by `write_formula`.
fn written(text: &str, depth: usize, write_formula: fn(&str) -> String) -> String {
    match items(text, 0..text.len()) {
        Some(items) if depth > 0 => {
            let brackets = if text.starts_with('(') { ['(', ')'] } else { ['[', ']'] };
            let items = items.into_iter().map(|item| written(&text[item], depth - 1, write_formula));
            literal::joined(items, brackets).unwrap_or_default()
        }
        _ => write_formula(text),
    }
}
