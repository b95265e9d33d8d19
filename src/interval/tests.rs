//! Point terms against closed forms.

use super::IntervalSource;
use super::survey::Survey;
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::problem::{
    Choice, Dirichlet, MeshKind, Method, Options, PointTerm, Posed, Precision, Problem, Reference, Scaling, Solver,
    Variable,
};
use crate::scalar::{Dd, Scalar};
use crate::source::{Mesh, Source};
use crate::support::control::Control;
use crate::support::error::{ErrorKind, Result};
use crate::support::machine::Machine;

/// The fields of a problem, and x, `of_u` and the load of each point term.
type Case<'a> = (&'a str, &'a [[&'a str; 3]]);

const LOAD: Case<'_> = (r#"f: 0, exact: "if(x < 0.2, 8 x, 2 - 2 x)""#, &[["0.2", "0", "-10"]]);
const CURVED_LOAD: Case<'_> = (r#"exact: "exp(-abs(x - 0.3))""#, &[["0.3", "0", "-2"]]);
const SPRING: Case<'_> = (r#"r: -1, f: 0, exact: "exp(abs(x - 0.3))""#, &[["0.3", "-2", "0"]]);
const STIFF_SPRING: Case<'_> = (r#"r: 1, f: 0, exact: "sin(abs(x - 0.3))""#, &[["0.3", "-1e12", "2"]]);
const TWO_MATERIALS: Case<'_> = (
    r#"d: "if(x < 0.5, 1 + x, 3)", b: 1, r: -2, exact: "if(x < 0.5, exp(x), exp(0.5) cos(2 x - 1) + sin(x - 0.5))""#,
    &[["0.5", "-5", "3 - 6.5 exp(0.5)"]],
);
const COMPLEX: Case<'_> = (
    r#"exact: "exp(i abs(x - 0.25)) + x abs(x - 0.75)", right: "u' + 2 u""#,
    &[["0.25", "1 + i", "2 i + 1.125 (1 + i)"], ["0.75", "-3 i", "1.5 - 3 i exp(0.5 i)"]],
);
const CURVED: [Case<'_>; 5] = [CURVED_LOAD, SPRING, STIFF_SPRING, TWO_MATERIALS, COMPLEX];
const FIXED: &str = r#"left: "u = 0", right: "u = 0""#;
const INSULATED: &str = r#"left: "u' = 0", right: "u' = 0""#;

fn problem((fields, terms): Case<'_>) -> Problem {
    let places: Vec<&str> = terms.iter().map(|term| term[0]).collect();
    let mut problem = Problem::from_ron(&format!("({fields}, breakpoints: {places:?})")).unwrap();
    for term in terms {
        let [x, of_u, load] = term.map(|text| problem.evaluate("term", text, 0.0.into()).unwrap());
        let Posed::Interval(equation) = &mut problem.equation else { unreachable!() };
        equation.point_terms.push(PointTerm { x: x.re, of_u, load });
    }
    problem
}

fn source(case: Case<'_>, options: Options) -> Result<IntervalSource> {
    let problem = problem(case);
    IntervalSource::new(
        &problem,
        problem.equation.on_interval(),
        Options { threads: Some(1), ..options },
        None,
        &Control::default(),
    )
}

fn findings(case: Case<'_>) -> Result<Vec<Finding>> {
    Ok(source(case, Options::default())?.findings())
}

/// Those of u and u', as a ladder measures them.
fn errors(source: &dyn Source, series: Series, cells: u64) -> Result<[f64; 2]> {
    let measurement = source.family(series)?.measure(Mesh::divided(cells))?;
    assert_eq!(measurement.failure, None);
    Ok([Variable::U, Variable::Ux].map(|variable| measurement.error(variable.into()).unwrap()))
}

#[track_caller]
fn assert_solved(case: Case<'_>, options: &Options, (degree, cells): (usize, u64), allowed: f64) {
    let source = source(case, options.clone()).unwrap();
    for &method in Method::ALL.iter().filter(|&&method| source.objection(method).is_none()) {
        let errors = errors(&source, Series::new(method, degree), cells).unwrap();
        assert!(errors.iter().all(|&error| error < allowed), "{case:?}, {method}: {errors:?}, {options:?}");
    }
}

#[test]
fn both_methods_keep_their_orders() {
    for case in CURVED {
        let source = source(case, Options { precision: Precision::DoubleDouble, ..Options::default() }).unwrap();
        assert_eq!(source.findings(), [], "{case:?}");
        for series in Method::ALL.iter().flat_map(|&method| (1..=4).map(move |degree| Series::new(method, degree))) {
            let [coarse, fine] = [16, 32].map(|cells| errors(&source, series, cells).unwrap());
            for (k, variable) in [Variable::U, Variable::Ux].into_iter().enumerate() {
                let order = (coarse[k] / fine[k]).log2();
                assert!((order - series.order(variable).unwrap()).abs() < 0.1, "{case:?} {series} {variable}: {order}");
            }
        }
    }
}

#[test]
fn every_solver_scaling_and_precision_takes_them() {
    let plain = Options { solver_tolerance: 1e-14, ..Options::default() };
    for case in [CURVED_LOAD, TWO_MATERIALS, COMPLEX] {
        for &solver in Solver::ALL {
            assert_solved(case, &Options { solver, ..plain.clone() }, (6, 9), 1e-9);
        }
        for solver in [Solver::Direct, Solver::Compensated] {
            let plain = Options { solver, ..plain.clone() };
            for &scaling in Scaling::ALL {
                assert_solved(case, &Options { scaling, ..plain.clone() }, (6, 9), 1e-9);
            }
            assert_solved(case, &Options { dirichlet: Dirichlet::Weak, ..plain.clone() }, (6, 9), 1e-9);
            assert_solved(case, &Options { precision: Precision::Single, ..plain.clone() }, (5, 1), 2e-4);
            assert_solved(case, &Options { precision: Precision::DoubleDouble, ..plain }, (16, 3), 1e-24);
        }
    }
}

#[test]
fn the_compensated_solver_keeps_its_floor() {
    for case in CURVED {
        assert_solved(case, &Options { solver: Solver::Compensated, ..Options::default() }, (4, 3000), 1e-14);
    }
}

#[test]
fn a_piecewise_linear_solution_lies_in_the_element_space() {
    assert_solved(LOAD, &Options::default(), (2, 1), 1e-13);
    let mut family = source(LOAD, Options::default()).unwrap().family(Series::new(Method::Mixed, 2)).unwrap();
    assert!(family.theory(Variable::U.into()).may_be_exact);
    // At the point itself, the solution and its judges all take the left side.
    let (mesh, at) = (Mesh::divided(3), [[Dd::from_decimal("0.2").unwrap(), 0.0.into()]]);
    let values = family.values(mesh, &at).unwrap();
    assert!((values[0][Variable::Ux].unwrap()[0].size() - 8.0).abs() < 1e-13);
    for reference in [Reference::Exact, Reference::Adaptive] {
        let source = source(LOAD, Options { reference: Some(reference), ..Options::default() }).unwrap();
        let deviations = source.family(family.series()).unwrap().point_errors(mesh, &at, &values).unwrap();
        assert!(deviations[0][Variable::Ux].unwrap() < 1e-13);
    }
}

#[test]
fn many_points_share_a_batch() {
    // The polygon through x² at multiples of 1/64, where its slope grows by 1/32.
    let texts: Vec<[String; 2]> = (1..64).map(|n| [format!("{n}/64"), format!("1/32 - 3 ({n}/64)^2")]).collect();
    let terms: Vec<[&str; 3]> = texts.iter().map(|[x, load]| [x, "-3", load]).collect();
    let source = source((r#"f: 0, left: "u = 0", right: "u = 1""#, &terms), Options::default()).unwrap();
    for (&method, cells) in Method::ALL.iter().flat_map(|method| [(method, 1), (method, 19)]) {
        let values =
            source.family(Series::new(method, 2)).unwrap().values(Mesh::divided(cells), &[[0.75.into(), 0.0.into()]]);
        assert!((values.unwrap()[0][Variable::U].unwrap()[0].size() - 0.5625).abs() < 1e-10);
    }
}

#[test]
fn a_jump_of_d_just_beside_the_point_counts_as_at_it() {
    for d in ["if(x < 0.5 + 1e-14, 1, 4)", "if(x < 0.5 - 1e-14, 1, 4)", "if(x <= 0.5, 1, 4)"] {
        let fields = format!(r#"d: "{d}", f: 0, exact: "1 + abs(x - 0.5)""#);
        assert_solved((&fields, &[["0.5", "-2", "3"]]), &Options::default(), (2, 4), 1e-12);
    }
}

#[test]
fn the_reference_finds_the_closed_forms() {
    let machine = Machine::new(Control::default(), Some(1), None);
    for case in CURVED.into_iter().chain([LOAD]) {
        let problem = problem(case);
        let mut equation = problem.equation.on_interval().clone();
        let exact = equation.exact.take().unwrap();
        let stage = Survey::of(&problem, &equation, None, &machine)
            .unwrap()
            .reference_solver(Reference::Adaptive)
            .surest(&machine)
            .unwrap();
        for x in [0.1, 0.31, 0.6, 0.9].map(Dd::from) {
            for (&variable, value) in Variable::ALL.iter().zip(equation.compile(&exact).at(x)) {
                assert!(stage.deviation(variable, x, value).unwrap() < 1e-26, "{case:?}: {variable} at {x:?}");
            }
        }
    }
}

#[test]
fn the_adapted_mesh_is_graded_into_the_layers_at_a_load() {
    let case: Case<'_> = (r#"d: 1e-10, r: -1, f: 0, exact: "exp(-abs(x - 0.3)/1e-5)""#, &[["0.3", "-1e-5", "-3e-5"]]);
    let source = source(case, Options { mesh: MeshKind::Adapted, ..Options::default() }).unwrap();
    for series in Method::ALL.iter().map(|&method| Series::new(method, 6)) {
        let vertices = source.family(series).unwrap().vertices(Mesh::BASE, [f64::MIN, f64::MAX]);
        assert!(vertices.contains(&0.3) && vertices.len() < 60, "{vertices:?}");
        assert!(errors(&source, series, 8).unwrap()[0] < 1e-10);
    }
}

#[test]
fn loads_count_in_the_balance_and_a_spring_holds_u() {
    let (free, drifting) = (format!("f: 2, {INSULATED}"), format!("b: 1, f: 0, {INSULATED}"));
    assert_eq!(findings((&free, &[["0.3", "0", "-2"]])).unwrap(), [Finding::ZeroMean]);
    assert_eq!(findings((&drifting, &[["0.2", "0", "1"], ["0.7", "0", "-exp(-0.5)"]])).unwrap(), [Finding::ZeroMean]);
    let unbalanced: [Case<'_>; 2] =
        [(&free, &[["0.3", "0", "-2.000001"]]), (&drifting, &[["0.2", "0", "1"], ["0.7", "0", "-1"]])];
    for case in unbalanced {
        assert!(findings(case).unwrap_err().message().contains("with the point loads"));
    }
    let known = format!(r#"{free}, exact: "if(x < 0.5, x^2, (1 - x)^2)""#);
    assert_solved((&known, &[["0.5", "0", "-2"]]), &Options::default(), (3, 2), 1e-13);
    let held: Case<'_> = (&known, &[["0.5", "-8", "-4"]]);
    assert_eq!(findings(held).unwrap(), []);
    assert_solved(held, &Options::default(), (3, 2), 1e-13);
}

#[test]
fn a_resonant_spring_is_refused() {
    // The modes are a hat, and sinh on each side. The last has the flux u' - v u = 0, where v goes from 1 to 3.
    let (plain, damped) = (format!("f: 1, {FIXED}"), format!("r: -1, f: 1, {FIXED}"));
    let closed = r#"b: "if(x < 0.5, -1, -3)", f: 1, left: "u' = u", right: "u' = 3 u""#;
    for (fields, of_u) in [(&*plain, "4"), (&damped, "2/tanh(0.5)"), (closed, "-2")] {
        assert!(findings((fields, &[["0.5", of_u, "1"]])).unwrap_err().message().contains("resonant"), "{fields}");
    }
    let near = findings((&plain, &[["0.5", "4 + 1e-11", "0"]])).unwrap();
    assert!(matches!(near[..], [Finding::IllConditioned { may_resonate: true, .. }]), "{near:?}");
    assert_eq!(findings((&plain, &[["0.5", "5", "1e30"]])).unwrap(), []);
}

#[test]
fn exact_is_checked_against_the_jump() {
    for (exact, jump) in [("x", 0.0), ("abs(x - 0.5) + 0.5", 2.0), ("sqrt((x - 0.5)^2) + 0.5", 2.0)] {
        let found = findings((&format!(r#"f: 0, exact: "{exact}""#), &[["0.5", "-4", "1"]])).unwrap();
        let [Finding::ExactMissesPointTerm { found, asked, .. }] = found[..] else { panic!("{exact}: {found:?}") };
        assert_eq!((found.re, asked.re), (jump, 3.0));
    }
}

#[test]
fn what_cannot_be_solved_says_so() {
    // On cells of width 1/4, the mixed method of degree 1 would divide by 1 - 12/12.
    let attracting =
        source((r#"f: 0, exact: "1 + abs(x - 0.5)""#, &[["0.5", "12", "14"]]), Options::default()).unwrap();
    let slope_error = |cells| errors(&attracting, Series::new(Method::Mixed, 1), cells).map(|errors| errors[1]);
    assert_eq!(slope_error(2).unwrap_err().kind(), ErrorKind::Singular);
    assert!(slope_error(1).unwrap() < 1e-13 && slope_error(3).unwrap() < 1e-13);

    let objection =
        |case, solver, method| source(case, Options { solver, ..Options::default() }).unwrap().objection(method);
    assert_eq!(objection(COMPLEX, Solver::Cg, Method::Standard), Some(Objection::CgWithComplexCoefficients));
    let spring: Case<'_> = (FIXED, &[["0.5", "-1", "1"]]);
    assert_eq!(objection(spring, Solver::SchurCg, Method::Mixed), Some(Objection::SchurWithPointTerms));
    assert_eq!(objection(LOAD, Solver::SchurCg, Method::Mixed), None);
}
