//! Tests of point terms `[d u'] + of_u u = load` against closed forms, with both methods, every solver, and the
//! reference.
//!
//! A term with only a load is a point load, and one with `of_u` is a spring.

use super::IntervalSource;
use super::survey::Survey;
use crate::fem::Series;
use crate::finding::{Conditioning, Finding, Objection};
use crate::problem::{
    Choice, Dirichlet, MeshKind, Method, Options, PointTerm, Posed, Precision, Problem, Reference, Scaling, Solver,
    Variable,
};
use crate::scalar::approximate;
use crate::scalar::{Dd, Scalar};
use crate::source::{Mesh, Source};
use crate::support::control::Control;
use crate::support::error::{ErrorKind, Result};
use crate::support::machine::Machine;

/// A problem with point terms.
#[derive(Clone, Copy, Debug)]
struct Case<'a> {
    /// The fields of its problem file.
    fields: &'a str,
    terms: &'a [Term<'a>],
}

/// The formulas of a [`PointTerm`].
#[derive(Clone, Copy, Debug)]
struct Term<'a> {
    x: &'a str,
    of_u: &'a str,
    load: &'a str,
}

const fn point_load<'a>(x: &'a str, load: &'a str) -> Term<'a> {
    Term { x, of_u: "0", load }
}

const LOAD: Case<'_> =
    Case { fields: r#"f: 0, exact: "if(x < 0.2, 8 x, 2 - 2 x)""#, terms: &[point_load("0.2", "-10")] };
const CURVED_LOAD: Case<'_> = Case { fields: r#"exact: "exp(-abs(x - 0.3))""#, terms: &[point_load("0.3", "-2")] };
const SPRING: Case<'_> =
    Case { fields: r#"r: -1, f: 0, exact: "exp(abs(x - 0.3))""#, terms: &[Term { x: "0.3", of_u: "-2", load: "0" }] };
const STIFF_SPRING: Case<'_> =
    Case { fields: r#"r: 1, f: 0, exact: "sin(abs(x - 0.3))""#, terms: &[Term { x: "0.3", of_u: "-1e12", load: "2" }] };
const TWO_MATERIALS: Case<'_> = Case {
    fields: r#"d: "if(x < 0.5, 1 + x, 3)", b: 1, r: -2,
               exact: "if(x < 0.5, exp(x), exp(0.5) cos(2 x - 1) + sin(x - 0.5))""#,
    terms: &[Term { x: "0.5", of_u: "-5", load: "3 - 6.5 exp(0.5)" }],
};
const COMPLEX: Case<'_> = Case {
    fields: r#"exact: "exp(i abs(x - 0.25)) + x abs(x - 0.75)", right: "u' + 2 u""#,
    terms: &[
        Term { x: "0.25", of_u: "1 + i", load: "2 i + 1.125 (1 + i)" },
        Term { x: "0.75", of_u: "-3 i", load: "1.5 - 3 i exp(0.5 i)" },
    ],
};
/// The cases whose solutions lie in no element's space.
const CURVED: [Case<'_>; 5] = [CURVED_LOAD, SPRING, STIFF_SPRING, TWO_MATERIALS, COMPLEX];

const FIXED_ENDS: &str = r#"left: "u = 0", right: "u = 0""#;
const INSULATED_ENDS: &str = r#"left: "u' = 0", right: "u' = 0""#;

impl Case<'_> {
    fn problem(self) -> Problem {
        let breakpoints: Vec<&str> = self.terms.iter().map(|term| term.x).collect();
        let mut problem = Problem::from_ron(&format!("({}, breakpoints: {breakpoints:?})", self.fields)).unwrap();
        for term in self.terms {
            let value = |text: &str| problem.evaluate("term", text, 0.0.into()).unwrap();
            let point_term = PointTerm { x: value(term.x).re, of_u: value(term.of_u), load: value(term.load) };
            let Posed::Interval(equation) = &mut problem.equation else { unreachable!() };
            equation.point_terms.push(point_term);
        }
        problem
    }

    fn source(self, options: Options) -> Result<IntervalSource> {
        let problem = self.problem();
        let options = Options { threads: Some(1), ..options };
        IntervalSource::new(&problem, problem.equation.on_interval(), options, None, &Control::default())
    }

    fn findings(self) -> Result<Vec<Finding>> {
        Ok(self.source(Options::default())?.findings())
    }
}

/// The errors of u and u', as a ladder measures them on the mesh that divides each piece into `divisions` cells.
fn errors(source: &dyn Source, series: Series, divisions: u64) -> Result<[f64; 2]> {
    let measurement = source.family(series)?.measure(Mesh::divided(divisions))?;
    assert_eq!(measurement.failure, None);
    Ok([Variable::U, Variable::Ux].map(|variable| measurement.error(variable.into()).unwrap()))
}

/// A degree and a mesh, and the error that they must stay below.
#[derive(Clone, Copy)]
struct Accuracy {
    degree: usize,
    divisions: u64,
    allowed: f64,
}

/// Checks the errors of u and u' for each method that the options apply to.
#[track_caller]
fn assert_solved(case: Case<'_>, options: &Options, Accuracy { degree, divisions, allowed }: Accuracy) {
    let source = case.source(options.clone()).unwrap();
    for &method in Method::ALL.iter().filter(|&&method| source.objection(method).is_none()) {
        let errors = errors(&source, Series::new(method, degree), divisions).unwrap();
        assert!(errors.iter().all(|&error| error < allowed), "{case:?}, {method}: {errors:?}, {options:?}");
    }
}

#[test]
fn both_methods_keep_their_orders() {
    for case in CURVED {
        let source = case.source(Options { precision: Precision::DoubleDouble, ..Options::default() }).unwrap();
        assert_eq!(source.findings(), [], "{case:?}");
        for series in Method::ALL.iter().flat_map(|&method| (1..=4).map(move |degree| Series::new(method, degree))) {
            let coarse = errors(&source, series, 16).unwrap();
            let fine = errors(&source, series, 32).unwrap();
            for (k, variable) in [Variable::U, Variable::Ux].into_iter().enumerate() {
                let order = (coarse[k] / fine[k]).log2();
                assert!((order - series.order(variable).unwrap()).abs() < 0.1, "{case:?} {series} {variable}: {order}");
            }
        }
    }
}

#[test]
fn every_solver_scaling_and_precision_takes_point_terms() {
    let in_single = Accuracy { degree: 5, divisions: 1, allowed: 2e-4 };
    let in_double = Accuracy { degree: 6, divisions: 9, allowed: 1e-9 };
    let in_double_double = Accuracy { degree: 16, divisions: 3, allowed: 1e-24 };
    let plain = Options { solver_tolerance: 1e-14, ..Options::default() };
    for case in [CURVED_LOAD, TWO_MATERIALS, COMPLEX] {
        for &solver in Solver::ALL {
            assert_solved(case, &Options { solver, ..plain.clone() }, in_double);
        }
        for solver in [Solver::Direct, Solver::Compensated] {
            let plain = Options { solver, ..plain.clone() };
            for &scaling in Scaling::ALL {
                assert_solved(case, &Options { scaling, ..plain.clone() }, in_double);
            }
            assert_solved(case, &Options { dirichlet: Dirichlet::Weak, ..plain.clone() }, in_double);
            assert_solved(case, &Options { precision: Precision::Single, ..plain.clone() }, in_single);
            assert_solved(case, &Options { precision: Precision::DoubleDouble, ..plain }, in_double_double);
        }
    }
}

#[test]
fn the_compensated_solver_keeps_its_floor() {
    let options = Options { solver: Solver::Compensated, ..Options::default() };
    for case in CURVED {
        assert_solved(case, &options, Accuracy { degree: 4, divisions: 3000, allowed: 1e-14 });
    }
}

#[test]
fn a_piecewise_linear_solution_lies_in_the_element_space() {
    assert_solved(LOAD, &Options::default(), Accuracy { degree: 2, divisions: 1, allowed: 1e-13 });
    let mut family = LOAD.source(Options::default()).unwrap().family(Series::new(Method::Mixed, 2)).unwrap();
    assert!(family.theory(Variable::U.into()).may_be_exact);

    // At the load itself, the solution and both kinds of reference all take u' from the left.
    let mesh = Mesh::divided(3);
    let at = [[Dd::from_decimal("0.2").unwrap(), 0.0.into()]];
    let values = family.values(mesh, &at).unwrap();
    assert!((values[0][Variable::Ux].unwrap()[0].size() - 8.0).abs() < 1e-13);
    for reference in [Reference::Exact, Reference::Adaptive] {
        let source = LOAD.source(Options { reference: Some(reference), ..Options::default() }).unwrap();
        let point_errors = source.family(family.series()).unwrap().point_errors(mesh, &at, &values).unwrap();
        assert!(point_errors[0][Variable::Ux].unwrap() < 1e-13);
    }
}

#[test]
fn many_points_share_a_batch() {
    // The solution is the polygon through x² at the multiples of 1/64, where its slope grows by 1/32.
    let texts: Vec<[String; 2]> = (1..64).map(|n| [format!("{n}/64"), format!("1/32 - 3 ({n}/64)^2")]).collect();
    let terms: Vec<Term<'_>> = texts.iter().map(|[x, load]| Term { x, of_u: "-3", load }).collect();
    let case = Case { fields: r#"f: 0, left: "u = 0", right: "u = 1""#, terms: &terms };
    let source = case.source(Options::default()).unwrap();
    for &method in Method::ALL {
        for divisions in [1, 19] {
            let mut family = source.family(Series::new(method, 2)).unwrap();
            let values = family.values(Mesh::divided(divisions), &[[0.75.into(), 0.0.into()]]).unwrap();
            assert!((values[0][Variable::U].unwrap()[0].size() - 0.5625).abs() < 1e-10);
        }
    }
}

#[test]
fn a_jump_of_d_just_beside_the_point_counts_as_at_it() {
    for d in ["if(x < 0.5 + 1e-14, 1, 4)", "if(x < 0.5 - 1e-14, 1, 4)", "if(x <= 0.5, 1, 4)"] {
        let fields = format!(r#"d: "{d}", f: 0, exact: "1 + abs(x - 0.5)""#);
        let case = Case { fields: &fields, terms: &[Term { x: "0.5", of_u: "-2", load: "3" }] };
        assert_solved(case, &Options::default(), Accuracy { degree: 2, divisions: 4, allowed: 1e-12 });
    }
}

#[test]
fn the_reference_finds_the_closed_forms() {
    let machine = Machine::new(Control::default(), Some(1), None);
    for case in CURVED.into_iter().chain([LOAD]) {
        let problem = case.problem();
        let mut equation = problem.equation.on_interval().clone();
        let exact = equation.exact.take().unwrap();
        let survey = Survey::of(&problem, &equation, None, &machine).unwrap();
        let stage = survey.reference_solver(Reference::Adaptive).most_accurate_stage(&machine).unwrap();
        for x in [0.1, 0.31, 0.6, 0.9].map(Dd::from) {
            for (&variable, value) in Variable::ALL.iter().zip(equation.compile(&exact).at(x)) {
                let reference = stage.solution.at(variable, x);
                let error = approximate(value - reference).norm();
                let uncertainty = approximate(reference - stage.coarser.at(variable, x)).norm();
                assert!(error + uncertainty < 1e-26, "{case:?}: {variable} at {x:?}");
            }
        }
    }
}

#[test]
fn the_adapted_mesh_is_graded_into_the_layers_at_a_load() {
    let case = Case {
        fields: r#"d: 1e-10, r: -1, f: 0, exact: "exp(-abs(x - 0.3)/1e-5)""#,
        terms: &[Term { x: "0.3", of_u: "-1e-5", load: "-3e-5" }],
    };
    let source = case.source(Options { mesh: MeshKind::Adapted, ..Options::default() }).unwrap();
    for &method in Method::ALL {
        let series = Series::new(method, 6);
        let vertices = source.family(series).unwrap().vertices(Mesh::BASE, [f64::MIN, f64::MAX]);
        assert!(vertices.contains(&0.3) && vertices.len() < 60, "{vertices:?}");
        let [error_of_u, _] = errors(&source, series, 8).unwrap();
        assert!(error_of_u < 1e-10);
    }
}

#[test]
fn point_loads_count_in_the_balance_between_insulated_ends() {
    let heated = format!("f: 2, {INSULATED_ENDS}");
    let drifting = format!("b: 1, f: 0, {INSULATED_ENDS}");
    let balanced = [
        Case { fields: &heated, terms: &[point_load("0.3", "-2")] },
        Case { fields: &drifting, terms: &[point_load("0.2", "1"), point_load("0.7", "-exp(-0.5)")] },
    ];
    for case in balanced {
        assert_eq!(case.findings().unwrap(), [Finding::ZeroMean]);
    }
    let unbalanced = [
        Case { fields: &heated, terms: &[point_load("0.3", "-2.000001")] },
        Case { fields: &drifting, terms: &[point_load("0.2", "1"), point_load("0.7", "-1")] },
    ];
    for case in unbalanced {
        assert!(case.findings().unwrap_err().message().contains("with the point loads"));
    }
}

#[test]
fn a_spring_fixes_the_constant_that_insulated_ends_leave_free() {
    let fields = format!(r#"f: 2, {INSULATED_ENDS}, exact: "if(x < 0.5, x^2, (1 - x)^2)""#);
    let accuracy = Accuracy { degree: 3, divisions: 2, allowed: 1e-13 };
    let floating = Case { fields: &fields, terms: &[point_load("0.5", "-2")] };
    assert_solved(floating, &Options::default(), accuracy);

    let held = Case { fields: &fields, terms: &[Term { x: "0.5", of_u: "-8", load: "-4" }] };
    assert_eq!(held.findings().unwrap(), []);
    assert_solved(held, &Options::default(), accuracy);
}

#[test]
fn a_resonant_spring_is_refused() {
    let findings =
        |fields: &str, of_u: &str, load: &str| Case { fields, terms: &[Term { x: "0.5", of_u, load }] }.findings();
    // The mode of this problem is a hat.
    let plain = format!("f: 1, {FIXED_ENDS}");
    // The mode of this problem is a sinh on each side.
    let damped = format!("r: -1, f: 1, {FIXED_ENDS}");
    // The mode of this problem has the flux u' - v u = 0, where v jumps from 1 to 3.
    let closed = r#"b: "if(x < 0.5, -1, -3)", f: 1, left: "u' = u", right: "u' = 3 u""#;
    for (fields, of_u) in [(&*plain, "4"), (&damped, "2/tanh(0.5)"), (closed, "-2")] {
        assert!(findings(fields, of_u, "1").unwrap_err().message().contains("resonant"), "{fields}");
    }

    let near = findings(&plain, "4 + 1e-11", "0").unwrap();
    assert!(matches!(near[..], [Finding::IllConditioned { cause: Conditioning::NearResonance, .. }]), "{near:?}");
    assert_eq!(findings(&plain, "5", "1e30").unwrap(), []);
}

#[test]
fn exact_is_checked_against_the_jump() {
    for (exact, jump) in [("x", 0.0), ("abs(x - 0.5) + 0.5", 2.0), ("sqrt((x - 0.5)^2) + 0.5", 2.0)] {
        let fields = format!(r#"f: 0, exact: "{exact}""#);
        let findings = Case { fields: &fields, terms: &[Term { x: "0.5", of_u: "-4", load: "1" }] }.findings().unwrap();
        let [Finding::ExactMissesPointTerm { found, asked, .. }] = findings[..] else {
            panic!("{exact}: {findings:?}")
        };
        assert_eq!(found.re, jump);
        assert_eq!(asked.re, 3.0);
    }
}

#[test]
fn the_mixed_method_refuses_the_one_mesh_on_which_a_jump_cannot_be_solved_for() {
    // On cells of width 1/4, the mixed method of degree 1 would divide by 1 - 12/12.
    let case =
        Case { fields: r#"f: 0, exact: "1 + abs(x - 0.5)""#, terms: &[Term { x: "0.5", of_u: "12", load: "14" }] };
    let source = case.source(Options::default()).unwrap();
    let error_of_ux = |divisions| errors(&source, Series::new(Method::Mixed, 1), divisions).map(|[_, of_ux]| of_ux);
    assert_eq!(error_of_ux(2).unwrap_err().kind(), ErrorKind::Singular);
    assert!(error_of_ux(1).unwrap() < 1e-13);
    assert!(error_of_ux(3).unwrap() < 1e-13);
}

#[test]
fn iterative_solvers_object_to_the_point_terms_that_they_cannot_take() {
    let objection = |case: Case<'_>, solver, method| {
        case.source(Options { solver, ..Options::default() }).unwrap().objection(method)
    };
    assert_eq!(objection(COMPLEX, Solver::Cg, Method::Standard), Some(Objection::CgWithComplexCoefficients));
    let spring = Case { fields: FIXED_ENDS, terms: &[Term { x: "0.5", of_u: "-1", load: "1" }] };
    assert_eq!(objection(spring, Solver::SchurCg, Method::Mixed), Some(Objection::SchurWithPointTerms));
    assert_eq!(objection(LOAD, Solver::SchurCg, Method::Mixed), None);
}
