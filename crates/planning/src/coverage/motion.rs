//! How long a vehicle takes over a route.

use leadline_protocol::PlanOptions;

use crate::Point;

#[derive(Debug, Clone, Copy)]
pub struct Motion {
    pub speed_m_s: f64,
    /// What stopping at the end of a long leg and starting again adds. Zero for a vehicle that keeps way on in turns.
    pub stop_s: f64,
}

impl Motion {
    pub fn new(options: &PlanOptions) -> Self {
        let stops = options.turn_radius_m == 0.0;
        Self {
            speed_m_s: options.speed_m_s,
            stop_s: if stops { options.speed_m_s / options.acceleration_m_s2 } else { 0.0 },
        }
    }

    /// A vehicle that stops at each corner never reaches its speed on a short leg.
    pub fn leg_s(self, length_m: f64) -> f64 {
        let at_speed_s = length_m / self.speed_m_s;
        if at_speed_s < self.stop_s { 2.0 * (at_speed_s * self.stop_s).sqrt() } else { at_speed_s + self.stop_s }
    }

    pub fn path_s(self, points: &[Point]) -> f64 {
        points.windows(2).map(|leg| self.leg_s((leg[1] - leg[0]).norm())).sum()
    }
}
