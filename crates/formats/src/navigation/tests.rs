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

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn noise_is_an_error_or_a_place_on_earth(cells in prop::collection::vec("[-0-9.,:e°'S −]{0,6}", 4)) {
        let text = format!("file;time;lat;lon;epsg\na.jpg;{}", cells.join(";"));
        match read("nav.csv", text.as_bytes()) {
            Ok(navigation) => prop_assert!(navigation.fixes[0].lat_lon.is_none_or(LatLon::is_on_earth)),
            Err(error) => prop_assert!(error.place.starts_with("line 2")),
        }
    }
}
