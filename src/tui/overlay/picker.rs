//! Choosing a preset or a file to open.

use crossterm::event::KeyCode;
use tui_input::Input;

use crate::problem::{Document, PRESETS};
use crate::tui::app::{App, Effect, Mode};
use crate::tui::files::FileEffect;
use crate::tui::keys::moved;
use crate::tui::typing::Typing;

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    /// A preset's name, or a path as it would be typed. A folder ends in `/`.
    pub name: String,
    pub about: String,
}

#[derive(Debug)]
pub struct Picker {
    pub input: Input,
    presets: Vec<Item>,
    /// The problem files and folders in the folder that the input names.
    pub files: Vec<Item>,
    pub selected: usize,
}

impl Picker {
    pub fn new() -> Self {
        let item = |(name, _): (&str, &str)| Item {
            name: name.into(),
            about: Document::preset(name).map(|document| document.draft.about).unwrap_or_default(),
        };
        Self { input: Input::default(), presets: PRESETS.map(item).into(), files: Vec::new(), selected: 0 }
    }

    /// The input up to its last slash.
    fn folder(&self) -> &str {
        let text = self.input.value();
        &text[..text.rfind('/').map_or(0, |slash| slash + 1)]
    }

    /// What fits the input, with the name that is the input itself first.
    pub fn matches(&self) -> Vec<&Item> {
        let text = self.input.value().trim().to_lowercase();
        let mut items: Vec<&Item> =
            self.presets.iter().chain(&self.files).filter(|item| item.name.to_lowercase().contains(&text)).collect();
        items
            .sort_by_key(|item| (item.name != self.input.value().trim(), !item.name.to_lowercase().starts_with(&text)));
        items
    }
}

impl App {
    pub fn pick(&mut self, mut picker: Picker, typing: &Typing) -> Option<Effect> {
        let folder = picker.folder().to_owned();
        let chosen =
            picker.matches().get(picker.selected).map_or(picker.input.value().trim(), |item| &item.name).to_owned();
        if typing.is(KeyCode::Esc) {
            return None;
        } else if typing.is(KeyCode::Enter) && !chosen.ends_with('/') {
            self.mode = Mode::Open(picker);
            return self.leaving(Effect::File(FileEffect::Open(chosen)));
        } else if typing.is(KeyCode::Enter) || typing.is(KeyCode::Tab) {
            (picker.input, picker.selected) = (Input::new(chosen), 0);
        } else if let Some(by) = typing.movement() {
            picker.selected = moved(picker.selected, by, picker.matches().len());
        } else if typing.apply_to(&mut picker.input) {
            picker.selected = 0;
        }
        let listing = (picker.folder() != folder).then(|| Effect::File(FileEffect::List(picker.folder().into())));
        self.mode = Mode::Open(picker);
        listing
    }
}
