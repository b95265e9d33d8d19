//! A small generator of random numbers, `SplitMix64`, so that a seed names the same problem on every machine.

pub struct Random {
    state: u64,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { state: seed }
    }

    /// A number that is spread evenly from `low` up to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^= bits >> 31;
        // The top 53 bits fill the significand of a double.
        low + (high - low) * (bits >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number of three digits from `low` to `high`.
    pub fn short_between(&mut self, low: f64, high: f64) -> f64 {
        three_digits(self.between(low, high))
    }

    /// A number of three digits from 10^`low` to 10^`high`, whose logarithm is spread evenly.
    pub fn decades(&mut self, low: f64, high: f64) -> f64 {
        three_digits(10f64.powf(self.between(low, high)))
    }

    /// A point of three digits well inside the unit interval.
    pub fn inner_point(&mut self) -> f64 {
        self.short_between(0.1, 0.9)
    }

    /// One of the items, each as likely as another.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.between(0.0, items.len() as f64) as usize]
    }

    pub fn coin(&mut self) -> bool {
        self.pick(&[true, false])
    }
}

/// Rounds to three digits, as people type numbers, and so that the text and the double agree.
fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
