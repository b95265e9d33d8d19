//! Curves that stay for comparison, each labelled by what sets it apart.

use super::view_state::ViewState;
use crate::problem::{Formula, Options, SETTINGS};
use crate::study::Refinement;
use crate::tui::shell::MAX_PINS;

/// Settings whose values need no name in a label.
const SELF_EXPLAINING_SETTINGS: [&str; 5] = ["mesh", "solver", "precision", "dirichlet", "errors"];

/// One thing that a curve depends on.
#[derive(Debug, PartialEq)]
struct Dependency {
    name: String,
    /// Its value, as a label says it.
    words: String,
}

#[derive(Debug)]
pub struct Pin {
    pub refinement: Refinement,
    pub problem_name: String,
    dependencies: Vec<Dependency>,
}

#[derive(Debug, Default)]
pub struct Pins(Vec<Pin>);

impl Pin {
    /// The rows in sight, if there are any.
    pub fn of(view: ViewState<'_>) -> Option<Self> {
        let mut refinement = view.shown().refinement().filter(|refinement| !refinement.rows.is_empty())?.clone();
        refinement.rows = view.shown().rows().to_vec();
        Some(Self { refinement, problem_name: view.problem.name().into(), dependencies: dependencies_of(view) })
    }
}

impl Pins {
    pub fn all(&self) -> &[Pin] {
        &self.0
    }

    /// Takes the place of an earlier pin of the same curve.
    pub fn add(&mut self, pin: Pin) -> Result<(), String> {
        self.0.retain(|earlier| earlier.dependencies != pin.dependencies);
        if self.0.len() == MAX_PINS {
            return Err(format!("{MAX_PINS} pins are the most; C clears them."));
        }
        self.0.push(pin);
        Ok(())
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The label of each pin, and last that of the curve on show.
    pub fn labels(&self, view: ViewState<'_>) -> Vec<String> {
        let shown = dependencies_of(view);
        let all: Vec<&Dependency> = self.0.iter().flat_map(|pin| &pin.dependencies).chain(&shown).collect();
        let differs = |own: &&Dependency| all.iter().any(|other| other.name == own.name && other.words != own.words);
        let label = |dependencies: &[Dependency], otherwise: &str| {
            let words: Vec<&str> = dependencies.iter().filter(differs).map(|own| own.words.as_str()).collect();
            if words.is_empty() { otherwise.into() } else { words.join(", ") }
        };
        self.0.iter().map(|pin| label(&pin.dependencies, "pinned")).chain([label(&shown, "error")]).collect()
    }
}

fn dependencies_of(view: ViewState<'_>) -> Vec<Dependency> {
    let (draft, problem) = (&view.problem.draft, view.problem.name());
    let mut dependencies = Vec::new();
    let mut add = |name: &str, words: String| dependencies.push(Dependency { name: name.into(), words });
    add("problem", problem.into());
    add("method", view.series.method.to_string());
    add("degree", view.series.element());
    let options = &Options { mesh: view.options.mesh_kind(), ..view.options.clone() };
    for setting in SETTINGS.iter().filter(|setting| setting.changes_solves(options) || setting.name == "errors") {
        let value = (setting.get)(options);
        let explains_itself = SELF_EXPLAINING_SETTINGS.contains(&setting.name);
        add(setting.name, if explains_itself { value } else { format!("{} {value}", setting.flag) });
    }
    // The formulas of different problems differ throughout, so they are compared within one problem only.
    for (name, value) in &draft.parameters {
        add(&format!("{problem}/param/{name}"), format!("{name} = {value}"));
    }
    for formula in Formula::ALL {
        add(&format!("{problem}/{}", formula.name()), format!("{}: {}", formula.name(), draft.written(formula)));
    }
    for (name, points) in
        [("interval", &draft.interval), ("breakpoints", &draft.breakpoints), ("breakpoints in y", &draft.breakpoints_y)]
    {
        add(&format!("{problem}/{name}"), format!("{name}: ({})", points.join(", ")));
    }
    dependencies
}
