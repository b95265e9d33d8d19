//! The verdict and the warnings, in words.

use crate::fem::Series;
use crate::study::{Status, sentences};
use crate::text::{capitalized, count, number, rough_count};
use crate::tui::app::App;
use crate::tui::state::scheduler::Goal;

impl App {
    /// The answer to the screen's question, or else why there is none.
    pub fn verdict(&self) -> Result<String, String> {
        let (track, name) = (self.track(), self.variable.label());
        let series = capitalized(&self.series.to_string());
        if let Some(why) =
            self.run.examined.as_ref().and_then(|examined| examined.as_ref().err()).or(track.failure.as_ref())
        {
            return Err(why.clone());
        }
        if self.series.order(self.variable).is_none() {
            return Ok(format!("{series} has no {name}; ] raises the degree, and v changes the variable."));
        }
        let against_tolerance = |error: f64, otherwise: &str| match self.options.tolerance {
            Some(tolerance) => {
                format!(", which {} {}", if error <= tolerance { "meets" } else { "misses" }, number(tolerance, 3))
            }
            None => otherwise.into(),
        };
        if let Some(floor) = track.floor(self.variable).filter(|floor| floor.reached) {
            let ending = against_tolerance(floor.error, "; finer is worse");
            return Ok(format!(
                "{series} gets {name} no closer than {}, at {} DoFs{ending}.",
                number(floor.error, 2),
                count(floor.dofs)
            ));
        }
        let Some(prediction) = track.prediction(self.options.model, self.variable) else {
            return match track.doubts.first() {
                Some(why) => Err(why.clone()),
                None if self.goal == Goal::Stopped => Ok("Stopped before the prediction was made; n goes on.".into()),
                None => Ok(format!("Predicting the floor of {}…", self.series)),
            };
        };
        Ok(match prediction.e_min.zip(prediction.n_opt) {
            Some((e_min, _)) if prediction.status == Status::Exact => {
                format!(
                    "{series} has {name} exactly, but for round-off of {}{}.",
                    number(e_min, 2),
                    against_tolerance(e_min, "")
                )
            }
            Some((e_min, n_opt)) => {
                let dofs = rough_count(n_opt);
                format!(
                    "{series} should get {name} down to {}, near {dofs} DoFs{}.",
                    number(e_min, 2),
                    against_tolerance(e_min, ", and no further")
                )
            }
            None => format!("{series} has no predicted floor for {name}."),
        })
    }

    /// About the problem, and then about the series on show.
    pub fn warnings(&self) -> Vec<String> {
        let track = self.track();
        let general = self.run.examined.iter().flatten().flatten().cloned();
        let predicted = track.prediction(self.options.model, self.variable).into_iter().flat_map(|p| &p.remarks);
        let observed = track.refinement.iter().flat_map(|refinement| &refinement.remarks);
        general.chain(sentences(predicted.chain(observed))).collect()
    }

    /// A narrow table has no room for the two parts of an error.
    pub fn parts_in_words(&self, series: Series, level: u32) -> Option<String> {
        let entry = self.run.track(series).all_rows().iter().find(|row| row.level == level)?.entry(self.variable)?;
        let (truncation, round_off) = (number(entry.truncation?, 3), number(entry.round_off?, 3));
        Some(format!(
            "At level {level}, {} has truncation error {truncation} and round-off {round_off}.",
            self.variable.label()
        ))
    }

    pub fn advice(&self) -> Option<String> {
        let names = crate::text::list(self.options.variables.iter().map(|variable| variable.label()), "and");
        self.run.advice.as_ref().map(|advice| format!("For {names}: {}", advice.sentence()))
    }
}
