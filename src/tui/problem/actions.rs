//! What the keys do that act on the four panes, and open nothing.

use super::content::command_line;
use super::content::exports::Exporter;
use super::foreground::Foreground;
use super::state::draft_lines::DraftLines;
use super::state::scheduler::Goal;
use super::state::selection::{ChartKind, Selection};
use super::state::view_state::Activity;
use super::state::workspace::Workspace;
use super::work::window::Window;
use crate::fem::Series;
use crate::problem::{Choice, MeshKind, Method, Options, Variable};
use crate::tui::shell::effect::Effect;
use crate::tui::shell::keys::{Action, cycled, moved};
use crate::tui::shell::layout::{Pane, PaneLayout};
use crate::tui::shell::message::Message;
use crate::tui::shell::undo::Direction;

pub fn act(
    action: Action,
    workspace: &mut Workspace,
    layout: &mut PaneLayout,
    front: &mut Foreground,
) -> Option<Effect> {
    let Selection { series: Series { method, degree, .. }, variable, chart, window, .. } = workspace.selection;
    match action {
        Action::Next => workspace.step(),
        Action::Back => workspace.step_back(),
        Action::RunSeries if chart == ChartKind::Sweep && workspace.view_state().activity == Activity::Stopped => {
            workspace.resume();
        }
        Action::RunSeries => workspace.run_to(Goal::Floor),
        Action::RunAll => workspace.run_to(Goal::AllFloors),
        Action::Stop if workspace.is_busy() => workspace.set_goal(Goal::Stopped),
        Action::Stop => layout.is_zoomed = false,
        Action::Split => match workspace.view_state().selected_row()? {
            row if row.is_level => workspace.set_goal(Goal::Split(row.level)),
            _ => front.complain("Only a level can be split; this row shows its true error."),
        },
        Action::Method => workspace.show(Series::new(cycled(Method::ALL, &method, 1), degree)),
        Action::Degree(by) => {
            let most = workspace.view_state().problem.equation.max_degree();
            workspace.show(Series::new(method, degree.saturating_add_signed(by).clamp(1, most)));
        }
        Action::Variable => workspace.selection.variable = cycled(Variable::ALL, &variable, 1),
        Action::Mesh => switch_mesh(workspace, front),
        Action::Chart(by) => {
            workspace.turn_chart(by);
            if layout.is_zoomed {
                layout.focus = Pane::Chart;
            }
        }
        Action::Narrow | Action::Widen | Action::WholeInterval | Action::Pan(_) if !chart.is_along_x() => {
            front.notify("The solution and the error along x can be zoomed; g turns to them.");
        }
        Action::Narrow | Action::Widen | Action::WholeInterval | Action::Pan(_)
            if workspace.view_state().problem.draft.is_plane() =>
        {
            front.notify("A map shows the whole rectangle, and cannot be zoomed; z gives it the whole screen.");
        }
        Action::Narrow => workspace.zoom_in(),
        Action::Widen => workspace.set_window(window.widened()),
        Action::WholeInterval => workspace.set_window(Window::default()),
        Action::Pan(by) => workspace.set_window(window.panned(by)),
        Action::Pin => match workspace.pin() {
            Ok(()) => {
                front.notify("Pinned. Change the degree, method, settings or problem to compare; C clears the pins.");
            }
            Err(why) => front.complain(why),
        },
        Action::Unpin => workspace.pins.clear(),
        Action::Undo => {
            let undone = workspace.retrace(Direction::Undo).map(|change| format!("Undone: {change}. U redoes it."));
            front.notify(undone.unwrap_or_else(|| "There is nothing to undo.".into()));
        }
        Action::Redo => {
            let redone = workspace.retrace(Direction::Redo).map(|change| format!("Redone: {change}."));
            front.notify(redone.unwrap_or_else(|| "There is nothing to redo.".into()));
        }
        Action::Copy if matches!(layout.focus, Pane::Refinements | Pane::Comparison) => {
            return copy_tables(workspace, layout.focus, front);
        }
        Action::Copy | Action::CopyCommand => {
            let command = command_line::reproducing(workspace.view_state(), layout.focus, workspace.problem());
            front.notice = Some(Message::command_copied(&command));
            return Some(Effect::Copy(command));
        }
        Action::Focus(by) => layout.focus = cycled(&Pane::ALL, &layout.focus, by),
        Action::Move(by) => move_within(layout.focus, by, workspace),
        Action::Zoom => layout.is_zoomed = !layout.is_zoomed,
        _ => {}
    }
    None
}

fn switch_mesh(workspace: &mut Workspace, front: &mut Foreground) {
    let options = workspace.problem().options();
    let is_adapted = options.mesh == MeshKind::Adapted;
    let (mesh, words) =
        if is_adapted { (MeshKind::Auto, "uniform") } else { (MeshKind::Adapted, "adapted to the problem") };
    workspace.change_options(&Options { mesh, ..options.clone() });
    front.notify(format!("The mesh is now {words}."));
}

fn move_within(pane: Pane, by: isize, workspace: &mut Workspace) {
    let view = workspace.view_state();
    match pane {
        Pane::Problem => {
            let line_count = DraftLines::new(&view.problem.draft).all().len();
            workspace.selection.problem_line = moved(workspace.selection.problem_line, by, line_count);
        }
        Pane::Refinements | Pane::Chart => workspace.move_row(by),
        Pane::Comparison => {
            let listed = view.listed_series();
            workspace.show(listed[moved(view.series_index(), by, listed.len())]);
        }
    }
}

fn copy_tables(workspace: &Workspace, focus: Pane, front: &mut Foreground) -> Option<Effect> {
    let text = Exporter { state: workspace.view_state(), pins: &workspace.pins, focus }.clipboard_text();
    let text = text.map_err(|why| front.complain(why)).ok()?;
    front.notice = Some(Message::table_copied());
    Some(Effect::Copy(text))
}
