//! Studies of a made-up source, whose errors follow known laws and which measures more than u and its derivatives.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{advice, ladder, predict_all};
use crate::analysis::{Parts, Theory};
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::problem::{MeasuredVariable, Method, Options, Position, Problem, Reference, Variable, VariableMap};
use crate::source::{
    Axis, Driver, Effort, Family, Mesh, MeshSolver, PointValues, Purpose, Setup, Solved, Source, Split, TrueError,
    TrueErrors, TrueValues, WideSolve,
};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::machine::Machine;

/// A number that is computed from u. Its error is [`PEAK_FACTOR`] times that of u.
const PEAK: MeasuredVariable = MeasuredVariable { highest_derivative: Variable::U, name: "peak" };
const PEAK_FACTOR: f64 = 1000.0;
const VARIABLES: [MeasuredVariable; 2] = [MeasuredVariable::U, PEAK];
const SERIES: Series = Series { method: Method::Standard, degree: 2, dimension: 1 };

/// The parts of the error on a mesh: h³ of truncation, and 1e-16/h² of round-off.
fn parts(mesh: Mesh, variable: MeasuredVariable) -> Parts {
    let factor = if variable == PEAK { PEAK_FACTOR } else { 1.0 };
    Parts { truncation: factor * mesh.h().powi(3), round_off: factor * 1e-16 / mesh.h().powi(2) }
}

fn error(mesh: Mesh, variable: MeasuredVariable) -> f64 {
    let Parts { truncation, round_off } = parts(mesh, variable);
    truncation + round_off
}

/// Serves both as the source and as its solver. A solution is just its mesh.
#[derive(Clone, Debug)]
struct MadeUp {
    setup: Setup,
    solves: Arc<AtomicUsize>,
}

impl MadeUp {
    fn new(reference: Reference) -> Self {
        let setup = Setup {
            series: SERIES,
            options: Options { methods: vec![SERIES.method], degrees: vec![SERIES.degree], ..Options::default() },
            reference,
            machine: Arc::new(Machine::new(Control::default(), Some(1), None)),
            axes: vec![Axis { length: 1.0, cells: 1 }],
            count_unknowns: |_, cells| cells[0].saturating_mul(2).saturating_add(1),
            is_complex: false,
            demands: None,
            rough_data: None,
            amplification: 1.0,
            exact_is_wrong: false,
        };
        Self { setup, solves: Arc::default() }
    }
}

impl MeshSolver for MadeUp {
    type Solution = Mesh;
    type Wide = ();

    fn setup(&self) -> &Setup {
        &self.setup
    }

    fn theory(&self, variable: MeasuredVariable) -> Theory {
        Theory { may_be_exact: false, ..self.setup.theory(variable.highest_derivative) }
    }

    fn memory(&self, _: Mesh) -> u64 {
        0
    }

    fn solve(&self, mesh: Mesh, _: Purpose) -> Result<Solved<Self>> {
        self.solves.fetch_add(1, Relaxed);
        Ok(Solved { mesh, solution: mesh, iterations: None, seconds: 0.0, wide: WideSolve::NotTried })
    }

    fn solve_wide(&self, _: &Solved<Self>) -> Result<Option<()>> {
        Ok(Some(()))
    }

    fn size(&self, _: &Mesh) -> f64 {
        1.0
    }

    fn distance(&self, &mesh: &Mesh, finer: Option<&Mesh>) -> Result<VariableMap<f64>> {
        assert_eq!(finer.copied(), self.setup.finer(mesh));
        Ok(VariableMap::from_fn(&VARIABLES, |variable| Some(error(mesh, variable))))
    }

    fn parts(&self, own: Split<'_, Self>, _: Option<Split<'_, Self>>) -> Result<VariableMap<Parts>> {
        Ok(VariableMap::from_fn(&VARIABLES, |variable| Some(parts(*own.solution, variable))))
    }

    fn true_errors(&self, mesh: Mesh, _: &Mesh, _: Effort) -> Result<TrueErrors> {
        let true_error = |variable| Some(TrueError { error: error(mesh, variable), is_bound: false, norm: 1.0 });
        Ok(TrueErrors::new(VariableMap::from_fn(&VARIABLES, true_error)))
    }

    fn needs_spot_check(&self, _: Mesh) -> bool {
        true
    }

    fn check_points(&self, _: &[Position]) -> Result<()> {
        Ok(())
    }

    fn values(&self, _: &Mesh, points: &[Position]) -> Result<Vec<PointValues>> {
        Ok(vec![PointValues::default(); points.len()])
    }

    fn true_values(&self, _: &Mesh, _: &[Position]) -> Result<TrueValues> {
        Ok(TrueValues::Unknown)
    }
}

impl Source for MadeUp {
    fn options(&self) -> &Options {
        &self.setup.options
    }

    fn machine(&self) -> &Machine {
        &self.setup.machine
    }

    fn dimension(&self) -> u32 {
        1
    }

    fn max_degree(&self) -> usize {
        SERIES.degree
    }

    fn size(&self) -> f64 {
        1.0
    }

    fn with_options(&self, options: Options) -> Result<Box<dyn Source>> {
        Ok(Box::new(Self { setup: Setup { options, ..self.setup.clone() }, ..self.clone() }))
    }

    fn variables(&self) -> Vec<MeasuredVariable> {
        VARIABLES.into()
    }

    fn chosen_variables(&self) -> Vec<MeasuredVariable> {
        VARIABLES.into()
    }

    fn reference(&self) -> Reference {
        self.setup.reference
    }

    fn findings(&self) -> Vec<Finding> {
        Vec::new()
    }

    fn objection(&self, _: Method) -> Option<Objection> {
        None
    }

    fn norms(&self) -> Result<VariableMap<f64>> {
        Ok(VariableMap::from_fn(&VARIABLES, |_| Some(1.0)))
    }

    fn scaling_factors(&self, _: Method) -> Result<VariableMap<f64>> {
        self.norms()
    }

    fn family(&self, _: Series) -> Result<Box<dyn Family>> {
        Ok(Driver::family(self.clone()))
    }
}

#[test]
fn a_ladder_against_the_finer_mesh_solves_each_mesh_once() {
    let source = MadeUp::new(Reference::Finer);
    let refinement = ladder::refine(&source, SERIES, Some(1..=6)).unwrap();
    assert_eq!(refinement.rows.len(), 6);
    // The levels 0 to 7: one hidden level, six rows, and the finer mesh of the last row.
    assert_eq!(source.solves.load(Relaxed), 8);
}

#[test]
fn a_variable_that_the_source_declares_gets_a_ladder_a_prediction_and_advice() {
    let source = MadeUp::new(Reference::Exact);
    // h³ + 1e-16/h² is least at h = (2e-16/3)^(1/5) = 5.8e-4, where it is 4.9e-10. Level 11 is the nearest.
    let least_error = PEAK_FACTOR * 4.9e-10;

    let refinement = ladder::refine(&source, SERIES, None).unwrap();
    let floor = refinement.floors.get(PEAK).unwrap();
    assert!(floor.reached);
    assert_eq!(floor.error, error(Mesh::at_level(11), PEAK));

    let predictions = predict_all(&source).unwrap();
    let e_min = predictions.iter().find(|prediction| prediction.measured_variable == PEAK).unwrap().e_min.unwrap();
    assert!(e_min > least_error / 2.0 && e_min < 2.0 * least_error, "{e_min:e}");

    // u alone would meet this tolerance on 11 cells, and `peak` takes just over 100.
    let mesh = advice::advise(&source, &predictions, 1e-3).unwrap().mesh.unwrap();
    assert!(mesh.checked && (100..125).contains(&mesh.cells_per_piece), "{mesh:?}");
    assert_eq!(mesh.error, error(mesh.mesh(), PEAK));
}

#[test]
fn a_variable_that_the_source_declares_is_in_the_report_of_a_ladder() {
    let source = MadeUp::new(Reference::Exact);
    let (refinements, failures) = ladder::refine_all(&source, Some(&(1..=3))).unwrap();
    let report = crate::report::refine(&Problem::preset("poisson").unwrap(), &source, &refinements, &failures);
    assert_eq!(report.json["series"][0]["rows"][0]["peak"]["error"], error(Mesh::at_level(1), PEAK));
    assert!(report.tables.iter().any(|table| table.title.contains("peak")));
}
