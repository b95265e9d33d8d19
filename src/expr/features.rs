//! Divides the interval until some formulas are smooth on every cell, and notes where they jump or blow up.

use super::nodes::ALONG;
use super::smoothness::{Smoothness, SmoothnessTest};
use super::{Expr, Graph};
use crate::scalar::Dd;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::sort::sort_by;

/// Shares of the interval's length, or of its distance from zero if that is larger. Nothing narrower than the first is
/// divided, and what lies within the second of a vertex lies on it.
const NARROWEST: f64 = 1e-24;
const MARGIN: f64 = 1e-27;
/// The search ends at this many cells, or sooner if the formulas are so long that it has cost this many additions.
const MAX_CELLS: usize = 20_000;
const MAX_WORK: usize = 20_000_000;

/// Each list ascends.
#[derive(Clone, Debug)]
pub struct Features {
    /// Between two of these, the formulas have no feature far narrower than the distance. They include the ends.
    pub vertices: Vec<Dd>,
    /// The vertices at which a formula changes its branch, and so may jump or kink.
    pub switches: Vec<Dd>,
    /// The vertices at which a divisor, or what stands under a root or a logarithm, vanishes.
    pub singular: Vec<Dd>,
    /// If not, the formulas have too many features or too thin a one, and some cells still hide theirs.
    pub is_complete: bool,
}

impl Features {
    /// `points` are the ends and breakpoints.
    pub fn of(graph: &Graph, exprs: &[Expr], points: &[Dd], control: &Control) -> Result<Self> {
        Self::along(0, graph, exprs, points, control)
    }

    /// Those of the parts of the formulas that vary along one axis only.
    pub fn along(axis: usize, graph: &Graph, exprs: &[Expr], points: &[Dd], control: &Control) -> Result<Self> {
        let (watch, start, end) = (SmoothnessTest::new(graph, exprs, ALONG[axis]), points[0], points[points.len() - 1]);
        let scale = (end - start).hi.max(start.hi.abs()).max(end.hi.abs());
        let most = (MAX_WORK / (watch.cost() + 1)).min(MAX_CELLS) + points.len();
        let mut open: Vec<[Dd; 2]> = points.array_windows().copied().collect();
        let (mut cells, mut is_complete) = (Vec::new(), true);
        // Level by level, so that running out leaves no part of the interval worse off than another.
        while !open.is_empty() {
            is_complete = cells.len() + open.len() <= most;
            for [a, b] in std::mem::take(&mut open) {
                control.check()?;
                let aspect = if is_complete { watch.look([a, b], MARGIN * scale) } else { Smoothness::Unclear };
                let can_divide = is_complete && (b - a).hi > NARROWEST * scale;
                match aspect {
                    Smoothness::Crossing(x) if can_divide => open.extend([[a, x], [x, b]]),
                    Smoothness::Unclear | Smoothness::Steep if can_divide => {
                        open.extend([[a, (a + b).scaled(0.5)], [(a + b).scaled(0.5), b]]);
                    }
                    _ => cells.push(([a, b], aspect)),
                }
            }
        }
        is_complete &= !cells.iter().any(|(_, aspect)| matches!(aspect, Smoothness::Steep | Smoothness::TooSteep));
        sort_by(&mut cells, |(a, _), (b, _)| a[0].total_cmp(&b[0]));
        Ok(Self::from_cells(&cells, NARROWEST * scale, is_complete))
    }

    fn from_cells(cells: &[([Dd; 2], Smoothness)], narrowest: f64, is_complete: bool) -> Self {
        let mut features = Self { vertices: vec![cells[0].0[0]], switches: vec![], singular: vec![], is_complete };
        let mut branches_before = None;
        for &([a, b], aspect) in cells {
            features.vertices.push(b);
            if let Smoothness::Smooth { branches, singular } = aspect {
                if branches_before.replace(branches).is_some_and(|before| before != branches) {
                    features.switches.push(a);
                }
                features.singular.extend((0..2).filter(|&side| singular[side]).map(|side| [a, b][side]));
            } else if (b - a).hi <= narrowest {
                features.singular.push(a);
            }
        }
        features.singular.dedup_by(|next, kept| (*next - *kept).hi <= 4.0 * narrowest);
        features
    }
}

/// The points of several ascending lists, each once.
pub fn union(lists: &[&[Dd]]) -> Vec<Dd> {
    let mut all = lists.concat();
    sort_by(&mut all, Dd::total_cmp);
    all.dedup();
    all
}

/// Whether an ascending list holds this point.
pub fn holds(list: &[Dd], x: Dd) -> bool {
    list.binary_search_by(|point| point.total_cmp(&x)).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notation::tests::build;

    fn of(f: &str) -> Features {
        let (graph, f) = build(f).unwrap();
        Features::of(&graph, &[f], &[0.0.into(), 1.0.into()], &Control::default()).unwrap()
    }

    fn rounded(points: &[Dd]) -> Vec<f64> {
        points.iter().map(|x| x.hi).collect()
    }

    #[test]
    fn a_narrow_feature_gets_a_cell_of_its_own_size() {
        let shapes =
            ["exp(-t^2)", "1/(1 + t^2)", "tanh(t)", "1/cosh(t)^2", "atan(t)", "erf(t)", "1/(1 + exp(t))", "1/(t + i)"];
        for shape in shapes {
            for (centre, width) in [(0.602, 2.4e-5), (0.0, 1e-7), (1.0, 1e-12), (0.5, 1e-9), (0.123, 1e-19)] {
                let f =
                    shape.replace("(t", "(T").replace("t^", "T^").replace('T', &format!("((x - {centre})/{width:e})"));
                let Features { vertices, singular, is_complete, .. } = of(&f);
                let centre = Dd::from_decimal(&centre.to_string()).unwrap();
                let cell = vertices.partition_point(|&x| x < centre).max(1);
                assert!((vertices[cell] - vertices[cell - 1]).hi < 20.0 * width, "{f}");
                assert!(is_complete && singular.is_empty() && vertices.len() < 400, "{f}: {}", vertices.len());
            }
        }
        let expanded = of("1/(x^2 - 0.6 x + 0.09 + 1e-16)");
        assert!(expanded.is_complete && expanded.vertices.len() < 100 && expanded.singular.is_empty());
    }

    #[test]
    fn switches_are_found_however_close() {
        assert_eq!(rounded(&of("if(0.3 < x < 0.3 + 1e-15, 1, 0)").switches), [0.3, 0.300_000_000_000_001]);
        assert_eq!(rounded(&of("max(0, 1e-18 - (x - 0.7)^2)").switches), [0.699_999_999, 0.700_000_001]);
        assert_eq!(rounded(&of("abs(cos(2 pi x))").switches), [0.25, 0.75]);
        assert_eq!(of("abs(sin(1000 x))").switches.len(), 318);
        assert_eq!(of("if(x > 2, 1, 0) + abs(x) + max(x, 1)").vertices.len(), 2);
    }

    #[test]
    fn poles_count_only_on_the_branch_that_is_taken() {
        assert_eq!(rounded(&of("1/(x - 0.3)^2 + ln(x) + sqrt(1 - x)").singular), [0.0, 0.3, 1.0]);
        assert_eq!(rounded(&of("tan(3 x)").singular), [(Dd::PI.divided(6.0)).hi]);
        assert_eq!(rounded(&of("if(x > 0.5, 1/(x - 0.3), 0)").singular), [0.0; 0]);
    }

    #[test]
    fn too_many_features_are_owned_up_to() {
        assert!(of("sin(1e4 x)").is_complete);
        assert!(!of("sin(1e9 x)").is_complete && !of("sin(1/x)").is_complete);
        assert!(!of("exp(-x/1e-30)").is_complete && !of("exp(-((x - 0.3)/1e-26)^2)").is_complete);
        assert!(of("exp(-1/x) + x^(1 + x) + x^i + x^1000").is_complete);
    }
}
