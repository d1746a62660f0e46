//! Locating on real runs, and on two generated flights over one picture.

use anyhow::Result;

use crate::bench::{Bench, json};
use crate::shell::run as run_command;

pub fn run(bench: &Bench) -> Result<()> {
    let imagery = bench.shared.join("data/imagery");
    let flights = ["mapping-flight", "second-flight"].map(|name| bench.scratch.join(name));
    for (folder, flags) in flights.iter().zip(["--seed 1", "--seed 2 --fish"]) {
        json(
            bench.tool("make_survey.py").arg(imagery.join("eilat/yr66tr91j6.jpg")).arg(folder).args(flags.split(' ')),
        )?;
    }
    run_command(bench.example("locate_trials").arg(imagery).args(flights))
}
