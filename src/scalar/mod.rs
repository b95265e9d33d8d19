//! The number types: single, double and double-double precision, each real or complex, behind one trait.
//!
//! errfloor tells round-off from truncation error by solving the same system again in a higher precision. So the finite
//! element code is written once, over [`Scalar`]. For speed it works on batches of [`LANES`] cells, whose numbers
//! ([`Lanes`]) fill vector registers. The elementary functions are our own or those of the `libm` crate, never the
//! system's, so that every machine gives the same bits.

mod dd;
mod dd_erf;
mod dd_functions;
mod decimal;
mod f64_functions;
mod function;
mod kernel;
mod lane_functions;
mod lanes;
mod numbers;
#[cfg(test)]
mod tests;
mod traits;

pub use dd::{ComplexDd, Dd, approximate, real};
pub use f64_functions::{binade, larger};
pub use function::{Binary, Unary};
pub use kernel::{clear, combine, copy, instruction_set, keep_loop_scalar, vectorized, widely_vectorized};
pub use lanes::Vector;
pub(crate) use traits::each;
pub use traits::{LANES, Lanes, Real, RealLanes, RealOps, Ring, Scalar};
