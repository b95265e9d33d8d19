//! An experiment from later work than the paper of Liu et al.: Liu's floors of u for the Poisson benchmark on a square,
//! from deal.II. A floor is the lowest error before round-off takes over.

use super::results::{Results, Unit, Verdict};
use super::runner::{Runner, within_limits};
use super::statistics::largest;
use crate::analysis::Phase;
use crate::fem::Series;
use crate::problem::{Method, Problem, Variable};
use crate::study::Refinement;
use crate::support::error::Result;

/// Our floors are as Liu found them if none is more than this many times higher.
const AGREEMENT: f64 = 10.0;
/// The mixed method counts as better if its floor is more than this many times lower than the others.
const CLEAR_LEAD: f64 = 10.0;

/// One of Liu's floors.
struct Published {
    method: Method,
    degree: usize,
    /// The first level of ours that lies past the floor.
    last_level: u32,
    floor: f64,
}

/// Liu gives no degree for the Raviart-Thomas element, so that degree is our choice.
const FLOORS: [Published; 4] = [
    Published { method: Method::Standard, degree: 3, last_level: 8, floor: 1.3e-11 },
    Published { method: Method::Standard, degree: 4, last_level: 7, floor: 3.1e-12 },
    Published { method: Method::Standard, degree: 5, last_level: 6, floor: 1.0e-12 },
    Published { method: Method::Mixed, degree: 8, last_level: 5, floor: 1.4e-15 },
];

pub fn floors(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let study = runner.study(&Problem::preset("bump-in-x")?, |options| options.variables = vec![Variable::U])?;
    let mut our_floors = [None; FLOORS.len()];
    for (published, ours) in FLOORS.iter().zip(&mut our_floors) {
        let series = Series::new(published.method, published.degree).in_dimension(2);
        let refinement = within_limits(study.refine(series, Some(1..=published.last_level)))?;
        *ours = refinement.as_ref().and_then(passed_floor);
        results.quantity(format!("bump-in-x {series} u"), Unit::Error, Some(published.floor), *ours);
    }

    let ratios = results.ratios();
    let verdict = largest(&ratios).map(|worst| Verdict {
        holds: worst <= AGREEMENT,
        evidence: format!("ours is at most {worst:.1} times his, in {} cases", ratios.len()),
    });
    results.claim("The floors on a square are as Liu found them", verdict);

    let mut verdict = None;
    if let [Some(q3), Some(q4), Some(q5), Some(mixed)] = our_floors {
        let lead = q3.min(q4).min(q5) / mixed;
        let evidence = format!("it is {lead:.0} times lower than the best of the others");
        verdict = Some(Verdict { holds: lead > CLEAR_LEAD, evidence });
    }
    results.claim("The mixed method has the lower floor in 2D too", verdict);
    Ok(())
}

/// The lowest error of u, if the last row is finer and is round-off. Meshes in 2D are too costly to go further.
fn passed_floor(refinement: &Refinement) -> Option<f64> {
    let floor = refinement.floor(Variable::U)?;
    let last = refinement.rows.last()?;
    let is_past = last.dofs > floor.dofs && last.entry(Variable::U)?.phase == Phase::RoundOff;
    is_past.then_some(floor.error)
}
