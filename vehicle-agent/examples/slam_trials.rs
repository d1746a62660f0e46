//! Sweeps each ipa floor plan with no GPS and 2% of odometry drift, and prints how far out the position was.
//!
//! `cargo run --release -p leadline-agent --example slam_trials GEOMETRY_DIR [SECONDS] [STARTS] [MOVING_OBSTACLES]`

use std::{path::PathBuf, time::Instant};

use anyhow::{Context, ensure};
use leadline_agent::{
    drivers::simulator::{SimulatorConfig, SimulatorDriver},
    simulation::{Simulation, walls_scenario},
};
use leadline_protocol::Behaviour;

const SCALE_M_PX: f64 = 0.05;
const HULL_RADIUS_M: f64 = 0.2;
const FOOTPRINT_M: f64 = 0.5;

fn main() -> anyhow::Result<()> {
    let argument = |number| std::env::args().nth(number);
    let folder = PathBuf::from(argument(1).context("Give the folder that holds ipa/.")?).join("ipa");
    let deadline_s: f64 = argument(2).map_or(Ok(600.0), |seconds| seconds.parse())?;
    let starts: usize = argument(3).map_or(Ok(1), |starts| starts.parse())?;
    let moving_obstacles: u8 = argument(4).map_or(Ok(0), |count| count.parse())?;
    let entries = folder.read_dir().with_context(|| format!("Cannot read {}", folder.display()))?;
    let mut pictures: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<anyhow::Result<_>>()?;
    pictures.retain(|file| file.extension().is_some_and(|extension| extension == "png"));
    pictures.sort();
    ensure!(!pictures.is_empty(), "{} has no PNG in it.", folder.display());

    println!("`amax` for {deadline_s} s with no GPS. The speed is of the whole simulation, on one core.\n");
    println!("| Plan | Start | Run, m | SLAM RMS, m | At most, m | Odometry RMS, m | Collisions | Times real time |");
    println!("|---|---|---|---|---|---|---|---|");
    let (mut worst_m, mut worst_share, mut slowest) = (0.0_f64, 0.0_f64, f64::INFINITY);
    for (picture, plan) in pictures.iter().zip(0..) {
        let config =
            SimulatorConfig { gps: false, moving_obstacles, ..SimulatorConfig::among_walls(picture, SCALE_M_PX) };
        let walls = SimulatorDriver::new(&config)?.walls().context("The simulator has no walls.")?;
        for (start, number) in walls.starts(HULL_RADIUS_M, starts).into_iter().zip(1..) {
            let config = SimulatorConfig { start_m: Some(start.into()), seed: 100 * plan + number, ..config.clone() };
            let simulation = Simulation::new(walls_scenario(config, Behaviour::Amax, FOOTPRINT_M, Some(deadline_s))?)?;
            let began = Instant::now();
            let report = simulation.finish();
            let speed = report.duration_s / began.elapsed().as_secs_f64();
            let error = report.position_error.context("The vehicle never gave its position.")?;
            println!(
                "| {} | {number} | {:.0} | {:.3} | {:.2} | {:.2} | {} | {speed:.0} |",
                picture.file_stem().unwrap_or_default().display(),
                report.distance_m,
                error.rms_m,
                error.max_m,
                error.odometry_rms_m,
                report.collisions
            );
            worst_m = worst_m.max(error.rms_m);
            (worst_share, slowest) = (worst_share.max(error.rms_m / error.odometry_rms_m), slowest.min(speed));
        }
    }
    println!(
        "\nAt worst: {worst_m:.3} m RMS (target: under 0.25), {worst_share:.3} of odometry's (under 0.2), and \
         {slowest:.0} times real time (10 or more)."
    );
    Ok(())
}
