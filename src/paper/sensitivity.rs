//! What moves the round-off line: the solver, the size of the solution, and the end conditions.

use super::laboratory::Laboratory;
use super::results::{Results, Unit};
use super::statistics::{alpha_r, geometric_mean, round_off_points, spread};
use crate::analysis::{Phase, PowerLaw};
use crate::error::Result;
use crate::fem::Series;
use crate::problem::{Choice, Dirichlet, Errors, InnerSolver, Method, Problem, Scaling, Solver, Variable};
use crate::study::Refinement;
use crate::text::{list, number, shortest};

/// The elements of the paper's sensitivity analysis.
const STANDARD: Series = Series { method: Method::Standard, degree: 2 };
const MIXED: Series = Series { method: Method::Mixed, degree: 4 };

fn lowest(refinement: &Refinement, variable: Variable) -> f64 {
    let errors = refinement.rows.iter().filter_map(|row| row.entry(variable)).map(|entry| entry.error);
    errors.fold(f64::INFINITY, f64::min)
}

fn is_cut_short(refinement: &Refinement) -> bool {
    refinement.rows.iter().any(|row| row.entry(Variable::U).is_some_and(|entry| entry.phase == Phase::Iteration))
}

/// Lists the lowest errors of a run, and returns them over those of `base`.
fn compare(results: &mut Results, name: &str, run: &Refinement, base: &Refinement) -> [f64; 3] {
    [0, 1, 2].map(|k| {
        let (variable, ours) = (Variable::ALL[k], lowest(run, Variable::ALL[k]));
        results.quantity(format!("lowest error of {}, {name}", variable.label()), Unit::Error, None, Some(ours));
        ours / lowest(base, variable)
    })
}

fn factors(ratios: &[f64]) -> String {
    list(ratios.iter().map(|&ratio| number(ratio, 2)), "and")
}

pub fn cg(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let run =
        |solver, tolerance| laboratory.poisson(STANDARD, 13, |o| (o.solver, o.solver_tolerance) = (solver, tolerance));
    let (direct, tight, loose) = (run(Solver::Direct, 1e-10)?, run(Solver::Cg, 1e-10)?, run(Solver::Cg, 1e-4)?);
    compare(results, "direct", &direct, &direct);
    let [u, ux, _] = compare(results, "tol_prm 1e-10", &tight, &direct);
    let [loose_u, ..] = compare(results, "tol_prm 1e-4", &loose, &direct);
    let evidence = format!("the lowest errors are {} times the direct solver's", factors(&[u, ux]));
    results.claim(
        "With tol_prm 1e-10, CG is as accurate as the direct solver for u and u_x",
        u.max(ux) < 3.0,
        evidence,
    );
    let last = |run: &Refinement| round_off_points(run, Variable::Uxx).last().map_or(f64::NAN, |point| point.1);
    let ratio = last(&tight) / last(&direct);
    let evidence = format!("on the finest mesh that is split, it is {} times the direct solver's", number(ratio, 2));
    results.claim("The round-off in u_xx grows faster with CG", ratio > 3.0, evidence);
    let evidence = format!("the lowest error of u is {} times the direct solver's", number(loose_u, 2));
    results.claim("With tol_prm 1e-4, the iteration error dominates", loose_u > 10.0 && is_cut_short(&loose), evidence);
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
    compare(results, "monolithic", &monolithic, &monolithic);
    let tight = run(1e-16, InnerSolver::Direct, 1e-16)?;
    let ratios = compare(results, "tol_prm 1e-16", &tight, &monolithic);
    let evidence = format!("its lowest errors of u, u_x and u_xx are {} times higher", factors(&ratios));
    results.claim(
        "The Schur route is less accurate than the monolithic solve",
        ratios.iter().all(|&ratio| ratio > 1.0),
        evidence,
    );
    let slopes =
        [0, 1, 2].map(|k| PowerLaw::fit(round_off_points(&tight, Variable::ALL[k])).map_or(f64::NAN, |line| line.beta));
    let evidence = format!("β_R of u, u_x and u_xx is {}", factors(&slopes));
    results.claim("Its round-off grows fastest for u_xx", slopes[2] > slopes[0].max(slopes[1]), evidence);

    compare(results, "M by CG to 1e-16", &run(1e-16, InnerSolver::Cg, 1e-16)?, &tight);
    let loose = [
        ("tol_prm 1e-10", run(1e-10, InnerSolver::Direct, 1e-16)?),
        ("M by CG to 1e-10", run(1e-16, InnerSolver::Cg, 1e-10)?),
    ];
    for (name, run) in loose {
        let ratios = compare(results, name, &run, &tight);
        let evidence = format!("the lowest errors are {} times those at 1e-16", factors(&ratios));
        results.claim(
            format!("With {name}, the iteration error dominates"),
            ratios.iter().any(|&ratio| ratio > 3.0),
            evidence,
        );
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
                let refinement = study.refine(series, Some(last - 4..=last))?;
                for (alphas, &variable) in alphas.iter_mut().zip(Variable::ALL) {
                    alphas.extend(alpha_r(&refinement, variable));
                }
            }
        }
        for (k, variable) in Variable::ALL.iter().enumerate() {
            let scheme = if series == STANDARD { "S" } else { ["M2", "M2", "M1"][k] };
            let what = format!("α_R of {series} {} with {scheme}", variable.label());
            results.quantity(what, Unit::Error, Some(published[k]), geometric_mean(alphas[1][k].iter().copied()));
            let [before, after] = [spread(&alphas[0][k]), spread(&alphas[1][k])];
            let evidence =
                format!("they span a factor {} without it, and {} with it", number(before, 2), number(after, 2));
            let claim = format!("{scheme} brings the cases' α_R together for {series} {}", variable.label());
            results.claim(claim, after < before.sqrt(), evidence);
        }
    }
    Ok(())
}

pub fn weak(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let run =
        |series, last, rho| laboratory.poisson(series, last, |o| (o.dirichlet, o.penalty) = (Dirichlet::Weak, rho));
    let strong = laboratory.poisson(STANDARD, 16, |_| {})?;
    let (small, large) = (run(STANDARD, 16, 50.0)?, run(STANDARD, 16, 1e6)?);
    let mut ratios = Vec::new();
    for (name, run) in
        [("strong".into(), &strong), (format!("ρ = {}", shortest(50.0)), &small), ("ρ = 1e6".into(), &large)]
    {
        for &variable in Variable::ALL {
            let alpha = alpha_r(run, variable);
            results.quantity(format!("α_R of {}, {name}", variable.label()), Unit::Error, None, alpha);
            ratios
                .extend(alpha.zip(alpha_r(&strong, variable)).map(|(weak, strong)| (weak / strong).max(strong / weak)));
        }
    }
    let worst = ratios.into_iter().fold(1.0, f64::max);
    results.claim(
        "Weak and strong conditions share their round-off line",
        worst < 3.0,
        format!("α_R differs by at most a factor {}", number(worst, 2)),
    );
    let truncation =
        |run: &Refinement| run.rows.get(5).and_then(|row| row.entry(Variable::U)).map_or(f64::NAN, |entry| entry.error);
    let [small, large] = [&small, &large].map(|run| truncation(run) / truncation(&strong));
    let evidence = format!("on 64 cells it is {} times the strong one's, for ρ = 50 and 1e6", factors(&[small, large]));
    results.claim(
        "A small penalty raises the truncation error of u, and a large one does not",
        small > 1.5 && large < 1.1,
        evidence,
    );
    let solved = run(Series { degree: 1, ..STANDARD }, 8, 64.0)?.rows.len() + run(STANDARD, 8, 64.0)?.rows.len();
    let evidence = format!("{solved} of 16 meshes of P1 and P2 at ρ = 64, with the penalty's sign mended");
    results.claim("Weak conditions are solvable for any positive ρ", solved == 16, evidence);
    Ok(())
}

pub fn ends(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let published = [
        (STANDARD, [[2e-17, 5e-17, 5e-16], [7e-17, 1e-16, 5e-16]]),
        (MIXED, [[5e-20, 6e-17, 2e-16], [3e-17, 1e-17, 2e-16]]),
    ];
    for (series, published) in published {
        let ladders = [laboratory.ladder("poisson", series)?, laboratory.ladder("poisson-neumann", series)?];
        let changes = [0, 1, 2].map(|k| {
            let alphas = ladders.each_ref().map(|ladder| alpha_r(ladder, Variable::ALL[k]));
            for (n, end) in ["Dirichlet", "Neumann"].into_iter().enumerate() {
                let what = format!("α_R of {series} {}, {end} on the right", Variable::ALL[k].label());
                results.quantity(what, Unit::Error, Some(published[n][k]), alphas[n]);
            }
            alphas[1].zip(alphas[0]).map_or(f64::NAN, |(neumann, dirichlet)| neumann / dirichlet)
        });
        let sizes = changes.map(|change| change.max(1.0 / change));
        let (claim, holds) = match series.method {
            Method::Standard => (
                "A Neumann end changes α_R only slightly for the standard method",
                sizes.iter().all(|&size| size < 10.0),
            ),
            Method::Mixed => {
                ("For the mixed method, the kind of end matters most for u", sizes[0] > sizes[1].max(sizes[2]))
            }
        };
        results.claim(claim, holds, format!("it multiplies α_R of u, u_x and u_xx by {}", factors(&changes)));
    }
    Ok(())
}
