//! What is doubtful about another code's table or its judgement: as values, and in words.

use crate::analysis::probe::Unfit;
use crate::analysis::richardson::NoLimit;
use crate::finding::Warning;
use crate::support::text::{count, duration, excerpt, fixed, list, number};

/// The lines in a warning end after so many.
const LINES_LISTED: usize = 5;

const CAUSES_OF_A_STALL: &str = "A table cannot tell why. Likely causes are the tolerance of an iterative or nonlinear \
    solver, a time step or other size that was not refined, a wrong boundary value or source, a curved boundary or a \
    quadrature of too low an order, a reference solution that is not exact, single precision, and meshes that are all \
    still too coarse.";

/// Sizes and curves are as they are written in sentences.
#[derive(Clone, Debug, PartialEq)]
pub enum Caveat {
    SizeGuessed {
        column: String,
    },
    CountGuessed {
        column: String,
        dimension: Option<u32>,
    },
    LevelsHalve {
        column: String,
    },
    DimensionDiffers {
        given: u32,
        shown: u32,
    },
    LinesLeftOut(Vec<usize>),
    TableLeftOut {
        line: usize,
        why: String,
    },
    NameRepeated(String),
    SizeRepeated {
        size: String,
    },
    Gap {
        size: String,
    },
    NotFinite {
        size: String,
    },
    FewDigits,
    FewRows,
    NotConverging,
    UnsteadyOrder(f64),
    OtherOrder {
        observed: f64,
        expected: f64,
    },
    Stalled {
        size: String,
    },
    Probe(Unfit),
    NoProbeCurve,
    ProbeAboveErrors,
    NoLimit(NoLimit),
    NotAsymptotic {
        order: f64,
        other: f64,
    },
    LongLevel {
        level: u32,
        seconds: f64,
    },
    /// With the reason.
    LevelNotRun(Box<Self>),
}

impl Caveat {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::SizeGuessed { .. } | Self::CountGuessed { .. } | Self::LevelsHalve { .. } => "size-assumed",
            Self::DimensionDiffers { .. } => "dimension-differs",
            Self::LinesLeftOut(_)
            | Self::TableLeftOut { .. }
            | Self::NameRepeated(_)
            | Self::SizeRepeated { .. }
            | Self::Gap { .. } => "rows-left-out",
            Self::NotFinite { .. } => "error-not-finite",
            Self::FewDigits => "few-digits",
            Self::FewRows | Self::NoLimit(NoLimit::TooFewRows) => "few-meshes",
            Self::NotConverging | Self::UnsteadyOrder(_) | Self::NotAsymptotic { .. } => "no-steady-order",
            Self::OtherOrder { .. } => "reduced-order",
            Self::Stalled { .. } => "stalled",
            Self::Probe(_) | Self::NoProbeCurve | Self::ProbeAboveErrors => "probe-unfit",
            Self::NoLimit(_) => "no-extrapolation",
            Self::LongLevel { .. } | Self::LevelNotRun(_) => "limit",
        }
    }

    /// `curves` are those that it holds for, unless it is about the table.
    pub fn warning(&self, curves: &[String]) -> Warning {
        let text = if curves.is_empty() { self.words() } else { format!("{}: {}", list(curves, "and"), self.words()) };
        Warning { kind: self.kind(), text }
    }

    fn words(&self) -> String {
        let order = |order: &f64| fixed(*order, 2);
        match self {
            Self::SizeGuessed { column } => {
                format!(
                    "No column is named like a mesh size, so `{column}` was taken for it. --size COLUMN:KIND chooses."
                )
            }
            Self::CountGuessed { column, dimension: None } => format!(
                "`{column}` was taken for the cells along a side. If it counts the whole mesh, the orders are too low: \
                 give --size {column}:cells and --dimension. --size {column}:cells-per-side confirms the guess."
            ),
            Self::CountGuessed { column, dimension: Some(dimension) } => format!(
                "`{column}` was taken to count the whole mesh in {dimension}D. If it counts along a side, give --size \
                 {column}:cells-per-side. --size {column}:cells confirms the guess."
            ),
            Self::LevelsHalve { column } => {
                format!("Each step of `{column}` was taken to halve h. --size {column}:level confirms that.")
            }
            Self::DimensionDiffers { given, shown } => {
                format!("--dimension is {given}, but the counts grow with h as they do in {shown}D.")
            }
            Self::LinesLeftOut(lines) => left_out(lines),
            Self::TableLeftOut { line, why } => format!("The table at line {line} is left out: {why}."),
            Self::NameRepeated(name) => {
                format!("`{}` is printed several times for one mesh, and its last value was taken.", excerpt(name))
            }
            Self::SizeRepeated { size } => format!("there are different values at {size}, and the last was taken."),
            Self::Gap { size } => format!("there is no value at {size}, so that row is left out."),
            Self::NotFinite { size } => {
                format!("the value at {size} is not a finite number, so the code failed there.")
            }
            Self::FewDigits => {
                "too few digits were printed to tell the order well. Print six, with an exponent.".into()
            }
            Self::FewRows => "one row shows no order. Two give a first rate, and three confirm it.".into(),
            Self::NotConverging => "the error does not fall as the mesh is refined.".into(),
            Self::UnsteadyOrder(value) => {
                format!(
                    "no two of the last rates agree, so the order {} and all that rests on it are rough.",
                    order(value)
                )
            }
            Self::OtherOrder { observed, expected } => {
                format!("the order {} falls short of the expected {}.", order(observed), number(*expected, 3))
            }
            Self::Stalled { size } => format!("the error stalls from {size} on, above round-off. {CAUSES_OF_A_STALL}"),
            Self::Probe(Unfit::Falls(value)) => format!(
                "the probe's error falls, at order {}, so it is not round-off and was not used. The elements must hold \
                 the probe's solution exactly, the quadrature must be exact for it, and the solver must be direct.",
                order(value)
            ),
            Self::Probe(Unfit::Empty) => {
                "the probe has no error that is finite and above zero, so it was not used.".into()
            }
            Self::NoProbeCurve => "the probe has no column of this name.".into(),
            Self::ProbeAboveErrors => "the probe's error is far above the real one, so it was not used. Its solution \
                should be about as large as the real one."
                .into(),
            Self::LevelNotRun(why) => format!("{} It was not run; --levels runs it.", why.words()),
            Self::NoLimit(why) => no_limit(*why),
            Self::NotAsymptotic { order: own, other } => format!(
                "the finest three rows give order {}, against {} from theory or the rows before. They are not yet in the \
                 asymptotic range, so allow for two to three times the index.",
                order(own),
                order(other)
            ),
            Self::LongLevel { level, seconds } => {
                format!("Going by the times so far, level {level} would take about {}.", long_duration(*seconds))
            }
        }
    }
}

pub fn long_duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => duration(seconds),
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        _ => format!("{} hours", number(seconds / 3600.0, 2)),
    }
}

fn left_out(lines: &[usize]) -> String {
    let more = (lines.len() > LINES_LISTED).then(|| format!("{} more", count((lines.len() - LINES_LISTED) as u64)));
    let all = list(lines.iter().take(LINES_LISTED).map(usize::to_string).chain(more), "and");
    if lines.len() == 1 {
        format!("Line {all} is left out, since it is unfinished or no row of the table.")
    } else {
        format!("Lines {all} are left out, since they are unfinished or no rows of the table.")
    }
}

fn no_limit(why: NoLimit) -> String {
    match why {
        NoLimit::TooFewRows => "extrapolating takes three rows, or two and --order.".into(),
        NoLimit::Oscillates(spread) => format!(
            "the finest three values oscillate, so they have no order and are not extrapolated. They lie within {}.",
            number(spread, 2)
        ),
        NoLimit::Diverges => "the steps between the finest three values do not shrink, so there is no limit to \
            extrapolate to. A peak at a sharp corner does that, and so do meshes that are too coarse."
            .into(),
        NoLimit::TooGood(order, spread) => format!(
            "the finest two values agree better than the rows before explain, as order {} would. That can be an \
             accident, so they are not extrapolated. The finest three lie within {}. If that order is right, give --order.",
            fixed(order, 1),
            number(spread, 2)
        ),
    }
}
