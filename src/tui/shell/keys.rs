//! The one table of keys. It drives the dashboard, its footer, its help and the manual page.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Next,
    Back,
    RunSeries,
    RunAll,
    Stop,
    Method,
    Mesh,
    Degree(isize),
    Variable,
    Split,
    NewProblem,
    Target,
    Ways,
    Sweep,
    Edit,
    EditFile,
    Undo,
    Redo,
    Narrow,
    Widen,
    WholeInterval,
    Pan(isize),
    Open,
    Save,
    Settings,
    Pin,
    Unpin,
    Chart(isize),
    Export,
    Copy,
    CopyCommand,
    Notes,
    Focus(isize),
    Move(isize),
    Enter,
    Zoom,
    Help,
    Quit,
    Suspend,
    Repaint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
}

pub struct Binding {
    pub keys: &'static [(Key, Action)],
    pub label: &'static str,
    pub help: &'static str,
    pub footer: Option<FooterKey>,
}

#[derive(Clone, Copy, Debug)]
pub struct FooterKey {
    pub key: &'static str,
    pub word: &'static str,
    /// Where room is short, higher ranks go first.
    pub rank: u8,
}

impl FooterKey {
    /// A key that is always shown.
    pub const fn new(key: &'static str, word: &'static str) -> Self {
        Self { key, word, rank: 0 }
    }
}

/// The rows that Page Up and Page Down move by.
const PAGE: isize = 10;
/// Home and End move further than any list is long.
const ALL_THE_WAY: isize = 9999;

const fn c(c: char) -> Key {
    Key::Plain(KeyCode::Char(c))
}

macro_rules! bindings {
    ($($label:literal $help:literal $(($($footer:tt)+))? { $($key:expr => $action:expr),+ })+) => {{
        use {Action::*, Key::{Control, Plain}, KeyCode as K};
        &[$(Binding { keys: &[$(($key, $action)),+], label: $label, help: $help, footer: bindings!(@ $($($footer)+)?) }),+]
    }};
    (@) => { None };
    (@ $key:literal, $word:literal, $rank:literal) => { Some(FooterKey { key: $key, word: $word, rank: $rank }) };
}

#[rustfmt::skip]
pub const KEYS: &[Binding] = bindings! {
    "n Space" "next refinement" ("n", "next", 1) { c('n') => Next, c(' ') => Next }
    "N Bksp" "step back" { c('N') => Back, Plain(K::Backspace) => Back }
    "r a" "run to the floor; run all" ("r", "run", 1) { c('r') => RunSeries, c('a') => RunAll }
    "Esc" "stop the solve, or close" { Plain(K::Esc) => Stop }
    "T" "set the target" ("T", "target", 2) { c('T') => Target }
    "A" "apply a way to the target" ("A", "advice", 2) { c('A') => Ways }
    "m M" "other method; adapted mesh" ("m", "method", 6) { c('m') => Method, c('M') => Mesh }
    "[ ]" "lower or raise the degree" ("[ ]", "degree", 6) { c('[') => Degree(-1), c(']') => Degree(1) }
    "v" "next variable" ("v", "variable", 9) { c('v') => Variable }
    "d" "split this row's error" { c('d') => Split }
    "S" "sweep a parameter" ("S", "sweep", 10) { c('S') => Sweep }
    "g G" "next or previous chart" ("g", "chart", 4) { c('g') => Chart(1), c('G') => Chart(-1) }
    "+ - 0" "zoom along x: in, out, all" { c('+') => Narrow, c('=') => Narrow, c('-') => Widen, c('0') => WholeInterval }
    "< >" "pan along x" { c('<') => Pan(-1), c(',') => Pan(-1), c('>') => Pan(1), c('.') => Pan(1) }
    "c C" "pin this curve; clear pins" ("c", "pin", 11) { c('c') => Pin, c('C') => Unpin }
    "w" "all warnings and advice" { c('w') => Notes }
    "t" "study settings" ("t", "settings", 7) { c('t') => Settings }
    "i" "type a new problem" ("i", "new", 2) { c('i') => NewProblem }
    "e Enter" "edit the problem; a field" ("e", "edit", 3) { c('e') => Edit, Plain(K::Enter) => Enter }
    "E" "edit it in $EDITOR" { c('E') => EditFile }
    "u U" "undo; redo" ("u", "undo", 12) { c('u') => Undo, c('U') => Redo }
    "o" "open a file or preset" ("o", "open", 5) { c('o') => Open }
    "s" "save the problem" ("s", "save", 8) { c('s') => Save }
    "x" "export the table or chart" ("x", "export", 12) { c('x') => Export }
    "y Y" "copy the pane; the command" { c('y') => Copy, c('Y') => CopyCommand }
    "Tab h l" "focus another pane" ("Tab", "pane", 13) {
        Plain(K::Tab) => Focus(1), Plain(K::BackTab) => Focus(-1), c('l') => Focus(1), c('h') => Focus(-1),
        Plain(K::Right) => Focus(1), Plain(K::Left) => Focus(-1)
    }
    "↑ ↓ j k" "move in the pane" {
        Plain(K::Down) => Move(1), Plain(K::Up) => Move(-1), c('j') => Move(1), c('k') => Move(-1),
        Plain(K::PageDown) => Move(PAGE), Plain(K::PageUp) => Move(-PAGE),
        Plain(K::End) => Move(ALL_THE_WAY), Plain(K::Home) => Move(-ALL_THE_WAY)
    }
    "z" "enlarge the pane" ("z", "enlarge", 14) { c('z') => Zoom }
    "Ctrl-Z" "suspend" { Control('z') => Suspend }
    "Ctrl-L" "repaint" { Control('l') => Repaint }
    "?" "this help" ("?", "help", 0) { c('?') => Help, Plain(K::F(1)) => Help }
    "q Ctrl-C" "quit" ("q", "quit", 0) { c('q') => Quit, Control('c') => Quit }
};

impl Key {
    pub fn of(event: KeyEvent) -> Self {
        match event.code {
            KeyCode::Char(c) if event.modifiers.contains(KeyModifiers::CONTROL) => Self::Control(c),
            code => Self::Plain(code),
        }
    }

    pub fn action(self) -> Option<Action> {
        KEYS.iter().flat_map(|binding| binding.keys).find(|(key, _)| *key == self).map(|&(_, action)| action)
    }

    /// How far the key moves in a list, where letters are taken for text.
    pub fn movement(self) -> Option<isize> {
        match self {
            Self::Plain(KeyCode::Down | KeyCode::Tab) => Some(1),
            Self::Plain(KeyCode::Up | KeyCode::BackTab) => Some(-1),
            Self::Plain(KeyCode::PageDown) => Some(PAGE),
            Self::Plain(KeyCode::PageUp) => Some(-PAGE),
            _ => None,
        }
    }
}

/// An index moved within a list, stopping at its ends.
pub fn moved(index: usize, by: isize, length: usize) -> usize {
    index.saturating_add_signed(by).min(length.saturating_sub(1))
}

/// The item that comes `by` places after `current`, going round.
pub fn cycled<T: PartialEq + Clone>(all: &[T], current: &T, by: isize) -> T {
    let index = all.iter().position(|item| item == current).map_or(0, |index| index as isize + by);
    all[index.rem_euclid(all.len() as isize) as usize].clone()
}
