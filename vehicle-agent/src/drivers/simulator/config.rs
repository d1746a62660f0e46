//! The simulator's settings, and their limits.

use std::{ops::RangeInclusive, path::PathBuf};

use leadline_protocol::LatLon;
use leadline_sim::seabed::Trial;
use serde::Deserialize;

use super::{LaidObject, SimulatorError};

/// On the reef off Holetown, Barbados.
const DEFAULT_ORIGIN: LatLon = LatLon::new(13.19, -59.644);
const MAX_START_M: f64 = 50_000.0;

/// Pairs are east, then north.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SimulatorConfig {
    /// Where on Earth the seabed's origin is.
    pub origin: LatLon,
    /// A JPEG or PNG with its lower left corner at the origin. Without one, the generated reef.
    pub seabed: Option<PathBuf>,
    /// Likewise, with white for free water. It gives the vehicle a range sensor.
    pub walls: Option<PathBuf>,
    /// A generated harbour, where there is no picture of walls.
    pub harbour: bool,
    /// Among the walls.
    pub moving_obstacles: u8,
    /// Of the range sensor. Without it, what suits the hull.
    pub range_m: Option<f64>,
    /// Of both pictures.
    pub scale_m_px: f64,
    /// Where the water goes.
    pub current_m_s: [f64; 2],
    /// Where the air goes.
    pub wind_m_s: [f64; 2],
    /// Draws the gusts and the sensors' noise.
    pub seed: u64,
    /// Draws the generated reef. Vehicles that share it see the same ground.
    pub reef_seed: u64,
    /// Takes the place of the generated reef, in tests and benchmarks.
    #[serde(skip)]
    pub trial: Option<Trial>,
    /// From the origin. Without it, just inside the suggested survey, or where the walls leave most room.
    pub start_m: Option<[f64; 2]>,
    pub start_heading_deg: f64,
    pub cruise_speed_m_s: f64,
    /// Zero picks the small round hull.
    pub turn_radius_m: f64,
    /// Picks the ROV, which dives, moves sideways and has no turn radius.
    pub rov: bool,
    /// What the ROV keeps above the seabed.
    pub altitude_m: f64,
    /// Of the distance that the ROV runs.
    pub dvl_drift_pct: f64,
    /// Without it the ROV has no position until it is told one.
    pub knows_start: bool,
    pub battery_pct: f64,
    /// Without it there is no compass either, only odometry from a known start. The ROV keeps to its DVL.
    pub gps: bool,
    /// Of each distance and each turn.
    pub odometry_drift_pct: f64,
    /// The standard deviation along each axis.
    pub gps_error_m: f64,
    pub camera: CameraConfig,
    /// On the seabed, to be searched for.
    pub objects: Vec<LaidObject>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CameraConfig {
    pub width_px: u32,
    pub height_px: u32,
    /// Across the picture's width.
    pub fov_deg: f64,
    /// Zero means no camera.
    pub rate_hz: f64,
}

impl Default for SimulatorConfig {
    fn default() -> Self {
        Self {
            origin: DEFAULT_ORIGIN,
            seabed: None,
            walls: None,
            harbour: false,
            moving_obstacles: 0,
            range_m: None,
            scale_m_px: 0.0125,
            current_m_s: [0.08, -0.12],
            wind_m_s: [-2.0, -0.5],
            seed: 0,
            reef_seed: 0,
            trial: None,
            start_m: None,
            start_heading_deg: 285.0,
            cruise_speed_m_s: 1.0,
            turn_radius_m: 2.0,
            rov: false,
            altitude_m: 3.0,
            dvl_drift_pct: 1.0,
            knows_start: true,
            battery_pct: 100.0,
            gps: true,
            odometry_drift_pct: 2.0,
            gps_error_m: 0.04,
            camera: CameraConfig::default(),
            objects: Vec::new(),
        }
    }
}

impl Default for CameraConfig {
    fn default() -> Self {
        Self { width_px: 384, height_px: 288, fov_deg: 60.0, rate_hz: 2.0 }
    }
}

impl SimulatorConfig {
    /// The round hull at 0.4 m/s, with no current, wind or camera.
    pub fn among_walls(picture: impl Into<PathBuf>, scale_m_px: f64) -> Self {
        Self {
            walls: Some(picture.into()),
            scale_m_px,
            current_m_s: [0.0; 2],
            wind_m_s: [0.0; 2],
            cruise_speed_m_s: 0.4,
            turn_radius_m: 0.0,
            camera: CameraConfig { rate_hz: 0.0, ..CameraConfig::default() },
            ..Self::default()
        }
    }

    pub fn has_walls(&self) -> bool {
        self.walls.is_some() || self.harbour
    }

    pub(super) fn check(&self) -> Result<(), SimulatorError> {
        let magnitude = |[east, north]: [f64; 2]| east.hypot(north);
        within("the origin's latitude", self.origin.lat, -90.0..=90.0, "degrees")?;
        within("the origin's longitude", self.origin.lon, -360.0..=360.0, "degrees")?;
        within("the scale", self.scale_m_px, 0.0001..=100.0, "m a pixel")?;
        within("the current", magnitude(self.current_m_s), 0.0..=5.0, "m/s")?;
        within("the wind", magnitude(self.wind_m_s), 0.0..=40.0, "m/s")?;
        within(
            "the start's distance from the origin",
            self.start_m.map_or(0.0, magnitude).round(),
            0.0..=MAX_START_M,
            "m",
        )?;
        within("the start heading", self.start_heading_deg, -360.0..=360.0, "degrees")?;
        within("the speed", self.cruise_speed_m_s, 0.05..=10.0, "m/s")?;
        if self.turn_radius_m != 0.0 {
            within("a turn radius other than 0", self.turn_radius_m, 0.1..=200.0, "m")?;
        }
        within("the altitude", self.altitude_m, 0.5..=50.0, "m")?;
        within("the DVL's drift", self.dvl_drift_pct, 0.0..=10.0, "percent")?;
        within("the odometry's drift", self.odometry_drift_pct, 0.0..=10.0, "percent")?;
        within("the number of moving obstacles", self.moving_obstacles.into(), 0.0..=20.0, "in all")?;
        self.range_m.map_or(Ok(()), |range_m| within("the sensor's range", range_m, 1.0..=500.0, "m"))?;
        within("the battery level", self.battery_pct, 0.0..=100.0, "percent")?;
        within("the GPS error", self.gps_error_m, 0.0..=10.0, "m")?;
        within("the number of objects", self.objects.len() as f64, 0.0..=1000.0, "in all")?;
        for object in &self.objects {
            let range_m = magnitude([object.east_m, object.north_m]).round();
            within("an object's distance from the origin", range_m, 0.0..=MAX_START_M, "m")?;
            within("an object's width", object.width_m, 0.05..=100.0, "m")?;
            within("an object's heading", object.heading_deg, -360.0..=360.0, "degrees")?;
        }
        within("the camera's width", self.camera.width_px.into(), 16.0..=4096.0, "pixels")?;
        within(
            "the camera's height",
            self.camera.height_px.into(),
            16.0..=2.0 * f64::from(self.camera.width_px),
            "pixels",
        )?;
        within("the camera's field of view", self.camera.fov_deg, 5.0..=120.0, "degrees")?;
        within("the camera's rate", self.camera.rate_hz, 0.0..=10.0, "Hz")
    }
}

fn within(
    what: &'static str,
    value: f64,
    range: RangeInclusive<f64>,
    unit: &'static str,
) -> Result<(), SimulatorError> {
    if range.contains(&value) { Ok(()) } else { Err(SimulatorError::OutOfRange { what, value, range, unit }) }
}
