//! Keeps an exploring vehicle inside its area and out of the zones.

use std::f64::consts::{PI, TAU};

use leadline_planning::{
    Point,
    geodesy::{LocalFrame, heading_vector, turn_deg},
    geometry::{EdgeGrid, Region, nearest_on_edge, nearest_on_edges},
    seen::ground_to_see,
};
use leadline_protocol::{Hull, Plan};

use crate::pilot::navigator::Fix;

/// A hull answers its helm this late.
const LAG_S: f64 = 0.6;
/// A heading is safe if the vehicle can steer for it this long, and then still stop or go round in a circle.
const TRIAL_S: f64 = 0.8;
const HEADINGS: u32 = 16;
const CIRCLE_POINTS: u32 = 12;
/// Each point of a forecast counts this much of the one before, since there is more time to put it right.
const DISCOUNT: f64 = 0.8;
/// Steps of this angle never repeat, so neither do rebounds.
const GOLDEN_DEG: f64 = 137.507_764;

pub struct Fence {
    ground: Region,
    edges: EdgeGrid,
    /// Where a whole turning circle has its centre.
    core: Region,
    /// What the middle of the hull keeps from every edge.
    berth_m: f64,
    turn_radius_m: f64,
}

impl Fence {
    pub fn new(plan: &Plan, hull: &Hull, frame: &LocalFrame) -> Result<Self, String> {
        let ground = ground_to_see(&plan.area, frame);
        let berth_m = plan.options.clearance_m + hull.length_m / 2.0;
        let room_m = berth_m + hull.turn_radius_m.max(hull.length_m);
        let core = if 2.0 * room_m < ground.diameter_m() { ground.eroded(room_m) } else { Region::default() };
        if core.is_empty() {
            return Err(format!(
                "The area has no room to explore: this hull needs open water {:.1} m across, clear of the zones. Draw a \
                 larger area or lower the clearance.",
                2.0 * room_m
            ));
        }
        Ok(Self { edges: EdgeGrid::new(ground.edges()), ground, core, berth_m, turn_radius_m: hull.turn_radius_m })
    }

    /// The distance to the nearest edge, negative outside.
    pub(super) fn depth_m(&self, at: Point) -> f64 {
        self.signed_m(at, self.edges.nearest(at))
    }

    /// Whether the vehicle may be at a point.
    pub(super) fn admits(&self, at: Point) -> bool {
        self.depth_m(at) >= self.berth_m
    }

    /// The nearest place with room to turn.
    pub(super) fn entry(&self, from: Point) -> Point {
        nearest_on_edges(self.core.edges(), from).unwrap_or(from)
    }

    /// The run that a half circle takes.
    pub(super) fn turning_round_m(&self) -> f64 {
        PI * self.turn_radius_m
    }

    /// Whether the vehicle can run this far on a course, and have room left to turn.
    pub(super) fn is_open(&self, from: Point, course_deg: f64, run_m: f64) -> bool {
        let to = from + heading_vector(course_deg) * (run_m + self.turn_radius_m);
        self.admits(to) && !self.edges.blocks([from, to])
    }

    /// A course into open water, for a vehicle that is about to meet the edge. Without one it would follow the edge.
    pub(super) fn rebound_deg(&self, from: Point, course_deg: f64) -> Option<f64> {
        if self.is_open(from, course_deg, self.berth_m / 2.0) {
            return None;
        }
        let mut courses_deg = (1..=HEADINGS).map(|turn| (course_deg + GOLDEN_DEG * f64::from(turn)) % 360.0);
        courses_deg.find(|&course_deg| self.is_open(from, course_deg, 2.0 * (self.berth_m + self.turn_radius_m)))
    }

    /// The safe heading nearest to the one wanted, or else the least unsafe, and whether it is safe. For a hull that turns
    /// on the spot, and so can stem the drift at once, both are courses over the ground.
    pub(super) fn safest_deg(&self, fix: &Fix, wanted_deg: f64, speed_m_s: f64) -> (f64, bool) {
        let reach_m = (speed_m_s + fix.drift_m_s.norm()) * (LAG_S + TRIAL_S + TAU * self.turn_radius_m / speed_m_s);
        let is_near =
            |edge: &[Point; 2]| (nearest_on_edge(*edge, fix.position) - fix.position).norm() <= reach_m + self.berth_m;
        let near: Vec<_> = self.ground.edges().filter(is_near).collect();
        let trespass = |path: Vec<Point>| {
            let legs = path.windows(2).zip(0..).map(|(leg, index)| {
                let depth_m = self.signed_m(leg[1], nearest_on_edges(near.iter().copied(), leg[1]));
                // A zone may be thin enough to lie between two points.
                let depth_m = if self.edges.blocks([leg[0], leg[1]]) { depth_m.min(0.0) } else { depth_m };
                (self.berth_m - depth_m).max(0.0) * DISCOUNT.powi(index)
            });
            legs.sum::<f64>()
        };
        let mut least = (wanted_deg, f64::INFINITY);
        for index in 0..HEADINGS {
            let side = if index % 2 == 0 { -1.0 } else { 1.0 };
            let heading_deg = wanted_deg + side * f64::from(index.div_ceil(2)) * 360.0 / f64::from(HEADINGS);
            let [port, starboard] =
                [-1.0, 1.0].map(|escape| trespass(self.forecast(fix, heading_deg, speed_m_s, escape)));
            match port.min(starboard) {
                0.0 => return (heading_deg, true),
                cost if cost < least.1 => least = (heading_deg, cost),
                _ => {}
            }
        }
        (least.0, false)
    }

    /// Where the vehicle goes if it steers for a heading and then circles, to starboard for an `escape` of 1.
    fn forecast(&self, fix: &Fix, heading_deg: f64, speed_m_s: f64, escape: f64) -> Vec<Point> {
        if self.turn_radius_m <= 0.0 {
            return [0.0, 0.5, 1.0]
                .map(|share| fix.position + heading_vector(heading_deg) * speed_m_s * TRIAL_S * share)
                .into();
        }
        let rate_deg_s = (speed_m_s / self.turn_radius_m).to_degrees();
        let trial_deg = turn_deg(fix.heading_deg, heading_deg).clamp(-rate_deg_s * TRIAL_S, rate_deg_s * TRIAL_S);
        let arc_deg = 360.0 / f64::from(CIRCLE_POINTS);
        let circle = (0..CIRCLE_POINTS).map(|_| (escape * arc_deg, arc_deg / rate_deg_s));
        let (mut path, mut at, mut ahead_deg) = (vec![fix.position], fix.position, fix.heading_deg);
        for (turn_deg, time_s) in [(0.0, LAG_S), (trial_deg, TRIAL_S)].into_iter().chain(circle) {
            at += (heading_vector(ahead_deg + turn_deg / 2.0) * speed_m_s + fix.drift_m_s) * time_s;
            ahead_deg += turn_deg;
            path.push(at);
        }
        path
    }

    fn signed_m(&self, at: Point, nearest_edge: Option<Point>) -> f64 {
        let distance_m = nearest_edge.map_or(f64::INFINITY, |edge| (edge - at).norm());
        if self.edges.contains(at) { distance_m } else { -distance_m }
    }
}
