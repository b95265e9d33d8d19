//! An axis of a chart: its range and its ticks, on paper or on a grid of characters.
//!
//! Three kinds of number occur. A *value* is what is plotted. Its *coordinate* is its logarithm on a log scale, and
//! otherwise the value itself. Its *share* says how far along the axis it lies, from 0 to 1. Ticks stand at the
//! multiples of a round step in the coordinate.

use crate::support::text::{number, rough_count};

/// The numbers of decades that may lie between two ticks of a log axis.
const DECADE_STEPS: [f64; 14] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 25.0, 50.0, 100.0, 200.0];
/// The steps between two ticks of a linear axis, as multiples of a power of ten.
const ROUND_STEPS: [f64; 7] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0];
/// On a grid, a spacing of ticks is good enough if the data then fill this share of the axis.
const GOOD_FILL: f64 = 0.8;
/// On a grid, ticks are moved further apart than they must be only if the axis then still has this many parts.
const LEAST_PARTS: usize = 3;
/// How far rounding may move a coordinate, as a share of the step between ticks.
const SLACK: f64 = 1e-9;
/// Coordinates of this size or more are not shown, so that their differences cannot overflow.
const LARGEST_COORDINATE: f64 = 1e300;
/// Values on a linear axis count as constant if they differ by no more than this share of their size.
const LEAST_RELATIVE_SPAN: f64 = 1e-13;
/// In the test for constant values, any smaller size is raised to this size.
const LEAST_SIZE: f64 = 1e-280;
/// The room that an axis of whole numbers leaves beyond its first and last value.
const WHOLE_MARGIN: f64 = 0.25;
/// The most significant digits in a tick of a linear axis. Any more would show the rounding of its coordinate.
const TICK_DIGITS: usize = 15;

/// How values are placed along an axis, and how its ticks are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Log,
    /// Logarithmic, with ticks written as counts.
    Counts,
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
}

/// A labelled range of values.
#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// The coordinate at the start of the axis.
    low: f64,
    /// The coordinate at the end of the axis.
    high: f64,
}

/// A mark at a round value.
#[derive(Clone, Debug)]
pub struct Tick {
    /// How far along the axis the mark stands, from 0 to 1.
    pub share: f64,
    pub label: String,
}

/// The distance between two ticks on a grid of characters.
#[derive(Clone, Copy)]
struct GridSpacing {
    /// The distance in the axis's coordinate.
    step: f64,
    /// The distance in cells of the grid.
    cells: usize,
}

impl Scale {
    pub fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::Counts)
    }

    /// The coordinate of a value, unless the scale cannot show that value.
    fn coordinate(self, value: f64) -> Option<f64> {
        let coordinate = if self.is_log() { libm::log10(value) } else { value };
        (coordinate.abs() < LARGEST_COORDINATE).then_some(coordinate)
    }

    fn value(self, coordinate: f64) -> f64 {
        if self.is_log() { libm::exp10(coordinate) } else { coordinate }
    }

    fn tick_label(self, coordinate: f64) -> String {
        match self {
            Self::Counts if coordinate >= 0.0 => rough_count(libm::exp10(coordinate)),
            Self::Counts => String::new(),
            // Adding zero turns -0 into 0.
            Self::Log => format!("1e{}", coordinate + 0.0),
            Self::Linear | Self::Whole => number(coordinate, TICK_DIGITS),
        }
    }

    /// The ends of an axis that holds the coordinates from `least` to `most`, or holds nothing if `least` is larger.
    fn ends_around(self, least: f64, most: f64) -> [f64; 2] {
        if least > most {
            return [0.0, 1.0];
        }
        let is_constant = most - least <= LEAST_RELATIVE_SPAN * most.abs().max(LEAST_SIZE);
        match self {
            Self::Log | Self::Counts => [least.floor(), most.ceil().max(least.floor() + 1.0)],
            Self::Whole => [least - WHOLE_MARGIN, most + WHOLE_MARGIN],
            Self::Linear if is_constant => [least - least.abs().max(1.0) / 2.0, most + most.abs().max(1.0) / 2.0],
            Self::Linear => [least, most],
        }
    }
}

impl Axis {
    /// An axis that holds these values. A log axis ends on whole decades.
    pub fn holding(label: impl Into<String>, scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let mut least = f64::MAX;
        let mut most = f64::MIN;
        for coordinate in values.into_iter().filter_map(|value| scale.coordinate(value)) {
            least = least.min(coordinate);
            most = most.max(coordinate);
        }
        let [low, high] = scale.ends_around(least, most);
        Self { label: label.into(), scale, low, high }
    }

    /// The values at the two ends.
    pub fn ends(&self) -> [f64; 2] {
        [self.scale.value(self.low), self.scale.value(self.high)]
    }

    /// How far along the axis a value lies, from 0 to 1 if it is in range.
    pub fn share(&self, value: f64) -> Option<f64> {
        Some((self.scale.coordinate(value)? - self.low) / self.span())
    }

    /// The inverse of [`Self::share`].
    pub fn value_at(&self, share: f64) -> f64 {
        self.scale.value(self.low + share * self.span())
    }

    /// The closest round ticks of which there are at most about `most`.
    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        let most_parts = most as f64 - 1.0;
        match self.round_steps(most_parts).first() {
            Some(&step) => self.ticks_every(step),
            None => Vec::new(),
        }
    }

    /// Widens the axis so that, drawn across `cells` characters, its ticks are a whole number of cells apart, and at
    /// least `least_distance` cells. Returns the wider axis and its ticks.
    pub fn on_grid(&self, cells: usize, least_distance: usize) -> (Self, Vec<Tick>) {
        let length = cells.saturating_sub(1);
        let Some(spacing) = self.best_spacing(length, least_distance) else {
            return (self.clone(), self.ticks(2));
        };

        let [first, last] = self.end_cells(spacing);
        let spare_cells = length as f64 - (last - first);
        // There are no counts below 1, so all the spare room of an axis of counts lies above the data.
        let spare_below = if self.scale == Scale::Counts { 0.0 } else { (spare_cells / 2.0).ceil() };
        let start = first - spare_below;

        let coordinate_of = |cell: f64| cell * spacing.step / spacing.cells as f64;
        let axis = Self { low: coordinate_of(start), high: coordinate_of(start + length as f64), ..self.clone() };
        let ticks = axis.ticks_every(spacing.step);
        (axis, ticks)
    }

    fn span(&self) -> f64 {
        self.high - self.low
    }

    /// The round steps that divide the axis into at most `most_parts` parts, in ascending order.
    fn round_steps(&self, most_parts: f64) -> Vec<f64> {
        let least = self.span() / most_parts.max(1.0);
        let mut steps = match self.scale {
            Scale::Log | Scale::Counts => DECADE_STEPS.to_vec(),
            Scale::Whole => ROUND_STEPS.to_vec(),
            Scale::Linear => {
                let power_of_ten = libm::exp10(libm::log10(least).floor());
                ROUND_STEPS.map(|step| step * power_of_ten).to_vec()
            }
        };
        steps.retain(|&step| step >= least * (1.0 - SLACK));
        steps
    }

    /// A tick at each multiple of `step` that lies on the axis.
    fn ticks_every(&self, step: f64) -> Vec<Tick> {
        let first = (self.low / step - SLACK).ceil() as i64;
        let last = (self.high / step + SLACK).floor() as i64;
        let mut ticks = Vec::new();
        for multiple in first..=last {
            let coordinate = multiple as f64 * step;
            let share = ((coordinate - self.low) / self.span()).clamp(0.0, 1.0);
            ticks.push(Tick { share, label: self.scale.tick_label(coordinate) });
        }
        ticks
    }

    /// The cells that the two ends fall into, counted from the coordinate 0 and rounded outwards.
    fn end_cells(&self, spacing: GridSpacing) -> [f64; 2] {
        let cell_of = |coordinate: f64| coordinate / spacing.step * spacing.cells as f64;
        [(cell_of(self.low) + SLACK).floor(), (cell_of(self.high) - SLACK).ceil()]
    }

    /// The most cells that one step can take if the whole range is to fit into `length` cells.
    fn widest_spacing(&self, step: f64, length: usize, least_distance: usize) -> Option<GridSpacing> {
        let fits = |&spacing: &GridSpacing| {
            let [first, last] = self.end_cells(spacing);
            last - first <= length as f64
        };
        (least_distance..=length).rev().map(|cells| GridSpacing { step, cells }).find(fits)
    }

    /// The spacing with the smallest step at which the data fill the axis well, or else the spacing that fills most.
    fn best_spacing(&self, length: usize, least_distance: usize) -> Option<GridSpacing> {
        let mut candidates = Vec::new();
        for step in self.round_steps(length as f64 / least_distance as f64) {
            if let Some(spacing) = self.widest_spacing(step, length, least_distance)
                && (candidates.is_empty() || spacing.cells * LEAST_PARTS <= length)
            {
                candidates.push(spacing);
            }
        }

        let fill = |spacing: &GridSpacing| self.span() / spacing.step * spacing.cells as f64 / length as f64;
        if let Some(&good) = candidates.iter().find(|spacing| fill(spacing) >= GOOD_FILL) {
            return Some(good);
        }
        // `max_by` takes the last of equals, so the reversed order prefers the smaller step.
        candidates.into_iter().rev().max_by(|a, b| fill(a).total_cmp(&fill(b)))
    }
}
