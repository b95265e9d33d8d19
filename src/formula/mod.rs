//! The formula language: parse, differentiate, and evaluate over batches of points.
//!
//! All the formulas of a problem live in one [`Graph`] of real operations, in which equal subexpressions are one
//! node. A complex formula is a pair of nodes. So parameters and derivatives share their parts instead of copying them.
//!
//! A text becomes tokens, and then a tree. A tree that is a plain function of x is evaluated into the graph. One that
//! holds the unknown is collected into multiples of 1, u, u' and u'', and an equation is then brought into canonical form.
//! In a nonlinear one, those coefficients hold u and u' themselves.

mod bounds;
mod builtin;
mod canonical;
mod collect;
mod cursor;
mod derivative;
mod dialect;
#[cfg(test)]
mod dialect_tests;
mod diff_calls;
mod enclosure;
mod evaluate;
#[cfg(test)]
mod function_tests;
mod graph;
mod known;
pub mod landmarks;
mod leibniz;
mod lexer;
mod linear;
mod names;
mod nodes;
mod parser;
mod phrase;
pub mod plane;
mod program;
pub mod read;
pub mod refusal;
mod roles;
mod scope;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;
mod watch;
mod written_derivative;

pub use builtin::is_reserved;
pub use canonical::{Canonical, Interface};
pub use derivative::{by_unknown, derivative, partial};
pub use enclosure::rounding_error;
pub use graph::{Expr, Graph};
pub use known::Known;
pub use lexer::{plain_text, split_list, tokenize};
pub use linear::{Impulse, Linear};
pub use nodes::MAX_NODES;
pub use phrase::Phrase;
pub use program::{Evaluator, Program, Substitute};
pub use roles::{Declared, Mark};
pub use scope::{Roles, Scope};
pub use tokens::{Definition, Tokens, nesting};
