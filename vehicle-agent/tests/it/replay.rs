use std::fs;
use std::path::Path;

use leadline_agent::drivers::replay::{ReplayConfig, ReplayDriver};
use leadline_agent::drivers::{Driver, Helm};
use leadline_planning::geodesy::{LocalFrame, distance_m};
use leadline_protocol::{Frame, LatLon};

use crate::support::{shared, write_picture};

/// Each frame, with its step and its picture.
fn play(config: &ReplayConfig) -> Vec<(u32, Frame, Result<Vec<u8>, String>)> {
    let (mut driver, mut frames) = (ReplayDriver::new(config).unwrap(), Vec::new());
    for step in 0..10_000 {
        let sensed = driver.step(0, 0.1, Helm::MotorsOff);
        frames.extend(sensed.exposure.map(|exposure| (step, exposure.frame, (exposure.develop)())));
        if sensed.events.iter().any(|event| event.code == "replay_finished") {
            return frames;
        }
    }
    panic!("the replay did not end");
}

fn recording(folder: &Path, csv: &str) -> ReplayConfig {
    fs::create_dir_all(folder.join("frames")).unwrap();
    write_picture(&folder.join("frames/a.jpg"));
    fs::write(folder.join("nav.csv"), csv).unwrap();
    ReplayConfig::new(folder)
}

#[test]
fn a_real_transect_lands_off_tasmania() {
    let Some(folder) = shared("data/imagery/auv-transects/test1") else { return };
    let frames = play(&ReplayConfig::new(folder));
    assert_eq!(Vec::from_iter(frames.iter().map(|(step, ..)| *step)), [0, 10, 20, 30, 40, 50, 60, 70]);
    assert!(frames.iter().all(|(_, frame, picture)| picture.is_ok() && frame.width_px == 1360));
    // From pyproj.
    let expected = [
        (-43.542039445, 147.284234243),
        (-43.542024940, 147.284234241),
        (-43.542024939, 147.284249255),
        (-43.542039444, 147.284249257),
    ];
    for (corner, (lat, lon)) in frames[0].1.corners.unwrap().into_iter().zip(expected) {
        assert!(distance_m(corner, LatLon::new(lat, lon)) < 0.001, "{corner:?}");
    }
    assert!((frames[0].1.heading_deg.unwrap() - 270.0).abs() < 1.0);
}

#[test]
fn local_metres_are_placed_about_the_origin_and_paced_by_their_times() {
    let folder = tempfile::tempdir().unwrap();
    let csv = "file,time_s,east_m,north_m,heading_deg,altitude_m\na.jpg,7,0,0,0,1.5\nC:\\dive\\A.JPG,9.5,3,-4,0,1.5\na,9000,3,-4,0,1.5";
    let mut config = recording(folder.path(), csv);
    let error = ReplayDriver::new(&config).err().unwrap().to_string();
    assert!(error.contains("nav.csv, line 2") && error.contains("origin"), "{error}");

    config.origin = Some(LatLon::new(29.5, 34.9));
    let frames = play(&config);
    assert_eq!(
        Vec::from_iter(frames.iter().map(|(step, _, picture)| (*step, picture.is_ok()))),
        [(0, true), (25, true), (325, true)]
    );
    let place = LocalFrame::new(config.origin.unwrap()).to_local(frames[1].1.position.unwrap());
    assert!((place.x - 3.0).abs() < 1e-6 && (place.y + 4.0).abs() < 1e-6);
    assert!(leadline_planning::seen::footprint(&frames[1].1).is_some());
}

#[test]
fn a_missing_corrupt_or_outside_picture_is_named_and_the_replay_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let dive = folder.path().join("dive");
    let config = recording(&dive, "file,lat,lon\ngone.jpg,1,2\ncut.jpg,1,2\n../outside.jpg,1,2\na.jpg,1,2\n");
    write_picture(&folder.path().join("outside.jpg"));
    let whole = fs::read(dive.join("frames/a.jpg")).unwrap();
    fs::write(dive.join("cut.jpg"), &whole[..whole.len() - 100]).unwrap();
    let frames = play(&config);
    for ((_, _, picture), name) in frames.iter().zip(["gone.jpg", "cut.jpg", "outside.jpg"]) {
        assert!(picture.as_ref().unwrap_err().contains(name));
    }
    assert_eq!(frames[3].2, Ok(whole));
}
