//! What happens at single points: loads, and jumps of what stands inside a flux.

use super::domain::{Domain, MAX_BREAKPOINTS};
use super::equation::PointTerm;
use crate::expr::features::{Features, union};
use crate::expr::{Expr, Graph, Program, limits};
use crate::notation::{Impulse, Interface, Known};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::support::control::Control;
use crate::support::text::{count, number};

/// Two limits differ if they do by this share of their size, or of the formula's size a little way off.
const JUMP: f64 = 1e-20;
const A_LITTLE: f64 = 1e-3;
/// A switch within this share of the interval from 0 is at 0.
const AT_ZERO: f64 = 1e-26;
/// Switches become breakpoints if there are no more than this many, no closer than this share of their size.
const MOST_SWITCHES: usize = 100;
const LEAST_GAP: f64 = 1e-9;

/// A refusal says why.
type Explained<T> = Result<T, String>;

pub struct Interfaces<'a> {
    pub graph: &'a Graph,
    pub domain: &'a mut Domain,
    pub axis: usize,
    pub coordinate: &'a str,
}

impl Interfaces<'_> {
    /// Takes the nonlinear ones from the impulses, and leaves only their places there.
    pub fn take_nonlinear(impulses: &mut [Impulse], graph: &mut Graph) -> Vec<(Dd, Expr)> {
        let mut taken = Vec::new();
        for Impulse { at, terms } in impulses {
            if terms.iter().any(|term| graph.depends_on_unknown(term.expr)) {
                let [rest, of_u] = std::mem::replace(terms, [Known::zero(), Known::zero()]);
                let term = graph.dot([rest.expr, of_u.expr], [Expr::ONE, Expr::UNKNOWN[0]]);
                taken.push((*at, graph.on_line(term, 0, *at)));
            }
        }
        taken
    }

    /// Each adds its point to the domain.
    pub fn point_terms(&mut self, impulses: &[Impulse], interfaces: &[Interface]) -> Explained<Vec<PointTerm>> {
        let mut terms = Vec::new();
        for Impulse { at, terms: [rest, of_u] } in impulses {
            let x = self.domain.insert(*at).map_err(|why| format!("the point load at {why}"))?;
            if self.domain.ends().contains(&x) {
                let at = self.place(x);
                return Err(format!(
                    "the point load at {at} stands on an end; give it there as a condition on the slope"
                ));
            }
            let why = "the size of this point load is ambiguous, since a coefficient jumps there too";
            let [rest, of_u] = [rest, of_u].map(|term| self.continuous(term.expr, *at, why));
            terms.push(PointTerm { x, of_u: of_u?, load: -rest? });
        }
        for interface in interfaces {
            self.add_jumps(interface, &mut terms)?;
        }
        if self.domain.inner().len() > 2 * MAX_BREAKPOINTS {
            return Err(format!("a flux may jump in at most {} places", count(MAX_BREAKPOINTS as u64)));
        }
        let total = |&x: &Dd| {
            let mut here = terms.iter().filter(|term| term.x == x).copied();
            let first = here.next()?;
            Some(here.fold(first, |sum, term| PointTerm { x, of_u: sum.of_u + term.of_u, load: sum.load + term.load }))
        };
        let is_felt = |term: &PointTerm| term.of_u != ComplexDd::ZERO || term.load != ComplexDd::ZERO;
        Ok(self.domain.inner().iter().filter_map(total).filter(is_felt).collect())
    }

    fn add_jumps(&mut self, interface: &Interface, terms: &mut Vec<PointTerm>) -> Explained<()> {
        let &Interface { factor, g, m, is_second_order } = interface;
        let switches = self.switches(&[factor, g, m]).filter(|switches| switches.len() <= MAX_BREAKPOINTS);
        let switches = switches.ok_or("a flux has too many cases to tell where it jumps")?;
        for at in union(&[&switches, self.domain.inner()]) {
            let [of_g, of_m] = [self.jump(g, at)?.1, self.jump(m, at)?.1];
            let has_jump = of_g != ComplexDd::ZERO || of_m != ComplexDd::ZERO;
            if has_jump || is_second_order {
                let factor = self.continuous(factor, at, "a flux is multiplied by a coefficient that jumps")?;
                if has_jump {
                    let x = self.domain.insert(at)?;
                    terms.push(PointTerm { x, of_u: factor * of_m, load: -factor * of_g });
                }
            }
        }
        Ok(())
    }

    /// Makes breakpoints of the places where these formulas switch, if those are few and well apart.
    pub fn add_switches(&mut self, exprs: &[Expr]) {
        let switches = self.switches(exprs).unwrap_or_default();
        let reach = self.domain.ends().map(|end| end.hi.abs()).into_iter().fold(0.0, f64::max);
        let all = union(&[&switches, &self.domain.points]);
        if switches.len() <= MOST_SWITCHES && all.array_windows().all(|&[a, b]| (b - a).hi > LEAST_GAP * reach) {
            self.domain.points = all;
        }
    }

    /// None if they cannot all be found.
    fn switches(&self, exprs: &[Expr]) -> Option<Vec<Dd>> {
        if !self.graph.has_switches(exprs) {
            return Some(Vec::new());
        }
        let features = Features::along(self.axis, self.graph, exprs, &self.domain.points, &Control::default()).ok()?;
        let snapped = |x: Dd| if x.hi.abs() < AT_ZERO * self.domain.length() { Dd::ZERO } else { x };
        features.is_complete.then(|| features.switches.into_iter().map(snapped).collect())
    }

    fn place(&self, x: Dd) -> String {
        format!("{} = {}", self.coordinate, number(x.hi, 9))
    }

    /// The limit of a formula from the left, and what it then gains.
    fn jump(&self, expr: Expr, x: Dd) -> Explained<(ComplexDd, ComplexDd)> {
        let (program, length) = (Program::compile(self.graph, &[expr]), self.domain.length());
        let [left, right] = limits(&program, x, length)
            .ok_or_else(|| format!("a point load or a flux is not finite at {}", self.place(x)))?;
        let nearby = [-1.0, 1.0].map(|side| program.at(x + (side * A_LITTLE * length).into())[0].size());
        let size = nearby.into_iter().fold(left.size().max(right.size()), f64::max);
        let is_jump = self.graph.has_switches(&[expr]) && (right - left).size() > JUMP * size;
        Ok((left, if is_jump { right - left } else { ComplexDd::ZERO }))
    }

    fn continuous(&self, expr: Expr, x: Dd, why: &str) -> Explained<ComplexDd> {
        let (value, jump) = self.jump(expr, x)?;
        if jump == ComplexDd::ZERO {
            return Ok(value);
        }
        Err(format!("at {}, {why}; write the equation with one flux, as in `(k u')' = f`", self.place(x)))
    }
}
