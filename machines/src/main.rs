//! The `refine` command.

fn main() -> std::process::ExitCode {
    machines::cli::main()
}
