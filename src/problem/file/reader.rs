//! Reads the fields of a problem file into a draft, and notes where each stands.

use std::collections::HashMap;
use std::ops::Range;

use super::literal::{self, is_identifier, is_ron};
use super::points::{refuse_decimal_commas, refuse_missing_comma};
use super::scanner::token::{Scanned, Spelling, Text};
use super::scanner::{KeyKind, Record, Replacement, Scanner};
use crate::problem::{Draft, Field, Formula, SETTINGS, Setting, whole_number};
use crate::support::error::Mistake;
use crate::support::text::{excerpt, folded, list, suggestion};

/// The newest format that this program reads, and the one that it writes.
pub const VERSION: u64 = 1;

const FIELDS: [&str; 21] = [
    "version",
    "name",
    "about",
    "parameters",
    "interval",
    "rectangle",
    "breakpoints",
    "equation",
    "coordinate",
    "d",
    "b",
    "r",
    "f",
    "left",
    "right",
    "bottom",
    "top",
    "exact",
    "guess",
    "sweep",
    "study",
];

/// Where things stand in the text of a file.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub top: Record,
    pub parameters: Option<Record>,
    pub study: Option<Record>,
    pub places: HashMap<Field, Range<usize>>,
    pub comments: Vec<Range<usize>>,
    /// What would make the text RON that says the same.
    pub repairs: Vec<Replacement>,
}

pub fn read(text: &str) -> Scanned<(Draft, Layout)> {
    let mut scanner = Scanner::new(text);
    let mut reader = Reader::default();
    let example = "(f: 1, left: \"u = 0\", right: \"u = 0\")";
    let top = scanner.record(KeyKind::Fields, example, |scanner, key| reader.field(scanner, key));
    let top = top.map_err(|mistake| newer_version(text).unwrap_or(mistake))?;
    scanner.finish()?;
    if let Some(place) = reader
        .layout
        .places
        .get(&Field::Breakpoint(0))
        .filter(|_| reader.draft.is_plane() && !reader.seen.contains(&"x"))
    {
        return Err(Mistake::new(place.clone(), "on a rectangle, write the breakpoints as `(x: [0.5], y: [])`"));
    }
    Ok((reader.draft, Layout { top, comments: scanner.comments, repairs: scanner.repairs, ..reader.layout }))
}

fn version_mistake(version: u64, span: Range<usize>) -> Option<Mistake> {
    let message =
        format!("this file has format version {version}, and this errfloor reads up to {VERSION}; upgrade it");
    (version > VERSION).then(|| Mistake::new(span, message))
}

/// A newer format may differ before its `version` field, and then the version is the cause to report.
fn newer_version(text: &str) -> Option<Mistake> {
    text.match_indices("version").find_map(|(start, word)| {
        let before = text[..start].trim_end_matches([' ', '\t']);
        let value = text[start + word.len()..].trim_start().strip_prefix(':')?.trim_start();
        if !before.ends_with(['\n', ',', '(']) {
            return None;
        }
        let digits = value.split(|c: char| !c.is_ascii_digit()).next()?;
        version_mistake(digits.parse().ok()?, start..text.len() - value.len() + digits.len())
    })
}

#[derive(Default)]
struct Reader {
    draft: Draft,
    layout: Layout,
    seen: Vec<&'static str>,
}

impl Reader {
    fn once(&mut self, name: &'static str, key: &Text) -> Scanned<()> {
        if self.seen.contains(&name) {
            return Err(Mistake::new(key.span.clone(), format!("`{name}` is given twice")));
        }
        self.seen.push(name);
        Ok(())
    }

    fn place(&mut self, field: Field, text: Text) -> String {
        self.layout.places.insert(field, text.span);
        text.value
    }

    fn field(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<String> {
        let wanted = folded(&key.value);
        let name = FIELDS.into_iter().find(|name| *name == wanted).ok_or_else(|| unknown_field(key))?;
        self.once(name, key)?;
        match name {
            _ if scanner.none() => {}
            "version" => {
                let text = formula(scanner)?;
                let version = whole_number(&text.value, 1..=u32::MAX.into())
                    .map_err(|why| Mistake::new(text.span.clone(), format!("version: {why}")))?;
                version_mistake(version, text.span).map_or(Ok(()), Err)?;
            }
            "name" => self.draft.name = words(scanner)?,
            "sweep" => self.draft.sweep = words(scanner)?,
            "about" => self.draft.about = words(scanner)?,
            "parameters" => {
                let record = scanner.record(KeyKind::Names, "{\"k\": 40}", |scanner, key| {
                    let index = self.draft.parameters.len();
                    let name = self.place(Field::ParameterName(index), key.clone());
                    let formula = self.place(Field::Parameter(index), formula(scanner)?);
                    self.draft.parameters.push((name.clone(), formula));
                    Ok(name)
                })?;
                self.layout.parameters = Some(record);
            }
            "interval" => {
                self.draft.interval = self.points(scanner, Field::Interval)?;
                if self.draft.interval.is_empty() {
                    return Err(Mistake::new(key.span.clone(), "the interval is empty; write it as `(0, 1)`"));
                }
            }
            "breakpoints" if scanner.foresees_a_record() => {
                scanner.record(KeyKind::Fields, "(x: [0.5], y: [])", |scanner, key| self.breakpoints(scanner, key))?;
            }
            "breakpoints" => self.draft.breakpoints = self.points(scanner, Field::Breakpoint)?,
            "study" => {
                let setting = |scanner: &mut Scanner<'_>, key: &Text| self.setting(scanner, key);
                self.layout.study = Some(scanner.record(KeyKind::Fields, "(degrees: [2, 3])", setting)?);
            }
            _ => {
                let may_be_list = Formula::LISTS.iter().any(|formula| formula.name() == name);
                let list = if may_be_list { scanner.nested_list(true, as_formula) } else { None };
                let text = list.map_or_else(|| formula(scanner), Ok)?;
                if text.value.is_empty() {
                    return Err(Mistake::new(
                        text.span,
                        format!("`{name}` is empty; fill it in, or leave the field out"),
                    ));
                }
                if let Some(formula) = Formula::ALL.into_iter().find(|formula| formula.name() == name) {
                    self.draft[formula] = self.place(Field::Formula(formula), text);
                }
            }
        }
        Ok(name.into())
    }

    fn breakpoints(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<String> {
        let name = ["x", "y"].into_iter().find(|name| *name == folded(&key.value));
        let name = name.ok_or_else(|| Mistake::new(key.span.clone(), "breakpoints are listed for `x` and for `y`"))?;
        self.once(name, key)?;
        if name == "x" {
            self.draft.breakpoints = self.points(scanner, Field::Breakpoint)?;
        } else {
            self.draft.breakpoints_y = self.points(scanner, Field::BreakpointY)?;
        }
        Ok(name.into())
    }

    fn points(&mut self, scanner: &mut Scanner<'_>, field: fn(usize) -> Field) -> Scanned<Vec<String>> {
        let is_interval = field(0) == Field::Interval(0);
        let (mut texts, has_brackets) = scanner.list(is_interval)?;
        refuse_decimal_commas(scanner.text, &texts, is_interval)?;
        // An interval that has its two ends lacks no comma.
        if !is_interval || texts.len() != 2 {
            texts.iter().try_for_each(refuse_missing_comma)?;
        }
        let range = texts.first().filter(|text| is_interval && !has_brackets && text.is_bare());
        texts = match range.and_then(|text| Some((text, literal::range(&text.value)?))) {
            Some((text, ends)) => {
                if !is_ron(&text.value) {
                    let [first, last] = ends.each_ref().map(|end| literal::formula(end));
                    scanner.repair(text.whole.clone(), format!("({first}, {last})"));
                }
                ends.map(|value| Text { value, ..text.clone() }).into()
            }
            None => texts.into_iter().map(|text| as_formula(scanner, text)).collect(),
        };
        Ok(texts.into_iter().enumerate().map(|(index, text)| self.place(field(index), text)).collect())
    }

    fn setting(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<String> {
        let setting = Setting::named(&key.value).ok_or_else(|| {
            let hint = suggestion(&key.value, SETTINGS.iter().map(|setting| setting.name));
            Mistake::new(key.span.clone(), format!("unknown study option `{}`{hint}", excerpt(&key.value)))
        })?;
        self.once(setting.name, key)?;
        if !setting.choices.contains(&"none") && scanner.none() {
            return Ok(setting.name.into());
        }
        let start = scanner.at;
        let (texts, has_brackets) = scanner.list(false)?;
        let values: Vec<String> = texts.iter().map(setting_item).collect();
        let mistake = |why| Mistake::new(start..scanner.at, format!("{}: {why}", setting.name));
        setting.set(&mut self.draft.study, &values.join(",")).map_err(mistake)?;
        for (text, value) in texts.iter().zip(&values).filter(|(text, _)| !is_ron_setting(text)) {
            let whole_value = || literal::setting(setting, &(setting.get)(&self.draft.study));
            scanner.repair(text.whole.clone(), if has_brackets { literal::string(value) } else { whole_value() });
        }
        Ok(setting.name.into())
    }
}

fn is_ron_number(text: &Text) -> bool {
    text.is_bare() && literal::decimal(&text.value).is_some() && is_ron(&text.value)
}

/// Notes the quotes that a value lacks. RON would take a bare `x` or `sin(x)` too, but not as text.
fn quote(scanner: &mut Scanner<'_>, text: &Text, value: &str) {
    if text.spelling != Spelling::Quoted && !is_ron_number(text) {
        scanner.repair(text.whole.clone(), literal::string(value));
    }
}

fn words(scanner: &mut Scanner<'_>) -> Scanned<String> {
    let text = scanner.text()?;
    quote(scanner, &text, &text.value);
    Ok(text.value)
}

fn formula(scanner: &mut Scanner<'_>) -> Scanned<Text> {
    scanner.text().map(|text| as_formula(scanner, text))
}

/// A bare RON number means that number, though `0b1` is a formula too.
fn as_formula(scanner: &mut Scanner<'_>, text: Text) -> Text {
    let number = literal::decimal(&text.value).filter(|_| text.is_bare());
    let value = number.unwrap_or_else(|| text.value.clone());
    quote(scanner, &text, &value);
    Text { value, ..text }
}

/// As the command line would give it.
fn setting_item(text: &Text) -> String {
    let plain = literal::decimal(&text.value).or_else(|| literal::range(&text.value).map(|ends| ends.join("..")));
    plain.filter(|_| text.is_bare()).unwrap_or_else(|| text.value.clone())
}

/// `2..3` does not count, since RON leaves the 3 out and errfloor does not.
fn is_ron_setting(text: &Text) -> bool {
    let is_closed_range = || text.value.contains("..=") && literal::range(&text.value).is_some() && is_ron(&text.value);
    match text.spelling {
        Spelling::Quoted | Spelling::RawIdentifier => true,
        Spelling::LooselyQuoted => false,
        Spelling::Bare => is_ron_number(text) || is_identifier(&text.value) || is_closed_range(),
    }
}

fn unknown_field(key: &Text) -> Mistake {
    let hint = match suggestion(&key.value, FIELDS) {
        _ if Setting::named(&key.value).is_some() => "; it belongs inside `study: (…)`".into(),
        hint if hint.is_empty() => format!("; the fields are {}", list(FIELDS, "and")),
        hint => hint,
    };
    Mistake::new(key.span.clone(), format!("unknown field `{}`{hint}", excerpt(&key.value)))
}
