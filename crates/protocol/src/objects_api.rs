//! The bodies of the routes for objects and their sightings.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{LatLon, ObjectId, UnixMs, VehicleId};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ObjectName {
    pub name: String,
}

/// An object in the station's library.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Object {
    pub id: ObjectId,
    pub name: String,
    pub views: Vec<ObjectView>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ObjectView {
    pub id: i64,
    /// The more it has, the better it is recognised.
    pub keypoints: u32,
    pub picture_url: String,
}

/// A view cut from a logged frame.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Crop {
    pub frame: i64,
    pub left_px: u32,
    pub top_px: u32,
    pub width_px: u32,
    pub height_px: u32,
}

/// Objects to look for, in a stored mission or on board.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct SeekRequest {
    /// Without it, all that have a view.
    pub objects: Option<Vec<ObjectId>>,
}

/// How far the station has looked through a mission's frames.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SeekProgress {
    pub running: bool,
    pub frames_done: u64,
    pub frames: u64,
    /// Why it stopped early.
    pub problem: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    #[default]
    Unreviewed,
    Confirmed,
    Rejected,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SightingChange {
    pub verdict: Verdict,
}

/// All the finds of one object at one place.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Sighting {
    pub id: i64,
    pub object: ObjectId,
    pub object_name: String,
    pub place: Option<LatLon>,
    /// Of its first find.
    pub time_ms: UnixMs,
    pub vehicles: Vec<VehicleId>,
    pub finds: u32,
    /// Of its best find, as are the picture and the frame.
    pub matches: u32,
    pub picture_url: String,
    /// Absent until that frame has reached the station.
    pub frame: Option<i64>,
    pub verdict: Verdict,
}
