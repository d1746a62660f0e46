//! Measures a run against the simulator's truth.

use leadline_planning::{
    Point,
    geodesy::{LocalFrame, heading_vector},
    geometry::polyline_length,
    seen::{CoverageRaster, SurveyLog},
};
use leadline_protocol::{Entry, Event, Hull, LatLon, Plan, Telemetry, UnixMs, VehicleId};
use serde::Serialize;

use super::walls::{ReachJudge, ReachReport};
use crate::{
    Output,
    drivers::simulator::{CameraConfig, SimulatorConfig, Truth},
};

const REPORT_VERSION: u32 = 1;
/// The truth may be this many legs from the one that the vehicle believes it is on.
const NEARBY_LEGS: usize = 4;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Report {
    pub version: u32,
    pub seed: u64,
    /// The place that the simulator's metres are measured from.
    pub origin: Option<LatLon>,
    pub hull: Hull,
    pub finished: bool,
    pub ending: Ending,
    pub duration_s: f64,
    pub distance_m: f64,
    pub plan_length_m: f64,
    pub battery_used_pct: f64,
    pub battery_left_pct: f64,
    /// Absent when the vehicle never reached the route.
    pub cross_track: Option<CrossTrack>,
    /// Absent when the plan has no area, and for a behaviour among walls.
    pub coverage: Option<CoverageReport>,
    /// With walls and moving obstacles.
    pub collisions: u32,
    /// Absent when there are no walls.
    pub reach: Option<ReachReport>,
    /// Absent unless the vehicle ran on odometry.
    pub position_error: Option<PositionError>,
    pub events: Vec<TimedEvent>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    PlanFinished,
    ProgramFinished,
    /// One has taken the helm, and has done what it does.
    Failsafe,
    BatteryFlat,
    TimeUp,
    /// Keep-out zones wall the vehicle off from its plan.
    NoWay,
}

/// The true distance from the route, turns included, from when the vehicle joined it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct CrossTrack {
    pub rms_m: f64,
    pub max_m: f64,
}

/// How far the vehicle's idea of its position was from the truth, and how far odometry alone was.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct PositionError {
    pub rms_m: f64,
    pub max_m: f64,
    pub odometry_rms_m: f64,
}

/// Shares of the plan's area. Seen and missed add up to 100, and repeated is part of seen.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct CoverageReport {
    pub area_m2: f64,
    /// Absent when the camera's own footprints were used.
    pub footprint_m: Option<f64>,
    pub seen_pct: f64,
    pub missed_pct: f64,
    pub repeated_pct: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct TimedEvent {
    pub time_s: f64,
    #[serde(flatten)]
    pub event: Event,
}

pub struct Judge {
    seed: u64,
    frame: LocalFrame,
    /// Of the plan in force, which the pilot may have replaced with a tighter one.
    route: Vec<Point>,
    plan_length_m: f64,
    has_area: bool,
    camera: CameraConfig,
    footprint_m: Option<f64>,
    vehicle: VehicleId,
    log: SurveyLog,
    last_footprint_at: Option<Point>,
    first: Truth,
    latest: Truth,
    now_ms: UnixMs,
    distance_m: f64,
    errors_m: Vec<f64>,
    /// The vehicle's, and its odometry's.
    position_errors_m: Vec<[f64; 2]>,
    reach: Option<ReachJudge>,
    events: Vec<TimedEvent>,
}

fn rms(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

fn route_of(plan: &Plan, frame: &LocalFrame) -> Vec<Point> {
    plan.waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())).collect()
}

impl Judge {
    pub fn new(
        plan: &Plan,
        frame: &LocalFrame,
        config: &SimulatorConfig,
        footprint_m: Option<f64>,
        first: Truth,
        reach: Option<ReachJudge>,
    ) -> Self {
        let (vehicle, mut log) = (VehicleId::from_bits(1), SurveyLog::default());
        log.add_plan(&vehicle, 0, plan, frame);
        let route = route_of(plan, frame);
        Self {
            seed: config.seed,
            frame: *frame,
            plan_length_m: polyline_length(&route),
            route,
            has_area: !plan.area.polygons.is_empty() && (reach.is_none() || plan.behaviour.is_none()),
            camera: config.camera,
            footprint_m,
            vehicle,
            log,
            last_footprint_at: None,
            first,
            latest: first,
            now_ms: 0,
            distance_m: 0.0,
            errors_m: Vec::new(),
            position_errors_m: Vec::new(),
            reach,
            events: Vec::new(),
        }
    }

    pub fn observe(&mut self, now_ms: UnixMs, truth: Truth, output: &Output) {
        self.distance_m += (truth.position - self.latest.position).norm();
        if let Some(reach) = &mut self.reach {
            reach.observe(now_ms as f64 / 1000.0, self.latest.position, truth.position);
        }
        (self.now_ms, self.latest) = (now_ms, truth);
        for entry in &output.entries {
            match entry {
                Entry::Telemetry(telemetry) => {
                    self.errors_m.extend(self.error_m(telemetry));
                    if let Some((odometry, believed)) = truth.odometry.zip(telemetry.position) {
                        let places = [self.frame.to_local(believed), odometry];
                        self.position_errors_m.push(places.map(|place| (place - truth.position).norm()));
                    }
                }
                Entry::Event(event) => {
                    self.events.push(TimedEvent { time_s: now_ms as f64 / 1000.0, event: event.clone() })
                }
                Entry::Plan(plan) => self.route = route_of(plan, &self.frame),
                _ => {}
            }
        }
        // A given footprint stands for a sensor that sweeps without gaps, whatever the camera's rate.
        let moved_m = self.last_footprint_at.map_or(f64::INFINITY, |last| (truth.position - last).norm());
        let camera_swath_m = 2.0 * truth.altitude_m * (self.camera.fov_deg.to_radians() / 2.0).tan();
        match self.footprint_m {
            _ if !self.has_area => {}
            Some(width_m) if moved_m > width_m / 8.0 => self.add_footprint(width_m, width_m),
            None if output.exposure.is_some() => {
                let aspect = f64::from(self.camera.height_px) / f64::from(self.camera.width_px);
                self.add_footprint(camera_swath_m, camera_swath_m * aspect);
            }
            _ => {}
        }
    }

    fn add_footprint(&mut self, width_m: f64, length_m: f64) {
        let Truth { position, heading_deg, .. } = self.latest;
        let (ahead, right) =
            (heading_vector(heading_deg) * length_m / 2.0, heading_vector(heading_deg + 90.0) * width_m / 2.0);
        let corners = [ahead - right, ahead + right, right - ahead, -right - ahead].map(|offset| position + offset);
        self.log.add_footprint(&self.vehicle, self.now_ms, corners);
        self.last_footprint_at = Some(position);
    }

    fn error_m(&self, telemetry: &Telemetry) -> Option<f64> {
        let next = telemetry.cross_track_m.and(telemetry.progress)?.next_waypoint as usize;
        let nearby =
            self.route.get(next.saturating_sub(NEARBY_LEGS + 1)..self.route.len().min(next + NEARBY_LEGS + 1))?;
        let distance_m = |leg: &[Point]| {
            let (along, offset) = (leg[1] - leg[0], self.latest.position - leg[0]);
            (offset - along * (offset.dot(&along) / along.norm_squared().max(1e-12)).clamp(0.0, 1.0)).norm()
        };
        nearby.windows(2).map(distance_m).min_by(f64::total_cmp)
    }

    pub fn report(self, ending: Ending, hull: Hull) -> Report {
        let cross_track = self
            .errors_m
            .iter()
            .copied()
            .max_by(f64::total_cmp)
            .map(|max_m| CrossTrack { rms_m: rms(self.errors_m.iter().copied()), max_m });
        let errors_m = |which: usize| self.position_errors_m.iter().map(move |pair| pair[which]);
        let position_error = errors_m(0).max_by(f64::total_cmp).map(|max_m| PositionError {
            rms_m: rms(errors_m(0)),
            max_m,
            odometry_rms_m: rms(errors_m(1)),
        });
        let figures = self.has_area.then(|| CoverageRaster::new(&self.log).at(None).figures());
        let coverage = figures.filter(|figures| figures.area_m2 > 0.0).map(|figures| CoverageReport {
            area_m2: figures.area_m2,
            footprint_m: self.footprint_m,
            seen_pct: 100.0 * figures.seen_m2 / figures.area_m2,
            missed_pct: 100.0 * (figures.missed_m2 + figures.pending_m2) / figures.area_m2,
            repeated_pct: 100.0 * figures.repeated_m2 / figures.area_m2,
        });
        Report {
            version: REPORT_VERSION,
            seed: self.seed,
            origin: Some(self.frame.origin()),
            hull,
            finished: matches!(ending, Ending::PlanFinished | Ending::ProgramFinished),
            ending,
            duration_s: self.now_ms as f64 / 1000.0,
            distance_m: self.distance_m,
            plan_length_m: self.plan_length_m,
            battery_used_pct: self.first.battery_pct - self.latest.battery_pct,
            battery_left_pct: self.latest.battery_pct,
            cross_track,
            coverage,
            collisions: self.latest.collisions,
            reach: self.reach.map(|reach| reach.report(self.now_ms as f64 / 1000.0)),
            position_error,
            events: self.events,
        }
    }
}
