//! Splits a formula into tokens, and undoes what other tools and PDF viewers do to it.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::builtin;
use super::tokens::{Derivation, Kind, Token, Tokens, nesting};
use crate::scalar::Dd;
use crate::support::error::Mistake;
use crate::support::text::{SUPERSCRIPTS, count, is_blank};

const MAX_CHARACTERS: usize = 10_000;

/// Symbols of two characters, and the one that stands for each.
const PAIRS: [(&str, char); 14] = [
    ("**", '^'),
    (".^", '^'),
    (".*", '*'),
    ("./", '/'),
    (".+", '+'),
    (".-", '-'),
    (".(", '('),
    ("<=", '≤'),
    (">=", '≥'),
    ("==", '='),
    ("!=", '≠'),
    ("~=", '≠'),
    ("&&", '&'),
    ("||", '|'),
];

/// The plain character that a typeset one stands for.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' => '-',
        '·' | '⋅' | '×' | '∗' | '∙' | '•' | '\u{2062}' => '*',
        '÷' | '∕' | '⁄' => '/',
        '′' | '’' | '‘' | '´' | 'ʹ' | 'ʼ' => '\'',
        'ˆ' => '^',
        '∂' => 'd',
        '∆' => 'Δ',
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
        let (modules, prefix) = modules(&chars[at..]);
        let follows_operand = at > 0 && (chars[at - 1].is_alphabetic() || chars[at - 1] == ')');
        let (length, token) = next_token(&chars[at + prefix..], follows_operand);
        let span = offsets[at]..offsets[at + prefix + length];
        match token {
            Ok(Some(kind)) => list.push(Token { kind: of_sympy(kind, &modules), span, modules }),
            Ok(None) => {}
            Err(why) => return Err(Mistake::new(span.clone(), format!("`{}` {why}", &text[span]))),
        }
        at += prefix + length;
    }
    list.push(Token::new(Kind::End, text.len()..text.len()));
    Ok(Tokens { text, list })
}

pub fn is_sympy(modules: &[String]) -> bool {
    matches!(modules, [only] if ["sp", "sym", "sympy"].contains(&only.as_str()))
}

/// Whether the text starts with the one method that formulas have.
fn calls_diff(chars: &[char]) -> bool {
    chars.starts_with(&['.', 'd', 'i', 'f', 'f', '('])
}

/// SymPy's `E` and `I` are no parameters of those names.
fn of_sympy(kind: Kind, modules: &[String]) -> Kind {
    match kind {
        Kind::Name(name) if is_sympy(modules) && (name == "E" || name == "I") => Kind::Name(name.to_lowercase()),
        kind => kind,
    }
}

/// The word that the text starts with, if it starts with one.
fn word(chars: &[char]) -> &[char] {
    let in_name = |c: &&char| (c.is_alphabetic() || c.is_ascii_digit() || ['_', '∞'].contains(c)) && **c != 'π';
    let starts = chars.first().is_some_and(|&first| first.is_alphabetic() || first == '_');
    &chars[..if starts { chars.iter().take_while(in_name).count() } else { 0 }]
}

/// The modules before a name, and their length.
fn modules(chars: &[char]) -> (Vec<String>, usize) {
    let (mut modules, mut at) = (Vec::new(), 0);
    loop {
        let module = word(&chars[at..]);
        let is_object = calls_diff(&chars[at + module.len()..]) && !builtin::is_module(&String::from_iter(module));
        let separator = match chars[at + module.len()..] {
            _ if is_object => return (modules, at),
            ['.', next, ..] if next.is_alphabetic() && !module.is_empty() => 1,
            [':', ':', next, ..] if next.is_alphabetic() && !module.is_empty() => 2,
            _ => return (modules, at),
        };
        modules.push(module.iter().collect());
        at += module.len() + separator;
    }
}

/// The length of a token, and its kind: none for what is skipped. A refusal says why.
type Lexed = (usize, Result<Option<Kind>, &'static str>);

fn next_token(chars: &[char], follows_operand: bool) -> Lexed {
    let starts_with = |word: &str| word.chars().eq(chars.iter().copied().take(word.len()));
    let primes = |order: usize| Ok(Some(Kind::Postfix(Derivation { order, by: None })));
    let first = chars[0];
    if let Some(&(_, symbol)) = PAIRS.iter().find(|(pair, _)| starts_with(pair)) {
        return (2, Ok(Some(Kind::Symbol(symbol))));
    }
    match first {
        _ if is_blank(first) => (1, Ok(None)),
        _ if first.is_ascii_digit() || first == '.' && chars.get(1).is_some_and(char::is_ascii_digit) => number(chars),
        _ if first == '⁻' || SUPERSCRIPTS.contains(&first) => superscript(chars),
        'π' => (1, Ok(Some(Kind::Name("pi".into())))),
        '∇' => (1, Ok(Some(Kind::Name("∇".into())))),
        '∞' => (1, Ok(Some(Kind::Name("inf".into())))),
        _ if first.is_alphabetic() || first == '_' => name(chars),
        '\'' => {
            let order = chars.iter().take_while(|&&c| c == '\'').count();
            (order, primes(order))
        }
        '.' if matches!(chars.get(1), Some('<' | '>')) => (1, Ok(None)),
        '.' if follows_operand && calls_diff(chars) => (1, Ok(Some(Kind::Symbol('.')))),
        '″' => (1, primes(2)),
        '"' | '”' if follows_operand => (1, primes(2)),
        '‴' => (1, primes(3)),
        '⁗' => (1, primes(4)),
        '/' if starts_with("//") => {
            (2, Err("rounds down in Python, is a fraction in Julia and starts a comment in C; write `/` to divide"))
        }
        _ if "+-*/^()[]{},<>≤≥≠=&|?:√".contains(first) => (1, Ok(Some(Kind::Symbol(first)))),
        ';' if chars[1..].iter().all(|&c| is_blank(c)) => (1, Ok(None)),
        ';' => (1, Err("ends a formula, and each field holds one")),
        '%' => (1, Err("is a remainder in some tools and starts a comment in others; formulas have neither")),
        '!' | '~' => (1, Err("is neither a factorial nor a negation here; reverse the comparison instead")),
        '\\' => (1, Err("starts a LaTeX command; write `pi`, `sin(x)` and `(a)/(b)`")),
        '"' | '“' | '”' => (1, Err("has no place inside a formula; leave the quotes out")),
        _ => (1, Err("has no meaning in a formula")),
    }
}

fn name(chars: &[char]) -> Lexed {
    let mut name: String = word(chars).iter().collect();
    let mut length = name.chars().count();
    // LaTeX's `u_{xx}`.
    if let (true, ['{', rest @ ..]) = (name.ends_with('_'), &chars[length..])
        && rest.get(word(rest).len()) == Some(&'}')
    {
        name.extend(word(rest));
        length += word(rest).len() + 2;
    }
    let kind = match name.to_lowercase().as_str() {
        "and" => Kind::Symbol('&'),
        "or" => Kind::Symbol('|'),
        _ => Kind::Name(name),
    };
    (length, Ok(Some(kind)))
}

fn superscript(chars: &[char]) -> Lexed {
    let sign = usize::from(chars[0] == '⁻');
    let digits: Vec<usize> = chars[sign..].iter().map_while(|c| SUPERSCRIPTS.iter().position(|s| s == c)).collect();
    let value = digits.iter().fold(0.0, |value, &digit| 10.0 * value + digit as f64);
    let kind = Kind::Superscript(if sign == 1 { -value } else { value });
    (sign + digits.len(), if digits.is_empty() { Err("needs raised digits after it") } else { Ok(Some(kind)) })
}

fn number(chars: &[char]) -> Lexed {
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
    // Mathematica writes `1*^7`.
    if let rest @ (['e' | 'E', ..] | ['*', '^', ..]) = &chars[end..] {
        let sign = end + if rest[0] == '*' { 2 } else { 1 };
        let exponent = sign + usize::from(matches!(chars.get(sign), Some('+' | '-')));
        if digit(exponent) {
            end = skip_digits(exponent);
        }
    }
    let text = chars[..end].iter().filter(|&&c| c != '_').collect::<String>().replace("*^", "e");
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
        depth += nesting(c);
        if c == ',' && (depth <= 0 || at == text.len()) {
            let item = text[start..at].trim_start();
            items.push(at - item.len()..at - item.len() + item.trim_end().len());
            start = at + 1;
        }
    }
    items.retain(|item| !item.is_empty());
    items
}
