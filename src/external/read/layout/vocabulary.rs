//! What the name of a column says about the column.
//!
//! A name is reduced to its words in lower case, and compared with lists of the names that people use. A list holds
//! either whole names, single words, or parts of names. Whole names and parts are written without separators, so
//! `meshsize` matches `Mesh size` and `mesh_size`.

use std::fmt;

/// Whole names of the mesh width h.
#[rustfmt::skip]
const WIDTHS: [&str; 27] = [
    "h", "hs", "hh", "hmax", "hmin", "hmean", "havg", "hk", "hx", "maxh", "dx", "dy", "dz", "dr", "deltax", "δx", "meshsize",
    "meshwidth", "gridsize", "gridspacing", "spacing", "cellsize", "elementsize", "elemsize", "stepsize", "diameter", "lc",
];
/// A name made only of these words is a mesh width too, provided that it has `h` or `dx`.
const WIDTH_WORDS: [&str; 11] =
    ["h", "dx", "mesh", "grid", "element", "cell", "step", "size", "width", "spacing", "max"];
/// Whole names of a time step.
const TIME_STEPS: [&str; 8] = ["dt", "dts", "deltat", "δt", "timestep", "timestepsize", "tau", "τ"];
/// Whole names of the number of cells along one side, or of steps in time. `1h` is what remains of `1/h`.
const CELLS_PER_SIDE: [&str; 11] =
    ["nx", "ny", "nz", "1h", "1dx", "nt", "nsteps", "timesteps", "resolution", "cellsperside", "elementsperside"];
/// Parts of the names of a count of DoFs.
const DOFS: [&str; 6] = ["dof", "degreesoffreedom", "unknowns", "nodes", "vertices", "equations"];
/// Parts of the names of a count of cells.
const CELLS: [&str; 8] = ["cells", "ncell", "elements", "elems", "nelem", "triangles", "tetrahedra", "tets"];
/// Short whole names of a count of cells.
const CELLS_IN_SHORT: [&str; 3] = ["ne", "nel", "nels"];
/// Whole names of a count that does not say what it counts.
const COUNTS: [&str; 9] = ["n", "ns", "m", "size", "points", "pts", "npts", "numpts", "npoints"];
/// Whole names of the level of refinement.
const LEVELS: [&str; 10] =
    ["level", "lvl", "lev", "l", "ref", "nref", "refine", "refinement", "refinements", "refinementlevel"];
/// Whole names of a column that only numbers the rows.
const INDICES: [&str; 9] = ["cycle", "i", "idx", "index", "run", "step", "grid", "mesh", "unnamed0"];
/// Whole names of a column that tells curves apart.
const KEYS: [&str; 8] = ["p", "k", "deg", "degree", "polynomialdegree", "method", "element", "scheme"];
/// Words in the names of rates, and of other columns that are worked out from the errors.
#[rustfmt::skip]
const RATES: [&str; 19] = [
    "rate", "rates", "eoc", "order", "ord", "slope", "ratio", "red", "reduction", "conv", "roc", "ooa", "cr", "oinf", "gci",
    "extrapolated", "factor", "effectivity", "log",
];
/// Words that make a rate a physical quantity, as in `flow rate`.
const PHYSICAL_RATES: [&str; 9] =
    ["flow", "mass", "heat", "strain", "growth", "decay", "shear", "reaction", "friction"];
/// Words in the names of times, memory and other figures of the solver.
#[rustfmt::skip]
const COSTS: [&str; 24] = [
    "time", "runtime", "walltime", "cputime", "seconds", "secs", "sec", "cpu", "wall", "elapsed", "memory", "mem", "iterations",
    "iteration", "iters", "iter", "its", "it", "steps", "nnz", "cond", "residual", "ranks", "procs",
];
/// Words in the names of errors, besides any word that contains `err`.
const ERRORS: [&str; 6] = ["diff", "difference", "rmse", "mse", "fehler", "erreur"];
/// Parts of the names of norms.
const NORMS: [&str; 11] = ["l2", "l1", "linf", "lmax", "l∞", "h1", "h2", "hdiv", "hcurl", "rms", "maxnorm"];

/// What a column of mesh sizes holds. The earlier kinds give h more directly, and are preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SizeKind {
    /// The mesh width h itself.
    H,
    /// A time step, which takes the place of h.
    TimeStep,
    /// The cells along one side, which are 1/h.
    CellsPerSide,
    /// The cells of the whole mesh.
    Cells,
    /// The DoFs of the whole mesh.
    Dofs,
    /// A count such as `N`, which may be of cells or of DoFs, along one side or in all.
    Count,
    /// The number of times that h has been halved.
    Level,
}

/// What a column holds, going by its name alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameMeaning {
    Size(SizeKind),
    Error,
    /// A norm. This is an error, unless its numbers show that it is the norm of the solution.
    Norm,
    /// Something worked out from other columns, such as a rate.
    Derived,
    /// Time, memory or iterations.
    Cost,
    /// The number of the row.
    Index,
    /// Something that tells curves apart, such as the degree.
    Key,
    Unknown,
}

impl SizeKind {
    /// The kinds that `--size` takes.
    pub const NAMED: [Self; 5] = [Self::H, Self::Cells, Self::CellsPerSide, Self::Dofs, Self::Level];

    /// Whether the size counts cells or DoFs.
    pub fn is_count(self) -> bool {
        matches!(self, Self::CellsPerSide | Self::Cells | Self::Dofs | Self::Count)
    }

    /// Whether the size counts over the whole mesh, so that turning it into h takes the dimension.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Cells | Self::Dofs)
    }
}

impl fmt::Display for SizeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::H | Self::TimeStep => "h",
            Self::CellsPerSide => "cells-per-side",
            Self::Cells | Self::Count => "cells",
            Self::Dofs => "dofs",
            Self::Level => "level",
        })
    }
}

impl NameMeaning {
    pub fn size_kind(self) -> Option<SizeKind> {
        if let Self::Size(kind) = self { Some(kind) } else { None }
    }
}

/// What a name stands for. The first test that fits decides, so `L2 error rate` is a rate and `time step` is a size.
pub fn meaning(name: &str) -> NameMeaning {
    let name = Name::new(name);
    if name.is_time_step() {
        NameMeaning::Size(SizeKind::TimeStep)
    } else if name.is_derived() {
        NameMeaning::Derived
    } else if name.has_part(&["err"]) || name.has_word(&ERRORS) || name.text.contains(['‖', '|']) {
        NameMeaning::Error
    } else if name.is(&CELLS_PER_SIDE) {
        NameMeaning::Size(SizeKind::CellsPerSide)
    } else if name.has_word(&COSTS) || name.text.ends_with("(s)") || name.text.ends_with("[s]") {
        NameMeaning::Cost
    } else if name.is_width() {
        NameMeaning::Size(SizeKind::H)
    } else if name.has_part(&DOFS) {
        NameMeaning::Size(SizeKind::Dofs)
    } else if name.has_part(&CELLS) || name.is(&CELLS_IN_SHORT) {
        NameMeaning::Size(SizeKind::Cells)
    } else if name.is(&COUNTS) {
        NameMeaning::Size(SizeKind::Count)
    } else if name.is(&LEVELS) {
        NameMeaning::Size(SizeKind::Level)
    } else if name.has_part(&NORMS) || name.words.first().is_some_and(|word| word == "e") {
        NameMeaning::Norm
    } else if name.is(&INDICES) {
        NameMeaning::Index
    } else if name.is(&KEYS) {
        NameMeaning::Key
    } else {
        NameMeaning::Unknown
    }
}

pub fn names_a_size(name: &str) -> bool {
    meaning(name).size_kind().is_some()
}

/// Whether a name is that of an error, or of a norm, which is usually an error.
pub fn names_an_error(name: &str) -> bool {
    matches!(meaning(name), NameMeaning::Error | NameMeaning::Norm)
}

/// Whether a word only says more about the word before it, as in `L2 error` and `h [mm]`.
pub fn is_suffix(word: &str) -> bool {
    let bare = word.trim_end_matches('.').to_lowercase();
    word.starts_with(['(', '[']) || ["error", "err", "norm", "seminorm", "size", "step"].contains(&bare.as_str())
}

/// A column's name in the forms that the lists are compared with.
struct Name<'a> {
    /// The name as it was written.
    text: &'a str,
    /// The words in lower case, without markup, a unit in brackets, or a definition after `=`.
    words: Vec<String>,
    /// The words with nothing between them.
    joined: String,
}

impl<'a> Name<'a> {
    fn new(text: &'a str) -> Self {
        let mut plain = text.to_lowercase();
        for markup in ["\\mathrm", "\\textbf", "\\mathbf", "\\text"] {
            plain = plain.replace(markup, " ");
        }
        let stem = plain.split(['=', '[']).next().unwrap_or_default();
        let stem = if stem.starts_with('(') { "" } else { stem.split(" (").next().unwrap_or_default() };

        let is_separator = |c: char| !c.is_alphanumeric() && c != '∞';
        let words: Vec<String> = stem.split(is_separator).filter(|word| !word.is_empty()).map(String::from).collect();
        Self { text, joined: words.concat(), words }
    }

    fn is(&self, whole_names: &[&str]) -> bool {
        whole_names.contains(&self.joined.as_str())
    }

    fn has_word(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    fn has_part(&self, parts: &[&str]) -> bool {
        parts.iter().any(|part| self.joined.contains(part))
    }

    /// Whether this is a name such as `dt`, or a longer one such as `time step dt`.
    fn is_time_step(&self) -> bool {
        self.is(&TIME_STEPS)
            || (self.words.len() > 2 && self.joined.starts_with("timestep") && self.has_word(&TIME_STEPS))
    }

    /// Whether this is a name such as `h`, or a longer one such as `mesh size h`.
    fn is_width(&self) -> bool {
        let has_only_width_words = self.words.iter().all(|word| WIDTH_WORDS.contains(&word.as_str()));
        self.is(&WIDTHS) || (self.has_word(&["h", "dx"]) && has_only_width_words)
    }

    /// Whether this is the name of a rate of convergence, of a logarithm, or of a power of h.
    fn is_derived(&self) -> bool {
        let is_numbered = |stem: &str| self.joined.strip_prefix(stem).is_some_and(|rest| rest.parse::<u8>().is_ok());
        let is_rate = self.has_word(&RATES)
            || self.has_part(&["eoc", "log10", "log2"])
            || ["o", "rate", "order"].into_iter().any(is_numbered);
        let is_power_of_h = ["h^", "h²", "h**"].iter().any(|power| self.text.starts_with(power));
        (is_rate && !self.has_word(&PHYSICAL_RATES)) || (is_power_of_h && !self.has_part(&["err"]))
    }
}
