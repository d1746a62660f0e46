//! What passes between a running program and its vehicle at each step.

use std::collections::BTreeMap;

use leadline_protocol::{Behaviour, Event, state::Variable};

/// The built-in variables. One that the vehicle cannot read just now has no value.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct State([Option<f64>; Variable::ALL.len()]);

impl State {
    pub fn get(&self, variable: Variable) -> Option<f64> {
        self.0[variable as usize]
    }

    pub fn set(&mut self, variable: Variable, value: Option<f64>) {
        self.0[variable as usize] = value.filter(|value| value.is_finite());
    }
}

/// Never used twice in one run. A job keeps its id while it is pre-empted.
pub type JobId = u64;

/// What a block wants of the helm. Places are in metres from the program's origin.
#[derive(Debug, Clone, PartialEq)]
pub enum Goal {
    /// Done within this distance, or as near as the hull can get. With a heading, done once it points that way there.
    GoTo {
        east_m: f64,
        north_m: f64,
        within_m: Option<f64>,
        heading_deg: Option<f64>,
    },
    /// Stay where the job first finds the vehicle, or at the end of the passage that it has just made. Never done.
    Hold,
    /// Never done.
    Steer {
        heading_deg: f64,
    },
    ReturnHome,
    /// The plan that the operator sent, from where it was left.
    FlyPlan,
    /// Plan a region of the map on board, and fly it.
    Survey {
        region: String,
        spacing_m: f64,
    },
    /// In a region of the map, or else in the area of the operator's plan.
    Explore {
        behaviour: Behaviour,
        region: Option<String>,
        duration_s: f64,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Job {
    pub id: JobId,
    pub goal: Goal,
    /// A sentence that says which block this is, and why it has the helm.
    pub reason: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Vertical {
    DepthM(f64),
    AltitudeM(f64),
}

/// What the vehicle tells the program.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Report {
    /// Its `time_s` is filled in by the program.
    pub state: State,
    /// The operator or a failsafe has every actuator, so each block that wants one is pre-empted.
    pub overridden: bool,
    /// A job that has ended. An error, which is a sentence, is thrown in the block that asked for it.
    pub ended: Option<(JobId, Result<(), String>)>,
}

/// What the program wants until the next step. With no job, the vehicle holds.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Orders {
    pub helm: Option<Job>,
    /// Every job that is not over, so that the vehicle can forget its place in the others.
    pub open_jobs: Vec<JobId>,
    pub speed_m_s: Option<f64>,
    pub vertical: Option<Vertical>,
    /// The vehicle adds the place to each.
    pub events: Vec<Event>,
    pub launches: Vec<Launch>,
}

/// An outside program to start. It is to be ended once its id is no longer one of the program's open launches.
#[derive(Debug, Clone, PartialEq)]
pub struct Launch {
    pub id: u64,
    pub executable: String,
    pub arguments: Vec<String>,
}

/// What an outside program says or does.
#[derive(Debug, Clone, PartialEq)]
pub enum Exchange {
    /// As if the block that started it had set these variables.
    Set(BTreeMap<String, f64>),
    Log(String),
    Mark(String),
    /// Its exit code, or a sentence that says why it has none.
    Exited(Result<i64, String>),
}
