//! The syntax of problem files: RON, and what people type in its place.
//!
//! The ron crate reads the string literals. The structure is scanned here, because messages need the place of every
//! value, saving needs the comments, and a decimal must keep all its digits.

use std::ops::Range;

use crate::error::Mistake;
use crate::text::{comma_splits_a_number, excerpt, is_blank};

pub type Scanned<T> = Result<T, Mistake>;

const CLOSERS: [char; 3] = [')', ']', '}'];
const DOUBLE_QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];
const SINGLE_QUOTES: [char; 4] = ['\'', '‘', '’', '‚'];

/// A string or a bare value.
#[derive(Clone, Debug)]
pub struct Text {
    pub value: String,
    /// Where it stands, without its quotes.
    pub span: Range<usize>,
    pub quoted: bool,
}

/// Where one `key: value` stands.
#[derive(Clone, Debug)]
pub struct KeyValue {
    pub key: String,
    pub start: usize,
    pub value: Range<usize>,
    /// The end of the comma after it.
    pub comma: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    pub entries: Vec<KeyValue>,
    /// The place of the closing bracket.
    pub close: usize,
}

pub struct Scanner<'a> {
    text: &'a str,
    pub at: usize,
    pub comments: Vec<Range<usize>>,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn starts_comment(text: &str) -> bool {
    text.starts_with("//") || text.starts_with("/*") || text.starts_with('#')
}

/// Whether a value may end before `rest`.
fn ends_value(rest: &str) -> bool {
    let rest = rest.trim_start_matches(|c| is_blank(c) && c != '\n');
    rest.is_empty() || rest.starts_with([',', ':', '\n']) || rest.starts_with(CLOSERS) || starts_comment(rest)
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, comments: Vec::new() }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn here(&self, message: impl Into<String>) -> Mistake {
        Mistake::new(self.at..self.at + 1, message)
    }

    /// Passes blanks, comments and RON's `#![enable(…)]`.
    fn skip(&mut self) -> Scanned<()> {
        loop {
            self.at = self.text.len() - self.rest().trim_start_matches(is_blank).len();
            let rest = self.rest();
            let length = if rest.starts_with("/*") {
                block_comment(rest).ok_or_else(|| self.here("this comment is never closed"))?
            } else if rest.starts_with("#![") {
                rest.find(']').map_or(rest.len(), |end| end + 1)
            } else if starts_comment(rest) {
                rest.find(['\r', '\n']).unwrap_or(rest.len())
            } else if rest.starts_with('\u{1b}') {
                return Err(self.here("a terminal's colour code was copied in here; remove it"));
            } else {
                return Ok(());
            };
            self.comments.push(self.at..self.at + length);
            self.at += length;
        }
    }

    fn eat(&mut self, expected: &str) -> Scanned<bool> {
        self.skip()?;
        let found = self.rest().starts_with(expected);
        self.at += if found { expected.len() } else { 0 };
        Ok(found)
    }

    pub fn finish(&mut self) -> Scanned<()> {
        self.eat(",")?;
        self.skip()?;
        if self.rest().is_empty() { Ok(()) } else { Err(self.here("the problem has ended, but the file goes on")) }
    }

    /// A value that may be wrapped in `Some(…)`.
    fn optional<T>(&mut self, value: impl FnOnce(&mut Self) -> Scanned<T>) -> Scanned<T> {
        let wrapped = self.eat("Some(")?;
        self.skip()?;
        let value = value(self)?;
        if wrapped && !self.eat(")")? {
            return Err(self.here("expected `)` to close `Some(`"));
        }
        Ok(value)
    }

    /// Calls `item` for each item up to the closing bracket, and returns where that stands.
    fn items(&mut self, mut item: impl FnMut(&mut Self) -> Scanned<()>) -> Scanned<usize> {
        let open = self.at;
        let close = CLOSERS["([{".find(&self.rest()[..1]).unwrap_or(0)];
        self.at += 1;
        loop {
            self.skip()?;
            match self.rest().chars().next() {
                Some(c) if c == close => break,
                Some(c) if CLOSERS.contains(&c) => return Err(self.here(format!("expected `{close}` here, not `{c}`"))),
                Some(_) => item(self)?,
                None => return Err(Mistake::new(open..open + 1, format!("this bracket is never closed by `{close}`"))),
            }
        }
        self.at += 1;
        Ok(self.at - 1)
    }

    /// Passes the comma after an item, which may be left out at the end of a line.
    fn comma(&mut self) -> Scanned<Option<usize>> {
        let end = self.at;
        if self.eat(",")? {
            Ok(Some(self.at))
        } else if self.text[end..self.at].contains('\n') || self.rest().is_empty() || self.rest().starts_with(CLOSERS) {
            Ok(None)
        } else {
            Err(self.here("a comma is missing before this"))
        }
    }

    /// `(key: value, …)`, in any kind of bracket and with or without a name before it. `value` reads each value.
    pub fn record(&mut self, example: &str, mut value: impl FnMut(&mut Self, &Text) -> Scanned<()>) -> Scanned<Record> {
        self.optional(|scanner| {
            let start = scanner.at;
            scanner.at = scanner.text.len() - scanner.rest().trim_start_matches(is_word).len();
            scanner.skip()?;
            if !scanner.rest().starts_with(['(', '{']) {
                return Err(Mistake::new(start..start + 1, format!("expected fields in brackets, as in `{example}`")));
            }
            let mut entries: Vec<KeyValue> = Vec::new();
            let close = scanner.items(|scanner| {
                let start = scanner.at;
                let key = scanner.key(entries.last())?;
                scanner.skip()?;
                let first = scanner.at;
                value(scanner, &key)?;
                entries.push(KeyValue { key: key.value, start, value: first..scanner.at, comma: scanner.comma()? });
                Ok(())
            })?;
            Ok(Record { entries, close })
        })
    }

    fn key(&mut self, previous: Option<&KeyValue>) -> Scanned<Text> {
        let start = self.at;
        let key = if let Some(key) = self.quoted()? {
            key
        } else {
            self.at = self.text.len() - self.rest().trim_start_matches(|c| is_word(c) || c == '-').len();
            Text { value: self.text[start..self.at].into(), span: start..self.at, quoted: false }
        };
        let adjacent = previous.filter(|entry| entry.value.end + 1 == start);
        if let Some(entry) =
            adjacent.filter(|entry| comma_splits_a_number(&self.text[..entry.value.end], &self.text[start..]))
        {
            let (whole, fraction) = (excerpt(&self.text[entry.value.clone()]), excerpt(&key.value));
            let message = format!("`{whole},{fraction}` looks like a decimal comma; write `{whole}.{fraction}`");
            return Err(Mistake::new(entry.value.start..self.at, message));
        }
        if self.at == start {
            return Err(self.here("expected the name of a field"));
        }
        if !self.eat(":")? {
            return Err(Mistake::new(key.span, format!("expected `:` after `{}`", excerpt(&key.value))));
        }
        Ok(key)
    }

    /// Values in any kind of bracket, or one value alone.
    pub fn list(&mut self) -> Scanned<Vec<Text>> {
        self.optional(|scanner| {
            if !scanner.rest().starts_with(['(', '[', '{']) {
                return Ok(vec![scanner.text()?]);
            }
            let mut texts = Vec::new();
            scanner.items(|scanner| {
                texts.push(scanner.text()?);
                scanner.comma().map(|_| ())
            })?;
            Ok(texts)
        })
    }

    pub fn text(&mut self) -> Scanned<Text> {
        self.optional(|scanner| scanner.quoted()?.map_or_else(|| scanner.bare(), Ok))
    }

    fn quoted(&mut self) -> Scanned<Option<Text>> {
        let (start, rest) = (self.at, self.rest());
        let unclosed = || Mistake::new(start..start + 1, "this quote is never closed");
        let hashes = rest.strip_prefix('r').map(|raw| &raw[..raw.len() - raw.trim_start_matches('#').len()]);
        let mut escaped = false;
        let (open, inner, close) = if let Some(hashes) = hashes.filter(|h| rest[1 + h.len()..].starts_with('"')) {
            let open = hashes.len() + 2;
            (open, rest[open..].find(&format!("\"{hashes}")).ok_or_else(unclosed)?, open - 1)
        } else if let Some(inner) = rest.strip_prefix('"').and_then(string_length) {
            escaped = rest[1..=inner].contains('\\');
            (1, inner, 1)
        } else if let Some(quotes) = [&DOUBLE_QUOTES[..], &SINGLE_QUOTES].into_iter().find(|q| rest.starts_with(*q)) {
            let open = rest.ceil_char_boundary(1);
            let mut line = rest[open..].char_indices().take_while(|&(_, c)| c != '\n');
            let closes =
                |&(at, c): &(usize, char)| quotes.contains(&c) && ends_value(&rest[open + at + c.len_utf8()..]);
            let (inner, quote) = line.find(closes).ok_or_else(unclosed)?;
            (open, inner, quote.len_utf8())
        } else {
            return Ok(None);
        };
        let span = start + open..start + open + inner;
        self.at = span.end + close;
        let value = if escaped {
            ron::from_str(&self.text[start..self.at]).map_err(|_| {
                Mistake::new(span.clone(), "a backslash starts an escape here; write `\\\\`, or leave it out")
            })?
        } else {
            self.text[span.clone()].into()
        };
        Ok(Some(Text { value, span, quoted: true }))
    }

    /// A number, a choice, or a formula without its quotes.
    fn bare(&mut self) -> Scanned<Text> {
        let (start, rest) = (self.at, self.rest());
        let (mut depth, mut length, mut has_broken) = (0usize, 0, false);
        for (at, c) in rest.char_indices() {
            let ends = c == ',' || CLOSERS.contains(&c);
            if ends && depth == 0 || starts_comment(&rest[at..]) {
                break;
            }
            // A formula may go on after a line break, but not into the next field.
            if c == '\n' && depth == 0 && !rest[..length].ends_with(['+', '-', '*', '/', '^']) {
                let next = rest[at..].trim_start_matches(is_blank);
                if !next.starts_with(['+', '-', '*', '/', '^']) || starts_comment(next) {
                    break;
                }
            }
            has_broken |= c == '\n';
            if c == ':' && depth > 0 && has_broken {
                return Err(self.here("a bracket in this value is never closed"));
            }
            depth = (depth + usize::from("([{".contains(c))).saturating_sub(usize::from(CLOSERS.contains(&c)));
            if !is_blank(c) {
                length = at + c.len_utf8();
            } else if at > length + 200 {
                break;
            }
        }
        if length == 0 {
            return Err(self.here("a value is missing here"));
        }
        self.at += length;
        Ok(Text { value: rest[..length].into(), span: start..self.at, quoted: false })
    }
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

/// The length of a block comment, which may hold others.
fn block_comment(text: &str) -> Option<usize> {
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
