//! The styles of the dashboard, which read well on both dark and light backgrounds.
//!
//! Everything is drawn in colour and with Unicode. [`Theme::adapt`] then replaces on the finished screen what the
//! terminal cannot show, so that no pane has to know the terminal.

use std::env;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::report::{ColourRole, Palette};
use crate::support::text::folded;

/// The characters that curves are drawn with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Dots {
    Braille,
    Block,
    Ascii,
}

/// A grey in xterm's table of 256 colours that shows on both dark and light backgrounds.
const MID_GREY: Color = Color::Indexed(244);

pub const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub const ACCENT: Style = Style::new().fg(Color::Cyan);
pub const STRONG_ACCENT: Style = ACCENT.add_modifier(Modifier::BOLD);
/// The style of hints and labels.
pub const QUIET: Style = Style::new().add_modifier(Modifier::ITALIC);
/// The style of frames and axes, and of what does not apply.
pub const FAINT: Style = Style::new().fg(MID_GREY);
pub const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
pub const WARNING: Style = Style::new().fg(Color::Magenta);
pub const ERROR: Style = STRONG.fg(Color::Red);
/// The style of the part of a typed text that is wrong.
pub const MISTAKE: Style = ERROR.add_modifier(Modifier::UNDERLINED);

/// The colours of curves. The named colours are the terminal's own, without yellow and the greys, each of which
/// vanishes on some background. The named colours are too few, so the rest are of middling brightness, from xterm's
/// table of 256.
const PALETTE: Palette<Color> = Palette {
    text: Color::Reset,
    target: Color::Green,
    curves: [Color::Cyan, Color::Red, Color::Magenta, Color::LightBlue, Color::Indexed(99)],
    pins: [Color::Indexed(172), MID_GREY, Color::Indexed(131), Color::Indexed(100)],
};

/// The style of a curve in a chart.
pub fn curve(colour: ColourRole) -> Style {
    Style::new().fg(PALETTE.of(colour))
}

/// The ASCII character that stands in for another character.
fn ascii(c: char) -> char {
    match c {
        '─' | '╌' | '−' | '–' => '-',
        '━' => '=',
        '│' | '┃' => '|',
        // These are all the other characters for drawing boxes.
        '\u{2500}'..='\u{257f}' => '+',
        '◆' | '█' => '#',
        '●' => 'O',
        '★' => '@',
        '×' => 'x',
        '·' => '.',
        '…' => '~',
        '▲' | '↑' => '^',
        '▼' | '↓' => 'v',
        '◀' | '←' | '≤' => '<',
        '→' => '>',
        'µ' => 'u',
        'α' => 'a',
        'β' => 'b',
        '′' | '’' => '\'',
        _ => '?',
    }
}

/// What the terminal can show.
#[derive(Clone, Copy, Debug)]
pub struct Theme {
    pub dots: Dots,
    pub has_color: bool,
}

impl Theme {
    /// The theme that `NO_COLOR` and the locale call for. `dots` overrides the locale.
    pub fn from_environment(dots: Option<Dots>) -> Self {
        let has_color = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Self { dots: dots.unwrap_or_else(dots_for_locale), has_color }
    }

    /// Replaces the colours and characters of a finished screen that the terminal cannot show.
    pub fn adapt(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !self.has_color {
                cell.fg = Color::Reset;
                cell.bg = Color::Reset;
            }
            if self.dots == Dots::Ascii && !cell.symbol().is_ascii() {
                cell.set_char(cell.symbol().chars().next().map_or(' ', ascii));
            }
        }
    }
}

/// A locale that is set and is not UTF-8 cannot show braille. Without a locale, the terminal is taken to be UTF-8.
fn dots_for_locale() -> Dots {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].iter().filter_map(env::var_os).find(|value| !value.is_empty());
    let is_utf8 = locale.is_none_or(|locale| folded(&locale.to_string_lossy()).contains("utf8"));
    if is_utf8 { Dots::Braille } else { Dots::Ascii }
}
