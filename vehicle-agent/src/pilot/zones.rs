//! What the vehicle keeps out of: the zones of the operator's plan and of the program.

use std::sync::{Arc, LazyLock};

use leadline_planning::{Point, navigation::Chart};
use leadline_protocol::{Event, Severity};

use super::{Pilot, Stage, Task, navigator::Fix};

/// A planned route may touch an edge, and rounding may then put it this far over.
const TOUCHING_M: f64 = 0.05;

/// Drawn by whoever first needs it.
pub type SharedChart = Arc<LazyLock<Chart, Box<dyn FnOnce() -> Chart + Send>>>;

impl Pilot {
    /// `None` before the first position.
    pub(super) fn chart(&self) -> Option<SharedChart> {
        self.chart.clone()
    }

    /// Call it whenever the zones may have changed. Any way is laid afresh.
    pub(super) fn redraw_chart(&mut self) {
        let Some(frame) = self.frame else { return };
        let plan = self.operators_plan().map(|loaded| loaded.plan.clone());
        let zones = self.program_zones();
        let draw = move || {
            let chart = plan.map(|plan| Chart::new(&plan.area, &frame)).unwrap_or_default();
            match zones {
                Some((keep_out, fence)) => chart.with_zones(keep_out, fence.as_ref()),
                None => chart,
            }
        };
        self.chart = Some(Arc::new(LazyLock::new(Box::new(draw))));
        (self.way, self.obstacles.detour) = (None, None);
        self.safety.reserve.forget_way();
        if matches!(self.task, Task::Passage { point, .. } if self.forbids(point)) {
            self.give_up("The target lies in one of the new holes or keep-out zones.");
        }
    }

    pub(super) fn forbids(&self, point: Point) -> bool {
        self.chart.as_ref().is_some_and(|chart| chart.forbids(point))
    }

    /// Moves the place in the plan past any zone or obstacle that its route is about to enter.
    pub(super) fn skip_blocked_route(&mut self, fix: &Fix) {
        let (Some(chart), Some(survey)) = (self.chart(), self.survey()) else { return };
        let margin_m = self.margin_m(fix);
        // The plan has kept what it wants from its own zones, and knows nothing of a program's.
        let least_m = if self.has_program_zones() { 0.6 * margin_m } else { -TOUCHING_M };
        let (look_m, step_m) = (3.0 * self.hull.turn_radius_m + 2.0 * margin_m, self.hull.length_m / 4.0);
        let wanted_m = self.detour_clearance_m(fix);
        // The first place in a stretch with too little room. Where there is much room, it strides.
        let tight = |from_m: f64, least_m: f64| {
            let mut by_m = from_m;
            while by_m <= from_m + look_m {
                let at = survey.ahead(by_m);
                let mut spare_m = chart.room_m(at) - least_m;
                if self.map.is_some() {
                    spare_m = spare_m.min(self.obstacle_room_m(at, 2.0 * wanted_m) - wanted_m);
                }
                if spare_m < 0.0 {
                    return Some(by_m);
                }
                by_m += spare_m.max(step_m);
            }
            None
        };
        let Some(mut by_m) = tight(0.0, least_m) else { return };
        while let Some(tight_m) = tight(by_m, least_m.max(0.0) + step_m).filter(|_| by_m < survey.remaining_m()) {
            by_m = tight_m + step_m;
        }
        // It rejoins where there is room to line up.
        let by_m = (by_m + 2.0 * self.hull.turn_radius_m).min(survey.remaining_m());
        let message = format!("The route ahead is blocked, so {by_m:.0} m of it are left out.");
        self.events.push(Event::new(Severity::Warning, "route_skipped", message));
        self.skip_route(by_m);
    }

    /// Makes for a place further along the plan.
    pub(super) fn skip_route(&mut self, by_m: f64) {
        let Some(Stage::Begun(survey)) = self.plan.as_mut().map(|loaded| &mut loaded.stage) else { return };
        survey.skip_to(survey.done_m() + by_m);
        if survey.remaining_m() > TOUCHING_M {
            self.begin(Task::Survey { on_line: false })
        } else {
            self.finish_plan(None)
        }
    }
}
