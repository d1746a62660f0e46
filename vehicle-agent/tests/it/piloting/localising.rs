//! Pictures of walls, and steering among them with no GPS.

use std::path::{Path, PathBuf};

use image::{DynamicImage, GrayImage, Luma, LumaA, Rgba, RgbaImage};
use leadline_agent::{
    Agent,
    drivers::simulator::{SimulatorConfig, SimulatorDriver},
    simulation::{Report, Scenario, Simulation},
};
use leadline_planning::Point;
use leadline_protocol::{Entry, Leg, Plan, PlanOptions, Positioning, Waypoint};

use super::place;

/// A corridor 3 m wide round a block of 14 m by 6 m, with a few pillars along its walls.
fn ring() -> GrayImage {
    GrayImage::from_fn(400, 240, |x, y| {
        let is_block = (60..340).contains(&x) && (60..180).contains(&y);
        let is_pillar = x % 90 < 6 && !(8..232).contains(&y);
        Luma([if is_block || is_pillar { 0 } else { 255 }])
    })
}

fn save(folder: &Path, picture: impl Into<DynamicImage>) -> PathBuf {
    let file = folder.join("walls.png");
    picture.into().save(&file).unwrap();
    file
}

/// Round the ring, and on along its first side.
fn laps(folder: &Path, seed: u64) -> Scenario {
    let simulator = SimulatorConfig {
        gps: false,
        seed,
        start_m: Some([1.5, 1.5]),
        start_heading_deg: 90.0,
        ..SimulatorConfig::among_walls(save(folder, ring()), 0.05)
    };
    let corners = [[1.5, 1.5], [18.5, 1.5], [18.5, 10.5], [1.5, 10.5]].into_iter().cycle().take(6);
    let waypoints = corners.map(|[x, y]| Waypoint::new(place(x, y), Leg::Survey)).collect();
    let options = PlanOptions { speed_m_s: 0.4, ..PlanOptions::with_spacing(0.5) };
    Scenario {
        simulator,
        plan: Plan { waypoints, options, ..Plan::default() },
        duration_s: Some(220.0),
        ..Scenario::default()
    }
}

fn fly(scenario: Scenario) -> Report {
    Simulation::new(scenario).unwrap().finish()
}

#[test]
fn slam_keeps_the_position_round_a_loop_where_odometry_loses_it() {
    let folder = tempfile::tempdir().unwrap();
    for (seed, moving_obstacles) in [(1, 0), (2, 3)] {
        let mut scenario = laps(folder.path(), seed);
        scenario.simulator.moving_obstacles = moving_obstacles;
        let report = fly(scenario);
        let error = report.position_error.unwrap();
        assert!(error.rms_m < 0.25 && error.rms_m < error.odometry_rms_m / 5.0, "{error:?}");
        assert!(report.distance_m > 40.0, "{}", report.distance_m);
        assert!(moving_obstacles > 0 || (report.finished && report.collisions == 0), "{:?}", report.events);
    }
}

#[test]
fn slam_repeats_exactly_from_a_seed() {
    let folder = tempfile::tempdir().unwrap();
    let run = |seed| fly(Scenario { duration_s: Some(25.0), ..laps(folder.path(), seed) });
    assert_eq!(run(3), run(3));
    assert_ne!(run(3).position_error, run(4).position_error);
}

#[test]
fn slam_is_claimed_only_with_no_gps_and_walls_in_range() {
    let folder = tempfile::tempdir().unwrap();
    for (gps, range_m, positioning) in
        [(true, 8.0, Positioning::Gps), (false, 8.0, Positioning::Slam), (false, 1.0, Positioning::Dvl)]
    {
        let mut scenario = Scenario { duration_s: Some(3.0), ..laps(folder.path(), 0) };
        (scenario.simulator.gps, scenario.simulator.range_m) = (gps, Some(range_m));
        let mut simulation = Simulation::new(scenario).unwrap();
        simulation.by_ref().for_each(drop);
        assert_eq!(simulation.telemetry().positioning, Some(positioning));
    }
}

#[test]
fn slam_takes_up_the_map_from_a_filter_on_a_thread() {
    let folder = tempfile::tempdir().unwrap();
    let driver = SimulatorDriver::new(&laps(folder.path(), 0).simulator).unwrap();
    let mut agent = Agent::new(Box::new(driver), 0).planning_on_threads();
    let is_slam = |entry: &Entry| matches!(entry, Entry::Telemetry(it) if it.positioning == Some(Positioning::Slam));
    assert!((0..6000).any(|step| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        agent.step(step * 100, 0.1).entries.iter().any(is_slam)
    }));
}

#[test]
fn walls_are_whatever_is_not_white_once_laid_on_white() {
    let folder = tempfile::tempdir().unwrap();
    let grey = GrayImage::from_fn(40, 40, |x, y| Luma([if x < 10 && y < 10 { 249 } else { 250 }]));
    let is_wall = |x, y| grey.get_pixel(x, y).0 == [249];
    let variants: [DynamicImage; 4] = [
        grey.clone().into(),
        DynamicImage::from(grey.clone()).into_rgb16().into(),
        image::ImageBuffer::from_fn(40, 40, |x, y| LumaA([0_u8, if is_wall(x, y) { 255 } else { 0 }])).into(),
        RgbaImage::from_fn(40, 40, |x, y| Rgba(if is_wall(x, y) { [255, 255, 0, 128] } else { [255; 4] })).into(),
    ];
    for variant in variants {
        let config = SimulatorConfig::among_walls(save(folder.path(), variant), 0.1);
        let driver = SimulatorDriver::new(&config).unwrap();
        let walls = driver.walls().unwrap();
        let free = [[0.5, 3.5], [0.5, 0.5], [3.5, 3.5], [4.1, 1.0]].map(|at| walls.is_free(Point::from(at)));
        assert_eq!(free, [false, true, true, false]);
        assert!(walls.room_m(driver.truth_probe().read().position, 9.0) > 1.5);
    }
}

#[test]
fn bad_walls_and_starts_are_refused_with_their_cause() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |config: SimulatorConfig| SimulatorDriver::new(&config).err().unwrap().to_string();
    let config = SimulatorConfig::among_walls(save(folder.path(), ring()), 0.05);
    for start_m in [[10.0, 6.0], [0.1, 6.0], [-3.0, 6.0]] {
        assert!(refusal(SimulatorConfig { start_m: Some(start_m), ..config.clone() }).contains("is in a wall"));
    }
    assert!(refusal(SimulatorConfig { scale_m_px: 0.001, ..config.clone() }).contains("fits nowhere"));
    let file = save(folder.path(), GrayImage::new(9, 9));
    assert!(refusal(config.clone()).contains("walls.png as the walls: it has no white"));
    std::fs::write(file, "not a picture").unwrap();
    assert!(refusal(config).contains("neither a JPEG nor a PNG"));
}
