//! The words for an `exact` that is not the solution.
//!
//! `exact` is the user's formula for the solution. Each warning states by how much `exact` misses and where, and names
//! the slip that would explain the miss. The equation is written with primes on an interval, and with `div` and `grad`
//! on a rectangle.

use num_complex::Complex;

use super::Words;
use crate::finding::{BoundaryMisfit, Continuous, MisfitInside, MisfitOnBoundary, Place};
use crate::support::text::{complex, number};

/// Two values that miss each other are shown with this many digits beyond those that they share.
const DIFFERING_DIGITS: usize = 4;
/// At most this many shared digits are shown, since a double has no more besides the differing ones.
const MOST_SHARED_DIGITS: f64 = 13.0;

pub fn misses_equation(residual: f64, share: f64, at: Place, cause: MisfitInside) -> Words {
    let fact = format!(
        "`exact` does not satisfy the equation: it is off by {} at {at:.3}, which is {} times the largest term",
        number(residual, 2),
        number(share, 2)
    );
    let has_primes = at.is_on_an_interval();
    let comment = match cause {
        MisfitInside::SignOfF if has_primes => "f has the wrong sign, as if written for -u'' = f: negate f.",
        MisfitInside::SignOfF => "f has the wrong sign, as if written for -laplace(u) = f: negate f.",
        MisfitInside::SignOfD if has_primes => "The data are written for -(d u')' + b u' + r u = f: negate d.",
        MisfitInside::SignOfD => "The data are written for -div(d grad u) + b·grad u + r u = f: negate d.",
        MisfitInside::NotInDivergenceForm if has_primes => {
            "The data are written for d u'', not (d u')': subtract d' from b."
        }
        MisfitInside::NotInDivergenceForm => {
            "The data are written for d laplace(u), not div(d grad u): subtract grad d from b."
        }
        MisfitInside::RoundedData => {
            "A rounded number in the data makes such a false floor: give it in full, or as a formula."
        }
        MisfitInside::SignOfATerm => "It would with the other sign of the source, or of the second derivative.",
        MisfitInside::WrittenEquation => "Mend the equation or exact, or write `= f` to derive the right-hand side.",
        MisfitInside::Unknown => "Mend f or exact, or leave f out to derive it.",
    };
    Words::new(fact, comment)
}

pub fn misses_boundary(misfit: &BoundaryMisfit) -> Words {
    let is_an_end = misfit.boundary.is_on_an_interval();
    let digits = DIFFERING_DIGITS + (-libm::log10(misfit.share)).clamp(0.0, MOST_SHARED_DIGITS) as usize;
    let point = if is_an_end { String::new() } else { format!("at {} ", misfit.at) };
    let fact = format!(
        "{}: {point}it gives {}, not {}, so it is off by {}",
        misses_condition_on(misfit.boundary),
        complex(misfit.found, digits),
        complex(misfit.asked, digits),
        number(misfit.miss, 2)
    );
    let comment = match misfit.cause {
        MisfitOnBoundary::SignOfDerivative if is_an_end => {
            "u' is d/dx at both ends, not the outward derivative: check its sign."
        }
        MisfitOnBoundary::SignOfDerivative => {
            "`flux` and u_n are along the outward normal, and u_x and u_y along the axes: check the sign."
        }
        MisfitOnBoundary::RoundedValue => "A value rounded to a few digits makes a false floor: give it as a formula.",
        MisfitOnBoundary::Unknown => "Mend the condition, or leave out its `=` to take the value from exact.",
    };
    Words::new(fact, comment)
}

pub fn not_finite_on(boundary: Place) -> Words {
    Words::bare(format!("{}: it is not finite there", misses_condition_on(boundary)))
}

fn misses_condition_on(boundary: Place) -> String {
    format!("`exact` does not satisfy the condition {} {boundary}", boundary.preposition())
}

pub fn jumps(what: Continuous, size: f64, at: Place) -> Words {
    let what = match what {
        Continuous::U => "u",
        Continuous::Flux if at.is_on_an_interval() => "the flux d u'",
        Continuous::Flux => "the flux d grad u",
    };
    Words::bare(format!(
        "`exact` does not satisfy the equation: {what} jumps by {} {} {at}, and must be continuous",
        number(size, 2),
        at.preposition()
    ))
}

pub fn misses_point_term(found: Complex<f64>, asked: Complex<f64>, miss: f64, at: Place) -> Words {
    Words::bare(format!(
        "`exact` does not satisfy the equation: the flux d u' jumps by {} at {at}, where the point term asks for {}, \
         which differs by {}",
        complex(found, 6),
        complex(asked, 6),
        number(miss, 2)
    ))
}

pub fn is_another(distance: f64) -> Words {
    Words::new(
        format!("`exact` is another solution than this one, and differs from it by {}", number(distance, 2)),
        "Leave out `guess` to start from `exact`.",
    )
}
