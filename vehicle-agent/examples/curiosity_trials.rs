//! Runs every behaviour in the three trials of Girdhar and Dudek (2014), and prints its share of time by the subject.
//!
//! `cargo run --release -p leadline-agent --example curiosity_trials [SEEDS] [SECONDS] [BEHAVIOUR] [TRACKS.csv]`

use std::fmt::Write;

use leadline_agent::simulation::trial::{Trial, TrialRun};
use leadline_protocol::Behaviour;

fn main() -> anyhow::Result<()> {
    let argument = |number| std::env::args().nth(number);
    let seeds: u64 = argument(1).map_or(Ok(3), |seeds| seeds.parse())?;
    let duration_s: f64 = argument(2).map_or(Ok(60.0), |seconds| seconds.parse())?;
    let only: Option<Behaviour> = argument(3).map(|name| name.parse()).transpose().map_err(anyhow::Error::msg)?;
    let mut tracks = "behaviour,hull,trial,seed,east_m,north_m,subject_east_m,subject_north_m\n".to_owned();

    println!("Percent of {duration_s} s spent by the subject: the mean of {seeds} seeds (the least to the most).\n");
    println!("| Behaviour | Hull | Coral head | Diver | Sparse life |\n|---|---|---|---|---|");
    let explorers = Behaviour::ALL.into_iter().filter(|behaviour| !behaviour.is_sweep());
    for behaviour in explorers.filter(|behaviour| only.is_none_or(|only| only == *behaviour)) {
        for (rov, hull) in [(true, "ROV"), (false, "Airboat")] {
            let mut row = format!("| `{}` | {hull} |", behaviour.name());
            for trial in [Trial::CoralHead, Trial::Diver, Trial::SparseLife] {
                let (mut mean, mut least, mut most) = (0.0, 100.0_f64, 0.0_f64);
                for seed in 0..seeds {
                    let run = TrialRun { trial, behaviour, rov, duration_s, seed };
                    let track = run.track()?;
                    let pct = 100.0 * run.share_near(&track);
                    (mean, least, most) = (mean + pct / seeds as f64, least.min(pct), most.max(pct));
                    for sample in track.iter().step_by(2) {
                        let (at, subject, name) = (sample.position, run.subject(sample), behaviour.name());
                        writeln!(
                            tracks,
                            "{name},{hull},{trial:?},{seed},{},{},{},{}",
                            at.x, at.y, subject.x, subject.y
                        )?;
                    }
                }
                write!(row, " {mean:.0} ({least:.0} to {most:.0}) |")?;
            }
            println!("{row}");
        }
    }
    Ok(argument(4).map_or(Ok(()), |file| std::fs::write(file, tracks))?)
}
