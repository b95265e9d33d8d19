//! An axis of a chart: its range and its ticks, on paper or on a grid of characters.

use crate::support::text::{number, rough_count};

/// The decades that may lie between two ticks.
const DECADE_STEPS: [f64; 14] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 25.0, 50.0, 100.0, 200.0];
/// On a grid, the closest ticks are taken whose data fill this share of the axis, or else those that fill the most.
const GOOD_FILL: f64 = 0.8;
const LEAST_TICKS: usize = 3;
/// What rounding may move a coordinate by, in steps.
const SLACK: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Log,
    /// Logarithmic, with ticks written as counts.
    Counts,
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// The ends, as logarithms on a log scale.
    range: [f64; 2],
}

/// A round value, by its share along the axis.
#[derive(Clone, Debug)]
pub struct Tick {
    pub share: f64,
    pub label: String,
}

impl Scale {
    pub fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::Counts)
    }

    /// Nothing for a value that the scale cannot show.
    fn coordinate(self, value: f64) -> Option<f64> {
        Some(if self.is_log() { libm::log10(value) } else { value }).filter(|coordinate| coordinate.abs() < 1e300)
    }

    fn value(self, coordinate: f64) -> f64 {
        if self.is_log() { libm::exp10(coordinate) } else { coordinate }
    }
}

impl Axis {
    /// An axis that holds these values. A log axis ends on whole decades.
    pub fn holding(label: impl Into<String>, scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let coordinates = values.into_iter().filter_map(|value| scale.coordinate(value));
        let [low, high] = coordinates.fold([f64::MAX, f64::MIN], |[low, high], c| [low.min(c), high.max(c)]);
        let range = match scale {
            _ if low > high => [0.0, 1.0],
            Scale::Log | Scale::Counts => [low.floor(), high.ceil().max(low.floor() + 1.0)],
            Scale::Whole => [low - 0.25, high + 0.25],
            Scale::Linear if high - low <= 1e-13 * high.abs().max(1e-280) => {
                [low - low.abs().max(1.0) / 2.0, high + high.abs().max(1.0) / 2.0]
            }
            Scale::Linear => [low, high],
        };
        Self { label: label.into(), scale, range }
    }

    /// The values at the two ends.
    pub fn ends(&self) -> [f64; 2] {
        self.range.map(|end| self.scale.value(end))
    }

    /// The inverse of [`Self::share`].
    pub fn value_at(&self, share: f64) -> f64 {
        self.scale.value(self.range[0] + share * (self.range[1] - self.range[0]))
    }

    /// How far along the axis a value lies, from 0 to 1 if it is in range.
    pub fn share(&self, value: f64) -> Option<f64> {
        Some((self.scale.coordinate(value)? - self.range[0]) / (self.range[1] - self.range[0]))
    }

    /// The round distances between ticks, ascending from the first that divides the axis into at most so many parts.
    fn steps(&self, most_parts: f64) -> Vec<f64> {
        let least = (self.range[1] - self.range[0]) / most_parts.max(1.0);
        let power = if self.scale == Scale::Linear { libm::exp10(libm::log10(least).floor()) } else { 1.0 };
        let round = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0].map(|factor| factor * power);
        let steps: &[f64] = if self.scale.is_log() { &DECADE_STEPS } else { &round };
        steps.iter().copied().filter(|&step| step >= least * (1.0 - SLACK)).collect()
    }

    fn ticks_by(&self, step: f64) -> Vec<Tick> {
        let [low, high] = self.range;
        let label = |c: f64| match self.scale {
            Scale::Counts if c >= 0.0 => rough_count(libm::exp10(c)),
            Scale::Counts => String::new(),
            Scale::Log => format!("1e{}", c + 0.0),
            Scale::Linear | Scale::Whole => number(c, 15),
        };
        let multiples = (low / step - SLACK).ceil() as i64..=(high / step + SLACK).floor() as i64;
        let tick = |c: f64| Tick { share: ((c - low) / (high - low)).clamp(0.0, 1.0), label: label(c) };
        multiples.map(|k| tick(k as f64 * step)).collect()
    }

    /// At most about `most` of them.
    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        self.steps(most as f64 - 1.0).first().map(|&step| self.ticks_by(step)).unwrap_or_default()
    }

    /// The axis widened so that, across so many cells, its ticks are a whole number of cells apart: `least_gap` or more.
    pub fn on_grid(&self, cells: usize, least_gap: usize) -> (Self, Vec<Tick>) {
        let (intervals, [low, high]) = (cells.saturating_sub(1), self.range);
        let extent = |step: f64, gap: usize| {
            [(low / step * gap as f64 + SLACK).floor(), (high / step * gap as f64 - SLACK).ceil()]
        };
        let widest_gap = |step: f64| {
            let fits = |&gap: &usize| extent(step, gap)[1] - extent(step, gap)[0] <= intervals as f64;
            (least_gap..=intervals).rev().find(fits).map(|gap| (step, gap))
        };
        let fill = |&(step, gap): &(f64, usize)| (high - low) / step * gap as f64 / intervals as f64;
        let mut choices = self.steps(intervals as f64 / least_gap as f64).into_iter().filter_map(widest_gap);
        let Some(closest) = choices.next() else { return (self.clone(), self.ticks(2)) };
        let choices: Vec<(f64, usize)> =
            [closest].into_iter().chain(choices.filter(|&(_, gap)| gap * LEAST_TICKS <= intervals)).collect();
        let fullest = || choices.iter().rev().max_by(|a, b| fill(a).total_cmp(&fill(b)));
        let (step, gap) =
            choices.iter().find(|&choice| fill(choice) >= GOOD_FILL).or_else(fullest).map_or(closest, |&c| c);
        let [first, last] = extent(step, gap);
        // There are no counts below 1, so all the spare room of such an axis lies above.
        let below = if self.scale == Scale::Counts { 0.0 } else { ((intervals as f64 - (last - first)) / 2.0).ceil() };
        let range = [first - below, first - below + intervals as f64].map(|cell| cell * step / gap as f64);
        let axis = Self { range, ..self.clone() };
        let ticks = axis.ticks_by(step);
        (axis, ticks)
    }
}
