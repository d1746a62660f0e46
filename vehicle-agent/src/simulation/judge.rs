//! Measures a run against the simulator's truth.

use leadline_planning::{Point, geodesy::LocalFrame, geometry::polyline_length};
use leadline_protocol::{Entry, Event, Hull, LatLon, Plan, Telemetry, UnixMs};
use serde::Serialize;

use super::seen::{CoverageReport, Footprints, coverage};
use super::walls::{ReachJudge, ReachReport};
use crate::{
    Output,
    drivers::simulator::{SimulatorConfig, Truth},
};

pub const REPORT_VERSION: u32 = 1;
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
    /// A fleet has seen all its ground, and this vehicle is home.
    SearchFinished,
    /// It was made to die.
    Died,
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
    /// The plan as it was given, where its coverage is to be judged.
    covered: Option<Plan>,
    pub footprints: Footprints,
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
        let has_area = !plan.area.polygons.is_empty() && (reach.is_none() || plan.behaviour.is_none());
        let route = route_of(plan, frame);
        Self {
            seed: config.seed,
            frame: *frame,
            plan_length_m: polyline_length(&route),
            route,
            covered: has_area.then(|| plan.clone()),
            footprints: Footprints::new(config.camera, footprint_m),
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
        if self.covered.is_some() {
            self.footprints.observe(now_ms, truth, output.exposure.is_some());
        }
    }

    /// Whether it has logged an event.
    pub fn has_seen(&self, code: &str) -> bool {
        self.events.iter().any(|timed| timed.event.code == code)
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
        // A fleet's coverage is judged as a whole.
        let covered = self.covered.as_ref().filter(|plan| plan.search.is_none());
        let coverage = covered.and_then(|plan| coverage(plan, &self.frame, &[&self.footprints]));
        Report {
            version: REPORT_VERSION,
            seed: self.seed,
            origin: Some(self.frame.origin()),
            hull,
            finished: matches!(ending, Ending::PlanFinished | Ending::ProgramFinished | Ending::SearchFinished),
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
