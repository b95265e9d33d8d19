//! Declares the commands, with their flags and their help.
//!
//! This one declaration gives the parser, `--help`, the completion scripts and the manual page. The flags that several
//! commands share come from [`super::problem`] and [`super::own_code`].

use clap::{Arg, Command, value_parser};
use clap_complete::Shell;

use super::flags::{Suggestions, flag, operand, switch, taking_a_path};
use super::own_code;
use super::problem::{self, problem_operand, setting_flag};
use crate::paper::EXPERIMENTS;
use crate::problem::{PRESETS, SETTINGS};
use crate::report::Format;
use crate::scalar::instruction_set;
use crate::tui::Dots;

/// The names of the commands, for messages.
pub const COMMANDS: [&str; 10] =
    ["refine", "predict", "solve", "sweep", "analyze", "check", "presets", "paper", "completions", "man"];

/// The end of the program's help.
pub const EXAMPLES: &str = "\
Examples:
  errfloor                                  Open the dashboard; ? lists its keys
  errfloor solve \"-u'' + u = x; u(0) = 0; u(1) = 0\"
  errfloor predict validation               Can 1e-9 be reached, and on what mesh?
  errfloor refine poisson --degree 2 --method standard --variable u
  errfloor solve tide --tolerance 1e-8 --at 0,32000,64000
  errfloor analyze errors.csv               The order and the floor of your own code
  errfloor presets diffusion > mine.ron     Start a problem of your own

Exit status: 0 on success, 1 if the computation fails, 2 for bad usage or a bad problem.";

/// The end of the help of `analyze`.
const ANALYZE_EXAMPLES: &str = "\
Examples:
  errfloor analyze errors.csv --probe probe.csv --tolerance 1e-9
  errfloor analyze --run 'python mine.py {level}' --levels 1..6 --expect-order L2=3";

/// The flags that limit the use of the machine. They are the only settings that the command `paper` takes, which
/// reruns the experiments of Liu et al.
const MACHINE_FLAGS: [&str; 3] = ["max-dofs", "max-memory", "threads"];

/// The whole program. Its own arguments are those of the dashboard.
pub fn command() -> Command {
    let marker = Arg::new("marker")
        .long("marker")
        .value_name("DOTS")
        .help("The dashboard's dots; ascii makes the whole screen ASCII [default: braille in a UTF-8 locale]")
        .value_parser(value_parser!(Dots))
        .ignore_case(true);
    // A mistyped command is taken for the problem. This catches the words after it, so that we can name the mistake.
    let rest = Arg::new("rest").hide(true).num_args(1..);

    Command::new("errfloor")
        .version(env!("CARGO_PKG_VERSION"))
        .about("How accurate can a finite element solution get, on what mesh, and by which method?")
        .after_help(EXAMPLES)
        .after_long_help(format!("{EXAMPLES}\n\nVector instructions in use: {}.", instruction_set()))
        .max_term_width(110)
        .args_conflicts_with_subcommands(true)
        .args_override_self(true)
        .arg(marker)
        .arg(problem_operand(
            "An equation with its conditions, a preset, a problem file, or a table from your own code",
        ))
        .args(problem::flags())
        .args(own_code::flags())
        .arg(rest)
        .subcommands([refine(), predict(), solve(), sweep(), analyze(), check()])
        .subcommands([presets(), paper(), completions(), man()])
}

fn format_flag() -> Arg {
    Arg::new("format")
        .long("format")
        .value_name("FORMAT")
        .help("The form of the output; svg draws a chart")
        .value_parser(value_parser!(Format))
        .ignore_case(true)
        .default_value("table")
}

/// A command that works on one problem. `example` holds the arguments for the example in its help.
fn problem_command(name: &'static str, about: &'static str, example: &str) -> Command {
    let problem = problem_operand("An equation with its conditions, a preset, a problem file, or - for standard input");
    Command::new(name)
        .about(about)
        .after_help(format!("Example:\n  errfloor {name} {example}"))
        .arg(format_flag())
        .arg(problem.required(true))
        .args(problem::flags())
}

fn refine() -> Command {
    let about = "Print the errors, level by level";
    let levels = "The levels, both included [default: from 1 until every variable has passed its floor]";
    problem_command("refine", about, "poisson --method standard --degree 2 --levels 1..12")
        .arg(flag("levels", "A..B", levels))
}

fn predict() -> Command {
    let about = "Predict E_min and N_opt, and advise on the mesh if there is a tolerance";
    problem_command("predict", about, "diffusion --tolerance 1e-10")
        .arg(switch("verify", "Also solve at N_opt and run the brute-force ladder"))
}

fn solve() -> Command {
    let about = "Print the solution and its derivatives";
    problem_command("solve", about, "helmholtz --degree 4 --cells 64 --at 0,1/3,1").args([
        flag("cells", "N", "Cells per piece, for the first method and highest degree [default: the advised mesh]"),
        flag("at", "X,X", "The points to print; in 2D, one X,Y for each --at").conflicts_with("points"),
        flag("points", "N", "So many evenly spaced points, each way in 2D [default: 11, or 5 in 2D; more for svg]"),
    ])
}

fn sweep() -> Command {
    let about = "Predict E_min and N_opt for each value of a parameter";
    let values = "The values, as in k=1,2,5, or k=1e-1..1e-6 for each decade [default: the problem's `sweep`]";
    let values = operand("values", "NAME=LIST", values);
    problem_command("sweep", about, "boundary-layer eps=1e-1..1e-6 --degree 3").arg(values)
}

fn check() -> Command {
    problem_command("check", "Validate a problem, and print it as understood", "absorbing-end --set k=10")
}

fn analyze() -> Command {
    let expect_order = "As --order, and exit with 1 if the converging rows fall short of it, or there are none";
    Command::new("analyze")
        .about("Find the order and the floor of your own code, from its table or by running it")
        .after_help(ANALYZE_EXAMPLES)
        .arg(taking_a_path(operand("table", "TABLE", "A table or a log of errors, or - for standard input")))
        .arg(flag("tolerance", "ERROR", "The error to find the mesh for"))
        .arg(flag("expect-order", "P", expect_order).conflicts_with("order"))
        .arg(format_flag())
        .args(own_code::flags().map(|flag| flag.help_heading(None)))
}

fn presets() -> Command {
    let name = operand("name", "NAME", "The preset to print")
        .value_parser(Suggestions(PRESETS.map(|(name, _)| name).into()))
        .hide_possible_values(true);
    Command::new("presets").about("List the presets, or print one as a file to start from").arg(name).arg(format_flag())
}

fn paper() -> Command {
    let experiments: Vec<String> =
        EXPERIMENTS.iter().map(|experiment| format!("  {:11} {}", experiment.name, experiment.about)).collect();
    let names = operand("name", "EXPERIMENT", "The experiments to run [default: all]")
        .num_args(0..)
        .value_parser(Suggestions(EXPERIMENTS.map(|experiment| experiment.name).into()))
        .hide_possible_values(true);
    let machine_settings = SETTINGS.iter().filter(|setting| MACHINE_FLAGS.contains(&setting.flag));

    Command::new("paper")
        .about("Rerun the paper's experiments beside its published numbers")
        .after_help(format!("Experiments:\n{}", experiments.join("\n")))
        .arg(names)
        .arg(switch("full", "Go up to N_max, which takes minutes"))
        .arg(format_flag())
        .args(machine_settings.map(setting_flag))
}

fn completions() -> Command {
    let shell =
        Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell)).ignore_case(true);
    Command::new("completions").about("Print a completion script for a shell").arg(shell)
}

fn man() -> Command {
    Command::new("man").about("Print the manual page")
}
