//! The stick, attendance, the emergency stop and programs, between the real station and the real agent.

use std::{fs, path::Path};

use leadline_agent::{
    config::Config,
    runtime::{self, RunOptions},
};
use serde_json::{Value, json};
use tokio::sync::oneshot;

use crate::rig::{Rig, eventually};

/// Dropping it shuts the agent down.
struct Running(Option<(oneshot::Sender<()>, std::thread::JoinHandle<()>)>);

/// An agent with the id `boat`.
struct Boat<'a> {
    rig: &'a Rig,
    running: Running,
}

impl<'a> Boat<'a> {
    fn launch(rig: &'a Rig, time_scale: f64, sections: &str) -> Self {
        let file = rig.data.path().join("boat.toml");
        let driver = "[driver]\nkind = 'simulator'\ncurrent_m_s = [0, 0]\nwind_m_s = [0, 0]\ncamera.rate_hz = 0";
        fs::write(&file, format!("id = 'boat'\n{sections}\n{driver}")).unwrap();
        let Config { id, name, state_dir, driver, failsafes, executables, .. } = Config::load(&file).unwrap();
        let station_url = rig.address.clone();
        let options = RunOptions {
            station_url: Some(station_url),
            id,
            name,
            state_dir,
            time_scale,
            mission: None,
            failsafes,
            executables,
            mesh: None,
            radio: None,
        };
        let before = rig.get("/vehicles/boat")["telemetry"]["seq"].clone();
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::spawn(move || {
            tokio::runtime::Runtime::new().unwrap().block_on(runtime::run(options, driver, stopped)).unwrap();
        });
        eventually("the boat", || (rig.get("/vehicles/boat")["telemetry"]["seq"] != before).then_some(()));
        Self { rig, running: Running(Some((stop, thread))) }
    }

    fn command(&self, command: Value) -> Value {
        self.rig.call("POST", "/vehicles/boat/commands?wait_s=60", &command.to_string()).1
    }

    fn obey(&self, command: Value) {
        let answer = self.command(command);
        assert_eq!(answer["status"], "accepted", "{answer}");
    }

    fn run(&self, program: Value) {
        self.obey(json!({"action": "load_program", "program": program}));
        self.obey(json!({"action": "start_program"}));
    }

    fn until(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        eventually(what, || Some(self.rig.get("/vehicles/boat")["telemetry"].clone()).filter(&holds))
    }

    fn event(&self, code: &str, words: &str) -> Value {
        let matches = |event: &&Value| event["code"] == code && event["message"].as_str().unwrap().contains(words);
        eventually(&format!("{code} with {words:?}"), || {
            let mission = self.rig.get("/vehicles/boat")["mission"].as_str()?.to_owned();
            self.rig.get(&format!("/missions/{mission}/events")).as_array()?.iter().find(matches).cloned()
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let (stop, thread) = self.0.take().unwrap();
        drop(stop);
        thread.join().unwrap();
    }
}

fn speed_m_s(telemetry: &Value) -> f64 {
    telemetry["speed_m_s"].as_f64().unwrap()
}

fn far_program() -> Value {
    json!({"waypoints": [{"at": {"east_m": 2000, "north_m": 0}}]})
}

#[test]
fn a_stick_goes_out_with_a_short_deadline_and_never_waits_for_a_link() {
    let rig = Rig::serve();
    let push = |body| rig.call("PUT", "/vehicles/boat/stick", body).0;
    assert_eq!(push("{}"), 404);
    let start = std::time::Instant::now();
    let mut boat = rig.vehicle();
    assert_eq!((push(r#"{"ahead": 1.5}"#), push(r#"{"ahead": 0.5}"#)), (422, 204));
    let stick = boat.expect("stick");
    let latest_ms = 1600 + start.elapsed().as_millis() as u64;
    assert!(stick["stick"]["ahead"] == 0.5 && (1590..=latest_ms).contains(&stick["deadline_ms"].as_u64().unwrap()));
    assert!(boat.expect("attendance")["operator_age_ms"].is_u64());
    drop(boat);
    eventually("the stick to be refused", || (push("{}") == 409).then_some(()));
}

#[test]
fn a_release_is_not_sent_after_the_emergency_stop_that_followed_it() {
    let rig = Rig::serve();
    drop(rig.vehicle());
    for action in ["release_stop", "emergency_stop"] {
        rig.call("POST", "/vehicles/boat/commands", &json!({"action": action, "expires_in_s": 600}).to_string());
    }
    assert_eq!(rig.vehicle().expect("command")["command"]["action"], "emergency_stop");
}

#[test]
fn the_boat_drives_while_sticks_come_and_stops_when_they_do_not() {
    let rig = Rig::serve();
    let boat = Boat::launch(&rig, 20.0, "");
    boat.obey(json!({"action": "manual"}));
    boat.until("speed", |telemetry| {
        rig.call("PUT", "/vehicles/boat/stick", r#"{"ahead": 1}"#);
        speed_m_s(telemetry) > 0.8
    });
    assert_eq!(boat.until("rest", |telemetry| speed_m_s(telemetry) < 0.15)["mode"], "manual");
}

#[test]
fn with_the_station_up_but_only_read_the_operator_is_gone() {
    let rig = Rig::serve();
    let boat = Boat::launch(&rig, 5.0, "[failsafes]\noperator_gone_s = 3\nlink_lost_s = 60");
    boat.run(far_program());
    boat.until("the failsafe", |telemetry| telemetry["helm"]["authority"] == "operator_gone");
    assert_eq!(rig.get("/vehicles/boat")["connected"], true);
    boat.obey(json!({"action": "resume"}));
    boat.until("the program", |telemetry| telemetry["helm"]["authority"] == "program");
}

#[test]
fn with_the_station_dead_the_link_is_lost_and_the_log_says_so_later() {
    let mut rig = Rig::serve();
    let boat = Boat::launch(&rig, 5.0, "[failsafes]\nlink_lost_s = 3\non_link_lost = 'stop'");
    boat.run(far_program());
    let running = boat.running;
    rig.process.kill().unwrap();
    // Its outbox is all that can be seen of the boat now.
    let outbox = rig.data.path().join("boat-state/outbox-v1");
    let tells = |file: fs::DirEntry| {
        String::from_utf8_lossy(&fs::read(file.path()).unwrap_or_default()).contains("failsafe_link")
    };
    eventually("the failsafe", || fs::read_dir(&outbox).unwrap().flatten().any(tells).then_some(()));
    rig.crash_and_restart();
    let boat = Boat { rig: &rig, running };
    boat.event("failsafe_link", "The motors are off");
    assert_eq!(
        boat.until("the failsafe", |telemetry| telemetry["helm"]["authority"] == "link_lost")["mode"],
        "stopped"
    );
}

#[test]
fn restarted_in_mid_mission_it_keeps_its_latch_home_zones_and_place_with_the_motors_off() {
    let rig = Rig::serve();
    let boat = Boat::launch(&rig, 20.0, "");
    boat.run(json!({
        "keep_out": ["rock"], "regions": {"rock": {"circle": {"centre": [0, 100], "radius": 20}}},
        "waypoints": [{"at": {"east_m": -15, "north_m": 0}}, {"at": {"east_m": -3000, "north_m": 0}}],
    }));
    let before = boat.until("the first waypoint", |telemetry| telemetry["program"]["next_waypoint"] == 1);
    boat.obey(json!({"action": "emergency_stop"}));
    drop(boat);

    let boat = Boat::launch(&rig, 20.0, "");
    let after = boat.until("a home", |telemetry| telemetry["home"].is_object());
    assert_eq!((&after["mode"], &after["helm"]["authority"]), (&json!("stopped"), &json!("emergency_stop")));
    assert_eq!(after["home"], before["home"]);
    assert_eq!(boat.command(json!({"action": "resume"}))["status"], "refused");
    boat.obey(json!({"action": "release_stop"}));
    let rock =
        json!({"lat": before["home"]["lat"].as_f64().unwrap() + 100.0 / 110_600.0, "lon": before["home"]["lon"]});
    assert_eq!(boat.command(json!({"action": "go_to", "target": rock}))["status"], "refused");
    boat.obey(json!({"action": "resume"}));
    let resumed = boat.until("the program", |telemetry| telemetry["program"]["stage"] == "running");
    assert_eq!((&resumed["program"]["next_waypoint"], &resumed["mission"]), (&json!(1), &before["mission"]));
}

#[test]
fn the_python_example_reads_marks_and_sets_off_a_rule() {
    let (rig, script) =
        (Rig::serve(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../vehicle-agent/examples/sounder.py"));
    let boat =
        Boat::launch(&rig, 10.0, &format!("[executables.sounder]\ncommand = ['python3', '{}']", script.display()));
    let unlisted = boat.command(json!({"action": "load_program", "program": {"code": r#"run("python3", []);"#}}));
    assert!(unlisted["error"].as_str().unwrap().contains("python3"), "{unlisted}");
    boat.run(json!({
        "code": r#"log(`exit ${run("sounder", ["3"])}`); log(`then ${run("sounder", ["3; echo"])}`);"#,
        "variables": {"shallowest_m": 0},
        "regions": {"sounded": {"shallowest_m": {"min": 1, "max": 10}}},
        "rules": [{"when": "sounded", "code": r#"log("the rule saw it");"#}],
    }));
    assert!(boat.event("mark", "m of water")["place"].is_object());
    for words in ["Took 3 soundings", "the rule saw it", "exit 0", "'3; echo'", "then 1"] {
        boat.event("program_log", words);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_unruly_outside_program_fails_its_block_or_is_ended_with_it() {
    let rig = Rig::serve();
    let boat = Boat::launch(&rig, 10.0, "[executables.python]\ncommand = ['python3', '-u', '-c']");
    let run = |script: &str| boat.run(json!({"code": format!("run(\"python\", [{script:?}]);")}));
    run("print('hello')");
    boat.event("block_failed", "is not a request");
    run("while True: print(end='x' * 1000)");
    boat.event("block_failed", "over the limit");

    // This one floods the agent, and never reads an answer.
    let flood = |file: &str| {
        run(&format!(
            "import os; open('{file}', 'w').write(str(os.getpid()))\nwhile True: os.write(1, b'{{\"type\": \"read\"}}\\n')"
        ));
        let id =
            eventually("its id", || fs::read_to_string(rig.data.path().join(file)).ok().filter(|id| !id.is_empty()));
        Path::new("/proc").join(id)
    };
    let first = flood("first");
    boat.obey(json!({"action": "unload_program"}));
    eventually("it to be ended", || (!first.exists()).then_some(()));
    let second = flood("second");
    drop(boat);
    assert!(!second.exists());
}
