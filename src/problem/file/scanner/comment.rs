//! What stands between the values of a problem file: blanks, comments and RON's attributes.
//!
//! Comments are noted, so that saving can keep them. Blanks and comments that RON does not know, such as a non-breaking
//! space or a comment after `#`, are skipped too. For each, a *repair* is noted: the replacement that would make the
//! text strict RON.

use super::{Scanned, Scanner};
use crate::problem::file::literal::is_ron;
use crate::support::text::is_blank;

/// The end of an attribute is sought within this many bytes.
const MAX_ATTRIBUTE_BYTES: usize = 4096;
/// The end of an attribute is sought among this many closing brackets.
const MAX_ATTRIBUTE_BRACKETS: usize = 8;
/// The character that starts a terminal's colour codes.
const ESCAPE: char = '\u{1b}';

impl Scanner<'_> {
    /// Passes blanks, comments and attributes.
    pub(super) fn skip(&mut self) -> Scanned<()> {
        loop {
            self.pass_while(is_ron_blank);
            let start = self.at;
            let rest = self.rest();
            if let Some(blank) = rest.chars().next().filter(|&c| is_blank(c)) {
                self.at += blank.len_utf8();
                self.repair(start..self.at, if blank.is_whitespace() { " " } else { "" });
            } else if starts_comment(rest) {
                self.at += self.comment_length()?;
                self.comments.push(start..self.at);
            } else if rest.starts_with(ESCAPE) {
                return Err(self.mistake_here("a terminal's colour code was copied in here; remove it"));
            } else {
                self.is_at_head = false;
                return Ok(());
            }
        }
    }

    /// The length of the comment or attribute that starts here. Notes any repair that it needs.
    fn comment_length(&mut self) -> Scanned<usize> {
        let rest = self.rest();
        if rest.starts_with("/*") {
            return block_comment_length(rest).ok_or_else(|| self.mistake_here("this comment is never closed"));
        }
        if self.is_at_head
            && let Some(length) = attribute_length(rest)
        {
            self.unwraps_options |= unwraps_options(&rest[..length]);
            return Ok(length);
        }
        Ok(if rest.starts_with("#![") { self.refused_attribute_length() } else { self.line_comment_length() })
    }

    /// The length of an attribute that RON does not accept, or not in this place. The repair makes a comment of it.
    fn refused_attribute_length(&mut self) -> usize {
        let rest = self.rest();
        let length = rest.find(']').map_or(rest.len(), |end| end + 1);
        let lines = as_line_comments(&rest[..length], self.newline);
        let ends_its_line = rest[length..].starts_with(self.newline);
        self.repair(self.at..self.at + length, if ends_its_line { lines.trim_end() } else { &lines });
        length
    }

    /// The length of a comment from `//` or `#` to the end of its line.
    fn line_comment_length(&mut self) -> usize {
        let rest = self.rest();
        if rest.starts_with('#') {
            self.repair(self.at..self.at + 1, "//");
        }
        let length = rest.find(['\r', '\n']).unwrap_or(rest.len());
        // To RON, a carriage return alone does not end a comment.
        if rest[length..].trim_start_matches('\r').starts_with(|c| c != '\n') {
            let end = self.at + length;
            self.repair(end..end + 1, self.newline);
        }
        length
    }
}

/// True if RON takes the character for a blank. RON has fewer blanks than Unicode.
fn is_ron_blank(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}')
}

/// True if the text starts with a comment or an attribute.
pub fn starts_comment(text: &str) -> bool {
    text.starts_with("//") || text.starts_with("/*") || text.starts_with('#')
}

/// The length of the block comment at the start of a text, if it is closed. Block comments may hold others.
fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut at = 0;
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => {
                depth += 1;
                at += 2;
            }
            b"*/" => {
                depth -= 1;
                at += 2;
            }
            _ => at += 1,
        }
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The length of the attribute at the start of a text, such as `#![enable(implicit_some)]`, if RON accepts it.
fn attribute_length(text: &str) -> Option<usize> {
    // RON allows blanks and comments between the `#` and the `!`.
    if !text.strip_prefix('#')?.trim_start_matches(is_ron_blank).starts_with(['!', '/']) {
        return None;
    }
    let near = &text[..text.floor_char_boundary(MAX_ATTRIBUTE_BYTES)];
    let mut ends = near.match_indices(']').take(MAX_ATTRIBUTE_BRACKETS).map(|(at, _)| at + 1);
    ends.find(|&end| is_ron(&format!("{}()", &text[..end])))
}

/// True if an attribute lets `Some((a, b))` be written as `Some(a, b)`.
fn unwraps_options(attribute: &str) -> bool {
    is_ron(&format!("{attribute}Some(0, 1)"))
}

/// Rewrites any comment or attribute as whole lines that start with `//`.
pub fn as_line_comments(comment: &str, newline: &str) -> String {
    let mut lines = String::new();
    for line in comment.split(['\r', '\n']).filter(|line| !line.is_empty()) {
        if !line.starts_with("//") {
            lines.push_str("// ");
        }
        lines.push_str(line);
        lines.push_str(newline);
    }
    lines
}

/// The line end that a text uses.
pub fn newline_of(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}
