//! Reads lists of points: the ends of an interval, and breakpoints.
//!
//! A misread point gives another problem without any sign of it, so a list that could be read in two ways is refused.

use super::literal::{self, is_ron};
use super::scanner::{List, ListKind, OPERATORS, Scanned, Scanner, Text, depth_after};
use crate::notation::plain_text;
use crate::support::error::Mistake;
use crate::support::text::{excerpt, is_blank};

/// Scans a list of points, and returns their formulas.
pub fn scan_points(scanner: &mut Scanner<'_>, kind: ListKind) -> Scanned<Vec<Text>> {
    let List { items, has_brackets } = scanner.list(kind)?;
    let is_interval = kind == ListKind::Interval;

    refuse_decimal_commas(scanner.source, &items, kind)?;
    // An interval that has its two ends lacks no comma.
    if !is_interval || items.len() != 2 {
        for point in &items {
            refuse_missing_comma(point)?;
        }
    }

    if is_interval
        && !has_brackets
        && let Some(ends) = ends_of_range(scanner, &items[0])
    {
        return Ok(ends.into());
    }
    Ok(items.into_iter().map(|point| scanner.accept_as_formula(point)).collect())
}

/// The two ends of an interval, if it is written as a range such as `0..1`. Each end has the place of the whole range.
fn ends_of_range(scanner: &mut Scanner<'_>, text: &Text) -> Option<[Text; 2]> {
    if !text.is_bare() {
        return None;
    }
    let [first, last] = literal::range(&text.value)?;
    if !is_ron(&text.value) {
        scanner.repair(text.whole.clone(), format!("({}, {})", literal::formula(&first), literal::formula(&last)));
    }
    Some([Text { value: first, ..text.clone() }, Text { value: last, ..text.clone() }])
}

/// Refuses `[0,25, 0,5]`, which is valid RON for four points and almost surely means two. `[0,5]` may mean one point
/// too, and is refused unless the list is an interval.
fn refuse_decimal_commas(source: &str, points: &[Text], kind: ListKind) -> Scanned<()> {
    let is_spaced = |[a, b]: &[Text; 2]| a.is_bare() && source[a.whole.end..b.whole.start].contains(is_blank);
    let has_spaced_points = points.array_windows().any(is_spaced);
    let may_be_one_point = kind != ListKind::Interval && points.len() == 2 && points[0].value == "0";
    if !has_spaced_points && !may_be_one_point {
        return Ok(());
    }

    let Some([a, b]) = points.array_windows().find(|[a, b]| look_like_one_number(source, a, b)) else { return Ok(()) };
    let whole = excerpt(&a.value);
    let fraction = excerpt(&b.value);
    let message = format!(
        "`{whole},{fraction}` looks like a decimal comma; write `{whole}.{fraction}`, or `{whole}, {fraction}` for two points"
    );
    Err(Mistake::new(a.span.start..b.span.end, message))
}

/// True if two points are bare whole numbers with nothing but a comma between them.
fn look_like_one_number(source: &str, a: &Text, b: &Text) -> bool {
    let is_digits = |text: &str| text.chars().all(|c| c.is_ascii_digit());
    a.is_bare()
        && b.is_bare()
        && &source[a.span.end..b.span.start] == ","
        && is_digits(a.value.trim_start_matches('-'))
        && is_digits(&b.value)
}

/// Refuses `[-0.5 -0.25]`, which is two points to MATLAB and one difference to a formula.
fn refuse_missing_comma(point: &Text) -> Scanned<()> {
    let written = plain_text(&point.value);
    if !point.is_bare() || !has_ambiguous_sign(&written) {
        return Ok(());
    }
    let on_one_line = written.split_whitespace().collect::<Vec<_>>().join(" ");
    let message =
        format!("`{}` may be two points or one; put a comma between two, or quotes around one", excerpt(&on_one_line));
    Err(Mistake::new(point.span.clone(), message))
}

/// True if, outside brackets and after an operand, a sign has a blank before it and none after it.
fn has_ambiguous_sign(formula: &str) -> bool {
    // Square or curly brackets around the whole formula are those of a list within the list.
    let chars: Vec<char> = formula.trim_start_matches(['[', '{', ' ']).chars().collect();
    let mut depth = 0;
    let mut follows_operand = false;
    for (at, &c) in chars.iter().enumerate().filter(|&(_, &c)| c != ' ') {
        if matches!(c, '+' | '-') && depth == 0 && follows_operand {
            let has_blank_before = chars[at - 1] == ' ';
            let touches_next = chars.get(at + 1).is_some_and(|&next| next != ' ');
            if has_blank_before && touches_next {
                return true;
            }
        }
        depth = depth_after(depth, c);
        follows_operand = !OPERATORS.contains(&c);
    }
    false
}
