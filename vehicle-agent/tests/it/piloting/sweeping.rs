//! Covering ground against a deadline, among unknown walls and on a chart.

use image::{GrayImage, Luma};
use leadline_agent::simulation::{Ending, Report, Simulation, walls_scenario};
use leadline_planning::geodesy::{heading_deg, turn_deg};
use leadline_protocol::{Behaviour, Polygon, Sweep};

use super::*;

/// West, south, east and north.
type Block = [f64; 4];

/// Two rooms with a door between, and a pile in the larger.
const ROOMS: [Block; 3] = [[4.0, 0.0, 4.1, 1.5], [4.0, 2.3, 4.1, 4.0], [2.0, 2.5, 2.1, 2.6]];

/// Runs to the end in a picture of 120 by 80 pixels, and gives the true track too.
fn among(
    solid: &[Block],
    config: SimulatorConfig,
    behaviour: Behaviour,
    footprint_m: f64,
    deadline_s: f64,
) -> (Report, Vec<Point>) {
    let picture = GrayImage::from_fn(120, 80, |column, row| {
        let [x, y] = [f64::from(column) + 0.5, 79.5 - f64::from(row)].map(|pixels| pixels * config.scale_m_px);
        let is_solid = solid.iter().any(|&[west, south, east, north]| x > west && x < east && y > south && y < north);
        Luma([if is_solid { 0 } else { 255 }])
    });
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("walls.png");
    picture.save(&file).unwrap();
    let scenario =
        walls_scenario(SimulatorConfig { walls: Some(file), ..config }, behaviour, footprint_m, Some(deadline_s));
    let mut simulation = Simulation::new(scenario.unwrap()).unwrap();
    let track = simulation.by_ref().map(|sample| sample.position).collect();
    (simulation.finish(), track)
}

fn indoors() -> SimulatorConfig {
    SimulatorConfig::among_walls("", 0.05)
}

fn covered_pct(report: &Report) -> f64 {
    report.reach.as_ref().unwrap().covered_pct
}

#[test]
fn with_time_to_spare_it_covers_unknown_rooms_without_a_touch_and_stops() {
    for behaviour in [Behaviour::Amax, Behaviour::Boustrophedon] {
        let (report, _) = among(&ROOMS, indoors(), behaviour, 0.5, 1000.0);
        assert_eq!((report.collisions, report.ending), (0, Ending::PlanFinished));
        assert!(covered_pct(&report) > 95.0 && report.duration_s < 400.0, "{behaviour:?}: {report:?}");
    }
}

#[test]
fn random_goes_on_until_its_deadline_and_covers_less() {
    let [(amax, _), (random, _)] =
        [Behaviour::Amax, Behaviour::Random].map(|kind| among(&ROOMS, indoors(), kind, 0.5, 150.0));
    assert!(random.collisions == 0 && (random.duration_s - 150.0).abs() < 2.0, "{random:?}");
    assert!((25.0..covered_pct(&amax) - 10.0).contains(&covered_pct(&random)), "{random:?} {amax:?}");
}

#[test]
fn it_keeps_clear_of_obstacles_that_move() {
    let (report, _) = among(&ROOMS, SimulatorConfig { moving_obstacles: 2, ..indoors() }, Behaviour::Amax, 0.5, 400.0);
    assert!(report.collisions == 0 && covered_pct(&report) > 85.0, "{report:?}");
}

#[test]
fn an_airboat_keeps_out_of_a_dock_that_it_could_not_turn_in() {
    let quays = [[32.0, 0.0, 48.0, 14.0], [32.0, 18.0, 48.0, 32.0]];
    let config = SimulatorConfig { scale_m_px: 0.4, cruise_speed_m_s: 1.0, turn_radius_m: 2.0, ..indoors() };
    let (report, track) = among(&quays, config, Behaviour::Amax, 4.0, 900.0);
    assert!(report.collisions == 0 && covered_pct(&report) > 85.0 && report.duration_s < 890.0, "{report:?}");
    assert!(track.iter().all(|at| at.x < 32.5));
}

fn polygon([west, south, east, north]: Block) -> Polygon {
    let outline = [[west, south], [east, south], [east, north], [west, north]].map(|[x, y]| place(x, y));
    Polygon { outline: outline.into(), holes: Vec::new() }
}

fn on_chart(area: Area, duration_s: f64) -> Plan {
    let options = PlanOptions { speed_m_s: 1.0, clearance_m: 0.0, ..PlanOptions::with_spacing(3.0) };
    Plan { area, options, behaviour: Some(Behaviour::Amax), duration_s, ..Plan::default() }
}

fn launched(config: &SimulatorConfig, plan: Plan) -> Boat {
    let mut boat = Boat::new(config);
    boat.load(plan).unwrap();
    boat.agent.apply(Action::Start).unwrap();
    boat
}

fn sweep(boat: &Boat) -> &Sweep {
    boat.telemetry().sweep.as_ref().unwrap()
}

#[test]
fn on_a_chart_every_hull_covers_its_area_in_a_current_and_keeps_out_of_a_zone() {
    let area = Area {
        keep_out_zones: vec![polygon([8.0, 5.0, 12.0, 9.0])],
        ..Area::of(vec![polygon([-8.0, -8.0, 24.0, 20.0])])
    };
    for (rov, turn_radius_m) in [(false, 2.0), (false, 0.0), (true, 0.0)] {
        let config = SimulatorConfig { rov, turn_radius_m, dvl_drift_pct: 0.0, ..config([0.15, -0.1]) };
        let mut boat = launched(&config, on_chart(area.clone(), 0.0));
        boat.run_until("plan_finished");
        boat.run(1);
        let Sweep { covered_m2, known_m2, left_s, .. } = *sweep(&boat);
        let case = format!("ROV {rov}, radius {turn_radius_m}: {covered_m2} of {known_m2}");
        assert!((known_m2 - 880.0).abs() < 20.0 && covered_m2 > 0.88 * known_m2 && left_s.is_none(), "{case}");
        let is_in =
            |at: &Point, [west, south, east, north]: Block| at.x > west && at.x < east && at.y > south && at.y < north;
        let is_allowed = |at: &Point| is_in(at, [-8.0, -8.0, 24.0, 20.0]) && !is_in(at, [8.0, 5.0, 12.0, 9.0]);
        assert!(boat.log.iter().all(|(_, at)| is_allowed(at)), "{case}");
    }
}

#[test]
fn it_takes_open_ground_before_cluttered_and_makes_use_of_a_short_deadline() {
    let piles = (0..4).flat_map(|column| (0..4).map(move |row| [column, row].map(|at| f64::from(at) * 8.0 - 12.0)));
    let skip_zones = piles.map(|[x, y]| polygon([x - 1.5, y - 1.5, x + 1.5, y + 1.5])).collect();
    let area = Area { skip_zones, ..Area::of(vec![polygon([-16.0, -16.0, 120.0, 16.0])]) };
    let round = SimulatorConfig { turn_radius_m: 0.0, ..config([0.0; 2]) };
    let [mut long, mut short] = [2000.0, 20.0].map(|deadline_s| launched(&round, on_chart(area.clone(), deadline_s)));
    long.run(2);
    let frame = LocalFrame::new(place(0.0, 0.0));
    assert!(sweep(&long).rectangles[0].iter().all(|&corner| frame.to_local(corner).x > 10.0), "{:?}", sweep(&long));
    short.run(22);
    assert!(sweep(&short).covered_m2 > 0.65 * 3.0 * 20.0, "{:?}", sweep(&short));
}

#[test]
fn its_rectangles_line_up_with_the_walls() {
    let (along, across) = (heading_vector(25.0), heading_vector(115.0));
    let corners = [[-20.0, -9.0], [20.0, -9.0], [20.0, 9.0], [-20.0, 9.0]].map(|[a, b]| along * a + across * b);
    let outline = corners.iter().map(|corner| place(corner.x, corner.y)).collect();
    let mut boat = launched(&config([0.0; 2]), on_chart(Area::of(vec![Polygon { outline, holes: Vec::new() }]), 0.0));
    boat.run(2);
    let (frame, rectangle) = (LocalFrame::new(place(0.0, 0.0)), &sweep(&boat).rectangles[0]);
    let side_deg = heading_deg(frame.to_local(rectangle[1]) - frame.to_local(rectangle[0]));
    assert!(turn_deg(4.0 * 25.0, 4.0 * side_deg).abs() < 4.0, "{side_deg}");
}

#[test]
fn it_pauses_resumes_after_a_restart_and_ends_at_its_deadline() {
    let mut boat = launched(&config([0.0; 2]), on_chart(Area::of(vec![polygon([-20.0, -20.0, 20.0, 20.0])]), 100.0));
    boat.run(60);
    boat.agent.apply(Action::Pause).unwrap();
    boat.run(20);
    let paused = sweep(&boat).clone();
    assert!(paused.covered_m2 > 100.0 && (paused.left_s.unwrap() - 40.0).abs() < 1.0, "{paused:?}");
    let mut restarted = Boat::new(&config([0.0; 2]));
    restarted.agent.recall(Ok(boat.agent.memory().unwrap()));
    for (boat, before_m2) in [(&mut boat, paused.covered_m2), (&mut restarted, 0.0)] {
        boat.agent.apply(Action::Resume).unwrap();
        boat.run(38);
        assert_eq!(boat.telemetry().mode, Mode::Exploring);
        boat.run(4);
        assert_eq!((boat.telemetry().mode, sweep(boat).left_s), (Mode::Holding, Some(0.0)));
        assert!(sweep(boat).covered_m2 > before_m2 + 50.0, "{:?}", sweep(boat));
    }
}

#[test]
fn a_program_sweeps_the_plans_area() {
    let mut boat = Boat::new(&config([0.0; 2]));
    boat.load(on_chart(Area::of(vec![polygon([-20.0, -20.0, 20.0, 20.0])]), 0.0)).unwrap();
    boat.load_program("[[waypoints]]\nname = \"here\"\nat = { east_m = 0.0, north_m = 0.0 }\nwithin_m = 5.0\ncode = 'explore(\"amax\", 60);'").unwrap();
    boat.agent.apply(Action::StartProgram).unwrap();
    boat.run(55);
    assert!(sweep(&boat).covered_m2 > 90.0 && sweep(&boat).left_s < Some(10.0), "{:?}", sweep(&boat));
    boat.run(10);
    assert_eq!(boat.reported("plan_finished"), 1);
}

#[test]
fn an_area_too_large_for_the_footprint_is_refused() {
    let vast = on_chart(Area::of(vec![polygon([-2000.0, -2000.0, 2000.0, 2000.0])]), 0.0);
    let refusal = Boat::new(&config([0.0; 2])).load(vast).unwrap_err();
    assert!(refusal.contains("too large for a footprint of 3 m"), "{refusal}");
}
