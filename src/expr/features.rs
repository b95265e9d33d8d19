//! Finds the features of some formulas in one coordinate: their jumps, kinks, poles and narrow peaks.
//!
//! Quadrature on an even mesh can miss such a feature altogether, and so give a small error that is false. Here the
//! interval is divided until a [`SmoothnessTest`] finds the formulas smooth on every cell: at a sign change where one
//! is found, and otherwise in the middle. The vertices of those cells are the start of every mesh that must resolve the
//! formulas.

use super::nodes::Dependence;
use super::smoothness::{Smoothness, SmoothnessTest};
use super::{Expr, Graph};
use crate::scalar::Dd;
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::sort::sort_by;

/// No cell narrower than this fraction of the scale is divided. The scale is the interval's length, or its distance
/// from zero if that is larger.
const NARROWEST_CELL: f64 = 1e-24;
/// What lies within this fraction of the scale from a vertex is taken to lie on that vertex.
const MARGIN: f64 = 1e-27;
/// Singular points within this many of the narrowest cells from each other are one point.
const SAME_POINT_IN_CELLS: f64 = 4.0;
/// The search gives up at this many cells.
const MAX_CELLS: usize = 20_000;
/// For long formulas the search gives up sooner, when it has cost about this many additions.
const MAX_WORK: usize = 20_000_000;

/// The points between which some formulas are smooth. Each list is sorted.
#[derive(Clone, Debug)]
pub struct Features {
    /// The ends of the cells, with both ends of the interval. No cell has a feature far narrower than itself.
    pub vertices: Vec<Dd>,
    /// The vertices at which a formula changes its branch, and so may jump or kink.
    pub switches: Vec<Dd>,
    /// The vertices at which a divisor, or the argument of a root or a logarithm, vanishes.
    pub singular: Vec<Dd>,
    /// False if the formulas have too many features or one that is too thin, so that some cells still hide features.
    pub is_complete: bool,
}

/// A cell that is not divided any further.
struct Cell {
    ends: [Dd; 2],
    smoothness: Smoothness,
}

impl Features {
    /// The error for work that needs all the features, when they are not [complete](Self::is_complete).
    pub fn incomplete() -> Error {
        Error::new(ErrorKind::Limit, "the formulas have too many features, or one too thin to follow")
    }

    /// The features of formulas in x. `points` are the ends of the interval and its breakpoints, in order.
    pub fn of(graph: &Graph, exprs: &[Expr], points: &[Dd], control: &Control) -> Result<Self> {
        Self::along(0, graph, exprs, points, control)
    }

    /// The features of those parts of the formulas that vary along one axis only: 0 for x, or 1 for y.
    pub fn along(axis: usize, graph: &Graph, exprs: &[Expr], points: &[Dd], control: &Control) -> Result<Self> {
        let test = SmoothnessTest::new(graph, exprs, Dependence::OneAxis(axis));
        let start = points[0];
        let end = points[points.len() - 1];
        let scale = (end - start).hi.max(start.hi.abs()).max(end.hi.abs());
        let narrowest = NARROWEST_CELL * scale;
        // The 1 keeps the divisor positive. The given cells are examined however long the formulas are.
        let max_cells = (MAX_WORK / (test.cost() + 1)).min(MAX_CELLS) + points.len();

        // The search is breadth first, so that giving up leaves no part of the interval worse off than another.
        let mut pending: Vec<[Dd; 2]> = points.array_windows().copied().collect();
        let mut cells = Vec::new();
        while !pending.is_empty() && cells.len() + pending.len() <= max_cells {
            for [a, b] in std::mem::take(&mut pending) {
                control.check()?;
                let smoothness = test.examine([a, b], MARGIN * scale);
                match dividing_point([a, b], smoothness) {
                    Some(x) if (b - a).hi > narrowest => pending.extend([[a, x], [x, b]]),
                    _ => cells.push(Cell { ends: [a, b], smoothness }),
                }
            }
        }

        let is_unresolved = |cell: &Cell| matches!(cell.smoothness, Smoothness::Steep | Smoothness::TooSteep);
        let is_complete = pending.is_empty() && !cells.iter().any(is_unresolved);
        cells.extend(pending.into_iter().map(|ends| Cell { ends, smoothness: Smoothness::Unclear }));
        sort_by(&mut cells, |left, right| left.ends[0].total_cmp(&right.ends[0]));

        Ok(Self {
            vertices: std::iter::once(start).chain(cells.iter().map(|cell| cell.ends[1])).collect(),
            switches: switches(&cells),
            singular: singular_points(&cells, narrowest),
            is_complete,
        })
    }
}

/// Where to divide a cell, or `None` if dividing it would not help.
fn dividing_point([a, b]: [Dd; 2], smoothness: Smoothness) -> Option<Dd> {
    match smoothness {
        Smoothness::Crossing(x) => Some(x),
        Smoothness::Unclear | Smoothness::Steep => Some((a + b).scaled(0.5)),
        Smoothness::Smooth { .. } | Smoothness::TooSteep => None,
    }
}

/// The start of each smooth cell on which the formulas take other branches than on the smooth cell before it.
fn switches(cells: &[Cell]) -> Vec<Dd> {
    let mut switches = Vec::new();
    let mut branches_before = None;
    for cell in cells {
        if let Smoothness::Smooth { branches, .. } = cell.smoothness {
            if branches_before.is_some_and(|before| before != branches) {
                switches.push(cell.ends[0]);
            }
            branches_before = Some(branches);
        }
    }
    switches
}

/// The ends of cells at which a divisor vanishes, and the start of each cell that reached the width `narrowest` without
/// becoming smooth.
fn singular_points(cells: &[Cell], narrowest: f64) -> Vec<Dd> {
    let mut points = Vec::new();
    for cell in cells {
        let [a, b] = cell.ends;
        if let Smoothness::Smooth { singular: [at_a, at_b], .. } = cell.smoothness {
            if at_a {
                points.push(a);
            }
            if at_b {
                points.push(b);
            }
        } else if (b - a).hi <= narrowest {
            points.push(a);
        }
    }
    points.dedup_by(|next, kept| (*next - *kept).hi <= SAME_POINT_IN_CELLS * narrowest);
    points
}

/// The points of several lists, sorted and each once.
pub fn union(lists: &[&[Dd]]) -> Vec<Dd> {
    let mut points = lists.concat();
    sort_by(&mut points, Dd::total_cmp);
    points.dedup();
    points
}

/// Whether a sorted list holds the point x.
pub fn contains_point(list: &[Dd], x: Dd) -> bool {
    list.binary_search_by(|point| point.total_cmp(&x)).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notation::tests::build;

    /// The features of a formula on the interval from 0 to 1.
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
            ["exp(-T^2)", "1/(1 + T^2)", "tanh(T)", "1/cosh(T)^2", "atan(T)", "erf(T)", "1/(1 + exp(T))", "1/(T + i)"];
        for shape in shapes {
            for (centre, width) in [(0.602, 2.4e-5), (0.0, 1e-7), (1.0, 1e-12), (0.5, 1e-9), (0.123, 1e-19)] {
                let f = shape.replace('T', &format!("((x - {centre})/{width:e})"));
                let Features { vertices, singular, is_complete, .. } = of(&f);
                let centre = Dd::from_decimal(&centre.to_string()).unwrap();
                let cell_end = vertices.partition_point(|&x| x < centre).max(1);
                assert!((vertices[cell_end] - vertices[cell_end - 1]).hi < 20.0 * width, "{f}");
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
    fn too_many_or_too_thin_features_leave_the_search_incomplete() {
        assert!(of("sin(1e4 x)").is_complete);
        assert!(!of("sin(1e9 x)").is_complete && !of("sin(1/x)").is_complete);
        assert!(!of("exp(-x/1e-30)").is_complete && !of("exp(-((x - 0.3)/1e-26)^2)").is_complete);
        assert!(of("exp(-1/x) + x^(1 + x) + x^i + x^1000").is_complete);
    }
}
