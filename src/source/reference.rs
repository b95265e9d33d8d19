//! The reference solution in any dimension: how sure it is, and which of its stages answers a question.
//!
//! Without `exact`, true errors are distances from a reference solution that is far more accurate than the solution in
//! question. That accuracy is costly, so the reference is built in stages, each surer than the one before. A stage
//! solves the problem twice, the second time more finely, and the distance between the two is its uncertainty.
//!
//! A *question* is a request for true errors or norms. It is answered by the first stage that is sure enough for it.
//! The answer therefore does not depend on what was asked before. Each dimension supplies only the code that builds a
//! stage, through [`StagedReference`].
//!
//! A variable is *confirmed* if its uncertainty is small beside its norm. The *lead* of the reference over an error is
//! that error divided by the uncertainty.

use std::sync::{Arc, Mutex};

use super::measurement::TrueError;
use crate::problem::{Choice, PerVariable, Variable, VariableMap};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;
use crate::support::sync::lock;

/// With less lead than this, the reference gives only an upper bound on an error.
pub const LEAST_LEAD: f64 = 10.0;
/// An upper bound on an error is the distance from the reference, plus this many times the uncertainty.
const UNCERTAINTIES_IN_A_BOUND: f64 = 2.0;

/// How the two solutions of a stage compare.
#[derive(Clone, Copy, Debug)]
pub struct Confirmation {
    /// The L2 norms of the finer solution.
    pub norms: PerVariable<f64>,
    /// The size that each uncertainty is compared with: the norm, raised where a derivative all but vanishes.
    pub scales: PerVariable<f64>,
    /// The distance between the two solutions, plus an estimate of what they both miss.
    pub uncertainty: PerVariable<f64>,
    /// A variable is confirmed if its uncertainty is at most this share of its scale.
    pub allowed_share: f64,
    /// The length of the interval, or the area of the rectangle.
    pub domain_size: f64,
}

impl Confirmation {
    pub fn confirms(&self, variable: Variable) -> bool {
        self.norms[variable].is_finite() && self.uncertainty[variable] <= self.allowed_share * self.scales[variable]
    }

    /// The true error of a solution at this L2 distance from the reference, unless the variable is unconfirmed.
    pub fn true_error(&self, variable: Variable, distance: f64) -> Option<TrueError> {
        let uncertainty = self.uncertainty[variable];
        let is_bound = distance < LEAST_LEAD * uncertainty;
        let error = if is_bound { distance + UNCERTAINTIES_IN_A_BOUND * uncertainty } else { distance };
        let is_known = self.confirms(variable) && error.is_finite();
        is_known.then_some(TrueError { error, is_bound, norm: self.norms[variable] })
    }

    /// The L2 norms. A norm that is lost in the uncertainty is zero, and a norm that is not confirmed is NaN.
    pub fn confirmed_norms(&self) -> PerVariable<f64> {
        PerVariable::from_fn(|variable| match self.true_error(variable, self.norms[variable]) {
            Some(TrueError { is_bound: true, .. }) => 0.0,
            Some(_) => self.norms[variable],
            None => f64::NAN,
        })
    }

    fn confirmed_count(&self) -> usize {
        Variable::ALL.iter().filter(|&&variable| self.confirms(variable)).count()
    }

    /// The largest factor by which `next` lowers the uncertainty of any of these variables.
    fn gain(&self, next: &Self, variables: &[Variable]) -> f64 {
        variables.iter().map(|&variable| self.uncertainty[variable] / next.uncertainty[variable]).fold(0.0, f64::max)
    }

    /// Fails with the reason unless u is confirmed.
    pub fn require_u(&self) -> Result<()> {
        if self.confirms(Variable::U) {
            Ok(())
        } else if self.norms[Variable::U].is_finite() {
            Err(Error::new(ErrorKind::Computation, "it keeps changing as it is refined"))
        } else {
            Err(Error::new(ErrorKind::Computation, "it leaves the range of numbers"))
        }
    }
}

/// The reference solution at one accuracy.
#[derive(Debug)]
pub struct Stage<S> {
    /// The finer of the two solutions, which serves as the reference.
    pub solution: S,
    /// The solution that `solution` confirms.
    pub coarser: S,
    pub confirmation: Confirmation,
}

/// The stages that have been built so far. After a stage has failed, no further stage is built.
#[derive(Debug)]
pub struct Stages<S>(Mutex<Vec<Result<Arc<Stage<S>>>>>);

impl<S> Stages<S> {
    /// `obstacle` is the reason why there can be no reference solution, if the survey found one.
    pub fn new(obstacle: Option<&str>) -> Self {
        let failure = obstacle.map(|why| Err(Error::new(ErrorKind::Computation, why)));
        Self(Mutex::new(Vec::from_iter(failure)))
    }
}

/// When a further stage is worth building. The dimensions differ, since a stage takes milliseconds on an interval and
/// up to seconds on a rectangle.
pub struct StageRules {
    /// A surer stage is tried unless the reference is this many times more accurate than the error that it measures.
    pub wanted_lead: f64,
    /// If a stage lowers the uncertainty by less than this factor, no further stage is tried, provided that u is
    /// confirmed.
    pub least_gain: f64,
    /// A derivative that this many stages fail to confirm is taken to have no norm.
    pub stages_for_derivatives: usize,
    /// If true, a stage is preferred only for confirming more variables, or the same ones more surely.
    /// If false, it is preferred for lowering any uncertainty that was too high, even that of an unconfirmed variable.
    pub prefers_confirmation: bool,
}

/// How far to go for one question.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    /// The derivatives that should be confirmed if they can be. u must always be.
    pub to_confirm: &'a [Variable],
    /// The most stages to try.
    pub max_stages: usize,
}

/// The true errors of a solution, and the stage that gave them.
pub struct Comparison<S> {
    pub errors: VariableMap<TrueError>,
    pub stage: Arc<Stage<S>>,
}

/// Computes something for each variable from one stage.
type OfStage<'a, S, T> = &'a mut dyn FnMut(&Stage<S>) -> Result<PerVariable<T>>;

/// A reference solution that is built in stages.
pub trait StagedReference {
    type Solution;
    const RULES: StageRules;

    fn stages(&self) -> &Stages<Self::Solution>;

    /// Builds the stage of this index, starting from the stage before it.
    fn build(
        &self,
        index: usize,
        before: Option<&Stage<Self::Solution>>,
        machine: &Machine,
    ) -> Result<Stage<Self::Solution>>;

    /// The stage of this index. It is built when it is first needed, after all the stages before it.
    fn stage(&self, index: usize, machine: &Machine) -> Result<Arc<Stage<Self::Solution>>> {
        let mut stages = lock(&self.stages().0);
        while stages.len() <= index {
            let before = stages.last().cloned().transpose()?;
            // A failure is kept, but a cancelled build is tried again by the next question.
            let built = unless_cancelled(self.build(stages.len(), before.as_deref(), machine))?;
            stages.push(built.map(Arc::new));
        }
        stages[index].clone()
    }

    /// The first stage whose uncertainties are within those allowed, or else the surest that is worth its time.
    ///
    /// `allowed_for` gives the uncertainties that are allowed. It is called for each stage that becomes the best so
    /// far, so its last call is for the stage returned. It is an error if that stage does not confirm u.
    fn select(
        &self,
        search: Search<'_>,
        allowed_for: OfStage<'_, Self::Solution, f64>,
        machine: &Machine,
    ) -> Result<Arc<Stage<Self::Solution>>> {
        let mut best = self.stage(0, machine)?;
        let mut allowed = allowed_for(&best)?;
        for index in 1..search.max_stages {
            let to_confirm = if index < Self::RULES.stages_for_derivatives { search.to_confirm } else { &[] };
            let shortfall = Shortfall::of(best.confirmation, allowed, to_confirm);
            if shortfall.is_empty() {
                break;
            }
            // If a further stage cannot be built, the best stage so far must do.
            let Ok(next) = unless_cancelled(self.stage(index, machine))? else { break };
            let progress = shortfall.progress(&next.confirmation, &Self::RULES);
            if progress.is_better {
                allowed = allowed_for(&next)?;
                best = next;
            }
            if !progress.is_worth_more && best.confirmation.confirms(Variable::U) {
                break;
            }
        }
        best.confirmation.require_u()?;
        Ok(best)
    }

    /// The true errors of a solution, by a stage that is sure enough for the errors of the `wanted` variables.
    ///
    /// `distance_from` gives the L2 distances of that solution from a stage, for the variables that are to get an
    /// error.
    fn compare(
        &self,
        wanted: &[Variable],
        search: Search<'_>,
        distance_from: OfStage<'_, Self::Solution, Option<f64>>,
        machine: &Machine,
    ) -> Result<Comparison<Self::Solution>> {
        let mut distances = PerVariable::all(None);
        let mut allowed_for = |stage: &Stage<Self::Solution>| {
            distances = distance_from(stage)?;
            Ok(PerVariable::from_fn(|variable| match distances[variable] {
                Some(distance) if wanted.contains(&variable) => distance / Self::RULES.wanted_lead,
                _ => f64::INFINITY,
            }))
        };
        let stage = self.select(search, &mut allowed_for, machine).map_err(unconfirmed)?;
        let errors = PerVariable::from_fn(|variable| stage.confirmation.true_error(variable, distances[variable]?));
        Ok(Comparison { errors: errors.into(), stage })
    }
}

/// The ways in which the best stage so far falls short of a question.
struct Shortfall {
    best: Confirmation,
    /// The variables that are confirmed, but with more uncertainty than is allowed.
    too_uncertain: Vec<Variable>,
    /// The variables that should be confirmed, and are not.
    unconfirmed: Vec<Variable>,
}

/// What a further stage has brought.
struct Progress {
    /// Whether the further stage should replace the best so far.
    is_better: bool,
    /// Whether yet another stage is likely to help.
    is_worth_more: bool,
}

impl Shortfall {
    fn of(best: Confirmation, allowed: PerVariable<f64>, to_confirm: &[Variable]) -> Self {
        let mut shortfall = Self { best, too_uncertain: Vec::new(), unconfirmed: Vec::new() };
        for &variable in Variable::ALL {
            if best.confirms(variable) {
                if best.uncertainty[variable] > allowed[variable] {
                    shortfall.too_uncertain.push(variable);
                }
            } else if variable == Variable::U || to_confirm.contains(&variable) {
                shortfall.unconfirmed.push(variable);
            }
        }
        shortfall
    }

    fn is_empty(&self) -> bool {
        self.too_uncertain.is_empty() && self.unconfirmed.is_empty()
    }

    fn progress(&self, next: &Confirmation, rules: &StageRules) -> Progress {
        let gain_on_confirmed = self.best.gain(next, &self.too_uncertain);
        let gain = gain_on_confirmed.max(self.best.gain(next, &self.unconfirmed));
        let confirms_more = next.confirmed_count() > self.best.confirmed_count();
        let confirms_as_many = next.confirmed_count() == self.best.confirmed_count();

        let is_better = if rules.prefers_confirmation {
            next.confirms(Variable::U) && (confirms_more || confirms_as_many && gain_on_confirmed > 1.0)
        } else {
            gain > 1.0
        };
        // A stage that was built only to confirm a derivative, and failed to, shows that the derivative has no norm.
        let was_for_a_derivative = self.too_uncertain.is_empty() && self.best.confirms(Variable::U);
        let is_worth_more = gain >= rules.least_gain && (confirms_more || !was_for_a_derivative);
        Progress { is_better, is_worth_more }
    }
}

/// The error for a reference solution that failed for the reason `why`.
pub fn unconfirmed(why: Error) -> Error {
    why.prefixed("no reference solution could be confirmed, since ")
}

/// The wanted variables with u added. The error of u tells whether a solution is doubtful as a whole.
pub fn with_u(wanted: &[Variable]) -> Vec<Variable> {
    Variable::ALL.iter().copied().filter(|variable| *variable == Variable::U || wanted.contains(variable)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::control::Control;

    fn confirmation(uncertainty: PerVariable<f64>) -> Confirmation {
        let norms = PerVariable::all(1.0);
        Confirmation { norms, scales: norms, uncertainty, allowed_share: 1e-3, domain_size: 1.0 }
    }

    /// A reference whose stages have given uncertainties. The solution of a stage is its index.
    struct MadeUp {
        uncertainties: Vec<PerVariable<f64>>,
        stages: Stages<usize>,
    }

    impl StagedReference for MadeUp {
        type Solution = usize;
        const RULES: StageRules =
            StageRules { wanted_lead: 100.0, least_gain: 3.0, stages_for_derivatives: 4, prefers_confirmation: true };

        fn stages(&self) -> &Stages<usize> {
            &self.stages
        }

        fn build(&self, index: usize, _: Option<&Stage<usize>>, _: &Machine) -> Result<Stage<usize>> {
            Ok(Stage { solution: index, coarser: index, confirmation: confirmation(self.uncertainties[index]) })
        }
    }

    impl MadeUp {
        fn new(uncertainties: [PerVariable<f64>; 4]) -> Self {
            Self { uncertainties: uncertainties.into(), stages: Stages::new(None) }
        }

        /// The index of the stage that measures a solution at this distance.
        fn stage_for(&self, distance: f64) -> Result<usize> {
            let search = Search { to_confirm: Variable::ALL, max_stages: 4 };
            let machine = Machine::new(Control::default(), Some(1), None);
            let mut distance_from = |_: &Stage<usize>| Ok(PerVariable::all(Some(distance)));
            Ok(self.compare(Variable::ALL, search, &mut distance_from, &machine)?.stage.solution)
        }

        fn built(&self) -> usize {
            lock(&self.stages.0).len()
        }
    }

    #[test]
    fn the_first_sufficient_stage_answers_whatever_was_asked_before() {
        let reference = MadeUp::new([1e-6, 1e-10, 1e-14, 1e-18].map(PerVariable::all));
        assert_eq!(reference.stage_for(1e-3).unwrap(), 0);
        assert_eq!(reference.built(), 1);
        assert_eq!(reference.stage_for(1e-11).unwrap(), 2);
        assert_eq!(reference.stage_for(1e-7).unwrap(), 1);
        assert_eq!(reference.stage_for(0.0).unwrap(), 3);
    }

    #[test]
    fn no_stage_follows_one_that_brought_little() {
        let stalling = MadeUp::new([1e-6, 9e-7, 1e-14, 1e-18].map(PerVariable::all));
        assert_eq!(stalling.stage_for(1e-12).unwrap(), 1);
        assert_eq!(stalling.built(), 2);

        let without_a_second_derivative = MadeUp::new([1e-6, 1e-10, 1e-14, 1e-18].map(|u| PerVariable::new(u, u, 0.5)));
        assert_eq!(without_a_second_derivative.stage_for(1e-3).unwrap(), 0);
        assert_eq!(without_a_second_derivative.built(), 2);
    }

    #[test]
    fn a_reference_that_never_confirms_u_is_an_error() {
        let error = MadeUp::new([PerVariable::all(0.5); 4]).stage_for(1.0).unwrap_err();
        assert!(error.to_string().contains("keeps changing"), "{error}");
    }

    #[test]
    fn an_error_is_stated_or_bounded_or_unknown() {
        let norms = PerVariable::new(1.0, 1e-12, 1.0);
        let confirmation = Confirmation { norms, ..confirmation(PerVariable::new(1e-9, 1e-9, 0.1)) };
        let told = |variable, distance| confirmation.true_error(variable, distance).map(|e| (e.error, e.is_bound));
        assert_eq!(told(Variable::U, 1e-6), Some((1e-6, false)));
        assert_eq!(told(Variable::U, 0.0), Some((2e-9, true)));
        assert_eq!(told(Variable::Uxx, 10.0), None);
        let norms = confirmation.confirmed_norms();
        assert_eq!([norms[Variable::U], norms[Variable::Ux]], [1.0, 0.0]);
        assert!(norms[Variable::Uxx].is_nan());
    }
}
