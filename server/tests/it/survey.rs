//! The station with the real agent.

use std::path::Path;

use leadline_agent::{
    drivers::{
        Driver,
        replay::{ReplayConfig, ReplayDriver},
        simulator::{SimulatorConfig, SimulatorDriver},
    },
    runtime::{self, RunOptions},
};
use serde_json::json;
use tokio::sync::oneshot;

use crate::rig::{Rig, eventually};

/// Runs the agent as `boat` until the returned function is called.
pub fn launch(rig: &Rig, driver: Box<dyn Driver>) -> impl FnOnce() + 'static {
    let (station_url, state_dir) = (rig.address.clone(), rig.data.path().join("boat"));
    let options = RunOptions {
        station_url: Some(station_url),
        mesh: None,
        radio: None,
        id: "boat".parse().unwrap(),
        name: "Boat".into(),
        state_dir,
        time_scale: 5.0,
        mission: None,
        failsafes: Default::default(),
        executables: Default::default(),
    };
    let (stop, stopped) = oneshot::channel::<()>();
    let thread = std::thread::spawn(move || {
        tokio::runtime::Runtime::new().unwrap().block_on(runtime::run(options, driver, stopped)).unwrap();
    });
    move || {
        drop(stop);
        thread.join().unwrap();
    }
}

fn mission_path(rig: &Rig) -> String {
    eventually("a mission", || Some(format!("/missions/{}", rig.get("/vehicles")[0]["mission"].as_str()?)))
}

#[test]
fn a_station_killed_in_mid_survey_ends_up_with_every_record_exactly_once() {
    let mut rig = Rig::serve();
    let driver = SimulatorDriver::new(&SimulatorConfig::default()).unwrap();
    let plan = leadline_planning::plan_survey(&driver.suggested_survey()).unwrap();
    let stop = launch(&rig, Box::new(driver));
    mission_path(&rig);
    for mut command in [json!({ "action": "load_plan", "plan": plan }), json!({ "action": "start" })] {
        command["expires_in_s"] = json!(100);
        assert_eq!(
            rig.call("POST", "/vehicles/boat/commands?wait_s=100", &command.to_string()).1["status"],
            "accepted"
        );
    }
    let await_progress = |rig: &Rig, beyond_m: f64| {
        eventually("progress", || {
            let telemetry = &rig.get("/vehicles/boat")["telemetry"];
            telemetry["progress"]["done_m"]
                .as_f64()
                .filter(|&done_m| done_m > beyond_m && telemetry["mode"] == "surveying")
        })
    };
    let mut done_m = await_progress(&rig, 2.0);
    for _ in 0..2 {
        rig.crash_and_restart();
        done_m = await_progress(&rig, done_m + 5.0);
    }
    let newest = rig.sql("SELECT max(seq) FROM receipts");
    let first_gap =
        "SELECT min(seq) FROM (SELECT 1 AS seq UNION SELECT seq + 1 FROM receipts EXCEPT SELECT seq FROM receipts)";
    eventually("the backlog", || (rig.sql(first_gap) > newest).then_some(()));
    stop();

    let not_logged_once = "SELECT count(*) FROM (
        SELECT 1 FROM (SELECT seq, 1 AS receipt FROM receipts UNION ALL SELECT seq, 0 FROM telemetry
            UNION ALL SELECT seq, 0 FROM frames JOIN pictures ON frame = id UNION ALL SELECT seq, 0 FROM plans
            UNION ALL SELECT seq, 0 FROM outcomes UNION ALL SELECT seq, 0 FROM events WHERE seq IS NOT NULL)
        GROUP BY seq HAVING count(*) <> 2 OR sum(receipt) <> 1)";
    assert_eq!(rig.sql(not_logged_once), 0);
    assert_eq!(rig.sql("SELECT count(*) FROM streams"), 1);
    assert!(rig.sql("SELECT count(*) FROM frames") > 0);
    assert_eq!(rig.sql("SELECT sum(telemetry_count) - (SELECT count(*) FROM telemetry) FROM missions"), 0);
    assert_eq!(rig.sql("SELECT integrity_check = 'ok' FROM pragma_integrity_check"), 1);
}

#[test]
fn a_recorded_auv_transect_lands_off_tasmania() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/imagery/auv-transects/test1");
    if !folder.is_dir() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", folder.display());
        return eprintln!("skipped: {} is missing", folder.display());
    }
    let rig = Rig::serve();
    let stop = launch(&rig, Box::new(ReplayDriver::new(&ReplayConfig::new(folder)).unwrap()));
    let frames = format!("{}/frames", mission_path(&rig));
    let footprints = eventually("8 frames", || Some(rig.column(&frames, "footprint")).filter(|found| found.len() == 8));
    stop();
    for corner in footprints.iter().flat_map(|footprint| footprint.as_array().unwrap()) {
        let (lat, lon) = (corner["lat"].as_f64().unwrap(), corner["lon"].as_f64().unwrap());
        assert!((lat + 43.5420).abs() < 0.001 && (lon - 147.2842).abs() < 0.001, "{corner}");
    }
}

#[cfg(unix)]
#[test]
fn the_demo_s_boats_survey_one_mission_until_it_is_terminated() {
    let mut rig = Rig::start(&["demo", "--no-open", "--vehicles", "2"]);
    let is_surveying = |telemetry: &serde_json::Value| telemetry["mode"] == "surveying";
    eventually("the survey", || rig.column("/vehicles", "telemetry").iter().all(is_surveying).then_some(()));
    assert_eq!(rig.get(&mission_path(&rig))["vehicles"], json!(["boat-1", "boat-2"]));
    std::process::Command::new("sh").args(["-c", &format!("kill {}", rig.process.id())]).status().unwrap();
    assert!(rig.process.wait().unwrap().success());
}
