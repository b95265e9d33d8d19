//! A problem as labelled lines of text for the editor, and how those lines are read back into a draft.
//!
//! While the user types, the lines are the truth, and the draft is read from them anew for each check. Lines come and
//! go with what is typed: an equation replaces the coefficients, a rectangle brings two more sides, and there is always
//! an empty line for a new parameter. A mistake in the draft is traced back to its place in a line.
//!
//! A [`Draft`] is a problem as unchecked text. Its coefficients are those of (d u')' + b u' + r u = f.

use std::mem;
use std::ops::Range;

use crossterm::event::KeyCode;

use crate::notation::split_list;
use crate::problem::{Draft, Field, Flaw, Formula, check};
use crate::support::error::Mistake;
use crate::support::text::trimmed;
use crate::tui::shell::input::Input;
use crate::tui::shell::text_input::TextInput;

/// What may stand between a parameter's name and its formula.
const ASSIGNMENT_SIGNS: [char; 2] = ['=', ':'];
/// No formula starts with one of these characters, so typing one continues the selected text instead of replacing it.
const CONTINUING: [char; 6] = [' ', '+', '*', '/', '^', ','];
/// The index of the equation's line, which is always the first.
const EQUATION_LINE: usize = 0;

/// The lines that only a rectangle has, each with the line that it follows.
const PLANE_LINES: [(LineRole, LineRole); 3] = [
    (LineRole::Formula(Formula::Bottom), LineRole::Formula(Formula::Right)),
    (LineRole::Formula(Formula::Top), LineRole::Formula(Formula::Bottom)),
    (LineRole::BreakpointsY, LineRole::Breakpoints),
];
/// The lines that only an interval has, each with the line that it stands before.
const INTERVAL_LINES: [(LineRole, LineRole); 3] = [
    (LineRole::Interval, LineRole::Formula(Formula::Rectangle)),
    (LineRole::Formula(Formula::Coordinate), LineRole::Name),
    (LineRole::Formula(Formula::Guess), LineRole::Name),
];

/// Which part of a draft a line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineRole {
    /// `name = formula`. The last such line is empty, for a new parameter.
    Parameter,
    Formula(Formula),
    Interval,
    Breakpoints,
    BreakpointsY,
    Name,
    About,
}

/// One line of the editor.
#[derive(Clone, Debug)]
pub struct DraftLine {
    pub role: LineRole,
    pub input: TextInput,
}

/// A mistake, with the index of its line. Its span is counted from the start of that line.
#[derive(Clone, Debug)]
pub struct LineMistake {
    pub line: usize,
    pub mistake: Mistake,
}

/// All the lines of one problem.
#[derive(Clone, Debug)]
pub struct DraftLines {
    /// The draft that the lines were made from. It supplies what no line shows, such as the settings.
    original: Draft,
    lines: Vec<DraftLine>,
    /// The lines of d, b, r and f while there is an equation, which replaces them. They return if it is emptied.
    set_aside: Vec<DraftLine>,
    first_mistake: Option<LineMistake>,
}

impl LineRole {
    /// The word in front of the line.
    pub fn label(self) -> &'static str {
        match self {
            Self::Parameter => "param",
            Self::Formula(Formula::Coordinate) => "coord.",
            Self::Formula(Formula::Rectangle) => "rect.",
            Self::Formula(formula) => formula.name(),
            Self::Interval => "x in",
            Self::Breakpoints => "breaks",
            Self::BreakpointsY => "y breaks",
            Self::Name => "name",
            Self::About => "about",
        }
    }

    /// What an empty line stands for.
    pub fn placeholder(self, draft: &Draft) -> &'static str {
        match self {
            Self::Parameter => "add one, as k = 2",
            Self::Formula(Formula::Rectangle) => "for 2D: (0, 1), (0, 1)",
            Self::Formula(formula) => draft.default_of(formula),
            Self::Interval if draft.has_equation() => "from the conditions, or 0, 1",
            Self::Interval => "0, 1",
            Self::Breakpoints | Self::BreakpointsY | Self::Name | Self::About => "none",
        }
    }

    /// The help that is shown while the line is edited.
    pub fn hint(self, is_plane: bool) -> &'static str {
        match self {
            Self::Formula(Formula::Rectangle) => {
                "The ends in x and in y, as in (0, 2), (0, 1). It makes the problem two-dimensional."
            }
            Self::Formula(side) if is_plane && Formula::SIDES.contains(&side) => {
                "A linear condition: u = y, or flux = 0, or flux + 3u = 1. Without =, its value comes from exact."
            }
            Self::Formula(Formula::Equation) if is_plane => {
                "As you would write it: -div(k grad T) = 1, or u_xx + u_yy = x y. It takes the place of d, b, r and f."
            }
            Self::Formula(formula) if is_plane && Formula::COEFFICIENTS.contains(&formula) => {
                "Of div(d grad u) + b·grad u + r u = f. d may be a matrix, as in [[2, 1], [1, 2]], and b is a pair: [2, 1]."
            }
            Self::BreakpointsY => {
                "Values of y at which every mesh has a grid line, for jumps and kinks, as in 1/3, 2/3."
            }
            Self::Parameter => {
                "A name and a formula, as in k = 2 pi. It may use x and other parameters. Empty the row to remove it."
            }
            Self::Formula(Formula::Left | Formula::Right) => {
                "A linear condition: u = 0, or u'(1) = 1, or u' - 2u = 0. Without =, its value comes from exact."
            }
            Self::Formula(Formula::Equation) => {
                "As you would write it: -(k T')' = 1000, or u'' + u'/x = 1. It takes the place of d, b, r and f."
            }
            Self::Formula(Formula::Coordinate) => "The name of the coordinate, if it is not x and no d/dr names it.",
            Self::Formula(Formula::Guess) => "Where Newton's method starts. A linear problem needs none.",
            Self::Formula(Formula::F) => {
                "The right-hand side of (d u')' + b u' + r u = f. Leave it empty to derive it from exact."
            }
            Self::Formula(Formula::Exact) => {
                "The exact solution, if you know it. Without it, errors are measured against the next finer mesh."
            }
            Self::Formula(_) => {
                "A coefficient of (d u')' + b u' + r u = f: a formula in x, such as 1 + x^2 or if(x < 1/2, 1, 50)."
            }
            Self::Interval => "The two ends of the interval, as in -1, 1.",
            Self::Breakpoints => "Points that every mesh keeps as vertices, for jumps and kinks, as in 1/3, 2/3.",
            Self::Name | Self::About => "Shown in lists and titles.",
        }
    }
}

impl DraftLine {
    fn new(role: LineRole, text: impl Into<String>) -> Self {
        Self { role, input: TextInput::new(text) }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    fn is_blank(&self) -> bool {
        self.text().trim().is_empty()
    }

    fn is_coefficient(&self) -> bool {
        matches!(self.role, LineRole::Formula(formula) if Formula::COEFFICIENTS.contains(&formula))
    }

    /// The stretches of the text that become fields of a draft: a name and a formula, the items of a list, or the whole
    /// text. A blank line has none.
    fn parts(&self) -> Vec<Range<usize>> {
        if self.is_blank() {
            return Vec::new();
        }
        let text = self.text();
        match self.role {
            LineRole::Parameter => {
                let name_end = text.find(ASSIGNMENT_SIGNS).unwrap_or(text.len());
                let formula_start = (name_end + 1).min(text.len());
                vec![trimmed(text, 0..name_end), trimmed(text, formula_start..text.len())]
            }
            LineRole::Interval | LineRole::Breakpoints | LineRole::BreakpointsY => list_items(text),
            LineRole::Formula(_) | LineRole::Name | LineRole::About => vec![trimmed(text, 0..text.len())],
        }
    }

    /// Turns `k = k =` into `k =`. Someone who types a whole parameter over its selected value does not mean both.
    fn drop_repeated_name(&mut self) {
        let sides: Vec<&str> = self.text().split('=').map(str::trim).collect();
        if let [name, again, ""] = sides[..]
            && name == again
        {
            self.input = TextInput::new(format!("{name} ="));
        }
    }
}

/// Where the items of a list are. The list may stand in brackets, as a file has it: `(0, 1)` or `[1/3, 2/3]`.
fn list_items(text: &str) -> Vec<Range<usize>> {
    let bare = split_list(text);
    let whole = trimmed(text, 0..text.len());
    let inside = text[whole.clone()].strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
    let bracketed = inside.map(split_list).unwrap_or_default();
    if bare.len() == 1 && bracketed.len() > 1 {
        // The items were found in the text after the opening bracket.
        let offset = whole.start + 1;
        return bracketed.into_iter().map(|item| offset + item.start..offset + item.end).collect();
    }
    bare
}

impl DraftLines {
    pub fn new(draft: &Draft) -> Self {
        let formula_line = |formula: Formula| DraftLine::new(LineRole::Formula(formula), &draft[formula]);
        let mut lines = vec![formula_line(Formula::Equation)];
        for (name, formula) in &draft.parameters {
            lines.push(DraftLine::new(LineRole::Parameter, format!("{name} = {formula}")));
        }
        lines.extend(Formula::COEFFICIENTS.map(formula_line));
        lines.extend(Formula::SIDES.map(formula_line));
        lines.extend([
            formula_line(Formula::Exact),
            DraftLine::new(LineRole::Interval, draft.interval.join(", ")),
            formula_line(Formula::Rectangle),
            DraftLine::new(LineRole::Breakpoints, draft.breakpoints.join(", ")),
            DraftLine::new(LineRole::BreakpointsY, draft.breakpoints_y.join(", ")),
            DraftLine::new(LineRole::Parameter, ""),
            formula_line(Formula::Coordinate),
            formula_line(Formula::Guess),
            DraftLine::new(LineRole::Name, &draft.name),
            DraftLine::new(LineRole::About, &draft.about),
        ]);

        let mut all = Self { original: draft.clone(), lines, set_aside: Vec::new(), first_mistake: None };
        // A file that has both an equation and coefficients shows both, so that its mistake can be seen.
        if Formula::COEFFICIENTS.iter().all(|&formula| draft[formula].is_empty()) {
            all.show_equation_or_coefficients();
        }
        all.show_one_dimension();
        all
    }

    /// Where editing starts: at the first parameter, or else at the equation, or else at the first coefficient.
    pub fn first_line(draft: &Draft) -> usize {
        if draft.has_equation() && draft.parameters.is_empty() { EQUATION_LINE } else { EQUATION_LINE + 1 }
    }

    pub fn all(&self) -> &[DraftLine] {
        &self.lines
    }

    /// The first mistake that the last check found.
    pub fn first_mistake(&self) -> Option<&LineMistake> {
        self.first_mistake.as_ref()
    }

    /// The draft that the lines spell out.
    pub fn draft(&self) -> Draft {
        // A field whose line is hidden is empty.
        let mut draft = self.original.clone();
        draft.parameters.clear();
        draft.formulas.fill(String::new());
        draft.interval.clear();
        draft.breakpoints_y.clear();

        for line in &self.lines {
            let parts: Vec<String> = line.parts().into_iter().map(|part| line.text()[part].into()).collect();
            match line.role {
                LineRole::Parameter => {
                    if let [name, formula] = &parts[..] {
                        draft.parameters.push((name.clone(), formula.clone()));
                    }
                }
                LineRole::Formula(formula) => draft[formula] = parts.concat(),
                LineRole::Interval => draft.interval = parts,
                LineRole::Breakpoints => draft.breakpoints = parts,
                LineRole::BreakpointsY => draft.breakpoints_y = parts,
                LineRole::Name => draft.name = line.text().into(),
                LineRole::About => draft.about = line.text().into(),
            }
        }
        draft
    }

    /// Selects the value on a line, but not a parameter's name, so that typing replaces the value.
    pub fn select(&mut self, index: usize) {
        let line = &mut self.lines[index];
        let start = match line.role {
            LineRole::Parameter => line.parts().last().map(|formula| formula.start),
            _ => Some(0),
        };
        line.input.select_from(start);
    }

    pub fn deselect(&mut self, index: usize) {
        self.lines[index].input.select_from(None);
    }

    /// Types into a line, and checks the result. Returns the line's new index, since other lines may come and go.
    pub fn type_in(&mut self, index: usize, input: &Input) -> usize {
        if CONTINUING.into_iter().any(|c| input.is(KeyCode::Char(c))) {
            self.deselect(index);
        }
        let line = &mut self.lines[index];
        if !line.input.handle(input) {
            return index;
        }
        line.drop_repeated_name();

        let role = line.role;
        let mut new_index = index;
        match role {
            LineRole::Formula(Formula::Equation) => self.show_equation_or_coefficients(),
            LineRole::Formula(Formula::Rectangle) => {
                self.show_one_dimension();
                new_index = self.index_of(role).unwrap_or(index);
            }
            _ => {}
        }
        self.keep_a_line_for_a_new_parameter();
        self.check();
        new_index
    }

    /// Trades the text with another editor's. Each keeps its own settings.
    pub fn swap_text(&mut self, other: &mut Self) {
        mem::swap(&mut self.lines, &mut other.lines);
        mem::swap(&mut self.set_aside, &mut other.set_aside);
        self.check();
    }

    /// Checks the draft, and remembers its first mistake.
    pub fn check(&mut self) {
        self.first_mistake = check(&self.draft()).err().and_then(|flaw| self.locate(flaw));
    }

    fn index_of(&self, role: LineRole) -> Option<usize> {
        self.lines.iter().position(|line| line.role == role)
    }

    /// Shows the lines of the coefficients if the equation is blank, and otherwise sets them aside.
    fn show_equation_or_coefficients(&mut self) {
        if self.lines[EQUATION_LINE].is_blank() {
            let place = self.index_of(LineRole::Formula(Formula::Left)).unwrap_or(EQUATION_LINE + 1);
            self.lines.splice(place..place, self.set_aside.drain(..));
        } else {
            self.set_aside.extend(self.lines.extract_if(.., |line| line.is_coefficient()));
        }
    }

    /// Shows the lines of the problem's dimension. Those of the other dimension are left out while they are empty.
    fn show_one_dimension(&mut self) {
        if self.draft().is_plane() {
            for (role, previous) in PLANE_LINES {
                self.insert_if_missing(role, self.index_of(previous).map(|index| index + 1));
            }
            for (role, _) in INTERVAL_LINES {
                self.remove_if_empty(role);
            }
        } else {
            for (role, _) in PLANE_LINES {
                self.remove_if_empty(role);
            }
            for (role, next) in INTERVAL_LINES {
                self.insert_if_missing(role, self.index_of(next));
            }
        }
    }

    fn insert_if_missing(&mut self, role: LineRole, place: Option<usize>) {
        if let Some(index) = place
            && self.index_of(role).is_none()
        {
            self.lines.insert(index, DraftLine::new(role, ""));
        }
    }

    fn remove_if_empty(&mut self, role: LineRole) {
        self.lines.retain(|line| line.role != role || !line.text().is_empty());
    }

    fn keep_a_line_for_a_new_parameter(&mut self) {
        let is_parameter = |line: &DraftLine| line.role == LineRole::Parameter;
        if !self.lines.iter().any(|line| is_parameter(line) && line.text().is_empty()) {
            let last = self.lines.iter().rposition(is_parameter).unwrap_or(EQUATION_LINE);
            self.lines.insert(last + 1, DraftLine::new(LineRole::Parameter, ""));
        }
    }

    /// Finds the line of a mistake in the draft, and counts the mistake's span from the start of that line.
    fn locate(&self, Flaw { field, mistake }: Flaw) -> Option<LineMistake> {
        let (index, part) = match field {
            Field::ParameterName(nth) => (self.index_of_parameter(nth)?, 0),
            Field::Parameter(nth) => (self.index_of_parameter(nth)?, 1),
            Field::Interval(part) => (self.index_of(LineRole::Interval)?, part),
            Field::Breakpoint(part) => (self.index_of(LineRole::Breakpoints)?, part),
            Field::BreakpointY(part) => (self.index_of(LineRole::BreakpointsY)?, part),
            Field::Formula(formula) => (self.index_of(LineRole::Formula(formula))?, 0),
        };

        let line = &self.lines[index];
        let mistake = if line.role == LineRole::Parameter && !line.text().contains(ASSIGNMENT_SIGNS) {
            Mistake::new(0..line.text().len(), "write a parameter as a name and a formula: k = 2")
        } else {
            let start = line.parts().get(part).map_or(0, |part| part.start);
            mistake.shifted(start)
        };
        Some(LineMistake { line: index, mistake })
    }

    /// The index of the line that holds the n-th parameter of the draft. Blank lines hold none.
    fn index_of_parameter(&self, nth: usize) -> Option<usize> {
        let holds_a_parameter = |line: &DraftLine| line.role == LineRole::Parameter && !line.is_blank();
        (0..self.lines.len()).filter(|&index| holds_a_parameter(&self.lines[index])).nth(nth)
    }
}
