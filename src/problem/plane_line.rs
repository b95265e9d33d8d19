//! A problem on a rectangle in one line: `-laplace(u) = 1; u(0, y) = y; flux = 0 on the top; u = 0; 0 < x < 2`.

use std::ops::Range;

use super::clauses::{Read, TypedLine, interval};
use super::plane::{Side, coordinate_of};
use super::{Field, Formula, lists};
use crate::notation::plane::operators;
use crate::notation::plane::terms::AXES;
use crate::notation::{Declared, Definition, Tokens, nesting, tokenize};
use crate::scalar::{Dd, Ring};
use crate::support::error::Mistake;
use crate::support::sort::sort_by;
use crate::support::text::{excerpt, trimmed};

/// After `on`, these words name every side.
const EVERYWHERE: [&str; 5] = ["all", "boundary", "∂ω", "γ", "every"];
const FILLERS: [&str; 8] = ["the", "on", "at", "side", "sides", "edge", "edges", "four"];

/// Which sides a condition is for.
#[derive(Clone)]
enum Extent {
    Named(Vec<Side>),
    /// Where a coordinate has the value that stands at this place.
    Where {
        axis: usize,
        value: Range<usize>,
    },
    /// All that no other condition is for.
    Rest,
}

struct SideClause {
    text: String,
    span: Range<usize>,
    extent: Extent,
}

/// Which of the parts is an equation in the plane, if one is, and its unknown.
pub fn equation_among(text: &str, parts: &[Range<usize>]) -> Option<(usize, String)> {
    let tokens: Vec<Option<Tokens<'_>>> = parts.iter().map(|part| tokenize(&text[part.clone()]).ok()).collect();
    // `laplace(u) = 1` looks like the definition of a function of u.
    let is_an_operator = |definition: &Definition<'_>| {
        operators::named(definition.name).is_some() && definition.argument.is_some_and(|name| name != "x")
    };
    let definitions = tokens.iter().flatten().filter_map(Tokens::definition);
    let defined: Vec<&str> = definitions.filter(|it| !is_an_operator(it)).map(|it| it.name).collect();
    // `Δu = 1` looks like the definition of a name that nothing uses.
    let is_used =
        |name: &str| tokens.iter().flatten().flat_map(Tokens::names).filter(|(used, _)| *used == name).count() > 1;
    let is_parameter = |name: &str| defined.contains(&name) && (is_used(name) || !name.starts_with('Δ'));
    let declared = Declared { is_parameter: &is_parameter, coordinate: None };
    let mut carriers =
        tokens.iter().enumerate().filter_map(|(n, tokens)| Some((n, declared.carriers(tokens.as_ref()?).ok()?)));
    carriers.find(|(_, carriers)| carriers.is_plane).map(|(n, carriers)| (n, carriers.unknown.unwrap_or("u".into())))
}

/// The line with its parts, of which that at index `equation` is the equation.
pub fn read(line: &mut TypedLine<'_>, parts: &[Range<usize>], equation: usize, unknown: &str) -> Read<()> {
    let (text, mut ranges, mut conditions) = (line.text, [None, None], Vec::new());
    line.draft[Formula::Equation] = line.place(Field::Formula(Formula::Equation), parts[equation].clone());
    // The parameters are read as those of the plane before the rectangle is known.
    line.draft[Formula::Rectangle] = "((0, 1), (0, 1))".into();
    for span in parts.iter().filter(|&span| *span != parts[equation]) {
        if let Some((name, ends)) = interval(text, span) {
            let axis = AXES.iter().position(|&axis| axis == &text[name.clone()]).filter(|&axis| ranges[axis].is_none());
            ranges[axis.ok_or_else(|| Mistake::new(name, "a rectangle has one range for x and one for y"))?] =
                Some(ends);
            continue;
        }
        let (body, named) = without_place(text, span.clone(), unknown)?;
        let tokens = tokenize(&text[body.clone()]).map_err(|mistake| mistake.shifted(span.start))?;
        let is_general = named.is_empty() && matches!(extent(text, &body, unknown), Extent::Rest);
        match tokens.definition().filter(|definition| is_general && !speaks_of(unknown, definition.name)) {
            Some(definition) => line.define(span, &definition)?,
            None => conditions.extend(side_clauses(text, &body, &tokens, &named, unknown)?),
        }
    }
    let [xs, ys] = [0, 1].map(|axis| ends(line, axis, ranges[axis].clone(), &conditions));
    let ends = [xs?, ys?];
    let [xs, ys] = ends.each_ref().map(|[(a, _), (b, _)]| format!("({a}, {b})"));
    line.draft[Formula::Rectangle] = format!("({xs}, {ys})");
    take_conditions(line, &conditions, &ends.map(|ends| ends.map(|(_, value)| value)), unknown)
}

/// Whether a word is the unknown, one of its derivatives, or the flux.
fn speaks_of(unknown: &str, word: &str) -> bool {
    let rest = word.strip_prefix(unknown).or(word.strip_prefix('d').and_then(|word| word.strip_prefix(unknown)));
    word == "flux" || rest.is_some_and(|rest| ["", "_x", "_y", "_n"].contains(&rest))
}

/// A part without its `on the left and top` or `at x = 0`, and the places that this names.
fn without_place(text: &str, span: Range<usize>, unknown: &str) -> Read<(Range<usize>, Vec<Extent>)> {
    let part = &text[span.clone()];
    let Some(at) = [" on ", " at "].iter().filter_map(|word| part.find(word)).min() else {
        return Ok((span, Vec::new()));
    };
    let (body, mut start) = (trimmed(text, span.start..span.start + at), span.start + at + " on ".len());
    let (mut sides, mut extents) = (Vec::new(), Vec::new());
    for place in text[start..span.end].split(" and ") {
        let own = start..start + place.len();
        start = own.end + " and ".len();
        if let Some((name, _)) = place.split_once('=')
            && let Some(axis) = AXES.iter().position(|&axis| name.split_whitespace().last() == Some(axis))
        {
            extents.push(Extent::Where { axis, value: trimmed(text, own.start + name.len() + 1..own.end) });
            continue;
        }
        for word in place.to_lowercase().split_whitespace().filter(|word| !FILLERS.contains(word)) {
            match side_named(word) {
                Some(side) => sides.push(side),
                None if EVERYWHERE.contains(&word) => sides.extend(Side::ALL),
                None => {
                    let message =
                        format!("name the sides as left, right, bottom, top or all, or write `{unknown}(0, y) = …`");
                    return Err(Mistake::new(trimmed(text, body.end..span.end), message));
                }
            }
        }
    }
    extents.extend((extents.is_empty() || !sides.is_empty()).then_some(Extent::Named(sides)));
    Ok((body, extents))
}

/// The conditions in a part. `u(0, y) = u(1, y) = 0` holds two, and so does `u = 0 at x = 0 and x = 1`.
fn side_clauses(
    text: &str,
    body: &Range<usize>,
    tokens: &Tokens<'_>,
    named: &[Extent],
    unknown: &str,
) -> Read<Vec<SideClause>> {
    let signs = tokens.equals_signs();
    if signs.is_empty()
        && (text[body.clone()].contains(['<', '≤']) || tokens.only_name().and_then(side_named).is_some())
    {
        let message =
            "a comma ends a part; write ranges as `0 < x < 2; 0 < y < 2`, and sides as `on the left and right`";
        return Err(Mistake::new(body.clone(), message));
    }
    let starts = [0].into_iter().chain(signs.iter().map(|sign| sign.end));
    let ends = signs.iter().map(|sign| sign.start).chain([body.len()]);
    let links = starts.zip(ends).map(|(start, end)| trimmed(text, body.start + start..body.start + end));
    let (placed, values): (Vec<Range<usize>>, Vec<Range<usize>>) =
        links.partition(|link| !matches!(extent(text, link, unknown), Extent::Rest));
    let clause = |own: String, extent: Extent| SideClause { text: own, span: body.clone(), extent };
    Ok(match (&placed[..], &values[..], named) {
        ([_, _, ..], [value], []) => {
            let equal = |link: &Range<usize>| format!("{} = {}", &text[link.clone()], &text[value.clone()]);
            placed.iter().map(|link| clause(equal(link), extent(text, link, unknown))).collect()
        }
        (.., []) => vec![clause(text[body.clone()].into(), extent(text, body, unknown))],
        _ => named.iter().map(|extent| clause(text[body.clone()].into(), extent.clone())).collect(),
    })
}

fn side_named(word: &str) -> Option<Side> {
    Side::ALL.into_iter().find(|side| side.formula().name() == word)
}

/// The side that a condition names by a point, as in `u(0, y)`.
fn extent(text: &str, span: &Range<usize>, unknown: &str) -> Extent {
    let part = &text[span.clone()];
    let point = |(open, _): (usize, &str)| {
        let word = part[..open]
            .trim_end_matches([' ', '\''])
            .rsplit(|c: char| !c.is_alphanumeric() && !"_∂".contains(c))
            .next()?;
        let word = word.trim_start_matches(|c: char| c.is_ascii_digit()).replace('∂', "d");
        let mut depths = part[open..].char_indices().scan(0, |depth, (at, c)| {
            *depth += nesting(c);
            Some((at, *depth))
        });
        let close = open + depths.find(|&(_, depth)| depth == 0)?.0;
        let point: [Range<usize>; 2] =
            lists::items(text, span.start + open..span.start + close + 1)?.try_into().ok()?;
        let axis = (0..2).find(|&axis| text[point[axis].clone()] != *AXES[axis])?;
        let value = trimmed(
            text,
            point[axis].start + text[point[axis].clone()].find('=').map_or(0, |at| at + 1)..point[axis].end,
        );
        (speaks_of(unknown, &word) || ["dn", "dx", "dy"].contains(&&word[..])).then_some(Extent::Where { axis, value })
    };
    part.match_indices('(').find_map(point).unwrap_or(Extent::Rest)
}

/// The text and the value of each end along an axis: from its range, or else from the conditions, or else 0 and 1.
fn ends(
    line: &TypedLine<'_>,
    axis: usize,
    range: Option<[Range<usize>; 2]>,
    conditions: &[SideClause],
) -> Read<[(String, Dd); 2]> {
    let end = |span: &Range<usize>| Ok((line.text[span.clone()].to_owned(), value(line, span)?));
    if let Some([a, b]) = range {
        return Ok([end(&a)?, end(&b)?]);
    }
    let mut named: Vec<(String, Dd)> = Vec::new();
    for condition in conditions {
        if let Extent::Where { axis: own, value } = &condition.extent
            && *own == axis
        {
            named.push(end(value)?);
        }
    }
    sort_by(&mut named, |a, b| a.1.total_cmp(&b.1));
    named.dedup_by_key(|(_, value)| *value);
    Ok(match &named[..] {
        [first, .., last] => [first.clone(), last.clone()],
        [only] if only.1 > Dd::ZERO => [("0".into(), Dd::ZERO), only.clone()],
        [only] => [only.clone(), ("1".into(), Dd::ONE)],
        [] => [("0".into(), Dd::ZERO), ("1".into(), Dd::ONE)],
    })
}

fn value(line: &TypedLine<'_>, span: &Range<usize>) -> Read<Dd> {
    let text = &line.text[span.clone()];
    let message =
        format!("`{}` places a side, and so must be a real number, or a formula of defined names", excerpt(text));
    coordinate_of(&line.draft, text).ok_or_else(|| Mistake::new(span.clone(), message))
}

fn take_conditions(
    line: &mut TypedLine<'_>,
    conditions: &[SideClause],
    ends: &[[Dd; 2]; 2],
    unknown: &str,
) -> Read<()> {
    let (general, particular): (Vec<&SideClause>, Vec<&SideClause>) =
        conditions.iter().partition(|condition| matches!(condition.extent, Extent::Rest));
    for SideClause { text, span, extent } in particular.into_iter().chain(general) {
        let is_open = |side: &Side| line.draft[side.formula()].is_empty();
        let sides: Vec<Side> = match extent {
            Extent::Named(sides) => sides.clone(),
            &Extent::Where { axis, value: ref place } => {
                let (value, [a, b]) = (value(line, place)?, ends[axis]);
                vec![Side { axis, end: usize::from((value - b).abs() < (value - a).abs()) }]
            }
            Extent::Rest => Side::ALL.into_iter().filter(is_open).collect(),
        };
        if sides.is_empty() || !sides.iter().all(is_open) {
            let message = format!("this is one condition too many; name the side of each, as in `{unknown}(0, y) = 1`");
            return Err(Mistake::new(span.clone(), message));
        }
        for formula in sides.into_iter().map(Side::formula) {
            line.draft[formula].clone_from(text);
            line.places.insert(Field::Formula(formula), span.clone());
        }
    }
    let open: Vec<&str> =
        Formula::SIDES.into_iter().filter(|&side| line.draft[side].is_empty()).map(Formula::name).collect();
    if open.is_empty() || !line.draft[Formula::Exact].is_empty() {
        return Ok(());
    }
    let (end, open) = (line.text.trim_end().len(), crate::support::text::list(open, "and"));
    Err(Mistake::new(
        end..end,
        format!("there is no condition on the {open}; `; {unknown} = 0` would serve every side that has none"),
    ))
}
