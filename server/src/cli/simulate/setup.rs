//! From the flags and the plan file to a scenario.

use anyhow::{Context, ensure};
use leadline_agent::{
    drivers::simulator::{SimulatorConfig, SimulatorDriver, exploration_of},
    simulation::{BASELINE_ALLOWANCE, Scenario, walls_scenario},
};
use leadline_planning::{
    Point, Vector,
    geodesy::{LocalFrame, heading_deg},
    plan_survey,
};
use leadline_protocol::{Behaviour, Plan};

use super::{Args, plan_file, program};

/// The footprints that the coverage raster takes.
const FOOTPRINTS_M: std::ops::RangeInclusive<f64> = 0.02..=1000.0;
const EXPLORING_S: f64 = 600.0;

pub struct Setup {
    pub scenario: Scenario,
    /// From a fleet's plan file: each vehicle's, with its region.
    pub fleet: Vec<Plan>,
    /// For a planar plan, what to add to the simulator's metres to get the plan's.
    pub planar_offset_m: Option<Vector>,
}

pub fn prepare(args: &Args) -> anyhow::Result<Setup> {
    let file = args.plan.as_deref().map(|path| plan_file::read(path, &args.picks, args.planar)).transpose()?;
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
        return Ok(Setup {
            scenario: Scenario { faults: args.faults.clone(), ..scenario },
            fleet: Vec::new(),
            planar_offset_m: None,
        });
    }

    let mut fleet = Vec::new();
    let (mut plan, planar_offset_m) = match file {
        Some(file) => {
            let (plans, offset_m) = plan_file::place(&file, args.start, &mut simulator)?;
            let first = plans.first().cloned().unwrap_or_default();
            fleet.extend(plans.into_iter().filter(|_| file.routes.len() > 1));
            (first, offset_m)
        }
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
    Ok(Setup { scenario, fleet, planar_offset_m })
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
