//! Tests of functions at huge arguments and at their singular points, and of the functions of two real arguments.

use std::f64::consts::{LN_10, PI};

use num_complex::Complex;

use super::bounds::Bounds;
use super::enclosure::Subgraph;
use super::nodes::Dependence;
use super::smoothness::{Smoothness, SmoothnessTest};
use super::*;
use crate::notation::{Scope, read, tokenize};
use crate::scalar::{ComplexDd, Dd, Scalar, Unary, approximate, real};
use crate::support::control::Control;

/// What happens within this distance of an end of an interval is taken to happen at that end.
const MARGIN: f64 = 1e-20;

/// A formula in x with a graph of its own.
struct Formula {
    graph: Graph,
    expr: Expr,
}

/// The value of a formula and of its first two derivatives at one point, computed in two precisions.
#[derive(Debug)]
struct Derivatives {
    in_double_double: Vec<ComplexDd>,
    in_double: Vec<ComplexDd>,
}

impl Derivatives {
    fn in_each_precision(&self) -> [&[ComplexDd]; 2] {
        [&self.in_double_double, &self.in_double]
    }
}

fn read_into(graph: &mut Graph, text: &str) -> Expr {
    read::value(&tokenize(text).unwrap(), &Scope::default(), graph).unwrap().expr
}

impl Formula {
    /// Reads a formula. Its graph is complex if the text has an `i`.
    fn new(text: &str) -> Self {
        let mut graph = Graph::new(tokenize(text).unwrap().is_complex(|_| false));
        let expr = read_into(&mut graph, text);
        Self { graph, expr }
    }

    /// A function of two formulas, in a complex graph.
    fn binary(function: fn(&mut Graph, Expr, Expr) -> Expr, a: &str, b: &str) -> Self {
        let mut graph = Graph::new(true);
        let a = read_into(&mut graph, a);
        let b = read_into(&mut graph, b);
        let expr = function(&mut graph, a, b);
        Self { graph, expr }
    }

    fn derivatives_at(&self, x: f64) -> Derivatives {
        let mut graph = self.graph.clone();
        let first = derivative(&mut graph, self.expr);
        let second = derivative(&mut graph, first);
        let program = Program::compile(&graph, &[self.expr, first, second]);

        let doubles = program.sample::<Complex<f64>>(&[x.into()], &Control::default()).unwrap();
        Derivatives {
            in_double_double: program.at(x.into()),
            in_double: doubles.iter().map(|values| values[0].exact()).collect(),
        }
    }

    /// Checks the value at x, and as many derivatives as follow it in `expected`.
    fn assert_derivatives(&self, x: f64, expected: &[f64]) {
        for values in self.derivatives_at(x).in_each_precision() {
            for (&value, &expected) in values.iter().zip(expected) {
                let error = (value - real(expected)).size();
                assert!(error <= 1e-15 * expected.abs(), "{value:?} for {expected:e} at {x:e}");
            }
        }
    }

    fn smoothness(&self, a: f64, b: f64) -> Smoothness {
        SmoothnessTest::new(&self.graph, &[self.expr], Dependence::OneAxis(0)).examine([a.into(), b.into()], MARGIN)
    }

    /// Checks that the interval from 0 to 1 would be divided at a sign change at this point.
    fn assert_crossing_at(&self, expected: f64) {
        let smoothness = self.smoothness(0.0, 1.0);
        let Smoothness::Crossing(x) = smoothness else { panic!("{smoothness:?}") };
        assert!((x - Dd::from(expected)).hi.abs() < MARGIN, "{x:?}");
    }
}

#[test]
fn derivatives_are_finite_where_the_function_is() {
    let texts = [
        "sech(1000 x)",
        "sech(1000 x + i)",
        "erfc(1000 x)",
        "erfc(1000 x + i)",
        "asinh(1e200 x)",
        "asinh(1e200 x + i)",
        "acosh(1e200 x^2)",
        "acosh(1e200 x + i)",
        "acosh(1e200 x) + i",
        "atanh(1e200 x + i)",
        "atanh(1e200 x) + i",
        "atanh(x) + i",
    ];
    for text in texts {
        for x in [-0.9, 0.001, 0.72] {
            let values = Formula::new(text).derivatives_at(x).in_each_precision().concat();
            assert!(values.iter().all(|value| value.size().is_finite()), "{text} at {x}: {values:?}");
        }
    }

    Formula::new("sech(1000 x)").assert_derivatives(0.0, &[1.0, 0.0, -1e6]);
    Formula::new("asinh(1e200 x)").assert_derivatives(0.5, &[200.0 * LN_10, 2.0, -4.0]);
    Formula::new("acosh(1e200 x)").assert_derivatives(0.5, &[200.0 * LN_10, 2.0, -4.0]);
}

#[test]
fn inverse_functions_leave_the_reals_only_in_complex_problems() {
    let value = |text: &str, x: f64| approximate(Formula::new(text).derivatives_at(x).in_double_double[0]);
    assert!(value("acosh(x)", 0.5).re.is_nan());
    assert!(value("atanh(x)", 2.0).re.is_nan());

    assert_eq!(value("acosh(x) + 0i", -1.0), Complex::new(0.0, PI));
    assert_eq!(value("acosh(x) + 0i", 1.0), 0.0.into());
    assert_eq!(value("atanh(x) + 0i", -1.0), f64::NEG_INFINITY.into());
    assert!(Formula::new("asinh(x) + 0i").expr.is_real());
    assert!(value("asinh(x + 1e308 i)", 1e308).is_finite());
    assert!(value("acosh(x + 1e308 i)", -1e308).is_finite());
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
        let formula = Formula::new(text);
        let root = formula.expr.re;
        let enclosure = Subgraph::new(&formula.graph.reals, [root]).enclosures([a.into(), b.into()])[root.index()];
        for x in (1..30).map(|k| a + (b - a) * f64::from(k) / 30.0) {
            let derivatives = formula.derivatives_at(x).in_double_double;
            for (bounds, value) in [(enclosure.values, derivatives[0]), (enclosure.slopes, derivatives[1])] {
                assert!(bounds.width().is_finite(), "{text}");
                assert!((bounds.low..=bounds.high).contains(&value.re.hi), "{text} at {x}");
            }
        }
    }

    assert_eq!(Bounds::between(0.0, 1.0).unary(Unary::Acosh), 0.0.into());
    assert_eq!(Bounds::between(0.0, 2.0).unary(Unary::Atanh), Bounds::between(0.0, f64::INFINITY));
}

#[test]
fn singular_points_and_narrow_peaks_are_found() {
    let singular_ends = [("acosh(1 + x)", [true, false]), ("atanh(x)", [false, true]), ("atanh(-x)", [false, true])];
    for (text, expected) in singular_ends {
        let smoothness = Formula::new(text).smoothness(0.0, 1.0);
        let Smoothness::Smooth { singular, .. } = smoothness else { panic!("{text}: {smoothness:?}") };
        assert_eq!(singular, expected, "{text}");
    }

    for text in ["sech(1000 (x - 0.3))", "erfc(1000 (x - 0.3))", "erfc(1000 (x - 0.3) + 0.001i)"] {
        assert_eq!(Formula::new(text).smoothness(0.0, 1.0), Smoothness::Steep, "{text}");
    }

    Formula::new("atanh(4x) + i").assert_crossing_at(0.25);
    Formula::new("acosh(4x) + i").assert_crossing_at(0.25);
}

#[test]
fn hypot_keeps_its_range_and_shows_its_kink() {
    let hypot = |a: &str, b: &str| Formula::binary(Graph::hypot, a, b);
    hypot("x", "4").assert_derivatives(-3.0, &[5.0, -0.6, 0.128]);
    hypot("3e300 x", "4e300").assert_derivatives(1.0, &[5e300, 1.8e300]);
    hypot("3e-280 x", "4e-280").assert_derivatives(1.0, &[5e-280, 1.8e-280]);
    hypot("x", "2x").assert_derivatives(0.0, &[0.0]);

    for mut kinked in [hypot("x - 0.25", "0"), hypot("0", "x - 0.25")] {
        assert_eq!(kinked.expr, read_into(&mut kinked.graph, "abs(x - 0.25)"));
        kinked.assert_crossing_at(0.25);
    }
}

#[test]
fn atan2_has_four_quadrants_and_shows_its_jump() {
    let atan2 = |y: &str, x: &str| Formula::binary(Graph::atan2, y, x);
    atan2("x", "-1").assert_derivatives(1.0, &[0.75 * PI, -0.5, 0.5]);
    atan2("x", "-1").assert_derivatives(-1.0, &[-0.75 * PI, -0.5, -0.5]);
    atan2("1", "x").assert_derivatives(0.0, &[0.5 * PI, -1.0, 0.0]);
    atan2("-x", "-1").assert_derivatives(0.0, &[PI, 1.0]);
    atan2("x", "-x").assert_derivatives(0.0, &[0.0]);

    for angle in [atan2("x - 0.25", "-1"), atan2("x - 0.25", "0"), atan2("0", "x - 0.25")] {
        assert!(angle.graph.has_switches(&[angle.expr]));
        angle.assert_crossing_at(0.25);

        let sides = [angle.smoothness(0.0, 0.25), angle.smoothness(0.25, 1.0)];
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
            let formula = Formula::binary(function, a, b);
            for values in formula.derivatives_at(-1.0).in_each_precision() {
                assert!(values[0].re.hi.is_nan(), "{a}, {b}");
            }
            for values in formula.derivatives_at(1.0).in_each_precision() {
                assert!(values[0].size().is_finite(), "{a}, {b}");
            }
        }
    }
}
