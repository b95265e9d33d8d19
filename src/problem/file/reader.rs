//! Reads the fields of a problem file into a draft, and notes where each stands.
//!
//! Formulas stay text here. They are parsed when the draft is checked, and the noted places then let a mistake be shown
//! in the file. The writer uses the same places to edit the file.
//!
//! `source` is always the whole text of the file, and a *place* is a range of bytes in it. A key's *proper name* is its
//! standard spelling, such as `max_dofs` for `Max-DoFs`.

use std::collections::HashMap;
use std::ops::Range;

use super::literal::{self, is_identifier, is_ron};
use super::points::scan_points;
use super::scanner::{KeyKind, List, ListKind, Record, Replacement, Scanned, Scanner, Spelling, Text};
use crate::problem::{Draft, Field, Formula, SETTINGS, Setting, whole_number};
use crate::support::error::Mistake;
use crate::support::text::{excerpt, folded, list, suggestion};

/// The newest format that this program reads, and the one that it writes.
const VERSION: u64 = 1;

/// The fields of a problem, in the order in which a message lists them.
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
    /// The outermost record, which holds the problem's fields.
    pub top: Record,
    pub parameters: Option<Record>,
    pub study: Option<Record>,
    /// Where each text of the draft stands, without its quotes.
    pub places: HashMap<Field, Range<usize>>,
    pub comments: Vec<Range<usize>>,
    /// The replacements that would make the text RON without changing what it says.
    pub repairs: Vec<Replacement>,
}

/// Reads the whole text of a problem file.
pub fn read(source: &str) -> Scanned<(Draft, Layout)> {
    let mut scanner = Scanner::new(source);
    let mut reader = Reader::default();

    let example = "(f: 1, left: \"u = 0\", right: \"u = 0\")";
    let top = scanner.record(KeyKind::Fields, example, &mut |scanner, key| reader.field(scanner, key));
    // A newer format may differ before its `version` field, and then the version is the cause to report.
    let top = top.map_err(|mistake| find_newer_version(source).unwrap_or(mistake))?;
    scanner.finish()?;
    reader.refuse_breakpoints_without_axis()?;

    let layout = Layout { top, comments: scanner.comments, repairs: scanner.repairs, ..reader.layout };
    Ok((reader.draft, layout))
}

/// What has been read of a file so far.
#[derive(Default)]
struct Reader {
    draft: Draft,
    layout: Layout,
    /// The fields, settings and axes of breakpoints that have been given. No two of these share a name.
    seen: Vec<&'static str>,
}

impl Reader {
    /// Reads the value of one field of the problem, and returns the field's proper name.
    fn field(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<String> {
        let wanted = folded(&key.value);
        let name = FIELDS.into_iter().find(|name| *name == wanted).ok_or_else(|| unknown_field(key))?;
        self.refuse_repeat(name, key)?;
        if scanner.eat_none() {
            return Ok(name.into());
        }

        match name {
            "version" => check_version(&scanner.formula()?)?,
            "name" => self.draft.name = scanner.prose()?,
            "about" => self.draft.about = scanner.prose()?,
            "sweep" => self.draft.sweep = scanner.prose()?,
            "parameters" => self.parameters(scanner)?,
            "interval" => self.interval(scanner, key)?,
            "breakpoints" => self.breakpoints(scanner)?,
            "study" => self.study(scanner)?,
            _ => {
                let formula = Formula::ALL.into_iter().find(|formula| formula.name() == name);
                self.formula(scanner, formula.ok_or_else(|| unknown_field(key))?)?;
            }
        }
        Ok(name.into())
    }

    fn refuse_repeat(&mut self, name: &'static str, key: &Text) -> Scanned<()> {
        if self.seen.contains(&name) {
            return Err(Mistake::new(key.span.clone(), format!("`{name}` is given twice")));
        }
        self.seen.push(name);
        Ok(())
    }

    /// Notes where a text of the draft stands, and returns what it says.
    fn place(&mut self, field: Field, text: Text) -> String {
        self.layout.places.insert(field, text.span);
        text.value
    }

    fn formula(&mut self, scanner: &mut Scanner<'_>, formula: Formula) -> Scanned<()> {
        let list = if Formula::LISTS.contains(&formula) { scanner.formula_list() } else { None };
        let text = match list {
            Some(list) => list,
            None => scanner.formula()?,
        };
        if text.value.is_empty() {
            let message = format!("`{}` is empty; fill it in, or leave the field out", formula.name());
            return Err(Mistake::new(text.span, message));
        }
        self.draft[formula] = self.place(Field::Formula(formula), text);
        Ok(())
    }

    fn parameters(&mut self, scanner: &mut Scanner<'_>) -> Scanned<()> {
        let record = scanner.record(KeyKind::Names, "{\"k\": 40}", &mut |scanner, key| self.parameter(scanner, key))?;
        self.layout.parameters = Some(record);
        Ok(())
    }

    /// Reads the formula of one parameter, and returns the parameter's name.
    fn parameter(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<String> {
        let index = self.draft.parameters.len();
        let name = self.place(Field::ParameterName(index), key.clone());
        let formula = self.place(Field::Parameter(index), scanner.formula()?);
        self.draft.parameters.push((name.clone(), formula));
        Ok(name)
    }

    fn interval(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<()> {
        self.draft.interval = self.points(scanner, ListKind::Interval, Field::Interval)?;
        if self.draft.interval.is_empty() {
            return Err(Mistake::new(key.span.clone(), "the interval is empty; write it as `(0, 1)`"));
        }
        Ok(())
    }

    /// Reads one list of breakpoints, or a list for each axis.
    fn breakpoints(&mut self, scanner: &mut Scanner<'_>) -> Scanned<()> {
        if scanner.is_at_a_record() {
            let example = "(x: [0.5], y: [])";
            scanner.record(KeyKind::Fields, example, &mut |scanner, key| self.breakpoints_of_axis(scanner, key))?;
        } else {
            self.draft.breakpoints = self.points(scanner, ListKind::Values, Field::Breakpoint)?;
        }
        Ok(())
    }

    /// Reads the breakpoints in x or in y, and returns the name of the axis.
    fn breakpoints_of_axis(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<String> {
        let axis = folded(&key.value);
        match axis.as_str() {
            "x" => {
                self.refuse_repeat("x", key)?;
                self.draft.breakpoints = self.points(scanner, ListKind::Values, Field::Breakpoint)?;
            }
            "y" => {
                self.refuse_repeat("y", key)?;
                self.draft.breakpoints_y = self.points(scanner, ListKind::Values, Field::BreakpointY)?;
            }
            _ => return Err(Mistake::new(key.span.clone(), "breakpoints are listed for `x` and for `y`")),
        }
        Ok(axis)
    }

    /// Refuses a plain list of breakpoints on a rectangle. The rectangle may come later, so this is checked last.
    fn refuse_breakpoints_without_axis(&self) -> Scanned<()> {
        match self.layout.places.get(&Field::Breakpoint(0)) {
            Some(place) if self.draft.is_plane() && !self.seen.contains(&"x") => {
                Err(Mistake::new(place.clone(), "on a rectangle, write the breakpoints as `(x: [0.5], y: [])`"))
            }
            _ => Ok(()),
        }
    }

    /// Reads a list of points, and notes the place of each as `field(index)`.
    fn points(&mut self, scanner: &mut Scanner<'_>, kind: ListKind, field: fn(usize) -> Field) -> Scanned<Vec<String>> {
        let points = scan_points(scanner, kind)?;
        Ok(points.into_iter().enumerate().map(|(index, point)| self.place(field(index), point)).collect())
    }

    fn study(&mut self, scanner: &mut Scanner<'_>) -> Scanned<()> {
        let example = "(degrees: [2, 3])";
        let record = scanner.record(KeyKind::Fields, example, &mut |scanner, key| self.setting(scanner, key))?;
        self.layout.study = Some(record);
        Ok(())
    }

    /// Reads the value of one study option, and returns the option's proper name.
    fn setting(&mut self, scanner: &mut Scanner<'_>, key: &Text) -> Scanned<String> {
        let setting = Setting::named(&key.value).ok_or_else(|| unknown_setting(key))?;
        self.refuse_repeat(setting.name, key)?;
        // `None` leaves an option out, unless it is one of the option's choices.
        if !setting.choices.contains(&"none") && scanner.eat_none() {
            return Ok(setting.name.into());
        }

        let start = scanner.at;
        let List { items, has_brackets } = scanner.list(ListKind::Values)?;
        let values: Vec<String> = items.iter().map(as_on_the_command_line).collect();
        if let Err(why) = setting.set(&mut self.draft.study, &values.join(",")) {
            return Err(Mistake::new(start..scanner.at, format!("{}: {why}", setting.name)));
        }

        for (item, value) in items.iter().zip(&values).filter(|(item, _)| !is_ron_setting(item)) {
            let ron = if has_brackets {
                literal::string(value)
            } else {
                literal::setting(setting, &(setting.get)(&self.draft.study))
            };
            scanner.repair(item.whole.clone(), ron);
        }
        Ok(setting.name.into())
    }
}

/// An item of a setting as a flag would give it: RON's numbers and ranges become plain decimals.
fn as_on_the_command_line(item: &Text) -> String {
    if item.is_bare() {
        if let Some(number) = literal::decimal(&item.value) {
            return number;
        }
        if let Some([first, last]) = literal::range(&item.value) {
            return format!("{first}..{last}");
        }
    }
    item.value.clone()
}

/// True if an item of a setting needs no repair. `2..3` needs a repair, since RON leaves the 3 out and errfloor does
/// not.
fn is_ron_setting(item: &Text) -> bool {
    let is_closed_range = || item.value.contains("..=") && literal::range(&item.value).is_some() && is_ron(&item.value);
    match item.spelling {
        Spelling::Quoted | Spelling::RawIdentifier => true,
        Spelling::LooselyQuoted => false,
        Spelling::Bare => item.is_ron_number() || is_identifier(&item.value) || is_closed_range(),
    }
}

/// Checks the value of the field `version`.
fn check_version(text: &Text) -> Scanned<()> {
    let version: u64 = whole_number(&text.value, 1..=u32::MAX.into())
        .map_err(|why| Mistake::new(text.span.clone(), format!("version: {why}")))?;
    if version > VERSION { Err(too_new(version, text.span.clone())) } else { Ok(()) }
}

/// Searches a text that could not be read for a field `version` that is newer than this program.
fn find_newer_version(source: &str) -> Option<Mistake> {
    source.match_indices("version").find_map(|(start, word)| {
        let starts_a_field = source[..start].trim_end_matches([' ', '\t']).ends_with(['\n', ',', '(']);
        if !starts_a_field {
            return None;
        }
        let value = source[start + word.len()..].trim_start().strip_prefix(':')?.trim_start();
        let digits = value.split(|c: char| !c.is_ascii_digit()).next()?;
        let version: u64 = digits.parse().ok()?;
        let end = source.len() - value.len() + digits.len();
        (version > VERSION).then(|| too_new(version, start..end))
    })
}

fn too_new(version: u64, span: Range<usize>) -> Mistake {
    let message =
        format!("this file has format version {version}, and this errfloor reads up to {VERSION}; upgrade it");
    Mistake::new(span, message)
}

fn unknown_field(key: &Text) -> Mistake {
    let similar = suggestion(&key.value, FIELDS);
    let hint = if Setting::named(&key.value).is_some() {
        "; it belongs inside `study: (…)`".into()
    } else if similar.is_empty() {
        format!("; the fields are {}", list(FIELDS, "and"))
    } else {
        similar
    };
    Mistake::new(key.span.clone(), format!("unknown field `{}`{hint}", excerpt(&key.value)))
}

fn unknown_setting(key: &Text) -> Mistake {
    let hint = suggestion(&key.value, SETTINGS.iter().map(|setting| setting.name));
    Mistake::new(key.span.clone(), format!("unknown study option `{}`{hint}", excerpt(&key.value)))
}
