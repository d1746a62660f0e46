use std::{fs, path::PathBuf};

use proptest::{prelude::*, test_runner::RngSeed};

use super::*;

fn shared(path: &str) -> Option<PathBuf> {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/formats").join(path);
    assert!(path.exists() || std::env::var("CI").as_deref() != Ok("true"), "{} is missing", path.display());
    path.exists().then_some(path)
}

fn sample(path: &str) -> Option<Track> {
    let bytes = fs::read(shared(path)?).unwrap();
    assert!(is_log("log.txt", &bytes), "{path}");
    Some(read(path, &bytes).unwrap())
}

fn log(bodies: &[&str]) -> String {
    bodies.iter().map(|body| format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))).collect()
}

const MIDNIGHT: [&str; 5] = [
    "GNGGA,235959,1700.000,S,17959.400,E,1,08,1.0,,,,,,",
    "24HDG,350.0,1.0,W,12.0,E",
    "SDDPT,4.0,0.5",
    "GNRMC,000001,A,1700.000,S,17959.400,W,2.0,90.0,010125,,,A",
    "GNGGA,000002,1700.060,S,17959.400,W,1,08,1.0,,,,,,",
];

#[test]
fn positions_and_times_agree_with_gpsd() {
    let Some(folder) = shared("nmea") else { return };
    let mut compared = 0;
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let Ok(expected) = fs::read(path.with_extension("log.chk")) else { continue };
        let track = read("log", &fs::read(&path).unwrap()).unwrap();
        let reports = String::from_utf8_lossy(&expected).into_owned();
        let reports = reports.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
        let fixes: Vec<(LatLon, Option<UnixMs>)> = reports
            .filter(|report| report["class"] == "TPV")
            .filter_map(|report| {
                let time = report["time"].as_str().map(|time| time.parse::<jiff::Timestamp>().unwrap());
                Some((
                    LatLon::new(report["lat"].as_f64()?, report["lon"].as_f64()?),
                    time.map(|it| it.as_millisecond()),
                ))
            })
            .collect();
        let agree = |sample: &Sample, (place, time_ms): &(LatLon, Option<UnixMs>)| {
            sample.position.is_some_and(|at| (at.lat - place.lat).abs().max((at.lon - place.lon).abs()) < 1e-9)
                && time_ms.is_none_or(|time_ms| time_ms == sample.time_ms)
        };
        for fix in &fixes {
            assert!(track.samples.iter().any(|sample| agree(sample, fix)), "{} lacks {fix:?}", path.display());
        }
        for sample in track.samples.iter().filter(|sample| sample.position.is_some()) {
            // gpsd reports once a cycle, so it leaves out some fixes. Those must lie beside its others.
            let is_beside = |at: LatLon| fixes.iter().any(|(fix, _)| (at.lat - fix.lat).hypot(at.lon - fix.lon) < 1e-4);
            assert!(sample.position.is_some_and(is_beside), "{} adds {sample:?}", path.display());
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn a_boats_instruments_are_read_from_any_talker() {
    let Some(numeric) = sample("nmea/n2kd-183-merrimac.log") else { return };
    assert_eq!(numeric.samples[0].heading_deg, Some(182.1));
    assert!(numeric.samples.iter().any(|sample| sample.altitude_m == Some(0.58)));
    assert!(numeric.notes.iter().any(|note| note.contains("magnetic")));
    let autopilot = sample("nmea/pypilot.log").unwrap().samples[0];
    assert_eq!([autopilot.pitch_deg, autopilot.roll_deg, autopilot.heading_deg], [0.135, 3.861, 218.634].map(Some));
    let bus = sample("nmea/gofree-merrimac.log").unwrap();
    assert!(bus.is_dated && bus.samples.iter().filter(|sample| sample.position.is_some()).count() >= 142);
    assert!(bus.samples.iter().any(|sample| sample.altitude_m == Some(1.0) && sample.roll_deg == Some(0.5)));
    assert!(sample("nmea/gp-320fw-2019-04-07-coldboot.log").unwrap().notes.iter().any(|note| note.contains("1,024")));
}

#[test]
fn dvl_logs_give_their_reports() {
    for (file, reports, unlocked) in [
        ("out20210528.txt", 250, 1),
        ("out_straight.txt", 397, 314),
        ("serial-examples.txt", 7, 3),
        ("json-v3-examples.jsonl", 1, 0),
    ] {
        let Some(track) = sample(&format!("dvl/{file}")) else { return };
        let without = track.samples.iter().filter(|sample| sample.speed_m_s.is_none()).count();
        assert_eq!((track.samples.len(), without), (reports, unlocked), "{file}: {:?}", track.notes);
    }
    assert!(sample("dvl/serial-examples.txt").unwrap().notes[0].starts_with("Line 2 is damaged"));
}

#[test]
fn a_log_crosses_midnight_and_the_meridian_before_it_learns_the_date() {
    let rows = to_csv(&read("log", log(&MIDNIGHT).as_bytes()).unwrap());
    let rows: Vec<&str> = rows.lines().collect();
    assert!(rows[0].starts_with("time,lat,lon,"));
    assert_eq!(rows[1], "2024-12-31T23:59:59.000Z,-17.000000000,179.990000000,1.000,,,,,,4.500,");
    assert_eq!(rows[2], "2025-01-01T00:00:01.000Z,-17.000000000,-179.990000000,,,,1.029,90.000,,,");
    assert!(rows[3].starts_with("2025-01-01T00:00:02.000Z,-17.001000000,") && rows.len() == 4);
}

#[test]
fn a_log_reads_the_same_however_it_was_saved() {
    let text = log(&MIDNIGHT);
    let stamped: String = text.lines().map(|line| format!("12:00:00.1 > {line}\n")).collect();
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{text}").into(), text.replace('\n', "").into(), stamped.into(), wide] {
        assert_eq!(read("log", &bytes), read("log", text.as_bytes()));
    }
}

#[test]
fn a_log_that_is_cut_short_gives_what_it_holds_and_says_so() {
    let text = log(&MIDNIGHT);
    let track = read("log", &text.as_bytes()[..text.len() - 12]).unwrap();
    assert!(track.samples.len() == 2 && track.notes[0].contains("cut short"), "{track:?}");
    assert!(read("a.nmea", b"hello").unwrap_err().to_string().starts_with("a.nmea: this is not"));
    assert!(!is_log("prices.csv", b"item,price\nrope,$1200,each\n"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Default::default() })]

    #[test]
    fn one_damaged_byte_never_makes_a_false_position(at in 0..400_usize, byte: u8) {
        let mut bytes = log(&MIDNIGHT).repeat(3).into_bytes();
        let true_places: Vec<_> = read("log", &bytes).unwrap().samples.iter().map(|sample| sample.position).collect();
        let first_pass = bytes.len() / 3;
        bytes[first_pass + at] = byte;
        for sample in read("log", &bytes).unwrap().samples.iter().filter(|sample| sample.position.is_some()) {
            prop_assert!(true_places.contains(&sample.position));
        }
    }
}
