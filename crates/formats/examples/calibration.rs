//! Prints a calibration as Leadline reads it: `cargo run -p leadline-formats --example calibration camera.yaml`.

use std::{error::Error, process::ExitCode};

fn main() -> ExitCode {
    print().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn print() -> Result<(), Box<dyn Error>> {
    let file = std::env::args().nth(1).ok_or("give the calibration file to read")?;
    println!("{:?}", leadline_formats::calibration::read(&file, &std::fs::read(&file)?)?);
    Ok(())
}
