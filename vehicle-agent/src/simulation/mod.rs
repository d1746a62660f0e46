//! The real agent flying a plan or a program in the simulator, with no link and no clock. Only the judge reads the truth.

mod fixes;
pub mod fleet;
mod judge;
pub mod ordeal;
mod seen;
pub mod trial;
mod walls;

use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_program::Exchange;
use leadline_protocol::{
    Action, Entry, Mode, Plan, Telemetry, UnixMs,
    program::{Program, ProgramStage},
    safety::Authority,
};

pub use self::fixes::FixLoop;
use self::judge::Judge;
pub use self::judge::{CrossTrack, Ending, PositionError, Report, TimedEvent};
pub use self::seen::CoverageReport;
use self::walls::ReachJudge;
pub use self::walls::{BASELINE_ALLOWANCE, CurvePoint, ReachReport, clearest_heading_deg, walls_scenario};
pub use crate::drivers::simulator::{Fault, FaultKind};
use crate::{
    Agent, Contact, Output,
    drivers::simulator::{SimulatorConfig, SimulatorDriver, SimulatorError, TruthProbe},
};

const STEP_MS: UnixMs = 100;
const STEP_S: f64 = STEP_MS as f64 / 1000.0;

#[derive(Debug, Clone, Default)]
pub struct Scenario {
    pub simulator: SimulatorConfig,
    /// Beside a program, the default stands for no plan.
    pub plan: Plan,
    pub program: Option<Program>,
    /// Given before anything is loaded, such as `SetHome` and `SetFailsafes`.
    pub commands: Vec<Action>,
    /// The outside programs that the vehicle would have. None is started: `run` throws.
    pub executables: Vec<String>,
    pub faults: Vec<Fault>,
    /// The width of ground that counts as seen. Without it, what the camera sees.
    pub footprint_m: Option<f64>,
    /// Without it, the run ends with the plan, the program, a failsafe or the battery.
    pub duration_s: Option<f64>,
}

#[derive(Debug, thiserror::Error)]
pub enum SimulationError {
    #[error(transparent)]
    Simulator(#[from] SimulatorError),
    #[error("The vehicle refused. {0}")]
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
    faults: Vec<Fault>,
    telemetry: Telemetry,
    ending: Option<Ending>,
}

impl Simulation {
    pub fn new(scenario: Scenario) -> Result<Self, SimulationError> {
        Self::with_agent(scenario, |agent| agent)
    }

    fn with_agent(scenario: Scenario, equip: impl FnOnce(Agent) -> Agent) -> Result<Self, SimulationError> {
        let Scenario { simulator, plan, program, mut commands, executables, faults, footprint_m, duration_s } =
            scenario;
        let driver = SimulatorDriver::new(&simulator)?.with_faults(faults.iter().map(after_first_fix).collect());
        let (truth, walls) = (driver.truth_probe(), driver.walls());
        let mut agent = equip(Agent::new(Box::new(driver), simulator.seed).with_executables(executables));
        // A step of no length gives it its first fix.
        agent.step(0, 0.0);
        if program.is_none() || plan != Plan::default() {
            commands.push(Action::LoadPlan { plan: Box::new(plan.clone()), mission: None });
        }
        commands.extend(match program {
            Some(program) => vec![Action::LoadProgram { program: Box::new(program) }, Action::StartProgram],
            None => vec![Action::Start],
        });
        commands.into_iter().try_for_each(|command| agent.apply(command)).map_err(SimulationError::Refused)?;
        let (start, length_m) = (truth.read(), agent.equipment().hull.length_m);
        let reach =
            walls.map(|walls| ReachJudge::new(&walls, start.position, length_m, footprint_m.unwrap_or(length_m)));
        let judge = Judge::new(&plan, &LocalFrame::new(simulator.origin), &simulator, footprint_m, start, reach);
        let (fixes, now_ms, done_share, telemetry, ending) = Default::default();
        Ok(Self { agent, truth, judge, fixes, duration_s, now_ms, done_share, faults, telemetry, ending })
    }

    /// The vehicle's latest.
    pub fn telemetry(&self) -> &Telemetry {
        &self.telemetry
    }

    /// The true charge.
    pub fn battery_pct(&self) -> f64 {
        self.truth.read().battery_pct
    }

    /// Mosaics the frames of a vehicle on dead reckoning, and sends it the fixes as a station would.
    pub fn with_fixes(self) -> Self {
        Self { fixes: Some(FixLoop::default()), ..self }
    }

    /// Ends the run where it is.
    pub fn cut_short(&mut self) {
        self.duration_s = Some(0.0);
    }

    /// Runs what is left, and judges the whole.
    pub fn finish(mut self) -> Report {
        self.by_ref().for_each(drop);
        self.judge.report(
            self.ending.or(ending(&self.telemetry, false)).unwrap_or(Ending::TimeUp),
            self.agent.equipment().hull,
        )
    }

    fn step(&mut self, now_ms: UnixMs) -> Output {
        let age_s = |kind| Fault::age_s(&self.faults, kind, now_ms as f64 / 1000.0).unwrap_or(0.0);
        let link_age_s = age_s(FaultKind::Link);
        self.agent.hear(Contact { link_age_s, operator_age_s: age_s(FaultKind::Operator).max(link_age_s) });
        let mut output = self.agent.step(now_ms, STEP_S);
        for launch in &output.launches {
            let refusal = Exchange::Exited(Err("Outside programs do not run in a simulation.".to_owned()));
            self.agent.exchange(launch.id, refusal).ok();
        }
        self.judge.observe(now_ms, self.truth.read(), &output);
        if let Some(fixes) = &mut self.fixes {
            fixes.step(&mut self.agent, now_ms, output.exposure.take());
        }
        for entry in &output.entries {
            let Entry::Telemetry(telemetry) = entry else { continue };
            if let Some(progress) = telemetry.progress {
                self.done_share = progress.done_m / (progress.done_m + progress.remaining_m).max(f64::EPSILON);
            }
            self.ending = ending(telemetry, self.duration_s.is_some());
            self.telemetry.clone_from(telemetry);
        }
        output
    }
}

/// A vehicle that never had a position could not start at all.
fn after_first_fix(fault: &Fault) -> Fault {
    Fault { from_s: fault.from_s.max(STEP_S / 2.0), ..*fault }
}

/// With a duration, a program that has finished goes on watching its rules.
fn ending(telemetry: &Telemetry, has_duration: bool) -> Option<Ending> {
    let authority = telemetry.helm.as_ref().map(|helm| helm.authority);
    let stage = telemetry.program.as_ref().map(|program| program.stage);
    match (telemetry.mode, authority) {
        (Mode::Stopped, _) if telemetry.battery_pct.is_some_and(|battery_pct| battery_pct <= 0.0) => {
            Some(Ending::BatteryFlat)
        }
        (
            Mode::Holding | Mode::Paused | Mode::Stopped,
            Some(Authority::Battery | Authority::LinkLost | Authority::OperatorGone),
        ) => Some(Ending::Failsafe),
        _ if stage.is_some() => {
            (stage == Some(ProgramStage::Finished) && !has_duration).then_some(Ending::ProgramFinished)
        }
        (Mode::Holding, None) => Some(Ending::PlanFinished),
        (Mode::Paused, None) => Some(Ending::NoWay),
        _ => None,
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
