//! What moves the round-off line: the solver, the size of the solution, and the end conditions.

use super::laboratory::{Laboratory, all_levels};
use super::results::{Results, Unit};
use super::statistics::{alpha_r, beta_r, geometric_mean, largest, miss, of_each, round_off_points, spread};
use crate::analysis::Phase;
use crate::fem::Series;
use crate::problem::{Choice, Dirichlet, Errors, InnerSolver, Method, Problem, Scaling, Solver, Variable};
use crate::study::Refinement;
use crate::support::error::Result;
use crate::support::text::{list, number};

/// The elements of the paper's sensitivity analysis.
const STANDARD: Series = Series { method: Method::Standard, degree: 2, dimension: 1 };
const MIXED: Series = Series { method: Method::Mixed, degree: 4, dimension: 1 };

fn lowest(refinement: &Refinement, variable: Variable) -> Option<f64> {
    refinement.rows.iter().filter_map(|row| row.entry(variable)).map(|entry| entry.error).reduce(f64::min)
}

fn is_cut_short(refinement: &Refinement) -> bool {
    refinement.rows.iter().any(|row| row.entry(Variable::U).is_some_and(|entry| entry.phase == Phase::Iteration))
}

/// Lists the lowest errors of a run, and returns them over those of `base`.
fn compare(results: &mut Results, name: &str, run: Option<&Refinement>, base: Option<&Refinement>) -> Option<[f64; 3]> {
    for &variable in Variable::ALL {
        let ours = run.and_then(|run| lowest(run, variable));
        results.quantity(format!("lowest error of {}, {name}", variable.label()), Unit::Error, None, ours);
    }
    of_each(|variable| Some(lowest(run?, variable)? / lowest(base?, variable)?))
}

fn factors(ratios: &[f64]) -> String {
    list(ratios.iter().map(|&ratio| number(ratio, 2)), "and")
}

pub fn cg(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let run =
        |solver, tolerance| laboratory.poisson(STANDARD, 13, |o| (o.solver, o.solver_tolerance) = (solver, tolerance));
    let (direct, tight, loose) = (run(Solver::Direct, 1e-10)?, run(Solver::Cg, 1e-10)?, run(Solver::Cg, 1e-4)?);
    let (direct, tight, loose) = (direct.as_ref(), tight.as_ref(), loose.as_ref());
    compare(results, "direct", direct, direct);
    let judged = compare(results, "tol_prm 1e-10", tight, direct).map(|[u, ux, _]| {
        (u.max(ux) < 3.0, format!("the lowest errors are {} times the direct solver's", factors(&[u, ux])))
    });
    results.claim("With tol_prm 1e-10, CG is as accurate as the direct solver for u and u_x", judged);

    let last = |run: Option<&Refinement>| round_off_points(run?, Variable::Uxx).last().map(|point| point.1);
    let judged = last(tight).zip(last(direct)).map(|(tight, direct)| {
        let ratio = tight / direct;
        (ratio > 3.0, format!("on the finest mesh that is split, it is {} times the direct solver's", number(ratio, 2)))
    });
    results.claim("The round-off in u_xx grows faster with CG", judged);

    let judged = compare(results, "tol_prm 1e-4", loose, direct).map(|[u, ..]| {
        let evidence = format!("the lowest error of u is {} times the direct solver's", number(u, 2));
        (u > 10.0 && loose.is_some_and(is_cut_short), evidence)
    });
    results.claim("With tol_prm 1e-4, the iteration error dominates", judged);
    Ok(())
}

pub fn schur(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let run = |outer, inner_solver, inner| {
        laboratory.poisson(MIXED, 8, |o| {
            (o.solver, o.solver_tolerance, o.inner_solver, o.inner_tolerance) =
                (Solver::SchurCg, outer, inner_solver, inner);
        })
    };
    let monolithic = laboratory.poisson(MIXED, 12, |_| {})?;
    let tight = run(1e-16, InnerSolver::Direct, 1e-16)?;
    let (monolithic, tight) = (monolithic.as_ref(), tight.as_ref());
    compare(results, "monolithic", monolithic, monolithic);
    let judged = compare(results, "tol_prm 1e-16", tight, monolithic).map(|ratios| {
        let evidence = format!("its lowest errors of u, u_x and u_xx are {} times higher", factors(&ratios));
        (ratios.iter().all(|&ratio| ratio > 1.0), evidence)
    });
    results.claim("The Schur route is less accurate than the monolithic solve", judged);
    let judged = of_each(|variable| beta_r(tight?, variable))
        .map(|[u, ux, uxx]| (uxx > u.max(ux), format!("β_R of u, u_x and u_xx is {}", factors(&[u, ux, uxx]))));
    results.claim("Its round-off grows fastest for u_xx", judged);

    compare(results, "M by CG to 1e-16", run(1e-16, InnerSolver::Cg, 1e-16)?.as_ref(), tight);
    let loose = [
        ("tol_prm 1e-10", run(1e-10, InnerSolver::Direct, 1e-16)?),
        ("M by CG to 1e-10", run(1e-16, InnerSolver::Cg, 1e-10)?),
    ];
    for (name, run) in loose {
        let judged = compare(results, name, run.as_ref(), tight).map(|ratios| {
            let evidence = format!("the lowest errors are {} times those at 1e-16", factors(&ratios));
            (ratios.iter().any(|&ratio| ratio > 3.0), evidence)
        });
        results.claim(format!("With {name}, the iteration error dominates"), judged);
    }
    Ok(())
}

pub fn scaling(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    // Each case with the largest decade of its c.
    const CASES: [(&str, i32); 5] = [("case1", 2), ("case2", 4), ("case3", 4), ("case4", 2), ("case5", 4)];
    for (series, last, published) in [(STANDARD, 12, [2e-17, 5e-17, 5e-16]), (MIXED, 10, [1e-18, 1e-16, 5e-16])] {
        // α_R of each variable over all the cases: as it is, and of the scaled system in its own units.
        let mut alphas = [const { [const { Vec::new() }; 3] }; 2];
        for (preset, c) in CASES.iter().flat_map(|&(preset, decades)| (-2..=2).map(move |k| (preset, k * decades / 2)))
        {
            let problem = Problem::preset(preset)?.with_parameter("c", &format!("1e{c}"))?;
            for (alphas, (scaling, errors)) in
                alphas.iter_mut().zip([(Scaling::None, Errors::Absolute), (Scaling::Auto, Errors::Scaled)])
            {
                let study = laboratory
                    .study(&problem, |o| (o.scaling, o.errors, o.degrees) = (scaling, errors, vec![series.degree]))?;
                let Some(refinement) = all_levels(&study, series, last - 4..=last)? else { continue };
                for (alphas, &variable) in alphas.iter_mut().zip(Variable::ALL) {
                    alphas.extend(alpha_r(&refinement, variable));
                }
            }
        }
        for (k, variable) in Variable::ALL.iter().enumerate() {
            let scheme = if series == STANDARD { "S" } else { ["M2", "M2", "M1"][k] };
            let what = format!("α_R of {series} {} with {scheme}", variable.label());
            results.quantity(what, Unit::Error, Some(published[k]), geometric_mean(alphas[1][k].iter().copied()));
            let judged = spread(&alphas[0][k]).zip(spread(&alphas[1][k])).map(|(before, after)| {
                let evidence =
                    format!("they span a factor {} without it, and {} with it", number(before, 2), number(after, 2));
                (after < before.sqrt(), evidence)
            });
            let claim = format!("{scheme} brings the cases' α_R together for {series} {}", variable.label());
            results.claim(claim, judged);
        }
    }
    Ok(())
}

pub fn weak(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let run =
        |series, last, rho| laboratory.poisson(series, last, |o| (o.dirichlet, o.penalty) = (Dirichlet::Weak, rho));
    let strong = laboratory.poisson(STANDARD, 16, |_| {})?;
    let (small, large) = (run(STANDARD, 16, 50.0)?, run(STANDARD, 16, 1e6)?);
    let (strong, small, large) = (strong.as_ref(), small.as_ref(), large.as_ref());
    let alpha = |run: Option<&Refinement>, variable| alpha_r(run?, variable);
    for (name, run) in [("strong", strong), ("ρ = 50", small), ("ρ = 1e6", large)] {
        for &variable in Variable::ALL {
            results.quantity(format!("α_R of {}, {name}", variable.label()), Unit::Error, None, alpha(run, variable));
        }
    }
    let misses = |weak| of_each(|variable| Some(miss(alpha(weak, variable)? / alpha(strong, variable)?)));
    let worst = misses(small).zip(misses(large)).and_then(|(small, large)| largest(&[small, large].concat()));
    let judge = |worst: f64| (worst < 3.0, format!("α_R differs by at most a factor {}", number(worst, 2)));
    results.claim("Weak and strong conditions share their round-off line", worst.map(judge));

    let truncation = |run: Option<&Refinement>| Some(run?.rows.get(5)?.entry(Variable::U)?.error);
    let excess = |weak| Some(truncation(weak)? / truncation(strong)?);
    let judged = excess(small).zip(excess(large)).map(|(small, large)| {
        let evidence =
            format!("on 64 cells it is {} times the strong one's, for ρ = 50 and 1e6", factors(&[small, large]));
        (small > 1.5 && large < 1.1, evidence)
    });
    results.claim("A small penalty raises the truncation error of u, and a large one does not", judged);

    let judged = run(Series { degree: 1, ..STANDARD }, 8, 64.0)?.zip(run(STANDARD, 8, 64.0)?).map(|(p1, p2)| {
        let solved = p1.rows.len() + p2.rows.len();
        (solved == 16, format!("{solved} of 16 meshes of P1 and P2 at ρ = 64, with the penalty's sign mended"))
    });
    results.claim("Weak conditions are solvable for any positive ρ", judged);
    Ok(())
}

pub fn ends(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let published = [
        (STANDARD, [[2e-17, 5e-17, 5e-16], [7e-17, 1e-16, 5e-16]]),
        (MIXED, [[5e-20, 6e-17, 2e-16], [3e-17, 1e-17, 2e-16]]),
    ];
    for (series, published) in published {
        let ladders = [laboratory.ladder("poisson", series)?, laboratory.ladder("poisson-neumann", series)?];
        let alpha = |end: usize, variable| alpha_r(ladders[end].as_ref()?, variable);
        for &variable in Variable::ALL {
            for (n, end) in ["Dirichlet", "Neumann"].into_iter().enumerate() {
                let what = format!("α_R of {series} {}, {end} on the right", variable.label());
                results.quantity(what, Unit::Error, Some(published[n][variable as usize]), alpha(n, variable));
            }
        }
        let (claim, holds): (_, fn([f64; 3]) -> bool) = match series.method {
            Method::Standard => ("A Neumann end changes α_R only slightly for the standard method", |sizes| {
                sizes.iter().all(|&size| size < 10.0)
            }),
            Method::Mixed => {
                ("For the mixed method, the kind of end matters most for u", |[u, ux, uxx]| u > ux.max(uxx))
            }
        };
        let judged = of_each(|variable| Some(alpha(1, variable)? / alpha(0, variable)?)).map(|changes| {
            (holds(changes.map(miss)), format!("it multiplies α_R of u, u_x and u_xx by {}", factors(&changes)))
        });
        results.claim(claim, judged);
    }
    Ok(())
}
