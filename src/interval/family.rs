//! The meshes of one series, as a study asks for them. Here the number type is chosen, and then forgotten.

use num_complex::Complex;

use super::discretization::Discretization;
use super::exact::deviations_from_exact;
use super::nonlinear::galerkin::SWAMPING;
use super::norms::{Against, Difference, Norms};
use super::referee::ROUGH;
use super::solution::Solution;
use super::solved::{Pair, Solved};
use crate::analysis::{Resolution, Theory};
use crate::fem::{FaerScalar, Series};
use crate::problem::MeasuredVariable;
use crate::problem::{PerVariable, Position, Precision, Reference};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::source::{Family, MeasuredError, Measurement, Mesh, PointValues, TrueErrors};
use crate::support::error::{Limit, Result};

/// A chart can show about this many vertices.
const SHOWN_VERTICES: usize = 256;
/// Newton's method can fail up to so many levels past the mesh that seems to resolve the problem.
const LEVELS_PAST_RESOLVING: u32 = 3;

pub fn family(discretization: Discretization) -> Box<dyn Family> {
    fn of<T: FaerScalar>(discretization: Discretization) -> Box<dyn Family> {
        Box::new(Solutions::<T> { discretization, kept: None })
    }
    match (discretization.options.precision, discretization.equation().graph.complex) {
        (Precision::Single, false) => of::<f32>(discretization),
        (Precision::Double, false) => of::<f64>(discretization),
        (Precision::DoubleDouble, false) => of::<Dd>(discretization),
        (Precision::Single, true) => of::<Complex<f32>>(discretization),
        (Precision::Double, true) => of::<Complex<f64>>(discretization),
        (Precision::DoubleDouble, true) => of::<Complex<Dd>>(discretization),
    }
}

/// The norms of the solution itself, in double precision.
pub fn solution_norms(discretization: &Discretization, mesh: Mesh) -> Result<Norms> {
    fn of<T: FaerScalar>(discretization: &Discretization, mesh: Mesh) -> Result<Norms> {
        let solved = Solved::<T>::new(discretization, mesh)?;
        Difference::new(&solved.solution, Against::Zero, &discretization.machine).norms()
    }
    if discretization.equation().graph.complex {
        of::<Complex<f64>>(discretization, mesh)
    } else {
        of::<f64>(discretization, mesh)
    }
}

struct Solutions<T: Scalar> {
    discretization: Discretization,
    kept: Option<Solved<T>>,
}

impl<T: FaerScalar> Solutions<T> {
    fn solved(&mut self, mesh: Mesh) -> Result<Solved<T>> {
        match self.kept.take().filter(|kept| kept.mesh == mesh) {
            Some(kept) => Ok(kept),
            None => Solved::new(&self.discretization, mesh),
        }
    }

    fn pair(&mut self, mesh: Mesh) -> Result<Pair<T>> {
        let finer = self.discretization.finer(mesh);
        self.discretization.afford(finer.unwrap_or(mesh), self.discretization.options.solver, size_of::<T>())?;
        Ok(Pair { own: self.solved(mesh)?, finer: finer.map(|finer| self.solved(finer)).transpose()? })
    }

    fn kept(&mut self, mesh: Mesh) -> Result<(&Solution<T>, &Discretization)> {
        let solved = self.solved(mesh)?;
        Ok((&self.kept.insert(solved).solution, &self.discretization))
    }

    fn keep(&mut self, pair: Pair<T>) {
        self.kept = pair.finer.or(Some(pair.own));
    }
}

impl<T: FaerScalar> Family for Solutions<T> {
    fn series(&self) -> Series {
        self.discretization.series
    }

    fn theory(&self, variable: MeasuredVariable) -> Theory {
        self.discretization.theory(variable.highest_derivative)
    }

    fn cells(&self, mesh: Mesh) -> u64 {
        self.discretization.cells(mesh)
    }

    fn dofs(&self, mesh: Mesh) -> u64 {
        self.discretization.dofs(mesh)
    }

    fn largest_dofs(&self, mesh: Mesh) -> u64 {
        self.dofs(self.discretization.finer(mesh).unwrap_or(mesh))
    }

    fn limit(&self, mesh: Mesh) -> Option<Limit> {
        self.discretization.afford(mesh, self.discretization.options.solver, size_of::<T>()).err()?.limit()
    }

    fn resolution(&self, mesh: Mesh) -> Resolution {
        self.discretization.resolution(mesh)
    }

    fn resolving_mesh(&self) -> Mesh {
        self.discretization.resolving_mesh()
    }

    fn may_lack_a_solution(&self, mesh: Mesh) -> bool {
        self.discretization.survey.branch.is_some()
            && self.discretization.usual_round_off(mesh, self.discretization.options.precision.epsilon()) <= SWAMPING
            && mesh.level() <= self.resolving_mesh().level() + LEVELS_PAST_RESOLVING
    }

    fn ungraded_error(&self, variable: MeasuredVariable) -> f64 {
        self.discretization.base.ungraded_errors[variable.highest_derivative]
    }

    fn measure(&mut self, mesh: Mesh) -> Result<Measurement> {
        let pair = self.pair(mesh)?;
        let measurement = pair.measurement(&self.discretization)?;
        self.keep(pair);
        Ok(measurement)
    }

    fn split(&mut self, mesh: Mesh) -> Result<Measurement> {
        let mut pair = self.pair(mesh)?;
        let (measurement, parts) = (pair.measurement(&self.discretization)?, pair.parts(&self.discretization)?);
        self.keep(pair);
        let errors = measurement
            .errors
            .filter_map(|variable, error| Some(MeasuredError { parts: parts[variable.highest_derivative], ..error }));
        Ok(Measurement { errors, ..measurement })
    }

    fn true_errors(&mut self, mesh: Mesh) -> Result<TrueErrors> {
        let pair = Pair { own: self.solved(mesh)?, finer: None };
        let assessment = pair.assessment(&self.discretization)?;
        self.keep(pair);
        Ok(assessment)
    }

    fn spot_check(&mut self, mesh: Mesh) -> Result<Option<TrueErrors>> {
        if self.discretization.reference == Reference::Adaptive || self.discretization.quadrature_suffices(mesh) {
            return Ok(None);
        }
        let (solution, discretization) = self.kept(mesh)?;
        let audit = discretization.referee().assessment(solution, ROUGH)?;
        // Errors against `exact` can stand alone, so there a missing reference is no news.
        Ok((discretization.reference != Reference::Exact || audit.no_reference.is_none()).then_some(audit))
    }

    fn values(&mut self, mesh: Mesh, points: &[Position]) -> Result<Vec<PointValues>> {
        self.discretization.equation().check_points(points)?;
        let (solution, discretization) = self.kept(mesh)?;
        discretization.machine.map(points, |&[x, _]| {
            Ok(PerVariable::from_fn(|variable| Some([solution.at(variable, x)?, ComplexDd::ZERO, ComplexDd::ZERO])))
        })
    }

    fn point_errors(&mut self, mesh: Mesh, points: &[Position], values: &[PointValues]) -> Result<Vec<Norms>> {
        let points: &[Dd] = &points.iter().map(|&[x, _]| x).collect::<Vec<Dd>>();
        let (solution, discretization) = self.kept(mesh)?;
        match &discretization.exact {
            Some(exact) => deviations_from_exact(discretization, exact, points, values),
            None => discretization.referee().deviations(solution, points, values),
        }
    }

    fn vertices(&self, mesh: Mesh, stretch: [f64; 2]) -> Vec<f64> {
        let (partition, [a, b]) = (self.discretization.partition(mesh), self.discretization.equation().interval());
        let [first, last] = stretch.map(|x| partition.locate(x.clamp(a.hi, b.hi).into()).cell);
        let cells = (first..=last).step_by((last + 1).saturating_sub(first).div_ceil(SHOWN_VERTICES).max(1));
        cells.map(|cell| partition.span(cell)[0].hi).chain([partition.span(last)[1].hi]).collect()
    }

    fn seconds_ahead(&self, mesh: Mesh) -> f64 {
        self.kept.as_ref().filter(|kept| kept.mesh > mesh).map_or(0.0, |kept| kept.seconds)
    }

    fn release(&mut self) {
        self.kept = None;
    }
}
