//! The serial radio's two ends, on a modelled channel.

mod air;
mod figures;

use leadline_agent::radio::{Base, Report, Urgency, check_size};
use leadline_protocol::{Action, Entry, Event, LatLon, Mode, Progress, Severity, StreamId, Telemetry};
use proptest::prelude::*;
use rand::RngExt;
use serde_json::json;

use self::air::{Air, BAUD, Boat, key};
use crate::support::seeded;

/// Of a boat under way, with every reading changing in all its digits.
fn telemetry(air: &mut Air) -> Entry {
    let mut near = |value: f64, spread: f64| value + spread * air.chance.random::<f64>();
    Entry::Telemetry(Telemetry {
        mode: Mode::Surveying,
        position: Some(LatLon { lat: near(13.19, 1e-4), lon: near(-59.644, 1e-4) }),
        heading_deg: Some(near(0.0, 360.0)),
        speed_m_s: Some(near(1.0, 0.2)),
        altitude_m: Some(near(3.0, 1.0)),
        battery_pct: Some(near(80.0, 1.0)),
        cross_track_m: Some(near(-0.5, 1.0)),
        progress: Some(Progress {
            next_waypoint: 3,
            waypoints: 40,
            done_m: near(9.0, 9.0),
            remaining_m: near(9.0, 9.0),
        }),
        home: Some(LatLon { lat: 13.190_000_123_456, lon: -59.644_000_654_321 }),
        ..Telemetry::default()
    })
}

/// Five samples a second from every boat.
fn sail(air: &mut Air, duration_ms: u64) {
    for _ in 0..duration_ms / 200 {
        for boat in 0..air.boats.len() {
            let entry = telemetry(air);
            air.boats[boat].record(air.now_ms, entry);
        }
        air.run(200);
    }
}

fn plan(waypoints: u32) -> Action {
    let waypoint =
        |step| json!({"lat": 13.19 + f64::from(step).sin() / 1e3, "lon": f64::from(step).cos() / 1e3 - 59.6});
    let waypoints: Vec<_> = (0..waypoints).map(waypoint).collect();
    serde_json::from_value(json!({"action": "load_plan", "plan": {"waypoints": waypoints}})).unwrap()
}

fn joins(air: &Air) -> usize {
    air.reports.iter().filter(|(report, _)| matches!(report, Report::Joined { .. })).count()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn through_noise_and_loss_all_arrives_once_in_order_and_unchanged(
        seed: u64,
        boats in 1..=3_usize,
        byte_errors in 0.0..0.002,
        packet_loss in 0.0..0.1,
        messages in prop::collection::vec(r"(\PC|-?[0-9]{1,9}\.[0-9]{1,20}|\x01){0,200}", 6),
    ) {
        let mut air = Air::linked(boats, seed);
        (air.byte_errors, air.packet_loss) = (byte_errors, packet_loss);
        let mut sent = vec![Vec::new(); boats];
        for (id, message) in (0..).zip(messages) {
            let boat = id as usize % boats;
            sent[boat].push(air.order(boat, Urgency::Ordinary, id, if id == 2 { plan(40) } else { Action::Pause }));
            air.boats[boat].record(air.now_ms, Entry::Event(Event::new(Severity::Alarm, "test", message)));
            sail(&mut air, 2000);
        }
        air.until(|air| air.boats.iter().zip(&sent).all(|(boat, sent)| boat.orders.len() >= sent.len()));
        air.run(90_000);
        prop_assert_eq!(joins(&air), boats);
        for (index, boat) in air.boats.iter().enumerate() {
            prop_assert_eq!(&boat.orders, &sent[index]);
            let arrived: Vec<_> = air.records(index).map(|(json, _)| json.as_bytes()).collect();
            let mut matched = 0;
            for (parcel, _) in &boat.made {
                let copies = arrived.iter().filter(|json| **json == parcel.bytes()).count();
                let may_be_skipped = parcel.lane == leadline_agent::outbox::Lane::Telemetry;
                prop_assert!(copies == 1 || (copies == 0 && may_be_skipped), "{copies} of {parcel:?}");
                matched += copies;
            }
            prop_assert_eq!(matched, arrived.len());
        }
    }

    #[test]
    fn a_frame_that_is_changed_is_ignored_even_with_its_checksum_mended(seed: u64, at: prop::sample::Index, by in 1..=255_u8) {
        let mut air = Air::linked(1, seed);
        air.run(500);
        air.order(0, Urgency::Emergency, 1, Action::EmergencyStop);
        let poll = air.base.transmit(air.now_ms + 1000, None).unwrap();
        let mut body = unstuffed(&poll);
        body.truncate(body.len() - 4);
        prop_assert_eq!(&stuffed(&body), &poll);
        *at.get_mut(&mut body) ^= by;
        let remote = &mut air.boats[0].remote;
        prop_assert_eq!(remote.receive(air.now_ms, &stuffed(&body)), []);
        prop_assert_eq!(remote.receive(air.now_ms, &poll).len(), 2);
    }

    #[test]
    fn any_bytes_do_no_harm_and_the_link_goes_on(seed: u64, junk in prop::collection::vec(prop::collection::vec(0..6_u8, 0..60), 50)) {
        let mut air = Air::linked(1, seed);
        for bytes in junk.iter().flat_map(|junk| [junk.clone(), stuffed(junk), stuffed(&[&[1], &junk[..]].concat())]) {
            prop_assert_eq!(air.base.receive(air.now_ms, &bytes), []);
            prop_assert_eq!(air.boats[0].remote.receive(air.now_ms, &bytes), []);
        }
        air.order(0, Urgency::Ordinary, 1, Action::Stop);
        prop_assert!(air.until(|air| air.boats[0].orders.len() == 1) < 2000);
    }
}

/// As the manual gives it.
fn stuffed(body: &[u8]) -> Vec<u8> {
    let mut frame = [&[0, 0], body, &crc32fast::hash(body).to_be_bytes(), &[0]].concat();
    let zeros: Vec<_> = (1..frame.len()).filter(|&index| frame[index] == 0).collect();
    zeros.windows(2).for_each(|pair| frame[pair[0]] = (pair[1] - pair[0]) as u8);
    frame
}

fn unstuffed(frame: &[u8]) -> Vec<u8> {
    let (mut frame, mut index) = (frame.to_vec(), 1);
    while index < frame.len() - 1 {
        index += usize::from(std::mem::take(&mut frame[index]));
    }
    frame[2..frame.len() - 1].to_vec()
}

#[test]
fn a_recording_does_nothing_in_its_own_session_or_after_either_end_restarts() {
    let mut air = Air::linked(1, 1);
    air.order(0, Urgency::Ordinary, 1, Action::Start);
    sail(&mut air, 3000);
    air.run(1000);
    assert_eq!(air.boats[0].orders.len(), 1);
    let mut boats = [air.boats.remove(0), Boat::new(0, key("ours"), 99)];
    let mut restarted = Base::new(key("ours"), BAUD, 99);
    restarted.transmit(0, None).unwrap();
    for (_, frame) in &air.tape[..air.tape.len() - 2] {
        assert_eq!((air.base.receive(air.now_ms, frame), restarted.receive(0, frame)), (vec![], vec![]));
        for boat in &mut boats {
            assert_eq!(boat.remote.receive(air.now_ms, frame), []);
        }
    }
}

#[test]
fn either_end_may_restart_or_drop_out_and_an_alarm_raised_meanwhile_still_arrives() {
    let mut air = Air::linked(1, 2);
    air.base = Base::new(key("ours"), BAUD, 7);
    assert!(air.until(|air| joins(air) == 2) < 2500);
    air.boats[0] = Boat::new(0, key("ours"), 8);
    assert!(air.until(|air| joins(air) == 3) < 7000);

    air.run(1000);
    air.boats[0].is_in_range = false;
    air.boats[0].record(0, Entry::Event(Event::new(Severity::Alarm, "leak", "Water in the hull.")));
    air.run(21_000);
    assert!(matches!(air.reports.last(), Some((Report::Lost(_), _))));
    assert!(air.boats[0].remote.fault(air.now_ms).unwrap().contains("hears nothing"));
    air.boats[0].is_in_range = true;
    assert!(air.until(|air| air.records(0).any(|(json, _)| json.contains("leak"))) < 4000);
}

#[test]
fn a_vehicle_with_another_key_stays_silent_and_says_why() {
    let mut air = Air::new(2, 3);
    air.boats[1] = Boat::new(1, key("theirs"), 1);
    sail(&mut air, 20_000);
    assert_eq!((joins(&air), air.boats[1].contacts), (1, 0));
    assert!(air.tape.iter().all(|(sender, _)| *sender != 2));
    assert_eq!(air.boats[0].remote.fault(air.now_ms), None);
    assert!(air.boats[1].remote.fault(air.now_ms).unwrap().contains("another key"));
    let mut newer = Boat::new(2, key("ours"), 1);
    newer.remote.receive(0, &stuffed(&[2; 20]));
    assert!(newer.remote.fault(0).unwrap().contains("version 2"));
}

#[test]
fn an_emergency_stop_passes_a_plan_that_is_half_sent_and_a_plan_too_large_is_told_so() {
    let fits = |waypoints| check_size(&serde_json::to_string(&plan(waypoints)).unwrap());
    assert!(fits(100).is_ok() && fits(200).unwrap_err().contains("websocket"));
    let mut air = Air::linked(1, 4);
    let plan = air.order(0, Urgency::Ordinary, 1, plan(100));
    sail(&mut air, 1000);
    let stop = air.order(0, Urgency::Emergency, 2, Action::EmergencyStop);
    assert!(air.until(|air| !air.boats[0].orders.is_empty()) < 1000);
    sail(&mut air, 9000);
    assert_eq!(air.boats[0].orders, [stop, plan]);
}

#[test]
fn eight_vehicles_take_turns_and_one_that_is_lost_with_a_stop_on_its_way_does_not_silence_the_rest() {
    let mut air = Air::linked(8, 5);
    air.overlaps = 0;
    sail(&mut air, 10_000);
    air.boats[0].is_in_range = false;
    air.order(0, Urgency::Emergency, 1, Action::EmergencyStop);
    sail(&mut air, 20_000);
    assert_eq!((air.overlaps, joins(&air)), (0, 8));
    assert!((1..8).all(|boat| air.records(boat).count() >= 7));
}

#[test]
fn on_standby_it_keeps_in_touch_and_on_taking_over_sends_only_what_the_websocket_did_not() {
    let mut air = Air::linked(1, 6);
    air.base.set_active(&air.boats[0].id, false);
    air.run(1000);
    let contacts = air.boats[0].contacts;
    for code in ["delivered", "stuck"] {
        air.boats[0].record(0, Entry::Event(Event::new(Severity::Warning, code, "")));
    }
    air.boats[0].remote.release(&StreamId::from_bits(1), &[[1, 1]]);
    air.run(10_000);
    assert!((8..=11).contains(&(air.boats[0].contacts - contacts)) && air.records(0).count() == 0);
    air.base.set_active(&air.boats[0].id, true);
    air.run(3000);
    assert_eq!(air.records(0).map(|(json, _)| json.contains("stuck")).collect::<Vec<_>>(), [true]);
}
