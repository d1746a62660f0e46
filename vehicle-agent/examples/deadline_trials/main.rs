//! Runs `amax` and its two baselines in unknown floor plans and a harbour, and prints coverage against time.

mod sites;

use std::{fmt::Write, path::PathBuf};

use anyhow::{Context, ensure};
use clap::Parser;
use leadline_agent::{
    drivers::simulator::{SimulatorConfig, SimulatorDriver},
    simulation::{Simulation, walls_scenario},
};
use leadline_protocol::Behaviour;

use self::sites::{Site, sites};

/// Where the curves are read, in the time that a sweep with no turn and no overlap would take.
const TIMES: [f64; 6] = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5];
const EARLY_S: f64 = 600.0;

/// For example: `deadline_trials ../shared/data/geometry --only cave --starts 0`
#[derive(Parser)]
struct Options {
    /// The folder that holds ipa, stage and coasts.
    geometry: PathBuf,
    /// Only the sites whose names end with one of these.
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Which of the three starts.
    #[arg(long, value_delimiter = ',', default_value = "0,1,2")]
    starts: Vec<usize>,
    #[arg(long, value_delimiter = ',', default_value = "amax,boustrophedon,random")]
    behaviours: Vec<Behaviour>,
    /// A folder for each run's track and whole curve.
    #[arg(long)]
    keep: Option<PathBuf>,
}

fn main() -> anyhow::Result<()> {
    let (options, scratch) = (Options::parse(), tempfile::tempdir()?);
    ensure!(options.behaviours.iter().all(|behaviour| behaviour.is_sweep()), "Use amax, boustrophedon or random.");
    options.keep.iter().try_for_each(std::fs::create_dir_all)?;
    let mut sites = sites(&options.geometry, options.keep.as_deref().unwrap_or(scratch.path()))?;
    sites.retain(|site| options.only.is_empty() || options.only.iter().any(|end| site.name.ends_with(end)));
    ensure!(!sites.is_empty(), "No site's name ends that way.");

    println!("Percent of the reachable ground covered. T is that ground over speed times footprint.");
    println!("Pace is the ground covered in the first {EARLY_S} s, in percent of speed times footprint times time.\n");
    let times: String = TIMES.iter().map(|share| format!(" {share} T |")).collect();
    println!("| Site | Start | Behaviour | T, s |{times} End | End, s | Pace | Collisions |");
    println!("|{}", "---|".repeat(TIMES.len() + 8));
    for &start in &options.starts {
        for site in &sites {
            for &behaviour in &options.behaviours {
                println!("{}", trial(site, start, behaviour, &options)?);
            }
        }
    }
    Ok(())
}

fn trial(site: &Site, start: usize, behaviour: Behaviour, options: &Options) -> anyhow::Result<String> {
    let walls = SimulatorDriver::new(&site.simulator)?.walls().context("The site has no walls")?;
    let start_m = *walls.starts(site.hull_radius_m, 3).get(start).context("The starts are 0, 1 and 2")?;
    let simulator = SimulatorConfig { start_m: Some(start_m.into()), seed: start as u64, ..site.simulator.clone() };
    let most_m2_s = simulator.cruise_speed_m_s * site.footprint_m;
    let mut scenario = walls_scenario(simulator, behaviour, site.footprint_m, None)?;
    if behaviour == Behaviour::Random {
        // It never ends by itself, so it stops where the curves do.
        scenario.plan.duration_s *= TIMES[TIMES.len() - 1] / leadline_agent::simulation::BASELINE_ALLOWANCE;
    }
    let (mut simulation, mut track) = (Simulation::new(scenario)?, "time_s,east_m,north_m\n".to_owned());
    for sample in simulation.by_ref().step_by(3) {
        writeln!(track, "{},{:.3},{:.3}", sample.time_s, sample.position.x, sample.position.y)?;
    }
    let report = simulation.finish();
    if let Some(folder) = &options.keep {
        let stem = format!("{}-{start}-{}", site.name.replace('/', "-"), behaviour.name());
        std::fs::write(folder.join(format!("{stem}.csv")), track)?;
        std::fs::write(folder.join(format!("{stem}.json")), serde_json::to_string(&report)?)?;
    }
    let reach = report.reach.context("The report has no curve")?;
    let ideal_s = reach.reachable_m2 / most_m2_s;
    let curve: String = TIMES.iter().map(|share| format!(" {:.0} |", reach.covered_pct_at(share * ideal_s))).collect();
    Ok(format!(
        "| {} | {start} | `{}` | {ideal_s:.0} |{curve} {:.1} | {:.0} | {:.1} | {} |",
        site.name,
        behaviour.name(),
        reach.covered_pct,
        report.duration_s,
        reach.covered_pct_at(EARLY_S) * ideal_s / EARLY_S,
        report.collisions
    ))
}
