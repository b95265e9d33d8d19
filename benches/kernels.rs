//! The cost of one level, by element, formula, solver and precision. Items are DoFs.

use divan::Bencher;
use errfloor::{Method, Options, Precision, Problem, Series, Solver, Split, Study};

fn main() {
    divan::main();
}

fn level(bencher: Bencher<'_, '_>, problem: &Problem, series: Series, change: impl FnOnce(&mut Options)) {
    let mut options = problem.options();
    (options.threads, options.split) = (Some(1), Split::Never);
    change(&mut options);
    let study = Study::new(problem, &options).unwrap();
    let level = 17 - series.degree.ilog2();
    let solve = || study.refine(series, Some(level..=level)).unwrap().rows[0].dofs;
    bencher.counter(solve()).bench_local(solve);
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

/// The first does little but solve, so the others show what their functions cost.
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
