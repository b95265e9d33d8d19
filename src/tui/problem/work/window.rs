//! The stretch of the interval that a chart along x shows.

use crate::scalar::Dd;

/// Each zoom narrows the window by this factor, down to about 1e-12 of the interval.
const FACTOR: u64 = 4;
const MAX_DEPTH: u32 = 20;
/// A window starts at a multiple of one part in so many of its width, and pans by half of it.
const PARTS: u64 = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    depth: u32,
    /// In parts of its width.
    start: u64,
}

impl Window {
    pub fn magnification(self) -> u64 {
        FACTOR.pow(self.depth)
    }

    pub fn touches(self) -> [bool; 2] {
        [self.start == 0, self.start == PARTS * (self.magnification() - 1)]
    }

    fn at(depth: u32, start: f64) -> Self {
        Self { depth, start: (start.round() as u64).min(PARTS * (FACTOR.pow(depth) - 1)) }
    }

    /// Around a place in the present window, given as a share of it.
    pub fn narrowed(self, around: f64) -> Self {
        let middle = (self.start as f64 + around * PARTS as f64) * FACTOR as f64;
        if self.depth == MAX_DEPTH { self } else { Self::at(self.depth + 1, middle - (PARTS / 2) as f64) }
    }

    pub fn widened(self) -> Self {
        let middle = (self.start + PARTS / 2) as f64 / FACTOR as f64;
        Self::at(self.depth.saturating_sub(1), middle - (PARTS / 2) as f64)
    }

    pub fn panned(self, by: isize) -> Self {
        Self::at(self.depth, self.start as f64 + (by * (PARTS / 2) as isize) as f64)
    }

    /// So many points, evenly from end to end of the window.
    pub fn points(self, [a, b]: [Dd; 2], count: usize) -> Vec<Dd> {
        let part = (b - a).divided((PARTS * self.magnification()) as f64);
        let parts =
            |k: usize| Dd::from(self.start as f64) + Dd::from((k as u64 * PARTS) as f64).divided((count - 1) as f64);
        (0..count).map(|k| a + part * parts(k)).map(|x| if x > b { b } else { x }).collect()
    }
}
