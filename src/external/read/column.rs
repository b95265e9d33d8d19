//! One curve of another code's table: a column's values on a sequence of meshes.
//!
//! Tables give their meshes in many ways: as a width, a count of cells or DoFs, or a level. Orders are measured in h,
//! so [`MeshSize`] converts each of these to h. It also converts back, so that an answer is given in the table's own
//! terms. In D dimensions, `h = N^(-1/D)` for a count N of the whole mesh, `h = 1/n` for n cells along a side, and
//! `h = 2^-l` on level l. A constant factor in h does not change an order.

use std::fmt;

use super::layout::SizeKind;
use crate::analysis::tabulated::Tabulated;
use crate::finding::Finding;
use crate::support::text::{count, excerpt, number, rough_count};

/// A count that is computed back from h may exceed a whole number by this much through round-off.
const COUNT_SLACK: f64 = 1e-6;
/// A predicted count of at least this size is given to two digits only.
const LEAST_ROUGH_COUNT: f64 = 100.0;
/// The significant digits with which a sentence gives the width of a mesh in the table.
const WIDTH_DIGITS: usize = 3;
/// The significant digits with which a sentence gives a predicted width.
const PREDICTED_WIDTH_DIGITS: usize = 2;

/// What a column holds, if its convergence is to be analysed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnKind {
    /// An error, which should converge to zero.
    Error,
    /// A quantity such as a drag or a flux, whose limit is unknown. The user names these with `--values`.
    Value,
}

impl fmt::Display for ColumnKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Value => "value",
        })
    }
}

/// The errors, or the values of a quantity, that one column has on one sequence of meshes.
#[derive(Clone, Debug)]
pub struct ErrorColumn {
    /// The name of the column in the table.
    pub name: String,
    /// What tells this curve from others of the same name, such as `p = 2`.
    pub block: Option<String>,
    pub kind: ColumnKind,
    pub size: MeshSize,
    /// The rows go from coarse to fine, and no two have the same h.
    pub rows: Vec<ColumnRow>,
    /// What was doubtful in reading these rows.
    pub findings: Vec<Finding>,
}

/// One mesh of an [`ErrorColumn`].
#[derive(Clone, Copy, Debug)]
pub struct ColumnRow {
    /// The mesh's h and the column's value.
    pub reading: Tabulated,
    /// The mesh size as the table gives it.
    pub size: f64,
    pub dofs: Option<f64>,
    /// The time that the user's command took for this mesh.
    pub seconds: Option<f64>,
}

impl ErrorColumn {
    /// The name with its block, as in `L2 (p = 2)`.
    pub fn label(&self) -> String {
        let name = excerpt(&self.name);
        match &self.block {
            Some(block) => format!("{name} ({block})"),
            None => name,
        }
    }

    pub fn readings(&self) -> Vec<Tabulated> {
        self.rows.iter().map(|row| row.reading).collect()
    }

    /// The DoFs of the mesh of width `h`, if the table gives them or they can be scaled from another row as h^-D.
    ///
    /// Among the rows that have DoFs, scaling starts from the coarsest that is at least as fine as `h`, or else from
    /// the finest. DoFs do not scale with a time step.
    pub fn dofs_at(&self, h: f64) -> Option<f64> {
        let rows_with_dofs = || self.rows.iter().filter(|row| row.dofs.is_some());
        let known = rows_with_dofs().find(|row| row.reading.h <= h).or_else(|| rows_with_dofs().next_back())?;
        if known.reading.h == h {
            return known.dofs;
        }
        if self.size.kind == SizeKind::TimeStep {
            return None;
        }
        let growth = libm::pow(known.reading.h / h, f64::from(self.size.dimension?));
        Some((known.dofs? * growth).round())
    }
}

/// How a table gives the size of its meshes.
#[derive(Clone, Debug, PartialEq)]
pub struct MeshSize {
    /// The name of the column that holds the size.
    pub column: String,
    /// This is never [`SizeKind::Count`], because [`super::size::find`] decides what such a column counts.
    pub kind: SizeKind,
    /// The dimension of the domain. It is always known if the size counts over the whole mesh.
    pub dimension: Option<u32>,
}

impl MeshSize {
    /// The h of a mesh with this size.
    pub fn h(&self, size: f64) -> f64 {
        match self.kind {
            SizeKind::H | SizeKind::TimeStep => size,
            SizeKind::Level => libm::exp2(-size),
            _ => libm::pow(size, -1.0 / self.count_exponent()),
        }
    }

    /// The size of a mesh with this h, which is the inverse of [`Self::h`].
    pub fn at(&self, h: f64) -> f64 {
        match self.kind {
            SizeKind::H | SizeKind::TimeStep => h,
            SizeKind::Level => -libm::log2(h),
            _ => libm::pow(h, -self.count_exponent()),
        }
    }

    /// A size that is a count grows as 1/h to this power.
    fn count_exponent(&self) -> f64 {
        match self.dimension {
            Some(dimension) if self.kind.is_total() => f64::from(dimension),
            _ => 1.0,
        }
    }

    /// What a sentence calls h.
    pub fn symbol(&self) -> &'static str {
        if self.kind == SizeKind::TimeStep { "dt" } else { "h" }
    }

    /// A mesh of the table in the table's own terms, as in `h = 0.25` or `1,024 cells`.
    pub fn in_words(&self, h: f64) -> String {
        let whole_size = (self.at(h) - COUNT_SLACK).ceil();
        match self.kind {
            SizeKind::H | SizeKind::TimeStep => format!("{} = {}", self.symbol(), number(h, WIDTH_DIGITS)),
            // Adding zero turns -0 into 0.
            SizeKind::Level => format!("level {}", whole_size + 0.0),
            _ => format!("{} {}", count(whole_size as u64), self.counted_things()),
        }
    }

    /// A predicted mesh in the table's own terms. Widths and large counts have only two digits.
    pub fn predicted_in_words(&self, h: f64) -> String {
        let size = self.at(h);
        match self.kind {
            SizeKind::H | SizeKind::TimeStep => format!("{} = {}", self.symbol(), number(h, PREDICTED_WIDTH_DIGITS)),
            kind if kind.is_count() && size >= LEAST_ROUGH_COUNT => {
                format!("{} {}", rough_count(size), self.counted_things())
            }
            _ => self.in_words(h),
        }
    }

    /// The words that follow a size that is a count.
    fn counted_things(&self) -> &'static str {
        match self.kind {
            SizeKind::CellsPerSide => "cells per side",
            SizeKind::Dofs => "DoFs",
            _ => "cells",
        }
    }

    /// A clause that says how the column is understood.
    pub fn explained(&self) -> String {
        let what = match self.kind {
            SizeKind::H => "the mesh width h",
            SizeKind::TimeStep => "the time step",
            SizeKind::CellsPerSide => "the cells along a side",
            SizeKind::Cells | SizeKind::Count => "the number of cells",
            SizeKind::Dofs => "the number of DoFs",
            SizeKind::Level => "the number of halvings",
        };
        let dimension = self.dimension.map(|dimension| format!(" in {dimension}D")).unwrap_or_default();
        format!("`{}` is {what}{dimension}", excerpt(&self.column))
    }
}
