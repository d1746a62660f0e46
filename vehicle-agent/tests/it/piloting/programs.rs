use leadline_protocol::program::ProgramStage;

use super::*;

const CURRENT: [f64; 2] = [0.1, -0.1];

fn rov() -> SimulatorConfig {
    SimulatorConfig { rov: true, ..config(CURRENT) }
}

fn nearest_m(boat: &Boat, to: [f64; 2]) -> f64 {
    boat.log.iter().map(|(_, at)| (at - Point::from(to)).norm()).fold(f64::INFINITY, f64::min)
}

const TOUR: &str = r#"
[[waypoints]]
at = { east_m = 20, north_m = 0 }
within_m = 2
code = 'mark("first"); wait(10);'
[[waypoints]]
at = { east_m = 20, north_m = 30, heading_deg = 270 }
[[waypoints]]
at = { east_m = -20, north_m = 30, speed_m_s = 1.5 }
"#;

#[test]
fn one_program_runs_unchanged_on_the_airboat_and_the_rov() {
    for config in [config(CURRENT), rov()] {
        let mut boat = Boat::running(&config, TOUR);
        boat.run_until("mark");
        boat.run(9);
        assert!(boat.distance_m([20.0, 0.0]) < 6.0);
        boat.run_until("waypoint_reached");
        let at_second = boat.log.iter().rfind(|(now, _)| now.program.as_ref().unwrap().next_waypoint == 1).unwrap();
        assert!((at_second.0.heading_deg.unwrap() - 270.0).abs() < 25.0, "{at_second:?}");
        boat.run(12);
        assert!(boat.telemetry().speed_m_s.unwrap() > 1.2);
        boat.run_until("program_finished");
        assert!(boat.distance_m([-20.0, 30.0]) < 3.0);
    }
}

#[test]
fn a_depth_is_flown_by_the_rov_and_refused_by_the_airboat() {
    let dive = "[[waypoints]]\nat = { east_m = 3, north_m = 0, depth_m = 0.6 }";
    assert!(Boat::new(&config(CURRENT)).load_program(dive).unwrap_err().contains("depth_m"));
    let mut rov = Boat::running(&rov(), dive);
    assert!(rov.telemetry().depth_m.unwrap() > 1.0);
    rov.run_until("waypoint_reached");
    assert!((rov.telemetry().depth_m.unwrap() - 0.6).abs() < 0.3);
}

#[test]
fn of_two_rules_the_higher_has_the_helm_and_the_lower_goes_on_after_it() {
    let program = r#"
    regions.now = { time_s = { min = 0 } }
    regions.soon = { time_s = { min = 15 } }
    rules = [
        { name = "low", when = "now", priority = 1, code = 'go_to(0, 60); log("low");' },
        { name = "high", when = "soon", priority = 2, code = 'go_to(30, 10); mark("high");' },
    ]"#;
    let mut boat = Boat::running(&config(CURRENT), program);
    boat.run(20);
    assert!(boat.telemetry().helm.as_ref().unwrap().reason.contains("high"));
    let blocks = &boat.telemetry().program.as_ref().unwrap().blocks;
    assert!(blocks.iter().any(|block| block.name.contains("low") && block.preempted), "{blocks:?}");
    boat.run_until("mark");
    assert!(boat.distance_m([30.0, 10.0]) < 3.0 && boat.reported("program_log") == 0);
    boat.run_until("program_log");
    assert!(boat.distance_m([0.0, 60.0]) < 3.0);
}

#[test]
fn a_survey_that_another_interrupts_goes_on_from_where_it_left_off() {
    let program = r#"
    code = 'survey();'
    regions.later = { time_s = { min = 20 } }
    regions.patch = { polygon = [[20, 0], [36, 0], [36, 16], [20, 16]] }
    rules = [{ when = "later", priority = 5, code = 'survey("patch", 5);' }]"#;
    let mut boat = Boat::new(&config(CURRENT));
    boat.load(plan(&[[0.0, 0.0], [0.0, 60.0]])).unwrap();
    boat.load_program(program).unwrap();
    boat.agent.apply(Action::StartProgram).unwrap();
    boat.run_until("program_finished");
    assert_eq!(boat.reported("plan_finished"), 2);
    assert!(nearest_m(&boat, [28.0, 8.0]) < 3.0);
    assert!((0..60).all(|north_m| boat.nearest_pass_m([0.0, north_m.into()]) < 1.0));
    let northings: Vec<f64> = boat.surveyed().filter(|at| at.x.abs() < 2.0).map(|at| at.y).collect();
    assert!(northings.windows(2).all(|pair| pair[1] > pair[0] - 2.0));
}

#[test]
fn a_plan_that_crosses_a_programs_zone_goes_round_it() {
    let mut boat = Boat::flying(&config(CURRENT), &[[0.0, 0.0], [0.0, 60.0]]);
    boat.load_program("keep_out = ['rock']\nregions.rock = { circle = { centre = [1, 30], radius = 5 } }").unwrap();
    boat.run_until("plan_finished");
    assert!(nearest_m(&boat, [1.0, 30.0]) > 5.0 && boat.reported("route_skipped") == 1);
    assert!(boat.nearest_pass_m([0.0, 14.0]).max(boat.nearest_pass_m([0.0, 45.0])) < 1.0);
}

#[test]
fn the_operator_suspends_a_program_and_resumes_it() {
    let mut boat = Boat::running(&config(CURRENT), TOUR);
    boat.run(5);
    boat.agent.apply(Action::GoTo { target: place(0.0, -20.0) }).unwrap();
    boat.run_until("arrived");
    assert_eq!((boat.telemetry().program.as_ref().unwrap().stage, boat.authority()), (ProgramStage::Suspended, None));
    boat.agent.apply(Action::Resume).unwrap();
    boat.run_until("program_finished");
    assert_eq!(boat.reported("waypoint_reached"), 3);
}

#[test]
fn restarted_in_mid_mission_it_waits_with_motors_off_and_keeps_home_and_its_place() {
    let mut boat = Boat::running(&config(CURRENT), TOUR);
    boat.run(45);
    let start_m = Some(boat.truth.read().position.into());
    let mut restarted = Boat::unstarted(&SimulatorConfig { start_m, ..config(CURRENT) }, true);
    let kept = serde_json::to_string(&boat.agent.standing_orders()).unwrap();
    restarted.agent.recall_orders(Ok(serde_json::from_str(&kept).unwrap()));
    restarted.run(5);
    assert_eq!((restarted.telemetry().mode, restarted.telemetry().home), (Mode::Stopped, boat.telemetry().home));
    restarted.agent.apply(Action::Resume).unwrap();
    restarted.run_until("program_finished");
    assert_eq!((restarted.reported("mark"), restarted.reported("waypoint_reached")), (0, 2));
    assert!(restarted.distance_m([-20.0, 30.0]) < 3.0);
}
