//! Where the vehicles of a simulated fleet are put in the water.

use leadline_planning::{
    Point,
    geodesy::{LocalFrame, heading_deg},
    navigation::Chart,
};
use leadline_protocol::{Area, LatLon, VehicleId, fleet::Searcher, fleet_api::VehiclePlan};

use crate::{
    berths::{BERTH_SEPARATIONS, SEPARATION_LENGTHS, berths},
    drivers::{
        Driver,
        simulator::{SimulatorConfig, SimulatorDriver},
    },
    simulation::Scenario,
};

/// In water that has no room among this many berths, vehicles lie closer than they should.
const MOST_BERTHS: usize = 2000;

/// Moves each wanted place to the nearest berth in the area's water that is clear of those before it.
pub fn afloat_near(wanted: &[Point], area: &Area, frame: &LocalFrame, separation_m: f64) -> Vec<Point> {
    let chart = Chart::new(area, frame);
    let is_afloat =
        |at: Point| chart.room_m(at) > separation_m / 2.0 && chart.inside().is_none_or(|water| water.contains(at));
    let mut taken: Vec<Point> = Vec::new();
    for &place in wanted {
        let is_clear =
            |at: Point| taken.iter().all(|other| (other - at).norm() > 0.99 * BERTH_SEPARATIONS * separation_m);
        let mut berths = berths(place, separation_m).take(MOST_BERTHS);
        taken.push(berths.find(|&at| is_clear(at) && (at == place || is_afloat(at))).unwrap_or(place));
    }
    taken
}

/// Vehicles `1`, `2` and so on, all alike.
pub fn searchers(starts: impl IntoIterator<Item = Option<LatLon>>) -> Vec<Searcher> {
    let searcher = |(number, start): (u32, _)| {
        let vehicle = number.to_string().parse().ok()?;
        Some(Searcher { vehicle, start, speed_m_s: None, endurance_s: None, turn_radius_m: None })
    };
    (1..).zip(starts).filter_map(searcher).collect()
}

pub fn scenarios(common: &Scenario, plans: Vec<VehiclePlan>) -> Vec<(VehicleId, Scenario)> {
    let Some(first) = plans.first().map(|planned| planned.plan.clone()) else { return Vec::new() };
    let frame = LocalFrame::new(common.simulator.origin);
    let bare =
        SimulatorConfig { seabed: None, walls: None, harbour: false, objects: Vec::new(), ..common.simulator.clone() };
    let length_m = SimulatorDriver::new(&bare).map_or(1.0, |driver| driver.equipment().hull.length_m);
    let separation_m =
        first.search.and_then(|search| search.rules.separation_m).unwrap_or(SEPARATION_LENGTHS * length_m);
    let route = |planned: &VehiclePlan| -> Vec<Point> {
        planned.plan.waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())).collect()
    };
    let any_start = plans.iter().flat_map(route).next().unwrap_or_default();
    let wanted: Vec<Point> = plans.iter().map(|planned| route(planned).first().copied().unwrap_or(any_start)).collect();
    let starts = afloat_near(&wanted, &first.area, &frame, separation_m);
    let scenario = |((number, planned), start): ((u64, VehiclePlan), Point)| {
        let next = route(&planned).into_iter().find(|point| (point - start).norm() > 0.1);
        let simulator = SimulatorConfig {
            seed: common.simulator.seed.wrapping_mul(1000).wrapping_add(number),
            start_m: Some(start.into()),
            start_heading_deg: planned
                .plan
                .hold_heading_deg
                .or(next.map(|next| heading_deg(next - start)))
                .unwrap_or(0.0)
                .rem_euclid(360.0),
            cruise_speed_m_s: planned.plan.options.speed_m_s,
            ..common.simulator.clone()
        };
        (planned.vehicle, Scenario { simulator, plan: planned.plan, duration_s: None, ..common.clone() })
    };
    (0..).zip(plans).zip(starts).map(scenario).collect()
}
