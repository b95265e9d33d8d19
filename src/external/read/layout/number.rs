//! Reads numbers as programs, spreadsheets and papers print them.
//!
//! Besides `1.5e-3`, these are forms such as `0.15D-02`, `1,5E-03`, `1,048,576`, `$1.5 \times 10^{-3}$`, `2^-3`,
//! `1/64`, `2.5%` and `16x16`. The way in which a number was printed is kept with its value. Its digits tell how far
//! printing has rounded it, and its marks help to decide whether `1,024` in the same table is about 1 or about 1000.

use crate::support::text::SUPERSCRIPTS;

/// What may stand between a mantissa and its power of ten.
const TIMES_TEN: [&str; 7] = ["\\times10^", "\\cdot10^", "×10^", "·10^", "⋅10^", "*10^", "x10^"];
/// LaTeX commands and NumPy types that may enclose a number.
const WRAPPERS: [&str; 9] =
    ["\\num", "\\mathbf", "\\textbf", "\\mathrm", "\\text", "\\boldsymbol", "np.float64", "np.float32", "np.int64"];
/// The characters with which LaTeX and Markdown enclose formulas, emphasis and code.
const MARKUP: [char; 3] = ['$', '*', '`'];
/// How C libraries and spreadsheets print a NaN, in lower case.
const NANS: [&str; 7] = ["nan", "qnan", "nan(ind)", "1.#qnan", "1.#ind", "#num!", "#div/0!"];
/// How infinity is printed, in lower case.
const INFINITIES: [&str; 4] = ["inf", "infinity", "1.#inf", "∞"];
/// The significant digits that an exact number, such as 1/3, counts as having.
const ALL_DIGITS: u8 = 17;
/// A text of more bytes than this is not tried as a number.
const MAX_LENGTH: usize = 80;
/// The digits between two separators of thousands.
const GROUP_DIGITS: usize = 3;
/// A cell of at least this many stars is a number that did not fit its field in Fortran.
const LEAST_OVERFLOW_STARS: usize = 5;

/// The character between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// A number, and how it was printed.
#[derive(Clone, Copy, Debug)]
pub struct PrintedNumber {
    pub value: f64,
    pub significant_digits: u8,
    /// The power of ten of the last digit.
    pub last_place: i32,
    pub has_exponent: bool,
    /// The mark that was read as the decimal mark, if there is one.
    pub mark: Option<DecimalMark>,
    /// Whether the decimal mark could instead separate thousands, as in `1,024`.
    pub is_ambiguous: bool,
    /// The number of factors of a grid size: 2 for `16x16`, whose value is 16. Any other number has 1.
    pub grid_dimension: u8,
}

impl PrintedNumber {
    /// A number that printing has not rounded.
    pub fn exact(value: f64) -> Self {
        Self {
            value,
            significant_digits: ALL_DIGITS,
            last_place: i32::MIN,
            has_exponent: false,
            mark: None,
            is_ambiguous: false,
            grid_dimension: 1,
        }
    }

    /// Reads an ambiguous number again, with its mark as a separator of thousands instead of the decimal mark.
    pub fn in_thousands(self) -> Self {
        Self { value: (1000.0 * self.value).round(), last_place: 0, is_ambiguous: false, ..self }
    }
}

/// Reads a text that is one number and nothing else.
pub fn parse(text: &str) -> Option<PrintedNumber> {
    // The only letters that can start a number are those of `nan`, `inf` and `np.float64`.
    let may_start_a_number = |c: char| !c.is_alphabetic() || "nNiI".contains(c);
    if text.len() > MAX_LENGTH || !text.starts_with(may_start_a_number) {
        return None;
    }
    decimal(text).or_else(|| not_finite(text)).or_else(|| decorated(text))
}

/// Reads a number that is followed by letters, as in `12 ms`. Returns the number and that unit.
pub fn with_unit(text: &str) -> Option<(PrintedNumber, &str)> {
    let (digits, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    if unit.is_empty() {
        return None;
    }
    Some((parse(digits.trim_end())?, unit))
}

fn not_finite(text: &str) -> Option<PrintedNumber> {
    let word = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    let is_stars = word.len() >= LEAST_OVERFLOW_STARS && word.bytes().all(|byte| byte == b'*');
    if is_stars || NANS.contains(&word.as_str()) {
        Some(PrintedNumber::exact(f64::NAN))
    } else if INFINITIES.contains(&word.as_str()) {
        Some(PrintedNumber::exact(f64::INFINITY))
    } else {
        None
    }
}

/// Reads a sign, digits with their marks, and an exponent.
fn decimal(text: &str) -> Option<PrintedNumber> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_of_mantissa = |c: char| c.is_ascii_digit() || is_group_separator(c) || matches!(c, '.' | ',');
    let (mantissa, suffix) = unsigned.split_at(unsigned.find(|c| !is_of_mantissa(c)).unwrap_or(unsigned.len()));
    let exponent = exponent(mantissa, suffix)?;
    let Mantissa { whole, mark, fraction } = Mantissa::parse(mantissa)?;

    let digits = || whole.chars().filter(char::is_ascii_digit).chain(fraction.chars());
    let last_place = exponent - fraction.len() as i32;
    let magnitude = match text.parse::<f64>() {
        Ok(value) => value.abs(),
        Err(_) => format!("{}e{last_place}", digits().collect::<String>()).parse().ok()?,
    };

    let has_exponent = !suffix.is_empty();
    Some(PrintedNumber {
        value: if text.starts_with('-') { -magnitude } else { magnitude },
        significant_digits: digits().skip_while(|&digit| digit == '0').count() as u8,
        last_place,
        has_exponent,
        mark,
        is_ambiguous: mark.is_some() && !has_exponent && fraction.len() == GROUP_DIGITS && is_first_group(whole),
        grid_dimension: 1,
    })
}

/// The exponent that the text after a mantissa gives: 0 if `suffix` is empty, and `None` if it is no exponent.
fn exponent(mantissa: &str, suffix: &str) -> Option<i32> {
    if suffix.is_empty() {
        return Some(0);
    }
    if let Some(digits) = suffix.strip_prefix(['e', 'E', 'd', 'D', 'q', 'Q']) {
        return digits.parse::<i16>().ok().map(i32::from);
    }
    // Fortran drops the letter before an exponent of three digits, as in `0.15-102`.
    let is_fortran = suffix.len() == "-102".len() && suffix.starts_with(['+', '-']) && mantissa.contains('.');
    if is_fortran { suffix.parse().ok() } else { None }
}

/// The digits of a number, split at the decimal mark.
struct Mantissa<'a> {
    /// The digits before the mark, with any separators of thousands.
    whole: &'a str,
    mark: Option<DecimalMark>,
    fraction: &'a str,
}

impl<'a> Mantissa<'a> {
    /// The last point or comma is the decimal mark, unless that character occurs more than once.
    fn parse(text: &'a str) -> Option<Self> {
        let mut mantissa = Self { whole: text, mark: None, fraction: "" };
        if let Some(at) = text.rfind(['.', ',']) {
            let character = char::from(text.as_bytes()[at]);
            if text.find(character) == Some(at) {
                let mark = if character == '.' { DecimalMark::Point } else { DecimalMark::Comma };
                mantissa = Self { whole: &text[..at], mark: Some(mark), fraction: &text[at + 1..] };
            }
        }

        let Self { whole, fraction, .. } = mantissa;
        let has_digits = !whole.is_empty() || !fraction.is_empty();
        let is_valid = has_digits && (is_digits(whole) || is_in_groups_of_three(whole)) && is_digits(fraction);
        is_valid.then_some(mantissa)
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_in_groups_of_three(whole: &str) -> bool {
    let mut groups = whole.split(|c: char| !c.is_ascii_digit());
    groups.next().is_some_and(is_first_group) && groups.all(|group| group.len() == GROUP_DIGITS)
}

/// Whether these digits could stand before the first separator of thousands.
fn is_first_group(digits: &str) -> bool {
    (1..=GROUP_DIGITS).contains(&digits.len()) && !digits.starts_with('0')
}

/// Whether a character other than a point or a comma may separate thousands.
fn is_group_separator(c: char) -> bool {
    matches!(c, ' ' | '\'' | '’' | '_' | '\u{a0}' | '\u{202f}' | '\u{2009}')
}

/// Reads a number with markup, or one that is written as a percentage, a power, a fraction or a grid size.
fn decorated(text: &str) -> Option<PrintedNumber> {
    if !text.chars().any(|c| c.is_ascii_digit()) {
        return not_finite(text.trim_matches(MARKUP));
    }

    let bare = without_markup(text);
    if let Some(number) = decimal(&bare) {
        return Some(number);
    }
    if let Some(percent) = bare.strip_suffix('%') {
        let percent = decimal(percent.trim_end_matches(['\\', ' ']))?;
        return Some(PrintedNumber { value: percent.value / 100.0, last_place: percent.last_place - 2, ..percent });
    }
    // An error may have its rate behind it, as in `1.5e-3 (2.01)` or `1.5e-3 (-)`.
    if let Some((error, rate)) = bare.strip_suffix(')').and_then(|rest| rest.split_once(" (")) {
        let is_rate = decimal(rate).is_some() || rate.chars().all(|c| c == '-');
        return if is_rate { parse(error.trim_end()) } else { None };
    }

    let unspaced = bare.replace(' ', "");
    if let Some((mantissa, exponent)) = TIMES_TEN.iter().find_map(|times| unspaced.split_once(times)) {
        return decimal(&format!("{mantissa}e{}", exponent.trim_matches(['(', ')'])));
    }
    // Papers write `1.5(-3)` for 1.5e-3, whereas `2^(-3)` is a power.
    if let Some((mantissa, exponent)) = unspaced.strip_suffix(')').and_then(|rest| rest.split_once("(-"))
        && !mantissa.ends_with('^')
    {
        return decimal(&format!("{mantissa}e-{exponent}"));
    }
    match power(&unspaced).or_else(|| fraction(&unspaced)) {
        Some(value) => Some(PrintedNumber::exact(value)),
        None => grid_size(&unspaced),
    }
}

/// Rewrites the notations of LaTeX, Markdown, Python and Mathematica as plain text: `$\frac{1}{8}$` becomes `1/8`.
fn without_markup(text: &str) -> String {
    let mut text = text.trim_matches(MARKUP).to_owned();
    for (notation, plain) in [("\\,", " "), ("\\!", ""), ("**", "^"), ("*^", "e"), ("\\frac", ""), ("}{", "/")] {
        text = text.replace(notation, plain);
    }
    for wrapper in WRAPPERS {
        text = match text.strip_prefix(wrapper) {
            Some(argument) if argument.starts_with('(') => argument.trim_matches(['(', ')']).into(),
            _ => text.replace(wrapper, ""),
        };
    }
    with_ascii_signs(&text.replace(['{', '}', '$'], "")).trim().into()
}

/// Turns dashes into minus signs, and superscripts into a power: `10⁻³` becomes `10^-3`.
fn with_ascii_signs(text: &str) -> String {
    let mut ascii = String::new();
    let mut is_in_superscript = false;
    for c in text.chars() {
        let lowered = from_superscript(c);
        if lowered.is_some() && !is_in_superscript {
            ascii.push('^');
        }
        is_in_superscript = lowered.is_some();

        let is_dash = matches!(c, '−' | '–' | '‐' | '‑');
        ascii.push(if is_dash { '-' } else { lowered.unwrap_or(c) });
    }
    ascii
}

/// The ordinary digit or minus sign for a superscript.
fn from_superscript(c: char) -> Option<char> {
    if c == '⁻' {
        return Some('-');
    }
    let digit = SUPERSCRIPTS.iter().position(|&superscript| superscript == c)?;
    Some(char::from(b'0' + digit as u8))
}

/// Reads `2^-3` or `2^(-3)`.
fn power(text: &str) -> Option<f64> {
    let (base, exponent) = text.split_once('^')?;
    let base: u32 = base.parse().ok()?;
    let exponent: i32 = exponent.trim_matches(['(', ')']).parse().ok()?;
    Some(f64::from(base).powi(exponent))
}

/// Reads `1/8` or `1/2^3`.
fn fraction(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/')?;
    let numerator: f64 = numerator.parse().ok()?;
    let denominator = denominator.parse().ok().or_else(|| power(denominator))?;
    Some(numerator / denominator)
}

/// Reads the size of a 2D or 3D grid as the geometric mean of its sides: 16 for `16x16` and for `8x32`.
fn grid_size(text: &str) -> Option<PrintedNumber> {
    let mut sides = Vec::new();
    for side in text.replace("\\times", "x").split(['x', 'X', '×']) {
        let cells = side.parse::<u32>().ok().filter(|&cells| cells > 0)?;
        sides.push(f64::from(cells));
    }
    if !(2..=3).contains(&sides.len()) {
        return None;
    }

    let is_square = sides.iter().all(|&side| side == sides[0]);
    let mean = if is_square { sides[0] } else { libm::pow(sides.iter().product(), 1.0 / sides.len() as f64) };
    Some(PrintedNumber { grid_dimension: sides.len() as u8, ..PrintedNumber::exact(mean) })
}
