//! The true errors of a solution's values at single points, in any dimension.
//!
//! Against `exact`, the error is the distance from the exact value. Against a reference solution, the reference's own
//! uncertainty at that point is added: the distance between the reference and the coarser solution that it confirms.

use super::measurement::{Components, PointErrors, PointValues};
use super::reference::Confirmation;
use crate::problem::{PerVariable, Variable};
use crate::scalar::{ComplexDd, Ring, approximate};

/// The error at a point is unknown if the two solutions of the reference differ there by more than this fraction of the
/// variable's size.
const MAX_RELATIVE_UNCERTAINTY: f64 = 0.1;

/// What the solution truly is at some points.
pub enum TrueValues {
    Exact(Vec<PointValues>),
    /// The values of both solutions of a stage of the reference.
    Reference {
        values: Vec<PointValues>,
        coarser: Vec<PointValues>,
        confirmation: Confirmation,
    },
    /// There is no reference solution.
    Unknown,
}

impl TrueValues {
    /// The errors of a solution that has these values at the points.
    pub fn errors_of(&self, values: &[PointValues]) -> Vec<PointErrors> {
        let at_point = |n: usize| PerVariable::from_fn(|variable| self.error_of(n, variable, values[n][variable]?));
        (0..values.len()).map(at_point).collect()
    }

    fn error_of(&self, point: usize, variable: Variable, value: Components) -> Option<f64> {
        match self {
            Self::Exact(exact) => {
                let error = distance(value, exact[point][variable]?, variable);
                error.is_finite().then_some(error)
            }
            Self::Reference { values, coarser, confirmation } => {
                let reference = values[point][variable]?;
                let uncertainty = distance(reference, coarser[point][variable]?, variable);
                // Where the variable passes through zero, the uncertainty is compared with its root mean square.
                let mut size = distance(reference, [ComplexDd::ZERO; 3], variable);
                if confirmation.confirms(variable) {
                    size = size.max(confirmation.scales[variable] / confirmation.domain_size.sqrt());
                }
                (uncertainty <= MAX_RELATIVE_UNCERTAINTY * size)
                    .then(|| distance(value, reference, variable) + uncertainty)
            }
            Self::Unknown => None,
        }
    }
}

/// The Euclidean distance between two values of a derivative. In the Hessian, `u_xy` counts twice.
fn distance(first: Components, second: Components, variable: Variable) -> f64 {
    let difference = |component: usize| approximate(first[component] - second[component]).norm();
    // The components are `[u]`, `[u_x, u_y]` or `[u_xx, u_xy, u_yy]`, padded with zeros.
    let middle_weight = if variable == Variable::Uxx { std::f64::consts::SQRT_2 } else { 1.0 };
    difference(0).hypot(difference(2)).hypot(middle_weight * difference(1))
}
