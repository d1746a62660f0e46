//! A vehicle that moves in straight lines, to run programs on.

use std::collections::BTreeMap;

use leadline_program::{Checked, Executive, Goal, Launch, Orders, Report, Vertical};
use leadline_protocol::Event;
use leadline_protocol::program::Program;
use leadline_protocol::state::{Abilities, Variable};

pub const SEABED_M: f64 = 10.0;
/// It refuses to go further east.
pub const SHORE_M: f64 = 900.0;
pub const SURVEY_STEPS: u32 = 200;

pub fn program(text: &str) -> Program {
    toml::from_str(text).unwrap()
}

pub fn diver() -> Abilities {
    let writable = Variable::ALL.into_iter().filter(|variable| variable.is_writable()).collect();
    Abilities { readable: Variable::ALL.into(), writable, has_camera: true, executables: vec!["sampler".into()] }
}

pub fn checked(text: &str) -> Checked {
    Checked::new(&program(text), &diver()).unwrap()
}

pub struct Toy {
    pub executive: Executive,
    pub report: Report,
    pub orders: Orders,
    pub events: Vec<Event>,
    pub launches: Vec<Launch>,
    /// By job.
    pub surveyed: BTreeMap<u64, u32>,
}

impl Toy {
    pub fn new(text: &str) -> Self {
        Self::running(Executive::start(checked(text), None, None))
    }

    pub fn running(executive: Executive) -> Self {
        let (report, orders, events, launches, surveyed) = Default::default();
        let mut toy = Self { executive, report, orders, events, launches, surveyed };
        Variable::ALL.into_iter().for_each(|variable| toy.set(variable, 0.0));
        toy.set(Variable::BatteryPct, 100.0);
        toy
    }

    pub fn set(&mut self, variable: Variable, value: f64) {
        self.report.state.set(variable, Some(value));
    }

    pub fn get(&self, variable: Variable) -> f64 {
        self.report.state.get(variable).unwrap()
    }

    pub fn goal(&self) -> Option<&Goal> {
        self.orders.helm.as_ref().map(|job| &job.goal)
    }

    pub fn said(&self, code: &str) -> Vec<&str> {
        self.events.iter().filter(|event| event.code == code).map(|event| event.message.as_str()).collect()
    }

    pub fn run(&mut self, seconds: f64) -> &mut Self {
        (0..(seconds * 10.0).round() as u32).for_each(|_| self.step());
        self
    }

    fn step(&mut self) {
        self.orders = self.executive.step(self.report.clone(), 0.1);
        self.events.append(&mut self.orders.events);
        self.launches.append(&mut self.orders.launches);
        if let Some(Vertical::DepthM(depth_m)) = self.orders.vertical {
            let now_m = self.get(Variable::DepthM);
            self.set(Variable::DepthM, now_m + (depth_m.min(SEABED_M) - now_m).clamp(-0.05, 0.05));
        }
        self.report.ended = self.orders.helm.clone().and_then(|job| {
            let is_done = match job.goal {
                Goal::GoTo { east_m, .. } if east_m > SHORE_M => return Some((job.id, Err("It is on land.".into()))),
                Goal::GoTo { east_m, north_m, within_m, .. } => {
                    self.approach(east_m, north_m) <= within_m.unwrap_or(0.1)
                }
                Goal::ReturnHome => self.approach(0.0, 0.0) <= 0.1,
                Goal::Hold | Goal::Steer { .. } => false,
                Goal::FlyPlan | Goal::Survey { .. } | Goal::Explore { .. } => {
                    *self.surveyed.entry(job.id).and_modify(|steps| *steps += 1).or_insert(1) == SURVEY_STEPS
                }
            };
            is_done.then_some((job.id, Ok(())))
        });
    }

    /// Returns the distance that is left.
    fn approach(&mut self, east_m: f64, north_m: f64) -> f64 {
        let (east, north) = (self.get(Variable::EastM), self.get(Variable::NorthM));
        let distance_m = (east_m - east).hypot(north_m - north);
        let share = (0.1 * self.orders.speed_m_s.unwrap_or(1.0) / distance_m).min(1.0);
        self.set(Variable::EastM, east + share * (east_m - east));
        self.set(Variable::NorthM, north + share * (north_m - north));
        self.set(Variable::RangeM, self.get(Variable::EastM).hypot(self.get(Variable::NorthM)));
        distance_m * (1.0 - share)
    }
}
