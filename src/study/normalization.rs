//! The norms that errors and systems are scaled by. Each is found once, when first needed.

use std::sync::Mutex;

use super::Study;
use super::paper_model::ref_min;
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::problem::{Method, Options, Scaling, Solver};
use crate::sync::lock;

type Cache = Mutex<Option<[f64; 3]>>;

#[derive(Debug, Default)]
pub struct Norms {
    of_variables: Cache,
    of_methods: [Cache; 2],
}

/// The search for a norm ends on meshes of this size.
const LARGEST_DOFS: u64 = 1 << 21;

fn cached(cache: &Cache, find: impl FnOnce() -> Result<[f64; 3]>) -> Result<[f64; 3]> {
    let mut known = lock(cache);
    let norms = known.map_or_else(find, Ok)?;
    Ok(*known.insert(norms))
}

impl Study {
    /// The paper's scaling factor for each variable: ‖u‖, except ‖u'‖ for u'' by the mixed method.
    pub(crate) fn scaling_factors(&self, method: Method) -> Result<[f64; 3]> {
        cached(&self.norms.of_methods[method as usize], || {
            let series = Series::new(method, self.options.degrees.iter().copied().min().unwrap_or(1));
            let wanted = if method == Method::Mixed { 2 } else { 1 };
            let level = ref_min(&self.options, series.degree) - 1;
            let norms = self.settled_norms(series, Solver::Direct, level, self.options.c_s, wanted)?;
            Ok([norms[0], norms[0], norms[wanted - 1]])
        })
    }

    /// ‖u‖, ‖u'‖ and ‖u''‖, to about six digits.
    pub(super) fn variable_norms(&self) -> Result<[f64; 3]> {
        let series = Series::new(Method::Standard, 8);
        cached(&self.norms.of_variables, || self.settled_norms(series, Solver::Compensated, 2, 1e-6, 3))
    }

    /// Refines until each of the first `wanted` norms changes by less than `tolerance`. One lost in round-off is zero.
    fn settled_norms(
        &self,
        series: Series,
        solver: Solver,
        level: u32,
        tolerance: f64,
        wanted: usize,
    ) -> Result<[f64; 3]> {
        let plain =
            self.variant(|options| *options = Options { solver, scaling: Scaling::None, ..Options::default() })?;
        let (mut climber, length) = (plain.climber(series), self.equation().length());
        let (mut before, mut settled) = ([f64::NAN; 3], [None; 3]);
        let mut cells = 1 << level;
        while cells > 1 && self.dofs(series, 4 * cells) > LARGEST_DOFS {
            cells /= 2;
        }
        loop {
            let (norms, cells_solved) = (climber.norms(&plain, cells), cells);
            cells *= 2;
            let is_last = self.dofs(series, cells) > LARGEST_DOFS;
            let mut norms = match norms {
                Err(error) if error.kind() == ErrorKind::Singular && !is_last => continue,
                Err(error) => {
                    return Err(Error::new(error.kind(), format!("no norm to scale by: {}", error.message())));
                }
                Ok(norms) => norms.map(|norm| norm.unwrap_or(0.0)),
            };
            let noise =
                [0.0, 1e-12 * norms[0] / length, 1e-10 * norms[1] / length + 1e-12 * norms[0] / length / length];
            for k in (0..wanted).filter(|_| is_last || self.survey.sees_data(series, cells_solved)) {
                norms[k] = if norms[k] <= noise[k] { 0.0 } else { norms[k] };
                if is_last || (norms[k] - before[k]).abs() <= tolerance * norms[k] {
                    settled[k].get_or_insert(norms[k]);
                }
                before[k] = norms[k];
            }
            if settled[..wanted].iter().all(Option::is_some) {
                return Ok(settled.map(|norm| norm.unwrap_or(0.0)));
            }
        }
    }
}
