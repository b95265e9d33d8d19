//! Reads a text that names each value: rows of `h=… error=…`, and logs with a block of lines for each mesh.

use std::collections::HashMap;

use super::number::Printed;
use super::pairs::{NamedValue, pairs};
use super::sheet::{Datum, Sheet, SheetRow, Sheets};
use super::vocabulary::{ColumnSense, meaning};
use crate::support::text::folded;

const LAYOUT: &str = "named values";
/// Names past so many different ones are taken for text.
const MAX_NAMES: usize = 200;

/// A line with the values that it names, each by the index of its name.
struct NamedLine<'a> {
    text: &'a str,
    values: Vec<(usize, Printed)>,
}

struct Log<'a> {
    names: Vec<String>,
    lines: Vec<NamedLine<'a>>,
}

/// The values that belong to one mesh.
struct MeshRecord {
    /// The index of the line that gives its size.
    line: usize,
    values: Vec<(usize, Printed)>,
}

/// `size` is the name of the mesh size, if the user gave it.
pub fn read<'a>(text: &'a str, size: Option<&str>) -> Sheets<'a> {
    let log = Log::of(text);
    let Some(anchor) = log.anchor(size) else { return Sheets::default() };
    let (records, repeated) = log.records(anchor);
    // What few meshes have is a heading, such as a degree, and no column.
    let mut counts = vec![0; log.names.len()];
    records.iter().flat_map(|record| &record.values).for_each(|&(name, _)| counts[name] += 1);
    let is_result = |name: usize| matches!(meaning(&log.names[name]), ColumnSense::Error | ColumnSense::Norm);
    let is_column = |name: usize| 2 * counts[name] > records.len() || counts[name] > 1 && is_result(name);
    let columns: Vec<usize> = (0..log.names.len()).filter(|&name| is_column(name)).collect();
    let is_caption = |line: &&NamedLine<'_>| {
        line.text.contains(char::is_alphabetic) && line.values.iter().all(|(name, _)| !columns.contains(name))
    };
    let row = |(n, record): (usize, &MeshRecord)| {
        let value = |name: &usize| record.values.iter().find(|(other, _)| other == name).map(|&(_, number)| number);
        let data = columns.iter().map(|name| value(name).map_or(Datum::Missing, Datum::Number)).collect();
        let before = n.checked_sub(1).map_or(0, |n| records[n].line + 1)..record.line;
        let after = record.line + 1..records.get(n + 1).map_or(log.lines.len(), |next| next.line.max(record.line + 1));
        SheetRow {
            above: log.lines.get(before).into_iter().flatten().rfind(is_caption).map(|line| line.text),
            below: log.lines[after].iter().find(is_caption).map(|line| line.text),
            ..SheetRow::new(log.lines[record.line].text, data)
        }
    };
    let names = |all: &[usize]| all.iter().map(|&name| log.names[name].clone()).collect::<Vec<String>>();
    let sheet = Sheet::new(LAYOUT, names(&columns), records.iter().enumerate().map(row).collect());
    Sheets { all: vec![sheet], left_out: Vec::new(), repeated: names(&repeated) }
}

/// The last value of each name in the output for one mesh.
pub fn one_mesh(text: &str) -> Vec<(String, Printed)> {
    let log = Log::of(text);
    let mut last: Vec<Option<Printed>> = vec![None; log.names.len()];
    log.lines.iter().flat_map(|line| &line.values).for_each(|&(name, number)| last[name] = Some(number));
    log.names.into_iter().zip(last).filter_map(|(name, number)| Some((name, number?))).collect()
}

impl<'a> Log<'a> {
    fn of(text: &'a str) -> Self {
        let (mut names, mut indices) = (Vec::new(), HashMap::<String, usize>::new());
        let mut index_of = |NamedValue { name, .. }: &NamedValue| match indices.get(name) {
            None if names.len() < MAX_NAMES => {
                indices.insert(name.clone(), names.len());
                names.push(name.clone());
                Some(names.len() - 1)
            }
            known => known.copied(),
        };
        let named = |text: &'a str| {
            let all = pairs(text).into_iter().filter(NamedValue::counts);
            NamedLine { text, values: all.filter_map(|pair| Some((index_of(&pair)?, pair.number))).collect() }
        };
        let lines = text.lines().filter(|line| !line.trim().is_empty()).map(named).collect();
        Self { names, lines }
    }

    /// Where a name is printed: the index of the line, and its value.
    fn places(&self, name: usize) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        let value =
            move |line: &NamedLine<'_>| line.values.iter().find(|value| value.0 == name).map(|value| value.1.value);
        self.lines.iter().enumerate().filter_map(move |(n, line)| Some((n, value(line)?)))
    }

    /// The name whose every new value starts a mesh.
    fn anchor(&self, size: Option<&str>) -> Option<usize> {
        let rank = |name: usize| {
            let mut values = self.places(name).map(|(_, value)| value);
            let kind = if let ColumnSense::Size(kind) = meaning(&self.names[name]) { Some(kind) } else { None }?;
            let first = values.next();
            Some((values.all(|value| Some(value) == first), kind, name))
        };
        let given = size.and_then(|size| self.names.iter().position(|name| folded(name) == folded(size)));
        given.or_else(|| (0..self.names.len()).filter_map(rank).min().map(|(.., name)| name))
    }

    /// Also returns the names that a mesh has with different values.
    fn records(&self, anchor: usize) -> (Vec<MeshRecord>, Vec<usize>) {
        let starts: Vec<usize> = self.places(anchor).map(|(line, _)| line).collect();
        // A name that is printed before the first size, and not after the last, belongs to the size that follows it.
        let leads = |name: usize| {
            let (first, last) = (self.places(name).next(), self.places(name).next_back());
            first.is_some_and(|(line, _)| line < starts[0]) && last.is_some_and(|(line, _)| Some(&line) < starts.last())
        };
        let leads: Vec<bool> = (0..self.names.len()).map(leads).collect();
        let mut records: Vec<MeshRecord> = starts.iter().map(|&line| MeshRecord { line, values: Vec::new() }).collect();
        let mut repeated = Vec::new();
        for (n, line) in self.lines.iter().enumerate() {
            let next = starts.partition_point(|&start| start < n);
            for &(name, number) in &line.values {
                let index = if leads[name] || starts.get(next) == Some(&n) { Some(next) } else { next.checked_sub(1) };
                let Some(MeshRecord { values, .. }) = index.and_then(|index| records.get_mut(index)) else { continue };
                if let Some(earlier) = values.iter_mut().find(|value| value.0 == name) {
                    repeated.extend((earlier.1.value != number.value && !repeated.contains(&name)).then_some(name));
                    earlier.1 = number;
                } else {
                    values.push((name, number));
                }
            }
        }
        // Several lines may each give the size and one of the errors.
        records.dedup_by(|later, earlier| {
            let known = |name: usize| earlier.values.iter().find(|value| value.0 == name).map(|value| value.1.value);
            let is_the_same =
                later.values.iter().all(|&(name, number)| known(name).is_none_or(|value| value == number.value));
            let new: Vec<(usize, Printed)> =
                later.values.iter().copied().filter(|value| is_the_same && known(value.0).is_none()).collect();
            earlier.values.extend(new);
            is_the_same
        });
        (records, repeated)
    }
}
