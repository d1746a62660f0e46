//! The whole chain on a real photograph: the demo surveys it, and the map shows it.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use leadline_agent::drivers::simulator::SimulatorConfig;
use leadline_planning::geodesy::LocalFrame;
use leadline_protocol::api::Mission;

use super::site::{Map, get};

const SCALE_M_PX: f64 = 0.0125;
/// Compared at 10 cm, a little over the error of the simulated GPS.
const REDUCTION: u32 = 8;

struct Demo(Child);

impl Drop for Demo {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let mean = |of: &dyn Fn(f64, f64) -> f64| pairs.iter().map(|&(a, b)| of(a, b)).sum::<f64>() / pairs.len() as f64;
    let (mean_a, mean_b) = (mean(&|a, _| a), mean(&|_, b| b));
    let spread = mean(&|a, _| (a - mean_a).powi(2)) * mean(&|_, b| (b - mean_b).powi(2));
    mean(&|a, b| (a - mean_a) * (b - mean_b)) / spread.sqrt()
}

#[test]
fn the_mosaic_of_the_demo_shows_the_reef_that_it_surveys() {
    let seabed = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/imagery/eilat/yr66tr91j6.jpg");
    if !seabed.is_file() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", seabed.display());
        return eprintln!("skipped: {} is missing", seabed.display());
    }
    let data = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline"));
    command.args([
        "demo",
        "--no-open",
        "--listen",
        "127.0.0.1:0",
        "--time-scale",
        "10",
        "--scale",
        &SCALE_M_PX.to_string(),
    ]);
    let mut demo = Demo(
        command.arg("--seabed").arg(&seabed).arg("--data").arg(data.path()).stdout(Stdio::piped()).spawn().unwrap(),
    );
    let address_in = |line: String| line.split_whitespace().find(|word| word.starts_with("http://")).map(str::to_owned);
    let address =
        BufReader::new(demo.0.stdout.as_mut().unwrap()).lines().map_while(Result::ok).find_map(address_in).unwrap();
    let missions = format!("{}/api/v1/missions", address.trim_end_matches('/'));

    let deadline = Instant::now() + Duration::from_secs(180);
    let mission = loop {
        let listed: Vec<Mission> = serde_json::from_slice(&get(&missions, "").body).unwrap();
        if let Some(mission) = listed.into_iter().find(|mission| mission.frame_count >= 100) {
            break mission;
        }
        assert!(Instant::now() < deadline, "the demo took too few frames");
        std::thread::sleep(Duration::from_millis(200));
    };

    let mut map = Map {
        url: format!("{missions}/{}/tiles/mosaic", mission.id),
        query: format!("until_ms={}", mission.ended_ms),
        zoom: 21,
        local: LocalFrame::new(SimulatorConfig::default().origin),
        tiles: HashMap::new(),
    };
    let reef = image::open(&seabed).unwrap().into_rgb8();
    let reef = image::imageops::thumbnail(&reef, reef.width() / REDUCTION, reef.height() / REDUCTION);
    let metres = |pixels: u32| (f64::from(pixels) + 0.5) * f64::from(REDUCTION) * SCALE_M_PX;
    let mut pairs = Vec::new();
    for (x, y, truth) in reef.enumerate_pixels() {
        if let [_, green, _, u8::MAX] = map.colour(metres(x), metres(reef.height() - 1 - y)) {
            pairs.push((f64::from(truth[1]), f64::from(green)));
        }
    }
    assert!(pairs.len() > 5000, "only {} points of the reef are on the map", pairs.len());
    assert!(correlation(&pairs) > 0.75, "the correlation is {}", correlation(&pairs));
}
