//! Numbers as programs, spreadsheets and papers print them.

use crate::support::text::SUPERSCRIPTS;
const TIMES_TEN: [&str; 7] = ["\\times10^", "\\cdot10^", "×10^", "·10^", "⋅10^", "*10^", "x10^"];
const WRAPPERS: [&str; 9] =
    ["\\num", "\\mathbf", "\\textbf", "\\mathrm", "\\text", "\\boldsymbol", "np.float64", "np.float32", "np.int64"];
/// What a number that is exact, such as 1/3, counts as having.
const ALL_DIGITS: u8 = 17;
const MAX_CHARS: usize = 80;

/// What stands before the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug)]
pub struct Printed {
    pub value: f64,
    pub significant_digits: u8,
    /// The power of ten of its last digit.
    pub last_place: i32,
    pub has_exponent: bool,
    /// The decimal mark that it proves, and whether it has three digits after a mark that could be either.
    pub mark: Option<DecimalMark>,
    pub is_ambiguous: bool,
    /// 2 for `16x16`, whose value is 16. Else 1.
    pub sides: u8,
}

impl Printed {
    pub fn exact(value: f64) -> Self {
        Self {
            value,
            significant_digits: ALL_DIGITS,
            last_place: i32::MIN,
            has_exponent: false,
            mark: None,
            is_ambiguous: false,
            sides: 1,
        }
    }

    /// An ambiguous number is at first read as if its mark were the decimal one. This reads it as a thousands mark.
    pub fn in_thousands(self) -> Self {
        Self { value: (1000.0 * self.value).round(), last_place: 0, is_ambiguous: false, ..self }
    }
}

pub fn parse(text: &str) -> Option<Printed> {
    let starts_like_one = |c: char| !c.is_alphabetic() || "nNiI".contains(c);
    if text.len() > MAX_CHARS || !text.starts_with(starts_like_one) {
        return None;
    }
    decimal(text).or_else(|| not_finite(text)).or_else(|| decorated(text))
}

/// The number and the unit of `12 ms`.
pub fn with_unit(text: &str) -> Option<(Printed, &str)> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    Some((parse(digits.trim_end())?, &text[digits.len()..])).filter(|(_, unit)| !unit.is_empty())
}

fn not_finite(text: &str) -> Option<Printed> {
    let word = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    // Fortran prints stars for what does not fit its field.
    let is_nan = ["nan", "qnan", "nan(ind)", "1.#qnan", "1.#ind", "#num!", "#div/0!"].contains(&&word[..])
        || word.len() > 4 && word.bytes().all(|byte| byte == b'*');
    let is_infinite = ["inf", "infinity", "1.#inf", "∞"].contains(&&word[..]);
    (is_nan || is_infinite).then(|| Printed::exact(if is_nan { f64::NAN } else { f64::INFINITY }))
}

/// Digits with their marks, and an exponent.
fn decimal(text: &str) -> Option<Printed> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_of_mantissa = |c: char| c.is_ascii_digit() || is_group_mark(c) || matches!(c, '.' | ',');
    let (mantissa, rest) = unsigned.split_at(unsigned.find(|c| !is_of_mantissa(c)).unwrap_or(unsigned.len()));
    let exponent: i32 = match rest.strip_prefix(['e', 'E', 'd', 'D', 'q', 'Q']) {
        _ if rest.is_empty() => 0,
        Some(exponent) => exponent.parse::<i16>().ok()?.into(),
        // Fortran drops the letter before three digits.
        None if rest.len() == 4 && rest.starts_with(['+', '-']) && mantissa.contains('.') => rest.parse().ok()?,
        None => return None,
    };
    let count = |mark: char| mantissa.chars().filter(|&c| c == mark).count();
    let at = mantissa.rfind(['.', ',']).filter(|&at| count(char::from(mantissa.as_bytes()[at])) == 1);
    let (whole, fraction) = at.map_or((mantissa, ""), |at| (&mantissa[..at], &mantissa[at + 1..]));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_first_group = |text: &str| (1..=3).contains(&text.len()) && !text.starts_with('0');
    let mut groups = whole.split(|c: char| !c.is_ascii_digit());
    let is_grouped = groups.next().is_some_and(is_first_group) && groups.all(|group| group.len() == 3);
    if !(is_digits(whole) || is_grouped) || !is_digits(fraction) || whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let digits = || whole.chars().filter(char::is_ascii_digit).chain(fraction.chars());
    let last_place = exponent - fraction.len() as i32;
    let size: f64 = text.parse().or_else(|_| format!("{}e{last_place}", digits().collect::<String>()).parse()).ok()?;
    let mark = at.map(|at| if mantissa[at..].starts_with('.') { DecimalMark::Point } else { DecimalMark::Comma });
    Some(Printed {
        value: if text.starts_with('-') { -size.abs() } else { size },
        significant_digits: digits().skip_while(|&digit| digit == '0').count() as u8,
        last_place,
        has_exponent: !rest.is_empty(),
        mark,
        is_ambiguous: mark.is_some() && rest.is_empty() && fraction.len() == 3 && is_first_group(whole),
        sides: 1,
    })
}

fn is_group_mark(c: char) -> bool {
    matches!(c, ' ' | '\'' | '’' | '_' | '\u{a0}' | '\u{202f}' | '\u{2009}')
}

/// Markup, powers, fractions and the like.
fn decorated(text: &str) -> Option<Printed> {
    if !text.chars().any(|c| c.is_ascii_digit()) {
        return not_finite(text.trim_matches(['$', '*', '`']));
    }
    let bare = without_markup(text);
    if let Some(number) = decimal(&bare) {
        return Some(number);
    }
    if let Some(percent) = bare.strip_suffix('%') {
        let percent = decimal(percent.trim_end_matches(['\\', ' ']))?;
        return Some(Printed { value: percent.value / 100.0, last_place: percent.last_place - 2, ..percent });
    }
    // A rate may stand behind an error, in brackets.
    if let Some((error, rate)) = bare.strip_suffix(')').and_then(|rest| rest.split_once(" (")) {
        return parse(error.trim_end()).filter(|_| decimal(rate).is_some() || rate.chars().all(|c| c == '-'));
    }
    let tight = bare.replace(' ', "");
    let in_brackets = tight.strip_suffix(')').and_then(|rest| rest.split_once("(-"));
    let scaled = TIMES_TEN.iter().find_map(|times| tight.split_once(times));
    if let Some((mantissa, exponent)) = scaled {
        return decimal(&format!("{mantissa}e{}", exponent.trim_matches(['(', ')'])));
    } else if let Some((mantissa, exponent)) = in_brackets.filter(|(mantissa, _)| !mantissa.ends_with('^')) {
        return decimal(&format!("{mantissa}e-{exponent}"));
    }
    power(&tight).or_else(|| fraction(&tight)).map(Printed::exact).or_else(|| grid(&tight))
}

fn without_markup(text: &str) -> String {
    let text = text.trim_matches(['$', '*', '`']).replace("\\,", " ").replace("\\!", "").replace("**", "^");
    let text = text.replace("*^", "e").replace("\\frac", "").replace("}{", "/");
    let unwrapped = WRAPPERS.iter().fold(text, |text, wrapper| match text.strip_prefix(wrapper) {
        Some(inner) if inner.starts_with('(') => inner.trim_matches(['(', ')']).into(),
        _ => text.replace(wrapper, ""),
    });
    let (mut bare, mut is_raised) = (String::new(), false);
    for c in unwrapped.chars().filter(|c| !matches!(c, '{' | '}' | '$')) {
        let digit = SUPERSCRIPTS.iter().position(|&other| other == c).map(|digit| char::from(b'0' + digit as u8));
        let raised = if c == '⁻' { Some('-') } else { digit };
        bare.extend((raised.is_some() && !is_raised).then_some('^'));
        bare.push(raised.unwrap_or(if matches!(c, '−' | '–' | '‐' | '‑') { '-' } else { c }));
        is_raised = raised.is_some();
    }
    bare.trim().into()
}

fn power(text: &str) -> Option<f64> {
    let (base, exponent) = text.split_once('^')?;
    Some(f64::from(base.parse::<u32>().ok()?).powi(exponent.trim_matches(['(', ')']).parse().ok()?))
}

fn fraction(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/')?;
    Some(numerator.parse::<f64>().ok()? / denominator.parse().ok().or_else(|| power(denominator))?)
}

/// `16x16` has 16 cells per side, and `8x32` as many in the mean.
fn grid(text: &str) -> Option<Printed> {
    let text = text.replace("\\times", "x");
    let sides: Vec<u32> =
        text.split(['x', 'X', '×']).map(|side| side.parse().ok().filter(|&side| side > 0)).collect::<Option<_>>()?;
    let mean = libm::pow(sides.iter().map(|&side| f64::from(side)).product(), 1.0 / sides.len() as f64);
    let value = if sides.iter().all(|&side| side == sides[0]) { sides[0].into() } else { mean };
    (2..=3).contains(&sides.len()).then(|| Printed { sides: sides.len() as u8, ..Printed::exact(value) })
}
