//! Runs `solve` on a problem whose solution is withheld, and then finds the true error without errfloor's own
//! integrals.
//!
//! A second run, on the same mesh and with `exact`, gives the error at each of many points. The L2 norm of those errors
//! is summed here, by a quadrature that is told where the solution changes fast.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

use super::families::{FAMILIES, KnownProblem};
use super::random::Random;

/// The quadrature divides the interval evenly into this many parts, before it refines them towards each feature.
const EVEN_POINTS: usize = 4000;
/// Towards a feature or an end, the quadrature has this many points for each halving of the distance.
const POINTS_PER_HALVING: i32 = 24;
/// The quadrature comes closer to a feature or an end until it has halved the interval's length this often.
const HALVINGS: i32 = 44;
/// The number of points in one `--at`, which keeps that argument within what the system allows.
const POINTS_PER_FLAG: usize = 1000;

/// One problem, and one question for `solve` about it.
pub struct Trial {
    pub name: String,
    pub problem: KnownProblem,
    /// The flags for `solve`. They must include `--variable` with one variable.
    pub flags: String,
}

/// What `solve` said of its error, beside the truth.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The error that `solve` gave. There is none if it found no solution, or called the error unknown.
    pub stated_error: Option<f64>,
    /// True if the stated error was given only as an upper bound.
    pub is_bound: bool,
    pub true_error: f64,
    /// The points are printed as doubles, so `true_error` cannot show an error below this rounding of theirs.
    pub rounding: f64,
    /// The tolerance, if `solve` called it met.
    pub met_tolerance: Option<f64>,
    pub is_adapted: bool,
    /// The time of the run without `exact`.
    pub seconds: f64,
    /// The warnings, or the whole output of a failure.
    pub remarks: String,
}

impl Outcome {
    /// True if a tolerance was called met that is not, or whose error is unknown.
    pub fn has_false_tolerance(&self) -> bool {
        self.met_tolerance.is_some_and(|tolerance| self.stated_error.is_none() || self.true_error > tolerance)
    }

    /// The factor by which the stated error is too low. It is 1 if there is nothing to compare.
    pub fn shortfall(&self) -> f64 {
        match self.stated_error {
            Some(stated) if self.true_error > 0.0 => self.true_error / stated.max(self.rounding.min(self.true_error)),
            _ => 1.0,
        }
    }
}

/// The L2 norms of a solution and of its error, by this module's own quadrature.
struct Norms {
    solution: f64,
    error: f64,
}

/// One point of the quadrature.
struct Node {
    x: f64,
    weight: f64,
}

impl Trial {
    /// The trial that a seed names. Consecutive seeds take each family in turn.
    pub fn drawn(seed: u64) -> Self {
        let family = FAMILIES[seed as usize % FAMILIES.len()];
        let mut random = Random::new(seed);
        let problem = (family.draw)(&mut random);
        Self { name: format!("{seed}, {}", family.name), problem, flags: draw_flags(&mut random) }
    }

    pub fn run(&self) -> Outcome {
        let variable = self.flag("--variable").unwrap();
        let start = Instant::now();
        let answer = solve(&self.problem.fields, &self.flags, &[]);
        let seconds = start.elapsed().as_secs_f64();
        if !answer["points"].is_array() {
            return Outcome { seconds, remarks: answer.to_string(), ..Outcome::default() };
        }

        let norms = self.true_norms(&answer, variable);
        let mut true_error = norms.error;
        let mut stated_error = answer["error"][variable].as_f64();
        let mut rounding = if self.precision() == "double-double" { 0.0 } else { norms.solution * f64::EPSILON / 2.0 };
        if answer["errors"] == "relative" {
            // The computed norm is the true one but for the error, so a large relative error is known only as large.
            // Both errors are therefore compared as e/(1 + e).
            rounding /= norms.solution + norms.error;
            true_error /= norms.solution + norms.error;
            stated_error = stated_error.map(|error| error / (1.0 + error));
        }

        let is_met = !answer["findings"].to_string().contains("out-of-reach");
        Outcome {
            stated_error,
            is_bound: answer["at_most"][variable] == true,
            true_error,
            rounding,
            met_tolerance: if is_met { self.flag("--tolerance").map(|text| text.parse().unwrap()) } else { None },
            is_adapted: answer["mesh"] == "adapted",
            seconds,
            remarks: answer["warnings"].to_string(),
        }
    }

    /// The value of one of the trial's flags.
    fn flag(&self, name: &str) -> Option<&str> {
        self.flags.split_whitespace().skip_while(|word| *word != name).nth(1)
    }

    fn precision(&self) -> &str {
        self.flag("--precision").unwrap_or("double")
    }

    /// Solves again on the mesh of `answer`, this time with `exact`, and sums the errors at the quadrature's points.
    fn true_norms(&self, answer: &Value, variable: &str) -> Norms {
        let KnownProblem { fields, exact, .. } = &self.problem;
        // Beside `exact`, a missing f would be derived, and its rounding would make this another system.
        let f = if fields.contains("f: ") || fields.contains("equation: ") { "" } else { "f: 0, " };
        let fields = format!("{fields}, {f}exact: \"{exact}\"");

        let as_flag = |field: &str| format!("--{field} {}", answer[field].to_string().replace('"', ""));
        let mesh = ["method", "degree", "cells", "mesh"].map(as_flag).join(" ");
        let flags = format!("{mesh} --variable {variable} --precision {}", self.precision());

        let nodes = quadrature(&self.problem);
        let second = solve(&fields, &flags, &nodes);
        assert_eq!(second["dofs"], answer["dofs"], "{}: {second}", self.name);
        assert!(!second["findings"].to_string().contains("exact-misses"), "{}: {}", self.name, second["findings"]);
        let points = second["points"].as_array().unwrap();
        assert_eq!(points.len(), nodes.len(), "{}", self.name);

        let mut squared_solution = 0.0;
        let mut squared_error = 0.0;
        for (point, node) in points.iter().zip(&nodes) {
            let [re, im] = [0, 1].map(|part| point[variable][part].as_f64().unwrap());
            let size = re.hypot(im);
            let error = point["error"][variable].as_f64().unwrap();
            squared_solution += size * size * node.weight;
            squared_error += error * error * node.weight;
        }
        Norms { solution: squared_solution.sqrt(), error: squared_error.sqrt() }
    }
}

/// Draws a precision, a variable and a question: a tolerance half of the time, a given mesh a third, and else neither.
fn draw_flags(random: &mut Random) -> String {
    // Each precision comes with the exponent of the smallest tolerance that it is asked for.
    let precisions = [("double", -11.0), ("double", -11.0), ("single", -4.0), ("double-double", -20.0)];
    let (precision, smallest_exponent) = random.pick(&precisions);
    let variable = random.pick(&["u", "u", "ux"]);

    let question = match random.pick(&["tolerance", "tolerance", "tolerance", "mesh", "mesh", "neither"]) {
        "tolerance" => {
            let tolerance = random.decades(smallest_exponent, -2.0);
            let unit = random.pick(&["absolute", "relative"]);
            format!("--tolerance {tolerance:e} --errors {unit}")
        }
        "mesh" => {
            let method = random.pick(&["standard", "mixed"]);
            let degree = random.pick(&[1, 2, 3, 5, 8]);
            let (mesh, largest_exponent) = random.pick(&[("uniform", 4.0), ("uniform", 4.0), ("adapted", 1.0)]);
            let cells = random.decades(0.0, largest_exponent).round();
            format!("--method {method} --degree {degree} --mesh {mesh} --cells {cells}")
        }
        _ => String::new(),
    };
    format!("--precision {precision} --variable {variable} {question}")
}

/// Divides the interval into many parts, finest at the features and the ends, and takes one point at random in each.
fn quadrature(problem: &KnownProblem) -> Vec<Node> {
    let [a, b] = problem.interval;
    let mut edges: Vec<f64> = (0..=EVEN_POINTS).map(|n| a + (b - a) * n as f64 / EVEN_POINTS as f64).collect();
    for centre in problem.features.iter().chain(&[a, b]) {
        for n in 0..HALVINGS * POINTS_PER_HALVING {
            let distance = (b - a) * (-f64::from(n) / f64::from(POINTS_PER_HALVING)).exp2();
            edges.extend([centre - distance, centre + distance]);
        }
    }
    edges.retain(|x| (a..=b).contains(x));
    edges.sort_by(f64::total_cmp);
    edges.dedup();

    let mut random = Random::new(0);
    let nodes =
        edges.array_windows().map(|&[left, right]| Node { x: random.between(left, right), weight: right - left });
    nodes.filter(|node| node.x > a && node.x < b).collect()
}

/// Runs `errfloor solve` on the fields of a problem, and returns its JSON with the solution at the nodes.
fn solve(fields: &str, flags: &str, nodes: &[Node]) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_errfloor"));
    command.args(["solve", "-", "--format", "json"]).args(flags.split_whitespace());
    for nodes in nodes.chunks(POINTS_PER_FLAG) {
        let points: Vec<String> = nodes.iter().map(|node| format!("{:e}", node.x)).collect();
        command.arg(format!("--at={}", points.join(",")));
    }

    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(format!("({fields})").as_bytes()).unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
}
