//! What is linear in an unknown u(x, y), and its form `div(d grad u) + b·grad u + r u = f`.

use crate::expr::{Expr, Graph};
use crate::notation::{Known, Phrase};

pub const AXES: [&str; 2] = ["x", "y"];

/// What a coefficient multiplies. The derivatives by x and y follow `SLOPE`.
pub const REST: usize = 0;
pub const VALUE: usize = 1;
pub const SLOPE: usize = 2;
pub const FLUX: usize = 4;
pub const NORMAL: usize = 5;

/// The coefficients of 1, u, u_x, u_y, the flux and u_n.
pub type FirstOrder = [Known; 6];

/// `factor * ∂(inside)`, kept as it was written, since that says what is continuous.
#[derive(Clone, Debug)]
pub struct Derived {
    pub factor: Known,
    pub axis: usize,
    pub inside: FirstOrder,
}

#[derive(Clone, Debug)]
pub struct PlaneTerms {
    pub plain: FirstOrder,
    pub derived: Vec<Derived>,
    /// For each axis, whether a derivative along it was taken of a flux with other terms than slopes.
    pub has_fuller_flux: [bool; 2],
}

#[derive(Clone, Debug)]
pub struct PlaneForm {
    pub d: [[Known; 2]; 2],
    pub b: [Known; 2],
    pub r: Known,
    pub f: Known,
    /// What the equation was divided by, if anything.
    pub divisor: Option<Known>,
    /// For each axis, whether the flux as written has more terms than d grad u.
    pub has_fuller_flux: [bool; 2],
}

impl PlaneTerms {
    pub fn term(index: usize, coefficient: Known) -> Self {
        let mut plain = [(); 6].map(|()| Known::zero());
        plain[index] = coefficient;
        Self { plain, derived: Vec::new(), has_fuller_flux: [false; 2] }
    }

    /// Its value, if it is free of the unknown.
    pub fn known(&self) -> Option<&Known> {
        (self.derived.is_empty() && self.plain[VALUE..].iter().all(Known::is_zero)).then_some(&self.plain[REST])
    }

    pub fn add(&mut self, other: Self, graph: &mut Graph) {
        for (sum, term) in self.plain.iter_mut().zip(&other.plain) {
            *sum = sum.plus(term, graph);
        }
        self.derived.extend(other.derived);
        self.has_fuller_flux = [0, 1].map(|axis| self.has_fuller_flux[axis] || other.has_fuller_flux[axis]);
    }

    /// With `change` made to every factor.
    pub fn scaled(mut self, mut change: impl FnMut(&Known) -> Known) -> Self {
        for factor in self.plain.iter_mut().chain(self.derived.iter_mut().map(|derived| &mut derived.factor)) {
            *factor = change(factor);
        }
        self.derived.retain(|derived| !derived.factor.is_zero());
        self
    }

    /// The form of the equation `self = 0`. None if it multiplies a flux by what may jump, which has no one meaning.
    pub fn form(self, graph: &mut Graph) -> Option<PlaneForm> {
        let (Self { plain: [rest, r, of_ux, of_uy, ..], derived, has_fuller_flux }, divisor) = self.divided(graph);
        let (d, f) = ([(); 2].map(|()| [Known::zero(), Known::zero()]), rest.negated(graph));
        let mut form = PlaneForm { d, b: [of_ux, of_uy], r, f, divisor, has_fuller_flux };
        for Derived { factor, axis, inside } in derived {
            if graph.has_switches(&[factor.expr]) {
                return None;
            }
            let drift = factor.partial(axis, AXES[axis], graph).negated(graph);
            for (other, k) in inside[SLOPE..FLUX].iter().enumerate() {
                let mut entry = k.times(&factor, graph);
                // A plain u_xy is also u_yx, and half of each keeps d symmetric.
                let is_shared = other != axis && k.expr == Expr::ONE && inside[SLOPE + axis].is_zero();
                if is_shared {
                    let two = Known { expr: graph.number(2.0), phrase: Phrase::atom("2") };
                    entry = entry.over(&two, graph);
                    form.d[other][axis] = form.d[other][axis].plus(&entry, graph);
                    for (by, of) in [(axis, other), (other, axis)] {
                        form.b[of] = form.b[of].plus(&entry.partial(by, AXES[by], graph).negated(graph), graph);
                    }
                } else {
                    form.b[other] = form.b[other].plus(&k.times(&drift, graph), graph);
                }
                form.d[axis][other] = form.d[axis][other].plus(&entry, graph);
            }
        }
        Some(form)
    }

    /// Divides out a varying factor that all terms of second order share, if it may jump, as k may in `k Δu`.
    fn divided(self, graph: &mut Graph) -> (Self, Option<Known>) {
        let jumps = |derived: &&Derived| graph.has_switches(&[derived.factor.expr]);
        let Some(divisor) = self.derived.iter().find(jumps).map(|derived| derived.factor.clone()) else {
            return (self, None);
        };
        let divide =
            |factor: &Known| if factor.expr == divisor.expr { Known::one() } else { factor.over(&divisor, graph) };
        (self.scaled(divide), Some(divisor))
    }
}

impl PlaneForm {
    /// d, b, r and f.
    pub fn exprs(&self) -> Vec<Expr> {
        self.d.as_flattened().iter().chain(&self.b).chain([&self.r, &self.f]).map(|known| known.expr).collect()
    }
}
