//! Past surveys, through `leadline import` and the API.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::rig::{Rig, eventually};

/// 2024-05-13 12:00:00 UTC.
const NOON_MS: i64 = 1_715_601_600_000;

fn shared(path: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data").join(path);
    if !path.exists() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", path.display());
        eprintln!("skipped: {} is missing", path.display());
    }
    path.exists().then_some(path)
}

/// A JPEG whose only tag is the time on the camera's clock.
fn photograph(clock: &str) -> Vec<u8> {
    let mut jpeg = Vec::new();
    let picture = image::RgbImage::from_fn(160, 120, |x, y| [(x * y) as u8, 90, (x * 4) as u8].into());
    image::codecs::jpeg::JpegEncoder::new(&mut jpeg).encode_image(&picture).unwrap();
    let directory = b"Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x32\0\x02\0\0\0\x14\0\0\0\x1A\0\0\0\0";
    let segment = [directory, clock.as_bytes(), b"\0"].concat();
    [b"\xFF\xD8\xFF\xE1", &(segment.len() as u16 + 2).to_be_bytes()[..], &segment, &jpeg[2..]].concat()
}

struct Imported {
    path: String,
    notes: String,
    frames: Vec<Value>,
}

fn import(rig: &Rig, paths: &[&Path], options: &[&str]) -> Result<Imported, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    let output = command.args(["import", "--station", &rig.address]).args(paths).args(options).output().unwrap();
    let notes = String::from_utf8(output.stderr).unwrap();
    if !output.status.success() {
        return Err(notes);
    }
    let path = format!("/missions/{}", String::from_utf8(output.stdout).unwrap().trim());
    let frames = rig.get(&format!("{path}/frames")).as_array().unwrap().clone();
    Ok(Imported { path, notes, frames })
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn leaves_nothing(rig: &Rig) -> Option<()> {
    let files = fs::read_dir(rig.data.path().join("imports")).map_or(0, Iterator::count);
    let rows =
        "SELECT (SELECT count(*) FROM missions) + (SELECT count(*) FROM telemetry) + (SELECT count(*) FROM pictures)";
    (files == 0 && rig.sql(rows) == 0).then_some(())
}

#[test]
fn pictures_are_placed_between_a_logs_rows_and_bad_ones_are_named() {
    let (rig, folder) = (Rig::serve(), TempDir::new().unwrap());
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write("b.jpg", &photograph("2024:05:13 14:00:02"));
    write("a #1 é.JPG", &photograph("2024:05:13 14:00:08"));
    write("late.jpg", &photograph("2024:05:13 14:30:00"));
    write("cut.jpg", &photograph("2024:05:13 14:00:05")[..900]);
    write("huge.jpg", b"\xFF\xD8\xFF\xC0\0\x0B\x08\xFF\xFF\xFF\xFF\x01\x01\x11\0\xFF\xD9");
    write("notes.txt", b"The time was noon.\nIt rained.");
    write("gps.csv", b"Date;Time;Lat;Lon\r\n13.05.2024;12:00:00;-16,5;179,9999\r\n13.05.2024;12:00:10;-16,5;-179,9999\r\n13.05.2024;12:0");

    let refusal = import(&rig, &[folder.path()], &[]).err().unwrap();
    assert!(refusal.contains("A clock offset of -7202 s"), "{refusal}");
    assert!(leaves_nothing(&rig).is_some());

    let Imported { path, notes, frames } = import(&rig, &[folder.path()], &["--clock-offset", "-7200"]).unwrap();
    let times: Vec<_> = frames.iter().map(|frame| frame["time_ms"].as_i64().unwrap() - NOON_MS).collect();
    assert_eq!(times, [2000, 8000, 1_800_000]);
    for (frame, lon) in frames.iter().zip([179.99994, -179.99994]) {
        assert!((number(&frame["position"]["lon"]) - lon).abs() < 1e-9, "{frame}");
        assert!((number(&frame["heading_deg"]) - 90.0).abs() < 0.01 && frame["footprint"].is_array());
        assert!(frame["altitude_m"].is_null(), "an assumption must not pass for a sounding");
    }
    assert!(frames[1]["file"].as_str().unwrap().ends_with("/a #1 é.JPG") && frames[2]["position"].is_null());
    let events = json!(rig.column(&format!("{path}/events"), "message")).to_string();
    for said in ["cut.jpg was left out", "65535 by 65535", "cut short in line 4", "the course", "2.0 m", "1 of 3"] {
        assert!(notes.contains(said) && events.contains(said), "{said}: {notes}");
    }
    assert_eq!(rig.get("/vehicles"), json!([]));
}

#[test]
fn a_videos_frames_are_those_of_their_moments_even_when_it_is_cut_short() {
    let (rig, folder) = (Rig::serve(), TempDir::new().unwrap());
    let (video, log) = (folder.path().join("-dive.mkv"), folder.path().join("track.csv"));
    // Its brightness tells the time.
    let clock = "color=size=64x48:rate=10:duration=10,format=gray,geq=lum=20*T";
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args([
        "-v",
        "error",
        "-f",
        "lavfi",
        "-i",
        clock,
        "-c:v",
        "png",
        "-metadata",
        "creation_time=2024-05-13T12:00:00Z",
    ]);
    assert!(ffmpeg.arg(&video).status().expect("ffmpeg is needed: run `cargo xtask setup`").success());
    fs::write(
        &log,
        format!("time_ms,lat,lon,heading,altitude\n{NOON_MS},10,20,350,1\n{},10.0002,20,30,3\n", NOON_MS + 20_000),
    )
    .unwrap();

    let whole = import(&rig, &[&video, &log], &["--frames-per-s", "0.5"]).unwrap();
    assert_eq!(whole.frames.len(), 5);
    for (frame, second) in whole.frames.iter().zip([0.0, 2.0, 4.0, 6.0, 8.0]) {
        assert_eq!(number(&frame["time_ms"]), NOON_MS as f64 + 1000.0 * second);
        assert!((number(&frame["heading_deg"]) - (350.0 + 2.0 * second) % 360.0).abs() < 1e-6);
        assert!((number(&frame["altitude_m"]) - (1.0 + second / 10.0)).abs() < 1e-9);
        let picture = rig.request("GET", frame["picture_url"].as_str().unwrap(), &[], "");
        let shade = image::load_from_memory(picture.body()).unwrap().to_luma8()[(30, 20)].0[0];
        assert!((f64::from(shade) - 20.0 * second).abs() < 3.0, "{shade} at {second} s");
    }

    let bytes = fs::read(&video).unwrap();
    fs::write(&video, &bytes[..bytes.len() / 2]).unwrap();
    let cut = import(&rig, &[&video, &log], &["--start-time", "2024-05-13 14:00:10+02:00"]).unwrap();
    assert!((3..=6).contains(&cut.frames.len()) && cut.notes.contains("is cut short"), "{}", cut.notes);
    assert_eq!(cut.frames[0]["time_ms"], NOON_MS + 10_000);

    // A playlist is not followed, whatever it is called.
    fs::write(folder.path().join("list.mp4"), "ffconcat version 1.0\nfile ./-dive.mkv\n").unwrap();
    assert!(import(&rig, &[folder.path()], &[]).unwrap().notes.contains("list.mp4 was left out"));
}

#[test]
fn real_surveys_come_in_with_their_places_and_times() {
    let Some(data) = shared("") else { return };
    let rig = Rig::serve();
    let phone = import(&rig, &[&data.join("formats/jpeg/iphone_hdr_NO.jpg")], &[]).unwrap();
    assert_eq!(phone.frames[0]["time_ms"], 1_428_689_543_016_i64);
    assert!((number(&phone.frames[0]["position"]["lon"]) + 3.724_753).abs() < 1e-6);

    let transect = import(&rig, &[&data.join("imagery/auv-transects/test1")], &[]).unwrap();
    assert_eq!(rig.get(&transect.path)["name"], "test1");
    assert!(transect.frames.len() == 8 && transect.frames.iter().all(|frame| frame["footprint"].is_array()));

    let unplaced = import(&rig, &[&data.join("imagery/sparus/frames")], &[]).unwrap();
    let summary = format!("{}/summary", unplaced.path);
    eventually("a summary", || rig.get(&summary).to_string().contains("picture_url").then_some(()));
    let habitats = format!("{}/habitats", unplaced.path);
    eventually("topics", || rig.get(&habitats)["topics"][0].is_object().then_some(()));
    assert!(unplaced.notes.contains("not real") && unplaced.frames.iter().all(|frame| frame["position"].is_null()));

    let boat = import(&rig, &[&data.join("formats/nmea/humminbird-M37.log")], &[]).unwrap();
    let soundings = rig.column(&format!("{}/telemetry", boat.path), "altitude_m");
    assert!(boat.frames.is_empty() && soundings.iter().any(Value::is_number));

    let (folder, log) = (TempDir::new().unwrap(), fs::read(data.join("formats/tlog/small.tlog")).unwrap());
    fs::write(folder.path().join("half.tlog"), &log[..log.len() / 2]).unwrap();
    let half = import(&rig, &[folder.path()], &[]).unwrap();
    assert!(half.notes.contains("cut short"), "{}", half.notes);
    assert!((number(&rig.get(&half.path)["bounds"]["north"]) - 48.386).abs() < 0.01);
}

#[test]
fn an_import_that_is_cancelled_or_crashes_while_writing_leaves_nothing() {
    let mut rig = Rig::serve();
    let rows = (0..60_000).map(|second| format!("{second},1,2\n"));
    let log: String = ["time,lat,lon\n".to_owned()].into_iter().chain(rows).collect();
    let begin = |rig: &Rig| {
        let path = format!("/imports/{}", rig.call("POST", "/imports", "").1["id"].as_str().unwrap());
        assert_eq!(rig.call("POST", &format!("{path}/start"), "{}").0, 422);
        assert_eq!(rig.call("PUT", &format!("{path}/files?path=../../a.csv"), "a").0, 422);
        assert_eq!(rig.call("PUT", &format!("{path}/files?path=a.csv"), &log).1["file_count"], 1);
        assert_eq!(rig.call("POST", &format!("{path}/start"), r#"{"fov_deg": 200}"#).0, 422);
        assert_eq!(rig.call("POST", &format!("{path}/start"), "{}").0, 202);
        assert_eq!(rig.call("PUT", &format!("{path}/files?path=b.csv"), "b").0, 409);
        eventually("writing", || (rig.get(&path)["stage"] == "Writing the mission").then_some(()));
        assert_eq!(rig.get("/missions"), json!([]));
        // The writer is still free for a vehicle.
        rig.vehicle();
        path
    };
    assert_eq!(rig.call("DELETE", &begin(&rig), "").0, 204);
    eventually("the cancelled import to go", || leaves_nothing(&rig));
    begin(&rig);
    rig.crash_and_restart();
    eventually("the crashed import to go", || leaves_nothing(&rig));
}
