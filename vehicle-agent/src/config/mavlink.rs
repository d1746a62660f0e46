//! The `[driver]` of a hull with an ArduPilot autopilot.

use leadline_formats::FormatError;

use super::{Source, Table};
use crate::drivers::Driver;
use crate::drivers::mavlink::{Firmware, MavlinkConfig, MavlinkDriver};
use crate::port::PortAddress;

impl Source<'_> {
    pub(super) fn mavlink(&self, table: &Table) -> Result<Box<dyn Driver>, FormatError> {
        let config: MavlinkConfig = self.deserialize(table)?;
        let refuse = |key: &str, cause: &str| Err(self.error_at(table, key, cause));
        let Some(port) = &config.port else {
            return refuse("port", r#"[driver] needs a port, such as "udpin://0.0.0.0:14550" or "/dev/ttyACM0""#);
        };
        let address = PortAddress::parse(port, config.baud)
            .map_err(|cause| self.error_at(table, if cause.starts_with("baud") { "baud" } else { "port" }, cause))?;
        let hull = config.hull();
        for (key, value, range) in [
            ("autopilot_id", Some(f64::from(config.autopilot_id)), 1.0..=255.0),
            ("station_id", Some(f64::from(config.station_id)), 1.0..=255.0),
            ("length_m", config.length_m, 0.1..=30.0),
            ("max_speed_m_s", config.max_speed_m_s, 0.05..=20.0),
            ("cruise_speed_m_s", config.cruise_speed_m_s, 0.05..=config.max_speed_m_s.unwrap_or(20.0)),
            ("turn_radius_m", Some(config.turn_radius_m), 0.0..=100.0),
            ("endurance_s", config.endurance_s, 60.0..=1e7),
            ("depth_m", config.depth_m, 0.0..=1000.0),
            ("altitude_m", config.altitude_m, 0.5..=100.0),
            ("tolerance_m", Some(config.tolerance_m), 0.01..=20.0),
            ("most_mission_items", Some(f64::from(config.most_mission_items)), 4.0..=10_000.0),
            ("most_fence_points", Some(f64::from(config.most_fence_points)), 3.0..=10_000.0),
        ] {
            self.within(table, key, value, range)?;
        }
        if config.station_id == config.autopilot_id {
            return refuse("station_id", "station_id and autopilot_id must differ");
        }
        match (config.depth_m, config.altitude_m) {
            (Some(_), Some(_)) => return refuse("altitude_m", "give depth_m or altitude_m, not both"),
            (Some(_), _) if !hull.dives => return refuse("depth_m", r#"depth_m needs firmware = "sub""#),
            (_, Some(_)) if !hull.dives => return refuse("altitude_m", r#"altitude_m needs firmware = "sub""#),
            _ => {}
        }
        if config.firmware == Firmware::Sub && config.turn_radius_m > 0.0 {
            return refuse("turn_radius_m", "a submarine turns on the spot; leave turn_radius_m out");
        }
        Ok(Box::new(MavlinkDriver::new(address, config)))
    }
}
