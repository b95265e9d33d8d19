//! Solves one mesh and measures its error. This is where the number type is chosen and then forgotten.

use std::time::Instant;

use num_complex::Complex;

use super::Study;
use crate::error::{Error, ErrorKind, Result};
use crate::interval::solver::{self, FaerScalar, Iterations};
use crate::interval::{Against, Scales, Series, Solution, System};
use crate::problem::{Choice, Dirichlet, Method, Precision, Scaling, Solver, Variable};
use crate::scalar::{Dd, Exact, Real, Scalar};
use crate::text::count;

/// An absolute L2 norm for each variable that the element has.
pub type Norms = [Option<f64>; 3];

#[derive(Clone, Debug)]
pub struct Measurement {
    /// Cells per piece.
    pub cells: u64,
    pub dofs: u64,
    /// For assembly, solve and norms.
    pub seconds: f64,
    pub errors: Norms,
    /// The truncation error and the round-off, told apart by a solve in higher precision.
    pub parts: Option<[Norms; 2]>,
    pub iterations: Option<Iterations>,
    pub iteration_dominates: [bool; 3],
    /// A rough size of each variable, which is not zero merely because a derivative vanishes.
    pub magnitudes: [f64; 3],
}

/// Solves the meshes of one series. It keeps the last solution, so that each mesh of a ladder is solved once.
pub trait Climber: Send {
    fn measure(&mut self, study: &Study, cells: u64, split: bool) -> Result<Measurement>;

    /// Each variable at each point.
    fn values(&mut self, study: &Study, cells: u64, points: &[Dd]) -> Result<Vec<[Option<Exact>; 3]>>;

    /// The norms of the solution itself.
    fn norms(&mut self, study: &Study, cells: u64) -> Result<Norms>;

    /// The time of the solve that is kept for the next mesh, and so is in no measurement yet.
    fn seconds_ahead(&self, cells: u64) -> f64;
}

impl Study {
    pub(super) fn climber(&self, series: Series) -> Box<dyn Climber> {
        fn of<T: FaerScalar>(series: Series) -> Box<dyn Climber> {
            Box::new(Rungs::<T> { series, kept: None })
        }
        match (self.options.precision, self.equation().graph.complex) {
            (Precision::Single, false) => of::<f32>(series),
            (Precision::Double, false) => of::<f64>(series),
            (Precision::DoubleDouble, false) => of::<Dd>(series),
            (Precision::Single, true) => of::<Complex<f32>>(series),
            (Precision::Double, true) => of::<Complex<f64>>(series),
            (Precision::DoubleDouble, true) => of::<Complex<Dd>>(series),
        }
    }

    /// The scalings to solve with. A second one serves u'' alone, as the paper asks for the mixed method.
    fn scalings(&self, series: Series) -> Result<(Option<Scales>, Option<Scales>)> {
        if self.options.scaling == Scaling::None {
            return Ok((None, None));
        }
        let [u, _, v] = self.scaling_factors(series.method)?.map(|factor| if factor > 0.0 { factor } else { 1.0 });
        let (by_u, m1) = (Some([u, u]), Some([v, u]));
        Ok(match (self.options.scaling, series.method, &self.options.variables[..]) {
            (Scaling::M1, ..) | (Scaling::Auto, Method::Mixed, [Variable::Uxx]) => (m1, None),
            (Scaling::Auto, Method::Mixed, variables) if variables.contains(&Variable::Uxx) => (by_u, m1),
            _ => (by_u, None),
        })
    }

    /// Declines a mesh past the limits, before anything is allocated.
    fn afford(&self, series: Series, cells: u64, solver: Solver, bytes_per_number: usize) -> Result<()> {
        if self.dofs(series, cells) > self.options.max_dofs {
            let limit = count(self.options.max_dofs);
            return Err(Error::new(ErrorKind::Limit, format!("it is past the limit of {limit} DoFs (--max-dofs)")));
        }
        // Beside the solver's needs: the coarser solution, and one of another scaling or precision.
        let numbers = solver::numbers_per_cell(solver, series) + 2 * (series.stride() + 1);
        self.machine.reserve(cells * (self.equation().pieces() * numbers * bytes_per_number) as u64)
    }

    /// Whether a mesh is within the limits.
    pub(super) fn fits(&self, series: Series, cells: u64) -> bool {
        let solver = self.options.solver;
        let complex = if self.equation().graph.complex { 2 } else { 1 };
        let bytes = match self.options.precision {
            Precision::Single => size_of::<f32>(),
            Precision::Double => size_of::<f64>(),
            Precision::DoubleDouble => size_of::<Dd>(),
        };
        self.afford(series, cells, solver, complex * bytes).is_ok()
    }

    fn system<T: Scalar>(&self, series: Series, cells: u64, scales: Option<Scales>) -> System<'_, T> {
        let penalty = (self.options.dirichlet == Dirichlet::Weak).then_some(self.options.penalty);
        System::new(self.equation(), series, cells as usize, penalty, scales, &self.machine)
    }

    fn announce(&self, series: Series, cells: u64, detail: &str) {
        let chunks = crate::interval::Mesh::new(&self.equation().points, cells as usize).chunks() as u64;
        let passes = if self.options.solver == Solver::Compensated { 5 } else { 2 };
        self.machine
            .control
            .begin(format!("{series}, {} DoFs{detail}", count(self.dofs(series, cells))), passes * chunks);
    }

    /// Of the solutions that differ by a constant, the one of zero mean.
    fn centered<T: Scalar>(&self, mut solution: Solution<T>) -> Result<Solution<T>> {
        if self.equation().floating {
            solution.add_constant(-solution.mean(Against::Zero, &self.machine)?);
        }
        Ok(solution)
    }

    /// The distance from the finer solution if there is one, else from the exact.
    fn error<T: Scalar>(&self, solution: &Solution<T>, finer: Option<&Solution<T>>) -> Result<Norms> {
        let against = finer.map(Against::Finer).or(self.exact.as_ref().map(Against::Exact)).unwrap_or(Against::Zero);
        solution.distance(against, self.equation().floating && finer.is_none(), &self.machine)
    }

    /// The same, evaluated in higher precision wherever the working precision would add noise of its own.
    fn clean_error<T: Scalar>(&self, solution: &Solution<T>, finer: Option<&Solution<T>>) -> Result<Norms> {
        if self.options.precision != Precision::Single {
            let errors = self.error(solution, finer)?;
            let is_noisy = |k: usize| errors[k].is_some_and(|error| self.survey.noise[k].spoils(error));
            let noisy = self.options.variables.iter().any(|&variable| is_noisy(variable as usize));
            if !noisy || finer.is_some() || self.options.precision == Precision::DoubleDouble {
                return Ok(errors);
            }
        }
        let finer = finer.map(|finer| finer.widened(&self.machine)).transpose()?;
        self.error(&solution.widened(&self.machine)?, finer.as_ref())
    }
}

/// One mesh, solved.
struct Rung<T: Scalar> {
    cells: u64,
    solution: Solution<T>,
    iterations: Option<Iterations>,
    seconds: f64,
    /// The solution in higher precision, and how far ours lies from it.
    twin: Option<[Solution<T::Wide>; 2]>,
}

struct Rungs<T: Scalar> {
    series: Series,
    kept: Option<Rung<T>>,
}

impl<T: FaerScalar> Rungs<T> {
    fn rung(&mut self, study: &Study, cells: u64) -> Result<Rung<T>> {
        if let Some(rung) = self.kept.take().filter(|rung| rung.cells == cells) {
            return Ok(rung);
        }
        study.afford(self.series, cells, study.options.solver, size_of::<T>())?;
        let (scales, for_curvature) = study.scalings(self.series)?;
        study.announce(self.series, cells, "");
        let start = Instant::now();
        let solve = |scales| solver::solve(&study.system::<T>(self.series, cells, scales), &study.options);
        let (mut solution, mut iterations) = solve(scales)?;
        if for_curvature.is_some() {
            let (other, other_iterations) = solve(for_curvature)?;
            solution.take_curvature_from(other);
            iterations = other_iterations.filter(|other| !other.converged).or(iterations);
        }
        let solution = study.centered(solution)?;
        Ok(Rung { cells, solution, iterations, seconds: start.elapsed().as_secs_f64(), twin: None })
    }

    fn add_twin(&self, study: &Study, rung: &mut Rung<T>) -> Result<()> {
        if rung.twin.is_some() {
            return Ok(());
        }
        study.afford(self.series, rung.cells, Solver::Compensated, size_of::<T::Wide>())?;
        study.announce(self.series, rung.cells, ", in higher precision");
        let twin = if study.options.precision == Precision::Double {
            solver::solve_directly(&study.system(self.series, rung.cells, None), None)?
        } else {
            // Single precision reaches meshes where double's own N² shows, and double-double has nothing above it.
            // The compensated solver serves both; scaling makes its roundings differ from those that it is to measure.
            solver::solve_compensated(&study.system(self.series, rung.cells, Some([3.0; 2])))?.0
        };
        let (twin, mut round_off) = (study.centered(twin)?, rung.solution.widened(&study.machine)?);
        round_off.add(-1.0, &twin, &study.machine)?;
        rung.twin = Some([twin, round_off]);
        Ok(())
    }

    fn parts(&self, study: &Study, rung: &mut Rung<T>, mut finer: Option<&mut Rung<T>>) -> Result<Option<[Norms; 2]>> {
        finer
            .iter_mut()
            .map(|finer| &mut **finer)
            .chain([&mut *rung])
            .try_for_each(|rung| self.add_twin(study, rung))?;
        let finer = finer.and_then(|finer| finer.twin.as_ref());
        let Some([twin, round_off]) = &rung.twin else { return Ok(None) };
        let against = finer.map_or(Against::Zero, |[_, round_off]| Against::Finer(round_off));
        Ok(Some([study.error(twin, finer.map(|[twin, _]| twin))?, round_off.distance(against, false, &study.machine)?]))
    }

    /// Whether stopping the iteration cost more than all other errors, by comparison with the direct solver.
    fn iteration_dominates(&self, study: &Study, rungs: [Option<&Rung<T>>; 2], errors: Norms) -> Result<[bool; 3]> {
        let early =
            rungs.iter().flatten().any(|rung| rung.iterations.is_some_and(|iterations| iterations.stopped_early));
        if !early || study.options.solver == Solver::Compensated {
            return Ok([early; 3]);
        }
        let direct = |rung: &Rung<T>| {
            study.centered(solver::solve_directly(&study.system::<T>(self.series, rung.cells, None), None)?)
        };
        let [solution, finer] = rungs.map(|rung| rung.map(direct).transpose());
        let Some(solution) = solution? else { return Ok([false; 3]) };
        let best = study.clean_error(&solution, finer?.as_ref())?;
        let least = T::Real::EPSILON * 100.0 * solution.size();
        Ok([0, 1, 2].map(|k| errors[k].zip(best[k]).is_some_and(|(error, best)| error > 2.0 * best.max(least))))
    }
}

impl<T: FaerScalar> Climber for Rungs<T> {
    fn measure(&mut self, study: &Study, cells: u64, split: bool) -> Result<Measurement> {
        let finer_cells = study.exact.is_none().then(|| cells.saturating_mul(2));
        study.afford(self.series, finer_cells.unwrap_or(cells), study.options.solver, size_of::<T>())?;
        let mut rung = self.rung(study, cells)?;
        let mut finer = finer_cells.map(|cells| self.rung(study, cells)).transpose()?;
        let start = Instant::now();
        let errors = study.clean_error(&rung.solution, finer.as_ref().map(|finer| &finer.solution))?;
        let seconds = rung.seconds + start.elapsed().as_secs_f64();
        let parts = if split { self.parts(study, &mut rung, finer.as_mut())? } else { None };
        let iteration_dominates = self.iteration_dominates(study, [Some(&rung), finer.as_ref()], errors)?;
        let failed = finer.as_ref().and_then(|finer| finer.iterations).filter(|iterations| !iterations.converged);
        let (size, length) = (rung.solution.size(), study.equation().length());
        let measurement = Measurement {
            cells,
            dofs: study.dofs(self.series, cells),
            seconds,
            errors,
            parts,
            iterations: failed.or(rung.iterations),
            iteration_dominates,
            magnitudes: [0.5, -0.5, -1.5].map(|power| size * libm::pow(length, power)),
        };
        self.kept = finer.or(Some(rung));
        Ok(measurement)
    }

    fn values(&mut self, study: &Study, cells: u64, points: &[Dd]) -> Result<Vec<[Option<Exact>; 3]>> {
        let rung = self.rung(study, cells)?;
        let at = |&x: &Dd| Ok([0, 1, 2].map(|k| rung.solution.at(Variable::ALL[k], x)));
        let values = study.machine.map(points, at);
        self.kept = Some(rung);
        values
    }

    fn norms(&mut self, study: &Study, cells: u64) -> Result<Norms> {
        self.rung(study, cells)?.solution.distance(Against::Zero, false, &study.machine)
    }

    fn seconds_ahead(&self, cells: u64) -> f64 {
        self.kept.as_ref().filter(|rung| rung.cells > cells).map_or(0.0, |rung| rung.seconds)
    }
}
