//! What is linear in u and its derivative.

use super::Expr;

/// The coefficients of 1, u and u'. Outside an end condition the last two are zero.
#[derive(Clone, Copy)]
pub struct Linear(pub [Expr; 3]);

impl From<Expr> for Linear {
    fn from(value: Expr) -> Self {
        Self([value, Expr::ZERO, Expr::ZERO])
    }
}

impl Linear {
    pub fn zip(self, other: Self, mut operation: impl FnMut(Expr, Expr) -> Expr) -> Self {
        Self([0, 1, 2].map(|k| operation(self.0[k], other.0[k])))
    }

    /// Scales each term that is present; an absent one stays absent even if the factor is not finite.
    pub fn scale(self, mut operation: impl FnMut(Expr) -> Expr) -> Self {
        Self([0, 1, 2].map(|k| if k > 0 && self.0[k] == Expr::ZERO { Expr::ZERO } else { operation(self.0[k]) }))
    }

    pub fn known(self) -> Option<Expr> {
        (self.0[1..] == [Expr::ZERO; 2]).then_some(self.0[0])
    }
}
