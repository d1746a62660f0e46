//! Sharing an area, recognising objects, locating, and whole searches in the simulator.

mod locate;
mod objects;
mod partition;

use anyhow::Result;

use super::Bench;
use crate::shell::run as run_command;

pub fn run(bench: &Bench) -> Result<()> {
    partition::run(bench)?;
    objects::run(bench)?;
    locate::run(bench)?;
    run_command(&mut bench.example("search_trials"))
}
