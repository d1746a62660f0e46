//! From the flags and the plan file to a scenario.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, bail, ensure};
use leadline_agent::{
    drivers::simulator::{SimulatorConfig, SimulatorDriver, exploration_of},
    simulation::{BASELINE_ALLOWANCE, Scenario, walls_scenario},
};
use leadline_formats::geojson::{self, PlanFile, Position, Shape};
use leadline_planning::{
    Point, Vector,
    geodesy::{LocalFrame, heading_deg},
    plan_survey,
};
use leadline_protocol::{Area, Behaviour, Bounds, LatLon, Plan, PlanOptions, Polygon, Waypoint};

use super::{Args, program};

/// A planar plan further than this from 0,0, such as one in UTM, is moved to where the local frame is true to scale.
const FAR_FROM_ORIGIN_M: f64 = 10_000.0;
const MAX_PLANAR_REACH_M: f64 = 1_000_000.0;
/// The footprints that the coverage raster takes.
const FOOTPRINTS_M: std::ops::RangeInclusive<f64> = 0.02..=1000.0;
const EXPLORING_S: f64 = 600.0;

pub struct Setup {
    pub scenario: Scenario,
    /// For a planar plan, what to add to the simulator's metres to get the plan's.
    pub planar_offset_m: Option<Vector>,
}

pub fn prepare(args: &Args) -> anyhow::Result<Setup> {
    let file = args.plan.as_deref().map(|path| read_plan(path, args.planar)).transpose()?;
    let options = file.as_ref().and_then(|file| file.options.clone());
    let program_file = args.program.as_deref().map(program::read).transpose()?;
    let program_origin =
        program_file.as_ref().and_then(|file| file.program.origin).filter(|origin| origin.is_on_earth());
    let defaults = SimulatorConfig::default();
    let planned_radius_m = options.as_ref().map(|options| options.turn_radius_m).filter(|radius_m| *radius_m > 0.0);
    let mut simulator = SimulatorConfig {
        seabed: args.seabed.clone(),
        walls: args.walls.clone(),
        harbour: args.harbour,
        moving_obstacles: args.moving_obstacles,
        range_m: args.range,
        gps: !args.no_gps,
        odometry_drift_pct: args.odometry_drift,
        scale_m_px: args.scale.unwrap_or(defaults.scale_m_px),
        current_m_s: args.current,
        wind_m_s: args.wind,
        seed: args.seed,
        cruise_speed_m_s: args
            .speed
            .or(options.as_ref().map(|options| options.speed_m_s))
            .unwrap_or(defaults.cruise_speed_m_s),
        turn_radius_m: args.turn_radius.or(planned_radius_m).unwrap_or(defaults.turn_radius_m),
        rov: args.rov
            || (args.turn_radius.is_none() && file.as_ref().is_some_and(|file| file.hold_heading_deg.is_some())),
        altitude_m: args.altitude,
        dvl_drift_pct: args.dvl_drift,
        battery_pct: args.battery,
        origin: program_origin.unwrap_or(defaults.origin),
        ..defaults
    };
    if let Some(footprint_m) = args.footprint {
        check_footprint(footprint_m)?;
    }
    let is_bare = file.is_none() && program_file.is_none();
    let behaviour = args.behaviour.or((is_bare && simulator.has_walls()).then_some(Behaviour::Amax));
    let needs_camera =
        behaviour.is_some_and(Behaviour::needs_camera) || args.seabed.is_some() || args.program.is_some();
    if simulator.has_walls() && !needs_camera {
        simulator.camera.rate_hz = 0.0;
    }
    let program = program_file.map(|file| program::accept(file, &simulator, &args.executables)).transpose()?;
    if let Some(behaviour) = behaviour.filter(|_| is_bare && simulator.has_walls()) {
        simulator.start_m = args.start;
        let swath_m = || SimulatorDriver::new(&simulator).map(|driver| driver.suggested_survey().options.spacing_m);
        let footprint_m = args.footprint.map_or_else(swath_m, Ok)?;
        let duration_s = args.duration.or((!behaviour.is_sweep()).then_some(EXPLORING_S));
        let scenario = walls_scenario(simulator, behaviour, footprint_m, duration_s)?;
        return Ok(Setup { scenario: Scenario { faults: args.faults.clone(), ..scenario }, planar_offset_m: None });
    }

    let (mut plan, planar_offset_m) = match file {
        Some(file) => place(&file, args.start, &mut simulator)?,
        None => {
            // From 0,0 the program and the track have the same coordinates.
            simulator.start_m = args.start.or((program.is_some() && !simulator.has_walls()).then_some([0.0; 2]));
            let driver = SimulatorDriver::new(&simulator)?;
            if simulator.has_walls() {
                simulator.start_m = Some(driver.truth_probe().read().position.into());
            }
            let request = driver.suggested_survey();
            let plan = match args.behaviour {
                Some(behaviour) => exploration_of(request, behaviour),
                None if program.as_ref().is_some_and(|program| !program::wants_plan(program)) => Plan::default(),
                None => plan_survey(&request).context("Cannot plan a survey of this seabed. Give one with --plan")?,
            };
            (plan, None)
        }
    };
    aim_at_plan(&plan, &mut simulator);
    let mut duration_s = args.duration;
    if let Some(behaviour) = args.behaviour {
        ensure!(!plan.area.polygons.is_empty(), "The plan has no area to explore. Add a polygon to it.");
        let Plan { name, area, mut options, duration_s: route_s, .. } = plan;
        if let Some(footprint_m) = args.footprint.filter(|_| behaviour.is_sweep()) {
            (options.spacing_m, options.swath) = (footprint_m, None);
        }
        let duration_s = duration_s.take().unwrap_or(match behaviour {
            Behaviour::Amax | Behaviour::Boustrophedon => 0.0,
            Behaviour::Random => (BASELINE_ALLOWANCE * route_s).max(EXPLORING_S),
            _ => EXPLORING_S,
        });
        plan = Plan { name, area, options, behaviour: Some(behaviour), duration_s, ..Plan::default() };
    }

    let has_spacing = (args.plan.is_none() && plan != Plan::default()) || options.is_some();
    let spacing_m = has_spacing.then_some(plan.options.spacing_m);
    let footprint_m = args.footprint.or(spacing_m);
    footprint_m.map(check_footprint).transpose()?;
    let (commands, executables, faults) = (Vec::new(), args.executables.clone(), args.faults.clone());
    let scenario = Scenario { simulator, plan, program, commands, executables, faults, footprint_m, duration_s };
    Ok(Setup { scenario, planar_offset_m })
}

fn check_footprint(footprint_m: f64) -> anyhow::Result<()> {
    ensure!(
        FOOTPRINTS_M.contains(&footprint_m),
        "A footprint of {footprint_m} m is out of range. Give --footprint from {} to {}.",
        FOOTPRINTS_M.start(),
        FOOTPRINTS_M.end()
    );
    Ok(())
}

/// The result has one route, and says whether it is planar.
fn read_plan(path: &Path, planar: bool) -> anyhow::Result<PlanFile> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    File::open(path)
        .and_then(|file| file.take(geojson::MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .with_context(|| format!("Cannot read the plan {name}"))?;
    let file = geojson::read_routes(&name, &bytes)?;
    ensure!(
        file.routes.len() == 1,
        "{name} has {} routes, and the simulator flies one. Remove the others.",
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

/// Lays the plan on the simulated seabed, and sets the simulator's origin and start to suit.
fn place(
    file: &PlanFile,
    start: Option<Position>,
    simulator: &mut SimulatorConfig,
) -> anyhow::Result<(Plan, Option<Vector>)> {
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
    let route = &file.routes[0];
    // Nothing is known of another program's turns, so they are not warned about.
    let unknown = PlanOptions { turn_radius_m: simulator.turn_radius_m, ..PlanOptions::with_spacing(1.0) };
    let plan = Plan {
        name: file.name.clone(),
        area: Area {
            polygons: file.region.iter().map(polygon).collect(),
            skip_zones: file.skip_zones.iter().map(polygon).collect(),
            keep_out_zones: file.keep_out_zones.iter().map(polygon).collect(),
            outside: file.outside,
        },
        hold_heading_deg: file.hold_heading_deg,
        options: PlanOptions { speed_m_s: simulator.cruise_speed_m_s, ..file.options.clone().unwrap_or(unknown) },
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
    Ok((plan, offset_m))
}

/// Launches the vehicle at the first waypoint unless told otherwise, and points it where it must go.
fn aim_at_plan(plan: &Plan, simulator: &mut SimulatorConfig) {
    let frame = LocalFrame::new(simulator.origin);
    let mut route = plan.waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())).peekable();
    let middle = plan.area.bounds().map(|bounds| frame.to_local(bounds.centre()));
    let Some(start) = simulator.start_m.map(Point::from).or(route.peek().copied()).or(middle) else { return };
    simulator.start_m = Some(start.into());
    if let Some(next) = route.find(|point| (point - start).norm() > 0.1) {
        simulator.start_heading_deg =
            plan.hold_heading_deg.map_or(heading_deg(next - start), |held_deg| held_deg.rem_euclid(360.0));
    }
}
