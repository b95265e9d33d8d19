//! The problem as the user would write it, fitted into its pane.
//!
//! The lines are the equation, the conditions, the parameters, the exact solution and the description, in that order.
//! Where room is short, lines are dropped from the end, but the equation and the conditions always keep a line each.

use ratatui::layout::Size;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::problem::{Formula, Problem};
use crate::support::text::{printable, wrap};
use crate::tui::shell::{theme, widgets};

/// The blanks between two conditions or parameters on one line.
const SEPARATOR: &str = "   ";

/// The lines of the problem for a pane with this much room inside.
pub fn lines(problem: &Problem, room: Size) -> Vec<Line<'static>> {
    let width = widgets::within_margins(room.width.into());
    let max_lines = usize::from(room.height);
    let draft = &problem.draft;
    let statement = problem.equation.statement();

    // The conditions are fitted first, so that a long equation cannot push them out of sight.
    let conditions = side_by_side(&statement.conditions, width);
    let conditions = first_lines(conditions, max_lines.saturating_sub(1).max(1), width);
    let equation = wrap(&printable(&statement.equation), width);
    let equation = first_lines(equation, max_lines.saturating_sub(conditions.len()).max(1), width);

    let parameters: Vec<String> = draft.parameters.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let exact_style = if draft[Formula::Exact].is_empty() { theme::QUIET } else { Style::new() };
    let mut parts = vec![
        (equation, theme::STRONG),
        (conditions, Style::new()),
        (side_by_side(&parameters, width), Style::new()),
        (wrap(&printable(&exact_solution(problem)), width), exact_style),
    ];

    // Half a description is of no use, so it is shown only if all of it fits.
    let used: usize = parts.iter().map(|(texts, _)| texts.len()).sum();
    let about = wrap(&printable(&draft.about), width);
    if !draft.about.is_empty() && about.len() <= max_lines.saturating_sub(used) {
        parts.push((about, theme::QUIET));
    }

    let mut lines = Vec::new();
    for (texts, style) in parts {
        for text in first_lines(texts, max_lines.saturating_sub(lines.len()), width) {
            lines.push(Line::styled(format!(" {text}"), style));
        }
    }
    lines
}

/// The exact solution in words, which also say if the source term f is derived from it.
fn exact_solution(problem: &Problem) -> String {
    let exact = &problem.draft[Formula::Exact];
    // The coefficients are diffusion, convection, reaction and f. An f that is derived has no text.
    let [_d, _b, _r, f] = &problem.equation.statement().coefficients;
    if exact.is_empty() {
        "no exact solution".into()
    } else if f.is_some() {
        format!("exact: {exact}")
    } else {
        format!("f from exact: {exact}")
    }
}

/// Puts as many items on each line as fit. An item that is too long for a line is wrapped.
fn side_by_side(items: &[String], width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        let item = printable(item);
        match lines.last_mut() {
            Some(line) if line.width() + SEPARATOR.len() + item.width() <= width => line.extend([SEPARATOR, &item]),
            _ => lines.extend(wrap(&item, width)),
        }
    }
    lines
}

/// The first `max_lines` lines, with an ellipsis at their end if there are more.
fn first_lines(mut lines: Vec<String>, max_lines: usize, width: usize) -> Vec<String> {
    if lines.len() > max_lines {
        lines.truncate(max_lines);
        if let Some(last) = lines.last_mut() {
            *last = if last.width() < width { format!("{last}…") } else { widgets::first_words(last, width - 1) };
        }
    }
    lines
}
