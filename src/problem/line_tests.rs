//! Problems as people write them.

use proptest::prelude::*;

use super::*;
use crate::expr::limits;
use crate::scalar::{Ring, Scalar};
use crate::testing::seeded;

fn typed(text: &str) -> Problem {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// All that decides the solution, whatever the equation and the conditions were multiplied by.
fn meaning(problem: &Problem) -> Vec<ComplexDd> {
    let equation @ Equation { d, drift, r, f, ends, points, point_terms, .. } = problem.equation.on_interval();
    let (program, [a, b]) = (equation.compile(&[*d, *drift, *r, *f]), equation.interval());
    let mut numbers: Vec<ComplexDd> = points.iter().map(|&x| x.into()).collect();
    for values in [0.13, 0.47, 0.89].map(|share| program.at(a + (b - a) * share.into())) {
        numbers.extend(values[1..].iter().map(|value| value.over(values[0])));
    }
    for end in ends {
        let unit = if end.of_ux == ComplexDd::ZERO { end.of_u } else { end.of_ux };
        numbers.extend([end.of_u, end.of_ux, end.value].map(|term| term.over(unit)));
    }
    for &x in &points[1..equation.pieces()] {
        let [left, right] = limits(&program, x, equation.length()).unwrap();
        let term =
            point_terms.iter().find(|term| term.x == x).map_or([ComplexDd::ZERO; 2], |term| [term.of_u, term.load]);
        numbers.extend([left, term[0], term[1]].map(|value| value.over(right)));
    }
    numbers
}

#[track_caller]
fn assert_same(text: &str, plain: &str) {
    let (found, expected) = (meaning(&typed(text)), meaning(&typed(plain)));
    let agree = found.iter().zip(&expected).all(|(a, b)| (a - b).size() <= 1e-25 * (1.0 + b.size()));
    assert!(agree && found.len() == expected.len(), "{text}\n{found:?}\n{expected:?}");
}

#[test]
fn every_notation_of_an_equation_reads_the_same() {
    let plain = "(interval: (1, 2), d: \"x^2\", r: \"-3x^2\", f: \"x^3\", left: \"u' = 0\", right: \"u + 2u' = 1\")";
    let equations = [
        "(x^2 u')' - 3x^2 u = x^3",
        "x^2u'' + 2x u' - 3x^2u = x^3",
        "u'' + 2/x u' = 3u + x",
        "u″ + (2/x)·u′ − 3u = x",
        "u\" + 2u'/x = 3u + x",
        "3u + x = u_xx + 2 u_x/x",
        "0 = (x^2 u_x)_x/x^2 - 3u - x",
        "u_{xx} + 2 u_{x}/x == 3*u + x",
        "1/x^2 d/dx(x^2 du/dx) = 3u + x",
        "(1/x^2) (d/dx)[x^2 (du/dx)] = 3u + x",
        "x^-2 d(x^2 du/dx)/dx - x = 3u",
        "d^2u/dx^2 + (2/x) du/dx = 3u + x",
        "d²u/dx² + 2/x du/dx = 3u + x",
        "d2u/dx2 + 2/x*d u/d x = 3u + x",
        "∂²u/∂x² + 2/x ∂u/∂x = 3u + x",
        "d^2/dx^2 u + 2/x d/dx u = 3u + x",
        "(1/x) d^2(x u)/dx^2 = 3u + x",
        "(x u)''/x = 3u + x",
        "u''(x) + 2u'(x)/x = 3u(x) + x",
        "d^2u(x)/dx^2 + 2/x du(x)/dx = 3u(x) + x",
        "-(k u')' = -k (3u + x); k = x^2",
        "(k(x) u'(x))' = k(x) (c(x) u(x) + x); k(x) = x^2; c = 3",
        "k u'' + k' u' = k (3u + x); k = x^2",
        "k u'' + dk/dx du/dx = k (3u + x); k = x^2",
        "q' + x^2 s = 0; q = -x^2 u'; s = 3u + x",
        "(x^2 u' - x^3 u - x^4/4)' + x^3 u' = 0",
        "(x u')' + x u' - (x u)' + u' + u = 3x u + x^2",
        "(k (x) u' (x))'(x) = k (x) (3u (x) + x); k(x) = x^2",
        "(d^2u/dx^2)(x) + 2/x du/dx (x) = 3u + x; dx = 0.1",
        "if(x < 3, u'', 0) + 2/x u' = 3u + x",
        "diff(u, x, 2) + 2/x*diff(u, x) == 3*u + x",
        "sp.diff(x**2*sp.diff(u(x), x), x) = x**2*(3*u(x) + x)",
        "u.diff(x, x) + 2*u.diff(x)/x = 3*u + diff(x**2, x)/2",
        "(k*u(x).diff(x)).diff(x) = k*(3*u(x) + k.diff(x)/2); k = x**2",
        "Derivative(u(x), (x, 2)) + 2*Derivative(u(x), x)/x = 3*u(x) + x",
        "D[x u[x], {x, 2}]/x == 3 u[x] + x",
        "(diff(x) u')' = diff (3u + x); diff(x) = x^2",
    ];
    for equation in equations {
        assert_same(&format!("{equation}; u'(1) = 0; u(2) + 2u'(2) = 1"), plain);
    }
    let lines = [
        "(1/r^2) d/dr(r^2 dc/dr) = 3c + r; c'(1) = 0; c(2) + 2 dc/dr(2) = 1",
        "T_rr + 2/r T_r = 3T + r; T_r(1) = 0; T(r = 2) + 2 dT(2)/dr = 1",
        "y'' + 2y'/t = 3y + t, y(2) + 2y'(2) = 1, y'(1) = 0, coordinate = t",
        "y''(t) + 2y'(t)/t = 3y(t) + t, y'(1) = 0 and y(2) + 2y'(2) = 1",
        "diff(y(t), t, t) + 2 diff(y(t), t)/t = 3y(t) + t; y'(1) = 0; y(2) + 2 diff(y, t)(2) = 1",
        "Eq(f(x).diff(x, 2) + 2*f(x).diff(x)/x, 3*f(x) + x), Eq(f'(1), 0), Eq(f(2) + 2*f'(2), 1)",
        "d²x/dt² + 2/t dx/dt = 3x + t; x'(1) = 0; x(2) + 2x'(2) = 1",
        "{y''[x] + 2 y'[x]/x == 3 y[x] + x, y'[1] == 0, y[2] + 2 y'[2] == 1}",
        "θ'' + 2θ'/x = u θ + x; u = 3; θ'(a) = 0; -2θ'(L) = θ(L) - 1; L = 2a; a = 1",
        "i'' + 2i'/x = 3i + x; i_n(1) = 0; i(2) + 2 di/dn(2) = 1;",
        "# a sphere\nL = 2\nu'(1) = 0\nu'' + 2u'/x =\n 3u + x\nu(L) + 2u'(L) = 1\n",
        "u'' + 2u'/x = 3u + x, 1 < x < 2, u'(1) = u(2) + 2u'(2) - 1 = 0",
        "u'' + 2u'/r = 3u + r, 1 < r < 2, u'(1) = 0 && u(2) + 2u'(2) = 1",
        "u'' + 2u'/x = 3u + x; (du/dx)(1) = 0 = u(2) + (k u')(2) - 1; k = x",
        "u'' + 2u'/x = 3u + x; u'(1) = 0; (x u)'(2) = 1",
        "u'' + 2u'/x = 3u + x; k(1) u'(1) = 0; u(L/2) + c(L/2) u'(L/2) = T∞; k(x) = x; c = 2; L = 4; T∞ = 1",
        "s = 3T + x; q = -x^2 T'; q' = -x^2 s; q(1) = 0; T(2) - q(2)/2 = 1",
        "u'' + 2u'/x = 3u + x; x in [1, 2]; u'(1) = 0; u(2) + 2u'(2) = 1; guess = x",
        "(equation: \"(r^2 T')' = r^2 (3T + r)\", coordinate: r, interval: (1, 2), left: \"T' = 0\", right: \"T + 2T_n = 1\")",
    ];
    for line in lines {
        assert_same(line, plain);
    }
}

#[test]
fn the_outward_derivative_points_left_at_the_left_end() {
    let plain = "(left: \"-u' + u = 2\", right: \"u' = 3\")";
    assert_same("(left: \"du/dn + u = 2\", right: \"u_n = 3\")", plain);
    assert_same("u'' = 0; du/dn(1) = 3; u_n(0) + u(0) = 2", plain);
}

#[test]
fn what_is_written_decides_what_is_continuous() {
    let file = |fields: &str| format!("({fields}, breakpoints: [0.5], left: \"u = 0\", right: \"u = 1\")");
    let cases = [
        ("(k u')' = 1", "d: \"if(x < 0.5, 1, 4)\", f: 1"),
        ("k u'' = 1", "f: \"if(x < 0.5, 1, 1/4)\""),
        ("k u'' + ((1 + x) u')' = 1", "b: \"1/if(x < 0.5, 2 + x, 5 + x)\", f: \"1/if(x < 0.5, 2 + x, 5 + x)\""),
        ("(k u')' + u'' = 1", "d: \"if(x < 0.5, 2, 5)\", f: 1"),
        ("(k u')'/k = 1", "d: \"if(x < 0.5, 1, 4)\", f: \"if(x < 0.5, 1, 4)\""),
        ("(k (u' - 2))' = 0", "d: \"if(x < 0.5, 1, 4)\", f: \"6 delta(x - 0.5)\""),
        ("2u'' = x delta(1 - 2x)", "f: \"delta(x - 0.5)/8\""),
        ("u'' = q; q = 3 DiracDelta[x - 1/2] + δ(x - 0.5)", "f: \"4 delta(x - 0.5)\""),
    ];
    for (equation, fields) in cases {
        assert_same(&format!("{equation}; k = if(x < 0.5, 1, 4); u(0) = 0; u(1) = 1"), &file(fields));
    }
    let ends = "; k = if(x < 0.5, 1, 4); u(0) = 0; u(1) = 1";
    assert_same(&format!("(u' - k u)' = 0{ends}"), &format!("u'' - k u' = 3 u delta(x - 0.5){ends}"));
}

#[test]
fn exact_supplies_what_is_left_out() {
    let plain = "(d: -1, r: 1, exact: \"sin(x)\")";
    for line in ["-u'' + u = 2 sin(x)", "-u'' + u = f", "-u'' + u = f(x); u(0); u(1)", "-u'' + u; 0 < x < 1"] {
        assert_same(&format!("{line}; exact = sin(x)"), plain);
    }
    assert_same(
        "-T'' + T = f; T'(2); T(1); exact = sin(x)",
        "(d: -1, r: 1, exact: \"sin(x)\", interval: (1, 2), right: \"u'\")",
    );
}

#[test]
fn a_parameter_wins_over_a_newer_built_in_name() {
    let ends = "left: \"u = 0\", right: \"u = 1\"";
    let cases = [
        ("delta", "delta (x - 0.5)", "3x - 1.5"),
        ("delta", "delta(x - 0.5)", "3x - 1.5"),
        ("sign", "sign(x)", "3x"),
        ("y", "y x", "3x"),
        ("flux", "flux", "3"),
        ("M_PI", "1/2*M_PI", "1.5"),
        ("im", "2im", "6"),
        ("u_n", "u_n", "3"),
        ("u_xx", "u_xx", "3"),
        ("dx", "dx/dx", "1"),
        ("inf", "inf", "3"),
        ("true", "true", "3"),
        ("else", "2 if(x < 2, else, 0) else", "18"),
    ];
    for (name, f, plain) in cases {
        assert_same(
            &format!("(parameters: {{\"{name}\": 3}}, f: \"{f}\", {ends})"),
            &format!("(f: \"{plain}\", {ends})"),
        );
    }
    assert_same("u'' = dp/dx; dp = 6; dx = 2; u(0) = 0; u(1) = 1", &format!("(f: 3, {ends})"));
}

#[test]
fn mistakes_and_what_is_out_of_scope_are_named_in_their_place() {
    let cases = [
        ("u'''' = 1; u(0) = 0; u(1) = 0; u''(0) = 0; u''(1) = 0", 1, "higher order"),
        ("d^4w/dx^4 = 1; w(0) = 0; w(1) = 0", 1, "higher order"),
        ("(k u'')'' = 1; k = x; u(0) = 0; u(1) = 0", 1, "higher order"),
        ("u^(4) = 1; u(0) = 0; u(1) = 0", 1, "higher order"),
        ("diff(w, x, 4) = 1; w(0) = 0; w(1) = 0", 1, "higher order"),
        ("diff(y, 2) == y; y(0) = 0; y(1) = 1", 1, "a coordinate and perhaps an order"),
        ("y'' = diff(y, n); n = 1; y(0) = 0; y(1) = 1", 7, "a coordinate and perhaps an order"),
        ("y'' = np.diff(x**2, x); y(0) = 0; y(1) = 1", 7, "a coordinate and perhaps an order"),
        ("diff(u, x, 2) = 1; u(0) = 0; diff(u, x) = 1", 20, "must name its end"),
        ("u'' = 1; u(0) = 0; diff(u(1), x) = 1", 20, "the derivative 0"),
        ("u'' = 1; u(0) = 0; u(1).diff(x) = 1", 20, "the derivative 0"),
        ("u' + u = 0; u(0) = 1", 1, "not of second order"),
        ("u'' + v' = 0; u(0) = 0; u(1) = 0", 7, "not a system"),
        ("u'' = v; v'' = u; u(0) = 0; u(1) = 0; v(0) = 1; v(1) = 0", 10, "not a system"),
        ("u_t = u_xx; u(0) = 0; u(1) = 0", 1, "depends on time"),
        ("dT/dt = T''; T(0) = 0; T(1) = 0", 1, "depends on time"),
        ("u_tt = u_xx; u(0) = 0; u(1) = 0", 8, "depends on time"),
        ("u_xx + u_zz = 1; u(0) = 0; u(1) = 0", 8, "more than one coordinate"),
        ("u'' = u + 1; u(0) = u(2 pi); u'(0) = u'(2 pi)", 14, "periodic"),
        ("u'' = u + 1; u(0) = u(1)", 14, "periodic"),
        ("(left: \"u(0) = u(2 pi)\", right: \"u' = 0\")", 9, "periodic"),
        ("u'' = u; u(0) = 1; u(inf) = 0", 22, "infinite interval"),
        ("u'' = u; u(0) = 1; u(∞) = 0", 22, "infinite interval"),
        ("(interval: (0, inf), exact: 1)", 16, "infinite interval"),
        ("-u'' = lambda u; u(0) = 0; u(1) = 0", 8, "eigenvalue"),
        ("y'' + k^2 y = 0; y(0) = y'(1) = 0", 7, "eigenvalue"),
        ("y'' + k^2 y = 1; y(0) = y'(1) = 0", 7, "define it as a parameter"),
        ("y'' + y = 0; y(0) = 0; y'(0) = 1", 24, "initial value problem"),
        ("(left: \"u = 0\", right: \"u'(0) = 1\")", 27, "initial value problem"),
        ("u'' + exp(u'') = 0; u(0) = 0; u(1) = 0", 7, "nonlinear in the second derivative"),
        ("u'' = u'^2; u'(0) = 1; u'(1) = 2", 1, "only up to a constant"),
        ("(1 + u'^2) u'' = delta(x - 0.5); u(0) = 0; u(1) = 1", 1, "cannot depend on u'"),
        ("u'' = delta(u - 0.5); u(0) = 0; u(1) = 1", 7, "at a fixed place"),
        ("u'' + u' (x u')' = 1; u(0) = 0; u(1) = 1", 1, "one term of second order"),
        ("u'' = u(i - u); u(0) = 0; u(1) = 0", 7, "only if they are real"),
        ("u'' = u(x - 1); u(0) = 0; u(1) = 0", 7, "nowhere else"),
        ("u'' = sin(t); u(0) = 0; u(1) = 0", 11, "coordinate = t"),
        ("T'' = T - T_a; T(0) = 1; T(1) = 0", 11, "unknown name `T_a`"),
        ("T'' = T - T_ss; T(0) = 1; T(1) = 0", 11, "unknown name `T_ss`"),
        ("u'' = U u'; u(0) = 1; u(1) = 0", 7, "unknown name `U`"),
        ("d/dr(r du/dr) = x; u(1) = 1; u(2) = 0", 17, "the coordinate is `r`"),
        ("xy'' + y' = 0; y(1) = 1; y(2) = 0", 8, "did you mean `x y`?"),
        ("x'' + x = 0; x(0) = 1; x(1) = 0", 1, "coordinate = t"),
        ("u'' = 1; u(0) = 0", 18, "other end is missing"),
        ("u'' = 1", 8, "conditions are missing"),
        ("u'' = 1; u = 0; u(1) = 0", 10, "names its end"),
        ("u'' = 1; u(0) = 0; u(1) = 0; u(2) = 1", 30, "one condition too many"),
        ("u'' = 1; u(0) = 0,5; u(1) = 0", 17, "decimal comma"),
        ("u'' = 1; u(0) = 0; u''(1) = 0", 20, "no higher derivative"),
        ("u'' = 1; u(0) = 0; v(1) = 0", 20, "the unknown, which is `u`"),
        ("u'' = k(1); u(0) = 0; u(1) = 1; k = 2", 7, "takes no argument"),
        ("u'' = k(x - 1); u(0) = 0; u(1) = 1; k(x) = 2", 7, "no other argument"),
        ("u'' = 0; u(0) = 5 u(1) = 10", 17, "`;` seems to be missing"),
        ("u'' = 0; u(0) = 0; u'(2) + u (1 + x) = 1", 30, "cannot vary"),
        ("T'' = 0; T(0) = 0; -T'(1) = q''; q = 5", 29, "cannot hold a prime"),
        ("u'' = (x.^2)'; u(0) = 0; u(1) = 0", 7, "transpose"),
        ("u'' = x^2'; u(0) = 0; u(1) = 0", 9, "a prime belongs"),
        ("u'' = 1; u(0) = 0; u(1) = 0; tolerance = 1e-8", 30, "--tolerance"),
        ("u' = v; v' = -u; u(0) = 0; v(1) = 1", 9, "not a system"),
        ("-Δu = 1; u(0) = 0; u(1) = 0", 20, "name the side of each"),
        ("u'' = 1; u(0) finite; u(1) = 0", 15, "u'(0) = 0"),
        ("u'' = delta(x - 2); u(0) = 0; u(1) = 0", 1, "outside the interval"),
        ("u'' = delta(x); u(0) = 0; u(1) = 0", 1, "stands on an end"),
        ("u'' = delta(x^2 - 0.5); u(0) = 0; u(1) = 0", 7, "needs its place"),
        ("u'' = u' delta(x - 0.5); u(0) = 0; u(1) = 0", 7, "cannot meet a derivative"),
        ("(x < 0.5 ? 1 : 2) u'' = delta(x - 0.5); u(0) = 0; u(1) = 0", 1, "ambiguous"),
        ("k u'' + k' u' = 1; k = if(x < 0.5, 1, 2); u(0) = 0; u(1) = 0", 9, "may jump"),
        ("k u'' + (k u')' = 1; k = if(x < 0.5, 1, 2); u(0) = 0; u(1) = 0", 1, "coefficient that jumps"),
        ("(equation: \"u'' = 1\", f: 1)", 26, "replaces d, b, r and f"),
        ("(equation: \"u'' = 1; u(0) = 0\")", 13, "the equation alone"),
        ("(left: \"T = 100\", right: \"u = 0\")", 9, "the unknown, which is `u`"),
        ("(r: \"delta(x - 0.5)\", exact: x)", 6, "belongs in `equation` or in f"),
    ];
    let miss = |&(text, column, cause): &(&str, usize, &str)| {
        let message = text.parse::<Problem>().map_or_else(|error| error.brief(), |_| "accepted".into());
        let is_named = message.starts_with(&format!("untitled:1:{column}: ")) && message.contains(cause);
        (!is_named).then(|| format!("{text}\n    {message}"))
    };
    assert_eq!(cases.iter().filter_map(miss).collect::<Vec<String>>().join("\n"), "");
}

#[test]
fn coefficients_are_shown_as_an_equation_that_means_the_same() {
    let cases = [
        ("d: -1, r: 1, f: x", "-u'' + u = x"),
        ("d: \"1 + x\", b: 0, r: \"-0.01i\"", "((1 + x) u')' - 0.01i u = 0"),
        ("d: \"-exp(x)\", b: \"2/x\", r: \"1 - x\"", "-(exp(x) u')' + 2/x u' + (1 - x) u = 0"),
        ("d: \"1/2\", b: \"-(1 + x)\", r: \"x < 2\"", "1/2 u'' - (1 + x) u' + (x < 2) u = 0"),
    ];
    for (fields, equation) in cases {
        let file = format!("({fields}, interval: (1, 3/2), left: \"u = 0\", right: \"u' + u = 1\")");
        let statement = typed(&file).equation.statement().to_string();
        assert_eq!(statement, format!("{equation}; u(1) = 0; u'(3/2) + u(3/2) = 1"));
        assert_same(&statement, &file);
    }
    assert_eq!(
        typed("(exact: x, right: \"u'\")").equation.statement().to_string(),
        "u'' = f; u(0) from exact; u'(1) from exact"
    );
}

#[test]
fn a_line_is_saved_as_a_file_in_its_own_form() {
    let problem = typed("# a wall\n-(k T')' = 1000; T'(0.3) = 0; T(0) = 20; k = 1 + x");
    let saved = problem.document.rewritten(&problem.draft);
    assert!(ron::from_str::<ron::Value>(&saved).is_ok() && saved.contains("a wall"), "{saved}");
    assert!(saved.contains("    equation: \"-(k T')' = 1000\",\n    left: \"T(0) = 20\",\n"), "{saved}");
    assert_eq!(Problem::from_ron(&saved).unwrap().draft, problem.draft);
}

/// Pieces of lines, for building text that gets deep into the parser.
#[rustfmt::skip]
const WORDS: [&str; 64] = [
    "u", "u'", "u''", "T", "_x", "_xx", "_n", "d", "du", "/dx", "/dr", "d/dx", "^2", "²", "(", ")", "[", "]", "{", "}",
    "(0)", "(x)", "x", "k", "k'", "; k = ", "0", "1", "0.5", ",", ";", "\n", "#", "=", "==", "<", "+", "-", "*", "/", " ",
    "?", ":", "delta(x - 0.5)", "if(x < 0.5, 1, 2)", " if ", " else ", " and ", " in ", "Piecewise", "np.", "std::", "é",
    "√", "″", "i", "exact", "coordinate", "f", "∂", "diff(", ".diff(x)", ", x)", "Eq(",
];

/// `ERRFLOOR_FUZZ` asks for more cases.
#[test]
fn no_line_panics_and_what_is_read_is_saved_whole() {
    let bases = vec![
        "",
        "-(k u')' + u = x; u(0) = 0; u'(1) + u(1) = 1; k = 1 + x",
        "(1/r) d/dr(r dT/dr) = delta(r - 0.5), T(1) = T'(0) = 0",
        "diff(k*u(x).diff(x), x) = D[x^3, {x, 2}]; u(0) = 0; u(1) = 1; k = x + 1",
        "u_xx = f; exact = x[0] < 0.5 ? 1.0 : 2; 0 < x < 1",
    ];
    let edits = prop::collection::vec((0..70usize, 0..3usize, prop::sample::select(WORDS.to_vec())), 1..5);
    let cases = std::env::var("ERRFLOOR_FUZZ").map_or(10_000, |cases| cases.parse().unwrap());
    let accepted = std::cell::Cell::new(0);
    seeded(cases, (prop::sample::select(bases), edits), |(base, edits)| {
        let mut text = base.to_owned();
        for (at, length, word) in edits {
            text.replace_range(text.floor_char_boundary(at)..text.floor_char_boundary(at + length), word);
        }
        match text.parse::<Problem>() {
            Err(error) => prop_assert!(!error.to_string().is_empty() && !error.brief().is_empty()),
            Ok(problem) => {
                let reopened = Problem::from_ron(&problem.document.rewritten(&problem.draft));
                prop_assert_eq!(reopened.map(|problem| problem.draft), Ok(problem.draft), "{}", text);
                accepted.set(accepted.get() + 1);
            }
        }
        Ok(())
    });
    assert!(accepted.get() > cases / 100);
}
