//! A problem's text, with what it says and where it came from.
//!
//! The text may be a file, a preset, or a problem typed in one line. It is kept beside the draft that was read from it,
//! so that a mistake can be shown in its place, and so that saving can keep the comments and the layout.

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

/// The largest problem file that is read.
const MAX_BYTES: usize = 1 << 20;
/// This much of the start of a file is read to tell a problem from a table.
const PREVIEW_BYTES: u64 = 1 << 14;
/// The name of a problem that has neither a name of its own nor a file.
const UNTITLED: &str = "untitled";
/// The marks of a derivative.
const PRIMES: [char; 3] = ['\'', '′', '″'];

/// The text of a problem, and the draft that was read from it. The draft's formulas have not been checked.
#[derive(Clone, Debug)]
pub struct Document {
    /// What messages call the text: a path, or the name of a preset.
    pub origin: String,
    /// The file, if the text came from one.
    pub path: Option<PathBuf>,
    pub text: String,
    pub draft: Draft,
    pub(in crate::problem) layout: Layout,
    /// True if the text is a problem in one line, rather than RON.
    is_line: bool,
}

impl Document {
    /// Reads a problem in either form: as RON, or else as one line. `origin` names the text in messages.
    pub fn read(origin: &str, mut source: impl Read) -> Result<Self> {
        Self::parse(origin, read_text(origin, &mut source)?)
    }

    fn parse(origin: &str, text: String) -> Result<Self> {
        let as_ron = reader::read(&text);
        let is_line = as_ron.is_err() && line::is_line(&text);
        let parsed = if is_line {
            line::read(&text).map(|(draft, places)| (draft, Layout { places, ..Layout::default() }))
        } else {
            as_ron
        };
        let (draft, layout) =
            parsed.map_err(|mistake| Error::input(mistake.message).at(origin, &text, mistake.span))?;
        Ok(Self { origin: origin.into(), path: None, text, draft, layout, is_line })
    }

    /// Reads a problem that is given as text, rather than by its name.
    pub fn typed(text: &str) -> Result<Self> {
        Self::read(UNTITLED, text.trim().as_bytes())
    }

    pub fn open(path: &Path) -> Result<Self> {
        let origin = path.display().to_string();
        let file = File::open(path).map_err(|why| Error::input(format!("cannot open {origin}: {why}")))?;
        Ok(Self { path: Some(path.into()), ..Self::read(&origin, file)? })
    }

    /// Reads the preset of this name, in any letter case and with any separators.
    pub fn preset(name: &str) -> Result<Self> {
        if let Some((name, text)) = PRESETS.iter().find(|(known, _)| folded(known) == folded(name)) {
            return Self::read(name, text.as_bytes());
        }
        let similar = suggestion(name, PRESETS.map(|(name, _)| name));
        let hint = if similar.is_empty() { "; `errfloor presets` lists the presets" } else { &similar };
        Err(Error::input(format!("there is no preset or file `{}`{hint}", excerpt(name))))
    }

    /// Reads what an argument stands for: a preset of exactly that name, else a file, else the text of a problem, else
    /// a preset of nearly that name.
    pub fn find(argument: &Path) -> Result<Self> {
        let text = argument.to_string_lossy();
        let is_preset = PRESETS.iter().any(|(preset, _)| *preset == text);
        if is_preset {
            Self::preset(&text)
        } else if !argument.exists() && Self::is_text(&text) {
            Self::typed(&text)
        } else if argument.exists() || text.contains(['/', '.']) {
            Self::open(argument)
        } else {
            Self::preset(&text)
        }
    }

    /// True if an argument looks like a problem itself, rather than the name of a preset or a file.
    pub fn is_text(argument: &str) -> bool {
        let looks_like_a_line = argument.contains('=') || argument.contains(PRIMES);
        let looks_like_ron = argument.trim_start().starts_with('(');
        (looks_like_a_line || looks_like_ron) && !has_ron_extension(Path::new(argument))
    }

    /// True if a file is meant to be a problem rather than a table, even if it has a mistake. The extension of its name
    /// or its first line decides.
    pub fn is_meant(path: &Path) -> bool {
        let first_line = first_line_of(path);
        // A bracket or a comment opens RON, but a table's row may start with a number in brackets.
        let opens_fields = first_line.trim_start_matches("Problem").starts_with(['(', '/'])
            && !first_line[1..].starts_with(|c: char| c.is_ascii_digit());
        let is_equation = first_line.contains('=') && first_line.contains(PRIMES) && !first_line.starts_with('{');
        has_ron_extension(path) || opens_fields || is_equation
    }

    /// The unedited preset, if this document came from one.
    pub fn as_preset(&self) -> Option<Self> {
        Self::preset(&self.origin).ok().filter(|preset| self.path.is_none() && preset.origin == self.origin)
    }

    /// This text as an untitled problem, without the comments that `preset` opens with, which credit its source.
    pub(in crate::problem) fn without_credit(&self, preset: &Self) -> Result<Self> {
        let credit: Vec<&str> = preset.text.lines().take_while(|line| is_comment(line)).collect();
        let text: String = self.text.split_inclusive('\n').filter(|line| !credit.contains(&line.trim_end())).collect();
        Self::read(UNTITLED, text.as_bytes())
    }

    /// This document, as if it had come from where `other` did.
    pub fn in_place_of(self, other: &Self) -> Self {
        Self { origin: other.origin.clone(), path: other.path.clone(), ..self }
    }

    /// The name of the file without its extension, or the origin if there is no file.
    pub fn stem(&self) -> &str {
        self.path.as_deref().and_then(Path::file_stem).and_then(|stem| stem.to_str()).unwrap_or(&self.origin)
    }

    /// The text of a file for `draft`, with this document's comments and layout.
    pub fn rewritten(&self, draft: &Draft) -> String {
        if !self.is_line {
            return writer::write(&self.text, &self.layout, &self.draft, draft);
        }

        // A line has no layout to keep, so the draft is written into an empty file that has the line's comments.
        let mut lines: Vec<&str> = self.text.lines().filter(|line| is_comment(line)).collect();
        lines.extend(["(", ")", ""]);
        let empty_file = lines.join("\n");
        match reader::read(&empty_file) {
            Ok((empty_draft, layout)) => writer::write(&empty_file, &layout, &empty_draft, draft),
            Err(_) => String::new(),
        }
    }

    /// The text of a file for `draft`, on one line.
    pub fn one_line(draft: &Draft) -> Result<String> {
        Ok(Self::read("problem", &b"()"[..])?.rewritten(draft))
    }

    /// Turns a flaw of `draft` into an error that points at the flaw. The error quotes the document if the field has
    /// not been edited since it was read, and otherwise quotes the field's own text.
    pub(in crate::problem) fn locate(&self, draft: &Draft, Flaw { field, mistake }: Flaw) -> Error {
        let error = Error::input(mistake.message);
        let written = draft.text(field);
        let is_unedited = self.draft.text(field) == written;
        let place = if is_unedited { self.layout.places.get(&field) } else { None };

        let span = match place {
            Some(place) if place.len() == written.len() => {
                place.start + mistake.span.start..place.start + mistake.span.end
            }
            // Escapes shift the offsets, so the whole value is marked.
            Some(place) => place.clone(),
            // A field that is missing is marked at the problem's closing bracket.
            None if written.is_empty() => self.layout.top.close..self.layout.top.close + 1,
            None => return error.at(&draft.label(field), written, mistake.span),
        };
        error.at(&self.origin, &self.text, span)
    }
}

/// Reads and decodes all of a source, which must be neither empty nor too large.
fn read_text(origin: &str, source: &mut dyn Read) -> Result<String> {
    let mut bytes = Vec::new();
    let unreadable = |why| Error::input(format!("cannot read {origin}: {why}"));
    // One byte more than the limit shows whether the limit is exceeded.
    source.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > MAX_BYTES {
        return Err(Error::input(format!("{origin} is too large: a problem file may have at most 1 MiB")));
    }

    let text = encoding::decode(&bytes).map_err(|why| Error::input(format!("{origin} {why}")))?;
    if text.trim().is_empty() {
        return Err(Error::input(format!("{origin} is empty; `errfloor presets poisson` prints a file to start from")));
    }
    Ok(text)
}

fn has_ron_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

/// The first line of a file that is neither blank nor a comment. It is empty if the file cannot be read.
fn first_line_of(path: &Path) -> String {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(PREVIEW_BYTES).read_to_end(&mut start));
    let text = encoding::decode(&start).unwrap_or_default();
    text.lines().map(str::trim).find(|line| !line.is_empty() && !is_comment(line)).unwrap_or_default().into()
}
