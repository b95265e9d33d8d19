//! Round-off as a power law with scatter, and the floors that such scatter makes likely.
//!
//! Round-off follows `α_R N^β_R` only on average, and the floor of a ladder lies on its luckiest mesh. So the floor is
//! predicted by simulating many ladders. On each mesh the round-off is drawn as
//!
//! ```text
//! ln E_R = ln(α_R N^β_R) + a + b ln(N / N0) + s,
//! ```
//!
//! where a, b and s are normal with mean zero, and N0 is the centre of the fitted points. The errors a and b of the
//! law's height and slope are drawn once for each ladder, and the scatter s for each mesh. Round-off and the other
//! errors add as `sqrt(E_R² + E²)`. The prediction is the median of the ladders' floors.
//!
//! The constants here are shared by all problems. `cargo bench --bench floors` shows how well they do.
//!
//! A *ladder* is a sequence of meshes, each with half the width of the one before, and a *level* is one step of it. Its
//! *floor* is its lowest error. N counts the DoFs, and E_R is the round-off.

use super::curve::Curve;
use super::power_law::PowerLaw;
use crate::support::sort::sort_by;

/// The law is fitted to this many of the finest meshes.
const LEVELS_FITTED: usize = 5;
/// A few points give a noisy slope, so the fitted slope has only this weight against the expected one.
const FITTED_SLOPE_WEIGHT: f64 = 0.25;
/// The least standard deviation of the scatter about the law, in natural logarithms.
const LEAST_SCATTER: f64 = 0.25;
/// The least standard deviation of the law's order in h.
const LEAST_ORDER_DEVIATION: f64 = 0.15;
/// The standard deviation of the law's height, as a share of the scatter.
const HEIGHT_DEVIATION: f64 = 0.7;
/// The standard deviation of the law's slope includes this share of the distance between it and the points' own slope.
const SLOPE_DEVIATION: f64 = 0.4;
/// The number of ladders that are simulated.
const LADDERS: usize = 200;
/// The range runs between these percentiles of the simulated floors. That is a little more than nine in ten, since the
/// scatter itself is only estimated.
const RANGE_PERCENTILES: [usize; 2] = [3, 96];
/// Each end of the range is moved out by this factor, so that a floor which hardly varies still has a range.
const RANGE_WIDENING: f64 = 1.1;

/// A law of round-off, and how far the round-off of a mesh may stray from it.
pub struct ScatteredLaw {
    pub law: PowerLaw,
    /// The standard deviation of ln E_R about the law.
    scatter: f64,
    /// The standard deviation of the law's slope.
    slope_deviation: f64,
}

/// A mesh that has not been solved.
#[derive(Clone, Copy)]
pub struct UnsolvedMesh {
    pub dofs: f64,
    /// The mesh's predicted error apart from the solver's round-off.
    pub other_error: f64,
}

/// A summary of the lowest errors of many simulated ladders.
pub struct SimulatedFloors {
    pub median: f64,
    /// The lower and upper end of the range that should hold the floor nine times in ten.
    pub range: [f64; 2],
}

impl ScatteredLaw {
    /// Fits the law to the round-off of a curve's finest meshes, as far as a solve in higher precision has measured it.
    pub fn of_curve(curve: &Curve) -> Self {
        let mut points = Vec::new();
        for sample in curve.finest(LEVELS_FITTED) {
            if let Some(parts) = sample.parts
                && parts.round_off > 0.0
            {
                points.push((sample.dofs as f64, parts.round_off));
            }
        }
        // Without any points, arithmetic has been exact so far. The round-off is then taken to be one rounding on the
        // finest mesh, and to grow as theory expects.
        let theory = &curve.theory;
        let last = curve.last();
        let prior = PowerLaw { dofs: last.dofs as f64, error: last.ulp, beta: theory.slope(theory.round_off_growth) };
        Self::fit(&points, prior, FITTED_SLOPE_WEIGHT, theory.dimension)
    }

    /// Fits the law to points (N, E). Without points the law is `prior`.
    ///
    /// The slope is a weighted mean, in which the points' own slope has `weight` and that of `prior` has the rest. It
    /// is never negative, and never above that of `prior`.
    pub fn fit(points: &[(f64, f64)], prior: PowerLaw, weight: f64, dimension: u32) -> Self {
        let fitted = match PowerLaw::fit(points.iter().copied()) {
            Some(law) if points.len() > 1 => law,
            Some(law) => PowerLaw { beta: prior.beta, ..law },
            None => prior,
        };
        let beta = (prior.beta + weight * (fitted.beta - prior.beta)).clamp(0.0, prior.beta);
        let law = PowerLaw { beta, ..fitted };

        let squares = points.iter().map(|&(dofs, error)| libm::log(error / law.at(dofs)).powi(2));
        // This is the sample variance. With fewer than two points the divisor is 1.
        let variance = squares.sum::<f64>() / (points.len().max(2) - 1) as f64;
        let least_slope_deviation = LEAST_ORDER_DEVIATION / f64::from(dimension);
        Self {
            law,
            scatter: libm::hypot(variance.sqrt(), LEAST_SCATTER),
            slope_deviation: libm::hypot(least_slope_deviation, SLOPE_DEVIATION * (fitted.beta - beta)),
        }
    }

    /// The whole error of a mesh whose round-off lies exactly on the law.
    pub fn typical_error(&self, mesh: UnsolvedMesh) -> f64 {
        libm::hypot(mesh.other_error, self.law.at(mesh.dofs))
    }

    /// Simulates ladders that go on through `meshes`. `lowest_known` is the lowest error of the meshes already solved.
    pub fn simulate(&self, meshes: &[UnsolvedMesh], lowest_known: f64) -> SimulatedFloors {
        let log_distances: Vec<f64> = meshes.iter().map(|mesh| libm::log(mesh.dofs / self.law.dofs)).collect();
        let on_the_law: Vec<f64> = meshes.iter().map(|mesh| self.law.at(mesh.dofs)).collect();

        let mut random = SplitMix64::default();
        let mut floors = Vec::with_capacity(LADDERS);
        for _ in 0..LADDERS {
            let height_error = HEIGHT_DEVIATION * self.scatter * random.normal();
            let slope_error = self.slope_deviation * random.normal();
            let mut floor = lowest_known;
            for (k, mesh) in meshes.iter().enumerate() {
                let log_factor = height_error + slope_error * log_distances[k] + self.scatter * random.normal();
                let round_off = on_the_law[k] * libm::exp(log_factor);
                floor = floor.min(libm::hypot(mesh.other_error, round_off));
            }
            floors.push(floor);
        }

        sort_by(&mut floors, f64::total_cmp);
        let [low, high] = RANGE_PERCENTILES.map(|percent| floors[LADDERS * percent / 100]);
        SimulatedFloors { median: floors[LADDERS / 2], range: [low / RANGE_WIDENING, high * RANGE_WIDENING] }
    }
}

/// The SplitMix64 generator of random numbers. Its seed is fixed, so that a prediction is the same on every run.
#[derive(Default)]
pub struct SplitMix64 {
    state: u64,
}

impl SplitMix64 {
    fn next_bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A number that is close to standard normal.
    ///
    /// Four uniform numbers of 16 bits are added. Their sum has mean 2 and variance 1/3, and is shifted and scaled.
    pub fn normal(&mut self) -> f64 {
        let bits = self.next_bits();
        let sum: u64 = [0, 16, 32, 48].iter().map(|shift| (bits >> shift) & 0xffff).sum();
        (sum as f64 / 65536.0 - 2.0) * 3f64.sqrt()
    }
}
