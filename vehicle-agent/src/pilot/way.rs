//! The way from the vehicle to a point, round what the loaded plan keeps out of.

use std::sync::{Arc, OnceLock};

use leadline_planning::{
    Point,
    geodesy::heading_vector,
    navigation::{Chart, Errand, Pose},
};
use leadline_protocol::{Event, Severity};

use super::{
    Pilot,
    chore::{Chore, Outcome},
    follower::{Follower, Pace},
    hold,
    navigator::Fix,
    route::Route,
};
use crate::drivers::Helm;

/// A plan's chart, drawn by whoever first needs it.
pub type SharedChart = Arc<OnceLock<Chart>>;

pub enum Way {
    /// The vehicle waits at the point until it is laid.
    Laying(Chore<Vec<Point>>, Point),
    Laid(Follower),
}

impl Pilot {
    /// Whether a point lies in a hole or a keep-out zone of the loaded plan.
    pub(super) fn forbids(&self, point: Point) -> bool {
        self.plan.as_ref().zip(self.frame).is_some_and(|(loaded, frame)| {
            loaded.chart.get_or_init(|| Chart::new(&loaded.plan.area, &frame)).forbids(point)
        })
    }

    /// Follows the way to a point, laying it first if there is none. `None` on arrival.
    pub(super) fn make_way(
        &mut self,
        fix: &Fix,
        to: Point,
        arrive_deg: Option<f64>,
        pace: Pace,
        step_s: f64,
    ) -> Option<Helm> {
        let mut way = match self.way.take().or_else(|| self.lay_way(fix, to, arrive_deg))? {
            Way::Laid(way) => way,
            Way::Laying(mut chore, waiting_at) => match chore.poll() {
                Outcome::Done(points) => Follower::new(Route::new(points)?, pace),
                Outcome::Pending => {
                    self.way = Some(Way::Laying(chore, waiting_at));
                    return Some(hold::hold(waiting_at, fix, &self.hull).unwrap_or(Helm::MotorsOff));
                }
                Outcome::Failed => {
                    self.hold_here();
                    let message = "There is no way there that stays out of the plan's holes and keep-out zones, so \
                                   the vehicle is holding. Send a plan that leaves a way through.";
                    self.events.push(Event::new(Severity::Alarm, "no_way", message));
                    return Some(Helm::MotorsOff);
                }
            },
        };
        let helm = way.steer(fix, &self.hull, step_s)?;
        self.way = Some(Way::Laid(way));
        Some(helm)
    }

    fn lay_way(&self, fix: &Fix, to: Point, arrive_deg: Option<f64>) -> Option<Way> {
        let frame = self.frame?;
        let errand = Errand {
            from: Pose { at: fix.position, ahead: heading_vector(fix.heading_deg) },
            to,
            arrive: arrive_deg.map(heading_vector),
            turn_radius_m: self.hull.turn_radius_m,
            clearance_m: self.plan.as_ref().map_or(0.0, |loaded| loaded.plan.options.clearance_m),
            margin_m: self.hull.length_m / 2.0,
        };
        let charted = self.plan.as_ref().map(|loaded| (loaded.plan.clone(), loaded.chart.clone()));
        let lay = move || match charted {
            Some((plan, chart)) => chart.get_or_init(|| Chart::new(&plan.area, &frame)).way(errand),
            None => Chart::default().way(errand),
        };
        Some(Way::Laying(Chore::start(self.workplace, lay), fix.position))
    }
}
