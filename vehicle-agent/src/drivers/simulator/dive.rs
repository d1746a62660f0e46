//! What only the ROV does: it keeps its altitude, and navigates without GPS.

use leadline_planning::{Point, Vector};
use leadline_program::Vertical;
use leadline_protocol::{Positioning, UnixMs};
use leadline_sim::{Vessel, dvl::Dvl, sensors::Measurement};

use super::SimulatorConfig;

/// Speed downward for each metre too high.
const ALTITUDE_GAIN_PER_S: f64 = 1.0;
/// Whatever depth it is asked for.
const LEAST_ALTITUDE_M: f64 = 0.5;

pub struct Dive {
    pub altitude_m: f64,
    /// In place of that altitude.
    pub vertical: Option<Vertical>,
    /// What the ROV's own autopilot asks for next.
    pub heave_m_s: f64,
    pub knows_start: bool,
    dvl: Dvl,
    reckoned: Option<Point>,
    /// The time and the error of the one GPS fix from which it reckons.
    start: Option<(UnixMs, Vector)>,
}

impl Dive {
    pub fn new(config: &SimulatorConfig) -> Self {
        let dvl = Dvl::new(config.dvl_drift_pct / 100.0, config.seed);
        let SimulatorConfig { altitude_m, knows_start, .. } = *config;
        Self { altitude_m, vertical: None, heave_m_s: 0.0, knows_start, dvl, reckoned: None, start: None }
    }

    /// Puts dead reckoning in the place of the GPS's position. Returns its kind, and when it began.
    pub fn reckon(
        &mut self,
        measured: &mut Measurement,
        vessel: &Vessel,
        now_ms: UnixMs,
        step_s: f64,
    ) -> (Positioning, Option<UnixMs>) {
        let (since_ms, gps_error_m) = *self.start.get_or_insert((now_ms, measured.position - vessel.position));
        measured.position = self.dvl.reckon(vessel.position, vessel.velocity_m_s, step_s) + gps_error_m;
        // With no position to give, the DVL's drift shows in its velocity.
        if let Some(last) = self.reckoned.replace(measured.position).filter(|_| !self.knows_start && step_s > 0.0) {
            measured.velocity_m_s = (measured.position - last) / step_s;
        }
        let too_high_m = match self.vertical.unwrap_or(Vertical::AltitudeM(self.altitude_m)) {
            Vertical::AltitudeM(altitude_m) => measured.altitude_m - altitude_m,
            Vertical::DepthM(depth_m) => depth_m - measured.depth_m,
        };
        self.heave_m_s = ALTITUDE_GAIN_PER_S * too_high_m.min(measured.altitude_m - LEAST_ALTITUDE_M);
        (if self.dvl.has_bottom_lock() { Positioning::Dvl } else { Positioning::Coasting }, Some(since_ms))
    }
}
