//! What a vehicle can be told to do.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::autopilot::AutopilotOrder;
use crate::{CommandId, LatLon, MissionId, Plan, UnixMs, objects::SoughtObject, program::Program, safety::Failsafes};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum Action {
    /// Take a plan in place of any other, and wait for `start`.
    LoadPlan {
        plan: Box<Plan>,
        /// The mission to log it under. Without one the vehicle opens a new mission, unless it has not yet started a
        /// plan in its current one.
        #[serde(default)]
        mission: Option<MissionId>,
    },
    /// Fly the loaded plan from its first waypoint.
    Start,
    /// Hold position, keeping the place in the plan.
    Pause,
    /// Go on with the program, or else the plan, from where it was left.
    Resume,
    /// Go to a point and hold there, keeping the place in the plan.
    GoTo {
        target: LatLon,
    },
    /// Go home and hold there, keeping the place in the plan.
    ReturnHome,
    /// Cut the motors.
    Stop,
    /// Cut the motors, and refuse to run them until `release_stop`, even after a restart.
    EmergencyStop,
    /// The motors stay off until the next command.
    ReleaseStop,
    /// Steer by the stick. With no fresh stick there is no thrust.
    Manual,
    /// Make a place home. Without one, where the vehicle is.
    SetHome {
        #[serde(default)]
        home: Option<LatLon>,
    },
    SetFailsafes {
        failsafes: Failsafes,
    },
    /// Take a program in place of any other, and wait for `start_program`. Its zones count at once.
    LoadProgram {
        program: Box<Program>,
    },
    /// Run the loaded program from its beginning.
    StartProgram,
    /// End the program and forget it, with its zones. A vehicle that it was steering holds.
    UnloadProgram,
    /// Look for these objects in every frame, in place of any others.
    Seek {
        objects: Vec<SoughtObject>,
    },
    /// Tell a vehicle on dead reckoning where it is. It reckons on from there.
    SetPosition {
        position: LatLon,
        /// When it was there, by its own clock. Without it, now.
        #[serde(default)]
        time_ms: Option<UnixMs>,
    },
    /// For a hull with an autopilot of its own.
    Autopilot {
        order: AutopilotOrder,
    },
}

impl Action {
    /// The action in an operator's words.
    pub fn label(&self) -> &'static str {
        match self {
            Self::LoadPlan { .. } => "Send plan",
            Self::Start => "Start",
            Self::Pause => "Pause",
            Self::Resume => "Resume",
            Self::GoTo { .. } => "Go to",
            Self::ReturnHome => "Return home",
            Self::Stop => "Stop",
            Self::EmergencyStop => "Emergency stop",
            Self::ReleaseStop => "Release stop",
            Self::Manual => "Drive by hand",
            Self::SetHome { .. } => "Set home",
            Self::SetFailsafes { .. } => "Set failsafes",
            Self::LoadProgram { .. } => "Send program",
            Self::StartProgram => "Run program",
            Self::UnloadProgram => "Unload program",
            Self::Seek { .. } => "Look for objects",
            Self::SetPosition { .. } => "Set position",
            Self::Autopilot { order } => order.label(),
        }
    }
}

/// A vehicle's answer to a command.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CommandOutcome {
    pub command: CommandId,
    /// Why the command was refused. Absent when it was accepted.
    #[serde(default)]
    pub refusal: Option<String>,
}
