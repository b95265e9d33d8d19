//! Where a chart along x zooms to: a layer is too thin to aim at by hand.

use super::selection::ChartKind;
use super::view_state::ViewState;
use crate::tui::problem::work::task::Sampled;

/// A place stands out if it has this many times the mean slope, or the mean error.
const PROMINENCE: f64 = 3.0;

/// As a share of the window: the steepest place of the solution, or that of the largest error, or else the end that
/// the window touches, or its middle.
pub fn focus(view: ViewState<'_>, Sampled { profile, exact }: &Sampled) -> f64 {
    let points = &profile.points;
    let value = |n: usize| exact[view.variable].get(n).copied().or(points[n].value(view.variable));
    let weight = |n: usize| match view.chart {
        ChartKind::ErrorAlongX => points[n].error(view.variable),
        _ => Some((value(n)? - value(n - 1)?).norm()),
    };
    let weights: Vec<f64> =
        (1..points.len()).map(|n| weight(n).filter(|weight| weight.is_finite()).unwrap_or(0.0)).collect();
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    let peak = (0..weights.len()).max_by(|&m, &n| weights[m].total_cmp(&weights[n]));
    match (peak.filter(|&n| weights[n] > PROMINENCE * mean), view.window.touches()) {
        (Some(n), _) => (n as f64 + 0.5) / weights.len() as f64,
        (None, [true, false]) => 0.0,
        (None, [false, true]) => 1.0,
        (None, _) => 0.5,
    }
}
