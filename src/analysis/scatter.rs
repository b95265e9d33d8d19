//! Round-off as a power law with scatter, and the floors that such scatter makes likely.
//!
//! The constants here are shared by all problems. `cargo bench --bench floors` shows how well they do.

use super::curve::Curve;
use super::power_law::PowerLaw;
use crate::support::sort::sort_by;

/// The law is fitted to this many of the finest meshes.
const LEVELS: usize = 5;
/// So few points give a noisy slope, so theirs moves the expected one only by this share of the difference.
const TRUST: f64 = 0.25;
/// The least scatter about the law, in natural logarithms, and the least doubt about its order in h.
const LEAST_SCATTER: f64 = 0.25;
const LEAST_ORDER_DOUBT: f64 = 0.15;
/// The doubt about the law's height as a share of the scatter, and about its slope as a share of what was not trusted.
const HEIGHT_DOUBT: f64 = 0.7;
const SLOPE_DOUBT: f64 = 0.4;
/// The ladders that are simulated.
const DRAWS: usize = 200;
/// The range holds a little more than nine in ten of their floors, since the scatter itself is only estimated.
const RANGE_PERCENTILES: [usize; 2] = [3, 96];
/// Each end is then moved out by this factor, so that a floor which the simulation all but fixes still has a range.
const RANGE_WIDENING: f64 = 1.1;

pub struct RoundOff {
    pub law: PowerLaw,
    scatter: f64,
    slope_doubt: f64,
}

/// A mesh that has not been solved.
#[derive(Clone, Copy)]
pub struct Unsolved {
    pub dofs: f64,
    /// Its error apart from the solver's round-off.
    pub other_error: f64,
}

/// The lowest errors of many simulated ladders.
pub struct Floors {
    pub median: f64,
    pub range: [f64; 2],
}

impl RoundOff {
    pub fn fit(curve: &Curve) -> Self {
        let (theory, finest) = (&curve.theory, &curve.samples[curve.samples.len().saturating_sub(LEVELS)..]);
        let expected = theory.slope(theory.growth);
        let splits = finest.iter().filter_map(|sample| Some((sample.dofs as f64, sample.parts?.round_off)));
        let points: Vec<(f64, f64)> = splits.filter(|&(_, error)| error > 0.0).collect();
        // Arithmetic that has been exact so far is taken to be one rounding away from not being so.
        let unseen = PowerLaw { dofs: curve.last().dofs as f64, error: curve.last().ulp, beta: expected };
        Self::through(&points, unseen, TRUST, theory.dimension)
    }

    /// The law through points (N, E). Their slope moves that of `prior` by the share `trust` of the difference.
    pub fn through(points: &[(f64, f64)], prior: PowerLaw, trust: f64, dimension: u32) -> Self {
        let expected = prior.beta;
        let free = match PowerLaw::fit(points.iter().copied()) {
            Some(law) if points.len() > 1 => law,
            Some(law) => PowerLaw { beta: expected, ..law },
            None => prior,
        };
        let law = PowerLaw { beta: (expected + trust * (free.beta - expected)).clamp(0.0, expected), ..free };
        let squares = points.iter().map(|&(dofs, error)| libm::log(error / law.at(dofs)).powi(2));
        let variance = squares.sum::<f64>() / (points.len().max(2) - 1) as f64;
        let slope_doubt = libm::hypot(LEAST_ORDER_DOUBT / f64::from(dimension), SLOPE_DOUBT * (free.beta - law.beta));
        Self { law, scatter: libm::hypot(variance.sqrt(), LEAST_SCATTER), slope_doubt }
    }

    /// The floors of ladders that go on through these meshes, from the lowest error that is already known.
    pub fn floors(&self, meshes: &[Unsolved], lowest_known: f64) -> Floors {
        let on_the_law: Vec<(f64, f64)> =
            meshes.iter().map(|mesh| (libm::log(mesh.dofs / self.law.dofs), self.law.at(mesh.dofs))).collect();
        let mut random = SplitMix64::default();
        let mut floors: Vec<f64> = Vec::with_capacity(DRAWS);
        for _ in 0..DRAWS {
            let height = HEIGHT_DOUBT * self.scatter * random.normal();
            let slope = self.slope_doubt * random.normal();
            let errors = meshes.iter().zip(&on_the_law).map(|(mesh, &(distance, typical))| {
                let round_off = typical * libm::exp(height + slope * distance + self.scatter * random.normal());
                libm::hypot(mesh.other_error, round_off)
            });
            floors.push(errors.fold(lowest_known, f64::min));
        }
        sort_by(&mut floors, f64::total_cmp);
        let [low, high] = RANGE_PERCENTILES.map(|percent| floors[DRAWS * percent / 100]);
        Floors { median: floors[DRAWS / 2], range: [low / RANGE_WIDENING, high * RANGE_WIDENING] }
    }
}

/// Random numbers from a fixed seed, so that a prediction is the same on every run.
#[derive(Default)]
pub struct SplitMix64(u64);

impl SplitMix64 {
    /// Close to standard normal: the sum of four uniform numbers.
    pub fn normal(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        let mixed = mixed ^ (mixed >> 31);
        let sum: u64 = [0, 16, 32, 48].iter().map(|shift| (mixed >> shift) & 0xffff).sum();
        (sum as f64 / 65536.0 - 2.0) * 3f64.sqrt()
    }
}
