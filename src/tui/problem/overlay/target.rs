//! Asks for the target: the error to aim for, and the variables that are to meet it.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::problem::{MeasuredVariable, Options, Problem, Setting};
use crate::report::charts::error_label;
use crate::support::error::Mistake;
use crate::support::text::{list, shortest};
use crate::tui::problem::state::view_state::ViewState;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{FooterKey, cycled};
use crate::tui::shell::overlay::Outcome;
use crate::tui::shell::overlay::prompt::ValuePrompt;

/// What follows once a target is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AfterTarget {
    Close,
    /// List the choices of method, degree, solver and mesh that meet the target.
    ListWays,
}

/// The prompt that `T` opens.
#[derive(Debug)]
pub struct TargetPrompt {
    prompt: ValuePrompt,
    /// The variables that the target is to be for.
    variables: Vec<MeasuredVariable>,
    /// Every variable whose error is measured for this problem.
    measured: Vec<MeasuredVariable>,
    pub after: AfterTarget,
}

impl TargetPrompt {
    /// Starts with the variables of the present target if they include the variable on show, and else with that alone.
    pub fn new(state: ViewState<'_>, after: AfterTarget) -> Self {
        let chosen = state.results.chosen_variables();
        let keeps_variables = state.options.tolerance.is_some() && chosen.contains(&state.variable);
        let variables = if keeps_variables { chosen.to_vec() } else { vec![state.variable] };
        let text = state.options.tolerance.map(shortest).unwrap_or_default();
        Self { prompt: ValuePrompt::new(text), variables, measured: state.results.variables().to_vec(), after }
    }

    /// Accepts with the options that hold the new target.
    pub fn handle(&mut self, input: &Input, options: &Options) -> Outcome<Options> {
        if input.is(KeyCode::Tab) {
            self.choose_next_variables();
            return Outcome::Stay;
        }
        let variables = &self.variables;
        self.prompt.handle_and_read(input, |text| with_target(options, text, variables))
    }

    /// Goes through each variable alone, and then all of them together.
    fn choose_next_variables(&mut self) {
        let mut choices: Vec<Vec<MeasuredVariable>> = self.measured.iter().map(|&variable| vec![variable]).collect();
        choices.push(self.measured.clone());
        self.variables = cycled(&choices, &self.variables, 1);
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Enter", "set"), FooterKey::new("Esc", "cancel"), FooterKey::new("Tab", "other variables")]
    }

    pub fn draw(&self, problem: &Problem, options: &Options, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let names = list(self.variables.iter().map(|&variable| problem.label(variable)), "and");
        let error = error_label(options.errors, &names);
        let hint = format!("The {error} to aim for, such as 1e-9. Leave it empty for none.");
        self.prompt.draw("Target", &hint, area, buffer)
    }
}

/// The options with the typed target as their tolerance. Clearing the target leaves the chosen variables as they are.
fn with_target(options: &Options, text: &str, variables: &[MeasuredVariable]) -> Result<Options, Mistake> {
    let mut changed = options.clone();
    if let Some(setting) = Setting::named("tolerance") {
        setting.set(&mut changed, text).map_err(|why| Mistake::new(0..text.len(), why))?;
    }
    if changed.tolerance.is_some() {
        changed = changed.choosing(variables);
    }
    Ok(changed)
}
