//! `leadline plan` and the import of charts, as a user meets them.

use std::{fs, path::Path, process::Command};

use image::{GrayImage, Luma};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::rig::Rig;

/// The plan, or what went to standard error.
fn plan(folder: &Path, flags: &str) -> Result<Value, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    let output = command.current_dir(folder).args(["plan", "-o", "-"]).args(flags.split(' ')).output().unwrap();
    serde_json::from_slice(&output.stdout).map_err(|_| String::from_utf8(output.stderr).unwrap())
}

fn with_role<'a>(plan: &'a Value, role: &str) -> Vec<&'a Value> {
    plan["features"].as_array().unwrap().iter().filter(|feature| feature["properties"]["role"] == role).collect()
}

/// `bay.json` in metres, and `chart.png`: both 100 by 60 with an island.
fn samples() -> TempDir {
    let folder = TempDir::new().unwrap();
    let rings = json!([[[0, 0], [100, 0], [100, 60], [0, 60]], [[40, 20], [60, 20], [60, 40], [40, 40]]]);
    fs::write(folder.path().join("bay.json"), json!({"type": "Polygon", "coordinates": rings}).to_string()).unwrap();
    let shade = |column, row| Luma([if (40..60).contains(&column) && (20..40).contains(&row) { 0 } else { 255 }]);
    GrayImage::from_fn(100, 60, shade).save(folder.path().join("chart.png")).unwrap();
    folder
}

#[test]
fn a_chart_gives_the_plan_of_the_area_that_it_draws() {
    let folder = samples();
    let [drawn, charted] = ["bay.json --planar", "chart.png --scale 1"]
        .map(|area| plan(folder.path(), &format!("{area} --spacing 5")).unwrap());
    assert_eq!(with_role(&drawn, "route"), with_role(&charted, "route"));
    assert!(plan(folder.path(), "chart.png --spacing 5").unwrap_err().contains("chart.png: this is a picture"));
}

#[test]
fn flags_reach_the_planner_and_a_plan_keeps_its_zones_when_planned_again() {
    let folder = samples();
    let flags = "--holes skip --outside skip --fov 90 --altitude 5 --overlap 50 --direction 90 --constant-heading";
    let first = plan(folder.path(), &format!("bay.json --planar --method postman --cells {flags}")).unwrap();
    assert!((first["leadline"]["options"]["spacing_m"].as_f64().unwrap() - 5.0).abs() < 1e-9);
    assert_eq!(first["leadline"]["hold_heading_deg"], 90.0);
    assert_eq!(with_role(&first, "cell").len(), 6);

    fs::write(folder.path().join("first.json"), first.to_string()).unwrap();
    let again = plan(folder.path(), "first.json --planar --spacing 8").unwrap();
    assert_eq!(again["leadline"]["outside"], "skip");
    assert_eq!(with_role(&again, "skip"), with_role(&first, "skip"));
    assert_eq!(with_role(&again, "skip").len(), 1);
}

#[test]
fn a_wrong_choice_lists_the_right_ones() {
    let refusal = plan(samples().path(), "bay.json --planar --spacing 5 --turns wide").unwrap_err();
    assert!(refusal.contains("wide") && refusal.contains("curlicue"), "{refusal}");
}

#[test]
fn the_api_places_a_chart_by_its_corner_and_scale() {
    let (rig, chart) = (Rig::serve(), fs::read(samples().path().join("chart.png")).unwrap());
    let import = |query: &str| -> Value {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
        let url = format!("http://{}/api/v1/areas/import?name=chart.png{query}", rig.address);
        agent.post(url).send(&chart[..]).unwrap().body_mut().read_json().unwrap()
    };
    assert!(import("")["error"].as_str().unwrap().starts_with("chart.png: a picture needs scale_m_px"));
    let polygon = &import("&scale_m_px=2&lat=0&lon=30")["area"]["polygons"][0];
    let lats = polygon["outline"].as_array().unwrap().iter().map(|corner| corner["lat"].as_f64().unwrap());
    assert!((lats.fold(0.0, f64::max) * 110_574.0 - 120.0).abs() < 0.01);
    assert_eq!(polygon["holes"].as_array().unwrap().len(), 1);
}

#[test]
fn a_fleet_gets_a_route_and_a_region_each_and_its_file_reads_back() {
    let folder = samples();
    let flags = "--spacing 5 --vehicles 2 --speeds 1,2 --balance area";
    let planar = "bay.json --planar --start 5,5 --start 95,55";
    for area in [planar, "chart.png --scale 1 --origin -70.7,41.5"] {
        let fleet = plan(folder.path(), &format!("{area} {flags}")).unwrap();
        assert_eq!(["route", "region", "area"].map(|role| with_role(&fleet, role).len()), [2, 2, 1]);
        let text = fleet.to_string();
        let file = leadline_formats::geojson::read_routes("fleet", text.as_bytes()).unwrap();
        let speeds = file.shares.iter().map(|share| (share.vehicle, share.options.as_ref().unwrap().speed_m_s));
        assert_eq!(Vec::from_iter(speeds), [(1, 1.0), (2, 2.0)]);
        assert!(file.routes[1].length_m > 1.5 * file.routes[0].length_m);
        assert!(area != planar || file.routes[1].points[0] == [95.0, 55.0]);
        assert_eq!(leadline_formats::geojson::read_area("fleet", text.as_bytes()).unwrap().shapes, file.region);
        assert_eq!(file.region.len(), 1);
    }
    for (flags, cause) in [
        ("--vehicles 0", "from 1 to 100"),
        ("--vehicles 3 --speeds 1,2", "--speeds lists 2 and --vehicles is 3"),
        ("--start 1,1 --start 2,2", "--start is given 2 times"),
        ("--vehicles 2 --speeds 1,5000", "vehicle 2: the speed is 5000"),
    ] {
        let refusal = plan(folder.path(), &format!("bay.json --planar --spacing 5 {flags}")).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
