//! The pilot: takes commands and readings, and gives the helm. It knows nothing of any driver.

mod adaptive;
mod checks;
mod chore;
mod commands;
mod explore;
mod follower;
mod hold;
mod loaded;
mod navigator;
mod route;
mod watch;
mod way;

use std::sync::Arc;

use leadline_planning::{
    Point,
    geodesy::{LocalFrame, turn_deg},
};
use leadline_protocol::{Camera, Event, Hull, LatLon, Mode, Plan, Progress, Severity, Telemetry};

pub use self::chore::Workplace;
use self::{
    explore::Exploration,
    follower::{Follower, Pace},
    loaded::{LoadedPlan, Stage},
    navigator::{Fix, Navigator},
    watch::Watch,
    way::Way,
};
use crate::drivers::{Equipment, Helm, Readings};

/// What the pilot has been told to do.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Task {
    Stop,
    /// With no point yet, it holds wherever the next fix finds it.
    Hold {
        point: Option<Point>,
        paused: bool,
    },
    /// Following the plan. Until it is on the line, it is making its way to the place reached on the route, or into the
    /// area of a behaviour.
    Survey {
        on_line: bool,
    },
    Passage {
        target: LatLon,
        point: Point,
        mode: Mode,
    },
}

pub struct Pilot {
    hull: Hull,
    steerable: bool,
    camera: Option<Camera>,
    /// Draws the behaviours' choices.
    seed: u64,
    pub workplace: Workplace,
    /// Centred on home, which is the first position.
    frame: Option<LocalFrame>,
    navigator: Navigator,
    watch: Watch,
    readings: Readings,
    /// The latest fix, unless the position is lost.
    fix: Option<Fix>,
    task: Task,
    /// The way being followed to the task's point.
    way: Option<Way>,
    plan: Option<LoadedPlan>,
    /// A plan of the pilot's own making, which is yet to be logged.
    replanned: Option<Arc<Plan>>,
    events: Vec<Event>,
}

impl Pilot {
    pub fn new(equipment: &Equipment, seed: u64) -> Self {
        Self {
            hull: equipment.hull.clone(),
            steerable: equipment.steerable,
            camera: equipment.camera,
            seed,
            workplace: Workplace::Inline,
            frame: None,
            navigator: Navigator::new(&equipment.hull),
            watch: Watch::default(),
            readings: Readings::default(),
            fix: None,
            task: Task::Stop,
            way: None,
            plan: None,
            replanned: None,
            events: Vec::new(),
        }
    }

    /// Takes the readings after a step under `helm`, and returns the helm for the next.
    pub fn step(&mut self, readings: Readings, helm: Helm, step_s: f64) -> Helm {
        self.readings = Readings {
            position: readings.position.filter(|position| position.is_on_earth()),
            heading_deg: readings.heading_deg.filter(|heading_deg| heading_deg.is_finite()),
            battery_pct: readings.battery_pct.filter(|battery_pct| battery_pct.is_finite()),
            ..readings
        };
        if !self.steerable {
            return Helm::MotorsOff;
        }
        self.frame = self.frame.or_else(|| self.readings.position.map(LocalFrame::new));
        let fix = self.frame.and_then(|frame| self.navigator.update(&frame, &self.readings, helm, step_s));
        self.fix = fix.or(self.fix);
        self.events.extend(self.watch.position(fix.is_some(), step_s));
        self.events.extend(self.readings.battery_pct.and_then(|battery_pct| self.watch.battery(battery_pct)));

        if self.battery_is_flat() {
            self.begin(Task::Stop);
        }
        if self.watch.position_lost() {
            // It drifts meanwhile, so it will need a new way to wherever it was going.
            self.fix = None;
            self.begin(if let Task::Survey { .. } = self.task { Task::Survey { on_line: false } } else { self.task });
            return Helm::MotorsOff;
        }
        match fix {
            Some(fix) => self.steer(&fix, step_s),
            None if self.task == Task::Stop => Helm::MotorsOff,
            None => helm,
        }
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    pub fn take_replanned(&mut self) -> Option<Arc<Plan>> {
        self.replanned.take()
    }

    pub fn is_under_way(&self) -> bool {
        matches!(self.task, Task::Survey { .. } | Task::Passage { .. })
    }

    pub fn is_holding(&self) -> bool {
        matches!(self.task, Task::Hold { .. })
    }

    /// The loaded plan unless it is finished, and the place in it once it is begun.
    pub fn unfinished(&self) -> Option<(Arc<Plan>, Option<Progress>)> {
        let loaded = self.plan.as_ref().filter(|loaded| !matches!(loaded.stage, Stage::Finished))?;
        Some((loaded.plan.clone(), (!matches!(loaded.stage, Stage::Waiting)).then(|| loaded.progress())))
    }

    pub fn telemetry(&self) -> Telemetry {
        let Readings { position, positioning, velocity_m_s, heading_deg, depth_m, altitude_m, battery_pct, .. } =
            self.readings;
        let (mode, target, line) = match self.task {
            _ if !self.steerable => (Mode::Replaying, None, None),
            Task::Stop => (Mode::Stopped, None, None),
            Task::Hold { paused, .. } => (if paused { Mode::Paused } else { Mode::Holding }, None, None),
            Task::Survey { .. } if self.exploration().is_some() => (Mode::Exploring, None, None),
            Task::Survey { on_line } => (Mode::Surveying, None, self.survey().filter(|_| on_line)),
            Task::Passage { target, mode, .. } => match &self.way {
                Some(Way::Laid(way)) => (mode, Some(target), Some(way)),
                _ => (mode, Some(target), None),
            },
        };
        let exploring = self.task == Task::Survey { on_line: true };
        Telemetry {
            attention: self.exploration().filter(|_| exploring).and_then(|exploration| exploration.attention.clone()),
            mode,
            position,
            heading_deg,
            speed_m_s: velocity_m_s.map(|velocity| velocity.norm()),
            depth_m,
            altitude_m,
            battery_pct,
            cross_track_m: line.map(Follower::cross_track_m),
            progress: self.plan.as_ref().map(LoadedPlan::progress),
            home: self.frame.map(|frame| frame.origin()),
            target,
            positioning,
            visual_fix_age_s: None,
        }
    }

    fn survey(&self) -> Option<&Follower> {
        match &self.plan.as_ref()?.stage {
            Stage::Begun(follower) => Some(follower),
            _ => None,
        }
    }

    fn exploration(&self) -> Option<&Exploration> {
        match &self.plan.as_ref()?.stage {
            Stage::Exploring(exploration) => Some(exploration),
            _ => None,
        }
    }

    /// Holds where it is, as paused if a plan is part done.
    fn hold_here(&mut self) {
        let paused = self.survey().is_some() || self.exploration().is_some();
        self.begin(Task::Hold { point: None, paused });
    }

    fn battery_is_flat(&self) -> bool {
        self.readings.battery_pct.is_some_and(|battery_pct| battery_pct <= 0.0)
    }

    fn begin(&mut self, task: Task) {
        self.task = task;
        self.way = None;
    }

    fn report(&mut self, code: &str, message: impl Into<String>) {
        self.events.push(Event::new(Severity::Info, code, message));
    }

    fn steer(&mut self, fix: &Fix, step_s: f64) -> Helm {
        let cruise = Pace {
            speed_m_s: self.hull.cruise_speed_m_s,
            acceleration_m_s2: 1.0,
            stop_at_end: true,
            hold_heading_deg: None,
        };
        let helm = match self.task {
            Task::Stop => None,
            Task::Hold { point, paused } => {
                let point = point.unwrap_or(fix.position);
                self.task = Task::Hold { point: Some(point), paused };
                let on_station = hold::hold(point, fix, &self.hull).filter(|_| self.way.is_none());
                on_station.or_else(|| self.make_way(fix, point, None, cruise, step_s))
            }
            Task::Survey { .. } if self.exploration().is_some() => self.explore(fix, step_s),
            Task::Survey { on_line: false } => self.join_survey(fix, step_s).or_else(|| self.fly_survey(fix, step_s)),
            Task::Survey { on_line: true } => self.fly_survey(fix, step_s),
            Task::Passage { point, mode, .. } => {
                let there = self.way.is_none() && (point - fix.position).norm() < self.hull.length_m / 2.0;
                let helm = if there { None } else { self.make_way(fix, point, None, cruise, step_s) };
                if helm.is_none() {
                    self.begin(Task::Hold { point: Some(point), paused: false });
                    match mode {
                        Mode::ReturningHome => self.report("arrived_home", "Arrived home, and holding there."),
                        _ => self.report("arrived", "Arrived at the target, and holding there."),
                    }
                }
                helm
            }
        };
        helm.unwrap_or(Helm::MotorsOff)
    }

    /// `None` once the vehicle is on the line.
    fn join_survey(&mut self, fix: &Fix, step_s: f64) -> Option<Helm> {
        let survey = self.survey()?;
        let ((point, course_deg), pace) = (survey.place(), Pace { stop_at_end: false, ..survey.pace() });
        let lined_up = (point - fix.position).norm() < self.hull.length_m / 4.0
            && (self.hull.turn_radius_m <= 0.0 || turn_deg(fix.heading_deg, course_deg).abs() < 20.0);
        if lined_up && self.way.is_none() { None } else { self.make_way(fix, point, Some(course_deg), pace, step_s) }
    }

    fn fly_survey(&mut self, fix: &Fix, step_s: f64) -> Option<Helm> {
        self.task = Task::Survey { on_line: true };
        let stage = &mut self.plan.as_mut()?.stage;
        let Stage::Begun(survey) = stage else { return None };
        let helm = survey.steer(fix, &self.hull, step_s);
        if helm.is_none() {
            let point = Some(survey.end());
            *stage = Stage::Finished;
            self.begin(Task::Hold { point, paused: false });
            self.report("plan_finished", "Plan finished, and holding at its end.");
        }
        self.adapt();
        helm
    }
}
