//! Nonlinear problems `F(x, u, u')' + S(x, u, u') = 0`, with a flux F and a source term S, by Newton's method.
//!
//! Such a problem may have many solutions. One of them, the [`Branch`], is searched for once, by collocation. The
//! reference solution and every mesh then start from it, so that all converge to that solution in whatever order they
//! are solved.
//!
//! | Module | Job |
//! |---|---|
//! | [`tangent`] | The linear problem of one Newton step |
//! | [`start`] | The starting functions, and the homotopy from a linear problem |
//! | [`search`] | Finds the branch |
//! | [`collocation`] | Newton's method on the meshes of the reference |
//! | [`galerkin`] | Newton's method on the finite element meshes of a study |

mod branch;
mod collocation;
pub mod galerkin;
pub mod search;
mod start;
mod tangent;

pub use branch::{Branch, distance_if_another};
pub use tangent::Tangent;

use crate::expr::{Expr, Graph};
use crate::scalar::Dd;

/// The formula `(x - a) / (b - a)`, which runs from 0 to 1 over the interval from a to b.
fn unit_coordinate([a, b]: [Dd; 2], graph: &mut Graph) -> Expr {
    let start = graph.number(a);
    let length = graph.number(b - a);
    let from_start = graph.difference(Expr::X, start);
    graph.quotient(from_start, length)
}
