//! The bodies of the REST API and of the live websocket.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    Action, Area, Bounds, CommandId, Event, Frame, LatLon, MissionId, Plan, PlanOptions, Polygon, Telemetry, UnixMs,
    VehicleId, VehicleInfo,
};

/// The body of every error response.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ApiError {
    /// A sentence that gives the cause.
    pub error: String,
    /// Where on the map the fault lies, when it lies somewhere.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<LatLon>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Link {
    Websocket,
    /// The slow serial radio. It carries no pictures, sticks or large commands.
    Radio,
}

/// A vehicle that has connected to this station at some time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Vehicle {
    #[serde(flatten)]
    pub info: VehicleInfo,
    pub connected: bool,
    /// What carries its telemetry and commands. Absent while it is not connected.
    #[serde(default)]
    pub link: Option<Link>,
    /// Time since the station last heard from it.
    pub link_age_s: f64,
    /// Records that wait in its outbox.
    pub backlog: u64,
    /// The mission of its newest record.
    pub mission: Option<MissionId>,
    pub telemetry: Option<TelemetrySample>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Mission {
    pub id: MissionId,
    pub name: String,
    pub vehicles: Vec<VehicleId>,
    /// The time of its first record.
    pub started_ms: UnixMs,
    /// The time of its latest record.
    pub ended_ms: UnixMs,
    /// Whether a connected vehicle is still adding to it.
    pub live: bool,
    pub telemetry_count: u64,
    pub frame_count: u64,
    /// Holds its track, frames and plans.
    pub bounds: Option<Bounds>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct MissionChange {
    pub name: String,
}

/// What every item of a mission's log carries.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Stamp {
    /// Unique on this station among items of one kind.
    pub id: i64,
    pub mission: MissionId,
    pub vehicle: VehicleId,
    /// The vehicle's number for the record. Absent on an event that the station raised.
    pub seq: Option<u64>,
    pub time_ms: UnixMs,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TelemetrySample {
    #[serde(flatten)]
    pub stamp: Stamp,
    #[serde(flatten)]
    pub telemetry: Telemetry,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LoggedFrame {
    #[serde(flatten)]
    pub stamp: Stamp,
    #[serde(flatten)]
    pub frame: Frame,
    /// Its corners on the seabed, clockwise from the picture's top left. Absent when navigation cannot place it.
    pub footprint: Option<[LatLon; 4]>,
    /// The path of its picture on this station.
    pub picture_url: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LoggedEvent {
    #[serde(flatten)]
    pub stamp: Stamp,
    #[serde(flatten)]
    pub event: Event,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LoggedPlan {
    #[serde(flatten)]
    pub stamp: Stamp,
    pub plan: Plan,
}

/// One vehicle as it was at some moment of a mission.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Snapshot {
    pub vehicle: VehicleId,
    pub telemetry: Option<TelemetrySample>,
    pub frame: Option<LoggedFrame>,
    /// The id of the plan that it held, among the mission's plans.
    pub plan_id: Option<i64>,
}

/// Ground seen so far, from the frames' footprints. `seen_m2`, `missed_m2` and `pending_m2` add up to `area_m2`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Coverage {
    /// The planned area. With no plan, the ground that was seen.
    pub area_m2: f64,
    /// Seen at least once.
    pub seen_m2: f64,
    /// The part of the seen ground that was seen on more than one pass.
    pub repeated_m2: f64,
    /// Not seen, although the plan has been past it.
    pub missed_m2: f64,
    /// Not seen, and still ahead in the plan.
    pub pending_m2: f64,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct PlanRequest {
    #[serde(default)]
    pub name: String,
    pub area: Area,
    #[serde(flatten)]
    pub options: PlanOptions,
    /// Where the tour begins and ends. Without it the planner picks a place.
    #[serde(default)]
    pub start: Option<LatLon>,
    /// See only this ground of the area. The route may still use all of its water.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub only: Vec<Polygon>,
    /// Plan with little search, for a preview. The plan is as safe as any, but longer, and may leave slivers unseen.
    #[serde(default)]
    pub quick: bool,
}

/// Asks for a plan over what a mission has not seen, with the area and options of a vehicle's latest plan in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FollowUpRequest {
    pub vehicle: VehicleId,
    pub ground: FollowUp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FollowUp {
    /// What the coverage layer shows as missed.
    Gaps,
    /// All that is not yet seen, as after a change of battery.
    Remainder,
}

/// An area read from a user's file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ImportedArea {
    pub name: String,
    pub area: Area,
    /// What in the file was passed over or mended, as sentences.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CommandRequest {
    #[serde(flatten)]
    pub action: Action,
    /// Give an id of your own to make a retry safe: a repeat returns the first command and sends nothing.
    #[serde(default)]
    pub id: Option<CommandId>,
    /// How long the command stays fresh. The default is 10 s, and the most is an hour.
    #[serde(default)]
    pub expires_in_s: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum CommandStatus {
    /// No answer yet.
    Sent,
    Accepted,
    Refused,
    /// No answer came in time. The vehicle will not apply it from now on; if it already has, its late answer still counts.
    Expired,
}

/// A command and what became of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Command {
    pub id: CommandId,
    pub vehicle: VehicleId,
    pub mission: Option<MissionId>,
    /// As in the request, such as `go_to`.
    pub action: String,
    /// The command in an operator's words.
    pub label: String,
    pub sent_ms: UnixMs,
    pub expires_ms: UnixMs,
    pub status: CommandStatus,
    /// Why it was refused, or why it expired.
    pub reason: Option<String>,
}

/// A message of the live websocket. Everything in it is already committed, and can also be read by REST.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", content = "data", rename_all = "snake_case")]
pub enum LiveUpdate {
    /// Every vehicle: on connecting, every second, and when one connects or drops.
    Vehicles(Vec<Vehicle>),
    /// A mission was opened or renamed.
    Mission(Mission),
    Telemetry(TelemetrySample),
    Frame(LoggedFrame),
    /// A range scan was logged, so the occupancy layer may have changed.
    Scan(Stamp),
    Event(LoggedEvent),
    /// A vehicle took a plan, which can be fetched by this stamp's id.
    Plan(Stamp),
    Command(Command),
    /// The sightings of this mission have changed.
    Sightings(MissionId),
    /// This listener fell behind and missed updates. It should fetch what it shows afresh.
    Lagged,
}
