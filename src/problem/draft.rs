//! A problem as written: text that may still hold mistakes.
//!
//! A draft is the form that files, typed lines and the dashboard's editor share. It keeps every formula as the user
//! wrote it, so that a problem is shown and saved in those words, and so that a half-finished edit can be held.

use std::ops::{Index, IndexMut};

use super::Options;
use crate::notation::{Tokens, plain_text, tokenize};
use crate::support::error::{Error, Mistake, Result};
use crate::support::text::{excerpt, list, suggestion};

/// A message lists the names of at most this many parameters.
const MAX_NAMES_LISTED: usize = 10;

/// The fields of a problem, each as text. An empty text stands for a field that was left out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Draft {
    pub name: String,
    pub about: String,
    /// The name and the formula of each parameter, in the order in which they were written.
    pub parameters: Vec<(String, String)>,
    /// The ends of the interval. A valid draft has two, or none.
    pub interval: Vec<String>,
    /// The points that every mesh keeps as vertices. On a rectangle, these are the breakpoints in x.
    pub breakpoints: Vec<String>,
    pub breakpoints_y: Vec<String>,
    /// The texts that indexing the draft by a [`Formula`] gives.
    pub formulas: [String; Formula::ALL.len()],
    /// The sweep that the problem suggests, as `NAME=LIST`.
    pub sweep: String,
    pub study: Options,
}

/// The fields that hold one formula or one condition. `D`, `B`, `R` and `F` are the coefficients of
/// `(d u')' + b u' + r u = f`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    D,
    B,
    R,
    F,
    Left,
    Right,
    Exact,
    /// The equation as written, in place of the four coefficients.
    Equation,
    /// The name of the coordinate.
    Coordinate,
    /// The function from which Newton's method starts on a nonlinear problem.
    Guess,
    Rectangle,
    Bottom,
    Top,
}

impl Formula {
    /// Every field, in the order in which they are shown and written.
    pub const ALL: [Self; 13] = [
        Self::Equation,
        Self::Coordinate,
        Self::Rectangle,
        Self::D,
        Self::B,
        Self::R,
        Self::F,
        Self::Left,
        Self::Right,
        Self::Bottom,
        Self::Top,
        Self::Exact,
        Self::Guess,
    ];
    pub const COEFFICIENTS: [Self; 4] = [Self::D, Self::B, Self::R, Self::F];
    /// The conditions on an interval.
    pub const ENDS: [Self; 2] = [Self::Left, Self::Right];
    /// The conditions on a rectangle.
    pub const SIDES: [Self; 4] = [Self::Left, Self::Right, Self::Bottom, Self::Top];
    /// The fields that may hold a list of formulas.
    pub const LISTS: [Self; 3] = [Self::Rectangle, Self::D, Self::B];

    /// The name of the field in a file.
    pub fn name(self) -> &'static str {
        match self {
            Self::D => "d",
            Self::B => "b",
            Self::R => "r",
            Self::F => "f",
            Self::Left => "left",
            Self::Right => "right",
            Self::Exact => "exact",
            Self::Equation => "equation",
            Self::Coordinate => "coordinate",
            Self::Guess => "guess",
            Self::Rectangle => "rectangle",
            Self::Bottom => "bottom",
            Self::Top => "top",
        }
    }
}

/// One piece of text in a draft. A number is an index into the draft's parameters, ends of the interval, or
/// breakpoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    ParameterName(usize),
    /// The formula of a parameter.
    Parameter(usize),
    Interval(usize),
    Breakpoint(usize),
    BreakpointY(usize),
    Formula(Formula),
}

/// A mistake in one field of a draft.
#[derive(Clone, Debug, PartialEq)]
pub struct Flaw {
    pub field: Field,
    pub mistake: Mistake,
}

/// The result of checking part of a draft, or the first flaw that the check found.
pub(super) type Checked<T> = std::result::Result<T, Flaw>;

impl Index<Formula> for Draft {
    type Output = String;

    fn index(&self, formula: Formula) -> &String {
        &self.formulas[formula as usize]
    }
}

impl IndexMut<Formula> for Draft {
    fn index_mut(&mut self, formula: Formula) -> &mut String {
        &mut self.formulas[formula as usize]
    }
}

impl Draft {
    /// The text of a field, which is empty if the draft has no such field.
    pub fn text(&self, field: Field) -> &str {
        let text = match field {
            Field::ParameterName(index) => self.parameters.get(index).map(|(name, _)| name),
            Field::Parameter(index) => self.parameters.get(index).map(|(_, formula)| formula),
            Field::Interval(index) => self.interval.get(index),
            Field::Breakpoint(index) => self.breakpoints.get(index),
            Field::BreakpointY(index) => self.breakpoints_y.get(index),
            Field::Formula(formula) => Some(&self[formula]),
        };
        text.map_or("", String::as_str)
    }

    /// A flaw that marks the whole of a field.
    pub(super) fn flaw(&self, field: Field, message: impl Into<String>) -> Flaw {
        Flaw { field, mistake: Mistake::new(0..self.text(field).len(), message) }
    }

    pub(super) fn tokens(&self, field: Field) -> Checked<Tokens<'_>> {
        tokenize(self.text(field)).map_err(|mistake| Flaw { field, mistake })
    }

    /// Hands the tokens of a field to `read`, and turns any mistake into a flaw of that field.
    pub(super) fn read<T>(
        &self,
        field: Field,
        read: impl FnOnce(&Tokens<'_>) -> std::result::Result<T, Mistake>,
    ) -> Checked<T> {
        read(&self.tokens(field)?).map_err(|mistake| Flaw { field, mistake })
    }

    /// The draft without its name, description, sweep and study options, which do not affect the solution.
    pub fn mathematics(&self) -> Self {
        let Self { parameters, interval, breakpoints, breakpoints_y, formulas, .. } = self.clone();
        Self { parameters, interval, breakpoints, breakpoints_y, formulas, ..Self::default() }
    }

    /// The draft's mathematics without the values of its parameters.
    pub(super) fn structure(&self) -> Self {
        let parameters = self.parameters.iter().map(|(name, _)| (name.clone(), String::new())).collect();
        Self { parameters, ..self.mathematics() }
    }

    /// True if the equation is written out, rather than given by its coefficients.
    pub fn has_equation(&self) -> bool {
        !self[Formula::Equation].is_empty()
    }

    /// True if the problem is on a rectangle.
    pub fn is_plane(&self) -> bool {
        !self[Formula::Rectangle].is_empty()
    }

    /// The `equation`, with f for a right-hand side that is left out.
    pub(super) fn written_equation(&self) -> Option<String> {
        if !self.has_equation() {
            return None;
        }
        let equation = self[Formula::Equation].trim();
        let tokens = self.tokens(Field::Formula(Formula::Equation));
        let has_right_side = tokens.is_ok_and(|tokens| !tokens.equals_signs().is_empty());
        Some(if has_right_side { equation.into() } else { format!("{equation} = f") })
    }

    /// The field in which a formula is written: the equation for a coefficient of a written equation, and otherwise its
    /// own field.
    pub fn source_of(&self, formula: Formula) -> Formula {
        if self.has_equation() && Formula::COEFFICIENTS.contains(&formula) { Formula::Equation } else { formula }
    }

    /// What a message calls the field.
    pub fn label(&self, field: Field) -> String {
        match field {
            Field::ParameterName(index) | Field::Parameter(index) => {
                format!("parameter {}", excerpt(self.text(Field::ParameterName(index))))
            }
            Field::Interval(_) => "interval".into(),
            Field::Breakpoint(_) | Field::BreakpointY(_) => "breakpoints".into(),
            Field::Formula(Formula::Equation) => "the equation".into(),
            Field::Formula(formula) => formula.name().into(),
        }
    }

    /// What a formula that was left out stands for.
    pub fn default_of(&self, formula: Formula) -> &'static str {
        if self.source_of(formula) != formula {
            return "from the equation";
        }
        let has_exact = !self[Formula::Exact].is_empty();
        match formula {
            Formula::Equation => "from d, b, r and f",
            Formula::Coordinate => "x",
            Formula::D => "1",
            Formula::F | Formula::Left | Formula::Right | Formula::Bottom | Formula::Top if has_exact => "from exact",
            Formula::B | Formula::R | Formula::F => "0",
            _ => "none",
        }
    }

    /// A formula as it was written, or else what it stands for.
    pub fn written(&self, formula: Formula) -> &str {
        if self[formula].is_empty() { self.default_of(formula) } else { &self[formula] }
    }

    /// Gives an existing parameter another formula.
    pub fn set_parameter(&mut self, name: &str, formula: &str) -> Result<()> {
        let index = self.parameter_index(name)?;
        formula.trim().clone_into(&mut self.parameters[index].1);
        Ok(())
    }

    /// Finds a parameter by its name, or says which parameters there are.
    pub fn parameter_index(&self, name: &str) -> Result<usize> {
        let wanted = plain_text(name);
        if let Some(index) = self.parameters.iter().position(|(known, _)| plain_text(known).trim() == wanted.trim()) {
            return Ok(index);
        }

        let name = name.trim();
        let names = || self.parameters.iter().map(|(name, _)| name.as_str());
        let similar = suggestion(name, names());
        let hint = if self.parameters.is_empty() {
            "; this problem has none".into()
        } else if similar.is_empty() {
            format!("; it has {}", list(names().take(MAX_NAMES_LISTED), "and"))
        } else {
            similar
        };
        Err(Error::input(format!("the problem has no parameter `{}`{hint}", excerpt(name))))
    }
}
