//! Topics beside their peers and against published labels, and the trials of summaries and curiosity.

use anyhow::Result;

use super::{Bench, files_in, json, timed};
use crate::shell::{output, run as run_command};

const SEEDS: [&str; 3] = ["0", "1", "2"];

pub fn run(bench: &Bench) -> Result<()> {
    let inputs = bench.scratch.join("peers");
    println!("peers: {}", json(bench.tool("peers.py").arg(&inputs))?);
    run_command(bench.example("topic_figures").arg("peers").arg(&inputs))?;
    SEEDS.iter().try_for_each(|seed| agreement(bench, seed))?;
    let imagery = bench.shared.join("data/imagery");
    run_command(bench.example("summary_trials").arg(&imagery))?;
    run_command(bench.example("curiosity_map").arg(imagery.join("eilat")))?;
    run_command(&mut bench.example("curiosity_trials"))
}

fn agreement(bench: &Bench, seed: &str) -> Result<()> {
    let (mut scores, mut seconds) = (Vec::new(), 0.0);
    for picture in files_in(&bench.shared.join("data/imagery/eilat"), "jpg")? {
        let name = picture.file_stem().unwrap_or_default().to_string_lossy();
        let (folder, truth) = (bench.scratch.join(&*name), picture.with_file_name(format!("{name}_labels.png")));
        let flags = ["--topics", "8", "--seed", seed, "-o"];
        seconds += timed(bench.leadline().arg("topics").arg(&picture).args(flags).arg(&folder))?.seconds;
        let score = output(bench.example("topic_figures").arg("agreement").arg(folder.join("labels.png")).arg(truth))?;
        scores.push(score.trim().parse::<f64>()?);
    }
    let count = scores.len() as f64;
    let (mean, each_s) = (scores.iter().sum::<f64>() / count, seconds / count);
    println!("eilat, seed {seed}: mutual information {mean:.3}, from {scores:?}, in {each_s:.1} s each");
    Ok(())
}
