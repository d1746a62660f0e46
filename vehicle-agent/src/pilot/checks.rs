//! Why a plan or a target cannot be taken, as sentences for the operator.

use leadline_planning::geodesy::{LocalFrame, distance_m};
use leadline_protocol::{Behaviour, Camera, Hull, LatLon, MAX_WAYPOINTS, Plan};

use super::{explore::Fence, sweep};

/// Anything further off is taken for a slip, such as swapped coordinates.
const MAX_RANGE_M: f64 = 50_000.0;
const MIN_SPEED_M_S: f64 = 0.01;
/// The fence looks at every edge at every step.
const MAX_EXPLORED_CORNERS: usize = 5_000;

/// Returns the length of a plan that the hull can fly. `position` is the vehicle's, where it is known.
pub fn plan_length_m(plan: &Plan, hull: &Hull, position: Option<LatLon>) -> Result<f64, String> {
    let count = plan.waypoints.len();
    if count < 2 {
        return Err(format!("A plan needs at least 2 waypoints, and this has {count}. Plan the area again."));
    }
    if count > MAX_WAYPOINTS {
        return Err(format!(
            "The plan has {count} waypoints, and the most is {MAX_WAYPOINTS}. Split the area or widen the spacing."
        ));
    }
    if let Some(index) = plan.waypoints.iter().position(|waypoint| !waypoint.position().is_on_earth()) {
        return Err(format!("Waypoint {} is not a place on Earth. Check its latitude and longitude.", index + 1));
    }
    area_and_options(plan, hull)?;

    let from = position.unwrap_or(plan.waypoints[0].position());
    let mut length_m = 0.0;
    let mut previous = plan.waypoints[0].position();
    // Never less than the range of the waypoint in hand, so that few ranges need working out.
    let mut range_bound_m = f64::INFINITY;
    for (index, waypoint) in plan.waypoints.iter().enumerate() {
        let step_m = distance_m(previous, waypoint.position());
        previous = waypoint.position();
        length_m += step_m;
        range_bound_m += step_m;
        if range_bound_m > MAX_RANGE_M {
            range_bound_m = range_m(&format!("Waypoint {}", index + 1), from, previous)?;
        }
    }
    if length_m < 0.01 {
        return Err("The plan's waypoints are all in one place. Use Go to for a single point.".to_owned());
    }
    Ok(length_m)
}

/// Whether the vehicle can run a plan's behaviour.
pub fn exploration(
    behaviour: Behaviour,
    plan: &Plan,
    hull: &Hull,
    camera: Option<Camera>,
    position: Option<LatLon>,
) -> Result<(), String> {
    if !plan.waypoints.is_empty() {
        return Err("The plan has both a behaviour and waypoints. Send one or the other.".to_owned());
    }
    if behaviour.needs_camera() && camera.is_none() {
        return Err(format!(
            "{} needs a camera, and this vehicle has none. Use brownian or stochastic.",
            behaviour.name()
        ));
    }
    area_and_options(plan, hull)?;
    let centre = plan.area.bounds().ok_or("A behaviour needs an area to stay inside. Draw one.")?.centre();
    let count = corners(plan).count();
    if count > MAX_EXPLORED_CORNERS {
        return Err(format!(
            "The area has {count} corners, and the most to explore is {MAX_EXPLORED_CORNERS}. Simplify it."
        ));
    }
    for corner in corners(plan) {
        range_m("A corner of the area", position.unwrap_or(centre), *corner)?;
    }
    if behaviour.is_sweep() {
        sweep::check(plan, hull, &LocalFrame::new(centre))?;
    }
    Fence::new(plan, hull, &LocalFrame::new(centre)).map(drop)
}

/// Whether a plan that has been checked is within range of the vehicle.
pub fn in_range(plan: &Plan, from: LatLon) -> Result<(), String> {
    match plan.waypoints.first() {
        Some(first) => range_m("Waypoint 1", from, first.position()).map(drop),
        None => corners(plan).take(1).try_for_each(|corner| range_m("The area", from, *corner).map(drop)),
    }
}

fn corners(plan: &Plan) -> impl Iterator<Item = &LatLon> {
    let polygons = [&plan.area.polygons, &plan.area.skip_zones, &plan.area.keep_out_zones, &plan.only];
    polygons.into_iter().flatten().flat_map(|polygon| polygon.outline.iter().chain(polygon.holes.iter().flatten()))
}

pub fn area_and_options(plan: &Plan, hull: &Hull) -> Result<(), String> {
    if let Some(LatLon { lat, lon }) = corners(plan).find(|corner| !corner.is_on_earth()) {
        return Err(format!("The plan's area has a corner at {lat}, {lon}, which is not a place on Earth."));
    }
    let (speed_m_s, top_m_s) = (plan.options.speed_m_s, hull.max_speed_m_s);
    if !(MIN_SPEED_M_S..=top_m_s).contains(&speed_m_s) {
        return Err(format!(
            "The plan's speed is {speed_m_s} m/s, and this hull does {MIN_SPEED_M_S} to {top_m_s} m/s. Plan again with \
             a speed in that range."
        ));
    }
    let options = &plan.options;
    let sizes = [options.spacing_m, options.turn_radius_m, options.clearance_m, plan.length_m, plan.duration_s];
    if !sizes.iter().all(|size| (0.0..f64::INFINITY).contains(size)) {
        return Err("The plan has a size that is negative or not a number. Plan the area again.".to_owned());
    }
    if !(options.acceleration_m_s2 > 0.0 && options.acceleration_m_s2.is_finite()) {
        return Err("The plan's acceleration must be above zero. Plan the area again.".to_owned());
    }
    Ok(())
}

/// Returns the distance to a place that is within range. `what` names it at the start of a sentence.
pub fn range_m(what: &str, from: LatLon, to: LatLon) -> Result<f64, String> {
    if !to.is_on_earth() {
        return Err(format!("{what} is not a place on Earth. Check its latitude and longitude."));
    }
    let range_m = distance_m(from, to);
    if range_m > MAX_RANGE_M {
        return Err(format!(
            "{what} is {:.0} km away, and the limit is {:.0} km. Check its latitude and longitude.",
            range_m / 1000.0,
            MAX_RANGE_M / 1000.0
        ));
    }
    Ok(range_m)
}
