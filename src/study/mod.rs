//! Studies of a problem: the *ladder*, which solves ever finer meshes, the predictions of the *floor*, which is the
//! lowest error before round-off takes over, and advice on the mesh.
//!
//! Each study is a function that gets errors from a [`Source`], the problem's finite element code, and passes them to
//! `analysis`. No study knows the equation or its dimension. [`Study`] offers these functions to users of the library.

mod advice;
mod checker;
mod choice;
mod history;
mod ladder;
mod predict;
mod prediction;
mod profile;
mod refinement;
mod remedies;
mod scope;
mod search;
mod sweep;
#[cfg(test)]
mod tests;
mod true_error;
mod verification;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub use advice::{Advice, AdvisedMesh, Means, Obstacle, Remedy, Way, without_remedies};
pub use choice::choose;
pub use ladder::{Ladder, refine_all};
pub use predict::{predict, predict_all};
pub use prediction::Prediction;
pub use profile::{Point, Profile, solve};
pub use refinement::{Entry, Refinement, Row};
pub use remedies::{Change, remedies};
pub use scope::{findings, required_series, variables};
pub use sweep::{SweepStep, SweptProblem};
pub use verification::{Observed, Outcome, verify};

use crate::fem::Series;
use crate::interval::{Branch, IntervalSource, Predecessor};
use crate::plane::PlaneSource;
use crate::problem::{Options, Posed, Position, Problem, validated};
use crate::scalar::Dd;
use crate::source::{Mesh, Source};
use crate::support::control::Control;
use crate::support::error::{Error, Result};

/// A problem that has been examined, and the options to study it with.
///
/// ```
/// use errfloor::{Method, Problem, Series, Study, Variable};
///
/// let problem = Problem::preset("poisson")?;
/// let study = Study::new(&problem, &problem.options())?;
/// let series = Series::new(Method::Standard, 2);
///
/// let predicted = study.predict(series)?[0].e_min.unwrap();
/// let observed = study.refine(series, None)?.floor(Variable::U).unwrap().error;
/// assert!(predicted < 3.0 * observed && observed < 3.0 * predicted);
/// # Ok::<(), errfloor::Error>(())
/// ```
#[derive(Debug)]
pub struct Study {
    source: Box<dyn Source>,
}

impl Study {
    /// Examines the problem, which takes a few milliseconds.
    ///
    /// # Errors
    /// If a linear problem has no unique solution or none is found for a nonlinear one, a formula is not finite, or the
    /// options do not fit it.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        Self::with_control(problem, options, &Control::default())
    }

    /// Like [`new`](Self::new), for a study that another thread may cancel.
    ///
    /// # Errors
    /// In the cases that [`new`](Self::new) names, or if cancelled.
    pub fn with_control(problem: &Problem, options: &Options, control: &Control) -> Result<Self> {
        Ok(Self { source: open(problem, options, None, control)?.source })
    }

    /// The chosen methods and degrees, less those that the solver or the scaling does not apply to.
    #[must_use]
    pub fn series(&self) -> Vec<Series> {
        scope::series(self.source())
    }

    /// What is doubtful or unusual about the problem, each cause with its remedy.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        findings(self.source()).sentences()
    }

    /// Solves the given levels, or else from level 1 until every chosen variable has passed its floor.
    ///
    /// # Errors
    /// If not even one level can be solved, or if cancelled. A limit that is met later ends the rows, with a warning.
    pub fn refine(&self, series: Series, levels: Option<RangeInclusive<u32>>) -> Result<Refinement> {
        ladder::refine(self.source(), series, levels)
    }

    /// Predicts the floor of each chosen variable that this series has, by the chosen model.
    ///
    /// # Errors
    /// If the series cannot be solved as asked, or if cancelled.
    pub fn predict(&self, series: Series) -> Result<Vec<Prediction>> {
        predict(self.source(), self.options().model, series)
    }

    /// Advises on the mesh from the predictions of the series to choose among. There is no advice without a tolerance.
    ///
    /// # Errors
    /// If cancelled.
    pub fn advise(&self, predictions: &[Prediction]) -> Result<Option<Advice>> {
        let Some(tolerance) = self.options().tolerance else { return Ok(None) };
        Ok(Some(advice::advise(self.source(), predictions, tolerance)?))
    }

    /// Solves on `cells` cells per piece, or per cell of an adapted base mesh, and evaluates at the given points.
    ///
    /// # Errors
    /// If a point lies outside the interval, the mesh is singular or past a limit, or if cancelled.
    pub fn solve(&self, series: Series, cells: u64, points: &[f64]) -> Result<Profile> {
        let points: Vec<[f64; 2]> = points.iter().map(|&x| [x, 0.0]).collect();
        let dimension = 1;
        self.solve_at(series, cells, dimension, &points)
    }

    /// Solves on a rectangle with `cells` cells along each axis of each piece, and evaluates at the points `[x, y]`.
    ///
    /// # Errors
    /// If a point lies outside the rectangle, the mesh is singular or past a limit, or if cancelled.
    pub fn solve_2d(&self, series: Series, cells: u64, points: &[[f64; 2]]) -> Result<Profile> {
        let dimension = 2;
        self.solve_at(series, cells, dimension, points)
    }

    fn solve_at(&self, series: Series, cells: u64, dimension: u32, points: &[[f64; 2]]) -> Result<Profile> {
        if cells == 0 {
            return Err(Error::input("a mesh needs at least one cell"));
        }
        if dimension != self.source.dimension() && !points.is_empty() {
            return Err(Error::input(
                "points on an interval are for `solve`, and points on a rectangle for `solve_2d`",
            ));
        }
        let positions: Vec<Position> = points.iter().map(|point| point.map(Dd::from)).collect();
        solve(self.source(), series, Mesh::divided(cells), &positions)
    }

    pub(crate) fn source(&self) -> &dyn Source {
        &*self.source
    }

    pub(crate) fn options(&self) -> &Options {
        self.source.options()
    }

    /// A study of this problem under other options.
    pub(crate) fn with_options(&self, options: Options) -> Result<Self> {
        Ok(Self { source: self.source.with_options(options)? })
    }
}

/// A problem that has been examined, and is ready to solve meshes.
struct Opened {
    source: Box<dyn Source>,
    /// The one solution that is studied, if the problem is nonlinear.
    branch: Option<Arc<Branch>>,
}

/// Examines a problem with the source for its dimension. In a sweep, a nonlinear problem continues from `predecessor`.
fn open(
    problem: &Problem,
    options: &Options,
    predecessor: Option<&Predecessor<'_>>,
    control: &Control,
) -> Result<Opened> {
    let options = validated(options).map_err(Error::input)?;
    Ok(match &problem.equation {
        Posed::Interval(equation) => {
            let source = IntervalSource::new(problem, equation, options, predecessor, control)?;
            Opened { branch: source.branch(), source: Box::new(source) }
        }
        Posed::Plane(equation) => {
            let source = PlaneSource::new(problem, equation, options, control)?;
            Opened { branch: None, source: Box::new(source) }
        }
    })
}
