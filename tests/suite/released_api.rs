//! A program written against the whole public API of commit 0f6c849. It must compile and pass as it stands.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};

use errfloor::{
    Advice, AdvisedMesh, Complex, Control, Dirichlet, Entry, Error, ErrorKind, Errors, Floor, InnerSolver, Method,
    Model, Options, Phase, Point, Precision, Prediction, Problem, Profile, Reference, Refinement, Remedy, Row, Scaling,
    Series, Solver, Split, Status, Study, Variable,
};

fn is_shared<T: Debug + Send + Sync + Unpin + 'static>() {}
fn is_data<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn is_copied<T: Copy>() {}
fn is_compared<T: PartialEq>() {}

/// The names of some values, which must also keep their order and numbers.
fn names<T: Copy + Debug + Display + Eq + Ord + Hash + Send + Sync>(values: &[T]) -> String {
    assert!(values.is_sorted());
    shown(values)
}

fn shown<T: Copy + Debug + Display + Eq + Send + Sync>(values: &[T]) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn types_keep_their_traits() {
    is_shared::<Study>();
    let _ = [is_data::<Problem>, is_data::<Options>, is_data::<Control>, is_data::<Error>, is_data::<Refinement>];
    let _ = [is_data::<Row>, is_data::<Prediction>, is_data::<Advice>, is_data::<Remedy>, is_data::<Profile>];
    let _ = [is_data::<Entry>, is_data::<Floor>, is_data::<AdvisedMesh>, is_data::<Point>, is_data::<ErrorKind>];
    let _ = [is_copied::<Entry>, is_copied::<Floor>, is_copied::<AdvisedMesh>, is_copied::<Point>];
    let _ = [is_compared::<Entry>, is_compared::<Floor>, is_compared::<Options>, is_compared::<Error>];
    let _: fn() -> std::process::ExitCode = errfloor::run_command_line;
    let _: Complex<f64> = num_complex::Complex::new(0.0, 1.0);
}

#[test]
fn choices_keep_their_names() {
    assert_eq!(names(&[Method::Standard, Method::Mixed]), "standard mixed");
    assert_eq!(names(&[Variable::U, Variable::Ux, Variable::Uxx]), "u ux uxx");
    assert_eq!(names(&[Errors::Absolute, Errors::Relative, Errors::Scaled]), "absolute relative scaled");
    assert_eq!(names(&[Reference::Exact, Reference::Finer]), "exact finer");
    assert_eq!(names(&[Model::Measured, Model::Paper]), "measured paper");
    let solvers = [Solver::Direct, Solver::SparseLu, Solver::Cg, Solver::SchurCg, Solver::Compensated];
    assert_eq!(names(&solvers), "direct sparse-lu cg schur-cg compensated");
    assert_eq!(names(&[InnerSolver::Direct, InnerSolver::Cg]), "direct cg");
    assert_eq!(names(&[Dirichlet::Strong, Dirichlet::Weak]), "strong weak");
    assert_eq!(names(&[Scaling::None, Scaling::Auto, Scaling::S, Scaling::M1, Scaling::M2]), "none auto s m1 m2");
    assert_eq!(names(&[Precision::Double, Precision::Single, Precision::DoubleDouble]), "double single double-double");
    assert_eq!(names(&[Split::Auto, Split::Always, Split::Never]), "auto always never");
    assert_eq!(names(&[Series::new(Method::Standard, 2), Series::new(Method::Mixed, 1)]), "standard P2 mixed P1");
    let phases = [Phase::PreAsymptotic, Phase::Truncation, Phase::RoundOff, Phase::Iteration];
    assert_eq!(shown(&phases), "pre-asymptotic truncation round-off iteration");
    let all = [Status::Predicted, Status::ReducedOrder, Status::Exact, Status::RoundOffFirst, Status::NotConverging];
    assert_eq!(shown(&all), "predicted reduced-order exact round-off-first not-converging");
}

#[test]
fn options_keep_their_fields_and_defaults() {
    let mut options = Options::default();
    options.methods = vec![Method::Standard, Method::Mixed];
    options.degrees = vec![1usize, 2, 3, 4, 5];
    options.variables = vec![Variable::U, Variable::Ux, Variable::Uxx];
    (options.tolerance, options.errors, options.reference) = (None::<f64>, Errors::Absolute, None::<Reference>);
    (options.model, options.precision, options.solver) = (Model::Measured, Precision::Double, Solver::Direct);
    (options.solver_tolerance, options.inner_solver, options.inner_tolerance) =
        (1e-10f64, InnerSolver::Direct, 1e-16f64);
    (options.max_iterations, options.dirichlet, options.penalty) = (20_000usize, Dirichlet::Strong, 1e6f64);
    (options.scaling, options.split, options.max_dofs) = (Scaling::None, Split::Auto, 100_000_000u64);
    (options.max_memory, options.threads, options.ref_min) = (None::<u64>, None::<usize>, None::<u32>);
    (options.c_s, options.c_r, options.alpha_r) = (1e-3f64, None::<f64>, None::<[f64; 3]>);
    assert_eq!(options, Options::default());
}

#[test]
fn problems_open_and_errors_tell_their_kind() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let problem: Problem = Problem::open(concat!(env!("CARGO_MANIFEST_DIR"), "/presets/near-resonance.ron"))?;
    let (name, interval): (&str, [f64; 2]) = (problem.name(), problem.with_parameter("L", "2")?.interval());
    assert_eq!((name, interval), ("near-resonance", [0.0, 2.0]));

    let mistake: Error = Problem::from_ron("(exact: sinn)").unwrap_err();
    let (kind, message): (ErrorKind, &str) = (mistake.kind(), mistake.message());
    assert!(kind == ErrorKind::Input && mistake.to_string().contains(message));
    let resonant = problem.with_parameter("L", "pi")?;
    assert_eq!(Study::new(&resonant, &resonant.options()).unwrap_err().kind(), ErrorKind::Singular);

    let (control, series) = (Control::default(), Series::new(Method::Standard, 1));
    let study = Study::with_control(&problem, &problem.options(), &control)?;
    assert_eq!(study.solve(series, 1 << 40, &[]).unwrap_err().kind(), ErrorKind::Limit);
    control.clone().cancel();
    let cancelled = study.refine(series, None).unwrap_err().kind();
    assert!(cancelled == ErrorKind::Cancelled && cancelled != ErrorKind::Computation);
    Ok(())
}

fn poisson(tolerance: f64) -> Result<(Study, Series), Error> {
    let problem = Problem::preset("poisson")?;
    let mut options: Options = problem.options();
    (options.methods, options.degrees) = (vec![Method::Standard], vec![2]);
    (options.variables, options.tolerance) = (vec![Variable::U], Some(tolerance));
    let study = Study::new(&problem, &options)?;
    let (series, warnings): (Vec<Series>, Vec<String>) = (study.series(), study.warnings());
    let Series { method, degree, .. } = series[0];
    assert_eq!((method, degree, warnings.len()), (Method::Standard, 2usize, 0));
    Ok((study, series[0]))
}

#[test]
fn a_ladder_has_its_rows_and_floor() -> Result<(), Error> {
    let (study, series) = poisson(1e-6)?;
    let levels: Option<RangeInclusive<u32>> = Some(1..=13);
    let refinement: Refinement = study.refine(series, levels)?;
    let (rows, warnings): (&Vec<Row>, Vec<String>) = (&refinement.rows, refinement.warnings());
    assert!(refinement.series == series && warnings.is_empty());

    let Row { level, cells, dofs, seconds, iterations, .. } = rows[6];
    assert_eq!((level, cells, dofs, iterations), (7u32, 128u64, 257u64, None::<usize>));
    let Entry { error, rate, phase, truncation, round_off, .. } = rows[6].entry(Variable::U).unwrap();
    let [rate, truncation, round_off]: [f64; 3] = [rate, truncation, round_off].map(Option::unwrap);
    assert!((7.4e-9f64..7.5e-9).contains(&error) && (rate - 3.0).abs() < 0.01 && seconds >= 0f64);
    assert!(phase == Phase::Truncation && truncation > 1e3 * round_off);

    let Floor { error, dofs, reached, alpha_r, beta_r, .. } = refinement.floor(Variable::U).unwrap();
    assert!(reached && dofs == 2049u64 && error < 1e-10f64 && alpha_r < Some(1e-16f64) && beta_r > Some(1.9f64));
    Ok(())
}

#[test]
fn predictions_lead_to_advice_and_a_solution() -> Result<(), Error> {
    let (study, series) = poisson(1e-6)?;
    let predictions: Vec<Prediction> = study.predict(series)?;
    let prediction = &predictions[0];
    let Prediction { variable, status, e_min, range, n_opt, largest_dofs, seconds, .. } = *prediction;
    let (e_min, [low, high], n_opt): (f64, [f64; 2], f64) = (e_min.unwrap(), range.unwrap(), n_opt.unwrap());
    assert_eq!((prediction.series, variable, status, n_opt), (series, Variable::U, Status::Predicted, 2049.0));
    assert!(low < e_min && e_min < high && largest_dofs < 2049u64 && seconds >= 0f64);
    let laws: [Option<f64>; 4] = [prediction.alpha_t(), prediction.beta_t(), prediction.alpha_r(), prediction.beta_r()];
    assert!(laws.iter().all(Option::is_some) && laws[1] == Some(3.0) && prediction.warnings() == Vec::<String>::new());

    let advice: Option<Advice> = study.advise(&predictions)?;
    let Advice { tolerance, reachable, mesh, remedies, .. } = advice.unwrap();
    let AdvisedMesh { series, cells_per_piece, dofs, error, checked, .. } = mesh.unwrap();
    assert!(tolerance == 1e-6f64 && reachable && checked && error < 1e-6f64 && remedies.is_empty());

    let profile: Profile = study.solve(series, cells_per_piece, &[0.5f64])?;
    let (size, points): ([u64; 2], &Vec<Point>) = ([profile.cells_per_piece, profile.dofs], &profile.points);
    assert!(profile.series == series && size == [cells_per_piece, dofs] && profile.warnings() == Vec::<String>::new());
    let value: Complex<f64> = points[0].value(Variable::U).unwrap();
    assert!(points[0].x == 0.5f64 && (value.re - 1.0).abs() < 1e-5 && profile.error(Variable::U) < Some(1e-6f64));

    let (study, series) = poisson(1e-13)?;
    let remedies: Vec<Remedy> = study.advise(&study.predict(series)?)?.unwrap().remedies;
    let Remedy { change, flags, mesh, .. } = remedies[0].clone();
    let words: [String; 2] = [change, flags];
    assert!(!words[0].is_empty() && words[1].contains("--degree") && mesh.error <= 1e-13);
    Ok(())
}
