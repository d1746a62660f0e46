//! The pilot's helm, as a target for the guided mode.

use leadline_formats::mavlink::messages::SetPositionTargetLocalNed;
use leadline_program::Vertical;

use crate::drivers::{Helm, Readings};

/// Ahead, to starboard and down.
const BODY_OFFSET_NED: u8 = 9;
/// Leaves the velocity and the rate of turn.
const POSITION_ACCELERATION_AND_YAW: u16 = 0b101_1100_0111;
/// Speed downward for each metre too high.
const DEPTH_GAIN_PER_S: f64 = 0.6;
const MOST_HEAVE_M_S: f64 = 0.4;
/// Whatever depth it is asked for.
const LEAST_ALTITUDE_M: f64 = 0.5;

pub fn setpoint(helm: Helm, down_m_s: f64, target: [u8; 2]) -> SetPositionTargetLocalNed {
    let motion = match helm {
        Helm::MotorsOff => [0.0; 4],
        Helm::Steer { speed_m_s, turn_rate_deg_s } => [speed_m_s, 0.0, down_m_s, turn_rate_deg_s],
        Helm::Slide { ahead_m_s, starboard_m_s, turn_rate_deg_s } => {
            [ahead_m_s, starboard_m_s, down_m_s, turn_rate_deg_s]
        }
    };
    let [ahead, starboard, down, turn] = motion.map(|value| if value.is_finite() { value as f32 } else { 0.0 });
    SetPositionTargetLocalNed {
        velocity_m_s: [ahead, starboard, down],
        yaw_rate_rad_s: turn.to_radians(),
        ignored: POSITION_ACCELERATION_AND_YAW,
        target,
        frame: BODY_OFFSET_NED,
        ..SetPositionTargetLocalNed::default()
    }
}

/// Without the reading that `vertical` needs, it keeps its depth.
pub fn down_m_s(vertical: Option<Vertical>, readings: &Readings) -> f64 {
    let too_high_m = vertical.and_then(|vertical| match vertical {
        Vertical::DepthM(depth_m) => Some(depth_m - readings.depth_m?),
        Vertical::AltitudeM(altitude_m) => Some(readings.altitude_m? - altitude_m),
    });
    let room_below_m = readings.altitude_m.map_or(f64::INFINITY, |altitude_m| altitude_m - LEAST_ALTITUDE_M);
    let room_above_m = readings.depth_m.unwrap_or(f64::INFINITY);
    let down_m = too_high_m.unwrap_or(0.0).min(room_below_m).max(-room_above_m);
    (DEPTH_GAIN_PER_S * down_m).clamp(-MOST_HEAVE_M_S, MOST_HEAVE_M_S)
}
