//! Finds the extent of one value in a problem file, with quotes or without.
//!
//! RON wants a formula in double quotes. People also use single or curly quotes, or none, so the end of a value must
//! often be told from what follows it.
//!
//! `source` is always the whole text of the file, and `start` is the offset in bytes at which the value begins.

use std::ops::Range;

use super::Scanned;
use super::comment::starts_comment;
use crate::problem::file::literal::{decimal, is_raw_word, is_ron};
use crate::support::error::Mistake;
use crate::support::text::is_blank;

/// The opening brackets, in the order of [`CLOSERS`].
pub const OPENERS: [char; 3] = ['(', '[', '{'];
pub const CLOSERS: [char; 3] = [')', ']', '}'];
pub const OPERATORS: [char; 5] = ['+', '-', '*', '/', '^'];
const DOUBLE_QUOTES: &[char] = &['"', '“', '”', '„', '«', '»'];
const SINGLE_QUOTES: &[char] = &['\'', '‘', '’', '‚'];
/// A run of blanks of more bytes than this ends a bare value.
const MAX_BLANKS: usize = 200;
/// The length of the longest byte literal.
const LONGEST_BYTE: usize = r"b'\xff'".len();

/// How a value is marked in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// In quotes that RON knows.
    Quoted,
    /// In quotes that RON does not know.
    LooselyQuoted,
    /// As in `r#sparse-lu`.
    RawIdentifier,
    /// Without any marks.
    Bare,
}

/// One value or key of a file, with its place.
#[derive(Clone, Debug)]
pub struct Text {
    /// What the text says, without quotes and escapes.
    pub value: String,
    /// Where the text stands, without its quotes.
    pub span: Range<usize>,
    /// Where the text stands, with its quotes.
    pub whole: Range<usize>,
    pub spelling: Spelling,
}

impl Text {
    pub fn bare(source: &str, span: Range<usize>) -> Self {
        Self { value: source[span.clone()].into(), whole: span.clone(), span, spelling: Spelling::Bare }
    }

    pub fn is_bare(&self) -> bool {
        self.spelling == Spelling::Bare
    }

    /// True if the text is a bare number that RON accepts as it stands.
    pub fn is_ron_number(&self) -> bool {
        self.is_bare() && decimal(&self.value).is_some() && is_ron(&self.value)
    }
}

/// True if a value may end where `rest` begins.
pub fn ends_value(rest: &str) -> bool {
    let rest = rest.trim_start_matches(|c| is_blank(c) && c != '\n');
    rest.is_empty() || rest.starts_with([',', ':', '\n']) || rest.starts_with(CLOSERS) || starts_comment(rest)
}

/// The depth of brackets after a character. A closing bracket too many leaves it at zero.
pub fn depth_after(depth: usize, c: char) -> usize {
    if OPENERS.contains(&c) {
        depth + 1
    } else if CLOSERS.contains(&c) {
        depth.saturating_sub(1)
    } else {
        depth
    }
}

/// The value at `start`, if quotes or the `r#` of a raw identifier mark it.
pub fn marked(source: &str, start: usize) -> Scanned<Option<Text>> {
    // The `b` of a byte string makes no difference here.
    let after_prefix = if source[start..].starts_with('b') { start + 1 } else { start };
    if let Some(text) = raw_string(source, start, after_prefix)? {
        return Ok(Some(text));
    }
    if let Some(text) = string(source, start, after_prefix)? {
        return Ok(Some(text));
    }

    for quotes in [DOUBLE_QUOTES, SINGLE_QUOTES] {
        if source[start..].starts_with(quotes) {
            return loosely_quoted(source, start, quotes).map(Some).ok_or_else(|| unclosed_quote(start));
        }
    }
    Ok(byte(source, start).or_else(|| raw_identifier(source, start)))
}

fn unclosed_quote(start: usize) -> Mistake {
    Mistake::new(start..start + 1, "this quote is never closed")
}

/// RON's `r#"…"#`, with any number of hashes. `after_prefix` is `start`, or the place after a leading `b`.
fn raw_string(source: &str, start: usize, after_prefix: usize) -> Scanned<Option<Text>> {
    let Some(after_r) = source[after_prefix..].strip_prefix('r') else { return Ok(None) };
    let after_hashes = after_r.trim_start_matches('#');
    let Some(inside) = after_hashes.strip_prefix('"') else { return Ok(None) };

    let hashes = &after_r[..after_r.len() - after_hashes.len()];
    let closing = format!("\"{hashes}");
    let length = inside.find(&closing).ok_or_else(|| unclosed_quote(start))?;

    let first = source.len() - inside.len();
    let span = first..first + length;
    let whole = start..span.end + closing.len();
    Ok(Some(Text { value: inside[..length].into(), span, whole, spelling: Spelling::Quoted }))
}

/// RON's `"…"`, which may hold escapes. `after_prefix` is `start`, or the place after a leading `b`.
fn string(source: &str, start: usize, after_prefix: usize) -> Scanned<Option<Text>> {
    let Some(length) = source[after_prefix..].strip_prefix('"').and_then(string_length) else { return Ok(None) };
    let span = after_prefix + 1..after_prefix + 1 + length;
    let whole = start..span.end + 1;

    let inside = &source[span.clone()];
    let value = if inside.contains('\\') {
        let message = "a backslash starts an escape here; write `\\\\`, or leave it out";
        ron::from_str(&source[after_prefix..whole.end]).map_err(|_| Mistake::new(span.clone(), message))?
    } else {
        inside.into()
    };
    Ok(Some(Text { value, span, whole, spelling: Spelling::Quoted }))
}

/// The length of a string up to its closing quote, if it has one. A string that runs over a line break and into the
/// next value has lost its own closing quote.
fn string_length(inside: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (at, c) in inside.char_indices() {
        if c == '"' && !is_escaped {
            let is_own_quote = !inside[..at].contains('\n') || ends_value(&inside[at + 1..]);
            return is_own_quote.then_some(at);
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}

/// A value on one line, between any two of `quotes`. It runs to the first quote after which a value may end, since the
/// prime of `u'` looks like a quote too.
fn loosely_quoted(source: &str, start: usize, quotes: &[char]) -> Option<Text> {
    // The opening quote may take several bytes.
    let first = source.ceil_char_boundary(start + 1);
    let mut line = source[first..].char_indices().take_while(|&(_, c)| c != '\n');
    let is_closing = |&(at, c): &(usize, char)| quotes.contains(&c) && ends_value(&source[first + at + c.len_utf8()..]);
    let (length, quote) = line.find(is_closing)?;

    let span = first..first + length;
    let whole = start..span.end + quote.len_utf8();
    // One letter in single quotes is RON's character.
    Some(match ron::from_str::<char>(&source[whole.clone()]) {
        Ok(letter) => Text { value: letter.into(), span, whole, spelling: Spelling::Quoted },
        Err(_) => Text { value: source[span.clone()].into(), span, whole, spelling: Spelling::LooselyQuoted },
    })
}

/// RON's `b'a'`, which is a number.
fn byte(source: &str, start: usize) -> Option<Text> {
    if !source[start..].starts_with("b'") {
        return None;
    }
    let near = &source[..source.ceil_char_boundary(start + LONGEST_BYTE)];
    let whole = start..loosely_quoted(near, start + 1, &['\''])?.whole.end;
    let value = ron::from_str::<u8>(&source[whole.clone()]).ok()?.to_string();
    Some(Text { value, span: whole.clone(), whole, spelling: Spelling::Quoted })
}

/// RON's `r#name`, in which the name may hold signs and points.
fn raw_identifier(source: &str, start: usize) -> Option<Text> {
    let name = source[start..].strip_prefix("r#")?;
    let after = name.trim_start_matches(is_raw_word);
    let span = source.len() - name.len()..source.len() - after.len();
    let whole = start..span.end;
    if !ends_value(after) || !is_ron(&source[whole.clone()]) {
        return None;
    }
    Some(Text { value: source[span.clone()].into(), span, whole, spelling: Spelling::RawIdentifier })
}

/// A number, a choice, or a formula without its quotes.
///
/// The value ends at a comment, or outside its own brackets at a comma, a closing bracket or a line break. It goes on
/// after a line break if an operator ends the line, or if one of `joiners` starts the next.
pub fn bare(source: &str, start: usize, joiners: &[char]) -> Scanned<Text> {
    let rest = &source[start..];
    let mut depth = 0;
    // The length up to the last character that is not a blank.
    let mut length = 0;
    let mut has_line_break = false;

    for (at, c) in rest.char_indices() {
        let is_delimiter = c == ',' || CLOSERS.contains(&c);
        if is_delimiter && depth == 0 || starts_comment(&rest[at..]) {
            break;
        }
        if c == '\n' {
            if depth == 0 && !goes_on(&rest[..length], &rest[at..], joiners) {
                break;
            }
            has_line_break = true;
        }
        // A colon on a later line belongs to the next field, which an open bracket has swallowed.
        if c == ':' && depth > 0 && has_line_break {
            return Err(Mistake::new(start..start + 1, "a bracket in this value is never closed"));
        }

        depth = depth_after(depth, c);
        if !is_blank(c) {
            length = at + c.len_utf8();
        } else if at > length + MAX_BLANKS {
            break;
        }
    }

    if length == 0 {
        return Err(Mistake::new(start..start + 1, "a value is missing here"));
    }
    Ok(Text::bare(source, start..start + length))
}

/// True if a bare value goes on across the line break between `before` and `after`.
fn goes_on(before: &str, after: &str, joiners: &[char]) -> bool {
    if before.ends_with(OPERATORS) {
        return true;
    }
    let next = after.trim_start_matches(is_blank);
    next.starts_with(joiners) && !starts_comment(next)
}
