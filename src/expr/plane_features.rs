//! Finds the features of formulas in x and y on a rectangle: jumps, singular points and narrow peaks.
//!
//! The meshes are tensor products, so they can follow a feature only with whole grid lines. The parts of the formulas
//! that vary along one axis are searched as in 1D, which gives a first grid. Its cells are then bisected until the
//! parts that vary with both coordinates are smooth on each, and the bisections become grid lines too. A jump along a
//! curve cannot be followed by any line, so only points on it are recorded.
//!
//! Smoothness is told from the *arguments* that can make a feature, such as a divisor or an exponent. A *test* is the
//! argument whose sign chooses a branch, and a *crossing* is a place where that sign changes. Axis 0 is x, and 1 is y.

use super::features::{Features, union};
use super::nodes::Dependence;
use super::smoothness::{Argument, Role, SmoothnessTest};
use super::{Expr, Graph};
use crate::scalar::Dd;
use crate::support::control::Control;
use crate::support::error::Result;

/// No cell narrower than this fraction of the rectangle's side is divided.
const NARROWEST_CELL: f64 = 1e-13;
/// What lies within this fraction of the side from a grid line is taken to lie on that line.
const MARGIN: f64 = 1e-25;
/// Coordinates that differ by less than this fraction of the side belong to one singular point.
const POINT_WIDTH: f64 = 1e-9;
/// The bisections that closed in on a singular point are dropped within this fraction of the side from the point, since
/// a mesh gets its own grading there.
const SINGULAR_NEIGHBOURHOOD: f64 = 0.12;
/// The search gives up after this many cells.
const MAX_CELLS: usize = 20_000;
/// For long formulas the search gives up sooner, when it has cost about this many additions.
const MAX_WORK: usize = 3_000_000;
/// The number of bisections that close in on the sign change of a test.
const CROSSING_BISECTIONS: usize = 80;
/// A point near the middle of a cell, as fractions of its sides. It is off the diagonals, where people put their jumps.
const NEAR_MIDDLE: [f64; 2] = [0.47, 0.51];

/// The coordinates x and y.
type Point = [Dd; 2];
/// An interval of x and an interval of y.
type Cell = [[Dd; 2]; 2];

/// The grid lines between which some formulas are smooth, and the features that no line can follow.
#[derive(Clone, Debug)]
pub struct PlaneFeatures {
    /// The features along each axis. Their vertices and singular places include those of the parts that vary with both
    /// coordinates.
    pub along: [Features; 2],
    /// Pairs of points close together, between which a formula changes its branch on a curve that is no grid line.
    pub crossings: Vec<[Point; 2]>,
    /// The points at which a divisor, or the argument of a root or a logarithm, vanishes, if it varies with x and y.
    pub singular_points: Vec<Point>,
    /// False if the formulas have too many features, or are singular along a curve.
    pub is_complete: bool,
}

/// A line that bisects a cell.
struct Cut {
    /// The axis whose interval is halved.
    axis: usize,
    /// The line's coordinate on that axis.
    at: Dd,
    /// The role of the argument that was not smooth on the cell.
    role: Role,
}

impl PlaneFeatures {
    /// The features of formulas in x and y. For each axis, `lines` has the sides and the breakpoints, in order.
    pub fn of(graph: &Graph, exprs: &[Expr], lines: &[Vec<Dd>; 2], control: &Control) -> Result<Self> {
        let along_x = Features::along(0, graph, exprs, &lines[0], control)?;
        let along_y = Features::along(1, graph, exprs, &lines[1], control)?;
        let is_complete = along_x.is_complete && along_y.is_complete;
        let mut features =
            Self { along: [along_x, along_y], crossings: Vec::new(), singular_points: Vec::new(), is_complete };

        let search = CellSearch {
            test: SmoothnessTest::new(graph, exprs, Dependence::BothAxes),
            lengths: lines.each_ref().map(|lines| (lines[lines.len() - 1] - lines[0]).hi),
        };
        if search.test.has_arguments() {
            let cuts = features.bisect_cells(&search, control)?;
            features.add_grid_lines(&cuts, search.lengths);
        }
        Ok(features)
    }

    /// Bisects the cells of the grid until each is smooth, records crossings and singular points, and returns the cuts.
    fn bisect_cells(&mut self, search: &CellSearch, control: &Control) -> Result<Vec<Cut>> {
        let mut cells_left = (MAX_WORK / search.test.cost()).min(MAX_CELLS);
        // One cell more than is allowed is enough to make the search give up.
        let mut pending: Vec<Cell> = self.grid_cells().take(cells_left + 1).collect();
        let mut cuts = Vec::new();

        // The search is breadth first, so that giving up leaves no part of the rectangle worse off than another.
        while !pending.is_empty() {
            if pending.len() > cells_left {
                self.is_complete = false;
                break;
            }
            cells_left -= pending.len();

            for cell in std::mem::take(&mut pending) {
                control.check()?;
                let Some(argument) = search.unresolved_argument(cell, &mut self.crossings) else { continue };
                let axis = search.axis_to_cut(cell, argument);
                if search.relative_width(cell, axis) > NARROWEST_CELL {
                    pending.extend(halves(cell, axis));
                    cuts.push(Cut { axis, at: midpoint(cell[axis]), role: argument.role });
                    continue;
                }
                // The cell is too narrow to divide, and is still not smooth.
                match argument.role {
                    Role::Divisor => self.add_singular_point(cell, search),
                    Role::Exponent | Role::Angle => self.is_complete = false,
                    Role::Test => {}
                }
            }
        }
        Ok(cuts)
    }

    /// The cells between the grid lines that have been found so far.
    fn grid_cells(&self) -> impl Iterator<Item = Cell> {
        let [along_x, along_y] = &self.along;
        along_x.vertices.array_windows().flat_map(|&xs| along_y.vertices.array_windows().map(move |&ys| [xs, ys]))
    }

    /// Records the middle of a cell as a singular point. Along each axis on which the cell is narrow, the point gets a
    /// grid line, or moves to an existing line that is very near.
    fn add_singular_point(&mut self, cell: Cell, search: &CellSearch) {
        let mut point = cell.map(midpoint);
        for axis in 0..2 {
            if search.relative_width(cell, axis) >= POINT_WIDTH {
                continue;
            }
            let features = &mut self.along[axis];
            let max_distance = POINT_WIDTH * search.lengths[axis];
            if let Some(&line) = features.vertices.iter().find(|&&line| (line - point[axis]).hi.abs() < max_distance) {
                point[axis] = line;
            }
            features.vertices = union(&[&features.vertices, &[point[axis]]]);
            features.singular = union(&[&features.singular, &[point[axis]]]);
        }

        if !self.singular_points.contains(&point) {
            self.singular_points.push(point);
        }
    }

    /// Makes grid lines of the cuts, apart from those that only closed in on a singular point.
    fn add_grid_lines(&mut self, cuts: &[Cut], lengths: [f64; 2]) {
        for (axis, features) in self.along.iter_mut().enumerate() {
            let is_near_singular = |cut: &Cut| {
                let fraction = if cut.role == Role::Divisor { SINGULAR_NEIGHBOURHOOD } else { POINT_WIDTH };
                features.singular.iter().any(|&place| (place - cut.at).hi.abs() < fraction * lengths[axis])
            };
            let kept = cuts.iter().filter(|cut| cut.axis == axis && !is_near_singular(cut));
            let lines: Vec<Dd> = kept.map(|cut| cut.at).collect();
            features.vertices = union(&[&features.vertices, &lines]);
        }
    }
}

/// Examines cells for the features of those parts of the formulas that vary with both coordinates.
struct CellSearch {
    test: SmoothnessTest,
    /// The lengths of the rectangle's sides.
    lengths: [f64; 2],
}

impl CellSearch {
    /// The width of a cell along an axis, as a fraction of the rectangle's.
    fn relative_width(&self, cell: Cell, axis: usize) -> f64 {
        let [a, b] = cell[axis];
        (b - a).hi / self.lengths[axis]
    }

    /// The cell with a [`MARGIN`] taken off each side, so that a feature on a grid line is not seen inside it.
    fn without_margins(&self, cell: Cell) -> Cell {
        [0, 1].map(|axis| {
            let [a, b] = cell[axis];
            let margin = Dd::from(MARGIN * self.lengths[axis]);
            [a + margin, b - margin]
        })
    }

    /// An argument that may hide a feature in a cell, if there is one.
    ///
    /// If a test is seen to change its sign in the cell, the place is added to `crossings`, and only arguments other
    /// than tests are then returned.
    fn unresolved_argument(&self, cell: Cell, crossings: &mut Vec<[Point; 2]>) -> Option<Argument> {
        let inner = self.without_margins(cell);
        let suspects = self.test.suspects(inner);
        for &test in suspects.iter().filter(|suspect| suspect.role == Role::Test) {
            if let Some(crossing) = self.find_crossing(inner, test) {
                crossings.push(crossing);
                return suspects.iter().copied().find(|suspect| suspect.role != Role::Test);
            }
        }
        suspects.first().copied()
    }

    /// Two close points at which a test has opposite signs. They are found by bisection, between the middle of the cell
    /// and a corner at which the sign differs. Returns `None` if there is no such corner.
    fn find_crossing(&self, cell: Cell, test: Argument) -> Option<[Point; 2]> {
        let is_negative = |point: Point| self.test.value_at(test, point).hi < 0.0;
        let middle = [0, 1].map(|axis| {
            let [a, b] = cell[axis];
            a + (b - a) * NEAR_MIDDLE[axis].into()
        });
        let is_negative_in_middle = is_negative(middle);

        let [[left, right], [bottom, top]] = cell;
        let corners = [[left, bottom], [left, top], [right, bottom], [right, top]];
        let mut same_sign = middle;
        let mut other_sign = corners.into_iter().find(|&corner| is_negative(corner) != is_negative_in_middle)?;
        for _ in 0..CROSSING_BISECTIONS {
            let between = [0, 1].map(|axis| midpoint([same_sign[axis], other_sign[axis]]));
            if is_negative(between) == is_negative_in_middle {
                same_sign = between;
            } else {
                other_sign = between;
            }
        }
        Some([same_sign, other_sign])
    }

    /// The axis along which an argument changes more through the middle of a cell, or else the cell's longer side.
    fn axis_to_cut(&self, cell: Cell, argument: Argument) -> usize {
        let change_along = |axis: usize| {
            let other_axis = 1 - axis;
            let mut midline = self.without_margins(cell);
            midline[other_axis] = [midpoint(cell[other_axis]); 2];
            self.test.bounds_on(argument, midline).width()
        };
        let along_x = change_along(0);
        let along_y = change_along(1);

        let cuts_y = if along_x == along_y {
            self.relative_width(cell, 1) > self.relative_width(cell, 0)
        } else {
            along_y > along_x
        };
        usize::from(cuts_y)
    }
}

fn midpoint([a, b]: [Dd; 2]) -> Dd {
    (a + b).scaled(0.5)
}

/// The two cells that result from halving a cell's interval on one axis.
fn halves(cell: Cell, axis: usize) -> [Cell; 2] {
    let [a, b] = cell[axis];
    let middle = midpoint([a, b]);
    let mut lower = cell;
    let mut upper = cell;
    lower[axis] = [a, middle];
    upper[axis] = [middle, b];
    [lower, upper]
}
