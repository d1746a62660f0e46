//! Failsafes, the checklist, and who has the helm.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// They run on board, above any program. None of them starts motors that an operator has stopped.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Failsafes {
    /// Turn away before entering a keep-out zone or leaving the fence.
    pub geofence: bool,
    /// Go home while the battery can still get there.
    pub battery: bool,
    /// The charge to arrive home with.
    pub reserve_pct: f64,
    pub link_lost_s: f64,
    pub on_link_lost: Response,
    /// With the link up, but no browser or script at the station.
    pub operator_gone_s: f64,
    pub on_operator_gone: Response,
    /// How long it keeps its place by dead reckoning once the position is lost. Then the motors stop.
    pub reckoning_s: f64,
}

impl Default for Failsafes {
    fn default() -> Self {
        Self {
            geofence: true,
            battery: true,
            reserve_pct: 5.0,
            link_lost_s: 120.0,
            on_link_lost: Response::ReturnHome,
            operator_gone_s: 600.0,
            on_operator_gone: Response::ReturnHome,
            reckoning_s: 60.0,
        }
    }
}

impl Failsafes {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// The error is a sentence that names the setting.
    pub fn check(&self) -> Result<(), String> {
        let limits = [
            ("reserve_pct", self.reserve_pct, 0.0, 90.0),
            ("link_lost_s", self.link_lost_s, 3.0, 86_400.0),
            ("operator_gone_s", self.operator_gone_s, 3.0, 86_400.0),
            ("reckoning_s", self.reckoning_s, 0.0, 600.0),
        ];
        match limits.into_iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => {
                Err(format!("The failsafes' {name} is {value}. Use {least} to {most}."))
            }
            None => Ok(()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Response {
    ReturnHome,
    Hold,
    /// Cut the motors.
    Stop,
    /// Only raise the event.
    Continue,
}

/// Who may have the helm. Each outranks those after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Authority {
    EmergencyStop,
    /// Somebody with the hand-held transmitter.
    RemoteControl,
    Geofence,
    PositionLost,
    Battery,
    LinkLost,
    OperatorGone,
    Operator,
    Program,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct HelmHolder {
    pub authority: Authority,
    /// A sentence.
    pub reason: String,
}

/// An item of the checklist that runs before a start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Check {
    EmergencyStop,
    Position,
    Battery,
    Geofence,
    WayHome,
    Devices,
    Failsafes,
}

impl Check {
    pub const ALL: [Self; 7] = [
        Self::EmergencyStop,
        Self::Position,
        Self::Battery,
        Self::Geofence,
        Self::WayHome,
        Self::Devices,
        Self::Failsafes,
    ];

    /// What holds when it passes.
    pub fn label(self) -> &'static str {
        match self {
            Self::EmergencyStop => "Emergency stop released",
            Self::Position => "Position and heading known",
            Self::Battery => "Battery enough to get home",
            Self::Geofence => "Inside the fence, clear of zones",
            Self::WayHome => "A way home is open",
            Self::Devices => "Every device working",
            Self::Failsafes => "All failsafes on",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FailedCheck {
    pub check: Check,
    /// Whether it refuses a start, and does not only warn.
    pub blocks: bool,
    pub message: String,
}

/// The controls for driving by hand, each from -1 to 1. The default is no thrust.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Stick {
    pub ahead: f64,
    /// To starboard.
    pub turn: f64,
    /// To starboard, for a hull that moves sideways.
    pub sideways: f64,
    /// For a hull that dives.
    pub down: f64,
}

impl Stick {
    /// The thrust stops unless a newer one has come this long after it.
    pub const LIFE_MS: u64 = 600;

    pub fn is_in_range(self) -> bool {
        [self.ahead, self.turn, self.sideways, self.down].iter().all(|axis| axis.abs() <= 1.0)
    }
}
