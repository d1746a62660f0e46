//! A fleet's plans in degrees.

use leadline_protocol::fleet::{Search, Searcher, Share};
use leadline_protocol::fleet_api::{FleetPlan, FleetPlanRequest, VehiclePlan};
use leadline_protocol::{Plan, Polygon, SearchId};

use super::{Balance, Member, Settings, Tour};
use crate::PlanError;
use crate::survey::{FlatMap, check_on_earth};

/// A plan for each vehicle, with the whole area, its region as `only`, and the same `search`.
///
/// A vehicle that is not needed gets a plan with no waypoints, with which it waits to be given ground.
pub fn plan_fleet(request: &FleetPlanRequest) -> Result<FleetPlan, PlanError> {
    plan_fleet_balancing(request, Balance::Time)
}

pub fn plan_fleet_balancing(request: &FleetPlanRequest, balance: Balance) -> Result<FleetPlan, PlanError> {
    let (map, fleet) = flattened(request)?;
    let settings = Settings { seed: request.seed, quick: request.survey.quick, balance };
    let survey = super::plan(&map.site, &request.survey.options, &fleet, settings)
        .map_err(|error| told(error, request, &map))?;
    let warnings = survey.warnings(|vehicle| request.vehicles[vehicle].vehicle.to_string());
    let plan = |tour: Tour| {
        let (only, warnings) = (map.frame.to_polygons(tour.region.shapes()), tour.warnings());
        let plan = map.plan(&request.survey, &tour.options, tour.survey);
        Plan { unseen: if plan.waypoints.is_empty() { only.clone() } else { plan.unseen }, only, warnings, ..plan }
    };
    let plans: Vec<Plan> = survey.tours.into_iter().map(plan).collect();
    let share = |(searcher, plan): (&Searcher, &Plan)| {
        let first = plan.waypoints.first().map(|waypoint| waypoint.position());
        let searcher = Searcher { start: first.or(searcher.start).or(request.survey.start), ..searcher.clone() };
        Share { searcher, region: plan.only.clone(), duration_s: plan.duration_s }
    };
    let search = Search {
        id: search_id(request, balance),
        ground: request.survey.only.clone(),
        shares: request.vehicles.iter().zip(&plans).map(share).collect(),
        rules: request.rules,
    };
    let duration_s = plans.iter().map(|plan| plan.duration_s).fold(0.0, f64::max);
    let of_vehicle = |(searcher, plan): (&Searcher, Plan)| VehiclePlan {
        vehicle: searcher.vehicle.clone(),
        plan: Plan { search: Some(Box::new(search.clone())), ..plan },
    };
    Ok(FleetPlan { plans: request.vehicles.iter().zip(plans).map(of_vehicle).collect(), duration_s, warnings })
}

/// Each vehicle's region, with no tours. A vehicle gets none if there is too little to share, or it is too far away.
pub fn share_ground(request: &FleetPlanRequest) -> Result<Vec<Vec<Polygon>>, PlanError> {
    let (map, fleet) = flattened(request)?;
    let regions = super::share(&map.site, &request.survey.options, &fleet, request.seed)
        .map_err(|error| told(error, request, &map))?;
    Ok(regions.iter().map(|region| map.frame.to_polygons(region.shapes())).collect())
}

fn flattened(request: &FleetPlanRequest) -> Result<(FlatMap, Vec<Member>), PlanError> {
    let FleetPlanRequest { survey, vehicles, rules, .. } = request;
    let map = FlatMap::new(survey)?;
    check_on_earth(&rules.muster)?;
    for (name, value) in [("radio range", rules.radio_range_m), ("separation", rules.separation_m)] {
        if let Some(value) = value.filter(|value| !(0.0..=1e7).contains(value)) {
            return Err(PlanError::new(format!("the {name} is {value} m, but it must be from 0 to 10000000 m")));
        }
    }
    let mut fleet = Vec::new();
    for &Searcher { ref vehicle, start, speed_m_s, endurance_s, turn_radius_m } in vehicles {
        check_on_earth(&start).map_err(|error| error.of_vehicle(fleet.len()).named(|_| vehicle.to_string()))?;
        // A list that is too long is refused for that, so there is no need to search all of it.
        if vehicles.iter().take(fleet.len().min(1000)).any(|earlier| earlier.vehicle == *vehicle) {
            return Err(PlanError::new(format!("{vehicle} is in the fleet twice")));
        }
        let start = start.map(|start| map.frame.to_local(start));
        fleet.push(Member { start, speed_m_s, endurance_s, turn_radius_m });
    }
    Ok((map, fleet))
}

fn told(error: PlanError, request: &FleetPlanRequest, map: &FlatMap) -> PlanError {
    error.on_earth(&map.frame).named(|vehicle| request.vehicles[vehicle].vehicle.to_string())
}

/// The FNV-1a hash of all that was asked, so that vehicles with different plans never take them for one search.
fn search_id(request: &FleetPlanRequest, balance: Balance) -> SearchId {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    SearchId::from_bits(format!("{request:?}{balance:?}").bytes().fold(0xcbf2_9ce4_8422_2325, step))
}
