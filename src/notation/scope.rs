//! What the names in a formula stand for.

use std::collections::HashMap;

use super::linear::Linear;
use crate::expr::{Expr, Graph};

/// The names of the unknown and of the coordinate.
#[derive(Clone, Debug, PartialEq)]
pub struct Roles {
    pub unknown: String,
    pub coordinate: String,
}

impl Default for Roles {
    fn default() -> Self {
        Self { unknown: "u".into(), coordinate: "x".into() }
    }
}

impl Roles {
    /// The unknown or one of its derivatives: `T`, `T_x` or `T_xx`.
    pub fn label(&self, order: usize) -> String {
        if order == 0 { self.unknown.clone() } else { format!("{}_{}", self.unknown, self.coordinate.repeat(order)) }
    }
}

/// Where a formula stands, which decides what it may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// A function of x.
    Value,
    /// A parameter or f. It may hold point loads, and beside a written equation also the unknown.
    Term,
    Equation,
    Condition,
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub roles: Roles,
    /// Whether the problem has an `equation`, rather than d, b, r and f.
    pub has_equation: bool,
    /// Whether it has the coordinate y beside x.
    pub is_plane: bool,
    parameters: HashMap<String, Linear>,
}

impl Scope {
    pub fn new(roles: Roles, has_equation: bool) -> Self {
        Self { roles, has_equation, is_plane: false, parameters: HashMap::new() }
    }

    pub fn define(&mut self, name: &str, value: Linear) {
        self.parameters.insert(name.into(), value);
    }

    pub fn parameter(&self, name: &str) -> Option<&Linear> {
        self.parameters.get(name)
    }

    /// Of a parameter that is a plain function of x.
    pub fn value(&self, name: &str, graph: &Graph) -> Option<Expr> {
        self.parameter(name)?.known(graph)
    }

    pub fn has_parameter(&self, name: &str) -> bool {
        self.parameters.contains_key(name)
    }

    pub fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.parameters.keys().map(String::as_str)
    }

    /// Beside d, b, r and f it may be a capital. Beside an equation, `U` may be a velocity that was never defined.
    pub fn is_unknown(&self, name: &str) -> bool {
        name == self.roles.unknown || !self.has_equation && name == "U" && !self.has_parameter(name)
    }

    pub fn is_coordinate(&self, name: &str) -> bool {
        let is_capital = name == "X" && self.roles.coordinate == "x" && !self.defines(name);
        name == self.roles.coordinate || is_capital
    }

    /// The formula of the coordinate of that name.
    pub fn coordinate(&self, name: &str) -> Option<Expr> {
        let is_y = self.is_plane && (name == "y" || name == "Y" && !self.defines(name));
        if is_y { Some(Expr::Y) } else { self.is_coordinate(name).then_some(Expr::X) }
    }

    pub fn is_flux(&self, name: &str) -> bool {
        self.is_plane && name == "flux"
    }

    /// Whether the problem itself gives this name a meaning.
    pub fn defines(&self, name: &str) -> bool {
        self.has_parameter(name)
            || name == self.roles.unknown
            || name == self.roles.coordinate
            || self.is_plane && name == "y"
    }
}
