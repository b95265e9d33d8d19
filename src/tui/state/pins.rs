//! Curves that stay for comparison, each labelled by what sets it apart.

use crate::problem::{Formula, SETTINGS};
use crate::report::{Curve, Stroke, charts};
use crate::study::Refinement;
use crate::tui::app::App;

const MAX_PINS: usize = 12;

/// Settings that do not move a curve.
const NEUTRAL: [&str; 12] = [
    "methods",
    "degrees",
    "variables",
    "tolerance",
    "model",
    "split",
    "max_dofs",
    "max_memory",
    "threads",
    "c_r",
    "alpha_r",
    "max_iterations",
];

/// What a curve depends on: a name, and the words for its value.
type Facts = Vec<(String, String)>;

#[derive(Debug)]
pub struct Pin {
    pub refinement: Refinement,
    pub problem: String,
    facts: Facts,
}

impl App {
    fn facts(&self) -> Facts {
        let (draft, origin) = (&self.problem.draft, self.problem.name());
        let mut facts: Facts = vec![
            ("problem".into(), origin.into()),
            ("method".into(), self.series.method.to_string()),
            ("degree".into(), format!("P{}", self.series.degree)),
        ];
        for setting in SETTINGS.iter().filter(|setting| !NEUTRAL.contains(&setting.name)) {
            let value = (setting.get)(&self.options);
            let speaks_for_itself = matches!(setting.name, "solver" | "precision" | "dirichlet" | "errors");
            facts.push((
                setting.name.into(),
                if speaks_for_itself { value } else { format!("{} {value}", setting.flag) },
            ));
        }
        // The formulas of different problems differ throughout, so they are compared within one problem only.
        let formulas = Formula::ALL.map(|formula| (formula.name().to_owned(), draft.written(formula).to_owned()));
        let points = [("interval", &draft.interval), ("breakpoints", &draft.breakpoints)]
            .map(|(name, all)| (name.into(), format!("({})", all.join(", "))));
        let parameters = draft
            .parameters
            .iter()
            .map(|(name, value)| (format!("{origin}/param/{name}"), format!("{name} = {value}")));
        facts.extend(
            parameters.chain(
                formulas
                    .into_iter()
                    .chain(points)
                    .map(|(name, value)| (format!("{origin}/{name}"), format!("{name}: {value}"))),
            ),
        );
        facts
    }

    pub fn pin(&mut self) {
        let (facts, track) = (self.facts(), self.track());
        let Some(mut refinement) = track.refinement.clone().filter(|refinement| !refinement.rows.is_empty()) else {
            return self.complain("There is no curve to pin yet.");
        };
        refinement.rows.truncate(track.rows().len());
        self.pins.retain(|pin| pin.facts != facts);
        if self.pins.len() == MAX_PINS {
            return self.complain(format!("{MAX_PINS} pins are the most; C clears them."));
        }
        self.pins.push(Pin { refinement, problem: self.problem.name().into(), facts });
        self.notify("Pinned. Change the degree, method, settings or problem to compare; C clears the pins.");
    }

    /// The label of each pin, and last that of the present curve.
    pub fn pin_labels(&self) -> Vec<String> {
        let present = self.facts();
        let all = || self.pins.iter().map(|pin| &pin.facts).chain([&present]);
        let differs =
            |(name, value): &&(String, String)| all().flatten().any(|(other, theirs)| other == name && theirs != value);
        let label = |(n, facts): (usize, &Facts)| {
            let words: Vec<&str> = facts.iter().filter(differs).map(|(_, value)| value.as_str()).collect();
            if words.is_empty() {
                if n < self.pins.len() { "pinned" } else { "observed" }.into()
            } else {
                words.join(", ")
            }
        };
        all().enumerate().map(label).collect()
    }

    pub fn pinned_curves(&self) -> Vec<Curve> {
        let curve = |(n, (pin, label)): (usize, (&Pin, String))| {
            Curve::new(
                label,
                charts::observed(&pin.refinement.rows, self.variable),
                Stroke::Solid,
                charts::tag(n),
                [4, 3, 5, 6][n % 4],
            )
        };
        self.pins.iter().zip(self.pin_labels()).enumerate().map(curve).collect()
    }
}
