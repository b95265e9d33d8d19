//! What an experiment yields: numbers beside the published ones, and verdicts on claims.

const SKIPPED: &str = "skipped: past the limit on DoFs or memory";
const NO_EVIDENCE: &str = "the meshes that would show it are past the limit on DoFs or memory";

#[derive(Debug)]
pub struct Results {
    pub name: &'static str,
    pub about: &'static str,
    pub quantities: Vec<Quantity>,
    pub claims: Vec<Claim>,
}

#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Error,
    Order,
    Share,
}

/// A number of ours, beside the paper's if it gives one.
#[derive(Debug)]
pub struct Quantity {
    pub what: String,
    pub unit: Unit,
    pub published: Option<f64>,
    pub ours: Option<f64>,
    pub note: &'static str,
}

/// Something that the paper says in words.
#[derive(Debug)]
pub struct Claim {
    pub text: String,
    /// None where there is no evidence either way.
    pub holds: Option<bool>,
    pub evidence: String,
}

impl Quantity {
    pub fn ratio(&self) -> Option<f64> {
        self.ours.zip(self.published).map(|(ours, published)| ours / published)
    }

    pub fn is_skipped(&self) -> bool {
        self.ours.is_none()
    }
}

impl Results {
    pub(super) fn quantity(&mut self, what: String, unit: Unit, published: Option<f64>, ours: Option<f64>) {
        let mut quantity = Quantity { what, unit, published, ours, note: "" };
        quantity.note = match quantity.ratio() {
            _ if quantity.is_skipped() => SKIPPED,
            Some(10.0..) => "disagrees: ours is higher",
            Some(..0.1) => "disagrees: ours is lower",
            _ => "",
        };
        self.quantities.push(quantity);
    }

    /// `judged` is whether the claim holds and why, if anything was measured that bears on it.
    pub(super) fn claim(&mut self, text: impl Into<String>, judged: Option<(bool, String)>) {
        let (holds, evidence) = judged.unzip();
        self.claims.push(Claim { text: text.into(), holds, evidence: evidence.unwrap_or_else(|| NO_EVIDENCE.into()) });
    }
}
