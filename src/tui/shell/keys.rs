//! The one table of keys, for both dashboards.
//!
//! Each row binds a few related keys to actions, and says in which dashboards they apply and what the help and the
//! footer call them there. The manual page is made from the table too, and a test holds `docs/dashboard.md` to it.
//!
//! "Own code" is the dashboard for a solver of the user's. A level is one mesh in a sequence of refinements, and the
//! floor is the lowest error that refining reaches.

use crossterm::event::KeyCode;

use super::input::Key;

/// The two dashboards, which are the two columns of the table of keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DashboardKind {
    Problem,
    OwnCode,
}

/// What a key asks for. A number in a variant is a count of steps, and is negative for backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Show or solve the next level.
    Next,
    /// Hide the last level.
    Back,
    /// Refine until the error curve on show reaches its floor.
    RunSeries,
    /// Refine until every error curve reaches its floor.
    RunAll,
    /// Stop the work, or else go back to four panes.
    Stop,
    /// Show the next finite element method.
    Method,
    /// Switch between a uniform and an adapted mesh.
    Mesh,
    Degree(isize),
    /// Show the next variable, or the next curve of the user's own code.
    Variable,
    /// Split the chosen row's error into truncation and round-off.
    Split,
    NewProblem,
    /// Set the error to aim for.
    Target,
    /// List the choices of method, degree, solver and mesh that meet the target error.
    Ways,
    /// Solve for several values of a parameter.
    Sweep,
    Edit,
    /// Edit the file in the user's own editor.
    EditFile,
    Undo,
    Redo,
    /// Zoom in along x.
    ZoomIn,
    /// Zoom out along x.
    ZoomOut,
    /// Show all of x again.
    WholeInterval,
    Pan(isize),
    Open,
    Save,
    Settings,
    /// Keep the curve on show in the chart, for comparison.
    Pin,
    /// Clear all pins.
    Unpin,
    Chart(isize),
    Export,
    /// Copy the focused table, or in the other panes the command.
    Copy,
    CopyCommand,
    /// Show all warnings and advice.
    Notes,
    /// Move the focus to another pane.
    Focus(isize),
    /// Move within the focused pane.
    Move(isize),
    Enter,
    /// Give the focused pane the whole screen, or go back to four panes.
    Enlarge,
    Help,
    Quit,
    Suspend,
    Repaint,
}

/// One line of the help.
#[derive(Clone, Copy, Debug)]
pub struct HelpLine {
    /// The keys as they are printed, such as `n Space`.
    pub label: &'static str,
    pub help: &'static str,
}

/// A key and one word for it, in the footer or in a question.
#[derive(Clone, Copy, Debug)]
pub struct FooterKey {
    pub key: &'static str,
    pub word: &'static str,
    /// Where room is short, the keys of the highest rank are dropped first. The rank [`ALWAYS_SHOWN`] is never dropped.
    pub rank: u8,
}

/// The rank of a key that stays in the footer however narrow the screen is.
pub const ALWAYS_SHOWN: u8 = 0;

impl FooterKey {
    /// A key that is always shown.
    pub const fn new(key: &'static str, word: &'static str) -> Self {
        Self { key, word, rank: ALWAYS_SHOWN }
    }
}

/// One row of the table of keys.
pub struct Binding {
    pub keys: &'static [(Key, Action)],
    /// The role of the keys for a problem, or `None` if they do not apply there.
    problem: Option<Role>,
    /// The role of the keys for the user's own code, or `None` if they do not apply there.
    own_code: Option<Role>,
}

/// What the keys of one row are called in one dashboard.
#[derive(Clone, Copy)]
struct Role {
    help: Option<HelpLine>,
    footer: Option<FooterKey>,
    /// The action that the keys stand for in this dashboard, in place of their own.
    alias: Option<Action>,
}

/// The rows that Page Up and Page Down move by.
pub const PAGE: isize = 10;
/// Home and End move further than any list is long.
const ALL_THE_WAY: isize = 9999;

/// The table of keys, in the order of the help. The number that ends a call of `footer` is the [`FooterKey::rank`]: the
/// higher it is, the sooner the key leaves a narrow footer.
#[rustfmt::skip]
pub const KEYS: &[Binding] = {
    use Action as A;
    use Key::{Control, Plain};
    &[
        bind(&[(key('n'), A::Next), (key(' '), A::Next)])
            .problem(help("n Space", "next refinement").footer("n", "next", 1))
            .own_code(help("n Space", "run the next level").footer("n", "next", 1)),
        bind(&[(key('N'), A::Back), (Plain(KeyCode::Backspace), A::Back)])
            .problem(help("N Bksp", "step back"))
            .own_code(help("N Bksp", "hide the last row")),
        bind(&[(key('r'), A::RunSeries), (key('a'), A::RunAll)])
            .problem(help("r a", "run to the floor; run all").footer("r", "run", 1))
            .own_code(help("r a", "run to the floor; to all").footer("r", "run", 1)),
        bind(&[(Plain(KeyCode::Esc), A::Stop)])
            .problem(help("Esc", "stop the solve, or close").footer("Esc", "stop", ALWAYS_SHOWN))
            .own_code(help("Esc", "stop the command, or close").footer("Esc", "stop", ALWAYS_SHOWN)),
        bind(&[(key('T'), A::Target)])
            .both(help("T", "set the target").footer("T", "target", 2)),
        bind(&[(key('A'), A::Ways)])
            .problem(help("A", "apply a way to the target").footer("A", "advice", 2))
            .own_code(same_as(A::Target)),
        bind(&[(key('m'), A::Method), (key('M'), A::Mesh)])
            .problem(help("m M", "other method; adapted mesh").footer("m", "method", 6)),
        bind(&[(key('['), A::Degree(-1)), (key(']'), A::Degree(1))])
            .problem(help("[ ]", "lower or raise the degree").footer("[ ]", "degree", 6)),
        bind(&[(key('v'), A::Variable)])
            .problem(help("v", "next variable").footer("v", "variable", 9))
            .own_code(help("v", "next curve").footer("v", "curve", 2)),
        bind(&[(key('d'), A::Split)])
            .problem(help("d", "split this row's error")),
        bind(&[(key('S'), A::Sweep)])
            .problem(help("S", "sweep a parameter").footer("S", "sweep", 10)),
        bind(&[(key('g'), A::Chart(1)), (key('G'), A::Chart(-1))])
            .problem(help("g G", "next or previous chart").footer("g", "chart", 4))
            .own_code(help("g G", "next or previous chart").footer("g", "chart", 3)),
        bind(&[(key('+'), A::ZoomIn), (key('='), A::ZoomIn), (key('-'), A::ZoomOut), (key('0'), A::WholeInterval)])
            .problem(help("+ - 0", "zoom along x: in, out, all").footer("+ -", "zoom", ALWAYS_SHOWN)),
        bind(&[(key('<'), A::Pan(-1)), (key(','), A::Pan(-1)), (key('>'), A::Pan(1)), (key('.'), A::Pan(1))])
            .problem(help("< >", "pan along x").footer("< >", "pan", ALWAYS_SHOWN)),
        bind(&[(key('c'), A::Pin), (key('C'), A::Unpin)])
            .problem(help("c C", "pin this curve; clear pins").footer("c", "pin", 11))
            .own_code(help("c C", "pin this curve; clear pins").footer("c", "pin", 6)),
        bind(&[(key('w'), A::Notes)])
            .problem(help("w", "all warnings and advice"))
            .own_code(help("w", "how it was read; warnings").footer("w", "notes", 7)),
        bind(&[(key('t'), A::Settings)])
            .problem(help("t", "study settings").footer("t", "settings", 7)),
        bind(&[(key('i'), A::NewProblem)])
            .problem(help("i", "type a new problem").footer("i", "new", 2))
            .own_code(same_as(A::Edit)),
        bind(&[(key('e'), A::Edit), (Plain(KeyCode::Enter), A::Enter)])
            .problem(help("e Enter", "edit the problem; a field").footer("e", "edit", 3))
            .own_code(help("e i", "edit the command").footer("e", "command", 4)),
        bind(&[(key('E'), A::EditFile)])
            .problem(help("E", "edit it in $EDITOR"))
            .own_code(help("E", "edit the table in $EDITOR")),
        bind(&[(key('u'), A::Undo), (key('U'), A::Redo)])
            .problem(help("u U", "undo; redo").footer("u", "undo", 12))
            .own_code(help("u U", "undo; redo a new command")),
        bind(&[(key('o'), A::Open)])
            .problem(help("o", "open a file or preset").footer("o", "open", 5)),
        bind(&[(key('s'), A::Save)])
            .problem(help("s", "save the problem").footer("s", "save", 8))
            .own_code(same_as(A::Export)),
        bind(&[(key('x'), A::Export)])
            .problem(help("x", "export the table or chart").footer("x", "export", 12))
            .own_code(help("x s", "export the table or chart").footer("x", "export", 5)),
        bind(&[(key('y'), A::Copy), (key('Y'), A::CopyCommand)])
            .both(help("y Y", "copy the pane; the command")),
        bind(&[
            (Plain(KeyCode::Tab), A::Focus(1)), (Plain(KeyCode::BackTab), A::Focus(-1)),
            (Plain(KeyCode::Right), A::Focus(1)), (Plain(KeyCode::Left), A::Focus(-1)),
            (key('l'), A::Focus(1)), (key('h'), A::Focus(-1)),
        ])
            .problem(help("Tab h l", "focus another pane").footer("Tab", "pane", 13))
            .own_code(help("Tab h l", "focus another pane").footer("Tab", "pane", 8)),
        bind(&[
            (Plain(KeyCode::Down), A::Move(1)), (Plain(KeyCode::Up), A::Move(-1)),
            (key('j'), A::Move(1)), (key('k'), A::Move(-1)),
            (Plain(KeyCode::PageDown), A::Move(PAGE)), (Plain(KeyCode::PageUp), A::Move(-PAGE)),
            (Plain(KeyCode::End), A::Move(ALL_THE_WAY)), (Plain(KeyCode::Home), A::Move(-ALL_THE_WAY)),
        ])
            .both(help("↑ ↓ j k", "move in the pane")),
        bind(&[(key('z'), A::Enlarge)])
            .problem(help("z", "enlarge the pane").footer("z", "enlarge", 14))
            .own_code(help("z", "enlarge the pane")),
        bind(&[(Control('z'), A::Suspend)])
            .problem(help("Ctrl-Z", "suspend"))
            .own_code(UNLISTED),
        bind(&[(Control('l'), A::Repaint)])
            .problem(help("Ctrl-L", "repaint"))
            .own_code(UNLISTED),
        bind(&[(key('?'), A::Help), (Plain(KeyCode::F(1)), A::Help)])
            .problem(help("?", "this help").footer("?", "help", ALWAYS_SHOWN))
            .own_code(UNLISTED.footer("?", "help", ALWAYS_SHOWN)),
        bind(&[(key('q'), A::Quit), (Control('c'), A::Quit)])
            .both(help("q Ctrl-C", "quit").footer("q", "quit", ALWAYS_SHOWN)),
    ]
};

const fn key(c: char) -> Key {
    Key::Plain(KeyCode::Char(c))
}

/// Starts a row whose keys apply in neither dashboard yet.
const fn bind(keys: &'static [(Key, Action)]) -> Binding {
    Binding { keys, problem: None, own_code: None }
}

impl Binding {
    const fn problem(self, role: Role) -> Self {
        Self { problem: Some(role), ..self }
    }

    const fn own_code(self, role: Role) -> Self {
        Self { own_code: Some(role), ..self }
    }

    const fn both(self, role: Role) -> Self {
        self.problem(role).own_code(role)
    }

    fn role_in(&self, dashboard: DashboardKind) -> Option<Role> {
        match dashboard {
            DashboardKind::Problem => self.problem,
            DashboardKind::OwnCode => self.own_code,
        }
    }
}

/// The role of keys that work but have no line in the help.
const UNLISTED: Role = Role { help: None, footer: None, alias: None };

/// The role of keys that have this line in the help.
const fn help(label: &'static str, help: &'static str) -> Role {
    Role { help: Some(HelpLine { label, help }), ..UNLISTED }
}

/// The role of keys that do what the keys of another action do.
const fn same_as(action: Action) -> Role {
    Role { alias: Some(action), ..UNLISTED }
}

impl Role {
    /// Adds what the footer calls the keys, and their [`FooterKey::rank`].
    const fn footer(self, key: &'static str, word: &'static str, rank: u8) -> Self {
        Self { footer: Some(FooterKey { key, word, rank }), ..self }
    }
}

/// The action that a key is bound to.
pub fn action_of(key: Key) -> Option<Action> {
    let mut pairs = KEYS.iter().flat_map(|binding| binding.keys);
    pairs.find(|(bound, _)| *bound == key).map(|&(_, action)| action)
}

fn role_of(dashboard: DashboardKind, action: Action) -> Option<Role> {
    let has_action = |binding: &&Binding| binding.keys.iter().any(|&(_, bound)| bound == action);
    KEYS.iter().find(has_action)?.role_in(dashboard)
}

/// What an action stands for in a dashboard, which is mostly itself, or `None` if it does not apply there.
pub fn meaning_in(dashboard: DashboardKind, action: Action) -> Option<Action> {
    Some(role_of(dashboard, action)?.alias.unwrap_or(action))
}

/// What a dashboard's footer calls an action.
pub fn footer_key(dashboard: DashboardKind, action: Action) -> Option<FooterKey> {
    role_of(dashboard, action)?.footer
}

/// The lines of a dashboard's help.
pub fn help_lines(dashboard: DashboardKind) -> Vec<HelpLine> {
    KEYS.iter().filter_map(|binding| binding.role_in(dashboard)?.help).collect()
}

/// Moves an index within a list of this length, and stops at its ends.
pub fn moved(index: usize, by: isize, length: usize) -> usize {
    index.saturating_add_signed(by).min(length.saturating_sub(1))
}

/// The item `by` places after `current`, going round at the ends. It is the first item if `current` is not in the list.
pub fn cycled<T: PartialEq + Clone>(all: &[T], current: &T, by: isize) -> T {
    let Some(index) = all.iter().position(|item| item == current) else { return all[0].clone() };
    let next = (index as isize + by).rem_euclid(all.len() as isize);
    all[next as usize].clone()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_and_the_manual_has_them_all() {
        let keys: Vec<Key> = KEYS.iter().flat_map(|binding| binding.keys).map(|(key, _)| *key).collect();
        assert!(keys.iter().enumerate().all(|(n, key)| !keys[..n].contains(key)));

        let manual = include_str!("../../../docs/dashboard.md");
        let lines = help_lines(DashboardKind::Problem);
        assert_eq!(lines.len(), KEYS.len());
        for HelpLine { label, help } in lines {
            assert!(manual.contains(&format!("| `{label}` | {help} |")), "{label}");
        }
    }

    #[test]
    fn a_key_may_mean_another_action_or_none_for_own_code() {
        assert_eq!(meaning_in(DashboardKind::Problem, Action::Save), Some(Action::Save));
        assert_eq!(meaning_in(DashboardKind::OwnCode, Action::Save), Some(Action::Export));
        assert_eq!(meaning_in(DashboardKind::OwnCode, Action::Degree(1)), None);
    }
}
