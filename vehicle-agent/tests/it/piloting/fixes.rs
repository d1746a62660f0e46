//! The ROV on its drifting DVL, with and without the mosaic's fixes.

use leadline_agent::simulation::{FixLoop, Scenario, Simulation};
use leadline_planning::{geodesy::distance_m, plan_survey};
use leadline_protocol::{Positioning, wire::VisualFix};

use super::*;

fn rov(seed: u64) -> SimulatorConfig {
    SimulatorConfig { rov: true, seed, reef_seed: seed, ..config([0.25, -0.1]) }
}

/// For the figures in the manual, set `LEADLINE_SEEDS` to fly more than one.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("LEADLINE_SEEDS").map_or(1, |count| count.parse().unwrap())
}

#[test]
fn visual_fixes_keep_an_rov_on_its_lines() {
    for seed in seeds() {
        let plan = plan_survey(&SimulatorDriver::new(&rov(seed)).unwrap().suggested_survey()).unwrap();
        let start = LocalFrame::new(rov(seed).origin).to_local(plan.waypoints[0].position());
        let simulator = SimulatorConfig { start_m: Some(start.into()), ..rov(seed) };
        let scenario = Scenario { simulator, plan, footprint_m: None, duration_s: None, ..Scenario::default() };
        let [alone, fixed] =
            [Simulation::new(scenario.clone()).unwrap(), Simulation::new(scenario).unwrap().with_fixes()]
                .map(Simulation::finish);
        assert!(alone.finished && fixed.finished);
        let (distance_m, alone, fixed) = (fixed.distance_m, alone.cross_track.unwrap(), fixed.cross_track.unwrap());
        println!("seed {seed}, {distance_m:.0} m: {alone:.3?} alone, {fixed:.3?} with fixes");
        assert!(fixed.max_m < 0.4 && fixed.rms_m < alone.rms_m / 2.0, "{fixed:?} against {alone:?}");
    }
}

#[test]
fn visual_fixes_hold_an_rov_over_one_spot_in_a_current() {
    for seed in seeds() {
        let [alone_m, fixed_m] = [false, true].map(|with_fixes| {
            let mut rov = Boat::new(&rov(seed));
            let mut station = FixLoop::default();
            rov.agent.apply(Action::GoTo { target: place(0.0, 0.0) }).unwrap();
            rov.run(5);
            let (spot, mut furthest_m) = (rov.truth.read().position, 0.0_f64);
            for now_ms in (rov.now_ms + 100..rov.now_ms + 600_000).step_by(100) {
                let exposure = rov.agent.step(now_ms, 0.1).exposure;
                station.step(&mut rov.agent, now_ms, exposure.filter(|_| with_fixes));
                furthest_m = furthest_m.max(rov.distance_m(spot.into()));
            }
            furthest_m
        });
        println!("seed {seed}: strays {alone_m:.3} m alone, {fixed_m:.3} m with fixes");
        assert!(fixed_m < 0.35 && fixed_m < alone_m / 2.0, "{fixed_m} m against {alone_m} m");
    }
}

#[test]
fn an_rov_keeps_its_altitude_over_a_slope_and_says_when_it_coasts() {
    let mut rov = Boat::flying(&SimulatorConfig { altitude_m: 2.0, ..rov(1) }, &[[0.0, 0.0], [0.0, 200.0]]);
    rov.run(200);
    let states = || rov.log.iter().map(|(state, _)| state);
    assert!(states().all(|state| (state.altitude_m.unwrap() - 2.0).abs() < 0.2));
    let depths_m = || states().map(|state| state.depth_m.unwrap());
    assert!(depths_m().fold(0.0, f64::max) - depths_m().fold(f64::MAX, f64::min) > 0.3);
    let share = |kind| states().filter(|state| state.positioning == Some(kind)).count() as f64 / rov.log.len() as f64;
    assert!(share(Positioning::Dvl) > 0.9 && share(Positioning::Coasting) > 0.0 && share(Positioning::Gps) == 0.0);
}

#[test]
fn a_fix_is_blended_into_telemetry_but_not_into_frames_and_unsound_ones_are_ignored() {
    let still = SimulatorConfig { current_m_s: [0.0; 2], dvl_drift_pct: 0.0, gps_error_m: 0.0, ..rov(0) };
    let mut rov = Boat::new(&still);
    rov.run(99);
    let sound = VisualFix { time_ms: 99_000, reckoned_since_ms: Some(100), east_m: 2.0, north_m: -1.0 };
    for unsound in [
        VisualFix { time_ms: 20_000, ..sound },
        VisualFix { time_ms: UnixMs::MAX, ..sound },
        VisualFix { time_ms: UnixMs::MIN, ..sound },
        VisualFix { reckoned_since_ms: Some(7), ..sound },
        VisualFix { reckoned_since_ms: None, ..sound },
        VisualFix { east_m: 500.0, ..sound },
        VisualFix { north_m: f64::NAN, ..sound },
    ] {
        assert!(!rov.agent.take_fix(unsound), "{unsound:?}");
    }
    assert_eq!(rov.telemetry().visual_fix_age_s, None);
    assert!(rov.agent.take_fix(sound));
    assert!(!rov.agent.take_fix(VisualFix { time_ms: 98_000, east_m: 0.0, ..sound }));
    assert!(!Boat::new(&config([0.0; 2])).agent.take_fix(VisualFix { time_ms: 900, reckoned_since_ms: None, ..sound }));

    rov.run(20);
    let places: Vec<_> = rov.log.iter().map(|(state, _)| state.position.unwrap()).collect();
    assert!(places.windows(2).all(|pair| distance_m(pair[0], pair[1]) < 0.051));
    assert!(distance_m(rov.telemetry().position.unwrap(), place(2.0, -1.0)) < 0.01);
    assert!((rov.telemetry().visual_fix_age_s.unwrap() - 21.0).abs() < 0.3);
    let frame = (1..200).find_map(|step| rov.agent.step(rov.now_ms + 100 * step, 0.1).exposure).unwrap().frame;
    assert!(distance_m(frame.position.unwrap(), place(0.0, 0.0)) < 0.01);
    assert_eq!(frame.reckoned_since_ms, sound.reckoned_since_ms);
}
