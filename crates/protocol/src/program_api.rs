//! The bodies of the REST routes that check, rehearse and keep mission programs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Current, Event, LatLon, Mode, UnixMs, VehicleId, program::Program, safety::HelmHolder};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CheckRequest {
    pub program: Program,
    /// Also check that this vehicle has all that the program uses.
    #[serde(default)]
    pub vehicle: Option<VehicleId>,
}

/// Asks for a run of a program in the fast simulator.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RehearsalRequest {
    pub program: Program,
    /// Take this vehicle's hull, place, home, battery, failsafes and loaded plan.
    #[serde(default)]
    pub vehicle: Option<VehicleId>,
    /// The simulator's hull, such as `airboat` or `rov`. The default is the vehicle's, or else the airboat.
    #[serde(default)]
    pub hull: Option<String>,
    #[serde(default)]
    pub current: Option<Current>,
    /// Each is `KIND@FROM_S` or `KIND@FROM_S+DURATION_S`. The kinds are `link`, `operator`, `position` and `battery`.
    #[serde(default)]
    pub faults: Vec<String>,
    /// How long to run, with the rules still watched after the last waypoint: at most six hours. Without it the run ends
    /// with the program, or after an hour.
    #[serde(default)]
    pub duration_s: Option<f64>,
    #[serde(default)]
    pub seed: Option<u64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Rehearsal {
    /// The hull that ran it.
    pub hull: String,
    /// Where the program's `east_m` and `north_m` were zero.
    pub origin: LatLon,
    /// A stable name for scripts, such as `program_finished`, `failsafe` or `time_up`.
    pub ending: String,
    /// The ending as a sentence.
    pub outcome: String,
    pub duration_s: f64,
    pub distance_m: f64,
    /// The charge at the end.
    pub battery_pct: Option<f64>,
    /// Thinned to about a thousand points, in order of time.
    pub track: Vec<RehearsalPoint>,
    pub events: Vec<RehearsalEvent>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RehearsalPoint {
    pub time_s: f64,
    /// Where the vehicle truly was.
    pub position: LatLon,
    pub mode: Mode,
    /// Every variable that had a value, as the program read it.
    pub state: BTreeMap<String, f64>,
    /// The regions that held.
    pub regions: Vec<String>,
    /// Absent means the operator.
    pub helm: Option<HelmHolder>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RehearsalEvent {
    pub time_s: f64,
    #[serde(flatten)]
    pub event: Event,
}

/// One saved version of a program.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct ProgramVersion {
    pub name: String,
    /// Counts from 1 for each name.
    pub version: u32,
    pub saved_ms: UnixMs,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SavedProgram {
    #[serde(flatten)]
    pub saved: ProgramVersion,
    pub program: Program,
}

/// A program to begin from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ProgramTemplate {
    pub name: String,
    pub description: String,
    pub program: Program,
}

/// A program file's contents: the body of `POST /programs/parse`, and the answer of `POST /programs/format`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct ProgramText {
    pub text: String,
    /// The file's name, for error messages.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}
