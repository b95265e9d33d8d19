//! Fields that hold a list of formulas, such as a matrix. A draft keeps them as text: `[[1 + x, 0], [0, 2]]`.

use std::ops::Range;

use super::literal;
use crate::notation::{nesting, split_list};
use crate::support::text::trimmed;

/// The places of the items, if this part of a text is two or more of them in brackets. A whole field needs none.
pub fn items(text: &str, span: Range<usize>) -> Option<Vec<Range<usize>>> {
    let span = trimmed(text, span);
    if span == trimmed(text, 0..text.len()) && split_list(text).len() > 1 {
        return Some(split_list(text));
    }
    let inside = text[span.clone()].strip_prefix(['(', '[', '{'])?.strip_suffix([')', ']', '}'])?;
    let mut depths =
        inside.chars().scan(0, |depth, c| Some(std::mem::replace(depth, *depth + nesting(c)) + nesting(c)));
    let placed = |item: Range<usize>| span.start + 1 + item.start..span.start + 1 + item.end;
    let items: Vec<Range<usize>> = split_list(inside).into_iter().map(placed).collect();
    (items.len() > 1 && depths.all(|depth| depth >= 0)).then_some(items)
}

/// A formula, a list of them or a list of such lists, in RON. A list that would read back as another text is a string.
pub fn in_ron(text: &str) -> String {
    fn nested(text: &str, depth: usize, leaf: fn(&str) -> String) -> String {
        let brackets = if text.starts_with('(') { ['(', ')'] } else { ['[', ']'] };
        let items = items(text, 0..text.len()).filter(|_| depth > 0).unwrap_or_default();
        let list = literal::joined(items.into_iter().map(|item| nested(&text[item], depth - 1, leaf)), brackets);
        list.unwrap_or_else(|| leaf(text))
    }
    if nested(text, 2, str::to_owned) == text { nested(text, 2, literal::formula) } else { literal::formula(text) }
}
