//! What would meet a tolerance that the chosen options cannot.

use super::Study;
use super::advice::{CHECKED_DOFS, Remedy};
use crate::error::{ErrorKind, Result};
use crate::problem::{MAX_DEGREE, Method, Model, Options, Precision, Solver};

impl Study {
    /// Tries each single change of options, and all together if none suffices alone.
    pub(super) fn remedies(&self, tolerance: f64) -> Result<Vec<Remedy>> {
        let options = &self.options;
        let highest = options.degrees.iter().copied().max().unwrap_or(1);
        let mut higher: Vec<usize> = [1, 2, 4, 7, 15].iter().map(|step| (highest + step).min(MAX_DEGREE)).collect();
        higher.dedup();
        let changed = |change: &dyn Fn(&mut Options)| {
            let mut changed = Options { degrees: vec![highest], ..options.clone() };
            change(&mut changed);
            changed
        };
        let wider = options.precision.wider();
        let single = [
            (highest < MAX_DEGREE).then(|| ("a higher degree", changed(&|o| o.degrees.clone_from(&higher)))),
            (!options.methods.contains(&Method::Mixed))
                .then(|| ("the mixed method", changed(&|o| o.methods = vec![Method::Mixed]))),
            (options.solver != Solver::Compensated)
                .then(|| ("the compensated solver", changed(&|o| o.solver = Solver::Compensated))),
            wider.map(|wider| ("more precision", changed(&|o| o.precision = wider))),
        ];
        let mut remedies = Vec::new();
        for (change, changed) in single.into_iter().flatten() {
            remedies.extend(self.try_remedy(change, changed, tolerance)?);
        }
        if remedies.is_empty() {
            let all = changed(&|o| {
                (o.degrees, o.precision, o.solver) = (higher.clone(), Precision::DoubleDouble, Solver::Direct);
            });
            remedies.extend(self.try_remedy("a higher degree with more precision", all, tolerance)?);
        }
        Ok(remedies)
    }

    fn try_remedy(&self, change: &str, changed: Options, tolerance: f64) -> Result<Option<Remedy>> {
        // A remedy counts only if it was solved, so larger meshes need no thought.
        let max_dofs = changed.max_dofs.min(if changed.precision == Precision::DoubleDouble {
            CHECKED_DOFS / 4
        } else {
            CHECKED_DOFS
        });
        let study = self.variant(|options| *options = Options { model: Model::Measured, max_dofs, ..changed })?;
        let found = match study.predict_all().and_then(|predictions| study.smallest_mesh(&predictions, tolerance)) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            result => result.ok().flatten().filter(|mesh| mesh.checked),
        };
        Ok(found.map(|mesh| {
            let Options { solver, precision, .. } = study.options;
            let differences =
                crate::problem::changes(&self.options, &Options { precision, solver, ..self.options.clone() });
            let flags = differences.into_iter().map(|(setting, value)| format!(" --{} {value}", setting.flag));
            let flags =
                format!("--method {} --degree {}{}", mesh.series.method, mesh.series.degree, flags.collect::<String>());
            Remedy { change: change.into(), flags, mesh }
        }))
    }
}
