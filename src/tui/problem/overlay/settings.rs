//! The list of study settings, in which every change applies at once.
//!
//! The list is made from the table [`SETTINGS`], which also drives the flags. A setting with a few choices is changed
//! with the arrows, and any other is typed. One more line at the end picks the [`Dots`], which are the characters that
//! curves are drawn with.

use clap::ValueEnum;
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::problem::{Options, SETTINGS, Setting};
use crate::support::text::capitalized;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{Action, FooterKey, cycled, moved};
use crate::tui::shell::status::Message;
use crate::tui::shell::text_input::{TextField, TextInput};
use crate::tui::shell::theme::{self, Dots};
use crate::tui::shell::widgets;

/// The width of the column of names.
const NAME_WIDTH: usize = 18;
/// The entries that can be selected: the settings, and then the dots.
const ENTRY_COUNT: usize = SETTINGS.len() + 1;

/// The list that `t` opens.
#[derive(Debug, Default)]
pub struct SettingsBox {
    /// The index of the selected entry. The headings are not counted.
    selected: usize,
    /// The new value of the selected setting, while it is being typed.
    typed_value: Option<TextInput>,
}

/// How the list of settings answers input.
pub enum SettingsOutcome {
    Stay,
    Close,
    /// Try this value. A typed value stays in its field until [`SettingsBox::accept`], so that a refused one can be
    /// mended.
    Change {
        setting: &'static Setting,
        value: String,
    },
    ChangeDots(Dots),
}

impl SettingsBox {
    /// The selected setting, or `None` on the line for the dots.
    fn setting(&self) -> Option<&'static Setting> {
        SETTINGS.get(self.selected)
    }

    pub fn handle(&mut self, input: &Input, options: &Options, dots: Dots) -> SettingsOutcome {
        let can_be_typed = |setting: &&Setting| setting.choices.is_empty() || setting.is_list;
        if let Some(setting) = self.setting().filter(can_be_typed) {
            let starts_a_value = input.is_paste() || input.character().is_some_and(|c| c.is_ascii_digit());
            if self.typed_value.is_some() || starts_a_value {
                return self.type_in(setting, input);
            }
            if input.is(KeyCode::Enter) {
                self.typed_value = Some(TextInput::selected((setting.get)(options)));
                return SettingsOutcome::Stay;
            }
        }

        match input.action() {
            Some(Action::Stop | Action::Settings | Action::Quit) => SettingsOutcome::Close,
            Some(Action::Move(by)) => {
                self.selected = moved(self.selected, by, ENTRY_COUNT);
                SettingsOutcome::Stay
            }
            // The left and right arrows arrive as `Focus`, and Space arrives as `Next`.
            Some(Action::Focus(by)) => self.next_choice(by, options, dots),
            Some(Action::Enter | Action::Next) => self.next_choice(1, options, dots),
            _ => SettingsOutcome::Stay,
        }
    }

    /// Ends the typing, because the last change was valid.
    pub fn accept(&mut self) {
        self.typed_value = None;
    }

    fn type_in(&mut self, setting: &'static Setting, input: &Input) -> SettingsOutcome {
        let typed_value = self.typed_value.get_or_insert_default();
        if input.is(KeyCode::Enter) {
            return SettingsOutcome::Change { setting, value: typed_value.value().into() };
        }
        if input.is(KeyCode::Esc) {
            self.typed_value = None;
        } else {
            typed_value.handle(input);
        }
        SettingsOutcome::Stay
    }

    /// Asks for the choice `by` places after the present one, if the selected entry has choices.
    fn next_choice(&self, by: isize, options: &Options, dots: Dots) -> SettingsOutcome {
        let Some(setting) = self.setting() else {
            return SettingsOutcome::ChangeDots(cycled(Dots::value_variants(), &dots, by));
        };
        if setting.choices.is_empty() {
            return SettingsOutcome::Stay;
        }
        let mut values: Vec<String> = setting.choices.iter().map(|&choice| choice.into()).collect();
        // A setting that is a list can also take all its choices together.
        if setting.is_list {
            values.insert(0, setting.choices.join(","));
        }
        SettingsOutcome::Change { setting, value: cycled(&values, &(setting.get)(options), by) }
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let key = FooterKey::new;
        if self.typed_value.is_some() {
            vec![key("Enter", "apply"), key("Esc", "cancel"), key("Ctrl-U", "clear")]
        } else {
            vec![key("Esc", "close"), key("↑ ↓", "choose"), key("← →", "change"), key("Enter", "type a value")]
        }
    }

    /// What the selected entry is for.
    pub fn hint(&self, options: &Options) -> Message {
        let Some(setting) = self.setting() else {
            return Message::plain("The chart's dots, for fonts without braille: braille, block, ascii.");
        };
        Message::plain(if let Some(need) = setting.needs(options) {
            format!("{}. It applies only with {need}.", setting.help)
        } else if setting.choices.is_empty() {
            format!("{}.", setting.help)
        } else {
            format!("{}: {}.", capitalized(setting.help), setting.choices.join(", "))
        })
    }

    pub fn draw(&self, options: &Options, dots: Dots, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let mut lines = Vec::new();
        let mut line_of_entry = Vec::new();
        for group in SETTINGS.chunk_by(|a, b| a.group() == b.group()) {
            lines.push(heading(group[0].group()));
            for setting in group {
                line_of_entry.push(lines.len());
                lines.push(setting_line(setting, options));
            }
        }
        lines.push(heading("The screen"));
        line_of_entry.push(lines.len());
        lines.push(value_line("marker", &name_of(dots), &name_of(Dots::Braille)));

        // While a value is typed, its line is left blank and the field is drawn there.
        let selected = line_of_entry[self.selected];
        if self.typed_value.is_some() {
            lines[selected] = Line::default();
        } else {
            lines[selected].style = theme::SELECTED;
        }
        let inner = widgets::boxed("Study settings", area, buffer);
        let selected_area = widgets::list(lines, selected, inner, buffer)?;
        let field = TextField::focused(self.typed_value.as_ref()?, None);
        field.draw(&label(self.setting()?.flag), selected_area, buffer)
    }
}

fn heading(title: &str) -> Line<'static> {
    Line::styled(format!(" {title}"), theme::STRONG_ACCENT)
}

fn label(name: &str) -> String {
    format!("   {name:NAME_WIDTH$}")
}

/// The line of a setting, which is faint if the setting has no effect under the other options.
fn setting_line(setting: &Setting, options: &Options) -> Line<'static> {
    let line = value_line(setting.flag, &(setting.get)(options), &(setting.get)(&Options::default()));
    if setting.needs(options).is_some() { line.style(theme::FAINT.patch(theme::QUIET)) } else { line }
}

/// A name and its value, in bold if the value is not the default.
fn value_line(name: &str, value: &str, default: &str) -> Line<'static> {
    let style = if value == default { Style::new() } else { theme::STRONG };
    Line::styled(label(name) + value, style)
}

/// The name that `--marker` has for these dots.
fn name_of(dots: Dots) -> String {
    dots.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
