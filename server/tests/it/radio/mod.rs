//! The real station and the real agent on poor links.
#![cfg(unix)]

mod wires;

use std::{
    fs,
    path::Path,
    sync::atomic::Ordering::Relaxed,
    thread::{JoinHandle, sleep},
    time::{Duration, Instant},
};

use leadline_agent::{
    config::Config,
    radio,
    runtime::{self, RunOptions},
};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::sync::oneshot;

use self::wires::{Network, Radios};
use crate::rig::{Rig, eventually, leadline};

const SIMULATOR: &str = "[radio]\nport = 'PORT'\nkey_file = 'key'\n[driver]\nkind = 'simulator'\ncamera.rate_hz = 0";

/// An agent with the id `boat`. Dropping it shuts it down.
struct Boat(Option<(oneshot::Sender<()>, JoinHandle<()>)>);

fn configure(folder: &Path, sections: &str) -> Config {
    let sections = sections.replace("PORT", folder.join("boat-radio").to_str().unwrap());
    fs::write(folder.join("boat.toml"), format!("id = 'boat'\n{sections}")).unwrap();
    Config::load(&folder.join("boat.toml")).unwrap()
}

impl Boat {
    fn launch(config: Config, network: Option<&Network>) -> Self {
        let Config { id, name, state_dir, time_scale, driver, failsafes, executables, radio, .. } = config;
        let (station_url, mission, mesh) = (network.map(|network| network.address.clone()), "m".parse().ok(), None);
        let options =
            RunOptions { station_url, id, name, state_dir, time_scale, mission, failsafes, executables, mesh, radio };
        let (stop, stopped) = oneshot::channel();
        let run = move || tokio::runtime::Runtime::new().unwrap().block_on(runtime::run(options, driver, stopped));
        Self(Some((stop, std::thread::spawn(|| run().unwrap()))))
    }
}

impl Drop for Boat {
    fn drop(&mut self) {
        let (stop, thread) = self.0.take().unwrap();
        drop(stop);
        let _ = thread.join();
    }
}

fn station_with_radio() -> (TempDir, Radios, Rig) {
    let folder = TempDir::new().unwrap();
    let (radios, key) = (Radios::new(folder.path()), folder.path().join("key"));
    fs::write(&key, "\u{feff}the key of the test's radios\r\n").unwrap();
    let rig =
        Rig::start(&["serve", "--radio", radios.paths[0].to_str().unwrap(), "--radio-key-file", key.to_str().unwrap()]);
    (folder, radios, rig)
}

fn until(rig: &Rig, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
    eventually(what, || Some(rig.get("/vehicles/boat")).filter(&holds))
}

/// With a long life, for the test may have little of the processor.
fn give(rig: &Rig, mut command: Value, wait_s: u32) -> (u16, Value) {
    command["expires_in_s"] = json!(90);
    rig.call("POST", &format!("/vehicles/boat/commands?wait_s={wait_s}"), &command.to_string())
}

fn obey(rig: &Rig, command: Value) {
    let (_, answer) = give(rig, command, 90);
    assert_eq!(answer["status"], "accepted", "{answer}");
}

fn answer(rig: &Rig, id: &str) -> Value {
    eventually("an answer", || Some(rig.get(&format!("/commands/{id}"))).filter(|it| it["status"] != "sent"))
}

fn plan(rig: &Rig, waypoints: u32) -> Value {
    let from = rig.get("/vehicles/boat")["telemetry"]["position"].clone();
    let [lat, lon] = ["lat", "lon"].map(|part| from[part].as_f64().unwrap());
    let waypoint = |step| json!({"lat": lat + f64::from(step) / 7e3, "lon": lon + f64::from(step).sin() / 1e5});
    json!({"action": "load_plan", "plan": {"waypoints": (1..=waypoints).map(waypoint).collect::<Vec<_>>()}})
}

fn events(rig: &Rig, code: &str) -> usize {
    rig.column("/missions/m/events", "code").iter().filter(|found| *found == code).count()
}

#[test]
fn the_radio_takes_over_and_hands_back_and_nothing_is_lost_or_doubled() {
    let (folder, radios, rig) = station_with_radio();
    let network = Network::to(&rig.address, f64::INFINITY);
    let _boat = Boat::launch(configure(folder.path(), SIMULATOR), Some(&network));
    until(&rig, "the websocket", |boat| boat["link"] == "websocket" && boat["telemetry"]["position"].is_object());
    obey(&rig, json!({"action": "emergency_stop"}));

    // These wait in the dead websocket, and arrive by it after all that follows.
    network.cut(true);
    give(&rig, json!({"action": "release_stop", "id": "overtaken"}), 0);
    sleep(Duration::from_millis(300));
    give(&rig, json!({"action": "emergency_stop", "id": "twice"}), 0);
    let mut large = plan(&rig, 300);
    large["id"] = json!("large");
    let was_taken = give(&rig, large, 0).0 == 202;
    until(&rig, "the radio", |boat| boat["link"] == "radio" && boat["connected"] == true);
    assert_eq!(answer(&rig, "twice")["status"], "accepted");
    assert!(answer(&rig, "overtaken")["reason"].as_str().unwrap().contains("overtaken"));
    assert!(!was_taken || answer(&rig, "large")["reason"].as_str().unwrap().contains("radio"));

    for command in [plan(&rig, 300), json!({"action": "manual"})] {
        let (status, refusal) = give(&rig, command, 0);
        assert!(status == 422 && refusal["error"].as_str().unwrap().contains("radio"), "{refusal}");
    }
    assert_eq!(rig.call("PUT", "/vehicles/boat/stick", r#"{"ahead": 1, "turn": 0}"#).0, 409);

    network.cut(false);
    let newest = until(&rig, "the websocket again", |boat| boat["link"] == "websocket")["telemetry"]["seq"].as_i64();
    until(&rig, "newer telemetry", |boat| boat["telemetry"]["seq"].as_i64() > newest.map(|seq| seq + 5));
    eventually("the whole log", || (rig.sql("SELECT max(seq) - count(*) FROM receipts") == 0).then_some(()));
    assert_eq!(rig.sql("SELECT count(*) - count(DISTINCT seq) FROM telemetry"), 0);
    assert_eq!(rig.sql("SELECT count(*) FROM outcomes"), 3 + i64::from(was_taken));
    assert_eq!(rig.get("/vehicles/boat")["telemetry"]["helm"]["authority"], "emergency_stop");
    eventually("the events", || (events(&rig, "radio_standby") > 0).then_some(()));
    assert_eq!((events(&rig, "radio_took_over"), events(&rig, "link_lost")), (events(&rig, "radio_standby"), 0));
    assert!(radios.deepest_queue_bytes.load(Relaxed) <= 400);
}

#[test]
fn a_vehicle_with_only_a_radio_flies_a_plan_and_fails_safe_only_while_it_is_unplugged() {
    let (folder, radios, rig) = station_with_radio();
    let mut probe = radio::probe(configure(folder.path(), SIMULATOR).radio.unwrap());
    assert!(probe().fault.is_some());
    eventually("the probe to hear the station", || probe().fault.is_none().then_some(()));
    drop(probe);

    let config = configure(folder.path(), &format!("{SIMULATOR}\n[failsafes]\nlink_lost_s = 5\non_link_lost = 'hold'"));
    let _boat = Boat::launch(config, None);
    until(&rig, "a position", |boat| boat["link"] == "radio" && boat["telemetry"]["position"].is_object());
    let mut load = plan(&rig, 12);
    load["mission"] = json!("m");
    obey(&rig, load);
    let given = Instant::now();
    obey(&rig, json!({"action": "start"}));
    println!("A command was answered in {:?}.", given.elapsed());
    eventually("the plan in the log", || (rig.sql("SELECT count(*) FROM plans") == 1).then_some(()));

    let (began, before) = (Instant::now(), rig.sql("SELECT count(*) FROM telemetry"));
    let from = rig.get("/vehicles/boat")["telemetry"]["position"].clone();
    sleep(Duration::from_secs(6));
    until(&rig, "another position", |boat| boat["telemetry"]["position"] != from);
    let samples = rig.sql("SELECT count(*) FROM telemetry") - before;
    println!("{samples} samples came in {:?}.", began.elapsed());
    let telemetry = rig.get("/vehicles/boat")["telemetry"].clone();
    assert_eq!((&telemetry["mode"], &telemetry["devices"]), (&json!("surveying"), &json!([{"name": "radio"}])));

    radios.unplug(1);
    until(&rig, "the silence", |boat| boat["link_age_s"].as_f64() > Some(6.0));
    radios.plug(1);
    until(&rig, "the failsafe", |boat| boat["telemetry"]["helm"]["authority"] == "link_lost");
    radios.unplug(0);
    radios.plug(0);
    obey(&rig, json!({"action": "resume"}));
}

#[test]
fn on_a_thin_websocket_control_goes_first_then_the_novel_pictures_and_then_the_rest() {
    const FRAMES: u32 = 60;
    let (folder, rig) = (TempDir::new().unwrap(), Rig::serve());
    let is_coral = |frame: u32| (30..36).contains(&frame);
    let mut navigation = "file,lat,lon\n".to_owned();
    for frame in 0..FRAMES {
        let picture = image::RgbImage::from_fn(96, 72, |x, y| {
            let grain = ((x + 96 * (y + 72 * frame)).wrapping_pow(2).wrapping_mul(2_654_435_761) >> 27) as u8;
            let is_branch = is_coral(frame) && (x / 6 + y / 9) % 2 == 0;
            image::Rgb(if is_branch { [200 + grain, 30, 90] } else { [150 + grain, 140 + grain, 100 + grain] })
        });
        picture.save(folder.path().join(format!("{frame}.png"))).unwrap();
        navigation += &format!("{frame}.png,13.19,-59.64\n");
    }
    fs::write(folder.path().join("nav.csv"), navigation).unwrap();
    let network = Network::to(&rig.address, 60_000.0);
    network.cut(true);
    let config = configure(folder.path(), "time_scale = 2\n[driver]\nkind = 'replay'\nfolder = '.'\nframes_per_s = 10");
    let _boat = Boat::launch(config, Some(&network));

    let outbox = folder.path().join("boat-state/outbox-v1");
    let has_ended = |file: fs::DirEntry| {
        fs::read(file.path()).is_ok_and(|bytes| bytes.windows(15).any(|text| text == b"replay_finished"))
    };
    eventually("the replay's end", || fs::read_dir(&outbox).ok()?.flatten().any(has_ended).then_some(()));
    network.cut(false);

    let arrived = || rig.get("/missions/m/frames").as_array().cloned().unwrap_or_default();
    eventually("the event", || (events(&rig, "replay_finished") == 1).then_some(()));
    assert_ne!(give(&rig, json!({"action": "stop"}), 90).1["status"], "sent");
    assert!(arrived().len() < 30, "the answer waited for the pictures");

    // The coral is neither among the newest pictures, which are live, nor the oldest, with which the backlog begins.
    let mut frames = eventually("8 pictures", || Some(arrived()).filter(|frames| frames.len() >= 8));
    frames.sort_by_key(|frame| frame["id"].as_i64());
    let number = |frame: &Value| frame["file"].as_str().unwrap().trim_end_matches(".png").parse::<u32>().unwrap();
    let first: Vec<_> = frames[..8].iter().map(number).collect();
    assert!(first.iter().any(|&frame| is_coral(frame)), "{first:?}");
}

#[test]
fn a_mistake_in_the_radio_s_options_is_named() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("short"), "secret").unwrap();
    for (options, cause) in [
        ("--radio x", "--radio-key-file"),
        ("--radio x --radio-key-file absent", "absent: cannot read"),
        ("--radio x --radio-key-file short", "at least 16"),
        ("--radio x --radio-key-file short --radio-baud 300", "baud is 300"),
        ("--radio ftp://x:1 --radio-key-file short", "unknown scheme"),
    ] {
        let arguments: Vec<_> = ["serve", "--listen", "127.0.0.1:0"].into_iter().chain(options.split(' ')).collect();
        let output = leadline(&arguments, folder.path()).current_dir(folder.path()).output().unwrap();
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && error.contains(cause), "{error}");
    }
}
