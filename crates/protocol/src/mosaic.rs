//! The bodies of the API for a mission's mosaic.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::api::LoggedFrame;
use crate::{Bounds, LatLon, MissionId, UnixMs, VehicleId};

/// How a mission's mosaic stands.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Mosaic {
    /// Changes whenever a frame is added or moves, or a link changes.
    pub revision: u64,
    pub placed_frames: u64,
    /// Frames that neither navigation nor a refinement can place.
    pub unplaced_frames: u64,
    /// Frames in the log that registration has not reached yet.
    pub waiting_frames: u64,
    /// Links that are in use between frames of one pass.
    pub along_links: u64,
    /// Links that are in use between passes, forced ones included.
    pub side_links: u64,
    pub rejected_links: u64,
    pub locks: Vec<VisualLock>,
    /// Other missions whose frames are in this mosaic too.
    pub joined: Vec<MissionId>,
    pub refinement: Option<Refinement>,
    pub bounds: Option<Bounds>,
}

/// Whether a vehicle's latest registered frame matched the mosaic.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct VisualLock {
    pub vehicle: VehicleId,
    pub frame: i64,
    pub time_ms: UnixMs,
    pub locked: bool,
    /// The best correlation peak, from 0 to 1.
    pub strength: f64,
    /// How far the mosaic moves the frame from where navigation put it.
    pub correction_east_m: f64,
    pub correction_north_m: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LinkKind {
    /// From one frame to the next by the vehicle's own navigation.
    Navigation,
    /// A match between frames of one pass.
    Along,
    /// A match between passes, or between dives.
    Side,
    /// Set by an operator.
    Forced,
}

/// A measured displacement between two frames.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct MosaicLink {
    /// Frame ids.
    pub from: i64,
    pub to: i64,
    pub kind: LinkKind,
    /// Out of use, because it disagrees with the rest or an operator deleted it.
    pub rejected: bool,
    /// The middles of the two frames.
    pub ends: [LatLon; 2],
    pub sigma_m: f64,
    /// How far the mosaic is from what this link measured.
    pub residual_m: f64,
}

/// A place in a frame's picture, from (0, 0) at its top left to (1, 1) at its bottom right.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct PicturePoint {
    pub frame: i64,
    pub x: f64,
    pub y: f64,
}

/// One feature of the seabed, as two frames show it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ForcedLink {
    pub from: PicturePoint,
    pub to: PicturePoint,
}

/// A frame that shows some place. Its footprint is where the mosaic puts it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FrameAtPlace {
    #[serde(flatten)]
    pub frame: LoggedFrame,
    /// Where the place is in the picture.
    pub point: PicturePoint,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct UnplacedFrame {
    #[serde(flatten)]
    pub frame: LoggedFrame,
    pub reason: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct JoinedMissions {
    pub missions: Vec<MissionId>,
}

/// The slower, finer alignment of a mosaic's frames by their features.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Refinement {
    pub status: RefinementStatus,
    /// From 0 to 1.
    pub progress: f64,
    /// How many frames it aligned.
    pub frames: u64,
    /// Why it failed.
    pub error: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RefinementStatus {
    Running,
    Done,
    Failed,
}

/// The seabed's depth on a grid, from the vehicles' depth plus altitude.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Bathymetry {
    /// The outer edges of the cells.
    pub bounds: Bounds,
    pub width_m: f64,
    pub height_m: f64,
    pub columns: u32,
    pub rows: u32,
    /// The depths at the two ends of the colour scale of the tiles.
    pub shallowest_m: f64,
    pub deepest_m: f64,
    /// Row by row from the north-west corner. Null where no sounding is near.
    pub depths_m: Vec<Option<f32>>,
}
