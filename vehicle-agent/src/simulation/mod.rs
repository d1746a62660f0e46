//! The real agent flying a plan in the simulator, with no link and no clock. Only the judge reads the truth.

mod fixes;
mod judge;
pub mod trial;

use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_protocol::{Action, Entry, Mode, Plan, UnixMs};

pub use self::fixes::FixLoop;
use self::judge::Judge;
pub use self::judge::{CoverageReport, CrossTrack, Ending, Report, TimedEvent};
use crate::{
    Agent,
    drivers::simulator::{SimulatorConfig, SimulatorDriver, SimulatorError, TruthProbe},
};

const STEP_MS: UnixMs = 100;
const STEP_S: f64 = STEP_MS as f64 / 1000.0;

#[derive(Debug, Clone)]
pub struct Scenario {
    pub simulator: SimulatorConfig,
    pub plan: Plan,
    /// The width of ground that counts as seen. Without it, what the camera sees.
    pub footprint_m: Option<f64>,
    /// Without it, the run ends with the plan or the battery.
    pub duration_s: Option<f64>,
}

#[derive(Debug, thiserror::Error)]
pub enum SimulationError {
    #[error(transparent)]
    Simulator(#[from] SimulatorError),
    #[error("The vehicle refused the plan. {0}")]
    Refused(String),
}

/// The true position at one moment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    pub time_s: f64,
    /// From the seabed's origin.
    pub position: Point,
    /// How much of the plan is done, from 0 to 1.
    pub done_share: f64,
}

/// Iterating runs it: one sample for each tenth of a second, from zero to the end.
pub struct Simulation {
    agent: Agent,
    truth: TruthProbe,
    judge: Judge,
    fixes: Option<FixLoop>,
    duration_s: Option<f64>,
    /// Of the latest sample. `None` before the first.
    now_ms: Option<UnixMs>,
    done_share: f64,
    ending: Option<Ending>,
}

impl Simulation {
    pub fn new(scenario: Scenario) -> Result<Self, SimulationError> {
        let Scenario { simulator, plan, footprint_m, duration_s } = scenario;
        let driver = SimulatorDriver::new(&simulator)?;
        let truth = driver.truth_probe();
        let mut agent = Agent::new(Box::new(driver), simulator.seed);
        // A step of no length gives it its first fix.
        agent.step(0, 0.0);
        agent
            .apply(Action::LoadPlan { plan: Box::new(plan.clone()), mission: None })
            .map_err(SimulationError::Refused)?;
        agent.apply(Action::Start).map_err(SimulationError::Refused)?;
        let judge = Judge::new(&plan, &LocalFrame::new(simulator.origin), &simulator, footprint_m, truth.read());
        Ok(Self { agent, truth, judge, fixes: None, duration_s, now_ms: None, done_share: 0.0, ending: None })
    }

    /// Mosaics the frames of a vehicle on dead reckoning, and sends it the fixes as a station would.
    pub fn with_fixes(self) -> Self {
        Self { fixes: Some(FixLoop::default()), ..self }
    }

    /// Runs what is left, and judges the whole.
    pub fn finish(mut self) -> Report {
        self.by_ref().for_each(drop);
        self.judge.report(self.ending.unwrap_or(Ending::TimeUp), self.agent.equipment().hull)
    }

    fn step(&mut self, now_ms: UnixMs) {
        let output = self.agent.step(now_ms, STEP_S);
        self.judge.observe(now_ms, self.truth.read(), &output);
        if let Some(fixes) = &mut self.fixes {
            fixes.step(&mut self.agent, now_ms, output.exposure);
        }
        for entry in &output.entries {
            let Entry::Telemetry(telemetry) = entry else { continue };
            if let Some(progress) = telemetry.progress {
                self.done_share = progress.done_m / (progress.done_m + progress.remaining_m).max(f64::EPSILON);
            }
            self.ending = match telemetry.mode {
                Mode::Holding => Some(Ending::PlanFinished),
                Mode::Paused => Some(Ending::NoWay),
                Mode::Stopped => Some(Ending::BatteryFlat),
                _ => None,
            };
        }
    }
}

impl Iterator for Simulation {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        let now_ms = self.now_ms.map_or(0, |before_ms| before_ms + STEP_MS);
        let time_s = now_ms as f64 / 1000.0;
        if self.ending.is_some() || self.duration_s.is_some_and(|duration_s| time_s > duration_s) {
            return None;
        }
        if self.now_ms.replace(now_ms).is_some() {
            self.step(now_ms);
        }
        Some(Sample { time_s, position: self.truth.read().position, done_share: self.done_share })
    }
}
