//! What a study measures the error of, and the two containers that hold a value for each.
//!
//! The finite element code works on u and its first two derivatives. Those three are fixed by the mathematics: they are
//! the [`Variable`]s, and a [`PerVariable`] holds one value for each.
//!
//! Convergence studies, predictions, advice and reports do not know that list. They work on a *source*: whatever gives
//! them the errors on each mesh, such as a problem on an interval. The source declares its [`MeasuredVariable`]s, and
//! the results for them are kept in a [`VariableMap`]. So another norm, or a number that is computed from the solution,
//! is one more entry that the source declares.

use std::fmt;
use std::ops::{Index, IndexMut};

use super::{Choice, Options, Variable};

/// Anything that has an error on each mesh, and so an order of convergence and a floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MeasuredVariable {
    /// The highest derivative of u that the variable is computed from.
    pub highest_derivative: Variable,
    /// The name in flags and in JSON, such as `ux`.
    pub name: &'static str,
}

impl MeasuredVariable {
    /// The solution itself.
    pub const U: Self = Self::of(Variable::U);

    /// The solution or one of its derivatives.
    pub const fn of(derivative: Variable) -> Self {
        Self { highest_derivative: derivative, name: Variable::NAMES[derivative as usize] }
    }

    /// The solution and both of its derivatives.
    pub fn all_derivatives() -> Vec<Self> {
        Variable::ALL.iter().copied().map(Self::of).collect()
    }

    /// The derivative that this variable is. There is none if the variable is only computed from a derivative.
    pub fn as_derivative(self) -> Option<Variable> {
        (self == Self::of(self.highest_derivative)).then_some(self.highest_derivative)
    }

    /// The name in tables and sentences, such as `u_x` on an interval and `grad u` on a rectangle.
    pub fn label_in(self, dimension: u32) -> &'static str {
        self.as_derivative().map_or(self.name, |derivative| derivative.label_in(dimension))
    }
}

impl From<Variable> for MeasuredVariable {
    fn from(derivative: Variable) -> Self {
        Self::of(derivative)
    }
}

impl fmt::Display for MeasuredVariable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl Options {
    /// The variables that these options name. A source may measure more, so prefer its list if a source is at hand.
    pub(crate) fn chosen_variables(&self) -> Vec<MeasuredVariable> {
        self.variables.iter().copied().map(MeasuredVariable::of).collect()
    }

    /// These options with other variables chosen. Options name only u and its derivatives, so any other variable is
    /// chosen through the derivative that it is computed from.
    pub(crate) fn choosing(&self, chosen: &[MeasuredVariable]) -> Self {
        let mut variables = Vec::new();
        for variable in chosen {
            if !variables.contains(&variable.highest_derivative) {
                variables.push(variable.highest_derivative);
            }
        }
        Self { variables, ..self.clone() }
    }
}

/// A value for each of some measured variables, in the order in which they were inserted.
#[derive(Clone, Debug, PartialEq)]
pub struct VariableMap<T>(Vec<(MeasuredVariable, T)>);

impl<T> Default for VariableMap<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> VariableMap<T> {
    /// The value for a variable, if it has one.
    pub fn get(&self, variable: MeasuredVariable) -> Option<T> {
        self.iter().find(|&(key, _)| key == variable).map(|(_, value)| value)
    }

    pub fn get_mut(&mut self, variable: MeasuredVariable) -> Option<&mut T> {
        self.0.iter_mut().find(|(key, _)| *key == variable).map(|(_, value)| value)
    }

    /// Sets the value for a variable, in place of any that it had.
    pub fn insert(&mut self, variable: MeasuredVariable, value: T) {
        match self.get_mut(variable) {
            Some(known) => *known = value,
            None => self.0.push((variable, value)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (MeasuredVariable, T)> {
        self.0.iter().copied()
    }

    /// A map of these variables, without those for which `value` gives nothing.
    pub fn from_fn(variables: &[MeasuredVariable], value: impl Fn(MeasuredVariable) -> Option<T>) -> Self {
        Self(variables.iter().filter_map(|&variable| Some((variable, value(variable)?))).collect())
    }

    /// A map of the changed values, without the variables for which `change` gives nothing.
    pub fn filter_map<U>(&self, change: impl Fn(MeasuredVariable, T) -> Option<U>) -> VariableMap<U> {
        VariableMap(self.iter().filter_map(|(variable, value)| Some((variable, change(variable, value)?))).collect())
    }
}

impl<T: Copy> From<PerVariable<Option<T>>> for VariableMap<T> {
    fn from(values: PerVariable<Option<T>>) -> Self {
        Self::from_fn(&MeasuredVariable::all_derivatives(), |variable| values[variable.highest_derivative])
    }
}

impl From<PerVariable<f64>> for VariableMap<f64> {
    fn from(values: PerVariable<f64>) -> Self {
        values.map(Some).into()
    }
}

/// One value each for u, its first derivative and its second derivative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PerVariable<T>([T; 3]);

impl<T> PerVariable<T> {
    pub const fn new(u: T, ux: T, uxx: T) -> Self {
        Self([u, ux, uxx])
    }

    pub fn from_fn(mut value: impl FnMut(Variable) -> T) -> Self {
        Self([value(Variable::U), value(Variable::Ux), value(Variable::Uxx)])
    }

    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> PerVariable<U> {
        let [u, ux, uxx] = self.0;
        PerVariable([change(u), change(ux), change(uxx)])
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T: Copy> PerVariable<T> {
    pub const fn all(value: T) -> Self {
        Self([value; 3])
    }
}

impl<T> Index<Variable> for PerVariable<T> {
    type Output = T;

    fn index(&self, variable: Variable) -> &T {
        &self.0[variable as usize]
    }
}

impl<T> IndexMut<Variable> for PerVariable<T> {
    fn index_mut(&mut self, variable: Variable) -> &mut T {
        &mut self.0[variable as usize]
    }
}
