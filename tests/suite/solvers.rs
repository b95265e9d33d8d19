//! The solvers and precisions, against each other and against what they promise.

use crate::support::{BINARY, Output, json, kinds, miss, preset, run, study};
use errfloor::{
    Control, Dirichlet, ErrorKind, Errors, InnerSolver, Method, Options, Phase, Precision, Problem, Scaling, Series,
    Solver, Split, Study, Variable,
};

fn standard(degree: usize) -> Series {
    Series::new(Method::Standard, degree)
}

fn mixed(degree: usize) -> Series {
    Series::new(Method::Mixed, degree)
}

fn errors(study: &Study, series: Series, level: u32) -> [f64; 3] {
    let row = study.refine(series, Some(level..=level)).unwrap().rows.remove(0);
    [Variable::U, Variable::Ux, Variable::Uxx].map(|variable| row.entry(variable).unwrap().error)
}

#[test]
fn all_solvers_scalings_and_precisions_agree_where_truncation_rules() {
    let changes: [fn(&mut Options); 6] = [
        |o| o.solver = Solver::SparseLu,
        |o| o.solver = Solver::Compensated,
        |o| o.scaling = Scaling::Auto,
        |o| {
            o.scaling = Scaling::Auto;
            o.solver = Solver::Compensated;
        },
        |o| o.precision = Precision::DoubleDouble,
        |o| {
            o.precision = Precision::DoubleDouble;
            o.solver = Solver::SparseLu;
        },
    ];
    for name in ["diffusion", "validation", "absorbing-end", "two-materials", "advection", "pure-neumann", "tide"] {
        for series in [standard(2), standard(3), mixed(1), mixed(3)] {
            let expected = errors(&preset(name, |_| {}), series, 4);
            for (n, change) in changes.into_iter().enumerate() {
                let found = errors(&preset(name, change), series, 4);
                assert!(
                    (0..3).all(|k| miss(found[k], expected[k]) < 1.00001),
                    "{name} {series} change {n}: {found:?} {expected:?}"
                );
            }
        }
    }
}

#[test]
fn iterative_solvers_agree_with_the_direct_one_and_count_their_steps() {
    let problem = Problem::from_ron("(exact: \"exp(3i x)\", right: \"u'\")").unwrap();
    for precision in [Precision::Single, Precision::Double, Precision::DoubleDouble] {
        for (series, solver, inner) in [
            (standard(2), Solver::Cg, InnerSolver::Direct),
            (mixed(2), Solver::SchurCg, InnerSolver::Direct),
            (mixed(2), Solver::SchurCg, InnerSolver::Cg),
        ] {
            let iterative = study(&problem, |o| {
                o.precision = precision;
                o.solver = solver;
                o.inner_solver = inner;
                o.inner_tolerance = 1e-12;
            });
            let found = errors(&iterative, series, 2);
            let expected = errors(&study(&problem, |_| {}), series, 2);
            assert!(
                (0..3).all(|k| miss(found[k], expected[k]) < 1.01),
                "{precision} {solver} {inner}: {found:?} {expected:?}"
            );
            assert!(iterative.refine(series, Some(2..=2)).unwrap().rows[0].iterations.unwrap() >= 4);
        }
    }
}

#[test]
fn an_iteration_that_stops_short_says_so() {
    let loose = preset("poisson", |o| {
        o.solver = Solver::Cg;
        o.solver_tolerance = 1e-3;
    })
    .refine(standard(2), Some(9..=9))
    .unwrap();
    assert_eq!(loose.rows[0].entry(Variable::U).unwrap().phase, Phase::Iteration);
    let capped = json("refine poisson --method standard --degree 2 --solver cg --max-iterations 20");
    assert_eq!(capped["series"][0]["rows"].as_array().unwrap().last().unwrap()["iterations"], 20);
    assert!(kinds(&capped).contains(&"solver-failed") && capped["series"][0]["floor"]["u"]["reached"] == false);
}

#[test]
fn solvers_refuse_with_the_reason_where_they_do_not_apply() {
    let cases = [
        ("poisson --solver cg --method mixed", "indefinite"),
        ("advection --solver cg --method standard", "b u'"),
        ("helmholtz --solver cg --method standard", "Hermitian"),
        ("poisson --solver cg --method standard --dirichlet weak", "weak"),
        ("near-resonance --set L=5 --solver cg --method standard", "indefinite"),
        ("poisson --solver schur-cg --method standard", "belongs to the mixed"),
        ("diffusion --solver schur-cg --method mixed", "d = 1"),
        ("poisson --scaling m1 --method standard", "belong to the mixed"),
    ];
    for (arguments, reason) in cases {
        let output = run(&format!("refine {arguments} --degree 2 --levels 4"));
        assert!(output.code == Some(2) && output.stderr.contains(reason), "{arguments}: {}", output.stderr);
    }
}

#[test]
fn weak_conditions_converge_for_either_sign_of_d() {
    for d in ["1 + x", "-3"] {
        let problem = Problem::from_ron(&format!("(d: \"{d}\", exact: \"cos(2x)\")")).unwrap();
        for solver in [Solver::Direct, Solver::Compensated] {
            let weak = study(&problem, |o| {
                o.dirichlet = Dirichlet::Weak;
                o.penalty = 64.0;
                o.solver = solver;
            });
            assert!(errors(&weak, standard(3), 6)[0] < 1e-8, "{d} {solver}");
        }
    }
}

#[test]
fn the_compensated_solver_gets_below_the_floor_and_stays_there() {
    for name in ["diffusion", "validation", "helmholtz", "advection"] {
        let with = |solver| {
            preset(name, |o| {
                o.solver = solver;
                o.errors = Errors::Relative;
                o.split = Split::Never;
            })
        };
        let direct = with(Solver::Direct);
        let compensated = with(Solver::Compensated);
        for (series, level) in [(standard(3), 18), (standard(5), 16), (mixed(4), 15)] {
            let before = errors(&direct, series, level);
            let after = errors(&compensated, series, level);
            assert!(
                after[0] < 1e-14 && after[1] < 1e-12 && after[2] < before[2],
                "{name} {series}: {after:?} {before:?}"
            );
        }
    }
}

#[test]
fn the_compensated_solver_says_when_it_fails() {
    let found =
        json("refine diffusion --method standard --degree 3 --solver compensated --precision single --levels 4..16");
    assert!(found["series"][0]["rows"][0]["u"]["error"].as_f64().unwrap() < 1e-4);
    assert_eq!(kinds(&found), ["solver-failed"]);
}

#[test]
fn each_precision_has_its_own_floor() {
    for name in ["diffusion", "helmholtz"] {
        for method in [Method::Standard, Method::Mixed] {
            let floor = |precision, degree| {
                let study = preset(name, |o| {
                    o.precision = precision;
                    o.errors = Errors::Relative;
                    o.variables = vec![Variable::U];
                });
                study.refine(Series::new(method, degree), None).unwrap().floor(Variable::U).unwrap()
            };
            let single = floor(Precision::Single, 3);
            let wide = floor(Precision::DoubleDouble, 10);
            assert!(
                single.reached && (1e-8..1e-3).contains(&single.error) && single.dofs < 5000,
                "{name} {method}: {single:?}"
            );
            assert!(wide.reached && wide.error < 1e-24, "{name} {method}: {wide:?}");
        }
    }
}

#[test]
fn the_split_shows_round_off_long_before_it_matters() {
    let rows = preset("poisson", |_| {}).refine(standard(2), Some(5..=13)).unwrap().rows;
    for row in &rows[..8] {
        let entry = row.entry(Variable::U).unwrap();
        let truncation = entry.truncation.unwrap();
        let round_off = entry.round_off.unwrap();
        assert!(
            miss(truncation * 8f64.powi(row.level as i32), 0.015_62) < 1.01
                && miss(round_off, 1e-17 * (row.dofs as f64).powi(2)) < 3.0
        );
        assert!(entry.error <= truncation + round_off && entry.error >= (truncation - round_off).abs());
    }
    assert_eq!(rows[8].entry(Variable::U).unwrap().round_off, None);
    let asked = preset("poisson", |o| o.split = Split::Always).refine(standard(2), Some(13..=13)).unwrap();
    assert!(asked.rows[0].entry(Variable::U).unwrap().round_off.unwrap() > 1e-10);
}

#[test]
fn a_noisy_exact_solution_adds_no_noise_to_the_error() {
    // In double precision this formula loses eight digits, and the solution is still exactly x.
    let problem = Problem::from_ron("(f: 0, exact: \"(x + 1e8) - 1e8\")").unwrap();
    assert!(errors(&study(&problem, |_| {}), standard(2), 2)[0] < 1e-15);
}

#[test]
fn results_have_the_same_bits_for_any_threads_and_instructions() {
    // The comparison means something only if the variable is obeyed.
    let in_use = |simd: &str| {
        let help = Output::of(std::process::Command::new(BINARY).arg("--help").env("ERRFLOOR_SIMD", simd), "").stdout;
        help.split_whitespace().last().unwrap().trim_end_matches('.').to_owned()
    };
    assert_eq!(in_use("portable"), "portable");
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        assert!(in_use("avx2") == "avx2" && in_use("").starts_with("avx"));
    }
    let problem =
        "(d: \"1 + x^2\", b: \"sinh(x)\", r: \"-2i ln(2 + x)\", breakpoints: [0.3], exact: \"exp(x) sin(40x)\")";
    for flags in [
        "--levels 11..12",
        "--levels 11 --solver compensated --reference finer",
        "--levels 10 --precision single",
        "--levels 10 --precision double-double",
    ] {
        let errors = |threads: &str, simd: &str| {
            let arguments = format!("refine - --degree 1,3 --format json --threads {threads} {flags}");
            let output = Output::of(
                std::process::Command::new(BINARY).args(arguments.split(' ')).env("ERRFLOOR_SIMD", simd),
                problem,
            );
            assert_eq!(output.code, Some(0));
            assert!(output.json()["series"][0]["rows"][0]["u"]["error"].is_f64(), "{flags}");
            output.stdout.lines().filter(|line| !line.contains("seconds")).collect::<String>()
        };
        let expected = errors("1", "");
        assert!(
            [("2", "avx2"), ("5", "portable")].into_iter().all(|(threads, simd)| errors(threads, simd) == expected),
            "{flags}"
        );
    }
}

#[test]
fn any_solver_can_be_cancelled_from_another_thread() {
    for solver in [Solver::Direct, Solver::Compensated, Solver::SparseLu, Solver::Cg, Solver::SchurCg] {
        let problem = Problem::preset("poisson").unwrap();
        let control = Control::default();
        let mut options = problem.options();
        options.solver = solver;
        options.max_iterations = 1 << 29;
        let study = Study::with_control(&problem, &options, &control).unwrap();
        let series = if solver == Solver::SchurCg { mixed(1) } else { standard(1) };
        let solving = std::thread::spawn(move || study.refine(series, Some(17..=26)));
        std::thread::sleep(std::time::Duration::from_millis(100));
        control.cancel();
        assert_eq!(solving.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
