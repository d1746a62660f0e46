use proptest::{prelude::*, test_runner::RngSeed};

use super::{
    nmea::{Decoder, Sentence},
    transmitter::{self, Protocol},
    *,
};

fn read(decoder: &mut Decoder, body: &str) -> Sentence {
    decoder.read(&format!("${body}*{:02x}", body.bytes().fold(0, |sum, byte| sum ^ byte)))[0].unwrap()
}

fn alone(body: &str) -> Sentence {
    read(&mut Decoder::default(), body)
}

#[test]
fn an_estimated_void_or_zero_position_is_no_fix() {
    assert!(alone("GPGGA,120000,4800.0,N,01100.0,E,2,,,,,,,").position.is_some());
    for body in [
        "GPGGA,120000,4800.0,N,01100.0,E,6,00,,,,,,,",
        "GPGGA,120000,0000.0,N,00000.0,E,1,04,,,,,,,",
        "GPGGA,120000,4875.0,N,01100.0,E,1,04,,,,,,,",
        "GPRMC,120000,A,4800.0,N,01100.0,E,1,1,010125,,,E",
        "GPGLL,4800.0,N,01100.0,E,120000,V",
        "GNGNS,120000,4800.0,N,01100.0,E,NNN,00,,,,,",
    ] {
        assert_eq!(alone(body), Sentence { has_no_fix: true, ..Sentence::default() }, "{body}");
    }
}

#[test]
fn the_makers_attitude_sentences_agree() {
    for body in
        ["PASHR,120000.00,91.5,T,-3.0,2.0,0.0", "PFEC,GPatt,91.5,+2.0,-3.0", "PSAT,HPR,120000.00,91.5,2.0,-3.0,N"]
    {
        let Sentence { heading_deg, pitch_deg, roll_deg, .. } = alone(body);
        assert_eq!([heading_deg, pitch_deg, roll_deg], [91.5, 2.0, -3.0].map(Some), "{body}");
    }
}

#[test]
fn a_gyro_silences_the_magnetic_compass_until_it_falls_silent_itself() {
    let mut decoder = Decoder::default();
    assert_eq!(read(&mut decoder, "HEHDT,10.0,T").heading_deg, Some(10.0));
    let headings: Vec<_> = (0..300).map(|_| read(&mut decoder, "HCHDM,14.0,M").heading_deg).collect();
    assert_eq!((headings[0], headings[299]), (None, Some(14.0)));
}

#[test]
fn a_checksum_is_needed_only_from_an_instrument_that_gives_one() {
    let mut decoder = Decoder::default();
    assert_eq!(decoder.read("$SDDBT,32.8,f,,M,,F")[0].unwrap().sounding_m, Some(32.8 * 0.3048));
    read(&mut decoder, "SDDBT,32.8,f,,M,,F");
    assert_eq!(decoder.read("$SDDBT,32.8,f,1,M,,F"), [Err(Garbled)]);
}

fn frame(protocol: Protocol, pulses_us: [u16; 14]) -> Vec<u8> {
    let mut packed = [0_u8; 22];
    for (channel, pulse_us) in pulses_us.into_iter().enumerate() {
        let ticks = (992 + (i32::from(pulse_us) - 1500) * 8 / 5) as usize;
        (0..11).for_each(|bit| {
            packed[(11 * channel + bit) / 8] |= ((ticks >> bit & 1) as u8) << ((11 * channel + bit) % 8)
        });
    }
    match protocol {
        Protocol::Sbus => [&[0x0f][..], &packed, &[0, 0]].concat(),
        Protocol::Crsf => {
            let checked = [&[0x16][..], &packed].concat();
            [&[0xc8, 24][..], &checked, &[crc8(0xd5, &checked)]].concat()
        }
        Protocol::Ibus => {
            let body: Vec<u8> =
                [0x20, 0x40].into_iter().chain(pulses_us.into_iter().flat_map(u16::to_le_bytes)).collect();
            let sum = 0xffff - body.iter().map(|&byte| u16::from(byte)).sum::<u16>();
            [&body[..], &sum.to_le_bytes()].concat()
        }
    }
}

#[test]
fn the_checksums_give_their_catalogued_check_values() {
    assert_eq!([0x07, 0xd5].map(|polynomial| crc8(polynomial, b"123456789")), [0xf4, 0xbc]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_receivers_frames_are_found_after_noise_in_any_pieces(
        protocol in prop::sample::select(vec![Protocol::Sbus, Protocol::Ibus, Protocol::Crsf]),
        pulses_us in prop::array::uniform14(1000..2000_u16),
        noise in prop::collection::vec(any::<u8>(), 0..60),
        piece in 1..40_usize,
    ) {
        let (stream, mut decoder) = ([noise, frame(protocol, pulses_us).repeat(3)].concat(), transmitter::Decoder::new(protocol));
        let last = stream.chunks(piece).flat_map(|bytes| decoder.push(bytes)).last().unwrap();
        prop_assert!(pulses_us.iter().zip(last.pulses_us).all(|(&sent, read)| (f64::from(sent) - read).abs() < 1.0));
    }

    #[test]
    fn any_fields_give_readings_that_are_in_range(
        kind in "GPGGA|GNRMC|GPGLL|GPVTG|GPZDA|HCHDG|IIXDR|SDDPT|SDDBT|PASHR",
        fields in prop::collection::vec("|[NSEWATDV]|-?[0-9]{1,7}(\\.[0-9]{1,3})?|NaN|inf|1e308", 12..15),
    ) {
        let sentence = alone(&format!("{kind},{}", fields.join(",")));
        prop_assert!(sentence.position.is_none_or(|at| at.lat.abs() <= 90.0 && at.lon.abs() <= 180.0));
        prop_assert!(sentence.heading_deg.is_none_or(|degrees| (0.0..360.0).contains(&degrees)));
        prop_assert!(sentence.time_of_day_ms.is_none_or(|time_ms| (0..86_401_000).contains(&time_ms)));
        prop_assert!(sentence.sounding_m.is_none_or(|depth_m| depth_m > 0.0 && depth_m.is_finite()));
    }
}
