//! Generates the manual page and the completion scripts from the declaration of the commands.
//!
//! `clap_mangen` would write a page for each command. We want one page for everything, so it writes only the sections
//! about the program itself. The commands, the dashboard's keys and the examples are added here, in roff.

use clap::{ArgMatches, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::{self, EXAMPLES};
use crate::tui;

/// The completion script for the shell that the arguments name.
pub fn completions(matches: &ArgMatches) -> Vec<u8> {
    let shell = matches.get_one("shell").copied().unwrap_or(Shell::Bash);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut arguments::command(), "errfloor", &mut script);
    script
}

/// The manual page.
pub fn page() -> Vec<u8> {
    let program = arguments::command().disable_help_subcommand(true);

    let mut page = Vec::new();
    let man = Man::new(program.clone());
    for render in
        [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_options_section]
    {
        // Writing to memory cannot fail.
        let _ = render(&man, &mut page);
    }

    let mut sections = vec![".SH COMMANDS\n".to_owned()];
    sections.extend(program.get_subcommands().map(command_section));
    sections.push(".SH KEYS\n".into());
    let keys = tui::help_lines(tui::DashboardKind::Problem);
    sections.extend(keys.iter().map(|key| list_item(key.label, key.help)));
    sections.push(format!(".SH EXAMPLES\n.nf\n{}\n.fi\n", escaped(EXAMPLES.trim_start_matches("Examples:\n"))));
    page.extend(sections.concat().bytes());
    page
}

/// The subsection for one command: its operands, what it does, and its own flags.
fn command_section(command: &Command) -> String {
    let operands: Vec<String> =
        command.get_positionals().filter_map(|operand| Some(operand.get_value_names()?[0].to_string())).collect();
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let mut section = format!(".SS errfloor {} {}\n{}.\n", command.get_name(), operands.join(" "), escaped(&about));

    // The flags that have a heading are shared with the program itself, and are listed there.
    for flag in command.get_arguments().filter(|flag| flag.get_help_heading().is_none()) {
        if let (Some(name), Some(help)) = (flag.get_long(), flag.get_help()) {
            let value = flag.get_value_names().map(|names| format!(" {}", names[0])).unwrap_or_default();
            section += &list_item(&format!("--{name}{value}"), &help.to_string());
        }
    }
    section
}

/// A name in bold, with its explanation indented below.
fn list_item(name: &str, help: &str) -> String {
    format!(".TP\n\\fB{}\\fR\n\\&{}\n", escaped(name), escaped(help))
}

/// Escapes the backslashes and minus signs, which have their own meaning in roff.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\e").replace('-', "\\-")
}
