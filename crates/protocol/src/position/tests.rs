use proptest::{prelude::*, test_runner::RngSeed};

use super::{PositionError::*, *};

fn is_at(text: &str, lat: f64, lon: f64, within_deg: f64) -> bool {
    parse_position(text, None).is_ok_and(|it| (it.lat - lat).abs().max((it.lon - lon).abs()) < within_deg)
}

#[test]
fn every_spelling_of_a_place_reads_the_same() {
    for text in [
        "-43.51, 7.255",
        "-43.51,7.255",
        "(\u{2212}43.51\t+7.255)",
        "-43,51 7,255",
        "-43,51; 7,255",
        "-43,51, 7,255",
        "-43.51+007.255/",
        "43.51S7.255E",
        "-43.51° S, 7.255° E.",
        "e7.255 s43.51",
        "lng: 7.255, lat: -43.51",
        "Latitude 43.51 South\r\nLongitude 7.255 East",
        "-43 30.6 7 15.3",
        "S 43° 30,6’ E 007° 15,3’",
        "43°30'.6S 7°15'.3E",
        "43-30.6S 007-15.3E",
        "4330.600,S,00715.300,E",
        "433036S 0071518E",
        "-43 30 36 7 15 18",
        "-43:30:36 7:15:18",
        "43º30′36″S 7º15'18''E",
        "7 15 18 E 43.51 S",
        "43d30m36s S 7d15m18s E",
        "43 deg 30' 36.00\" S, 7 deg 15' 18.00\" E",
    ] {
        assert!(is_at(text, -43.51, 7.255, 1e-12), "{text}: {:?}", parse_position(text, None));
    }
}

#[test]
fn a_sign_counts_even_before_zero_degrees() {
    assert!(is_at("-0 30 -0 15", -0.5, -0.25, 1e-12));
}

#[test]
fn what_is_unclear_or_impossible_is_refused_with_its_reason() {
    for (text, reason) in [
        ("", Incomplete),
        ("43,5", Incomplete),
        ("43 30 7", Ambiguous),
        ("43,5,7,25", Ambiguous),
        ("43.5, 7.25, 12", Ambiguous),
        ("43.30.15 N 7.15.00 E", Ambiguous),
        ("43.5 30 7.5 15", Parts),
        ("43 60 N 7 15 E", Sixty),
        ("43.5 N 7.25", Letters),
        ("43.5 N 7.25 S", Letters),
        ("-43.5 N 7.25 E", SignAndLetter),
        ("43.5 N 7.25 O", Unknown("O".into())),
        ("95 N 7 E", OffEarth),
        ("522963 5178951", OffEarth),
        ("147.25, -43.5", Swapped),
    ] {
        assert_eq!(parse_position(text, None), Err(reason), "{text}");
    }
}

#[test]
fn a_swap_is_caught_by_where_the_work_is_and_letters_overrule_that() {
    let barbados = Some(LatLon::new(13.19, -59.64));
    assert_eq!(parse_position("-59.6, 13.2", barbados), Err(Swapped));
    assert_eq!(parse_position("59.6S 13.2E", barbados), Ok(LatLon::new(-59.6, 13.2)));
    assert_eq!(parse_position("45.1 45.2", Some(LatLon::new(45.2, 45.1))), Ok(LatLon::new(45.1, 45.2)));
}

#[test]
fn rounding_carries_into_the_degrees() {
    let place = LatLon::new(9.999_999_999_9, 180.5);
    assert_eq!(PositionFormat::Minutes.show(place), "10°00.000000′N  179°30.000000′W");
    assert_eq!(PositionFormat::Seconds.show(place), "10°00′00.0000″N  179°30′00.0000″W");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn what_is_shown_reads_back_however_it_is_retyped(lat in -90.0..90.0, lon in -180.0..180.0) {
        for format in [PositionFormat::Degrees, PositionFormat::Minutes, PositionFormat::Seconds] {
            let shown = format.show(LatLon::new(lat, lon));
            let (north, east) = shown.split_once("  ").unwrap();
            let reversed = format!("{east}, {north}");
            for text in [shown.replace('.', ","), shown.replace(['°', '′', '″'], " ").to_lowercase(), reversed, shown] {
                prop_assert!(is_at(&text, lat, lon, 2e-8), "{}", text);
            }
        }
    }

    #[test]
    fn noise_is_an_error_or_a_place_on_earth(text in "([0-9]{1,3}|[-+.,;:°'\" NSEWdms]|\\PC){0,12}") {
        prop_assert!(parse_position(&text, None).ok().is_none_or(LatLon::is_on_earth));
    }
}
