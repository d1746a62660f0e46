//! Current and wind.

use crate::{
    Vector,
    noise::{Noise, Wander},
};

/// Standard deviations, as shares of the mean.
const EDDY_SHARE: f64 = 0.08;
const GUST_SHARE: f64 = 0.2;

/// How the water and the air move. Each vector points where the flow goes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Flow {
    pub current_m_s: Vector,
    pub wind_m_s: Vector,
}

/// A mean flow with slow eddies and gusts on top.
pub struct Sea {
    mean: Flow,
    eddies: Wander,
    gusts: Wander,
}

impl Sea {
    pub fn new(mean: Flow, seed: u64) -> Self {
        Self { mean, eddies: Wander::new(Noise::new(seed, 1), 60.0), gusts: Wander::new(Noise::new(seed, 2), 8.0) }
    }

    pub fn step(&mut self, step_s: f64) -> Flow {
        let Flow { current_m_s, wind_m_s } = self.mean;
        Flow {
            current_m_s: current_m_s + self.eddies.step(step_s) * EDDY_SHARE * current_m_s.norm(),
            wind_m_s: wind_m_s + self.gusts.step(step_s) * GUST_SHARE * wind_m_s.norm(),
        }
    }
}
