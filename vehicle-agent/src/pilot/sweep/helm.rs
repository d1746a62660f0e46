//! Steering for a sweep's aim without touching anything that the latest scan shows.

use leadline_planning::{
    Point, Vector,
    amax::{Rig, Surroundings},
    geodesy::{heading_deg, heading_vector, turn_deg},
    geometry::{Edge, Region},
};
use leadline_protocol::Hull;

use crate::{
    drivers::Helm,
    pilot::{follower::HEADING_GAIN_PER_S, navigator::Fix, safety::Guard},
};

const PIVOT_GAIN_PER_S: f64 = 4.5;
/// A hull that turns on the spot gathers way once it points within this of its course.
const MOVING_DEG: f64 = 50.0;
/// Less drift than this is an error in its estimate.
const SLACK_M_S: f64 = 0.04;
/// An escape keeps the helm at least this long.
const LEAST_ESCAPE_S: f64 = 0.5;

pub struct Helmsman {
    pub rig: Rig,
    area: Region,
    escaping_s: f64,
}

impl Helmsman {
    pub fn new(rig: Rig, area: Region) -> Self {
        Self { rig, area, escaping_s: 0.0 }
    }

    /// With no aim it waits, as well as the hull can.
    pub fn steer(&mut self, aim: Option<Point>, fix: &Fix, hull: &Hull, echoes: &[Point], step_s: f64) -> Helm {
        let wanted = aim.and_then(|aim| (aim - fix.position).try_normalize(0.0));
        if hull.turn_radius_m <= 0.0 {
            return self.pivoting(wanted, fix, hull, echoes);
        }
        let helm = self.under_way(wanted, fix, hull);
        let escape = self.escape(helm, fix, hull, echoes);
        self.escaping_s = if escape.is_some() { self.escaping_s + step_s } else { 0.0 };
        escape.unwrap_or(helm)
    }

    fn pivoting(&self, wanted: Option<Vector>, fix: &Fix, hull: &Hull, echoes: &[Point]) -> Helm {
        let (around, heading) = (Surroundings::new(self.rig, fix.position, echoes), heading_vector(fix.heading_deg));
        let drift_m_s = if fix.drift_m_s.norm() > SLACK_M_S { fix.drift_m_s } else { Vector::zeros() };
        let course = wanted.map(|wanted| around.course(wanted, heading)).unwrap_or_default();
        let water_m_s = (course * around.most_speed_m_s(course) - drift_m_s).cap_magnitude(hull.max_speed_m_s);
        let pointing = [water_m_s, course].into_iter().find(|way| way.norm() > 0.0).unwrap_or(heading);
        let error_deg = turn_deg(fix.heading_deg, heading_deg(pointing));
        let turn_rate_deg_s = fix.turn_gain_per_s(PIVOT_GAIN_PER_S) * error_deg;
        if hull.moves_sideways {
            let starboard_m_s = water_m_s.dot(&heading_vector(fix.heading_deg + 90.0));
            return Helm::Slide { ahead_m_s: water_m_s.dot(&heading), starboard_m_s, turn_rate_deg_s };
        }
        let aligned = (1.0 - (error_deg / MOVING_DEG).powi(2)).max(0.0);
        let most_m_s = around.most_speed_m_s(heading) + drift_m_s.norm();
        Helm::Steer { speed_m_s: (water_m_s.norm() * aligned).min(most_m_s), turn_rate_deg_s }
    }

    fn under_way(&self, wanted: Option<Vector>, fix: &Fix, hull: &Hull) -> Helm {
        let speed_m_s = self.rig.speed_m_s.max(1.5 * fix.drift_m_s.norm()).min(hull.max_speed_m_s);
        let crabbed_deg = wanted.map_or(fix.heading_deg, |wanted| heading_deg(wanted * speed_m_s - fix.drift_m_s));
        let most_deg_s = 1.5 * (speed_m_s / hull.turn_radius_m).to_degrees();
        let turn_rate_deg_s = fix.turn_gain_per_s(HEADING_GAIN_PER_S) * turn_deg(fix.heading_deg, crabbed_deg);
        Helm::Steer { speed_m_s, turn_rate_deg_s: turn_rate_deg_s.clamp(-most_deg_s, most_deg_s) }
    }

    /// What to do instead, if `helm` would leave no turn that clears the echoes and the area's edge.
    fn escape(&self, helm: Helm, fix: &Fix, hull: &Hull, echoes: &[Point]) -> Option<Helm> {
        let reach_m = 2.0 * hull.length_m + 6.0 * hull.turn_radius_m + 2.0 * self.rig.speed_m_s;
        let mut near: Vec<Point> =
            echoes.iter().copied().filter(|echo| (echo - fix.position).norm() < reach_m).collect();
        near.dedup_by(|next, kept| (*next - *kept).norm() < hull.length_m / 3.0);
        let edges = near.into_iter().map(|echo| -> Edge { [echo; 2] }).chain(self.area.edges());
        let guard = Guard::new(hull, *fix, self.rig.berth_m(), edges, || !self.area.contains(fix.position))?;
        let is_committed = self.escaping_s > 0.0 && self.escaping_s < LEAST_ESCAPE_S;
        (is_committed || !guard.allows(helm, 0.0)).then(|| guard.best_escape())
    }
}
