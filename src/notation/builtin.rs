//! The names that every formula knows.

use crate::scalar::{Dd, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Analytic(Unary),
    /// One over an analytic function.
    Reciprocal(Unary),
    /// To this base.
    Logarithm(f64),
    Abs,
    Pow,
    Min,
    Max,
    Hypot,
    Atan2,
    Sign,
    /// SymPy's `Rational` and UFL's `Constant`.
    Quotient,
    Identity,
    /// With its value at 0, unless a second argument gives that.
    Step(f64),
    /// UFL's `lt(a, b)` and its kin.
    Compare(char),
    If,
    Piecewise,
    Delta,
}

/// Each function under its own name, then under those that other tools give it.
const FUNCTIONS: &[(&[&str], Function)] = &[
    (&["sin"], Function::Analytic(Unary::Sin)),
    (&["cos"], Function::Analytic(Unary::Cos)),
    (&["tan"], Function::Analytic(Unary::Tan)),
    (&["asin", "arcsin"], Function::Analytic(Unary::Asin)),
    (&["acos", "arccos"], Function::Analytic(Unary::Acos)),
    (&["atan", "arctan"], Function::Analytic(Unary::Atan)),
    (&["sinh"], Function::Analytic(Unary::Sinh)),
    (&["cosh"], Function::Analytic(Unary::Cosh)),
    (&["tanh"], Function::Analytic(Unary::Tanh)),
    (&["sech"], Function::Analytic(Unary::Sech)),
    (&["asinh", "arcsinh"], Function::Analytic(Unary::Asinh)),
    (&["acosh", "arccosh"], Function::Analytic(Unary::Acosh)),
    (&["atanh", "arctanh"], Function::Analytic(Unary::Atanh)),
    (&["exp"], Function::Analytic(Unary::Exp)),
    (&["ln", "log"], Function::Analytic(Unary::Ln)),
    (&["sqrt"], Function::Analytic(Unary::Sqrt)),
    (&["erf"], Function::Analytic(Unary::Erf)),
    (&["erfc"], Function::Analytic(Unary::Erfc)),
    (&["cot"], Function::Reciprocal(Unary::Tan)),
    (&["sec"], Function::Reciprocal(Unary::Cos)),
    (&["csc"], Function::Reciprocal(Unary::Sin)),
    (&["coth"], Function::Reciprocal(Unary::Tanh)),
    (&["csch"], Function::Reciprocal(Unary::Sinh)),
    (&["log10"], Function::Logarithm(10.0)),
    (&["log2"], Function::Logarithm(2.0)),
    (&["abs", "fabs", "absolute"], Function::Abs),
    (&["pow", "power"], Function::Pow),
    (&["min", "minimum", "fmin", "min_value"], Function::Min),
    (&["max", "maximum", "fmax", "max_value"], Function::Max),
    (&["hypot"], Function::Hypot),
    (&["atan2", "arctan2", "atan_2"], Function::Atan2),
    (&["sign", "sgn"], Function::Sign),
    (&["heaviside", "heavisidetheta"], Function::Step(0.5)),
    (&["unitstep"], Function::Step(1.0)),
    (&["rational"], Function::Quotient),
    (&["constant"], Function::Identity),
    (&["lt"], Function::Compare('<')),
    (&["le"], Function::Compare('≤')),
    (&["gt"], Function::Compare('>')),
    (&["ge"], Function::Compare('≥')),
    (&["eq"], Function::Compare('=')),
    (&["ne"], Function::Compare('≠')),
    (&["if", "where", "ifelse", "conditional"], Function::If),
    (&["piecewise"], Function::Piecewise),
    (&["delta", "δ", "dirac", "diracdelta"], Function::Delta),
];

/// No parameter may take these names. Any other built-in name gives way to a parameter, so this list cannot grow.
const RESERVED: [&str; 25] = [
    "pi", "e", "i", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "ln", "log", "sqrt",
    "erf", "abs", "log10", "pow", "min", "max", "if", "and", "or",
];

pub fn function(name: &str) -> Option<Function> {
    FUNCTIONS.iter().find(|(names, _)| names.iter().any(|n| n.eq_ignore_ascii_case(name))).map(|&(_, f)| f)
}

pub fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().filter(|(_, function)| !matches!(function, Function::Compare(_))).map(|(names, _)| names[0])
}

/// `E` is left out, as `I` is: to an engineer they are a modulus and a moment that someone forgot to define.
pub fn constant(name: &str) -> Option<Dd> {
    match name {
        "e" | "M_E" => Some(Dd::E),
        "M_PI" | "DOLFIN_PI" => Some(Dd::PI),
        "M_PI_2" => Some(Dd::PI.scaled(0.5)),
        "M_PI_4" => Some(Dd::PI.scaled(0.25)),
        "M_SQRT2" => Some(Dd::from(2.0).sqrt()),
        _ => name.eq_ignore_ascii_case("pi").then_some(Dd::PI),
    }
}

pub fn is_infinity(name: &str) -> bool {
    ["inf", "infinity", "infty", "oo", "huge_val"].iter().any(|known| known.eq_ignore_ascii_case(name))
}

pub fn is_reserved(name: &str) -> bool {
    RESERVED.contains(&name)
}

/// These may qualify any name. Another module may qualify only a function or pi: `constants.e` is a charge.
const MODULES: [&str; 16] = [
    "np", "numpy", "math", "cmath", "sp", "sympy", "scipy", "special", "mp", "mpmath", "jnp", "sym", "ufl", "std",
    "numbers", "self",
];

pub fn is_module(name: &str) -> bool {
    MODULES.contains(&name.to_lowercase().as_str())
}
