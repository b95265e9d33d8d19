//! A problem's mathematics: its coefficients and end conditions.

use std::fmt;
use std::sync::Arc;

use super::Statement;
use super::nonlinear::{self, Nonlinear};
use crate::expr::{Expr, Graph, Program, Substitute};
use crate::notation::Scope;
use crate::scalar::{ComplexDd, Dd, Ring, approximate, real};
use crate::support::error::{Error, Result};
use crate::support::text::{complex, number};

/// The mathematics of a problem, ready to evaluate.
#[derive(Clone, Debug)]
pub struct Equation {
    pub graph: Graph,
    pub scope: Arc<Scope>,
    pub statement: Arc<Statement>,
    /// The ends of the interval and the breakpoints between them, ascending.
    pub points: Vec<Dd>,
    pub d: Expr,
    pub b: Expr,
    pub r: Expr,
    pub f: Expr,
    /// A nonlinear problem and its linearisations may have more in the flux: `d u' + m u + g`.
    pub m: Expr,
    pub g: Expr,
    /// d' + b, the coefficient of u' once the first term is expanded.
    pub drift: Expr,
    /// u, u' and u''.
    pub exact: Option<[Expr; 3]>,
    pub ends: [End; 2],
    /// Ascending, each at another of the inner `points`, and so at a vertex of every mesh.
    pub point_terms: Vec<PointTerm>,
    /// Where d jumps, and d on the left over d on the right. A study fills this in.
    pub jumps: Vec<(Dd, ComplexDd)>,
    /// Whether u is fixed only up to a constant. A study sets this, and pins one end in exchange.
    pub is_pure_neumann: bool,
    /// If this is there, the formulas above may hold the unknown, and the ends and point terms count only once they are
    /// linearised.
    pub nonlinear: Option<Nonlinear>,
    /// What the unknown in a formula stands for. A study sets this to the solution that it has found.
    pub substitute: Option<Arc<dyn Substitute>>,
}

/// At x, the flux d u' jumps: `[d u'] + of_u * u = load`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointTerm {
    pub x: Dd,
    pub of_u: ComplexDd,
    pub load: ComplexDd,
}

/// The condition `of_u * u + of_ux * u' = value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub of_u: ComplexDd,
    pub of_ux: ComplexDd,
    pub value: ComplexDd,
    /// The coefficient d at this end.
    pub d: ComplexDd,
}

impl End {
    /// The condition with its numbers worked out and its terms gathered.
    pub fn in_terms_of(&self, u: &str) -> String {
        let terms = [(self.of_ux, format!("{u}'")), (self.of_u, u.into())];
        format!("{} = {}", combination(terms), complex(approximate(self.value), 10))
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_terms_of("u"))
    }
}

impl PointTerm {
    /// By how much the flux falls, in a real problem.
    pub fn formula(&self, graph: &mut Graph) -> Expr {
        let [of_u, load] = [self.of_u, self.load].map(|value| graph.number(value.re));
        nonlinear::combination([of_u, Expr::ZERO, load], graph)
    }

    /// By how much the flux jumps.
    pub fn in_terms_of(&self, u: &str) -> String {
        combination([(self.load, String::new()), (-self.of_u, u.into())])
    }
}

fn combination(terms: [(ComplexDd, String); 2]) -> String {
    let term = |(factor, name): (ComplexDd, String)| match factor {
        _ if name.is_empty() => complex(approximate(factor), 10),
        _ if factor == real(1.0) => name,
        _ if factor == real(-1.0) => format!("-{name}"),
        _ => format!("{} {name}", complex(approximate(factor), 10)),
    };
    let terms = terms.into_iter().filter(|&(factor, _)| factor != ComplexDd::ZERO);
    terms.map(term).collect::<Vec<String>>().join(" + ").replace("+ -", "- ")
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

    pub fn compile(&self, exprs: &[Expr]) -> Program {
        self.compile_from(&self.graph, exprs)
    }

    /// Of formulas in a graph that has grown from this one's.
    pub fn compile_from(&self, graph: &Graph, exprs: &[Expr]) -> Program {
        Program::compile(graph, exprs).with_substitute(self.substitute.clone())
    }

    /// Refuses points outside the interval.
    pub fn check_points(&self, points: &[[Dd; 2]]) -> Result<()> {
        let [a, b] = self.interval().map(|end| end.hi);
        if let Some([x, _]) = points.iter().find(|[x, _]| !(a..=b).contains(&x.hi)) {
            let [x, a, b] = [x.hi, a, b].map(|x| number(x, 17));
            return Err(Error::input(format!("the point {x} lies outside the interval ({a}, {b})")));
        }
        Ok(())
    }
}
