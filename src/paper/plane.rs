//! Later work than the paper: Liu's floors for its Poisson benchmark on a square, from deal.II.

use super::laboratory::{Laboratory, within_limits};
use super::results::{Quantity, Results, Unit};
use super::statistics::largest;
use crate::analysis::Phase;
use crate::fem::Series;
use crate::problem::{Method, Problem, Variable};
use crate::support::error::Result;

/// A series, the first level that passes its floor of u, and Liu's floor. He gives no degree for Raviart-Thomas.
const FLOORS: [(Method, usize, u32, f64); 4] = [
    (Method::Standard, 3, 8, 1.3e-11),
    (Method::Standard, 4, 7, 3.1e-12),
    (Method::Standard, 5, 6, 1.0e-12),
    (Method::Mixed, 8, 5, 1.4e-15),
];

pub fn floors(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let study = laboratory.study(&Problem::preset("bump-in-x")?, |options| options.variables = vec![Variable::U])?;
    for (method, degree, last, published) in FLOORS {
        let series = Series::new(method, degree).in_dimension(2);
        let refinement = within_limits(study.refine(series, Some(1..=last)))?;
        let ours = refinement.and_then(|refinement| {
            let (floor, row) = (refinement.floor(Variable::U)?, refinement.rows.last()?);
            (row.dofs > floor.dofs && row.entry(Variable::U)?.phase == Phase::RoundOff).then_some(floor.error)
        });
        results.quantity(format!("bump-in-x {series} u"), Unit::Error, Some(published), ours);
    }
    let ratios: Vec<f64> = results.quantities.iter().filter_map(Quantity::ratio).collect();
    let judge =
        |worst: f64| (worst <= 10.0, format!("ours is at most {worst:.1} times his, in {} cases", ratios.len()));
    results.claim("The floors on a square are as Liu found them", largest(&ratios).map(judge));
    let ours: Option<Vec<f64>> = results.quantities.iter().map(|quantity| quantity.ours).collect();
    let lead = ours.map(|ours| ours[..3].iter().copied().fold(f64::INFINITY, f64::min) / ours[3]);
    let judge = |lead: f64| (lead > 10.0, format!("it is {lead:.0} times lower than the best of the others"));
    results.claim("The mixed method has the lower floor in 2D too", lead.map(judge));
    Ok(())
}
