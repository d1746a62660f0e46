//! Plane geometry in metres.

mod axis;
mod bitmap;
pub mod convex;
mod edge_grid;
mod erosion;
mod moments;
mod region;
mod spans;

pub use axis::Axis;
pub use edge_grid::{EdgeGrid, crossing};
pub use region::{Region, Shape};
pub use spans::{Span, intersect_spans, unite_spans};

use crate::{Point, Vector};

/// A closed loop that does not repeat its first point.
pub type Ring = Vec<Point>;
pub type Edge = [Point; 2];

/// `vector` turned a quarter turn anticlockwise.
pub fn left_of(vector: Vector) -> Vector {
    Vector::new(-vector.y, vector.x)
}

/// The angle in radians from one direction to another, positive anticlockwise.
pub fn angle_between(from: Vector, to: Vector) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// `vector` turned anticlockwise by an angle in radians.
pub fn rotated(vector: Vector, angle: f64) -> Vector {
    let (sin, cos) = angle.sin_cos();
    vector * cos + left_of(vector) * sin
}

pub fn ring_edges(ring: &[Point]) -> impl Iterator<Item = Edge> + '_ {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Each point of a ring, between the one before it and the one after.
pub fn ring_corners(ring: &[Point]) -> impl Iterator<Item = [Point; 3]> + '_ {
    let count = ring.len();
    (0..count).map(move |index| [ring[(index + count - 1) % count], ring[index], ring[(index + 1) % count]])
}

/// Positive for a ring that runs anticlockwise.
pub fn signed_area(ring: &[Point]) -> f64 {
    let Some(&origin) = ring.first() else { return 0.0 };
    ring.windows(2).map(|pair| (pair[0] - origin).perp(&(pair[1] - origin))).sum::<f64>() / 2.0
}

pub fn nearest_on_edge([from, to]: Edge, point: Point) -> Point {
    let along = to - from;
    let fraction = (point - from).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE);
    from + along * fraction.clamp(0.0, 1.0)
}

pub fn nearest_on_edges(edges: impl IntoIterator<Item = Edge>, point: Point) -> Option<Point> {
    let nearest = edges.into_iter().map(|edge| nearest_on_edge(edge, point));
    nearest.min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
}

pub fn polyline_length(points: &[Point]) -> f64 {
    points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

/// The lower left and upper right corners of the box around some points.
pub fn bounding_box(points: impl IntoIterator<Item = Point>) -> Option<[Point; 2]> {
    points.into_iter().map(|point| [point; 2]).reduce(|[low, high], [point, _]| [low.inf(&point), high.sup(&point)])
}
