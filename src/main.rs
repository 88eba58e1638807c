//! The `tracebound` command.

fn main() -> std::process::ExitCode {
    tracebound::command_line()
}
