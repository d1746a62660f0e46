//! The bodies of the API for a mission's summary and habitat map.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::api::LoggedFrame;
use crate::{LatLon, UnixMs};

/// The few frames that best stand for all that a mission has seen.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Summary {
    pub settings: SummarySettings,
    /// In order of time. Their footprints are where the mosaic puts them.
    pub frames: Vec<SummaryFrame>,
    /// The surprise that a frame needs to be picked. Absent until the summary has two frames.
    pub threshold: Option<f64>,
    pub seen_frames: u64,
    /// Frames in the log that the summary has not reached yet.
    pub waiting_frames: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct SummarySettings {
    /// How many frames to keep. Null lets the summary grow with the variety of what is seen.
    pub size: Option<u32>,
}

impl Default for SummarySettings {
    fn default() -> Self {
        Self { size: Some(8) }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SummaryFrame {
    #[serde(flatten)]
    pub frame: LoggedFrame,
    /// When it was picked.
    pub surprise: f64,
}

/// How unlike the summary of its time one frame was.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Surprise {
    pub frame: i64,
    pub time_ms: UnixMs,
    pub surprise: f64,
    pub threshold: Option<f64>,
    pub picked: bool,
}

/// The summary just after a pick.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SummaryStep {
    pub time_ms: UnixMs,
    /// Frame ids.
    pub picked: i64,
    pub dropped: Option<i64>,
    pub frames: Vec<i64>,
}

/// The kinds of seabed that a mission has seen.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Habitats {
    /// Changes whenever the map does.
    pub revision: u64,
    /// Those that hold ground or have been edited, the largest first.
    pub topics: Vec<Topic>,
    /// The side of the map's cells.
    pub cell_m: f64,
    pub seen_frames: u64,
    pub waiting_frames: u64,
}

/// A kind of seabed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Topic {
    pub id: u8,
    pub name: String,
    /// Such as `#1f77b4`.
    pub colour: String,
    /// The topic that it is shown and counted as. It then has no area or examples of its own.
    pub merged_into: Option<u8>,
    pub area_m2: f64,
    pub examples: Vec<Patch>,
}

/// What an operator has said about a topic. It replaces all that was said before; null means the default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct TopicEdit {
    pub name: Option<String>,
    pub colour: Option<String>,
    pub merged_into: Option<u8>,
}

/// A piece of seabed, as one frame shows it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Patch {
    pub frame: i64,
    pub time_ms: UnixMs,
    pub place: LatLon,
    pub topic: u8,
    /// From 0 to 1: how purely it is its topic, or how like the place that was asked about.
    pub score: f64,
    /// The path of a small picture of it on this station.
    pub picture_url: String,
}
