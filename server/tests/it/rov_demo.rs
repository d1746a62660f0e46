//! `leadline demo --rov`: frames up and fixes down, over the real link.

use crate::rig::{Rig, eventually};

#[test]
fn the_demos_rov_gets_fixes_from_the_stations_mosaic() {
    let rig = Rig::start(&["demo", "--rov", "--no-open"]);
    let is_fixed = |state: &serde_json::Value| state["positioning"] == "dvl" && state["visual_fix_age_s"].is_number();
    eventually("a visual fix", || rig.column("/vehicles", "telemetry").iter().any(is_fixed).then_some(()));
}

#[test]
fn the_demos_rov_explores_and_sends_what_it_attends_to() {
    let rig = Rig::start(&["demo", "--rov", "--no-open", "--behaviour", "camera_curiosity"]);
    let attends = |state: &serde_json::Value| state["mode"] == "exploring" && state["attention"]["columns"] == 8;
    eventually("its attention", || rig.column("/vehicles", "telemetry").iter().any(attends).then_some(()));
}
