use std::process::ExitCode;

fn main() -> ExitCode {
    leadline::cli::main()
}
