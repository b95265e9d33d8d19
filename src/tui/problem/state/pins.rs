//! Curves that the user keeps on the chart for comparison.
//!
//! A pin remembers everything that its curve depends on: the problem, the series and the settings. Its label names only
//! those things on which the curves differ, so two curves of different degree are just "P2" and "P3".

use super::view_state::ViewState;
use crate::problem::{Formula, Options, SETTINGS};
use crate::study::Refinement;
use crate::tui::shell::MAX_PINS;

/// The settings whose values are understood in a label without the setting's name.
const SELF_EXPLAINING_SETTINGS: [&str; 5] = ["mesh", "solver", "precision", "dirichlet", "errors"];

/// One thing that a curve depends on.
#[derive(Debug, PartialEq)]
struct Dependency {
    /// What the thing is. Only dependencies of the same name are compared.
    name: String,
    /// The thing's value, as a label says it.
    words: String,
}

impl Dependency {
    fn new(name: impl Into<String>, words: String) -> Self {
        Self { name: name.into(), words }
    }

    fn conflicts_with(&self, other: &Self) -> bool {
        self.name == other.name && self.words != other.words
    }
}

/// A copy of the rows of one curve.
#[derive(Debug)]
pub struct Pin {
    pub refinement: Refinement,
    pub problem_name: String,
    dependencies: Vec<Dependency>,
}

impl Pin {
    /// A pin of the rows that are on show, if there are any.
    pub fn of(view: ViewState<'_>) -> Option<Self> {
        let mut refinement = view.shown().refinement()?.clone();
        if refinement.rows.is_empty() {
            return None;
        }
        refinement.rows = view.shown().rows().to_vec();
        Some(Self { refinement, problem_name: view.problem.name().into(), dependencies: dependencies_of(view) })
    }
}

/// All pins, oldest first.
#[derive(Debug, Default)]
pub struct Pins {
    pins: Vec<Pin>,
}

impl Pins {
    pub fn all(&self) -> &[Pin] {
        &self.pins
    }

    /// Adds a pin in place of any earlier pin of the same curve. The error is a whole sentence.
    pub fn add(&mut self, pin: Pin) -> Result<(), String> {
        self.pins.retain(|earlier| earlier.dependencies != pin.dependencies);
        if self.pins.len() == MAX_PINS {
            return Err(format!("{MAX_PINS} pins are the most; C clears them."));
        }
        self.pins.push(pin);
        Ok(())
    }

    pub fn clear(&mut self) {
        self.pins.clear();
    }

    /// The label of each pin, and last the label of the curve on show.
    pub fn labels(&self, view: ViewState<'_>) -> Vec<String> {
        let shown = dependencies_of(view);
        let all: Vec<&Dependency> = self.pins.iter().flat_map(|pin| &pin.dependencies).chain(&shown).collect();

        let mut labels = Vec::new();
        for pin in &self.pins {
            labels.push(differences(&pin.dependencies, &all).unwrap_or_else(|| "pinned".into()));
        }
        labels.push(differences(&shown, &all).unwrap_or_else(|| "error".into()));
        labels
    }
}

/// The words for those dependencies of one curve that have another value somewhere among `all`, if there are any.
fn differences(of_curve: &[Dependency], all: &[&Dependency]) -> Option<String> {
    let mut words = Vec::new();
    for dependency in of_curve {
        if all.iter().any(|other| dependency.conflicts_with(other)) {
            words.push(dependency.words.as_str());
        }
    }
    if words.is_empty() { None } else { Some(words.join(", ")) }
}

/// Everything that the curve on show depends on, in the order in which a label names it.
fn dependencies_of(view: ViewState<'_>) -> Vec<Dependency> {
    let problem = view.problem.name();
    let mut dependencies = vec![
        Dependency::new("problem", problem.into()),
        Dependency::new("method", view.series.method.to_string()),
        Dependency::new("degree", view.series.element()),
    ];

    let options = Options { mesh: view.options.mesh_kind(), ..view.options.clone() };
    for setting in SETTINGS.iter().filter(|setting| setting.changes_solves(&options) || setting.name == "errors") {
        let value = (setting.get)(&options);
        let explains_itself = SELF_EXPLAINING_SETTINGS.contains(&setting.name);
        let words = if explains_itself { value } else { format!("{} {value}", setting.flag) };
        dependencies.push(Dependency::new(setting.name, words));
    }

    // The formulas of different problems differ throughout. With the problem in its name, a formula is compared within
    // one problem only.
    let draft = &view.problem.draft;
    for (name, value) in &draft.parameters {
        dependencies.push(Dependency::new(format!("{problem}/param/{name}"), format!("{name} = {value}")));
    }
    for formula in Formula::ALL {
        let name = formula.name();
        dependencies.push(Dependency::new(format!("{problem}/{name}"), format!("{name}: {}", draft.written(formula))));
    }
    let point_lists = [
        ("interval", &draft.interval),
        ("breakpoints", &draft.breakpoints),
        ("breakpoints in y", &draft.breakpoints_y),
    ];
    for (name, points) in point_lists {
        dependencies.push(Dependency::new(format!("{problem}/{name}"), format!("{name}: ({})", points.join(", "))));
    }
    dependencies
}
