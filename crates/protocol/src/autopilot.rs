//! Orders for a hull's own autopilot, and what it reports.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// An accepted order has only been passed on. Its result comes as an event.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum AutopilotOrder {
    Arm,
    Disarm,
    /// Let Leadline steer, until the mode is changed. The vehicle stops, and waits for a command.
    TakeHelm,
    /// One of the modes that its status lists.
    SetMode(String),
    /// Give it the loaded plan as its mission and its fence, and read both back.
    Upload,
    /// Make its mission and its fence the loaded plan.
    Download,
}

impl AutopilotOrder {
    pub fn label(&self) -> &'static str {
        match self {
            Self::Arm => "Arm",
            Self::Disarm => "Disarm",
            Self::TakeHelm => "Take the helm",
            Self::SetMode(_) => "Set mode",
            Self::Upload => "Upload plan",
            Self::Download => "Download mission",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct AutopilotStatus {
    /// Such as `GUIDED`. Absent while the autopilot is not heard, and then nothing else here is known.
    pub mode: Option<String>,
    /// Those that `set_mode` takes.
    pub modes: Vec<String>,
    pub is_armed: bool,
    /// Whether Leadline steers it.
    pub has_helm: bool,
    pub transfer: Option<Transfer>,
}

/// A mission and a fence on their way to or from the autopilot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Transfer {
    pub is_upload: bool,
    /// An upload counts each item twice, since it is read back.
    pub done: u32,
    pub total: u32,
}
