use leadline_agent::simulation::{Ending, Report, Scenario, Simulation};
use leadline_protocol::Polygon;

use super::*;

fn scenario(simulator: SimulatorConfig, points: &[[f64; 2]]) -> Scenario {
    let mut plan = plan(points);
    plan.options.speed_m_s = simulator.cruise_speed_m_s;
    Scenario { simulator, plan, footprint_m: None, duration_s: Some(1000.0), ..Scenario::default() }
}

fn fly(simulator: SimulatorConfig, points: &[[f64; 2]]) -> Report {
    let report = Simulation::new(scenario(simulator, points)).unwrap().finish();
    assert!(report.finished, "{report:?}");
    report
}

#[test]
fn it_holds_a_line_to_15_cm_rms_in_a_cross_current_of_half_its_speed() {
    for seed in 0..5 {
        let mut boat = Boat::flying(&SimulatorConfig { seed, ..config([0.5, 0.0]) }, &[[0.0, 10.0], [0.0, 210.0]]);
        boat.run_until_holding();
        let errors_m: Vec<f64> = boat.surveyed().map(|position| position.x.abs()).collect();
        let rms_m = (errors_m.iter().map(|error| error * error).sum::<f64>() / errors_m.len() as f64).sqrt();
        let max_m = errors_m.iter().copied().fold(0.0, f64::max);
        println!("line, seed {seed}: {rms_m:.3} m RMS, {max_m:.3} m at most");
        assert!(rms_m < 0.15 && max_m < 0.5, "seed {seed}: {rms_m} m RMS, {max_m} m at most");
    }
}

#[test]
fn it_follows_arcs_of_its_turn_radius_in_a_current_from_any_side() {
    for current_m_s in [[0.0, 0.0], [0.3, 0.0], [-0.3, 0.0], [0.0, 0.3], [0.0, -0.3]] {
        let error = fly(config(current_m_s), &racetrack(2.0)).cross_track.unwrap();
        println!("arcs, {current_m_s:?}: {error:?}");
        assert!(error.rms_m < 0.15 && error.max_m < 0.45, "{current_m_s:?}: {error:?}");
    }
}

#[test]
fn other_speeds_and_radii_are_flown_as_well() {
    for (cruise_speed_m_s, turn_radius_m) in [(0.3, 0.5), (0.5, 2.0), (1.0, 1.0), (2.0, 2.0), (1.0, 10.0), (4.0, 8.0)] {
        let simulator = SimulatorConfig { cruise_speed_m_s, turn_radius_m, ..config([0.05, 0.0]) };
        let error = fly(simulator, &racetrack(turn_radius_m)).cross_track.unwrap();
        println!("{cruise_speed_m_s} m/s, {turn_radius_m} m: {error:?}");
        assert!(error.max_m < 0.2 + 0.2 * cruise_speed_m_s, "{cruise_speed_m_s} m/s, {turn_radius_m} m: {error:?}");
    }
}

/// Lines half a metre apart, with square corners, that end where they began.
const COMB: [[f64; 2]; 9] =
    [[0.0, 0.0], [0.0, 15.0], [0.5, 15.0], [0.5, 1.0], [1.0, 1.0], [1.0, 15.0], [1.5, 15.0], [1.5, 0.0], [0.0, 0.0]];

#[test]
fn progress_never_goes_back_or_jumps_on_lines_too_close_to_turn_between() {
    let mut boat = Boat::flying(&config([0.2, 0.0]), &COMB);
    boat.run_until_holding();
    let done_m: Vec<f64> = boat.log.iter().filter_map(|(state, _)| Some(state.progress?.done_m)).collect();
    assert!(done_m.windows(2).all(|pair| (0.0..3.0).contains(&(pair[1] - pair[0]))), "{done_m:?}");
    for east_m in [0.0, 0.5, 1.0, 1.5] {
        assert!(boat.nearest_pass_m([east_m, 7.5]) < 0.35, "the line at {east_m} m");
    }
    let progress = boat.telemetry().progress.unwrap();
    assert_eq!((progress.next_waypoint, progress.remaining_m), (9, 0.0));
    assert_eq!(boat.reported("plan_finished"), 1);
}

#[test]
fn the_airboat_rounds_square_corners_and_comes_back_from_a_dead_end() {
    let square = fly(config([0.1, 0.0]), &[[0.0, 0.0], [0.0, 20.0], [20.0, 20.0], [20.0, 0.0], [0.0, 0.0]]);
    assert!(square.cross_track.unwrap().max_m < 0.8, "{square:?}");
    let dead_end = fly(config([0.1, 0.0]), &[[0.0, 0.0], [0.0, 20.0], [0.0, 20.0], [0.0, 0.0]]);
    assert!(dead_end.cross_track.unwrap().max_m < 3.0, "{dead_end:?}");
}

#[test]
fn the_round_hull_stops_and_turns_at_every_corner() {
    for current_m_s in [[0.0, 0.0], [0.1, -0.1]] {
        let simulator = SimulatorConfig { turn_radius_m: 0.0, gps_error_m: 0.01, ..config(current_m_s) };
        let error = fly(simulator.clone(), &COMB).cross_track.unwrap();
        println!("round hull, {current_m_s:?}: {error:?}");
        assert!(error.max_m < 0.2, "{error:?}");
        let mut boat = Boat::flying(&simulator, &COMB);
        boat.run_until_holding();
        assert!(COMB.iter().all(|corner| boat.nearest_pass_m(*corner) < 0.15));
    }
}

#[test]
fn the_same_seed_gives_the_same_track_and_another_does_not() {
    let track = |seed| {
        let simulator = SimulatorConfig { seed, ..config([0.2, 0.1]) };
        Simulation::new(scenario(simulator, &racetrack(2.0))).unwrap().collect::<Vec<_>>()
    };
    assert!(track(7) == track(7));
    assert!(track(7) != track(8));
}

#[test]
fn the_report_counts_the_ground_under_the_true_footprints() {
    let mut scenario = scenario(config([0.0, 0.0]), &[[0.0, 0.0], [0.0, 40.0]]);
    let outline = vec![place(-4.0, 5.0), place(4.0, 5.0), place(4.0, 35.0), place(-4.0, 35.0)];
    scenario.plan.area.polygons.push(Polygon { outline, holes: Vec::new() });
    let report = Simulation::new(Scenario { footprint_m: Some(2.0), ..scenario }).unwrap().finish();
    let coverage = report.coverage.unwrap();
    assert!((coverage.area_m2 - 240.0).abs() < 2.0 && (coverage.seen_pct - 25.0).abs() < 2.0, "{coverage:?}");
    assert!(
        (coverage.seen_pct + coverage.missed_pct - 100.0).abs() < 1e-6 && coverage.repeated_pct < 1.0,
        "{coverage:?}"
    );
    assert!((report.distance_m - 40.0).abs() < 1.0);
}

#[test]
fn a_run_ends_when_time_or_the_battery_runs_out() {
    let line = [[0.0, 0.0], [0.0, 500.0]];
    let timed =
        Simulation::new(Scenario { duration_s: Some(30.0), ..scenario(config([0.0, 0.0]), &line) }).unwrap().finish();
    assert_eq!((timed.ending, timed.finished, timed.duration_s), (Ending::TimeUp, false, 30.0));
    let swept_away = SimulatorConfig { battery_pct: 5.0, ..config([0.0, -3.0]) };
    let commands = vec![Action::SetFailsafes { failsafes: Failsafes { battery: false, ..Failsafes::default() } }];
    let report = Simulation::new(Scenario { commands, ..scenario(swept_away, &line) }).unwrap().finish();
    assert_eq!(report.ending, Ending::BatteryFlat);
}
