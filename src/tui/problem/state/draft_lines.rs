//! A problem as labelled lines of text, and the way from those lines back to a draft.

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
/// No formula starts with one of these, so it goes on from the old one.
const CONTINUING: [char; 6] = [' ', '+', '*', '/', '^', ','];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineRole {
    /// `name = formula`. The last such line is empty, for a new one.
    Parameter,
    Formula(Formula),
    Interval,
    Breakpoints,
    BreakpointsY,
    Name,
    About,
}

#[derive(Clone, Debug)]
pub struct DraftLine {
    pub role: LineRole,
    pub input: TextInput,
}

/// A mistake, with its span counted in the whole line.
#[derive(Clone, Debug)]
pub struct LineMistake {
    pub line: usize,
    pub mistake: Mistake,
}

#[derive(Clone, Debug)]
pub struct DraftLines {
    /// Supplies what no line shows.
    original: Draft,
    lines: Vec<DraftLine>,
    /// Those of d, b, r and f while there is an equation, which replaces them. They return if it is emptied.
    set_aside: Vec<DraftLine>,
    first_mistake: Option<LineMistake>,
}

impl LineRole {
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

    /// The stretches that the fields of a draft come from.
    fn parts(&self) -> Vec<Range<usize>> {
        let text = self.text();
        if text.trim().is_empty() {
            return Vec::new();
        }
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
}

/// The list may stand in brackets, as a file has it: `(0, 1)` or `[1/3, 2/3]`.
fn list_items(text: &str) -> Vec<Range<usize>> {
    let bare = split_list(text);
    let whole = trimmed(text, 0..text.len());
    let inside = text[whole.clone()].strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
    let bracketed = inside.map(split_list).unwrap_or_default();
    if bare.len() == 1 && bracketed.len() > 1 {
        let offset = whole.start + 1;
        return bracketed.into_iter().map(|item| offset + item.start..offset + item.end).collect();
    }
    bare
}

impl DraftLines {
    pub fn new(draft: &Draft) -> Self {
        let parameter =
            |(name, formula): &(String, String)| DraftLine::new(LineRole::Parameter, format!("{name} = {formula}"));
        let formula = |formula: Formula| DraftLine::new(LineRole::Formula(formula), &draft[formula]);
        let mut lines = vec![formula(Formula::Equation)];
        lines.extend(draft.parameters.iter().map(parameter));
        lines.extend(Formula::COEFFICIENTS.into_iter().chain(Formula::SIDES).chain([Formula::Exact]).map(formula));

        lines.extend([
            DraftLine::new(LineRole::Interval, draft.interval.join(", ")),
            formula(Formula::Rectangle),
            DraftLine::new(LineRole::Breakpoints, draft.breakpoints.join(", ")),
            DraftLine::new(LineRole::BreakpointsY, draft.breakpoints_y.join(", ")),
            DraftLine::new(LineRole::Parameter, ""),
            formula(Formula::Coordinate),
            formula(Formula::Guess),
            DraftLine::new(LineRole::Name, &draft.name),
            DraftLine::new(LineRole::About, &draft.about),
        ]);
        let mut all = Self { original: draft.clone(), lines, set_aside: Vec::new(), first_mistake: None };
        // A file that has both forms shows both, and its mistake.
        if Formula::COEFFICIENTS.iter().all(|&formula| draft[formula].is_empty()) {
            all.show_one_form();
        }
        all.show_one_dimension();
        all
    }

    /// Where editing starts: at the first parameter, or else in the form that the problem has.
    pub fn first_line(draft: &Draft) -> usize {
        usize::from(!draft.has_equation() || !draft.parameters.is_empty())
    }

    fn show_one_form(&mut self) {
        if self.lines[0].parts().is_empty() {
            let left = self.lines.iter().position(|line| line.role == LineRole::Formula(Formula::Left)).unwrap_or(1);
            self.lines.splice(left..left, self.set_aside.drain(..));
        } else {
            let is_coefficient =
                |line: &mut DraftLine| Formula::COEFFICIENTS.map(LineRole::Formula).contains(&line.role);
            self.set_aside.extend(self.lines.extract_if(.., is_coefficient));
        }
    }

    /// Lines that have no meaning in the problem's dimension are left out while they are empty.
    fn show_one_dimension(&mut self) {
        const OF_THE_PLANE: [(LineRole, LineRole); 3] = [
            (LineRole::Formula(Formula::Bottom), LineRole::Formula(Formula::Right)),
            (LineRole::Formula(Formula::Top), LineRole::Formula(Formula::Bottom)),
            (LineRole::BreakpointsY, LineRole::Breakpoints),
        ];
        const OF_THE_INTERVAL: [(LineRole, LineRole); 3] = [
            (LineRole::Interval, LineRole::Formula(Formula::Rectangle)),
            (LineRole::Formula(Formula::Coordinate), LineRole::Name),
            (LineRole::Formula(Formula::Guess), LineRole::Name),
        ];
        let is_plane = self.draft().is_plane();
        for (role, neighbour) in OF_THE_PLANE.into_iter().chain(OF_THE_INTERVAL) {
            let place = |role: LineRole| self.lines.iter().position(|line| line.role == role);
            let is_of_the_plane = OF_THE_PLANE.contains(&(role, neighbour));
            match (place(role), place(neighbour)) {
                (Some(index), _) if is_of_the_plane != is_plane && self.lines[index].text().is_empty() => {
                    self.lines.remove(index);
                }
                (None, Some(index)) if is_of_the_plane == is_plane => {
                    self.lines.insert(index + usize::from(is_plane), DraftLine::new(role, ""));
                }
                _ => {}
            }
        }
    }

    pub fn all(&self) -> &[DraftLine] {
        &self.lines
    }

    /// As of the last check.
    pub fn first_mistake(&self) -> Option<&LineMistake> {
        self.first_mistake.as_ref()
    }

    pub fn draft(&self) -> Draft {
        let mut draft = self.original.clone();
        draft.parameters.clear();
        draft.formulas = Default::default();
        (draft.interval, draft.breakpoints_y) = Default::default();
        for line in &self.lines {
            let parts: Vec<String> = line.parts().into_iter().map(|part| line.text()[part].into()).collect();
            match (line.role, &parts[..]) {
                (LineRole::Parameter, [name, formula]) => draft.parameters.push((name.clone(), formula.clone())),
                (LineRole::Parameter, _) => {}
                (LineRole::Formula(formula), _) => draft[formula] = parts.concat(),
                (LineRole::Interval, _) => draft.interval = parts,
                (LineRole::Breakpoints, _) => draft.breakpoints = parts,
                (LineRole::BreakpointsY, _) => draft.breakpoints_y = parts,
                (LineRole::Name, _) => draft.name = line.text().into(),
                (LineRole::About, _) => draft.about = line.text().into(),
            }
        }
        draft
    }

    /// Selects the value on a line, but not a parameter's name, so that typing replaces it.
    pub fn select(&mut self, line: usize) {
        let line = &mut self.lines[line];
        let start = if line.role == LineRole::Parameter { line.parts().get(1).map(|part| part.start) } else { Some(0) };
        line.input.select_from(start);
    }

    pub fn deselect(&mut self, line: usize) {
        self.lines[line].input.select_from(None);
    }

    /// Returns where the line then is, since others may come and go.
    pub fn type_in(&mut self, line: usize, typing: &Input) -> usize {
        let input = &mut self.lines[line].input;
        if CONTINUING.into_iter().any(|c| typing.is(KeyCode::Char(c))) {
            input.select_from(None);
        }
        if !input.handle(typing) {
            return line;
        }
        // Someone who types the whole row again over a selected value does not mean `k = k = 2`.
        if let [name, again, ""] = input.value().split('=').map(str::trim).collect::<Vec<&str>>()[..]
            && name == again
        {
            *input = TextInput::new(format!("{name} ="));
        }
        if line == 0 {
            self.show_one_form();
        }
        let mut line = line;
        if self.lines[line].role == LineRole::Formula(Formula::Rectangle) {
            self.show_one_dimension();
            line =
                self.lines.iter().position(|line| line.role == LineRole::Formula(Formula::Rectangle)).unwrap_or(line);
        }
        let has_room = self.lines.iter().any(|line| line.role == LineRole::Parameter && line.text().is_empty());
        if !has_room {
            let last = self.lines.iter().rposition(|line| line.role == LineRole::Parameter).unwrap_or(0);
            self.lines.insert(last + 1, DraftLine::new(LineRole::Parameter, ""));
        }
        self.check();
        line
    }

    /// Only the text changes places; the settings of either stay.
    pub fn swap_text(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.lines, &mut other.lines);
        std::mem::swap(&mut self.set_aside, &mut other.set_aside);
        self.check();
    }

    pub fn check(&mut self) {
        self.first_mistake = check(&self.draft()).err().and_then(|flaw| self.locate(flaw));
    }

    fn locate(&self, Flaw { field, mistake }: Flaw) -> Option<LineMistake> {
        let line_of = |role: LineRole| self.lines.iter().position(|line| line.role == role);
        let (index, part) = match field {
            Field::ParameterName(nth) => (self.line_of_parameter(nth)?, 0),
            Field::Parameter(nth) => (self.line_of_parameter(nth)?, 1),
            Field::Interval(part) => (line_of(LineRole::Interval)?, part),
            Field::Breakpoint(part) => (line_of(LineRole::Breakpoints)?, part),
            Field::BreakpointY(part) => (line_of(LineRole::BreakpointsY)?, part),
            Field::Formula(formula) => (line_of(LineRole::Formula(formula))?, 0),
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

    /// Blank lines hold no parameter.
    fn line_of_parameter(&self, nth: usize) -> Option<usize> {
        let holds_one = |line: &DraftLine| line.role == LineRole::Parameter && !line.parts().is_empty();
        (0..self.lines.len()).filter(|&index| holds_one(&self.lines[index])).nth(nth)
    }
}
