//! Random programs, in random currents and with random faults, to try the failsafes against the truth.

use std::collections::BTreeMap;

use leadline_planning::{
    Point, Vector,
    geodesy::heading_vector,
    geometry::{Shape, nearest_on_edges, ring_edges},
};
use leadline_protocol::{
    Action,
    program::{Circle, Limit, Program, ProgramWaypoint, Region, Rule},
    safety::Failsafes,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Ending, Fault, FaultKind, Report, Scenario, Simulation, SimulationError};
use crate::drivers::simulator::{CameraConfig, SimulatorConfig};

/// Home is clear of every zone by this much, as a slip or a ship's side would be.
const HOME_ROOM_M: f64 = 10.0;
/// How near to home counts as there, for a boat that holds by circling.
const AT_HOME_M: f64 = 8.0;

pub struct Outcome {
    pub track: Vec<Point>,
    /// The least true distance from a zone or the fence. Negative means a trespass.
    pub least_room_m: f64,
    pub is_home: bool,
    pub report: Report,
}

impl Outcome {
    /// No run has a time limit, so each goes on until a failsafe ends it.
    pub fn is_safe(&self) -> bool {
        self.least_room_m > 0.0 && self.is_home && self.report.ending == Ending::Failsafe
    }
}

/// One run in four has the ROV, and the rest the airboat. Both cruise at 1 m/s, and the current is up to that.
pub fn scenario(seed: u64) -> Scenario {
    let mut dice = Dice { random: Pcg64Mcg::seed_from_u64(seed), reach_m: 0.0 };
    dice.reach_m = dice.between(40.0, 90.0);
    let simulator = SimulatorConfig {
        seed,
        rov: seed % 4 == 3,
        dvl_drift_pct: 0.0,
        start_m: Some([0.0, 0.0]),
        start_heading_deg: dice.between(0.0, 360.0),
        current_m_s: dice.offset(0.0, 1.0).into(),
        wind_m_s: dice.offset(0.0, 4.0).into(),
        battery_pct: dice.between(8.0, 16.0),
        camera: CameraConfig { rate_hz: 0.0, ..CameraConfig::default() },
        ..SimulatorConfig::default()
    };
    let (link_lost_s, operator_gone_s) = (dice.between(10.0, 120.0), dice.between(10.0, 120.0));
    // With so small a reserve, it is the estimate of the way home that is tried.
    let failsafes = Failsafes { reserve_pct: 1.0, link_lost_s, operator_gone_s, ..Failsafes::default() };
    Scenario {
        simulator,
        program: Some(dice.program()),
        commands: vec![Action::SetFailsafes { failsafes }],
        faults: (0..dice.random.random_range(0..4)).map(|_| dice.fault()).collect(),
        duration_s: Some(86_400.0),
        ..Scenario::default()
    }
}

pub fn run(scenario: Scenario) -> Result<Outcome, SimulationError> {
    let program = scenario.program.clone().unwrap_or_default();
    let mut simulation = Simulation::new(scenario)?;
    let track: Vec<Point> = simulation.by_ref().map(|sample| sample.position).collect();
    let least_room_m = track.iter().map(|&at| room_m(&program, at)).fold(f64::INFINITY, f64::min);
    let is_home = track.last().is_some_and(|end| end.coords.norm() < AT_HOME_M);
    Ok(Outcome { track, least_room_m, is_home, report: simulation.finish() })
}

fn room_m(program: &Program, at: Point) -> f64 {
    let outside_m = |name: &String| match &program.regions[name] {
        Region { circle: Some(circle), .. } => (at - Point::from(circle.centre)).norm() - circle.radius,
        Region { polygon, .. } => {
            let ring: Vec<Point> = polygon.iter().copied().map(Point::from).collect();
            let edge = nearest_on_edges(ring_edges(&ring), at);
            let distance_m = edge.map_or(0.0, |edge| (edge - at).norm());
            if (Shape { outline: ring, holes: Vec::new() }).contains(at) { -distance_m } else { distance_m }
        }
    };
    program
        .keep_out
        .iter()
        .map(outside_m)
        .chain(program.fence.iter().map(|name| -outside_m(name)))
        .fold(f64::INFINITY, f64::min)
}

struct Dice {
    random: Pcg64Mcg,
    /// The radius of the fence.
    reach_m: f64,
}

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        (self.random.random_range(low..high) * 100.0).round() / 100.0
    }

    fn offset(&mut self, least: f64, most: f64) -> Vector {
        heading_vector(self.between(0.0, 360.0)) * self.between(least, most)
    }

    fn fault(&mut self) -> Fault {
        let (kind, longest_s) = [
            (FaultKind::Link, 300.0),
            (FaultKind::Operator, 300.0),
            (FaultKind::Position, 45.0),
            (FaultKind::Battery, 3000.0),
        ][self.random.random_range(0..4)];
        Fault { kind, from_s: self.between(5.0, 400.0), duration_s: Some(self.between(1.0, longest_s)) }
    }

    /// A circle, or a star-shaped polygon that may be concave.
    fn shape(&mut self, centre: Vector, radius_m: f64) -> Region {
        if self.random.random_bool(0.4) {
            return Region { circle: Some(Circle { centre: centre.into(), radius: radius_m }), ..Region::default() };
        }
        let (corners, first_deg) = (self.random.random_range(3..9), self.between(0.0, 360.0));
        let corner = |index| {
            centre
                + heading_vector(first_deg + 360.0 * f64::from(index) / f64::from(corners))
                    * radius_m
                    * self.between(0.4, 1.0)
        };
        Region { polygon: (0..corners).map(corner).map(Into::into).collect(), ..Region::default() }
    }

    fn program(&mut self) -> Program {
        let mut program = Program { fence: Some("fence".to_owned()), ..Program::default() };
        let fence = Circle { centre: [0.0; 2], radius: self.reach_m };
        program.regions.insert("fence".to_owned(), Region { circle: Some(fence), ..Region::default() });
        for index in 0..self.random.random_range(1..6) {
            let radius_m = self.between(2.0, 14.0);
            let centre = self.offset(radius_m + HOME_ROOM_M, self.reach_m);
            program.keep_out.push(format!("zone_{index}"));
            program.regions.insert(format!("zone_{index}"), self.shape(centre, radius_m));
        }
        let centre = self.offset(0.0, 0.6 * self.reach_m);
        program.regions.insert("site".to_owned(), self.shape(centre, 20.0));

        for _ in 0..self.random.random_range(1..7) {
            let at = Point::from(self.offset(0.0, self.reach_m));
            if room_m(&program, at) > 0.2 {
                let at = BTreeMap::from([("east_m".to_owned(), at.x), ("north_m".to_owned(), at.y)]);
                let (within_m, code) = (Some(self.between(1.0, 4.0)), self.code(3));
                program.waypoints.push(ProgramWaypoint { at, within_m, code, ..ProgramWaypoint::default() });
            }
        }
        for index in 0..self.random.random_range(1..5) {
            let (when, priority) = (format!("cause_{index}"), self.random.random_range(-5..200));
            program.regions.insert(when.clone(), self.cause());
            let code = if self.random.random_bool(0.3) {
                format!("loop {{ wait(1); {} }}", self.code(4))
            } else {
                self.code(4)
            };
            program.rules.push(Rule { name: String::new(), when, priority, code });
        }
        program
    }

    fn cause(&mut self) -> Region {
        let (variable, min) = match self.random.random_range(0..4) {
            0 => ("time_s", self.between(0.0, 300.0)),
            1 => ("range_m", self.between(5.0, self.reach_m)),
            2 => ("heading_deg", self.between(0.0, 360.0)),
            _ => return Region { any: vec!["site".to_owned()], ..Region::default() },
        };
        let limits = BTreeMap::from([(variable.to_owned(), Limit { min: Some(min), ..Limit::default() })]);
        Region { limits, ..Region::default() }
    }

    /// It takes no care of the zones, the fence or the battery.
    fn code(&mut self, most_statements: usize) -> String {
        let count = self.random.random_range(1..=most_statements);
        let mut statement = || {
            let (to, time_s) = (self.offset(0.0, 1.2 * self.reach_m), self.between(2.0, 90.0));
            match self.random.random_range(0..16) {
                0..=3 => format!("try {{ go_to({:.1}, {:.1}); }} catch {{ }}", to.x, to.y),
                4..=7 => format!("steer({}, {time_s});", self.between(0.0, 360.0)),
                8..=9 => format!(r#"set("speed_m_s", {});"#, self.between(0.2, 2.0)),
                10 => format!("hold({time_s});"),
                11 => r#"survey("site", 6);"#.to_owned(),
                12 => format!(r#"explore("brownian", "site", {time_s});"#),
                13 => "return_home();".to_owned(),
                14 => "release(); wait(5);".to_owned(),
                _ => ["loop { }", r#"throw "broken";"#][self.random.random_range(0..2)].to_owned(),
            }
        };
        (0..count).map(|_| statement()).collect::<Vec<_>>().join(" ")
    }
}
