//! Survey plans.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Area, LatLon};

/// The most waypoints that a vehicle takes in one plan.
pub const MAX_WAYPOINTS: usize = 200_000;

/// How to cover an area.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct PlanOptions {
    /// Distance between survey lines.
    pub spacing_m: f64,
    /// The tightest turn that the vehicle can make. Zero means that it stops and turns on the spot.
    #[serde(default)]
    pub turn_radius_m: f64,
    /// How far the route stays from the outline and the holes.
    #[serde(default)]
    pub clearance_m: f64,
    #[serde(default = "default_speed_m_s")]
    pub speed_m_s: f64,
    /// How quickly the vehicle gains and loses speed, where it stops to turn.
    #[serde(default = "default_acceleration_m_s2")]
    pub acceleration_m_s2: f64,
}

fn default_speed_m_s() -> f64 {
    1.0
}

fn default_acceleration_m_s2() -> f64 {
    1.0
}

impl PlanOptions {
    /// The defaults for everything but the spacing.
    pub fn with_spacing(spacing_m: f64) -> Self {
        Self {
            spacing_m,
            turn_radius_m: 0.0,
            clearance_m: 0.0,
            speed_m_s: default_speed_m_s(),
            acceleration_m_s2: default_acceleration_m_s2(),
        }
    }
}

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
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Plan {
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub area: Area,
    pub options: PlanOptions,
    pub waypoints: Vec<Waypoint>,
    #[serde(default)]
    pub length_m: f64,
    #[serde(default)]
    pub duration_s: f64,
    /// What the operator should know before flying it, as sentences.
    #[serde(default)]
    pub warnings: Vec<String>,
}
