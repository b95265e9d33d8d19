//! Finds the names of a block's columns among the lines above it.

use super::delimiter::{Delimiter, words};
use super::number;
use super::sheet::{Datum, SheetRow};
use super::vocabulary::{ColumnSense, is_suffix, meaning, names_a_size};
use crate::support::text::is_blank;

/// A header is looked for among so many lines of text above a block, and may take so many.
const LINES_SEARCHED: usize = 8;
const MOST_HEADER_LINES: usize = 3;
const MOST_NAME_CHARS: usize = 200;

pub struct HeaderLines {
    pub names: Vec<String>,
    /// Which of the lines above it takes.
    pub taken: std::ops::Range<usize>,
}

/// `above` holds the lines of text since the last block, without rules. `rows` are all as wide.
pub fn find(above: &[&str], rows: &[SheetRow<'_>], delimiter: Delimiter) -> Option<HeaderLines> {
    let width = rows[0].data.len();
    if let Some(found) = of_tecplot(above).filter(|found| found.names.len() == width) {
        return Some(found);
    }
    // A row that was commented out names nothing.
    let is_a_row =
        |line: &&str| delimiter.row(uncommented(line), None).is_some_and(|(cells, _)| !names_a_size(cells[0]));
    // Nor does a line of a log, such as `h 0.5`.
    let is_a_value = |line: &&str| matches!(words(line)[..], [_, value] if number::parse(value).is_some());
    let at = |end: usize| {
        let above = Some(&above[..end]).filter(|lines| !lines.last().is_some_and(|l| is_a_row(l) || is_a_value(l)))?;
        let own = match delimiter {
            Delimiter::Blank => None,
            _ => delimited(above, width, delimiter),
        };
        own.or_else(|| Some(HeaderLines { names: spaced(above[end - 1], rows)?, taken: end - 1..end }))
    };
    let candidates: Vec<HeaderLines> = (1..=above.len()).rev().take(LINES_SEARCHED).filter_map(at).collect();
    // A title may have as many words as there are columns, so a line that names a size comes first.
    let best = candidates.iter().position(|found| found.names.iter().any(|name| names_a_size(name))).unwrap_or(0);
    candidates.into_iter().nth(best)
}

/// The nearest line, if it names a size and an error, and so must be a header even where it does not fit.
pub fn misfit<'a>(above: &[&'a str]) -> Option<&'a str> {
    let names = |line: &'a str| line.split([' ', '\t', ',', ';', '|', '&']).map(meaning);
    above.last().copied().filter(|line| {
        names(line).any(|name| matches!(name, ColumnSense::Size(_)))
            && names(line).any(|name| matches!(name, ColumnSense::Error | ColumnSense::Norm))
            && !line.contains(['=', ':'])
    })
}

/// A name without its comment sign, markup and padding.
pub fn cleaned(name: &str) -> String {
    let name = name.trim_matches(|c| is_blank(c) || matches!(c, '$' | '*' | '`' | '"'));
    name.split(is_blank)
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
        .chars()
        .take(MOST_NAME_CHARS)
        .collect()
}

fn uncommented(line: &str) -> &str {
    let line = line.trim_start_matches([' ']);
    line.trim_start_matches(['#', '%', '!']).trim_start_matches("//")
}

/// `VARIABLES = "h" "error"`, which may go on over further lines.
fn of_tecplot(above: &[&str]) -> Option<HeaderLines> {
    let list = |line: &&str| {
        let (word, list) = line.split_once('=')?;
        word.trim().eq_ignore_ascii_case("variables").then(|| list.to_owned())
    };
    let start = above.iter().rposition(|line| list(line).is_some())?;
    let more = above[start + 1..].iter().take_while(|line| line.trim_start().starts_with(['"', ',']));
    let lines: Vec<String> = list(&above[start]).into_iter().chain(more.map(|&line| line.into())).collect();
    let text = lines.join(" ");
    let names: Vec<&str> = if text.contains('"') {
        text.split('"').skip(1).step_by(2).collect()
    } else {
        text.split([',', ' ']).filter(|name| !name.is_empty()).collect()
    };
    Some(HeaderLines { names: names.into_iter().map(cleaned).collect(), taken: start..start + lines.len() })
}

/// The last lines, as far as they have a cell for each column. The names of a column's cells are joined.
fn delimited(above: &[&str], width: usize, delimiter: Delimiter) -> Option<HeaderLines> {
    let cells_of = |line: &&str| {
        let mut cells: Vec<String> = delimiter.cells(uncommented(line)).into_iter().map(cleaned).collect();
        while cells.len() > width && cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        if delimiter == Delimiter::Tab && cells.len() > width {
            cells.retain(|cell| !cell.is_empty());
        }
        let is_title = cells.len() < 2 || cells[1..].iter().all(String::is_empty);
        (!is_title).then_some(cells)
    };
    let mut names = cells_of(above.last()?)?;
    let upper = above.iter().rev().skip(1).take(MOST_HEADER_LINES - 1).map_while(cells_of);
    let upper: Vec<Vec<String>> = upper.take_while(|cells| cells.len() == names.len()).collect();
    for groups in &upper {
        let mut group = "";
        for (name, own) in names.iter_mut().zip(groups) {
            // A heading over merged cells stands in the first of them.
            group = if own.is_empty() && meaning(name) == ColumnSense::Derived { group } else { own };
            if !group.is_empty() && group != name && !names_a_size(name) {
                *name = format!("{group} {name}").trim_end().into();
            }
        }
    }
    // The last columns may be empty throughout. But bars within a name leave empty cells among the others.
    let fits = names.len() == width || names.len() > width && !names[1..].contains(&String::new());
    names.truncate(width);
    fits.then(|| HeaderLines { names, taken: above.len() - 1 - upper.len()..above.len() })
}

/// Names that only blanks part. Rates and row numbers may have none, and a name may have blanks of its own.
fn spaced(line: &str, rows: &[SheetRow<'_>]) -> Option<Vec<String>> {
    let (line, width) = (uncommented(line), rows[0].data.len());
    let single: Vec<String> = words(line).into_iter().map(without_column_number).map(cleaned).collect();
    let wide = line.split('\t').flat_map(|part| part.split("  ")).map(cleaned).filter(|name| !name.is_empty());
    let listed = line.split([',', ';', '|']).map(cleaned).filter(|name| !name.is_empty());
    let mut glued: Vec<String> = Vec::new();
    for word in &single {
        match glued.last_mut() {
            Some(last) if is_suffix(word) && (word.starts_with(['(', '[']) || !names_a_size(last)) => {
                last.extend([" ", word]);
            }
            _ => glued.push(word.clone()),
        }
    }
    // A first row has no rates yet.
    let without_rates = single.iter().filter(|name| meaning(name) != ColumnSense::Derived).cloned().collect();
    let splittings = [listed.collect(), wide.collect(), single, glued, without_rates];

    let is_rate = |k: usize| rows.len() > 1 && matches!(rows[0].data[k], Datum::Missing);
    let counts_rows = rows.iter().zip(rows.iter().skip(1)).all(|(row, next)| match (row.data[0], next.data[0]) {
        (Datum::Number(a), Datum::Number(b)) => b.value == a.value + 1.0,
        (first, _) => matches!(first, Datum::Word(_)),
    });
    let nameless: [&dyn Fn(usize) -> bool; 4] =
        [&|_| false, &is_rate, &|k| k == 0 && counts_rows, &|k| is_rate(k) || k == 0 && counts_rows];
    nameless.into_iter().find_map(|is_nameless| {
        let named = (0..width).filter(|&k| !is_nameless(k)).count();
        let mut names = splittings.iter().find(|names: &&Vec<String>| names.len() == named && named > 1)?.iter();
        Some(
            (0..width).map(|k| if is_nameless(k) { None } else { names.next() }.cloned().unwrap_or_default()).collect(),
        )
    })
}

/// gnuplot's users write `1:h 2:error`.
fn without_column_number(word: &str) -> &str {
    word.split_once(':').filter(|(number, _)| number.parse::<u16>().is_ok()).map_or(word, |(_, name)| name)
}
