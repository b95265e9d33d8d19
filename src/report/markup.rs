//! Tables as CSV, Markdown and LaTeX. In each, the user's text stays text.

use super::{Cell, Table};
use crate::support::text::printable;

/// One header and the rows of all the tables, which share their columns.
pub fn csv(tables: &[Table]) -> String {
    // An apostrophe keeps a spreadsheet from running the text.
    let field = |cell: &Cell| match cell {
        Cell::Text(text) if looks_like_a_formula(text) => format!("'{}", cell.data()),
        _ => cell.data(),
    };
    let header = tables.first().map(|table| {
        let keys =
            table.context.iter().map(|&(key, _)| key).chain(table.columns.iter().map(|column| column.key.as_str()));
        keys.map(String::from).collect::<Vec<String>>()
    });
    let rows = tables.iter().flat_map(|table| {
        table.rows.iter().map(|row| table.context.iter().map(|(_, cell)| cell).chain(row).map(field).collect())
    });
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = header.into_iter().chain(rows).try_for_each(|record| writer.write_record(record));
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

fn looks_like_a_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && !text.trim().parse().is_ok_and(f64::is_finite)
}

pub fn markdown(text: &str) -> String {
    let chars: Vec<char> = printable(text).chars().collect();
    let mut escaped = String::new();
    for (at, &c) in chars.iter().enumerate() {
        let is_letter = |at: Option<usize>| at.and_then(|at| chars.get(at)).is_some_and(|c| c.is_alphanumeric());
        let in_word = is_letter(at.checked_sub(1)) && is_letter(Some(at + 1));
        // A colon before slashes, a dot after www and an at sign would each make a link.
        let links = c == ':' && chars.get(at + 1) == Some(&'/') || c == '.' && chars[..at].ends_with(&['w'; 3]);
        if "\\`*[]<>|&~$#@".contains(c) || c == '_' && !in_word || links {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// Text that stands alone, where a sign or a number at its start could open a list.
pub fn markdown_paragraph(text: &str) -> String {
    let mut escaped = markdown(text);
    let marker = escaped.len() - escaped.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let openers = if marker == 0 { ["- ", "+ "] } else { [". ", ") "] };
    if openers.iter().any(|opener| escaped[marker..].starts_with(opener)) {
        escaped.insert(marker, '\\');
    }
    escaped
}

pub fn markdown_table(table: &Table) -> String {
    let table = table.without_empty_columns();
    let mut lines = table.aligned(|cell| markdown(&cell.shown()));
    let rule = |(k, title): (usize, &String)| {
        let dashes = "-".repeat(title.chars().count().max(3) - 1);
        if table.is_words(k) { format!(":{dashes}") } else { dashes + ":" }
    };
    lines.insert(1, lines[0].iter().enumerate().map(rule).collect());
    let title =
        if table.title.is_empty() { String::new() } else { format!("**{}**\n\n", markdown(table.title.trim())) };
    let note = table.note.map(|note| format!("\n{}\n", markdown(&note))).unwrap_or_default();
    lines.iter().fold(title, |text, cells| text + "| " + &cells.join(" | ") + " |\n") + &note
}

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

/// Our own symbols, which may be set as mathematics.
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

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The symbol that is the whole word at the start of `rest`.
fn symbol_at(before: &str, rest: &str) -> Option<(&'static str, &'static str)> {
    let is_whole = |after: &str| !before.ends_with(is_in_word) && !after.starts_with(is_in_word);
    SYMBOLS.into_iter().find(|(plain, _)| rest.strip_prefix(plain).is_some_and(is_whole))
}

/// A run of `'` as primes, an apostrophe or straight quotes. TeX would curl them all, and join two into one.
fn ticks(before: &str, run: &str, after: &str) -> String {
    let stem = before.trim_end_matches(is_in_word);
    let word = &before[stem.len()..];
    let is_in_text = after.starts_with(char::is_alphabetic);
    let is_derivative = word.chars().count() == 1 && !is_in_text || word.contains('_') || before.ends_with(')');
    let is_quoted = stem.ends_with('\'') && run.len() == 1;
    if is_quoted || word.is_empty() && !is_derivative {
        "\\textquotesingle{}".repeat(run.len())
    } else if is_derivative || run.len() > 1 || after.starts_with('(') {
        format!("${run}$")
    } else {
        run.into()
    }
}

/// Text for LaTeX with no packages. A character that it has no glyph for is named by its code point.
pub fn latex(text: &str) -> String {
    let (text, mut escaped) = (printable(text), String::new());
    let mut rest = text.as_str();
    while let Some(c) = rest.chars().next() {
        let before = &text[..text.len() - rest.len()];
        let symbol = symbol_at(before, rest);
        let length = match symbol {
            Some((plain, _)) => plain.len(),
            None if c == '\'' => rest.len() - rest.trim_start_matches(c).len(),
            None => c.len_utf8(),
        };
        let (taken, after) = rest.split_at(length);
        rest = after;
        let piece: String = match (symbol, c) {
            (Some((_, set)), _) => set.into(),
            (_, '\'') => ticks(before, taken, after),
            // Two of these would join into a dash or a low quote.
            (_, '-' | ',') if after.starts_with(c) => format!("{c}{{}}"),
            // These would curl, and the first would turn a `!` or `?` before it upside down.
            (_, '`') => "\\textasciigrave{}".into(),
            (_, '"') => "\\texttt{\\char34}".into(),
            (_, '&' | '%' | '$' | '#' | '_' | '{' | '}') => format!("\\{c}"),
            (_, '\\') => "\\textbackslash{}".into(),
            (_, '^') => "\\textasciicircum{}".into(),
            (_, '~') => "\\textasciitilde{}".into(),
            (_, '<' | '>' | '|') => format!("${c}$"),
            // After `\\`, a bracket or a star would be read as its argument.
            (_, '[' | '*') => format!("{{{c}}}"),
            (_, '×') => "$\\times$".into(),
            (_, '·') => "$\\cdot$".into(),
            (_, '−') => "$-$".into(),
            (_, 'µ') => "$\\mu$".into(),
            (_, '…') => "\\dots{}".into(),
            (_, 'α'..='ω') => format!("$\\{}$", GREEK[c as usize - 'α' as usize]),
            (_, ' '..='~' | 'À'..='ÿ' | 'š' | 'č' | 'ž') if !"ÐÞðþ".contains(c) => c.into(),
            _ => format!("(U+{:04X})", c as u32),
        };
        escaped += &piece;
    }
    escaped
}

fn latex_cell(cell: &Cell) -> String {
    let shown = cell.shown();
    let is_number = !matches!(cell, Cell::Text(_) | Cell::Empty) && shown.parse::<f64>().is_ok();
    match shown.split_once('e').map(|(mantissa, exponent)| (mantissa, exponent.parse::<i32>())) {
        Some((mantissa, Ok(exponent))) if is_number => format!("${mantissa} \\times 10^{{{exponent}}}$"),
        _ if is_number => format!("${shown}$"),
        _ => latex(&shown),
    }
}

/// A tabular under its title. It is no float, so any number of them fit one document.
pub fn latex_table(table: &Table) -> String {
    let table = table.without_empty_columns();
    let alignment: String = (0..table.columns.len()).map(|k| if table.is_words(k) { 'l' } else { 'r' }).collect();
    let mut lines: Vec<String> = table.aligned(latex_cell).iter().map(|cells| cells.join(" & ") + " \\\\").collect();
    lines.insert(1, "\\hline".into());
    format!(
        "\\begin{{center}}\n{}\\par\\nopagebreak\\smallskip\n\\begin{{tabular}}{{{alignment}}}\n\\hline\n{}\n\\hline\n\\end{{tabular}}\\par\\smallskip\n{}\n\\end{{center}}\n",
        latex(&table.title),
        lines.join("\n"),
        latex(table.note.as_deref().unwrap_or_default())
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
