//! A diver that is told where it is.

use leadline_protocol::safety::Stick;

use super::*;

fn lost_diver() -> Boat {
    Boat::new(&SimulatorConfig { rov: true, knows_start: false, ..config([0.1, 0.0]) })
}

fn tell(boat: &mut Boat, at: Point, time_ms: Option<UnixMs>) -> Result<(), String> {
    boat.agent.apply(Action::SetPosition { position: place(at.x, at.y), time_ms })
}

#[test]
fn a_diver_with_no_position_sends_frames_can_be_driven_and_reckons_on_from_where_it_was() {
    let mut rov = lost_diver();
    let frames = (11..61).filter_map(|step| rov.agent.step(100 * step, 0.1).exposure).map(|it| it.frame.position);
    assert_eq!(frames.collect::<Vec<_>>(), [None; 5]);
    rov.now_ms = 6000;
    assert!(rov.agent.apply(Action::GoTo { target: place(5.0, 5.0) }).unwrap_err().contains("no position"));

    let (then, then_ms) = (rov.truth.read().position, rov.now_ms);
    rov.agent.apply(Action::Manual).unwrap();
    rov.agent.take_stick(Some(Stick { ahead: 0.5, ..Stick::default() }));
    rov.run(15);
    assert!(rov.distance_m(then.into()) > 5.0 && rov.telemetry().position.is_none());
    tell(&mut rov, then, Some(then_ms)).unwrap();
    rov.run(1);
    rov.agent.apply(Action::GoTo { target: place(5.0, 5.0) }).unwrap();
    rov.run_until_holding();
    rov.run(10);
    assert!(rov.distance_m([5.0, 5.0]) < 0.8, "{}", rov.distance_m([5.0, 5.0]));
    let frame = (1..30).find_map(|step| rov.agent.step(rov.now_ms + 100 * step, 0.1).exposure).unwrap().frame;
    assert!(frame.position.is_some() && frame.reckoned_since_ms == Some(then_ms + 15_000));
}

#[test]
fn a_position_is_refused_with_gps_while_steering_and_from_too_long_ago() {
    let here = Point::origin();
    assert!(tell(&mut Boat::new(&config([0.0; 2])), here, None).unwrap_err().contains("dead reckoning"));
    let mut rov = lost_diver();
    rov.run(130);
    for time_ms in [5_000, UnixMs::MAX, UnixMs::MIN] {
        assert!(tell(&mut rov, here, Some(time_ms)).unwrap_err().contains("last 120 s"));
    }
    tell(&mut rov, here, None).unwrap();
    rov.run(1);
    rov.agent.apply(Action::GoTo { target: place(5.0, 5.0) }).unwrap();
    assert!(tell(&mut rov, here, None).unwrap_err().contains("Stop it"));
}
