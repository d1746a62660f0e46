//! The agent at the helm of the simulator.

mod camera;
mod commands;
mod exploring;
mod failsafes;
mod fixes;
mod following;
mod localising;
mod obstacles;
mod programs;
mod seeking;
mod surveys;
mod sweeping;
mod told;
mod zones;

use std::sync::{Arc, Mutex};

use leadline_agent::{
    Agent,
    drivers::{
        Driver, Equipment, Helm, Readings, Sensed,
        simulator::{SimulatorConfig, SimulatorDriver, TruthProbe},
    },
};
use leadline_planning::{
    Point,
    geodesy::{LocalFrame, heading_vector},
};
use leadline_protocol::{
    Action, Area, Entry, LatLon, Leg, Mode, Plan, PlanOptions, Telemetry, UnixMs, Waypoint,
    safety::{Authority, Failsafes},
};

fn place(east_m: f64, north_m: f64) -> LatLon {
    LocalFrame::new(SimulatorConfig::default().origin).to_lat_lon(Point::new(east_m, north_m))
}

/// At the origin and heading north, in the default breeze.
fn config(current_m_s: [f64; 2]) -> SimulatorConfig {
    SimulatorConfig { current_m_s, start_m: Some([0.0, 0.0]), start_heading_deg: 0.0, ..SimulatorConfig::default() }
}

fn plan(points: &[[f64; 2]]) -> Plan {
    Plan {
        name: String::new(),
        area: Area::default(),
        options: PlanOptions { turn_radius_m: 2.0, ..PlanOptions::with_spacing(4.0) },
        waypoints: points
            .iter()
            .map(|[east_m, north_m]| Waypoint::new(place(*east_m, *north_m), Leg::Survey))
            .collect(),
        length_m: 0.0,
        duration_s: 0.0,
        warnings: Vec::new(),
        ..Plan::default()
    }
}

/// A closed tour from the origin: 30 m north and back, two radii apart, with half circles between.
fn racetrack(radius_m: f64) -> Vec<[f64; 2]> {
    let half_circle = |north_m: f64, from_deg: f64| {
        let centre = Point::new(radius_m, north_m);
        (0..=18).map(move |step| (centre + heading_vector(from_deg + 10.0 * f64::from(step)) * radius_m).into())
    };
    [[0.0, 0.0]].into_iter().chain(half_circle(30.0, -90.0)).chain(half_circle(0.0, 90.0)).collect()
}

type Fault = Arc<Mutex<fn(&mut Readings)>>;

/// The simulator, with readings that a test can spoil.
struct Faulty {
    simulator: SimulatorDriver,
    fault: Fault,
    steerable: bool,
}

impl Driver for Faulty {
    fn equipment(&self) -> Equipment {
        Equipment { steerable: self.steerable, ..self.simulator.equipment() }
    }

    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        let mut sensed = self.simulator.step(now_ms, step_s, helm);
        self.fault.lock().unwrap()(&mut sensed.readings);
        sensed
    }

    fn set_vertical(&mut self, vertical: Option<leadline_program::Vertical>) {
        self.simulator.set_vertical(vertical);
    }
}

struct Boat {
    agent: Agent,
    truth: TruthProbe,
    fault: Fault,
    now_ms: UnixMs,
    /// With the true position at the time.
    log: Vec<(Telemetry, Point)>,
    event_codes: Vec<String>,
}

impl Boat {
    fn unstarted(config: &SimulatorConfig, steerable: bool) -> Self {
        let simulator = SimulatorDriver::new(config).unwrap();
        let (truth, fault): (_, Fault) = (simulator.truth_probe(), Arc::new(Mutex::new(|_| ())));
        let agent = Agent::new(Box::new(Faulty { simulator, fault: fault.clone(), steerable }), 1);
        Self { agent, truth, fault, now_ms: 0, log: Vec::new(), event_codes: Vec::new() }
    }

    fn new(config: &SimulatorConfig) -> Self {
        let mut boat = Self::unstarted(config, true);
        boat.run(1);
        boat
    }

    fn flying(config: &SimulatorConfig, points: &[[f64; 2]]) -> Self {
        let mut boat = Self::new(config);
        boat.load(plan(points)).unwrap();
        boat.agent.apply(Action::Start).unwrap();
        boat
    }

    fn load(&mut self, plan: Plan) -> Result<(), String> {
        self.agent.apply(Action::LoadPlan { plan: Box::new(plan), mission: None })
    }

    fn load_program(&mut self, toml: &str) -> Result<(), String> {
        self.agent.apply(Action::LoadProgram { program: Box::new(toml::from_str(toml).unwrap()) })
    }

    fn running(config: &SimulatorConfig, toml: &str) -> Self {
        let mut boat = Self::new(config);
        boat.load_program(toml).unwrap();
        boat.agent.apply(Action::StartProgram).unwrap();
        boat
    }

    fn run_until(&mut self, code: &str) {
        let before = self.reported(code);
        for _ in 0..3000 {
            self.run(1);
            if self.reported(code) > before {
                return;
            }
        }
        panic!("no {code} after {:?}", self.event_codes);
    }

    fn authority(&self) -> Option<Authority> {
        self.telemetry().helm.as_ref().map(|helm| helm.authority)
    }

    fn run(&mut self, duration_s: u32) {
        for _ in 0..10 * duration_s {
            self.now_ms += 100;
            for entry in self.agent.step(self.now_ms, 0.1).entries {
                match entry {
                    Entry::Telemetry(telemetry) => self.log.push((telemetry, self.truth.read().position)),
                    Entry::Event(event) => self.event_codes.push(event.code),
                    _ => {}
                }
            }
        }
    }

    fn run_until_holding(&mut self) {
        for _ in 0..600 {
            self.run(1);
            if self.telemetry().mode == Mode::Holding {
                return;
            }
        }
        panic!("it never got there: {:?}", self.log.last());
    }

    fn telemetry(&self) -> &Telemetry {
        &self.log.last().unwrap().0
    }

    fn reported(&self, code: &str) -> usize {
        self.event_codes.iter().filter(|reported| *reported == code).count()
    }

    fn distance_m(&self, to: [f64; 2]) -> f64 {
        (self.truth.read().position - Point::from(to)).norm()
    }

    /// The true positions while it was on the plan's route.
    fn surveyed(&self) -> impl Iterator<Item = Point> {
        let on_route =
            self.log.iter().filter(|(state, _)| state.mode == Mode::Surveying && state.cross_track_m.is_some());
        on_route.map(|(_, position)| *position)
    }

    fn nearest_pass_m(&self, to: [f64; 2]) -> f64 {
        self.surveyed().map(|position| (position - Point::from(to)).norm()).fold(f64::INFINITY, f64::min)
    }
}
