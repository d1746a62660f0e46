//! The MAVLink driver, against our own model of ArduPilot and against packages that we did not write.

mod fake;
mod helm;
mod judges;
mod missions;

use std::sync::{Arc, Mutex, MutexGuard};

use leadline_agent::{
    Agent, Contact,
    drivers::{
        Autopilot, Driver, Equipment, Helm, Sensed,
        mavlink::{Firmware, MavlinkConfig, Session},
    },
};
use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_program::Vertical;
use leadline_protocol::{
    Action, Area, Entry, Event, LatLon, Leg, Plan, PlanOptions, Polygon, Telemetry, Waypoint,
    autopilot::{AutopilotOrder, AutopilotStatus},
};

use self::fake::{Fake, World};

const ORIGIN: LatLon = LatLon::new(-43.5, 172.75);
const STEP_S: f64 = 0.1;

fn place([east_m, north_m]: [f64; 2]) -> LatLon {
    LocalFrame::new(ORIGIN).to_lat_lon(Point::new(east_m, north_m))
}

fn square(west_m: f64, south_m: f64, side_m: f64) -> Polygon {
    let (east_m, north_m) = (west_m + side_m, south_m + side_m);
    let outline = [[west_m, south_m], [east_m, south_m], [east_m, north_m], [west_m, north_m]].map(place).into();
    Polygon { outline, holes: Vec::new() }
}

/// In a square of water, with a zone in its corner.
fn plan(points: &[[f64; 2]]) -> Plan {
    Plan {
        area: Area { keep_out_zones: vec![square(-30.0, -30.0, 10.0)], ..Area::of(vec![square(-50.0, -50.0, 150.0)]) },
        options: PlanOptions { speed_m_s: 0.8, ..PlanOptions::with_spacing(4.0) },
        waypoints: points.iter().map(|point| Waypoint::new(place(*point), Leg::Survey)).collect(),
        ..Plan::default()
    }
}

const HOOK: [[f64; 2]; 4] = [[0.0, 0.0], [0.0, 20.0], [8.0, 20.0], [8.0, 0.0]];

/// The driver, with a model in the place of its port.
struct Wired(Session, Arc<Mutex<World>>);

impl Driver for Wired {
    fn equipment(&self) -> Equipment {
        self.0.equipment()
    }

    fn step(&mut self, _now_ms: i64, step_s: f64, helm: Helm) -> Sensed {
        let packets = self.1.lock().unwrap().step(self.0.take_outgoing());
        self.0.step(step_s, helm, &packets)
    }

    fn set_vertical(&mut self, vertical: Option<Vertical>) {
        self.0.vertical = vertical;
    }

    fn autopilot(&mut self) -> Option<&mut dyn Autopilot> {
        Some(&mut self.0)
    }
}

/// An agent and its log.
struct Deck {
    agent: Agent,
    world: Arc<Mutex<World>>,
    /// Whether it runs by the clock.
    is_real: bool,
    is_linked: bool,
    link_age_s: f64,
    now_ms: i64,
    telemetry: Telemetry,
    events: Vec<Event>,
    plans: Vec<Plan>,
}

impl Deck {
    fn with(driver: impl FnOnce(Arc<Mutex<World>>) -> Box<dyn Driver>, world: World) -> Self {
        let world = Arc::new(Mutex::new(world));
        Self {
            agent: Agent::new(driver(world.clone()), 1),
            world,
            is_real: false,
            is_linked: true,
            link_age_s: 0.0,
            now_ms: 0,
            telemetry: Telemetry::default(),
            events: Vec::new(),
            plans: Vec::new(),
        }
    }

    fn unheard(config: MavlinkConfig, seed: u64) -> Self {
        let world = World::new(config.firmware == Firmware::Sub, seed);
        Self::with(|world| Box::new(Wired(Session::new(config), world)), world)
    }

    /// On a link that loses, doubles and delays.
    fn new(config: MavlinkConfig, seed: u64) -> Self {
        let mut deck = Self::unheard(config, seed);
        deck.until("a position", |deck| deck.telemetry.position.is_some() && deck.status().mode.is_some());
        deck
    }

    fn boat(seed: u64) -> Self {
        Self::new(MavlinkConfig::default(), seed)
    }

    fn surveying(mut self) -> Self {
        self.load(plan(&HOOK));
        self.take_command();
        self.agent.apply(Action::Start).unwrap();
        self.until("way", |deck| deck.telemetry.speed_m_s > Some(0.3));
        self
    }

    fn take_command(&mut self) {
        self.order(AutopilotOrder::TakeHelm).unwrap();
        self.order(AutopilotOrder::Arm).unwrap();
        self.until("the helm", |deck| deck.status().has_helm && deck.status().is_armed);
        // A late copy of the order to park would pass for somebody else's.
        self.run(1);
    }

    fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap()
    }

    fn fake(&self) -> Fake {
        self.world().fake.clone()
    }

    fn status(&self) -> AutopilotStatus {
        self.telemetry.autopilot.as_deref().cloned().unwrap_or_default()
    }

    fn order(&mut self, order: AutopilotOrder) -> Result<(), String> {
        self.agent.apply(Action::Autopilot { order })
    }

    fn load(&mut self, plan: Plan) {
        self.agent.apply(Action::LoadPlan { plan: Box::new(plan), mission: None }).unwrap();
    }

    fn step(&mut self) {
        if self.is_real {
            std::thread::sleep(std::time::Duration::from_secs_f64(STEP_S));
        }
        self.link_age_s = if self.is_linked { 0.0 } else { self.link_age_s + STEP_S };
        self.agent.hear(Contact { link_age_s: self.link_age_s, operator_age_s: 0.0 });
        self.now_ms += 100;
        for entry in self.agent.step(self.now_ms, STEP_S).entries {
            match entry {
                Entry::Telemetry(telemetry) => self.telemetry = telemetry,
                Entry::Event(event) => self.events.push(event),
                Entry::Plan(plan) => self.plans.push(*plan),
                _ => {}
            }
        }
    }

    fn run(&mut self, seconds: u32) {
        (0..10 * seconds).for_each(|_| self.step());
    }

    #[track_caller]
    fn until(&mut self, what: &str, is_so: impl Fn(&Self) -> bool) {
        for _ in 0..if self.is_real { 900 } else { 9000 } {
            self.step();
            if is_so(self) {
                return;
            }
        }
        panic!("never {what}: {:#?}", self.messages());
    }

    /// Runs until there is an event with one of these codes, and takes it out of the log.
    #[track_caller]
    fn event(&mut self, codes: &[&str]) -> Event {
        let find = |deck: &Self| deck.events.iter().position(|event| codes.contains(&event.code.as_str()));
        self.until(codes[0], |deck| find(deck).is_some());
        self.events.remove(find(self).unwrap())
    }

    fn messages(&self) -> Vec<&str> {
        self.events.iter().map(|event| event.message.as_str()).collect()
    }

    fn has_logged(&self, code: &str) -> bool {
        self.events.iter().any(|event| event.code == code)
    }

    fn transfer(&mut self, order: AutopilotOrder) -> Event {
        self.order(order).unwrap();
        self.event(&["mission_uploaded", "upload_failed", "mission_downloaded", "download_failed"])
    }
}
