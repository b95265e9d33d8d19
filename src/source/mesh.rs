//! A mesh, as a study sees it: a coarsest mesh, called the base mesh, with each cell divided into equal parts.
//!
//! The base mesh has the breakpoints as its vertices, or is adapted to the solution. Level n divides each of its cells
//! into 2^n parts along each axis. The mesh that is advised for a tolerance may have any other number of parts.

/// The level at which a sequence of meshes starts, unless the user gives levels.
pub const FIRST_LEVEL: u32 = 1;
/// Levels end here, so that cells and DoFs can be counted in 64 bits.
pub const MAX_LEVEL: u32 = 60;

/// A family's base mesh, with each of its cells divided evenly in every direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mesh {
    divisions: u64,
}

impl Mesh {
    pub const BASE: Self = Self { divisions: 1 };

    /// The base mesh with each cell divided into this many parts along each axis, and into at least one.
    pub fn divided(divisions: u64) -> Self {
        Self { divisions: divisions.max(1) }
    }

    /// The base mesh with its cells halved `level` times.
    pub fn at_level(level: u32) -> Self {
        Self { divisions: 1 << level.min(MAX_LEVEL) }
    }

    /// The meshes of `level` and of every finer level.
    pub fn levels_from(level: u32) -> impl Iterator<Item = Self> {
        (level..=MAX_LEVEL).map(Self::at_level)
    }

    /// The finest mesh that passes a test, or else the base mesh. It is found by bisection, so if a mesh passes, every
    /// coarser mesh must pass too.
    pub fn finest_where(passes: &dyn Fn(Self) -> bool) -> Self {
        let mut good = 1;
        let mut bad = 1 << MAX_LEVEL;
        while bad - good > 1 {
            let middle = u64::midpoint(good, bad);
            if passes(Self::divided(middle)) {
                good = middle;
            } else {
                bad = middle;
            }
        }
        Self::divided(good)
    }

    /// The number of parts into which each cell of the base mesh is divided along each axis.
    pub fn divisions(self) -> u64 {
        self.divisions
    }

    /// The last level that is no finer than this mesh.
    pub fn level(self) -> u32 {
        self.divisions.ilog2()
    }

    /// The width of a cell, as a share of the cell of the base mesh that it lies in.
    pub fn h(self) -> f64 {
        1.0 / self.divisions as f64
    }

    /// The mesh with every cell halved.
    pub fn refined(self) -> Self {
        Self { divisions: self.divisions.saturating_mul(2) }
    }

    /// The mesh with cells about twice as wide, unless this is the base.
    pub fn coarsened(self) -> Option<Self> {
        (self.divisions > 1).then_some(Self { divisions: self.divisions / 2 })
    }
}
