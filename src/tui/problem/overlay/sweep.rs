//! Asks for a sweep: a parameter, and the values of it for which the problem is to be solved.
//!
//! The prompt always starts with a suggestion, so that Enter alone gives a sweep.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::problem::{Problem, Sweep};
use crate::support::error::Mistake;
use crate::support::text::number;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::overlay::Outcome;
use crate::tui::shell::overlay::prompt::ValuePrompt;

const HINT: &str = "A parameter and its values: k=1,2,5, or k=1e-1..1e-6 for each decade between.";
/// The suggested values run from the present value divided by this factor to the present value times this factor.
const SUGGESTED_FACTOR: f64 = 100.0;
/// The significant digits of the suggested values.
const SUGGESTED_DIGITS: usize = 3;
/// The index of the parameter that is swept if nothing points to another.
const FIRST_PARAMETER: usize = 0;

/// The prompt that `S` opens.
#[derive(Debug)]
pub struct SweepPrompt {
    prompt: ValuePrompt,
    /// The index of the parameter that is meant if values are typed without a name.
    parameter: usize,
}

impl SweepPrompt {
    /// Suggests the earlier sweep, or the problem's own, or a sweep of its first parameter that is a number. Returns
    /// `None` if the problem has no parameter.
    pub fn new(problem: &Problem, earlier: Option<&Sweep>) -> Option<Self> {
        let draft = &problem.draft;
        if draft.parameters.is_empty() {
            return None;
        }
        let text = if let Some(sweep) = earlier {
            sweep.text.clone()
        } else if !draft.sweep.is_empty() {
            draft.sweep.clone()
        } else {
            let first_number = (0..draft.parameters.len()).find(|&index| value_of(problem, index).is_some());
            suggestion(problem, first_number.unwrap_or(FIRST_PARAMETER))
        };
        let name = text.split('=').next().unwrap_or_default();
        let parameter = draft.parameter_index(name).unwrap_or(FIRST_PARAMETER);
        Some(Self { prompt: ValuePrompt::new(text), parameter })
    }

    pub fn handle(&mut self, input: &Input, problem: &Problem) -> Outcome<Sweep> {
        if input.is(KeyCode::Tab) {
            self.parameter = (self.parameter + 1) % problem.draft.parameters.len();
            self.prompt = ValuePrompt::new(suggestion(problem, self.parameter));
            return Outcome::Stay;
        }
        let (name, _) = &problem.draft.parameters[self.parameter];
        self.prompt.handle_and_read(input, |text| read_sweep(problem, text, name))
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Enter", "sweep"), FooterKey::new("Esc", "close"), FooterKey::new("Tab", "next parameter")]
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        self.prompt.draw("Sweep", HINT, area, buffer)
    }
}

/// Reads a sweep as it was typed. Values without a name are those of the parameter `default_name`.
fn read_sweep(problem: &Problem, text: &str, default_name: &str) -> Result<Sweep, Mistake> {
    let prefix = if text.contains('=') { String::new() } else { format!("{default_name}=") };
    problem.sweep(&format!("{prefix}{text}")).map_err(|Mistake { span, message }| {
        let in_typed_text = span.start.saturating_sub(prefix.len())..span.end.saturating_sub(prefix.len());
        Mistake::new(in_typed_text, message)
    })
}

fn name_of(problem: &Problem, parameter: usize) -> &str {
    let (name, _) = &problem.draft.parameters[parameter];
    name.trim()
}

/// The value of a parameter, if it is a number and not a function.
fn value_of(problem: &Problem, parameter: usize) -> Option<f64> {
    // The origin only labels an error, which is dropped here. `hi` rounds the double-double value to `f64`.
    let origin = "";
    Some(problem.number(origin, name_of(problem, parameter)).ok()?.hi)
}

/// The decades around a parameter's value, or a few small numbers if that value is zero or no number.
fn suggestion(problem: &Problem, parameter: usize) -> String {
    let name = name_of(problem, parameter);
    match value_of(problem, parameter) {
        Some(value) if value != 0.0 => {
            let first = number(value / SUGGESTED_FACTOR, SUGGESTED_DIGITS);
            let last = number(value * SUGGESTED_FACTOR, SUGGESTED_DIGITS);
            format!("{name}={first}..{last}")
        }
        _ => format!("{name}=1,2,5"),
    }
}
