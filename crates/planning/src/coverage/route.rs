//! A route in metres.

use leadline_protocol::Leg;

use crate::Point;
use crate::geometry::{Edge, convex, nearest_on_edge, polyline_length};

/// A polyline whose legs each have a purpose.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Route {
    points: Vec<Point>,
    /// For each point, the kind of the leg that ends there.
    legs: Vec<Leg>,
}

impl Route {
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Each point, with the kind of the leg that ends there.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = (Point, Leg)> + '_ {
        self.points.iter().copied().zip(self.legs.iter().copied())
    }

    pub fn length_m(&self) -> f64 {
        polyline_length(&self.points)
    }

    pub fn extend(&mut self, points: impl IntoIterator<Item = Point>, leg: Leg) {
        self.points.extend(points);
        self.legs.resize(self.points.len(), leg);
    }

    /// Drops points that are within `near_m` of the one before, and those in the middle of a straight.
    ///
    /// A straight is split where its purpose changes only if `keep_purposes`: a vehicle that stops at every point loses
    /// time there.
    pub fn tidied(&self, near_m: f64, straight_m: f64, keep_purposes: bool) -> Self {
        let mut tidy = Self::default();
        for (point, mut leg) in self.steps() {
            if tidy.points.last().is_some_and(|last| (point - last).norm() < near_m) {
                continue;
            }
            if let ([.., before, middle], Some(&middle_leg)) = (&tidy.points[..], tidy.legs.last())
                && (middle_leg == leg || !keep_purposes)
                && (nearest_on_edge([*before, point], *middle) - middle).norm() < straight_m
            {
                leg = if middle_leg == Leg::Survey { middle_leg } else { leg };
                tidy.points.pop();
                tidy.legs.pop();
            }
            tidy.extend([point], leg);
        }
        if let ([_, .., last], Some(&end)) = (&mut tidy.points[..], self.points.last()) {
            *last = end;
        }
        tidy
    }

    /// Rectangles of ground that the route sees. Along a tight arc they overlap almost wholly, so most are left out.
    pub fn swaths(&self, width_m: f64) -> Vec<[Point; 4]> {
        let mut swaths = Vec::new();
        let mut last_kept: Option<Edge> = None;
        let mut previous = None;
        for leg in self.points.windows(2).map(|leg| [leg[0], leg[1]]) {
            let Some(ahead) = (leg[1] - leg[0]).try_normalize(0.0) else { continue };
            let on_arc = previous.replace(ahead).is_some_and(|before| ahead.dot(&before) > 0.98);
            let repeats =
                |[from, to]: Edge| (leg[1] - to).norm() < width_m / 2.0 && (to - from).normalize().dot(&ahead) > 0.85;
            if !(on_arc && last_kept.is_some_and(repeats)) {
                swaths.push(convex::swath(leg, width_m));
                last_kept = Some(leg);
            }
        }
        swaths
    }
}
