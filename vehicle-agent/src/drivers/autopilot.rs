//! What the agent asks of a hull that has an autopilot of its own.

use leadline_protocol::{
    Plan,
    autopilot::{AutopilotOrder, AutopilotStatus},
};

/// What an autopilot's driver must know of the agent.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Situation {
    /// Whether the pilot has a task. Without one, the motors are to be off.
    pub is_steering: bool,
    /// The emergency stop.
    pub is_latched: bool,
    /// Since the station was last heard, or else since the agent started.
    pub link_age_s: f64,
}

/// Its errors are sentences for the operator.
pub trait Autopilot {
    /// Call it before each step and each order.
    fn heed(&mut self, situation: Situation);

    /// `plan` is the loaded one. The result comes later, as an event.
    fn order(&mut self, order: &AutopilotOrder, plan: Option<&Plan>) -> Result<(), String>;

    /// An operator's stop, which holds whoever has the helm.
    fn stop(&mut self);

    /// Whether the pilot may be given a task.
    fn may_begin(&self) -> Result<(), String>;

    /// Whether the pilot may keep the one that it has.
    fn may_go_on(&self) -> bool;

    /// A download, once it is whole.
    fn take_download(&mut self) -> Option<Plan>;

    fn status(&self) -> AutopilotStatus;
}
