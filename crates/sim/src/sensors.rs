//! GPS, compass, altimeter and depth sensor.

use crate::{
    Point, Vector, Vessel,
    noise::{Noise, Wander},
};

const GPS_MEMORY_S: f64 = 40.0;
/// Fix-to-fix jitter, as a share of the slow error.
const GPS_JITTER_SHARE: f64 = 0.15;
const VELOCITY_ERROR_M_S: f64 = 0.02;
const COMPASS_WANDER_DEG: f64 = 0.5;
const COMPASS_JITTER_DEG: f64 = 0.25;
const ALTIMETER_ERROR_M: f64 = 0.015;
const DEPTH_ERROR_M: f64 = 0.01;

/// One reading of every sensor.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Measurement {
    pub position: Point,
    /// Over the ground.
    pub velocity_m_s: Vector,
    pub heading_deg: f64,
    pub altitude_m: f64,
    /// Zero on the surface.
    pub depth_m: f64,
}

pub struct Sensors {
    gps_error_m: f64,
    gps: Wander,
    compass: Wander,
    jitter: Noise,
    pressure: Noise,
}

impl Sensors {
    /// `gps_error_m` is the standard deviation of the position's slow error along each axis.
    pub fn new(gps_error_m: f64, seed: u64) -> Self {
        Self {
            gps_error_m,
            gps: Wander::new(Noise::new(seed, 3), GPS_MEMORY_S),
            compass: Wander::new(Noise::new(seed, 4), 30.0),
            jitter: Noise::new(seed, 5),
            pressure: Noise::new(seed, 8),
        }
    }

    /// `step_s` is the time since the last reading, and `altitude_m` the true height above the seabed.
    pub fn read(&mut self, vessel: &Vessel, altitude_m: f64, step_s: f64) -> Measurement {
        let gps_error = self.gps.step(step_s) + self.jitter.vector() * GPS_JITTER_SHARE;
        let compass_error_deg =
            self.compass.step(step_s).x * COMPASS_WANDER_DEG + self.jitter.normal() * COMPASS_JITTER_DEG;
        Measurement {
            position: vessel.position + gps_error * self.gps_error_m,
            velocity_m_s: vessel.velocity_m_s + self.jitter.vector() * VELOCITY_ERROR_M_S,
            heading_deg: (vessel.heading_rad.to_degrees() + compass_error_deg).rem_euclid(360.0),
            altitude_m: (altitude_m + self.jitter.normal() * ALTIMETER_ERROR_M).max(0.0),
            depth_m: (vessel.depth_m + self.pressure.normal() * DEPTH_ERROR_M.min(vessel.depth_m)).max(0.0),
        }
    }
}
