//! A problem: the file as written, the checked equation, the study options, and the presets.

mod check;
mod document;
mod draft;
mod encoding;
mod options;
mod presets;
mod reader;
mod scanner;
mod settings;
mod storage;
#[cfg(test)]
mod tests;
mod writer;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use check::one_sided;
pub use document::Document;
pub use draft::{Draft, Field, Flaw, Formula};
pub use options::{
    Choice, Dirichlet, Errors, InnerSolver, MAX_DEGREE, Method, Model, Options, Precision, Reference, Scaling, Solver,
    Split, Variable,
};
pub use presets::PRESETS;
pub use settings::{SETTINGS, Setting, whole_number, whole_range};
pub use storage::write_atomically;

use crate::error::{Error, Mistake, Result};
use crate::formula::{self, Expr, Graph, Scope};
use crate::scalar::{Dd, Exact, Ring, approximate, real};
use crate::text::complex;

/// The boundary value problem `(d u')' + b u' + r u = f`, with a linear condition at each end.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) document: Arc<Document>,
    pub(crate) draft: Draft,
    pub(crate) equation: Equation,
}

/// The mathematics of a problem, ready to evaluate.
#[derive(Clone, Debug)]
pub struct Equation {
    pub graph: Graph,
    pub parameters: Scope,
    /// The ends of the interval and the breakpoints between them, ascending.
    pub points: Vec<Dd>,
    pub d: Expr,
    pub b: Expr,
    pub r: Expr,
    pub f: Expr,
    /// d' + b, the coefficient of u' once the first term is expanded.
    pub drift: Expr,
    /// u, u' and u''.
    pub exact: Option<[Expr; 3]>,
    pub ends: [End; 2],
    /// Where d jumps, and d on the left over d on the right. A study fills this in.
    pub jumps: Vec<(Dd, Exact)>,
    /// Whether u is fixed only up to a constant. A study sets this, and pins one end in exchange.
    pub floating: bool,
}

/// The condition `of_u * u + of_ux * u' = value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub of_u: Exact,
    pub of_ux: Exact,
    pub value: Exact,
    /// The coefficient d at this end.
    pub d: Exact,
}

/// The condition with its numbers worked out and its terms gathered.
impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = [(self.of_ux, "u'"), (self.of_u, "u")].into_iter().filter(|&(factor, _)| factor != Exact::ZERO);
        let term = |(factor, name): (Exact, &str)| match factor {
            _ if factor == real(1.0) => name.into(),
            _ if factor == real(-1.0) => format!("-{name}"),
            _ => format!("{} {name}", complex(approximate(factor), 10)),
        };
        let left = terms.map(term).collect::<Vec<String>>().join(" + ").replace("+ -", "- ");
        write!(f, "{left} = {}", complex(approximate(self.value), 10))
    }
}

impl Equation {
    pub fn interval(&self) -> [Dd; 2] {
        [self.points[0], self.points[self.pieces()]]
    }

    pub fn length(&self) -> f64 {
        let [a, b] = self.interval();
        (b - a).hi
    }

    pub fn pieces(&self) -> usize {
        self.points.len() - 1
    }
}

impl Problem {
    /// One of the built-in problems, which `errfloor presets` lists.
    ///
    /// # Errors
    /// If there is no preset of that name.
    pub fn preset(name: &str) -> Result<Self> {
        Self::from_document(Document::preset(name)?)
    }

    /// Reads a problem file.
    ///
    /// # Errors
    /// If the file cannot be read, or holds a mistake. The error shows where.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_document(Document::open(path.as_ref())?)
    }

    /// Reads the text of a problem file.
    ///
    /// # Errors
    /// If the text holds a mistake. The error shows where.
    pub fn from_ron(text: &str) -> Result<Self> {
        Self::from_document(Document::read("problem", text.as_bytes())?)
    }

    /// The same problem with another formula for one parameter.
    ///
    /// # Errors
    /// If there is no such parameter, or the formula holds a mistake.
    pub fn with_parameter(&self, name: &str, formula: &str) -> Result<Self> {
        let mut draft = self.draft.clone();
        draft.set_parameter(name, formula)?;
        Self::new(&self.document, draft)
    }

    /// The problem's `name`, or else the stem of its file.
    #[must_use]
    pub fn name(&self) -> &str {
        if self.draft.name.is_empty() { self.document.stem() } else { &self.draft.name }
    }

    /// The two ends of the interval.
    #[must_use]
    pub fn interval(&self) -> [f64; 2] {
        self.equation.interval().map(|end| end.hi)
    }

    /// The options that the problem's `study` field asks for.
    #[must_use]
    pub fn options(&self) -> Options {
        self.draft.study.clone()
    }

    pub(crate) fn from_document(document: Document) -> Result<Self> {
        let draft = document.draft.clone();
        Self::new(&Arc::new(document), draft)
    }

    /// Checks a draft that was read from `document` and may have been edited since.
    pub(crate) fn new(document: &Arc<Document>, draft: Draft) -> Result<Self> {
        let equation = draft.check().map_err(|flaw| document.locate(&draft, flaw))?;
        Ok(Self { document: Arc::clone(document), draft, equation })
    }

    /// The value of a formula in this problem's parameters, at the point x. `origin` names the text in an error.
    pub(crate) fn evaluate(&self, origin: &str, text: &str, x: Dd) -> Result<Exact> {
        let mut graph = self.equation.graph.clone();
        let parsed =
            formula::tokenize(text).and_then(|tokens| formula::parse(&tokens, &self.equation.parameters, &mut graph));
        let expr = parsed.map_err(|mistake| Error::input(mistake.message).at(origin, text, mistake.span))?;
        Ok(graph.compile(&[expr]).at(x)[0])
    }

    /// An error that points at one of the formulas.
    pub(crate) fn error_in(&self, formula: Formula, message: String) -> Error {
        let mistake = Mistake::new(0..self.draft[formula].len(), message);
        self.document.locate(&self.draft, Flaw { field: Field::Formula(formula), mistake })
    }
}
