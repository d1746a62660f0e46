//! Turns readings into the state that steering needs, drift included.

use leadline_planning::{
    Point, Vector,
    geodesy::{LocalFrame, heading_vector, turn_deg},
};

use crate::drivers::{Equipment, Helm, Readings};

/// How long the drift estimate remembers.
const DRIFT_MEMORY_S: f64 = 5.0;
/// In a turn this fast the hull's skid looks like drift, so a reading counts half.
const SKIDDING_DEG_S: f64 = 6.0;
/// Likewise while the speed is this far from what was asked.
const SURGING_M_S: f64 = 0.06;
/// The most that a steering gain times the helm's lag may be.
const STEADY_GAIN: f64 = 0.7;

/// Where the vehicle is and what carries it, in the pilot's local frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fix {
    pub position: Point,
    pub heading_deg: f64,
    /// What current and wind add to the motion through the water.
    pub drift_m_s: Vector,
    /// Through the water, east and north.
    pub water_m_s: Vector,
    pub turn_rate_deg_s: f64,
    /// How long the position has been dead reckoning. Zero for a measured one.
    pub reckoned_s: f64,
    pub helm_lag_s: f64,
}

impl Fix {
    /// The rate of turn for each degree of heading error: `wanted_per_s`, or less where that would make the hull weave.
    pub fn turn_gain_per_s(&self, wanted_per_s: f64) -> f64 {
        wanted_per_s.min(STEADY_GAIN / self.helm_lag_s)
    }
}

pub struct Navigator {
    speed_lag_s: f64,
    helm_lag_s: f64,
    /// There is no speed log, so this follows the helm with the hull's lag. Ahead, and to starboard.
    water_speed_m_s: Vector,
    drift_m_s: Vector,
    /// The weight of the readings behind the estimate, which lets the first ones count in full.
    evidence_s: f64,
    last: Option<Fix>,
}

impl Navigator {
    pub fn new(&Equipment { ref hull, helm_lag_s, .. }: &Equipment) -> Self {
        let speed_lag_s = (1.5 * helm_lag_s).max(if hull.turn_radius_m > 0.0 { 1.0 } else { 0.2 });
        let [water_speed_m_s, drift_m_s] = [Vector::zeros(); 2];
        Self { speed_lag_s, helm_lag_s, water_speed_m_s, drift_m_s, evidence_s: 0.0, last: None }
    }

    /// `helm` is what the motors were asked for during the step. With no position it reckons on from the last. There
    /// is no fix without a heading.
    pub fn update(&mut self, frame: &LocalFrame, readings: &Readings, helm: Helm, step_s: f64) -> Option<Fix> {
        let asked_m_s = match helm {
            Helm::MotorsOff => Vector::zeros(),
            Helm::Steer { speed_m_s, .. } => Vector::new(speed_m_s, 0.0),
            Helm::Slide { ahead_m_s, starboard_m_s, .. } => Vector::new(ahead_m_s, starboard_m_s),
        };
        // With nothing pushing, only drag slows the hull.
        let lag_s = if asked_m_s.norm() < self.water_speed_m_s.norm() / 3.0 {
            3.0 * self.speed_lag_s
        } else {
            self.speed_lag_s
        };
        self.water_speed_m_s += (asked_m_s - self.water_speed_m_s) * (1.0 - (-step_s / lag_s).exp());

        let last = self.last.take();
        let heading_deg = readings.heading_deg?;
        let turn_rate_deg_s = last.map_or(0.0, |last| turn_deg(last.heading_deg, heading_deg) / step_s.max(0.01));
        let water_m_s = heading_vector(heading_deg) * self.water_speed_m_s.x
            + heading_vector(heading_deg + 90.0) * self.water_speed_m_s.y;
        let (position, reckoned_s) = match (readings.position, last) {
            (Some(position), _) => (frame.to_local(position), 0.0),
            (None, Some(last)) => (last.position + (water_m_s + self.drift_m_s) * step_s, last.reckoned_s + step_s),
            (None, None) => return None,
        };
        let measured = last.filter(|last| last.reckoned_s == 0.0);
        let velocity_m_s = readings.velocity_m_s.or(measured.map(|last| (position - last.position) / step_s));
        let is_sound = |velocity: &Vector| step_s > 0.0 && reckoned_s == 0.0 && velocity.norm().is_finite();
        if let Some(velocity_m_s) = velocity_m_s.filter(is_sound) {
            let doubt = (turn_rate_deg_s / SKIDDING_DEG_S).powi(2)
                + ((asked_m_s - self.water_speed_m_s).norm() / SURGING_M_S).powi(2);
            let weight_s = step_s.min(DRIFT_MEMORY_S) / (1.0 + doubt);
            self.evidence_s = (self.evidence_s + weight_s).min(DRIFT_MEMORY_S);
            let seen_m_s = velocity_m_s - water_m_s;
            self.drift_m_s += (seen_m_s - self.drift_m_s) * (weight_s / self.evidence_s);
        }
        let (drift_m_s, helm_lag_s) = (self.drift_m_s, self.helm_lag_s);
        self.last = Some(Fix { position, heading_deg, drift_m_s, water_m_s, turn_rate_deg_s, reckoned_s, helm_lag_s });
        self.last
    }
}
