//! Finite elements on a rectangle: meshes, the standard and the mixed weak form, the solver and norms.
//!
//! `source.rs` is the entry point: it implements `Source`, the trait through which a study gets its errors. `family.rs`
//! solves one mesh, and `errors.rs` measures the solution. `interval/` has the same file names for the same jobs.
//!
//! Bases and quadrature rules are tensor products, so sums are taken one axis at a time.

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
