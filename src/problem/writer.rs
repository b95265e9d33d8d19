//! Writes a draft by editing the text that it was read from, so that comments and layout stay.

use std::ops::Range;

use super::reader::Layout;
use super::scanner::{KeyValue, Record};
use super::{Draft, Formula, Setting, changes};
use crate::sort::sort_by_key;
use crate::text::{capitalized, folded};

/// `source`, which says `old` in this layout, changed to say `draft`.
pub fn write(source: &str, layout: &Layout, old: &Draft, draft: &Draft) -> String {
    let newline = if source.contains("\r\n") { "\r\n" } else { "\n" };
    let mut writer = Writer { source, layout, newline, edits: Vec::new() };

    let text = |text: &str| (!text.is_empty()).then(|| string(text));
    let formula = |text: &str| (!text.is_empty()).then(|| literal(text));
    let points = |points: &[String], brackets| joined(points.iter().map(|point| literal(point)), brackets);
    let mut fields: Vec<Value<'_>> = vec![
        ("name", draft.name != old.name, text(&draft.name)),
        ("about", draft.about != old.about, text(&draft.about)),
    ];
    match &layout.parameters {
        Some(record) => writer.parameters(record, &old.parameters, &draft.parameters),
        None => fields.push(("parameters", true, joined(draft.parameters.iter().map(parameter), ['{', '}']))),
    }
    fields.push(("interval", draft.interval != old.interval, points(&draft.interval, ['(', ')'])));
    fields.push(("breakpoints", draft.breakpoints != old.breakpoints, points(&draft.breakpoints, ['[', ']'])));
    fields.extend(Formula::ALL.map(|f| (f.name(), draft[f] != old[f], formula(&draft[f]))));

    let changed = changes(&old.study, &draft.study);
    let settings = changed.iter().map(|(setting, value)| (setting.name, true, Some(setting_literal(setting, value))));
    if let Some(record) = &layout.study {
        writer.record(record, settings.collect(), |key| Setting::named(key).map_or("", |setting| setting.name).into());
    } else {
        let entries = settings.filter_map(|(name, _, value)| Some(format!("{name}: {}", value?)));
        fields.push(("study", true, joined(entries, ['(', ')'])));
    }
    writer.record(&layout.top, fields, folded);
    writer.finish()
}

/// A field's name, whether it has changed, and its value in RON unless it is to be left out.
type Value<'a> = (&'a str, bool, Option<String>);

fn string(text: &str) -> String {
    // ron would write `u\'`, which is valid but no pleasure to read.
    let plain = !text.contains(|c: char| matches!(c, '"' | '\\') || c.is_control());
    if plain { format!("\"{text}\"") } else { ron::to_string(text).unwrap_or_default() }
}

fn is_number(text: &str) -> bool {
    text.ends_with(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

fn literal(formula: &str) -> String {
    if is_number(formula) { formula.into() } else { string(formula) }
}

fn parameter((name, formula): &(String, String)) -> String {
    format!("{}: {}", string(name), literal(formula))
}

fn joined(items: impl Iterator<Item = String>, [open, close]: [char; 2]) -> Option<String> {
    let items: Vec<String> = items.collect();
    (!items.is_empty()).then(|| format!("{open}{}{close}", items.join(", ")))
}

fn setting_literal(setting: &Setting, value: &str) -> String {
    let item = |item: &str| match item {
        _ if item.starts_with(char::is_alphabetic) => item.split('-').map(capitalized).collect(),
        _ => literal(item),
    };
    if setting.is_list || value.contains(',') {
        joined(value.split(',').map(item), ['[', ']']).unwrap_or_default()
    } else {
        item(value)
    }
}

struct Writer<'a> {
    source: &'a str,
    layout: &'a Layout,
    newline: &'static str,
    edits: Vec<(Range<usize>, String)>,
}

impl Writer<'_> {
    /// Curly quotes and bare formulas are read, but not written.
    fn is_ron(&self, entry: &KeyValue) -> bool {
        let text = &self.source[entry.value.clone()];
        !text.starts_with(|c: char| c.is_alphabetic() && c != 'r') && ron::from_str::<ron::Value>(text).is_ok()
    }

    fn record(&mut self, record: &Record, values: Vec<Value<'_>>, name_of: impl Fn(&str) -> String) {
        let (mut added, mut removed) = (Vec::new(), Vec::new());
        for (name, changed, value) in values {
            match (record.entries.iter().find(|entry| name_of(&entry.key) == name), value) {
                (Some(entry), Some(value)) if changed || !self.is_ron(entry) => {
                    self.replace(entry.value.clone(), &value);
                }
                (Some(entry), None) if changed => removed.push(entry),
                (None, Some(value)) => added.push(format!("{name}: {value}")),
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
                    if after != before || !self.is_ron(entry) {
                        self.replace(entry.start..entry.value.end, &parameter(after));
                    }
                    new = rest;
                }
                _ => removed.push(entry),
            }
        }
        self.restructure(record, &removed, &new.iter().map(parameter).collect::<Vec<String>>());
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

    fn finish(mut self) -> String {
        sort_by_key(&mut self.edits, |(span, _)| (span.start, span.end));
        let mut text = self.source.to_owned();
        for (span, replacement) in self.edits.into_iter().rev() {
            text.replace_range(span, &replacement);
        }
        text
    }
}
