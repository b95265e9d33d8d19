//! How accurate can a finite element computation get, on what mesh, and by which method?
//!
//! Refining a mesh lowers the truncation error and raises the round-off error, so their sum has a floor. This crate
//! predicts that floor for an equation of second order on an interval or a rectangle, finds it by brute force, and
//! advises on the mesh.
//!
//! ```
//! use errfloor::{Problem, Study, Variable};
//!
//! let problem: Problem = "((1 + x) u')' = f; exact = sin(2 pi x)".parse()?;
//! let mut options = problem.options();
//! options.tolerance = Some(1e-9);
//! options.variables = vec![Variable::U];
//! let study = Study::new(&problem, &options)?;
//!
//! // Predict the floor of every method and degree, and take the smallest mesh that meets the tolerance.
//! let mut predictions = Vec::new();
//! for series in study.series() {
//!     predictions.extend(study.predict(series)?);
//! }
//! let mesh = study.advise(&predictions)?.and_then(|advice| advice.mesh).unwrap();
//!
//! let profile = study.solve(mesh.series, mesh.cells_per_piece, &[0.25])?;
//! assert!(profile.error(Variable::U).unwrap() < 1e-9);
//! assert!((profile.points[0].value(Variable::U).unwrap().re - 1.0).abs() < 1e-8);
//! # Ok::<(), errfloor::Error>(())
//! ```

mod analysis;
mod cli;
mod expr;
mod external;
mod fem;
mod finding;
mod interval;
mod notation;
mod paper;
mod plane;
mod problem;
mod report;
mod scalar;
mod source;
mod study;
mod support;
#[cfg(test)]
mod testing;
mod tui;

pub use analysis::{Floor, Phase, Status};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use fem::Series;
pub use num_complex::Complex;
pub use problem::{
    Dirichlet, Errors, InnerSolver, MeshKind, Method, Model, Options, Precision, Problem, Reference, Scaling, Solver,
    Split, Variable,
};
pub use study::{Advice, AdvisedMesh, Entry, Point, Prediction, Profile, Refinement, Remedy, Row, Study};
pub use support::control::Control;
pub use support::error::{Error, ErrorKind};
