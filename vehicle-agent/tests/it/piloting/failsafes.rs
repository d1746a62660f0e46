use leadline_agent::{Contact, simulation::ordeal};
use leadline_protocol::safety::{Check, Response, Stick};

use super::*;

const NO_LINK: Contact = Contact { link_age_s: 1e4, operator_age_s: 1e4 };
const ROCK: &str = r#"
keep_out = ["rock"]
regions.rock = { circle = { centre = [0, 30], radius = 8 } }
"#;

fn least_range_m(boat: &Boat, from: [f64; 2]) -> f64 {
    boat.log.iter().map(|(_, at)| (at - Point::from(from)).norm()).fold(f64::INFINITY, f64::min)
}

fn set(boat: &mut Boat, failsafes: Failsafes) {
    boat.agent.apply(Action::SetFailsafes { failsafes }).unwrap();
}

/// With the link cut, and the failsafe for that out of the way.
fn cut_off(mut boat: Boat) -> Boat {
    set(&mut boat, Failsafes { on_link_lost: Response::Continue, ..Failsafes::default() });
    boat.agent.hear(NO_LINK);
    boat
}

#[test]
fn the_geofence_turns_a_program_away_from_a_zone_and_from_the_fence() {
    let program = format!(
        "code = 'set(\"speed_m_s\", 2); steer(0, 150);'\nfence = 'bay'\n{ROCK}\
         regions.bay = {{ polygon = [[-40, -20], [40, -20], [40, 60], [-40, 60]] }}"
    );
    for current in [[0.0, 0.0], [0.1, 0.6], [-0.6, -0.2]] {
        let mut boat = cut_off(Boat::running(&config(current), &program));
        boat.run(150);
        assert!((8.0..13.0).contains(&least_range_m(&boat, [0.0, 30.0])) || current[0] < 0.0, "{current:?}");
        assert!(boat.log.iter().all(|(_, at)| at.y < 60.0 && at.x.abs() < 40.0), "{current:?}");
        assert!(boat.reported("failsafe_geofence") > 0);
    }
}

#[test]
fn the_battery_failsafe_turns_back_sooner_with_the_current_against_the_way_home() {
    let furthest_m = |north_m_s: f64| {
        let config = SimulatorConfig { battery_pct: 20.0, ..config([0.0, north_m_s]) };
        let mut boat = cut_off(Boat::running(&config, &format!("code = 'go_to(0, 9000);'\n{ROCK}")));
        boat.run_until("failsafe_battery");
        let left_pct = boat.telemetry().battery_pct.unwrap();
        assert_eq!(boat.authority(), Some(Authority::Battery));
        assert!(boat.agent.apply(Action::Resume).unwrap_err().contains("way home"));
        boat.run_until("arrived_home");
        assert!(boat.distance_m([0.0, 0.0]) < 2.0 && least_range_m(&boat, [0.0, 30.0]) > 8.0);
        assert!((5.0..16.0).contains(&boat.telemetry().battery_pct.unwrap()), "{:?}", boat.telemetry());
        left_pct
    };
    assert!(furthest_m(0.6) > furthest_m(-0.6) + 5.0);
}

#[test]
fn a_lost_link_or_operator_brings_it_home_and_it_goes_on_only_when_told() {
    let alone = Contact { link_age_s: 0.0, operator_age_s: 1e4 };
    for (contact, code, authority) in
        [(NO_LINK, "failsafe_link", Authority::LinkLost), (alone, "failsafe_operator", Authority::OperatorGone)]
    {
        let mut boat = Boat::running(&config([0.2, 0.0]), &format!("code = 'go_to(0, 200);'\n{ROCK}"));
        set(&mut boat, Failsafes { link_lost_s: 60.0, operator_gone_s: 60.0, ..Failsafes::default() });
        boat.agent.hear(contact);
        boat.run(58);
        assert_eq!(boat.authority(), Some(Authority::Program));
        boat.run_until("arrived_home");
        assert!(least_range_m(&boat, [0.0, 30.0]) > 8.0);
        boat.agent.hear(Contact::default());
        boat.run(20);
        assert_eq!((boat.reported(code), boat.authority()), (1, Some(authority)));
        assert!(boat.distance_m([0.0, 0.0]) < 7.0);
        boat.agent.apply(Action::Resume).unwrap();
        boat.run_until("program_finished");
        assert!(boat.distance_m([0.0, 200.0]) < 3.0);
    }
}

#[test]
fn no_failsafe_starts_motors_that_are_off() {
    let mut boat = Boat::new(&SimulatorConfig { battery_pct: 4.0, ..config([0.0, 0.5]) });
    boat.load_program(ROCK).unwrap();
    boat.agent.hear(NO_LINK);
    boat.run(700);
    assert!(boat.log.iter().all(|(telemetry, _)| telemetry.mode == Mode::Stopped));
}

#[test]
fn with_no_position_it_stems_the_current_then_stops_its_motors_and_later_goes_on() {
    let mut boat = cut_off(Boat::running(&config([0.5, 0.0]), "code = 'go_to(0, 100);'"));
    boat.run(30);
    let lost_at = boat.truth.read().position;
    *boat.fault.lock().unwrap() = |readings| (readings.position, readings.velocity_m_s) = (None, None);
    boat.run(55);
    assert_eq!(boat.authority(), Some(Authority::PositionLost));
    assert!(boat.distance_m(lost_at.into()) < 9.0, "{}", boat.distance_m(lost_at.into()));
    boat.run(65);
    assert!(boat.distance_m(lost_at.into()) > 20.0);
    *boat.fault.lock().unwrap() = |_| ();
    boat.run_until("program_finished");
    assert!(boat.distance_m([0.0, 100.0]) < 3.0);
}

#[test]
fn the_emergency_stop_outranks_everything_and_latches_through_a_restart() {
    let mut boat = Boat::running(&config([0.0, 0.0]), "code = 'loop { steer(90, 1); }'");
    boat.run(10);
    boat.agent.apply(Action::EmergencyStop).unwrap();
    boat.agent.hear(NO_LINK);
    boat.run(200);
    assert_eq!((boat.telemetry().mode, boat.authority()), (Mode::Stopped, Some(Authority::EmergencyStop)));

    let mut restarted = Boat::unstarted(&config([0.0, 0.0]), true);
    restarted.agent.recall_orders(Ok(boat.agent.standing_orders()));
    restarted.run(1);
    for action in [Action::Resume, Action::StartProgram, Action::ReturnHome, Action::Manual] {
        assert!(restarted.agent.apply(action).unwrap_err().contains("emergency stop"));
    }
    restarted.agent.apply(Action::ReleaseStop).unwrap();
    restarted.run(1);
    assert_eq!(restarted.telemetry().mode, Mode::Stopped);
    restarted.agent.apply(Action::Resume).unwrap();
}

#[test]
fn the_stick_drives_it_only_while_fresh_and_never_into_a_zone() {
    let mut boat = Boat::new(&SimulatorConfig { wind_m_s: [0.0; 2], ..config([0.0, 0.0]) });
    boat.load_program(ROCK).unwrap();
    boat.agent.take_stick(Some(Stick { ahead: 1.0, ..Stick::default() }));
    boat.run(5);
    assert!(boat.distance_m([0.0, 0.0]) < 0.1);
    boat.agent.apply(Action::Manual).unwrap();
    boat.run(40);
    assert!((8.0..13.0).contains(&least_range_m(&boat, [0.0, 30.0])));
    boat.agent.take_stick(None);
    boat.run(20);
    assert!(boat.telemetry().speed_m_s.unwrap() < 0.1 && boat.telemetry().mode == Mode::Manual);
}

#[test]
fn the_checklist_refuses_a_start_outside_the_fence_or_on_a_low_battery() {
    let far_fence = "code = 'hold(5);'\nfence = 'bay'\nregions.bay = { circle = { centre = [90, 0], radius = 20 } }";
    for (battery_pct, program, check) in
        [(100.0, far_fence, Check::Geofence), (5.0, "code = 'hold(5);'", Check::Battery)]
    {
        let mut boat = Boat::new(&SimulatorConfig { battery_pct, ..config([0.0, 0.0]) });
        boat.load_program(program).unwrap();
        boat.run(1);
        let blocking = boat.telemetry().failed_checks.iter().find(|failed| failed.blocks).unwrap().clone();
        assert_eq!(blocking.check, check);
        assert_eq!(boat.agent.apply(Action::StartProgram), Err(blocking.message));
    }
}

#[test]
fn random_programs_with_random_faults_stay_out_of_zones_and_get_home() {
    // The others meet a zone at the end of a way, the fence head on, wedges, narrow gaps and fading batteries.
    for seed in (0..16).chain([50, 342, 113, 640, 654, 837, 1203, 1251, 1371]) {
        let outcome = ordeal::run(ordeal::scenario(seed)).unwrap();
        assert!(outcome.is_safe(), "seed {seed}: {} m of room, {:?}", outcome.least_room_m, outcome.report.ending);
    }
}

#[test]
fn the_same_programs_trespass_without_the_geofence() {
    let trespasses = |seed| {
        let mut scenario = ordeal::scenario(seed);
        let failsafes = Failsafes { geofence: false, reserve_pct: 1.0, ..Failsafes::default() };
        (scenario.commands, scenario.duration_s) = (vec![Action::SetFailsafes { failsafes }], Some(400.0));
        ordeal::run(scenario).unwrap().least_room_m < 0.0
    };
    assert!((0..24).any(trespasses));
}
