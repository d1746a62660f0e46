//! The records that make up a mission's log.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::autopilot::AutopilotStatus;
use crate::fleet::{Allotment, FleetReport};
use crate::objects::Find;
use crate::program::ProgramStatus;
use crate::safety::{FailedCheck, Failsafes, HelmHolder};
use crate::{Attention, CommandOutcome, DeviceHealth, LatLon, Lens, MissionId, ObjectId, Plan, Scan, Sweep, UnixMs};

/// One numbered message from a vehicle. It stays in the outbox until the station has committed it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// Counts from 1 within a stream, with no gaps.
    pub seq: u64,
    /// By the vehicle's clock.
    pub time_ms: UnixMs,
    pub mission: MissionId,
    pub entry: Entry,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[allow(clippy::large_enum_variant, reason = "nearly every entry is telemetry")]
pub enum Entry {
    Telemetry(Telemetry),
    /// Travels with its picture: see [`crate::wire`].
    Frame(Frame),
    Scan(Scan),
    Event(Event),
    Outcome(CommandOutcome),
    /// The plan that the vehicle holds from now on.
    Plan(Box<Plan>),
    Fleet(Box<FleetReport>),
    /// Its own, or one that it has learnt of. The station may get the same from several vehicles.
    Find(Box<Find>),
    /// Likewise.
    Allotment(Box<Allotment>),
}

/// What the vehicle is doing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// Motors off.
    #[default]
    Stopped,
    /// Keeping its place: waiting for a start, arrived, or finished.
    Holding,
    Surveying,
    /// Following a plan's behaviour.
    Exploring,
    /// Keeping its place, part of the way through a plan.
    Paused,
    GoingTo,
    ReturningHome,
    /// Keeping a heading that a program has set.
    Steering,
    /// Driven by hand.
    Manual,
    /// Playing a recording. It takes no steering commands.
    Replaying,
}

/// How far the vehicle is through its plan. A behaviour counts as two waypoints, its start and its end, and its distances
/// are its times at the plan's speed. One with no end has 0 m remaining.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Progress {
    /// The index of the waypoint that it is making for. Equal to `waypoints` once the plan is finished.
    pub next_waypoint: u32,
    pub waypoints: u32,
    pub done_m: f64,
    pub remaining_m: f64,
}

/// The vehicle's state as it knows it. A reading that it lacks is absent, never zero.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Telemetry {
    pub mode: Mode,
    pub position: Option<LatLon>,
    /// Clockwise from true north.
    pub heading_deg: Option<f64>,
    /// Bow up is positive.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pitch_deg: Option<f64>,
    /// Starboard down is positive.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub roll_deg: Option<f64>,
    /// Over the ground.
    pub speed_m_s: Option<f64>,
    /// Below the surface.
    pub depth_m: Option<f64>,
    /// Above the seabed.
    pub altitude_m: Option<f64>,
    pub battery_pct: Option<f64>,
    /// Distance from the line being followed, positive to starboard of it.
    pub cross_track_m: Option<f64>,
    pub progress: Option<Progress>,
    pub home: Option<LatLon>,
    /// The point of a `go_to` or `return_home` that is under way.
    pub target: Option<LatLon>,
    pub positioning: Option<Positioning>,
    /// How old the frame of the last visual fix is. `position` includes that fix.
    pub visual_fix_age_s: Option<f64>,
    /// While it explores by its camera.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attention: Option<Attention>,
    /// While a behaviour covers ground, and once it has finished.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sweep: Option<Box<Sweep>>,
    /// Absent means the operator, by the last command.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub helm: Option<HelmHolder>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<Box<ProgramStatus>>,
    /// The objects that it is looking for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub seeking: Vec<ObjectId>,
    /// Empty for a simulation or a recording.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub devices: Vec<DeviceHealth>,
    /// For a hull with an autopilot of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub autopilot: Option<Box<AutopilotStatus>>,
    /// The items of the checklist that fail now.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failed_checks: Vec<FailedCheck>,
    /// Absent means the defaults.
    #[serde(default, skip_serializing_if = "Failsafes::is_default")]
    pub failsafes: Failsafes,
}

/// Where a vehicle's own position comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Positioning {
    /// Noisy, but free of drift.
    Gps,
    /// Dead reckoning by a DVL with bottom lock.
    Dvl,
    /// Dead reckoning with no measure of speed over the ground.
    Coasting,
    /// Odometry, corrected by matching range scans to its own map.
    Slam,
}

/// The navigation of one camera frame. The top of the picture points along the heading.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Frame {
    pub width_px: u32,
    pub height_px: u32,
    /// Of the camera, by the vehicle's own sensors: never corrected by a visual fix.
    pub position: Option<LatLon>,
    /// Absent means that it may drift.
    pub positioning: Option<Positioning>,
    /// When the dead reckoning behind `position` began. Frames that differ in this do not share their drift.
    pub reckoned_since_ms: Option<UnixMs>,
    /// Clockwise from true north.
    pub heading_deg: Option<f64>,
    /// Bow up is positive.
    pub pitch_deg: Option<f64>,
    /// Starboard down is positive.
    pub roll_deg: Option<f64>,
    pub depth_m: Option<f64>,
    pub altitude_m: Option<f64>,
    /// Field of view across the picture's width.
    pub fov_deg: Option<f64>,
    /// Absent for a camera that is not calibrated. The picture is as it was taken.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lens: Option<Box<Lens>>,
    /// The picture's corners on the seabed where a recording gives them: top left, top right, bottom right, bottom
    /// left. They take the place of a footprint worked out from the altitude.
    pub corners: Option<[LatLon; 4]>,
    /// The file that a recorded frame came from.
    pub file: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Info,
    Warning,
    Alarm,
}

/// Something that happened, for the operator's event list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Event {
    pub severity: Severity,
    /// A stable name for scripts, such as `plan_finished`.
    pub code: String,
    pub message: String,
    /// The id of the frame that it is about. A `surprise` has one, and has that frame's time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frame: Option<i64>,
    /// Where it happened, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<LatLon>,
}

impl Event {
    pub fn new(severity: Severity, code: &str, message: impl Into<String>) -> Self {
        Self { severity, code: code.to_owned(), message: message.into(), frame: None, place: None }
    }
}
