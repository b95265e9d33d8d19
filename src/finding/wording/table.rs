//! The words for what is doubtful about another code's table.
//!
//! A fact about the whole table opens its warning, and starts with a capital. A fact about a curve is a clause that
//! follows the names of its curves, as in "L2 error: one row shows no order".

use super::Words;
use crate::analysis::probe::Unfit;
use crate::analysis::richardson::NoLimit;
use crate::support::text::{count, duration, excerpt, fixed, list, number};

/// A warning lists no more lines than this, and counts the others.
const LINES_LISTED: usize = 5;
/// An order is shown with this many decimals.
const ORDER_DECIMALS: usize = 2;

pub fn size_guessed(column: &str) -> Words {
    Words::new(
        format!("No column is named like a mesh size, so `{column}` was taken for it"),
        "--size COLUMN:KIND chooses.",
    )
}

pub fn count_guessed(column: &str, dimension: Option<u32>) -> Words {
    match dimension {
        None => Words::new(
            format!("`{column}` was taken for the cells along a side"),
            format!(
                "If it counts the whole mesh, the orders are too low: give --size {column}:cells and --dimension. \
                 --size {column}:cells-per-side confirms the guess."
            ),
        ),
        Some(dimension) => Words::new(
            format!("`{column}` was taken to count the whole mesh in {dimension}D"),
            format!(
                "If it counts along a side, give --size {column}:cells-per-side. --size {column}:cells confirms \
                 the guess."
            ),
        ),
    }
}

pub fn levels_halve(column: &str) -> Words {
    Words::new(format!("Each step of `{column}` was taken to halve h"), format!("--size {column}:level confirms that."))
}

pub fn dimension_differs(given: u32, shown: u32) -> Words {
    Words::bare(format!("--dimension is {given}, but the counts grow with h as they do in {shown}D"))
}

pub fn lines_left_out(lines: &[usize]) -> Words {
    if let [line] = lines {
        return Words::bare(format!("Line {line} is left out, since it is unfinished or no row of the table"));
    }
    let mut listed: Vec<String> = lines.iter().take(LINES_LISTED).map(usize::to_string).collect();
    if lines.len() > LINES_LISTED {
        listed.push(format!("{} more", count((lines.len() - LINES_LISTED) as u64)));
    }
    Words::bare(format!(
        "Lines {} are left out, since they are unfinished or no rows of the table",
        list(listed, "and")
    ))
}

pub fn left_out(line: usize, why: &str) -> Words {
    Words::bare(format!("The table at line {line} is left out: {why}"))
}

pub fn name_repeated(name: &str) -> Words {
    Words::bare(format!("`{}` is printed several times for one mesh, and its last value was taken", excerpt(name)))
}

pub fn long_level(level: u32, seconds: f64) -> Words {
    Words::bare(format!("Going by the times so far, level {level} would take about {}", long_duration(seconds)))
}

/// A time in seconds up to two minutes, in minutes up to two hours, and in hours beyond.
pub fn long_duration(seconds: f64) -> String {
    let minutes = seconds / 60.0;
    let hours = seconds / 3600.0;
    if minutes < 2.0 {
        duration(seconds)
    } else if hours < 2.0 {
        format!("{minutes:.0} minutes")
    } else {
        format!("{} hours", number(hours, 2))
    }
}

pub fn level_not_run(reason: Words) -> Words {
    Words::new(reason.fact, "It was not run; --levels runs it.")
}

pub fn size_repeated(size: &str) -> Words {
    Words::bare(format!("there are different values at {size}, and the last was taken"))
}

pub fn value_missing(size: &str) -> Words {
    Words::bare(format!("there is no value at {size}, so that row is left out"))
}

pub fn value_not_finite(size: &str) -> Words {
    Words::bare(format!("the value at {size} is not a finite number, so the code failed there"))
}

pub fn few_digits() -> Words {
    Words::new("too few digits were printed to tell the order well", "Print six, with an exponent.")
}

pub fn few_rows() -> Words {
    Words::new("one row shows no order", "Two give a first rate, and three confirm it.")
}

pub fn not_converging() -> Words {
    Words::bare("the error does not fall as the mesh is refined")
}

pub fn unsteady_order(order: f64) -> Words {
    let order = fixed(order, ORDER_DECIMALS);
    Words::bare(format!("no two of the last rates agree, so the order {order} and all that rests on it are rough"))
}

pub fn order_below_expected(observed: f64, expected: f64) -> Words {
    let observed = fixed(observed, ORDER_DECIMALS);
    Words::bare(format!("the order {observed} falls short of the expected {}", number(expected, 3)))
}

pub fn stalls(size: &str) -> Words {
    Words::new(
        format!("the error stalls from {size} on, above round-off"),
        "A table cannot tell why. Likely causes are the tolerance of an iterative or nonlinear solver, a time step or \
         other size that was not refined, a wrong boundary value or source, a curved boundary or a quadrature of too \
         low an order, a reference solution that is not exact, single precision, and meshes that are all still too \
         coarse.",
    )
}

pub fn probe_unfit(why: Unfit) -> Words {
    match why {
        Unfit::Falls(order) => Words::new(
            format!(
                "the probe's error falls, at order {}, so it is not round-off and was not used",
                fixed(order, ORDER_DECIMALS)
            ),
            "The elements must hold the probe's solution exactly, the quadrature must be exact for it, and the solver \
             must be direct.",
        ),
        Unfit::Empty => Words::bare("the probe has no error that is finite and above zero, so it was not used"),
    }
}

pub fn no_probe_curve() -> Words {
    Words::bare("the probe has no column of this name")
}

pub fn probe_above_errors() -> Words {
    Words::new(
        "the probe's error is far above the real one, so it was not used",
        "Its solution should be about as large as the real one.",
    )
}

pub fn no_limit(why: NoLimit) -> Words {
    match why {
        NoLimit::TooFewRows => Words::bare("extrapolating takes three rows, or two and --order"),
        NoLimit::Oscillates(spread) => Words::new(
            "the finest three values oscillate, so they have no order and are not extrapolated",
            format!("They lie within {}.", number(spread, 2)),
        ),
        NoLimit::Diverges => Words::new(
            "the steps between the finest three values do not shrink, so there is no limit to extrapolate to",
            "A peak at a sharp corner does that, and so do meshes that are too coarse.",
        ),
        NoLimit::TooGood { order, spread } => Words::new(
            format!(
                "the finest two values agree better than the rows before explain, as order {} would",
                fixed(order, 1)
            ),
            format!(
                "That can be an accident, so they are not extrapolated. The finest three lie within {}. If that order \
                 is right, give --order.",
                number(spread, 2)
            ),
        ),
    }
}

pub fn not_asymptotic(order: f64, other: f64) -> Words {
    Words::new(
        format!(
            "the finest three rows give order {}, against {} from theory or the rows before",
            fixed(order, ORDER_DECIMALS),
            fixed(other, ORDER_DECIMALS)
        ),
        "They are not yet in the asymptotic range, so allow for two to three times the index.",
    )
}
