//! What an experiment yields: our figures beside the published ones, and verdicts on the claims of the paper of Liu et
//! al.

use crate::support::text::number;

/// The note on a figure that could not be computed.
const SKIPPED: &str = "skipped: past the limit on DoFs or memory";
/// What stands for the evidence of a claim that has no verdict.
const NO_EVIDENCE: &str = "the meshes that would show it are past the limit on DoFs or memory";
/// A figure is noted as disagreeing if it differs from the published one by this factor.
const DISAGREEMENT: f64 = 10.0;
/// The significant digits of a factor in the evidence for a claim.
const FACTOR_DIGITS: usize = 2;

/// A factor, as the evidence for a claim shows it.
pub fn factor_text(factor: f64) -> String {
    number(factor, FACTOR_DIGITS)
}

/// The figures and the claims of one experiment.
#[derive(Debug)]
pub struct Results {
    /// The name of the experiment.
    pub name: &'static str,
    pub about: &'static str,
    pub quantities: Vec<Quantity>,
    pub claims: Vec<Claim>,
}

/// What kind of number a figure is, which decides how it is printed.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Error,
    Order,
    /// A share between 0 and 1.
    Share,
}

/// A figure of ours, beside the paper's if it gives one.
#[derive(Debug)]
pub struct Quantity {
    pub what: String,
    pub unit: Unit,
    pub published: Option<f64>,
    /// There is none if the meshes for it are past a limit.
    pub ours: Option<f64>,
    /// Says that the figure was skipped or disagrees, and is otherwise empty.
    pub note: &'static str,
}

/// Something that the paper says in words.
#[derive(Debug)]
pub struct Claim {
    pub text: String,
    /// There is no verdict where there is no evidence either way.
    pub holds: Option<bool>,
    pub evidence: String,
}

/// Whether a claim holds, and the figures that show it.
pub struct Verdict {
    pub holds: bool,
    pub evidence: String,
}

impl Quantity {
    /// Our figure over the published one.
    pub fn ratio(&self) -> Option<f64> {
        Some(self.ours? / self.published?)
    }

    pub fn is_skipped(&self) -> bool {
        self.ours.is_none()
    }
}

impl Results {
    pub(super) fn new(name: &'static str, about: &'static str) -> Self {
        Self { name, about, quantities: Vec::new(), claims: Vec::new() }
    }

    /// Records a figure.
    pub(super) fn quantity(&mut self, what: String, unit: Unit, published: Option<f64>, ours: Option<f64>) {
        let mut quantity = Quantity { what, unit, published, ours, note: "" };
        quantity.note = match quantity.ratio() {
            _ if quantity.is_skipped() => SKIPPED,
            Some(ratio) if ratio >= DISAGREEMENT => "disagrees: ours is higher",
            Some(ratio) if ratio < 1.0 / DISAGREEMENT => "disagrees: ours is lower",
            _ => "",
        };
        self.quantities.push(quantity);
    }

    /// Records a claim. It has no verdict if nothing could be measured that bears on it.
    pub(super) fn claim(&mut self, text: impl Into<String>, verdict: Option<Verdict>) {
        let text = text.into();
        self.claims.push(match verdict {
            Some(Verdict { holds, evidence }) => Claim { text, holds: Some(holds), evidence },
            None => Claim { text, holds: None, evidence: NO_EVIDENCE.into() },
        });
    }

    /// Our figure over the published one, for each figure that has both.
    pub(super) fn ratios(&self) -> Vec<f64> {
        self.quantities.iter().filter_map(Quantity::ratio).collect()
    }
}
