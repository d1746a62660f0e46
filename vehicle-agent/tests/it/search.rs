//! Fleets of real agents searching the simulated sea, with no station.

use leadline_agent::simulation::{
    Ending,
    fleet::{FleetReport, FleetScenario, FleetSimulation, SearchTrial},
};
use leadline_protocol::{Action, VehicleId};

const ROUND_HULLS: SearchTrial = SearchTrial {
    size_m: [50.0, 40.0],
    vehicles: 3,
    turn_radius_m: 0.0,
    separation_m: 2.0,
    radio_range_m: None,
    objects: 0,
    seed: 1,
};

fn id(number: u32) -> VehicleId {
    number.to_string().parse().unwrap()
}

fn run(mut scenario: FleetScenario) -> FleetReport {
    scenario.common.duration_s = Some(3000.0);
    FleetSimulation::new(scenario).unwrap().finish()
}

/// When one vehicle logged an event.
fn times_s(report: &FleetReport, number: usize, code: &str) -> Vec<f64> {
    let events = report.vehicles[number - 1].report.events.iter();
    events.filter(|timed| timed.event.code == code).map(|timed| timed.time_s).collect()
}

fn assert_all_seen(report: &FleetReport) {
    assert!(report.finished && report.coverage.unwrap().seen_pct > 99.5, "{:?}", report.coverage);
}

#[test]
fn five_with_short_radios_find_every_object_and_all_learn_of_it_though_one_dies() {
    let trial = SearchTrial { size_m: [32.0, 24.0], vehicles: 5, radio_range_m: Some(12.0), objects: 6, ..ROUND_HULLS };
    let report = run(FleetScenario { deaths: vec![(id(2), 40.0)], radio_loss: 0.1, ..trial.scenario().unwrap() });
    assert_all_seen(&report);
    assert!(
        report.objects.len() == 6 && report.objects.iter().all(|object| object.found_s.is_some()),
        "{:?}",
        report.objects
    );
    for number in [1, 3, 4, 5] {
        assert_eq!(report.vehicles[number - 1].report.ending, Ending::SearchFinished);
        assert!(report.objects.iter().all(|object| object.known_to.contains(&id(number as u32))));
        assert!(times_s(&report, number, "failsafe_link").iter().all(|time_s| *time_s > report.searched_s));
    }
    assert_eq!(report.false_finds, 0);
}

#[test]
fn with_long_radios_a_silent_vehicle_is_given_up_at_once_and_its_ground_shared() {
    let report = run(FleetScenario { deaths: vec![(id(1), 30.0)], ..ROUND_HULLS.scenario().unwrap() });
    assert_all_seen(&report);
    for number in [2, 3] {
        assert!((74.0..80.0).contains(&times_s(&report, number, "peer_lost")[0]));
        assert!(times_s(&report, number, "search_shared")[0] < 90.0);
    }
}

#[test]
fn one_that_is_called_home_leaves_its_ground_and_is_given_more_when_it_resumes() {
    let commands = vec![(id(3), 30.0, Action::ReturnHome), (id(3), 120.0, Action::Resume)];
    let report = run(FleetScenario { commands, ..ROUND_HULLS.scenario().unwrap() });
    assert_all_seen(&report);
    assert!(times_s(&report, 1, "search_shared")[0] < 45.0);
    assert!(times_s(&report, 3, "search_shared").iter().any(|time_s| (120.0..140.0).contains(time_s)));
}

#[test]
fn a_paused_vehicle_keeps_its_ground() {
    let commands = vec![(id(2), 30.0, Action::Pause), (id(2), 90.0, Action::Resume)];
    let report = run(FleetScenario { commands, ..ROUND_HULLS.scenario().unwrap() });
    assert_all_seen(&report);
    assert!(times_s(&report, 1, "search_shared").is_empty());
}

#[test]
fn one_that_joins_with_no_region_is_given_a_share() {
    let mut scenario = SearchTrial { vehicles: 2, ..ROUND_HULLS }.scenario().unwrap();
    let alone_s = run(scenario.clone()).searched_s;
    let mut joiner = scenario.plans[0].clone();
    (joiner.vehicle, joiner.plan.waypoints, joiner.plan.only) = (id(3), Vec::new(), Vec::new());
    scenario.plans.push(joiner);
    let report = run(scenario);
    assert_all_seen(&report);
    assert!(report.searched_s < 0.85 * alone_s, "{} s against {alone_s}", report.searched_s);
}

#[test]
fn vehicles_keep_apart_and_get_past_one_that_has_stopped_in_their_way() {
    let hulls = [(0.0, 2.0), (2.0, 6.4)].into_iter();
    for ((turn_radius_m, separation_m), stop_s) in hulls.flat_map(|hull| [60.0, 150.0].map(|at_s| (hull, at_s))) {
        let trial = SearchTrial { vehicles: 4, turn_radius_m, separation_m, ..ROUND_HULLS };
        let mut scenario = FleetScenario { commands: vec![(id(4), stop_s, Action::Stop)], ..trial.scenario().unwrap() };
        (scenario.common.simulator.current_m_s, scenario.common.simulator.wind_m_s) = ([0.0; 2], [0.0; 2]);
        let report = run(scenario);
        // No more than the room that is kept round the stopped vehicle may go unseen.
        let (coverage, room_m2) = (report.coverage.unwrap(), std::f64::consts::PI * (1.35 * separation_m).powi(2));
        assert!(report.finished && coverage.missed_pct / 100.0 * coverage.area_m2 < room_m2, "{coverage:?}");
        assert!((1..=3).any(|number| !times_s(&report, number, "giving_way").is_empty()));
        assert!(report.least_separation_m.unwrap() > 0.8 * separation_m, "{:?}", report.least_separation_m);
    }
}

#[test]
fn vehicles_that_start_side_by_side_wait_until_they_hear_one_another() {
    for seed in 100..104 {
        let trial = SearchTrial { size_m: [60.0, 44.0], vehicles: 5, separation_m: 1.6, seed, ..ROUND_HULLS };
        let mut scenario = FleetScenario { radio_loss: 0.3, ..trial.scenario().unwrap() };
        scenario.common.duration_s = Some(30.0);
        let least_m = FleetSimulation::new(scenario).unwrap().finish().least_separation_m.unwrap();
        assert!(least_m > 0.8 * trial.separation_m, "{least_m} m with seed {seed}");
    }
}

#[test]
fn what_is_left_out_to_get_past_another_is_seen_later() {
    let trial = SearchTrial { size_m: [60.0, 44.0], vehicles: 5, turn_radius_m: 2.0, separation_m: 6.4, ..ROUND_HULLS };
    let mut retries = 0;
    for seed in [105, 107] {
        let scenario = SearchTrial { radio_range_m: Some(25.0), seed, ..trial }.scenario().unwrap();
        let report = run(FleetScenario { radio_loss: 0.1, ..scenario });
        assert_all_seen(&report);
        retries += (1..=5).map(|number| times_s(&report, number, "search_retrying").len()).sum::<usize>();
    }
    assert!(retries > 0);
}
