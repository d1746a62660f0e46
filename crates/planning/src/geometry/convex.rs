//! Clipping by convex shapes, which is far quicker than a general overlay.

use super::{Edge, Ring, left_of, ring_edges};
use crate::{Point, Vector};

/// The ground that a square footprint passes over along a leg, anticlockwise.
pub fn swath([from, to]: Edge, width_m: f64) -> [Point; 4] {
    let ahead = (to - from).try_normalize(0.0).unwrap_or_else(Vector::x) * (width_m / 2.0);
    let left = left_of(ahead);
    [from - ahead - left, to + ahead - left, to + ahead + left, from - ahead + left]
}

/// The part of a ring to the left of a line (Sutherland and Hodgman, 1974).
///
/// Where a concave ring falls into pieces they stay joined along the line, which leaves the area right.
pub fn keep_left(ring: &[Point], [from, to]: Edge) -> Ring {
    let side = |point: Point| (to - from).perp(&(point - from));
    let mut kept = Vec::with_capacity(ring.len() + 2);
    for [start, end] in ring_edges(ring) {
        let (start_side, end_side) = (side(start), side(end));
        if start_side >= 0.0 {
            kept.push(start);
        }
        if (start_side >= 0.0) != (end_side >= 0.0) {
            kept.push(start + (end - start) * (start_side / (start_side - end_side)));
        }
    }
    kept
}

/// The part of a ring inside a convex, anticlockwise window.
pub fn clip(ring: &[Point], window: &[Point]) -> Ring {
    ring_edges(window).fold(ring.to_vec(), |kept, edge| keep_left(&kept, edge))
}
