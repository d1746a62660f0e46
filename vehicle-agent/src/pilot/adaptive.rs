//! Plans the rest of a survey more tightly when the vehicle strays further than its overlap absorbs.

use std::collections::VecDeque;

use leadline_planning::{
    Point,
    geodesy::LocalFrame,
    geometry::{Region, convex, polyline_length},
    plan_survey,
    seen::{ground_to_see, region_of, straying_m, tightened},
};
use leadline_protocol::{Event, Leg, Pattern, Plan, PlanOptions, Severity, Swath, api::PlanRequest};

use super::{
    LoadedPlan, Pilot, Task, checks,
    chore::{Chore, Outcome},
};

/// Straying is judged over this many steps on survey lines: at least half a minute, and at most the last two.
const FEWEST_STEPS: usize = 300;
const MOST_STEPS: usize = 1200;
/// The new spacing allows for this much more than was measured, so that one replan usually does.
const HEADROOM: f64 = 1.2;
/// A smaller change is not worth a new plan.
const WORTHWHILE_SHARE: f64 = 0.97;

/// What has been measured under one plan.
#[derive(Default)]
pub struct Adaptation {
    errors_m: VecDeque<f64>,
    lowest_altitude_m: Option<f64>,
    was_on_a_line: bool,
    /// With the figures that called for it, as the start of a sentence.
    replan: Option<(Chore<Plan>, String)>,
}

impl Pilot {
    /// Whether the pilot knows enough to do what `adaptive_spacing` asks.
    pub(super) fn can_adapt(&self, plan: &Plan) -> bool {
        plan.options.pattern == Pattern::Lines
            && plan.search.is_none()
            && !plan.area.polygons.is_empty()
            && (plan.options.swath.is_some() || self.camera.is_some())
    }

    /// Call it after each step on the route. The decision is taken at the end of a line.
    pub(super) fn adapt(&mut self) -> Option<()> {
        let survey = self.survey()?;
        let (next, error_m, done_m) = (survey.next_point(), survey.cross_track_m(), survey.done_m());
        let plan = &self.plan.as_ref()?.plan;
        let plan = (plan.options.adaptive_spacing && self.can_adapt(plan)).then(|| plan.clone())?;
        let state = &mut self.plan.as_mut()?.adaptation;
        if state.replan.is_some() {
            return self.take_up_replan();
        }
        let on_a_line = plan.waypoints.get(next)?.leg == Leg::Survey;
        if on_a_line {
            if state.errors_m.len() == MOST_STEPS {
                state.errors_m.pop_front();
            }
            state.errors_m.push_back(error_m);
            let altitudes_m = self.readings.altitude_m.filter(|altitude_m| *altitude_m > 0.0);
            state.lowest_altitude_m = altitudes_m.into_iter().chain(state.lowest_altitude_m).reduce(f64::min);
        }
        let line_ended = std::mem::replace(&mut state.was_on_a_line, on_a_line) && !on_a_line;
        if !line_ended || state.errors_m.len() < FEWEST_STEPS {
            return None;
        }

        let own_swath = |(fov_deg, altitude_m)| Swath { fov_deg, altitude_m, overlap_pct: 0.0, cross_track_m: 0.0 };
        let width_m = plan
            .options
            .swath
            .or(self.camera.map(|camera| camera.fov_deg).zip(state.lowest_altitude_m).map(own_swath))?
            .width_m();
        let (spacing_m, straying_m) = (plan.options.line_spacing_m(), straying_m(state.errors_m.iter().copied())?);
        let absorbed_m = (width_m - spacing_m) / 2.0;
        let options = tightened(&plan.options, width_m, HEADROOM * straying_m);
        if straying_m <= absorbed_m || options.spacing_m > WORTHWHILE_SHARE * spacing_m {
            return None;
        }
        let figures = format!(
            "The vehicle strays {straying_m:.2} m from its lines, and a swath of {width_m:.2} m at a spacing of \
             {spacing_m:.2} m absorbs {:.2} m.",
            absorbed_m.max(0.0)
        );
        let frame = self.frame?;
        let chore = Chore::start(self.workplace, move || replan(&plan, done_m, options, &frame));
        state.replan = Some((chore, figures));
        None
    }

    fn take_up_replan(&mut self) -> Option<()> {
        let state = &mut self.plan.as_mut()?.adaptation;
        let (chore, figures) = state.replan.as_mut()?;
        let (plan, figures) = match chore.poll() {
            Outcome::Pending => return None,
            Outcome::Done(plan) => (Some(plan), figures.clone()),
            Outcome::Failed => (None, figures.clone()),
        };
        *state = Adaptation::default();
        let flyable = plan.and_then(|plan| {
            let length_m = checks::plan_length_m(&plan, &self.hull, self.readings.position).ok()?;
            let mut loaded = LoadedPlan::new(plan, length_m);
            loaded.begin_at(&self.frame?, 0.0).ok().map(|()| loaded)
        });
        let Some(loaded) = flyable else {
            let message = format!("{figures} No tighter plan of the rest was found, so it goes on as planned.");
            self.events.push(Event::new(Severity::Warning, "spacing_kept", message));
            return None;
        };
        let (spacing_m, length_m) = (loaded.plan.options.spacing_m, loaded.length_m);
        let message = format!("{figures} The rest is planned again at {spacing_m:.2} m, and is {length_m:.0} m long.");
        self.report("spacing_tightened", message);
        self.warn_if_beyond_battery(length_m);
        self.replanned = Some(loaded.plan.clone());
        self.plan = Some(loaded);
        self.begin(Task::Survey { on_line: false });
        Some(())
    }
}

/// A plan of what `plan` has left to see after `done_m` of its route. It ends where `plan` would have.
fn replan(plan: &Plan, done_m: f64, options: PlanOptions, frame: &LocalFrame) -> Option<Plan> {
    let spacing_m = plan.options.line_spacing_m();
    let points: Vec<Point> = plan.waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())).collect();
    let mut along_m = 0.0;
    let flown = points.windows(2).zip(&plan.waypoints[1..]).take_while(|(leg, _)| {
        along_m += polyline_length(leg);
        along_m <= done_m + 0.01
    });
    // A little wide, so that no hairline is left between neighbours.
    let strips = (flown.filter(|(leg, end)| end.leg == Leg::Survey && leg[0] != leg[1]))
        .map(|(leg, _)| convex::swath([leg[0], leg[1]], 1.001 * spacing_m));
    let mut rest = ground_to_see(&plan.area, frame).without(&Region::inside_rings(strips));
    if !plan.only.is_empty() {
        rest = rest.intersection(&region_of(&plan.only, frame));
    }
    let rest = rest.retain(|shape| shape.area_m2() > 0.05 * spacing_m * spacing_m);
    let request = PlanRequest {
        name: plan.name.clone(),
        area: plan.area.clone(),
        options: PlanOptions { direction_deg: options.direction_deg.or(plan.hold_heading_deg), ..options },
        start: plan.waypoints.last().map(|waypoint| waypoint.position()),
        only: Some(frame.to_polygons(rest.shapes())).filter(|only| !only.is_empty())?,
        quick: true,
    };
    // The tour's way out from its start is not needed: the pilot makes its own way to the first line.
    let mut tighter = plan_survey(&request).ok()?;
    let first_line = tighter.waypoints.windows(2).position(|leg| leg[1].leg == Leg::Survey)?;
    let skipped: Vec<Point> = tighter.waypoints[..=first_line].iter().map(|at| frame.to_local(at.position())).collect();
    let skipped_m = polyline_length(&skipped);
    tighter.waypoints.drain(..first_line);
    tighter.length_m = (tighter.length_m - skipped_m).max(0.0);
    tighter.duration_s = (tighter.duration_s - skipped_m / tighter.options.speed_m_s).max(0.0);
    Some(tighter)
}
