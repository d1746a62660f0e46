//! A driver and its pilot: the whole of a vehicle's behaviour, with no I/O and no clock.

mod autopilot;

use std::{collections::BTreeMap, sync::Arc};

use leadline_program::{Exchange, Launch};
use leadline_protocol::{
    Action, Entry, Event, MissionId, Plan, Progress, Severity, Telemetry, UnixMs, VehicleId,
    objects::Find,
    safety::{Failsafes, Stick},
    wire::VisualFix,
};

use crate::{
    correction::Correction,
    datum::Datum,
    drivers::{Driver, Equipment, Exposure, Helm},
    health::Health,
    localiser::Localiser,
    peers::{Envelope, Node},
    pilot::{Contact, Fellowship, Pilot, StandingOrders, Workplace},
    seeker::Seeker,
    shutter::Shutter,
};

const TELEMETRY_INTERVAL_S: f64 = 0.2;
/// The state variable `visual_lock` holds while the last fix is newer than this.
const VISUAL_LOCK_S: f64 = 5.0;

/// What one step has for the log. It belongs to [`Agent::mission`] as it is after that step.
#[derive(Default)]
pub struct Output {
    pub entries: Vec<Entry>,
    pub exposure: Option<Exposure>,
    /// Outside programs to start.
    pub launches: Vec<Launch>,
    /// For its peers.
    pub envelopes: Vec<Envelope>,
}

/// What a vehicle needs to go on with a survey after a restart.
#[derive(Debug, Clone)]
pub struct Memory {
    pub mission: MissionId,
    pub plan: Arc<Plan>,
    /// Absent until the plan is started.
    pub progress: Option<Progress>,
}

impl Memory {
    /// Whether both come from one loading of one plan.
    pub fn is_same_plan(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.plan, &other.plan) && self.mission == other.mission
    }
}

pub struct Agent {
    vehicle: VehicleId,
    driver: Box<dyn Driver>,
    pilot: Pilot,
    datum: Datum,
    correction: Correction,
    /// For a vehicle with a range sensor.
    localiser: Option<Localiser>,
    /// Absent for a recording, which keeps every frame.
    shutter: Option<Shutter>,
    seeker: Seeker,
    health: Health,
    helm: Helm,
    mission_ids: MissionIds,
    mission: MissionId,
    /// Whether a plan has been started in the current mission.
    mission_begun: bool,
    /// What commands have added to the log since the last step.
    pending: Vec<Entry>,
    telemetry_due_s: f64,
}

impl Agent {
    /// `seed` draws the mission ids and the behaviours' choices, so it must differ between runs that report to a station.
    pub fn new(driver: Box<dyn Driver>, seed: u64) -> Self {
        let mut mission_ids = MissionIds(seed);
        Self {
            vehicle: VehicleId::from_bits(seed),
            pilot: Pilot::new(&driver.equipment(), seed),
            shutter: driver.equipment().steerable.then(Shutter::default),
            localiser: driver.equipment().range_sensor.map(|sensor| Localiser::new(sensor, seed)),
            driver,
            datum: Datum::default(),
            correction: Correction::default(),
            seeker: Seeker::new(),
            health: Health::default(),
            helm: Helm::MotorsOff,
            mission: mission_ids.draw(),
            mission_ids,
            mission_begun: false,
            pending: Vec::new(),
            telemetry_due_s: 0.0,
        }
    }

    /// Logs under `mission`, if one is given, until a plan says otherwise.
    pub fn joining(self, mission: Option<MissionId>) -> Self {
        Self { mission: mission.unwrap_or(self.mission), ..self }
    }

    /// Plans and looks at frames on other threads, so that no step waits. Without this, a step takes as long as that work does,
    /// and a seeded run repeats exactly.
    pub fn planning_on_threads(mut self) -> Self {
        self.pilot.workplace = Workplace::Thread;
        self.seeker.workplace = Workplace::Thread;
        self.localiser.iter_mut().for_each(|localiser| localiser.workplace = Workplace::Thread);
        self
    }

    pub fn named(self, vehicle: VehicleId) -> Self {
        Self { vehicle, ..self }
    }

    /// Gives it a peer network. It sends updates to `members` even before it has heard of them. `run` must differ each
    /// time that the vehicle starts.
    pub fn among_peers(mut self, vehicle: VehicleId, members: Vec<VehicleId>, run: u64) -> Self {
        self.pilot.fellowship = Some(Fellowship::new(Node::new(vehicle.clone(), run), &members));
        self.named(vehicle)
    }

    /// Call it before a step, for each envelope that has come.
    pub fn receive(&mut self, envelope: Envelope) {
        if let Some(fellowship) = &mut self.pilot.fellowship {
            fellowship.node.receive(envelope);
        }
    }

    /// Logs a find, and tells the peers of it.
    pub fn found(&mut self, find: Find) {
        self.pending.extend(self.pilot.publish_find(Box::new(find)).map(Entry::Find));
    }

    pub fn with_executables(mut self, names: Vec<String>) -> Self {
        self.pilot.executables = names;
        self
    }

    /// They hold until a command sets others.
    pub fn with_failsafes(mut self, failsafes: Failsafes) -> Self {
        self.pilot.configure_failsafes(failsafes);
        self
    }

    /// Call it before each step.
    pub fn hear(&mut self, contact: Contact) {
        self.pilot.hear(contact);
    }

    /// Call it before each step, with `None` once the stick's deadline has passed.
    pub fn take_stick(&mut self, stick: Option<Stick>) {
        self.pilot.stick = stick.filter(|stick| stick.is_in_range());
    }

    pub fn standing_orders(&self) -> StandingOrders {
        let mut orders = self.pilot.standing_orders();
        orders.sought = self.seeker.sought();
        orders
    }

    /// Takes up the orders of an earlier run, with the motors off.
    pub fn recall_orders(&mut self, orders: Result<StandingOrders, String>) {
        if let Ok(orders) = &orders {
            // They passed the same check when they were given.
            let _ = self.seeker.seek(orders.sought.clone());
        }
        self.pilot.recall_orders(orders);
    }

    /// Passes on what an outside program has said.
    pub fn exchange(&mut self, launch: u64, exchange: Exchange) -> Result<(), String> {
        self.pilot.exchange(launch, exchange)
    }

    /// The outside programs that are still wanted.
    pub fn open_launches(&self) -> Vec<u64> {
        self.pilot.open_launches()
    }

    pub fn program_state(&self) -> BTreeMap<String, f64> {
        self.pilot.program_status().map(|status| status.state).unwrap_or_default()
    }

    /// Takes up the mission and the plan of an earlier run, with the motors off. If they could not be read or cannot be
    /// flown, it says so in the log and starts afresh.
    pub fn recall(&mut self, memory: Result<Memory, String>) {
        match memory.and_then(|memory| self.pilot.restore(&memory.plan, memory.progress).map(|()| memory)) {
            Ok(Memory { mission, plan, progress }) => {
                // A plan of only part of an area follows one that was flown.
                (self.mission, self.mission_begun) = (mission, progress.is_some() || !plan.only.is_empty());
                self.pending.push(Entry::Plan(Box::new(Plan::clone(&plan))));
            }
            Err(cause) => {
                let message = format!("The plan from before the restart is lost, so send it again. {cause}");
                self.pending.push(Entry::Event(Event::new(Severity::Warning, "plan_lost", message)));
            }
        }
    }

    /// `None` when there is no plan to go on with.
    pub fn memory(&self) -> Option<Memory> {
        self.pilot.unfinished().map(|(plan, progress)| Memory { mission: self.mission.clone(), plan, progress })
    }

    pub fn equipment(&self) -> Equipment {
        self.driver.equipment()
    }

    pub fn mission(&self) -> &MissionId {
        &self.mission
    }

    /// Obeys a command, or changes nothing and says why not. There is no position before the first step.
    pub fn apply(&mut self, action: Action) -> Result<(), String> {
        self.consult_autopilot(&action)?;
        self.pilot.apply(&action)?;
        match action {
            Action::LoadPlan { plan, mission } => {
                let mission = mission.or_else(|| self.mission_begun.then(|| self.mission_ids.draw()));
                if let Some(mission) = mission.filter(|mission| *mission != self.mission) {
                    self.mission = mission;
                    self.mission_begun = false;
                }
                self.pending.push(Entry::Plan(plan));
            }
            Action::Seek { objects } => {
                let equipment = self.equipment();
                if equipment.steerable && equipment.camera.is_none() && !objects.is_empty() {
                    return Err("The vehicle has no camera to look with.".to_owned());
                }
                self.seeker.seek(Arc::new(objects))?;
            }
            Action::SetPosition { position, time_ms } => {
                self.datum.set(position, time_ms)?;
                let message = "The vehicle has been told its position, and reckons on from there.";
                self.pending.push(Entry::Event(Event::new(Severity::Info, "position_set", message)));
            }
            Action::Start | Action::StartProgram => self.mission_begun = true,
            Action::Stop | Action::EmergencyStop => self.helm = Helm::MotorsOff,
            _ => {}
        }
        self.pending.extend(self.pilot.take_events().map(Entry::Event));
        Ok(())
    }

    /// Moves the vehicle's idea of its position onto the mosaic. Returns false for a fix that is stale, absurd, or for
    /// other dead reckoning than the present.
    pub fn take_fix(&mut self, fix: VisualFix) -> bool {
        self.correction.take(fix)
    }

    /// Runs the `step_s` seconds that end at `now_ms`. The controllers are tuned for ten steps a second.
    pub fn step(&mut self, now_ms: UnixMs, step_s: f64) -> Output {
        self.attend_to_autopilot();
        let mut sensed = self.driver.step(now_ms, step_s, self.helm);
        self.localiser.iter_mut().for_each(|localiser| localiser.apply(&mut sensed, step_s));
        self.datum.apply(&mut sensed, now_ms, step_s);
        let readings = self.correction.apply(sensed.readings, now_ms, step_s);
        self.pilot.has_visual_lock = self.correction.age_s().is_some_and(|age_s| age_s < VISUAL_LOCK_S);
        sensed.events.extend(self.health.changes(&sensed.devices, step_s));
        self.pilot.take_devices(&mut sensed);
        self.pilot.take_ranges(sensed.ranges);
        self.helm = self.pilot.step(readings, self.helm, step_s);
        self.driver.set_vertical(self.pilot.vertical);

        let mut entries = std::mem::take(&mut self.pending);
        entries.extend(self.pilot.take_replanned().map(|plan| Entry::Plan(Box::new(Plan::clone(&plan)))));
        entries.extend(self.pilot.take_scan().map(Entry::Scan));
        entries.extend(sensed.events.into_iter().chain(self.pilot.take_events()).map(Entry::Event));
        if self.telemetry_due_s < step_s / 2.0 {
            self.telemetry_due_s = TELEMETRY_INTERVAL_S;
            let (visual_fix_age_s, seeking) = (self.correction.age_s(), self.seeker.seeking());
            let autopilot = self.autopilot_status();
            entries.push(Entry::Telemetry(Telemetry {
                autopilot,
                visual_fix_age_s,
                seeking,
                ..self.pilot.telemetry()
            }));
        }
        self.telemetry_due_s -= step_s;
        let (under_way, holding) = (self.pilot.is_under_way(), self.pilot.is_holding());
        let is_kept = |exposure: &Exposure| {
            self.shutter.as_mut().is_none_or(|shutter| shutter.keeps(&exposure.frame, now_ms, under_way, holding))
        };
        let exposure = sensed.exposure.filter(is_kept);
        let exposure = exposure.map(|exposure| self.pilot.look(exposure, now_ms));
        let exposure = exposure.map(|exposure| self.seeker.offer(exposure, readings.position, now_ms));
        let (finds, events) = self.seeker.step(&self.vehicle, &self.mission, now_ms);
        finds.into_iter().for_each(|find| self.found(find));
        entries.extend(self.pending.drain(..).chain(events.into_iter().map(Entry::Event)));
        let envelopes = self.pilot.talk(step_s, &mut entries);
        Output { entries, exposure, envelopes, launches: self.pilot.take_launches() }
    }
}

/// The SplitMix64 sequence.
struct MissionIds(u64);

impl MissionIds {
    fn draw(&mut self) -> MissionId {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        MissionId::from_bits(bits ^ (bits >> 31))
    }
}
