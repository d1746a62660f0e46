//! The `leadline` command line. Each subcommand is a file with its `Args` and its `run`.

mod convert;
mod demo;
mod find;
mod import;
mod input;
mod locate;
mod mosaic;
mod plan;
mod progress;
mod serve;
mod shapes;
mod simulate;
mod summarize;
mod table;
mod topics;
mod values;
mod vocabulary;

use std::{io::IsTerminal, process::ExitCode};

use clap::{Parser, Subcommand};
use tracing::Level;

/// A web ground control station for marine survey robots.
#[derive(Parser)]
#[command(name = "leadline", version, after_help = "Example:\n  leadline demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Serve(serve::Args),
    Plan(plan::Args),
    Import(import::Args),
    Mosaic(mosaic::Args),
    Summarize(summarize::Args),
    Vocabulary(vocabulary::Args),
    Topics(topics::Args),
    Find(find::Args),
    Locate(locate::Args),
    Simulate(simulate::Args),
    Convert(convert::Args),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    log_to_standard_error();
    let result = match cli.command {
        Command::Demo(args) => demo::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Import(args) => import::run(args),
        Command::Mosaic(args) => mosaic::run(args),
        Command::Summarize(args) => summarize::run(args),
        Command::Vocabulary(args) => vocabulary::run(args),
        Command::Topics(args) => topics::run(args),
        Command::Find(args) => find::run(args),
        Command::Locate(args) => locate::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Convert(args) => convert::run(args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn log_to_standard_error() {
    let level = std::env::var("LEADLINE_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(Level::INFO);
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_target(false)
        .with_ansi(std::io::stderr().is_terminal())
        .with_writer(std::io::stderr)
        .init();
}
