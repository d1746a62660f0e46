use leadline_planning::{Point, Vector, geodesy::LocalFrame, plan_survey};
use leadline_protocol::{
    Action, Area, Mode, PlanOptions, Polygon, Positioning, Zone,
    api::PlanRequest,
    safety::{Authority, Stick},
};

use super::boat::{Boat, Make, ORIGIN};

const MAESTRO: Make = Make::Maestro { timeout_s: 0.5 };

fn far_north() -> Action {
    Action::GoTo { target: LocalFrame::new(ORIGIN).to_lat_lon(Point::new(0.0, 300.0)) }
}

fn under_way(make: Make) -> Boat {
    let mut boat = Boat::new(make, 2.0);
    boat.run(8.0);
    boat.agent.apply(far_north()).unwrap();
    boat.run(15.0);
    assert!(boat.at.y > 8.0, "{}", boat.at);
    boat
}

#[test]
fn it_flies_a_survey_across_the_meridian_in_a_current_on_either_controller() {
    for (make, turn_radius_m) in [(Make::Sabertooth, 2.0), (MAESTRO, 0.0)] {
        let frame = LocalFrame::new(ORIGIN);
        let outline =
            [[0.0, 0.0], [40.0, 0.0], [40.0, 25.0], [0.0, 25.0]].map(|at| frame.to_lat_lon(at.into())).to_vec();
        let area = Area { outside: Zone::Skip, ..Area::of(vec![Polygon { outline, holes: Vec::new() }]) };
        let options = PlanOptions { turn_radius_m, ..PlanOptions::with_spacing(5.0) };
        let plan = plan_survey(&PlanRequest { area, options, ..PlanRequest::default() }).unwrap();
        let route: Vec<Point> = plan.waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())).collect();
        let mut boat = Boat::new(make, turn_radius_m);
        boat.current_m_s = Vector::new(0.1, -0.15);
        boat.run(8.0);
        boat.agent.apply(Action::LoadPlan { plan: Box::new(plan), mission: None }).unwrap();
        boat.agent.apply(Action::Start).unwrap();
        let (mut astray_m, mut errors_m) = (Vec::new(), Vec::new());
        while !boat.has_told("plan_finished") {
            boat.run(1.0);
            let off_m = |leg: &[Point]| {
                let share = (boat.at - leg[0]).dot(&(leg[1] - leg[0])) / (leg[1] - leg[0]).norm_squared();
                (leg[0] + (leg[1] - leg[0]) * share.clamp(0.0, 1.0) - boat.at).norm()
            };
            astray_m.extend(boat.telemetry.cross_track_m.map(|_| route.windows(2).map(off_m).fold(f64::MAX, f64::min)));
            errors_m.push(boat.error_m());
            assert!(errors_m.len() < 600, "{:?}", boat.events);
        }
        let rms = |figures: &[f64]| (figures.iter().map(|it| it * it).sum::<f64>() / figures.len() as f64).sqrt();
        eprintln!("{} s, {:.2} m off the route, {:.2} m of error", errors_m.len(), rms(&astray_m), rms(&errors_m));
        // The raw fixes are 0.42 m out.
        assert!(astray_m.len() > 150 && rms(&astray_m) < 0.5 && rms(&errors_m) < 0.35);
    }
}

#[test]
fn the_motors_stop_when_the_commands_do() {
    for make in [Make::Sabertooth, MAESTRO] {
        let mut boat = under_way(make);
        assert!(boat.bench.power[0] > 0.2);
        boat.is_agent_hung = true;
        boat.run(0.9);
        assert_eq!(boat.bench.power, [0.0; 2]);
    }
}

#[test]
fn a_maestro_with_no_timeout_is_never_driven_and_one_with_it_reads_the_battery() {
    let mut boat = Boat::new(Make::Maestro { timeout_s: f64::INFINITY }, 2.0);
    boat.transmitter_us = Some([1500, 1500, 2000]);
    boat.run(0.2);
    boat.transmitter_us = Some([1500, 2000, 2000]);
    boat.run(8.0);
    assert!(boat.at.coords.norm() < 0.1 && boat.has_told("device_failed"));
    boat.transmitter_us = None;
    boat.run(1.0);
    assert!(boat.agent.apply(far_north()).unwrap_err().contains("serial timeout"));
    assert!((under_way(MAESTRO).telemetry.battery_pct.unwrap() - 50.0).abs() < 1.0);
}

#[test]
fn it_yields_to_the_transmitter_reports_it_and_stays_stopped_afterwards() {
    let mut boat = under_way(Make::Sabertooth);
    boat.transmitter_us = Some([2000, 1500, 1000]);
    boat.run(2.0);
    assert_eq!(boat.telemetry.mode, Mode::GoingTo);

    boat.transmitter_us = Some([1500, 1500, 2000]);
    boat.run(0.2);
    boat.transmitter_us = Some([2000, 1500, 2000]);
    boat.run(2.0);
    assert!(boat.bench.power[0] > 0.3 && boat.bench.power[1] < -0.3 && boat.has_told("helm_taken"));
    assert_eq!(boat.telemetry.helm.as_ref().unwrap().authority, Authority::RemoteControl);
    assert!(boat.agent.apply(Action::ReturnHome).is_err() && boat.agent.apply(Action::Stop).is_err());
    boat.agent.apply(Action::EmergencyStop).unwrap();
    boat.run(0.3);
    assert_eq!(boat.bench.power, [0.0; 2]);
    boat.agent.apply(Action::ReleaseStop).unwrap();

    boat.transmitter_us = None;
    boat.run(2.0);
    assert_eq!((boat.bench.power, boat.telemetry.mode), ([0.0; 2], Mode::Stopped));
    assert!(boat.has_told("helm_returned") && boat.agent.apply(Action::ReturnHome).is_ok());
}

#[test]
fn a_stick_that_is_off_centre_at_boot_after_a_stop_or_after_a_loss_starts_nothing() {
    let (pushed, centred) = (Some([1500, 1000, 2000]), Some([1500, 1500, 2000]));
    let mut boat = Boat::new(Make::Sabertooth, 2.0);
    let interruptions: [fn(&mut Boat); 3] = [
        |_| {},
        |boat| {
            boat.agent.apply(Action::EmergencyStop).unwrap();
            boat.run(1.0);
            boat.agent.apply(Action::ReleaseStop).unwrap();
        },
        |boat| {
            boat.transmitter_us = None;
            boat.run(1.0);
        },
    ];
    for interrupt in interruptions {
        interrupt(&mut boat);
        boat.transmitter_us = pushed;
        for _ in 0..20 {
            boat.step();
            assert_eq!(boat.bench.power, [0.0; 2]);
        }
        for sticks in [centred, pushed] {
            boat.transmitter_us = sticks;
            boat.run(1.0);
        }
        assert!(boat.bench.power[0] < -0.5, "{:?}", boat.bench.power);
    }
    assert!(boat.events.iter().any(|event| event.code == "helm_taken" && event.message.contains("centred")));
}

#[test]
fn a_battery_that_reads_empty_sends_the_boat_home_and_does_not_stop_it() {
    let mut boat = under_way(MAESTRO);
    boat.run(60.0);
    // 10 V, where 14 V is empty.
    boat.bench.battery_level = 512;
    boat.run(15.0);
    assert!(boat.telemetry.battery_pct == Some(0.0) && boat.has_told("battery_flat") && boat.at.y > 40.0);
    boat.run(120.0);
    assert!(boat.has_told("failsafe_battery") && boat.has_told("arrived_home"), "{:#?}", boat.events);
    boat.agent.apply(Action::Manual).unwrap();
}

#[test]
fn a_boat_that_starts_with_a_dead_compass_can_be_driven_by_hand() {
    let mut boat = Boat::new(Make::Sabertooth, 2.0);
    boat.has_compass = false;
    boat.run(8.0);
    boat.agent.apply(Action::Manual).unwrap();
    boat.agent.take_stick(Some(Stick { ahead: 1.0, ..Stick::default() }));
    boat.run(2.0);
    assert!(boat.telemetry.position.is_some() && boat.bench.power[0] > 0.5);
}

#[test]
fn one_wild_fix_is_ignored_and_a_lasting_jump_is_believed() {
    let mut boat = under_way(Make::Sabertooth);
    boat.glitch_m = Vector::new(80.0, 0.0);
    for _ in 0..30 {
        boat.step();
        assert!(boat.error_m() < 1.5);
    }
    boat.at.x += 50.0;
    boat.run(5.0);
    assert!(boat.error_m() < 1.5);
}

#[test]
fn with_no_sky_it_reckons_on_by_the_dvl_and_with_neither_it_has_no_position() {
    let mut boat = under_way(Make::Sabertooth);
    boat.has_bottom = true;
    boat.run(5.0);
    (boat.has_sky, boat.current_m_s) = (false, Vector::new(0.3, 0.0));
    boat.run(60.0);
    assert_eq!((boat.telemetry.positioning, boat.telemetry.altitude_m), (Some(Positioning::Dvl), Some(3.0)));
    assert!(boat.error_m() < 1.0, "{} m", boat.error_m());
    boat.has_bottom = false;
    boat.run(8.0);
    assert!(boat.telemetry.position.is_none() && boat.has_told("position_lost"));
    assert!(boat.telemetry.devices.iter().any(|it| it.fault.as_deref() == Some("It has no bottom lock.")));
}

#[test]
fn the_geofence_allows_for_a_hull_that_is_slow_to_answer() {
    for turn_radius_m in [0.0, 2.0] {
        let frame = LocalFrame::new(ORIGIN);
        let square = |west_m: f64, south_m: f64| {
            let corners = [[0.0, 0.0], [400.0, 0.0], [400.0, 20.0], [0.0, 20.0]];
            let outline =
                corners.map(|[east_m, north_m]| frame.to_lat_lon(Point::new(west_m + east_m, south_m + north_m)));
            vec![Polygon { outline: outline.to_vec(), holes: Vec::new() }]
        };
        let area =
            Area { outside: Zone::Skip, keep_out_zones: square(-200.0, 25.0), ..Area::of(square(-200.0, -20.0)) };
        let options = PlanOptions { turn_radius_m, ..PlanOptions::with_spacing(20.0) };
        let plan = plan_survey(&PlanRequest { area, options, ..PlanRequest::default() }).unwrap();
        let mut boat = Boat::new(Make::Sabertooth, turn_radius_m);
        boat.run(8.0);
        boat.agent.apply(Action::LoadPlan { plan: Box::new(plan), mission: None }).unwrap();
        boat.agent.apply(Action::Manual).unwrap();
        boat.agent.take_stick(Some(Stick { ahead: 1.0, ..Stick::default() }));
        for _ in 0..600 {
            boat.step();
            assert!(boat.at.y < 25.0, "{} with a radius of {turn_radius_m} m", boat.at);
        }
        assert!(boat.has_told("failsafe_geofence"));
    }
}
