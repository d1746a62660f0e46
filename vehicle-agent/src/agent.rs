//! A driver and its pilot: the whole of a vehicle's behaviour, with no I/O and no clock.

use leadline_protocol::{Action, Entry, MissionId, UnixMs};

use crate::{
    drivers::{Driver, Equipment, Exposure, Helm},
    pilot::Pilot,
};

const TELEMETRY_INTERVAL_S: f64 = 0.2;

/// What one step has for the log. It belongs to [`Agent::mission`] as it is after that step.
#[derive(Default)]
pub struct Output {
    pub entries: Vec<Entry>,
    pub exposure: Option<Exposure>,
}

pub struct Agent {
    driver: Box<dyn Driver>,
    pilot: Pilot,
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
    /// `seed` draws the mission ids, so it must differ between runs that report to a station.
    pub fn new(driver: Box<dyn Driver>, seed: u64) -> Self {
        let mut mission_ids = MissionIds(seed);
        Self {
            pilot: Pilot::new(&driver.equipment()),
            driver,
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

    pub fn equipment(&self) -> Equipment {
        self.driver.equipment()
    }

    pub fn mission(&self) -> &MissionId {
        &self.mission
    }

    /// Obeys a command, or changes nothing and says why not. There is no position before the first step.
    pub fn apply(&mut self, action: Action) -> Result<(), String> {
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
            Action::Start => self.mission_begun = true,
            Action::Stop => self.helm = Helm::MotorsOff,
            _ => {}
        }
        self.pending.extend(self.pilot.take_events().map(Entry::Event));
        Ok(())
    }

    /// Runs the `step_s` seconds that end at `now_ms`. The controllers are tuned for ten steps a second.
    pub fn step(&mut self, now_ms: UnixMs, step_s: f64) -> Output {
        let sensed = self.driver.step(now_ms, step_s, self.helm);
        self.helm = self.pilot.step(sensed.readings, self.helm, step_s);

        let mut entries = std::mem::take(&mut self.pending);
        entries.extend(sensed.events.into_iter().chain(self.pilot.take_events()).map(Entry::Event));
        if self.telemetry_due_s < step_s / 2.0 {
            self.telemetry_due_s = TELEMETRY_INTERVAL_S;
            entries.push(Entry::Telemetry(self.pilot.telemetry()));
        }
        self.telemetry_due_s -= step_s;
        Output { entries, exposure: sensed.exposure }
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
