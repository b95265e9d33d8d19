//! Asking for a parameter and the values to sweep it through.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::problem::{Problem, Sweep};
use crate::support::error::Mistake;
use crate::support::text::number;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::overlay::entry_box::EntryBox;

/// Without a suggestion of the problem's own, a parameter goes this factor either way.
const REACH: f64 = 100.0;

#[derive(Debug)]
pub struct SweepPrompt {
    entry: EntryBox,
    /// The parameter that values without a name are of.
    parameter: usize,
}

pub enum SweepOutcome {
    Stay,
    Cancel,
    Start(Sweep),
}

/// Decades around the parameter's present value, if it has one that they can be around.
fn around(problem: &Problem, parameter: usize) -> String {
    let name = problem.draft.parameters[parameter].0.trim();
    match problem.number("", name).map(|value| value.hi) {
        Ok(value) if value != 0.0 => format!("{name}={}..{}", number(value / REACH, 3), number(value * REACH, 3)),
        _ => format!("{name}=1,2,5"),
    }
}

impl SweepPrompt {
    /// None if the problem has no parameter.
    pub fn new(problem: &Problem, earlier: Option<&Sweep>) -> Option<Self> {
        let draft = &problem.draft;
        draft.parameters.first()?;
        let is_number = |&n: &usize| problem.number("", draft.parameters[n].0.trim()).is_ok();
        let own = earlier.map(|sweep| &sweep.text).or(Some(&draft.sweep).filter(|text| !text.is_empty()));
        let text =
            own.cloned().unwrap_or_else(|| around(problem, (0..draft.parameters.len()).find(is_number).unwrap_or(0)));
        let parameter = text.split('=').next().and_then(|name| draft.parameter_index(name).ok()).unwrap_or(0);
        Some(Self { entry: EntryBox::new(text), parameter })
    }

    pub fn handle(&mut self, typing: &Input, problem: &Problem) -> SweepOutcome {
        if typing.is(KeyCode::Esc) {
            return SweepOutcome::Cancel;
        } else if typing.is(KeyCode::Tab) {
            self.parameter = (self.parameter + 1) % problem.draft.parameters.len();
            self.entry = EntryBox::new(around(problem, self.parameter));
        } else if typing.is(KeyCode::Enter) {
            let text = self.entry.text();
            let name = if text.contains('=') {
                String::new()
            } else {
                format!("{}=", problem.draft.parameters[self.parameter].0)
            };
            match problem.sweep(&format!("{name}{text}")) {
                Ok(sweep) => return SweepOutcome::Start(sweep),
                Err(Mistake { span, message }) => {
                    self.entry.refuse(Mistake::new(
                        span.start.saturating_sub(name.len())..span.end.saturating_sub(name.len()),
                        message,
                    ));
                }
            }
        } else {
            self.entry.handle(typing);
        }
        SweepOutcome::Stay
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Enter", "sweep"), FooterKey::new("Esc", "close"), FooterKey::new("Tab", "next parameter")]
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        self.entry.draw(
            "Sweep",
            "A parameter and its values: k=1,2,5, or k=1e-1..1e-6 for each decade between.",
            area,
            buffer,
        )
    }
}
