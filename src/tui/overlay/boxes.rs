//! The boxes that open over the panes.

use clap::ValueEnum;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::problem::{Options, SETTINGS};
use crate::text::{printable, wrap};
use crate::tui::app::{App, Mode};
use crate::tui::content::wording;
use crate::tui::keys::{Binding, FooterKey, KEYS};
use crate::tui::overlay::picker::Picker;
use crate::tui::overlay::question::{Prompt, Purpose};
use crate::tui::overlay::settings::Settings;
use crate::tui::text_field::labelled_field;
use crate::tui::theme;
use crate::tui::widgets::{boxed, centered, key_line, lines, list, paragraph, scrolled, text_width};

const ABOUT: &str = "Refining lowers the truncation error E_T and raises the round-off E_R, so the error has a floor, \
    E_min, at N_opt DoFs. The dotted lines predict both parts, and the diamond the floor. The table sets the paper's \
    prediction and the one from measured round-off against the floor that r finds.";

pub fn draw(app: &App, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let width = |most: u16| text_width(most, area);
    match &app.mode {
        Mode::Normal | Mode::Edit(_) => {}
        Mode::Help(first) => page(app, "Keys", help(width(90)), *first, area, buffer),
        Mode::Notes(first) => {
            let notes = wording::notes(app.scene()).into_iter();
            let mut text: Vec<Line<'_>> =
                notes.flat_map(|note| paragraph(&note, width(90)).into_iter().chain([Line::default()])).collect();
            text.pop();
            page(app, "Warnings and advice", text, *first, area, buffer);
        }
        Mode::Ask(question) => {
            let mut text = paragraph(&question.text, width(70));
            let keys: Vec<FooterKey> = question.keys().iter().map(|&(key, word)| FooterKey::new(key, word)).collect();
            text.extend([Line::default(), key_line(&keys)]);
            lines(text.clone(), boxed("Question", centered(70, text.len(), area), buffer), buffer);
        }
        Mode::Prompt(prompt) => return path_prompt(prompt, width(70), area, buffer),
        Mode::Open(picker) => return picking(picker, area, buffer),
        Mode::Settings(settings) => return adjusting(app, settings, area, buffer),
    }
    None
}

fn page(app: &App, title: &str, text: Vec<Line<'_>>, first: usize, area: Rect, buffer: &mut Buffer) {
    let inner = boxed(title, centered(90, text.len(), area), buffer);
    let limit = text.len().saturating_sub(inner.height.into());
    app.scroll_limit.set(limit);
    scrolled(text, first.min(limit), inner, buffer);
}

fn help(width: usize) -> Vec<Line<'static>> {
    let entry = |binding: &Binding, keys: usize| {
        [
            Span::styled(format!(" {:keys$}", binding.label), theme::STRONG.patch(theme::ACCENT)),
            format!("{:29}", binding.help).into(),
        ]
    };
    let rows = if width >= 76 { KEYS.len().div_ceil(2) } else { KEYS.len() };
    let line = |row: usize| {
        let bindings = KEYS[row..].iter().step_by(rows).zip(if rows < KEYS.len() { [8, 11] } else { [11; 2] });
        bindings.flat_map(|(binding, keys)| entry(binding, keys)).collect()
    };
    (0..rows).map(line).chain([Line::default()]).chain(paragraph(ABOUT, width)).collect()
}

fn path_prompt(prompt: &Prompt, width: usize, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let (title, hint) = match prompt.purpose {
        Purpose::Save(_) => ("Save", "The problem and its study settings, as RON. Comments are kept."),
        Purpose::Export => (
            "Export",
            "The ending picks the format: .svg for the chart; .csv, .md, .tex or .txt for the focused pane's numbers. Pins are included.",
        ),
    };
    let text = [vec![Line::default(); 2], paragraph(hint, width)].concat();
    let inner = boxed(title, centered(70, text.len(), area), buffer);
    lines(text, inner, buffer);
    labelled_field(" File: ", &prompt.input, inner, buffer)
}

fn picking(picker: &Picker, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let inner = boxed("Open a preset or file", centered(118, 24, area), buffer);
    let matches = picker.matches();
    let item = |(n, item): (usize, &&crate::tui::overlay::picker::Item)| {
        let name = format!(" {:18}", printable(&item.name));
        let about = wrap(&item.about, usize::from(inner.width).saturating_sub(name.chars().count() + 2).max(1));
        let line = Line::from(format!("{name} {}{}", about[0], if about.len() > 1 { "…" } else { "" }));
        line.style(if n == picker.selected { theme::SELECTED } else { Style::new() })
    };
    let mut items: Vec<Line<'_>> = matches.iter().enumerate().map(item).collect();
    if items.is_empty() {
        items.push(Line::styled(" Nothing listed fits; Enter opens the path as typed.", theme::QUIET));
    }
    list(items, picker.selected, Rect { y: inner.y + 1, height: inner.height.saturating_sub(1), ..inner }, buffer);
    labelled_field(" Name or path: ", &picker.input, inner, buffer)
}

fn adjusting(app: &App, settings: &Settings, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    // It keeps to the left, so that the chart is seen to answer.
    let inner = boxed("Study settings", Rect { x: area.x, ..centered(40, SETTINGS.len() + 1, area) }, buffer);
    let (defaults, marker) =
        (Options::default(), app.dots.to_possible_value().map(|value| value.get_name().to_owned()));
    let rows = SETTINGS.iter().map(|setting| (setting.flag, (setting.get)(&app.options), (setting.get)(&defaults)));
    let rows = rows.chain([("marker", marker.unwrap_or_default(), "braille".into())]);
    let line = |(n, (name, value, default)): (usize, (&str, String, String))| {
        let is_typed = n == settings.selected && settings.input.is_some();
        let style = if n == settings.selected {
            theme::SELECTED
        } else if value == default {
            Style::new()
        } else {
            theme::STRONG
        };
        if is_typed { Line::default() } else { Line::styled(format!(" {name:18}{value}"), style) }
    };
    let row = list(rows.enumerate().map(line).collect(), settings.selected, inner, buffer);
    let (input, setting) = settings.input.as_ref().zip(SETTINGS.get(settings.selected))?;
    labelled_field(&format!(" {:18}", setting.flag), input, row?, buffer)
}
