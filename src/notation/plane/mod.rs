//! What formulas in x and y need beyond those in x: operators, equations and conditions.

pub mod gather;
pub mod operators;
pub mod terms;

pub use operators::Carriers;
