//! Cuts a line into cells, in each of the ways that tables are laid out.

use super::number;
use super::sheet::Datum;

const BARS: [char; 5] = ['|', '│', '┃', '║', '┆'];
const LATEX_RULES: [&str; 4] = ["\\hline", "\\toprule", "\\midrule", "\\bottomrule"];
const UNITS_OF_COST: [&str; 9] = ["s", "ms", "us", "µs", "sec", "min", "kB", "MB", "GB"];
const MAX_SPAN: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Bar,
    Ampersand,
    Semicolon,
    Tab,
    Comma,
    Blank,
}

impl Delimiter {
    /// The earlier of two that fit a text alike is the one.
    pub const ALL: [Self; 6] = [Self::Bar, Self::Ampersand, Self::Semicolon, Self::Tab, Self::Comma, Self::Blank];

    pub fn layout(self) -> &'static str {
        match self {
            Self::Bar => "columns between bars",
            Self::Ampersand => "a LaTeX table",
            Self::Semicolon => "columns between semicolons",
            Self::Tab => "columns between tabs",
            Self::Comma => "CSV",
            Self::Blank => "columns between blanks",
        }
    }

    /// Without their quotes and the blanks around them.
    pub fn cells(self, line: &str) -> Vec<&str> {
        match self {
            Self::Bar => between_bars(line.trim()),
            Self::Ampersand => in_latex(line),
            Self::Semicolon => quoted(line, |c| c == ';'),
            Self::Tab => quoted(line, |c| c == '\t'),
            Self::Comma => quoted(line, |c| c == ','),
            Self::Blank => words(line),
        }
    }

    /// The cells of a line and what they hold, if it is a row of numbers. Below a row that has `width` cells, a
    /// number and a word such as `diverged` are one too.
    pub fn row(self, line: &str, width: Option<usize>) -> Option<(Vec<&str>, Vec<Datum<'_>>)> {
        let is_list =
            line.trim_start().starts_with(['[', '(']) && line.trim_end().trim_end_matches(',').ends_with([']', ')']);
        let mut cells = self.cells(if is_list { line.trim_matches(['[', ']', '(', ')', ',', ' ']) } else { line });
        if self == Self::Blank {
            let is_aside = |cell: &str| cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).is_some();
            cells.retain(|cell| !UNITS_OF_COST.contains(cell) && !is_aside(cell));
        }
        if cells.len() < 2 || is_comment(line) {
            return None;
        }
        let data: Vec<Datum<'_>> = cells.iter().map(|cell| Datum::of(cell)).collect();
        let numbers = data.iter().filter(|datum| datum.is_numeric()).count();
        let words = || data.iter().filter_map(|datum| if let Datum::Word(word) = datum { Some(*word) } else { None });
        let is_row = if self == Self::Blank {
            // One label may end in a colon. More of them make a line of names and values.
            let labels = words().filter(|word| number::with_unit(word).is_none()).count();
            let is_named = |word: &str| word.contains('=') || word.ends_with(':') && labels > 1;
            numbers > labels && !words().any(is_named)
        } else {
            // Several numbers in one cell show that the delimiter is another.
            !words().any(|word| word.split_whitespace().filter(|part| number::parse(part).is_some()).count() > 1)
        };
        let goes_on = width == Some(cells.len())
            && numbers == 1
            && data[0].is_numeric()
            && cells[1..].iter().all(|cell| !cell.contains(' '));
        (numbers >= 2 && is_row || goes_on && (self != Self::Blank || cells.len() == 2)).then_some((cells, data))
    }
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    let is_spreadsheet_error =
        ["#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#N/A"].iter().any(|error| line.starts_with(error));
    line.starts_with(['#', '%', '!']) && !is_spreadsheet_error || line.starts_with("//")
}

/// A line that is empty, or only draws a table.
pub fn is_rule(line: &str) -> bool {
    let line = line.trim();
    let is_latex =
        ["\\begin", "\\end", "\\cline", "\\cmidrule", "\\centering", "\\label"].iter().any(|c| line.starts_with(c));
    !line.contains(char::is_alphanumeric) || is_latex || LATEX_RULES.contains(&line)
}

fn between_bars(line: &str) -> Vec<&str> {
    let line = line.strip_prefix(BARS).unwrap_or(line);
    let line = line.strip_suffix(BARS).unwrap_or(line);
    let (mut cells, mut start, mut is_in_formula, mut before) = (Vec::new(), 0, false, ' ');
    for (at, c) in line.char_indices() {
        is_in_formula ^= c == '$';
        if BARS.contains(&c) && before != '\\' && !is_in_formula {
            cells.push(line[start..at].trim());
            start = at + c.len_utf8();
        }
        before = c;
    }
    cells.push(line[start..].trim());
    cells
}

/// A `\multicolumn` is repeated for each column that it spans.
fn in_latex(line: &str) -> Vec<&str> {
    let line = LATEX_RULES.iter().fold(line.trim(), |line, rule| line.trim_start_matches(rule).trim_start());
    let mut cells = Vec::new();
    for cell in line.split("\\\\").next().unwrap_or_default().split('&').map(str::trim) {
        let spanning = |command: &str| {
            let (count, rest) = cell.strip_prefix(command)?.split_once('}')?;
            Some((count.parse::<usize>().ok()?.min(MAX_SPAN), rest.split_once("}{")?.1.strip_suffix('}')?))
        };
        let down = || spanning("\\multirow{").map(|(_, text)| (1, text));
        let (count, text) = spanning("\\multicolumn{").or_else(down).unwrap_or((1, cell));
        cells.extend(std::iter::repeat_n(text, count));
    }
    cells
}

/// A delimiter between double quotes is text.
fn quoted(line: &str, is_delimiter: fn(char) -> bool) -> Vec<&str> {
    let (mut cells, mut start, mut is_quoted) = (Vec::new(), 0, false);
    for (at, c) in line.char_indices() {
        is_quoted ^= c == '"';
        if is_delimiter(c) && !is_quoted {
            cells.push(&line[start..at]);
            start = at + c.len_utf8();
        }
    }
    cells.push(&line[start..]);
    for cell in &mut cells {
        // A spreadsheet may write `="0.5"` or `'0.5` to keep a number as it is.
        let bare = cell.trim().strip_prefix("=\"").unwrap_or(cell.trim());
        *cell = bare.trim_matches('"').trim_start_matches('\'').trim();
    }
    cells
}

pub fn words(line: &str) -> Vec<&str> {
    let mut words = quoted(line, |c| c == ' ' || c == '\t');
    words.retain(|word| !word.is_empty());
    words
}
