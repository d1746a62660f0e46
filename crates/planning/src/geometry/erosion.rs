//! Shrinks a region away from its boundary.

use std::f64::consts::FRAC_PI_6;

use super::{Region, Ring, angle_between, left_of, ring_corners, rotated};
use crate::{Point, Vector};

/// A rounded corner is drawn outside its circle, in steps of at most this angle. That overshoots by up to 3.5%.
const CORNER_STEP: f64 = FRAC_PI_6;

impl Region {
    /// The points that are at least `distance_m` from the boundary.
    pub fn eroded(&self, distance_m: f64) -> Self {
        if distance_m <= 0.0 {
            return self.clone();
        }
        self.without_rings(
            self.rings().flat_map(|ring| ring_corners(ring)).flat_map(|corner| border(corner, distance_m)),
        )
    }

    /// The points that are within `distance_m` of the region.
    pub fn dilated(&self, distance_m: f64) -> Self {
        let corners = self.rings().flat_map(|ring| ring_corners(ring));
        let borders = corners.flat_map(|[before, corner, after]| border([after, corner, before], distance_m));
        Self::unite([self.clone(), Self::inside_rings(borders)])
    }
}

/// The band to the left of the edge that ends at `corner`, with a fan round the corner where the boundary turns right.
fn border([before, corner, after]: [Point; 3], distance_m: f64) -> Option<Ring> {
    let inward = |edge: Vector| Some(left_of(edge.try_normalize(0.0)?) * distance_m);
    let (arriving, leaving) = (inward(corner - before)?, inward(after - corner)?);
    let mut ring = vec![before, corner];
    let turn = angle_between(leaving, arriving);
    if turn > 0.0 {
        let steps = (turn / CORNER_STEP).ceil();
        let step = turn / steps;
        ring.push(corner + leaving);
        ring.extend(
            (0..steps as usize).map(|k| corner + rotated(leaving, step * (k as f64 + 0.5)) / (step / 2.0).cos()),
        );
    } else {
        ring.push(corner + arriving);
    }
    ring.push(before + arriving);
    Some(ring)
}
