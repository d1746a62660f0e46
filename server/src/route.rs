//! Makes a plan of a route that was laid out elsewhere.

use leadline_planning::{
    geodesy::{LocalFrame, distance_m},
    geometry::EdgeGrid,
    navigation::Chart,
};
use leadline_protocol::{LatLon, MAX_WAYPOINTS, Plan, Polygon, shapes::RouteRequest};

/// A sentence, and where on the map it applies.
pub type Refusal = (String, Option<LatLon>);

pub fn plan(RouteRequest { name, mut waypoints, area, options }: RouteRequest) -> Result<Plan, Refusal> {
    let refuse = |cause: String| Err((cause, None));
    let is_on_earth =
        |polygon: &Polygon| polygon.holes.iter().chain([&polygon.outline]).flatten().all(|it| it.is_on_earth());
    if let Some(index) = waypoints.iter().position(|waypoint| !waypoint.position().is_on_earth()) {
        return refuse(format!("Waypoint {} is not a place on earth. Check its latitude and longitude.", index + 1));
    }
    if ![&area.polygons, &area.skip_zones, &area.keep_out_zones].into_iter().flatten().all(is_on_earth) {
        return refuse("The area has a corner that is not a place on earth.".into());
    }
    if !(0.01..=100.0).contains(&options.speed_m_s) {
        return refuse(format!("The speed is {} m/s. Use 0.01 to 100.", options.speed_m_s));
    }
    waypoints.dedup_by_key(|waypoint| waypoint.position());
    if !(2..=MAX_WAYPOINTS).contains(&waypoints.len()) {
        let count = waypoints.len();
        return refuse(format!(
            "A route needs 2 to {MAX_WAYPOINTS} waypoints in different places, and this has {count}."
        ));
    }
    let frame = LocalFrame::new(waypoints[0].position());
    let (chart, points) = (Chart::new(&area, &frame), waypoints.iter().map(|it| frame.to_local(it.position())));
    let points: Vec<_> = points.collect();
    let first_to_cross = |edges: EdgeGrid| points.windows(2).position(|leg| edges.blocks([leg[0], leg[1]]));
    let entry =
        chart.forbids(points[0]).then_some(0).or_else(|| first_to_cross(EdgeGrid::new(chart.forbidden().edges())));
    if let Some(index) = entry {
        let cause =
            format!("The route runs into a hole or keep-out zone from waypoint {}. Move or erase the zone.", index + 1);
        return Err((cause, Some(waypoints[index].position())));
    }
    let length_m: f64 = waypoints.windows(2).map(|leg| distance_m(leg[0].position(), leg[1].position())).sum();
    let (duration_s, mut warnings) = (length_m / options.speed_m_s, Vec::new());
    if let Some(inside) = chart.inside()
        && (!inside.contains(points[0]) || first_to_cross(EdgeGrid::new(inside.edges())).is_some())
    {
        warnings.push("The route leaves the area. Check that the water there is open.".to_owned());
    }
    if let Some(endurance_s) = options.endurance_s.filter(|&endurance_s| duration_s > endurance_s) {
        let [takes, lasts] = [duration_s, endurance_s].map(|seconds| seconds / 60.0);
        warnings.push(format!("The route takes {takes:.0} min, and the battery lasts {lasts:.0} min."));
    }
    Ok(Plan { name, area, options, waypoints, length_m, duration_s, warnings, ..Plan::default() })
}
