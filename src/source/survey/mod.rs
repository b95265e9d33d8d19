//! Examines a problem before it is studied: what is wrong with it, and what is unusual about it.
//!
//! A sequence of ever finer meshes gives numbers even for a problem that has no solution, or whose data cannot be
//! evaluated. So the formulas themselves are checked first. Each check is written once, over a [`Model`] that an
//! interval and a rectangle both supply. The few checks that need quadrature or a trial solve get them from the
//! dimension's own [`Probes`].
//!
//! A check refuses the problem with an error, or returns findings. [`examine`] is the list of the checks.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`, and `exact` is the user's formula for the solution.

mod cancellation;
mod consistency;
mod continuity;
mod degeneracy;
mod ellipticity;
mod model;
mod roughness;
mod samples;
mod singularities;
mod uniqueness;

pub use consistency::{check_exact, evaluation_errors};
pub use model::{Axis, Boundary, BoundaryPoint, Condition, Derivative, Model, POINTS_PER_LINE, Switch};
pub use roughness::Roughness;
pub use samples::{Data, Datum, SAMPLE_OFFSETS, Samples, high_value, largest};
pub use uniqueness::{Compatibility, Probes, Response, Stability};

use self::cancellation::RoundingLoss;
use self::degeneracy::Conditions;
use super::Mismatches;
use crate::finding::Finding;
use crate::support::error::Result;

/// What the checks found out about a problem that they did not refuse.
#[derive(Debug)]
pub struct Diagnosis {
    /// The findings about a d that changes sign, and about poles.
    pub singularities: Vec<Finding>,
    /// The formulas that grow without bound somewhere.
    pub unbounded: Vec<Datum>,
    pub roughness: Roughness,
    pub rounding_loss: RoundingLoss,
    /// The ways in which `exact` fails to solve the problem.
    pub mismatches: Mismatches,
    /// The findings about whether there is just one solution, and how well the data determine it.
    pub uniqueness: Vec<Finding>,
    pub stability: Stability,
    /// The size of the solution for an f as large as the equation's terms are for a u of size 1. The amplification is
    /// about 1 unless the problem is close to singular.
    pub amplification: f64,
}

/// Runs every check on a linear problem.
pub fn examine(model: &Model<'_>, probes: &mut dyn Probes) -> Result<Diagnosis> {
    let mut diagnosis = examine_data(model)?;
    diagnosis.mismatches = check_exact(model)?;

    let exact_is_a_solution = model.has_exact() && diagnosis.mismatches.are_rounding();
    let conditions = if exact_is_a_solution { Conditions::MetByExact } else { Conditions::Unproven };
    diagnosis.uniqueness = degeneracy::check(model, conditions);

    if model.is_pure_neumann() {
        if conditions == Conditions::Unproven {
            uniqueness::check_compatibility(model, &diagnosis, probes)?;
        }
        probes.pin()?;
        diagnosis.uniqueness.push(Finding::ZeroMean);
    }

    diagnosis.amplification = uniqueness::amplification(&diagnosis.stability, probes)?;
    diagnosis.uniqueness.extend(uniqueness::ill_conditioning(&diagnosis.stability, diagnosis.amplification));
    Ok(diagnosis)
}

/// Runs the checks that look at each formula alone. These checks also apply to a nonlinear problem at its solution.
pub fn examine_data(model: &Model<'_>) -> Result<Diagnosis> {
    singularities::check_finite(model)?;
    let sign_change_of_d = ellipticity::check(model)?;
    let poles = singularities::find_poles(model)?;
    let roughness = roughness::find(model, &poles.unbounded)?;
    let not_elliptic = sign_change_of_d.map(|at| Finding::DChangesSign { at });
    Ok(Diagnosis {
        singularities: not_elliptic.into_iter().chain(poles.findings).collect(),
        unbounded: poles.unbounded,
        roughness,
        rounding_loss: RoundingLoss::of(model),
        mismatches: Mismatches::default(),
        uniqueness: Vec::new(),
        stability: Stability::of(model, sign_change_of_d),
        amplification: 1.0,
    })
}

impl Diagnosis {
    /// Why no reference solution can be trusted, if there is a reason.
    pub fn obstacle(&self) -> Option<&'static str> {
        if self.rounding_loss.finding().is_some() {
            // The reference would lose the same digits as the meshes do, and so confirm their wrong solution.
            Some("a formula cannot be evaluated")
        } else if self.singularities.iter().chain(&self.uniqueness).any(Finding::doubts_the_problem) {
            // The reference would converge to one function, and so hide the doubt.
            Some("the problem may have no solution or many")
        } else if self.roughness.has_a_curve() {
            Some("no grid line follows the curve along which the data jump or kink")
        } else {
            None
        }
    }
}
