//! Takes a new problem as one line of text.
//!
//! At every key the line is read again, and the prompt echoes how it is understood. A line that is still unfinished
//! gets an echo of its equation alone, so that a misreading shows before the conditions are typed.

use std::sync::Arc;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use crate::problem::{Document, Draft, Formula, Posed, Problem};
use crate::support::error::Mistake;
use crate::support::text::{list, number};
use crate::tui::shell::files::recovery::UnsavedEdits;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::overlay::Outcome;
use crate::tui::shell::overlay::prompt::{FIELD_LINES, as_sentence, draw_below_field};
use crate::tui::shell::text_input::{TextField, TextInput};
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 116;
/// The box has at least this many lines, so that the field keeps still as the echo grows.
const MIN_BOX_LINES: usize = 9;

/// The significant digits with which the ends of the interval are echoed.
const END_DIGITS: usize = 6;
/// The value that an undefined name is given, so that the equation can be read before the name is defined.
const STAND_IN_VALUE: &str = "2";
/// A problem file without any field, in RON.
const EMPTY_PROBLEM: &str = "()";

/// What the prompt shows while the line is empty.
const EXAMPLES: [&str; 5] = [
    "Type the equation, a condition at each end, and any parameters:",
    "-u'' + u = x; u(0) = 0; u(1) = 0",
    "T'' = m^2 (T - 20); T(0) = 90; T'(0.1) = 0; m = 12",
    "-(k T')' = 0; T(0) = 20; T(0.3) = -5; k = if(x < 0.1, 0.7, 0.04)",
    "-laplace(u) = 1; u = 0 on all sides; 0 < x < 2; 0 < y < 1",
];

/// The prompt that `i` opens.
#[derive(Clone, Debug, Default)]
pub struct NewProblem {
    line: TextInput,
    /// The line that was typed last time, which the up arrow brings back.
    earlier_line: String,
    echo: Echo,
    /// Why the line is not a problem yet.
    mistake: Option<Mistake>,
}

/// How a line is understood, as far as it can be yet.
#[derive(Clone, Debug, Default)]
struct Echo {
    sentences: Vec<String>,
    /// The names in the equation that have no value yet. Parameters come last in the line, so they are no mistake.
    undefined: Vec<String>,
}

impl NewProblem {
    pub fn new(earlier_line: &str) -> Self {
        Self { earlier_line: earlier_line.into(), ..Self::default() }
    }

    /// The line, or the earlier line while this one is empty.
    pub fn text(&self) -> &str {
        if self.is_empty() { &self.earlier_line } else { self.line.value() }
    }

    fn is_empty(&self) -> bool {
        self.line.value().trim().is_empty()
    }

    pub fn handle(&mut self, input: &Input) -> Outcome<Box<Problem>> {
        if input.is(KeyCode::Esc) {
            return Outcome::Cancel;
        }
        if input.is(KeyCode::Enter) {
            if let Some(problem) = self.read_line() {
                return Outcome::Accept(Box::new(problem));
            }
            // The cursor goes to the mistake, which in a long line may be out of sight.
            if let Some(mistake) = &self.mistake
                && self.echo.undefined.is_empty()
            {
                self.line.move_to(mistake.span.end);
            }
        } else if input.is(KeyCode::Up) && self.is_empty() {
            self.line = TextInput::new(&self.earlier_line);
            self.read_line();
        } else if self.line.handle(input) {
            self.read_line();
        }
        Outcome::Stay
    }

    /// Brings the echo and the mistake up to date, and returns the problem if the line is a whole one.
    fn read_line(&mut self) -> Option<Problem> {
        self.echo = Echo::default();
        self.mistake = None;
        if self.is_empty() {
            return None;
        }
        let text = self.line.value();
        match text.parse::<Problem>() {
            Ok(problem) => {
                self.echo.sentences = equation_in_words(&problem);
                self.echo.sentences.push(conditions_in_words(&problem));
                Some(problem)
            }
            Err(error) => {
                let leading_blanks = text.len() - text.trim_start().len();
                self.mistake = Some(error.mistake().shifted(leading_blanks));
                self.echo = echo_of_equation_alone(text).unwrap_or_default();
                None
            }
        }
    }

    /// The line as a recovery file would keep it. A line that cannot be read yet is kept as the equation of a problem.
    pub fn edits(&self) -> Option<UnsavedEdits> {
        if self.is_empty() {
            return None;
        }
        let empty_document = Document::typed(EMPTY_PROBLEM).ok()?;
        let mut draft = Draft::default();
        match Document::typed(self.line.value()) {
            Ok(typed) => draft = typed.draft,
            Err(_) => draft[Formula::Equation] = self.line.value().into(),
        }
        Some(UnsavedEdits { document: Arc::new(empty_document), draft })
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let mut keys = vec![FooterKey::new("Enter", "start"), FooterKey::new("Esc", "cancel")];
        if self.is_empty() && !self.earlier_line.is_empty() {
            keys.push(FooterKey::new("↑", "the last line"));
        }
        keys.push(FooterKey::new("Ctrl-U", "clear"));
        keys
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let text = self.text_below_field(widgets::text_width(BOX_WIDTH, area));
        let place = widgets::centered(BOX_WIDTH, MIN_BOX_LINES.max(FIELD_LINES + text.len()), area);
        let inner = widgets::boxed("New problem", place, buffer);
        draw_below_field(text, inner, buffer);
        TextField::focused(&self.line, self.mistake.as_ref()).draw(" > ", inner, buffer)
    }

    /// The examples, or else the echo and what is still missing or wrong.
    fn text_below_field(&self, width: usize) -> Vec<Line<'static>> {
        let mut text = Vec::new();
        if self.is_empty() {
            text.extend(EXAMPLES.iter().flat_map(|example| widgets::styled_paragraph(example, width, theme::QUIET)));
        }
        text.extend(self.echo.sentences.iter().flat_map(|sentence| widgets::paragraph(sentence, width)));

        if let Some(first) = self.echo.undefined.first() {
            let hint = format!("Still to define: {}, as in `; {first} = 2`.", list(&self.echo.undefined, "and"));
            text.extend(widgets::styled_paragraph(&hint, width, theme::QUIET));
        } else if let Some(mistake) = &self.mistake {
            // A mistake beyond the end of the line is only something that has not been typed yet.
            let is_unfinished = mistake.span.start >= self.line.value().trim_end().len();
            let style = if is_unfinished { theme::QUIET } else { theme::ERROR };
            text.extend(widgets::styled_paragraph(&as_sentence(mistake), width, style));
        }
        text
    }
}

/// The echo of a line that is no problem yet, or `None` if even its equation cannot be read.
///
/// The equation and the parameters are completed to a problem. An exact solution stands in for the conditions, and each
/// name that the parser reports as a mistake is given a value, until the line parses.
fn echo_of_equation_alone(line: &str) -> Option<Echo> {
    let mut parts = line.split(';');
    let mut kept = Vec::from_iter(parts.next());
    kept.extend(parts.filter(|part| is_parameter(part)));
    kept.push("exact = 0");
    let mut completed = kept.join(";").trim_start().to_owned();

    let mut undefined: Vec<String> = Vec::new();
    loop {
        let error = match completed.parse::<Problem>() {
            Ok(problem) => return Some(Echo { sentences: equation_in_words(&problem), undefined }),
            Err(error) => error,
        };
        let name = name_at(&completed, &error.mistake())?;
        if undefined.contains(&name) {
            return None;
        }
        completed = format!("{completed}; {name} = {STAND_IN_VALUE}");
        undefined.push(name);
    }
}

/// The name that a mistake points to, if it could be a parameter and is not called like a function.
fn name_at(line: &str, mistake: &Mistake) -> Option<String> {
    let name = line.get(mistake.span.clone())?;
    let is_called = line.get(mistake.span.end..)?.starts_with('(');
    (name.starts_with(char::is_alphabetic) && can_name_a_parameter(name) && !is_called).then(|| name.into())
}

fn can_name_a_parameter(name: &str) -> bool {
    let name = name.trim();
    name.chars().all(|c| c.is_alphanumeric() || c == '_') && name != "exact"
}

/// True if a part of a line has the form `name = formula`.
fn is_parameter(part: &str) -> bool {
    part.split_once('=').is_some_and(|(name, formula)| can_name_a_parameter(name) && !formula.trim().is_empty())
}

/// Two sentences: the equation as it was read, and its coefficients in the general form.
fn equation_in_words(problem: &Problem) -> Vec<String> {
    let equation = &problem.equation;
    let statement = equation.statement();
    let mut coefficients = Vec::new();
    for (formula, text) in Formula::COEFFICIENTS.into_iter().zip(&statement.coefficients) {
        coefficients.push(format!("{} = {}", formula.name(), text.as_deref().unwrap_or("from exact")));
    }
    let general_form = equation.general_form(&equation.scope().roles.unknown);
    vec![
        format!("Equation: {}", statement.equation),
        format!("That is {general_form}, with {}.", coefficients.join(", ")),
    ]
}

/// One sentence on the conditions at the ends of the interval, or on the sides of the rectangle.
fn conditions_in_words(problem: &Problem) -> String {
    let Posed::Interval(equation) = &problem.equation else {
        return format!("Sides: {}.", problem.equation.statement().conditions.join("; "));
    };
    let roles = &equation.scope.roles;
    // The left end has the index 0, and the right end 1. `hi` rounds a double-double number to `f64`.
    let [left, right] = [0, 1].map(|end| {
        let condition = equation.ends[end].in_terms_of(&roles.unknown);
        format!("{condition} at {} = {}", roles.coordinate, number(equation.interval()[end].hi, END_DIGITS))
    });
    format!("Ends: {left}, and {right}.")
}
