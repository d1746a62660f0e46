//! The two kinds of turn of the MARE airboat (Girdhar et al., 2011). Neither looks where it is going.

use std::f64::consts::{PI, TAU};

use crate::geometry::{angle_between, rotated};
use crate::navigation::Pose;
use crate::{Point, Vector};

/// A bend of less than this, in radians, is not worth a loop.
const SLIGHT_BEND: f64 = PI / 9.0;
/// The loop for a corner sharper than this lies too far out.
const SHARPEST_CORNER: f64 = 0.8 * PI;

/// The straight from one pose to another, with a loop outside each corner. `None` where loops make no sense.
pub fn curlicue(from: Pose, to: Pose, radius_m: f64) -> Option<Vec<Point>> {
    let between = (to.at - from.at).try_normalize(1e-6)?;
    let sharpest = from.ahead.angle(&between).max(between.angle(&to.ahead));
    if !(SLIGHT_BEND..SHARPEST_CORNER).contains(&sharpest) {
        return None;
    }
    let mut path = loop_at(from, between, radius_m);
    path.extend(loop_at(Pose { at: to.at, ahead: between }, to.ahead, radius_m));
    Some(path)
}

/// Runs past a corner, circles away from the turn, and comes back through the corner heading `onward`.
fn loop_at(corner: Pose, onward: Vector, radius_m: f64) -> Vec<Point> {
    let bend = angle_between(corner.ahead, onward);
    let mut path = vec![corner.at];
    if bend.abs() > 1e-6 {
        let past = Pose { at: corner.at + corner.ahead * (radius_m * (bend.abs() / 2.0).tan()), ..corner };
        path.push(past.at);
        past.swing(-bend.signum(), TAU - bend.abs(), radius_m, &mut path);
        path.push(corner.at);
    }
    path
}

/// Turns as hard as it can toward a waypoint and runs straight at it, adding to `path`. A waypoint inside the turning
/// circle counts as reached when it is abeam.
pub fn pursue(from: Pose, waypoint: Point, radius_m: f64, path: &mut Vec<Point>) -> Pose {
    let side = from.ahead.perp(&(waypoint - from.at)).signum();
    let pivot = from.pivots(radius_m)[usize::from(side < 0.0)];
    let toward = waypoint - pivot;
    let leaving = rotated(toward, side * (radius_m / toward.norm()).min(1.0).asin());
    let angle = (side * angle_between(from.ahead, leaving)).rem_euclid(TAU);
    let mut pose = from.swing(side, if angle > TAU - 1e-6 { 0.0 } else { angle }, radius_m, path);
    if toward.norm() > radius_m {
        pose.at = waypoint;
        path.push(waypoint);
    }
    pose
}
