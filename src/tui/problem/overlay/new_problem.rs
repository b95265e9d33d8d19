//! A new problem in one line, with a check and an echo at every key.

use std::sync::Arc;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::problem::{Document, Draft, Formula, Posed, Problem};
use crate::support::error::Mistake;
use crate::support::text::{capitalized, list, number, with_full_stop};
use crate::tui::shell::files::recovery::UnsavedEdits;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::text_field::labelled_field;
use crate::tui::shell::text_input::TextInput;
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 116;
/// Kept even while they are empty, so that the line keeps still.
const BOX_LINES: usize = 9;

const EXAMPLES: [&str; 5] = [
    "Type the equation, a condition at each end, and any parameters:",
    "-u'' + u = x; u(0) = 0; u(1) = 0",
    "T'' = m^2 (T - 20); T(0) = 90; T'(0.1) = 0; m = 12",
    "-(k T')' = 0; T(0) = 20; T(0.3) = -5; k = if(x < 0.1, 0.7, 0.04)",
    "-laplace(u) = 1; u = 0 on all sides; 0 < x < 2; 0 < y < 1",
];

#[derive(Clone, Debug, Default)]
pub struct NewProblem {
    input: TextInput,
    /// The line that was typed last time.
    earlier: String,
    /// How the equation is understood, as far as it can be yet.
    echo: Vec<String>,
    mistake: Option<Mistake>,
    /// The names in the equation that have no value yet. Parameters come last in the line, so that is no mistake.
    undefined: Vec<String>,
}

pub enum NewProblemOutcome {
    Stay,
    Cancel,
    Start(Box<Problem>),
}

impl NewProblem {
    pub fn new(earlier: &str) -> Self {
        Self { earlier: earlier.into(), ..Self::default() }
    }

    /// The line, or the earlier one while it is empty.
    pub fn text(&self) -> &str {
        if self.is_empty() { &self.earlier } else { self.input.value() }
    }

    fn is_empty(&self) -> bool {
        self.input.value().trim().is_empty()
    }

    pub fn handle(&mut self, typing: &Input) -> NewProblemOutcome {
        if typing.is(KeyCode::Esc) {
            return NewProblemOutcome::Cancel;
        } else if typing.is(KeyCode::Enter) {
            let problem = self.check();
            // In a long line the mistake may be out of sight.
            if let Some(mistake) = self.mistake.as_ref().filter(|_| self.undefined.is_empty()) {
                self.input.move_to(mistake.span.end);
            }
            return problem.map_or(NewProblemOutcome::Stay, |problem| NewProblemOutcome::Start(Box::new(problem)));
        } else if typing.is(KeyCode::Up) && self.is_empty() {
            self.input = TextInput::new(&self.earlier);
        } else if !self.input.handle(typing) {
            return NewProblemOutcome::Stay;
        }
        self.check();
        NewProblemOutcome::Stay
    }

    fn check(&mut self) -> Option<Problem> {
        (self.echo, self.mistake, self.undefined) = (Vec::new(), None, Vec::new());
        if self.is_empty() {
            return None;
        }
        let text = self.input.value();
        match text.parse::<Problem>() {
            Ok(problem) => {
                self.echo = [equation_in_words(&problem), ends_in_words(&problem)].concat();
                return Some(problem);
            }
            Err(error) => self.mistake = Some(error.mistake().shifted(text.len() - text.trim_start().len())),
        }
        // An exact solution stands in for the conditions that are still to come.
        let parts = text.split(';').enumerate().filter(|(n, part)| *n == 0 || is_parameter(part)).map(|(_, part)| part);
        let mut alone = parts.chain(["exact = 0"]).collect::<Vec<&str>>().join(";").trim_start().to_owned();
        let mut undefined: Vec<String> = Vec::new();
        loop {
            match alone.parse::<Problem>() {
                Ok(problem) => {
                    (self.echo, self.undefined) = (equation_in_words(&problem), undefined);
                    return None;
                }
                Err(error) => {
                    let name = lone_name(&alone, &error.mistake()).filter(|name| !undefined.contains(name))?;
                    alone = format!("{alone}; {name} = 2");
                    undefined.push(name);
                }
            }
        }
    }

    /// A half-typed line is kept as the equation of a problem.
    pub fn edits(&self) -> Option<UnsavedEdits> {
        let (document, mut draft) = (Document::typed("()").ok().filter(|_| !self.is_empty())?, Draft::default());
        draft[Formula::Equation] = self.input.value().into();
        let draft = Document::typed(self.input.value()).map_or(draft, |typed| typed.draft);
        Some(UnsavedEdits { document: Arc::new(document), draft })
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let mut keys = vec![FooterKey::new("Enter", "start"), FooterKey::new("Esc", "cancel")];
        keys.extend((self.is_empty() && !self.earlier.is_empty()).then_some(FooterKey::new("↑", "the last line")));
        keys.push(FooterKey::new("Ctrl-U", "clear"));
        keys
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let width = widgets::text_width(BOX_WIDTH, area);
        let paragraph =
            |text: &str, style: Style| widgets::paragraph(text, width).into_iter().map(move |line| line.style(style));
        // The field and a blank line come first.
        let mut text = vec![Line::default(); 2];
        if self.is_empty() {
            text.extend(EXAMPLES.iter().flat_map(|example| paragraph(example, theme::QUIET)));
        }
        text.extend(self.echo.iter().flat_map(|line| paragraph(line, Style::new())));
        if let Some(first) = self.undefined.first() {
            let hint = format!("Still to define: {}, as in `; {first} = 2`.", list(&self.undefined, "and"));
            text.extend(paragraph(&hint, theme::QUIET));
        } else if let Some(Mistake { span, message }) = &self.mistake {
            // What is only missing so far is no mistake yet.
            let is_unfinished = span.start >= self.input.value().trim_end().len();
            text.extend(paragraph(
                &with_full_stop(&capitalized(message)),
                if is_unfinished { theme::QUIET } else { theme::ERROR },
            ));
        }
        let inner =
            widgets::boxed("New problem", widgets::centered(BOX_WIDTH, text.len().max(BOX_LINES), area), buffer);
        widgets::lines(text, inner, buffer);
        labelled_field(" > ", &self.input, self.mistake.as_ref().map(|mistake| &mistake.span), inner, buffer)
    }
}

/// The name that a mistake is at, unless it is called like a function.
fn lone_name(line: &str, Mistake { span, .. }: &Mistake) -> Option<String> {
    let (name, rest) = (line.get(span.clone())?, line.get(span.end..)?);
    (name.starts_with(char::is_alphabetic) && is_name(name) && !rest.starts_with('(')).then(|| name.into())
}

fn is_name(name: &str) -> bool {
    name.trim().chars().all(|c| c.is_alphanumeric() || c == '_') && name.trim() != "exact"
}

fn is_parameter(part: &str) -> bool {
    part.split_once('=').is_some_and(|(name, formula)| is_name(name) && !formula.trim().is_empty())
}

fn equation_in_words(Problem { equation, .. }: &Problem) -> Vec<String> {
    let (u, statement) = (&equation.scope().roles.unknown, equation.statement());
    let formula = |(name, text): (Formula, &Option<String>)| {
        format!("{} = {}", name.name(), text.as_deref().unwrap_or("from exact"))
    };
    let formulas: Vec<String> = Formula::COEFFICIENTS.into_iter().zip(&statement.coefficients).map(formula).collect();
    vec![
        format!("Equation: {}", statement.equation),
        format!("That is {}, with {}.", equation.general_form(u), formulas.join(", ")),
    ]
}

fn ends_in_words(Problem { equation, .. }: &Problem) -> Vec<String> {
    let Posed::Interval(equation) = equation else {
        return vec![format!("Sides: {}.", equation.statement().conditions.join("; "))];
    };
    let (roles, ends) = (&equation.scope.roles, equation.interval());
    let end = |side: usize| {
        format!(
            "{} at {} = {}",
            equation.ends[side].in_terms_of(&roles.unknown),
            roles.coordinate,
            number(ends[side].hi, 6)
        )
    };
    vec![format!("Ends: {}, and {}.", end(0), end(1))]
}
