//! Survey plans.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Area, Behaviour, LatLon, PlanOptions, Polygon, fleet::Search};

/// The most waypoints that a vehicle takes in one plan.
pub const MAX_WAYPOINTS: usize = 200_000;

/// What a stretch of the route is for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Leg {
    /// A line that is there to see the seabed.
    #[default]
    Survey,
    /// A turn or a passage between survey lines.
    Transit,
}

/// A point of a route. Turns are arcs sampled at 10 degrees or finer.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Waypoint {
    pub lat: f64,
    pub lon: f64,
    /// The kind of the leg that ends here.
    #[serde(default)]
    pub leg: Leg,
}

impl Waypoint {
    pub fn new(position: LatLon, leg: Leg) -> Self {
        Self { lat: position.lat, lon: position.lon, leg }
    }

    pub fn position(self) -> LatLon {
        LatLon::new(self.lat, self.lon)
    }
}

/// A route over an area, with all that is needed to fly it, draw it and plan it again.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Plan {
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub area: Area,
    /// The only ground that it sets out to see, where that is not the whole area: gaps, or what an earlier plan left.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub only: Vec<Polygon>,
    /// As asked for, but with the spacing that was used.
    #[serde(default)]
    pub options: PlanOptions,
    #[serde(default)]
    pub waypoints: Vec<Waypoint>,
    /// Explore the area this way, in place of following waypoints. Of the options, only the speed and the clearance
    /// count. It ends after `duration_s`, unless that is zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub behaviour: Option<Behaviour>,
    /// The search that it is a part of. With no waypoints, the vehicle joins and waits to be given ground.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<Box<Search>>,
    /// The heading to hold throughout, for a vehicle that can move sideways.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold_heading_deg: Option<f64>,
    /// Ground that it should see and will not, because the vehicle cannot get there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unseen: Vec<Polygon>,
    /// The area's boustrophedon cells, in the order in which the route works them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<Polygon>,
    #[serde(default)]
    pub length_m: f64,
    #[serde(default)]
    pub duration_s: f64,
    /// What the operator should know before flying it, as sentences.
    #[serde(default)]
    pub warnings: Vec<String>,
}
