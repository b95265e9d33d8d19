//! Reads a text that names each value, as in `h=0.5 error=1e-3` or `Number of active cells: 64`.
//!
//! First each line is searched for names with their values. Then one name is chosen as the mesh size, and each line
//! that gives the size starts the record of a new mesh. The other values join the record that they stand next to, so a
//! log may spread one mesh over many lines. The names that most records have become the columns of a [`Sheet`].

use std::collections::HashMap;

use super::number::{self, PrintedNumber};
use super::sheet::{Sheet, SheetRow, Sheets};
use super::vocabulary::{NameMeaning, meaning, names_a_size, names_an_error};
use crate::support::text::folded;

/// Units that may follow a value, and do not start the next name.
const UNITS: [&str; 8] = ["s", "ms", "sec", "secs", "seconds", "MB", "GB", "%"];
/// A name keeps at most this many of the words before its value.
const MAX_WORDS: usize = 8;
/// Once a text has this many different names, further ones are taken for prose.
const MAX_NAMES: usize = 200;

/// A number, with the name that it was printed under.
#[derive(Clone, Debug)]
pub struct NamedValue {
    pub name: String,
    pub number: PrintedNumber,
}

/// Reads a log as one sheet with a row for each mesh. `size_name` is the name of the mesh size, if the user gave it.
pub fn read<'a>(text: &'a str, size_name: Option<&str>) -> Sheets<'a> {
    let log = Log::new(text);
    let Some(size) = log.size_name(size_name) else { return Sheets::default() };
    let (records, repeated) = log.records(size);
    let columns = log.columns(&records);

    // A caption is a line of text between the rows that may name a curve, such as "degree 2".
    let is_caption = |line: &&LogLine<'_>| {
        line.text.contains(char::is_alphabetic) && line.entries.iter().all(|entry| !columns.contains(&entry.name))
    };
    let mut rows = Vec::new();
    for (n, record) in records.iter().enumerate() {
        let start = if n == 0 { 0 } else { records[n - 1].line + 1 };
        let end = records.get(n + 1).map_or(log.lines.len(), |next| next.line);
        rows.push(SheetRow {
            line: log.lines[record.line].text,
            data: columns.iter().map(|&name| number_named(&record.entries, name).into()).collect(),
            above: log.lines[start..record.line].iter().rfind(is_caption).map(|line| line.text),
            below: log.lines[record.line + 1..end].iter().find(is_caption).map(|line| line.text),
        });
    }

    let sheet = Sheet::new("named values", log.spelled_out(&columns), rows);
    Sheets { all: vec![sheet], left_out: Vec::new(), repeated_names: log.spelled_out(&repeated) }
}

/// The last value of each name in a text, in the order in which the names first appear.
pub fn last_values(text: &str) -> Vec<NamedValue> {
    let log = Log::new(text);
    let mut last_numbers = vec![None; log.names.len()];
    for entry in log.lines.iter().flat_map(|line| &line.entries) {
        last_numbers[entry.name] = Some(entry.number);
    }
    let named = log.names.into_iter().zip(last_numbers);
    named.filter_map(|(name, number)| Some(NamedValue { name, number: number? })).collect()
}

/// An index into [`Log::names`].
type NameIndex = usize;

/// A value in a log.
#[derive(Clone, Copy)]
struct Entry {
    name: NameIndex,
    number: PrintedNumber,
}

/// The number of the first entry with this name.
fn number_named(entries: &[Entry], name: NameIndex) -> Option<PrintedNumber> {
    entries.iter().find(|entry| entry.name == name).map(|entry| entry.number)
}

struct LogLine<'a> {
    text: &'a str,
    entries: Vec<Entry>,
}

/// The named values of a text, line by line.
struct Log<'a> {
    /// All the names, in the order in which they first appear.
    names: Vec<String>,
    /// The lines that are not blank.
    lines: Vec<LogLine<'a>>,
}

/// The values that belong to one mesh, with each name once.
struct MeshRecord {
    /// The index of the line that gives the mesh size.
    line: usize,
    entries: Vec<Entry>,
}

impl<'a> Log<'a> {
    fn new(text: &'a str) -> Self {
        let mut names = Vec::new();
        let mut indices: HashMap<String, NameIndex> = HashMap::new();
        let mut lines = Vec::new();
        for line in text.lines().filter(|line| !line.trim().is_empty()) {
            let mut entries = Vec::new();
            for NamedValue { name, number } in values_in_line(line) {
                if let Some(&index) = indices.get(&name) {
                    entries.push(Entry { name: index, number });
                } else if names.len() < MAX_NAMES {
                    entries.push(Entry { name: names.len(), number });
                    indices.insert(name.clone(), names.len());
                    names.push(name);
                }
            }
            lines.push(LogLine { text: line, entries });
        }
        Self { names, lines }
    }

    fn spelled_out(&self, names: &[NameIndex]) -> Vec<String> {
        names.iter().map(|&name| self.names[name].clone()).collect()
    }

    /// The indices of the lines that have a value of this name.
    fn lines_with(&self, name: NameIndex) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.lines.len()).filter(move |&line| number_named(&self.lines[line].entries, name).is_some())
    }

    fn is_constant(&self, name: NameIndex) -> bool {
        let mut numbers = self.lines.iter().filter_map(|line| number_named(&line.entries, name));
        numbers.next().is_none_or(|first| numbers.all(|number| number.value == first.value))
    }

    /// The name of the mesh size. Unless the log has the `given` name, a size that varies is preferred, and then the
    /// kind of size that gives h most directly.
    fn size_name(&self, given: Option<&str>) -> Option<NameIndex> {
        if let Some(given) = given
            && let Some(name) = self.names.iter().position(|name| folded(name) == folded(given))
        {
            return Some(name);
        }
        let sizes = (0..self.names.len()).filter_map(|name| Some((name, meaning(&self.names[name]).size_kind()?)));
        // A size that varies comes before a constant one. `SizeKind` is ordered from the most direct kind to the least.
        let (best, _) = sizes.min_by_key(|&(name, kind)| (self.is_constant(name), kind))?;
        Some(best)
    }

    /// Groups the values by mesh. Also returns the names that have several different values for one mesh.
    fn records(&self, size: NameIndex) -> (Vec<MeshRecord>, Vec<NameIndex>) {
        let size_lines: Vec<usize> = self.lines_with(size).collect();
        let precedes_its_size: Vec<bool> = (0..self.names.len()).map(|name| self.precedes(name, &size_lines)).collect();

        let mut records: Vec<MeshRecord> =
            size_lines.iter().map(|&line| MeshRecord { line, entries: Vec::new() }).collect();
        let mut repeated = Vec::new();
        for (n, line) in self.lines.iter().enumerate() {
            // A value belongs to the record that last started, unless its name is printed ahead of the mesh size.
            // `upcoming` is the first record that starts on this line or after it.
            let upcoming = size_lines.partition_point(|&size_line| size_line < n);
            let is_size_line = size_lines.get(upcoming) == Some(&n);
            for &entry in &line.entries {
                let owner = if is_size_line || precedes_its_size[entry.name] {
                    Some(upcoming)
                } else {
                    upcoming.checked_sub(1)
                };
                let Some(record) = owner.and_then(|owner| records.get_mut(owner)) else { continue };
                if record.contradicts(entry) && !repeated.contains(&entry.name) {
                    repeated.push(entry.name);
                }
                record.set(entry);
            }
        }

        // Several lines may each give the same size with one of the errors. Such records are merged into the first.
        records.dedup_by(|later, earlier| earlier.absorb(later));
        (records, repeated)
    }

    /// Whether a name is printed ahead of its mesh size. Then its first line comes before the first size, and its last
    /// line comes before the last size.
    fn precedes(&self, name: NameIndex, size_lines: &[usize]) -> bool {
        let last_size_line = size_lines[size_lines.len() - 1];
        self.lines_with(name).next().is_some_and(|first| first < size_lines[0])
            && self.lines_with(name).next_back().is_some_and(|last| last < last_size_line)
    }

    /// The names that become columns: those of more than half of the meshes, and errors that at least two meshes have.
    ///
    /// Any other name is part of a caption, as a degree may be.
    fn columns(&self, records: &[MeshRecord]) -> Vec<NameIndex> {
        let mut counts = vec![0; self.names.len()];
        for entry in records.iter().flat_map(|record| &record.entries) {
            counts[entry.name] += 1;
        }
        let is_column = |&name: &NameIndex| {
            2 * counts[name] > records.len() || (counts[name] > 1 && names_an_error(&self.names[name]))
        };
        (0..self.names.len()).filter(is_column).collect()
    }
}

impl MeshRecord {
    /// Whether the record has another value for this entry's name.
    fn contradicts(&self, entry: Entry) -> bool {
        number_named(&self.entries, entry.name).is_some_and(|known| known.value != entry.number.value)
    }

    /// Adds an entry, in the place of any earlier one of its name.
    fn set(&mut self, entry: Entry) {
        match self.entries.iter_mut().find(|known| known.name == entry.name) {
            Some(known) => *known = entry,
            None => self.entries.push(entry),
        }
    }

    /// Takes over the new values of a later record, unless the two records disagree on some name.
    ///
    /// Returns whether the records were merged.
    fn absorb(&mut self, later: &Self) -> bool {
        if later.entries.iter().any(|&entry| self.contradicts(entry)) {
            return false;
        }
        for &entry in &later.entries {
            if number_named(&self.entries, entry.name).is_none() {
                self.entries.push(entry);
            }
        }
        true
    }
}

/// The names with their values in one line.
fn values_in_line(line: &str) -> Vec<NamedValue> {
    let tokens = tokens(line);
    let mut values = Vec::new();
    let mut pending = PendingName::default();
    for (n, &token) in tokens.iter().enumerate() {
        // A word such as `inf` in `L inf = 0.1` is part of the name, though it could be read as a number.
        let is_within_a_name = !pending.has_separator && token.starts_with(char::is_alphabetic) && n + 1 < tokens.len();
        if token == "=" {
            pending.has_separator = true;
        } else if !is_within_a_name && let Some(number) = number_in(token) {
            if let Some(name) = std::mem::take(&mut pending).finish() {
                values.push(NamedValue { name, number });
            }
        } else if starts_a_list(token) && !pending.words.is_empty() {
            // A list of values belongs to no single mesh.
            break;
        } else if !pending.words.is_empty() || may_start_a_name(token) {
            pending.push(token);
        }
    }
    values
}

/// The words since the last value of a line, which will name the next value.
#[derive(Default)]
struct PendingName<'a> {
    words: Vec<&'a str>,
    /// The number of words that belong to a logger's prefix, such as `INFO` in `INFO: h = 0.5`.
    prefix_length: usize,
    /// Whether `=` or `:` has followed the last word.
    has_separator: bool,
}

impl<'a> PendingName<'a> {
    fn push(&mut self, token: &'a str) {
        if self.has_separator {
            self.prefix_length = self.words.len();
            self.has_separator = false;
        }
        self.words.push(token.trim_start_matches(['{', '"', '\'']).trim_end_matches(['"', '\'']));
    }

    /// The name of the value that follows, or `None` if that number is only part of a sentence.
    ///
    /// The prefix is dropped only from the name of a size. Without `=` or `:`, only a known name counts.
    fn finish(self) -> Option<String> {
        let after_prefix = self.words[self.prefix_length..].join(" ");
        let name = if self.prefix_length > 0 && names_a_size(&after_prefix) {
            after_prefix
        } else {
            self.words[self.words.len().saturating_sub(MAX_WORDS)..].join(" ")
        };
        let is_a_name = !name.is_empty() && (self.has_separator || meaning(&name) != NameMeaning::Unknown);
        is_a_name.then_some(name)
    }
}

/// The words of a line. Each `=` and each `:` becomes the token `=`. A comma parts words unless digits surround it.
fn tokens(line: &str) -> Vec<&str> {
    let bytes = line.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);

    let mut tokens = Vec::new();
    let mut start = 0;
    for (at, &byte) in bytes.iter().enumerate() {
        let is_name_separator = matches!(byte, b'=' | b':');
        let is_between_digits = at > 0 && is_digit(at - 1) && is_digit(at + 1);
        if is_name_separator || matches!(byte, b' ' | b'\t' | b';') || (byte == b',' && !is_between_digits) {
            tokens.push(&line[start..at]);
            start = at + 1;
        }
        if is_name_separator {
            tokens.push("=");
        }
    }
    tokens.push(&line[start..]);
    tokens.retain(|token| !token.is_empty());
    tokens
}

/// The number in a token, which may also have brackets, quotes, a full stop or a unit.
fn number_in(token: &str) -> Option<PrintedNumber> {
    let bare = token.trim_start_matches(['(', '"']).trim_end_matches([')', '}', '"']);
    let before_a_full_stop = || number::parse(bare.strip_suffix('.')?);
    let before_a_unit = || {
        let (number, unit) = number::with_unit(bare)?;
        UNITS.contains(&unit).then_some(number)
    };
    number::parse(token).or_else(|| number::parse(bare)).or_else(before_a_full_stop).or_else(before_a_unit)
}

fn starts_a_list(token: &str) -> bool {
    token.strip_prefix('[').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

/// A name starts with a token that has a letter, or the bars of a norm. A lone bar is only a separator.
fn may_start_a_name(token: &str) -> bool {
    !UNITS.contains(&token) && token != "|" && token.contains(|c: char| c.is_alphabetic() || c == '|')
}
