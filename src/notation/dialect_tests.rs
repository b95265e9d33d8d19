//! A pasted formula means what it meant in its own tool, or is refused.

use super::tests::{at, build};
use crate::scalar::{Scalar, approximate};

#[test]
fn pasted_formulas_keep_their_meaning() {
    let cases = [
        ("x^2 + x", &["x[0]**2 + x[0]", "pow(x[0], 2) + x [0]", "x(0)*x(0) + x(0)", "x(1)^2 + x(1)", "x[0]^2 + x"][..]),
        ("x/2", &["1/2*x[0]**1", "1.0/2*x[0]", "x[0]*1/2", "4/2*x[0]/4", "ufl.sqrt(1/4)*x[0]", "5*^-1 x", "0.05*^1*x"]),
        ("sin(pi x)", &["std::sin(M_PI*x)", "ufl.sin(ufl.pi*x[0])", "Math.sin(Math.PI*x)", "sin.(pi.*x)", "Sin[Pi x]"]),
        ("sin(pi x)", &["dealii::sin(dealii::numbers::PI*x)", "sin(DOLFIN_PI*x[0])", "torch.sin(2*M_PI_2*x)"]),
        ("erf(x)", &["scipy.special.erf(x)", "1 - erfc(x)", "boost::math::erf(x)"]),
        (
            "if(x < 1, 2, 3)",
            &["x < 1 ? 2 : 3", "x[0]<1?2:3", "2 if x < 1 else 3", "2 if (x < 1) else 3", "3 - (x < 1)"],
        ),
        ("if(x < 1, 2, 3)", &["If[x < 1, 2, 3]", "ifelse(x < 1, 2, 3)", "ufl.conditional(ufl.lt(x[0], 1), 2, 3)"]),
        (
            "if(x < 1, 2, 3)",
            &["Piecewise((2, x < 1), (3, True))", "Piecewise[{{2, x < 1}}, 3]", "2 + Heaviside(x - 1)"],
        ),
        ("if(x < 1, 2, 3)", &["2 + Piecewise[{{1, x >= 1}}]", "2.5 + sign(x - 1)/2", "2 + np.heaviside(x - 1, 0)"]),
        ("if(0 < x < 1, 2, 3)", &["(x > 0 && x < 1) ? 2 : 3", "3 - (0 < x < 1)", "3 - (x > 0).*(x < 1)"]),
        ("if(0 < x < 1, 2, 3)", &["Piecewise((2, And(x > 0, x < 1)), (3, True))", "x <= 0 ? 3 : x < 1 ? 2 : 3"]),
        ("if(0 < x < 1, 2, 3)", &["np.where((x > 0) & (x < 1), 2, 3)", "3 if x <= 0 else 2 if x < 1 else 3"]),
        ("(x == 0.7) + 1", &["1"]),
        ("e x i", &["sp.E*x*sp.I"]),
        ("max(max(x, 0.5), 1)", &["Max(x, 0.5, 1)", "max(x, Rational(2, 2))", "ifelse.(x .> 1, x, Constant(1.0))"]),
        ("if(0 < x < 1, x^2, 0)", &["if(0 < x < 1, x.^2, 0)"]),
        ("2 x i", &["2im*x", "2j*x"]),
        ("2 x", &["d/dx(x^2)", "d(x^2)/dx", "d²/dx²(x³/3)", "k(x) - x", "2 g(x)", "2 g[x]"]),
        ("abs(x)", &["hypot(x, 0)", "x sign(x)", "hypot(3x, 4x)/5"]),
        ("atan(x/2)", &["atan2(x, 2)", "np.arctan2(x, 2)"]),
        ("1/cosh(x) + 1/tan(x)", &["sech(x) + cot(x)", "Sech[x] + cos(x) csc(x)"]),
    ];
    for (plain, forms) in cases {
        for (form, x) in forms.iter().flat_map(|form| [-0.4, 0.7, 1.9].map(|x| (form, x))) {
            assert!((at(form, x) - at(plain, x)).size() < 1e-29, "{form} at {x}");
        }
    }
}

#[test]
fn steps_have_their_tools_values_at_zero() {
    let cases = [("Heaviside(x)", 0.5), ("UnitStep[x]", 1.0), ("np.heaviside(x, 0)", 0.0), ("Heaviside(x, 1/4)", 0.25)];
    for (text, expected) in cases.into_iter().chain([("sign(x)", 0.0), ("x == 0", 1.0), ("x != 0", 0.0)]) {
        assert_eq!(approximate(at(text, 0.0)), expected.into(), "{text}");
    }
    assert!(at("Piecewise((1, x < 0))", 1.0).re.hi.is_nan());
}

#[test]
fn what_could_be_misread_is_refused_in_its_place() {
    let cases = [
        ("x[0] + x[1]", "x[1]", "is an index"),
        ("sin(x[i])", "x[i]", "is an index"),
        ("x(i) + 1", "x(i)", "is an index"),
        ("2*x(2)", "x(2)", "is an index"),
        ("x[-1]", "x[-1]", "is an index"),
        ("x[[1]]", "x[[1]]", "is an index"),
        ("k[0]*x", "k[0]", "is an index"),
        ("k(0)*x", "k(0)", "is an index"),
        ("1/k[2]", "k[2]", "is an index"),
        ("1/2*M_PI", "1/2*M_PI", "divides integers"),
        ("std::pow(x, 1/3)", "1/3", "divides integers"),
        ("x[0] < (1 + 2)/4 ? 1 : 2", "(1 + 2)/4", "divides integers"),
        ("(x[0] > 0)/2", "(x[0] > 0)/2", "divides integers"),
        ("10^3*x[0]", "10^3", "exclusive or"),
        ("010*M_PI", "010", "octal"),
        ("1.0f*M_PI", "1.0f", "suffix"),
        ("0x1F*x", "0x1F", "not a decimal"),
        ("0b1 + x", "0b1", "not a decimal"),
        ("1.0D-3*x", "1.0D-3", "Fortran"),
        ("x // 2", "//", "rounds down"),
        ("x % 2", "%", "remainder"),
        ("3!", "!", "factorial"),
        ("sin.(x) ÷ 2", "÷", "rounds down in Julia"),
        ("log(x, 10)", "log(x, 10)", "its base"),
        ("Log[2, x]", "Log[2, x]", "its base"),
        ("ArcTan[x, 1]", "ArcTan[x, 1]", "atan2(y, x)"),
        ("np.max(x, 0)", "np.max(x, 0)", "np.maximum"),
        ("np.sin(x)*((x < 1) + (x < 2))", "(x < 1) + (x < 2)", "`or`"),
        ("x.^2^3", "x.^2^3", "from the left"),
        ("(0 < x < 1).*x", "0 < x < 1", "compares a truth"),
        ("0 < x < 1 ? 1 : 2", "0 < x < 1", "compares a truth"),
        ("x'", "x'", "a prime"),
        ("2.^3^2", "2.^3^2", "from the left"),
        ("2j**2", "2j", "one imaginary number"),
        ("(x > 0)^(x < 1)", "(x > 0)^(x < 1)", "exclusive or"),
        ("np.sin(x)*(2^3)", "(2^3)", "exclusive or"),
        ("np.exp((x > 0)*(x < 1) + (x < 2))", "(x > 0)*(x < 1) + (x < 2)", "`or`"),
        ("fmax(x, 1/2)", "1/2", "divides integers"),
        ("x(0) + x(1)", "x(1)", "second coordinate"),
        ("(1 + x)(0)", "(0)", "is an index"),
        ("log(2,1+x)", "log(2,1+x)", "its base"),
        ("(x.^2)'", "(x.^2)'", "a prime"),
        ("x & 1", "x", "needs a comparison"),
        ("x ? 1 : 2", "x", "needs a comparison"),
        ("(k = 2)*x", "=", "`==`"),
        ("x = 1", "=", "without a name"),
        ("x.sin()", "x.sin", "calls a method"),
        ("k.x", "k.x", "neither multiplies"),
        ("omega.x", "omega.x", "does not know"),
        ("scipy.constants.e", "scipy.constants.e", "does not know"),
        ("scipy.special.k(x)", "scipy.special.k", "no function"),
        ("heaviside(x - 0,1)", "heaviside(x - 0,1)", "decimal comma"),
        ("HeavisideTheta[x, 1 - x]", "HeavisideTheta[x, 1 - x]", "one argument"),
        ("piecewise(x < 1, 2, 3)", "piecewise", "takes pairs"),
        ("np.piecewise(x, [x < 1], [2, 3])", "np.piecewise", "takes pairs"),
        ("E^x", "E", "Euler"),
        ("Exp[I x]", "I", "imaginary unit"),
        ("np.sinc(x)", "np.sinc", "no such function"),
        ("d/dx(abs(x))", "d/dx(abs(x))", "may jump"),
        ("d/dx x sin(x)", "d/dx x sin", "how far"),
        ("np.inf", "np.inf", "no infinite interval"),
        ("sin(y)", "y", "one-dimensional"),
        ("exp(-t)", "t", "steady"),
    ];
    for (text, place, cause) in cases {
        let mistake = build(text).err().unwrap_or_else(|| panic!("{text} was accepted"));
        assert!(mistake.message.contains(cause), "{text}: {}", mistake.message);
        assert_eq!(&text[mistake.span], place, "{text}");
    }
}
