//! The mathematics of a problem in either dimension.

use super::plane::PlaneEquation;
use super::{Equation, MAX_DEGREE, MAX_PLANE_DEGREE, Statement};
use crate::expr::Graph;
use crate::notation::Scope;
use crate::scalar::{Dd, Ring};
use crate::support::error::Result;

/// x and y. On an interval, y is zero.
pub type Position = [Dd; 2];

#[derive(Clone, Debug)]
pub enum Posed {
    Interval(Equation),
    Plane(PlaneEquation),
}

impl Posed {
    pub fn dimension(&self) -> u32 {
        if matches!(self, Self::Plane(_)) { 2 } else { 1 }
    }

    pub fn max_degree(&self) -> usize {
        if matches!(self, Self::Plane(_)) { MAX_PLANE_DEGREE } else { MAX_DEGREE }
    }

    pub fn is_nonlinear(&self) -> bool {
        matches!(self, Self::Interval(Equation { nonlinear: Some(_), .. }))
    }

    pub fn graph(&self) -> &Graph {
        let (Self::Interval(Equation { graph, .. }) | Self::Plane(PlaneEquation { graph, .. })) = self;
        graph
    }

    pub fn scope(&self) -> &Scope {
        let (Self::Interval(Equation { scope, .. }) | Self::Plane(PlaneEquation { scope, .. })) = self;
        scope
    }

    pub fn statement(&self) -> &Statement {
        let (Self::Interval(Equation { statement, .. }) | Self::Plane(PlaneEquation { statement, .. })) = self;
        statement
    }

    /// That which d, b, r and f belong to.
    pub fn general_form(&self, u: &str) -> String {
        match self {
            Self::Interval(equation) if equation.statement.g.is_some() => format!("(d {u}' + g)' + b {u}' + r {u} = f"),
            Self::Interval(_) => format!("(d {u}')' + b {u}' + r {u} = f"),
            Self::Plane(_) => format!("div(d grad {u}) + b·grad {u} + r {u} = f"),
        }
    }

    /// The ends in x.
    pub fn interval(&self) -> [Dd; 2] {
        match self {
            Self::Interval(equation) => equation.interval(),
            Self::Plane(equation) => equation.rectangle()[0],
        }
    }

    /// So many points each way, evenly spaced and with the ends among them. y runs fastest.
    pub fn even_points(&self, n: usize) -> Vec<Position> {
        let spaced = |[a, b]: [Dd; 2]| {
            let point = |k: usize| a + ((b - a) * (k as f64).into()).divided((n - 1) as f64);
            if n == 1 { vec![(a + b).scaled(0.5)] } else { (0..n).map(point).collect() }
        };
        let ys = if let Self::Plane(equation) = self { spaced(equation.rectangle()[1]) } else { vec![Dd::ZERO] };
        spaced(self.interval()).into_iter().flat_map(|x| ys.iter().map(move |&y| [x, y])).collect()
    }

    /// Refuses points outside the interval or the rectangle.
    pub fn check_points(&self, points: &[Position]) -> Result<()> {
        match self {
            Self::Interval(equation) => equation.check_points(points),
            Self::Plane(equation) => equation.check_points(points),
        }
    }
}

#[cfg(test)]
impl Posed {
    pub fn on_interval(&self) -> &Equation {
        let Self::Interval(equation) = self else { panic!("the problem is in 2D") };
        equation
    }
}
