//! Dead reckoning by a Doppler velocity log.

use crate::{
    Point, Vector,
    noise::{Noise, Wander},
};

/// How long the drift keeps its direction.
const DRIFT_MEMORY_S: f64 = 1200.0;
/// At rest it drifts as it would at this speed.
const RESTING_M_S: f64 = 0.2;
/// Noise in each second's velocity, as the speed whose drift is as large.
const JITTER_M_S: f64 = 0.3;
/// Likewise the error of a velocity that is guessed from the thrust and the last known current.
const COASTING_M_S: f64 = 4.0;
const MEAN_LOCKED_S: f64 = 90.0;
const MEAN_COASTING_S: f64 = 3.0;

pub struct Dvl {
    drift_share: f64,
    direction: Wander,
    noise: Noise,
    error_m: Vector,
    /// While bottom lock is lost.
    coasting_error_m_s: Option<Vector>,
    /// Until bottom lock is next lost or regained.
    change_in_s: f64,
}

impl Dvl {
    /// It drifts by `drift_share` of the distance run. All its errors are in proportion, so zero makes it perfect.
    pub fn new(drift_share: f64, seed: u64) -> Self {
        let mut noise = Noise::new(seed, 7);
        Self {
            drift_share,
            direction: Wander::new(Noise::new(seed, 6), DRIFT_MEMORY_S),
            change_in_s: spell_s(&mut noise, MEAN_LOCKED_S),
            noise,
            error_m: Vector::zeros(),
            coasting_error_m_s: None,
        }
    }

    pub fn has_bottom_lock(&self) -> bool {
        self.coasting_error_m_s.is_none()
    }

    /// Where it reckons to be, from the truth after a step of `step_s`.
    pub fn reckon(&mut self, position: Point, velocity_m_s: Vector, step_s: f64) -> Point {
        self.change_in_s -= step_s;
        if self.change_in_s <= 0.0 {
            let is_lost = self.has_bottom_lock();
            self.coasting_error_m_s = is_lost.then(|| self.noise.vector() * COASTING_M_S * self.drift_share);
            self.change_in_s = spell_s(&mut self.noise, if is_lost { MEAN_COASTING_S } else { MEAN_LOCKED_S });
        }
        let direction = self.direction.step(step_s).try_normalize(0.0).unwrap_or_default();
        let drift_m = direction * velocity_m_s.norm().hypot(RESTING_M_S) * step_s;
        let jitter_m = self.noise.vector() * JITTER_M_S * step_s.sqrt();
        self.error_m += (drift_m + jitter_m) * self.drift_share + self.coasting_error_m_s.unwrap_or_default() * step_s;
        position + self.error_m
    }
}

fn spell_s(noise: &mut Noise, mean_s: f64) -> f64 {
    mean_s * (1.0 + 0.4 * noise.normal()).clamp(0.2, 1.8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_drifts_by_about_its_share_of_the_distance_and_now_and_then_loses_the_bottom() {
        for seed in 0..10 {
            let (mut dvl, mut coasting_s, mut reckoned) = (Dvl::new(0.01, seed), 0.0, Point::origin());
            for step in 1..=3000 {
                reckoned = dvl.reckon(Point::new(0.1 * f64::from(step), 0.0), Vector::x(), 0.1);
                coasting_s += if dvl.has_bottom_lock() { 0.0 } else { 0.1 };
            }
            let error_m = (reckoned - Point::new(300.0, 0.0)).norm();
            assert!((1.0..4.0).contains(&error_m) && (1.0..30.0).contains(&coasting_s), "{error_m} m, {coasting_s} s");
        }
    }
}
