//! The interval of a problem, and the points in it that every mesh keeps.

use super::draft::Checked;
use super::{Draft, Field};
use crate::scalar::Dd;
use crate::support::text::number;

pub const MAX_BREAKPOINTS: usize = 1000;
/// Two points are one if they differ by this share of their size.
const SAME_POINT: f64 = 1e-15;

/// The ends and the points between them, ascending.
pub struct Domain {
    pub points: Vec<Dd>,
}

impl Domain {
    /// `field` is blamed for an interval that cannot be meshed.
    pub fn new([a, b]: [Dd; 2], draft: &Draft, field: Field) -> Checked<Self> {
        let (length, reach) = ((b - a).hi, a.hi.abs().max(b.hi.abs()));
        let why = match length {
            ..=0.0 => "the right end of the interval must lie to the right of the left end",
            _ if length < 1e-10 * reach => "the interval is too short for its distance from 0; shift x",
            1e-100..=1e100 => return Ok(Self { points: vec![a, b] }),
            _ => "the length of the interval must lie between 1e-100 and 1e100",
        };
        Err(draft.flaw(field, why))
    }

    pub fn ends(&self) -> [Dd; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    pub fn length(&self) -> f64 {
        let [a, b] = self.ends();
        (b - a).hi
    }

    pub fn inner(&self) -> &[Dd] {
        &self.points[1..self.points.len() - 1]
    }

    /// Adds a point, unless it is there already. Returns it as it is kept, or else says that it lies outside.
    pub fn insert(&mut self, point: Dd) -> Result<Dd, String> {
        if let Some(&known) = self.points.iter().find(|&&known| (known - point).hi.abs() <= SAME_POINT * known.hi.abs())
        {
            return Ok(known);
        }
        let [a, b] = self.ends();
        if !(a < point && point < b) {
            let [point, a, b] = [point, a, b].map(|x| number(x.hi, 9));
            return Err(format!("{point} lies outside the interval ({a}, {b})"));
        }
        self.points.insert(self.points.partition_point(|&known| known < point), point);
        Ok(point)
    }
}
