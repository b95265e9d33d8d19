//! The crate's one error type, and how it is shown.
//!
//! An [`Error`] has a kind for programs to branch on, and a message for the user. An error in input also holds the
//! text that it is about, so that it can show the line with the place underlined. Code that sees only a piece of that
//! text, such as one formula, returns a [`Mistake`], and its caller adds the place.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::support::text::{bytes, count, printable};

/// The result of anything in this crate that can fail.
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
    /// The detail is boxed to keep every `Result` small.
    detail: Option<Box<Detail>>,
}

/// What some errors know beyond their message.
#[derive(Clone, Debug, PartialEq)]
enum Detail {
    Place(Place),
    Limit(Limit),
}

/// A limit that a mesh is too large for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The largest number of DoFs that a mesh may have.
    Dofs(u64),
    /// The memory that a study may use.
    Memory {
        /// The bytes that the mesh needs, or `None` if the limit is about several meshes.
        needed: Option<u64>,
        /// The bytes that may be used.
        allowed: u64,
        bound: MemoryBound,
    },
    /// The system refused memory that the budget allowed.
    Allocation,
}

/// What keeps a study from using more memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemoryBound {
    /// The option `--max-memory`, or its default.
    Setting,
    /// The memory that the machine has free.
    Free,
    /// The limit of the process's Linux control group, as in a container.
    ControlGroup,
    /// A resource limit of the process, as set by `ulimit`.
    Ulimit,
}

/// The place in a text at which an error points.
#[derive(Clone, Debug, PartialEq)]
struct Place {
    /// The name of the text, such as its file's path.
    origin: String,
    text: String,
    /// The bytes of `text` to underline.
    span: Range<usize>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), detail: None }
    }

    /// An error in the problem or an option as written.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// Points the error at `span` of `text`, which `origin` names.
    pub(crate) fn at(mut self, origin: &str, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let end = text.ceil_char_boundary(span.end).max(start);
        let place = Place { origin: origin.into(), text: text.into(), span: start..end };
        self.detail = Some(Box::new(Detail::Place(place)));
        self
    }

    /// Puts words before the message. A cancellation is left as it is, since it needs no explanation.
    pub(crate) fn prefixed(self, prefix: impl fmt::Display) -> Self {
        if self.is_cancelled() { self } else { Self { message: format!("{prefix}{}", self.message), ..self } }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.kind == ErrorKind::Cancelled
    }

    /// The limit that a mesh is past, if that is the cause.
    pub(crate) fn limit(&self) -> Option<Limit> {
        match self.detail.as_deref() {
            Some(&Detail::Limit(limit)) => Some(limit),
            _ => None,
        }
    }

    fn place(&self) -> Option<&Place> {
        match self.detail.as_deref() {
            Some(Detail::Place(place)) => Some(place),
            _ => None,
        }
    }

    /// The message with the span that it points at. An error without a place has an empty span.
    pub(crate) fn mistake(&self) -> Mistake {
        let span = self.place().map_or(0..0, |place| place.span.clone());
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

    /// The place and the message on one line, as `origin:line:column: message`.
    pub(crate) fn brief(&self) -> String {
        let Some(place) = self.place() else { return self.message.clone() };
        let before = &place.text[..place.span.start];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{}:{line}:{column}: {}", place.origin, self.message)
    }
}

/// Shows the message and, for an error with a place, the line of input with that place underlined.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = printable(&self.message);
        match self.place() {
            Some(place) => write!(f, "{message}\n{}", place.underlined()),
            None => f.write_str(&message),
        }
    }
}

impl std::error::Error for Error {}

impl Place {
    /// The line in which the span starts, with the span underlined, as a compiler shows it.
    fn underlined(&self) -> String {
        let text = blank_control_characters(&self.text);
        let Range { start, end } = self.span;
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);

        let underline = AnnotationKind::Primary.span(start..end.min(line_end));
        let snippet = Snippet::source(&text).path(printable(&self.origin)).annotation(underline);
        Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)])
    }
}

/// Replaces each control character but the line feed, to keep escape sequences off the terminal. It becomes as many
/// spaces as it has bytes, so that spans stay valid.
fn blank_control_characters(text: &str) -> String {
    let mut blanked = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' {
            blanked.extend(std::iter::repeat_n(' ', c.len_utf8()));
        } else {
            blanked.push(c);
        }
    }
    blanked
}

impl Limit {
    /// The limit as a noun phrase, such as "the limit of 1,000 DoFs (--max-dofs)".
    pub fn name(self) -> String {
        match self {
            Self::Dofs(most) => format!("the limit of {} DoFs (--max-dofs)", count(most)),
            Self::Memory { allowed, .. } => format!("the {} of memory that may be used", bytes(allowed)),
            Self::Allocation => "the memory that the system grants".into(),
        }
    }

    /// The one limit that two meshes are both past, or `None` if their limits differ. Any two limits on memory count as
    /// the same, and the result then names no need.
    pub fn shared_with(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Memory { allowed, bound, .. }, Self::Memory { .. }) => {
                Some(Self::Memory { needed: None, allowed, bound })
            }
            _ if self == other => Some(self),
            _ => None,
        }
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        let message = match limit {
            Limit::Dofs(_) => format!("it is past {}", limit.name()),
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

/// Moves a cancellation to the outer result, for `?` to pass on. The caller can then handle any other failure itself.
pub fn unless_cancelled<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.is_cancelled() => Err(error),
        result => Ok(result),
    }
}

/// A mistake in a piece of text, before it is known where that text stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    /// The bytes of the piece that are wrong.
    pub span: Range<usize>,
    pub message: String,
}

impl Mistake {
    pub fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }

    /// Moves the span `offset` bytes on, for a longer text in which the piece starts at `offset`.
    pub fn shifted(self, offset: usize) -> Self {
        Self { span: offset + self.span.start..offset + self.span.end, ..self }
    }
}
