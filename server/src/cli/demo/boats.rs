//! The demo's boats, and the part of the seabed that each surveys.

use anyhow::Context;
use leadline_agent::{
    drivers::simulator::{CameraConfig, SimulatorConfig, SimulatorDriver, exploration_of},
    runtime::Mesh,
    simulation::{Scenario, walls_scenario},
};
use leadline_planning::{
    geodesy::{LocalFrame, heading_deg},
    plan_survey,
};
use leadline_protocol::{Behaviour, Plan, VehicleId, api::PlanRequest};

/// The distance from one patch of reef to the next, in patch widths.
const PATCH_PITCH: f64 = 1.1;
/// Mapping is the show among walls, so the camera takes little of the computer.
const SMALL_CAMERA: CameraConfig = CameraConfig { width_px: 192, height_px: 144, fov_deg: 60.0, rate_hz: 1.0 };
const HARBOUR_FOOTPRINT_M: f64 = 4.0;
const ROUND_FOOTPRINT_M: f64 = 0.5;

pub struct Boat {
    pub id: VehicleId,
    pub name: String,
    pub driver: SimulatorDriver,
    pub plan: Plan,
    pub mesh: Option<Mesh>,
}

impl Boat {
    /// It lies at the start of its plan, pointing along it, or in the middle of an area to explore.
    pub fn at_start_of(plan: Plan, config: &SimulatorConfig, index: u8) -> anyhow::Result<Self> {
        let frame = LocalFrame::new(config.origin);
        let mut route = plan.waypoints.iter().map(|waypoint| frame.to_local(waypoint.position()));
        let middle = plan.area.bounds().map(|bounds| frame.to_local(bounds.centre()));
        let start = route.next().or(middle).context("The demo's plan has no waypoints.")?;
        let driver = SimulatorDriver::new(&SimulatorConfig {
            seed: config.seed.wrapping_add(index.into()),
            start_m: Some([start.x, start.y]),
            start_heading_deg: plan
                .hold_heading_deg
                .or(route.next().map(|next| heading_deg(next - start)))
                .unwrap_or(0.0),
            ..config.clone()
        })?;
        let name = format!("{} {}", if config.rov { "ROV" } else { "Airboat" }, index + 1);
        Ok(Self { id: vehicle_id(config, index)?, name, driver, plan, mesh: None })
    }
}

pub fn vehicle_id(config: &SimulatorConfig, index: u8) -> anyhow::Result<VehicleId> {
    Ok(format!("{}-{}", if config.rov { "rov" } else { "boat" }, index + 1).parse()?)
}

/// Boats that each work alone.
pub fn prepare(config: &SimulatorConfig, count: u8, behaviour: Option<Behaviour>) -> anyhow::Result<Vec<Boat>> {
    let survey = SimulatorDriver::new(config)?.suggested_survey();
    let boat = |index: u8| {
        let share = share(&survey, config.seabed.is_some(), index, count);
        let exploration = behaviour.map(|behaviour| exploration_of(share.clone(), behaviour));
        let plan = exploration.map_or_else(|| plan_survey(&share), Ok);
        Boat::at_start_of(plan.context("Cannot plan the survey. Try a larger --scale")?, config, index)
    };
    (0..count).map(boat).collect()
}

/// The airboat in the harbour, or the round hull in a picture, which has a camera only if there is a use for one.
pub fn among_walls(config: SimulatorConfig, behaviour: Behaviour, deadline_s: f64) -> anyhow::Result<Boat> {
    let has_camera = config.harbour || config.seabed.is_some() || behaviour.needs_camera();
    let camera = CameraConfig { rate_hz: if has_camera { SMALL_CAMERA.rate_hz } else { 0.0 }, ..SMALL_CAMERA };
    let config = SimulatorConfig { camera, current_m_s: [0.0; 2], wind_m_s: [0.0; 2], ..config };
    let (config, title, footprint_m) = if config.harbour {
        (config, "Airboat", HARBOUR_FOOTPRINT_M)
    } else {
        (SimulatorConfig { turn_radius_m: 0.0, cruise_speed_m_s: 0.4, ..config }, "Boat", ROUND_FOOTPRINT_M)
    };
    let (kind, title) = if config.rov { ("rov", "ROV") } else { ("boat", title) };
    let Scenario { simulator, plan, .. } = walls_scenario(config, behaviour, footprint_m, Some(deadline_s))?;
    Ok(Boat {
        id: format!("{kind}-1").parse()?,
        name: format!("{title} 1"),
        driver: SimulatorDriver::new(&simulator)?,
        plan,
        mesh: None,
    })
}

/// A picture is cut into strips. The generated reef goes on, so there each further boat gets a patch to the east.
fn share(survey: &PlanRequest, is_picture: bool, index: u8, count: u8) -> PlanRequest {
    let mut share = survey.clone();
    let Some(bounds) = survey.area.bounds().filter(|_| index > 0 || (is_picture && count > 1)) else { return share };
    let width_deg = bounds.east - bounds.west;
    share.start = None;
    share.area.skip_zones.clear();
    for polygon in &mut share.area.polygons {
        polygon.holes.clear();
        for corner in &mut polygon.outline {
            corner.lon = if is_picture {
                bounds.west + (corner.lon - bounds.west + f64::from(index) * width_deg) / f64::from(count)
            } else {
                corner.lon + f64::from(index) * PATCH_PITCH * width_deg
            };
        }
    }
    share
}
