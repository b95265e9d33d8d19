//! Checks that what `solve` says of its error is true, on problems whose solutions it is not told.
//!
//! Usage: `cargo bench --bench trust [-- FIRST_SEED COUNT]`. It prints each doubtful case, and then the totals. It
//! fails if a tolerance was falsely called met, if an error was stated far too low, or if too many problems got no
//! answer.

mod families;
mod random;
mod trial;

use std::process::ExitCode;

use trial::{Outcome, Trial};

/// The number of trials by default, which is thirty of each family.
const DEFAULT_COUNT: u64 = 810;
/// The largest factor by which an error may be stated too low.
const MAX_SHORTFALL: f64 = 3.0;
/// The largest share of the problems that may get no error at all.
const MAX_UNANSWERED: f64 = 0.01;
/// A trial that takes longer than this is printed, although that is no failure.
const SLOW_SECONDS: f64 = 5.0;

fn main() -> ExitCode {
    let numbers: Vec<u64> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let first_seed = numbers.first().copied().unwrap_or(0);
    let count = numbers.get(1).copied().unwrap_or(DEFAULT_COUNT);

    let mut outcomes = Vec::new();
    for seed in first_seed..first_seed + count {
        let trial = Trial::drawn(seed);
        let outcome = trial.run();
        if is_doubtful(&outcome) {
            let Outcome { stated_error, true_error, seconds, remarks, .. } = &outcome;
            println!("{}: ({}) {}", trial.name, trial.problem.fields, trial.flags);
            println!("    stated {stated_error:?}, true {true_error:.2e}, {seconds:.1} s: {remarks}");
        }
        outcomes.push(outcome);
    }
    print_totals(&outcomes)
}

/// True if the stated error is far too high, and was not given as a bound.
fn is_overstated(outcome: &Outcome) -> bool {
    !outcome.is_bound && outcome.shortfall() < 1.0 / MAX_SHORTFALL
}

/// True if a trial is worth a look.
fn is_doubtful(outcome: &Outcome) -> bool {
    outcome.has_false_tolerance()
        || outcome.shortfall() > MAX_SHORTFALL
        || is_overstated(outcome)
        || outcome.stated_error.is_none()
        || outcome.seconds > SLOW_SECONDS
}

/// Prints the totals, and returns whether they are within the limits.
fn print_totals(outcomes: &[Outcome]) -> ExitCode {
    let how_many = |holds: fn(&Outcome) -> bool| outcomes.iter().filter(|outcome| holds(outcome)).count();
    let count = outcomes.len();
    let adapted = how_many(|outcome| outcome.is_adapted);
    let unanswered = how_many(|outcome| outcome.stated_error.is_none());
    let called_met = how_many(|outcome| outcome.met_tolerance.is_some());
    let falsely_met = how_many(Outcome::has_false_tolerance);
    let overstated = how_many(is_overstated);
    let shortfall = outcomes.iter().map(Outcome::shortfall).fold(1.0, f64::max);
    let mut seconds: Vec<f64> = outcomes.iter().map(|outcome| outcome.seconds).collect();
    seconds.sort_by(f64::total_cmp);

    println!("{count} problems, {adapted} on adapted meshes, {unanswered} without an answer");
    println!("{called_met} tolerances called met, {falsely_met} falsely");
    println!("errors at worst {shortfall:.2} times too low; {overstated} seem far too high");
    println!("median {:.2} s, longest {:.1} s", seconds[count / 2], seconds[count - 1]);

    let passes = falsely_met == 0 && shortfall <= MAX_SHORTFALL && unanswered as f64 <= MAX_UNANSWERED * count as f64;
    if passes { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
