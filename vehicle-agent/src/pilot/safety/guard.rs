//! Whether a helm leaves the vehicle an escape from the edges around it, and the best escape when it does not.
//!
//! An escape is a turn, either way, onto one of sixteen headings, and a run along it that ends with room to turn. Each is tried on a model of the hull
//! that is a little slower to answer than the hull itself.

use leadline_planning::{
    Point, Vector,
    geodesy::{heading_deg, heading_vector, turn_deg},
    geometry::{Edge, crossing, nearest_on_edge, nearest_on_edges},
};
use leadline_protocol::Hull;

use crate::{
    drivers::Helm,
    pilot::{navigator::Fix, steering::on_heading},
};

const HEADINGS: u32 = 16;
/// A helm is tried for this long before the escape.
const TRIAL_S: f64 = 0.5;
const MOST_STEPS: usize = 130;
const PIVOT_DEG_S: f64 = 80.0;
/// Once it turns this fast, the other way costs this much more. Head on to an edge, it must not dither.
const TURNING_DEG_S: f64 = 5.0;
const REVERSING_COST: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
struct Escape {
    heading_deg: f64,
    /// 1 for a turn to starboard, and -1 to port.
    side: f64,
}

pub struct Guard<'a> {
    hull: &'a Hull,
    fix: Fix,
    edges: Vec<Edge>,
    is_over: bool,
    berth_m: f64,
    speed_m_s: f64,
}

impl<'a> Guard<'a> {
    /// `None` where no edge is within reach. `is_over` is asked whether the vehicle is on their wrong side.
    pub fn new(
        hull: &'a Hull,
        fix: Fix,
        berth_m: f64,
        edges: impl Iterator<Item = Edge>,
        is_over: impl FnOnce() -> bool,
    ) -> Option<Self> {
        let drift_m_s = fix.drift_m_s.norm();
        // A hull that cannot turn on the spot steers by its thrust.
        let share = if hull.turn_radius_m > 0.0 { 1.0 } else { 0.7 };
        let speed_m_s = (share * hull.cruise_speed_m_s).max(1.6 * drift_m_s).min(hull.max_speed_m_s);
        let reach_s = 4.0 + 4.0 * fix.helm_lag_s;
        let reach_m =
            2.0 * berth_m + 13.0 * hull.turn_radius_m + reach_s * (fix.water_m_s.norm().max(speed_m_s) + drift_m_s);
        let edges: Vec<_> =
            edges.filter(|&edge| (nearest_on_edge(edge, fix.position) - fix.position).norm() < reach_m).collect();
        (!edges.is_empty()).then(|| Self { hull, fix, edges, is_over: is_over(), berth_m, speed_m_s })
    }

    /// Whether an escape is left after this helm that keeps `spare_m` more than the berth.
    pub fn allows(&self, helm: Helm, spare_m: f64) -> bool {
        let berth_m = self.berth_m + spare_m;
        let trial_s = TRIAL_S + self.fix.helm_lag_s;
        let start = [0; 2].iter().fold(self.fix, |fix, _| self.advance(fix, helm, trial_s / 2.0));
        let (now_m, then_m) = (self.distance_m(self.fix.position), self.distance_m(start.position));
        // Already too near, it may still do what takes it further off.
        let is_leaving = now_m < berth_m && then_m > now_m + 0.05 * self.speed_m_s;
        let berth_m = if is_leaving { now_m } else { berth_m };
        !self.is_over && self.escapes().any(|escape| self.trespass(start, escape, berth_m, 0.0) == 0.0)
    }

    pub fn best_escape(&self) -> Helm {
        let berth_m = self.berth_m + self.hull.length_m / 2.0 + self.hull.turn_radius_m;
        let mut best = (f64::INFINITY, Helm::MotorsOff);
        for escape in self.escapes() {
            let reverses = escape.side * self.fix.turn_rate_deg_s < -TURNING_DEG_S;
            let cost = self.trespass(self.fix, escape, berth_m, best.0) * if reverses { REVERSING_COST } else { 1.0 };
            if cost < best.0 {
                best = (cost, self.helm(&self.fix, escape));
            }
        }
        best.1
    }

    /// The likeliest first: away from the nearest edge, by the shorter turn.
    fn escapes(&self) -> impl Iterator<Item = Escape> {
        let at = self.fix.position;
        let from_edge = at - nearest_on_edges(self.edges.iter().copied(), at).unwrap_or(at);
        let away_deg = heading_deg(if self.is_over { -from_edge } else { from_edge });
        let ways: &[f64] = if self.hull.turn_radius_m > 0.0 { &[1.0, -1.0] } else { &[1.0] };
        ways.iter().flat_map(move |way| {
            (0..HEADINGS).map(move |index| {
                let off_deg = f64::from(index.div_ceil(2)) * 360.0 / f64::from(HEADINGS);
                let heading_deg = away_deg + if index % 2 == 0 { -off_deg } else { off_deg };
                Escape { heading_deg, side: way * turn_deg(self.fix.heading_deg, heading_deg).signum() }
            })
        })
    }

    fn helm(&self, fix: &Fix, escape: Escape) -> Helm {
        if self.hull.moves_sideways {
            let off = heading_vector(escape.heading_deg - fix.heading_deg) * self.speed_m_s;
            return Helm::Slide { ahead_m_s: off.y, starboard_m_s: off.x, turn_rate_deg_s: 0.0 };
        }
        let error_deg = turn_deg(fix.heading_deg, escape.heading_deg);
        let is_long_way = error_deg * escape.side < -30.0 && self.hull.turn_radius_m > 0.0;
        let heading_deg = if is_long_way { fix.heading_deg + 90.0 * escape.side } else { escape.heading_deg };
        on_heading(heading_deg, self.speed_m_s, fix, self.hull)
    }

    /// How far an escape comes within `berth_m` of the edges, summed over its path. It gives up past `most`.
    fn trespass(&self, mut fix: Fix, escape: Escape, berth_m: f64, most: f64) -> f64 {
        let radius_m = self.hull.turn_radius_m;
        let step_s = (radius_m / self.speed_m_s / 10.0).max(0.2);
        let mut straight_s = 1.5 + 2.0 * radius_m / self.speed_m_s;
        let (turning_room_m, further_s) = (self.berth_m + 1.2 * radius_m, 3.0 * radius_m / self.speed_m_s);
        let (mut from, mut is_over, mut sum) = (self.fix.position, self.is_over, 0.0);
        for _ in 0..MOST_STEPS {
            let crossed = self.edges.iter().filter(|&&edge| crossing([from, fix.position], edge).is_some()).count();
            is_over ^= crossed % 2 == 1;
            let room_m = self.distance_m(fix.position) * if is_over { -1.0 } else { 1.0 };
            // The fourth power lets a brief close pass outweigh a long distant one.
            sum += (berth_m - room_m).max(0.0).powi(4);
            let is_round = self.hull.moves_sideways || turn_deg(fix.heading_deg, escape.heading_deg).abs() < 15.0;
            straight_s -= if is_round { step_s } else { 0.0 };
            if sum > most || (straight_s < 0.0 && room_m >= turning_room_m) {
                break;
            }
            if straight_s < -further_s {
                // It may be in a wedge or a dead end.
                return sum + (turning_room_m - room_m).powi(4);
            }
            (from, fix) = (fix.position, self.advance(fix, self.helm(&fix, escape), step_s));
        }
        sum
    }

    fn distance_m(&self, at: Point) -> f64 {
        nearest_on_edges(self.edges.iter().copied(), at).map_or(f64::INFINITY, |edge| (edge - at).norm())
    }

    fn advance(&self, fix: Fix, helm: Helm, step_s: f64) -> Fix {
        let (ahead_m_s, starboard_m_s, asked_deg_s) = match helm {
            Helm::MotorsOff => (0.0, 0.0, 0.0),
            Helm::Steer { speed_m_s, turn_rate_deg_s } => (speed_m_s, 0.0, turn_rate_deg_s),
            Helm::Slide { ahead_m_s, starboard_m_s, turn_rate_deg_s } => (ahead_m_s, starboard_m_s, turn_rate_deg_s),
        };
        let share = |lag_s: f64| 1.0 - (-step_s / lag_s).exp();
        let (speed_m_s, radius_m) = (fix.water_m_s.norm(), self.hull.turn_radius_m);
        let most_deg_s = match radius_m > 0.0 {
            true => (ahead_m_s.abs().min(self.hull.cruise_speed_m_s) * 1.1 / radius_m).to_degrees(),
            false => PIVOT_DEG_S,
        };
        let turn_lag_s = fix.helm_lag_s.max(if radius_m > 0.0 { 0.45 } else { 0.2 });
        let turn_rate_deg_s = fix.turn_rate_deg_s
            + (asked_deg_s.clamp(-most_deg_s, most_deg_s) - fix.turn_rate_deg_s) * share(turn_lag_s);
        let heading_deg = fix.heading_deg + (fix.turn_rate_deg_s + turn_rate_deg_s) / 2.0 * step_s;
        let ahead = heading_vector(heading_deg);
        let water_m_s = if radius_m > 0.0 {
            // Only drag slows such a hull.
            ahead * (speed_m_s + (ahead_m_s - speed_m_s) * share(if ahead_m_s < speed_m_s { 3.0 } else { 1.2 }))
        } else {
            let asked_m_s = ahead * ahead_m_s + Vector::new(ahead.y, -ahead.x) * starboard_m_s;
            fix.water_m_s + (asked_m_s - fix.water_m_s) * share((1.5 * fix.helm_lag_s).max(0.5))
        };
        let position = fix.position + ((fix.water_m_s + water_m_s) / 2.0 + fix.drift_m_s) * step_s;
        Fix { position, heading_deg, water_m_s, turn_rate_deg_s, ..fix }
    }
}
