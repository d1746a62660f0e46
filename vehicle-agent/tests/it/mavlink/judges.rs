//! Against MAVSDK and pymavlink, which `cargo xtask setup` installs.

use std::{
    io::{BufRead, BufReader},
    path::Path,
    process::{Command, Stdio},
};

use leadline_agent::{drivers::mavlink::MavlinkDriver, port::PortAddress};
use leadline_formats::{mavlink::Scanner, track::tlog};
use leadline_planning::geodesy::distance_m;

use super::*;
use crate::support::shared;

fn judge(script: &str) -> Option<Command> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("python");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let probe = Command::new(&python).args(["-c", "import mavsdk, pymavlink"]).output();
    if !probe.is_ok_and(|probe| probe.status.success()) {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "MAVSDK and pymavlink are missing");
        eprintln!("skipped: run `cargo xtask setup` to install MAVSDK and pymavlink");
        return None;
    }
    let mut command = Command::new(python);
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/judges").join(script));
    Some(command)
}

#[test]
fn a_real_log_agrees_with_pymavlink_sample_by_sample() {
    let Some((path, mut judge)) = shared("data/formats/tlog/small.tlog").zip(judge("tlog.py")) else { return };
    let track = tlog::read("small.tlog", &std::fs::read(&path).unwrap()).unwrap();
    let printed = String::from_utf8(judge.arg(path).output().unwrap().stdout).unwrap();
    assert_eq!((track.samples.len(), printed.lines().count()), (792, 792));
    assert_eq!(track.notes, ["Messages with a wrong checksum were skipped: 4."]);
    for (sample, line) in track.samples.iter().zip(printed.lines()) {
        let theirs: [Option<f64>; 8] = serde_json::from_str(line).unwrap();
        let LatLon { lat, lon } = sample.position.unwrap();
        let ours = [
            Some(lat),
            Some(lon),
            sample.heading_deg,
            sample.speed_m_s,
            sample.depth_m,
            sample.pitch_deg,
            sample.roll_deg,
        ];
        assert!((sample.time_ms as f64 - theirs[0].unwrap()).abs() <= 1.0, "{sample:?} {line}");
        for (ours, theirs) in ours.iter().zip(&theirs[1..]) {
            assert!(ours.zip(*theirs).map_or(ours == theirs, |(a, b)| (a - b).abs() < 1e-9), "{sample:?} {line}");
        }
    }
}

#[test]
fn the_driver_reads_a_real_submarines_telemetry() {
    let Some(path) = shared("data/formats/tlog/small.tlog") else { return };
    let mut session = Session::new(MavlinkConfig { firmware: Firmware::Sub, ..Default::default() });
    let (mut scanner, mut events, mut last) = (Scanner::default(), Vec::new(), Sensed::default());
    // Its times are junk to the scanner. A piece is about a tenth of a second.
    for piece in std::fs::read(path).unwrap().chunks(574) {
        last = session.step(STEP_S, Helm::MotorsOff, &scanner.scan(piece));
        events.extend(last.events.drain(..).map(|event| event.message));
    }
    assert!(distance_m(last.readings.position.unwrap(), LatLon::new(48.3861419, -124.6305723)) < 0.1);
    assert!((last.readings.heading_deg.unwrap() - 193.0).abs() < 1.0);
    assert_eq!((last.devices[0].reading.as_str(), last.readings.battery_pct), ("MANUAL, disarmed", None));
    for wanted in ["Autopilot: ArduSub V4.1.1", "Another station also speaks as system 255"] {
        assert!(events.iter().any(|event| event.starts_with(wanted)), "{events:#?}");
    }
}

#[test]
fn the_driver_works_with_mavsdk_and_pymavlink_over_udp_that_loses_a_fifth() {
    let Some(mut judge) = judge("boat.py") else { return };
    // It ends when its input is dropped, however this test does.
    let mut boat = judge.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(boat.stdout.take().unwrap()).lines().map(Result::unwrap);
    let address = PortAddress::Udp(format!("127.0.0.1:{}", lines.next().unwrap()));
    let mut deck =
        Deck::with(|_| Box::new(MavlinkDriver::new(address, MavlinkConfig::default())), World::new(false, 0));
    deck.is_real = true;

    deck.until("telemetry", |deck| {
        let Telemetry { position, battery_pct, altitude_m, .. } = deck.telemetry;
        position.is_some() && (battery_pct, altitude_m) == (Some(83.0), Some(4.25)) && deck.status().mode.is_some()
    });
    assert!(distance_m(deck.telemetry.position.unwrap(), ORIGIN) < 0.02);
    assert_eq!(deck.event(&["autopilot_text"]).message, "Autopilot: A stand-in, not ArduPilot");
    assert!((deck.telemetry.roll_deg.unwrap() - 5.73).abs() < 0.01);

    deck.load(plan(&HOOK));
    let event = deck.transfer(AutopilotOrder::Upload);
    assert_eq!(event.code, "mission_uploaded", "{}", event.message);
    let event = deck.transfer(AutopilotOrder::Download);
    assert_eq!(event.code, "mission_downloaded", "{}", event.message);
    let downloaded = deck.plans.last().unwrap().waypoints.iter().map(|waypoint| waypoint.position());
    assert_eq!(downloaded.zip(HOOK).filter(|(there, wanted)| distance_m(*there, place(*wanted)) < 0.02).count(), 4);

    deck.take_command();
    let target = place([3.0, 2.0]);
    deck.agent.apply(Action::GoTo { target }).unwrap();
    deck.until("there", |deck| deck.telemetry.position.is_some_and(|position| distance_m(position, target) < 1.5));
    deck.agent.apply(Action::EmergencyStop).unwrap();
    deck.until("still", |deck| !deck.status().is_armed && deck.status().mode.as_deref() == Some("HOLD"));

    drop(boat.stdin.take());
    let lists: Vec<Vec<[i64; 4]>> = lines.filter_map(|line| serde_json::from_str(&line).ok()).collect();
    let commands = |list: &Vec<[i64; 4]>| list.iter().map(|item| (item[0], item[1])).collect::<Vec<_>>();
    assert!(lists.iter().any(|list| commands(list) == [[(1, 5001); 4], [(1, 5002); 4]].concat()), "{lists:?}");
    assert_eq!(lists.last().unwrap()[2], [0, 16, -435_000_000, 1_727_500_000]);
    boat.wait().unwrap();
}
