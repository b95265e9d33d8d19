//! The result of a ladder, which solves ever finer meshes: a row for each mesh, with the error of each variable, and
//! the floor of each variable, which is its lowest error.
//!
//! All errors here are in the unit that the options chose: absolute, relative or scaled.

use crate::analysis::{Floor, Phase};
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{MeasuredVariable, Variable, VariableMap};
use crate::source::Mesh;

/// The errors of one series on a sequence of meshes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refinement {
    /// The method and degree.
    pub series: Series,
    /// One row for each level that was solved.
    pub rows: Vec<Row>,
    /// The lowest error of each variable so far.
    pub(crate) floors: VariableMap<Floor>,
    /// The order in h that theory gives each variable.
    pub(crate) expected_orders: VariableMap<f64>,
    pub(crate) findings: Findings,
    /// The variables whose errors could not be checked against the true errors.
    pub(super) unconfirmed: Vec<MeasuredVariable>,
    /// The variables that have neither passed their floor nor stalled.
    pub(super) unfinished: Vec<MeasuredVariable>,
    /// For each finished variable, the time that the ladder had taken by then. Solves in higher precision do not count.
    pub(super) seconds: VariableMap<f64>,
    /// Whether no further level can be solved.
    pub(crate) ended: bool,
}

/// One mesh of a ladder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Each piece between breakpoints, or each cell of an adapted base mesh, has 2^level cells.
    pub level: u32,
    /// The cells of the whole mesh.
    pub cells: u64,
    /// The degrees of freedom, with a complex one counted twice.
    pub dofs: u64,
    /// The time for assembly, solve and norms.
    pub seconds: f64,
    /// The steps of an iterative solver.
    pub iterations: Option<usize>,
    pub(crate) mesh: Mesh,
    /// Whether the mesh is a level of the ladder. An advised mesh may lie between two levels.
    pub(crate) is_level: bool,
    /// Whether this is the mesh that the advice chose.
    pub(crate) is_advised: bool,
    pub(crate) entries: VariableMap<Entry>,
}

/// The error of one variable on one mesh, in the study's unit of errors.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The L2 error.
    pub error: f64,
    /// The order observed since the level before.
    pub rate: Option<f64>,
    /// What the error is mostly made of.
    pub phase: Phase,
    /// The error that exact arithmetic would leave, if the mesh was also solved in higher precision.
    pub truncation: Option<f64>,
    /// What finite precision and the solver added, if the mesh was also solved in higher precision.
    pub round_off: Option<f64>,
    /// The error by the independent reference, if it contradicts `error`.
    pub true_error: Option<f64>,
}

impl Row {
    /// The error of a variable, if it was chosen and is defined.
    #[must_use]
    pub fn entry(&self, variable: Variable) -> Option<Entry> {
        self.entries.get(variable.into())
    }
}

impl Refinement {
    /// The lowest error of a variable.
    #[must_use]
    pub fn floor(&self, variable: Variable) -> Option<Floor> {
        self.floors.get(variable.into())
    }

    /// What is doubtful about these rows, or why they end where they do.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        self.findings.sentences()
    }

    /// True if the variable has passed its floor, or never will.
    pub(crate) fn is_done(&self, variable: MeasuredVariable) -> bool {
        !self.unfinished.contains(&variable)
    }

    /// True if the variable's true errors are known, so that every row which they contradict is marked.
    pub(crate) fn is_confirmed(&self, variable: MeasuredVariable) -> bool {
        !self.unconfirmed.contains(&variable)
    }
}
