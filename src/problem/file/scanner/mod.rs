//! The structure of problem files: RON, and what people type in its place.
//!
//! The ron crate reads the string literals. The structure is scanned here, because messages need the place of every
//! value, saving needs the comments, and a decimal must keep all its digits. Wherever the scanner forgives something,
//! it notes the repair that would make RON of it.

pub mod comment;
pub mod token;

use std::ops::Range;

use super::literal::{self, is_identifier, is_raw_word, is_ron, is_word};
use crate::support::error::Mistake;
use crate::support::text::{comma_splits_a_number, excerpt, is_blank};
use comment::{as_lines, attribute, block_comment, is_ron_blank, newline_of, starts_comment, unwraps_options};
use token::{CLOSERS, OPENERS, OPERATORS, Scanned, Spelling, Text};

/// In a list, a sign at the start of a line starts the next item.
const ITEM_JOINERS: [char; 3] = ['*', '/', '^'];

/// A stretch of the text, and what is to stand in its place.
pub type Replacement = (Range<usize>, String);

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
    /// Whether its brackets are curly, so that RON wants its keys in quotes.
    pub is_map: bool,
}

/// What the keys of a record are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    Fields,
    /// Names that the user chose.
    Names,
}

pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    pub comments: Vec<Range<usize>>,
    pub repairs: Vec<Replacement>,
    newline: &'static str,
    /// Whether only comments and attributes have been passed.
    is_at_head: bool,
    /// Whether the brackets of `Some(…)` may serve as those of its value.
    unwraps_options: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        let (comments, repairs, newline) = (Vec::new(), Vec::new(), newline_of(text));
        Self { text, at: 0, comments, repairs, newline, is_at_head: true, unwraps_options: false }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn here(&self, message: impl Into<String>) -> Mistake {
        Mistake::new(self.at..self.at + 1, message)
    }

    pub fn repair(&mut self, span: Range<usize>, ron: impl Into<String>) {
        self.repairs.push((span, ron.into()));
    }

    /// Passes what `scan` passes if it says yes, and otherwise nothing.
    fn attempt(&mut self, scan: impl FnOnce(&mut Self) -> Scanned<bool>) -> bool {
        let (at, comments, repairs) = (self.at, self.comments.len(), self.repairs.len());
        let found = scan(self).unwrap_or(false);
        if !found {
            self.at = at;
            self.comments.truncate(comments);
            self.repairs.truncate(repairs);
        }
        found
    }

    /// What `scan` says of the next thing, without passing anything.
    fn foresee(&mut self, scan: fn(&mut Self) -> Scanned<bool>) -> bool {
        let mut found = false;
        self.attempt(|scanner| {
            scanner.skip()?;
            found = scan(scanner)?;
            Ok(false)
        });
        found
    }

    fn pass_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.rest().trim_start_matches(wanted).len();
    }

    /// Passes blanks, comments and RON's `#![enable(…)]`.
    fn skip(&mut self) -> Scanned<()> {
        loop {
            self.pass_while(is_ron_blank);
            let (start, rest) = (self.at, self.rest());
            if let Some(blank) = rest.chars().next().filter(|&c| is_blank(c)) {
                self.at += blank.len_utf8();
                self.repair(start..self.at, if blank.is_whitespace() { " " } else { "" });
            } else if starts_comment(rest) {
                self.at += self.comment()?;
                self.comments.push(start..self.at);
            } else if rest.starts_with('\u{1b}') {
                return Err(self.here("a terminal's colour code was copied in here; remove it"));
            } else {
                self.is_at_head = false;
                return Ok(());
            }
        }
    }

    /// The length of the comment or attribute that starts here.
    fn comment(&mut self) -> Scanned<usize> {
        let (start, rest) = (self.at, self.rest());
        if rest.starts_with("/*") {
            return block_comment(rest).ok_or_else(|| self.here("this comment is never closed"));
        }
        if let Some(length) = self.is_at_head.then(|| attribute(rest)).flatten() {
            self.unwraps_options |= unwraps_options(&rest[..length]);
            return Ok(length);
        }
        if rest.starts_with("#![") {
            let length = rest.find(']').map_or(rest.len(), |end| end + 1);
            let lines = as_lines(&rest[..length], self.newline);
            let ends_its_line = rest[length..].starts_with(self.newline);
            self.repair(start..start + length, if ends_its_line { lines.trim_end() } else { &lines });
            return Ok(length);
        }
        if rest.starts_with('#') {
            self.repair(start..start + 1, "//");
        }
        let length = rest.find(['\r', '\n']).unwrap_or(rest.len());
        // To RON, a carriage return alone does not end a comment.
        if rest[length..].trim_start_matches('\r').starts_with(|c| c != '\n') {
            self.repair(start + length..start + length + 1, self.newline);
        }
        Ok(length)
    }

    fn eat(&mut self, expected: &str) -> Scanned<bool> {
        self.skip()?;
        let found = self.rest().starts_with(expected);
        self.at += if found { expected.len() } else { 0 };
        Ok(found)
    }

    pub fn finish(&mut self) -> Scanned<()> {
        if self.eat(",")? {
            self.repair(self.at - 1..self.at, "");
        }
        self.skip()?;
        if self.rest().is_empty() { Ok(()) } else { Err(self.here("the problem has ended, but the file goes on")) }
    }

    /// Passes RON's `None`, if that is the value.
    pub fn none(&mut self) -> bool {
        self.attempt(|scanner| scanner.text().map(|text| text.is_bare() && text.value == "None"))
    }

    /// A value that may be wrapped in `Some(…)`. `is_inside` tells the value's own inside from a whole value.
    fn optional<T>(
        &mut self,
        is_inside: fn(&mut Self) -> Scanned<bool>,
        value: impl FnOnce(&mut Self) -> Scanned<T>,
    ) -> Scanned<T> {
        self.skip()?;
        let mut depth = 0;
        while self.attempt(|s| Ok(s.eat("Some")? && s.eat("(")? && !(s.unwraps_options && s.foresee(is_inside)))) {
            depth += 1;
            self.skip()?;
        }
        let value = value(self)?;
        for _ in 0..depth {
            self.eat(",")?;
            if !self.eat(")")? {
                return Err(self.here("expected `)` to close `Some(`"));
            }
        }
        Ok(value)
    }

    /// Passes the name before a bracket, which may be empty, and returns where it stands.
    fn name(&mut self) -> Scanned<Range<usize>> {
        let start = self.at;
        if self.rest().strip_prefix("r#").is_some_and(|raw| raw.starts_with(is_raw_word)) {
            self.at += 2;
            self.pass_while(is_raw_word);
        }
        self.pass_while(is_word);
        let name = start..self.at;
        self.skip()?;
        Ok(name)
    }

    /// Whether RON takes this name before round brackets.
    fn is_good_name(&self, name: &Range<usize>) -> bool {
        let name = &self.text[name.clone()];
        name == "Some" && self.unwraps_options || is_ron(&format!("{name}(a: 0)"))
    }

    fn rebracket(&mut self, places: [usize; 2], brackets: [&str; 2]) {
        for (at, bracket) in places.into_iter().zip(brackets) {
            self.repair(at..at + 1, bracket);
        }
    }

    /// Calls `item` for each item up to the closing bracket, and returns where the two brackets stand.
    fn items(&mut self, mut item: impl FnMut(&mut Self) -> Scanned<()>) -> Scanned<[usize; 2]> {
        let open = self.at;
        let close = CLOSERS[OPENERS.iter().position(|&c| self.rest().starts_with(c)).unwrap_or(0)];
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
        Ok([open, self.at - 1])
    }

    /// Passes the comma after an item, which may be left out at the end of a line.
    fn comma(&mut self) -> Scanned<Option<usize>> {
        let end = self.at;
        if self.eat(",")? {
            Ok(Some(self.at))
        } else if self.rest().is_empty() || self.rest().starts_with(CLOSERS) {
            Ok(None)
        } else if self.text[end..self.at].contains('\n') {
            self.repair(end..end, ",");
            Ok(None)
        } else {
            Err(self.here("a comma is missing before this"))
        }
    }

    /// `(key: value, …)`, in round or curly brackets and with or without a name before it. `value` reads each value,
    /// and returns the proper name of its key.
    pub fn record(
        &mut self,
        kind: KeyKind,
        example: &str,
        mut value: impl FnMut(&mut Self, &Text) -> Scanned<String>,
    ) -> Scanned<Record> {
        let is_inside = |scanner: &mut Self| scanner.name().map(|_| !scanner.rest().starts_with(['(', '{']));
        self.optional(is_inside, |scanner| {
            let name = scanner.name()?;
            if !scanner.rest().starts_with(['(', '{']) {
                let message = format!("expected fields in brackets, as in `{example}`");
                return Err(Mistake::new(name.start..name.start + 1, message));
            }
            let is_map = scanner.rest().starts_with('{');
            let (mut entries, mut keys) = (Vec::new(), Vec::new());
            let brackets = scanner.items(|scanner| {
                let start = scanner.at;
                let key = scanner.key(entries.last())?;
                scanner.skip()?;
                let first = scanner.at;
                let proper = value(scanner, &key)?;
                let value = first..scanner.at;
                entries.push(KeyValue { key: key.value.clone(), start, value, comma: scanner.comma()? });
                keys.push((key, proper));
                Ok(())
            })?;
            scanner.repair_record(kind, name, brackets, &keys);
            Ok(Record { entries, close: brackets[1], is_map })
        })
    }

    /// RON has identifiers in round brackets, which may have a name, and strings in curly ones, which may not.
    fn repair_record(&mut self, kind: KeyKind, name: Range<usize>, brackets: [usize; 2], keys: &[(Text, String)]) {
        let text = self.text;
        let fits = |key: &Text, is_map: bool| {
            if is_map { key.spelling == Spelling::Quoted } else { is_identifier(&text[key.whole.clone()]) }
        };
        let was_map = text[brackets[0]..].starts_with('{');
        let is_ron = keys.iter().all(|(key, _)| fits(key, was_map)) && (!was_map || name.is_empty());
        let is_map = if is_ron { was_map } else { kind == KeyKind::Names };
        if is_map != was_map {
            self.rebracket(brackets, if is_map { ["{", "}"] } else { ["(", ")"] });
        }
        if !name.is_empty() && (is_map || !self.is_good_name(&name)) {
            self.repair(name, "");
        }
        for (key, proper) in keys.iter().filter(|(key, _)| !fits(key, is_map)) {
            self.repair(key.whole.clone(), literal::key(proper, is_map));
        }
    }

    fn key(&mut self, previous: Option<&KeyValue>) -> Scanned<Text> {
        let start = self.at;
        let key = token::marked(self.text, start)?.unwrap_or_else(|| {
            self.pass_while(|c| is_word(c) || c == '-');
            Text::bare(self.text, start..self.at)
        });
        self.at = key.whole.end;
        let adjacent = previous.filter(|entry| entry.value.end + 1 == start && entry.comma.is_some());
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

    /// Values in any kind of bracket, or one value alone, and whether there were brackets. A name before them looks
    /// like a function, so it must be allowed.
    pub fn list(&mut self, may_have_name: bool) -> Scanned<(Vec<Text>, bool)> {
        let is_inside = |scanner: &mut Self| {
            let has_own_brackets = scanner.foresee(|s| s.name().map(|_| s.rest().starts_with(OPENERS)));
            Ok(!has_own_brackets && scanner.value(&ITEM_JOINERS).is_ok() && scanner.eat(",")? && !scanner.eat(")")?)
        };
        self.optional(is_inside, |scanner| {
            scanner.attempt(|scanner| {
                let name = scanner.name()?;
                let word = &scanner.text[name.clone()];
                let is_allowed = word == "Some" || may_have_name && word.starts_with(char::is_uppercase);
                Ok(is_allowed && scanner.rest().starts_with('(') && scanner.is_good_name(&name))
            });
            if !scanner.rest().starts_with(OPENERS) {
                return Ok((vec![scanner.text()?], false));
            }
            let (is_curly, mut texts) = (scanner.rest().starts_with('{'), Vec::new());
            let brackets = scanner.items(|scanner| scanner.item().map(|text| texts.push(text)))?;
            if is_curly {
                scanner.rebracket(brackets, ["[", "]"]);
            }
            Ok((texts, true))
        })
    }

    /// Two or more values in brackets, which may be such lists themselves, as one text without quotes.
    pub fn nested_list(&mut self, may_nest: bool, item: fn(&mut Self, Text) -> Text) -> Option<Text> {
        let mut found = None;
        self.attempt(|scanner| {
            found = scanner.optional(|_| Ok(false), |scanner| scanner.items_as_text(may_nest, item))?;
            Ok(found.is_some() && token::ends_value(scanner.rest()))
        })
        .then_some(found)?
    }

    fn items_as_text(&mut self, may_nest: bool, item: fn(&mut Self, Text) -> Text) -> Scanned<Option<Text>> {
        let (start, mut values) = (self.at, Vec::new());
        if !self.rest().starts_with(['(', '[']) {
            return Ok(None);
        }
        let brackets = self.items(|scanner| {
            let text = match may_nest.then(|| scanner.nested_list(false, item)).flatten() {
                Some(list) => scanner.comma().map(|_| list)?,
                None => scanner.item().map(|text| item(scanner, text))?,
            };
            values.push(text.value);
            Ok(())
        })?;
        let [open, close] = brackets.map(|at| &self.text[at..=at]);
        let value = format!("{open}{}{close}", values.join(", "));
        Ok((values.len() > 1).then(|| Text { value, ..Text::bare(self.text, start..self.at) }))
    }

    /// Whether `(x: …` or the like comes next.
    pub fn foresees_a_record(&mut self) -> bool {
        self.foresee(|scanner| {
            scanner.attempt(|scanner| {
                Ok(scanner.eat("Some")?
                    && scanner.eat("(")?
                    && scanner.foresee(|s| Ok(s.rest().starts_with(['(', '{']))))
            });
            Ok((scanner.eat("(")? || scanner.eat("{")?) && scanner.skip().and_then(|()| scanner.key(None)).is_ok())
        })
    }

    /// An item of a list, and its comma.
    fn item(&mut self) -> Scanned<Text> {
        let text = self.value(&ITEM_JOINERS)?;
        let goes_on = self.comma()?.is_none() && text.is_bare();
        if goes_on && self.rest().strip_prefix(['+', '-']).is_some_and(|after| after.starts_with(is_blank)) {
            return Err(self.here(format!(
                "this sign may start an item, or go on with `{}`; put a comma or the sign at the end of that line",
                excerpt(&text.value)
            )));
        }
        Ok(text)
    }

    /// A value that stands alone.
    pub fn text(&mut self) -> Scanned<Text> {
        self.value(&OPERATORS)
    }

    fn value(&mut self, joiners: &[char]) -> Scanned<Text> {
        self.optional(
            |_| Ok(false),
            |scanner| {
                let (source, start) = (scanner.text, scanner.at);
                let text = token::marked(source, start)?.map_or_else(|| token::bare(source, start, joiners), Ok)?;
                scanner.at = text.whole.end;
                Ok(text)
            },
        )
    }
}
