//! The structure of problem files: RON, and what people type in its place.
//!
//! The ron crate reads the string literals. The structure is scanned here, because messages need the place of every
//! value, saving needs the comments, and a decimal must keep all its digits. Wherever the scanner forgives something,
//! it notes a *repair*: the replacement that would turn that text into strict RON. To *pass* some text is to move the
//! scanner past it.
//!
//! This file holds the scanner's position, its looking ahead, and single values. `record` and `list` scan what stands
//! in brackets, `comment` what stands between values, and `token` finds where one value ends.

mod comment;
mod list;
mod record;
mod token;

use std::ops::Range;

pub use comment::{as_line_comments, newline_of};
pub use list::{List, ListKind};
pub use record::{Entry, KeyKind, Record};
pub use token::{OPERATORS, Spelling, Text, depth_after};

use super::literal::{self, is_raw_word, is_ron, is_word};
use crate::support::error::Mistake;
use token::{CLOSERS, OPENERS};

/// What was scanned, or the mistake that stopped the scan.
pub type Scanned<T> = Result<T, Mistake>;

/// A question about the text that comes next. Asking it may move the scanner.
type Lookahead = fn(&mut Scanner<'_>) -> Scanned<bool>;

/// A span of a file, and the text that is to stand in its place.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub span: Range<usize>,
    pub text: String,
}

/// Walks once through the text of a file. All places are offsets in bytes.
pub struct Scanner<'a> {
    /// The whole text of the file.
    pub source: &'a str,
    /// The place of the next character to scan.
    pub at: usize,
    /// The comments and attributes that have been passed.
    pub comments: Vec<Range<usize>>,
    /// The replacements that would make RON of the text that has been passed.
    pub repairs: Vec<Replacement>,
    /// The line end that the file uses.
    newline: &'static str,
    /// True while only comments and attributes have been passed. RON allows attributes nowhere else.
    is_at_head: bool,
    /// True if an attribute lets the brackets of `Some(…)` serve as those of its value, as in `Some(0, 1)`.
    unwraps_options: bool,
}

/// A state of the scanner that it can go back to.
#[derive(Clone, Copy)]
struct Checkpoint {
    at: usize,
    comment_count: usize,
    repair_count: usize,
}

/// The places of a pair of brackets.
#[derive(Clone, Copy)]
struct Brackets {
    open: usize,
    close: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a str) -> Self {
        Self {
            source,
            at: 0,
            comments: Vec::new(),
            repairs: Vec::new(),
            newline: newline_of(source),
            is_at_head: true,
            unwraps_options: false,
        }
    }

    /// Notes that `ron` must stand in place of a span for the file to be RON.
    pub fn repair(&mut self, span: Range<usize>, ron: impl Into<String>) {
        self.repairs.push(Replacement { span, text: ron.into() });
    }

    /// Passes RON's `None`, if that is the next value, and says whether it was.
    pub fn eat_none(&mut self) -> bool {
        self.attempt(|scanner| {
            let text = scanner.value(&OPERATORS)?;
            Ok(text.is_bare() && text.value == "None")
        })
    }

    /// Scans a value that is prose, such as a name.
    pub fn prose(&mut self) -> Scanned<String> {
        let text = self.value(&OPERATORS)?;
        self.repair_quotes(&text, &text.value);
        Ok(text.value)
    }

    /// Scans a value that is a formula.
    pub fn formula(&mut self) -> Scanned<Text> {
        let text = self.value(&OPERATORS)?;
        Ok(self.accept_as_formula(text))
    }

    /// Takes a scanned value as a formula. A bare RON number means that number, although `0b1` is a formula too.
    pub fn accept_as_formula(&mut self, text: Text) -> Text {
        let number = if text.is_bare() { literal::decimal(&text.value) } else { None };
        let value = number.unwrap_or_else(|| text.value.clone());
        self.repair_quotes(&text, &value);
        Text { value, ..text }
    }

    /// Checks that only comments, and perhaps a comma, follow the problem.
    pub fn finish(&mut self) -> Scanned<()> {
        if self.eat(",")? {
            self.repair(self.at - 1..self.at, "");
        }
        self.skip()?;
        if self.rest().is_empty() {
            Ok(())
        } else {
            Err(self.mistake_here("the problem has ended, but the file goes on"))
        }
    }

    /// Notes the quotes that a value lacks. RON would take a bare `x` or `sin(x)` too, but not as text.
    fn repair_quotes(&mut self, text: &Text, value: &str) {
        if text.spelling != Spelling::Quoted && !text.is_ron_number() {
            self.repair(text.whole.clone(), literal::string(value));
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn mistake_here(&self, message: impl Into<String>) -> Mistake {
        Mistake::new(self.at..self.at + 1, message)
    }

    fn pass_while(&mut self, is_wanted: fn(char) -> bool) {
        self.at = self.source.len() - self.rest().trim_start_matches(is_wanted).len();
    }

    /// Passes blanks and comments. Then passes `expected` if it comes next, and says whether it did.
    fn eat(&mut self, expected: &str) -> Scanned<bool> {
        self.skip()?;
        let is_next = self.rest().starts_with(expected);
        if is_next {
            self.at += expected.len();
        }
        Ok(is_next)
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { at: self.at, comment_count: self.comments.len(), repair_count: self.repairs.len() }
    }

    fn go_back(&mut self, checkpoint: Checkpoint) {
        self.at = checkpoint.at;
        self.comments.truncate(checkpoint.comment_count);
        self.repairs.truncate(checkpoint.repair_count);
    }

    /// Runs `scan`, and goes back unless it answers yes. A mistake counts as no.
    fn attempt(&mut self, scan: impl FnOnce(&mut Self) -> Scanned<bool>) -> bool {
        let before = self.checkpoint();
        let is_found = scan(self).unwrap_or(false);
        if !is_found {
            self.go_back(before);
        }
        is_found
    }

    /// Asks a question about what follows the blanks and comments here, and then goes back. A mistake counts as no.
    fn peek(&mut self, question: Lookahead) -> bool {
        let before = self.checkpoint();
        let answer = self.skip().is_ok() && question(self).unwrap_or(false);
        self.go_back(before);
        answer
    }

    /// Scans one value without brackets of its own. A value without quotes continues on a line that starts with one of
    /// `joiners`.
    fn value(&mut self, joiners: &[char]) -> Scanned<Text> {
        let wrappers = self.open_somes(|_| Ok(false))?;
        let text = match token::marked(self.source, self.at)? {
            Some(text) => text,
            None => token::bare(self.source, self.at, joiners)?,
        };
        self.at = text.whole.end;
        self.close_somes(wrappers)?;
        Ok(text)
    }

    /// Passes each `Some(` that wraps the next value, and returns how many there were.
    ///
    /// An attribute can allow `Some(0, 1)` for `Some((0, 1))`. Such a `Some(` is not passed, since its bracket belongs
    /// to the value. `starts_inside` recognises this case: it says whether the text after `Some(` is the contents of a
    /// list or record without their own brackets.
    fn open_somes(&mut self, starts_inside: Lookahead) -> Scanned<usize> {
        let eat_wrapper = |scanner: &mut Self| {
            let is_some = scanner.eat("Some")? && scanner.eat("(")?;
            Ok(is_some && !(scanner.unwraps_options && scanner.peek(starts_inside)))
        };

        self.skip()?;
        let mut count = 0;
        while self.attempt(eat_wrapper) {
            count += 1;
            self.skip()?;
        }
        Ok(count)
    }

    /// Passes the closing brackets of what [`Self::open_somes`] passed.
    fn close_somes(&mut self, count: usize) -> Scanned<()> {
        for _ in 0..count {
            self.eat(",")?;
            if !self.eat(")")? {
                return Err(self.mistake_here("expected `)` to close `Some(`"));
            }
        }
        Ok(())
    }

    /// Passes the name before a bracket, as in `Problem(`, and returns where it stands. The name may be empty.
    fn name(&mut self) -> Scanned<Range<usize>> {
        let start = self.at;
        if self.rest().strip_prefix("r#").is_some_and(|raw| raw.starts_with(is_raw_word)) {
            self.at += "r#".len();
            self.pass_while(is_raw_word);
        }
        self.pass_while(is_word);
        let name = start..self.at;
        self.skip()?;
        Ok(name)
    }

    /// True if RON takes this name before round brackets.
    fn is_ron_name(&self, name: &str) -> bool {
        name == "Some" && self.unwraps_options || is_ron(&format!("{name}(a: 0)"))
    }

    /// Passes the opening bracket that stands here, and returns its place.
    fn open_bracket(&mut self) -> usize {
        self.at += 1;
        self.at - 1
    }

    /// Passes the partner of the bracket at `open` and returns the pair, or returns nothing if an item comes first.
    fn close_bracket(&mut self, open: usize) -> Scanned<Option<Brackets>> {
        let kind = OPENERS.iter().position(|&opener| self.source[open..].starts_with(opener)).unwrap_or(0);
        let closer = CLOSERS[kind];

        self.skip()?;
        match self.rest().chars().next() {
            Some(c) if c == closer => {
                self.at += 1;
                Ok(Some(Brackets { open, close: self.at - 1 }))
            }
            Some(c) if CLOSERS.contains(&c) => Err(self.mistake_here(format!("expected `{closer}` here, not `{c}`"))),
            Some(_) => Ok(None),
            None => Err(Mistake::new(open..open + 1, format!("this bracket is never closed by `{closer}`"))),
        }
    }

    /// Notes that a pair of brackets must be of another kind.
    fn repair_brackets(&mut self, brackets: Brackets, opener: char, closer: char) {
        self.repair(brackets.open..brackets.open + 1, opener);
        self.repair(brackets.close..brackets.close + 1, closer);
    }

    /// Passes the comma after an item, and returns where it ends. The comma may be left out at the end of a line.
    fn comma(&mut self) -> Scanned<Option<usize>> {
        let item_end = self.at;
        if self.eat(",")? {
            Ok(Some(self.at))
        } else if self.rest().is_empty() || self.rest().starts_with(CLOSERS) {
            Ok(None)
        } else if self.source[item_end..self.at].contains('\n') {
            self.repair(item_end..item_end, ",");
            Ok(None)
        } else {
            Err(self.mistake_here("a comma is missing before this"))
        }
    }
}
