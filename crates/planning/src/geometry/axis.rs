//! Coordinates along and across a sweep direction.

use super::{Span, left_of};
use crate::{Point, Vector, geodesy};

/// A direction for survey lines. In its coordinates `x` runs along the lines and `y` across them, to the left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axis(Vector);

impl Axis {
    pub fn along(direction: Vector) -> Self {
        Self(direction.try_normalize(0.0).unwrap_or_else(Vector::x))
    }

    pub fn from_heading_deg(heading_deg: f64) -> Self {
        Self(geodesy::heading_vector(heading_deg))
    }

    pub fn direction(self) -> Vector {
        self.0
    }

    pub fn across(self) -> Vector {
        left_of(self.0)
    }

    /// At right angles to this one.
    pub fn crossed(self) -> Self {
        Self(self.across())
    }

    pub fn to_axis(self, point: Point) -> Point {
        Point::new(point.coords.dot(&self.0), point.coords.dot(&self.across()))
    }

    pub fn to_world(self, along: f64, across: f64) -> Point {
        Point::from(self.0 * along + self.across() * across)
    }

    /// How far some points reach across the lines.
    pub fn extent_across(self, points: impl IntoIterator<Item = Point>) -> Span {
        let offsets = points.into_iter().map(|point| point.coords.dot(&self.across()));
        offsets.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], offset| [low.min(offset), high.max(offset)])
    }

    /// Whether two axes give the same lines, to within an angle in radians.
    pub fn is_parallel(self, other: Self, within: f64) -> bool {
        self.0.perp(&other.0).abs() < within
    }
}
