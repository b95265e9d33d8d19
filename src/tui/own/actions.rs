//! What the keys do in the dashboard for the user's own code while no overlay is open.
//!
//! A key that asks for more rows only sets the [`RunGoal`]. The levels that the goal calls for are started afterwards.
//!
//! The user's own code is a solver whose errors come from a table, or from a command that prints one row for each level
//! of refinement. A curve's floor is the lowest error that refining reaches.

use super::overlay::{CommandPrompt, Overlay};
use super::state::RunGoal;
use super::{OwnCodeContent, Shell};
use crate::external::{CommandKind, CurveAnalysis, LevelRuns};
use crate::finding::long_duration;
use crate::support::text::shortest;
use crate::tui::shell::Effect;
use crate::tui::shell::export::NO_ROWS;
use crate::tui::shell::keys::Action;
use crate::tui::shell::layout::Pane;
use crate::tui::shell::overlay::prompt::ValuePrompt;
use crate::tui::shell::overlay::question::Question;
use crate::tui::shell::undo::Direction;

/// Quitting asks first once a level has run this long.
const SECONDS_WORTH_ASKING: f64 = 60.0;

const CANNOT_RUN: &str = "A table has only the rows that are written to it; e types a command to run.";

impl OwnCodeContent {
    /// Carries out any action that the shell has left to the content.
    pub(super) fn carry_out(&mut self, action: Action, shell: &mut Shell) {
        let state = &mut self.state;
        match action {
            // Running.
            Action::Next => self.show_or_run_next(shell),
            Action::Back => state.hide_rows(state.hidden_rows() + 1),
            Action::RunSeries => self.run_to(RunGoal::ToFloor, shell),
            Action::RunAll => self.run_to(RunGoal::ToAllFloors, shell),
            Action::Stop => self.stop(),

            // Choosing what is on show.
            Action::Variable => state.next_curve(),
            Action::Move(by) if shell.layout.focus == Pane::Comparison => state.move_curve(by),
            Action::Move(by) => state.move_row(by),
            Action::Chart(by) => state.turn_chart(by),
            Action::Pin => self.pin(shell),
            Action::Unpin => state.pins.clear(),

            // Changing the target, the command or the table.
            Action::Target => {
                let text = state.tolerance().map(shortest).unwrap_or_default();
                shell.open(Overlay::Target(ValuePrompt::new(text)));
            }
            Action::Edit => shell.open(Overlay::Command(CommandPrompt::new(state.rows()))),
            Action::EditFile => {
                if let Some(file) = state.rows().file() {
                    shell.request(Effect::Edit(file.into()));
                }
            }
            Action::Undo => self.undo_or_redo(Direction::Undo, shell),
            Action::Redo => self.undo_or_redo(Direction::Redo, shell),

            Action::Quit => self.quit(shell),
            _ => {}
        }
    }

    /// The level after the command's last row. There is none for a table, or beyond the highest level.
    fn level_after_last_row(&self) -> Option<u32> {
        self.state.rows().level_runs().and_then(LevelRuns::next_level)
    }

    /// Shows the first hidden row again, or else asks for one level beyond those that are run, running or asked for.
    fn show_or_run_next(&mut self, shell: &mut Shell) {
        let hidden_rows = self.state.hidden_rows();
        if hidden_rows > 0 {
            return self.state.hide_rows(hidden_rows - 1);
        }
        let Some(next) = self.level_after_last_row() else { return shell.notify(CANNOT_RUN) };

        let running = self.running.as_ref();
        let next_is_running =
            running.is_some_and(|level| level.command_kind == CommandKind::Problem && !level.is_stopped());
        self.state.goal = RunGoal::ToLevel(match self.state.goal {
            RunGoal::ToLevel(last) => next.max(last + 1),
            _ if next_is_running => next + 1,
            _ => next,
        });
    }

    /// Shows all hidden rows again, and runs further levels towards a floor.
    fn run_to(&mut self, goal: RunGoal, shell: &mut Shell) {
        let had_hidden_rows = self.state.hidden_rows() > 0;
        self.state.hide_rows(0);
        if self.level_after_last_row().is_none() {
            if !had_hidden_rows {
                shell.notify(CANNOT_RUN);
            }
        } else if goal == RunGoal::ToFloor && self.state.curve().is_some_and(CurveAnalysis::has_ended) {
            shell.notify("Finer meshes have no more to show of this curve; n runs one all the same.");
        } else {
            self.state.goal = goal;
        }
    }

    /// Stops the running level, and starts no other until a key asks for one.
    pub(super) fn stop(&mut self) {
        if let Some(running) = &self.running {
            running.stop();
        }
        self.state.goal = RunGoal::Stopped;
    }

    fn pin(&mut self, shell: &mut Shell) {
        if self.state.pin() {
            shell.notify("Pinned. v turns to another curve, and e to another command; C clears the pins.");
        } else {
            shell.complain(NO_ROWS);
        }
    }

    fn undo_or_redo(&mut self, direction: Direction, shell: &mut Shell) {
        if self.state.undo_or_redo(direction) {
            self.stop();
        } else {
            shell.notify("There is no other command to turn to.");
        }
    }

    /// Quits, but asks first if that would throw away a long run. Ctrl-C at that question quits without an answer.
    fn quit(&self, shell: &mut Shell) {
        let seconds = self.running.as_ref().map_or(0.0, |running| running.start.elapsed().as_secs_f64());
        let insists = shell.question().is_some_and(|question| question.is_about_quitting);
        if seconds <= SECONDS_WORTH_ASKING || insists {
            return shell.request(Effect::Quit);
        }
        let text = format!("A level has been running for {}. Stop it and quit?", long_duration(seconds));
        let mut question = Question::new(text).answer("y", "yes", |_, shell| shell.request(Effect::Quit)).decline("no");
        question.is_about_quitting = true;
        shell.ask(question);
    }
}
