//! Two views from a camera that looks ahead and moves in a level plane.
//!
//! The essential matrix then has four entries. With x to the right, y down and z ahead, a second camera that is turned
//! by `turn` and lies along `bearing` sees `y1 (x2 cos a - sin a) = y2 (x1 cos b - sin b)`, where b is the bearing and
//! a is the bearing less the turn.

use nalgebra::{Matrix4, Vector2, Vector4};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::features::PointPair;

const TRIALS: usize = 200;
const SAMPLE: usize = 4;
/// Two bearings that cross at a smaller sine give no distance worth having.
const MIN_CROSSING: f64 = 0.15;

/// Angles are clockwise from above, from where the view's camera looked.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Planar {
    pub turn_deg: f64,
    /// Of the frame's camera.
    pub bearing_deg: f64,
    /// Two pictures give no length. This is a second view, and the distance as a multiple of that between the views.
    pub distance: Option<(usize, f64)>,
}

impl Planar {
    /// From each point's rays in the view and in the frame, at one unit ahead, of which many may be false. Also gives
    /// how many lie within `tolerance` of their epipolar lines and in front of both cameras.
    pub fn fit(rays: &[PointPair], tolerance: f64) -> Option<(Self, usize)> {
        if rays.len() < SAMPLE {
            return None;
        }
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let cost = |motion: &Motion| rays.iter().map(|pair| motion.error(pair).min(tolerance).powi(2)).sum::<f64>();
        let agreeing = |motion: Motion| rays.iter().filter(move |pair| motion.error(pair) < tolerance).copied();
        let least = |a: &(f64, Motion), b: &(f64, Motion)| a.0.total_cmp(&b.0);
        let samples = (0..TRIALS).map(|_| [(); SAMPLE].map(|()| rays[random.random_range(0..rays.len())]));
        let mut best = samples.flat_map(|sample| Motion::through(&sample)).map(|it| (cost(&it), it)).min_by(least)?;
        for _ in 0..3 {
            let refitted = Motion::through(&agreeing(best.1).collect::<Vec<_>>()).map(|it| (cost(&it), it));
            best = refitted.into_iter().chain([best]).min_by(least)?;
        }
        let Motion { first, second } = best.1;
        let turn_deg = first.perp(&second).atan2(first.dot(&second)).to_degrees();
        let planar = Self { turn_deg, bearing_deg: first.x.atan2(first.y).to_degrees(), distance: None };
        Some((planar, agreeing(best.1).count()))
    }
}

/// The direction of travel as each camera has it: to the right, and ahead.
#[derive(Clone, Copy)]
struct Motion {
    first: Vector2<f64>,
    second: Vector2<f64>,
}

impl Motion {
    /// The least-squares motion, and its reverse, which fits as well but for the depths.
    fn through(rays: &[PointPair]) -> [Self; 2] {
        let row = |[a, b]: &PointPair| Vector4::new(b.y, -b.y * a.x, -a.y, a.y * b.x);
        let normal: Matrix4<f64> = rays.iter().map(|pair| row(pair) * row(pair).transpose()).sum();
        let eigen = normal.symmetric_eigen();
        let entries = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        let [first, second] = [0, 2].map(|at| Vector2::new(entries[at], entries[at + 1]).normalize());
        [Self { first, second }, Self { first: -first, second: -second }]
    }

    /// Sampson's distance, or infinity for a point that would be behind a camera.
    fn error(&self, [a, b]: &PointPair) -> f64 {
        // Each ray's parts across the line of travel, and along it.
        let parts = |x: f64, travel: Vector2<f64>| (x * travel.y - travel.x, x * travel.x + travel.y);
        let ((across_a, along_a), (across_b, along_b)) = (parts(a.x, self.first), parts(b.x, self.second));
        let slope = Vector4::new(b.y * self.first.y, across_b, a.y * self.second.y, across_a).norm();
        let distance = (a.y * across_b - b.y * across_a).abs() / slope;
        // As a camera moves, whatever is in front of it swings away from the direction of travel.
        let swing = across_b.hypot(b.y).atan2(along_b) - across_a.hypot(a.y).atan2(along_a);
        let is_same_side = across_a * across_b + a.y * b.y > 0.0;
        if is_same_side && distance.is_finite() { distance.hypot(swing.min(0.0)) } else { f64::INFINITY }
    }
}

/// The length of `direct`, from a view to the frame, where `step` to a second view is 1 long and `onward` leads from
/// that to the frame.
pub(super) fn triangulate(direct: &Planar, step: &Planar, onward: &Planar) -> Option<f64> {
    let unit = |bearing_deg: f64| Vector2::new(bearing_deg.to_radians().sin(), bearing_deg.to_radians().cos());
    let [direct, step, onward] = [direct.bearing_deg, step.bearing_deg, step.turn_deg + onward.bearing_deg].map(unit);
    let crossing = direct.perp(&onward);
    let (distance, onward_distance) = (step.perp(&onward) / crossing, step.perp(&direct) / crossing);
    (crossing.abs() > MIN_CROSSING && distance > 0.0 && onward_distance > 0.0).then_some(distance)
}
