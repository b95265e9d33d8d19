//! Power laws `E = α N^β` in the DoFs N, which are straight lines on log-log axes.
//!
//! Both parts of an error follow such a law: the truncation error with β < 0, and the round-off with β ≥ 0.

/// The law `E(N) = error · (N / dofs)^beta`.
///
/// The law is kept as a point and a slope, because the factor α can overflow at high degree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerLaw {
    /// The N of a point on the line.
    pub dofs: f64,
    /// The E of that point.
    pub error: f64,
    /// The slope on log-log axes.
    pub beta: f64,
}

impl PowerLaw {
    /// The error at this number of DoFs.
    pub fn at(self, dofs: f64) -> f64 {
        self.error * libm::pow(dofs / self.dofs, self.beta)
    }

    /// The factor α in `E = α N^β`.
    pub fn alpha(self) -> f64 {
        self.at(1.0)
    }

    /// The law with its errors divided by `unit`.
    pub fn divided(self, unit: f64) -> Self {
        Self { error: self.error / unit, ..self }
    }

    /// The least-squares line through the points (N, E) on log-log axes.
    ///
    /// Only points with a positive, finite error count. One such point gives a horizontal line, and none gives `None`.
    pub fn fit(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let mut logs = Vec::new();
        for (dofs, error) in points {
            if error > 0.0 && error.is_finite() {
                logs.push((libm::log(dofs), libm::log(error)));
            }
        }
        Self::fit_logarithms(&logs)
    }

    /// Linear regression of y = ln E on x = ln N. The line goes through the mean of the points (x, y).
    fn fit_logarithms(logs: &[(f64, f64)]) -> Option<Self> {
        if logs.is_empty() {
            return None;
        }
        let count = logs.len() as f64;
        let mean_x = logs.iter().map(|&(x, _)| x).sum::<f64>() / count;
        let mean_y = logs.iter().map(|&(_, y)| y).sum::<f64>() / count;
        let variance = logs.iter().map(|&(x, _)| (x - mean_x) * (x - mean_x)).sum::<f64>() / count;
        let covariance = logs.iter().map(|&(x, y)| (x - mean_x) * (y - mean_y)).sum::<f64>() / count;

        let beta = if variance > 0.0 { covariance / variance } else { 0.0 };
        Some(Self { dofs: libm::exp(mean_x), error: libm::exp(mean_y), beta })
    }
}
