use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn values(text: &str) -> Vec<(String, f64, f64, f64, Option<f64>)> {
    let fixes = read("nav.csv", text.as_bytes()).unwrap_or_else(|error| panic!("{text}: {error}")).fixes;
    let start_s = fixes[0].time_s.unwrap();
    let value = |fix: Fix| {
        let LatLon { lat, lon } = fix.lat_lon.unwrap();
        (fix.file, fix.time_s.unwrap() - start_s, lat, lon, fix.altitude_m)
    };
    fixes.into_iter().map(value).collect()
}

#[test]
fn a_file_as_people_save_it_reads_like_a_clean_one() {
    let clean = [("a.jpg".into(), 0.0, -43.5, 147.25, Some(2.125)), ("b.jpg".into(), 2.5, -43.75, 147.5, None)];
    for text in [
        "file,time_s,lat,lon,altitude_m\na.jpg,0,-43.5,147.25,2.125\nb.jpg,2.5,-43.75,147.5,\n",
        "file,time_s,lat,lon,altitude_m\na.jpg,0 s,-43.5,147.25,2.125\nb.jpg,2.5 s,-43.75,147.5,\nTotal,2.5,-87,999,2",
        "sep=;\rDive 4, one file a frame\r\rImage;Time (s);Latitude;Longitude;Alt [m]\ra.jpg;0;-43,5;147,25;2,125\r;;;;\rb.jpg;2,5;-43,75;147,5;N/A\rTotal: 2",
        "# FILE  TIMESTAMP      LAT     LNG     ALT\nb.jpg   1700000002500  -43.75  147.5   -1\n# a note\na.jpg   1700000000000  -43.5   147.25  2.125",
        "file\ttime\tlat\tlon\talt\na.jpg\t2024-05-01T12:00:00+02:00\t43°30'S\t147°15'0\"E\t2.125 m\nb.jpg\t2024-05-01 10:00:02.5\t43.75 S\tE147.5",
        "file, time, lat, lon, alt\n \"a.jpg\", 01/02/2024 11:59:59 PM, -43.5, 147.25, 2.125\nb.jpg, 02/02/2024 12:00:01.5 AM, \u{2212}43.75, 147.5, NaN,,",
    ] {
        assert_eq!(values(text), clean, "{text}");
    }
}

#[test]
fn an_error_names_the_file_line_column_and_cause() {
    for (text, expected) in [
        ("file,lat,lon\r\n\r\n\r\na.jpg,1,east", "nav.csv, line 4, column 3 (lon): \"east\" is not a number"),
        ("file,lat,lon\na.jpg,147,-43", "nav.csv, line 2, column 2 (lat): \"147\" is beyond 90 degrees"),
        ("file,lat,lon\na.jpg,1,", "nav.csv, line 2: of lat and lon, some are missing"),
        ("file,lat,lon\na.jpg,1,5,2,5", "nav.csv, line 2: it has 5 values but the header has 3"),
        ("file,lat,LAT,lon\na.jpg,1,2,3", "nav.csv, line 1: two columns are named LAT"),
        ("file,depth\na.jpg,1", "nav.csv, line 1: the header names no position"),
        ("file,lat,lon\n", "nav.csv, line 1: no row under the header"),
        ("a.jpg,1,2", "nav.csv: it has no header row with a column named file"),
    ] {
        let error = read("nav.csv", text.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_column_in_another_unit_is_left_out_with_a_note() {
    let navigation = read("nav.csv", b"file,lat,lon,altitude (ft)\na.jpg,1,2,9").unwrap();
    assert_eq!(navigation.fixes[0].altitude_m, None);
    assert_eq!(navigation.notes, ["These columns are not used: altitude (ft)."]);
}

#[test]
fn an_incomplete_transform_is_left_out_with_a_note() {
    let navigation = read("nav.csv", b"file,lat,lon,a,b,c,d,e\na.jpg,1,2,1,0,0,0,1").unwrap();
    assert_eq!(navigation.fixes[0].transform, None);
    assert_eq!(navigation.notes, ["The column a is not used, because there is no column f."]);
}

#[test]
fn a_log_by_time_has_the_same_moments_however_its_dates_are_spelt() {
    let noon_s = moment_s("2024-05-13T12:00:00Z").unwrap();
    assert_eq!(noon_s, 1_715_601_600.0);
    for (header, time) in [
        ("time", "2024-05-13T08:30:00-03:30"),
        ("Date", "13/05/2024 12:00"),
        ("timestamp", "5/13/24 12:00:00 PM"),
        ("UTC", "13.05.2024 12:00:00,0"),
        ("time", "2024:05:13 14:00:00 +0200"),
        ("time", "Mon May 13 12:00:00 2024"),
        ("Date;Time", "13-May-2024;12:00:00"),
        ("ts", "1715601600000000000"),
    ] {
        let text = format!("{header};lat;lon\n{time};-43,5;147,25\nExported by hand\n");
        let log = read_by_time("log.csv", text.as_bytes()).unwrap();
        assert_eq!((log.clock, log.fixes.len(), log.fixes[0].time_s), (Clock::Dated, 1, Some(noon_s)), "{text}");
    }
}

#[test]
fn a_spreadsheets_serial_dates_are_not_seconds_nor_are_its_brackets_ignored() {
    let times = |text: &str| -> Vec<f64> {
        read_by_time("log.csv", text.as_bytes()).unwrap().fixes.iter().filter_map(|fix| fix.time_s).collect()
    };
    assert_eq!(
        times("time,lat,lon\nUTC,deg,deg\n45425.5,1,2\n45425.5000231481,1,2"),
        [1_715_601_600.0, 1_715_601_602.0]
    );
    assert_eq!(times("time,lat,lon\n45425.5,1,2\n45425.6,1,2"), [45_425.5, 45_425.6]);
    assert!(matches!(read_by_time("a.csv", b"time,lat,lon\n0,(29.5),34"), Err(Refusal::Unsound(_))));
}

#[test]
fn a_date_that_can_be_read_in_two_ways_is_not_guessed_at() {
    let log = read_by_time("log.csv", b"time,lat,lon\n01/02/2024 12:00:00,1,2").unwrap();
    assert_eq!((log.clock, log.fixes[0].time_s), (Clock::OfDay, Some(43_200.0)));
    assert_eq!(moment_s("01/02/2024 12:00:00"), None);
}

#[test]
fn a_log_cut_in_a_number_gives_the_rows_before_and_says_so() {
    let log = read_by_time("log.csv", b"time,lat,lon,depth\n0,1.5,147.25,3\n1,1.5,14").unwrap();
    assert_eq!((log.clock, log.fixes.len()), (Clock::Elapsed, 1));
    assert!(log.notes[0].contains("cut short in line 3"));
    assert!(matches!(read_by_time("a.txt", b"The time was noon.\nIt rained."), Err(Refusal::NotNavigation(_))));
    assert!(matches!(read_by_time("a.csv", b"time,volts\n0,12"), Err(Refusal::NotNavigation(_))));
    assert!(matches!(read_by_time("a.csv", b"time,lat,lon\n0,147,-43"), Err(Refusal::Unsound(_))));
}

#[test]
fn a_hemisphere_may_have_its_own_column_and_zeros_are_no_fix() {
    let text =
        b"file,time,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\na.jpg,0,0,,0,\nb.jpg,1,43.5,S,70.5,W";
    for navigation in [read_by_name("nav.csv", text).unwrap(), read_by_time("nav.csv", text).unwrap()] {
        let places: Vec<_> = navigation.fixes.iter().map(|fix| fix.lat_lon).collect();
        assert_eq!(places, [None, Some(LatLon::new(-43.5, -70.5))]);
        assert_eq!(navigation.notes, ["Positions of 0, 0 were taken to mean no fix: 1."]);
    }
    assert!(read("nav.csv", b"file,lat,lon\na.jpg,0,0\nb.jpg,0,0.001").unwrap().fixes[0].lat_lon.is_some());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_time_is_an_error_or_a_number(time in "[-+0-9:./ Té−]{0,12}[0-9]:[0-5][0-9][-+0-9:.é apm]{0,8}") {
        if let Ok(log) = read_by_time("log.csv", format!("time;lat;lon\n{time};1;2").as_bytes()) {
            prop_assert!(log.fixes[0].time_s.is_some_and(f64::is_finite));
        }
    }

    #[test]
    fn noise_is_an_error_or_a_place_on_earth(cells in prop::collection::vec("[-0-9.,:e°'S −]{0,6}", 4)) {
        let text = format!("file;time;lat;lon;epsg\na.jpg;{}", cells.join(";"));
        match read("nav.csv", text.as_bytes()) {
            Ok(navigation) => prop_assert!(navigation.fixes[0].lat_lon.is_none_or(LatLon::is_on_earth)),
            Err(error) => prop_assert!(error.place.starts_with("line 2")),
        }
    }
}
