//! Prints a mission program as Leadline reads it: `cargo run -p leadline-formats --example program mission.toml`.

use std::{error::Error, process::ExitCode};

use leadline_formats::program;

fn main() -> ExitCode {
    print().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn print() -> Result<(), Box<dyn Error>> {
    let file = std::env::args().nth(1).ok_or("give the program file to read")?;
    let read = program::read(&std::fs::read(&file)?, &file)?;
    read.notes.iter().for_each(|note| eprintln!("{note}"));
    print!("{}", program::write(&read.program));
    Ok(())
}
