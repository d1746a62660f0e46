use std::path::Path;

use ::exif::{Field, experimental::Writer};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn text(text: &str) -> Value {
    Value::Ascii(vec![text.into()])
}

fn fractions(parts: &[(u32, u32)]) -> Value {
    Value::Rational(parts.iter().map(|&part| part.into()).collect())
}

fn jpeg(tags: Vec<(Tag, Value)>) -> Vec<u8> {
    let fields: Vec<Field> = tags.into_iter().map(|(tag, value)| Field { tag, ifd_num: In::PRIMARY, value }).collect();
    let (mut writer, mut tiff) = (Writer::new(), Cursor::new(Vec::new()));
    fields.iter().for_each(|field| writer.push_field(field));
    writer.write(&mut tiff, false).unwrap();
    let length = (tiff.get_ref().len() as u16 + 8).to_be_bytes();
    [b"\xFF\xD8\xFF\xE1".as_slice(), &length, b"Exif\0\0", tiff.get_ref(), b"\xFF\xD9"].concat()
}

fn dive() -> Vec<u8> {
    jpeg(vec![
        (Tag::GPSLatitudeRef, text("S")),
        (Tag::GPSLatitude, fractions(&[(43, 1), (30, 1), (0, 0)])),
        (Tag::GPSLongitudeRef, text("W")),
        (Tag::GPSLongitude, fractions(&[(7025, 100)])),
        (Tag::GPSAltitudeRef, Value::Byte(vec![1])),
        (Tag::GPSAltitude, fractions(&[(125, 10)])),
        (Tag::GPSImgDirection, fractions(&[(300, 1)])),
        (Tag::Orientation, Value::Short(vec![6])),
        (Tag::DateTimeOriginal, text("2024:05:01 08:30:00")),
        (Tag::SubSecTimeOriginal, text("25")),
        (Tag::OffsetTimeOriginal, text("-03:30")),
        (Tag::FocalLength, fractions(&[(18, 1)])),
        (Tag::FocalPlaneXResolution, fractions(&[(1000, 1)])),
        (Tag::FocalPlaneResolutionUnit, Value::Short(vec![3])),
        (Tag::PixelXDimension, Value::Long(vec![3600])),
        (Tag::PixelYDimension, Value::Long(vec![2400])),
    ])
}

fn utc(text: &str) -> Option<UnixMs> {
    Some(text.parse::<jiff::Timestamp>().unwrap().as_millisecond())
}

#[test]
fn a_picture_from_below_sea_level_has_a_depth_a_zone_and_a_direction() {
    let exif = read(&dive());
    assert_eq!(exif.position, Some(LatLon::new(-43.5, -70.25)));
    assert_eq!((exif.depth_m, exif.height_m), (Some(12.5), None));
    assert_eq!(exif.time_ms(3_600_000), utc("2024-05-01T12:00:00.25Z"));
    assert_eq!(exif.stored_top_deg(), Some(30.0));
    // A sensor 36 mm wide behind 18 mm, whatever the picture has been reduced to.
    assert!((exif.fov_deg((900, 600)).unwrap() - 90.0).abs() < 1e-9);
}

#[test]
fn a_camera_with_no_fix_and_no_clock_gives_nothing() {
    let unset = jpeg(vec![
        (Tag::GPSLatitude, fractions(&[(0, 1), (0, 1), (0, 1)])),
        (Tag::GPSLongitude, fractions(&[(0, 1), (0, 1), (0, 1)])),
        (Tag::GPSAltitude, fractions(&[(0, 0)])),
        (Tag::DateTimeOriginal, text("0000:00:00 00:00:00")),
        (Tag::FocalLengthIn35mmFilm, Value::Short(vec![0])),
    ]);
    assert_eq!(read(&unset), Exif::default());
}

#[test]
fn real_cameras_pictures_give_their_listed_values() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/formats/jpeg");
    if !folder.exists() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", folder.display());
        return eprintln!("skipped: {} is missing", folder.display());
    }
    let sample = |name| read(&std::fs::read(folder.join(name)).unwrap());
    let angle = |degrees: f64, minutes: f64, seconds: f64| degrees + minutes / 60.0 + seconds / 3600.0;
    for (name, lat, lon, height_cm) in [
        ("DSCN0010.jpg", angle(43.0, 28.0, 2.814), angle(11.0, 53.0, 6.456), None),
        ("DSCN0012.jpg", angle(43.0, 28.0, 1.764), angle(11.0, 53.0, 7.422), None),
        ("Kodak_CX7530.jpg", -angle(0.0, 22.278, 0.0), angle(36.0, 3.385, 0.0), None),
        ("iphone_hdr_NO.jpg", angle(40.0, 26.0, 49.1), -angle(3.0, 43.0, 29.11), Some(63_959.0)),
    ] {
        let exif = sample(name);
        let place = exif.position.unwrap();
        assert!((place.lat - lat).abs() < 1e-9 && (place.lon - lon).abs() < 1e-9, "{name}: {place:?}");
        assert_eq!((exif.height_m.map(|height_m| (100.0 * height_m).round()), exif.depth_m), (height_cm, None));
    }
    let phone = sample("iphone_hdr_NO.jpg");
    assert_eq!(phone.time_ms(phone.evident_zone_ms().unwrap()), utc("2015-04-10T18:12:23.016Z"));
    assert_eq!(phone.direction_deg.map(f64::round), Some(213.0));
    assert_eq!(phone.fov_deg((3264, 2448)).map(f64::round), Some(34.0));
    // Its clock is 22 hours from its GPS, which is no zone.
    assert_eq!(sample("DSCN0010.jpg").evident_zone_ms(), None);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn damaged_tags_give_sound_values_or_none(edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..12)) {
        let mut bytes = dive();
        for (at, byte) in edits {
            *at.get_mut(&mut bytes) = byte;
        }
        let exif = read(&bytes);
        prop_assert!(exif.position.is_none_or(LatLon::is_on_earth));
        prop_assert!(exif.depth_m.is_none_or(|depth_m| depth_m >= 0.0));
        prop_assert!(exif.time_ms(exif.evident_zone_ms().unwrap_or(0)).is_none_or(|time_ms| time_ms > 0));
        prop_assert!(exif.stored_top_deg().is_none_or(|angle| (0.0..360.0).contains(&angle)));
    }
}
