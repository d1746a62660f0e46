//! What each command does to the pilot, and when it is refused.

use leadline_planning::geodesy::LocalFrame;
use leadline_protocol::{Action, Event, LatLon, Mode, Plan, Progress, Severity};

use super::{LoadedPlan, Pilot, Stage, Task, checks, navigator::Fix, search};
use crate::drivers::Need;

/// After a restart the plan is taken up this long before the place that was kept, so that the pictures overlap.
const RETRACE_S: f64 = 5.0;
pub const NO_PLAN: &str = "No plan is loaded. Send a plan first.";

impl Pilot {
    /// A refusal leaves everything as it was.
    pub fn apply(&mut self, action: &Action) -> Result<(), String> {
        if !self.steerable && !matches!(action, Action::Seek { .. }) {
            return Err("This vehicle is playing a recording, which cannot be steered.".to_owned());
        }
        self.safety.hear_command();
        match action {
            Action::SetHome { home } => return self.set_home(*home),
            Action::SetFailsafes { failsafes } => return self.set_failsafes(*failsafes),
            Action::ReleaseStop => return self.release_stop(),
            Action::LoadProgram { program } => return self.load_program(program),
            Action::UnloadProgram => return self.unload_program(),
            // It would chase the jump.
            Action::SetPosition { .. } if self.fix.is_some() && !matches!(self.task, Task::Stop | Task::Manual) => {
                return Err("The vehicle is steering by its position. Stop it, or drive it by hand, first.".to_owned());
            }
            Action::Seek { .. } | Action::SetPosition { .. } | Action::Autopilot { .. } => return Ok(()),
            Action::LoadPlan { plan, .. } => return self.load(plan),
            Action::StartProgram => self.start_program()?,
            Action::Resume if self.program_can_resume() => self.resume_program()?,
            Action::Start | Action::Resume if self.searches_without_a_tour() => {
                self.on_operators_plan(Self::offer_help)?
            }
            Action::Resume => self.on_operators_plan(Self::resume)?,
            Action::Start => self.on_operators_plan(Self::start)?,
            Action::Pause => self.pause()?,
            Action::GoTo { target } => self.go(*target, Mode::GoingTo, None)?,
            Action::ReturnHome => self.go_home()?,
            Action::Manual => {
                self.may_run_motors()?;
                self.begin(Task::Manual);
            }
            Action::Stop if self.devices.transmitter.is_some() => {
                return Err("The hand-held transmitter has the helm. Only Emergency stop overrides it.".to_owned());
            }
            Action::Stop => self.begin(Task::Stop),
            Action::EmergencyStop => self.latch_stop(),
        }
        // Whatever is left takes the helm.
        self.safety.yield_to_operator();
        self.heed_in_search(action);
        if !matches!(action, Action::StartProgram | Action::Resume) {
            self.suspend_program();
        }
        Ok(())
    }

    fn on_operators_plan(&mut self, command: fn(&mut Self) -> Result<(), String>) -> Result<(), String> {
        self.operators_plan().ok_or(NO_PLAN)?;
        self.pass_checklist()?;
        let owner = self.shelf.owner;
        self.take_down(None);
        command(self).inspect_err(|_| self.take_down(owner))
    }

    fn may_run_motors(&self) -> Result<(), String> {
        if self.safety.is_latched {
            return Err("The emergency stop is latched. Release it first.".to_owned());
        }
        if self.devices.is_overridden {
            return Err("The helm has been taken from the agent, and must be given back first.".to_owned());
        }
        if self.battery_is_flat() {
            return Err("The battery is flat. Recover the vehicle and charge it.".to_owned());
        }
        self.devices.faults(Need::ToMove).map_or(Ok(()), Err)
    }

    /// What every command that steers needs.
    pub(super) fn ready(&self) -> Result<(LocalFrame, Fix), String> {
        self.may_run_motors()?;
        self.frame.zip(self.fix).ok_or_else(|| "The vehicle has no position or no heading. Wait for a fix.".to_owned())
    }

    /// Takes up the plan of an earlier run. The motors stay off.
    pub fn restore(&mut self, plan: &Plan, progress: Option<Progress>) -> Result<(), String> {
        let mut loaded = self.check(plan)?;
        let progress = progress.filter(|progress| progress.waypoints == loaded.progress().waypoints);
        loaded.stage = progress.map_or(Stage::Waiting, Stage::Left);
        let message = match progress {
            Some(_) if plan.behaviour.is_some() => {
                "The vehicle has restarted with its behaviour. Resume goes on, and learns the seabed afresh.".to_owned()
            }
            Some(Progress { done_m, .. }) => format!(
                "The vehicle has restarted with its plan, {done_m:.0} m of {:.0} m along. Resume goes on from there.",
                loaded.length_m
            ),
            None => "The vehicle has restarted with its plan, which is waiting for Start.".to_owned(),
        };
        self.plan = Some(loaded);
        self.take_up_search();
        self.redraw_chart();
        self.report("plan_restored", message);
        Ok(())
    }

    pub(super) fn check(&self, plan: &Plan) -> Result<LoadedPlan, String> {
        if let Some(behaviour) = plan.behaviour {
            checks::exploration(behaviour, plan, &self.hull, self.camera, self.readings.position)?;
            return Ok(LoadedPlan::new(plan.clone(), plan.duration_s * plan.options.speed_m_s));
        }
        plan.search.as_deref().map(search::check).transpose()?;
        if plan.search.is_some() && plan.waypoints.is_empty() {
            self.fellowship.as_ref().ok_or(
                "This vehicle has no peer network, so it cannot be given ground. Add [fleet] to its configuration.",
            )?;
            checks::area_and_options(plan, &self.hull)?;
            return Ok(LoadedPlan::new(plan.clone(), 0.0));
        }
        let length_m = checks::plan_length_m(plan, &self.hull, self.readings.position)?;
        match plan.hold_heading_deg {
            Some(heading_deg) if !heading_deg.is_finite() => {
                Err("The plan's heading is not a number. Plan the area again.".to_owned())
            }
            Some(_) if !self.hull.moves_sideways => Err(format!(
                "The plan holds one heading throughout, and this hull ({}) cannot move sideways. Plan again without a \
                 constant heading.",
                self.hull.kind
            )),
            _ => Ok(LoadedPlan::new(plan.clone(), length_m)),
        }
    }

    pub(super) fn warn_if_beyond_battery(&mut self, length_m: f64) {
        let left_s = self.hull.endurance_s.zip(self.readings.battery_pct).map(|(full_s, pct)| full_s * pct / 100.0);
        let reach_m = left_s.map(|left_s| left_s * self.hull.cruise_speed_m_s);
        if let Some(reach_m) = reach_m.filter(|reach_m| *reach_m < length_m) {
            let message =
                format!("The plan has {length_m:.0} m to go, and the battery is good for about {reach_m:.0} m.");
            self.events.push(Event::new(Severity::Warning, "plan_beyond_battery", message));
        }
    }

    fn load(&mut self, plan: &Plan) -> Result<(), String> {
        let loaded = self.check(plan)?;
        let length_m = loaded.length_m;
        if self.program_has_helm() {
            self.suspend_program();
            self.hold_here();
        }
        self.take_down(None);
        (self.plan, self.shelf.logged) = (Some(loaded), None);
        self.take_up_search();
        // A passage to a point or to home goes on, by a way that respects the new plan's zones.
        self.redraw_chart();
        if matches!(self.task, Task::Survey { .. } | Task::Hold { paused: true, .. }) {
            self.begin(Task::Hold { point: None, paused: false });
        }
        let content = match plan.behaviour {
            Some(behaviour) if plan.duration_s > 0.0 => format!("{} for {:.0} s", behaviour.name(), plan.duration_s),
            Some(behaviour) => format!("{} until it is stopped", behaviour.name()),
            None if plan.waypoints.is_empty() => "a search to join".to_owned(),
            None => format!("{length_m:.0} m, {} waypoints", plan.waypoints.len()),
        };
        self.report("plan_loaded", format!("Plan loaded: {}.", content.replace('_', " ")));
        self.warn_if_beyond_battery(length_m);
        if plan.behaviour.is_none() {
            self.warn_of_options(plan);
        }
        Ok(())
    }

    fn warn_of_options(&mut self, plan: &Plan) {
        if plan.options.adaptive_spacing && !self.can_adapt(plan) {
            let message =
                "The spacing will not adapt: that needs one vehicle on parallel lines, and a camera or a swath.";
            self.events.push(Event::new(Severity::Warning, "spacing_kept", message));
        }
        if plan.options.turn_radius_m < self.hull.turn_radius_m {
            let message = format!(
                "The plan turns tighter than this hull can, so the vehicle will leave the route at turns. Plan with a \
                 turn radius of {} m to avoid that.",
                self.hull.turn_radius_m
            );
            self.events.push(Event::new(Severity::Warning, "plan_turns_too_tight", message));
        }
    }

    /// Puts the place in the plan at a distance along it.
    pub(super) fn begin_plan_at(&mut self, done_m: f64) -> Result<(), String> {
        let (frame, fix) = self.ready()?;
        let plan = self.plan.as_ref().ok_or(NO_PLAN)?.plan.clone();
        // It may have been carried to another site since the plan was loaded.
        checks::in_range(&plan, frame.to_lat_lon(fix.position))?;
        let exploration = plan.behaviour.map(|behaviour| self.new_exploration(behaviour, &plan, &frame, done_m));
        let loaded = self.plan.as_mut().ok_or(NO_PLAN)?;
        match exploration {
            Some(exploration) => loaded.stage = Stage::Exploring(Box::new(exploration?)),
            None => loaded.begin_at(&frame, done_m - RETRACE_S * plan.options.speed_m_s)?,
        }
        Ok(())
    }

    fn start(&mut self) -> Result<(), String> {
        self.plan.as_ref().ok_or(NO_PLAN)?;
        if matches!(self.task, Task::Survey { .. }) {
            return Err("The plan is already under way. To fly it again from the start, pause first.".to_owned());
        }
        self.begin_plan_at(0.0)?;
        self.begin(Task::Survey { on_line: false });
        let doing = if self.exploration().is_some() { "exploring its area" } else { "making for its first waypoint" };
        self.report("plan_started", format!("Plan started: {doing}."));
        Ok(())
    }

    fn pause(&mut self) -> Result<(), String> {
        match self.task {
            Task::Stop => return Err("The motors are off, so there is nothing to pause.".to_owned()),
            Task::Hold { .. } if !self.program_has_helm() => {}
            _ => {
                self.suspend_program();
                self.hold_here();
            }
        }
        Ok(())
    }

    fn resume(&mut self) -> Result<(), String> {
        let loaded = self.plan.as_ref().ok_or(NO_PLAN)?;
        let Progress { done_m, remaining_m, .. } = loaded.progress();
        let has_restarted = match loaded.stage {
            Stage::Waiting => {
                return Err("There is nothing to resume: the plan has not been started. Use Start.".into());
            }
            Stage::Finished => {
                return Err("There is nothing to resume: the plan is finished. Start flies it again.".into());
            }
            Stage::Left(_) => true,
            Stage::Begun(_) | Stage::Exploring(_) => false,
        };
        if matches!(self.task, Task::Survey { .. }) {
            return Err("There is nothing to resume: the plan is already under way.".to_owned());
        }
        self.ready()?;
        if has_restarted {
            self.begin_plan_at(done_m)?;
        }
        self.warn_if_beyond_battery(remaining_m);
        self.begin(Task::Survey { on_line: false });
        let doing = match self.exploration() {
            Some(_) => "exploring its area".to_owned(),
            None => format!("going back to where it was left, {done_m:.0} m along"),
        };
        self.report("plan_resumed", format!("Plan resumed: {doing}."));
        Ok(())
    }

    pub(super) fn go_home(&mut self) -> Result<(), String> {
        let home = self.home.ok_or("There is no home until the vehicle has had a position. Wait for a fix.")?;
        self.go(home, Mode::ReturningHome, None)
    }

    pub(super) fn go(&mut self, target: LatLon, mode: Mode, arrive_deg: Option<f64>) -> Result<(), String> {
        let (frame, fix) = self.ready()?;
        // However far the vehicle has strayed, it may always try for home.
        if mode != Mode::ReturningHome {
            checks::range_m("The target", frame.to_lat_lon(fix.position), target)?;
        }
        let point = frame.to_local(target);
        if self.forbids(point) {
            let what = if mode == Mode::ReturningHome { "Home" } else { "The target" };
            return Err(format!("{what} lies in a hole or a keep-out zone, or outside the fence."));
        }
        self.begin(Task::Passage { target, point, mode, arrive_deg });
        Ok(())
    }
}
