//! Formulas as a graph: their derivatives, the programs that evaluate them, and the search for their features.
//!
//! All the formulas of a problem live in one [`Graph`] of real operations, in which equal subexpressions are one node.
//! A formula, [`Expr`], is a pair of nodes: its real and imaginary parts. So parameters and derivatives share their
//! parts instead of copying them.
//!
//! - `nodes`, `graph`, `complex_functions` and `derivative` build formulas.
//! - `program`, `evaluator` and `separated` compile and evaluate them, and `limit` takes their limits.
//! - `bounds` and `enclosure` bound them over an interval. From those bounds, `smoothness`, `features` and
//!   `plane_features` find their jumps, poles and narrow peaks.

mod bounds;
mod complex_functions;
mod derivative;
mod enclosure;
mod evaluator;
pub mod features;
#[cfg(test)]
mod function_tests;
mod graph;
mod limit;
mod nodes;
mod plane_features;
mod program;
mod separated;
mod smoothness;

pub use derivative::{by_unknown, derivative, partial};
pub use enclosure::rounding_error;
pub use evaluator::Evaluator;
pub use graph::{Expr, Graph};
pub use limit::{LINE_LIMIT_ACCURACY, beside, limit, limit_on_line, limits};
pub use nodes::{Id, MAX_NODES};
pub use plane_features::PlaneFeatures;
pub use program::{Program, Substitute};
pub use separated::{AxisPart, PartTable, Separated};
