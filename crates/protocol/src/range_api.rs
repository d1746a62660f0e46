//! The bodies of the routes for range scans and for covering ground against a deadline.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Area, Polygon, Scan, UnixMs, api::Stamp};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LoggedScan {
    #[serde(flatten)]
    pub stamp: Stamp,
    #[serde(flatten)]
    pub scan: Scan,
}

/// Coverage against time, as one vehicle reported it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SweepCurve {
    /// Oldest first, thinned to at most 501 points. Empty when the vehicle has not swept.
    pub curve: Vec<SweepPoint>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SweepPoint {
    pub time_ms: UnixMs,
    pub covered_m2: f64,
    pub known_m2: f64,
}

/// The known free ground that no footprint has passed over.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Remaining {
    /// Largest first, without slivers. They suit the `only` of a plan request.
    pub polygons: Vec<Polygon>,
    /// Of the polygons together.
    pub area_m2: f64,
    /// The water to plan a second pass in.
    pub area: Area,
}
