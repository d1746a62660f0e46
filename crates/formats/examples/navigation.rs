//! Prints a navigation CSV as Leadline reads it: `cargo run -p leadline-formats --example navigation nav.csv`.

use std::{error::Error, process::ExitCode};

use leadline_formats::navigation::{self, Fix};

fn main() -> ExitCode {
    print().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn print() -> Result<(), Box<dyn Error>> {
    let file = std::env::args().nth(1).ok_or("give the CSV file to read")?;
    let navigation = navigation::read(&file, &std::fs::read(&file)?)?;
    navigation.notes.iter().for_each(|note| eprintln!("{note}"));
    let start_s = navigation.fixes.iter().find_map(|fix| fix.time_s).unwrap_or(0.0);
    for fix in navigation.fixes {
        println!("{:?}", Fix { line: 0, time_s: fix.time_s.map(|time_s| time_s - start_s), ..fix });
    }
    Ok(())
}
