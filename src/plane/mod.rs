//! Problems on a rectangle, as a source of errors: meshes, the two weak forms, the solver and norms.
//!
//! `source.rs` is the way in. `family.rs` solves a mesh for the driver, and `errors.rs` measures the solution.
//! `interval/` has the same file names for the same jobs.
//!
//! Everything on a cell is a product of one thing in x and one in y, and sums are taken one axis at a time.

mod assembly;
mod boundary;
mod discretization;
mod element;
mod errors;
mod family;
mod form;
mod mesh;
mod norms;
mod points;
mod prepared;
mod reference;
mod residual;
mod sampler;
mod solution;
mod solver;
mod source;
mod survey;
mod system;
#[cfg(test)]
mod tests;

pub use source::PlaneSource;
