//! When to send a ground station's heartbeat.
//!
//! ArduPilot's link-loss failsafe is fed by any HEARTBEAT, MANUAL_CONTROL or RC_CHANNELS_OVERRIDE from its station's
//! system id. The agent rides on the hull, so a steady heartbeat of its own would hide every loss of the link. It sends
//! one only on behalf of a station that it hears, and never sends the other two.

use leadline_formats::mavlink::messages::Heartbeat;

const INTERVAL_S: f64 = 0.5;
/// The station is taken to be lost after this long.
const QUIET_LINK_S: f64 = 3.0;
const ACTIVE: u8 = 4;

#[derive(Default)]
pub struct Pulse {
    due_s: f64,
    /// Another station with our system id has been heard since the operator's last order. It may be what steers.
    pub has_rival: bool,
}

impl Pulse {
    /// `now_s` counts from the agent's start.
    pub fn poll(&mut self, now_s: f64, link_age_s: f64, has_helm: bool) -> Option<Heartbeat> {
        // Until a station is heard, the link is as old as the agent.
        let is_linked = link_age_s < QUIET_LINK_S.min(now_s - INTERVAL_S);
        if !is_linked || (self.has_rival && !has_helm) || now_s < self.due_s {
            return None;
        }
        self.due_s = now_s + INTERVAL_S;
        let (kind, autopilot) = (Heartbeat::GROUND_STATION, Heartbeat::NO_AUTOPILOT);
        Some(Heartbeat { kind, autopilot, system_status: ACTIVE, version: 3, ..Heartbeat::default() })
    }
}
