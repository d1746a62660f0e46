//! The way from the vehicle to a point, round all that it keeps out of.

use leadline_planning::{
    Point,
    geodesy::heading_vector,
    grid::Detour,
    navigation::{Chart, Errand, Pose},
};
use leadline_protocol::{Event, Severity};

use super::{
    Pilot, Task,
    chore::{Chore, Outcome},
    follower::{Follower, Pace},
    hold,
    navigator::Fix,
    route::Route,
};
use crate::drivers::Helm;

pub enum Way {
    /// The vehicle waits at the point until it is laid.
    Laying(Chore<(Vec<Point>, Option<Detour>)>, Point),
    Laid(Follower),
}

impl Pilot {
    /// Follows the way to a point, laying it first if there is none. `None` on arrival.
    pub(super) fn make_way(
        &mut self,
        fix: &Fix,
        to: Point,
        arrive_deg: Option<f64>,
        pace: Pace,
        step_s: f64,
    ) -> Option<Helm> {
        self.avoid_obstacles(fix, to);
        let mut way = match self.way.take().or_else(|| self.lay_way(fix, to, arrive_deg))? {
            Way::Laid(way) => way,
            Way::Laying(mut chore, waiting_at) => match chore.poll() {
                Outcome::Done((points, detour)) => {
                    if let Some(detour) = detour {
                        self.obstacles.detour = Some((to, detour));
                    }
                    Follower::new(Route::new(points)?, pace)
                }
                Outcome::Pending => {
                    self.way = Some(Way::Laying(chore, waiting_at));
                    return Some(hold::hold(waiting_at, fix, &self.hull).unwrap_or(Helm::MotorsOff));
                }
                Outcome::Failed
                    if self.map.is_some()
                        && self.survey().is_some()
                        && self.task == (Task::Survey { on_line: false }) =>
                {
                    // The place to rejoin is inside an obstacle, or behind one.
                    self.skip_route(4.0 * self.detour_clearance_m(fix));
                    return Some(Helm::MotorsOff);
                }
                Outcome::Failed => {
                    self.give_up("There is no way there that stays clear of the holes, keep-out zones and obstacles.");
                    return Some(Helm::MotorsOff);
                }
            },
        };
        way.set_speed(pace.speed_m_s);
        let helm = way.steer(fix, &self.hull, step_s)?;
        self.way = Some(Way::Laid(way));
        Some(helm)
    }

    pub(super) fn give_up(&mut self, cause: &str) {
        self.hold_here();
        self.outcome = Some(Err(cause.to_owned()));
        self.events.push(Event::new(Severity::Alarm, "no_way", format!("{cause} The vehicle is holding.")));
    }

    fn lay_way(&self, fix: &Fix, to: Point, arrive_deg: Option<f64>) -> Option<Way> {
        let (errand, chart) = (self.errand(fix, to, arrive_deg), self.chart()?);
        let lying = self.round_the_lying();
        let lay = move || {
            // A vehicle that blocks the only way must be waited for.
            let round = (!lying.is_empty()).then(|| Chart::clone(&chart).with_zones(lying, None).way(errand)).flatten();
            Some((round.or_else(|| chart.way(errand))?, None))
        };
        Some(Way::Laying(Chore::start(self.workplace, lay), fix.position))
    }

    pub(super) fn errand(&self, fix: &Fix, to: Point, arrive_deg: Option<f64>) -> Errand {
        Errand {
            from: Pose { at: fix.position, ahead: heading_vector(fix.heading_deg) },
            to,
            arrive: arrive_deg.map(heading_vector),
            turn_radius_m: self.hull.turn_radius_m,
            clearance_m: self.plan.as_ref().map_or(0.0, |loaded| loaded.plan.options.clearance_m),
            margin_m: self.margin_m(fix),
        }
    }

    /// What a route keeps from a zone, for errors in steering. A current carries every turn wide.
    pub(super) fn margin_m(&self, fix: &Fix) -> f64 {
        let drift_share = (fix.drift_m_s.norm() / self.hull.cruise_speed_m_s).min(1.0);
        0.75 * self.hull.length_m + 1.5 * drift_share * self.hull.turn_radius_m + self.lag_m(fix)
    }

    /// How far a real hull runs before it answers the helm.
    pub(super) fn lag_m(&self, fix: &Fix) -> f64 {
        fix.helm_lag_s * self.hull.cruise_speed_m_s
    }
}
