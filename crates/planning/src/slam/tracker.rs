//! Follows the vehicle from scan to scan on the filter's best map.

use leadline_protocol::Ranges;

use super::{
    Estimate, Filter, Pose, advanced,
    cloud::{Echo, echoes},
    map::SurfaceMap,
    matching::{Prior, fit},
};

/// The sensor's range, in cells.
const RANGE_CELLS: f64 = 80.0;
/// A keyframe is due after this run or this turn.
const KEYFRAME_CELLS: f64 = 3.0;
const KEYFRAME_RAD: f64 = 0.8;
/// The first few scans are all keyframes, so that the map's frame does not hang on the noise of one.
const FOUNDING_KEYFRAMES: u32 = 3;
/// Fewer say too little of where the vehicle is.
const LEAST_ECHOES: usize = 6;
/// With a heading that is less sure than this, the search also starts from either side of it.
const SURE_RAD: f64 = 0.015;

/// A scan for the filter.
pub struct Keyframe {
    pub(super) reckoned: Pose,
    pub(super) echoes: Vec<Echo>,
}

pub struct Tracker {
    map: SurfaceMap,
    max_range_m: f64,
    /// At the last scan: by odometry, on the map, and as the sum of the matched moves, which never jumps.
    odometry: Pose,
    pose: Pose,
    reckoned: Pose,
    last_keyframe: Pose,
    keyframes: u32,
    is_matched: bool,
}

impl Tracker {
    /// The map's frame is that of the odometry at `start`.
    pub fn new(start: Pose, max_range_m: f64) -> Self {
        Self {
            map: SurfaceMap::new((max_range_m / RANGE_CELLS).max(0.05)),
            max_range_m,
            odometry: start,
            pose: start,
            reckoned: start,
            last_keyframe: start,
            keyframes: 0,
            is_matched: false,
        }
    }

    /// A filter whose particles all start from the tracker's pose and map.
    pub fn filter(&self, seed: u64) -> Filter {
        Filter::new(Estimate { pose: self.pose, reckoned: self.reckoned, map: self.map.clone() }, seed)
    }

    /// Where on the map the vehicle is, when odometry says this.
    pub fn locate(&self, odometry: &Pose) -> Pose {
        advanced(&self.pose, &self.odometry, odometry)
    }

    /// Whether the last scan fitted the map.
    pub fn is_matched(&self) -> bool {
        self.is_matched
    }

    pub fn track(&mut self, odometry: Pose, ranges: &Ranges) -> Option<Keyframe> {
        let mut echoes = echoes(ranges, self.map.cell_m);
        echoes.retain(|echo| echo.at.coords.norm() <= self.max_range_m);
        let prior = Prior::new(&self.pose, &self.odometry, &odometry, self.map.cell_m);
        let turns: &[f64] = if prior.errors.z < SURE_RAD { &[0.0] } else { &[0.0, -1.0, 1.0, -2.0, 2.0] };
        let matches = turns.iter().map(|turn| fit(&self.map, &echoes, &prior, turn * prior.errors.z));
        let best = matches.min_by(|a, b| a.misfit.total_cmp(&b.misfit)).filter(|best| best.matched >= LEAST_ECHOES);
        self.is_matched = best.is_some();
        let pose = best.map_or(prior.pose, |best| best.pose);
        (self.reckoned, self.pose, self.odometry) = (advanced(&self.reckoned, &self.pose, &pose), pose, odometry);

        let moved = self.last_keyframe.inv_mul(&self.reckoned);
        let is_due = self.keyframes < FOUNDING_KEYFRAMES
            || moved.translation.vector.norm() > KEYFRAME_CELLS * self.map.cell_m
            || moved.rotation.angle().abs() > KEYFRAME_RAD;
        (is_due && echoes.len() >= LEAST_ECHOES).then(|| {
            (self.last_keyframe, self.keyframes) = (self.reckoned, self.keyframes.saturating_add(1));
            Keyframe { reckoned: self.reckoned, echoes }
        })
    }

    /// The estimate may be of a keyframe some way back.
    pub fn adopt(&mut self, estimate: Estimate) {
        (self.pose, self.map) = (advanced(&estimate.pose, &estimate.reckoned, &self.reckoned), estimate.map);
    }
}
