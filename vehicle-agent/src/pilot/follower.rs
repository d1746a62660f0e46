//! Follows a route: line-of-sight guidance that crabs into the drift and leads the turns.
//!
//! The place on the route only moves forward, segment by segment and no faster than the hull can. So it never jumps to
//! a neighbouring line, or to the end of a closed tour.

use leadline_planning::{
    Point,
    geodesy::{heading_deg, heading_vector, turn_deg},
};
use leadline_protocol::Hull;

use super::{navigator::Fix, route::Route};
use crate::drivers::Helm;

/// Turn rate for each degree of heading error.
pub const HEADING_GAIN_PER_S: f64 = 1.6;
pub const PIVOT_GAIN_PER_S: f64 = 3.5;
/// The time over which a cross-track error is closed.
const LOOK_AHEAD_S: f64 = 2.0;
/// Likewise for a hull that is slow to answer, in its lags.
const LOOK_AHEAD_LAGS: f64 = 3.5;
/// A hull's course lags its heading, and its turn lags the helm, so both are read this far ahead.
const SKID_LAG_S: f64 = 0.25;
const HELM_LAG_S: f64 = 0.35;
/// How near the end of a run counts as there, for a hull that stops to turn.
const ARRIVED_M: f64 = 0.04;
/// Such a hull moves only when it points within this of where it should.
pub const ALIGNED_DEG: f64 = 25.0;

/// How fast to go.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    pub speed_m_s: f64,
    /// For stopping at corners.
    pub acceleration_m_s2: f64,
    /// False when another route carries on from the end of this one.
    pub stop_at_end: bool,
    /// For a hull that moves sideways: the heading to keep, whichever way the route goes.
    pub hold_heading_deg: Option<f64>,
}

pub struct Follower {
    route: Route,
    pace: Pace,
    segment: usize,
    done_m: f64,
    cross_track_m: f64,
}

impl Follower {
    pub fn new(route: Route, pace: Pace) -> Self {
        Self { route, pace, segment: 0, done_m: 0.0, cross_track_m: 0.0 }
    }

    /// Begins at a distance along the route.
    pub fn skipping(mut self, done_m: f64) -> Self {
        self.skip_to(done_m);
        self
    }

    pub fn skip_to(&mut self, done_m: f64) {
        self.done_m = done_m.max(0.0).min(self.route.length_m());
        self.segment = (1..self.route.last()).take_while(|&point| self.route.along_m(point) <= self.done_m).count();
    }

    pub fn pace(&self) -> Pace {
        self.pace
    }

    pub fn set_speed(&mut self, speed_m_s: f64) {
        self.pace.speed_m_s = speed_m_s;
    }

    /// The point of the route that is this far on from the place reached.
    pub fn ahead(&self, by_m: f64) -> Point {
        self.route.point_along(self.done_m + by_m)
    }

    pub fn done_m(&self) -> f64 {
        self.done_m
    }

    pub fn remaining_m(&self) -> f64 {
        self.route.length_m() - self.done_m
    }

    /// Positive to starboard.
    pub fn cross_track_m(&self) -> f64 {
        self.cross_track_m
    }

    /// As an index into the points that the route was made from.
    pub fn next_point(&self) -> usize {
        self.route.source(self.segment + 1)
    }

    pub fn end(&self) -> Point {
        self.route.point(self.route.last())
    }

    /// The place reached on the route, and the route's heading there.
    pub fn place(&self) -> (Point, f64) {
        let point = self.route.point_at(self.route.run_of(self.segment), self.done_m);
        (point, heading_deg(self.route.direction(self.segment)))
    }

    /// `None` at the end of the route.
    pub fn steer(&mut self, fix: &Fix, hull: &Hull, step_s: f64) -> Option<Helm> {
        self.advance(fix, hull, step_s)?;
        Some(if hull.turn_radius_m > 0.0 { self.steer_under_way(fix, hull) } else { self.steer_pivoting(fix, hull) })
    }

    fn advance(&mut self, fix: &Fix, hull: &Hull, step_s: f64) -> Option<()> {
        let route = &self.route;
        let run = route.run_of(self.segment);
        let furthest_m = self.done_m + 2.0 * (hull.max_speed_m_s + fix.drift_m_s.norm()) * step_s;
        loop {
            let abeam_m = (fix.position - route.point(self.segment)).dot(&route.direction(self.segment));
            let reached_m = (route.along_m(self.segment) + abeam_m).min(furthest_m);
            let segment_end_m = route.along_m(self.segment + 1);
            self.done_m = self.done_m.max(reached_m.min(segment_end_m));
            if reached_m < segment_end_m || self.segment + 1 == run.last {
                break;
            }
            self.segment += 1;
        }

        let at_corner = run.last < route.last();
        let early_m = match (hull.turn_radius_m > 0.0, at_corner) {
            // A corner is rounded off on the inside, by turning before it.
            (true, true) => {
                let half_bend_rad = route.bend_deg(run.last).abs().min(90.0).to_radians() / 2.0;
                0.8 * hull.turn_radius_m * half_bend_rad.tan()
            }
            _ => ARRIVED_M,
        };
        if route.along_m(run.last) - self.done_m <= early_m {
            self.done_m = route.along_m(run.last);
            if !at_corner {
                return None;
            }
            self.segment = run.last;
        }
        self.cross_track_m = (fix.position - route.point(self.segment)).perp(&route.direction(self.segment));
        Some(())
    }

    /// The course over the ground that closes the line, and the route's curvature in degrees a metre. Each is read as
    /// far ahead as its lag takes the vehicle.
    fn guidance(&self, look_ahead_m: f64, reach_m: f64, skid_m: f64, helm_m: f64) -> (f64, f64) {
        let run = self.route.run_of(self.segment);
        let course_at = |ahead_m: f64| self.route.course_deg(run, self.done_m + ahead_m, reach_m);
        let course_deg = course_at(skid_m) - (self.cross_track_m / look_ahead_m).atan().to_degrees();
        let bend_deg = turn_deg(course_at(skid_m + helm_m - reach_m / 2.0), course_at(skid_m + helm_m + reach_m / 2.0));
        (course_deg, bend_deg / reach_m)
    }

    /// Keeps a steady speed through the water, which is what gives such a hull its steering.
    fn steer_under_way(&self, fix: &Fix, hull: &Hull) -> Helm {
        let mut speed_m_s = self.pace.speed_m_s;
        if self.pace.stop_at_end {
            speed_m_s = speed_m_s.min(0.25 * hull.cruise_speed_m_s + 0.25 * self.remaining_m());
        }
        let speed_m_s = speed_m_s.max(1.5 * fix.drift_m_s.norm()).min(hull.max_speed_m_s);

        let along_m_s = (speed_m_s + fix.drift_m_s.dot(&self.route.direction(self.segment))).max(0.0);
        let look_ahead_m =
            (LOOK_AHEAD_S.max(LOOK_AHEAD_LAGS * fix.helm_lag_s) * along_m_s).max(0.8 * hull.turn_radius_m);
        let reach_m = 0.2 * hull.turn_radius_m;
        let (course_deg, curvature_deg_m) = self.guidance(
            look_ahead_m,
            reach_m,
            SKID_LAG_S * along_m_s,
            HELM_LAG_S.max(0.7 * fix.helm_lag_s) * along_m_s,
        );

        let course = heading_vector(course_deg);
        let crab_rad = (fix.drift_m_s.perp(&course) / speed_m_s).clamp(-0.95, 0.95).asin();
        let forward_m_s = speed_m_s * crab_rad.cos();
        let ground_m_s = (forward_m_s + fix.drift_m_s.dot(&course)).max(0.0);
        // The crab angle changes round a turn, so the heading turns faster than the course when running downstream.
        let lead_deg_s = curvature_deg_m * ground_m_s * ground_m_s / forward_m_s;
        let error_deg = turn_deg(fix.heading_deg, course_deg - crab_rad.to_degrees());
        Helm::Steer { speed_m_s, turn_rate_deg_s: lead_deg_s + fix.turn_gain_per_s(HEADING_GAIN_PER_S) * error_deg }
    }

    /// Keeps its speed over the ground, and brakes for each corner.
    fn steer_pivoting(&self, fix: &Fix, hull: &Hull) -> Helm {
        let run = self.route.run_of(self.segment);
        let to_stop_m = self.route.along_m(run.last) - self.done_m;
        let braking_m_s = (2.0 * self.pace.acceleration_m_s2 * to_stop_m).sqrt().min(2.5 * to_stop_m);
        let ground_m_s = self.pace.speed_m_s.min(braking_m_s.min(to_stop_m / (2.0 * fix.helm_lag_s)).max(0.1));
        let look_ahead_m = self.pace.speed_m_s * (LOOK_AHEAD_LAGS * fix.helm_lag_s).max(1.0);
        let (course_deg, curvature_deg_m) =
            self.guidance(look_ahead_m.max(hull.length_m), hull.length_m / 2.0, 0.0, 0.15 * ground_m_s);

        let through_water_m_s = heading_vector(course_deg) * ground_m_s - fix.drift_m_s;
        let error_deg = turn_deg(fix.heading_deg, self.pace.hold_heading_deg.unwrap_or(heading_deg(through_water_m_s)));
        let aligned = (1.0 - (error_deg / ALIGNED_DEG).powi(2)).max(0.0);
        if self.pace.hold_heading_deg.is_some() {
            // Until it has come round, it only stems the drift.
            let wanted_m_s =
                (heading_vector(course_deg) * ground_m_s * aligned - fix.drift_m_s).cap_magnitude(hull.max_speed_m_s);
            return Helm::Slide {
                ahead_m_s: wanted_m_s.dot(&heading_vector(fix.heading_deg)),
                starboard_m_s: wanted_m_s.dot(&heading_vector(fix.heading_deg + 90.0)),
                turn_rate_deg_s: fix.turn_gain_per_s(PIVOT_GAIN_PER_S) * error_deg,
            };
        }
        Helm::Steer {
            speed_m_s: through_water_m_s.norm().min(hull.max_speed_m_s) * aligned,
            turn_rate_deg_s: curvature_deg_m * ground_m_s * aligned + fix.turn_gain_per_s(PIVOT_GAIN_PER_S) * error_deg,
        }
    }
}
