//! The number types: single, double and double-double, each real or complex, behind one trait.

mod dd;
mod dd_functions;
mod f64_functions;
mod function;
mod kernel;
mod lane_functions;
mod lanes;
mod numbers;
mod ring;
#[cfg(test)]
mod tests;
mod traits;

pub use dd::{ComplexDd, Dd, approximate, real};
pub use function::{Binary, Unary};
pub use kernel::{clear, combine, copy, instruction_set, keep_loop_scalar, vectorized, widely_vectorized};
pub use ring::{Ring, binade, larger};
pub(crate) use traits::each;
pub use traits::{LANES, Lanes, Real, RealLanes, RealOps, Scalar, Vector};
