//! Runs a mission program: tells it the state, and gives it the helm unless something outranks it.

mod jobs;
mod places;

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use leadline_planning::geodesy::LocalFrame;
use leadline_program::{Checked, Exchange, Executive, Launch, Report, State, uses};
use leadline_protocol::{
    Event, LatLon,
    program::{Program, ProgramStage, ProgramStatus},
    state::{Abilities, Variable},
};

use self::jobs::Jobs;
use super::{Pilot, Task, Workplace, checks, explore::Novelty};

/// The longest that a step of a real vehicle waits for the program's blocks.
const PATIENCE: Duration = Duration::from_millis(20);

/// The first waypoint that is not done, and the user's variables.
pub type Place = (usize, BTreeMap<String, f64>);

pub struct LoadedProgram {
    pub source: Arc<Program>,
    checked: Checked,
    /// Fixed on loading, so that moving home does not move the program.
    pub origin: LocalFrame,
    /// Absent until it is started.
    executive: Option<Executive>,
    /// Where it was before the agent last started.
    pub left: Option<Place>,
    is_suspended: bool,
    jobs: Jobs,
    novelty: Option<Novelty>,
    launches: Vec<Launch>,
}

impl LoadedProgram {
    pub fn place(&self) -> Option<Place> {
        let place = |executive: &Executive| (executive.status().next_waypoint as usize, executive.variables());
        self.executive.as_ref().map(place).or_else(|| self.left.clone())
    }
}

impl Pilot {
    pub(super) fn load_program(&mut self, program: &Program) -> Result<(), String> {
        let home = self.home.ok_or("A program needs the vehicle's position. Wait for a fix.")?;
        let origin = program.origin.unwrap_or(home);
        checks::range_m("The program's origin", home, origin)?;
        self.take_program(Arc::new(program.clone()), origin)?;
        let (waypoints, rules) = (program.waypoints.len(), program.rules.len());
        self.report("program_loaded", format!("Program loaded. Waypoints: {waypoints}. Rules: {rules}."));
        Ok(())
    }

    pub(super) fn take_program(&mut self, source: Arc<Program>, origin: LatLon) -> Result<(), String> {
        let abilities = Abilities::new(&self.hull, self.camera.is_some(), self.executables.clone());
        let checked = Checked::new(&source, &abilities)
            .map_err(|problems| problems.iter().take(3).map(ToString::to_string).collect::<Vec<_>>().join(" "))?;
        self.end_program();
        self.program = Some(LoadedProgram {
            source,
            checked,
            origin: LocalFrame::new(origin),
            executive: None,
            left: None,
            is_suspended: false,
            jobs: Jobs::default(),
            novelty: None,
            launches: Vec::new(),
        });
        self.redraw_chart();
        Ok(())
    }

    pub(super) fn unload_program(&mut self) -> Result<(), String> {
        self.program.as_ref().ok_or("No program is loaded.")?;
        self.end_program();
        self.program = None;
        self.redraw_chart();
        self.report("program_unloaded", "The program is unloaded, and its zones with it.");
        Ok(())
    }

    fn end_program(&mut self) {
        if self.program_has_helm() {
            self.suspend_program();
            self.begin(Task::Hold { point: None, paused: false });
        }
        self.forget_plans_but(&[]);
    }

    pub(super) fn start_program(&mut self) -> Result<(), String> {
        self.program.as_ref().ok_or("No program is loaded. Send a program first.")?;
        self.pass_checklist()?;
        self.run_program(None);
        self.report("program_started", "Program started.");
        Ok(())
    }

    pub(super) fn resume_program(&mut self) -> Result<(), String> {
        if self.program_has_helm() {
            return Err("There is nothing to resume: the program is already running.".to_owned());
        }
        self.pass_checklist()?;
        if let Some(place) = self.program.as_mut().and_then(|program| program.left.take()) {
            self.run_program(Some(place));
        }
        self.program.iter_mut().for_each(|program| program.is_suspended = false);
        self.begin(Task::Hold { point: None, paused: false });
        self.report("program_resumed", "Program resumed.");
        Ok(())
    }

    fn run_program(&mut self, from: Option<Place>) {
        self.end_program();
        self.begin(Task::Hold { point: None, paused: false });
        let (Some(program), workplace) = (&mut self.program, self.workplace) else { return };
        let patience = (workplace == Workplace::Thread).then_some(PATIENCE);
        program.executive = Some(Executive::start(program.checked.clone(), patience, from));
        program.novelty = uses(&program.source, Variable::Surprise).then(|| Novelty::new(workplace));
        (program.left, program.is_suspended, program.jobs) = (None, false, Jobs::default());
    }

    /// Takes the actuators from the program until it is resumed.
    pub(super) fn suspend_program(&mut self) {
        self.set_speed_m_s = None;
        self.vertical = None;
        if let Some(program) = &mut self.program {
            program.is_suspended = program.executive.is_some();
            program.jobs.interrupt();
        }
    }

    pub(super) fn program_has_helm(&self) -> bool {
        self.program.as_ref().is_some_and(|program| program.executive.is_some() && !program.is_suspended)
    }

    pub(super) fn program_is_suspended(&self) -> bool {
        self.program.as_ref().is_some_and(|program| program.is_suspended)
    }

    pub(super) fn program_can_resume(&self) -> bool {
        self.program.as_ref().is_some_and(|program| program.executive.is_some() || program.left.is_some())
    }

    pub(super) fn program_reason(&self) -> Option<&str> {
        let program = self.program.as_ref().filter(|_| self.program_has_helm())?;
        Some(program.jobs.reason().unwrap_or("No block wants the helm, so the vehicle holds."))
    }

    pub(super) fn novelty(&mut self) -> Option<&mut Novelty> {
        self.program.as_mut()?.novelty.as_mut()
    }

    pub(super) fn conduct(&mut self, step_s: f64) -> Option<()> {
        self.program.as_ref()?.executive.as_ref()?;
        let (state, has_helm) = (self.state(), self.program_has_helm() && self.fix.is_some());
        let ended = if has_helm { self.job_outcome() } else { None };
        let program = self.program.as_mut()?;
        let orders = program.executive.as_mut()?.step(Report { state, overridden: !has_helm, ended }, step_s);
        program.launches.extend(orders.launches);
        program.jobs.forget_all_but(&orders.open_jobs);
        let place = self.readings.position;
        self.events.extend(orders.events.into_iter().map(|event| Event { place, ..event }));
        self.forget_plans_but(&orders.open_jobs);
        if has_helm {
            (self.set_speed_m_s, self.vertical) = (orders.speed_m_s, orders.vertical);
            self.take_job(orders.helm);
        }
        Some(())
    }

    fn state(&mut self) -> State {
        let surprise = self.novelty().map(Novelty::surprise);
        let at = self.program.as_ref().zip(self.readings.position).map(|(program, at)| program.origin.to_local(at));
        let range_m = self.home_point().zip(self.fix).map(|(home, fix)| (home - fix.position).norm());
        let (mut state, readings) = (State::default(), self.readings);
        for variable in Variable::ALL {
            let value = match variable {
                Variable::EastM => at.map(|at| at.x),
                Variable::NorthM => at.map(|at| at.y),
                Variable::DepthM => readings.depth_m,
                Variable::AltitudeM => readings.altitude_m,
                Variable::HeadingDeg => readings.heading_deg,
                Variable::SpeedMS => readings.velocity_m_s.map(|velocity| velocity.norm()),
                Variable::BatteryPct => readings.battery_pct,
                Variable::RangeM => range_m,
                Variable::LinkAgeS => Some(self.safety.link_age_s()),
                Variable::OperatorPresent => Some(self.safety.operator_is_present().into()),
                Variable::TimeS => None,
                Variable::Surprise => surprise,
                Variable::VisualLock => self.camera.map(|_| self.has_visual_lock.into()),
            };
            state.set(variable, value);
        }
        state
    }

    pub fn program_status(&self) -> Option<ProgramStatus> {
        let program = self.program.as_ref()?;
        let waiting = || ProgramStatus {
            name: program.source.name.clone(),
            stage: if program.left.is_some() { ProgramStage::Suspended } else { ProgramStage::Loaded },
            next_waypoint: program.left.as_ref().map_or(0, |(waypoint, _)| *waypoint as u32),
            ..ProgramStatus::default()
        };
        let status = program.executive.as_ref().map_or_else(waiting, Executive::status);
        let stage = if program.is_suspended { ProgramStage::Suspended } else { status.stage };
        Some(ProgramStatus { origin: Some(program.origin.origin()), stage, ..status })
    }

    pub fn take_launches(&mut self) -> Vec<Launch> {
        self.program.as_mut().map(|program| std::mem::take(&mut program.launches)).unwrap_or_default()
    }

    pub fn open_launches(&self) -> Vec<u64> {
        let executive = self.program.as_ref().and_then(|program| program.executive.as_ref());
        executive.map(Executive::open_launches).unwrap_or_default()
    }

    pub fn exchange(&mut self, launch: u64, exchange: Exchange) -> Result<(), String> {
        let executive = self.program.as_mut().and_then(|program| program.executive.as_mut());
        executive.ok_or("No program is running.")?.exchange(launch, exchange)
    }
}
