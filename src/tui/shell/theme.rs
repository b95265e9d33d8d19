//! Styles that read on dark and light grounds, and what becomes of them without colour or Unicode.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::report::{ColourRole, Palette};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Dots {
    Braille,
    Block,
    Ascii,
}

pub const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub const ACCENT: Style = Style::new().fg(Color::Cyan);
pub const STRONG_ACCENT: Style = ACCENT.add_modifier(Modifier::BOLD);
pub const QUIET: Style = Style::new().add_modifier(Modifier::ITALIC);
/// For frames, and for what does not apply.
pub const FAINT: Style = Style::new().fg(Color::Indexed(244));
pub const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
pub const WARNING: Style = Style::new().fg(Color::Magenta);
pub const ERROR: Style = STRONG.fg(Color::Red);
pub const MISTAKE: Style = ERROR.add_modifier(Modifier::UNDERLINED);

/// The terminal's own colours, less yellow and the greys, each of which vanishes on some ground. They are too few, so
/// the rest are of middling brightness, from the table of 256.
const PALETTE: Palette<Color> = Palette {
    text: Color::Reset,
    target: Color::Green,
    curves: [Color::Cyan, Color::Red, Color::Magenta, Color::LightBlue, Color::Indexed(99)],
    pins: [Color::Indexed(172), Color::Indexed(244), Color::Indexed(131), Color::Indexed(100)],
};

pub fn curve(colour: ColourRole) -> Style {
    Style::new().fg(PALETTE.of(colour))
}

fn ascii(c: char) -> char {
    match c {
        '─' | '╌' | '−' | '–' => '-',
        '━' => '=',
        '│' | '┃' => '|',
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
    /// Takes from a finished screen what the terminal cannot show.
    pub fn adapt(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !self.has_color {
                (cell.fg, cell.bg) = (Color::Reset, Color::Reset);
            }
            if self.dots == Dots::Ascii && !cell.symbol().is_ascii() {
                cell.set_char(cell.symbol().chars().next().map_or(' ', ascii));
            }
        }
    }
}
