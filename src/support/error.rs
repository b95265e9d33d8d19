//! What can go wrong, and how it is shown.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::support::text::{bytes, count, printable};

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
    detail: Option<Box<Detail>>,
}

#[derive(Clone, Debug, PartialEq)]
enum Detail {
    Excerpt(Excerpt),
    Limit(Limit),
}

/// What a mesh is too large for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Dofs(u64),
    /// In bytes. What is needed is left out where several meshes are meant.
    Memory {
        needed: Option<u64>,
        allowed: u64,
        bound: MemoryBound,
    },
    /// The system refused memory that the budget allowed.
    Allocation,
}

/// What keeps a study from using more memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemoryBound {
    Setting,
    Free,
    ControlGroup,
    Ulimit,
}

/// A stretch of a named text.
#[derive(Clone, Debug, PartialEq)]
struct Excerpt {
    origin: String,
    text: String,
    span: Range<usize>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), detail: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// Points the error at `span` of `text`, which `origin` names.
    pub(crate) fn at(mut self, origin: &str, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let span = start..text.ceil_char_boundary(span.end).max(start);
        self.detail = Some(Box::new(Detail::Excerpt(Excerpt { origin: origin.into(), text: text.into(), span })));
        self
    }

    /// Puts words before the cause, and keeps the rest. Stopping needs no explanation.
    pub(crate) fn prefixed(self, prefix: impl fmt::Display) -> Self {
        if self.is_cancelled() { self } else { Self { message: format!("{prefix}{}", self.message), ..self } }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.kind == ErrorKind::Cancelled
    }

    pub(crate) fn limit(&self) -> Option<Limit> {
        if let Some(&Detail::Limit(limit)) = self.detail.as_deref() { Some(limit) } else { None }
    }

    /// The cause with its place in the text that it points at.
    pub(crate) fn mistake(&self) -> Mistake {
        let span = if let Some(Detail::Excerpt(place)) = self.detail.as_deref() { place.span.clone() } else { 0..0 };
        Mistake::new(span, &self.message)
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
        let Some(Detail::Excerpt(place)) = self.detail.as_deref() else { return self.message.clone() };
        let before = &place.text[..place.span.start];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{}:{}:{column}: {}", place.origin, before.matches('\n').count() + 1, self.message)
    }
}

/// Shows the line itself, with the place underlined.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = printable(&self.message);
        let Some(Detail::Excerpt(place)) = self.detail.as_deref() else { return f.write_str(&message) };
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

impl Limit {
    /// "the limit of 1,000 DoFs (--max-dofs)".
    pub fn name(self) -> String {
        match self {
            Self::Dofs(most) => format!("the limit of {} DoFs (--max-dofs)", count(most)),
            Self::Memory { allowed, .. } => format!("the {} of memory that may be used", bytes(allowed)),
            Self::Allocation => "the memory that the system grants".into(),
        }
    }

    /// The limit that two meshes are both past, if it is the same.
    pub fn shared_with(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Memory { allowed, bound, .. }, Self::Memory { .. }) => {
                Some(Self::Memory { needed: None, allowed, bound })
            }
            _ => (self == other).then_some(self),
        }
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        let message = match limit {
            Limit::Dofs(most) => format!("it is past the limit of {} DoFs (--max-dofs)", count(most)),
            Limit::Memory { needed, allowed, bound } => {
                let needed = needed.map_or("more".into(), |needed| bytes(needed) + " of");
                let bound = match bound {
                    MemoryBound::Setting => "--max-memory",
                    MemoryBound::Free => "the machine has no more to spare",
                    MemoryBound::ControlGroup => "the control group allows no more",
                    MemoryBound::Ulimit => "ulimit allows no more",
                };
                format!("it needs {needed} memory, and {} may be used ({bound})", bytes(allowed))
            }
            Limit::Allocation => "the system refused the memory for its solver".into(),
        };
        Self { kind: ErrorKind::Limit, message, detail: Some(Box::new(Detail::Limit(limit))) }
    }
}

/// Sets a failure aside for the caller to weigh, but lets a cancellation go on up.
pub fn unless_cancelled<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.is_cancelled() => Err(error),
        result => Ok(result),
    }
}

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

    /// The same mistake in a text that has so many more bytes before it.
    pub fn shifted(self, offset: usize) -> Self {
        Self { span: offset + self.span.start..offset + self.span.end, ..self }
    }
}
