//! `leadline demo --rov`: frames up and fixes down, over the real link.

use crate::rig::{Rig, eventually};

#[test]
fn the_demos_rov_gets_fixes_from_the_stations_mosaic() {
    let rig = Rig::start(&["demo", "--rov", "--no-open"]);
    let is_fixed = |state: &serde_json::Value| state["positioning"] == "dvl" && state["visual_fix_age_s"].is_number();
    eventually("a visual fix", || rig.column("/vehicles", "telemetry").iter().any(is_fixed).then_some(()));
}
