//! The problem as its owner would write it.

use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::problem::{Formula, Problem};
use crate::support::text::{printable, wrap};
use crate::tui::shell::{theme, widgets};

const GAP: &str = "   ";

/// At most so many lines, of which the equation and the conditions come first.
pub fn lines(Problem { draft, equation, .. }: &Problem, width: usize, most: usize) -> Vec<Line<'static>> {
    let (statement, width) = (equation.statement(), width.saturating_sub(widgets::MARGINS.into()).max(1));
    let conditions = packed(statement.conditions.iter().cloned(), width);
    let conditions = cut(conditions, most.saturating_sub(1).max(1), width);
    let written =
        cut(wrap(&printable(&statement.equation), width), most.saturating_sub(conditions.len()).max(1), width);
    let exact = match (&draft[Formula::Exact][..], &statement.coefficients[3]) {
        ("", _) => "no exact solution".into(),
        (exact, Some(_)) => format!("exact: {exact}"),
        (exact, None) => format!("f from exact: {exact}"),
    };
    let parts = [
        (written, theme::STRONG),
        (conditions, Style::new()),
        (packed(draft.parameters.iter().map(|(name, formula)| format!("{name} = {formula}")), width), Style::new()),
        (wrap(&printable(&exact), width), if draft[Formula::Exact].is_empty() { theme::QUIET } else { Style::new() }),
    ];
    let mut lines: Vec<Line<'static>> = Vec::new();
    let about = Some(wrap(&printable(&draft.about), width)).filter(|_| !draft.about.is_empty());
    // Half a description is of no use.
    let room = most.saturating_sub(parts.iter().map(|(texts, _)| texts.len()).sum());
    for (texts, style) in
        parts.into_iter().chain(about.filter(|about| about.len() <= room).map(|about| (about, theme::QUIET)))
    {
        let texts = cut(texts, most.saturating_sub(lines.len()), width);
        lines.extend(texts.into_iter().map(|text| Line::styled(format!(" {text}"), style)));
    }
    lines
}

/// Items side by side as far as they fit. One that is too long for a line is wrapped.
fn packed(items: impl Iterator<Item = String>, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items.map(|item| printable(&item)) {
        match lines.last_mut() {
            Some(line) if line.width() + GAP.len() + item.width() <= width => line.extend([GAP, &item]),
            _ => lines.extend(wrap(&item, width)),
        }
    }
    lines
}

/// The first lines, with an ellipsis if there are more.
fn cut(mut lines: Vec<String>, most: usize, width: usize) -> Vec<String> {
    if lines.len() > most {
        lines.truncate(most);
        if let Some(last) = lines.last_mut() {
            *last = if last.width() < width { format!("{last}…") } else { widgets::first_words(last, width - 1) };
        }
    }
    lines
}
