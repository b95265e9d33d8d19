//! Multiples of the unknown u and its derivatives. Fluxes stay as they were written, since that says what is
//! continuous.
//!
//! A nonlinear term is kept in the same way, with u and u' in its coefficient.

use super::known::{Fraction, Known};
use crate::expr::{Expr, Graph};
use crate::scalar::Dd;

/// `factor * (g + m u + k u')'`.
#[derive(Clone, Debug)]
pub struct Flux {
    pub factor: Fraction,
    /// g, m and k.
    pub inside: [Known; 3],
}

/// `(p + s u) * delta(x - at)`.
#[derive(Clone, Debug)]
pub struct Impulse {
    pub at: Dd,
    /// p and s.
    pub terms: [Known; 2],
}

#[derive(Clone, Debug)]
pub struct Linear {
    /// The coefficients of 1, u, u' and u''.
    pub terms: [Known; 4],
    pub fluxes: Vec<Flux>,
    pub impulses: Vec<Impulse>,
}

impl From<Known> for Linear {
    fn from(value: Known) -> Self {
        Self::term(0, value)
    }
}

fn add<const N: usize>(sums: &mut [Known; N], terms: &[Known; N], graph: &mut Graph) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = sum.plus(term, graph);
    }
}

impl Flux {
    pub fn is_second_order(&self, graph: &Graph) -> bool {
        !self.inside[2].is_zero() || self.inside.iter().any(|part| graph.depends_on_derivative(part.expr, 1))
    }

    pub fn may_jump(&self, graph: &Graph) -> bool {
        graph.has_switches(&self.inside.each_ref().map(|part| part.expr))
    }

    /// By the product rule, which holds between jumps.
    pub fn expanded(&self, coordinate: &str, graph: &mut Graph) -> [Known; 4] {
        let [g, m, k] = self.inside.each_ref().map(|part| part.derivative(coordinate, graph));
        let terms = [g, m, self.inside[1].plus(&k, graph), self.inside[2].clone()];
        terms.map(|term| self.factor.of(&term, graph))
    }
}

impl Linear {
    /// A multiple of 1, u, u' or u''.
    pub fn term(index: usize, coefficient: Known) -> Self {
        let mut terms = [(); 4].map(|()| Known::zero());
        terms[index] = coefficient;
        Self { terms, fluxes: Vec::new(), impulses: Vec::new() }
    }

    pub fn is_plain(&self) -> bool {
        self.fluxes.is_empty() && self.impulses.is_empty()
    }

    fn has_multiples(&self) -> bool {
        let has_spring = self.impulses.iter().any(|impulse| !impulse.terms[1].is_zero());
        has_spring || !self.fluxes.is_empty() || !self.terms[1..].iter().all(Known::is_zero)
    }

    pub fn depends_on_unknown(&self, graph: &Graph) -> bool {
        let mut rests = self.impulses.iter().map(|impulse| &impulse.terms[0]).chain(&self.terms[..1]);
        self.has_multiples() || rests.any(|rest| graph.depends_on_unknown(rest.expr))
    }

    pub fn is_second_order(&self, graph: &Graph) -> bool {
        !self.terms[3].is_zero() || self.fluxes.iter().any(|flux| flux.is_second_order(graph))
    }

    /// Whether it varies with u, and with neither u' nor x.
    pub fn is_of_the_unknown_alone(&self, graph: &Graph) -> bool {
        let varies_otherwise = |term: &Known| {
            let [holds_x, _] = graph.dependence(term.expr);
            holds_x || graph.depends_on_derivative(term.expr, 1)
        };
        self.is_plain()
            && self.depends_on_unknown(graph)
            && self.terms[2..].iter().all(Known::is_zero)
            && !self.terms.iter().any(varies_otherwise)
    }

    /// Its value, if it is a plain function of x.
    pub fn known(&self, graph: &Graph) -> Option<Expr> {
        (self.is_plain() && !self.depends_on_unknown(graph)).then_some(self.terms[0].expr)
    }

    /// As one formula in x, u and u', unless it has a second derivative, a point load, or a flux that may jump.
    pub fn into_formula(mut self, graph: &mut Graph) -> Option<Expr> {
        if self.is_second_order(graph)
            || !self.impulses.is_empty()
            || self.fluxes.iter().any(|flux| flux.may_jump(graph))
        {
            return None;
        }
        for flux in std::mem::take(&mut self.fluxes) {
            let terms = flux.expanded("", graph);
            self.add_terms(&terms, graph);
        }
        let multiples = graph.dot([self.terms[1].expr, self.terms[2].expr], [Expr::UNKNOWN[0], Expr::UNKNOWN[1]]);
        Some(graph.sum(self.terms[0].expr, multiples))
    }

    pub fn add_terms(&mut self, terms: &[Known; 4], graph: &mut Graph) {
        add(&mut self.terms, terms, graph);
    }

    pub fn add(&mut self, other: Self, graph: &mut Graph) {
        self.add_terms(&other.terms, graph);
        let parts = |factor: &Fraction| [factor.numerator.expr, factor.denominator.expr];
        for flux in other.fluxes {
            match self.fluxes.iter_mut().find(|own| parts(&own.factor) == parts(&flux.factor)) {
                Some(own) => add(&mut own.inside, &flux.inside, graph),
                None => self.fluxes.push(flux),
            }
        }
        for impulse in other.impulses {
            match self.impulses.iter_mut().find(|own| own.at == impulse.at) {
                Some(own) => add(&mut own.terms, &impulse.terms, graph),
                None => self.impulses.push(impulse),
            }
        }
    }

    pub fn scaled(mut self, factor: &Fraction, graph: &mut Graph) -> Self {
        for term in self.terms.iter_mut().chain(self.impulses.iter_mut().flat_map(|impulse| &mut impulse.terms)) {
            *term = factor.of(term, graph);
        }
        for flux in &mut self.fluxes {
            flux.factor = factor.times(&flux.factor, graph);
        }
        self.fluxes.retain(|flux| !flux.factor.numerator.is_zero());
        self
    }

    pub fn negated(self, graph: &mut Graph) -> Self {
        let minus_one = Known::one().negated(graph);
        self.scaled(&minus_one.into(), graph)
    }
}
