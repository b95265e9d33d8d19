//! The stretch of the interval that a chart along x shows, and where it zooms to.
//!
//! A window is given by whole numbers, so that it can be compared exactly, and loses no digits however deep it zooms.
//! A boundary layer is too thin to aim at by hand, so a zoom goes to the place that stands out.

use crate::scalar::Dd;

/// Each zoom narrows the window by this factor.
const ZOOM_FACTOR: u64 = 4;
/// The most zooms, after which the window is about 1e-12 of the interval.
const MAX_DEPTH: u32 = 20;
/// A window's width is divided into this many parts, and it starts at a whole number of such parts.
const PARTS: u64 = 8;
/// Half the width of a window in parts, which is how far it pans at a time.
const HALF_WIDTH: f64 = (PARTS / 2) as f64;
/// A place stands out if its weight is this many times the mean.
const PROMINENCE: f64 = 3.0;
/// The middle of a window, as a share of its width.
pub const MIDDLE: f64 = 0.5;

/// A stretch of the interval. The default is the whole interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    /// The number of zooms that lead to this width.
    depth: u32,
    /// The distance from the left end of the interval, in parts of the window's width.
    start: u64,
}

impl Window {
    /// How many times wider the interval is than the window.
    pub fn magnification(self) -> u64 {
        ZOOM_FACTOR.pow(self.depth)
    }

    /// Zooms in on a place that is given as a share of the present window.
    pub fn narrowed(self, place: f64) -> Self {
        if self.depth == MAX_DEPTH {
            return self;
        }
        let middle = (self.start as f64 + place * PARTS as f64) * ZOOM_FACTOR as f64;
        Self::nearest(self.depth + 1, middle - HALF_WIDTH)
    }

    /// Zooms in on the largest weight, given one for each of some equal steps across the window. If no weight stands
    /// out, the zoom goes to the end of the interval that the window touches, or else to the window's middle.
    pub fn narrowed_to_peak(self, weights: &[Option<f64>]) -> Self {
        let touches_left_end = self.start == 0;
        let touches_right_end = self.start == Self::last_start(self.depth);
        let otherwise = match (touches_left_end, touches_right_end) {
            (true, false) => 0.0,
            (false, true) => 1.0,
            _ => MIDDLE,
        };
        self.narrowed(prominent_place(weights).unwrap_or(otherwise))
    }

    /// Zooms out around the middle.
    pub fn widened(self) -> Self {
        let middle = (self.start as f64 + HALF_WIDTH) / ZOOM_FACTOR as f64;
        Self::nearest(self.depth.saturating_sub(1), middle - HALF_WIDTH)
    }

    /// Moves to the right by this many half widths.
    pub fn panned(self, by: isize) -> Self {
        Self::nearest(self.depth, self.start as f64 + by as f64 * HALF_WIDTH)
    }

    /// `count` points of the interval from a to b, spread evenly from one end of the window to the other.
    pub fn points(self, [a, b]: [Dd; 2], count: usize) -> Vec<Dd> {
        let part = (b - a).divided((PARTS * self.magnification()) as f64);
        let mut points = Vec::with_capacity(count);
        for k in 0..count as u64 {
            let parts_into_window = Dd::from((k * PARTS) as f64).divided((count - 1) as f64);
            let x = a + part * (Dd::from(self.start as f64) + parts_into_window);
            // Rounding must not take the last point out of the interval.
            points.push(if x > b { b } else { x });
        }
        points
    }

    /// The window within the interval whose start is nearest to the given one.
    fn nearest(depth: u32, start: f64) -> Self {
        // The cast turns a negative start into 0.
        Self { depth, start: (start.round() as u64).min(Self::last_start(depth)) }
    }

    /// The start of the window that touches the right end of the interval.
    fn last_start(depth: u32) -> u64 {
        PARTS * (ZOOM_FACTOR.pow(depth) - 1)
    }
}

/// The middle of the step with the largest weight, as a share of all steps, if that weight stands out. A weight that is
/// unknown or not finite counts as zero.
fn prominent_place(weights: &[Option<f64>]) -> Option<f64> {
    let known = |weight: &Option<f64>| weight.filter(|weight| weight.is_finite()).unwrap_or(0.0);
    let weights: Vec<f64> = weights.iter().map(known).collect();
    let count = weights.len() as f64;
    let mean = weights.iter().sum::<f64>() / count;
    let peak = (0..weights.len()).max_by(|&m, &n| weights[m].total_cmp(&weights[n]))?;
    (weights[peak] > PROMINENCE * mean).then_some((peak as f64 + 0.5) / count)
}
