use proptest::prelude::*;

use super::*;
use crate::expr::{Expr, Graph, Program, derivative};
use crate::scalar::{ComplexDd, Dd, Scalar, approximate};
use crate::support::control::Control;
use crate::support::error::Mistake;
use crate::testing::seeded;

pub fn build(text: &str) -> Result<(Graph, Expr), Mistake> {
    let tokens = tokenize(text)?;
    let mut graph = Graph::new(tokens.is_complex(|_| false));
    let mut scope = Scope::default();
    for (name, expr) in [("k", graph.number(3.0)), ("g", Expr::X)] {
        scope.define(name, Known { expr, phrase: Phrase::atom(name) }.into());
    }
    let expr = read::value(&tokens, &scope, &mut graph)?.expr;
    Ok((graph, expr))
}

pub fn at(text: &str, x: f64) -> ComplexDd {
    let (graph, expr) = build(text).unwrap_or_else(|mistake| panic!("{text}: {mistake:?}"));
    Program::compile(&graph, &[expr]).at(x.into())[0]
}

#[test]
fn every_function_matches_mpmath_in_every_precision() {
    let signed = |text: &str| {
        text.strip_prefix('-')
            .map_or_else(|| Dd::from_decimal(text), |size| Dd::from_decimal(size).map(|x| -x))
            .unwrap()
    };
    for line in include_str!("../../tests/data/functions.csv").lines().skip(1) {
        let [formula, x, re, im] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let (x, expected) = (signed(x), ComplexDd::new(signed(re), signed(im)));
        let (mut graph, expr) = build(formula).unwrap();
        let slope = derivative(&mut graph, expr);
        let program = Program::compile(&graph, &[expr, slope]);
        let control = Control::default();
        // Rounding x moves the value by the condition number, whatever the function's own accuracy.
        let scale = expected.size() + (program.at(x)[1] * x).size();
        let check = |value: ComplexDd, tolerance: f64| {
            assert!((value - expected).size() <= tolerance * scale, "{line}: {value:?}");
        };
        check(program.at(x)[0], 1e-30);
        check(program.sample::<ComplexDd>(&[x], &control).unwrap()[0][0], 1e-30);
        check(program.sample::<num_complex::Complex<f64>>(&[x], &control).unwrap()[0][0].exact(), 1e-15);
        if (1e-30..1e30).contains(&expected.size()) && x.hi < 1e30 {
            check(program.sample::<num_complex::Complex<f32>>(&[x], &control).unwrap()[0][0].exact(), 6e-7);
        }
    }
}

#[test]
fn precedence_is_that_of_mathematics() {
    let cases = [
        ("-x^2", -4.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-x", 0.25),
        ("8/x/2", 2.0),
        ("1 - x - 3", -4.0),
        ("2x^3", 16.0),
        ("(1+x)(2-k)", -3.0),
        ("2 k x", 12.0),
        ("x^2 abs(-x)", 8.0),
        ("1/2*x", 1.0),
        ("if(x <= 2, 1, 0) + if(x < 2, 10, 0)", 1.0),
        ("if(1 < x < 3 and x != 4, 5, 6)", 5.0),
        ("if((x > 3) | (x == 2), 5, 6)", 5.0),
        ("if((x + 1) > 3, 5, 6)", 6.0),
        ("min(x, k) + max(x, k)", 5.0),
        ("if(x > 0, 1, sqrt(-x))", 1.0),
    ];
    for (text, expected) in cases {
        assert_eq!(approximate(at(text, 2.0)), expected.into(), "{text}");
    }
}

#[test]
fn pasted_forms_mean_the_same_as_the_plain_one() {
    let cases = [
        (
            "2*pi*x^2 - sin(x)",
            &["2π·x² − sin(x)", "2 × PI × X**2 – SIN(x)", "2*np.pi*x**2 - np.sin(x)", "2.*pi.*x.^2 - sin(x);"][..],
        ),
        ("2*pi*x^2 - sin(x)", &["2\u{a0}𝜋\u{2009}𝑥²\u{200b} − Sin[x]", "2*math.pi*pow(x, 2) - math.sin(x)"]),
        ("exp(-x)/sqrt(x)", &["e^{-x}/√x", "Exp(-x)./√(x)", "e^(-x) ÷ x^0.5"]),
        ("1/x + 1000", &["x⁻¹ + 1_000", "1./x + 1E3", "1/x + 1e+3"]),
        ("0.01*i*x", &["0.01i x", "1e-2j*x", ".01 i x"]),
        ("if(x <= 1, atan(x), 0)", &["np.where(x ≤ 1, np.arctan(x), 0)", "IF(1 >= x, ATAN(x), 0)"]),
    ];
    for (plain, forms) in cases {
        for form in forms {
            assert!((at(form, 0.7) - at(plain, 0.7)).size() < 1e-29, "{form}");
        }
    }
}

#[test]
fn mistakes_name_their_cause_and_place() {
    let cases = [
        ("1/2x", "1/2x", "write `(1/2)*x` or `1/(2*x)`"),
        ("1 + e^2x", "e^2x", "write `(e^2)*x` or `e^(2*x)`"),
        ("e^2 x", "e^2 x", "ambiguous"),
        ("1 + sinn(x)", "sinn", "did you mean `sin`?"),
        ("2 kx", "kx", "did you mean `k*x`?"),
        ("E*x", "E", "unknown name"),
        ("sin x", "sin", "in brackets"),
        ("g(1)", "g", "takes no argument"),
        ("1,5*x", ",", "write `1.5`"),
        ("sin(0,5*x)", "sin(0,5*x)", "decimal comma"),
        ("(1 + x", "(", "never closed"),
        ("1 + x)", ")", "closes no bracket"),
        ("1 +", "", "must follow `+`"),
        ("x 2", "2", "operator is missing"),
        ("x $ 2", "$", "no meaning"),
        ("1e999", "1e999", "outside the range"),
        ("u*x", "u", "only in the end conditions"),
        ("max(i, 1)", "max(i, 1)", "no order"),
        ("if(x, 1, 2)", "x", "needs a comparison"),
        ("eˣ", "ˣ", "no meaning"),
    ];
    for (text, place, cause) in cases {
        let mistake = build(text).err().unwrap_or_else(|| panic!("{text} was accepted"));
        assert_eq!(&text[mistake.span], place, "{text}");
        assert!(mistake.message.contains(cause), "{text}: {}", mistake.message);
    }
}

#[test]
fn limits_are_met_exactly() {
    let nested = |depth| format!("{}x{}", "sin(".repeat(depth), ")".repeat(depth));
    assert!(build(&nested(200)).is_ok());
    assert!(build(&nested(201)).unwrap_err().message.contains("200"));
    assert!(build(&"x^".repeat(4000)).unwrap_err().message.contains("200"));
    assert!(build(&format!("{}xx", "x+".repeat(4999)).replace("xx", "10")).is_ok());
    assert!(build(&format!("{}x", "x+".repeat(5000))).unwrap_err().message.contains("10,000"));
}

#[test]
fn roots_of_negative_numbers_exist_only_in_complex_problems() {
    assert!(at("sqrt(x)", -4.0).re.hi.is_nan());
    assert_eq!(approximate(at("sqrt(x) + 0i", -4.0)), num_complex::Complex::new(0.0, 2.0));
    assert!((at("ln(x) - pi i", -1.0)).size() < 1e-31);
    assert!((at("x^1.5 + 8i", -4.0)).size() < 1e-29);
}

#[test]
fn the_parser_never_panics() {
    let words = [
        "x", "2", "1e", ".", ",", "(", ")", "[", "^", "-", "/", "*", "sin", "if", "<", "=", "&", "u", "'", "i", "²",
        "⁻", "√", " ", "min", "é",
    ];
    let text = prop_oneof![
        prop::collection::vec(prop::sample::select(words.to_vec()), 0..14).prop_map(|words| words.concat()),
        "\\PC{0,12}"
    ];
    seeded(20_000, text, |text| {
        let condition =
            tokenize(&text).and_then(|tokens| read::condition(&tokens, true, &Scope::default(), &mut Graph::new(true)));
        for mistake in build(&text).err().into_iter().chain(condition.err()) {
            prop_assert!(text.get(mistake.span).is_some() && !mistake.message.is_empty());
        }
        Ok(())
    });
}

#[test]
fn derivatives_agree_with_differences() {
    let leaf = prop::sample::select(vec!["x", "0.7", "(x + 0.3i)", "(2 - x)"]).prop_map(String::from);
    let formula = leaf.prop_recursive(4, 16, 2, |inner| {
        let functions = vec![
            "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "ln", "sqrt", "abs", "erf",
            "erfc", "sech", "asinh", "acosh", "atanh",
        ];
        prop_oneof![
            (prop::sample::select(functions), inner.clone()).prop_map(|(name, a)| format!("{name}({a})")),
            (inner.clone(), prop::sample::select(vec!['+', '-', '*', '/', '^']), inner)
                .prop_map(|(a, op, b)| format!("({a} {op} {b})")),
        ]
    });
    let checked = std::cell::Cell::new(0);
    seeded(1500, (formula, 0.1..0.9f64), |(text, x)| {
        let Ok((mut graph, expr)) = build(&text) else { return Ok(()) };
        let first = derivative(&mut graph, expr);
        let second = derivative(&mut graph, first);
        let (program, h) = (Program::compile(&graph, &[expr, first, second]), Dd::from(1e-11));
        let [below, here, above] = [-h, 0.0.into(), h].map(|step| program.at(Dd::from(x) + step));
        for k in (0..2).filter(|_| here.iter().all(|value| value.size() < 1e4)) {
            let difference = (above[k] - below[k]) / (h + h);
            prop_assert!((difference - here[k + 1]).size() < 1e-11, "derivative {} of {text}", k + 1);
            checked.set(checked.get() + 1);
        }
        Ok(())
    });
    assert!(checked.get() > 2000);
}
