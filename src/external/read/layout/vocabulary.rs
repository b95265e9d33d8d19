//! What the name of a column says about it.

use std::fmt;

#[rustfmt::skip]
const WIDTHS: [&str; 27] = [
    "h", "hs", "hh", "hmax", "hmin", "hmean", "havg", "hk", "hx", "maxh", "dx", "dy", "dz", "dr", "deltax", "δx", "meshsize",
    "meshwidth", "gridsize", "gridspacing", "spacing", "cellsize", "elementsize", "elemsize", "stepsize", "diameter", "lc",
];
const OF_A_WIDTH: [&str; 11] =
    ["h", "dx", "mesh", "grid", "element", "cell", "step", "size", "width", "spacing", "max"];
const TIME_STEPS: [&str; 8] = ["dt", "dts", "deltat", "δt", "timestep", "timestepsize", "tau", "τ"];
const PER_SIDE: [&str; 11] =
    ["nx", "ny", "nz", "1h", "1dx", "nt", "nsteps", "timesteps", "resolution", "cellsperside", "elementsperside"];
const DOFS: [&str; 6] = ["dof", "degreesoffreedom", "unknowns", "nodes", "vertices", "equations"];
const CELLS: [&str; 8] = ["cells", "ncell", "elements", "elems", "nelem", "triangles", "tetrahedra", "tets"];
const COUNTS: [&str; 9] = ["n", "ns", "m", "size", "points", "pts", "npts", "numpts", "npoints"];
const LEVELS: [&str; 10] =
    ["level", "lvl", "lev", "l", "ref", "nref", "refine", "refinement", "refinements", "refinementlevel"];
const INDICES: [&str; 9] = ["cycle", "i", "idx", "index", "run", "step", "grid", "mesh", "unnamed0"];
const KEYS: [&str; 8] = ["p", "k", "deg", "degree", "polynomialdegree", "method", "element", "scheme"];
#[rustfmt::skip]
const RATES: [&str; 19] = [
    "rate", "rates", "eoc", "order", "ord", "slope", "ratio", "red", "reduction", "conv", "roc", "ooa", "cr", "oinf", "gci",
    "extrapolated", "factor", "effectivity", "log",
];
/// A rate of one of these is a quantity.
const OF_NATURE: [&str; 9] = ["flow", "mass", "heat", "strain", "growth", "decay", "shear", "reaction", "friction"];
#[rustfmt::skip]
const COSTS: [&str; 24] = [
    "time", "runtime", "walltime", "cputime", "seconds", "secs", "sec", "cpu", "wall", "elapsed", "memory", "mem", "iterations",
    "iteration", "iters", "iter", "its", "it", "steps", "nnz", "cond", "residual", "ranks", "procs",
];
const ERRORS: [&str; 6] = ["diff", "difference", "rmse", "mse", "fehler", "erreur"];
const NORMS: [&str; 11] = ["l2", "l1", "linf", "lmax", "l∞", "h1", "h2", "hdiv", "hcurl", "rms", "maxnorm"];

/// What a column of mesh sizes holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SizeKind {
    H,
    TimeStep,
    CellsPerSide,
    Cells,
    Dofs,
    /// Cells or DoFs, per side or in all.
    Count,
    Level,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnSense {
    Size(SizeKind),
    Error,
    /// An error, unless its numbers say that it is the norm of the solution.
    Norm,
    /// Worked out from other columns, as a rate is.
    Derived,
    /// Time, memory or iterations.
    Cost,
    Index,
    /// Tells curves apart, as the degree does.
    Key,
    Unknown,
}

impl SizeKind {
    /// Those that `--size` takes.
    pub const NAMED: [Self; 5] = [Self::H, Self::Cells, Self::CellsPerSide, Self::Dofs, Self::Level];

    pub fn is_count(self) -> bool {
        matches!(self, Self::CellsPerSide | Self::Cells | Self::Dofs | Self::Count)
    }

    /// Whether it takes the dimension to turn it into h.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Cells | Self::Dofs)
    }
}

impl fmt::Display for SizeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["h", "h", "cells-per-side", "cells", "dofs", "cells", "level"][*self as usize])
    }
}

/// A name in lower case, without markup, its unit, or a definition after `=`.
fn words(name: &str) -> Vec<String> {
    let markup = ["\\mathrm", "\\textbf", "\\mathbf", "\\text"];
    let name = markup.iter().fold(name.to_lowercase(), |name, markup| name.replace(markup, " "));
    let stem = name.split(['=', '[']).next().unwrap_or_default();
    let stem = if stem.starts_with('(') { "" } else { stem.split_once(" (").map_or(stem, |(stem, _)| stem) };
    stem.split(|c: char| !c.is_alphanumeric() && c != '∞').filter(|word| !word.is_empty()).map(String::from).collect()
}

pub fn meaning(name: &str) -> ColumnSense {
    let words = words(name);
    let joined = words.concat();
    let is = |names: &[&str]| names.contains(&&joined[..]);
    let has_word = |names: &[&str]| words.iter().any(|word| names.contains(&&word[..]));
    let has_part = |parts: &[&str]| parts.iter().any(|part| joined.contains(part));
    let is_numbered = |stem: &str| joined.strip_prefix(stem).is_some_and(|rest| rest.parse::<u8>().is_ok());
    let is_power_of_h = name.starts_with("h^") || name.starts_with("h²") || name.starts_with("h**");
    let is_rate =
        has_word(&RATES) || has_part(&["eoc", "log10", "log2"]) || ["o", "rate", "order"].into_iter().any(is_numbered);
    if is(&TIME_STEPS) || words.len() > 2 && joined.starts_with("timestep") && has_word(&TIME_STEPS) {
        ColumnSense::Size(SizeKind::TimeStep)
    } else if is_rate && !has_word(&OF_NATURE) || is_power_of_h && !has_part(&["err"]) {
        ColumnSense::Derived
    } else if has_part(&["err"]) || has_word(&ERRORS) || name.contains("||") || name.contains(['‖', '|']) {
        ColumnSense::Error
    } else if is(&PER_SIDE) {
        ColumnSense::Size(SizeKind::CellsPerSide)
    } else if has_word(&COSTS) || name.ends_with("(s)") || name.ends_with("[s]") {
        ColumnSense::Cost
    } else if is(&WIDTHS) || has_word(&["h", "dx"]) && words.iter().all(|word| OF_A_WIDTH.contains(&&word[..])) {
        ColumnSense::Size(SizeKind::H)
    } else if has_part(&DOFS) {
        ColumnSense::Size(SizeKind::Dofs)
    } else if has_part(&CELLS) || is(&["ne", "nel", "nels"]) {
        ColumnSense::Size(SizeKind::Cells)
    } else if is(&COUNTS) {
        ColumnSense::Size(SizeKind::Count)
    } else if is(&LEVELS) {
        ColumnSense::Size(SizeKind::Level)
    } else if has_part(&NORMS) || words.first().is_some_and(|word| word == "e") {
        ColumnSense::Norm
    } else if is(&INDICES) {
        ColumnSense::Index
    } else if is(&KEYS) {
        ColumnSense::Key
    } else {
        ColumnSense::Unknown
    }
}

pub fn names_a_size(name: &str) -> bool {
    matches!(meaning(name), ColumnSense::Size(_))
}

/// Whether a word only says more about the one before it, as in `L2 error`.
pub fn is_suffix(word: &str) -> bool {
    let bare = word.trim_end_matches('.').to_lowercase();
    word.starts_with(['(', '[']) || ["error", "err", "norm", "seminorm", "size", "step"].contains(&&bare[..])
}
