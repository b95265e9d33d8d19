//! The mesh for a user who just wants the solution: the smallest that meets the tolerance, or else the best.

use super::advice::{Advice, AdvisedMesh, Obstacle, better, with_remedies, without_remedies};
use super::predict::predict_all;
use super::prediction::Prediction;
use super::scope;
use super::search::Search;
use crate::finding::{Finding, Findings};
use crate::problem::{Errors, MeshKind, Options, Variable, VariableMap};
use crate::source::Source;
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};

/// Without a tolerance, nothing larger is chosen, so that the solve comes at once. In 2D it is a quarter of this.
const QUICK_DOFS: u64 = 1_000_000;
/// If neither kind of mesh meets a tolerance, the adapted one must be this many times more accurate to be chosen.
const WORTH_ADAPTING: f64 = 10.0;

pub struct Chosen {
    pub mesh: AdvisedMesh,
    /// Uniform or adapted.
    pub kind: MeshKind,
    /// There is none without a tolerance.
    pub advice: Option<Advice>,
    /// What there is to say about this choice.
    pub findings: Findings,
}

/// What one kind of mesh can do.
struct Attempt {
    source: Box<dyn Source>,
    predictions: Vec<Prediction>,
    mesh: Option<AdvisedMesh>,
    advice: Option<Advice>,
    /// There is none if a tolerance is met.
    obstacle: Option<Obstacle>,
}

pub fn choose(source: &dyn Source) -> Result<Chosen> {
    let options = source.options();
    let mut attempt = unless_cancelled(Attempt::new(source, options.mesh_kind()))?;
    let mut findings = Vec::new();
    if options.mesh == MeshKind::Auto
        && !attempt.as_ref().is_ok_and(Attempt::is_enough)
        && let Ok(adapted) = unless_cancelled(Attempt::new(source, MeshKind::Adapted))?
        && adapted.beats(attempt.as_ref().ok())
    {
        attempt = Ok(adapted);
        findings.push(Finding::TurnedToAdapted);
    }
    let Attempt { source, predictions, mesh, advice, obstacle } = attempt?;
    let Some(mesh) = mesh else {
        let mut causes = scope::findings(&*source).and(predictions.iter().map(|prediction| &prediction.findings));
        if let Some(Obstacle::NoReference(unknown)) = obstacle {
            for series in scope::series(&*source) {
                causes.add(series, unknown.clone());
            }
        }
        let message = format!("no mesh can be advised, so give --cells. {}", causes.sentences().join(" "));
        return Err(Error::new(ErrorKind::Computation, message.trim_end_matches(['.', ' '])));
    };
    // What a prediction doubted, the check has settled.
    let own = predictions.iter().filter(|prediction| prediction.series == mesh.series);
    let own = own.filter(|prediction| !mesh.checked || prediction.e_min.is_some() && !prediction.is_doubtful);
    Ok(Chosen {
        mesh,
        kind: source.options().mesh,
        advice: advice.map(|advice| with_remedies(&*source, advice)).transpose()?,
        findings: Findings::of_problem(findings).and(own.map(|prediction| &prediction.findings)),
    })
}

impl Attempt {
    fn new(source: &dyn Source, kind: MeshKind) -> Result<Self> {
        let source = source.with_options(Options { mesh: kind, ..source.options().clone() })?;
        let predictions = predict_all(&*source)?;
        let tolerance = source.options().tolerance;
        let mut advice = tolerance.map(|tolerance| without_remedies(&*source, &predictions, tolerance)).transpose()?;
        // A mesh too large to check is worth its time only if it should meet the tolerance.
        let (mesh, obstacle) = match &advice {
            Some(Advice { mesh: Some(mesh), obstacle, reachable, .. }) if *reachable || mesh.checked => {
                (Some(*mesh), obstacle.clone())
            }
            _ => most_accurate(&*source, &predictions)?,
        };
        if let Some(advice) = advice.as_mut().filter(|advice| advice.mesh.is_some()) {
            advice.mesh = mesh;
        }
        Ok(Self { source, predictions, mesh, advice, obstacle })
    }

    fn is_checked(&self) -> bool {
        self.mesh.is_some_and(|mesh| mesh.checked)
    }

    fn meets_tolerance(&self) -> bool {
        self.is_checked() && self.advice.as_ref().is_some_and(|advice| advice.reachable)
    }

    fn is_enough(&self) -> bool {
        self.meets_tolerance()
            || self.advice.is_none() && self.is_checked() && self.obstacle == Some(Obstacle::RoundOff)
    }

    fn beats(&self, other: Option<&Self>) -> bool {
        let (Some(ours), true) = (self.mesh, self.is_checked()) else { return false };
        let Some(theirs) = other.and_then(|other| other.mesh) else { return true };
        let is_promised = other.and_then(|other| other.advice.as_ref()).is_some_and(|advice| advice.reachable);
        self.meets_tolerance() || !is_promised && (!theirs.checked || WORTH_ADAPTING * ours.error < theirs.error)
    }
}

/// The best mesh of a size that solves at once, for those of the chosen variables whose error can be told.
fn most_accurate(source: &dyn Source, predictions: &[Prediction]) -> Result<(Option<AdvisedMesh>, Option<Obstacle>)> {
    let mut options = Options {
        max_dofs: source.options().max_dofs.min(QUICK_DOFS / u64::from(source.dimension()).pow(2)),
        ..source.options().clone()
    };
    let norms = unless_cancelled(source.norms())?;
    let can_be_told = |&variable: &Variable| {
        let mut own = predictions.iter().filter(|prediction| prediction.measured_variable == variable.into());
        let norm = |norms: &VariableMap<f64>| norms.get(variable.into()).unwrap_or(f64::NAN);
        match &norms {
            Ok(norms) if options.errors == Errors::Relative => own.next().is_some() && norm(norms) > 0.0,
            Ok(norms) => own.next().is_some() && norm(norms).is_finite(),
            Err(_) => own.any(|prediction| prediction.e_min.is_some()),
        }
    };
    let variables: Vec<Variable> = options.variables.iter().copied().filter(can_be_told).collect();
    if !variables.is_empty() {
        options.variables = variables;
    }
    let source = source.with_options(options)?;
    let mut search = Search::new(&*source, predictions)?;
    let mesh = better(search.closest_mesh()?, search.climb(0.0)?);
    Ok((mesh, Some(search.obstacle(mesh, None)?)))
}
