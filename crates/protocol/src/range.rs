//! Range scans, and covering ground against a deadline.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::LatLon;

pub const MAX_BEAMS: usize = 4096;

/// A level, scanning range sensor at the middle of the hull.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RangeSensor {
    pub max_range_m: f64,
}

/// One turn of a range sensor.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Ranges {
    /// The first beam's bearing, clockwise from the bow.
    pub first_deg: f64,
    /// From each beam to the next.
    pub step_deg: f64,
    pub max_range_m: f64,
    /// Null is a dropout, which says nothing. The most range, or more, is no echo. At most 4,096.
    pub ranges_m: Vec<Option<f32>>,
}

/// A scan, with the vehicle's own best idea of where it was.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Scan {
    pub position: LatLon,
    pub heading_deg: f64,
    #[serde(flatten)]
    pub ranges: Ranges,
}

/// How a behaviour that covers ground is getting on, by the vehicle's own map.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Sweep {
    pub covered_m2: f64,
    /// The free ground in its area that it knows of.
    pub known_m2: f64,
    /// Until the deadline.
    pub left_s: Option<f64>,
    /// The rectangle that it is working, and then a few that it may take next.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rectangles: Vec<Vec<LatLon>>,
}
