//! The lines around the panes: the header, the verdict and warnings, and the footer of keys.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::problem::{Precision, SETTINGS, Solver};
use crate::text::{capitalized, duration, printable, wrap};
use crate::tui::app::{App, Mode};
use crate::tui::content::wording;
use crate::tui::keys::{FooterKey, KEYS};
use crate::tui::overlay::question::Purpose;
use crate::tui::state::scene::Activity;
use crate::tui::theme;
use crate::tui::widgets::{key_line, lines};

pub fn header(app: &App, area: Rect, buffer: &mut Buffer) {
    let options = &app.options;
    let name: String = printable(app.problem.name()).chars().take(24).collect();
    let mut facts = vec![
        format!("{name}{}", if app.problem.draft == app.saved { "" } else { " (unsaved)" }),
        app.selection.series.to_string(),
        app.selection.variable.label().into(),
        format!("{} error", options.errors),
    ];
    facts.extend((options.solver != Solver::Direct).then(|| options.solver.to_string()));
    facts.extend((options.precision != Precision::Double).then(|| options.precision.to_string()));
    // The state needs room too. The unit of errors gives way first, then the variable, which the panes also name.
    for index in [3, 2] {
        if facts.join(" · ").width() + 26 > usize::from(area.width) {
            facts.remove(index);
        }
    }
    let title =
        Line::from(vec![Span::styled(" errfloor  ", theme::STRONG.patch(theme::ACCENT)), facts.join(" · ").into()]);
    let (activity, share) = (&app.progress.description, app.progress.share);
    let state = match app.scheduler.activity() {
        Activity::Stopped => "stopped".into(),
        Activity::Idle => {
            app.scene().selected_row().map_or("idle".into(), |row| format!("idle · {}", duration(row.seconds)))
        }
        Activity::Busy => {
            let (short, room) =
                (format!("solving {:2.0}%", 100.0 * share), usize::from(area.width).saturating_sub(title.width() + 3));
            let long = [
                format!("{short} · {activity}"),
                format!("{short} · {}", activity.split(", ").nth(1).unwrap_or(activity)),
            ];
            long.into_iter().find(|text| text.width() <= room).unwrap_or(short)
        }
    };
    lines([title], area, buffer);
    lines([Line::from(format!("  {state} ")).right_aligned()], area, buffer);
}

/// What stands between the panes and the footer: two lines at least, so that the screen keeps still.
pub fn messages(app: &App, screen: Rect) -> Vec<Line<'static>> {
    let most = usize::from(screen.height / 6).min(6);
    let mut texts: Vec<(String, Style)> = Vec::new();
    texts.extend(
        app.notice
            .iter()
            .map(|notice| (notice.text.clone(), if notice.is_error { theme::ERROR } else { theme::ACCENT })),
    );
    match &app.mode {
        Mode::Edit(editor) => texts.push(match editor.lines.first_mistake() {
            Some(found) => {
                (format!("{}: {}.", editor.lines.all()[found.line].role.label(), found.mistake.message), theme::ERROR)
            }
            None => (editor.lines.all()[editor.selected].role.hint().into(), Style::new()),
        }),
        Mode::Settings(_) if app.notice.is_some() => {}
        Mode::Settings(settings) => texts.push(match SETTINGS.get(settings.selected) {
            Some(setting) if setting.choices.is_empty() => (format!("{}.", setting.help), Style::new()),
            Some(setting) => (format!("{}: {}.", capitalized(setting.help), setting.choices.join(", ")), Style::new()),
            None => ("The chart's dots, for fonts without braille: braille, block, ascii.".into(), Style::new()),
        }),
        _ => {
            texts.push(
                wording::verdict(app.scene())
                    .map_or_else(|why| (why, theme::ERROR), |verdict| (verdict, theme::STRONG)),
            );
            texts.extend(
                wording::warnings(app.scene()).into_iter().map(|warning| (format!("! {warning}"), theme::WARNING)),
            );
            texts.extend(wording::advice(app.scene()).map(|advice| (advice, Style::new())));
        }
    }
    let width = usize::from(screen.width).saturating_sub(2).max(1);
    let mut wrapped: Vec<(String, Style)> = texts
        .into_iter()
        .flat_map(|(text, style)| wrap(&printable(&text), width).into_iter().map(move |line| (line, style)))
        .collect();
    if wrapped.len() > most {
        wrapped.truncate(most);
        if let Some((last, _)) = wrapped.last_mut() {
            let more = if matches!(app.mode, Mode::Normal) { "… w shows all" } else { "…" };
            *last = wrap(last, width.saturating_sub(more.width()).max(1)).swap_remove(0) + more;
        }
    }
    wrapped.resize(wrapped.len().max(most.min(2)), (String::new(), Style::new()));
    wrapped.into_iter().map(|(text, style)| Line::styled(format!(" {text}"), style)).collect()
}

pub fn footer(app: &App, area: Rect, buffer: &mut Buffer) {
    let plain =
        |keys: &[(&'static str, &'static str)]| keys.iter().map(|&(key, word)| FooterKey::new(key, word)).collect();
    let keys: Vec<FooterKey> = match &app.mode {
        Mode::Normal => {
            let stop = app.is_busy().then_some(FooterKey::new("Esc", "stop"));
            let is_single = app.layout.shows_one_pane(buffer.area.as_size());
            let ranked =
                |key: FooterKey| if key.key == "Tab" && is_single { FooterKey { rank: 0, ..key } } else { key };
            stop.into_iter().chain(KEYS.iter().filter_map(|binding| binding.footer).map(ranked)).collect()
        }
        Mode::Edit(_) => {
            plain(&[("Enter", "apply"), ("Esc", "leave"), ("↑ ↓", "field"), ("Ctrl-U", "clear the field")])
        }
        Mode::Open(_) => plain(&[("Enter", "open"), ("Esc", "cancel"), ("↑ ↓", "choose"), ("Tab", "complete")]),
        Mode::Settings(settings) if settings.input.is_some() => {
            plain(&[("Enter", "apply"), ("Esc", "cancel"), ("Ctrl-U", "clear")])
        }
        Mode::Settings(_) => {
            plain(&[("Esc", "close"), ("↑ ↓", "choose"), ("← →", "change"), ("Enter", "type a value")])
        }
        Mode::Prompt(prompt) if matches!(prompt.purpose, Purpose::Export) => {
            plain(&[("Enter", "export"), ("Esc", "cancel"), ("Tab", "next format"), ("Ctrl-U", "clear")])
        }
        Mode::Prompt(_) => plain(&[("Enter", "save"), ("Esc", "cancel"), ("Ctrl-U", "clear")]),
        Mode::Ask(question) => plain(question.keys()),
        Mode::Help(_) | Mode::Notes(_) => plain(&[("Esc", "close"), ("↑ ↓", "scroll")]),
    };
    let line = |most: u8| key_line(keys.iter().filter(|key| key.rank <= most));
    let fitting = (0..=keys.len() as u8).rev().map(line).find(|line| line.width() <= usize::from(area.width) + 1);
    lines([fitting.unwrap_or_else(|| line(0))], area, buffer);
}
