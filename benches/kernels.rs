//! The cost of one level, by element, formula, solver and precision.
//!
//! Each benchmark assembles, solves and measures one mesh on one thread. The items per second that it prints are DoFs.

use divan::Bencher;
use errfloor::{Method, Options, Precision, Problem, Series, Solver, Split, Study};

/// The level of P1. Higher degrees take fewer cells, so that every mesh has about as many DoFs.
const LEVEL_OF_P1: u32 = 17;

fn main() {
    divan::main();
}

/// Times one level of a series, with the options as `change` leaves them.
fn level(bencher: Bencher<'_, '_>, problem: &Problem, series: Series, change: impl FnOnce(&mut Options)) {
    let mut options = problem.options();
    options.threads = Some(1);
    options.split = Split::Never;
    change(&mut options);
    let study = Study::new(problem, &options).unwrap();

    let level = LEVEL_OF_P1 - series.degree.ilog2();
    let solve = || study.refine(series, Some(level..=level)).unwrap().rows[0].dofs;
    let dofs = solve();
    bencher.counter(dofs).bench_local(solve);
}

fn diffusion() -> Problem {
    Problem::preset("diffusion").unwrap()
}

#[divan::bench(args = [1, 2, 5, 10, 20], sample_count = 10)]
fn standard(bencher: Bencher<'_, '_>, degree: usize) {
    level(bencher, &diffusion(), Series::new(Method::Standard, degree), |_| {});
}

#[divan::bench(args = [1, 2, 5, 10, 20], sample_count = 10)]
fn mixed(bencher: Bencher<'_, '_>, degree: usize) {
    level(bencher, &diffusion(), Series::new(Method::Mixed, degree), |_| {});
}

/// The formula `x^3` costs next to nothing, so the others show by comparison what their functions cost.
#[divan::bench(args = ["x^3", "sin(x)", "exp(x)", "sinh(x)", "ln(2 + x)", "tanh(x)", "(2 + x)^1.7", "exp(i x)"], sample_count = 10)]
fn formula(bencher: Bencher<'_, '_>, exact: &str) {
    let problem = Problem::from_ron(&format!("(exact: \"{exact}\")")).unwrap();
    level(bencher, &problem, Series::new(Method::Standard, 2), |_| {});
}

#[divan::bench(args = [Solver::Direct, Solver::Compensated, Solver::SparseLu], sample_count = 10)]
fn solver(bencher: Bencher<'_, '_>, solver: Solver) {
    level(bencher, &diffusion(), Series::new(Method::Standard, 4), |options| options.solver = solver);
}

#[divan::bench(args = [Precision::Single, Precision::Double, Precision::DoubleDouble], sample_count = 10)]
fn precision(bencher: Bencher<'_, '_>, precision: Precision) {
    level(bencher, &diffusion(), Series::new(Method::Mixed, 4), |options| options.precision = precision);
}
