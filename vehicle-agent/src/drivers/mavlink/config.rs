//! The keys of `[driver]` for `kind = "mavlink"`.

use leadline_protocol::Hull;
use serde::Deserialize;

use super::Firmware;

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MavlinkConfig {
    pub port: Option<String>,
    pub baud: u32,
    pub firmware: Firmware,
    /// The autopilot's system id.
    pub autopilot_id: u8,
    /// Ours, which the autopilot should take for its ground station's.
    pub station_id: u8,
    pub length_m: Option<f64>,
    pub cruise_speed_m_s: Option<f64>,
    pub max_speed_m_s: Option<f64>,
    pub turn_radius_m: f64,
    pub endurance_s: Option<f64>,
    /// What a submarine keeps, unless it is told otherwise. With neither, it stays at its depth.
    pub depth_m: Option<f64>,
    pub altitude_m: Option<f64>,
    /// How far an uploaded route or fence may lie from the plan's.
    pub tolerance_m: f64,
    pub most_mission_items: u16,
    pub most_fence_points: u16,
}

impl Default for MavlinkConfig {
    fn default() -> Self {
        Self {
            port: None,
            baud: 115_200,
            firmware: Firmware::Rover,
            autopilot_id: 1,
            station_id: 255,
            length_m: None,
            cruise_speed_m_s: None,
            max_speed_m_s: None,
            turn_radius_m: 0.0,
            endurance_s: None,
            depth_m: None,
            altitude_m: None,
            tolerance_m: 0.25,
            most_mission_items: 650,
            most_fence_points: 70,
        }
    }
}

impl MavlinkConfig {
    pub fn hull(&self) -> Hull {
        let dives = self.firmware == Firmware::Sub;
        let (kind, length_m, cruise_m_s) = if dives { ("rov", 0.46, 0.5_f64) } else { ("boat", 1.2, 1.0) };
        let cruise_speed_m_s = self.cruise_speed_m_s.unwrap_or(cruise_m_s.min(self.max_speed_m_s.unwrap_or(f64::MAX)));
        Hull {
            kind: kind.to_owned(),
            length_m: self.length_m.unwrap_or(length_m),
            cruise_speed_m_s,
            max_speed_m_s: self.max_speed_m_s.unwrap_or(cruise_speed_m_s.max(2.0 * cruise_m_s)),
            turn_radius_m: self.turn_radius_m,
            moves_sideways: dives,
            dives,
            endurance_s: self.endurance_s,
        }
    }

    /// The autopilot itself, as a message's target.
    pub(super) fn target(&self) -> [u8; 2] {
        [self.autopilot_id, 1]
    }
}
