//! Writes a draft by editing the text that it was read from, so that the user's comments and layout stay.
//!
//! The text is first repaired to strict RON. Then the values that have changed are replaced, and entries are added and
//! removed in the style of their neighbours. Whatever is saved is RON, however loosely the file was typed.
//!
//! `source` is always the whole text of the file. A *record* is a set of `key: value` entries in brackets.

use std::ops::Range;

use super::lists;
use super::literal::{self, RecordStyle, is_ron, joined};
use super::reader::{Layout, read};
use super::scanner::{Entry, Record, Replacement, as_line_comments, newline_of};
use crate::problem::{Draft, Formula, Setting, changes};
use crate::support::sort::sort_by_key;
use crate::support::text::folded;

/// How much deeper than its record's closing bracket a new entry is indented.
const INDENT: &str = "    ";

/// Rewrites `source` as RON for the draft `new`. `old` and `layout` are what was read from `source`.
pub fn write(source: &str, layout: &Layout, old: &Draft, new: &Draft) -> String {
    in_place(source, layout, old, new).unwrap_or_else(|| afresh(source, layout, new))
}

/// Repairs the text and then edits it, so that the edits meet only RON. Gives nothing if the result is not RON after
/// all.
pub(super) fn in_place(source: &str, layout: &Layout, old: &Draft, new: &Draft) -> Option<String> {
    let repaired = replaced(source, layout.repairs.clone());
    let (_, repaired_layout) = read(&repaired).ok()?;
    let mut text = edited(&repaired, &repaired_layout, old, new);

    // A new parameter's name may not suit the round brackets that the parameters stand in, so repair once more.
    if let Ok((_, layout)) = read(&text) {
        text = replaced(&text, layout.repairs);
    }
    // In a file without a line feed, every carriage return is read as a line feed, even inside a string.
    if text.contains('\r') && !text.contains('\n') {
        text.push('\n');
    }
    is_ron(&text).then_some(text)
}

/// Writes the comments of `source`, and then the draft on one line. This is for a layout that cannot be kept, as where
/// values are nested deeper than the ron crate follows.
fn afresh(source: &str, layout: &Layout, draft: &Draft) -> String {
    let newline = newline_of(source);
    let comments: String =
        layout.comments.iter().map(|comment| as_line_comments(&source[comment.clone()], newline)).collect();

    let empty_file = "()";
    let top = Record { close: empty_file.len() - 1, ..Record::default() };
    let empty_layout = Layout { top, ..Layout::default() };
    let fields = edited(empty_file, &empty_layout, &Draft::default(), draft);
    format!("{comments}{fields}{newline}")
}

/// Applies replacements that do not overlap.
fn replaced(source: &str, mut replacements: Vec<Replacement>) -> String {
    sort_by_key(&mut replacements, |replacement| (replacement.span.start, replacement.span.end));
    let mut result = String::new();
    let mut at = 0;
    for Replacement { span, text } in replacements {
        result.push_str(&source[at..span.start.max(at)]);
        result.push_str(&text);
        at = span.end.max(at);
    }
    result + &source[at..]
}

/// Edits `source`, which is strict RON for the draft `old`, so that it reads as the draft `new`.
fn edited(source: &str, layout: &Layout, old: &Draft, new: &Draft) -> String {
    let mut editor = Editor { source, layout, newline: newline_of(source), edits: Vec::new() };
    let mut fields = vec![prose_field("name", &old.name, &new.name), prose_field("about", &old.about, &new.about)];

    // The parameters and the study are edited entry by entry if the file has them, and otherwise added whole.
    if let Some(record) = &layout.parameters {
        editor.edit_parameters(record, &old.parameters, &new.parameters);
    } else {
        let entries = new.parameters.iter().map(|(name, formula)| parameter(name, formula, RecordStyle::Map));
        fields.push(NewValue::added("parameters", joined(entries, ['{', '}'])));
    }

    let interval = points(&new.interval, ['(', ')']);
    fields.push(NewValue { name: "interval", has_changed: new.interval != old.interval, ron: interval });
    let has_changed = breakpoints(new) != breakpoints(old);
    fields.push(NewValue { name: "breakpoints", has_changed, ron: breakpoints(new) });
    fields.extend(Formula::ALL.map(|formula| formula_field(formula, old, new)));
    fields.push(prose_field("sweep", &old.sweep, &new.sweep));

    let changed_settings = changes(&old.study, &new.study).into_iter();
    let settings = changed_settings.map(|(setting, value)| (setting.name, literal::setting(setting, &value)));
    if let Some(record) = &layout.study {
        let values = settings.map(|(name, ron)| NewValue { name, has_changed: true, ron: Some(ron) });
        editor.edit_record(record, values.collect(), setting_name);
    } else {
        let entries = settings.map(|(name, ron)| format!("{name}: {ron}"));
        fields.push(NewValue::added("study", joined(entries, ['(', ')'])));
    }

    editor.edit_record(&layout.top, fields, folded);
    replaced(source, editor.edits)
}

/// What one entry of a record is to say.
struct NewValue {
    name: &'static str,
    /// False if the value means what it did, so that the user's own spelling of it can stay.
    has_changed: bool,
    /// The value in RON, or nothing if the entry is to be left out.
    ron: Option<String>,
}

impl NewValue {
    /// The value of an entry that the file leaves out, or gives as `None`.
    fn added(name: &'static str, ron: Option<String>) -> Self {
        Self { name, has_changed: ron.is_some(), ron }
    }
}

fn prose_field(name: &'static str, old: &str, new: &str) -> NewValue {
    let ron = (!new.is_empty()).then(|| literal::string(new));
    NewValue { name, has_changed: new != old, ron }
}

fn formula_field(formula: Formula, old: &Draft, new: &Draft) -> NewValue {
    let text = &new[formula];
    let ron = if text.is_empty() {
        None
    } else if Formula::LISTS.contains(&formula) {
        Some(lists::in_ron(text))
    } else {
        Some(literal::formula(text))
    };
    NewValue { name: formula.name(), has_changed: *text != old[formula], ron }
}

/// Writes a list of points, or nothing if it is empty.
fn points(points: &[String], brackets: [char; 2]) -> Option<String> {
    joined(points.iter().map(|point| literal::formula(point)), brackets)
}

/// Writes the breakpoints: one list on an interval, a list for each axis on a rectangle, or nothing if there are none.
fn breakpoints(draft: &Draft) -> Option<String> {
    let x = points(&draft.breakpoints, ['[', ']']);
    let y = points(&draft.breakpoints_y, ['[', ']']);
    if y.is_none() && (x.is_none() || !draft.is_plane()) {
        return x;
    }
    Some(format!("(x: {}, y: {})", x.as_deref().unwrap_or("[]"), y.as_deref().unwrap_or("[]")))
}

fn parameter(name: &str, formula: &str, style: RecordStyle) -> String {
    format!("{}: {}", literal::key(name, style), literal::formula(formula))
}

/// The proper name of the setting that a key of the study stands for.
fn setting_name(key: &str) -> String {
    Setting::named(key).map_or("", |setting| setting.name).into()
}

/// Collects edits to a text. They are applied together, so all their places refer to the unedited text.
struct Editor<'a> {
    source: &'a str,
    layout: &'a Layout,
    newline: &'static str,
    edits: Vec<Replacement>,
}

impl Editor<'_> {
    /// Gives a record these values. `proper_name` turns a key as it is written into the name that a value has.
    fn edit_record(&mut self, record: &Record, values: Vec<NewValue>, proper_name: fn(&str) -> String) {
        let mut added = Vec::new();
        let mut removed = Vec::new();
        for NewValue { name, has_changed, ron } in values {
            let entry = record.entries.iter().find(|entry| proper_name(&entry.key) == name);
            match (entry, ron) {
                (Some(entry), Some(ron)) if has_changed => self.replace(entry.value.clone(), &ron),
                (Some(entry), None) if has_changed => removed.push(entry),
                (None, Some(ron)) => added.push(format!("{}: {ron}", literal::key(name, record.style))),
                _ => {}
            }
        }
        self.remove_and_add(record, &removed, &added);
    }

    /// Edits the parameters in their order, so that each stays on its own line, next to its comments.
    fn edit_parameters(&mut self, record: &Record, old: &[(String, String)], new: &[(String, String)]) {
        let has = |parameters: &[(String, String)], name: &str| parameters.iter().any(|(known, _)| known == name);
        let mut unplaced = new;
        let mut removed = Vec::new();

        for (entry, (old_name, old_formula)) in record.entries.iter().zip(old) {
            let Some(((name, formula), rest)) = unplaced.split_first() else {
                removed.push(entry);
                continue;
            };
            // The old parameter was deleted, not renamed: the next new parameter already has an entry of its own.
            if !has(unplaced, old_name) && has(old, name) {
                removed.push(entry);
                continue;
            }

            if name != old_name {
                self.replace(entry.start..entry.value.end, &parameter(name, formula, record.style));
            } else if formula != old_formula {
                self.replace(entry.value.clone(), &literal::formula(formula));
            }
            unplaced = rest;
        }

        let added: Vec<String> =
            unplaced.iter().map(|(name, formula)| parameter(name, formula, record.style)).collect();
        self.remove_and_add(record, &removed, &added);
    }

    /// Removes some entries of a record, and adds others at its end.
    fn remove_and_add(&mut self, record: &Record, removed: &[&Entry], added: &[String]) {
        for entry in removed {
            self.remove(entry);
        }
        if !added.is_empty() {
            let is_kept = |last: &&Entry| removed.iter().all(|entry| entry.start != last.start);
            self.append(record.close, record.entries.last().filter(is_kept), added);
        }
    }

    /// Removes an entry with its comma, and its whole line if nothing else stands there.
    fn remove(&mut self, entry: &Entry) {
        let end = entry.comma.unwrap_or(entry.value.end);
        let next_line = self.source[end..].trim_start_matches([' ', '\t']).strip_prefix(self.newline);
        match (self.start_of_indent(entry.start), next_line) {
            (Some(line_start), Some(next_line)) => self.replace(line_start..self.source.len() - next_line.len(), ""),
            _ => self.replace(entry.start..end, ""),
        }
    }

    /// Adds entries before the closing bracket at `close`: each on a line of its own if that bracket starts a line, and
    /// otherwise on the bracket's line. `last` is the record's last entry, or `None` if the record is empty or that
    /// entry is being removed.
    fn append(&mut self, close: usize, last: Option<&Entry>, added: &[String]) {
        if let Some(last) = last.filter(|last| last.comma.is_none()) {
            self.insert(last.value.end, ",".into());
        }

        if let Some(line_start) = self.start_of_indent(close) {
            let indent = &self.source[line_start..close];
            let mut lines = String::new();
            for entry in added {
                lines.extend([indent, INDENT, entry, ",", self.newline]);
            }
            self.insert(line_start, lines);
        } else {
            let space = if last.is_some() { " " } else { "" };
            self.insert(close, format!("{space}{}", added.join(", ")));
        }
    }

    /// The start of the line, if only an indent stands between a line break and `at`.
    fn start_of_indent(&self, at: usize) -> Option<usize> {
        let before = self.source[..at].trim_end_matches([' ', '\t']);
        before.ends_with('\n').then_some(before.len())
    }

    fn insert(&mut self, at: usize, text: String) {
        self.edits.push(Replacement { span: at..at, text });
    }

    /// Replaces a span of the text. The comments within the span are kept, each on a line before the new value.
    fn replace(&mut self, span: Range<usize>, value: &str) {
        let comments = self.layout.comments.iter().filter(|comment| span.contains(&comment.start));
        let mut lines: Vec<&str> = comments.map(|comment| &self.source[comment.clone()]).collect();
        lines.push(value);
        self.edits.push(Replacement { span, text: lines.join(self.newline) });
    }
}
