//! The partition alone, then `leadline plan --vehicles 4` on AC300 against one vehicle.

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use crate::bench::{Bench, files_in, json, timed};
use crate::shell::run as run_command;

const FLEETS: [&str; 2] = ["--vehicles 1", "--vehicles 4"];

pub fn run(bench: &Bench) -> Result<()> {
    let geometry = bench.shared.join("data/geometry");
    run_command(bench.example("partition_figures").arg(&geometry).arg(&bench.scratch))?;

    println!(
        "\n| AC300 | Longest tour, s | Over one vehicle's | At worst | Least covered, % | Outside, m | Mean time, s |"
    );
    println!("|---|---|---|---|---|---|---|");
    let areas = files_in(&geometry.join("ac300"), "geojson")?;
    let mut alone_s = Vec::new();
    for flags in FLEETS {
        let plans: Vec<(Value, f64)> = areas.iter().map(|area| plan(bench, area, flags)).collect::<Result<_>>()?;
        let longest_s: Vec<f64> = plans.iter().map(|(score, _)| longest_s(score)).collect();
        if alone_s.is_empty() {
            alone_s.clone_from(&longest_s);
        }
        let ratios = || longest_s.iter().zip(&alone_s).map(|(fleet_s, alone_s)| fleet_s / alone_s);
        let all = |name: &'static str| plans.iter().filter_map(move |(score, _)| score[name].as_f64());
        let count = plans.len() as f64;
        println!(
            "| `{flags}` | {:.1} | {:.3} | {:.3} | {:.2} | {:.2} | {:.2} |",
            longest_s.iter().sum::<f64>() / count,
            ratios().sum::<f64>() / count,
            ratios().fold(f64::NAN, f64::max),
            all("covered_pct").fold(f64::NAN, f64::min),
            all("outside_m").sum::<f64>(),
            plans.iter().map(|(_, seconds)| seconds).sum::<f64>() / count,
        );
    }
    Ok(())
}

/// The score, and the seconds that planning took.
fn plan(bench: &Bench, area: &Path, fleet: &str) -> Result<(Value, f64)> {
    let plan = bench.scratch.join(area.file_name().unwrap_or_default());
    let flags = "--planar --spacing 3 --speed 3 --accel 1".split(' ').chain(fleet.split(' '));
    let cost = timed(bench.leadline().arg("plan").arg(area).args(flags).arg("-o").arg(&plan))?;
    Ok((json(bench.tool("score_plan.py").arg(area).arg(&plan).args(["--width", "3", "--planar"]))?, cost.seconds))
}

fn longest_s(score: &Value) -> f64 {
    score["stop_and_go_s"].as_array().into_iter().flatten().filter_map(Value::as_f64).fold(f64::NAN, f64::max)
}
