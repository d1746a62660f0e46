//! The pilot: takes commands and readings, and gives the helm. It knows nothing of any driver.

mod adaptive;
mod checks;
mod chore;
mod commands;
mod devices;
mod explore;
mod fellowship;
mod follower;
mod hold;
mod loaded;
mod navigator;
mod obstacles;
mod program;
mod route;
mod safety;
mod search;
mod shelf;
mod situation;
mod standing;
mod steering;
mod sweep;
mod telemetry;
mod watch;
mod way;
mod zones;

use std::sync::Arc;

use leadline_planning::{Point, geodesy::LocalFrame, grid::OccupancyGrid};
use leadline_program::Vertical;
use leadline_protocol::{Camera, Event, Hull, LatLon, Mode, Plan, Progress, Severity, safety::Stick};

pub use self::{
    chore::{Chore, Outcome, Workplace},
    fellowship::Fellowship,
    safety::Contact,
    standing::StandingOrders,
};
use self::{
    devices::Devices,
    explore::Exploration,
    follower::Follower,
    loaded::{LoadedPlan, Stage},
    navigator::{Fix, Navigator},
    obstacles::Obstacles,
    program::LoadedProgram,
    safety::Safety,
    shelf::Shelf,
    watch::Watch,
    way::Way,
    zones::SharedChart,
};
use crate::drivers::{Equipment, Helm, Readings};

/// At full stick, the depth that is asked for is this far from the present one.
const MANUAL_DIVE_M: f64 = 0.4;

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
        arrive_deg: Option<f64>,
    },
    /// Not under way, it turns on the spot.
    Steer {
        heading_deg: f64,
        under_way: bool,
    },
    Manual,
}

pub struct Pilot {
    hull: Hull,
    steerable: bool,
    is_gauge_exact: bool,
    camera: Option<Camera>,
    has_range_sensor: bool,
    /// Draws the behaviours' choices.
    seed: u64,
    pub workplace: Workplace,
    /// The outside programs that a mission program may start.
    pub executables: Vec<String>,
    pub stick: Option<Stick>,
    pub has_visual_lock: bool,
    /// For the driver. `None` leaves it to the hull's own setting.
    pub vertical: Option<Vertical>,
    /// By a program.
    set_speed_m_s: Option<f64>,
    /// Centred on the first position.
    frame: Option<LocalFrame>,
    home: Option<LatLon>,
    chart: Option<SharedChart>,
    /// Absent until the first range scan.
    map: Option<OccupancyGrid>,
    /// Of the latest scan.
    echoes: Vec<Point>,
    obstacles: Obstacles,
    safety: Safety,
    devices: Devices,
    program: Option<LoadedProgram>,
    shelf: Shelf,
    /// Absent for a vehicle with no peer network.
    pub fellowship: Option<Fellowship>,
    search: Option<search::Part>,
    /// How the last task ended.
    outcome: Option<Result<(), String>>,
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
            is_gauge_exact: equipment.is_gauge_exact,
            camera: equipment.camera,
            has_range_sensor: equipment.range_sensor.is_some(),
            seed,
            workplace: Workplace::Inline,
            executables: Vec::new(),
            stick: None,
            has_visual_lock: false,
            vertical: None,
            set_speed_m_s: None,
            frame: None,
            home: None,
            chart: None,
            map: None,
            echoes: Vec::new(),
            obstacles: Obstacles::default(),
            safety: Safety::default(),
            devices: Devices::default(),
            program: None,
            shelf: Shelf::default(),
            fellowship: None,
            search: None,
            outcome: None,
            navigator: Navigator::new(equipment),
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
        if let (None, Some(position)) = (self.frame, self.readings.position) {
            self.frame = Some(LocalFrame::new(position));
            self.settle_home(position);
            self.redraw_chart();
        }
        let fix = self.frame.and_then(|frame| self.navigator.update(&frame, &self.readings, helm, step_s));
        self.events.extend(self.watch.position(fix.is_some_and(|fix| fix.reckoned_s == 0.0), step_s));
        self.events.extend(self.readings.battery_pct.and_then(|pct| self.watch.battery(pct, self.is_gauge_exact)));
        self.fix = fix.or(self.fix).filter(|_| !self.watch.position_lost());

        self.map_ranges(fix, step_s);
        self.keep_safe(step_s);
        self.conduct(step_s);
        self.play_part(step_s);
        if self.task == Task::Manual {
            let down_m = self.stick.map(|stick| stick.down * MANUAL_DIVE_M).filter(|down_m| *down_m != 0.0);
            let depth_m = down_m.zip(self.readings.depth_m).map(|(down_m, depth_m)| (depth_m + down_m).max(0.0));
            self.vertical = depth_m.map(Vertical::DepthM).or(self.vertical);
        }
        match fix {
            _ if self.devices.is_overridden && !self.safety.is_latched => self.by_transmitter(),
            _ if self.task == Task::Stop => Helm::MotorsOff,
            _ if self.watch.position_lost() => self.steer_lost(fix, step_s),
            Some(fix) => {
                self.safety.lost_at = None;
                let wanted = self.keep_apart(&fix, step_s).unwrap_or_else(|| self.steer(&fix, step_s));
                self.keep_clear(&fix, wanted, step_s)
            }
            None if self.task == Task::Manual && self.fix.is_none() => self.by_hand(),
            None if self.task == Task::Manual => Helm::MotorsOff,
            None => helm,
        }
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    pub fn take_replanned(&mut self) -> Option<Arc<Plan>> {
        let swapped = self.plan.as_ref().filter(|_| self.shelf.take_change()).map(|loaded| loaded.plan.clone());
        self.replanned.take().or(swapped)
    }

    pub fn is_under_way(&self) -> bool {
        !matches!(self.task, Task::Stop | Task::Hold { .. })
    }

    pub fn is_holding(&self) -> bool {
        matches!(self.task, Task::Hold { .. })
    }

    /// The loaded plan unless it is finished, and the place in it once it is begun.
    pub fn unfinished(&self) -> Option<(Arc<Plan>, Option<Progress>)> {
        let loaded = self.operators_plan().filter(|loaded| !matches!(loaded.stage, Stage::Finished))?;
        Some((loaded.plan.clone(), (!matches!(loaded.stage, Stage::Waiting)).then(|| loaded.progress())))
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
        let paused = self.survey().is_some() || self.exploration().is_some() || self.program_is_suspended();
        self.begin(Task::Hold { point: None, paused });
    }

    fn home_point(&self) -> Option<Point> {
        Some(self.frame?.to_local(self.home?))
    }

    fn battery_is_flat(&self) -> bool {
        self.is_gauge_exact && self.readings.battery_pct.is_some_and(|battery_pct| battery_pct <= 0.0)
    }

    fn begin(&mut self, task: Task) {
        self.task = task;
        self.way = None;
    }

    fn report(&mut self, code: &str, message: impl Into<String>) {
        self.events.push(Event::new(Severity::Info, code, message));
    }
}
