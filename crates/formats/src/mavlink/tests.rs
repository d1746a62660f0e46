use ::mavlink::{MavlinkVersion, Message as _, calculate_crc, dialects::common::MavMessage};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

use super::{messages::*, *};
use crate::track::tlog::{is_tlog, read};

const AUTOPILOT: Address = Address { system: 1, component: 1 };
const NOON_MS: u64 = 1_700_000_000_000;

fn fix(step: i32) -> Message {
    let (lat_e7, lon_e7) = (-435_000_000 + step, 1_799_999_000);
    GlobalPositionInt { lat_e7, lon_e7, above_home_mm: -2500, east_cm_s: -100, ..Default::default() }.into()
}

fn record(time_ms: u64, frame: Vec<u8>) -> Vec<u8> {
    [(time_ms * 1000).to_be_bytes().to_vec(), frame].concat()
}

fn beat(kind: u8, autopilot: u8) -> Message {
    Heartbeat { kind, autopilot, version: 3, ..Default::default() }.into()
}

/// A submarine's heartbeat, then ten positions.
fn dive() -> Vec<Vec<u8>> {
    let messages = std::iter::once(beat(12, 3)).chain((0..10).map(fix));
    messages.zip(0..).map(|(message, step)| record(NOON_MS + step * 100, encode(AUTOPILOT, 0, &message))).collect()
}

fn sealed(mut frame: Vec<u8>, seed: u8) -> Vec<u8> {
    frame.extend(calculate_crc(&frame[1..], seed).to_le_bytes());
    frame
}

#[test]
fn a_setpoint_is_laid_out_as_the_library_reads_it() {
    let ours = SetPositionTargetLocalNed {
        velocity_m_s: [1.0, 2.0, 3.0],
        yaw_rate_rad_s: 0.5,
        ignored: 1479,
        target: [7, 1],
        frame: 9,
        ..Default::default()
    };
    let (id, payload) = Message::from(ours).write();
    let Ok(MavMessage::SET_POSITION_TARGET_LOCAL_NED(theirs)) = MavMessage::parse(MavlinkVersion::V2, id, &payload)
    else {
        panic!("the library refuses it")
    };
    assert_eq!([theirs.vx, theirs.vy, theirs.vz, theirs.yaw_rate], [1.0, 2.0, 3.0, 0.5]);
    assert_eq!((theirs.type_mask.bits(), theirs.target_system, theirs.coordinate_frame as u8), (1479, 7, 9));
}

#[test]
fn version_1_and_signed_frames_are_read() {
    let (_, payload) = fix(0).write();
    let old = sealed([&[0xfe, 28, 0, 1, 1, 33], &payload[..]].concat(), 104);
    let signed = sealed([&[0xfd, 28, 1, 0, 0, 1, 1, 33, 0, 0], &payload[..]].concat(), 104);
    let log = [record(NOON_MS, old), record(NOON_MS, signed), vec![0xfd; 13], dive().concat()].concat();
    let track = read("a.tlog", &log).unwrap();
    assert_eq!((track.samples.len(), track.notes), (12, vec![]));
}

#[test]
fn a_log_follows_the_autopilot_and_steps_over_other_dialects() {
    let camera = Address { system: 1, component: 100 };
    let foreign = vec![0xfd, 3, 0, 0, 0, 1, 1, 0x10, 0xa4, 0, 0xfe, 0xfd, 0xfe, 1, 2];
    let mut log = dive();
    log.insert(4, record(NOON_MS, foreign));
    log.insert(0, record(NOON_MS, encode(camera, 0, &fix(999))));
    log.insert(0, record(NOON_MS, encode(camera, 0, &beat(30, 8))));
    let track = read("a.tlog", &log.concat()).unwrap();
    assert_eq!((track.samples.len(), track.is_dated, track.notes), (10, true, vec![]));
    let first = track.samples[0];
    assert_eq!((first.time_ms, first.position.unwrap().lat), (NOON_MS as i64 + 100, -43.5));
    assert_eq!((first.depth_m, first.speed_m_s, first.course_deg), (Some(2.5), Some(1.0), Some(270.0)));
}

#[test]
fn a_log_cut_anywhere_gives_all_that_it_holds_and_says_so() {
    let records = dive();
    let (whole, last) = (records[..10].concat(), &records[10]);
    for kept in 1..last.len() {
        let track = read("a.tlog", &[&whole, &last[..kept]].concat()).unwrap();
        assert_eq!((track.samples.len(), track.notes.len()), (9, 1));
        assert!(track.notes[0].contains("cut short"));
    }
}

#[test]
fn a_damaged_time_takes_the_one_before() {
    let mut log = dive();
    log[5][2] ^= 0x40;
    assert_eq!(read("a.tlog", &log.concat()).unwrap().samples[4].time_ms, NOON_MS as i64 + 400);
}

#[test]
fn other_files_are_not_logs() {
    let untimed: Vec<u8> = (0..20).flat_map(|step| encode(AUTOPILOT, 0, &fix(step))).collect();
    for bytes in [&b""[..], b"$GPGGA,123519,4807.038,N", &[0; 999], &[0xfe; 999], &untimed] {
        assert!(!is_tlog(bytes));
        assert!(read("a.tlog", bytes).unwrap_err().to_string().starts_with("a.tlog: it is not a MAVLink"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Default::default() })]

    #[test]
    fn junk_costs_no_frame_however_the_stream_is_cut(
        junk in vec(vec(prop_oneof![Just(0xfd), Just(0xfe), Just(0), any::<u8>()], 0..30), 8),
        piece in 1..90_usize,
    ) {
        let stream: Vec<u8> =
            junk.into_iter().zip(0..).flat_map(|(junk, step)| [junk, encode(AUTOPILOT, 0, &fix(step))].concat()).collect();
        let mut scanner = Scanner::default();
        let found: Vec<_> = stream.chunks(piece).flat_map(|piece| scanner.scan(piece)).map(|packet| packet.message).collect();
        prop_assert_eq!(found, (0..8).map(fix).collect::<Vec<_>>());
    }

    #[test]
    fn junk_between_records_costs_no_sample(junk in vec(any::<u8>(), 1..400), at in 0..11_usize) {
        let mut log = dive();
        log.insert(at, junk);
        let track = read("a.tlog", &log.concat()).unwrap();
        prop_assert_eq!(track.samples, read("a.tlog", &dive().concat()).unwrap().samples);
        prop_assert!(track.notes[0].contains("skipped"));
    }

    #[test]
    fn a_mutated_log_gives_no_false_position(changes in vec((any::<usize>(), any::<u8>()), 1..12)) {
        let mut log = dive().concat();
        let length = log.len();
        changes.into_iter().for_each(|(at, byte)| log[at % length] = byte);
        for sample in read("a.tlog", &log).map(|track| track.samples).unwrap_or_default() {
            prop_assert!((sample.position.unwrap().lat + 43.5).abs() < 1e-5);
        }
    }
}
