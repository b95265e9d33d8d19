//! Problems on a rectangle, as a source of errors: meshes, the two weak forms, the solver and norms.
//!
//! Everything on a cell is a product of one thing in x and one in y, and sums are taken one axis at a time.

mod assembly;
mod boundary;
mod discretization;
mod element;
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
