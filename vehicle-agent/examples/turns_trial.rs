//! Flies a 200 m square with skip zones, once for each kind of turn, and prints what was missed and repeated.
//!
//! `cargo run --release -p leadline-agent --example turns_trial [SEEDS]`

use anyhow::{Context, ensure};
use leadline_agent::{
    drivers::simulator::{CameraConfig, SimulatorConfig},
    simulation::{Report, Scenario, Simulation},
};
use leadline_planning::{
    Point,
    geodesy::{LocalFrame, heading_vector},
    plan_survey,
};
use leadline_protocol::{
    Area, Current, Direction, Method, Plan, PlanOptions, Polygon, Swath, Turns, Zone, api::PlanRequest,
};

const SPEED_M_S: f64 = 1.5;
const TURN_RADIUS_M: f64 = 4.0;
/// A camera of 40 degrees over 15 m of water sees a strip 10.9 m wide. The overlap is about what the boat strays.
const SWATH: Swath = Swath { fov_deg: 40.0, altitude_m: 15.0, overlap_pct: 2.0, cross_track_m: 0.0 };
const SQUARE_M: &[[f64; 2]] = &[[0.0, 0.0], [200.0, 0.0], [200.0, 200.0], [0.0, 200.0]];
const SKIP_ZONES_M: [&[[f64; 2]]; 3] = [
    &[[30.0, 120.0], [65.0, 110.0], [80.0, 145.0], [55.0, 170.0], [28.0, 155.0]],
    &[[115.0, 35.0], [165.0, 45.0], [170.0, 80.0], [125.0, 85.0]],
    &[[130.0, 135.0], [170.0, 150.0], [140.0, 175.0]],
];
const TRIALS: [(Method, Turns, Direction); 6] = [
    (Method::Fastest, Turns::Dubins, Direction::Searched),
    (Method::Fastest, Turns::Dubins, Direction::Current),
    (Method::Fastest, Turns::Curlicue, Direction::Searched),
    (Method::Fastest, Turns::Greedy, Direction::Searched),
    (Method::Postman, Turns::Curlicue, Direction::Current),
    (Method::Postman, Turns::Greedy, Direction::Current),
];

fn main() -> anyhow::Result<()> {
    let seeds: u32 = std::env::args().nth(1).map_or(Ok(8), |text| text.parse()).context("SEEDS must be a number")?;
    ensure!(seeds > 0, "SEEDS must be at least 1");
    println!("Footprint {:.2} m, spacing {:.2} m, {seeds} seeds. Mean (worst).\n", SWATH.width_m(), SWATH.spacing_m());
    println!(
        "| Method | Turns | Direction | Missed, % | Repeated, % | Time, s | Furthest off the route, m |\n|---|---|---|---|---|---|---|"
    );
    for (method, turns, direction) in TRIALS {
        let trial = |seed: u32| {
            // Each seed has the current from another side.
            let flow = heading_vector(360.0 * f64::from(seed) / f64::from(seeds)) * SPEED_M_S / 5.0;
            let current = Current { east_m_s: flow.x, north_m_s: flow.y };
            let told = Some(current).filter(|_| direction == Direction::Current);
            fly(plan(PlanOptions { method, turns, direction, current: told, ..PlanOptions::default() })?, current, seed)
        };
        let reports = (0..seeds).map(trial).collect::<anyhow::Result<Vec<_>>>()?;
        let column = |decimals: usize, figure: fn(&Report) -> Option<f64>| {
            let figures: Vec<f64> = reports.iter().filter_map(figure).collect();
            let mean = figures.iter().sum::<f64>() / figures.len() as f64;
            format!("{mean:.decimals$} ({:.decimals$})", figures.into_iter().fold(0.0, f64::max))
        };
        println!(
            "| {method:?} | {turns:?} | {direction:?} | {} | {} | {} | {} |",
            column(3, |report| Some(report.coverage?.missed_pct)),
            column(1, |report| Some(report.coverage?.repeated_pct)),
            column(0, |report| Some(report.duration_s)),
            column(2, |report| Some(report.cross_track?.max_m)),
        );
    }
    Ok(())
}

fn plan(options: PlanOptions) -> anyhow::Result<Plan> {
    let frame = LocalFrame::new(SimulatorConfig::default().origin);
    let polygon = |corners: &[[f64; 2]]| Polygon {
        outline: corners.iter().map(|&corner| frame.to_lat_lon(Point::from(corner))).collect(),
        holes: Vec::new(),
    };
    let skip_zones = SKIP_ZONES_M.map(polygon).to_vec();
    Ok(plan_survey(&PlanRequest {
        area: Area { skip_zones, outside: Zone::Skip, ..Area::of(vec![polygon(SQUARE_M)]) },
        options: PlanOptions { swath: Some(SWATH), turn_radius_m: TURN_RADIUS_M, speed_m_s: SPEED_M_S, ..options },
        start: Some(frame.origin()),
        ..PlanRequest::default()
    })?)
}

fn fly(plan: Plan, current: Current, seed: u32) -> anyhow::Result<Report> {
    let simulator = SimulatorConfig {
        seed: seed.into(),
        current_m_s: [current.east_m_s, current.north_m_s],
        start_m: Some([0.0, 0.0]),
        cruise_speed_m_s: SPEED_M_S,
        turn_radius_m: TURN_RADIUS_M,
        camera: CameraConfig { rate_hz: 0.0, ..CameraConfig::default() },
        ..SimulatorConfig::default()
    };
    let scenario =
        Scenario { simulator, plan, footprint_m: Some(SWATH.width_m()), duration_s: None, ..Scenario::default() };
    let report = Simulation::new(scenario)?.finish();
    ensure!(report.finished, "Seed {seed} did not finish: {:?}", report.ending);
    Ok(report)
}
