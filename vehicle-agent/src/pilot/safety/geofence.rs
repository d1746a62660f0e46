//! The last word on the helm: it turns the vehicle away from a zone while there is still room to.

use leadline_planning::geodesy::{heading_deg, turn_deg};
use leadline_protocol::{Event, Mode, Severity};

use super::guard::Guard;
use crate::{
    drivers::Helm,
    pilot::{Pilot, Task, hold, navigator::Fix, steering::on_heading, way::Way, zones::SharedChart},
};

/// It keeps the helm at least this long.
const LEAST_TURN_S: f64 = 1.0;
/// Turns that are less far apart than this make one event, and count against the task.
const EPISODE_S: f64 = 60.0;
/// After this many turns a way is taken to lead through narrows, and is followed while the vehicle is on it.
const TURNS_BEFORE_NARROWS: u32 = 3;
const TURNS_BEFORE_GIVING_UP: u32 = 8;
/// How fast dead reckoning is taken to go wrong, with a share of the drift on top.
const DOUBT_M_S: f64 = 0.1;
const DOUBT_DRIFT_SHARE: f64 = 0.25;

#[derive(Default)]
pub struct Geofence {
    /// How long it has had the helm.
    turning_s: Option<f64>,
    turns: u32,
    since_turn_s: Option<f64>,
}

impl Geofence {
    pub fn is_turning_away(&self) -> bool {
        self.turning_s.is_some()
    }

    /// For a new task, which has yet to meet any trouble.
    pub fn forget_turns(&mut self) {
        self.turns = 0;
    }
}

impl Pilot {
    /// The helm that is wanted, unless that would leave no escape.
    pub(in crate::pilot) fn keep_clear(&mut self, fix: &Fix, wanted: Helm, step_s: f64) -> Helm {
        let escape = self.escape(fix, wanted);
        let geofence = &mut self.safety.geofence;
        geofence.since_turn_s = geofence.since_turn_s.map(|since_s| since_s + step_s);
        let was_turning = geofence.is_turning_away();
        geofence.turning_s = escape.map(|_| geofence.turning_s.map_or(0.0, |turning_s| turning_s + step_s));
        if escape.is_some() && !was_turning {
            let is_new = geofence.since_turn_s.replace(0.0).is_none_or(|since_s| since_s > EPISODE_S);
            geofence.turns = if is_new { 1 } else { geofence.turns + 1 };
            if is_new {
                let message = "Turning away from a zone, an obstacle, the fence or the area's edge.";
                let place = self.readings.position;
                self.events.push(Event { place, ..Event::new(Severity::Warning, "failsafe_geofence", message) });
            }
        } else if escape.is_none() && was_turning {
            self.go_on_after_turn();
        }
        escape.unwrap_or(wanted)
    }

    fn escape(&self, fix: &Fix, wanted: Helm) -> Option<Helm> {
        let (chart, turning_s) = (self.chart.as_ref()?, self.safety.geofence.turning_s);
        if !self.safety.settings().geofence {
            return None;
        }
        let is_trusted = turning_s.is_none() && self.is_on_trusted_route(fix);
        // With no route, nothing else keeps it off the shore. It may be driven in from outside, as from a slip.
        let is_unrouted = matches!(self.task, Task::Steer { .. })
            || (self.task == Task::Manual && self.stick.is_some())
            || self.safety.apart.is_giving_way();
        let shore = chart.inside().filter(|inside| is_unrouted && inside.contains(fix.position));
        let doubt_m = fix.reckoned_s * (DOUBT_M_S + DOUBT_DRIFT_SHARE * fix.drift_m_s.norm()) + self.lag_m(fix);
        let (edges, berth_m) = (shore.unwrap_or(chart.forbidden()).edges(), self.hull.length_m / 2.0 + doubt_m);
        let edges = (!is_trusted).then_some(edges).into_iter().flatten().chain(self.echo_edges());
        let guard = Guard::new(&self.hull, *fix, berth_m, edges, || !is_trusted && chart.forbids(fix.position))?;
        let is_safe = match turning_s {
            Some(turning_s) => turning_s >= LEAST_TURN_S && guard.allows(wanted, self.hull.length_m / 8.0),
            None => guard.allows(wanted, 0.0),
        };
        (!is_safe).then(|| guard.best_escape())
    }

    /// A route has been checked against the zones, and may pass where there is no room to turn round.
    fn is_on_trusted_route(&self, fix: &Fix) -> bool {
        let follower = match (&self.way, self.task) {
            _ if self.watch.position_lost() || self.safety.apart.is_giving_way() => None,
            (Some(Way::Laid(way)), _) if self.safety.geofence.turns >= TURNS_BEFORE_NARROWS => {
                // Nothing was checked of what follows its end.
                let look_m = 3.0 * self.hull.turn_radius_m + self.hull.length_m;
                // A plan's narrows are charted channels. A gap between a program's zones is just a gap.
                let is_roomy = |chart: &SharedChart| {
                    (0..=8)
                        .all(|part| chart.room_m(way.ahead(look_m * f64::from(part) / 8.0)) > 0.8 * self.margin_m(fix))
                };
                let is_safe = !self.has_program_zones() || self.chart.as_ref().is_some_and(is_roomy);
                (way.remaining_m() > look_m && is_safe).then_some(way)
            }
            (None, Task::Survey { on_line: true }) => self.survey(),
            _ => None,
        };
        follower.is_some_and(|follower| {
            let off_deg = turn_deg(heading_deg(fix.water_m_s + fix.drift_m_s), follower.place().1).abs();
            follower.cross_track_m().abs() < 0.3 * self.hull.length_m
                && (off_deg < 45.0 || self.hull.turn_radius_m <= 0.0)
        })
    }

    fn go_on_after_turn(&mut self) {
        let is_stuck = self.safety.geofence.turns >= TURNS_BEFORE_GIVING_UP;
        match self.task {
            Task::Hold { paused, .. } => self.begin(Task::Hold { point: None, paused }),
            Task::Passage { mode: Mode::GoingTo, .. } if is_stuck => {
                self.safety.geofence.forget_turns();
                self.give_up("The target is too near a zone for this hull in this current.");
            }
            Task::Survey { .. } if self.exploration().is_none() => {
                // It rejoins further on, or it would meet the same trouble in the same place.
                self.skip_route(self.hull.length_m + 2.0 * self.hull.turn_radius_m);
            }
            _ => self.way = None,
        }
        self.safety.lost_at = None;
    }

    /// Keeps its place by dead reckoning for as long as that is believed. It can still be driven by hand.
    pub(in crate::pilot) fn steer_lost(&mut self, fix: Option<Fix>, step_s: f64) -> Helm {
        // It will need a new way to wherever it was going.
        self.begin(if let Task::Survey { .. } = self.task { Task::Survey { on_line: false } } else { self.task });
        if self.task == Task::Manual {
            return self.by_hand();
        }
        let Some(fix) = fix.filter(|fix| fix.reckoned_s <= self.safety.settings().reckoning_s) else {
            self.safety.geofence.turning_s = None;
            return Helm::MotorsOff;
        };
        let point = *self.safety.lost_at.get_or_insert(fix.position);
        let speed_m_s = (0.6 * self.hull.cruise_speed_m_s).max(1.5 * fix.drift_m_s.norm()).min(self.hull.max_speed_m_s);
        let back = || on_heading(heading_deg(point - fix.position), speed_m_s, &fix, &self.hull);
        let wanted = hold::hold(point, &fix, &self.hull).unwrap_or_else(back);
        self.keep_clear(&fix, wanted, step_s)
    }
}
