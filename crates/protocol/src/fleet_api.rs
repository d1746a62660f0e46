//! The bodies of the routes that plan, start, command and watch a fleet.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::api::{Command, PlanRequest};
use crate::fleet::{PeerState, SearchRules, Searcher};
use crate::{Action, MissionId, Plan, Polygon, SearchId, VehicleId};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FleetPlanRequest {
    /// Its `start` is that of any vehicle that has none.
    #[serde(flatten)]
    pub survey: PlanRequest,
    pub vehicles: Vec<Searcher>,
    #[serde(default)]
    pub rules: SearchRules,
    /// Draws the partition, and names the search.
    #[serde(default)]
    pub seed: u64,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FleetPlan {
    /// In the order of the request's vehicles. Each plan carries the same `search`.
    pub plans: Vec<VehiclePlan>,
    /// Of the longest tour.
    pub duration_s: f64,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct VehiclePlan {
    pub vehicle: VehicleId,
    pub plan: Plan,
}

/// Sends each vehicle its plan, under one new mission.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SearchRequest {
    pub plans: Vec<VehiclePlan>,
    /// Start them too, once every vehicle has accepted its plan.
    #[serde(default)]
    pub start: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct JoinRequest {
    pub vehicle: VehicleId,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FleetCommandRequest {
    #[serde(flatten)]
    pub action: Action,
    /// Without it, every connected vehicle that can be steered.
    #[serde(default)]
    pub vehicles: Option<Vec<VehicleId>>,
}

/// The commands that one request became.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FleetCommands {
    pub mission: Option<MissionId>,
    pub commands: Vec<Command>,
    /// A sentence for each vehicle to which nothing was sent.
    pub problems: Vec<String>,
}

/// A mission's fleet at one moment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FleetView {
    pub search: Option<SearchId>,
    /// How much of the ground is known to be seen, from 0 to 1.
    pub seen_share: Option<f64>,
    pub members: Vec<FleetMember>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FleetMember {
    pub vehicle: VehicleId,
    pub name: String,
    /// Absent while nothing has been heard of it.
    pub state: Option<PeerState>,
    /// Since that state was true.
    pub age_s: Option<f64>,
    /// The vehicle that relayed the state to the station, unless it is the vehicle's own word.
    pub relayed_by: Option<VehicleId>,
    /// Whether the others have given it up.
    pub lost: bool,
    /// The ground that it was last given.
    pub region: Vec<Polygon>,
}
