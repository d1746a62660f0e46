use leadline_protocol::{MAX_WAYPOINTS, MissionId};

use super::*;

const CURRENT: [f64; 2] = [0.2, -0.1];
const LINE: [[f64; 2]; 2] = [[0.0, 0.0], [0.0, 80.0]];

#[track_caller]
fn assert_refused(outcome: Result<(), String>, words: &str) {
    let refusal = outcome.unwrap_err();
    assert!(refusal.contains(words), "{refusal}");
}

#[test]
fn a_new_plan_starts_at_its_first_waypoint() {
    let mut boat = Boat::flying(&config(CURRENT), &LINE);
    boat.run(40);
    // The boat is now beside the middle of this one.
    boat.load(plan(&[[3.0, 10.0], [3.0, 60.0]])).unwrap();
    boat.run(1);
    assert_eq!((boat.telemetry().mode, boat.telemetry().progress.unwrap().done_m), (Mode::Holding, 0.0));
    boat.log.clear();
    boat.agent.apply(Action::Start).unwrap();
    boat.run_until_holding();
    assert!((boat.surveyed().next().unwrap() - Point::new(3.0, 10.0)).norm() < 0.5);
}

#[test]
fn no_ground_is_missed_when_a_plan_is_left_and_resumed() {
    let interruptions = [
        (Action::Pause, Mode::Paused),
        (Action::Stop, Mode::Stopped),
        (Action::GoTo { target: place(-15.0, 50.0) }, Mode::GoingTo),
        (Action::ReturnHome, Mode::ReturningHome),
    ];
    for turn_radius_m in [2.0, 0.0] {
        for (action, mode) in interruptions.clone() {
            let mut boat = Boat::flying(&SimulatorConfig { turn_radius_m, ..config(CURRENT) }, &LINE);
            boat.run(35);
            boat.agent.apply(action).unwrap();
            boat.run(1);
            assert_eq!(boat.telemetry().mode, mode);
            let left_at = boat.telemetry().progress;
            boat.run(60);
            assert_eq!(boat.telemetry().progress, left_at);
            boat.agent.apply(Action::Resume).unwrap();
            boat.run_until_holding();
            let gap_m = (0..160).map(|step| boat.nearest_pass_m([0.0, 0.5 * f64::from(step)])).fold(0.0, f64::max);
            assert!(gap_m < 0.5, "{gap_m} m after {mode:?} with a radius of {turn_radius_m} m");
        }
    }
}

#[test]
fn it_goes_to_a_point_stays_near_it_and_comes_home() {
    for current_m_s in [[0.0, 0.0], [0.05, 0.0], CURRENT, [0.0, 0.6]] {
        for (turn_radius_m, leash_m) in [(2.0, 7.5), (0.0, 1.2)] {
            let mut boat = Boat::new(&SimulatorConfig { turn_radius_m, ..config(current_m_s) });
            boat.agent.apply(Action::GoTo { target: place(20.0, -15.0) }).unwrap();
            boat.run(1);
            assert_eq!(boat.telemetry().target, Some(place(20.0, -15.0)));
            boat.run_until_holding();
            assert!(boat.distance_m([20.0, -15.0]) < 2.0);

            boat.log.clear();
            boat.run(600);
            let strays_m: Vec<f64> = boat.log.iter().map(|(_, at)| (at - Point::new(20.0, -15.0)).norm()).collect();
            let (mean_m, max_m) = (strays_m.iter().sum::<f64>() / 3000.0, strays_m.iter().copied().fold(0.0, f64::max));
            println!("holding, {current_m_s:?}, radius {turn_radius_m}: {mean_m:.2} m mean, {max_m:.2} m at most");
            assert!(max_m < leash_m && mean_m < leash_m / 2.0, "{current_m_s:?}: {mean_m} m mean, {max_m} m at most");

            boat.agent.apply(Action::ReturnHome).unwrap();
            boat.run_until_holding();
            assert!(boat.distance_m([0.0, 0.0]) < 2.0);
            assert_eq!((boat.reported("arrived"), boat.reported("arrived_home")), (1, 1));
        }
    }
}

#[test]
fn stop_cuts_the_motors() {
    let mut boat = Boat::flying(&SimulatorConfig { wind_m_s: [0.0, 0.0], ..config([0.0, 0.0]) }, &LINE);
    boat.run(20);
    boat.agent.apply(Action::Stop).unwrap();
    boat.run(30);
    assert!(boat.telemetry().speed_m_s.unwrap() < 0.1 && boat.distance_m([0.0, 0.0]) < 23.0);
}

#[test]
fn a_command_that_makes_no_sense_now_is_refused_with_the_reason() {
    let mut boat = Boat::unstarted(&config(CURRENT), true);
    assert_refused(boat.agent.apply(Action::Start), "No plan");
    assert_refused(boat.agent.apply(Action::Resume), "No plan");
    assert_refused(boat.agent.apply(Action::Pause), "nothing to pause");
    assert_refused(boat.agent.apply(Action::ReturnHome), "no home");
    boat.load(plan(&LINE)).unwrap();
    assert_refused(boat.agent.apply(Action::Start), "no position");
    boat.run(1);
    assert_refused(boat.agent.apply(Action::Resume), "not been started");
    assert_refused(boat.agent.apply(Action::GoTo { target: LatLon::new(-59.644, 13.19) }), "km away");
    assert_refused(boat.agent.apply(Action::GoTo { target: LatLon::new(f64::NAN, 0.0) }), "not a place on Earth");
    boat.agent.apply(Action::Start).unwrap();
    assert_refused(boat.agent.apply(Action::Start), "already under way");
    assert_refused(boat.agent.apply(Action::Resume), "already under way");
    boat.run_until_holding();
    assert_refused(boat.agent.apply(Action::Resume), "finished");
    boat.agent.apply(Action::Start).unwrap();
}

#[test]
fn a_bad_plan_is_refused_and_the_survey_goes_on() {
    let mut boat = Boat::flying(&config(CURRENT), &LINE);
    let mission = boat.agent.mission().clone();
    let spoiled = |spoil: fn(&mut Plan)| {
        let mut plan = plan(&LINE);
        spoil(&mut plan);
        plan
    };
    assert_refused(boat.load(plan(&[])), "at least 2 waypoints");
    assert_refused(boat.load(plan(&[[1.0, 1.0]; 3])), "all in one place");
    assert_refused(boat.load(plan(&[[0.0, 0.0], [0.0, 30e3], [0.0, 60e3]])), "Waypoint 3 is 60 km away");
    assert_refused(boat.load(spoiled(|plan| plan.waypoints[1].lat = f64::NAN)), "Waypoint 2 is not a place");
    assert_refused(
        boat.load(spoiled(|plan| plan.waypoints = vec![plan.waypoints[0]; MAX_WAYPOINTS + 1])),
        "the most is",
    );
    let off_earth = |plan: &mut Plan| {
        plan.area.keep_out_zones = vec![zones::rectangle([5.0, 5.0, 9.0, 9.0])];
        plan.area.keep_out_zones[0].outline[2].lat = 100.0;
    };
    assert_refused(boat.load(spoiled(off_earth)), "a corner at 100");
    assert_refused(boat.load(spoiled(|plan| plan.options.speed_m_s = 2.5)), "speed is 2.5 m/s");
    assert_refused(boat.load(spoiled(|plan| plan.options.acceleration_m_s2 = 0.0)), "acceleration");
    assert_refused(boat.load(spoiled(|plan| plan.length_m = f64::INFINITY)), "not a number");
    boat.run_until_holding();
    assert_eq!((boat.reported("plan_finished"), boat.agent.mission()), (1, &mission));
}

#[test]
fn a_plan_that_is_too_long_or_turns_too_tightly_is_taken_with_a_warning() {
    let mut boat = Boat::new(&config(CURRENT));
    boat.load(Plan { options: PlanOptions::with_spacing(4.0), ..plan(&[[0.0, 0.0], [0.0, 9000.0]]) }).unwrap();
    boat.run(1);
    assert_eq!(boat.event_codes, ["plan_loaded", "plan_beyond_battery", "plan_turns_too_tight"]);
}

#[test]
fn a_plan_opens_a_new_mission_only_once_one_has_been_started() {
    let mut boat = Boat::new(&config(CURRENT));
    let first = boat.agent.mission().clone();
    boat.load(plan(&LINE)).unwrap();
    boat.load(plan(&LINE)).unwrap();
    boat.agent.apply(Action::Start).unwrap();
    assert_eq!(boat.agent.mission(), &first);
    boat.load(plan(&LINE)).unwrap();
    let second = boat.agent.mission().clone();
    boat.load(plan(&LINE)).unwrap();
    assert!(second != first && boat.agent.mission() == &second);

    boat.run(1);
    let named: MissionId = "dive-7".parse().unwrap();
    boat.agent.apply(Action::LoadPlan { plan: Box::new(plan(&LINE)), mission: Some(named.clone()) }).unwrap();
    assert_eq!(boat.agent.mission(), &named);
    assert_eq!(boat.agent.step(boat.now_ms + 100, 0.1).entries[0], Entry::Plan(Box::new(plan(&LINE))));
}

#[test]
fn a_recording_cannot_be_steered() {
    let mut boat = Boat::unstarted(&config(CURRENT), false);
    boat.run(2);
    assert_eq!((boat.telemetry().mode, boat.log.len()), (Mode::Replaying, 10));
    assert_refused(boat.load(plan(&LINE)), "recording");
    assert_refused(boat.agent.apply(Action::Stop), "recording");
}

#[test]
fn the_battery_warns_once_at_each_mark_and_a_flat_one_stops_the_boat() {
    let mut boat =
        Boat::flying(&SimulatorConfig { battery_pct: 21.0, ..config(CURRENT) }, &[[0.0, 0.0], [0.0, 5000.0]]);
    let failsafes = Failsafes { battery: false, ..Failsafes::default() };
    boat.agent.apply(Action::SetFailsafes { failsafes }).unwrap();
    boat.run(1700);
    assert_eq!(["battery_low", "battery_critical", "battery_flat"].map(|code| boat.reported(code)), [1; 3]);
    assert_eq!(boat.telemetry().mode, Mode::Stopped);
    assert_refused(boat.agent.apply(Action::Resume), "flat");
}

#[test]
fn without_a_position_it_waits_and_afterwards_goes_back_to_its_place() {
    let mut boat = Boat::flying(&config(CURRENT), &LINE);
    boat.run(30);
    *boat.fault.lock().unwrap() = |readings| readings.position = None;
    boat.run(30);
    assert!(boat.telemetry().speed_m_s.unwrap() < 0.35);
    assert_refused(boat.agent.apply(Action::ReturnHome), "no position");
    *boat.fault.lock().unwrap() = |_| ();
    boat.run_until_holding();
    assert_eq!((boat.reported("position_lost"), boat.reported("position_regained")), (1, 1));
    assert!((0..80).all(|north_m| boat.nearest_pass_m([0.0, north_m.into()]) < 0.5));
}
