//! Judges a curve of errors: its orders, its phases, its floor, and the floor that each model predicts.
//!
//! Refining a mesh lowers the truncation error `E_T = α_T N^-β_T` and raises the round-off `E_R = α_R N^β_R`, where N
//! counts the DoFs. The whole error therefore has a floor E_min, at N_opt DoFs. This module works on plain numbers. It
//! knows no equation and solves nothing, so it serves every dimension.
//!
//! The errors of our own solvers come as a [`Curve`]: the [`Sample`]s of one variable, and the [`Theory`] of what to
//! expect. [`phases`] and [`floor()`] say what the curve shows. Two models predict its floor from coarse meshes:
//! [`paper`] takes E_R from the constants that Liu et al. published, and [`measured`] measures E_R.
//!
//! A table from another code comes without a theory. [`tabulated`] judges its errors, and [`richardson`] extrapolates
//! its quantities. [`probe`] predicts its floor from a run of that code which has no truncation error.
//!
//! An *order* is an exponent of the mesh width h, and a *slope* is an exponent of N. In D dimensions N grows as h^-D,
//! so the slope is the order over D. [`Theory::slope`] and [`Theory::order_of`] convert between the two.

mod curve;
mod floor;
mod forecast;
pub mod measured;
mod order;
pub mod paper;
mod phase;
mod power_law;
pub mod probe;
pub mod richardson;
mod scatter;
pub mod tabulated;
#[cfg(test)]
mod tabulated_tests;
#[cfg(test)]
mod tests;

pub use curve::{Curve, Parts, Resolution, Roughness, Sample, Theory};
pub use floor::{Floor, floor, has_stalled, starts_past_the_floor};
pub use forecast::{ErrorModel, Forecast, Status};
pub use order::{is_near, reduced_order, shortfall};
pub use phase::{Phase, phases};
pub use power_law::PowerLaw;
