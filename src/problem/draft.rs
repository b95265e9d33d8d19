//! A problem as written: text that may still hold mistakes.

use std::ops::{Index, IndexMut};

use super::Options;
use crate::notation::{Tokens, plain_text, tokenize};
use crate::support::error::{Error, Mistake, Result};
use crate::support::text::{excerpt, list, suggestion};

/// An empty text stands for a field that was left out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Draft {
    pub name: String,
    pub about: String,
    pub parameters: Vec<(String, String)>,
    pub interval: Vec<String>,
    /// On a rectangle, those in x.
    pub breakpoints: Vec<String>,
    pub breakpoints_y: Vec<String>,
    pub formulas: [String; Formula::ALL.len()],
    /// The sweep that the problem suggests, as `NAME=LIST`.
    pub sweep: String,
    pub study: Options,
}

/// The fields that hold one formula or one end condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    D,
    B,
    R,
    F,
    Left,
    Right,
    Exact,
    Equation,
    Coordinate,
    Guess,
    Rectangle,
    Bottom,
    Top,
}

impl Formula {
    /// In the order in which they are shown and written.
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
    pub const ENDS: [Self; 2] = [Self::Left, Self::Right];

    pub const SIDES: [Self; 4] = [Self::Left, Self::Right, Self::Bottom, Self::Top];
    /// These may hold a list of formulas.
    pub const LISTS: [Self; 3] = [Self::Rectangle, Self::D, Self::B];

    pub fn name(self) -> &'static str {
        ["d", "b", "r", "f", "left", "right", "exact", "equation", "coordinate", "guess", "rectangle", "bottom", "top"]
            [self as usize]
    }
}

/// One piece of text in a draft.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    ParameterName(usize),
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

    pub(super) fn flaw(&self, field: Field, message: impl Into<String>) -> Flaw {
        Flaw { field, mistake: Mistake::new(0..self.text(field).len(), message) }
    }

    pub(super) fn tokens(&self, field: Field) -> Checked<Tokens<'_>> {
        tokenize(self.text(field)).map_err(|mistake| Flaw { field, mistake })
    }

    /// Reads the tokens of a field, and places any mistake in it.
    pub(super) fn read<T>(
        &self,
        field: Field,
        read: impl FnOnce(&Tokens<'_>) -> std::result::Result<T, Mistake>,
    ) -> Checked<T> {
        read(&self.tokens(field)?).map_err(|mistake| Flaw { field, mistake })
    }

    /// The draft without what has no bearing on its solution.
    pub fn mathematics(&self) -> Self {
        let Self { parameters, interval, breakpoints, breakpoints_y, formulas, .. } = self.clone();
        Self { parameters, interval, breakpoints, breakpoints_y, formulas, ..Self::default() }
    }

    pub fn has_equation(&self) -> bool {
        !self[Formula::Equation].is_empty()
    }

    pub fn is_plane(&self) -> bool {
        !self[Formula::Rectangle].is_empty()
    }

    /// The `equation`, with f for a right-hand side that is left out.
    pub(super) fn written_equation(&self) -> Option<String> {
        let has_right_side = self.tokens(Field::Formula(Formula::Equation)).is_ok_and(|t| !t.equals_signs().is_empty());
        self.has_equation()
            .then(|| format!("{}{}", self[Formula::Equation].trim(), if has_right_side { "" } else { " = f" }))
    }

    /// The field in which a formula is written: for a coefficient, that may be the equation.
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
        match (formula, self[Formula::Exact].is_empty()) {
            _ if self.source_of(formula) != formula => "from the equation",
            (Formula::Equation, _) => "from d, b, r and f",
            (Formula::Coordinate, _) => "x",
            (Formula::D, _) => "1",
            (Formula::F | Formula::Left | Formula::Right | Formula::Bottom | Formula::Top, false) => "from exact",
            (Formula::B | Formula::R | Formula::F, _) => "0",
            _ => "none",
        }
    }

    /// A formula as it was written, or else what it stands for.
    pub fn written(&self, formula: Formula) -> &str {
        if self[formula].is_empty() { self.default_of(formula) } else { &self[formula] }
    }

    pub fn set_parameter(&mut self, name: &str, formula: &str) -> Result<()> {
        let index = self.parameter_index(name)?;
        formula.trim().clone_into(&mut self.parameters[index].1);
        Ok(())
    }

    pub fn parameter_index(&self, name: &str) -> Result<usize> {
        let (name, wanted) = (name.trim(), plain_text(name));
        if let Some(index) = self.parameters.iter().position(|(known, _)| plain_text(known).trim() == wanted.trim()) {
            return Ok(index);
        }
        let names = || self.parameters.iter().map(|(name, _)| name.as_str());
        let hint = match suggestion(name, names()) {
            _ if self.parameters.is_empty() => "; this problem has none".into(),
            hint if hint.is_empty() => format!("; it has {}", list(names().take(10), "and")),
            hint => hint,
        };
        Err(Error::input(format!("the problem has no parameter `{}`{hint}", excerpt(name))))
    }
}
