//! Setting the target: an error, and the variables that are to meet it.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::problem::{Choice, Options, Problem, Setting, Variable};
use crate::report::charts::error_label;
use crate::support::error::Mistake;
use crate::support::text::{list, shortest};
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{FooterKey, cycled};
use crate::tui::shell::overlay::entry_box::EntryBox;

#[derive(Debug)]
pub struct TargetPrompt {
    entry: EntryBox,
    variables: Vec<Variable>,
    /// Whether the ways to the target are to be listed next.
    pub leads_to_ways: bool,
}

pub enum TargetOutcome {
    Stay,
    Cancel,
    Set(Box<Options>),
}

impl TargetPrompt {
    /// A first target is for the variable on show.
    pub fn new(options: &Options, shown: Variable, leads_to_ways: bool) -> Self {
        let is_kept = options.tolerance.is_some() && options.variables.contains(&shown);
        let variables = if is_kept { options.variables.clone() } else { vec![shown] };
        Self { entry: EntryBox::new(options.tolerance.map(shortest).unwrap_or_default()), variables, leads_to_ways }
    }

    pub fn handle(&mut self, typing: &Input, options: &Options) -> TargetOutcome {
        if typing.is(KeyCode::Esc) {
            return TargetOutcome::Cancel;
        } else if typing.is(KeyCode::Tab) {
            let choices: Vec<Vec<Variable>> =
                Variable::ALL.iter().map(|&one| vec![one]).chain([Variable::ALL.into()]).collect();
            self.variables = cycled(&choices, &self.variables, 1);
        } else if !typing.is(KeyCode::Enter) {
            self.entry.handle(typing);
        } else if let Some(setting) = Setting::named("tolerance") {
            let mut changed = options.clone();
            match setting.set(&mut changed, self.entry.text()) {
                Ok(()) if changed.tolerance.is_none() => return TargetOutcome::Set(Box::new(changed)),
                Ok(()) => {
                    return TargetOutcome::Set(Box::new(Options { variables: self.variables.clone(), ..changed }));
                }
                Err(why) => self.entry.refuse(Mistake::new(0..self.entry.text().len(), why)),
            }
        }
        TargetOutcome::Stay
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Enter", "set"), FooterKey::new("Esc", "cancel"), FooterKey::new("Tab", "other variables")]
    }

    pub fn draw(&self, problem: &Problem, options: &Options, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let names = list(self.variables.iter().map(|&variable| problem.label(variable)), "and");
        let hint =
            format!("The {} to aim for, such as 1e-9. Leave it empty for none.", error_label(options.errors, &names));
        self.entry.draw("Target", &hint, area, buffer)
    }
}
