//! Grid FastSLAM: where a vehicle is, from odometry and range scans alone.
//!
//! The [`Tracker`] matches every scan to one map, which is quick. Now and then it hands a [`Keyframe`] to the
//! [`Filter`], whose particles each keep a map, and whose best [`Estimate`] it then adopts.

mod cloud;
mod filter;
mod map;
mod matching;
mod tracker;

pub use self::{
    filter::{Estimate, Filter},
    tracker::{Keyframe, Tracker},
};
use crate::Point;

/// From the hull's axes, to starboard (`x`) and ahead (`y`), to east and north.
pub type Pose = nalgebra::Isometry2<f64>;

pub fn pose(position: Point, heading_deg: f64) -> Pose {
    Pose::new(position.coords, -heading_deg.to_radians())
}

pub fn heading_deg(pose: &Pose) -> f64 {
    (-pose.rotation.angle().to_degrees()).rem_euclid(360.0)
}

/// `pose`, moved as odometry moved between two of its own.
fn advanced(pose: &Pose, from: &Pose, to: &Pose) -> Pose {
    let mut advanced = pose * from.inv_mul(to);
    // Rounding would otherwise compound until the rotation also scaled.
    advanced.rotation.renormalize();
    advanced
}
