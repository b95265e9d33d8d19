//! The study settings. A change applies at once.

use clap::ValueEnum;
use crossterm::event::KeyCode;
use tui_input::Input;

use crate::problem::{SETTINGS, Setting};
use crate::tui::app::{App, Effect, Mode};
use crate::tui::keys::{Action, cycled, moved};
use crate::tui::theme::Dots;
use crate::tui::typing::Typing;

/// Its rows are those of [`SETTINGS`], and then the marker.
#[derive(Debug, Default)]
pub struct Settings {
    pub selected: usize,
    /// The value that is being typed.
    pub input: Option<Input>,
}

impl App {
    pub fn adjust(&mut self, mut settings: Settings, typing: &Typing) -> Option<Effect> {
        let (setting, action) = (SETTINGS.get(settings.selected), typing.key().and_then(crate::tui::keys::Key::action));
        let takes_text = setting.filter(|setting| setting.choices.is_empty() || setting.is_list);
        let starts_text = typing.key().is_none() || ('0'..='9').any(|digit| typing.is(KeyCode::Char(digit)));
        match (settings.input.take(), takes_text, action) {
            (Some(_), ..) if typing.is(KeyCode::Esc) => {}
            (Some(input), Some(setting), _) if typing.is(KeyCode::Enter) => {
                settings.input = (!self.change(setting, input.value())).then_some(input);
            }
            (input, Some(_), _) if input.is_some() || starts_text => {
                typing.apply_to(settings.input.insert(input.unwrap_or_default()));
            }
            (_, _, Some(Action::Stop | Action::Settings | Action::Quit)) => return None,
            (_, Some(setting), Some(Action::Enter)) => {
                let value =
                    Some((setting.get)(&self.options)).filter(|value| !matches!(value.as_str(), "none" | "auto"));
                settings.input = Some(Input::new(value.unwrap_or_default()));
            }
            (_, _, Some(Action::Move(by))) => settings.selected = moved(settings.selected, by, SETTINGS.len() + 1),
            (_, _, Some(Action::Focus(by))) => self.turn(setting, by),
            (_, _, Some(Action::Enter | Action::Next)) => self.turn(setting, 1),
            _ => {}
        }
        self.mode = Mode::Settings(settings);
        None
    }

    /// Goes to a neighbouring value, where there are few.
    fn turn(&mut self, setting: Option<&'static Setting>, by: isize) {
        let Some(setting) = setting else {
            self.dots = cycled(Dots::value_variants(), &self.dots, by);
            return;
        };
        let together = setting.is_list.then(|| setting.choices.join(","));
        let values: Vec<String> =
            together.into_iter().chain(setting.choices.iter().map(|&choice| choice.into())).collect();
        if !setting.choices.is_empty() {
            self.change(setting, &cycled(&values, &(setting.get)(&self.options), by));
        }
    }

    /// The value goes into the problem's `study`, and is saved with it. False if it is wrong.
    fn change(&mut self, setting: &'static Setting, value: &str) -> bool {
        let mut problem = (*self.problem).clone();
        if let Err(why) = setting.set(&mut problem.draft.study, value) {
            self.complain(format!("{}: {why}.", setting.flag));
            return false;
        }
        if (setting.get)(&problem.draft.study) != (setting.get)(&self.options) {
            self.overrides.retain(|(overridden, _)| overridden.name != setting.name);
            self.restart(problem);
            if setting.is_list {
                self.selection.keep_within(&self.options);
            }
        }
        true
    }
}
