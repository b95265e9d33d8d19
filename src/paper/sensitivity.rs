//! The sensitivity analysis in the paper of Liu et al.: how the solver, the size of the solution and the end conditions
//! move the round-off line `α_R N^β_R`, where N is the number of DoFs. It uses standard P2 and mixed P4 throughout, as
//! the paper does.
//!
//! `tol_prm` is the paper's name for the tolerance of conjugate gradients (CG). The *Schur route* solves the mixed
//! system by CG on its Schur complement, with an inner solve for the mass matrix M. The *monolithic* solve factorises
//! the whole system.

use super::results::{Results, Unit, Verdict, factor_text};
use super::runner::{Runner, all_levels};
use super::statistics::{alpha_r, beta_r, geometric_mean, largest, miss_factor, of_each, round_off_points, spread};
use crate::analysis::Phase;
use crate::fem::Series;
use crate::problem::{Choice, Dirichlet, Errors, InnerSolver, Method, PerVariable, Problem, Scaling, Solver, Variable};
use crate::study::Refinement;
use crate::support::error::Result;
use crate::support::text::list;

const STANDARD: Series = Series { method: Method::Standard, degree: 2, dimension: 1 };
const MIXED: Series = Series { method: Method::Mixed, degree: 4, dimension: 1 };

/// The finest level of the experiment on conjugate gradients. Level n has 2^n cells.
const CG_LAST_LEVEL: u32 = 13;
/// The finest level of the Schur route.
const SCHUR_LAST_LEVEL: u32 = 8;
/// The finest level of the monolithic solve.
const MONOLITHIC_LAST_LEVEL: u32 = 12;
/// The finest level on which weak and strong Dirichlet conditions are compared.
const WEAK_LAST_LEVEL: u32 = 16;
/// The number of levels on which weak conditions are tried for being solvable, at each of two degrees.
const SOLVABILITY_LEVELS: u32 = 8;

/// Round-off scatters, so two errors count as alike if they differ by less than this factor.
const ALIKE: f64 = 3.0;
/// An effect is large if it is more than this factor, and slight if it is less.
const LARGE: f64 = 10.0;

/// The errors on a sequence of ever finer meshes, unless the limits on DoFs or memory cut it short.
type Run<'a> = Option<&'a Refinement>;

fn lowest_error(run: Run<'_>, variable: Variable) -> Option<f64> {
    run?.rows.iter().filter_map(|row| row.entry(variable)).map(|entry| entry.error).reduce(f64::min)
}

/// Records the lowest errors of a run.
fn record_lowest(results: &mut Results, name: &str, run: Run<'_>) {
    for &variable in Variable::ALL {
        let what = format!("lowest error of {}, {name}", variable.label());
        results.quantity(what, Unit::Error, None, lowest_error(run, variable));
    }
}

/// The lowest errors of u, u' and u'' in a run, over those in `base`.
fn lowest_error_ratios(run: Run<'_>, base: Run<'_>) -> Option<[f64; 3]> {
    of_each(|variable| Some(lowest_error(run, variable)? / lowest_error(base, variable)?))
}

/// Some factors as a list in words.
fn factors_text(ratios: &[f64]) -> String {
    list(ratios.iter().map(|&ratio| factor_text(ratio)), "and")
}

/// Conjugate gradients at a tight and a loose tolerance, against the direct solver.
pub fn cg(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let run = |solver: Solver, tolerance: f64| {
        runner.poisson(STANDARD, CG_LAST_LEVEL, |options| {
            options.solver = solver;
            options.solver_tolerance = tolerance;
        })
    };
    let direct = run(Solver::Direct, 1e-10)?;
    let tight = run(Solver::Cg, 1e-10)?;
    let loose = run(Solver::Cg, 1e-4)?;
    record_lowest(results, "direct", direct.as_ref());
    record_lowest(results, "tol_prm 1e-10", tight.as_ref());
    record_lowest(results, "tol_prm 1e-4", loose.as_ref());

    let verdict = lowest_error_ratios(tight.as_ref(), direct.as_ref()).map(|[u, ux, _]| Verdict {
        holds: u.max(ux) < ALIKE,
        evidence: format!("the lowest errors are {} times the direct solver's", factors_text(&[u, ux])),
    });
    results.claim("With tol_prm 1e-10, CG is as accurate as the direct solver for u and u_x", verdict);

    let last_round_off = |run: Run<'_>| round_off_points(run?, Variable::Uxx).last().map(|&(_, round_off)| round_off);
    let verdict = ratio(last_round_off(tight.as_ref()), last_round_off(direct.as_ref())).map(|ratio| Verdict {
        holds: ratio > ALIKE,
        evidence: format!("on the finest mesh that is split, it is {} times the direct solver's", factor_text(ratio)),
    });
    results.claim("The round-off in u_xx grows faster with CG", verdict);

    let mut entries = loose.iter().flat_map(|loose| &loose.rows).filter_map(|row| row.entry(Variable::U));
    let shows_iteration = entries.any(|entry| entry.phase == Phase::Iteration);
    let verdict = lowest_error_ratios(loose.as_ref(), direct.as_ref()).map(|[u, ..]| Verdict {
        holds: u > LARGE && shows_iteration,
        evidence: format!("the lowest error of u is {} times the direct solver's", factor_text(u)),
    });
    results.claim("With tol_prm 1e-4, the iteration error dominates", verdict);
    Ok(())
}

fn ratio(numerator: Option<f64>, denominator: Option<f64>) -> Option<f64> {
    Some(numerator? / denominator?)
}

/// The mixed system by its Schur complement, at several tolerances, against the solve of the whole system.
pub fn schur(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let run = |outer_tolerance: f64, inner_solver: InnerSolver, inner_tolerance: f64| {
        runner.poisson(MIXED, SCHUR_LAST_LEVEL, |options| {
            options.solver = Solver::SchurCg;
            options.solver_tolerance = outer_tolerance;
            options.inner_solver = inner_solver;
            options.inner_tolerance = inner_tolerance;
        })
    };
    let monolithic = runner.poisson(MIXED, MONOLITHIC_LAST_LEVEL, |_| {})?;
    let tight = run(1e-16, InnerSolver::Direct, 1e-16)?;
    record_lowest(results, "monolithic", monolithic.as_ref());
    record_lowest(results, "tol_prm 1e-16", tight.as_ref());
    record_lowest(results, "M by CG to 1e-16", run(1e-16, InnerSolver::Cg, 1e-16)?.as_ref());

    let verdict = lowest_error_ratios(tight.as_ref(), monolithic.as_ref()).map(|ratios| Verdict {
        holds: ratios.iter().all(|&ratio| ratio > 1.0),
        evidence: format!("its lowest errors of u, u_x and u_xx are {} times higher", factors_text(&ratios)),
    });
    results.claim("The Schur route is less accurate than the monolithic solve", verdict);

    let verdict = of_each(|variable| beta_r(tight.as_ref()?, variable)).map(|[u, ux, uxx]| Verdict {
        holds: uxx > u.max(ux),
        evidence: format!("β_R of u, u_x and u_xx is {}", factors_text(&[u, ux, uxx])),
    });
    results.claim("Its round-off grows fastest for u_xx", verdict);

    let loose_runs = [
        ("tol_prm 1e-10", run(1e-10, InnerSolver::Direct, 1e-16)?),
        ("M by CG to 1e-10", run(1e-16, InnerSolver::Cg, 1e-10)?),
    ];
    for (name, loose) in loose_runs {
        record_lowest(results, name, loose.as_ref());
        let verdict = lowest_error_ratios(loose.as_ref(), tight.as_ref()).map(|ratios| Verdict {
            holds: ratios.iter().any(|&ratio| ratio > ALIKE),
            evidence: format!("the lowest errors are {} times those at 1e-16", factors_text(&ratios)),
        });
        results.claim(format!("With {name}, the iteration error dominates"), verdict);
    }
    Ok(())
}

/// The paper's five cases, each with the number of decades that its parameter c spans on either side of 1.
const CASES: [(&str, i32); 5] = [("case1", 2), ("case2", 4), ("case3", 4), ("case4", 2), ("case5", 4)];

/// One series of the experiment on scaling.
struct ScaledSeries {
    series: Series,
    /// α_R is fitted to this level and the four before it.
    last_level: u32,
    /// The paper's name for the scheme that scales each variable.
    schemes: PerVariable<&'static str>,
    published: PerVariable<f64>,
}

const SCALED_SERIES: [ScaledSeries; 2] = [
    ScaledSeries {
        series: STANDARD,
        last_level: 12,
        schemes: PerVariable::all("S"),
        published: PerVariable::new(2e-17, 5e-17, 5e-16),
    },
    ScaledSeries {
        series: MIXED,
        last_level: 10,
        schemes: PerVariable::new("M2", "M2", "M1"),
        published: PerVariable::new(1e-18, 1e-16, 5e-16),
    },
];

/// Whether scaling makes α_R independent of the size of the solution.
pub fn scaling(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    for scaled in &SCALED_SERIES {
        let without = alphas_of_all_cases(runner, scaled, Scaling::None, Errors::Absolute)?;
        let with = alphas_of_all_cases(runner, scaled, Scaling::Auto, Errors::Scaled)?;
        for &variable in Variable::ALL {
            let scheme = scaled.schemes[variable];
            let subject = format!("{} {}", scaled.series, variable.label());
            let mean = geometric_mean(&with[variable]);
            let what = format!("α_R of {subject} with {scheme}");
            results.quantity(what, Unit::Error, Some(scaled.published[variable]), mean);

            // Scaling works if it at least halves the number of decades that α_R spans.
            let verdict = spread(&without[variable]).zip(spread(&with[variable])).map(|(before, after)| Verdict {
                holds: after < before.sqrt(),
                evidence: format!(
                    "they span a factor {} without it, and {} with it",
                    factor_text(before),
                    factor_text(after)
                ),
            });
            results.claim(format!("{scheme} brings the cases' α_R together for {subject}"), verdict);
        }
    }
    Ok(())
}

/// α_R of each variable, for five values of c in each of the five cases.
fn alphas_of_all_cases(
    runner: &Runner<'_>,
    scaled: &ScaledSeries,
    scaling: Scaling,
    errors: Errors,
) -> Result<PerVariable<Vec<f64>>> {
    let mut alphas = PerVariable::<Vec<f64>>::default();
    for (preset, decades) in CASES {
        for exponent in [-decades, -decades / 2, 0, decades / 2, decades] {
            let problem = Problem::preset(preset)?.with_parameter("c", &format!("1e{exponent}"))?;
            let study = runner.study(&problem, |options| {
                options.scaling = scaling;
                options.errors = errors;
                options.degrees = vec![scaled.series.degree];
            })?;
            let levels = scaled.last_level - 4..=scaled.last_level;
            let Some(refinement) = all_levels(&study, scaled.series, levels)? else { continue };
            for &variable in Variable::ALL {
                alphas[variable].extend(alpha_r(&refinement, variable));
            }
        }
    }
    Ok(alphas)
}

/// A penalty raises the truncation error if it multiplies that error by more than this.
const RAISED_RATIO: f64 = 1.5;
/// A penalty leaves the truncation error alone if it multiplies that error by less than this.
const UNCHANGED_RATIO: f64 = 1.1;

/// Dirichlet conditions through a small and a large penalty ρ, against strong conditions, which fix the values at the
/// ends.
pub fn weak(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let run = |series: Series, last_level: u32, penalty: f64| {
        runner.poisson(series, last_level, |options| {
            options.dirichlet = Dirichlet::Weak;
            options.penalty = penalty;
        })
    };
    let strong = runner.poisson(STANDARD, WEAK_LAST_LEVEL, |_| {})?;
    let small = run(STANDARD, WEAK_LAST_LEVEL, 50.0)?;
    let large = run(STANDARD, WEAK_LAST_LEVEL, 1e6)?;
    let alpha = |run: &Option<Refinement>, variable: Variable| alpha_r(run.as_ref()?, variable);
    for (name, run) in [("strong", &strong), ("ρ = 50", &small), ("ρ = 1e6", &large)] {
        for &variable in Variable::ALL {
            results.quantity(format!("α_R of {}, {name}", variable.label()), Unit::Error, None, alpha(run, variable));
        }
    }

    let worst_miss = |weak: &Option<Refinement>| {
        largest(&of_each(|variable| ratio(alpha(weak, variable), alpha(&strong, variable)).map(miss_factor))?)
    };
    let verdict = worst_miss(&small).zip(worst_miss(&large)).map(|(small, large)| Verdict {
        holds: small.max(large) < ALIKE,
        evidence: format!("α_R differs by at most a factor {}", factor_text(small.max(large))),
    });
    results.claim("Weak and strong conditions share their round-off line", verdict);

    let error_on_64_cells = |run: &Option<Refinement>| {
        Some(run.as_ref()?.rows.iter().find(|row| row.cells == 64)?.entry(Variable::U)?.error)
    };
    let excess = |weak: &Option<Refinement>| ratio(error_on_64_cells(weak), error_on_64_cells(&strong));
    let verdict = excess(&small).zip(excess(&large)).map(|(small, large)| Verdict {
        holds: small > RAISED_RATIO && large < UNCHANGED_RATIO,
        evidence: format!(
            "on 64 cells it is {} times the strong one's, for ρ = 50 and 1e6",
            factors_text(&[small, large])
        ),
    });
    results.claim("A small penalty raises the truncation error of u, and a large one does not", verdict);

    let p1 = run(Series { degree: 1, ..STANDARD }, SOLVABILITY_LEVELS, 64.0)?;
    let p2 = run(STANDARD, SOLVABILITY_LEVELS, 64.0)?;
    let verdict = p1.zip(p2).map(|(p1, p2)| {
        let solved = p1.rows.len() + p2.rows.len();
        let tried = 2 * SOLVABILITY_LEVELS as usize;
        let evidence = format!("{solved} of {tried} meshes of P1 and P2 at ρ = 64, with the penalty's sign mended");
        Verdict { holds: solved == tried, evidence }
    });
    results.claim("Weak conditions are solvable for any positive ρ", verdict);
    Ok(())
}

/// The α_R that the paper gives for one series, by the condition at the right end.
struct PublishedEnds {
    series: Series,
    dirichlet: PerVariable<f64>,
    neumann: PerVariable<f64>,
}

const PUBLISHED_ENDS: [PublishedEnds; 2] = [
    PublishedEnds {
        series: STANDARD,
        dirichlet: PerVariable::new(2e-17, 5e-17, 5e-16),
        neumann: PerVariable::new(7e-17, 1e-16, 5e-16),
    },
    PublishedEnds {
        series: MIXED,
        dirichlet: PerVariable::new(5e-20, 6e-17, 2e-16),
        neumann: PerVariable::new(3e-17, 1e-17, 2e-16),
    },
];

/// α_R with a Neumann condition at the right end, against α_R with a Dirichlet condition there.
pub fn ends(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    for published in PUBLISHED_ENDS {
        let series = published.series;
        let alphas_of = |preset: &str| -> Result<PerVariable<Option<f64>>> {
            let ladder = runner.ladder(preset, series)?;
            Ok(PerVariable::from_fn(|variable| alpha_r(ladder.as_ref()?, variable)))
        };
        let dirichlet = alphas_of("poisson")?;
        let neumann = alphas_of("poisson-neumann")?;
        for &variable in Variable::ALL {
            let what = |end: &str| format!("α_R of {series} {}, {end} on the right", variable.label());
            results.quantity(what("Dirichlet"), Unit::Error, Some(published.dirichlet[variable]), dirichlet[variable]);
            results.quantity(what("Neumann"), Unit::Error, Some(published.neumann[variable]), neumann[variable]);
        }

        let verdict = of_each(|variable| ratio(neumann[variable], dirichlet[variable])).map(|changes| {
            let [u, ux, uxx] = changes.map(miss_factor);
            let holds = match series.method {
                Method::Standard => u < LARGE && ux < LARGE && uxx < LARGE,
                Method::Mixed => u > ux.max(uxx),
            };
            Verdict { holds, evidence: format!("it multiplies α_R of u, u_x and u_xx by {}", factors_text(&changes)) }
        });
        let claim = match series.method {
            Method::Standard => "A Neumann end changes α_R only slightly for the standard method",
            Method::Mixed => "For the mixed method, the kind of end matters most for u",
        };
        results.claim(claim, verdict);
    }
    Ok(())
}
