//! What stands between the values of a problem file: comments, and RON's attributes.

use crate::problem::file::literal::is_ron;

/// How far the end of an attribute is sought, in bytes and in closing brackets.
const MAX_ATTRIBUTE_BYTES: usize = 4096;
const MAX_ATTRIBUTE_BRACKETS: usize = 8;

/// RON has fewer blanks than Unicode.
pub fn is_ron_blank(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}')
}

pub fn starts_comment(text: &str) -> bool {
    text.starts_with("//") || text.starts_with("/*") || text.starts_with('#')
}

/// The length of a block comment, which may hold others.
pub fn block_comment(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The length of an attribute that RON accepts, such as `#![enable(implicit_some)]`.
pub fn attribute(text: &str) -> Option<usize> {
    if !text.strip_prefix('#')?.trim_start_matches(is_ron_blank).starts_with(['!', '/']) {
        return None;
    }
    let near = &text[..text.floor_char_boundary(MAX_ATTRIBUTE_BYTES)];
    let mut ends = near.match_indices(']').take(MAX_ATTRIBUTE_BRACKETS).map(|(at, _)| at + 1);
    ends.find(|&end| is_ron(&format!("{}()", &text[..end])))
}

/// Whether an attribute lets `Some((a, b))` be written as `Some(a, b)`.
pub fn unwraps_options(attribute: &str) -> bool {
    is_ron(&format!("{attribute}Some(0, 1)"))
}

/// The words of any comment or attribute, as comments of whole lines.
pub fn as_lines(comment: &str, newline: &str) -> String {
    let lines = comment.split(['\r', '\n']).filter(|line| !line.is_empty());
    lines.flat_map(|line| [if line.starts_with("//") { "" } else { "// " }, line, newline]).collect()
}

/// The line end that a text uses.
pub fn newline_of(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}
