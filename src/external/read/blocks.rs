//! Divides the rows of a sheet into blocks, each of which is one sequence of meshes.
//!
//! One table often holds several studies, such as one for each degree. They are told apart in two ways. A *key* column
//! may say which study a row belongs to. Or the mesh sizes simply start again, and a caption between the rows names
//! each *run* of sizes. The rows are first grouped by their keys, and each group is then cut into runs.
//!
//! A *sheet* is one table of named columns in another program's output.

use std::collections::{HashMap, HashSet};

use super::layout::{Datum, Sheet};
use crate::support::text::{excerpt, shortest};

/// Sizes that turn round start a new run only if every run has this many rows, or if a size comes again. Otherwise the
/// rows are just out of order.
const LEAST_RUN: usize = 3;
/// A longer caption is cut to this many characters.
const MAX_CAPTION_CHARS: usize = 40;

/// A row that has a mesh size.
#[derive(Clone, Copy)]
pub struct SizedRow {
    /// The row's index in its sheet.
    pub index: usize,
    pub h: f64,
}

/// Rows that belong to one sequence of meshes.
pub struct RowBlock {
    /// What sets these rows apart from other blocks, such as `p = 2`.
    pub label: Option<String>,
    pub rows: Vec<SizedRow>,
}

/// Divides `rows` into blocks. `key_columns` are the columns that may tell the blocks apart.
pub fn divide(sheet: &Sheet<'_>, rows: &[SizedRow], key_columns: &[usize]) -> Vec<RowBlock> {
    let is_one_sequence = runs(rows).len() == 1 && rows.array_windows().all(|[row, next]| row.h != next.h);
    let key_columns = if is_one_sequence { &[] } else { key_columns };

    let mut blocks = Vec::new();
    for group in grouped_by_keys(sheet, rows, key_columns) {
        let runs = runs(&group.rows);
        if runs.len() == 1 {
            blocks.push(group);
            continue;
        }
        for (caption, rows) in captions(sheet, &runs).into_iter().zip(runs) {
            let label = match &group.label {
                Some(keys) => format!("{keys}, {caption}"),
                None => caption,
            };
            blocks.push(RowBlock { label: Some(label), rows });
        }
    }
    blocks
}

/// Groups the rows that have the same keys, in the order in which the keys first appear.
fn grouped_by_keys(sheet: &Sheet<'_>, rows: &[SizedRow], key_columns: &[usize]) -> Vec<RowBlock> {
    let mut columns_of_keys: Vec<Vec<String>> = key_columns.iter().map(|&column| keys(sheet, rows, column)).collect();
    columns_of_keys.retain(|keys| tells_blocks_apart(keys, rows));

    let mut groups: Vec<RowBlock> = Vec::new();
    let mut group_of_label: HashMap<String, usize> = HashMap::new();
    for (n, &row) in rows.iter().enumerate() {
        let row_keys: Vec<&str> = columns_of_keys.iter().map(|keys| keys[n].as_str()).collect();
        let label = row_keys.join(", ");
        if let Some(&group) = group_of_label.get(&label) {
            groups[group].rows.push(row);
        } else {
            group_of_label.insert(label.clone(), groups.len());
            groups.push(RowBlock { label: (!label.is_empty()).then_some(label), rows: vec![row] });
        }
    }
    groups
}

/// The key of each row in one column, such as `cg` or `p = 2`. A key that is printed once holds until the next.
fn keys(sheet: &Sheet<'_>, rows: &[SizedRow], column: usize) -> Vec<String> {
    let mut keys = Vec::new();
    let mut key = String::new();
    for row in rows {
        match sheet.rows[row.index].data[column] {
            Datum::Word(word) => key = excerpt(word),
            Datum::Number(number) => key = format!("{} = {}", excerpt(&sheet.name(column)), shortest(number.value)),
            Datum::Missing => {}
        }
        keys.push(key.clone());
    }
    keys
}

/// Whether a column has several different keys, and most of them come with several mesh sizes.
fn tells_blocks_apart(keys: &[String], rows: &[SizedRow]) -> bool {
    let mut sizes_of_key: HashMap<&str, HashSet<u64>> = HashMap::new();
    for (key, row) in keys.iter().zip(rows) {
        sizes_of_key.entry(key).or_default().insert(row.h.to_bits());
    }
    let with_several_sizes = sizes_of_key.values().filter(|sizes| sizes.len() > 1).count();
    sizes_of_key.len() > 1 && 2 * with_several_sizes > sizes_of_key.len()
}

/// Cuts rows where their sizes start again. Rows that are merely out of order stay one run.
fn runs(rows: &[SizedRow]) -> Vec<Vec<SizedRow>> {
    let mut runs: Vec<Vec<SizedRow>> = Vec::new();
    for &row in rows {
        match runs.last_mut() {
            Some(run) if continues(run, row.h) => run.push(row),
            _ => runs.push(vec![row]),
        }
    }
    if runs.iter().all(|run| run.len() >= LEAST_RUN) || share_a_size(&runs) { runs } else { vec![rows.to_vec()] }
}

/// Whether a mesh of width `h` keeps to the direction in which a run's sizes have moved so far.
fn continues(run: &[SizedRow], h: f64) -> bool {
    let first = run[0].h;
    let last = run[run.len() - 1].h;
    first == last || h == last || (first < last) == (last < h)
}

/// Whether any two runs have a mesh size in common.
fn share_a_size(runs: &[Vec<SizedRow>]) -> bool {
    let mut earlier_sizes = HashSet::new();
    for run in runs {
        if run.iter().any(|row| earlier_sizes.contains(&row.h.to_bits())) {
            return true;
        }
        earlier_sizes.extend(run.iter().map(|row| row.h.to_bits()));
    }
    false
}

/// A different name for each run: the text above it, or else the text below it, or else its number.
fn captions(sheet: &Sheet<'_>, runs: &[Vec<SizedRow>]) -> Vec<String> {
    let above: Vec<Option<&str>> = runs.iter().map(|run| sheet.rows[run[0].index].above).collect();
    let below: Vec<Option<&str>> = runs.iter().map(|run| sheet.rows[run[run.len() - 1].index].below).collect();
    distinct_captions(&above)
        .or_else(|| distinct_captions(&below))
        .unwrap_or_else(|| (1..=runs.len()).map(|number| format!("block {number}")).collect())
}

/// The captions in these lines, if no line is missing and no two captions are the same.
fn distinct_captions(lines: &[Option<&str>]) -> Option<Vec<String>> {
    let captions: Vec<String> = lines.iter().map(|line| line.map(caption)).collect::<Option<_>>()?;
    let distinct: HashSet<&String> = captions.iter().collect();
    (distinct.len() == captions.len()).then_some(captions)
}

/// The caption in a line of text, without its decoration.
///
/// This is a title in quotes, as Tecplot's zones have, or else the line up to any list such as `, rates [2. 2.]`.
fn caption(line: &str) -> String {
    let quoted_title = line.split('"').nth(1).filter(|title| !title.is_empty());
    let text = quoted_title.or_else(|| before_a_list(line)).unwrap_or(line);
    let bare = text.trim_matches(|c: char| !c.is_alphanumeric() && !matches!(c, '(' | ')'));
    let words: Vec<&str> = bare.split_whitespace().collect();
    words.join(" ").chars().take(MAX_CAPTION_CHARS).collect()
}

/// The part of a line before the comma that precedes a list in brackets.
fn before_a_list(line: &str) -> Option<&str> {
    let (before_the_bracket, _) = line.split_once('[')?;
    let (before_the_comma, _) = before_the_bracket.rsplit_once(',')?;
    Some(before_the_comma)
}
