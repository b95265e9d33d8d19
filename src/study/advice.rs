//! Advice: the smallest mesh that meets a tolerance, or else the closest mesh and what would meet the tolerance.
//!
//! The predictions say where to look. `search.rs` solves the promising meshes to find their true errors, and
//! `remedies.rs` tries other options if none meets the tolerance. This file holds the result and its wording.
//!
//! A mesh is *checked* if it was solved and its true error is known. A [`Way`] is a checked mesh that meets a
//! tolerance, together with its [`Means`]: the solver, the precision and the kind of mesh that it takes.

use super::checker::meets;
use super::prediction::Prediction;
use super::profile::Profile;
use super::refinement::{Entry, Row};
use super::remedies::remedies;
use super::scope;
use super::search::Search;
use super::verification::timed_solve;
use crate::analysis::Phase;
use crate::fem::Series;
use crate::finding::{Finding, Warning, fact};
use crate::problem::{MeshKind, Options, Precision, Solver};
use crate::source::{Mesh, Source};
use crate::support::error::{Limit, Result};
use crate::support::text::{capitalized, cells_in_words, count, list, number};

/// The significant digits of a tolerance in a sentence, and of an error that was predicted to meet it but misses it.
const TOLERANCE_DIGITS: usize = 3;
/// The significant digits of the error of an advised mesh.
const ERROR_DIGITS: usize = 2;

/// The mesh with the fewest DoFs that meets the tolerance for every chosen variable, or else the one that comes
/// closest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// The tolerance.
    pub tolerance: f64,
    /// Whether `mesh` meets the tolerance.
    pub reachable: bool,
    /// The advised mesh. There is none if no series converges.
    pub mesh: Option<AdvisedMesh>,
    /// If the tolerance is not reachable, the changes of options that meet it.
    pub remedies: Vec<Remedy>,
    /// Whether the meshes were uniform or adapted.
    pub(crate) mesh_kind: MeshKind,
    pub(crate) dimension: u32,
    /// What keeps the tolerance out of reach, if anything does.
    pub(crate) obstacle: Option<Obstacle>,
    /// The series whose predicted floor is within the tolerance for every chosen variable.
    pub(crate) reaching: Vec<Series>,
}

/// What stands between the closest mesh and a tolerance.
#[derive(Clone, Debug, PartialEq)]
pub enum Obstacle {
    RoundOff,
    Iteration,
    Limit(Limit),
    /// The cells do not follow a layer, a wave, a jump or a singular point.
    Mesh,
    /// The true error is unknown, as this finding tells.
    NoReference(Finding),
}

/// A change of options that was tried, and meets the tolerance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remedy {
    /// The change, in words.
    pub change: String,
    /// The change, as flags of the command line.
    pub flags: String,
    /// The mesh that then meets the tolerance.
    pub mesh: AdvisedMesh,
    /// The options with the change made.
    pub(crate) options: Options,
}

/// A series and a mesh, with the error to expect.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AdvisedMesh {
    /// The method and degree.
    pub series: Series,
    /// The cells between each two breakpoints, or in each cell of an adapted base mesh, as
    /// [`Study::solve`](crate::Study::solve) takes them.
    pub cells_per_piece: u64,
    /// The degrees of freedom.
    pub dofs: u64,
    /// The largest error among the chosen variables.
    pub error: f64,
    /// Whether `error` is the true error of the solved mesh, rather than a prediction.
    pub checked: bool,
    /// The cells of the whole mesh.
    pub(crate) cells: u64,
    /// On a rectangle, the cells along x and along y.
    pub(crate) grid: Option<[u64; 2]>,
}

impl AdvisedMesh {
    pub(crate) fn mesh(self) -> Mesh {
        Mesh::divided(self.cells_per_piece)
    }
}

/// The mesh with the lower error, or the first if they tie.
pub fn better(first: Option<AdvisedMesh>, second: Option<AdvisedMesh>) -> Option<AdvisedMesh> {
    first.into_iter().chain(second).min_by(|a, b| a.error.total_cmp(&b.error))
}

impl Obstacle {
    /// The obstacle's name in JSON.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::RoundOff => "round-off",
            Self::Iteration => "iteration",
            Self::Limit(_) => "limit",
            Self::Mesh => "mesh",
            Self::NoReference(_) => "error-unknown",
        }
    }
}

impl Advice {
    /// True if the true errors are unknown, so that no mesh can be said to meet the tolerance or to miss it.
    pub(crate) fn is_unconfirmed(&self) -> bool {
        matches!(self.obstacle, Some(Obstacle::NoReference(_)))
    }

    /// A warning if the solution on the advised mesh misses the tolerance. For a mesh that was too large to check
    /// beforehand, only this solution can show the miss.
    pub(crate) fn warning(&self, profile: &Profile) -> Option<Warning> {
        let error = profile.errors.iter().map(|(_, true_error)| true_error.error).fold(0.0, f64::max);
        let text = if self.reachable {
            let tolerance = number(self.tolerance, TOLERANCE_DIGITS);
            let error = number(error, TOLERANCE_DIGITS);
            format!("The mesh that was predicted to meet {tolerance} misses it: its error is {error}.")
        } else {
            self.sentence()
        };
        (!self.reachable || error > self.tolerance).then_some(Warning { kind: "out-of-reach", text })
    }

    /// The advice in words.
    pub(crate) fn sentence(&self) -> String {
        if self.reachable || self.is_unconfirmed() {
            return self.outlook();
        }
        let remedy = |remedy: &Remedy| format!("{} ({})", remedy.change, remedy.flags);
        let remedies = match &self.remedies[..] {
            [] => "No other degree, method, mesh, solver or precision was found to get there".into(),
            remedies => format!("Checked to get there: {}", list(remedies.iter().map(remedy), "or")),
        };
        format!("{} {remedies}.", self.outlook())
    }

    /// The advice in words, without the remedies.
    pub(crate) fn outlook(&self) -> String {
        let tolerance = number(self.tolerance, TOLERANCE_DIGITS);
        let cause = match (&self.obstacle, self.mesh) {
            (None, Some(mesh)) => return self.sentence_for_meeting(mesh),
            (Some(Obstacle::NoReference(unknown)), _) => {
                return format!("No mesh can be said to meet {tolerance}, because {}.", fact(unknown, self.dimension));
            }
            (_, None) => "in no chosen series is the error of every chosen variable defined and falling".into(),
            (Some(Obstacle::RoundOff), _) => "of round-off".into(),
            (Some(Obstacle::Iteration), _) => "of round-off and the solver's own tolerance (--solver-tolerance)".into(),
            (Some(Obstacle::Limit(limit)), _) => format!("of {}", limit.name()),
            (Some(Obstacle::Mesh), _) => format!("no affordable {} mesh resolves the problem", self.mesh_kind),
        };
        let closest = self.mesh.map_or(String::new(), |mesh| {
            let verb = if mesh.checked { "is" } else { "should be" };
            format!(": the closest {verb} {}, by {}", number(mesh.error, ERROR_DIGITS), self.name_of(mesh))
        });
        format!("{tolerance} is out of reach because {cause}{closest}.")
    }

    /// The sentence that says that a mesh meets the tolerance, or is predicted to.
    fn sentence_for_meeting(&self, mesh: AdvisedMesh) -> String {
        let name = capitalized(&self.name_of(mesh));
        let tolerance = number(self.tolerance, TOLERANCE_DIGITS);
        let error = number(mesh.error, ERROR_DIGITS);
        if mesh.checked {
            format!("{name} meets {tolerance}, with an error of {error} (checked).")
        } else {
            format!("{name} should meet {tolerance}, with an error of {error} (predicted, not checked).")
        }
    }

    /// A mesh in words, with the flag that selects it if its number of cells does not tell that flag.
    fn name_of(&self, AdvisedMesh { series, cells_per_piece, cells, grid, dofs, .. }: AdvisedMesh) -> String {
        let has_pieces = cells > cells_per_piece.saturating_pow(series.dimension);
        let cells = cells_in_words(cells, grid);
        let dofs = count(dofs);
        if self.mesh_kind == MeshKind::Adapted {
            format!("{series} on the adapted mesh with --cells {cells_per_piece} ({dofs} DoFs)")
        } else if has_pieces {
            format!("{series} on {cells} (--cells {cells_per_piece}, {dofs} DoFs)")
        } else {
            format!("{series} on {cells} ({dofs} DoFs)")
        }
    }
}

/// The advice for a tolerance, with remedies if no mesh of the predicted series meets it.
pub fn advise(source: &dyn Source, predictions: &[Prediction], tolerance: f64) -> Result<Advice> {
    with_remedies(source, without_remedies(source, predictions, tolerance)?)
}

/// Adds the changes of options that meet a tolerance which is otherwise out of reach.
pub fn with_remedies(source: &dyn Source, advice: Advice) -> Result<Advice> {
    if advice.reachable || advice.is_unconfirmed() {
        return Ok(advice);
    }
    Ok(Advice { remedies: remedies(source, advice.tolerance)?, ..advice })
}

/// The advice under the options as they are.
pub fn without_remedies(source: &dyn Source, predictions: &[Prediction], tolerance: f64) -> Result<Advice> {
    let mut search = Search::new(source, predictions)?;
    let (mesh, reachable) = if let Some(smallest) = search.smallest_mesh(tolerance)? {
        (Some(smallest), true)
    } else {
        let best = match search.climb(tolerance)? {
            Some(climbed) if meets(&climbed, tolerance) => Some(climbed),
            climbed => better(search.closest_mesh()?, climbed),
        };
        (best, best.is_some_and(|mesh| meets(&mesh, tolerance)))
    };
    Ok(Advice {
        tolerance,
        reachable,
        mesh,
        remedies: Vec::new(),
        mesh_kind: source.options().mesh_kind(),
        dimension: source.dimension(),
        obstacle: if reachable { None } else { Some(search.obstacle(mesh, Some(tolerance))?) },
        reaching: search.series_reaching(tolerance),
    })
}

/// The options that may be changed to meet a tolerance, beside the series and the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Means {
    pub solver: Solver,
    pub precision: Precision,
    pub is_adapted: bool,
}

/// A checked mesh that meets a tolerance, with its options, and with all that the dashboard needs to show it and to
/// apply it.
#[derive(Clone, Debug)]
pub struct Way {
    pub mesh: AdvisedMesh,
    pub means: Means,
    /// The mesh as a row of the table, with the time of its solve and the true error of each variable.
    pub row: Row,
}

impl Means {
    pub fn of(options: &Options) -> Self {
        Self { solver: options.solver, precision: options.precision, is_adapted: options.mesh == MeshKind::Adapted }
    }

    pub fn applied_to(self, options: &Options) -> Options {
        let mesh = if self.is_adapted { MeshKind::Adapted } else { options.mesh };
        Options { solver: self.solver, precision: self.precision, mesh, ..options.clone() }
    }
}

impl Way {
    /// Solves the mesh once more, to time it and to measure all the variables that `source` has.
    pub fn of(source: &dyn Source, means: Means, advised: AdvisedMesh) -> Result<Self> {
        let source = source.with_options(means.applied_to(source.options()))?;
        let mut family = source.family(advised.series)?;
        let mesh = advised.mesh();
        let seconds = timed_solve(&mut *family, mesh)?;

        let true_errors = family.true_errors(mesh)?;
        let units = scope::units(&*source, advised.series.method)?;
        let entries = true_errors.errors.filter_map(|variable, true_error| {
            Some(Entry {
                error: true_error.error / units.get(variable)?,
                rate: None,
                phase: Phase::Truncation,
                truncation: None,
                round_off: None,
                true_error: None,
            })
        });
        let row = Row {
            level: mesh.level(),
            cells: advised.cells,
            dofs: advised.dofs,
            seconds,
            iterations: None,
            mesh,
            is_level: false,
            is_advised: true,
            entries,
        };
        Ok(Self { mesh: advised, means, row })
    }
}
