//! A page of text that scrolls: the help, or all warnings and advice.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::support::text::wrap;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{Action, FooterKey, moved};
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 90;
/// From this width of text on, the keys stand in two columns.
const TWO_COLUMN_WIDTH: usize = 76;
const LABEL_WIDTH: usize = 10;
const WORD_WIDTH: usize = 13;

#[rustfmt::skip]
const WORDS: [(&str, &str); 19] = [
    ("error", "The L2 norm of the computed solution less the true one. Without an exact solution, the next finer mesh stands in for that, and an independent solution checks it."),
    ("truncation", "The part of the error that comes from the mesh. Refining lowers it."),
    ("round-off", "The part that comes from the arithmetic. Refining raises it."),
    ("floor", "The lowest error that a series reaches, where those two meet. It is also called E_min, and its DoFs N_opt."),
    ("series", "A method and a degree: standard P2 has pieces of degree 2. The mixed method solves for the slope as well, and has less round-off."),
    ("DoFs", "Degrees of freedom: the number of unknowns."),
    ("level", "How many times the cells have been halved."),
    ("rate", "The power of 2 by which the last halving cut the error."),
    ("phase", "What the error is mostly made of. A mesh is too coarse until its rate has settled."),
    ("predicted", "The floor that a few coarse solves point to. By probing, their round-off is measured; by the paper, it comes from published constants."),
    ("found", "The floor that running the series has shown. The ratio is predicted over found."),
    ("doubtful", "The independent solution contradicts it. What that gives is shown as in truth, or after truly."),
    ("target", "The error to aim for."),
    ("way", "A series, solver and mesh that was solved and met the target. Once applied, its mesh is the advised row."),
    ("compensated", "A solver that refines its answer until the round-off stops growing."),
    ("adapted", "A mesh with small cells where the solution changes fast."),
    ("stalled", "An error that refining no longer lowers, for another cause than round-off."),
    ("probe", "Your own code on a solution that its elements hold exactly. All of its error is round-off."),
    ("pin", "A curve that stays for comparison."),
];

#[derive(Debug, Default)]
pub struct Page {
    first_line: usize,
    /// The lines that did not fit when it was last drawn, which is how far it can scroll.
    overflow: Option<usize>,
}

pub enum PageOutcome {
    Stay,
    Close,
    /// The key of any other action closes the page and acts.
    CloseAndAct(Action),
}

impl Page {
    pub fn handle(&mut self, typing: &Input) -> PageOutcome {
        match typing.action() {
            Some(Action::Move(by)) => {
                let positions = self.overflow.map_or(usize::MAX, |overflow| overflow + 1);
                self.first_line = moved(self.first_line, by, positions);
                PageOutcome::Stay
            }
            Some(Action::Stop | Action::Quit | Action::Help | Action::Notes | Action::Enter) => PageOutcome::Close,
            Some(action) => PageOutcome::CloseAndAct(action),
            None => PageOutcome::Stay,
        }
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Esc", "close"), FooterKey::new("↑ ↓", "scroll")]
    }

    /// `keys` holds each label with its help.
    pub fn draw_help(&mut self, keys: &[[&str; 2]], area: Rect, buffer: &mut Buffer) {
        let width = widgets::text_width(BOX_WIDTH, area);
        let mut text = key_table(keys, width);
        text.push(Line::default());
        for (word, meaning) in WORDS {
            let labels = [word].into_iter().chain(std::iter::repeat(""));
            let lines = labels.zip(wrap(meaning, width.saturating_sub(WORD_WIDTH).max(1)));
            text.extend(lines.map(|(label, line)| {
                Line::from(vec![Span::styled(format!(" {label:WORD_WIDTH$}"), theme::STRONG_ACCENT), line.into()])
            }));
        }
        self.draw("Keys, and below them the words", text, area, buffer);
    }

    pub fn draw_notes(&mut self, notes: &[String], area: Rect, buffer: &mut Buffer) {
        let width = widgets::text_width(BOX_WIDTH, area);
        let paragraphs: Vec<Vec<Line<'_>>> = notes.iter().map(|note| widgets::paragraph(note, width)).collect();
        self.draw("Warnings and advice", paragraphs.join(&Line::default()), area, buffer);
    }

    /// A sentence, and below it another program's lines as they were.
    pub fn draw_output(&mut self, summary: &str, output: &[String], area: Rect, buffer: &mut Buffer) {
        let width = widgets::text_width(BOX_WIDTH, area);
        let mut text = widgets::paragraph(summary, width);
        text.push(Line::default());
        for line in output.iter().map(|line| line.chars().collect::<Vec<char>>()) {
            text.extend(line.chunks(width).map(|part| format!(" {}", String::from_iter(part)).into()));
        }
        // Its last lines say the most.
        self.first_line = if self.overflow.is_none() { text.len() } else { self.first_line };
        self.draw("The command failed", text, area, buffer);
    }

    fn draw(&mut self, title: &str, text: Vec<Line<'_>>, area: Rect, buffer: &mut Buffer) {
        let inner = widgets::boxed(title, widgets::centered(BOX_WIDTH, text.len(), area), buffer);
        let overflow = text.len().saturating_sub(inner.height.into());
        self.overflow = Some(overflow);
        self.first_line = self.first_line.min(overflow);
        widgets::scrolled(text, self.first_line, inner, buffer);
    }
}

fn key_table(keys: &[[&str; 2]], width: usize) -> Vec<Line<'static>> {
    let columns = if width >= TWO_COLUMN_WIDTH { 2 } else { 1 };
    let (rows, help_width) = (keys.len().div_ceil(columns), (width / columns).saturating_sub(LABEL_WIDTH));
    let mut lines = vec![Line::default(); rows];
    for column in keys.chunks(rows) {
        for (line, [label, help]) in lines.iter_mut().zip(column) {
            line.push_span(Span::styled(format!(" {label:LABEL_WIDTH$}"), theme::STRONG_ACCENT));
            line.push_span(format!("{help:help_width$}"));
        }
    }
    lines
}
