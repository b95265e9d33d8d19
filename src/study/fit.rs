//! Power laws: straight lines on log-log axes.

/// `alpha * N^beta`. It is kept as a point and a slope, because alpha itself can overflow at high degree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub dofs: f64,
    pub error: f64,
    pub beta: f64,
}

impl Line {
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
        let mean = |term: &dyn Fn(&(f64, f64)) -> f64| logs.iter().map(term).sum::<f64>() / logs.len() as f64;
        let (x, y) = (mean(&|point| point.0), mean(&|point| point.1));
        let (variance, covariance) = (mean(&|p| (p.0 - x) * (p.0 - x)), mean(&|p| (p.0 - x) * (p.1 - y)));
        let beta = if variance > 0.0 { covariance / variance } else { 0.0 };
        (!logs.is_empty()).then(|| Self { dofs: libm::exp(x), error: libm::exp(y), beta })
    }
}

/// The order of convergence between two meshes, from their cells and errors.
pub fn order((coarse, before): (u64, f64), (fine, after): (u64, f64)) -> Option<f64> {
    Some(libm::log(before / after) / libm::log(fine as f64 / coarse as f64)).filter(|order| order.is_finite())
}

/// Whether an observed order is the expected one.
pub fn is_near(observed: f64, expected: f64) -> bool {
    (observed - expected).abs() <= (0.1 * expected).max(0.15)
}

/// Whether the last three orders are positive and all but equal.
pub fn is_steady(orders: &[Option<f64>]) -> bool {
    matches!(orders, [.., Some(a), Some(b), Some(c)] if *c > 0.05 && (a - b).abs().max((b - c).abs()) <= 0.02 + 0.01 * c)
}

/// The order at which the error was last steady below the expected one, unless it has risen since.
///
/// It may sink since: quadrature of a singular f adds an error of a still lower order.
pub fn reduced(orders: &[Option<f64>], expected: f64) -> Option<f64> {
    (3..=orders.len()).rev().find_map(|end| {
        let [.., Some(first), _, Some(last)] = orders[..end] else { return None };
        // An order on its way to the expected one closes most of the gap with every level.
        let gap = expected - last;
        let stays =
            orders[end..].iter().all(|later| later.is_some_and(|later| (0.6 * last..last + 0.05).contains(&later)));
        (is_steady(&orders[..end]) && gap > 0.08 && last - first < 0.15 * gap && stays).then_some(last)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_is_recovered_and_zeros_are_ignored() {
        let line = Line::fit([(10.0, 3e-15), (100.0, 3e-13), (500.0, 0.0), (1000.0, 3e-11)]).unwrap();
        assert!((line.beta - 2.0).abs() < 1e-12 && (line.alpha() / 3e-17 - 1.0).abs() < 1e-10);
        assert_eq!(Line::fit([(10.0, 0.0)]), None);
    }
}
