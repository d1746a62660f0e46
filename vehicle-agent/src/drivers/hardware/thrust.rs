//! From the helm to the power of the port and starboard motors.

use crate::drivers::Helm;

/// Added differential for each share of the fastest turn that is missing, at once and over a second.
const TURN_GAIN: f64 = 0.5;
const TRIM_GAIN_PER_S: f64 = 0.3;
/// The most that it will learn of one motor being the stronger.
const MOST_TRIM: f64 = 0.3;
/// From nothing to full power, which spares the battery and the propellers. Cutting them is at once.
const RAMP_S: f64 = 0.5;

pub struct Thrust {
    max_speed_m_s: f64,
    max_turn_rate_deg_s: f64,
    /// Zero for motors that do not go astern.
    least_power: f64,
    trim: f64,
    power: [f64; 2],
}

impl Thrust {
    pub fn new(max_speed_m_s: f64, max_turn_rate_deg_s: f64, goes_astern: bool) -> Self {
        let least_power = if goes_astern { -1.0 } else { 0.0 };
        Self { max_speed_m_s, max_turn_rate_deg_s, least_power, trim: 0.0, power: [0.0; 2] }
    }

    /// Each from -1 to 1. With no measured `turning_deg_s` it steers by the hull's figures alone.
    pub fn power(&mut self, helm: Helm, turning_deg_s: Option<f64>, step_s: f64) -> [f64; 2] {
        let (speed_m_s, turn_rate_deg_s) = match helm {
            Helm::Steer { speed_m_s, turn_rate_deg_s } | Helm::Slide { ahead_m_s: speed_m_s, turn_rate_deg_s, .. }
                if (speed_m_s + turn_rate_deg_s).is_finite() =>
            {
                (speed_m_s, turn_rate_deg_s)
            }
            _ => {
                (self.power, self.trim) = ([0.0; 2], 0.0);
                return self.power;
            }
        };
        let wanted = (turn_rate_deg_s / self.max_turn_rate_deg_s).clamp(-1.0, 1.0);
        let missing = turning_deg_s.map_or(0.0, |turning_deg_s| wanted - turning_deg_s / self.max_turn_rate_deg_s);
        self.trim = (self.trim + TRIM_GAIN_PER_S * missing * step_s).clamp(-MOST_TRIM, MOST_TRIM);
        // Steering comes before speed, as a boat that cannot turn cannot keep clear.
        let half_span = (1.0 - self.least_power) / 2.0;
        let turn = (wanted + TURN_GAIN * missing + self.trim).clamp(-1.0, 1.0) * half_span;
        let ahead = (speed_m_s / self.max_speed_m_s).min(1.0 - turn.abs()).max(self.least_power + turn.abs());
        for (power, wanted) in self.power.iter_mut().zip([ahead + turn, ahead - turn]) {
            *power += (wanted - *power).clamp(-step_s / RAMP_S, step_s / RAMP_S);
        }
        self.power
    }
}
