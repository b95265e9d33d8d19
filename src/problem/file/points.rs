//! Refuses lists of points that could be read in two ways.

use super::scanner::token::{CLOSERS, OPENERS, OPERATORS, Scanned, Text};
use crate::notation::plain_text;
use crate::support::error::Mistake;
use crate::support::text::{excerpt, is_blank};

/// `[0,25, 0,5]` is valid RON for four points, and almost surely means two. So may `[0,5]` mean one, unless the list is
/// an interval.
pub fn refuse_decimal_commas(source: &str, points: &[Text], is_interval: bool) -> Scanned<()> {
    let digit = |c: char| c.is_ascii_digit();
    let joined = |a: &Text, b: &Text| {
        &source[a.span.end..b.span.start] == ","
            && a.value.trim_start_matches('-').chars().all(digit)
            && b.value.chars().all(digit)
            && a.is_bare()
            && b.is_bare()
    };
    let spaced =
        points.array_windows().any(|[a, b]| a.is_bare() && source[a.whole.end..b.whole.start].contains(is_blank));
    let doubtful = |a: &Text| spaced || a.value == "0" && !is_interval && points.len() == 2;
    let Some([a, b]) = points.array_windows().find(|[a, b]| joined(a, b) && doubtful(a)) else { return Ok(()) };
    let (whole, fraction) = (excerpt(&a.value), excerpt(&b.value));
    let message = format!(
        "`{whole},{fraction}` looks like a decimal comma; write `{whole}.{fraction}`, or `{whole}, {fraction}` for two points"
    );
    Err(Mistake::new(a.span.start..b.span.end, message))
}

/// `[-0.5 -0.25]` is two points to MATLAB, and one difference to a formula.
pub fn refuse_missing_comma(point: &Text) -> Scanned<()> {
    let chars: Vec<char> = plain_text(&point.value).chars().collect();
    // Square or curly brackets around it all are those of a list in the list.
    let first = chars.iter().take_while(|c| matches!(c, '[' | '{' | ' ')).count();
    let (mut depth, mut follows_operand) = (0usize, false);
    for (at, &c) in chars.iter().enumerate().skip(first).filter(|&(_, &c)| c != ' ' && point.is_bare()) {
        let leans_right = follows_operand && chars[at - 1] == ' ' && chars.get(at + 1).is_some_and(|&next| next != ' ');
        if matches!(c, '+' | '-') && depth == 0 && leans_right {
            let written: String = chars.iter().collect();
            let message = format!(
                "`{}` may be two points or one; put a comma between two, or quotes around one",
                excerpt(&written.split_whitespace().collect::<Vec<_>>().join(" "))
            );
            return Err(Mistake::new(point.span.clone(), message));
        }
        depth = (depth + usize::from(OPENERS.contains(&c))).saturating_sub(usize::from(CLOSERS.contains(&c)));
        follows_operand = !OPERATORS.contains(&c);
    }
    Ok(())
}
