//! Shortest paths for a vehicle that goes only forward, with a least turning radius (Dubins, 1957).

use std::f64::consts::TAU;

use crate::geometry::{angle_between, left_of, rotated};
use crate::{Point, Vector};

/// Arcs are sampled this finely, in radians: 9 degrees.
const ARC_STEP: f64 = TAU / 40.0;
/// A turn this close to a full circle is rounding error on no turn at all.
const FULL_CIRCLE: f64 = TAU - 1e-6;
const LEFT: f64 = 1.0;
const RIGHT: f64 = -1.0;

/// A position, and the unit vector of travel there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pose {
    pub at: Point,
    pub ahead: Vector,
}

impl Pose {
    pub fn reversed(self) -> Self {
        Self { at: self.at, ahead: -self.ahead }
    }

    /// The centres of the turning circles to the left and to the right.
    pub fn pivots(self, radius_m: f64) -> [Point; 2] {
        [LEFT, RIGHT].map(|side| self.pivot(side, radius_m))
    }

    /// Turns through an angle in radians, to the left if `side` is 1 and the right if -1. Adds the arc to `path`.
    pub fn swing(mut self, side: f64, angle: f64, radius_m: f64, path: &mut Vec<Point>) -> Self {
        let pivot = self.pivot(side, radius_m);
        let steps = (angle / ARC_STEP).ceil();
        let (sin, cos) = (side * angle / steps.max(1.0)).sin_cos();
        for _ in 0..steps as usize {
            self.ahead = self.ahead * cos + left_of(self.ahead) * sin;
            self.at = pivot - left_of(self.ahead) * (side * radius_m);
            path.push(self.at);
        }
        self
    }

    fn pivot(self, side: f64, radius_m: f64) -> Point {
        self.at + left_of(self.ahead) * (side * radius_m)
    }
}

/// An arc, then a straight or another arc, then an arc.
///
/// ```
/// # use leadline_planning::{Point, Vector, navigation::{Dubins, Pose}};
/// let north = Pose { at: Point::new(0.0, 0.0), ahead: Vector::y() };
/// let south = Pose { at: Point::new(20.0, 0.0), ahead: -Vector::y() };
/// let half_circle = Dubins::all(north, south, 10.0)[0];
/// assert!((half_circle.length_m() - 31.416).abs() < 0.001);
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Dubins {
    from: Pose,
    radius_m: f64,
    pieces: [Piece; 3],
}

#[derive(Debug, Clone, Copy)]
enum Piece {
    Arc { side: f64, angle: f64 },
    Straight { length_m: f64 },
}

impl Dubins {
    /// Every such path between two poses, shortest first. There are always at least two.
    pub fn all(from: Pose, to: Pose, radius_m: f64) -> Vec<Self> {
        let mut paths = Vec::with_capacity(8);
        for (first, last) in [(LEFT, LEFT), (RIGHT, RIGHT), (LEFT, RIGHT), (RIGHT, LEFT)] {
            let between = to.pivot(last, radius_m) - from.pivot(first, radius_m);
            let gap_m = between.norm();
            let toward = between.try_normalize(1e-9 * radius_m).unwrap_or(from.ahead);
            let mut add = |leave: Vector, middle: Piece, arrive: Vector| {
                let pieces = [arc(first, from.ahead, leave), middle, arc(last, arrive, to.ahead)];
                paths.push(Self { from, radius_m, pieces });
            };
            if first == last {
                add(toward, Piece::Straight { length_m: gap_m }, toward);
                for bulge in [LEFT, RIGHT].into_iter().filter(|_| gap_m < 4.0 * radius_m) {
                    let spread = bulge * (gap_m / (4.0 * radius_m)).acos();
                    let leave = left_of(rotated(toward, spread)) * first;
                    let arrive = left_of(rotated(toward, -spread)) * -first;
                    add(leave, arc(-first, leave, arrive), arrive);
                }
            } else if gap_m >= 2.0 * radius_m * (1.0 - 1e-12) {
                let length_m = (gap_m * gap_m - 4.0 * radius_m * radius_m).max(0.0).sqrt();
                let tangent = rotated(toward, first * (2.0 * radius_m).atan2(length_m));
                add(tangent, Piece::Straight { length_m }, tangent);
            }
        }
        paths.sort_by(|a, b| a.length_m().total_cmp(&b.length_m()));
        paths
    }

    pub fn length_m(&self) -> f64 {
        let length_m = |piece: &Piece| match *piece {
            Piece::Arc { angle, .. } => angle * self.radius_m,
            Piece::Straight { length_m } => length_m,
        };
        self.pieces.iter().map(length_m).sum()
    }

    /// The path as a polyline, both ends included.
    pub fn points(&self) -> Vec<Point> {
        let mut points = vec![self.from.at];
        let mut pose = self.from;
        for piece in self.pieces {
            match piece {
                Piece::Straight { length_m } => {
                    pose.at += pose.ahead * length_m;
                    points.push(pose.at);
                }
                Piece::Arc { side, angle } => pose = pose.swing(side, angle, self.radius_m, &mut points),
            }
        }
        points
    }
}

fn arc(side: f64, from: Vector, to: Vector) -> Piece {
    let angle = (side * angle_between(from, to)).rem_euclid(TAU);
    Piece::Arc { side, angle: if angle > FULL_CIRCLE { 0.0 } else { angle } }
}
