//! The mathematics of a problem on a rectangle: `div(d grad u) + b·grad u + r u = f`, with a condition on each side.

use std::sync::Arc;

use crate::expr::{Expr, Graph, Separated};
use crate::notation::Scope;
use crate::problem::{Formula, Statement};
use crate::scalar::Dd;
use crate::support::error::{Error, Result};
use crate::support::text::number;

#[derive(Clone, Debug)]
pub struct PlaneEquation {
    pub graph: Graph,
    pub scope: Arc<Scope>,
    pub statement: Arc<Statement>,
    /// The sides and the breakpoints between them, ascending, in x and in y.
    pub lines: [Vec<Dd>; 2],
    pub d: [[Expr; 2]; 2],
    pub b: [Expr; 2],
    pub r: Expr,
    pub f: Expr,
    /// u, `u_x`, `u_y`, `u_xx`, `u_xy` and `u_yy`.
    pub exact: Option<[Expr; 6]>,
    /// In the order of [`Side::ALL`].
    pub sides: [SideCondition; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side {
    /// The axis that crosses it.
    pub axis: usize,
    /// 0 at the lower end of that axis, and 1 at the upper.
    pub end: usize,
}

/// `of_u * u + of_flux * n·d grad u = value`, in formulas of the coordinate along the side.
#[derive(Clone, Debug)]
pub struct SideCondition {
    pub of_u: Expr,
    pub of_flux: Expr,
    pub value: Expr,
    /// One for each piece of the side.
    pub edges: Vec<Edge>,
    /// Whether it was written with the word `flux` and a value, so that the sign of d matters.
    pub is_written_as_flux: bool,
    /// If it was written with a slope and a value: `[of_u, of_slope, value]` with the outward slope, before all three
    /// were multiplied by d. Where d vanishes on the side, only these tell what was asked for.
    pub on_the_slope: Option<[Expr; 3]>,
}

/// What a condition gives on one piece of a side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Value,
    Flux,
    Robin,
}

impl Side {
    pub const ALL: [Self; 4] =
        [Self { axis: 0, end: 0 }, Self { axis: 0, end: 1 }, Self { axis: 1, end: 0 }, Self { axis: 1, end: 1 }];

    pub fn index(self) -> usize {
        2 * self.axis + self.end
    }

    pub fn formula(self) -> Formula {
        Formula::SIDES[self.index()]
    }

    /// The axis that it runs along.
    pub fn along(self) -> usize {
        1 - self.axis
    }

    /// The outward normal's component along [`axis`](Self::axis).
    pub fn sign(self) -> f64 {
        if self.end == 0 { -1.0 } else { 1.0 }
    }

    /// A pair in the order of x and y, from its parts across and along this side.
    pub fn pair<T>(self, across: T, along: T) -> [T; 2] {
        if self.axis == 0 { [across, along] } else { [along, across] }
    }
}

impl PlaneEquation {
    /// The two ends along each axis.
    pub fn rectangle(&self) -> [[Dd; 2]; 2] {
        self.lines.each_ref().map(|lines| [lines[0], lines[lines.len() - 1]])
    }

    pub fn lengths(&self) -> [f64; 2] {
        self.rectangle().map(|[a, b]| (b - a).hi)
    }

    pub fn area(&self) -> f64 {
        self.lengths().iter().product()
    }

    pub fn compile(&self, exprs: &[Expr]) -> Separated {
        Separated::compile(&self.graph, exprs)
    }

    /// The four entries of d, the two of b, r and f.
    pub fn data(&self) -> [Expr; 8] {
        let ([[d11, d12], [d21, d22]], [b1, b2]) = (self.d, self.b);
        [d11, d12, d21, d22, b1, b2, self.r, self.f]
    }

    /// Refuses points outside the rectangle.
    pub fn check_points(&self, points: &[[Dd; 2]]) -> Result<()> {
        let ends = self.rectangle().map(|ends| ends.map(|end| end.hi));
        let is_outside = |point: &&[Dd; 2]| (0..2).any(|k| !(ends[k][0]..=ends[k][1]).contains(&point[k].hi));
        let Some(point) = points.iter().find(is_outside) else { return Ok(()) };
        let [point, xs, ys] =
            [point.map(|x| x.hi), ends[0], ends[1]].map(|pair| pair.map(|x| number(x, 17)).join(", "));
        Err(Error::input(format!("the point ({point}) lies outside the rectangle ({xs}) × ({ys})")))
    }
}
