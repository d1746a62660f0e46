//! The wire format, pinned as text: a change that breaks these tests breaks vehicles in the field.

use leadline_protocol::wire::{self, Downlink, Packet, Uplink, WireError};
use leadline_protocol::{Action, Entry, Frame, LatLon, MissionId, Mode, Record};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn frame_record() -> Record {
    let frame = Frame { width_px: 4, height_px: 3, position: Some(LatLon::new(13.1, -59.6)), ..Frame::default() };
    Record { seq: 7, time_ms: 1_000, mission: MissionId::from_bits(1), entry: Entry::Frame(frame) }
}

#[test]
fn telemetry_needs_only_a_mode_and_may_carry_fields_from_a_newer_agent() {
    let text = r#"{"type":"record","seq":3,"time_ms":5,"mission":"m","entry":{"type":"telemetry","mode":"paused","salinity":35}}"#;
    let Ok(Uplink::Record(Record { seq: 3, entry: Entry::Telemetry(telemetry), .. })) = wire::decode(text) else {
        panic!("not read as telemetry");
    };
    assert_eq!((telemetry.mode, telemetry.position), (Mode::Paused, None));
}

#[test]
fn a_command_is_spelled_as_the_manual_says() {
    let command = Action::GoTo { target: LatLon::new(1.5, 2.5) };
    let message = Downlink::Command { id: "c1".parse().unwrap(), deadline_ms: 900, command };
    assert_eq!(
        wire::encode(&message).unwrap(),
        r#"{"type":"command","id":"c1","deadline_ms":900,"command":{"action":"go_to","target":{"lat":1.5,"lon":2.5}}}"#
    );
}

#[test]
fn a_frame_cut_short_in_its_header_is_an_error() {
    let Ok(Packet::Binary(bytes)) = wire::encode_record(frame_record(), &[]) else { panic!("not binary") };
    for length in 0..bytes.len() {
        assert!(matches!(wire::decode_frame(&bytes[..length]), Err(WireError::Truncated(_))));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_frame_arrives_with_its_picture(picture: Vec<u8>) {
        let Ok(Packet::Binary(bytes)) = wire::encode_record(frame_record(), &picture) else { panic!("not binary") };
        prop_assert_eq!(wire::decode_frame(&bytes).unwrap(), (frame_record(), picture.as_slice()));
    }

    #[test]
    fn noise_is_never_taken_for_a_frame(bytes: Vec<u8>) {
        prop_assert!(wire::decode_frame(&bytes).is_err());
    }

    #[test]
    fn ranges_hold_exactly_the_numbers_given(numbers in prop::collection::btree_set(0..60_u64, 0..40)) {
        let ranges = wire::ranges(numbers.iter().rev().chain(&numbers).copied());
        let unfolded: Vec<u64> = ranges.iter().flat_map(|&[first, last]| first..=last).collect();
        prop_assert_eq!(unfolded, Vec::from_iter(numbers));
        prop_assert!(ranges.windows(2).all(|pair| pair[1][0] > pair[0][1] + 1));
    }
}
