//! Finds the end of one value in a problem file, with quotes or without.

use std::ops::Range;

use super::comment::starts_comment;
use crate::problem::file::literal::{is_raw_word, is_ron};
use crate::support::error::Mistake;
use crate::support::text::is_blank;

pub type Scanned<T> = Result<T, Mistake>;

pub const OPENERS: [char; 3] = ['(', '[', '{'];
pub const CLOSERS: [char; 3] = [')', ']', '}'];
pub const OPERATORS: [char; 5] = ['+', '-', '*', '/', '^'];
const DOUBLE_QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];
const SINGLE_QUOTES: [char; 4] = ['\'', '‘', '’', '‚'];
/// A longer run of blanks ends a bare value.
const MAX_GAP: usize = 200;
const LONGEST_BYTE: usize = r"b'\xff'".len();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// In quotes that RON knows.
    Quoted,
    /// In other quotes.
    LooselyQuoted,
    /// As in `r#sparse-lu`.
    RawIdentifier,
    Bare,
}

/// A string or a bare value.
#[derive(Clone, Debug)]
pub struct Text {
    pub value: String,
    /// Where it stands, without its quotes.
    pub span: Range<usize>,
    /// Where it stands, with them.
    pub whole: Range<usize>,
    pub spelling: Spelling,
}

impl Text {
    pub fn bare(text: &str, span: Range<usize>) -> Self {
        Self { value: text[span.clone()].into(), whole: span.clone(), span, spelling: Spelling::Bare }
    }

    pub fn is_bare(&self) -> bool {
        self.spelling == Spelling::Bare
    }
}

/// Whether a value may end before `rest`.
pub fn ends_value(rest: &str) -> bool {
    let rest = rest.trim_start_matches(|c| is_blank(c) && c != '\n');
    rest.is_empty() || rest.starts_with([',', ':', '\n']) || rest.starts_with(CLOSERS) || starts_comment(rest)
}

/// The value at `start`, if quotes or the `r#` of a raw identifier mark it.
pub fn marked(text: &str, start: usize) -> Scanned<Option<Text>> {
    let rest = &text[start..];
    let unclosed = || Mistake::new(start..start + 1, "this quote is never closed");
    // The `b` of a byte string, and the `r##` of a raw one.
    let unprefixed = rest.strip_prefix('b').unwrap_or(rest);
    let hashes = unprefixed.strip_prefix('r').map(|raw| &raw[..raw.len() - raw.trim_start_matches('#').len()]);
    let prefix = rest.len() - unprefixed.len();
    let (open, inner, close, has_escapes) =
        if let Some(hashes) = hashes.filter(|h| unprefixed[1 + h.len()..].starts_with('"')) {
            let open = prefix + hashes.len() + 2;
            (open, rest[open..].find(&format!("\"{hashes}")).ok_or_else(unclosed)?, hashes.len() + 1, false)
        } else if let Some(inner) = unprefixed.strip_prefix('"').and_then(string_length) {
            (prefix + 1, inner, 1, unprefixed[1..=inner].contains('\\'))
        } else if let Some(quotes) = [&DOUBLE_QUOTES[..], &SINGLE_QUOTES].into_iter().find(|q| rest.starts_with(*q)) {
            return loosely_quoted(text, start, quotes).ok_or_else(unclosed).map(Some);
        } else {
            return Ok(byte(text, start).or_else(|| raw_identifier(text, start)));
        };
    let span = start + open..start + open + inner;
    let whole = start..span.end + close;
    let value = if has_escapes {
        ron::from_str(&text[start + prefix..whole.end]).map_err(|_| {
            Mistake::new(span.clone(), "a backslash starts an escape here; write `\\\\`, or leave it out")
        })?
    } else {
        text[span.clone()].into()
    };
    Ok(Some(Text { value, span, whole, spelling: Spelling::Quoted }))
}

/// Up to the first of these quotes after which a value may end, since `u'` has one too.
fn loosely_quoted(text: &str, start: usize, quotes: &[char]) -> Option<Text> {
    let open = text.ceil_char_boundary(start + 1);
    let mut line = text[open..].char_indices().take_while(|&(_, c)| c != '\n').map(|(at, c)| (open + at, c));
    let (close, quote) = line.find(|&(at, c)| quotes.contains(&c) && ends_value(&text[at + c.len_utf8()..]))?;
    let (span, whole) = (open..close, start..close + quote.len_utf8());
    // One letter in single quotes is RON's character.
    let (value, spelling) = match ron::from_str::<char>(&text[whole.clone()]) {
        Ok(letter) => (letter.into(), Spelling::Quoted),
        Err(_) => (text[span.clone()].into(), Spelling::LooselyQuoted),
    };
    Some(Text { value, span, whole, spelling })
}

/// RON's `b'a'`, which is a number.
fn byte(text: &str, start: usize) -> Option<Text> {
    text[start..].strip_prefix("b'")?;
    let near = &text[..text.ceil_char_boundary(start + LONGEST_BYTE)];
    let whole = start..loosely_quoted(near, start + 1, &['\''])?.whole.end;
    let value = ron::from_str::<u8>(&text[whole.clone()]).ok()?.to_string();
    Some(Text { value, span: whole.clone(), whole, spelling: Spelling::Quoted })
}

fn raw_identifier(text: &str, start: usize) -> Option<Text> {
    let name = text[start..].strip_prefix("r#")?;
    let after = name.trim_start_matches(is_raw_word);
    let span = text.len() - name.len()..text.len() - after.len();
    let whole = start..span.end;
    (ends_value(after) && is_ron(&text[whole.clone()])).then(|| Text {
        whole,
        spelling: Spelling::RawIdentifier,
        ..Text::bare(text, span)
    })
}

/// A number, a choice, or a formula without its quotes. It goes on after a line break if an operator ends the line, or
/// one of `joiners` starts the next.
pub fn bare(text: &str, start: usize, joiners: &[char]) -> Scanned<Text> {
    let rest = &text[start..];
    let (mut depth, mut length, mut has_broken) = (0usize, 0, false);
    for (at, c) in rest.char_indices() {
        let ends = c == ',' || CLOSERS.contains(&c);
        if ends && depth == 0 || starts_comment(&rest[at..]) {
            break;
        }
        if c == '\n' && depth == 0 && !rest[..length].ends_with(OPERATORS) {
            let next = rest[at..].trim_start_matches(is_blank);
            if !next.starts_with(joiners) || starts_comment(next) {
                break;
            }
        }
        has_broken |= c == '\n';
        if c == ':' && depth > 0 && has_broken {
            return Err(Mistake::new(start..start + 1, "a bracket in this value is never closed"));
        }
        depth = (depth + usize::from(OPENERS.contains(&c))).saturating_sub(usize::from(CLOSERS.contains(&c)));
        if !is_blank(c) {
            length = at + c.len_utf8();
        } else if at > length + MAX_GAP {
            break;
        }
    }
    if length == 0 {
        return Err(Mistake::new(start..start + 1, "a value is missing here"));
    }
    Ok(Text::bare(text, start..start + length))
}

/// The length of a string's inside. One that runs over a line break into the next value has lost its closing quote.
fn string_length(inside: &str) -> Option<usize> {
    let mut escaped = false;
    let length = inside.find(|c| {
        let ends = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        ends
    })?;
    (!inside[..length].contains('\n') || ends_value(&inside[length + 1..])).then_some(length)
}
