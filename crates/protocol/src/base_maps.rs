//! The bodies of the routes for base maps: charts and imagery under the station's own layers.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{BaseMapId, Bounds, MissionId};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct BaseMap {
    pub id: BaseMapId,
    pub name: String,
    pub kind: BaseMapKind,
    pub stage: BaseMapStage,
    /// From 0 to 1, while it is being prepared.
    pub progress: Option<f64>,
    /// Why it failed.
    pub error: Option<String>,
    #[serde(flatten)]
    pub contents: BaseMapContents,
    /// What it takes in the data folder.
    pub size_bytes: u64,
    pub server: Option<TileServer>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum BaseMapKind {
    Mbtiles,
    Geotiff,
    /// A copy of a mission's mosaic.
    Mosaic,
    TileUrl,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum BaseMapStage {
    Preparing,
    Ready,
    Failed,
}

/// What a base map holds.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct BaseMapContents {
    /// Plain text, to be shown with the map.
    pub attribution: String,
    /// Absent for a tile URL.
    pub bounds: Option<Bounds>,
    pub min_zoom: u32,
    pub max_zoom: u32,
    /// For a grid of numbers: the values that are drawn dark purple and yellow, in the file's own unit.
    pub colour_scale: Option<ColourScale>,
    /// What had to be assumed or left out, as sentences.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ColourScale {
    pub purple: f64,
    pub yellow: f64,
}

/// Where a tile URL's tiles come from. The rest of the URL may hold a key, and is never given back.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TileServer {
    pub host: String,
    pub keeping_allowed: bool,
    /// Why an area cannot be fetched ahead, if it cannot.
    pub no_fetching_ahead: Option<String>,
    pub kept_tiles: u64,
    /// Why the latest tile could not be fetched or kept.
    pub trouble: Option<String>,
    /// The latest since the station started.
    pub fetch: Option<TileFetch>,
}

/// A base map that is not an uploaded file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum NewBaseMap {
    Mosaic { mission: MissionId },
    TileUrl(TileUrl),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TileUrl {
    /// An http or https URL with `{z}`, `{x}` and `{y}`. `{-y}` counts rows from the south.
    pub url: String,
    /// The default is the server's name.
    pub name: Option<String>,
    #[serde(default)]
    pub attribution: String,
    /// The server's last level. The default is 19.
    pub max_zoom: Option<u32>,
    /// You state that the server's terms allow its tiles to be kept.
    #[serde(default)]
    pub keeping_allowed: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct BaseMapName {
    pub name: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TileFetchRequest {
    pub bounds: Bounds,
    /// Every level from 0 to this one is fetched. The default is the finest that keeps within the cap.
    pub max_zoom: Option<u32>,
}

/// The fetching of an area ahead of need.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TileFetch {
    pub max_zoom: u32,
    pub tiles: u32,
    /// Those of them that are now kept.
    pub kept: u32,
    /// Those that the server does not have.
    pub absent: u32,
    pub running: bool,
    /// Why it ended early.
    pub error: Option<String>,
}

/// The most tiles in one [`TileFetchRequest`].
pub const MAX_FETCH_TILES: u32 = 10_000;
/// The most that are asked for in a second while an area is fetched.
pub const FETCH_TILES_PER_S: u32 = 5;
