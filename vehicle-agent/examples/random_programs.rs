//! Tries the failsafes on random programs: `random_programs [COUNT] [FIRST_SEED] [TRACK.json]`.
//!
//! With a file, it writes the first run's program, track and events there.

use std::collections::BTreeMap;

use leadline_agent::simulation::ordeal;

fn main() -> anyhow::Result<()> {
    let argument = |number| std::env::args().nth(number);
    let count: u64 = argument(1).map_or(Ok(1000), |count| count.parse())?;
    let first: u64 = argument(2).map_or(Ok(0), |seed| seed.parse())?;
    let (mut unsafe_runs, mut hours, mut acted) = (0, 0.0, BTreeMap::new());
    let (mut least_room_m, mut least_battery_pct) = (f64::INFINITY, f64::INFINITY);
    for seed in first..first + count {
        let scenario = ordeal::scenario(seed);
        let outcome = ordeal::run(scenario.clone()).map_err(|error| anyhow::anyhow!("seed {seed}: {error}"))?;
        let report = &outcome.report;
        if !outcome.is_safe() {
            unsafe_runs += 1;
            let (room_m, is_home) = (outcome.least_room_m, outcome.is_home);
            println!("seed {seed}: room {room_m:.2} m, home {is_home}, {:?} at {} s", report.ending, report.duration_s);
        }
        hours += report.duration_s / 3600.0;
        least_room_m = least_room_m.min(outcome.least_room_m);
        least_battery_pct = least_battery_pct.min(report.battery_left_pct);
        for code in ["failsafe_geofence", "failsafe_battery", "failsafe_link", "failsafe_operator", "position_lost"] {
            *acted.entry(code).or_insert(0) += u32::from(report.events.iter().any(|timed| timed.event.code == code));
        }
        if let Some(file) = argument(3).filter(|_| seed == first) {
            let track: Vec<[f64; 2]> = outcome.track.iter().map(|&at| at.into()).collect();
            let (program, current) = (scenario.program, scenario.simulator.current_m_s);
            let run = serde_json::json!({ "program": program, "current": current, "track": track, "report": report });
            std::fs::write(file, run.to_string())?;
        }
    }
    println!(
        "{unsafe_runs} of {count} runs were unsafe, in {hours:.0} simulated hours. Runs with each event: {acted:?}."
    );
    println!("The least room was {least_room_m:.2} m, and the least charge at home {least_battery_pct:.2}%.");
    Ok(())
}
