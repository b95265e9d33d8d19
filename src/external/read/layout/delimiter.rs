//! Cuts a line into cells, and tells a row of numbers from a line of text.
//!
//! Each [`Delimiter`] stands for one way of laying out columns, with its own rules for quoting. Titles, headers and
//! messages lie between the rows, so a line counts as a row only if its cells look like one.

use super::number;
use super::sheet::Datum;

/// The vertical lines of Markdown and of tables drawn in a terminal.
const BARS: [char; 5] = ['|', '│', '┃', '║', '┆'];
/// LaTeX's horizontal lines, which may share a line with a row.
const LATEX_RULES: [&str; 4] = ["\\hline", "\\toprule", "\\midrule", "\\bottomrule"];
/// A line that starts with one of these LaTeX commands holds no cells.
const LATEX_FRAME: [&str; 6] = ["\\begin", "\\end", "\\cline", "\\cmidrule", "\\centering", "\\label"];
/// What a spreadsheet writes for a failed formula. These start like comments, but are cells.
const SPREADSHEET_ERRORS: [&str; 5] = ["#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#N/A"];
/// Units of time and memory. Between blanks, such a unit belongs to the number before it and is no cell.
const UNITS_OF_COST: [&str; 9] = ["s", "ms", "us", "µs", "sec", "min", "kB", "MB", "GB"];
/// A `\multicolumn` is taken to span this many columns at most.
const MAX_SPAN: usize = 50;

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Bar,
    Ampersand,
    Semicolon,
    Tab,
    Comma,
    /// Any run of spaces and tabs.
    Blank,
}

/// A row as it stands in the text. It may have more or fewer cells than the table has columns.
#[derive(Debug)]
pub struct RawRow<'a> {
    pub line: &'a str,
    /// The text of each cell.
    pub cells: Vec<&'a str>,
    /// The contents of each cell.
    pub data: Vec<Datum<'a>>,
}

impl<'a> RawRow<'a> {
    pub fn new(line: &'a str, cells: Vec<&'a str>) -> Self {
        Self { line, data: cells.iter().map(|cell| Datum::of(cell)).collect(), cells }
    }

    fn number_count(&self) -> usize {
        self.data.iter().filter(|datum| datum.is_numeric()).count()
    }

    fn words(&self) -> impl Iterator<Item = &'a str> {
        self.data.iter().filter_map(Datum::word)
    }

    /// Whether words between blanks are a sentence, or names with their values, rather than a row.
    fn is_prose(&self) -> bool {
        let labels = self.words().filter(|word| number::with_unit(word).is_none()).count();
        // A row may have one label that ends in a colon. Among several labels, a colon marks the name of a value.
        let names_a_value = |word: &str| word.contains('=') || (word.ends_with(':') && labels > 1);
        labels >= self.number_count() || self.words().any(names_a_value)
    }

    /// Whether a cell holds several numbers, which shows that the line was cut at the wrong delimiter.
    fn has_uncut_cell(&self) -> bool {
        self.words().any(|word| word.split_whitespace().filter_map(number::parse).count() > 1)
    }

    /// Whether the row is one number followed only by single words or empty cells, as in `0.125 diverged`.
    fn has_only_a_size(&self) -> bool {
        self.number_count() == 1 && self.data[0].is_numeric() && self.cells[1..].iter().all(|cell| !cell.contains(' '))
    }
}

impl Delimiter {
    /// If two delimiters fit a text equally well, the earlier in this list is taken.
    pub const ALL: [Self; 6] = [Self::Bar, Self::Ampersand, Self::Semicolon, Self::Tab, Self::Comma, Self::Blank];

    /// What a sentence calls a table with this delimiter.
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

    /// The cells of a line, without their quotes and the blanks around them.
    pub fn cells(self, line: &str) -> Vec<&str> {
        match self {
            Self::Bar => cells_between_bars(line.trim()),
            Self::Ampersand => latex_cells(line),
            Self::Semicolon => split_outside_quotes(line, &[';']),
            Self::Tab => split_outside_quotes(line, &['\t']),
            Self::Comma => split_outside_quotes(line, &[',']),
            Self::Blank => words(line),
        }
    }

    /// Reads a line as a row, if it is one.
    ///
    /// A row has at least two numbers. Directly below a row of `width_above` cells, one number with a word such as
    /// `diverged` is enough, provided that the line has as many cells. Between blanks, this holds only for two columns.
    pub fn row(self, line: &str, width_above: Option<usize>) -> Option<RawRow<'_>> {
        let mut cells = self.cells(without_list_brackets(line));
        if self == Self::Blank {
            let is_aside = |cell: &str| cell.starts_with('(') && cell.ends_with(')');
            cells.retain(|cell| !UNITS_OF_COST.contains(cell) && !is_aside(cell));
        }
        let width = cells.len();
        if width < 2 || is_comment(line) {
            return None;
        }

        let row = RawRow::new(line, cells);
        let is_text = if self == Self::Blank { row.is_prose() } else { row.has_uncut_cell() };
        let is_row_of_numbers = row.number_count() >= 2 && !is_text;
        let continues_the_table =
            width_above == Some(width) && row.has_only_a_size() && (self != Self::Blank || width == 2);
        (is_row_of_numbers || continues_the_table).then_some(row)
    }
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    let is_spreadsheet_error = SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error));
    (line.starts_with(['#', '%', '!']) && !is_spreadsheet_error) || line.starts_with("//")
}

/// Whether a line is empty, or only draws the lines or the frame of a table.
pub fn is_rule(line: &str) -> bool {
    let line = line.trim();
    !line.contains(char::is_alphanumeric)
        || LATEX_FRAME.iter().any(|command| line.starts_with(command))
        || LATEX_RULES.contains(&line)
}

/// The words between the blanks of a line. Text in double quotes is one word.
pub fn words(line: &str) -> Vec<&str> {
    let mut words = split_outside_quotes(line, &[' ', '\t']);
    words.retain(|word| !word.is_empty());
    words
}

/// The inside of a row that is printed as a list or a tuple, such as `[0.5, 1e-3],`. Any other line stays as it is.
fn without_list_brackets(line: &str) -> &str {
    let is_list =
        line.trim_start().starts_with(['[', '(']) && line.trim_end().trim_end_matches(',').ends_with([']', ')']);
    if is_list { line.trim_matches(['[', ']', '(', ')', ',', ' ']) } else { line }
}

/// Cuts a line at its bars. A bar after a backslash, or in a formula between dollar signs, is text.
fn cells_between_bars(line: &str) -> Vec<&str> {
    let line = line.strip_prefix(BARS).unwrap_or(line);
    let line = line.strip_suffix(BARS).unwrap_or(line);

    let mut cells = Vec::new();
    let mut start = 0;
    let mut is_in_formula = false;
    for (at, c) in line.char_indices() {
        if c == '$' {
            is_in_formula = !is_in_formula;
        } else if BARS.contains(&c) && !is_in_formula && !line[..at].ends_with('\\') {
            cells.push(line[start..at].trim());
            start = at + c.len_utf8();
        }
    }
    cells.push(line[start..].trim());
    cells
}

/// The cells of a row of a LaTeX table. A `\multicolumn` is repeated for each column that it spans.
fn latex_cells(line: &str) -> Vec<&str> {
    let mut line = line.trim();
    for rule in LATEX_RULES {
        line = line.trim_start_matches(rule).trim_start();
    }
    let before_the_break = line.split("\\\\").next().unwrap_or_default();

    let mut cells = Vec::new();
    for cell in before_the_break.split('&').map(str::trim) {
        if let Some((columns, text)) = spanning_cell(cell, "\\multicolumn{") {
            cells.extend(std::iter::repeat_n(text, columns.min(MAX_SPAN)));
        } else if let Some((_, text)) = spanning_cell(cell, "\\multirow{") {
            cells.push(text);
        } else {
            cells.push(cell);
        }
    }
    cells
}

/// The count and the text of a cell such as `\multicolumn{2}{c}{text}`. `opening` is the command with its first brace.
fn spanning_cell<'a>(cell: &'a str, opening: &str) -> Option<(usize, &'a str)> {
    let (count, rest) = cell.strip_prefix(opening)?.split_once('}')?;
    let (_format, text) = rest.split_once("}{")?;
    Some((count.parse().ok()?, text.strip_suffix('}')?))
}

/// Cuts a line at those delimiters that do not stand between double quotes.
fn split_outside_quotes<'a>(line: &'a str, delimiters: &[char]) -> Vec<&'a str> {
    let mut cells = Vec::new();
    let mut start = 0;
    let mut is_quoted = false;
    for (at, c) in line.char_indices() {
        if c == '"' {
            is_quoted = !is_quoted;
        } else if delimiters.contains(&c) && !is_quoted {
            cells.push(unquoted(&line[start..at]));
            start = at + c.len_utf8();
        }
    }
    cells.push(unquoted(&line[start..]));
    cells
}

fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    // A spreadsheet may write `="0.5"` or `'0.5` to keep a number as it is.
    let cell = cell.strip_prefix("=\"").unwrap_or(cell);
    cell.trim_matches('"').trim_start_matches('\'').trim()
}
