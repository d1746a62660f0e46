//! How to cover an area.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How to cover an area. Only `spacing_m` or `swath` must be given.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct PlanOptions {
    /// Distance between survey lines. With `swath`, the planner works it out and this is not read.
    pub spacing_m: f64,
    /// What the camera sees, to take the spacing from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub swath: Option<Swath>,
    /// Lets the vehicle plan the rest more tightly, on board, when it strays too far for its camera's swath.
    pub adaptive_spacing: bool,
    /// The tightest turn that the vehicle can make. Zero means that it stops and turns on the spot.
    pub turn_radius_m: f64,
    /// How far the route stays from all that it must keep out of.
    pub clearance_m: f64,
    pub speed_m_s: f64,
    /// How quickly the vehicle gains and loses speed, where it stops to turn.
    pub acceleration_m_s2: f64,
    pub pattern: Pattern,
    pub method: Method,
    pub turns: Turns,
    pub direction: Direction,
    /// The heading of the lines, clockwise from north. It takes the place of `direction`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction_deg: Option<f64>,
    /// Needed for the direction `current`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current: Option<Current>,
    /// Lays every line one way and holds that heading throughout, for a vehicle that can move sideways.
    pub constant_heading: bool,
    /// How long the battery will last. A plan that takes longer carries a warning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub endurance_s: Option<f64>,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self::with_spacing(0.0)
    }
}

impl PlanOptions {
    /// The defaults for everything but the spacing.
    pub fn with_spacing(spacing_m: f64) -> Self {
        Self {
            spacing_m,
            swath: None,
            adaptive_spacing: false,
            turn_radius_m: 0.0,
            clearance_m: 0.0,
            speed_m_s: 1.0,
            acceleration_m_s2: 1.0,
            pattern: Pattern::default(),
            method: Method::default(),
            turns: Turns::default(),
            direction: Direction::default(),
            direction_deg: None,
            current: None,
            constant_heading: false,
            endurance_s: None,
        }
    }

    /// The spacing that the planner will use.
    pub fn line_spacing_m(&self) -> f64 {
        self.swath.map_or(self.spacing_m, Swath::spacing_m)
    }
}

/// The strip of seabed that a down-looking camera sees.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Swath {
    /// Field of view across the track.
    pub fov_deg: f64,
    /// Above the seabed, where it is shallowest.
    pub altitude_m: f64,
    /// How much of each strip the next one sees again.
    #[serde(default)]
    pub overlap_pct: f64,
    /// How far the vehicle strays to either side of its line. The lines close up by twice this.
    #[serde(default)]
    pub cross_track_m: f64,
}

impl Swath {
    pub fn width_m(self) -> f64 {
        2.0 * self.altitude_m * (self.fov_deg.to_radians() / 2.0).tan()
    }

    pub fn spacing_m(self) -> f64 {
        self.width_m() * (1.0 - self.overlap_pct / 100.0) - 2.0 * self.cross_track_m
    }
}

/// The way that the water flows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Current {
    pub east_m_s: f64,
    pub north_m_s: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Pattern {
    /// Parallel lines.
    #[default]
    Lines,
    /// Parallel lines, and a second set at right angles.
    Crosshatch,
    /// Outward from the start, or else from the middle of the area.
    Spiral,
}

/// How lines are laid and put in order. A spiral has its own order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Searches for the least survey time.
    #[default]
    Fastest,
    /// One cell after another, along the Chinese postman's tour of the cells.
    Postman,
}

/// How a vehicle with a turn radius gets from one line to the next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Turns {
    /// The shortest curve, skipping lines where that is quicker.
    #[default]
    Dubins,
    /// A loop away from each corner, which lines the vehicle up with the next leg.
    Curlicue,
    /// Steers for the next waypoint and no more. It leaves ground unseen at the start of each line.
    Greedy,
}

/// How the heading of the lines is chosen.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// Whatever is quickest, cell by cell.
    #[default]
    Searched,
    /// Along the greatest length of boundary.
    Boundary,
    /// Along the main axis of the ground to be seen.
    MainAxis,
    /// Along the current.
    Current,
}
