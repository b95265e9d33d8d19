//! The `errfloor` program.

fn main() -> std::process::ExitCode {
    errfloor::run_command_line()
}
