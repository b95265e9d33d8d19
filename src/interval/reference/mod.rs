
mod collocation;
mod legendre;
mod piecewise;

pub use legendre::Expansion;
pub use piecewise::Cellwise;
