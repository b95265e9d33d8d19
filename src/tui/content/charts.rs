//! The chart and the tables that the present state shows.

use crate::fem::Series;
use crate::problem::Model;
use crate::report::charts::{self, OneSeries};
use crate::report::{Cell, Chart, Column, Curve, Marker, Outcome, Stroke, Table, ladder_table};
use crate::study::{Observed, Profile, Status};
use crate::text::count;
use crate::tui::app::App;
use crate::tui::work::task::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    Series,
    Degrees,
    Floors,
    Times,
    Solution,
    ErrorAlongX,
}

impl Figure {
    pub const ALL: [Self; 6] =
        [Self::Series, Self::Degrees, Self::Floors, Self::Times, Self::Solution, Self::ErrorAlongX];

    pub fn name(self) -> &'static str {
        ["", "all degrees", "E_min by degree", "seconds by degree", "solution", "error along x"][self as usize]
    }
}

impl App {
    /// The chart, or the reason why there is none.
    pub fn chart(&self) -> Result<Chart, String> {
        let (name, series, variable) = (self.problem.name(), self.series, self.variable);
        let (label, tolerance) = (charts::error_label(self.options.errors, variable), self.options.tolerance);
        if matches!(self.run.examined, Some(Err(_))) {
            return Err("Nothing to show.".into());
        }
        if series.order(variable).is_none()
            && matches!(self.figure, Figure::Series | Figure::Solution | Figure::ErrorAlongX)
        {
            return Err(format!("{} has no {}.", crate::text::capitalized(&series.to_string()), variable.label()));
        }
        let on_mesh = |profile: &Profile| format!("{name}, {series} on {} DoFs", count(profile.dofs));
        let outcomes = self.outcomes();
        let outcomes: Vec<&Outcome> = outcomes.iter().collect();
        Ok(match self.figure {
            Figure::Series => {
                let (rows, prediction) = (self.track().rows(), self.track().prediction(self.options.model, variable));
                let title = if self.pins.is_empty() { format!("{name}, {series}") } else { self.shared_title() };
                let own = self.pin_labels().pop().unwrap_or_default();
                let mut chart = charts::one_series(
                    title,
                    &label,
                    OneSeries { label: own, rows, variable, prediction, pins: self.pinned_curves(), tolerance },
                );
                let selected = self.selected_row().map(|row| charts::observed(std::slice::from_ref(row), variable));
                chart.curves.push(Curve::new("", selected.unwrap_or_default(), Stroke::None, Marker::Ring, 0));
                chart
            }
            Figure::Degrees => {
                let curve = |(n, series): (usize, Series)| {
                    let tag =
                        Marker::Tag(char::from_digit(series.degree as u32, 36).unwrap_or('p').to_ascii_uppercase());
                    Curve::new(
                        format!("P{}", series.degree),
                        charts::observed(self.run.track(series).rows(), variable),
                        Stroke::Solid,
                        tag,
                        n + 1,
                    )
                };
                let own = self.listed_series().into_iter().filter(|other| other.method == series.method);
                let curves = self.pinned_curves().into_iter().chain(own.enumerate().map(curve)).collect();
                charts::against_dofs(format!("{name}, {} method", series.method), &label, curves, &[], tolerance)
            }
            Figure::Floors => charts::floors(name.into(), &format!("E_min, {label}"), &outcomes, tolerance),
            Figure::Times => charts::times(format!("{name}, time to the floor of {}", variable.label()), &outcomes),
            Figure::Solution => {
                self.profile().map(|profile| charts::solution(on_mesh(profile), profile, &[variable]))?
            }
            Figure::ErrorAlongX => {
                self.profile().map(|profile| charts::error_along_x(on_mesh(profile), profile, variable))?
            }
        })
    }

    /// The part of the title that holds for the pins too.
    fn shared_title(&self) -> String {
        let name = Some(self.problem.name()).filter(|name| self.pins.iter().all(|pin| pin.problem == *name));
        let series = Some(self.series).filter(|series| self.pins.iter().all(|pin| pin.refinement.series == *series));
        name.map(String::from)
            .into_iter()
            .chain(series.map(|series| series.to_string()))
            .collect::<Vec<String>>()
            .join(", ")
    }

    fn profile(&self) -> Result<&Profile, String> {
        let wanted = self.selected_row().map(|row| Task::Sample(self.series, row.level));
        match &self.run.profile {
            Some((task, profile)) if Some(*task) == wanted => profile.as_ref().map_err(String::clone),
            _ => Err(if self.is_busy() { "Solving…" } else { "Nothing to show." }.into()),
        }
    }

    fn outcomes(&self) -> Vec<Outcome> {
        let outcome = |series: Series| {
            let track = self.run.track(series);
            let predictions = &track.predictions[self.options.model as usize];
            let index = predictions.iter().position(|prediction| prediction.variable == self.variable)?;
            let untimed = track.floor(self.variable).map(|floor| Observed { floor, seconds: f64::NAN, at_n_opt: None });
            Some(Outcome {
                prediction: predictions[index].clone(),
                observed: track.observed.get(index).copied().flatten().or(untimed),
            })
        };
        self.listed_series().into_iter().filter_map(outcome).collect()
    }

    pub fn refinements(&self) -> Option<Table> {
        let track = self.track();
        Some(ladder_table(self.problem.name(), track.refinement.as_ref()?, track.rows(), self.variable))
    }

    /// Both predictions and the observed floor of each listed series. The ratio is the chosen model's over the observed.
    pub fn comparison(&self) -> Table {
        let (variable, model) = (self.variable, self.options.model);
        let columns = [
            ("series", variable.label(), 0),
            ("paper", "paper", 1),
            ("measured", "measured", 0),
            ("measured_low", "from", 4),
            ("measured_high", "to", 4),
            ("n_opt", "N_opt", 1),
            ("observed", "observed", 0),
            ("observed_dofs", "DoFs", 2),
            ("ratio", "ratio", 1),
            ("paper_alpha_r", "paper α_R", 5),
            ("observed_alpha_r", "observed α_R", 5),
            ("observed_beta_r", "β_R", 5),
            ("status", "status", 3),
        ];
        let row = |series: Series| {
            let track = self.run.track(series);
            let [paper, measured, chosen] =
                [Model::Paper, Model::Measured, model].map(|model| track.prediction(model, variable));
            let floor = track.floor(variable).filter(|floor| floor.reached);
            let e_min = |prediction: Option<&crate::Prediction>| {
                prediction.map(|p| p.e_min.map_or(Cell::text("none"), Cell::floor))
            };
            let missing = match series.order(variable) {
                None => "n/a",
                Some(_) if track.lacks_a_floor(&[variable]) => "not run",
                Some(_) => "cut off",
            };
            let cells = [
                Some(Cell::text(series)),
                e_min(paper),
                e_min(measured),
                measured.and_then(|p| p.range).map(|[low, _]| Cell::floor(low)),
                measured.and_then(|p| p.range).map(|[_, high]| Cell::floor(high)),
                chosen.and_then(|p| p.n_opt).map(Cell::Estimate),
                Some(floor.map_or(Cell::text(missing), |floor| Cell::floor(floor.error))),
                floor.map(|floor| Cell::Count(floor.dofs)),
                floor.zip(chosen.and_then(|p| p.e_min)).map(|(floor, e_min)| Cell::Ratio(e_min / floor.error)),
                paper.and_then(crate::Prediction::alpha_r).map(Cell::floor),
                floor.and_then(|floor| floor.alpha_r).map(Cell::floor),
                floor.and_then(|floor| floor.beta_r).map(|beta| Cell::Fixed(beta, 2)),
                chosen.map(|p| p.status).filter(|&status| status != Status::Predicted).map(Cell::text),
            ];
            cells.map(Cell::from).into()
        };
        Table {
            title: format!(
                "{}: floors of the {}",
                self.problem.name(),
                charts::error_label(self.options.errors, variable)
            ),
            context: vec![("problem", Cell::text(self.problem.name())), ("variable", Cell::text(variable))],
            columns: columns.into_iter().map(|(key, title, rank)| Column::new(key, title, rank)).collect(),
            rows: self.listed_series().into_iter().map(row).collect(),
            note: None,
        }
    }
}
