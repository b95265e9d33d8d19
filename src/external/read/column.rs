//! One column's values on a sequence of meshes, and how a sheet's rows fall into such sequences.

use std::collections::{HashMap, HashSet};

use super::layout::{Datum, PrintedNumber, Sheet};
use super::roles::ColumnKind;
use super::size::MeshSize;
use crate::analysis::tabulated::Tabulated;
use crate::finding::Finding;
use crate::support::text::{excerpt, shortest};

/// Sizes that turn round start a new sequence only after so many rows. Else the rows are just out of order.
const LEAST_RUN: usize = 3;
const MOST_LABEL_CHARS: usize = 40;

#[derive(Clone, Debug)]
pub struct ErrorColumn {
    /// That of its column.
    pub name: String,
    /// What tells it from others of that name.
    pub block: Option<String>,
    pub kind: ColumnKind,
    pub size: MeshSize,
    /// From coarse to fine, with no h twice.
    pub rows: Vec<ColumnRow>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Copy, Debug)]
pub struct ColumnRow {
    pub reading: Tabulated,
    /// As the table gives it.
    pub size: f64,
    pub dofs: Option<f64>,
    pub seconds: Option<f64>,
}

impl ErrorColumn {
    pub fn label(&self) -> String {
        let name = excerpt(&self.name);
        self.block.as_ref().map_or(name.clone(), |block| format!("{name} ({block})"))
    }

    pub fn readings(&self) -> Vec<Tabulated> {
        self.rows.iter().map(|row| row.reading).collect()
    }

    /// The DoFs of a mesh, from the nearest row that has them, if it is known how they grow.
    pub fn dofs_at(&self, h: f64) -> Option<f64> {
        let rows = || self.rows.iter().filter_map(|row| Some((row.reading.h, row.dofs?)));
        let (known_h, dofs) = rows().find(|&(own, _)| own <= h).or_else(|| rows().next_back())?;
        let dimension = self.size.dimension.filter(|_| self.size.symbol() == "h").map(f64::from);
        if known_h == h { Some(dofs) } else { Some((dofs * libm::pow(known_h / h, dimension?)).round()) }
    }
}

/// How far printing may have moved the numbers of a column. Programs print either so many digits or so many decimals,
/// and may drop zeros at the end, so it takes the whole column to tell.
#[derive(Clone, Copy)]
pub struct PrintPrecision {
    significant_digits: i32,
    last_place: i32,
    has_exponents: bool,
}

impl PrintPrecision {
    pub fn of(numbers: impl Iterator<Item = PrintedNumber>) -> Self {
        let none = Self { significant_digits: 0, last_place: i32::MAX, has_exponents: false };
        numbers.filter(|number| number.value.is_finite()).fold(none, |all, number| Self {
            significant_digits: all.significant_digits.max(number.significant_digits.into()),
            last_place: all.last_place.min(number.last_place),
            has_exponents: all.has_exponents || number.has_exponent,
        })
    }

    pub fn rounding(self, value: f64) -> f64 {
        if value == 0.0 && (self.has_exponents || self.significant_digits == 0 && self.last_place >= -1) {
            return 0.0;
        }
        let by_digits = libm::log10(value.abs()).floor() + 1.0 - f64::from(self.significant_digits);
        libm::exp10(by_digits.max(self.last_place.into())) / 2.0
    }
}

/// Rows that belong together, by their indices, and what sets them apart.
pub struct Sequence {
    pub label: Option<String>,
    pub rows: Vec<usize>,
}

/// `widths` has the h of each row that has one. `keys` are the columns that may tell curves apart.
pub fn sequences(sheet: &Sheet<'_>, widths: &[Option<f64>], keys: &[usize]) -> Vec<Sequence> {
    let rows: Vec<usize> = (0..widths.len()).filter(|&row| widths[row].is_some()).collect();
    let h = |row: usize| widths[row].unwrap_or_default();
    let text = |row: usize, key: usize| match sheet.rows[row].data[key] {
        Datum::Word(word) => excerpt(word),
        Datum::Number(number) => format!("{} = {}", excerpt(&sheet.name(key)), shortest(number.value)),
        Datum::Missing => String::new(),
    };
    // A key of curves has several values, each on several meshes. One that is printed once holds until the next.
    let filled = |key: usize| {
        let carry = |last: &mut String, own: String| {
            Some(if own.is_empty() {
                last.clone()
            } else {
                last.clone_from(&own);
                own
            })
        };
        rows.iter().map(|&row| text(row, key)).scan(String::new(), carry).collect::<Vec<String>>()
    };
    let parts_curves = |texts: &Vec<String>| {
        let mut sizes: HashMap<&str, HashSet<u64>> = HashMap::new();
        texts.iter().zip(&rows).for_each(|(text, &row)| _ = sizes.entry(text).or_default().insert(h(row).to_bits()));
        sizes.len() > 1 && 2 * sizes.values().filter(|sizes| sizes.len() > 1).count() > sizes.len()
    };
    let is_one_run = runs(&rows, &h).len() == 1 && rows.array_windows().all(|&[a, b]| h(a) != h(b));
    let keys = keys.iter().filter(|_| !is_one_run);
    let columns: Vec<Vec<String>> = keys.map(|&key| filled(key)).filter(parts_curves).collect();
    let (mut groups, mut indices) = (Vec::<Sequence>::new(), HashMap::<String, usize>::new());
    for (n, &row) in rows.iter().enumerate() {
        let label = columns.iter().map(|texts| &texts[n][..]).collect::<Vec<&str>>().join(", ");
        let index = *indices.entry(label.clone()).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Sequence { label: Some(label).filter(|label| !label.is_empty()), rows: Vec::new() });
        }
        groups[index].rows.push(row);
    }
    groups.into_iter().flat_map(|group| labelled(sheet, group.label.as_deref(), runs(&group.rows, &h))).collect()
}

/// Cuts rows where their sizes start again.
fn runs(rows: &[usize], h: &dyn Fn(usize) -> f64) -> Vec<Vec<usize>> {
    let mut runs: Vec<Vec<usize>> = Vec::new();
    for &row in rows {
        let goes_on = |run: &&mut Vec<usize>| {
            let (first, last) = (h(run[0]), h(run[run.len() - 1]));
            (last - first).signum() == (h(row) - last).signum() || first == last || h(row) == last
        };
        match runs.last_mut().filter(goes_on) {
            Some(run) => run.push(row),
            None => runs.push(vec![row]),
        }
    }
    let mut seen = HashSet::new();
    let repeats = runs.iter().any(|run| {
        let own: HashSet<u64> = run.iter().map(|&row| h(row).to_bits()).collect();
        own.into_iter().filter(|&size| !seen.insert(size)).count() > 0
    });
    if repeats || runs.iter().all(|run| run.len() >= LEAST_RUN) { runs } else { vec![rows.to_vec()] }
}

/// Each run is named by the text above it, or by that below if the last has some there and the first has none above.
fn labelled(sheet: &Sheet<'_>, key: Option<&str>, runs: Vec<Vec<usize>>) -> Vec<Sequence> {
    let above = |run: &Vec<usize>| sheet.rows[run[0]].above.map(caption);
    let below = |run: &Vec<usize>| sheet.rows[run[run.len() - 1]].below.map(caption);
    let distinct =
        |labels: Option<Vec<String>>| labels.filter(|all| all.iter().collect::<HashSet<_>>().len() == all.len());
    let captions = distinct(runs.iter().map(above).collect()).or_else(|| distinct(runs.iter().map(below).collect()));
    let count = runs.len();
    let sequence = |(n, rows): (usize, Vec<usize>)| {
        let own = captions.as_ref().map_or_else(|| format!("block {}", n + 1), |captions| captions[n].clone());
        let parts: Vec<&str> = key.into_iter().chain((count > 1).then_some(&own[..])).collect();
        Sequence { label: (!parts.is_empty()).then(|| parts.join(", ")), rows }
    };
    runs.into_iter().enumerate().map(sequence).collect()
}

/// A title in quotes, as Tecplot's zones have, or else the line without its decoration and any list of numbers.
fn caption(line: &str) -> String {
    let quoted = line.split('"').nth(1).filter(|title| !title.is_empty());
    let before_a_list = line.split_once('[').and_then(|(head, _)| head.rsplit_once(',')).map(|(head, _)| head);
    let text =
        quoted.or(before_a_list).unwrap_or(line).trim_matches(|c: char| !c.is_alphanumeric() && !"()".contains(c));
    text.split_whitespace().collect::<Vec<&str>>().join(" ").chars().take(MOST_LABEL_CHARS).collect()
}
