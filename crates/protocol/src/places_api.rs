//! The bodies of the routes that put a vehicle back on an earlier dive's map.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{LatLon, MissionId, UnixMs};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LocateRequest {
    /// The mission whose frames are the map.
    pub map: MissionId,
    /// Tell the vehicle where it is as soon as that is sure.
    #[serde(default)]
    pub set_position: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LocateStage {
    /// The map's frames are being read.
    Mapping,
    Looking,
    Located,
    /// The vehicle has accepted its position.
    Set,
    Failed,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Locating {
    pub map: MissionId,
    pub stage: LocateStage,
    /// A sentence for the operator.
    pub message: String,
    pub views: u32,
    pub locations: u32,
    pub fix: Option<PlaceFix>,
}

/// Where one of the vehicle's frames lies on the map.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct PlaceFix {
    pub frame: i64,
    pub time_ms: UnixMs,
    /// The map's frame that it matches.
    pub view: i64,
    /// Of the location, from 0 to 1.
    pub probability: f64,
    pub matches: u32,
    pub position: LatLon,
    pub heading_deg: Option<f64>,
}
