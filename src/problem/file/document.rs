//! A problem file: its text, what it says, and where it came from.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::reader::{self, Layout};
use super::{PRESETS, writer};
use crate::problem::clauses::is_comment;
use crate::problem::{Draft, Flaw, line};
use crate::support::encoding;
use crate::support::error::{Error, Result};
use crate::support::text::{excerpt, folded, suggestion};

/// So much of a file tells a problem from a table.
const LOOK_BYTES: u64 = 1 << 14;
const MAX_BYTES: usize = 1 << 20;
/// What a problem is called that has neither a name nor a file.
const UNTITLED: &str = "untitled";

#[derive(Clone, Debug)]
pub struct Document {
    /// What messages call it: a path, or the name of a preset.
    pub origin: String,
    pub path: Option<PathBuf>,
    pub text: String,
    pub draft: Draft,
    pub(in crate::problem) layout: Layout,
    /// Whether the text is a problem in one line, rather than RON.
    is_line: bool,
}

impl Document {
    pub fn read(origin: &str, source: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        let unreadable = |why| Error::input(format!("cannot read {origin}: {why}"));
        source.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() > MAX_BYTES {
            return Err(Error::input(format!("{origin} is too large: a problem file may have at most 1 MiB")));
        }
        let text = encoding::decode(&bytes).map_err(|why| Error::input(format!("{origin} {why}")))?;
        if text.trim().is_empty() {
            return Err(Error::input(format!(
                "{origin} is empty; `errfloor presets poisson` prints a file to start from"
            )));
        }
        let read = reader::read(&text);
        let is_line = read.is_err() && line::is_line(&text);
        let as_line = |(draft, places)| (draft, Layout { places, ..Layout::default() });
        let read = if is_line { line::read(&text).map(as_line) } else { read };
        let (draft, layout) = read.map_err(|mistake| Error::input(mistake.message).at(origin, &text, mistake.span))?;
        Ok(Self { origin: origin.into(), path: None, text, draft, layout, is_line })
    }

    /// A problem that is given as text, rather than by its name.
    pub fn typed(text: &str) -> Result<Self> {
        Self::read(UNTITLED, text.trim().as_bytes())
    }

    /// Whether an argument is a problem itself, rather than the name of a preset or a file.
    pub fn is_text(argument: &str) -> bool {
        let has_marks = argument.contains(['=', '\'', '′', '″']) || argument.trim_start().starts_with('(');
        has_marks && Path::new(argument).extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("ron"))
    }

    /// Whether a file is meant to be a problem, by its ending or its look, even if it has a mistake.
    pub fn is_meant(path: &Path) -> bool {
        let mut start = Vec::new();
        let _ = File::open(path).and_then(|file| file.take(LOOK_BYTES).read_to_end(&mut start));
        let text = encoding::decode(&start).unwrap_or_default();
        let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !is_comment(line)).unwrap_or_default();
        let opens_fields = first.trim_start_matches("Problem").starts_with(['(', '/'])
            && !first[1..].starts_with(|c: char| c.is_ascii_digit());
        let has_derivative = first.contains('=') && first.contains(['\'', '′', '″']) && !first.starts_with('{');
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
            || opens_fields
            || has_derivative
    }

    pub fn open(path: &Path) -> Result<Self> {
        let origin = path.display().to_string();
        let file = File::open(path).map_err(|why| Error::input(format!("cannot open {origin}: {why}")))?;
        Ok(Self { path: Some(path.into()), ..Self::read(&origin, file)? })
    }

    pub fn preset(name: &str) -> Result<Self> {
        let (name, text) = PRESETS.iter().find(|(known, _)| folded(known) == folded(name)).ok_or_else(|| {
            let hint = suggestion(name, PRESETS.map(|(name, _)| name));
            let hint = if hint.is_empty() { "; `errfloor presets` lists the presets" } else { &hint };
            Error::input(format!("there is no preset or file `{}`{hint}", excerpt(name)))
        })?;
        Self::read(name, text.as_bytes())
    }

    /// A preset of exactly that name, else a file, else the text of a problem, else a preset of nearly that name.
    pub fn find(name: &Path) -> Result<Self> {
        let text = name.to_string_lossy();
        let is_preset = PRESETS.iter().any(|(preset, _)| *preset == text);
        if is_preset {
            Self::preset(&text)
        } else if !name.exists() && Self::is_text(&text) {
            Self::typed(&text)
        } else if name.exists() || text.contains(['/', '.']) {
            Self::open(name)
        } else {
            Self::preset(&text)
        }
    }

    /// The preset that this is, perhaps with edits.
    pub fn as_preset(&self) -> Option<Self> {
        Self::preset(&self.origin).ok().filter(|preset| self.path.is_none() && preset.origin == self.origin)
    }

    /// The same text as a problem without a file, less the comments that a preset opens with.
    pub(in crate::problem) fn without_credit(&self, preset: &Self) -> Result<Self> {
        let credit: Vec<&str> = preset.text.lines().take_while(|line| is_comment(line)).collect();
        let text: String = self.text.split_inclusive('\n').filter(|line| !credit.contains(&line.trim_end())).collect();
        Self::read(UNTITLED, text.as_bytes())
    }

    /// This text, as if it had come from where the other did.
    pub fn in_place_of(self, other: &Self) -> Self {
        Self { origin: other.origin.clone(), path: other.path.clone(), ..self }
    }

    pub fn stem(&self) -> &str {
        self.path.as_deref().and_then(Path::file_stem).and_then(|stem| stem.to_str()).unwrap_or(&self.origin)
    }

    /// The text of a file that says what `draft` says, with this document's comments and layout.
    pub fn rewritten(&self, draft: &Draft) -> String {
        if !self.is_line {
            return writer::write(&self.text, &self.layout, &self.draft, draft);
        }
        // A line has no layout to keep.
        let comments = self.text.lines().filter(|line| is_comment(line));
        let empty = comments.chain(["(", ")", ""]).collect::<Vec<&str>>().join("\n");
        reader::read(&empty).map(|(old, layout)| writer::write(&empty, &layout, &old, draft)).unwrap_or_default()
    }

    /// The text of a file that says what `draft` says, on one line.
    pub fn one_line(draft: &Draft) -> Result<String> {
        Ok(Self::read("problem", &b"()"[..])?.rewritten(draft))
    }

    /// Points at a flaw: in the file if the field still reads as it does there, else in the field's own text.
    pub(in crate::problem) fn locate(&self, draft: &Draft, Flaw { field, mistake }: Flaw) -> Error {
        let (error, written) = (Error::input(mistake.message), draft.text(field));
        let is_as_read = self.draft.text(field) == written;
        match if is_as_read { self.layout.places.get(&field) } else { None } {
            Some(place) if place.len() == written.len() => {
                error.at(&self.origin, &self.text, place.start + mistake.span.start..place.start + mistake.span.end)
            }
            // Escapes shift the offsets, so the whole value is marked.
            Some(place) => error.at(&self.origin, &self.text, place.clone()),
            None if written.is_empty() => {
                error.at(&self.origin, &self.text, self.layout.top.close..self.layout.top.close + 1)
            }
            None => error.at(&draft.label(field), written, mistake.span),
        }
    }
}
