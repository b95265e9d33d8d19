//! Finds the names of the columns of a block of rows, among the lines of text above the block.
//!
//! Titles, comments and messages stand there too, so a line is taken for the header only if it yields one name for each
//! column. A delimiter such as a comma makes the names easy to count, and the header may then take several lines. Where
//! only blanks separate the columns, a name may have blanks of its own and a column may have no name, so several
//! splittings of the line are tried.

use std::ops::Range;

use super::delimiter::{Delimiter, words};
use super::number;
use super::sheet::{Datum, SheetRow};
use super::vocabulary::{NameMeaning, is_suffix, meaning, names_a_size, names_an_error};
use crate::support::text::is_blank;

/// A header is looked for among this many lines of text above a block.
const LINES_SEARCHED: usize = 8;
/// A header takes this many lines at most.
const MAX_HEADER_LINES: usize = 3;
/// A longer name is cut to this many characters.
const MAX_NAME_CHARS: usize = 200;

pub struct Header {
    /// The name of each column, which is empty if the column has none.
    pub names: Vec<String>,
    /// The lines that the header takes, as indices into the lines above the block.
    pub lines: Range<usize>,
}

impl Header {
    pub fn names_a_size(&self) -> bool {
        self.names.iter().any(|name| names_a_size(name))
    }
}

/// Finds the header of `rows`, which are all equally wide, among the lines of text `above` them.
pub fn find(above: &[&str], rows: &[SheetRow<'_>], delimiter: Delimiter) -> Option<Header> {
    if let Some(header) = tecplot_header(above)
        && header.names.len() == rows[0].data.len()
    {
        return Some(header);
    }

    // The nearest line that fits is the header. But a title may have as many words as there are columns, so a line that
    // names a size is preferred.
    let mut nearest = None;
    for end in (1..=above.len()).rev().take(LINES_SEARCHED) {
        let Some(header) = header_at_end(&above[..end], rows, delimiter) else { continue };
        if header.names_a_size() {
            return Some(header);
        }
        nearest.get_or_insert(header);
    }
    nearest
}

/// The line just above a block, if it names a size and an error. Such a line is meant as the header, whether or not it
/// has a name for each column.
pub fn intended<'a>(above: &[&'a str]) -> Option<&'a str> {
    let line = *above.last()?;
    let names = || line.split([' ', '\t', ',', ';', '|', '&']);
    let is_header = names().any(names_a_size) && names().any(names_an_error) && !line.contains(['=', ':']);
    is_header.then_some(line)
}

/// A name without the markup and quotes around it, and with single spaces between its words.
pub fn cleaned(name: &str) -> String {
    let bare = name.trim_matches(|c| is_blank(c) || matches!(c, '$' | '*' | '`' | '"'));
    let words: Vec<&str> = bare.split(is_blank).filter(|word| !word.is_empty()).collect();
    words.join(" ").chars().take(MAX_NAME_CHARS).collect()
}

fn uncommented(line: &str) -> &str {
    line.trim_start_matches(' ').trim_start_matches(['#', '%', '!']).trim_start_matches("//")
}

/// The header that ends with the last of `lines`, if there is one.
fn header_at_end(lines: &[&str], rows: &[SheetRow<'_>], delimiter: Delimiter) -> Option<Header> {
    let last = *lines.last()?;
    let is_commented_row = delimiter.row(uncommented(last), None).is_some_and(|row| !names_a_size(row.cells[0]));
    // A log may have a line such as `h 0.5`.
    let is_named_value = matches!(words(last)[..], [_, value] if number::parse(value).is_some());
    if is_commented_row || is_named_value {
        return None;
    }

    if delimiter != Delimiter::Blank
        && let Some(header) = delimited_header(lines, rows[0].data.len(), delimiter)
    {
        return Some(header);
    }
    Some(Header { names: names_between_blanks(last, rows)?, lines: lines.len() - 1..lines.len() })
}

/// Reads Tecplot's `VARIABLES = "h" "error"`, which may go on over further lines.
fn tecplot_header(above: &[&str]) -> Option<Header> {
    let start = above.iter().rposition(|line| tecplot_variables(line).is_some())?;
    let mut lines = vec![tecplot_variables(above[start])?];
    lines.extend(above[start + 1..].iter().take_while(|line| line.trim_start().starts_with(['"', ','])));

    let list = lines.join(" ");
    let names = if list.contains('"') {
        // Every second piece lies between a pair of quotes.
        list.split('"').skip(1).step_by(2).map(cleaned).collect()
    } else {
        list.split([',', ' ']).filter(|name| !name.is_empty()).map(cleaned).collect()
    };
    Some(Header { names, lines: start..start + lines.len() })
}

/// The rest of a line that starts with `VARIABLES =`.
fn tecplot_variables(line: &str) -> Option<&str> {
    let (keyword, list) = line.split_once('=')?;
    keyword.trim().eq_ignore_ascii_case("variables").then_some(list)
}

/// Reads the last of `lines` as a header with a delimiter. Lines above it with as many cells hold group headings.
fn delimited_header(lines: &[&str], width: usize, delimiter: Delimiter) -> Option<Header> {
    let (last, upper_lines) = lines.split_last()?;
    let mut names = header_cells(last, width, delimiter)?;
    let mut start = upper_lines.len();
    for line in upper_lines.iter().rev().take(MAX_HEADER_LINES - 1) {
        match header_cells(line, width, delimiter) {
            Some(headings) if headings.len() == names.len() => prefix_with_headings(&mut names, &headings),
            _ => break,
        }
        start -= 1;
    }

    // There may be more names than columns, if the last columns are empty throughout. But an empty name among too many
    // shows that bars within a name were taken for delimiters.
    let fits = names.len() == width || (names.len() > width && !names[1..].contains(&String::new()));
    names.truncate(width);
    fits.then_some(Header { names, lines: start..lines.len() })
}

/// The cleaned cells of a line, without surplus empty ones. A title, which fills only its first cell, gives `None`.
fn header_cells(line: &str, width: usize, delimiter: Delimiter) -> Option<Vec<String>> {
    let mut cells: Vec<String> = delimiter.cells(uncommented(line)).into_iter().map(cleaned).collect();
    while cells.len() > width && cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    if delimiter == Delimiter::Tab && cells.len() > width {
        cells.retain(|cell| !cell.is_empty());
    }
    let is_title = cells.iter().skip(1).all(String::is_empty);
    if is_title { None } else { Some(cells) }
}

/// Puts the heading above each name in front of it, so that `error` below `u` becomes `u error`. Sizes keep their
/// names.
fn prefix_with_headings(names: &mut [String], headings: &[String]) {
    let mut heading = "";
    for (name, cell_above) in names.iter_mut().zip(headings) {
        // A heading over an error and its rate stands only in the first of the merged cells.
        let shares_the_heading = cell_above.is_empty() && meaning(name) == NameMeaning::Derived;
        if !shares_the_heading {
            heading = cell_above;
        }
        if !heading.is_empty() && heading != name && !names_a_size(name) {
            *name = format!("{heading} {name}").trim_end().into();
        }
    }
}

/// Splits a line without a reliable delimiter into a name for each column of `rows`.
///
/// At first every column is expected to have a name. If no splitting gives that many, the rates may lack names, or a
/// first column of row labels, or both.
fn names_between_blanks(line: &str, rows: &[SheetRow<'_>]) -> Option<Vec<String>> {
    let width = rows[0].data.len();
    let splittings = splittings(uncommented(line));

    // A first row has no rates yet.
    let is_rate = |&column: &usize| rows.len() > 1 && matches!(rows[0].data[column], Datum::Missing);
    let rates: Vec<usize> = (0..width).filter(is_rate).collect();
    let labels = if starts_with_row_labels(rows) { vec![0] } else { Vec::new() };
    let rates_and_labels = [&rates[..], &labels].concat();

    for nameless in [Vec::new(), rates, labels, rates_and_labels] {
        let named: Vec<usize> = (0..width).filter(|column| !nameless.contains(column)).collect();
        if named.len() > 1
            && let Some(splitting) = splittings.iter().find(|names| names.len() == named.len())
        {
            let mut names = vec![String::new(); width];
            for (&column, name) in named.iter().zip(splitting) {
                names[column].clone_from(name);
            }
            return Some(names);
        }
    }
    None
}

/// The ways to split a line into names, with the most trustworthy first.
fn splittings(line: &str) -> [Vec<String>; 5] {
    let is_a_name = |name: &String| !name.is_empty();
    let at_punctuation = line.split([',', ';', '|']).map(cleaned).filter(is_a_name).collect();
    let at_wide_spaces = line.split('\t').flat_map(|part| part.split("  ")).map(cleaned).filter(is_a_name).collect();
    let single_words: Vec<String> = words(line).into_iter().map(without_column_number).map(cleaned).collect();
    let with_suffixes = with_suffixes_joined(&single_words);
    // The only row so far may be the first, which has no rates yet.
    let without_rates = single_words.iter().filter(|name| meaning(name) != NameMeaning::Derived).cloned().collect();
    [at_punctuation, at_wide_spaces, single_words, with_suffixes, without_rates]
}

/// Joins each word such as `error` or `[mm]` to the name before it. A size takes only a suffix in brackets.
fn with_suffixes_joined(words: &[String]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for word in words {
        match names.last_mut() {
            Some(name) if is_suffix(word) && (word.starts_with(['(', '[']) || !names_a_size(name)) => {
                name.push(' ');
                name.push_str(word);
            }
            _ => names.push(word.clone()),
        }
    }
    names
}

/// Whether the first column only labels the rows, with words or with numbers that count up.
fn starts_with_row_labels(rows: &[SheetRow<'_>]) -> bool {
    rows.array_windows().all(|[row, next]| match (row.data[0], next.data[0]) {
        (Datum::Number(number), Datum::Number(next)) => next.value == number.value + 1.0,
        (label, _) => matches!(label, Datum::Word(_)),
    })
}

/// Drops the numbers from names such as `1:h 2:error`, which users of gnuplot write.
fn without_column_number(word: &str) -> &str {
    match word.split_once(':') {
        Some((number, name)) if number.parse::<u16>().is_ok() => name,
        _ => word,
    }
}
