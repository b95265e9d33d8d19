//! Refuses what would mean one thing here and another in the tool that it was pasted from.
//!
//! Most notations clash only in a formula that shows its origin: `1/2` is a half, but not beside `std::` or `M_PI`.

use super::builtin::Function;
use super::cursor::Cursor;
use super::scope::Scope;
use super::syntax::{Construct, Syntax};
use super::tokens::{Kind, Tokens};
use crate::scalar::{Dd, Ring, Unary};
use crate::support::error::Mistake;
use crate::support::text::excerpt;

type Screened = Result<(), Mistake>;

/// The tools that a formula shows signs of.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "a formula may show signs of any of them")]
pub struct Dialect {
    c: bool,
    matlab: bool,
    julia: bool,
    numpy: bool,
    /// Whether it has an `if(…)`, in which a chain of comparisons is our own.
    has_cases: bool,
}

fn is_numpy(module: &str) -> bool {
    ["np", "numpy", "jnp", "numerix"].contains(&module)
}

/// The `0` of `x[0]` or `x(0)`, if that starts at this token.
fn coordinate_index<'a>(tokens: &'a Tokens<'_>, at: usize, scope: &Scope) -> Option<&'a str> {
    let is_coordinate = tokens.list[at].name().is_some_and(|name| scope.is_coordinate(name));
    (is_coordinate && tokens.past_bracket(at + 1) == Some(at + 4)).then(|| tokens.source(at + 2))
}

impl Dialect {
    pub fn of(tokens: &Tokens<'_>, scope: &Scope) -> Self {
        let (mut dialect, mut is_python, mut is_indexed) = (Self::default(), false, false);
        let mut has_dotted_number = false;
        for (index, token) in tokens.list.iter().enumerate() {
            let (source, free) = (tokens.source(index), token.name().filter(|name| !scope.defines(name)));
            dialect.c |= source.contains("::")
                || free.is_some_and(|name| name.starts_with("M_") || ["DOLFIN_PI", "fmax", "fmin"].contains(&name));
            // In `2.*x` the point reads as part of the number.
            let ends_in_point = matches!(token.kind, Kind::Number(_)) && source.ends_with('.');
            has_dotted_number |= ends_in_point && ["*", "/", "^"].contains(&tokens.source(index + 1));
            dialect.has_cases |= free.is_some_and(|name| name.eq_ignore_ascii_case("if"));
            dialect.matlab |= [".*", "./", ".^", "~="].contains(&source);
            dialect.julia |= [".(", ".+", ".-", "ℯ"].contains(&source) || matches!(free, Some("im" | "ifelse"));
            dialect.numpy |= token.modules.iter().any(|module| is_numpy(module));
            is_python |=
                source == "**" || !token.modules.is_empty() || token.kind == Kind::Else || free == Some("conditional");
            let subscript = coordinate_index(tokens, index, scope);
            is_indexed |=
                subscript == Some("0") || scope.is_plane && subscript == Some("1") && tokens.list[index + 1].is('[');
        }
        // FEniCS takes `x[0]` both in Python and in strings of C++.
        dialect.c |= is_indexed && !is_python;
        dialect.matlab = (dialect.matlab || has_dotted_number && !is_python) && !dialect.julia;
        dialect
    }

    /// Literals of other tools, which would read as a number times a name.
    pub fn check_tokens(self, tokens: &Tokens<'_>, scope: &Scope) -> Screened {
        for (index, pair) in tokens.list.windows(2).enumerate() {
            let (source, next) = (tokens.source(index), tokens.source(index + 1));
            let refuse = |end: usize, why: &str| {
                let span = pair[0].span.start..tokens.list[end].span.end;
                Err(Mistake::new(span.clone(), format!("`{}` {why}", excerpt(&tokens.text[span]))))
            };
            if self.julia && source == "÷" {
                return refuse(index, "rounds down in Julia; write `/` to divide");
            }
            if self.c && !scope.is_plane && coordinate_index(tokens, index, scope) == Some("1") {
                return refuse(index + 3, "is an index of a second coordinate, and the problem is one-dimensional");
            }
            if self.c && tokens.is_integer(index) && source.len() > 1 && source.starts_with('0') {
                return refuse(index, "is an octal number in C; write it in decimals");
            }
            let has_suffix = matches!(pair[0].kind, Kind::Number(_)) && pair[1].name().is_some();
            if !(has_suffix && tokens.is_attached(index + 1)) {
                continue;
            }
            let has_base = source == "0" && next.len() > 1 && next.starts_with(['x', 'b', 'o']);
            let has_exponent = matches!(next, "d" | "D")
                && source.contains('.')
                && (tokens.list[index + 2].is('-') || tokens.list[index + 2].is('+'))
                && (index + 2..index + 4).all(|at| tokens.is_attached(at))
                && tokens.is_integer(index + 3);
            let is_raised = matches!(tokens.list[index + 2].kind, Kind::Symbol('^') | Kind::Superscript(_));
            let is_imaginary = tokens.is_imaginary_unit(index + 1) && next != "im";
            if is_imaginary && if scope.defines(next) { self.numpy } else { is_raised } {
                return refuse(index + 1, "is one imaginary number in Python and MATLAB; add brackets, or write `*`");
            } else if scope.has_equation && ["d0", "D0", "f0"].contains(&next) {
                return refuse(index + 1, "is a number in Fortran or Julia; leave the exponent out, or write `*`");
            } else if has_base {
                return refuse(index + 1, "is not a decimal number; write it as one");
            } else if has_exponent {
                return refuse(
                    index + 3,
                    "is a number in Fortran and a product here; write `e` for the exponent, or `*`",
                );
            } else if self.c && ["f", "F", "l", "L", "u", "U"].contains(&next) && !scope.is_unknown(next) {
                return refuse(index + 1, "is a number with a suffix in C; leave the suffix out, or write `*`");
            }
        }
        Ok(())
    }

    pub fn check_tree(self, syntax: &Syntax, text: &str) -> Screened {
        let objection = |part: &Syntax| {
            let why = self.objection(part, &text[part.span.clone()])?;
            Some(Mistake::new(part.span.clone(), format!("`{}` {why}", excerpt(&text[part.span.clone()]))))
        };
        syntax.find(&objection).map_or(Ok(()), Err)
    }

    fn objection(self, part: &Syntax, text: &str) -> Option<&'static str> {
        let operands = &part.operands;
        match &part.construct {
            Construct::Product(operators) if self.c && divides_integers(operators, operands) => {
                Some("divides integers, and C would round that down; write a point, as in `1.0/2`")
            }
            Construct::Power if self.c && operands.iter().all(is_integer) => {
                Some("is an exclusive or in C; write `pow(a, b)`")
            }
            Construct::Power if operands.iter().all(Syntax::is_test) => {
                Some("is an exclusive or elsewhere; write `!=`")
            }
            Construct::Group
                if self.numpy
                    && operands[0].construct == Construct::Power
                    && operands[0].operands.iter().all(is_integer)
                    && !text.contains("**") =>
            {
                Some("is an exclusive or in Python; write `**`")
            }
            Construct::Derivative { .. } if (self.matlab || self.julia) && part.is_known && text.ends_with('\'') => {
                Some("is a transpose in MATLAB and Julia; leave the prime out")
            }
            Construct::Power if self.matlab && unsigned(&operands[1]).construct == Construct::Power => {
                Some("is worked out from the left in MATLAB, and from the right here; add brackets")
            }
            Construct::Comparison(relations) if (self.c || self.matlab) && !self.has_cases && relations.len() > 1 => {
                Some(CHAIN)
            }
            Construct::Sum(_) if self.numpy && operands[..2].iter().all(is_boolean) => {
                Some("adds comparisons, and NumPy would take that for `or`; write `|`, or multiply each by 1")
            }
            _ => None,
        }
    }
}

const CHAIN: &str = "compares a truth with a number in C and MATLAB; write `a < x && x < b`";

fn unsigned(syntax: &Syntax) -> &Syntax {
    if syntax.construct == Construct::Negated { &syntax.operands[0] } else { syntax }
}

/// Whether NumPy would give it that type.
fn is_boolean(syntax: &Syntax) -> bool {
    let bare = syntax.bare();
    let is_product = matches!(&bare.construct, Construct::Product(operators) if !operators.contains(&'/'));
    bare.is_test() || is_product && bare.operands.iter().all(is_boolean)
}

/// Whether C would give it an integer type.
fn is_integer(syntax: &Syntax) -> bool {
    match syntax.construct {
        Construct::Integer(_) => true,
        Construct::Group | Construct::Negated | Construct::Sum(_) | Construct::Product(_) => {
            syntax.operands.iter().all(is_integer)
        }
        Construct::Call(Function::Abs | Function::Min | Function::Max) => syntax.operands.iter().all(is_integer),
        Construct::Cases => syntax.operands[1..].iter().all(is_integer),
        _ => syntax.is_test(),
    }
}

/// Whether a product divides while all that it has met are integers, unless that plainly leaves no remainder.
fn divides_integers(operators: &[char], operands: &[Syntax]) -> bool {
    let literal = |syntax: &Syntax| if let Construct::Integer(n) = unsigned(syntax).construct { Some(n) } else { None };
    let integers = operands.iter().take_while(|operand| is_integer(operand)).count();
    let mut so_far: Option<Dd> = literal(&operands[0]);
    operators.iter().zip(&operands[1..integers.max(1)]).any(|(&operator, operand)| {
        so_far = so_far.zip(literal(operand)).map(|(a, b)| if operator == '/' { a / b } else { a * b });
        operator == '/' && !so_far.is_some_and(Dd::is_integer)
    })
}

/// `0 < x < 1 ? a : b` is C's as likely as Julia's.
pub fn check_ternary_test(test: &Syntax) -> Screened {
    let chain = |part: &Syntax| match &part.construct {
        Construct::Comparison(relations) if relations.len() > 1 => Some(part.span.clone()),
        _ => None,
    };
    test.find(&chain).map_or(Ok(()), |span| Err(Mistake::new(span, format!("this {CHAIN}"))))
}

/// Refuses the bracket at hand if it is an index of what stands before it, which would otherwise be a factor.
pub fn check_index(cursor: &Cursor<'_>) -> Screened {
    let (tokens, at) = (cursor.tokens, cursor.at);
    let before = &tokens.list[at - 1];
    let follows_value = matches!(before.kind, Kind::Name(_)) || before.nesting() < 0;
    let Some(past) = tokens.past_bracket(at).filter(|_| follows_value) else { return Ok(()) };
    let mut inside = (at..past).filter(|&index| tokens.list[index].nesting() == 0 && !tokens.list[index].is('-'));
    let (Some(index), None) = (inside.next(), inside.next()) else { return Ok(()) };
    let (source, is_square) = (tokens.source(index), !cursor.peek().is('('));
    let is_on_x = tokens.is_attached(at) && matches!(before.name(), Some("x" | "X"));
    let is_negative = tokens.list[index - 1].is('-');
    let is_index = match (tokens.is_integer(index), is_square) {
        (true, true) => true,
        (true, false) => tokens.is_attached(at) && source == "0" || is_on_x && !is_negative,
        (false, _) => source == "i" && (is_square || is_on_x) && !is_negative,
    };
    if !is_index {
        return Ok(());
    }
    let first = if before.nesting() < 0 { at } else { at - 1 };
    let message = format!(
        "`{}` is an index, and errfloor knows only `x[0]`, which is x, and on a rectangle `x[1]`, which is y; write `*` to multiply",
        cursor.quote(first, past)
    );
    Err(Mistake::new(cursor.span(first, past), message))
}

/// Checks the arguments of the function whose name is token `first`.
pub fn check_call(function: Function, arguments: &[Syntax], cursor: &Cursor<'_>, first: usize) -> Screened {
    let token = &cursor.tokens.list[first];
    let (name, is_from_numpy) = (cursor.quote(first, first), token.modules.iter().any(|module| is_numpy(module)));
    let comma = (first..cursor.at).find(|&index| cursor.is_decimal_comma(index));
    let (count, wanted) = match function {
        Function::Min | Function::Max if arguments.len() > 2 && comma.is_none() && !is_from_numpy => {
            (arguments.len(), "")
        }
        Function::If => (3, "a comparison and two values"),
        Function::Pow
        | Function::Min
        | Function::Max
        | Function::Hypot
        | Function::Atan2
        | Function::Quotient
        | Function::Compare(_) => (2, "two arguments"),
        // The second is the value at 0.
        Function::Step(0.5)
            if arguments.len() == 2 && (is_from_numpy || comma.is_none()) && is_share(&arguments[1]) =>
        {
            (2, "")
        }
        _ => (1, "one argument"),
    };
    let is_reduction = is_from_numpy && [".max", ".min"].iter().any(|end| name.ends_with(end));
    let message = match (function, arguments.len(), comma) {
        (_, 2, _) if is_reduction && is_integer(&arguments[1]) => {
            format!("the second argument of `{name}` is an axis; write `{name}imum` to compare two values")
        }
        (_, given, _) if given == count => return Ok(()),
        (Function::Analytic(Unary::Ln), 2, _) if name != "ln" => {
            "tools disagree on which argument of a logarithm is its base; write `ln(a)/ln(b)`, or `log10(a)`".into()
        }
        (Function::Analytic(Unary::Atan), 2, None) => {
            "tools disagree on the order of these arguments; write `atan2(y, x)`".into()
        }
        (.., Some(comma)) => format!("`{name}` takes {wanted}, and {}", cursor.decimal_comma(comma)),
        _ => format!("`{name}` takes {wanted}"),
    };
    Err(cursor.mistake_since(first, message))
}

/// Whether it is a number from 0 to 1. Mathematica's step takes further arguments as further steps.
fn is_share(syntax: &Syntax) -> bool {
    let literal = |syntax: &Syntax| match syntax.construct {
        Construct::Integer(value) | Construct::Number(value) => Some(value),
        _ => None,
    };
    let value = match (&syntax.construct, &syntax.operands[..]) {
        (Construct::Product(operators), [a, b]) if operators == &['/'] => {
            literal(a).zip(literal(b)).map(|(a, b)| a / b)
        }
        _ => literal(syntax),
    };
    value.is_some_and(|value| (Dd::ZERO..=Dd::ONE).contains(&value))
}
