//! The two prompts that only the dashboard for the user's own code has, for the target and for the command.
//!
//! The shell has closed a prompt by the time that it gets its input, so a prompt that stays is opened again.
//!
//! The target is the error to aim for. The command runs the user's solver on one level of refinement. The probe is a
//! second command, which runs the user's solver on a solution that its elements hold exactly, so that all of its error
//! is round-off.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::rows::{RowSource, Rows};
use super::{OwnCodeContent, Shell};
use crate::external::{CommandKind, DEFAULT_FIRST_LEVEL, LevelCommand, LevelRuns};
use crate::problem::tolerance;
use crate::support::error::Mistake;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::layout::PaneLayout;
use crate::tui::shell::overlay::Outcome;
use crate::tui::shell::overlay::prompt::ValuePrompt;

const TARGET_HINT: &str = "The error to aim for, such as 1e-9. Leave it empty for none.";
const COMMAND_HINT: &str = "A shell command that prints one mesh's row, such as h=0.5 error=1e-3. {level}, {cells} and \
    {h} are filled in. It starts again from the first level, and the curve on show is pinned.";
const PROBE_HINT: &str = "The same on a solution that the elements hold exactly, such as a quadratic. It may be empty.";

/// An overlay of the dashboard for the user's own code.
#[derive(Debug)]
pub enum Overlay {
    Target(ValuePrompt),
    Command(CommandPrompt),
}

impl Overlay {
    /// Gives the overlay its input, and carries out the outcome.
    pub fn handle(self, input: &Input, content: &mut OwnCodeContent, shell: &mut Shell) {
        match self {
            Self::Target(mut prompt) => {
                match prompt.handle_and_read(input, |text| tolerance(text).map_err(mistake_at_start)) {
                    Outcome::Stay => shell.open(Self::Target(prompt)),
                    Outcome::Cancel => {}
                    Outcome::Accept(target) => content.state.set_tolerance(target),
                }
            }
            Self::Command(mut prompt) => match prompt.handle(input) {
                Outcome::Stay => shell.open(Self::Command(prompt)),
                Outcome::Cancel => {}
                Outcome::Accept(commands) => content.start_anew(commands),
            },
        }
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let key = FooterKey::new;
        match self {
            Self::Target(_) => vec![key("Enter", "set"), key("Esc", "cancel")],
            Self::Command(_) => vec![
                key("Enter", "run"),
                key("Esc", "cancel"),
                key("Tab", "command or probe"),
                key("← →", "edit in place"),
            ],
        }
    }

    pub fn draw(&self, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        match self {
            Self::Target(prompt) => prompt.draw("Target", TARGET_HINT, PaneLayout::left_column(body), buffer),
            Self::Command(prompt) => prompt.draw(body, buffer),
        }
    }
}

impl OwnCodeContent {
    /// Turns to new commands, which start from the same first level as the old ones.
    fn start_anew(&mut self, Commands { command, probe }: Commands) {
        self.stop();
        let first_level =
            self.state.rows().level_runs().map_or(DEFAULT_FIRST_LEVEL, |level_runs| level_runs.first_level);
        let level_runs = LevelRuns::new(command, probe, first_level);
        self.state.replace_source(RowSource::Command { level_runs, last_level: None });
        self.agreed_level = None;
    }
}

/// The prompt that `e` opens. It holds the command and its probe, and shows one of them at a time.
#[derive(Debug)]
pub struct CommandPrompt {
    command: ValuePrompt,
    probe: ValuePrompt,
    shown: CommandKind,
}

/// What a [`CommandPrompt`] accepts.
struct Commands {
    command: LevelCommand,
    probe: Option<LevelCommand>,
}

impl CommandPrompt {
    /// Starts with the commands that these rows come from, or empty if they come from a table.
    pub fn new(rows: &Rows) -> Self {
        let prompt_for = |kind| ValuePrompt::new(rows.command(kind).map_or("", LevelCommand::template).into());
        Self {
            command: prompt_for(CommandKind::Problem),
            probe: prompt_for(CommandKind::Probe),
            shown: CommandKind::Problem,
        }
    }

    fn handle(&mut self, input: &Input) -> Outcome<Commands> {
        if input.is(KeyCode::Esc) {
            return Outcome::Cancel;
        }
        if input.is(KeyCode::Enter) {
            return self.read_both();
        }
        match self.shown {
            CommandKind::Problem if input.is(KeyCode::Tab) => self.shown = CommandKind::Probe,
            CommandKind::Probe if input.is(KeyCode::Tab) => self.shown = CommandKind::Problem,
            CommandKind::Problem => self.command.edit(input),
            CommandKind::Probe => self.probe.edit(input),
        }
        Outcome::Stay
    }

    /// Accepts both commands, or shows the first that has a mistake.
    fn read_both(&mut self) -> Outcome<Commands> {
        let command = self.command.read(|text| LevelCommand::new(text).map_err(mistake_at_start));
        let probe = self.probe.read(read_probe);
        match (command, probe) {
            (Some(command), Some(probe)) => return Outcome::Accept(Commands { command, probe }),
            (None, _) => self.shown = CommandKind::Problem,
            (_, None) => self.shown = CommandKind::Probe,
        }
        Outcome::Stay
    }

    fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        match self.shown {
            CommandKind::Problem => self.command.draw("Command", COMMAND_HINT, area, buffer),
            CommandKind::Probe => self.probe.draw("Probe", PROBE_HINT, area, buffer),
        }
    }
}

/// Reads the probe's command. An empty text means that there is no probe.
fn read_probe(text: &str) -> Result<Option<LevelCommand>, Mistake> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    LevelCommand::new(text).map(Some).map_err(mistake_at_start)
}

/// A mistake whose place in the text is not known is marked at the start.
fn mistake_at_start(message: String) -> Mistake {
    Mistake::new(0..0, message)
}
