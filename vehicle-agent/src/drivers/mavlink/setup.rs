//! Asks the autopilot for its telemetry, and looks over the parameters that matter to Leadline. It changes none.

use std::collections::BTreeMap;

use leadline_formats::mavlink::{
    Message,
    messages::{CommandLong, ParamRequestRead, ParamValue, text_of},
};
use leadline_protocol::{Event, Severity};

use super::{Firmware, MavlinkConfig};

const SET_MESSAGE_INTERVAL: u16 = 511;
/// Message ids and their rates: heartbeat, system status, GPS, attitude, position, range and estimator status.
const STREAMS_HZ: [(f32, f32); 7] =
    [(0.0, 4.0), (1.0, 2.0), (24.0, 2.0), (30.0, 10.0), (33.0, 10.0), (132.0, 5.0), (193.0, 3.0)];
/// The station's id has had both of the first two names.
const PARAMETERS: [&str; 6] =
    ["SYSID_MYGCS", "MAV_GCS_SYSID", "FS_GCS_ENABLE", "FS_ACTION", "FS_PILOT_INPUT", "FENCE_ENABLE"];
/// A boat's failsafe does nothing, holds with the motors off, which is the default, or disarms.
const ADRIFT_ACTIONS: [f32; 3] = [0.0, 2.0, 5.0];
/// A restart or another station may change the rates, so they are asked for again and again.
const REFRESH_S: f64 = 10.0;
const RETRY_S: f64 = 1.0;

#[derive(Default)]
pub struct Setup {
    asked_s: Option<f64>,
    values: BTreeMap<&'static str, f32>,
}

impl Setup {
    /// It also speaks before the autopilot is heard, since a UDP server answers only those who have.
    pub fn poll(&mut self, now_s: f64, is_streaming: bool, target: [u8; 2], outgoing: &mut Vec<Message>) {
        if self.asked_s.is_some_and(|asked_s| now_s - asked_s < if is_streaming { REFRESH_S } else { RETRY_S }) {
            return;
        }
        self.asked_s = Some(now_s);
        outgoing.extend(STREAMS_HZ.map(|(id, rate_hz)| {
            let params = [id, 1e6 / rate_hz, 0.0, 0.0, 0.0, 0.0, 0.0];
            Message::from(CommandLong { params, command: SET_MESSAGE_INTERVAL, target, confirmation: 0 })
        }));
        outgoing.extend(PARAMETERS.map(|name| {
            let name = std::array::from_fn(|at| name.as_bytes().get(at).copied().unwrap_or(0));
            Message::from(ParamRequestRead { index: -1, target, name })
        }));
    }

    /// Warns once of each value that will not do.
    pub fn hear(&mut self, parameter: &ParamValue, config: &MavlinkConfig) -> Option<Event> {
        let (heard, value) = (text_of(&parameter.name), parameter.value);
        let name = PARAMETERS.into_iter().find(|name| *name == heard && value.is_finite())?;
        if self.values.insert(name, value) == Some(value) {
            return None;
        }
        let effect = match name {
            "SYSID_MYGCS" | "MAV_GCS_SYSID" if value != f32::from(config.station_id) => {
                "its link-loss failsafe does not watch Leadline's link. Give station_id the same value"
            }
            "FS_GCS_ENABLE" if value == 0.0 => "it will do nothing by itself if the link or the agent is lost",
            "FS_ACTION" if ADRIFT_ACTIONS.contains(&value) => {
                "its failsafes will not bring the boat home, and Leadline's yield to them. Set it to 1 or 3"
            }
            "FS_PILOT_INPUT" if value == 2.0 && config.firmware == Firmware::Sub => {
                "it disarms when no joystick is sending. Set it to 0 or 1 to dive without one"
            }
            _ => return None,
        };
        let message = format!("The autopilot's {name} is {value}, so {effect}.");
        Some(Event::new(Severity::Warning, "autopilot_parameter", message))
    }

    pub fn is_fence_off(&self) -> bool {
        self.values.get("FENCE_ENABLE") == Some(&0.0)
    }
}
