//! Tells what the primes, subscripts and quotients on a value differentiate it by: x, y, the normal or the unknown.

use std::ops::Range;

use super::names::Resolver;
use super::plane::operators;
use super::refusal;
use super::scope::Site;
use super::syntax::{Construct, Operator, Syntax};
use super::tokens::Derivation;
use crate::support::error::Mistake;

/// One derivative in a formula.
pub struct WrittenDerivative<'a> {
    pub names: &'a Resolver<'a>,
    /// With its operand.
    pub span: Range<usize>,
}

impl WrittenDerivative<'_> {
    pub fn apply(&self, derivations: &[&Derivation], of: Syntax) -> Result<Syntax, Mistake> {
        if self.names.scope.is_plane && derivations.len() > 2 {
            return Err(self.mistake(refusal::HIGHER_ORDER_IN_THE_PLANE));
        } else if self.names.scope.is_plane {
            return derivations.iter().try_fold(of, |of, derivation| self.in_the_plane(derivation, of));
        }
        let order = derivations.iter().fold(0usize, |order, derivation| order.saturating_add(derivation.order));
        if order > 2 {
            return Err(self.mistake(refusal::HIGHER_ORDER));
        }
        let is_by_unknown = |derivation: &&Derivation| derivation.by.as_ref() == Some(&self.names.scope.roles.unknown);
        if derivations.iter().all(is_by_unknown) && !of.is_known {
            return Ok(self.node(Construct::ByUnknown(order), vec![of]));
        }
        let mut is_outward = false;
        for by in derivations.iter().filter_map(|derivation| derivation.by.as_deref()) {
            is_outward |= self.names.is_outward(by).map_err(|why| self.mistake(why))?;
        }
        Ok(self.node(Construct::Derivative { order, is_outward }, vec![of]))
    }

    fn in_the_plane(&self, derivation: &Derivation, of: Syntax) -> Result<Syntax, Mistake> {
        let u = &self.names.scope.roles.unknown;
        let why = match operators::of_derivation(derivation) {
            Some(all) if all.contains(&Operator::Normal) && self.names.site != Site::Condition => {
                "the outward derivative belongs in the condition of a side".into()
            }
            Some(all) => {
                return Ok(all.into_iter().fold(of, |of, by| self.node(Construct::Operator(by), vec![of])));
            }
            None => format!("on a rectangle, a derivative is by x or y, as in `{u}_x` and `{u}_yy`"),
        };
        Err(self.mistake(why))
    }

    fn node(&self, construct: Construct, operands: Vec<Syntax>) -> Syntax {
        Syntax::new(construct, operands, self.span.clone())
    }

    fn mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake::new(self.span.clone(), message)
    }
}
