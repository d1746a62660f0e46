//! Getting past a vehicle that stays in the way. Ways are laid round it for as long as it lies there.

use leadline_planning::{Point, geodesy::heading_vector, geometry::Region};
use leadline_protocol::{Event, Severity, VehicleId};

use super::apart::ROOMS;
use crate::{
    peers::CONNECTED_S,
    pilot::{Pilot, Task, navigator::Fix},
};

/// One that has moved this many separations no longer lies there.
const MOVED_SEPARATIONS: f64 = 0.5;

impl Pilot {
    pub(super) fn is_lying(&self, vehicle: &VehicleId) -> bool {
        self.safety.apart.lying.iter().any(|(lying, _)| lying == vehicle)
    }

    fn lying_room_m(&self) -> f64 {
        ROOMS[0] * self.separation_m()
    }

    /// What a way keeps out of, besides the chart's zones.
    pub(in crate::pilot) fn round_the_lying(&self) -> Region {
        let room_m = self.lying_room_m();
        let ring =
            |at: Point| (0..12).map(|hour| at + heading_vector(-30.0 * f64::from(hour)) * room_m).collect::<Vec<_>>();
        Region::inside_rings(self.safety.apart.lying.iter().map(|(_, at)| ring(*at)))
    }

    pub(super) fn forget_those_that_moved(&mut self) {
        let (Some(fellowship), Some(frame)) = (&self.fellowship, self.frame) else { return };
        let moved_m = MOVED_SEPARATIONS * self.separation_m();
        self.safety.apart.lying.retain(|(vehicle, at)| {
            let state = fellowship.node.states().find(|(heard, age_s, _)| *heard == vehicle && *age_s < CONNECTED_S);
            state.and_then(|(.., state)| state.position).is_some_and(|now| (frame.to_local(now) - at).norm() < moved_m)
        });
    }

    pub(super) fn go_round(&mut self, vehicle: VehicleId, at: Point, fix: &Fix) {
        let was_lying = self.is_lying(&vehicle);
        self.safety.apart.lying.retain(|(lying, _)| *lying != vehicle);
        self.safety.apart.lying.push((vehicle, at));
        match self.task {
            Task::Passage { point, mode, .. } if (point - at).norm() < self.lying_room_m() => {
                self.arrive(fix.position, mode);
            }
            Task::Survey { .. } => {
                self.begin(Task::Survey { on_line: false });
                // If going round has failed once, it tries further on, so that a tour always ends.
                self.skip_past_lying(fix, if was_lying { self.separation_m() } else { 0.0 });
            }
            Task::Hold { paused, .. } => self.begin(Task::Hold { point: None, paused }),
            _ => self.way = None,
        }
    }

    /// Moves the place in the plan on by `least_m`, and then past any room that the route is about to enter.
    pub(super) fn skip_past_lying(&mut self, fix: &Fix, least_m: f64) -> Option<()> {
        let lying = &self.safety.apart.lying;
        let survey = self.survey().filter(|_| !lying.is_empty() && matches!(self.task, Task::Survey { .. }))?;
        let (room_m, step_m) = (self.lying_room_m(), self.hull.length_m / 2.0);
        let look_m = 2.0 * self.hull.turn_radius_m + self.margin_m(fix) + 4.0 * survey.pace().speed_m_s;
        let is_blocked = |by_m: f64| lying.iter().any(|(_, at)| (survey.ahead(by_m) - at).norm() < room_m);
        let (mut by_m, mut probe_m) = (least_m, least_m);
        while probe_m <= (by_m + look_m).min(survey.remaining_m() + step_m) {
            if is_blocked(probe_m) {
                // It rejoins where there is room to line up.
                by_m = probe_m + step_m + 2.0 * self.hull.turn_radius_m;
            }
            probe_m += step_m;
        }
        (by_m > 0.0).then_some(())?;
        let message = format!(
            "A vehicle stays in the way, so {:.0} m of the route are left out.",
            by_m.min(survey.remaining_m())
        );
        self.events.push(Event::new(Severity::Warning, "route_skipped", message));
        self.search.iter_mut().for_each(|part| part.leave_gap());
        self.skip_route(by_m);
        Some(())
    }
}
