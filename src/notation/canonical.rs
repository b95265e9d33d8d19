//! Brings an equation into the form `(d u')' + b u' + r u = f`, keeping continuous what was written so.
//!
//! `(k u')'` keeps k u' continuous, and becomes d. A factor in front of it, as in `(r u')'/r`, is divided out, and so
//! is that of `k u''` if k may jump. A smooth factor of `u''` is taken inside by the product rule.
//!
//! In a nonlinear equation the coefficients hold u and u', and the flux may be `d u' + g`.

use super::known::{Fraction, Known};
use super::linear::{Flux, Impulse, Linear};
use super::phrase::Phrase;
use super::scope::Roles;
use crate::expr::{Expr, Graph, Program};
use crate::scalar::{ComplexDd, Ring};

/// Nobody writes a polynomial that has all these zeros.
const PROBES: [f64; 5] = [3.1e-9, 0.371_3, -1.913, 113.7, 2.9e9];

pub struct Canonical {
    pub d: Known,
    pub b: Known,
    pub r: Known,
    pub f: Known,
    /// What stays in the flux beside d u', since its derivative would hold u'' or a point term.
    pub g: Known,
    /// As terms on the left.
    pub impulses: Vec<Impulse>,
    /// Fluxes that may leave a point term where they jump.
    pub interfaces: Vec<Interface>,
    /// What the equation was divided by, if anything.
    pub divisor: Option<Known>,
}

/// `factor * (g + m u + …)'`, which has a meaning only where the factor is continuous.
pub struct Interface {
    pub factor: Expr,
    pub g: Expr,
    pub m: Expr,
    pub is_second_order: bool,
}

/// Of the equation `sum = 0`, which is of second order.
pub fn canonical(sum: Linear, Roles { unknown, coordinate }: &Roles, graph: &mut Graph) -> Canonical {
    let (mut sum, divisor) = divided(gathered(sum, coordinate, graph), graph);
    let [rest, mut r, mut b, plain] = sum.terms;
    let (mut d, mut f, mut interfaces) = (Known::zero(), rest.negated(graph), Vec::new());
    let mut kept = Known::zero();
    sum.fluxes.push(Flux { factor: plain.into(), inside: [Known::zero(), Known::zero(), Known::one()] });
    for Flux { factor, inside: [mut g, mut m, k] } in sum.fluxes {
        let (value, is_second_order) = (factor.value(graph), !k.is_zero());
        let slope = value.derivative(coordinate, graph);
        let stays = |part: &Known| {
            graph.depends_on_derivative(part.expr, 1)
                || graph.depends_on_unknown(part.expr) && graph.has_switches(&[part.expr])
        };
        if stays(&g) || stays(&m) {
            let u = Known { expr: Expr::UNKNOWN[0], phrase: Phrase::atom(unknown) };
            let own = g.plus(&u.times(&m, graph), graph);
            kept = kept.plus(&factor.of(&own, graph), graph);
            f = f.plus(&slope.times(&own, graph), graph);
            (g, m) = (Known::zero(), Known::zero());
        }
        let [g_slope, m_slope] = [&g, &m].map(|part| factor.of(&part.derivative(coordinate, graph), graph));
        let drift = slope.times(&k, graph).negated(graph);
        d = d.plus(&factor.of(&k, graph), graph);
        b = b.plus(&factor.of(&m, graph), graph).plus(&drift, graph);
        r = r.plus(&m_slope, graph);
        f = f.plus(&g_slope.negated(graph), graph);
        if graph.has_switches(&[value.expr, g.expr, m.expr]) {
            interfaces.push(Interface { factor: value.expr, g: g.expr, m: m.expr, is_second_order });
        }
    }
    let b = if is_zero_polynomial(b.expr, graph) { Known::zero() } else { b };
    Canonical { d, b, r, f, g: kept, impulses: sum.impulses, interfaces, divisor }
}

/// In `x^2 u'' + 2x u'` the whole of b cancels, although the graph does not see that.
fn is_zero_polynomial(expr: Expr, graph: &Graph) -> bool {
    let program = Program::compile(graph, &[expr]);
    let is_zero = |x: f64| program.at(x.into())[0] == ComplexDd::ZERO;
    graph.is_piecewise_polynomial(expr) && !graph.has_switches(&[expr]) && PROBES.into_iter().all(is_zero)
}

/// Merges the fluxes with constant factors. If several terms of second order are left, expands those that cannot jump.
fn gathered(mut sum: Linear, coordinate: &str, graph: &mut Graph) -> Linear {
    for mut flux in std::mem::take(&mut sum.fluxes) {
        let factor = flux.factor.value(graph);
        if graph.constant_value(factor.expr).is_some() {
            flux = Flux { inside: flux.inside.map(|part| flux.factor.of(&part, graph)), factor: Known::one().into() };
        }
        sum.add(Linear { fluxes: vec![flux], ..Known::zero().into() }, graph);
    }
    let factors = sum.fluxes.iter().filter(|flux| flux.is_second_order(graph)).map(|flux| &flux.factor);
    let mut factors: Vec<[Expr; 2]> = factors.map(|factor| [factor.numerator.expr, factor.denominator.expr]).collect();
    factors.extend((!sum.terms[3].is_zero()).then_some([sum.terms[3].expr; 2]));
    if factors.len() > 1 && graph.has_switches(factors.as_flattened()) {
        for flux in sum.fluxes.extract_if(.., |flux| !flux.may_jump(graph)).collect::<Vec<Flux>>() {
            let terms = flux.expanded(coordinate, graph);
            sum.add_terms(&terms, graph);
        }
    }
    sum
}

/// Divides out the factor of the only term of second order, where that is needed.
fn divided(mut sum: Linear, graph: &mut Graph) -> (Linear, Option<Known>) {
    let principal: Vec<usize> = (0..sum.fluxes.len()).filter(|&n| sum.fluxes[n].is_second_order(graph)).collect();
    let (factor, alone): (Fraction, Linear) = match principal[..] {
        [] if graph.has_switches(&[sum.terms[3].expr]) || graph.depends_on_derivative(sum.terms[3].expr, 1) => {
            (std::mem::replace(&mut sum.terms[3], Known::zero()).into(), Linear::term(3, Known::one()))
        }
        [only] if sum.terms[3].is_zero() => {
            let Flux { factor, inside } = sum.fluxes.remove(only);
            (factor, Linear { fluxes: vec![Flux { factor: Known::one().into(), inside }], ..Known::zero().into() })
        }
        _ => return (sum, None),
    };
    let mut sum = sum.scaled(&factor.inverse(), graph);
    sum.add(alone, graph);
    (sum, Some(factor.value(graph)).filter(|divisor| divisor.expr != Expr::ONE))
}
