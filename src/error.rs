//! What can go wrong, and how it is shown.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::text::printable;

pub type Result<T> = std::result::Result<T, Error>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The problem or an option is wrong as written.
    Input,
    /// The problem, or the system on one mesh, has no unique solution.
    Singular,
    /// The computation failed for another reason.
    Computation,
    /// A mesh is past the limit on DoFs or memory.
    Limit,
    /// The work was stopped through its [`Control`](crate::Control).
    Cancelled,
}

/// A failure, with its cause and, for input, its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: Option<Box<Place>>,
}

/// A stretch of a named text.
#[derive(Clone, Debug, PartialEq)]
struct Place {
    origin: String,
    text: String,
    span: Range<usize>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), place: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// Points the error at `span` of `text`, which `origin` names.
    pub(crate) fn at(mut self, origin: &str, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let span = start..text.ceil_char_boundary(span.end).max(start);
        self.place = Some(Box::new(Place { origin: origin.into(), text: text.into(), span }));
        self
    }

    /// The broad cause.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause and the remedy, without the place.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place and the cause on one line.
    pub(crate) fn brief(&self) -> String {
        let Some(place) = &self.place else { return self.message.clone() };
        let before = &place.text[..place.span.start];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{}:{}:{column}: {}", place.origin, before.matches('\n').count() + 1, self.message)
    }
}

/// Shows the line itself, with the place underlined.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = printable(&self.message);
        let Some(place) = &self.place else { return f.write_str(&message) };
        // Blanks of the same byte length keep the span in place, and escape sequences off the terminal.
        let mut text = String::with_capacity(place.text.len());
        for c in place.text.chars() {
            let hidden = c.is_control() && c != '\n';
            text.extend(std::iter::repeat_n(if hidden { ' ' } else { c }, if hidden { c.len_utf8() } else { 1 }));
        }
        let line_end = text[place.span.start..].find('\n').map_or(text.len(), |n| place.span.start + n);
        let mark = AnnotationKind::Primary.span(place.span.start..place.span.end.min(line_end));
        let snippet = Snippet::source(&text).path(printable(&place.origin)).annotation(mark);
        write!(f, "{message}\n{}", Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]))
    }
}

impl std::error::Error for Error {}

/// A mistake in a piece of text, before it is known where that text stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    pub span: Range<usize>,
    pub message: String,
}

impl Mistake {
    pub fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }
}
