//! The words of every finding.
//!
//! A finding is worded in two parts: the fact, and a comment on what follows from it and what to do. So several series
//! can each state their own fact, and share one comment. [`words`] is only the table that leads from each finding to
//! the function that words it.

mod exact;
mod problem;
mod series;
mod table;

pub use table::long_duration;

use super::facts::Finding;

/// A finding in words.
pub struct Words {
    /// What was found, without a full stop. A fact about a series or a curve is a clause that follows their names.
    pub fact: String,
    /// What follows from the fact, and what to do. These are whole sentences, or nothing.
    pub comment: String,
}

impl Words {
    fn new(fact: impl Into<String>, comment: impl Into<String>) -> Self {
        Self { fact: fact.into(), comment: comment.into() }
    }

    /// A fact that needs no comment.
    fn bare(fact: impl Into<String>) -> Self {
        Self::new(fact, "")
    }

    /// The fact with its full stop, and then the comment.
    pub fn sentences(&self) -> String {
        let Self { fact, comment } = self;
        if comment.is_empty() { format!("{fact}.") } else { format!("{fact}. {comment}") }
    }
}

/// What was found, without the comment. `dimension` chooses the names of the variables.
pub fn fact(finding: &Finding, dimension: u32) -> String {
    words(finding, dimension).fact
}

/// The fact and the comment of a finding. `dimension` chooses the names of the variables.
pub fn words(finding: &Finding, dimension: u32) -> Words {
    match finding {
        &Finding::ExactMissesEquation { residual, share, at, cause } => {
            exact::misses_equation(residual, share, at, cause)
        }
        Finding::ExactMissesBoundary(misfit) => exact::misses_boundary(misfit),
        &Finding::ExactNotFiniteOnBoundary { boundary } => exact::not_finite_on(boundary),
        &Finding::ExactJumps { what, size, at } => exact::jumps(what, size, at),
        &Finding::ExactMissesPointTerm { found, asked, miss, at } => exact::misses_point_term(found, asked, miss, at),
        &Finding::ExactIsAnother { distance } => exact::is_another(distance),

        Finding::Rough { irregularities, may_underestimate } => problem::rough(irregularities, *may_underestimate),
        &Finding::Unbounded { formula, at, pole } => problem::unbounded(formula, at, pole),
        &Finding::LostDigits { formula } => problem::lost_digits(formula),
        &Finding::DChangesSign { at } => problem::d_changes_sign(at),
        &Finding::DegenerateBoundary { at, implied } => problem::degenerate_boundary(at, implied),
        &Finding::NeedsValue { at } => problem::needs_value(at),
        Finding::ZeroMean => problem::zero_mean(),
        &Finding::IllConditioned { amplification, cause } => problem::ill_conditioned(amplification, cause),
        Finding::NegativeFlux => problem::negative_flux(),
        &Finding::ValuesDisagree { values, at } => problem::values_disagree(values, at),
        &Finding::Corner { cause, at, others } => problem::corner(cause, at, others),
        &Finding::MethodLeftOut { method, objection } => problem::method_left_out(method, objection),
        Finding::TurnedToAdapted => problem::turned_to_adapted(),
        Finding::NonlinearSolution { start, is_zero } => problem::nonlinear_solution(start, *is_zero),
        Finding::BranchEnds { parameter, value } => problem::branch_ends(parameter, *value),
        &Finding::NearAFold { amplification } => problem::near_a_fold(amplification),

        Finding::UndefinedError { variables } => series::undefined_error(variables, dimension),
        Finding::ErrorNotFinite { variables } => series::error_not_finite(variables, dimension),
        Finding::InElementSpace { variables } => series::in_element_space(variables, dimension),
        Finding::ReducedOrder { orders } => series::reduced_order(orders, dimension),
        Finding::Stalled { variables } => series::stalled(variables, dimension),
        Finding::NoSteadyOrder { variables } => series::no_steady_order(variables, dimension),
        &Finding::Unresolved { cells } => series::unresolved(cells, dimension),
        Finding::StartsPastTheFloor => series::starts_past_the_floor(),
        Finding::IterationDominates => series::iteration_dominates(),
        Finding::LevelSkipped { level, last, cause } => series::levels_skipped(*level, *last, cause),
        Finding::LevelNotSolved { level, cause } => series::level_not_solved(*level, cause),
        &Finding::SolverFailed { level_number, failure } => series::solver_failed(level_number, failure),
        Finding::FewMeshes { cause } => series::few_meshes(cause),
        Finding::SeriesFailed { cause } => series::failed(cause),
        Finding::ErrorUnknown { cause } => series::error_unknown(cause),
        Finding::ReferenceNotConverged { variables } => series::reference_not_converged(variables, dimension),
        Finding::LargeError => series::large_error(),
        &Finding::LargeErrorAt { x, y } => series::large_error_at(x, y),
        Finding::Contradicted(contradiction) => series::contradicted(contradiction, dimension),
        Finding::GradingEnds { variables } => series::grading_ends(variables, dimension),

        Finding::SizeGuessed { column } => table::size_guessed(column),
        Finding::CountGuessed { column, dimension } => table::count_guessed(column, *dimension),
        Finding::LevelsHalve { column } => table::levels_halve(column),
        &Finding::DimensionDiffers { given, shown } => table::dimension_differs(given, shown),
        Finding::LinesLeftOut(lines) => table::lines_left_out(lines),
        Finding::TableLeftOut { line, why } => table::left_out(*line, why),
        Finding::NameRepeated(name) => table::name_repeated(name),
        &Finding::LongLevel { level, seconds } => table::long_level(level, seconds),
        Finding::LevelNotRun(reason) => table::level_not_run(words(reason, dimension)),
        Finding::SizeRepeated { size } => table::size_repeated(size),
        Finding::ValueMissing { size } => table::value_missing(size),
        Finding::ValueNotFinite { size } => table::value_not_finite(size),
        Finding::FewDigits => table::few_digits(),
        Finding::FewRows => table::few_rows(),
        Finding::NotConverging => table::not_converging(),
        &Finding::UnsteadyOrder(order) => table::unsteady_order(order),
        &Finding::OrderBelowExpected { observed, expected } => table::order_below_expected(observed, expected),
        Finding::CurveStalls { size } => table::stalls(size),
        &Finding::ProbeUnfit(why) => table::probe_unfit(why),
        Finding::NoProbeCurve => table::no_probe_curve(),
        Finding::ProbeAboveErrors => table::probe_above_errors(),
        &Finding::NoLimit(why) => table::no_limit(why),
        &Finding::NotAsymptotic { order, other } => table::not_asymptotic(order, other),
    }
}
