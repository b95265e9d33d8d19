//! How findings bear on one another: which follows from which, and which two can be told as one.
//!
//! A single jump of d lowers the order of every variable in every series. These rules let the user read one warning
//! about the jump, and not a dozen about its effects.

use super::details::{Contradiction, CountRange, Irregularity, Pole};
use super::facts::Finding;
use crate::support::sort::{sort_by, sort_by_key};

impl Finding {
    /// Whether the problem may have no solution, or many.
    pub fn doubts_the_problem(&self) -> bool {
        matches!(self, Self::DChangesSign { .. } | Self::DegenerateBoundary { .. } | Self::NeedsValue { .. })
    }

    /// Whether `exact` is not the solution that the meshes converge to.
    fn doubts_exact(&self) -> bool {
        matches!(
            self,
            Self::ExactMissesEquation { .. }
                | Self::ExactMissesBoundary(_)
                | Self::ExactNotFiniteOnBoundary { .. }
                | Self::ExactJumps { .. }
                | Self::ExactMissesPointTerm { .. }
                | Self::ExactIsAnother { .. }
        )
    }

    /// Whether the solution is singular at a point of a rectangle although the data are smooth.
    pub fn is_about_a_corner(&self) -> bool {
        matches!(self, Self::ValuesDisagree { .. } | Self::Corner { .. })
    }

    /// Whether the finding holds only for uniform meshes.
    pub fn is_mended_by_adapting(&self) -> bool {
        matches!(self, Self::Rough { .. } | Self::Unbounded { pole: Pole::BetweenVertices | Pole::AtVertex, .. })
    }

    /// Whether `effect` follows from this finding, so that one warning should tell both.
    pub fn explains(&self, effect: &Self) -> bool {
        match effect {
            Self::Stalled { .. } => self.doubts_exact(),
            Self::ReducedOrder { .. } | Self::NoSteadyOrder { .. } => {
                self.roughens_the_solution() || self.doubts_the_problem()
            }
            Self::Contradicted(_) => self.roughens_the_solution() || self.amplifies_rounding(),
            Self::ReferenceNotConverged { .. } => self.hinders_the_reference(),
            Self::ErrorUnknown { .. } => {
                self.hinders_the_reference() || self.doubts_the_problem() || self.amplifies_rounding()
            }
            _ => false,
        }
    }

    fn roughens_the_solution(&self) -> bool {
        matches!(self, Self::Rough { .. } | Self::Unbounded { .. }) || self.is_about_a_corner()
    }

    fn amplifies_rounding(&self) -> bool {
        matches!(self, Self::IllConditioned { .. } | Self::LostDigits { .. })
    }

    /// Whether the solution is rough in a way that the grid lines of a rectangle cannot fully follow.
    fn hinders_the_reference(&self) -> bool {
        match self {
            Self::Rough { irregularities, .. } => irregularities.iter().any(Irregularity::is_along_a_curve),
            Self::Unbounded { at, .. } => !at.is_on_an_interval(),
            _ => self.is_about_a_corner(),
        }
    }

    /// Merges two findings that say the same of one series, about different variables or about neighbouring levels.
    pub fn merged_with(&self, other: &Self) -> Option<Self> {
        let mut merged = self.clone();
        match (&mut merged, other) {
            (Self::UndefinedError { variables }, Self::UndefinedError { variables: others })
            | (Self::ErrorNotFinite { variables }, Self::ErrorNotFinite { variables: others })
            | (Self::InElementSpace { variables }, Self::InElementSpace { variables: others })
            | (Self::GradingEnds { variables }, Self::GradingEnds { variables: others })
            | (Self::ReferenceNotConverged { variables }, Self::ReferenceNotConverged { variables: others })
            | (Self::Stalled { variables }, Self::Stalled { variables: others })
            | (Self::NoSteadyOrder { variables }, Self::NoSteadyOrder { variables: others }) => {
                variables.extend(others);
                sort_by(variables, Ord::cmp);
                variables.dedup();
            }
            (Self::ReducedOrder { orders }, Self::ReducedOrder { orders: others }) => {
                // The other finding comes from finer meshes, so its orders go first and are the ones that are kept.
                orders.splice(0..0, others.iter().copied());
                sort_by_key(orders, |&(variable, _)| variable);
                orders.dedup_by_key(|&mut (variable, _)| variable);
            }
            (Self::Contradicted(ours), Self::Contradicted(theirs)) => *ours = better_example(*ours, *theirs),
            (Self::LevelSkipped { last, cause, .. }, Self::LevelSkipped { level, last: their_last, cause: theirs })
                if cause == theirs && level.number == last.number + 1 =>
            {
                *last = *their_last;
            }
            _ => return None,
        }
        Some(merged)
    }

    /// A finding that covers both, if two findings have the same cause. They may be about different series.
    pub fn generalized_with(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Self::Unresolved { cells }, Self::Unresolved { cells: others }) => {
                let cells = CountRange { least: cells.least.min(others.least), most: cells.most.max(others.most) };
                Some(Self::Unresolved { cells })
            }
            (Self::Contradicted(ours), Self::Contradicted(theirs)) => {
                Some(Self::Contradicted(better_example(*ours, *theirs)))
            }
            (Self::LevelNotSolved { cause, .. }, Self::LevelNotSolved { cause: theirs, .. }) => {
                let limit = cause.limit()?.shared_with(theirs.limit()?)?;
                Some(Self::LevelNotSolved { level: None, cause: limit.into() })
            }
            (Self::FewMeshes { cause }, Self::FewMeshes { cause: theirs }) => {
                let limit = cause.limit()?.shared_with(theirs.limit()?)?;
                Some(Self::FewMeshes { cause: limit.into() })
            }
            (&Self::SolverFailed { failure, .. }, &Self::SolverFailed { failure: theirs, .. }) if failure == theirs => {
                Some(Self::SolverFailed { level_number: None, failure })
            }
            _ => None,
        }
    }
}

/// The contradiction to show. The lower derivative is preferred. For the same variable, the one with the larger ratio
/// of true to stated error is preferred.
fn better_example(first: Contradiction, second: Contradiction) -> Contradiction {
    let second_is_further = second.actual * first.stated > first.actual * second.stated;
    if second.variable < first.variable || second.variable == first.variable && second_is_further {
        second
    } else {
        first
    }
}
