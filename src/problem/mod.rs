//! A boundary value problem, from its text to its checked equation.
//!
//! A problem passes through three stages. A [`Document`] is its text: a file, a preset or one typed line. A [`Draft`]
//! is what that text says, field by field, with every formula still as text; the dashboard edits drafts. [`check()`]
//! parses the formulas, and gives the [`Posed`] equation that the solvers work on. A [`Problem`] holds all three, so
//! that any later error can point into the text. The [`Options`] of a study are here too, since a file may set them.

mod check;
mod clauses;
mod domain;
mod draft;
mod ends;
mod equation;
mod file;
mod interfaces;
mod line;
#[cfg(test)]
mod line_tests;
pub mod nonlinear;
mod options;
mod parameters;
pub mod plane;
mod plane_line;
mod posed;
mod statement;
mod sweep;
#[cfg(test)]
mod tests;
mod variables;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

pub use check::check;
pub use draft::{Draft, Field, Flaw, Formula};
pub use equation::{End, Equation, PointTerm};
use file::lists;
pub use file::{Document, PRESETS};
pub use options::{
    Choice, Dirichlet, Errors, Group, InnerSolver, MAX_DEGREE, MAX_PLANE_DEGREE, MeshKind, Method, Model, Options,
    Precision, Reference, SETTINGS, Scaling, Setting, Solver, Split, Variable, changes, tolerance, validated,
    whole_number, whole_range, with_changes,
};
pub use posed::{Posed, Position};
pub use statement::Statement;
pub use sweep::{Sweep, SweptValue};
pub use variables::{MeasuredVariable, PerVariable, VariableMap};

use crate::expr::Program;
use crate::notation::{read, tokenize};
use crate::scalar::{ComplexDd, Dd};
use crate::support::error::{Error, Mistake, Result};
use crate::support::text::excerpt;

/// A boundary value problem of second order, on an interval or on a rectangle.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The text that the problem was read from.
    pub(crate) document: Arc<Document>,
    /// What the problem says, with any edits since it was read.
    pub(crate) draft: Draft,
    /// The draft, parsed and checked.
    pub(crate) equation: Posed,
}

/// Reads a problem in one line, such as `-u'' + u = x; u(0) = 0; u(1) = 0`, or the text of a file.
impl FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_document(Document::typed(text)?)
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

    /// A copy of the problem with another formula for one parameter.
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

    /// The two ends of the interval, or those of the rectangle in x.
    #[must_use]
    pub fn interval(&self) -> [f64; 2] {
        self.equation.interval().map(|end| end.hi)
    }

    /// The ends in x and those in y, if the problem is in 2D.
    #[must_use]
    pub fn rectangle(&self) -> Option<[[f64; 2]; 2]> {
        let Posed::Plane(equation) = &self.equation else { return None };
        Some(equation.rectangle().map(|ends| ends.map(|end| end.hi)))
    }

    /// The options that the problem's `study` field asks for.
    #[must_use]
    pub fn options(&self) -> Options {
        self.draft.study.clone()
    }

    /// Checks the draft of a document, as it was read.
    pub(crate) fn from_document(document: Document) -> Result<Self> {
        let draft = document.draft.clone();
        Self::new(&Arc::new(document), draft)
    }

    /// Checks a draft that was read from `document` and may have been edited since.
    pub(crate) fn new(document: &Arc<Document>, draft: Draft) -> Result<Self> {
        let equation = check(&draft).map_err(|flaw| document.locate(&draft, flaw))?;
        Ok(Self { document: Arc::clone(document), draft, equation })
    }

    /// Turns an edited preset into the user's own problem, which drops the preset's name, description and sweep, and
    /// the comments that credit its authors. A preset stays one if only the values of its parameters have changed.
    pub(crate) fn owned_if_edited(mut self) -> Self {
        let Some(preset) = self.document.as_preset() else { return self };
        if self.draft.structure() == preset.draft.structure() {
            return self;
        }
        let Ok(document) = self.document.without_credit(&preset) else { return self };

        let clear_if_inherited = |own: &mut String, inherited: &str| {
            if own == inherited {
                own.clear();
            }
        };
        clear_if_inherited(&mut self.draft.name, &preset.draft.name);
        clear_if_inherited(&mut self.draft.about, &preset.draft.about);
        clear_if_inherited(&mut self.draft.sweep, &preset.draft.sweep);
        self.document = Arc::new(document);
        self
    }

    /// The value of a formula in this problem's parameters, at the point x. `origin` names the text in an error.
    pub(crate) fn evaluate(&self, origin: &str, text: &str, x: Dd) -> Result<ComplexDd> {
        let mut graph = self.equation.graph().clone();
        let parsed = tokenize(text).and_then(|tokens| read::value(&tokens, self.equation.scope(), &mut graph));
        let expr = parsed.map_err(|mistake| Error::input(mistake.message).at(origin, text, mistake.span))?.expr;
        Ok(Program::compile(&graph, &[expr]).at(x)[0])
    }

    /// The value of a formula that must be a real number. x is set to NaN, so that a formula in x is refused.
    pub(crate) fn number(&self, origin: &str, text: &str) -> Result<Dd> {
        let value = self.evaluate(origin, text, f64::NAN.into())?;
        if value.re.hi.is_finite() && value.im.hi == 0.0 {
            Ok(value.re)
        } else {
            Err(Error::input(format!("`{}` is not a real number", excerpt(text))).at(origin, text, 0..text.len()))
        }
    }

    /// Reads a sweep such as `k=1,2,5` over one of this problem's parameters.
    pub(crate) fn sweep(&self, text: &str) -> std::result::Result<Sweep, Mistake> {
        // Only the message of an error is kept, so the text needs no name.
        let evaluate = |formula: &str| match self.number("", formula) {
            Ok(number) => Ok(number.hi),
            Err(error) => Err(error.message().to_owned()),
        };
        Sweep::read(text, &self.draft, &evaluate)
    }

    /// A variable in this problem's own names, such as `T_x`.
    pub(crate) fn label(&self, variable: impl Into<MeasuredVariable>) -> String {
        let variable = variable.into();
        let Some(variable) = variable.as_derivative() else { return variable.name.into() };
        let roles = &self.equation.scope().roles;
        match variable {
            Variable::Ux if self.draft.is_plane() => format!("grad {}", roles.unknown),
            Variable::Uxx if self.draft.is_plane() => format!("hess {}", roles.unknown),
            _ => roles.label(variable as usize),
        }
    }

    /// An error that points at one of the formulas, or at the equation that it was derived from.
    pub(crate) fn error_in(&self, formula: Formula, message: String) -> Error {
        let formula = self.draft.source_of(formula);
        let mistake = Mistake::new(0..self.draft[formula].len(), message);
        self.document.locate(&self.draft, Flaw { field: Field::Formula(formula), mistake })
    }
}
