//! Tables and sentences as CSV, Markdown and LaTeX.
//!
//! Names and formulas come from the user, and each of these formats gives some characters a meaning. Everything is
//! escaped, so that the user's text stays text: it cannot become a spreadsheet's formula, a link or a TeX command.

use std::fmt::Write as _;

use super::{Cell, Table};
use crate::support::text::printable;

/// The characters that Markdown may read as markup wherever they stand. An at sign would make a link to an address.
const MARKDOWN_SPECIALS: &str = "\\`*[]<>|&~$#@";

/// The fewest characters in a cell of the rule below a Markdown header, its colon included.
const LEAST_RULE_WIDTH: usize = 3;

/// The LaTeX commands for the letters from α to ω. Omicron has no command, so a circle stands in for it.
const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "circ",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];

/// Our own symbols as plain text, each with its form as mathematics in LaTeX.
const SYMBOLS: [(&str, &str); 8] = [
    ("u_xx", "$u_{xx}$"),
    ("u_x", "$u_x$"),
    ("E_min", "$E_{\\min}$"),
    ("N_opt", "$N_{\\mathrm{opt}}$"),
    ("α_R", "$\\alpha_R$"),
    ("β_R", "$\\beta_R$"),
    ("α_T", "$\\alpha_T$"),
    ("β_T", "$\\beta_T$"),
];

/// One header, and then the rows of all the tables. The tables must have the same columns.
pub fn csv(tables: &[Table]) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail, so the results of the writes are dropped.
    if let Some(table) = tables.first() {
        let context_keys = table.context.iter().map(|&(key, _)| key);
        let column_keys = table.columns.iter().map(|column| column.key.as_str());
        let _ = writer.write_record(context_keys.chain(column_keys));
    }
    for table in tables {
        for row in &table.rows {
            let context = table.context.iter().map(|(_, cell)| cell);
            let _ = writer.write_record(context.chain(row).map(csv_field));
        }
    }
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

fn csv_field(cell: &Cell) -> String {
    match cell {
        // An apostrophe keeps a spreadsheet from running the text.
        Cell::Text(text) if looks_like_a_formula(text) => format!("'{}", cell.data()),
        _ => cell.data(),
    }
}

fn looks_like_a_formula(text: &str) -> bool {
    let is_number = text.trim().parse().is_ok_and(f64::is_finite);
    text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number
}

/// Escapes text that stands within a line of Markdown.
fn markdown(text: &str) -> String {
    let text = printable(text);
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        let before = &text[..at];
        let after = &text[at + c.len_utf8()..];
        let is_markup = match c {
            // Within a word, an underscore starts no emphasis.
            '_' => !(before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)),
            // A colon before a slash, or a dot after www, would make a link.
            ':' => after.starts_with('/'),
            '.' => before.ends_with("www"),
            _ => MARKDOWN_SPECIALS.contains(c),
        };
        if is_markup {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// Escapes text that stands alone, where a sign or a number at its start could open a list.
pub fn markdown_paragraph(text: &str) -> String {
    let mut escaped = markdown(text);
    let leading_digits = escaped.bytes().take_while(u8::is_ascii_digit).count();
    let list_markers = if leading_digits == 0 { ["- ", "+ "] } else { [". ", ") "] };
    if list_markers.iter().any(|marker| escaped[leading_digits..].starts_with(marker)) {
        escaped.insert(leading_digits, '\\');
    }
    escaped
}

/// A Markdown table between its title in bold and its note.
pub fn markdown_table(table: &Table) -> String {
    let table = table.without_empty_columns();
    let mut lines = table.aligned(|cell| markdown(&cell.shown()));

    // The rule below the header has a colon on the side to which each column is aligned.
    let mut rule = Vec::new();
    for (column, title) in lines[0].iter().enumerate() {
        let dashes = "-".repeat(title.chars().count().max(LEAST_RULE_WIDTH) - ":".len());
        rule.push(if table.is_words(column) { format!(":{dashes}") } else { format!("{dashes}:") });
    }
    lines.insert(1, rule);

    let mut text = String::new();
    if !table.title.is_empty() {
        let _ = writeln!(text, "**{}**\n", markdown(table.title.trim()));
    }
    for cells in lines {
        let _ = writeln!(text, "| {} |", cells.join(" | "));
    }
    if let Some(note) = &table.note {
        let _ = writeln!(text, "\n{}", markdown(note));
    }
    text
}

/// Escapes text for LaTeX with no packages. A character that LaTeX has no glyph for is named by its code point.
pub fn latex(text: &str) -> String {
    let text = printable(text);
    let mut escaped = String::new();
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let (before, rest) = text.split_at(at);
        if let Some((plain, typeset)) = symbol_at(before, rest) {
            escaped += typeset;
            at += plain.len();
        } else if c == '\'' {
            let length = rest.bytes().take_while(|&byte| byte == b'\'').count();
            let (apostrophes, after) = rest.split_at(length);
            escaped += &latex_apostrophes(before, apostrophes, after);
            at += length;
        } else {
            at += c.len_utf8();
            escaped += &latex_character(c, &text[at..]);
        }
    }
    escaped
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The entry of [`SYMBOLS`] that stands as a whole word at the start of `rest`.
fn symbol_at(before: &str, rest: &str) -> Option<(&'static str, &'static str)> {
    if before.ends_with(is_in_word) {
        return None;
    }
    let ends_the_word = |after: &str| !after.starts_with(is_in_word);
    SYMBOLS.into_iter().find(|(plain, _)| rest.strip_prefix(plain).is_some_and(ends_the_word))
}

/// Sets a run of `'` as straight quotes, as primes or as an apostrophe, by the text around it. Left alone, TeX would
/// curl them all, and join two into one.
fn latex_apostrophes(before: &str, run: &str, after: &str) -> String {
    let before_word = before.trim_end_matches(is_in_word);
    let word = &before[before_word.len()..];

    // As in `u'`, `u_x'` or `(d u)'`, but not in `u's`.
    let follows_a_one_letter_word = word.chars().count() == 1 && !after.starts_with(char::is_alphabetic);
    let is_derivative = follows_a_one_letter_word || word.contains('_') || before.ends_with(')');
    let opens_a_quote = word.is_empty() && !is_derivative;
    let closes_a_quote = before_word.ends_with('\'') && run.len() == 1;

    // As in `phi'(0)`.
    let precedes_an_argument = after.starts_with('(');

    if opens_a_quote || closes_a_quote {
        "\\textquotesingle{}".repeat(run.len())
    } else if is_derivative || run.len() > 1 || precedes_an_argument {
        format!("${run}$")
    } else {
        run.into()
    }
}

/// Escapes one character, given the text after it.
fn latex_character(c: char, after: &str) -> String {
    match c {
        // Two hyphens would join into a dash, and two commas into a low quote.
        '-' | ',' if after.starts_with(c) => format!("{c}{{}}"),
        // A backtick would curl, and would turn a `!` or `?` before it upside down.
        '`' => "\\textasciigrave{}".into(),
        // A double quote would curl.
        '"' => "\\texttt{\\char34}".into(),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        // After `\\`, a bracket or a star would be read as its argument.
        '[' | '*' => format!("{{{c}}}"),
        '×' => "$\\times$".into(),
        '·' => "$\\cdot$".into(),
        '−' => "$-$".into(),
        'µ' => "$\\mu$".into(),
        '…' => "\\dots{}".into(),
        'α'..='ω' => format!("$\\{}$", GREEK[c as usize - 'α' as usize]),
        // These are the letters that LaTeX's default font encoding can set, which lacks eth and thorn.
        ' '..='~' | 'À'..='ÿ' | 'š' | 'č' | 'ž' if !"ÐÞðþ".contains(c) => c.into(),
        _ => format!("(U+{:04X})", c as u32),
    }
}

/// Sets a number as mathematics, with its power of ten written out, and anything else as text.
fn latex_cell(cell: &Cell) -> String {
    let shown = cell.shown();
    let is_number = !matches!(cell, Cell::Text(_) | Cell::Empty) && shown.parse::<f64>().is_ok();
    if !is_number {
        return latex(&shown);
    }
    if let Some((mantissa, exponent)) = shown.split_once('e')
        && let Ok(exponent) = exponent.parse::<i32>()
    {
        return format!("${mantissa} \\times 10^{{{exponent}}}$");
    }
    format!("${shown}$")
}

/// A tabular between its title and its note. It is not a floating table, so any number of them fit into one document.
pub fn latex_table(table: &Table) -> String {
    let table = table.without_empty_columns();
    let alignment_of = |column: usize| if table.is_words(column) { 'l' } else { 'r' };
    let alignment: String = (0..table.columns.len()).map(alignment_of).collect();

    let mut lines: Vec<String> = table.aligned(latex_cell).iter().map(|cells| cells.join(" & ") + " \\\\").collect();
    lines.insert(1, "\\hline".into());

    let title = latex(&table.title);
    let rows = lines.join("\n");
    let note = latex(table.note.as_deref().unwrap_or_default());
    format!(
        "\\begin{{center}}\n\
         {title}\\par\\nopagebreak\\smallskip\n\
         \\begin{{tabular}}{{{alignment}}}\n\
         \\hline\n\
         {rows}\n\
         \\hline\n\
         \\end{{tabular}}\\par\\smallskip\n\
         {note}\n\
         \\end{{center}}\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latex_joins_no_characters_and_sets_only_whole_symbols() {
        for (text, set) in [
            ("--method a-b --- ,,", "-{}-method a-b -{}-{}- ,{},"),
            ("menu_x u_xy u_xxx E_minimum my_N_opt", r"menu\_x u\_xy u\_xxx E\_minimum my\_N\_opt"),
            ("u_x, (u_xx) α_R", r"$u_x$, ($u_{xx}$) $\alpha_R$"),
            ("-u'' + (d u')' = phi'(0)", "-u$''$ + (d u$'$)$'$ = phi$'$(0)"),
            ("the paper's cases' u's", "the paper's cases' u's"),
            ("'a' ''", r"\textquotesingle{}a\textquotesingle{} \textquotesingle{}\textquotesingle{}"),
            ("?`\"", r"?\textasciigrave{}\texttt{\char34}"),
        ] {
            assert_eq!(latex(text), set);
        }
    }

    #[test]
    fn csv_guards_formulas_and_not_numbers() {
        let written = |text: &str| csv(&[Table::new(String::new(), &[("a", "a")], vec![vec![Cell::text(text)]])]);
        for number in ["-1", "+2.5", "-1e-9", "-.5"] {
            assert_eq!(written(number), format!("a\n{number}\n"));
        }
        for formula in ["-1+x", "-1-1", "-inf", "-e1", "=1", "@1", "-"] {
            assert_eq!(written(formula), format!("a\n'{formula}\n"));
        }
    }
}
