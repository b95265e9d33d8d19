//! The text of a table, as a terminal would have shown it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::number;
use crate::support::encoding::decode;
use crate::support::error::{Error, Result};
use crate::support::text::{bytes, is_blank};

pub const MAX_BYTES: u64 = 10 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct TableText {
    /// What messages call it.
    pub origin: String,
    pub text: String,
}

impl TableText {
    pub fn open(path: &Path) -> Result<Self> {
        let origin = path.display().to_string();
        let file = File::open(path).map_err(|why| Error::input(format!("cannot read {origin}: {}", why.kind())))?;
        Self::read(&origin, file)
    }

    /// No more than the limit is ever read.
    pub fn read(origin: &str, source: impl Read) -> Result<Self> {
        let mut contents = Vec::new();
        let read = source.take(MAX_BYTES + 1).read_to_end(&mut contents);
        read.map_err(|why| Error::input(format!("cannot read {origin}: {}", why.kind())))?;
        if contents.len() as u64 > MAX_BYTES {
            return Err(Error::input(format!(
                "{origin} is larger than the {} that a table may have",
                bytes(MAX_BYTES)
            )));
        }
        let text = decode(&contents).map_err(|why| Error::input(format!("{origin} {why}")))?;
        Ok(Self::new(origin, &text))
    }

    pub fn new(origin: &str, text: &str) -> Self {
        Self { origin: origin.into(), text: text.split('\n').map(as_shown).collect::<Vec<String>>().join("\n") }
    }

    /// The text, less a last line whose last number has been cut off; and that line.
    pub fn whole_lines(&self) -> (&str, Option<&str>) {
        let Some((before, last)) = self.text.rsplit_once('\n') else { return (&self.text, None) };
        let ending =
            |line: &str| line.rsplit([' ', '\t', ',', ';', '=', ':']).next().unwrap_or_default().to_lowercase();
        let (own, above) = (ending(last), ending(before.lines().next_back().unwrap_or_default()));
        let exponent_digits = |text: &str| Some(text.split_once('e')?.1.trim_start_matches(['+', '-']).len());
        let value = |text: &str| number::parse(text).map(|number| number.value.abs());
        let is_cut = match (exponent_digits(&own), exponent_digits(&above), value(&above)) {
            _ if !own.starts_with(|c: char| c.is_ascii_digit() || c == '-') || own.len() >= above.len() => false,
            (Some(digits), Some(2..), Some(_)) => digits == 0 || digits == 1 && before.to_lowercase().contains("e-0"),
            (None, Some(_), Some(..1.0)) => value(&own).is_some_and(|own| (1.0..10.0).contains(&own)),
            _ => false,
        };
        if is_cut { (&self.text[..=before.len()], Some(last)) } else { (&self.text, None) }
    }
}

/// Without colours, what a carriage return has overwritten, and invisible characters. Full-width ones become ASCII.
fn as_shown(line: &str) -> String {
    let line = line.trim_end_matches('\r').rsplit('\r').next().unwrap_or_default();
    if line.bytes().all(|byte| byte == b'\t' || (b' '..=b'~').contains(&byte)) {
        return line.into();
    }
    let (mut shown, mut chars) = (String::new(), line.chars());
    while let Some(c) = chars.next() {
        let rest = chars.as_str();
        let digits = rest.len() - rest.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let parts_thousands = digits == 3 && shown.ends_with(|c: char| c.is_ascii_digit());
        match c {
            '\u{1b}' if rest.starts_with('[') => _ = chars.by_ref().skip(1).find(|c| ('@'..='~').contains(c)),
            '\u{a0}' | '\u{202f}' | '\u{2009}' if parts_thousands => shown.push(c),
            '\t' => shown.push(c),
            '！'..='～' => shown.extend(char::from_u32(u32::from(c) - u32::from('！') + u32::from('!'))),
            c if c.is_whitespace() => shown.push(' '),
            c if is_blank(c) => {}
            c => shown.push(c),
        }
    }
    shown
}
