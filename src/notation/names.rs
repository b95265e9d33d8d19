//! Tells what a name in a formula means, or what may have been meant by one that means nothing.

use super::builtin::{self, Function};
use super::cursor::Cursor;
use super::refusal;
use super::scope::{Roles, Scope, Site};
use super::syntax::{Construct, Syntax};
use super::tokens::{Derivation, Kind, Token};
use crate::expr::{Expr, Graph};
use crate::support::error::Mistake;
use crate::support::sort::sort_by;
use crate::support::text::{excerpt, suggestion};

/// Functions of other tools that are a slip of the finger away from one of ours.
const MISSING_FUNCTIONS: [&str; 13] =
    ["sinc", "log1p", "expm1", "exp2", "cbrt", "erfi", "erfcx", "erfinv", "sind", "cosd", "sinpi", "cospi", "acot"];

pub enum Meaning {
    Leaf(Construct),
    Function(Function),
}

/// What a bracket is to the value before it.
pub enum Bracket {
    Factor,
    /// It says nothing: the `(x)` of `k(x)`, the `(x, u)` of `f(x, u)`, or the `[0]` of `x[0]`.
    Coordinate,
    /// It says what primes before it are by: the `(T)` of `k(T)` and of `k'(T)`.
    Unknown,
    /// It makes x into y: the `[1]` of `x[1]`.
    SecondCoordinate,
    /// The end at which a condition holds.
    Point,
}

pub struct Resolver<'a> {
    pub scope: &'a Scope,
    pub graph: &'a Graph,
    pub site: Site,
}

impl Resolver<'_> {
    /// Of the name that the cursor has just passed.
    pub fn meaning(&self, name: &str, cursor: &Cursor<'_>) -> Result<Meaning, Mistake> {
        let (scope, index) = (self.scope, cursor.at - 1);
        let refuse = |message: String| Err(cursor.mistake_since(index, message));
        let (modules, has_bracket) = (&cursor.tokens.list[index].modules, cursor.opens_bracket().is_some());
        if let Some(why) = self.objection_to_modules(modules, name, has_bracket) {
            return refuse(why);
        }
        // `np.sign(x)` is NumPy's, even beside a parameter of that name.
        let function = builtin::function(name);
        let is_foreign = !modules.is_empty() && has_bracket && function.is_some();
        let leaf = if let Some(parameter) = scope.parameter(name).filter(|_| !is_foreign) {
            parameter.known(self.graph).map_or_else(|| Construct::Term(name.into()), Construct::Value)
        } else if scope.is_unknown(name) {
            Construct::Unknown
        } else if scope.is_flux(name) {
            if self.site != Site::Condition {
                return refuse("`flux` belongs in the condition of a side".into());
            }
            Construct::Flux
        } else if let Some(coordinate) = scope.coordinate(name) {
            Construct::Value(coordinate)
        } else if cursor.tokens.is_imaginary_unit(index) {
            Construct::Value(Expr::I)
        } else if let Some(value) = builtin::constant(name) {
            Construct::Number(value)
        } else if name.eq_ignore_ascii_case("true") {
            Construct::True
        } else {
            return match function {
                Some(function) if has_bracket => Ok(Meaning::Function(function)),
                Some(_) if builtin::is_reserved(&name.to_lowercase()) || cursor.starts_factor() && name.len() > 5 => {
                    refuse(format!("`{name}` needs its argument in brackets: `{name}(x)`"))
                }
                _ if builtin::is_infinity(name) => refuse(refusal::INFINITY.into()),
                _ => refuse(format!("unknown name `{}`{}", excerpt(name), self.hint(name, cursor))),
            };
        };
        Ok(Meaning::Leaf(leaf))
    }

    fn objection_to_modules(&self, modules: &[String], name: &str, has_bracket: bool) -> Option<String> {
        let is_function = builtin::function(name).is_some();
        if !modules.is_empty() && has_bracket && !is_function && self.scope.has_parameter(name) && modules[0] != "self"
        {
            return Some(format!("errfloor has no function `{}`", excerpt(name)));
        }
        let module = excerpt(modules.iter().find(|module| !builtin::is_module(module))?);
        let name = excerpt(name);
        if module.chars().count() == 1 || self.scope.defines(&module) || builtin::constant(&module).is_some() {
            Some(format!("a dot neither multiplies nor calls a method; write `{module}*{name}`, or `{name}` alone"))
        } else if is_function || has_bracket || name.eq_ignore_ascii_case("pi") || builtin::is_infinity(&name) {
            None
        } else {
            Some(format!("errfloor does not know what `{name}` is in `{module}`; write its value, or a parameter"))
        }
    }

    fn hint(&self, name: &str, cursor: &Cursor<'_>) -> String {
        let Roles { unknown, coordinate } = &self.scope.roles;
        let mut values: Vec<&str> = self.scope.parameter_names().collect();
        sort_by(&mut values, Ord::cmp);
        values.extend([coordinate, "pi", "e", "i"]);
        values.extend((self.site != Site::Value).then_some(unknown.as_str()));
        let glued = values.iter().find_map(|first| {
            let rest = name.strip_prefix(first)?;
            (values.contains(&rest) || builtin::is_reserved(rest)).then(|| format!("; did you mean `{first}*{rest}`?"))
        });
        let is_call = cursor.opens_attached_bracket();
        let speaks_of_unknown = cursor.tokens.names().any(|(name, _)| self.scope.is_unknown(name));
        match name {
            "finite" | "bounded" => format!("; on an axis, a solution that stays finite has `{unknown}'(0) = 0`"),
            "for" | "otherwise" | "else" => {
                "; leave the words out, and write a value in pieces as `if(x < 0.2, 1, 2)`".into()
            }
            "on" | "in" => "; leave that out, since the conditions give the interval".into(),
            "with" | "at" => "; leave the words out, and put `;` between the parts".into(),
            _ if self.site == Site::Condition && !speaks_of_unknown => {
                format!("; a condition speaks of the unknown, which is `{unknown}`")
            }
            "E" => "; define it as a parameter, or write `e` for Euler's number".into(),
            "I" | "j" => "; define it as a parameter, or write `i` for the imaginary unit".into(),
            "x" => format!("; the coordinate is `{coordinate}`"),
            "z" | "r" | "t" if self.scope.is_plane && !is_call => {
                "; the problem is steady, and in x and y alone".into()
            }
            "diff" | "Derivative" if is_call => format!("; {}", refusal::DIFF),
            "dot" | "inner" if self.scope.is_plane => {
                format!("; write the terms out, as in `2 {unknown}_x + {unknown}_y`")
            }
            "y" | "z" | "r" | "t" if !is_call => {
                let kind = if name == "t" { "steady" } else { "one-dimensional" };
                let rename =
                    if self.scope.has_equation { format!(", or add `coordinate = {name}`") } else { String::new() };
                let plane = if name == "y" { ". A `rectangle` makes it two-dimensional" } else { "" };
                format!("; the problem is {kind}, in `{coordinate}` alone: write `{coordinate}`{rename}{plane}")
            }
            "D" | "grad" | "div" | "laplace" if is_call => {
                format!("; write a derivative as `{unknown}''` or `d/d{coordinate}(…)`, or give a `rectangle`")
            }
            _ if MISSING_FUNCTIONS.contains(&name) => "; errfloor has no such function, so write it out".into(),
            _ => {
                // A short name is near too many others.
                let is_near = |value: &&str| value.eq_ignore_ascii_case(name) || value.len().min(name.len()) > 2;
                let functions = builtin::function_names().filter(|_| is_call);
                let near = suggestion(name, values.iter().copied().filter(is_near).chain(functions));
                let general = if is_call { "; it is no function or parameter" } else { "; define it as a parameter" };
                glued.unwrap_or(if near.is_empty() { general.into() } else { near })
            }
        }
    }

    /// What the bracket at hand is to the value before it, which starts at token `first` and may be just a name.
    pub fn bracket_after(
        &self,
        name: Option<&str>,
        value: &Syntax,
        cursor: &Cursor<'_>,
        first: usize,
    ) -> Result<Bracket, Mistake> {
        let (scope, inside) = (self.scope, cursor.inside_bracket().unwrap_or_default());
        let (is_attached, is_single) = (cursor.opens_attached_bracket(), inside.len() == 1);
        let holds_coordinate = self.says_nothing(name, cursor);
        let holds_unknown = inside.iter().any(|token| token.name().is_some_and(|name| scope.is_unknown(name)));
        let may_be_point = self.site == Site::Condition && (scope.has_equation || scope.is_plane) && !holds_unknown;
        let written = cursor.quote(first, cursor.at);
        let x = if scope.is_plane { "(x, y)" } else { &scope.roles.coordinate };
        let refuse = |message: String| Err(cursor.mistake_since(first, message));
        let Some(name) = name else {
            let is_term = scope.has_equation && !value.is_known && !value.has(|part| *part == Construct::At);
            let is_primed = matches!(cursor.tokens.list[cursor.at - 1].kind, Kind::Postfix(_));
            let is_slope = is_primed || value.has(|part| matches!(part, Construct::Derivative { .. }));
            return Ok(match is_term {
                true if holds_coordinate => Bracket::Coordinate,
                true if may_be_point && (is_slope || is_single) => Bracket::Point,
                _ => Bracket::Factor,
            });
        };
        if scope.is_unknown(name) || scope.is_flux(name) {
            return match self.site {
                Site::Condition => Ok(Bracket::Point),
                _ if holds_coordinate => Ok(Bracket::Coordinate),
                Site::Equation | Site::Term if (is_attached || is_single) && !holds_unknown => refuse(format!(
                    "outside a condition, `{written}` is taken at {x} itself, and nowhere else; write `{written}*(…)` to multiply"
                )),
                _ => Ok(Bracket::Factor),
            };
        }
        let Some(parameter) = scope.parameter(name) else {
            // MATLAB counts from 1, in round brackets.
            let index = is_single.then(|| cursor.tokens.source(cursor.at + 1));
            let is_first = index == Some("0") || index == Some("1") && is_attached && cursor.peek().is('(');
            let is_second =
                index == Some(if cursor.peek().is('(') { "2" } else { "1" }) && is_attached && scope.is_plane;
            return Ok(match scope.is_coordinate(name) {
                true if is_first => Bracket::Coordinate,
                true if is_second => Bracket::SecondCoordinate,
                _ => Bracket::Factor,
            });
        };
        if parameter.depends_on_unknown(self.graph) {
            let is_primed =
                matches!(cursor.tokens.list[cursor.at - 1].kind, Kind::Postfix(Derivation { by: None, .. }));
            let is_argument = |name: &&str| scope.is_unknown(name) || scope.is_coordinate(name);
            match cursor.tokens.argument_list(cursor.at) {
                _ if self.holds_just_the_unknown(cursor) => return Ok(Bracket::Unknown),
                Some(_) if is_primed => {
                    return refuse(format!("it is unclear what `{written}` is by; write the derivative out"));
                }
                Some(names) if names.iter().all(is_argument) => return Ok(Bracket::Coordinate),
                _ => {}
            }
        }
        let is_constant = parameter.known(self.graph).is_some_and(|value| self.graph.constant_value(value).is_some());
        // Beside d, b, r and f, a constant before a bracket is a factor, and so is anything before a blank.
        let is_applied = if scope.has_equation && (!is_constant || builtin::function(name).is_none()) {
            is_single || is_attached && !is_constant || may_be_point && self.is_point_of_unknown(cursor)
        } else {
            is_attached && !is_constant
        };
        match is_applied {
            false => Ok(Bracket::Factor),
            true if holds_coordinate => Ok(Bracket::Coordinate),
            true if may_be_point => Ok(Bracket::Point),
            true => {
                refuse(format!("`{name}` takes no argument but {x}; write `{name}` alone, or `{name}*(…)` to multiply"))
            }
        }
    }

    /// Whether the bracket at hand holds just the coordinates, or the only one that a parameter varies with.
    fn says_nothing(&self, name: Option<&str>, cursor: &Cursor<'_>) -> bool {
        let single = cursor.tokens.bracketed_name(cursor.at).and_then(|name| self.scope.coordinate(name));
        if !self.scope.is_plane {
            return single.is_some();
        }
        let own = name.and_then(|name| self.scope.value(name, self.graph)).map(|value| self.graph.dependence(value));
        cursor.tokens.has_both_coordinates(cursor.at)
            || single.is_some_and(|only| own == Some(self.graph.dependence(only)))
    }

    /// As in `k(T)`, and in a condition `k(T(0))`.
    fn holds_just_the_unknown(&self, cursor: &Cursor<'_>) -> bool {
        let (tokens, inside) = (cursor.tokens, cursor.inside_bracket().unwrap_or_default());
        let is_at_a_point =
            self.site == Site::Condition && tokens.past_bracket(cursor.at + 2) == Some(cursor.at + 1 + inside.len());
        inside.first().and_then(|token| token.name()).is_some_and(|name| self.scope.is_unknown(name))
            && (inside.len() == 1 || is_at_a_point)
    }

    /// Whether the unknown has the very bracket at hand too, as in `k(L/2) u'(L/2)`.
    fn is_point_of_unknown(&self, cursor: &Cursor<'_>) -> bool {
        let tokens = cursor.tokens;
        let kinds = |at: usize| {
            Some(tokens.list[at..tokens.past_bracket(at)?].iter().map(|token| &token.kind).collect::<Vec<&Kind>>())
        };
        let unknowns =
            (0..tokens.list.len()).filter(|&at| tokens.list[at].name().is_some_and(|name| self.scope.is_unknown(name)));
        let mut brackets =
            unknowns.map(|at| at + 1 + usize::from(matches!(tokens.list[at + 1].kind, Kind::Postfix(_))));
        brackets.any(|at| kinds(at).is_some_and(|own| Some(own) == kinds(cursor.at)))
    }

    /// A prime on what is known may be MATLAB's transpose, or part of a name, as in the heat flux q''.
    pub fn check_prime(
        &self,
        prime: &Derivation,
        on: &Syntax,
        cursor: &Cursor<'_>,
        first: usize,
    ) -> Result<(), Mistake> {
        let Roles { unknown, coordinate } = &self.scope.roles;
        let is_relation = matches!(self.site, Site::Equation | Site::Condition);
        let is_constant = matches!(on.construct, Construct::Value(value) if self.graph.constant_value(value).is_some());
        let is_bare = matches!(on.construct, Construct::Value(Expr::X) | Construct::Integer(_) | Construct::Number(_));
        let message = if prime.by.is_some() || !on.is_known {
            return Ok(());
        } else if is_bare || !is_relation {
            format!("a prime belongs on {unknown}; write `d/d{coordinate}(…)` to differentiate a formula")
        } else if is_constant && cursor.peek().name() != Some(unknown) {
            format!("`{}` is a constant, so this would be 0; a name cannot hold a prime", cursor.quote(first, first))
        } else {
            return Ok(());
        };
        Err(cursor.mistake_since(first, message))
    }

    /// Refuses the `k'` of `k = 1 + T^2`, which some mean by T and some by x. Beside `k''`, it is plainly by x.
    pub fn check_bare_prime(&self, name: &str, cursor: &Cursor<'_>, first: usize) -> Result<(), Mistake> {
        let Roles { unknown, coordinate } = &self.scope.roles;
        let is_second = |[of, mark]: &[Token; 2]| {
            of.name() == Some(name) && matches!(mark.kind, Kind::Postfix(Derivation { order: 2, .. }))
        };
        let is_ambiguous = self.site != Site::Condition
            && self.scope.parameter(name).is_some_and(|value| value.is_of_the_unknown_alone(self.graph))
            && !cursor.tokens.list.array_windows().any(is_second);
        if !is_ambiguous {
            return Ok(());
        }
        let message = format!(
            "`{name}'` could be by {unknown} or by {coordinate}; write `d{name}/d{unknown}` or `d{name}/d{coordinate}`"
        );
        Err(cursor.mistake_since(first, message))
    }

    /// Whether a derivative by this name is the outward one, rather than that by the coordinate.
    pub fn is_outward(&self, by: &str) -> Result<bool, String> {
        let coordinate = &self.scope.roles.coordinate;
        match by {
            _ if by == coordinate => Ok(false),
            "n" if self.site == Site::Condition => Ok(true),
            "n" => Err("the outward derivative belongs in an end condition".into()),
            "t" => Err(refusal::TIME.into()),
            _ => Err(format!("this is a derivative by `{}`, but the coordinate is `{coordinate}`", excerpt(by))),
        }
    }
}
