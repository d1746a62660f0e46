//! The frames that share one dead reckoning, and how far it can be trusted from one to the next.

use std::collections::BTreeMap;

use nalgebra::Vector2;

/// A DVL drifts by about 1% of the distance run, but always the same way. Links are taken as independent, so they are
/// given more.
const DRIFT_SHARE: f64 = 0.03;
const COASTING_DRIFT_SHARE: f64 = 0.3;
/// What an unknown current may do to a vehicle without bottom lock.
const COASTING_DRIFT_M_S: f64 = 0.1;
/// Until it has been measured, the scatter of navigation is taken to be this share of a frame.
const FIRST_JITTER_SHARE: f64 = 0.05;
const FIRST_GPS_JITTER_M: f64 = 0.4;
/// How much of the estimate each new measurement replaces.
const JITTER_LEARNING: f64 = 0.1;

/// Where a frame's position came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Gps,
    /// A DVL with bottom lock, or navigation of an unknown kind.
    DeadReckoning,
    /// Dead reckoning with no measure of speed over the ground.
    Coasting,
}

#[derive(Debug)]
pub struct Dive {
    pub first_tile: usize,
    /// Dives that links have joined share this.
    pub group: usize,
    /// Frames in a row that have not matched the one before.
    pub misses: usize,
    tiles_by_ms: BTreeMap<i64, usize>,
    jitter_m2: f64,
}

impl Dive {
    pub fn new(first_tile: usize, source: Source, frame_side_m: f64) -> Self {
        let least_m = if source == Source::Gps { FIRST_GPS_JITTER_M } else { 0.0 };
        let jitter_m2 = (FIRST_JITTER_SHARE * frame_side_m).max(least_m).powi(2);
        Self { first_tile, group: first_tile, misses: 0, tiles_by_ms: BTreeMap::new(), jitter_m2 }
    }

    /// Adds a tile, and returns the one nearest to it in time. After a lost link, frames do not come in order.
    pub fn add(&mut self, tile: usize, time_s: f64) -> Option<usize> {
        let ms = (time_s * 1000.0) as i64;
        let neighbours = [self.tiles_by_ms.range(..=ms).next_back(), self.tiles_by_ms.range(ms..).next()];
        let nearest = neighbours.into_iter().flatten().min_by_key(|(other_ms, _)| other_ms.abs_diff(ms));
        let nearest = nearest.map(|(_, &tile)| tile);
        self.tiles_by_ms.insert(ms, tile);
        nearest
    }

    /// How far navigation may be out over one step.
    pub fn step_sigma_m(&self, source: Source, step_m: f64, step_s: f64) -> f64 {
        let drift_m = match source {
            Source::Gps => 0.0,
            Source::DeadReckoning => DRIFT_SHARE * step_m,
            Source::Coasting => COASTING_DRIFT_SHARE * step_m + COASTING_DRIFT_M_S * step_s,
        };
        (self.jitter_m2 + drift_m * drift_m).sqrt()
    }

    /// Learns from how far a match between neighbouring frames was from their navigation.
    pub fn learn(&mut self, miss_m: Vector2<f64>) {
        self.jitter_m2 += JITTER_LEARNING * (miss_m.norm_squared() / 2.0 - self.jitter_m2);
    }
}
