//! The names that every formula knows.

use super::{Expr, Graph};
use crate::scalar::{Dd, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Analytic(Unary),
    Abs,
    Log10,
    Pow,
    Min,
    Max,
    If,
}

/// Each function under its own name, then under those that Python and MATLAB give it.
const FUNCTIONS: [(&[&str], Function); 19] = [
    (&["sin"], Function::Analytic(Unary::Sin)),
    (&["cos"], Function::Analytic(Unary::Cos)),
    (&["tan"], Function::Analytic(Unary::Tan)),
    (&["asin", "arcsin"], Function::Analytic(Unary::Asin)),
    (&["acos", "arccos"], Function::Analytic(Unary::Acos)),
    (&["atan", "arctan"], Function::Analytic(Unary::Atan)),
    (&["sinh"], Function::Analytic(Unary::Sinh)),
    (&["cosh"], Function::Analytic(Unary::Cosh)),
    (&["tanh"], Function::Analytic(Unary::Tanh)),
    (&["exp"], Function::Analytic(Unary::Exp)),
    (&["ln", "log"], Function::Analytic(Unary::Ln)),
    (&["sqrt"], Function::Analytic(Unary::Sqrt)),
    (&["erf"], Function::Analytic(Unary::Erf)),
    (&["abs", "fabs"], Function::Abs),
    (&["log10"], Function::Log10),
    (&["pow", "power"], Function::Pow),
    (&["min", "minimum"], Function::Min),
    (&["max", "maximum"], Function::Max),
    (&["if", "where"], Function::If),
];

pub fn function(name: &str) -> Option<Function> {
    FUNCTIONS.iter().find(|(names, _)| names.iter().any(|n| n.eq_ignore_ascii_case(name))).map(|&(_, f)| f)
}

/// `E` and `I` are left out: to an engineer they are a modulus and a moment that someone forgot to define.
pub fn constant(graph: &mut Graph, name: &str) -> Option<Expr> {
    match name {
        "x" | "X" => Some(Expr::X),
        "i" => Some(Expr::I),
        "e" => Some(graph.number(Dd::E)),
        _ if name.eq_ignore_ascii_case("pi") => Some(graph.number(Dd::PI)),
        _ => None,
    }
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    ["x", "pi", "e", "i"].into_iter().chain(FUNCTIONS.iter().map(|(names, _)| names[0]))
}

/// Whether a parameter may not take this name.
pub fn is_reserved(name: &str) -> bool {
    names().chain(["log", "u", "u_x", "ux", "and", "or"]).any(|reserved| reserved == name)
}
