//! Functions far out and at their singular points, and those of two real arguments.

use std::f64::consts::PI;

use super::bounds::Bounds;
use super::enclosure::Subgraph;
use super::smoothness::{Smoothness, SmoothnessTest};
use super::*;
use crate::notation::{Scope, read, tokenize};
use crate::scalar::{ComplexDd, Dd, Scalar, Unary, approximate, real};
use crate::support::control::Control;

const MARGIN: f64 = 1e-20;

fn formula(graph: &mut Graph, text: &str) -> Expr {
    read::value(&tokenize(text).unwrap(), &Scope::default(), graph).unwrap().expr
}

fn single(text: &str) -> (Graph, Expr) {
    let mut graph = Graph::new(tokenize(text).unwrap().is_complex(|_| false));
    let expr = formula(&mut graph, text);
    (graph, expr)
}

fn pair(function: fn(&mut Graph, Expr, Expr) -> Expr, a: &str, b: &str) -> (Graph, Expr) {
    let mut graph = Graph::new(true);
    let (a, b) = (formula(&mut graph, a), formula(&mut graph, b));
    let expr = function(&mut graph, a, b);
    (graph, expr)
}

/// The value and two derivatives, in double-double and in double.
fn jet((mut graph, expr): (Graph, Expr), x: f64) -> [Vec<ComplexDd>; 2] {
    let first = derivative(&mut graph, expr);
    let second = derivative(&mut graph, first);
    let program = Program::compile(&graph, &[expr, first, second]);
    let doubles = program.sample::<num_complex::Complex<f64>>(&[x.into()], &Control::default()).unwrap();
    [program.at(x.into()), doubles.iter().map(|values| values[0].exact()).collect()]
}

fn assert_jet(formula: (Graph, Expr), x: f64, expected: &[f64]) {
    for values in jet(formula, x) {
        for (value, &expected) in values.into_iter().zip(expected) {
            assert!((value - real(expected)).size() <= 1e-15 * expected.abs(), "{value:?} for {expected:e} at {x:e}");
        }
    }
}

fn look((graph, expr): &(Graph, Expr), a: f64, b: f64) -> Smoothness {
    SmoothnessTest::new(graph, &[*expr], [true, false]).look([a.into(), b.into()], MARGIN)
}

fn assert_crosses(formula: &(Graph, Expr), at: f64) {
    let aspect = look(formula, 0.0, 1.0);
    assert!(matches!(aspect, Smoothness::Crossing(x) if (x - Dd::from(at)).hi.abs() < MARGIN), "{aspect:?}");
}

#[test]
fn derivatives_are_finite_where_the_function_is() {
    let anywhere = ["sech(1000 x)", "sech(1000 x + i)", "erfc(1000 x)", "erfc(1000 x + i)", "asinh(1e200 x)"];
    let far = ["asinh(1e200 x + i)", "acosh(1e200 x + i)", "acosh(1e200 x) + i", "atanh(1e200 x) + i"];
    for text in anywhere.into_iter().chain(far).chain(["acosh(1e200 x^2)", "atanh(1e200 x + i)", "atanh(x) + i"]) {
        for x in [-0.9, 0.001, 0.72] {
            let values = jet(single(text), x).concat();
            assert!(values.iter().all(|value| value.size().is_finite()), "{text} at {x}: {values:?}");
        }
    }
    assert_jet(single("sech(1000 x)"), 0.0, &[1.0, 0.0, -1e6]);
    assert_jet(single("asinh(1e200 x)"), 0.5, &[200.0 * std::f64::consts::LN_10, 2.0, -4.0]);
    assert_jet(single("acosh(1e200 x)"), 0.5, &[200.0 * std::f64::consts::LN_10, 2.0, -4.0]);
}

#[test]
fn inverse_functions_leave_the_reals_only_in_complex_problems() {
    let value = |text: &str, x: f64| approximate(jet(single(text), x)[0][0]);
    assert!(value("acosh(x)", 0.5).re.is_nan() && value("atanh(x)", 2.0).re.is_nan());
    assert_eq!(value("acosh(x) + 0i", -1.0), num_complex::Complex::new(0.0, PI));
    assert_eq!(value("acosh(x) + 0i", 1.0), 0.0.into());
    assert_eq!(value("atanh(x) + 0i", -1.0), f64::NEG_INFINITY.into());
    assert!(single("asinh(x) + 0i").1.is_real());
    assert!(value("asinh(x + 1e308 i)", 1e308).is_finite() && value("acosh(x + 1e308 i)", -1e308).is_finite());
}

#[test]
fn bounds_hold_the_values_and_the_slopes() {
    let cases = [
        ("sech(x)", -1.0, 2.0),
        ("erfc(x)", -1.0, 2.0),
        ("asinh(x)", -1.0, 2.0),
        ("acosh(x)", 1.1, 3.0),
        ("atanh(x)", -0.5, 0.9),
    ];
    for (text, a, b) in cases {
        let (graph, expr) = single(text);
        let enclosure = Subgraph::new(&graph.reals, [expr.re]).enclosures([a.into(), b.into()])[expr.re.index()];
        for x in (1..30).map(|k| a + (b - a) * f64::from(k) / 30.0) {
            for (bounds, value) in [enclosure.values, enclosure.slopes].into_iter().zip(&jet(single(text), x)[0]) {
                assert!(bounds.width().is_finite() && (bounds.low..=bounds.high).contains(&value.re.hi), "{text} {x}");
            }
        }
    }
    assert_eq!(Bounds::between(0.0, 1.0).unary(Unary::Acosh), 0.0.into());
    assert_eq!(Bounds::between(0.0, 2.0).unary(Unary::Atanh), Bounds::between(0.0, f64::INFINITY));
}

#[test]
fn singular_points_and_spikes_are_watched() {
    for (text, expected) in [("acosh(1 + x)", [true, false]), ("atanh(x)", [false, true]), ("atanh(-x)", [false, true])]
    {
        let aspect = look(&single(text), 0.0, 1.0);
        assert!(matches!(aspect, Smoothness::Smooth { singular, .. } if singular == expected), "{text}: {aspect:?}");
    }
    for text in ["sech(1000 (x - 0.3))", "erfc(1000 (x - 0.3))", "erfc(1000 (x - 0.3) + 0.001i)"] {
        assert_eq!(look(&single(text), 0.0, 1.0), Smoothness::Steep, "{text}");
    }
    assert_crosses(&single("atanh(4x) + i"), 0.25);
    assert_crosses(&single("acosh(4x) + i"), 0.25);
}

#[test]
fn hypot_keeps_its_range_and_shows_its_kink() {
    assert_jet(pair(Graph::hypot, "x", "4"), -3.0, &[5.0, -0.6, 0.128]);
    assert_jet(pair(Graph::hypot, "3e300 x", "4e300"), 1.0, &[5e300, 1.8e300]);
    assert_jet(pair(Graph::hypot, "3e-280 x", "4e-280"), 1.0, &[5e-280, 1.8e-280]);
    assert_jet(pair(Graph::hypot, "x", "2x"), 0.0, &[0.0]);
    for (a, b) in [("x - 0.25", "0"), ("0", "x - 0.25")] {
        let (mut graph, expr) = pair(Graph::hypot, a, b);
        assert_eq!(expr, formula(&mut graph, "abs(x - 0.25)"));
        assert_crosses(&(graph, expr), 0.25);
    }
}

#[test]
fn atan2_has_four_quadrants_and_shows_its_jump() {
    assert_jet(pair(Graph::atan2, "x", "-1"), 1.0, &[0.75 * PI, -0.5, 0.5]);
    assert_jet(pair(Graph::atan2, "x", "-1"), -1.0, &[-0.75 * PI, -0.5, -0.5]);
    assert_jet(pair(Graph::atan2, "1", "x"), 0.0, &[0.5 * PI, -1.0, 0.0]);
    assert_jet(pair(Graph::atan2, "-x", "-1"), 0.0, &[PI, 1.0]);
    assert_jet(pair(Graph::atan2, "x", "-x"), 0.0, &[0.0]);
    for (y, x) in [("x - 0.25", "-1"), ("x - 0.25", "0"), ("0", "x - 0.25")] {
        let angle = pair(Graph::atan2, y, x);
        assert!(angle.0.has_switches(&[angle.1]));
        assert_crosses(&angle, 0.25);
        let sides = [look(&angle, 0.0, 0.25), look(&angle, 0.25, 1.0)];
        let [Smoothness::Smooth { branches: left, .. }, Smoothness::Smooth { branches: right, .. }] = sides else {
            panic!("{sides:?}")
        };
        assert_ne!(left, right);
    }
}

#[test]
fn hypot_and_atan2_are_undefined_off_the_reals() {
    for function in [Graph::hypot, Graph::atan2] {
        for (a, b) in [("sqrt(x)", "1"), ("1", "sqrt(x)"), ("0", "sqrt(x)"), ("sqrt(x)", "0")] {
            assert!(jet(pair(function, a, b), -1.0).iter().all(|values| values[0].re.hi.is_nan()), "{a}, {b}");
            assert!(jet(pair(function, a, b), 1.0).iter().all(|values| values[0].size().is_finite()), "{a}, {b}");
        }
    }
}
