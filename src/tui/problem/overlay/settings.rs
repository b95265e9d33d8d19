//! The study settings. A change applies at once.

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
use crate::tui::shell::message::Message;
use crate::tui::shell::text_field::labelled_field;
use crate::tui::shell::text_input::TextInput;
use crate::tui::shell::theme::{self, Dots};
use crate::tui::shell::widgets;

const NAME_WIDTH: usize = 18;
/// Those of [`SETTINGS`], and then the marker.
const LINE_COUNT: usize = SETTINGS.len() + 1;

#[derive(Debug, Default)]
pub struct SettingsBox {
    selected: usize,
    /// The value that is being typed.
    input: Option<TextInput>,
}

pub enum SettingsOutcome {
    Stay,
    Close,
    /// A typed value stays in its field until [`SettingsBox::accept`], so that a wrong one can be mended.
    Change {
        setting: &'static Setting,
        value: String,
    },
    ChangeDots(Dots),
}

impl SettingsBox {
    /// None for the marker.
    fn setting(&self) -> Option<&'static Setting> {
        SETTINGS.get(self.selected)
    }

    pub fn handle(&mut self, typing: &Input, options: &Options, dots: Dots) -> SettingsOutcome {
        if let Some(setting) = self.setting().filter(|setting| setting.choices.is_empty() || setting.is_list) {
            let starts_text = typing.is_paste() || ('0'..='9').any(|digit| typing.is(KeyCode::Char(digit)));
            if self.input.is_some() || starts_text {
                return self.type_in(setting, typing);
            }
            if typing.action() == Some(Action::Enter) {
                let value = (setting.get)(options);
                self.input = Some(TextInput::selected(value));
                return SettingsOutcome::Stay;
            }
        }
        match typing.action() {
            Some(Action::Stop | Action::Settings | Action::Quit) => SettingsOutcome::Close,
            Some(Action::Move(by)) => {
                self.selected = moved(self.selected, by, LINE_COUNT);
                SettingsOutcome::Stay
            }
            Some(Action::Focus(by)) => self.turn(by, options, dots),
            Some(Action::Enter | Action::Next) => self.turn(1, options, dots),
            _ => SettingsOutcome::Stay,
        }
    }

    /// The last change was valid.
    pub fn accept(&mut self) {
        self.input = None;
    }

    fn type_in(&mut self, setting: &'static Setting, typing: &Input) -> SettingsOutcome {
        let input = self.input.get_or_insert_default();
        if typing.is(KeyCode::Enter) {
            return SettingsOutcome::Change { setting, value: input.value().into() };
        }
        if typing.is(KeyCode::Esc) {
            self.input = None;
        } else {
            input.handle(typing);
        }
        SettingsOutcome::Stay
    }

    /// Goes to a neighbouring value, where there are few.
    fn turn(&self, by: isize, options: &Options, dots: Dots) -> SettingsOutcome {
        let Some(setting) = self.setting() else {
            return SettingsOutcome::ChangeDots(cycled(Dots::value_variants(), &dots, by));
        };
        if setting.choices.is_empty() {
            return SettingsOutcome::Stay;
        }
        let mut values: Vec<String> = setting.choices.iter().map(|&choice| choice.into()).collect();
        if setting.is_list {
            values.insert(0, setting.choices.join(","));
        }
        SettingsOutcome::Change { setting, value: cycled(&values, &(setting.get)(options), by) }
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let key = FooterKey::new;
        if self.input.is_some() {
            vec![key("Enter", "apply"), key("Esc", "cancel"), key("Ctrl-U", "clear")]
        } else {
            vec![key("Esc", "close"), key("↑ ↓", "choose"), key("← →", "change"), key("Enter", "type a value")]
        }
    }

    pub fn hint(&self, options: &Options) -> Message {
        Message::plain(match self.setting() {
            Some(setting) if let Some(need) = setting.needs(options) => {
                format!("{}. It applies only with {need}.", setting.help)
            }
            Some(setting) if setting.choices.is_empty() => format!("{}.", setting.help),
            Some(setting) => format!("{}: {}.", capitalized(setting.help), setting.choices.join(", ")),
            None => "The chart's dots, for fonts without braille: braille, block, ascii.".into(),
        })
    }

    pub fn draw(&self, options: &Options, dots: Dots, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let (defaults, heading) =
            (Options::default(), |title: &str| Line::styled(format!(" {title}"), theme::STRONG_ACCENT));
        let (mut lines, mut places): (Vec<Line<'_>>, Vec<usize>) = (Vec::new(), Vec::new());
        for group in SETTINGS.chunk_by(|a, b| a.group() == b.group()) {
            lines.push(heading(group[0].group()));
            for setting in group {
                let line = value_line(setting.flag, &(setting.get)(options), &(setting.get)(&defaults));
                places.push(lines.len());
                lines.push(if setting.needs(options).is_some() {
                    line.style(theme::FAINT.patch(theme::QUIET))
                } else {
                    line
                });
            }
        }
        lines.extend([heading("The screen"), value_line("marker", &name_of(dots), &name_of(Dots::Braille))]);
        let selected = places.get(self.selected).copied().unwrap_or(lines.len() - 1);
        if self.input.is_some() {
            lines[selected] = Line::default();
        } else {
            lines[selected].style = theme::SELECTED;
        }
        let selected_line = widgets::list(lines, selected, widgets::boxed("Study settings", area, buffer), buffer)?;
        let label = format!("   {:NAME_WIDTH$}", self.setting()?.flag);
        labelled_field(&label, self.input.as_ref()?, None, selected_line, buffer)
    }
}

/// A value other than the default stands out.
fn value_line(name: &str, value: &str, default: &str) -> Line<'static> {
    Line::styled(format!("   {name:NAME_WIDTH$}{value}"), if value == default { Style::new() } else { theme::STRONG })
}

fn name_of(dots: Dots) -> String {
    dots.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
