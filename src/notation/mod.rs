//! Reads formulas and equations as people write them, and builds them into a graph of `expr`.
//!
//! A text becomes tokens, and then a tree. A tree that is a plain function of x is evaluated into the graph. One that
//! holds the unknown is collected into multiples of 1, u, u' and u'', and an equation is then brought into canonical
//! form. In a nonlinear one, those coefficients hold u and u' themselves.

mod builtin;
mod canonical;
mod collect;
mod cursor;
mod dialect;
#[cfg(test)]
mod dialect_tests;
mod diff_calls;
mod evaluate;
mod known;
mod leibniz;
mod lexer;
mod linear;
mod names;
mod parser;
mod phrase;
pub mod plane;
pub mod read;
pub mod refusal;
mod roles;
mod scope;
mod syntax;
#[cfg(test)]
pub mod tests;
mod tokens;
mod written_derivative;

pub use builtin::is_reserved;
pub use canonical::{Canonical, Interface};
pub use known::Known;
pub use lexer::{plain_text, split_list, tokenize};
pub use linear::{Impulse, Linear};
pub use phrase::Phrase;
pub use roles::{Declared, Mark};
pub use scope::{Roles, Scope};
pub use tokens::{Definition, Tokens, nesting};
