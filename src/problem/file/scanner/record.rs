//! Scans records: keys with their values in brackets, such as a whole problem, its parameters or its study.
//!
//! Round and curly brackets are both read, with keys in any quotes or none. The scanner knows the keys and the
//! punctuation, and leaves each value to its caller, who knows what the key means.
//!
//! A *repair* is a replacement that the scanner notes, and that would make the text strict RON.

use std::ops::Range;

use super::token::{self, Spelling, Text};
use super::{Brackets, Scanned, Scanner};
use crate::problem::file::literal::{self, RecordStyle, is_identifier, is_word};
use crate::support::error::Mistake;
use crate::support::text::{comma_splits_a_number, excerpt};

const RECORD_OPENERS: [char; 2] = ['(', '{'];

/// Where the parts of a record stand, so that the writer can edit them.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub entries: Vec<Entry>,
    /// The place of the closing bracket.
    pub close: usize,
    /// The style of the brackets as they were written.
    pub style: RecordStyle,
}

/// Where one `key: value` stands.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The key as it was written, without its quotes.
    pub key: String,
    /// The place at which the key starts.
    pub start: usize,
    pub value: Range<usize>,
    /// The end of the comma after the value, if there is one.
    pub comma: Option<usize>,
}

/// What the keys of a record are. This decides the style in which a record is repaired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    /// Fields that errfloor defines, which are written as a struct.
    Fields,
    /// Names that the user chose, which are written as a map.
    Names,
}

/// Scans the value of a key, and returns the proper spelling of that key, such as `max_dofs` for `Max-DoFs`.
type ScanValue<'f> = &'f mut dyn FnMut(&mut Scanner<'_>, &Text) -> Scanned<String>;

/// A key as it was written, and as a repair would spell it.
struct Key {
    written: Text,
    proper: String,
}

impl Scanner<'_> {
    /// Scans `(key: value, …)`, in round or curly brackets and with or without a name before them. `example` is shown
    /// if there is no record here.
    pub fn record(&mut self, kind: KeyKind, example: &str, scan_value: ScanValue<'_>) -> Scanned<Record> {
        let wrappers = self.open_somes(starts_inside_a_record)?;
        let name = self.name()?;
        if !self.rest().starts_with(RECORD_OPENERS) {
            let message = format!("expected fields in brackets, as in `{example}`");
            return Err(Mistake::new(name.start..name.start + 1, message));
        }
        let style = if self.rest().starts_with('{') { RecordStyle::Map } else { RecordStyle::Struct };

        let mut entries = Vec::new();
        let mut keys = Vec::new();
        let open = self.open_bracket();
        let brackets = loop {
            if let Some(brackets) = self.close_bracket(open)? {
                break brackets;
            }
            let start = self.at;
            let key = self.key(entries.last())?;
            self.skip()?;

            let value_start = self.at;
            let proper = scan_value(self, &key)?;
            let value = value_start..self.at;
            let comma = self.comma()?;
            entries.push(Entry { key: key.value.clone(), start, value, comma });
            keys.push(Key { written: key, proper });
        };

        self.repair_record(kind, style, name, brackets, &keys);
        self.close_somes(wrappers)?;
        Ok(Record { entries, close: brackets.close, style })
    }

    /// True if a record such as `(x: …` comes next, rather than a list.
    pub fn is_at_a_record(&mut self) -> bool {
        self.peek(|scanner| {
            // Pass a `Some(` that wraps a bracket.
            scanner.attempt(|scanner| {
                let is_some = scanner.eat("Some")? && scanner.eat("(")?;
                Ok(is_some && scanner.peek(|scanner| Ok(scanner.rest().starts_with(RECORD_OPENERS))))
            });
            if !scanner.eat("(")? && !scanner.eat("{")? {
                return Ok(false);
            }
            scanner.skip()?;
            Ok(scanner.key(None).is_ok())
        })
    }

    /// Scans a key and its colon. `previous` is the entry before it in the same record.
    fn key(&mut self, previous: Option<&Entry>) -> Scanned<Text> {
        let start = self.at;
        let key = token::marked(self.source, start)?.unwrap_or_else(|| {
            self.pass_while(|c| is_word(c) || c == '-');
            Text::bare(self.source, start..self.at)
        });
        self.at = key.whole.end;

        if let Some(previous) = previous {
            refuse_decimal_comma(self.source, previous, &key)?;
        }
        if self.at == start {
            return Err(self.mistake_here("expected the name of a field"));
        }
        if !self.eat(":")? {
            return Err(Mistake::new(key.span, format!("expected `:` after `{}`", excerpt(&key.value))));
        }
        Ok(key)
    }

    /// Notes the repairs of a record's brackets, name and keys. A record keeps the style it was written in if its keys
    /// and name suit that style, and otherwise gets the style for its kind of keys.
    fn repair_record(
        &mut self,
        kind: KeyKind,
        written_style: RecordStyle,
        name: Range<usize>,
        brackets: Brackets,
        keys: &[Key],
    ) {
        let source = self.source;
        let suits = |key: &Key, style: RecordStyle| match style {
            RecordStyle::Map => key.written.spelling == Spelling::Quoted,
            RecordStyle::Struct => is_identifier(&source[key.written.whole.clone()]),
        };
        let is_named_map = written_style == RecordStyle::Map && !name.is_empty();
        let keeps_style = keys.iter().all(|key| suits(key, written_style)) && !is_named_map;
        let style = match kind {
            _ if keeps_style => written_style,
            KeyKind::Fields => RecordStyle::Struct,
            KeyKind::Names => RecordStyle::Map,
        };

        if style != written_style {
            match style {
                RecordStyle::Struct => self.repair_brackets(brackets, '(', ')'),
                RecordStyle::Map => self.repair_brackets(brackets, '{', '}'),
            }
        }
        if !name.is_empty() && (style == RecordStyle::Map || !self.is_ron_name(&source[name.clone()])) {
            self.repair(name, "");
        }
        for key in keys.iter().filter(|key| !suits(key, style)) {
            self.repair(key.written.whole.clone(), literal::key(&key.proper, style));
        }
    }
}

/// True if the text after `Some(` is a record's first key, and not a whole record with its own bracket.
fn starts_inside_a_record(scanner: &mut Scanner<'_>) -> Scanned<bool> {
    scanner.name()?;
    Ok(!scanner.rest().starts_with(RECORD_OPENERS))
}

/// Refuses `d: 1,5`, in which the 5 would otherwise be reported as a key without a colon.
fn refuse_decimal_comma(source: &str, previous: &Entry, key: &Text) -> Scanned<()> {
    let is_only_a_comma_apart = previous.comma.is_some() && previous.value.end + 1 == key.whole.start;
    if !is_only_a_comma_apart || !comma_splits_a_number(&source[..previous.value.end], &source[key.whole.start..]) {
        return Ok(());
    }
    let whole = excerpt(&source[previous.value.clone()]);
    let fraction = excerpt(&key.value);
    let message = format!("`{whole},{fraction}` looks like a decimal comma; write `{whole}.{fraction}`");
    Err(Mistake::new(previous.value.start..key.whole.end, message))
}
