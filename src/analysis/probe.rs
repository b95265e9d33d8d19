//! Predicts the floor of another code, whose errors cannot be split into truncation and round-off.
//!
//! A *probe* is that code run on a problem whose solution it represents exactly, such as a polynomial of low degree.
//! The probe has no truncation error, so its errors show the round-off `E_R = α_R h^-β_R` even on coarse meshes. This
//! law and the truncation law of the real problem give the floor, by the simulation in [`super::scatter`]. Without a
//! probe, a constant from the paper of Liu et al. gives a rough law.
//!
//! Every [`PowerLaw`] here is a function of 1/h, which takes the place of the DoFs. A *ladder* is the code's
//! sequence of ever finer meshes, with a row for each, and its *floor* is its lowest error.

use super::power_law::PowerLaw;
use super::scatter::{ScatteredLaw, UnsolvedMesh};
use super::tabulated::Tabulated;

/// For an equation of second order, round-off grows at most as 1/h to this power.
pub const GROWTH: f64 = 2.0;
/// The DoFs grow as 1/h in one dimension, so a law in 1/h is fitted as a law in the DoFs of a 1D problem.
const DIMENSION: u32 = 1;
/// The law is fitted to this many of the probe's finest rows.
const ROWS_FITTED: usize = 4;
/// The slope of the probe's rows has this weight against the expected slope [`GROWTH`].
const FITTED_SLOPE_WEIGHT: f64 = 0.5;
/// A probe whose error falls faster than at this order may show something other than round-off.
const FALLING_ORDER: f64 = 0.5;
/// A falling probe is rejected only if its error has also fallen by this factor over the fitted rows.
const REAL_FALL: f64 = 3.0;
/// A probe's solution is only about the size of the real one, so the floor's range is widened by this factor.
const PROBE_WIDENING: f64 = 1.3;
/// The paper's α_R: the round-off of a solution of size 1, over the square of the DoFs along a side.
const PAPER_ALPHA_R: f64 = 2e-17;
/// The round-off of another code and another solution can differ from the paper's by this factor.
const PAPER_WIDENING: f64 = 100.0;
/// A ladder is continued until the truncation error is down to this share of the round-off.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// A ladder is continued for this many rows at most.
const MAX_ROWS: i32 = 400;

/// Why a probe cannot stand for round-off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unfit {
    /// The probe's error falls, at this order.
    Falls(f64),
    /// No row has an error that is finite and not zero.
    Empty,
}

/// The round-off of another code as a function of h.
pub struct RoundOffLaw {
    scattered: ScatteredLaw,
    /// The factor by which the whole law may be off, and by which the floor's range is therefore widened each way.
    widening: f64,
}

/// The predicted floor of another code.
#[derive(Clone, Copy, Debug)]
pub struct ExpectedFloor {
    /// The predicted lowest error.
    pub e_min: f64,
    /// The lower and upper end of the range that should hold the floor.
    pub range: [f64; 2],
    /// The mesh width at which the floor is expected.
    pub h_opt: f64,
    /// The round-off as a function of 1/h.
    pub round_off: PowerLaw,
}

impl RoundOffLaw {
    /// Fits the law to the rows of a probe, which go from coarse to fine.
    pub fn of_probe(probe: &[Tabulated]) -> Result<Self, Unfit> {
        let usable = probe.iter().filter(|row| row.value != 0.0 && row.value.is_finite());
        let all_points: Vec<(f64, f64)> = usable.map(|row| (1.0 / row.h, row.value.abs())).collect();
        let points = &all_points[all_points.len().saturating_sub(ROWS_FITTED)..];
        let fitted = PowerLaw::fit(points.iter().copied()).ok_or(Unfit::Empty)?;

        let (_, coarsest_error) = points[0];
        let (_, finest_error) = points[points.len() - 1];
        if fitted.beta < -FALLING_ORDER && coarsest_error > REAL_FALL * finest_error {
            return Err(Unfit::Falls(-fitted.beta));
        }

        let prior = PowerLaw { beta: GROWTH, ..fitted };
        let scattered = ScatteredLaw::fit(points, prior, FITTED_SLOPE_WEIGHT, DIMENSION);
        Ok(Self { scattered, widening: PROBE_WIDENING })
    }

    /// The law by the paper's constant, given that the mesh of width `h` has `dofs_per_side` DoFs along a side.
    pub fn of_the_paper(h: f64, dofs_per_side: f64) -> Self {
        let law = PowerLaw { dofs: 1.0 / h, error: PAPER_ALPHA_R * libm::pow(dofs_per_side, GROWTH), beta: GROWTH };
        Self { scattered: ScatteredLaw::fit(&[], law, FITTED_SLOPE_WEIGHT, DIMENSION), widening: PAPER_WIDENING }
    }

    /// The typical round-off on a mesh of width `h`.
    pub fn at(&self, h: f64) -> f64 {
        self.scattered.law.at(1.0 / h)
    }

    /// The floor of a ladder that divides h by `ratio` at each row.
    ///
    /// The ladder starts from the mesh by which `truncation` is given: 1/h is `truncation.dofs`, and the error is
    /// `truncation.error`.
    pub fn floor(&self, truncation: PowerLaw, ratio: f64) -> ExpectedFloor {
        let finer = self.finer_meshes(truncation, ratio);

        let mut best_inverse_h = truncation.dofs;
        let mut best_error = truncation.error;
        for &mesh in &finer {
            let error = self.scattered.typical_error(mesh);
            if error < best_error {
                best_inverse_h = mesh.dofs;
                best_error = error;
            }
        }

        let floors = self.scattered.simulate(&finer, truncation.error);
        let [low, high] = floors.range;
        ExpectedFloor {
            e_min: floors.median,
            // The floor cannot lie above an error that a row already has.
            range: [low / self.widening, (high * self.widening).min(truncation.error)],
            h_opt: 1.0 / best_inverse_h,
            round_off: self.scattered.law,
        }
    }

    /// The further meshes of the ladder, up to the first whose truncation error is negligible.
    fn finer_meshes(&self, truncation: PowerLaw, ratio: f64) -> Vec<UnsolvedMesh> {
        let mut meshes = Vec::new();
        for row in 1..=MAX_ROWS {
            let inverse_h = truncation.dofs * ratio.powi(row);
            let coarser = inverse_h / ratio;
            let could_be_best = truncation.at(coarser) > NEGLIGIBLE_SHARE * self.scattered.law.at(coarser);
            if !could_be_best {
                break;
            }
            meshes.push(UnsolvedMesh { dofs: inverse_h, other_error: truncation.at(inverse_h) });
        }
        meshes
    }
}
