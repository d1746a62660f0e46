//! What each command does to the pilot, and when it is refused.

use leadline_planning::geodesy::LocalFrame;
use leadline_protocol::{Action, Event, LatLon, Mode, Plan, Severity};

use super::{
    LoadedPlan, Pilot, Stage, Task, checks,
    follower::{Follower, Pace},
    navigator::Fix,
    route::Route,
};

const NO_PLAN: &str = "No plan is loaded. Send a plan first.";

impl Pilot {
    /// A refusal leaves everything as it was.
    pub fn apply(&mut self, action: &Action) -> Result<(), String> {
        if !self.steerable {
            return Err("This vehicle is playing a recording, which cannot be steered.".to_owned());
        }
        match action {
            Action::LoadPlan { plan, .. } => self.load(plan),
            Action::Start => self.start(),
            Action::Pause => self.pause(),
            Action::Resume => self.resume(),
            Action::GoTo { target } => self.go(*target, Mode::GoingTo),
            Action::ReturnHome => {
                let home =
                    self.frame.ok_or("There is no home until the vehicle has had a position. Wait for a fix.")?;
                self.go(home.origin(), Mode::ReturningHome)
            }
            Action::Stop => {
                self.begin(Task::Stop);
                Ok(())
            }
        }
    }

    /// What every command that runs the motors needs.
    fn ready(&self) -> Result<(LocalFrame, Fix), String> {
        if self.battery_is_flat() {
            return Err("The battery is flat. Recover the vehicle and charge it.".to_owned());
        }
        self.frame.zip(self.fix).ok_or_else(|| "The vehicle has no position or no heading. Wait for a fix.".to_owned())
    }

    fn load(&mut self, plan: &Plan) -> Result<(), String> {
        let length_m = checks::plan_length_m(plan, &self.hull, self.readings.position)?;
        self.plan = Some(LoadedPlan { plan: plan.clone(), length_m, stage: Stage::Waiting });
        // A passage to a point or to home has nothing to do with the plan, and goes on.
        if matches!(self.task, Task::Survey { .. } | Task::Hold { paused: true, .. }) {
            self.begin(Task::Hold { point: None, paused: false });
        }
        self.report("plan_loaded", format!("Plan loaded: {length_m:.0} m, {} waypoints.", plan.waypoints.len()));

        let left_s = self.hull.endurance_s.zip(self.readings.battery_pct).map(|(full_s, pct)| full_s * pct / 100.0);
        let reach_m = left_s.map(|left_s| left_s * self.hull.cruise_speed_m_s);
        if let Some(reach_m) = reach_m.filter(|reach_m| *reach_m < length_m) {
            let message =
                format!("The plan is {length_m:.0} m long, and the battery is good for about {reach_m:.0} m.");
            self.events.push(Event::new(Severity::Warning, "plan_beyond_battery", message));
        }
        if plan.options.turn_radius_m < self.hull.turn_radius_m {
            let message = format!(
                "The plan turns tighter than this hull can, so the vehicle will leave the route at turns. Plan with a \
                 turn radius of {} m to avoid that.",
                self.hull.turn_radius_m
            );
            self.events.push(Event::new(Severity::Warning, "plan_turns_too_tight", message));
        }
        Ok(())
    }

    fn start(&mut self) -> Result<(), String> {
        let ready = self.ready();
        let loaded = self.plan.as_mut().ok_or(NO_PLAN)?;
        if matches!(self.task, Task::Survey { .. }) {
            return Err("The plan is already under way. To fly it again from the start, pause first.".to_owned());
        }
        let (frame, fix) = ready?;
        let Plan { waypoints, options, .. } = &loaded.plan;
        checks::range_m("Waypoint 1", frame.to_lat_lon(fix.position), waypoints[0].position())?;
        let route = Route::new(waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())))
            .ok_or("The plan's waypoints are all in one place. Use Go to for a single point.")?;
        let pace =
            Pace { speed_m_s: options.speed_m_s, acceleration_m_s2: options.acceleration_m_s2, stop_at_end: true };
        loaded.stage = Stage::Begun(Follower::new(route, pace));
        self.begin(Task::Survey { on_line: false });
        self.report("plan_started", "Plan started: making for its first waypoint.");
        Ok(())
    }

    fn pause(&mut self) -> Result<(), String> {
        match self.task {
            Task::Stop => return Err("The motors are off, so there is nothing to pause.".to_owned()),
            Task::Hold { .. } => {}
            Task::Survey { .. } | Task::Passage { .. } => {
                let paused = self.plan.as_ref().is_some_and(|loaded| matches!(loaded.stage, Stage::Begun(_)));
                self.begin(Task::Hold { point: None, paused });
            }
        }
        Ok(())
    }

    fn resume(&mut self) -> Result<(), String> {
        let done_m = match &self.plan.as_ref().ok_or(NO_PLAN)?.stage {
            Stage::Waiting => {
                return Err("There is nothing to resume: the plan has not been started. Use Start.".into());
            }
            Stage::Finished => {
                return Err("There is nothing to resume: the plan is finished. Start flies it again.".into());
            }
            Stage::Begun(follower) => follower.done_m(),
        };
        if matches!(self.task, Task::Survey { .. }) {
            return Err("There is nothing to resume: the plan is already under way.".to_owned());
        }
        self.ready()?;
        self.begin(Task::Survey { on_line: false });
        self.report("plan_resumed", format!("Plan resumed: going back to where it was left, {done_m:.0} m along."));
        Ok(())
    }

    fn go(&mut self, target: LatLon, mode: Mode) -> Result<(), String> {
        let (frame, fix) = self.ready()?;
        // However far the vehicle has strayed, it may always try for home.
        if mode != Mode::ReturningHome {
            checks::range_m("The target", frame.to_lat_lon(fix.position), target)?;
        }
        self.begin(Task::Passage { target, point: frame.to_local(target), mode });
        Ok(())
    }
}
