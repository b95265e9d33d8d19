//! The flags and commands, their help, and how they become a problem and its options.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgMatches, Command, ValueHint, value_parser};
use clap_complete::Shell;

use super::flags::{flag, switch, values};
use super::own_code;
use crate::paper::EXPERIMENTS;
use crate::problem::{Document, Group, Options, PRESETS, Problem, SETTINGS, Setting};
use crate::report::Format;
use crate::scalar::instruction_set;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;
use crate::tui::{self, Dots};

pub const COMMANDS: [&str; 10] =
    ["refine", "predict", "solve", "sweep", "analyze", "check", "presets", "paper", "completions", "man"];

const EXAMPLES: &str = "\
Examples:
  errfloor                                  Open the dashboard; ? lists its keys
  errfloor solve \"-u'' + u = x; u(0) = 0; u(1) = 0\"
  errfloor predict validation               Can 1e-9 be reached, and on what mesh?
  errfloor refine poisson --degree 2 --method standard --variable u
  errfloor solve tide --tolerance 1e-8 --at 0,32000,64000
  errfloor analyze errors.csv               The order and the floor of your own code
  errfloor presets diffusion > mine.ron     Start a problem of your own

Exit status: 0 on success, 1 if the computation fails, 2 for bad usage or a bad problem.";

/// Takes any text, and offers these words to the shell. The settings themselves judge the text, in any letter case.
#[derive(Clone)]
struct Offering(Vec<&'static str>);

impl TypedValueParser for Offering {
    type Value = String;

    fn parse_ref(&self, _: &Command, _: Option<&Arg>, value: &OsStr) -> std::result::Result<String, clap::Error> {
        Ok(value.to_string_lossy().into_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.0.is_empty()).then(|| Box::new(self.0.iter().map(PossibleValue::new)) as _)
    }
}

fn setting_flag(setting: &Setting) -> Arg {
    let help = format!("{} [default: {}]", setting.help, (setting.get)(&Options::default()));
    let flag = flag(setting.flag, setting.value, help)
        .value_parser(Offering(setting.choices.to_vec()))
        .help_heading(setting.group());
    if setting.name == setting.flag { flag } else { flag.alias(setting.name) }
}

fn format_flag() -> Arg {
    let help = "The form of the output; svg draws a chart";
    Arg::new("format")
        .long("format")
        .value_name("FORMAT")
        .help(help)
        .value_parser(value_parser!(Format))
        .ignore_case(true)
        .default_value("table")
}

fn with_problem(command: Command, is_required: bool) -> Command {
    let problem = Arg::new("problem").value_name("PROBLEM").help(if is_required {
        "An equation with its conditions, a preset, a problem file, or - for standard input"
    } else {
        "An equation with its conditions, a preset, a problem file, or a table from your own code"
    });
    command
        .arg(problem.required(is_required).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath))
        .arg(flag("set", "NAME=FORMULA", "Override a parameter; repeatable").help_heading(Group::WhatToStudy.title()))
        .args(SETTINGS.iter().map(setting_flag))
}

/// An equation may start with a minus sign. A blank before it keeps it from being taken for a flag.
pub fn shielded(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(text) if text.starts_with('-') && !text.starts_with("--") && Document::is_text(text) => {
            format!(" {text}").into()
        }
        _ => argument,
    }
}

pub fn command() -> Command {
    let study = |name: &'static str, about: &'static str, example: &str| {
        with_problem(Command::new(name).about(about).arg(format_flag()), true)
            .after_help(format!("Example:\n  errfloor {name} {example}"))
    };
    let experiments: Vec<String> =
        EXPERIMENTS.iter().map(|experiment| format!("  {:11} {}", experiment.name, experiment.about)).collect();
    let machine = SETTINGS.iter().filter(|setting| ["max-dofs", "max-memory", "threads"].contains(&setting.flag));
    let top = Command::new("errfloor")
        .version(env!("CARGO_PKG_VERSION"))
        .after_long_help(format!("{EXAMPLES}\n\nVector instructions in use: {}.", instruction_set()))
        .about("How accurate can a finite element solution get, on what mesh, and by which method?")
        .after_help(EXAMPLES)
        .max_term_width(110)
        .args_conflicts_with_subcommands(true)
        .args_override_self(true)
        .arg(
            Arg::new("marker")
                .long("marker")
                .value_name("DOTS")
                .help("The dashboard's dots; ascii makes the whole screen ASCII [default: braille in a UTF-8 locale]")
                .value_parser(value_parser!(Dots))
                .ignore_case(true),
        );
    with_problem(top, false).args(own_code::flags()).arg(Arg::new("rest").hide(true).num_args(1..)).subcommands([
        study("refine", "Print the errors, level by level", "poisson --method standard --degree 2 --levels 1..12").arg(
            flag(
                "levels",
                "A..B",
                "The levels, both included [default: from 1 until every variable has passed its floor]",
            ),
        ),
        study(
            "predict",
            "Predict E_min and N_opt, and advise on the mesh if there is a tolerance",
            "diffusion --tolerance 1e-10",
        )
        .arg(switch("verify", "Also solve at N_opt and run the brute-force ladder")),
        study("solve", "Print the solution and its derivatives", "helmholtz --degree 4 --cells 64 --at 0,1/3,1").args(
            [
                flag(
                    "cells",
                    "N",
                    "Cells per piece, for the first method and highest degree [default: the advised mesh]",
                ),
                flag("at", "X,X", "The points to print; in 2D, one X,Y for each --at").conflicts_with("points"),
                flag(
                    "points",
                    "N",
                    "So many evenly spaced points, each way in 2D [default: 11, or 5 in 2D; more for svg]",
                ),
            ],
        ),
        study(
            "sweep",
            "Predict E_min and N_opt for each value of a parameter",
            "boundary-layer eps=1e-1..1e-6 --degree 3",
        )
        .arg(
            Arg::new("values")
                .value_name("NAME=LIST")
                .help("The values, as in k=1,2,5, or k=1e-1..1e-6 for each decade [default: the problem's `sweep`]"),
        ),
        analyze(),
        study("check", "Validate a problem, and print it as understood", "absorbing-end --set k=10"),
        Command::new("presets").about("List the presets, or print one as a file to start from").args([
            Arg::new("name")
                .value_name("NAME")
                .help("The preset to print")
                .value_parser(Offering(PRESETS.map(|(name, _)| name).into()))
                .hide_possible_values(true),
            format_flag(),
        ]),
        Command::new("paper")
            .about("Rerun the paper's experiments beside its published numbers")
            .after_help(format!("Experiments:\n{}", experiments.join("\n")))
            .arg(
                Arg::new("name")
                    .value_name("EXPERIMENT")
                    .help("The experiments to run [default: all]")
                    .num_args(0..)
                    .value_parser(Offering(EXPERIMENTS.map(|experiment| experiment.name).into()))
                    .hide_possible_values(true),
            )
            .args([switch("full", "Go up to N_max, which takes minutes"), format_flag()])
            .args(machine.map(setting_flag)),
        Command::new("completions").about("Print a completion script for a shell").arg(
            Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell)).ignore_case(true),
        ),
        Command::new("man").about("Print the manual page"),
    ])
}

fn analyze() -> Command {
    let table = Arg::new("table").value_name("TABLE").help("A table or a log of errors, or - for standard input");
    let test = "As --order, and exit with 1 if the converging rows fall short of it, or there are none";
    Command::new("analyze")
        .about("Find the order and the floor of your own code, from its table or by running it")
        .after_help("Examples:\n  errfloor analyze errors.csv --probe probe.csv --tolerance 1e-9\n  errfloor analyze --run 'python mine.py {level}' --levels 1..6 --expect-order L2=3")
        .args([
            table.value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath),
            flag("tolerance", "ERROR", "The error to find the mesh for"),
            flag("expect-order", "P", test).conflicts_with("order"),
            format_flag(),
        ])
        .args(own_code::flags().map(|flag| flag.help_heading(None)))
}

pub fn completions(matches: &ArgMatches) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(*matches.get_one("shell").unwrap_or(&Shell::Bash), &mut command(), "errfloor", &mut script);
    script
}

/// One page for the program, its commands' own flags and its keys.
pub fn manual() -> Vec<u8> {
    let top = command().disable_help_subcommand(true);
    let roff = |text: &str| text.replace('\\', "\\e").replace('-', "\\-");
    let item = |name: &str, help: &str| format!(".TP\n\\fB{}\\fR\n\\&{}\n", roff(name), roff(help));
    let mut sections = vec![".SH COMMANDS\n".to_owned()];
    for command in top.get_subcommands() {
        let operands: Vec<String> =
            command.get_positionals().filter_map(|arg| Some(arg.get_value_names()?[0].to_string())).collect();
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        sections.push(format!(".SS errfloor {} {}\n{}.\n", command.get_name(), operands.join(" "), roff(&about)));
        for arg in command.get_arguments().filter(|arg| arg.get_help_heading().is_none()) {
            let value = arg.get_value_names().map(|names| format!(" {}", names[0])).unwrap_or_default();
            sections.extend(
                arg.get_long()
                    .zip(arg.get_help())
                    .map(|(long, help)| item(&format!("--{long}{value}"), &help.to_string())),
            );
        }
    }
    sections.push(".SH KEYS\n".into());
    sections.extend(tui::help_lines(tui::DashboardKind::Problem).iter().map(|line| item(line.label, line.help)));
    sections.push(format!(".SH EXAMPLES\n.nf\n{}\n.fi\n", roff(EXAMPLES.trim_start_matches("Examples:\n"))));

    let (man, mut page) = (clap_mangen::Man::new(top.clone()), Vec::new());
    let parts = [
        clap_mangen::Man::render_title,
        clap_mangen::Man::render_name_section,
        clap_mangen::Man::render_synopsis_section,
        clap_mangen::Man::render_options_section,
    ];
    // Writing to memory cannot fail.
    let _ = parts.iter().try_for_each(|render| render(&man, &mut page));
    page.extend(sections.concat().bytes());
    page
}

pub fn overridden(mut options: Options, matches: &ArgMatches) -> Result<Options> {
    for setting in &SETTINGS {
        let given = values(matches, setting.flag);
        if let Some(last) = given.last() {
            let text = if setting.is_list { &given.join(",") } else { *last };
            setting.set(&mut options, text).map_err(|why| Error::input(format!("--{}: {why}", setting.flag)))?;
        }
    }
    Ok(options)
}

pub fn problem_name(matches: &ArgMatches) -> &Path {
    matches.get_one::<PathBuf>("problem").map_or(Path::new("poisson"), PathBuf::as_path)
}

pub fn problem(matches: &ArgMatches) -> Result<(Problem, Options)> {
    let name = problem_name(matches);
    let document =
        if name == Path::new("-") { Document::read("stdin", io::stdin().lock()) } else { Document::find(name) }?;
    let mut draft = document.draft.clone();
    for assignment in values(matches, "set") {
        let malformed = || Error::input(format!("--set: `{}` is not of the form NAME=FORMULA", excerpt(assignment)));
        let (name, formula) = assignment.split_once('=').ok_or_else(malformed)?;
        draft.set_parameter(name, formula)?;
    }
    let problem = Problem::new(&Arc::new(document), draft)?;
    let options = overridden(problem.options(), matches)?;
    Ok((problem, options))
}
