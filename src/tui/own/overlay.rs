//! What opens over the panes of the user's own code, and takes the keys.

use std::path::PathBuf;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::content;
use super::state::State;
use crate::external::{CommandKind, KeptRows, LevelFailure};
use crate::finding::{Finding, long_duration};
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::layout::PaneLayout;
use crate::tui::shell::overlay::entry_box::EntryBox;
use crate::tui::shell::overlay::page::Page;
use crate::tui::shell::overlay::prompt::PathPrompt;
use crate::tui::shell::widgets;

pub const OWN_KEYS: [[&str; 2]; 18] = [
    ["n Space", "run the next level"],
    ["N Bksp", "hide the last row"],
    ["r a", "run to the floor; to all"],
    ["Esc", "stop the command, or close"],
    ["T", "set the target"],
    ["v", "next curve"],
    ["g G", "next or previous chart"],
    ["c C", "pin this curve; clear pins"],
    ["w", "how it was read; warnings"],
    ["e i", "edit the command"],
    ["E", "edit the table in $EDITOR"],
    ["u U", "undo; redo a new command"],
    ["x s", "export the table or chart"],
    ["y Y", "copy the pane; the command"],
    ["Tab h l", "focus another pane"],
    ["↑ ↓ j k", "move in the pane"],
    ["z", "enlarge the pane"],
    ["q Ctrl-C", "quit"],
];

const COMMAND_HINT: &str = "A shell command that prints one mesh's row, such as h=0.5 error=1e-3. {level}, {cells} and \
    {h} are filled in. It starts again from the first level, and the curve on show is pinned.";
const PROBE_HINT: &str = "The same on a solution that the elements hold exactly, such as a quadratic. It may be empty.";

#[derive(Debug)]
pub enum Dialog {
    Help(Page),
    Notes(Page),
    Failure(Page, LevelFailure),
    Target(EntryBox),
    /// The command and its probe, and which is being typed.
    Command([EntryBox; 2], CommandKind),
    Export(PathPrompt),
    Ask(Query),
}

/// A question that `y` or `n` answers.
#[derive(Debug)]
pub enum Query {
    TakeBack(Vec<(CommandKind, KeptRows)>),
    RunLong(Finding),
    Replace(PathBuf, PathPrompt),
    /// With the seconds that the running level has taken.
    Quit(f64),
}

impl Query {
    fn text(&self) -> String {
        match self {
            Self::TakeBack(kept) => {
                let rows = kept.first().map_or(&[][..], |(_, kept)| &kept.rows);
                let (last, seconds) =
                    (rows.last().map_or(0, |row| row.level), rows.iter().map(|row| row.seconds).sum());
                format!(
                    "An earlier start ran this command to level {last}, in {}. Take its rows back? They hold only if the \
                     code has not changed since.",
                    long_duration(seconds)
                )
            }
            Self::RunLong(wait) => format!("{} Run it?", wait.warning(&[]).text),
            Self::Replace(path, _) => format!("{} exists. Replace it?", path.display()),
            Self::Quit(seconds) => {
                format!("A level has been running for {}. Stop it and quit?", long_duration(*seconds))
            }
        }
    }
}

impl Dialog {
    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let key = FooterKey::new;
        match self {
            Self::Help(_) | Self::Notes(_) | Self::Failure(..) => Page::footer_keys(),
            Self::Target(_) => vec![key("Enter", "set"), key("Esc", "cancel")],
            Self::Command(..) => vec![
                key("Enter", "run"),
                key("Esc", "cancel"),
                key("Tab", "command or probe"),
                key("← →", "edit in place"),
            ],
            Self::Export(prompt) => prompt.footer_keys(),
            Self::Ask(Query::TakeBack(_)) => {
                vec![key("y", "take them back"), key("n", "start afresh"), key("d", "delete them")]
            }
            Self::Ask(_) => vec![key("y", "yes"), key("n", "no")],
        }
    }

    pub fn draw(&mut self, inquiry: &State, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        let keys = self.footer_keys();
        match self {
            Self::Help(page) => page.draw_help(&OWN_KEYS, body, buffer),
            Self::Notes(page) => page.draw_notes(&content::notes(inquiry), body, buffer),
            Self::Failure(page, failure) => {
                page.draw_output(&format!("{}.", failure.summary), &failure.last_lines, body, buffer);
            }
            Self::Target(entry) => {
                let hint = "The error to aim for, such as 1e-9. Leave it empty for none.";
                return entry.draw("Target", hint, PaneLayout::left_column(body), buffer);
            }
            Self::Command([command, _], CommandKind::Problem) => {
                return command.draw("Command", COMMAND_HINT, body, buffer);
            }
            Self::Command([_, probe], CommandKind::Probe) => return probe.draw("Probe", PROBE_HINT, body, buffer),
            Self::Export(prompt) => return prompt.draw(body, buffer),
            Self::Ask(query) => widgets::question(&query.text(), &keys, body, buffer),
        }
        None
    }
}
