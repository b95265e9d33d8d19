//! Splits a formula into tokens, and undoes what Python, MATLAB and PDF viewers do to it.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::error::Mistake;
use crate::scalar::Dd;
use crate::text::{count, is_blank};

const MAX_CHARACTERS: usize = 10_000;
const MODULES: [&str; 11] = ["np", "numpy", "math", "cmath", "sp", "sympy", "scipy", "special", "mp", "mpmath", "jnp"];
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Symbols of two characters, and the one that stands for each.
const PAIRS: [(&str, char); 11] = [
    ("**", '^'),
    (".^", '^'),
    (".*", '*'),
    ("./", '/'),
    ("<=", '≤'),
    (">=", '≥'),
    ("==", '='),
    ("!=", '≠'),
    ("~=", '≠'),
    ("&&", '&'),
    ("||", '|'),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(Dd),
    Name(String),
    /// A whole exponent in raised digits.
    Superscript(f64),
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
}

/// A formula's text and its tokens, of which the last is [`Kind::End`].
#[derive(Clone, Debug)]
pub struct Tokens<'a> {
    pub(super) text: &'a str,
    pub(super) list: Vec<Token>,
}

impl Tokens<'_> {
    /// The names that the formula uses, and where.
    pub fn names(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.list.iter().filter_map(|token| match &token.kind {
            Kind::Name(name) => Some((name.as_str(), token.span.clone())),
            _ => None,
        })
    }

    /// The name, if the text is one name and nothing else.
    pub fn only_name(&self) -> Option<&str> {
        if let [Token { kind: Kind::Name(name), .. }, _end] = &self.list[..] { Some(name) } else { None }
    }

    /// Whether token `index` is the `j` of Python's `2j`.
    pub(super) fn is_python_j(&self, index: usize) -> bool {
        matches!(&self.list[..=index], [.., Token { kind: Kind::Number(_), span }, Token { kind: Kind::Name(j), span: next }]
            if span.end == next.start && j.eq_ignore_ascii_case("j"))
    }

    /// Whether the formula itself uses the imaginary unit.
    pub fn is_complex(&self, is_parameter: impl Fn(&str) -> bool) -> bool {
        self.list.iter().enumerate().any(|(index, token)| {
            matches!(&token.kind, Kind::Name(name) if name == "i" || self.is_python_j(index) && !is_parameter(name))
        })
    }
}

/// The plain character that a typeset one stands for.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' => '-',
        '·' | '⋅' | '×' | '∗' | '∙' | '•' | '\u{2062}' => '*',
        '÷' | '∕' | '⁄' => '/',
        '′' | '’' | '‘' | '´' | 'ʹ' | 'ʼ' => '\'',
        'ˆ' => '^',
        '⩽' => '≤',
        '⩾' => '≥',
        _ if c.is_ascii() || c == '⁻' || SUPERSCRIPTS.contains(&c) => c,
        // Raised letters would turn a power into a product.
        'ⁱ' | 'ⁿ' | '⁺' | '⁽' | '⁾' | 'ª' | 'º' | '\u{2b0}'..='\u{2e4}' | '\u{1d2c}'..='\u{1dbf}' => {
            '\u{fffd}'
        }
        // Mathematical italics and full-width forms.
        _ => match c.nfkc().collect::<Vec<char>>()[..] {
            [single] => single,
            _ => c,
        },
    }
}

pub fn tokenize(text: &str) -> Result<Tokens<'_>, Mistake> {
    if let Some((past, _)) = text.char_indices().nth(MAX_CHARACTERS) {
        let message = format!("a formula may have at most {} characters", count(MAX_CHARACTERS as u64));
        return Err(Mistake::new(past..past + 1, message));
    }
    let (mut offsets, chars): (Vec<usize>, Vec<char>) = text.char_indices().map(|(at, c)| (at, plain(c))).unzip();
    offsets.push(text.len());
    let (mut list, mut at) = (Vec::new(), 0);
    while at < chars.len() {
        let (length, token) = next_token(&chars[at..]);
        let span = offsets[at]..offsets[at + length];
        match token {
            Ok(Some(kind)) => list.push(Token { kind, span }),
            Ok(None) => {}
            Err(why) => return Err(Mistake::new(span.clone(), format!("`{}` {why}", &text[span]))),
        }
        at += length;
    }
    list.push(Token { kind: Kind::End, span: text.len()..text.len() });
    Ok(Tokens { text, list })
}

/// The length of the first token, and its kind: none for what is skipped.
fn next_token(chars: &[char]) -> (usize, Result<Option<Kind>, &'static str>) {
    let starts_with = |word: &str| word.chars().eq(chars.iter().copied().take(word.len()));
    let first = chars[0];
    if let Some(&(_, symbol)) = PAIRS.iter().find(|(pair, _)| starts_with(pair)) {
        return (2, Ok(Some(Kind::Symbol(symbol))));
    }
    if starts_with("du/dx") {
        return (5, Ok(Some(Kind::Name("u_x".into()))));
    }
    match first {
        _ if is_blank(first) => (1, Ok(None)),
        _ if first.is_ascii_digit() || first == '.' && chars.get(1).is_some_and(char::is_ascii_digit) => number(chars),
        _ if first == '⁻' || SUPERSCRIPTS.contains(&first) => {
            let sign = usize::from(first == '⁻');
            let digits: Vec<usize> =
                chars[sign..].iter().map_while(|c| SUPERSCRIPTS.iter().position(|s| s == c)).collect();
            let value = digits.iter().fold(0.0, |value, &digit| 10.0 * value + digit as f64);
            let kind = Kind::Superscript(if sign == 1 { -value } else { value });
            (sign + digits.len(), if digits.is_empty() { Err("needs raised digits after it") } else { Ok(Some(kind)) })
        }
        'π' => (1, Ok(Some(Kind::Name("pi".into())))),
        _ if first.is_alphabetic() || first == '_' => {
            let in_name = |c: &&char| (c.is_alphabetic() || c.is_ascii_digit() || **c == '_') && **c != 'π';
            let name: String = chars.iter().take_while(in_name).collect();
            let length = name.chars().count();
            let qualifies = chars.get(length) == Some(&'.') && chars.get(length + 1).is_some_and(|c| c.is_alphabetic());
            match name.to_lowercase().as_str() {
                module if qualifies && MODULES.contains(&module) => (length + 1, Ok(None)),
                "and" => (length, Ok(Some(Kind::Symbol('&')))),
                "or" => (length, Ok(Some(Kind::Symbol('|')))),
                _ => (length, Ok(Some(Kind::Name(name)))),
            }
        }
        _ if "+-*/^()[]{},<>≤≥≠=&|'√".contains(first) => (1, Ok(Some(Kind::Symbol(first)))),
        ';' if chars[1..].iter().all(|&c| is_blank(c)) => (1, Ok(None)),
        '\\' => (1, Err("starts a LaTeX command; write `pi`, `sin(x)` and `(a)/(b)`")),
        '"' | '“' | '”' => (1, Err("has no place inside a formula; leave the quotes out")),
        _ => (1, Err("has no meaning in a formula")),
    }
}

fn number(chars: &[char]) -> (usize, Result<Option<Kind>, &'static str>) {
    let digit = |at: usize| chars.get(at).is_some_and(char::is_ascii_digit);
    let skip_digits = |mut at: usize| {
        while digit(at) || chars.get(at) == Some(&'_') && digit(at + 1) {
            at += 1;
        }
        at
    };
    let mut end = skip_digits(0);
    if chars.get(end) == Some(&'.') {
        end = skip_digits(end + 1);
    }
    if matches!(chars.get(end), Some('e' | 'E')) {
        let exponent = end + 1 + usize::from(matches!(chars.get(end + 1), Some('+' | '-')));
        if digit(exponent) {
            end = skip_digits(exponent);
        }
    }
    let text: String = chars[..end].iter().filter(|&&c| c != '_').collect();
    let is_zero = !text.chars().take_while(|c| !c.is_alphabetic()).any(|c| matches!(c, '1'..='9'));
    let value = Dd::from_decimal(&text).filter(|value| value.hi.is_normal() || is_zero);
    (end, value.map(|value| Some(Kind::Number(value))).ok_or("is outside the range of 1e-308 to 1e308"))
}

/// The text with typeset characters and invisible blanks made plain.
pub fn plain_text(text: &str) -> String {
    text.chars().map(|c| if is_blank(c) { ' ' } else { plain(c) }).collect()
}

/// The places of the formulas in a list. Commas inside brackets do not divide.
pub fn split_list(text: &str) -> Vec<Range<usize>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices().chain([(text.len(), ',')]) {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        if c == ',' && (depth <= 0 || at == text.len()) {
            let item = text[start..at].trim_start();
            items.push(at - item.len()..at - item.len() + item.trim_end().len());
            start = at + 1;
        }
    }
    items.retain(|item| !item.is_empty());
    items
}
