//! A seeded search of open water, for tests and benchmarks.

use leadline_planning::{PlanError, Point, fleet::plan_fleet, geodesy::LocalFrame};
use leadline_protocol::{
    Area, PlanOptions, Polygon, Zone, api::PlanRequest, fleet::SearchRules, fleet_api::FleetPlanRequest,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{FleetScenario, afloat_near, searchers};
use crate::{
    drivers::simulator::{LaidObject, SimulatorConfig},
    simulation::{Fault, FaultKind, Scenario},
};

const SPACING_M: f64 = 2.5;
const OBJECT_WIDTH_M: f64 = 1.2;
const DESIGNS: u32 = 3;

/// A rectangle, searched from a ship at the middle of its southern side that none of the vehicles hears.
#[derive(Debug, Clone, Copy)]
pub struct SearchTrial {
    pub size_m: [f64; 2],
    pub vehicles: usize,
    pub turn_radius_m: f64,
    pub separation_m: f64,
    pub radio_range_m: Option<f64>,
    /// With none, the cameras are off.
    pub objects: u32,
    pub seed: u64,
}

/// Objects at random places that `is_open` allows.
pub fn scatter(count: u32, [least, most]: [Point; 2], seed: u64, is_open: impl Fn(Point) -> bool) -> Vec<LaidObject> {
    let (mut random, mut objects) = (Pcg64Mcg::seed_from_u64(seed), Vec::<LaidObject>::new());
    for _ in 0..1000 * count {
        let at = least + (most - least).map(|side_m| side_m * random.random::<f64>());
        let is_apart =
            |other: &LaidObject| (Point::new(other.east_m, other.north_m) - at).norm() > 4.0 * OBJECT_WIDTH_M;
        if objects.len() < count as usize && is_open(at) && objects.iter().all(is_apart) {
            let (design, heading_deg) = (objects.len() as u32 % DESIGNS, random.random_range(0.0..360.0));
            objects.push(LaidObject {
                picture: None,
                design,
                east_m: at.x,
                north_m: at.y,
                width_m: OBJECT_WIDTH_M,
                heading_deg,
            });
        }
    }
    objects
}

impl SearchTrial {
    pub fn scenario(self) -> Result<FleetScenario, PlanError> {
        let Self { size_m: [width_m, height_m], vehicles, turn_radius_m, separation_m, radio_range_m, objects, seed } =
            self;
        let objects = scatter(objects, [Point::origin(), Point::new(width_m, height_m)], seed, |_| true);
        let mut simulator = SimulatorConfig { turn_radius_m, seed, objects, ..SimulatorConfig::default() };
        if simulator.objects.is_empty() {
            simulator.camera.rate_hz = 0.0;
        }
        let frame = LocalFrame::new(simulator.origin);
        let corners = [[0.0, 0.0], [width_m, 0.0], [width_m, height_m], [0.0, height_m]];
        let outline = corners.map(|corner| frame.to_lat_lon(corner.into())).to_vec();
        let area = Area { outside: Zone::Skip, ..Area::of(vec![Polygon { outline, holes: Vec::new() }]) };
        let starts = afloat_near(&vec![Point::new(width_m / 2.0, 0.0); vehicles], &area, &frame, separation_m);
        let options = PlanOptions { turn_radius_m, ..PlanOptions::with_spacing(SPACING_M) };
        let request = FleetPlanRequest {
            survey: PlanRequest { name: "Search".to_owned(), area, options, ..PlanRequest::default() },
            vehicles: searchers(starts.into_iter().map(|start| Some(frame.to_lat_lon(start)))),
            rules: SearchRules { radio_range_m, separation_m: Some(separation_m), beyond_link: true, muster: None },
            seed,
        };
        let faults = vec![Fault { kind: FaultKind::Link, from_s: 0.0, duration_s: None }];
        let common = Scenario { simulator, faults, footprint_m: Some(1.2 * SPACING_M), ..Scenario::default() };
        Ok(FleetScenario { common, plans: plan_fleet(&request)?.plans, radio_range_m, ..FleetScenario::default() })
    }
}
