//! The plan that the pilot holds, and its place in it.

use std::sync::Arc;

use leadline_planning::geodesy::LocalFrame;
use leadline_protocol::{Plan, Progress, Sweep};

use super::{
    adaptive::Adaptation,
    explore::Exploration,
    follower::{Follower, Pace},
    route::Route,
};

pub struct LoadedPlan {
    pub plan: Arc<Plan>,
    /// For a behaviour, its duration at its speed.
    pub length_m: f64,
    pub stage: Stage,
    pub adaptation: Adaptation,
    /// How a sweep stood when it finished.
    pub swept: Option<Sweep>,
}

pub enum Stage {
    Waiting,
    /// Begun before the agent last started.
    Left(Progress),
    Begun(Follower),
    Exploring(Box<Exploration>),
    Finished,
}

impl LoadedPlan {
    pub fn new(plan: Plan, length_m: f64) -> Self {
        Self { plan: Arc::new(plan), length_m, stage: Stage::Waiting, adaptation: Adaptation::default(), swept: None }
    }

    /// Puts the place in the plan at a distance along its route.
    pub fn begin_at(&mut self, frame: &LocalFrame, done_m: f64) -> Result<(), String> {
        let Plan { waypoints, options, hold_heading_deg, .. } = &*self.plan;
        let route = Route::new(waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())))
            .ok_or("The plan's waypoints are all in one place. Use Go to for a single point.")?;
        let pace = Pace {
            speed_m_s: options.speed_m_s,
            acceleration_m_s2: options.acceleration_m_s2,
            stop_at_end: true,
            hold_heading_deg: *hold_heading_deg,
        };
        self.stage = Stage::Begun(Follower::new(route, pace).skipping(done_m));
        self.adaptation = Adaptation::default();
        Ok(())
    }

    /// Until a behaviour's time is up, if it has a limit.
    pub fn left_s(&self) -> Option<f64> {
        (self.length_m > 0.0).then(|| self.progress().remaining_m / self.plan.options.speed_m_s)
    }

    pub fn progress(&self) -> Progress {
        let waypoints = if self.plan.behaviour.is_some() { 2 } else { self.plan.waypoints.len() };
        let (next_waypoint, done_m, remaining_m) = match &self.stage {
            Stage::Left(progress) => return *progress,
            Stage::Begun(survey) if survey.done_m() > 0.0 => {
                (survey.next_point(), survey.done_m(), survey.remaining_m())
            }
            Stage::Exploring(exploration) => (1, exploration.run_m, (self.length_m - exploration.run_m).max(0.0)),
            Stage::Waiting | Stage::Begun(_) => (0, 0.0, self.length_m),
            Stage::Finished => (waypoints, self.length_m, 0.0),
        };
        Progress { next_waypoint: next_waypoint as u32, waypoints: waypoints as u32, done_m, remaining_m }
    }
}
