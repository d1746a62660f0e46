//! `leadline plan` on every set of areas.

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use super::{Bench, Cost, files_in, json, timed};

/// A set's folder, spacing and other flags, and whether each of its files gets a row.
const SETS: [(&str, &str, &str, bool); 7] = [
    ("ac300", "3", "--planar --speed 3 --accel 1", false),
    ("ac300", "3", "--planar --speed 3 --accel 1 --method postman", false),
    ("coasts", "50", "--turn-radius 10 --clearance 2", true),
    ("lakes", "2000", "--turn-radius 100 --clearance 20", false),
    ("roi20", "40", "--turn-radius 10 --clearance 2", false),
    ("vm25", "1", "--planar", false),
    ("fields2cover", "10", "--turn-radius 4", false),
];

struct Scored {
    score: Value,
    cost: Cost,
}

pub fn run(bench: &Bench) -> Result<()> {
    println!(
        "| Areas | Flags | Least covered, % | Outside, m | Tightest turn, m | Closed | Mean tour, s | Mean time, s | Most MB |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for (set, spacing_m, flags, by_file) in SETS {
        let files = files_in(&bench.shared.join("data/geometry").join(set), "geojson")?;
        for group in files.chunks(if by_file { 1 } else { files.len() }) {
            let plans: Vec<Scored> =
                group.iter().map(|area| plan(bench, area, spacing_m, flags)).collect::<Result<_>>()?;
            let name = match group {
                [area] => area.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                _ => format!("{set} ({})", group.len()),
            };
            println!("| {name} | `--spacing {spacing_m} {flags}` | {} |", figures(&plans, set == "ac300"));
        }
    }
    Ok(())
}

fn plan(bench: &Bench, area: &Path, spacing_m: &str, flags: &str) -> Result<Scored> {
    let plan = bench.scratch.join(area.file_name().unwrap_or_default());
    let mut planner = bench.leadline();
    let cost = timed(
        planner.arg("plan").arg(area).args(["--spacing", spacing_m]).args(flags.split(' ')).arg("-o").arg(&plan),
    )?;
    let planar = flags.split(' ').filter(|&flag| flag == "--planar");
    let score = json(bench.tool("score_plan.py").arg(area).arg(&plan).args(["--width", spacing_m]).args(planar))?;
    Ok(Scored { score, cost })
}

/// The scorer's tour time is that of the AC300 vehicle, and means nothing elsewhere.
fn figures(plans: &[Scored], with_tour: bool) -> String {
    let all = |pointer: &'static str| plans.iter().filter_map(move |plan| plan.score.pointer(pointer)?.as_f64());
    let count = plans.len() as f64;
    let tour = if with_tour { format!("{:.1}", all("/stop_and_go_s/0").sum::<f64>() / count) } else { String::new() };
    format!(
        "{:.2} | {:.2} | {:.2} | {} | {tour} | {:.2} | {:.0}",
        all("/covered_pct").fold(f64::NAN, f64::min),
        all("/outside_m").sum::<f64>(),
        all("/tightest_turn_m").fold(f64::NAN, f64::min),
        if plans.iter().all(|plan| plan.score["closed"] == true) { "yes" } else { "no" },
        plans.iter().map(|plan| plan.cost.seconds).sum::<f64>() / count,
        plans.iter().map(|plan| plan.cost.peak_mb).fold(f64::NAN, f64::max),
    )
}
