//! One running block: what it waits for and which actuators it wants.

use leadline_protocol::program::{BlockStatus, Program};
use rhai::Dynamic;

use super::route::Approach;
use crate::script::{Reply, Script};
use crate::{Goal, Job, JobId, Vertical};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    /// The program's own code, then each waypoint.
    Route,
    Rule(usize),
}

pub enum Wait {
    /// Its code is yet to start.
    Start,
    /// Its thread has not answered yet.
    Computing,
    /// It goes on once it is not pre-empted.
    Ready {
        reply: Reply,
        has_waited: bool,
    },
    Time {
        left_s: f64,
    },
    Region(usize),
    /// Until its helm job ends, or the time is up.
    Job {
        left_s: Option<f64>,
    },
    Launch {
        id: u64,
        executable: String,
    },
    Approach(Approach),
    /// A rule that has ended, and keeps its actuators while its region holds.
    Staying(usize),
    Over,
}

impl Wait {
    pub fn answered(value: impl Into<Dynamic>) -> Self {
        Self::Ready { reply: Ok(value.into()), has_waited: false }
    }

    pub fn ended(reply: Reply) -> Self {
        Self::Ready { reply, has_waited: true }
    }
}

#[derive(Default)]
pub struct Claims {
    pub helm: Option<Job>,
    pub speed_m_s: Option<f64>,
    pub vertical: Option<Vertical>,
}

impl Claims {
    /// The helm, the speed and the vertical.
    pub fn wanted(&self) -> [bool; 3] {
        [self.helm.is_some(), self.speed_m_s.is_some(), self.vertical.is_some()]
    }
}

/// Why a rule would keep its actuators if it ended now.
#[derive(Clone, Copy, PartialEq)]
pub enum Stay {
    /// Its last use of the helm was `return_home()`.
    AtHome,
    /// It has called `hold()`, and not waited since.
    InPlace,
}

pub struct Block {
    pub owner: Owner,
    /// Where the route is, once it is past the program's own code.
    pub waypoint: Option<usize>,
    pub priority: i32,
    pub wait: Wait,
    pub script: Option<Script>,
    pub line: Option<u32>,
    pub claims: Claims,
    pub stays: Option<Stay>,
    pub is_preempted: bool,
    /// As the log last had it.
    pub was_preempted: bool,
}

impl Block {
    pub fn new(owner: Owner, priority: i32) -> Self {
        let (waypoint, script, line, claims, stays, is_preempted, was_preempted) = Default::default();
        Self { owner, waypoint, priority, wait: Wait::Start, script, line, claims, stays, is_preempted, was_preempted }
    }

    /// Without a claim to the helm only its waits are frozen, so that it gets as far as asking for the helm.
    pub fn can_run(&self) -> bool {
        let is_frozen = self.is_preempted && self.claims.helm.is_some();
        !is_frozen && matches!(self.wait, Wait::Start | Wait::Computing | Wait::Ready { .. })
    }

    pub fn goal(&self) -> Option<&Goal> {
        self.claims.helm.as_ref().map(|job| &job.goal)
    }

    /// Asking again for the goal that it has keeps the job.
    pub fn aim(&mut self, goal: Goal, program: &Program, last_job: &mut JobId) {
        if self.goal() != Some(&goal) {
            *last_job += 1;
            self.claims.helm = Some(Job { id: *last_job, goal, reason: self.reason(program) });
        }
    }

    fn reason(&self, program: &Program) -> String {
        let (title, priority) = (self.title(program), self.priority);
        match (self.owner, self.waypoint) {
            (Owner::Rule(index), _) => {
                format!("{title} has the helm at priority {priority}, on entering \"{}\".", program.rules[index].when)
            }
            (Owner::Route, Some(_)) => {
                format!("{title} has the helm at priority {priority}, in its turn on the route.")
            }
            (Owner::Route, None) => format!("{title} has the helm at priority {priority}."),
        }
    }

    /// The subject of a sentence.
    pub fn title(&self, program: &Program) -> String {
        let (kind, index, name) = match (self.owner, self.waypoint) {
            (Owner::Rule(index), _) => ("Rule", index, &program.rules[index].name),
            (Owner::Route, Some(index)) => ("Waypoint", index, &program.waypoints[index].name),
            (Owner::Route, None) => return "The program's code".to_owned(),
        };
        if name.is_empty() { format!("{kind} {}", index + 1) } else { format!("{kind} \"{name}\"") }
    }

    pub fn status(&self, program: &Program, regions: &[String]) -> BlockStatus {
        let (path, name) = match (self.owner, self.waypoint) {
            (Owner::Rule(index), _) => (format!("rules[{index}]"), program.rules[index].name.as_str()),
            (Owner::Route, Some(index)) => (format!("waypoints[{index}]"), program.waypoints[index].name.as_str()),
            (Owner::Route, None) => ("code".to_owned(), ""),
        };
        let name = if name.is_empty() { self.title(program) } else { name.to_owned() };
        let (priority, preempted, line) = (self.priority, self.is_preempted, self.line);
        BlockStatus { path, name, priority, doing: self.doing(regions), preempted, line }
    }

    fn doing(&self, regions: &[String]) -> String {
        let whole = |left_s: f64| (left_s - 1e-6).ceil().max(1.0);
        let goal = || self.goal().map(describe).unwrap_or_default();
        match &self.wait {
            Wait::Start => "starting".to_owned(),
            Wait::Computing | Wait::Ready { .. } | Wait::Over => "running its code".to_owned(),
            Wait::Time { left_s } => format!("waiting {} s", whole(*left_s)),
            Wait::Region(index) => format!("waiting until \"{}\"", regions[*index]),
            Wait::Job { left_s: Some(left_s) } => format!("{} for {} s", goal(), whole(*left_s)),
            Wait::Job { left_s: None } => goal(),
            Wait::Launch { executable, .. } => format!("running \"{executable}\""),
            Wait::Approach(approach) => approach.doing(self.claims.vertical).unwrap_or_else(goal),
            Wait::Staying(index) => format!("holding while \"{}\"", regions[*index]),
        }
    }
}

fn describe(goal: &Goal) -> String {
    match goal {
        Goal::GoTo { east_m, north_m, .. } => format!("going to {east_m:.0} m east, {north_m:.0} m north"),
        Goal::Hold => "holding".to_owned(),
        Goal::Steer { heading_deg } => format!("steering {heading_deg:.0}°"),
        Goal::ReturnHome => "returning home".to_owned(),
        Goal::FlyPlan => "surveying the plan".to_owned(),
        Goal::Survey { region, .. } => format!("surveying \"{region}\""),
        Goal::Explore { behaviour, .. } => format!("exploring by {}", behaviour.name().replace('_', " ")),
    }
}
