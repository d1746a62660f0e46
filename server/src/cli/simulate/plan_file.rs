//! Reads a plan file, and lays it on the simulated seabed.

use std::path::Path;

use anyhow::{bail, ensure};
use leadline_agent::drivers::simulator::SimulatorConfig;
use leadline_formats::{
    geojson::{self, PlanFile, Position, Route, Shape},
    shapes,
};
use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::{Area, Bounds, LatLon, Plan, PlanOptions, Polygon, Waypoint};

use crate::cli::shapes::{Picks, read_bytes, unusable};

/// A planar plan further than this from 0,0, such as one in UTM, is moved to where the local frame is true to scale.
const FAR_FROM_ORIGIN_M: f64 = 10_000.0;
const MAX_PLANAR_REACH_M: f64 = 1_000_000.0;

/// The result says whether it is planar.
pub fn read(path: &Path, picks: &Picks, planar: bool) -> anyhow::Result<PlanFile> {
    let (name, bytes) = (path.display().to_string(), read_bytes(path)?);
    let of_shapes = || shapes::to_plan_file(&picks.read(path, &bytes)?).map_err(|error| unusable(path, error));
    let file =
        match (shapes::is_geojson(&name, &bytes) && picks.is_empty()).then(|| geojson::read_routes(&name, &bytes)) {
            // Its line may be a track, or in parts, as one that was cut at the 180th meridian is.
            Some(Err(error)) if !planar && error.cause.contains("holds no route") => of_shapes().or(Err(error))?,
            Some(file) => file?,
            None => of_shapes()?,
        };
    ensure!(
        file.routes.len() == 1 || file.routes.len() == file.shares.len(),
        "{name} has {} routes, and no region for each. Pick one with --shape, or plan a fleet with `leadline plan --vehicles`.",
        file.routes.len()
    );
    ensure!(!(planar && file.planar == Some(false)), "{name} is in longitude and latitude. Leave out --planar.");
    let planar = planar || file.planar == Some(true);
    if let Some([x, y]) = positions(&file).find(|[lon, lat]| !planar && !LatLon::new(*lat, *lon).is_on_earth()) {
        bail!("{name}: {x},{y} is not a longitude and latitude. If the plan is in metres, add --planar.");
    }
    Ok(PlanFile { planar: Some(planar), ..file })
}

fn positions(file: &PlanFile) -> impl Iterator<Item = Position> {
    let rings = [&file.region, &file.skip_zones, &file.keep_out_zones].into_iter().flatten().flat_map(Shape::rings);
    file.routes.iter().map(|route| &route.points).chain(rings).flatten().copied()
}

/// Lays each route's plan on the simulated seabed, and sets the simulator's origin and start to suit.
pub fn place(
    file: &PlanFile,
    start: Option<Position>,
    simulator: &mut SimulatorConfig,
) -> anyhow::Result<(Vec<Plan>, Option<Vector>)> {
    let offset_m = if file.planar == Some(true) {
        let south_west = positions(file).map(Vector::from).reduce(|a, b| a.inf(&b)).unwrap_or_default();
        let offset_m = if south_west.norm() > FAR_FROM_ORIGIN_M { south_west } else { Vector::zeros() };
        if let Some([x, y]) =
            positions(file).chain(start).find(|at| (Vector::from(*at) - offset_m).norm() > MAX_PLANAR_REACH_M)
        {
            bail!("{x},{y} is too far from the rest of the plan. Check the plan's coordinates and --start.");
        }
        Some(offset_m)
    } else {
        let bounds = Bounds::around(positions(file).map(|[lon, lat]| LatLon::new(lat, lon)));
        simulator.origin = bounds.map_or(simulator.origin, |bounds| LatLon::new(bounds.south, bounds.west));
        None
    };
    let frame = LocalFrame::new(simulator.origin);
    let on_earth = |&[x, y]: &Position| match offset_m {
        Some(offset_m) => frame.to_lat_lon(Point::new(x, y) - offset_m),
        None => LatLon::new(y, x),
    };
    if let Some(start) = start.as_ref().map(on_earth) {
        ensure!(start.is_on_earth(), "--start must be a longitude and a latitude, as the plan's coordinates are.");
        simulator.start_m = Some(frame.to_local(start).into());
    }

    let ring = |ring: &Vec<Position>| ring.iter().map(on_earth).collect();
    let polygon =
        |shape: &Shape| Polygon { outline: ring(&shape.outline), holes: shape.holes.iter().map(ring).collect() };
    // Nothing is known of another program's turns, so they are not warned about.
    let unknown = PlanOptions { turn_radius_m: simulator.turn_radius_m, ..PlanOptions::with_spacing(1.0) };
    let plan = |route: &Route| Plan {
        name: file.name.clone(),
        area: Area {
            polygons: file.region.iter().map(polygon).collect(),
            skip_zones: file.skip_zones.iter().map(polygon).collect(),
            keep_out_zones: file.keep_out_zones.iter().map(polygon).collect(),
            outside: file.outside,
        },
        hold_heading_deg: file.hold_heading_deg,
        options: PlanOptions {
            speed_m_s: simulator.cruise_speed_m_s,
            ..file.options.clone().unwrap_or(unknown.clone())
        },
        waypoints: route
            .points
            .iter()
            .zip(&route.legs)
            .map(|(point, leg)| Waypoint::new(on_earth(point), *leg))
            .collect(),
        length_m: route.length_m,
        duration_s: route.duration_s,
        warnings: file.warnings.clone(),
        ..Plan::default()
    };
    let mut plans: Vec<Plan> = file.routes.iter().map(plan).collect();
    for (plan, share) in plans.iter_mut().zip(&file.shares) {
        (plan.only, plan.hold_heading_deg) = (share.region.iter().map(polygon).collect(), share.hold_heading_deg);
        plan.options = share.options.clone().unwrap_or(plan.options.clone());
    }
    Ok((plans, offset_m))
}
