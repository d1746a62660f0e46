//! Measures what ground was truly seen.

use leadline_planning::{
    Point,
    geodesy::{LocalFrame, heading_vector},
    seen::{CoverageRaster, SurveyLog},
};
use leadline_protocol::{Plan, UnixMs, VehicleId};
use serde::Serialize;

use crate::drivers::simulator::{CameraConfig, Truth};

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

/// One vehicle's.
pub struct Footprints {
    camera: CameraConfig,
    /// Stands for a sensor that sweeps without gaps, whatever the camera's rate.
    width_m: Option<f64>,
    last_at: Option<Point>,
    laid: Vec<(UnixMs, [Point; 4])>,
}

impl Footprints {
    pub fn new(camera: CameraConfig, width_m: Option<f64>) -> Self {
        Self { camera, width_m, last_at: None, laid: Vec::new() }
    }

    pub fn observe(&mut self, now_ms: UnixMs, truth: Truth, took_picture: bool) {
        let Truth { position, heading_deg, altitude_m, .. } = truth;
        let moved_m = self.last_at.map_or(f64::INFINITY, |last| (position - last).norm());
        let swath_m = 2.0 * altitude_m * (self.camera.fov_deg.to_radians() / 2.0).tan();
        let (width_m, length_m) = match self.width_m {
            Some(width_m) if moved_m > width_m / 8.0 => (width_m, width_m),
            None if took_picture => {
                (swath_m, swath_m * (f64::from(self.camera.height_px) / f64::from(self.camera.width_px)))
            }
            _ => return,
        };
        let (ahead, right) =
            (heading_vector(heading_deg) * length_m / 2.0, heading_vector(heading_deg + 90.0) * width_m / 2.0);
        let corners = [ahead - right, ahead + right, right - ahead, -right - ahead].map(|offset| position + offset);
        self.laid.push((now_ms, corners));
        self.last_at = Some(position);
    }
}

/// What some vehicles saw of a plan's ground between them. `None` when it has none.
pub fn coverage(plan: &Plan, frame: &LocalFrame, fleet: &[&Footprints]) -> Option<CoverageReport> {
    let mut log = SurveyLog::default();
    log.add_plan(&VehicleId::from_bits(0), 0, plan, frame);
    for (number, footprints) in (0..).zip(fleet) {
        let vehicle = VehicleId::from_bits(number);
        footprints.laid.iter().for_each(|(time_ms, corners)| log.add_footprint(&vehicle, *time_ms, *corners));
    }
    let figures = CoverageRaster::new(&log).at(None).figures();
    (figures.area_m2 > 0.0).then_some(CoverageReport {
        area_m2: figures.area_m2,
        footprint_m: fleet.first()?.width_m,
        seen_pct: 100.0 * figures.seen_m2 / figures.area_m2,
        missed_pct: 100.0 * (figures.missed_m2 + figures.pending_m2) / figures.area_m2,
        repeated_pct: 100.0 * figures.repeated_m2 / figures.area_m2,
    })
}
