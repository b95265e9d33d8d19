//! The top line of the dashboard for a problem.
//!
//! On the left stands what is on show, and on the right the target and what the worker is doing. Each side has shorter
//! forms for a narrow screen.
//!
//! The target is the error to aim for, the worker is the thread that solves, and a series is a method with a degree.

use unicode_width::UnicodeWidthStr;

use crate::problem::{MeshKind, Options, Precision, Solver};
use crate::support::text::{duration, printable};
use crate::tui::problem::content::charts::error_label;
use crate::tui::problem::state::view_state::{Activity, ViewState};
use crate::tui::problem::state::workspace::Workspace;
use crate::tui::problem::work::task::TaskProgress;
use crate::tui::shell::status::Header;

/// The name of a problem is cut off after this many characters.
const MAX_NAME_CHARS: usize = 24;
/// The columns that the left side leaves for the program's name and the state of the work, if it can.
const RESERVED_WIDTH: usize = 26;

/// The header for a screen of this width. The target is left out if it does not fit beside the state of the work.
pub fn header(workspace: &Workspace, progress: &TaskProgress, width: usize) -> Header {
    let state = workspace.view_state();
    let target = Header::target_prefix(state.options.tolerance);
    let subject = subject(workspace, width.saturating_sub(target.width()));

    let room = Header::room_beside(&subject, width);
    let mut activity = format!("{target}{}", work_state(state, progress, room.saturating_sub(target.width())));
    if activity.width() > room {
        activity = work_state(state, progress, room);
    }
    Header { subject, activity }
}

/// The problem, the series, the error on show, and any unusual settings.
fn subject(workspace: &Workspace, width: usize) -> String {
    let state = workspace.view_state();
    let mut name: String = printable(state.problem.name()).chars().take(MAX_NAME_CHARS).collect();
    if !workspace.problem().is_saved() {
        name.push_str(" (unsaved)");
    }
    let start = [name, state.series.to_string()];
    let unusual = unusual_settings(state.options);

    let long = [&start[..], &[error_label(state)], &unusual].concat().join(" · ");
    if long.width() + RESERVED_WIDTH <= width {
        return long;
    }
    // The label of the error is left out, because the chart shows that label too.
    [&start[..], &unusual].concat().join(" · ")
}

/// The mesh, solver and precision, where they are not the usual ones.
fn unusual_settings(options: &Options) -> Vec<String> {
    let mut unusual = Vec::new();
    if options.mesh == MeshKind::Adapted {
        unusual.push("adapted mesh".into());
    }
    if options.solver != Solver::Direct {
        unusual.push(options.solver.to_string());
    }
    if options.precision != Precision::Double {
        unusual.push(options.precision.to_string());
    }
    unusual
}

/// What the worker is doing, in as much detail as fits into `room`. An idle worker shows the time of the chosen row.
fn work_state(state: ViewState<'_>, progress: &TaskProgress, room: usize) -> String {
    match state.activity {
        Activity::Stopped => "stopped".into(),
        Activity::Idle => match state.selected_row() {
            Some(row) => format!("idle · {}", duration(row.seconds)),
            None => "idle".into(),
        },
        Activity::Busy => {
            let TaskProgress { description, share: share_done } = progress;
            let shortest = format!("solving {:2.0}%", 100.0 * share_done);
            // A description names the series, and after a comma the mesh. Without a comma, all of it is taken.
            let mesh = description.split(", ").nth(1).unwrap_or(description);
            let longer = [format!("{shortest} · {description}"), format!("{shortest} · {mesh}")];
            longer.into_iter().find(|text| text.width() <= room).unwrap_or(shortest)
        }
    }
}
