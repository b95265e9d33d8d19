//! The facts of the findings on an interval: which slip is named, and where a jump is placed.

use super::*;
use crate::finding::{BoundaryMisfit, Continuous, Coordinate, MisfitInside, MisfitOnBoundary, Place};
use crate::problem::Formula;
use crate::scalar::approximate;

const FIXED: &str = "left: \"u = 0\", right: \"u = 0\"";

/// A point of the unit interval.
fn point(value: f64) -> Place {
    Place::Point(Coordinate { value, length: 1.0 })
}

/// The one finding that the survey of a problem file makes.
#[track_caller]
fn only_finding(text: &str) -> Finding {
    let problem = Problem::from_ron(text).unwrap();
    let machine = Machine::new(Control::default(), Some(1), None);
    let survey = Survey::of(&problem, problem.equation.on_interval(), None, &machine).unwrap();
    let mut findings = survey.findings(&Options::default(), Reference::Exact);
    assert_eq!(findings.len(), 1, "{text}: {findings:?}");
    findings.remove(0)
}

#[test]
fn the_slip_behind_a_wrong_exact_is_named() {
    let cases = [
        ("(f: \"pi^2 sin(pi x)\", exact: \"sin(pi x)\")", MisfitInside::SignOfF, 19.74),
        ("(r: 1, f: \"2 sin(x)\", exact: \"sin(x)\")", MisfitInside::SignOfD, 1.683),
        ("(d: \"1 + x\", f: \"2(1 + x)\", exact: \"x^2\")", MisfitInside::NotInDivergenceForm, 2.0),
        ("(f: \"-9.87 sin(pi x)\", exact: \"sin(pi x)\")", MisfitInside::RoundedData, 3.956e-4),
    ];
    for (text, expected, size) in cases {
        let Finding::ExactMissesEquation { cause, residual, .. } = only_finding(text) else { panic!("{text}") };
        assert!(cause == expected && (residual / size - 1.0).abs() < 1e-3, "{text}: {cause:?} {residual}");
    }
    let cases = [
        ("(exact: \"exp(x)\", right: \"u = 2.7183\")", Formula::Right, MisfitOnBoundary::RoundedValue, 1.817e-5),
        ("(exact: \"exp(x)\", left: \"u' = -1\")", Formula::Left, MisfitOnBoundary::SignOfDerivative, 2.0),
    ];
    for (text, side, expected, size) in cases {
        let Finding::ExactMissesBoundary(BoundaryMisfit { boundary, cause, miss, .. }) = only_finding(text) else {
            panic!("{text}")
        };
        assert_eq!((boundary, cause), (Place::End(side), expected), "{text}");
        assert!((miss / size - 1.0).abs() < 1e-3, "{text}: {cause:?} {miss}");
    }
    let found = only_finding("(d: \"if(x < 0.5, 1, 2)\", breakpoints: [0.5], exact: x)");
    assert!(matches!(found, Finding::ExactJumps { what: Continuous::Flux, size: 1.0, at } if at == point(0.5)));
}

#[test]
fn jumps_and_kinks_are_located() {
    let cases = [
        ("d: \"if(x < 1/3, 1, 5)\", f: 1", Formula::D, true, &[1.0 / 3.0][..]),
        ("f: \"abs(x^2 - 0.5)\"", Formula::F, false, &[0.5f64.sqrt()]),
        ("r: \"if(0.3 < x < 0.30001, -1, 0)\", f: 1", Formula::R, true, &[0.3, 0.30001]),
    ];
    for (data, formula, is_jump, places) in cases {
        let Finding::Rough { irregularities, .. } = only_finding(&format!("({data}, {FIXED})")) else {
            panic!("{data}")
        };
        let [found] = &irregularities[..] else { panic!("{irregularities:?}") };
        assert_eq!((found.formula, found.is_jump), (formula, is_jump));
        assert_eq!(found.places, places.iter().copied().map(point).collect::<Vec<Place>>());
    }
}

#[test]
fn a_degenerate_end_gets_the_condition_that_the_equation_imposes() {
    let Finding::DegenerateBoundary { implied: Some(implied), .. } =
        only_finding("(d: x, f: 1, left: \"u' = 5\", right: \"u = 0\")")
    else {
        panic!()
    };
    assert_eq!([implied.of_u, implied.of_ux, implied.value].map(|z| approximate(z).re), [0.0, 1.0, 1.0]);
}
