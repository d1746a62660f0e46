//! `leadline locate`, calibrations, and putting the real agent back on a map.

use std::{fs, path::Path, process::Command};

use image::{Rgb, RgbImage};
use leadline_agent::{
    config::Config,
    drivers::simulator::{SimulatorConfig, SimulatorDriver},
};
use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_protocol::LatLon;
use leadline_vision::words::dead_leaves;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{
    rig::{Rig, eventually},
    survey::launch,
};

const FISHEYE: &str = "image_width: 160\nimage_height: 120\nK: [100, 0, 79.5, 0, 100, 59.5, 0, 0, 1]
D: [0, 0, 0, 0]\ndistortion_model: equidistant";
/// The ground's pixels are centimetres, and the camera is this high.
const ALTITUDE_PX: f64 = 80.0;

fn through_fisheye(ground: &RgbImage, centre_px: [f64; 2]) -> RgbImage {
    RgbImage::from_fn(160, 120, |x, y| {
        let bent = Point::new(f64::from(x) - 79.5, f64::from(y) - 59.5).coords / 100.0;
        let at = Point::from(centre_px) + bent.normalize() * bent.norm().tan() * ALTITUDE_PX;
        image::imageops::interpolate_bilinear(ground, at.x as f32, at.y as f32).unwrap_or(Rgb([0; 3]))
    })
}

/// A map of five frames, 20 pixels apart, with navigation and a calibration.
fn recorded() -> (TempDir, RgbImage) {
    let (folder, ground) = (TempDir::new().unwrap(), dead_leaves(3));
    fs::create_dir(folder.path().join("map")).unwrap();
    let mut navigation = "file,east_m,north_m,heading_deg,altitude_m\n".to_owned();
    for step in 0..5 {
        let picture = through_fisheye(&ground, [110.0 + 20.0 * f64::from(step), 110.0]);
        picture.save(folder.path().join(format!("map/{step}.png"))).unwrap();
        navigation += &format!("{step}.png,{},0,0,0.8\n", 0.2 * f64::from(step));
    }
    fs::write(folder.path().join("map/nav.csv"), navigation).unwrap();
    fs::write(folder.path().join("lens.yaml"), FISHEYE).unwrap();
    (folder, ground)
}

fn leadline(folder: &Path, line: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    let output = command.current_dir(folder).args(line.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

#[test]
fn the_command_measures_through_a_lens_and_passes_over_a_broken_frame() {
    let (folder, ground) = recorded();
    let folder = folder.path();
    fs::create_dir(folder.join("new")).unwrap();
    through_fisheye(&ground, [152.0, 125.0]).save(folder.join("new/a.png")).unwrap();
    fs::write(folder.join("new/b.png"), "no picture").unwrap();
    let report = leadline(folder, "locate --map map new --calibration lens.yaml --json").unwrap();
    let report: Value = serde_json::from_str(&report).unwrap();
    let (found, broken) = (&report["matches"][0], &report["matches"][1]);
    let height_px = 2.0 * 0.6_f64.tan() * ALTITUDE_PX;
    let down_px = (found["offset"]["centre"][1].as_f64().unwrap() - 0.5) * height_px;
    assert!(found["view"] == "2.png" && (down_px - 15.0).abs() < 0.7, "{down_px}: {found}");
    assert!(broken["file"] == "b.png" && broken["view"].is_null() && report["skipped"][0]["cause"].is_string());
    assert!(leadline(folder, "locate --map map map/3.png").unwrap().starts_with("3.png\t3.png\t"));

    fs::write(folder.join("wide.yaml"), FISHEYE.replace("160", "200")).unwrap();
    assert!(leadline(folder, "locate --map map new --calibration wide.yaml").unwrap_err().contains("another shape"));
    assert!(leadline(folder, "locate --map nowhere new").unwrap_err().contains("nowhere"));
}

#[test]
fn a_calibration_straightens_the_mosaic_from_files_and_on_the_station() {
    let (folder, ground) = recorded();
    let folder = folder.path();
    // The frames' ground is 1.46 m by 1.09 m once they are straight.
    let expected = image::imageops::crop_imm(&ground, 37, 56, 226, 109).to_image();
    let assert_straight = |png: &[u8]| {
        let mosaic = image::load_from_memory(png).unwrap().into_rgb8();
        assert!(mosaic.width().abs_diff(226) < 5 && mosaic.height().abs_diff(109) < 5, "{:?}", mosaic.dimensions());
        let levels = |picture: &RgbImage| {
            let inner =
                image::imageops::crop_imm(picture, picture.width() / 2 - 105, picture.height() / 2 - 48, 210, 96);
            let small = image::imageops::thumbnail(&*inner, 35, 16);
            let mean = small.iter().map(|&level| f64::from(level)).sum::<f64>() / small.len() as f64;
            small.iter().map(|&level| f64::from(level) - mean).collect::<Vec<_>>()
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (a, b) = (levels(&mosaic), levels(&expected));
        let correlation = dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt();
        assert!(correlation > 0.93, "{correlation}");
    };
    leadline(folder, "mosaic map --nav map/nav.csv --gps --calibration lens.yaml --resolution 0.01 -o out").unwrap();
    assert_straight(&fs::read(folder.join("out/mosaic.png")).unwrap());

    let settings = "id = 'boat'\ncalibration = 'lens.yaml'\n[driver]\nkind = 'replay'\nfolder = 'map'
frames_per_s = 10\norigin = { lat = 10, lon = 20 }";
    fs::write(folder.join("boat.toml"), settings).unwrap();
    let rig = Rig::serve();
    let stop = launch(&rig, Config::load(&folder.join("boat.toml")).unwrap().driver);
    let mission = mission_with(&rig, 5);
    let export = format!("/api/v1/missions/{mission}/mosaic/export?format=png&resolution_m=0.01");
    assert_straight(rig.request("GET", &export, &[], "").body());
    stop();
}

fn mission_with(rig: &Rig, frames: u64) -> String {
    let has_them = |mission: &Value| mission["frame_count"].as_u64() >= Some(frames);
    eventually("frames", || Some(rig.get("/missions")[0].clone()).filter(has_them))["id"].as_str().unwrap().to_owned()
}

#[test]
fn a_diver_with_no_position_is_put_back_on_an_earlier_dives_map() {
    let rig = Rig::serve();
    let (current_m_s, start_m) = ([0.0; 2], Some([0.0; 2]));
    let config = SimulatorConfig { rov: true, current_m_s, start_m, ..SimulatorConfig::default() };
    let local = LocalFrame::new(config.origin);
    let stop = launch(&rig, Box::new(SimulatorDriver::new(&config).unwrap()));
    let map = mission_with(&rig, 1);
    let go = json!({ "action": "go_to", "target": local.to_lat_lon(Point::new(0.0, 4.0)), "expires_in_s": 100 });
    assert_eq!(rig.call("POST", "/vehicles/boat/commands?wait_s=100", &go.to_string()).1["status"], "accepted");
    mission_with(&rig, 9);
    let (path, request) = ("/vehicles/boat/locate", json!({ "map": map, "set_position": true }).to_string());
    assert_eq!(rig.call("POST", path, &request).0, 422, "it would only find itself");
    assert_eq!(rig.call("POST", path, r#"{"map": "none"}"#).0, 404);
    assert_eq!(rig.call("GET", path, "").0, 404);
    stop();

    let lost =
        SimulatorConfig { knows_start: false, start_m: Some([0.6, 1.0]), start_heading_deg: 70.0, seed: 5, ..config };
    let driver = SimulatorDriver::new(&lost).unwrap();
    let (truth, stop) = (driver.truth_probe(), launch(&rig, Box::new(driver)));
    let position = || serde_json::from_value::<LatLon>(rig.get("/vehicles/boat")["telemetry"]["position"].clone()).ok();
    eventually("the second dive", || position().is_none().then_some(()));
    assert_eq!(rig.call("POST", path, &request).1["stage"], "mapping");
    let has_ended = |status: &Value| status["stage"] == "set" || status["stage"] == "failed";
    let status = eventually("a fix", || Some(rig.get(path)).filter(has_ended));
    assert!(
        status["stage"] == "set" && (status["fix"]["heading_deg"].as_f64().unwrap() - 70.0).abs() < 6.0,
        "{status}"
    );
    let error_m = (local.to_local(eventually("its position", position)) - truth.read().position).norm();
    println!("{error_m:.3} m from the truth");
    assert!(error_m < 0.4, "{error_m} m");
    assert_eq!((rig.call("DELETE", path, "").0, rig.call("GET", path, "").0), (204, 404));
    stop();
}
