//! Writes a draft by editing the text that it was read from, so that comments and layout stay.

use std::ops::Range;

use super::lists;
use super::literal::{self, is_ron, joined, string};
use super::reader::{Layout, read};
use super::scanner::comment::{as_lines, newline_of};
use super::scanner::{KeyValue, Record, Replacement};
use crate::problem::{Draft, Formula, Setting, changes};
use crate::support::sort::sort_by_key;
use crate::support::text::folded;

/// `source`, which says `old` in this layout, changed to say `draft` in RON.
pub fn write(source: &str, layout: &Layout, old: &Draft, draft: &Draft) -> String {
    in_place(source, layout, old, draft).unwrap_or_else(|| afresh(source, layout, draft))
}

/// Repairs the text before editing it, so that the edits meet only RON. Nothing if the result is not RON after all.
pub(super) fn in_place(source: &str, layout: &Layout, old: &Draft, draft: &Draft) -> Option<String> {
    let repaired = replaced(source, layout.repairs.clone());
    let text = edited(&repaired, &read(&repaired).ok()?.1, old, draft);
    // A new name may not suit the round brackets that the parameters stand in.
    let mut text = replaced(&text, read(&text).map(|(_, layout)| layout.repairs).unwrap_or_default());
    // In a file without a line feed, every carriage return is read as one, even inside a string.
    if text.contains('\r') && !text.contains('\n') {
        text.push('\n');
    }
    is_ron(&text).then_some(text)
}

/// Gives up the layout, as where values are nested deeper than ron follows, but keeps the comments.
fn afresh(source: &str, layout: &Layout, draft: &Draft) -> String {
    let newline = newline_of(source);
    let comments: String = layout.comments.iter().map(|comment| as_lines(&source[comment.clone()], newline)).collect();
    let empty = Layout { top: Record { close: 1, ..Record::default() }, ..Layout::default() };
    format!("{comments}{}{newline}", edited("()", &empty, &Draft::default(), draft))
}

/// The replacements do not overlap.
fn replaced(source: &str, mut replacements: Vec<Replacement>) -> String {
    sort_by_key(&mut replacements, |(span, _)| (span.start, span.end));
    let (mut text, mut at) = (String::new(), 0);
    for (span, replacement) in replacements {
        text.extend([&source[at..span.start.max(at)], &replacement]);
        at = span.end.max(at);
    }
    text + &source[at..]
}

fn edited(source: &str, layout: &Layout, old: &Draft, draft: &Draft) -> String {
    let mut writer = Writer { source, layout, newline: newline_of(source), edits: Vec::new() };

    let text = |text: &str| (!text.is_empty()).then(|| string(text));
    let formula = |field: Formula| {
        let in_ron = if Formula::LISTS.contains(&field) { lists::in_ron } else { literal::formula };
        (!draft[field].is_empty()).then(|| in_ron(&draft[field]))
    };
    let points = |points: &[String], brackets| joined(points.iter().map(|point| literal::formula(point)), brackets);
    let mut fields: Vec<Value<'_>> = vec![
        ("name", draft.name != old.name, text(&draft.name)),
        ("about", draft.about != old.about, text(&draft.about)),
    ];
    if let Some(record) = &layout.parameters {
        writer.parameters(record, &old.parameters, &draft.parameters);
    } else {
        let entries = draft.parameters.iter().map(|entry| parameter(entry, true));
        fields.push(("parameters", !draft.parameters.is_empty(), joined(entries, ['{', '}'])));
    }
    fields.push(("interval", draft.interval != old.interval, points(&draft.interval, ['(', ')'])));
    let breakpoints =
        |draft: &Draft| match [&draft.breakpoints, &draft.breakpoints_y].map(|list| points(list, ['[', ']'])) {
            [x, None] if x.is_none() || !draft.is_plane() => x,
            lists => {
                let [x, y] = lists.map(|list| list.unwrap_or("[]".into()));
                Some(format!("(x: {x}, y: {y})"))
            }
        };
    fields.push(("breakpoints", breakpoints(draft) != breakpoints(old), breakpoints(draft)));
    fields.extend(Formula::ALL.map(|f| (f.name(), draft[f] != old[f], formula(f))));
    fields.push(("sweep", draft.sweep != old.sweep, text(&draft.sweep)));

    let changed = changes(&old.study, &draft.study);
    let settings = changed.iter().map(|(setting, value)| (setting.name, true, Some(literal::setting(setting, value))));
    if let Some(record) = &layout.study {
        writer.record(record, settings.collect(), |key| Setting::named(key).map_or("", |setting| setting.name).into());
    } else {
        let entries = settings.filter_map(|(name, _, value)| Some(format!("{name}: {}", value?)));
        fields.push(("study", !changed.is_empty(), joined(entries, ['(', ')'])));
    }
    writer.record(&layout.top, fields, folded);
    replaced(source, writer.edits)
}

/// A field's name, whether it has changed, and its value in RON unless it is to be left out.
type Value<'a> = (&'a str, bool, Option<String>);

fn parameter((name, formula): &(String, String), is_map: bool) -> String {
    format!("{}: {}", literal::key(name, is_map), literal::formula(formula))
}

struct Writer<'a> {
    source: &'a str,
    layout: &'a Layout,
    newline: &'static str,
    edits: Vec<Replacement>,
}

impl Writer<'_> {
    fn record(&mut self, record: &Record, values: Vec<Value<'_>>, name_of: impl Fn(&str) -> String) {
        let (mut added, mut removed) = (Vec::new(), Vec::new());
        for (name, changed, value) in values {
            match (record.entries.iter().find(|entry| name_of(&entry.key) == name), value) {
                (Some(entry), Some(value)) if changed => self.replace(entry.value.clone(), &value),
                (Some(entry), None) if changed => removed.push(entry),
                (None, Some(value)) => added.push(format!("{}: {value}", literal::key(name, record.is_map))),
                _ => {}
            }
        }
        self.restructure(record, &removed, &added);
    }

    /// Keeps each parameter on its own line, next to its comments.
    fn parameters(&mut self, record: &Record, old: &[(String, String)], mut new: &[(String, String)]) {
        let has = |list: &[(String, String)], name: &str| list.iter().any(|(known, _)| known == name);
        let mut removed = Vec::new();
        for (entry, before) in record.entries.iter().zip(old) {
            match new.split_first() {
                Some((after, rest)) if has(new, &before.0) || !has(old, &after.0) => {
                    if after.0 != before.0 {
                        self.replace(entry.start..entry.value.end, &parameter(after, record.is_map));
                    } else if after.1 != before.1 {
                        self.replace(entry.value.clone(), &literal::formula(&after.1));
                    }
                    new = rest;
                }
                _ => removed.push(entry),
            }
        }
        let added: Vec<String> = new.iter().map(|entry| parameter(entry, record.is_map)).collect();
        self.restructure(record, &removed, &added);
    }

    /// Replaces a stretch of the text, but keeps the comments in it.
    fn replace(&mut self, span: Range<usize>, value: &str) {
        let inside = self.layout.comments.iter().filter(|comment| span.contains(&comment.start));
        let mut parts: Vec<&str> = inside.map(|comment| &self.source[comment.clone()]).collect();
        parts.push(value);
        self.edits.push((span, parts.join(self.newline)));
    }

    fn restructure(&mut self, record: &Record, removed: &[&KeyValue], added: &[String]) {
        let text = self.source;
        let line_start =
            |at: usize| Some(text[..at].trim_end_matches([' ', '\t'])).filter(|s| s.ends_with('\n')).map(str::len);
        for entry in removed {
            let end = entry.comma.unwrap_or(entry.value.end);
            let after = text[end..].trim_start_matches([' ', '\t']);
            match (line_start(entry.start), after.strip_prefix(self.newline)) {
                (Some(start), Some(rest)) => self.replace(start..text.len() - rest.len(), ""),
                _ => self.replace(entry.start..end, ""),
            }
        }
        if added.is_empty() {
            return;
        }
        let last = record.entries.last().filter(|last| removed.iter().all(|entry| entry.start != last.start));
        if let Some(last) = last.filter(|last| last.comma.is_none()) {
            self.edits.push((last.value.end..last.value.end, ",".into()));
        }
        let (at, lines) = match line_start(record.close) {
            Some(start) => {
                let indent = &text[start..record.close];
                (
                    start,
                    added
                        .iter()
                        .map(|entry| format!("{indent}    {entry},{}", self.newline))
                        .collect::<Vec<_>>()
                        .concat(),
                )
            }
            None => (record.close, format!("{}{}", if last.is_some() { " " } else { "" }, added.join(", "))),
        };
        self.edits.push((at..at, lines));
    }
}
