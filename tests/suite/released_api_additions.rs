//! A program written against all that commit 6e75bd5 added to the public API. It must compile and pass as it stands.

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use errfloor::{
    Complex, Dirichlet, Entry, Error, ErrorKind, Errors, Floor, InnerSolver, MeshKind, Method, Model, Options, Phase,
    Point, Precision, Problem, Profile, Reference, Scaling, Series, Solver, Split, Status, Study, Variable,
};

fn is_data<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn is_choice<T: Copy + Debug + Display + Eq + Ord + Hash + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
fn is_parsed<T: FromStr<Err = Error>>() {}

#[test]
fn added_types_keep_their_traits_and_names() {
    is_data::<MeshKind>();
    is_choice::<MeshKind>();
    is_choice::<Variable>();
    is_choice::<Series>();
    is_parsed::<Problem>();

    let meshes = [MeshKind::Auto, MeshKind::Uniform, MeshKind::Adapted];
    assert!(meshes.is_sorted());
    assert_eq!(meshes.map(|mesh| mesh.to_string()), ["auto", "uniform", "adapted"]);
    assert!(Reference::Finer < Reference::Adaptive);
    assert_eq!(Reference::Adaptive.to_string(), "adaptive");
    assert_eq!(format!("{:>4}|{:?}", Variable::Ux, Variable::Ux), "  ux|Ux");

    let mesh: MeshKind = Options::default().mesh;
    assert_eq!(mesh, MeshKind::Auto);
}

/// Checks that the values of an enum cast to 0, 1, 2 and so on, as a program needs that indexes an array by them.
macro_rules! assert_numbered {
    ($name:ident: $($variant:ident),+) => {
        let numbers = [$($name::$variant as usize),+];
        assert!(numbers.into_iter().eq(0..numbers.len()), "{}: {numbers:?}", stringify!($name));
    };
}

#[test]
fn enums_keep_their_numbers() {
    assert_numbered!(Variable: U, Ux, Uxx);
    assert_numbered!(Method: Standard, Mixed);
    assert_numbered!(Errors: Absolute, Relative, Scaled);
    assert_numbered!(Reference: Exact, Finer, Adaptive);
    assert_numbered!(MeshKind: Auto, Uniform, Adapted);
    assert_numbered!(Model: Measured, Paper);
    assert_numbered!(Solver: Direct, SparseLu, Cg, SchurCg, Compensated);
    assert_numbered!(InnerSolver: Direct, Cg);
    assert_numbered!(Dirichlet: Strong, Weak);
    assert_numbered!(Scaling: None, Auto, S, M1, M2);
    assert_numbered!(Precision: Double, Single, DoubleDouble);
    assert_numbered!(Split: Auto, Always, Never);
    assert_numbered!(Phase: PreAsymptotic, Truncation, RoundOff, Iteration);
    assert_numbered!(Status: Predicted, ReducedOrder, Exact, RoundOffFirst, NotConverging);
    assert_numbered!(ErrorKind: Input, Singular, Computation, Limit, Cancelled);
}

#[test]
fn a_problem_is_parsed_from_a_line_or_from_the_text_of_a_file() -> Result<(), Error> {
    let line: Problem = "-u'' + k u = x; u(1) = 0; u(3) = 0; k = 2".parse()?;
    let rectangle: Option<[[f64; 2]; 2]> = line.rectangle();
    assert_eq!(rectangle, None);
    assert_eq!(line.with_parameter("k", "3")?.interval(), [1.0, 3.0]);

    let file = Problem::from_str("(name: \"plate\", rectangle: ((0, 2), (-1, 1)), exact: \"x y\")")?;
    assert_eq!(file.name(), "plate");
    assert_eq!(file.rectangle(), Some([[0.0, 2.0], [-1.0, 1.0]]));
    assert_eq!(file.interval(), [0.0, 2.0]);

    assert_eq!("u'' = sinn(x)".parse::<Problem>().unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}

#[test]
fn a_rectangle_is_solved_at_pairs_of_coordinates() -> Result<(), Error> {
    let problem: Problem = "laplace(u) = f; exact = x^2 + 5 x y + 3 y^2".parse()?;
    let study = Study::new(&problem, &problem.options())?;
    let series = Series::new(Method::Standard, 2);

    let profile: Profile = study.solve_2d(series, 2u64, &[[0.25f64, 0.75f64]])?;
    assert_eq!(profile.cells_per_piece, 2);
    assert_eq!(profile.dofs, 25);

    let point: Point = profile.points[0];
    let Point { x, y, .. } = point;
    assert_eq!((x, y), (0.25f64, Some(0.75f64)));
    let values: [Option<Complex<f64>>; 4] =
        [point.value(Variable::U), point.value(Variable::Ux), point.uy(), point.value(Variable::Uxx)];
    for (value, expected) in values.into_iter().zip([2.6875, 4.25, 5.75, 2.0]) {
        assert!((value.unwrap() - expected).norm() < 1e-12, "{value:?} is not {expected}");
    }
    let error: Option<f64> = point.error(Variable::U);
    assert!(error.unwrap() < 1e-12);

    // `solve` serves a rectangle too, as long as it is given no points.
    assert_eq!(study.solve(series, 2, &[])?.dofs, 25);
    assert_eq!(study.solve(series, 2, &[0.5]).unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}

#[test]
fn a_series_on_a_rectangle_has_its_own_name_but_equals_a_new_one() -> Result<(), Error> {
    let problem = Problem::preset("diffusion-2d")?;
    let mut options = problem.options();
    options.degrees = vec![2];
    let series = Study::new(&problem, &options)?.series();

    let names: Vec<String> = series.iter().map(ToString::to_string).collect();
    assert_eq!(names, ["standard Q2", "mixed RT2"]);
    let new = [Series::new(Method::Standard, 2), Series::new(Method::Mixed, 2)];
    assert_eq!(series, new);
    assert!(series[0].cmp(&new[0]).is_eq());
    assert!(HashSet::from(new).contains(&series[1]));
    Ok(())
}

#[test]
fn a_point_on_an_interval_has_an_error_and_no_y() -> Result<(), Error> {
    let problem: Problem = "u'' + exp(u) = 0; u(0) = 0; u(1) = 0".parse()?;
    let mut options = problem.options();
    options.mesh = MeshKind::Adapted;
    let study = Study::new(&problem, &options)?;
    let series = Series::new(Method::Standard, 2);

    let point = study.solve(series, 4, &[0.47])?.points[0];
    assert!(point.y.is_none() && point.uy().is_none());
    let true_error = (point.value(Variable::U).unwrap().re - 0.140_021_356_703_476).abs();
    assert!((point.error(Variable::U).unwrap() - true_error).abs() < 1e-12);

    assert_eq!(study.solve_2d(series, 4, &[[0.5, 0.5]]).unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}

#[test]
fn rows_and_floors_tell_their_true_errors() -> Result<(), Error> {
    // Coarse meshes all miss the heat in the thin skin, and so agree with each other. Their true error is 1/√3.
    let problem: Problem = "u'' = -cos(x) - exp(-x/1e-6)/1e-6; u'(0) = 0; u(1) = 0".parse()?;
    let is_true = |error: f64| (error - 3f64.sqrt().recip()).abs() < 1e-3;
    let refine = |reference: Reference| {
        let mut options = problem.options();
        options.reference = Some(reference);
        Study::new(&problem, &options)?.refine(Series::new(Method::Standard, 2), Some(1..=4))
    };

    let by_finer = refine(Reference::Finer)?;
    let Entry { true_error, .. } = by_finer.rows[0].entry(Variable::U).unwrap();
    assert!(true_error.is_some_and(is_true));
    let Floor { true_error, .. } = by_finer.floor(Variable::U).unwrap();
    assert!(true_error.is_some_and(is_true));

    let entry = refine(Reference::Adaptive)?.rows[0].entry(Variable::U).unwrap();
    assert!(is_true(entry.error) && entry.true_error.is_none());
    Ok(())
}
