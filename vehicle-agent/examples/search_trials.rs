//! Measures fleet searches in the simulator: `search_trials [FIRST_SEED] [SEEDS] [speed|apart|finds]`.

use anyhow::Result;
use leadline_agent::simulation::{
    Ending,
    fleet::{FleetReport, FleetScenario, FleetSimulation, SearchTrial},
};

/// Name, turn radius and separation.
const HULLS: [(&str, f64, f64); 2] = [("round hull", 0.0, 1.6), ("airboat", 2.0, 6.4)];

fn run(scenario: FleetScenario) -> Result<FleetReport> {
    Ok(FleetSimulation::new(scenario)?.finish())
}

fn figures(report: &FleetReport) -> String {
    let seen_pct = report.coverage.map_or(0.0, |coverage| coverage.seen_pct);
    format!(
        "{:.0} s, {seen_pct:.2}% seen, {:.2} m apart",
        report.searched_s,
        report.least_separation_m.unwrap_or_default()
    )
}

fn speed(seed: u64) -> Result<()> {
    for (hull, turn_radius_m, separation_m) in HULLS {
        let radio_range_m = Some(40.0);
        let trial = SearchTrial {
            size_m: [100.0, 80.0],
            vehicles: 1,
            turn_radius_m,
            separation_m,
            radio_range_m,
            objects: 0,
            seed,
        };
        let (one, four) = (run(trial.scenario()?)?, run(SearchTrial { vehicles: 4, ..trial }.scenario()?)?);
        let ratio = one.searched_s / four.searched_s;
        println!("seed {seed}, {hull}: one {:.0} s; four {}; {ratio:.2} times as fast", one.searched_s, figures(&four));
    }
    Ok(())
}

/// Five vehicles on short, lossy radios, of which one dies.
fn crowded(turn_radius_m: f64, separation_m: f64, objects: u32, seed: u64) -> Result<FleetReport> {
    let (size_m, radio_range_m) = ([60.0, 44.0], Some(25.0));
    let trial = SearchTrial { size_m, vehicles: 5, turn_radius_m, separation_m, radio_range_m, objects, seed };
    let deaths = vec![((1 + seed % 5).to_string().parse()?, 30.0 + (37 * seed % 150) as f64)];
    run(FleetScenario { deaths, radio_loss: 0.1, ..trial.scenario()? })
}

fn apart(seed: u64) -> Result<()> {
    for (hull, turn_radius_m, separation_m) in HULLS {
        let report = crowded(turn_radius_m, separation_m, 0, seed)?;
        println!("seed {seed}, {hull}: {}, of {separation_m} m asked", figures(&report));
    }
    Ok(())
}

fn finds(seed: u64) -> Result<()> {
    for (hull, turn_radius_m, separation_m) in HULLS {
        let report = crowded(turn_radius_m, separation_m, 9, seed)?;
        let living: Vec<_> = report.vehicles.iter().filter(|vehicle| vehicle.report.ending != Ending::Died).collect();
        let known =
            report.objects.iter().filter(|object| living.iter().all(|alive| object.known_to.contains(&alive.vehicle)));
        println!(
            "seed {seed}, {hull}: {} of {} objects known to all {} living, {} false finds; {}; home at {:.0} s",
            known.count(),
            report.objects.len(),
            living.len(),
            report.false_finds,
            figures(&report),
            report.duration_s
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let argument = |place| std::env::args().nth(place);
    let (first, count): (u64, u64) =
        (argument(1).map_or(Ok(100), |text| text.parse())?, argument(2).map_or(Ok(5), |text| text.parse())?);
    for (name, trial) in [("speed", speed as fn(u64) -> Result<()>), ("apart", apart), ("finds", finds)] {
        if argument(3).is_none_or(|only| only == name) {
            (first..first + count).try_for_each(trial)?;
        }
    }
    Ok(())
}
