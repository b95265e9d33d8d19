//! Round-off as a line with scatter, and the floors that such scatter makes likely.
//!
//! The constants here are shared by all problems. `cargo bench --bench floors` shows how well they do.

use super::curve::Curve;
use super::fit::Line;

/// The line is fitted to this many of the finest meshes.
const LEVELS: usize = 5;
/// So few points give a noisy slope, so theirs moves the expected one only by this share of the difference.
const TRUST: f64 = 0.25;
/// The least scatter about the line, in natural logarithms, and the least doubt about its slope.
const LEAST_SCATTER: f64 = 0.25;
const LEAST_SLOPE_DOUBT: f64 = 0.15;
/// The doubt about the line's height as a share of the scatter, and about its slope as a share of what was not trusted.
const HEIGHT_DOUBT: f64 = 0.7;
const SLOPE_DOUBT: f64 = 0.4;
const DRAWS: usize = 200;

pub struct RoundOff {
    pub line: Line,
    scatter: f64,
    slope_doubt: f64,
}

impl RoundOff {
    pub fn fit(curve: &Curve<'_>) -> Self {
        let (rows, expected) = (curve.history.len(), curve.expected_growth());
        let point =
            |row: usize| Some((curve.history[row].dofs as f64, curve.parts(row)?.1)).filter(|point| point.1 > 0.0);
        let points: Vec<(f64, f64)> = (rows.saturating_sub(LEVELS)..rows).filter_map(point).collect();
        // Arithmetic that has been exact so far is taken to be one rounding away from not being so.
        let unseen = Line { dofs: curve.history[rows - 1].dofs as f64, error: curve.ulp(rows - 1), beta: expected };
        let free = Line::fit(points.iter().copied())
            .map_or(unseen, |line| if points.len() > 1 { line } else { Line { beta: expected, ..line } });
        let line = Line { beta: (expected + TRUST * (free.beta - expected)).clamp(0.0, expected), ..free };
        let squares = points.iter().map(|&(dofs, error)| libm::log(error / line.at(dofs)).powi(2));
        let variance = squares.sum::<f64>() / (points.len().max(2) - 1) as f64;
        let slope_doubt = libm::hypot(LEAST_SLOPE_DOUBT, SLOPE_DOUBT * (free.beta - line.beta));
        Self { line, scatter: libm::hypot(variance.sqrt(), LEAST_SCATTER), slope_doubt }
    }

    /// The low end, the median and the high end of the lowest error over many imagined ladders.
    ///
    /// Each level is its DoFs and its error apart from round-off. `seen` is the lowest error that is already known.
    pub fn floors(&self, levels: &[(f64, f64)], seen: f64) -> [f64; 3] {
        let levels: Vec<[f64; 3]> =
            levels.iter().map(|&(dofs, rest)| [libm::log(dofs / self.line.dofs), self.line.at(dofs), rest]).collect();
        let mut dice = Dice(0);
        let mut ladder = |_| {
            let (height, slope) = (HEIGHT_DOUBT * self.scatter * dice.normal(), self.slope_doubt * dice.normal());
            let error = |&[distance, typical, rest]: &[f64; 3]| {
                libm::hypot(rest, typical * libm::exp(height + slope * distance + self.scatter * dice.normal()))
            };
            levels.iter().map(error).fold(seen, f64::min)
        };
        let mut floors: Vec<f64> = (0..DRAWS).map(&mut ladder).collect();
        floors.sort_by(f64::total_cmp);
        // A little more than nine in ten, since the scatter itself is only estimated.
        [3, 50, 96].map(|percent| floors[DRAWS * percent / 100])
    }
}

/// The SplitMix64 generator with a fixed seed, so that a prediction is the same on every run.
struct Dice(u64);

impl Dice {
    /// Close to standard normal: the sum of four uniform numbers.
    fn normal(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        let mixed = mixed ^ (mixed >> 31);
        let sum: u64 = [0, 16, 32, 48].iter().map(|shift| (mixed >> shift) & 0xffff).sum();
        (sum as f64 / 65536.0 - 2.0) * 3f64.sqrt()
    }
}
