//! A colour map: values on an even grid over a chart's two axes.
//!
//! The terminal and SVG have pixels of their own. Each asks where on the colour scale a pixel lies, and then for the
//! colour there, so both show the same picture.

use std::array;
use std::ops::RangeInclusive;

use super::axis::Axis;

/// Matplotlib's viridis, by Stéfan van der Walt and Nathaniel Smith, as red, green and blue at even steps. Its
/// brightness changes evenly, so it can also be read in grey.
const VIRIDIS: [[f64; 3]; 9] = [
    [68.0, 1.0, 84.0],
    [71.0, 45.0, 123.0],
    [59.0, 82.0, 139.0],
    [44.0, 114.0, 142.0],
    [33.0, 145.0, 140.0],
    [40.0, 174.0, 128.0],
    [94.0, 201.0, 98.0],
    [173.0, 220.0, 48.0],
    [253.0, 231.0, 37.0],
];
/// A rectangle is drawn to scale unless one side is more than this many times the other.
const MOST_STRETCHED: f64 = 4.0;

/// Values on a square grid of points.
#[derive(Clone, Debug)]
pub struct Raster {
    /// The number of points along each axis, both ends included.
    pub side: usize,
    /// The value at each point, with y running fastest. An unknown value is NaN.
    pub values: Vec<f64>,
    /// The values that the colours stand for.
    pub scale: Axis,
}

impl Raster {
    /// Where on the colour scale, from 0 to 1, the mean of the values around a place of the plot lies. A mean beyond
    /// the scale is put at its end. There is no result if all those values are unknown.
    ///
    /// The place, and the reach of the mean to either side, are shares of the two axes. A mean is taken because single
    /// values of an error that ripples would speckle the picture.
    pub fn share_around(&self, [x, y]: [f64; 2], [x_reach, y_reach]: [f64; 2]) -> Option<f64> {
        let mut sum = 0.0;
        let mut count = 0usize;
        for column in self.indices_around(x, x_reach) {
            for row in self.indices_around(y, y_reach) {
                let value = self.values[column * self.side + row];
                if value.is_finite() {
                    sum += value;
                    count += 1;
                }
            }
        }
        if count == 0 {
            return None;
        }
        let mean = sum / count as f64;
        Some(self.scale.share(mean).unwrap_or(0.0).clamp(0.0, 1.0))
    }

    /// The indices of the points along one axis that are nearest to the stretch `middle ± reach`.
    fn indices_around(&self, middle: f64, reach: f64) -> RangeInclusive<usize> {
        let nearest = |share: f64| (share.clamp(0.0, 1.0) * (self.side - 1) as f64).round() as usize;
        nearest(middle - reach)..=nearest(middle + reach)
    }
}

/// The largest width and height that fit into the given room and keep the shape of the rectangle that two axes span.
pub fn fitted([x, y]: [&Axis; 2], [room_across, room_up]: [f64; 2]) -> [f64; 2] {
    let length = |axis: &Axis| {
        let [start, end] = axis.ends();
        end - start
    };
    let aspect_ratio = (length(x) / length(y)).clamp(1.0 / MOST_STRETCHED, MOST_STRETCHED);
    [room_across.min(room_up * aspect_ratio), room_up.min(room_across / aspect_ratio)]
}

/// The red, green and blue at a place on the colour scale, from 0 to 1.
pub fn colour(share: f64) -> [u8; 3] {
    let place = share * (VIRIDIS.len() - 1) as f64;
    let index = (place as usize).min(VIRIDIS.len() - 2);
    let weight = place - index as f64;
    let below = VIRIDIS[index];
    let above = VIRIDIS[index + 1];
    array::from_fn(|channel| (below[channel] + weight * (above[channel] - below[channel])).round() as u8)
}
