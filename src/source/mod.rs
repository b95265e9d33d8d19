//! The seam between making errors and judging them: what a study asks of whatever solves meshes, and
//! the rules that all such sources share.

mod confirmation;
mod demands;
mod measurement;
mod mesh;
mod mismatch;
pub mod survey;
mod traits;

pub use confirmation::{Confirmation, PointComparison, Stages, unconfirmed};
pub use demands::{Demands, RoughData};
pub use measurement::{Components, MeasuredError, Measurement, PointErrors, PointValues, TrueError, TrueErrors};
pub use mesh::{MAX_LEVEL, Mesh};
pub use mismatch::{Mismatch, Mismatches};
pub use traits::{Family, Source};
