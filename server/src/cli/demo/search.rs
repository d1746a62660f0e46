//! The demo of a fleet: boats that share an area, talk over loopback, and look for things that are lost in it.

use std::net::Ipv4Addr;

use anyhow::{Context, ensure};
use leadline_agent::{
    drivers::simulator::{CameraConfig, LaidObject, SimulatorConfig, SimulatorDriver},
    runtime::{FleetKey, FleetSettings, Mesh},
};
use leadline_planning::{Point, fleet::plan_fleet, geodesy::LocalFrame};
use leadline_protocol::{
    LatLon, Leg, Plan,
    api::PlanRequest,
    fleet::{SearchRules, Searcher},
    fleet_api::FleetPlanRequest,
    objects::SoughtObject,
};

use super::boats::{Boat, vehicle_id};
use crate::random_bits;

/// Each pair takes four sockets, and a process often gets only 1024.
const MOST_VEHICLES: u8 = 16;
/// The patch of generated reef grows for a fleet that is larger than this.
const VEHICLES_TO_A_PATCH: f64 = 4.0;
/// Every frame is rendered, searched and registered on this one computer.
const CAMERA_RATE_HZ: f64 = 1.0;
/// How far through a tour's lines each object lies, so that the first is found soon and the last late.
const OBJECTS_AT: [f64; 3] = [0.0, 0.3, 0.7];
/// As a share of the line spacing.
const OBJECT_WIDTH: f64 = 0.4;

pub struct Search {
    pub sought: Vec<SoughtObject>,
    /// Where the station's radio is, and so where the boats meet at the end.
    pub station_at: LatLon,
}

pub fn prepare(config: &SimulatorConfig, count: u8, radio_range_m: Option<f64>) -> anyhow::Result<(Vec<Boat>, Search)> {
    ensure!(
        count <= MOST_VEHICLES,
        "The demo's search takes up to {MOST_VEHICLES} vehicles. For more, use `simulate`."
    );
    let frame = LocalFrame::new(config.origin);
    let mut survey = SimulatorDriver::new(config)?.suggested_survey();
    if config.seabed.is_none() && !config.rov {
        enlarge(&mut survey, &frame, (f64::from(count) / VEHICLES_TO_A_PATCH).sqrt().max(1.0));
    }
    let corner = survey.area.polygons.first().and_then(|polygon| polygon.outline.first().copied());
    let station_at = survey.start.take().or(corner).context("The demo's survey has no area.")?;
    let searcher = |index| {
        let vehicle = vehicle_id(config, index)?;
        Ok(Searcher { vehicle, start: None, speed_m_s: None, endurance_s: None, turn_radius_m: None })
    };
    let request = FleetPlanRequest {
        survey: PlanRequest { name: survey.name.replace("survey", "search"), ..survey },
        vehicles: (0..count).map(searcher).collect::<anyhow::Result<_>>()?,
        rules: SearchRules { radio_range_m, beyond_link: true, muster: Some(station_at), separation_m: None },
        seed: config.seed,
    };
    let shared = plan_fleet(&request).context("Cannot share the area. Try a larger --scale or fewer --vehicles")?;
    let plans: Vec<Plan> = shared.plans.into_iter().map(|part| part.plan).collect();

    let mut objects = Vec::new();
    for (share, plan) in OBJECTS_AT.into_iter().zip(plans.iter().cycle()) {
        objects.extend(lay(share, plan, &frame, &objects));
    }
    let sought = objects.iter().map(LaidObject::sought).collect::<Result<_, _>>()?;
    let camera = CameraConfig { rate_hz: CAMERA_RATE_HZ, ..config.camera };
    let config = SimulatorConfig { objects, camera, ..config.clone() };
    let boats = (0..).zip(plans).map(|(index, plan)| Boat::at_start_of(plan, &config, index));
    let mut boats = boats.collect::<anyhow::Result<Vec<_>>>()?;
    give_radios(&mut boats, radio_range_m)?;
    Ok((boats, Search { sought, station_at }))
}

/// The shoal stays where it is, and so does the hole round it.
fn enlarge(survey: &mut PlanRequest, frame: &LocalFrame, factor: f64) {
    let polygons = survey.area.polygons.iter_mut().chain(&mut survey.area.skip_zones);
    for corner in polygons.flat_map(|polygon| &mut polygon.outline) {
        *corner = frame.to_lat_lon(frame.to_local(*corner) * factor);
    }
}

/// In the middle of one of the plan's longer lines, away from those that are `laid`.
fn lay(share: f64, plan: &Plan, frame: &LocalFrame, laid: &[LaidObject]) -> Option<LaidObject> {
    let spacing_m = plan.options.line_spacing_m();
    let lines = plan.waypoints.windows(2).filter(|ends| ends[1].leg == Leg::Survey);
    let lines = lines.map(|ends| [ends[0], ends[1]].map(|end| frame.to_local(end.position())));
    let middles: Vec<Point> = lines
        .filter(|[from, to]| (to - from).norm() > 2.0 * spacing_m)
        .map(|[from, to]| from + (to - from) / 2.0)
        .collect();
    let is_clear = |place: &&Point| {
        laid.iter().all(|other| (**place - Point::new(other.east_m, other.north_m)).norm() > 3.0 * spacing_m)
    };
    let (earlier, later) = middles.split_at((share * middles.len() as f64) as usize);
    let place = later.iter().chain(earlier).find(is_clear).or(later.first())?;
    let design = laid.len() as u32;
    let (width_m, heading_deg) = (OBJECT_WIDTH * spacing_m, f64::from(35 + 110 * design));
    Some(LaidObject { picture: None, design, east_m: place.x, north_m: place.y, width_m, heading_deg })
}

/// With a key of this run's own, and no broadcast, so that two demos on one computer do not meet.
fn give_radios(boats: &mut [Boat], radio_range_m: Option<f64>) -> anyhow::Result<()> {
    let settings = FleetSettings {
        key: FleetKey::new(&format!("{:016x}{:016x}", random_bits(), random_bits())).map_err(anyhow::Error::msg)?,
        listen: (Ipv4Addr::LOCALHOST, 0).into(),
        broadcast: None,
        peers: Vec::new(),
        members: boats.iter().map(|boat| boat.id.clone()).collect(),
        radio_range_m,
        station_at: None,
    };
    let meshes = boats.iter().map(|_| Mesh::open(settings.clone())).collect::<Result<Vec<_>, _>>()?;
    let addresses: Vec<_> = meshes.iter().map(Mesh::address).collect();
    for (boat, mut mesh) in boats.iter_mut().zip(meshes) {
        mesh.add_peers(&addresses);
        boat.mesh = Some(mesh);
    }
    Ok(())
}
