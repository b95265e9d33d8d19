//! A page of text that scrolls: the help, all warnings and advice, or the output of a command that failed.
//!
//! The text is wrapped anew for each frame, so it follows the size of the screen and the newest results.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::support::text::wrap;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{Action, DashboardKind, FooterKey, HelpLine, help_lines, moved};
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 90;
/// The least width of text at which the keys stand in two columns.
const TWO_COLUMN_WIDTH: usize = 76;
/// The width of the keys' labels in the help.
const LABEL_WIDTH: usize = 10;
/// The width of the words in the glossary.
const WORD_WIDTH: usize = 13;

/// The words on the screen and their meanings, which the help lists below the keys.
#[rustfmt::skip]
const GLOSSARY: [(&str, &str); 19] = [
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

/// What a page shows.
#[derive(Debug)]
enum Subject {
    Help(DashboardKind),
    Notes,
    /// A sentence on why a command failed, and the lines that the command printed.
    Failure {
        summary: String,
        output: Vec<String>,
    },
}

/// A page, and how far it is scrolled.
#[derive(Debug)]
pub struct Page {
    subject: Subject,
    /// The first line in sight. Drawing lowers it if it is beyond the end.
    first_line: usize,
    /// The highest useful value of `first_line`, which is known once the page has been drawn.
    max_first_line: Option<usize>,
}

/// How a page answers input.
pub enum PageOutcome {
    Stay,
    Close,
    /// The key neither scrolls nor closes, so it closes the page and then does what it does in the panes.
    CloseAndAct(Action),
}

impl Page {
    /// The keys of a dashboard, and the glossary.
    pub fn help(dashboard: DashboardKind) -> Self {
        Self { subject: Subject::Help(dashboard), first_line: 0, max_first_line: None }
    }

    /// All warnings and advice.
    pub fn notes() -> Self {
        Self { subject: Subject::Notes, first_line: 0, max_first_line: None }
    }

    /// The output of a command that failed. The page opens at its end, because the last lines say the most.
    pub fn failure(summary: String, output: Vec<String>) -> Self {
        Self { subject: Subject::Failure { summary, output }, first_line: usize::MAX, max_first_line: None }
    }

    pub fn handle(&mut self, input: &Input) -> PageOutcome {
        match input.action() {
            Some(Action::Move(by)) => {
                let positions = self.max_first_line.map_or(usize::MAX, |last| last + 1);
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

    /// Draws the page. `notes` gives the paragraphs of warnings and advice, and is called only for that page.
    pub fn draw(&mut self, notes: &dyn Fn() -> Vec<String>, area: Rect, buffer: &mut Buffer) {
        let width = widgets::text_width(BOX_WIDTH, area);
        let (title, text) = match &self.subject {
            Subject::Help(dashboard) => ("Keys, and below them the words", help_text(*dashboard, width)),
            Subject::Notes => ("Warnings and advice", notes_text(&notes(), width)),
            Subject::Failure { summary, output } => ("The command failed", failure_text(summary, output, width)),
        };
        let inner = widgets::boxed(title, widgets::centered(BOX_WIDTH, text.len(), area), buffer);

        let max_first_line = text.len().saturating_sub(inner.height.into());
        self.max_first_line = Some(max_first_line);
        self.first_line = self.first_line.min(max_first_line);
        widgets::scrolled(text, self.first_line, inner, buffer);
    }
}

fn help_text(dashboard: DashboardKind, width: usize) -> Vec<Line<'static>> {
    let mut text = key_table(&help_lines(dashboard), width);
    text.push(Line::default());
    for (word, meaning) in GLOSSARY {
        let meaning_lines = wrap(meaning, width.saturating_sub(WORD_WIDTH).max(1));
        for (index, line) in meaning_lines.into_iter().enumerate() {
            let label = if index == 0 { word } else { "" };
            let label = Span::styled(format!(" {label:WORD_WIDTH$}"), theme::STRONG_ACCENT);
            text.push(Line::from(vec![label, line.into()]));
        }
    }
    text
}

/// The keys and their help, in two columns if there is room. The first column is filled first.
fn key_table(keys: &[HelpLine], width: usize) -> Vec<Line<'static>> {
    let columns = if width >= TWO_COLUMN_WIDTH { 2 } else { 1 };
    let rows = keys.len().div_ceil(columns);
    let help_width = (width / columns).saturating_sub(LABEL_WIDTH);

    let mut lines = vec![Line::default(); rows];
    for column in keys.chunks(rows) {
        for (line, HelpLine { label, help }) in lines.iter_mut().zip(column) {
            line.push_span(Span::styled(format!(" {label:LABEL_WIDTH$}"), theme::STRONG_ACCENT));
            line.push_span(format!("{help:help_width$}"));
        }
    }
    lines
}

fn notes_text(notes: &[String], width: usize) -> Vec<Line<'static>> {
    let paragraphs: Vec<Vec<Line<'_>>> = notes.iter().map(|note| widgets::paragraph(note, width)).collect();
    paragraphs.join(&Line::default())
}

/// The summary and the output of a failed command. The output is another program's, so its lines are broken at the
/// width and not at words.
fn failure_text(summary: &str, output: &[String], width: usize) -> Vec<Line<'static>> {
    let mut text = widgets::paragraph(summary, width);
    text.push(Line::default());
    for line in output {
        let chars: Vec<char> = line.chars().collect();
        for part in chars.chunks(width) {
            text.push(format!(" {}", String::from_iter(part)).into());
        }
    }
    text
}
