use leadline_sim::{
    Point, Vector, Vessel,
    hull::{Airboat, Demand, RoundHull},
    sea::Flow,
    sensors::Sensors,
};

fn airboat() -> Vessel {
    Vessel::new(Box::new(Airboat::new(1.0, 2.0)), Point::origin(), 0.0)
}

fn run(vessel: &mut Vessel, speed_m_s: f64, turn_rate_rad_s: f64, duration_s: u32) {
    for _ in 0..10 * duration_s {
        vessel.step(Demand { speed_m_s, turn_rate_rad_s, ..Demand::default() }, Flow::default(), 0.1);
    }
}

#[test]
fn the_airboat_cannot_turn_on_the_spot_or_go_astern() {
    let mut vessel = airboat();
    run(&mut vessel, 0.0, 3.0, 10);
    run(&mut vessel, -1.0, 0.0, 10);
    assert_eq!((vessel.position, vessel.heading_rad), (Point::origin(), 0.0));

    for speed_m_s in [0.05, 0.3, 1.0, 2.0] {
        run(&mut vessel, speed_m_s, 100.0, 60);
        let radius_m = vessel.velocity_m_s.norm() / vessel.motion.turn_rate_rad_s;
        assert!((0.75..2.0).contains(&radius_m), "{radius_m} m at {speed_m_s} m/s");
    }
}

#[test]
fn the_airboat_holds_its_rated_turn_and_tops_out_at_twice_cruise() {
    let mut vessel = airboat();
    run(&mut vessel, 1.0, 0.5, 30);
    assert!((vessel.velocity_m_s.norm() / vessel.motion.turn_rate_rad_s - 2.0).abs() < 0.1);
    run(&mut vessel, 9.0, 0.0, 30);
    assert!((vessel.velocity_m_s.norm() - 2.0).abs() < 0.01);
}

#[test]
fn the_round_hull_turns_on_the_spot() {
    let mut vessel = Vessel::new(Box::new(RoundHull::new(1.0)), Point::origin(), 0.0);
    run(&mut vessel, 0.0, 1.0, 3);
    assert_eq!(vessel.position, Point::origin());
    assert!((vessel.heading_rad - 3.0).abs() < 0.2);
}

#[test]
fn the_battery_lasts_two_hours_at_cruise_and_then_the_boat_stops() {
    let mut vessel = airboat();
    run(&mut vessel, 1.0, 0.0, 7100);
    assert!(vessel.battery_pct > 0.0);
    run(&mut vessel, 1.0, 0.0, 200);
    assert_eq!(vessel.battery_pct, 0.0);
    assert!(vessel.velocity_m_s.norm() < 0.01);
}

#[test]
fn an_idle_boat_goes_with_the_current_and_the_wind() {
    let mut vessel = airboat();
    let flow = Flow { current_m_s: Vector::new(0.3, 0.0), wind_m_s: Vector::new(0.0, -4.0) };
    vessel.step(Demand::default(), flow, 10.0);
    assert!((vessel.position - Point::new(3.0, -1.0)).norm() < 1e-6);
}

#[test]
fn the_gps_error_has_the_size_asked_for_and_changes_slowly() {
    let (vessel, mut sensors) = (airboat(), Sensors::new(0.1, 1));
    let errors: Vec<f64> = (0..20_000).map(|_| sensors.read(&vessel, 4.0, 1.0).position.x).collect();
    let rms = |values: Vec<f64>| (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt();
    assert!(rms(errors.windows(2).map(|pair| pair[1] - pair[0]).collect()) < 0.04);
    assert!((rms(errors) - 0.1).abs() < 0.015);
}
