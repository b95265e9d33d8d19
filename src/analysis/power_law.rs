//! Power laws in the DoFs: straight lines on log-log axes.

/// `alpha * N^beta`. It is kept as a point and a slope, because alpha itself can overflow at high degree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerLaw {
    pub dofs: f64,
    pub error: f64,
    pub beta: f64,
}

impl PowerLaw {
    pub fn at(self, dofs: f64) -> f64 {
        self.error * libm::pow(dofs / self.dofs, self.beta)
    }

    pub fn alpha(self) -> f64 {
        self.at(1.0)
    }

    pub fn divided(self, unit: f64) -> Self {
        Self { error: self.error / unit, ..self }
    }

    /// The least-squares line through the positive ones of the points (N, E). Through one point it is level.
    pub fn fit(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let positive = points.into_iter().filter(|&(_, error)| error > 0.0 && error.is_finite());
        let logs: Vec<(f64, f64)> = positive.map(|(dofs, error)| (libm::log(dofs), libm::log(error))).collect();
        if logs.is_empty() {
            return None;
        }
        let mean =
            |term: &dyn Fn(f64, f64) -> f64| logs.iter().map(|&(x, y)| term(x, y)).sum::<f64>() / logs.len() as f64;
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let variance = mean(&|x, _| (x - mean_x) * (x - mean_x));
        let covariance = mean(&|x, y| (x - mean_x) * (y - mean_y));
        let beta = if variance > 0.0 { covariance / variance } else { 0.0 };
        Some(Self { dofs: libm::exp(mean_x), error: libm::exp(mean_y), beta })
    }
}
