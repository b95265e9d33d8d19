use super::*;
use crate::finding::{Continuous, MisfitAtEnd, MisfitInside};
use crate::problem::Formula;
use crate::scalar::approximate;
use crate::support::control::Control;

const FIXED: &str = "left: \"u = 0\", right: \"u = 0\"";

#[track_caller]
fn only_finding(text: &str) -> Finding {
    let problem = Problem::from_ron(text).unwrap();
    let survey =
        Survey::of(&problem, problem.equation.on_interval(), None, &Machine::new(Control::default(), Some(1), None))
            .unwrap();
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
        ("(exact: \"exp(x)\", right: \"u = 2.7183\")", Formula::Right, MisfitAtEnd::RoundedValue, 1.817e-5),
        ("(exact: \"exp(x)\", left: \"u' = -1\")", Formula::Left, MisfitAtEnd::OutwardDerivative, 2.0),
    ];
    for (text, side, expected, size) in cases {
        let Finding::ExactMissesEnd { end, cause, miss, .. } = only_finding(text) else { panic!("{text}") };
        assert!((end, cause) == (side, expected) && (miss / size - 1.0).abs() < 1e-3, "{text}: {cause:?} {miss}");
    }
    let found = only_finding("(d: \"if(x < 0.5, 1, 2)\", breakpoints: [0.5], exact: x)");
    assert!(matches!(found, Finding::ExactJumps { what: Continuous::Flux, size: 1.0, at } if at.x == 0.5));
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
        assert_eq!(found.places.iter().map(|place| place.x).collect::<Vec<f64>>(), places);
    }
}

#[test]
fn a_degenerate_end_gets_the_condition_that_the_equation_imposes() {
    let Finding::DegenerateEnd { natural, .. } = only_finding("(d: x, f: 1, left: \"u' = 5\", right: \"u = 0\")")
    else {
        panic!()
    };
    assert_eq!([natural.of_u, natural.of_ux, natural.value].map(|z| approximate(z).re), [0.0, 1.0, 1.0]);
}
