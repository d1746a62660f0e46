//! Mission programs, in the same form as JSON and as a TOML file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::LatLon;

pub const PROGRAM_VERSION: u32 = 1;

/// Waypoints, and rules that run code whenever the state enters a region.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Program {
    pub version: u32,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Where `east_m` and `north_m` are zero. Without it, the vehicle's home.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<LatLon>,
    /// Runs at the start, before the first waypoint.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub code: String,
    /// Polygons and circles on the map, by name, that the vehicle never enters.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keep_out: Vec<String>,
    /// A polygon or circle on the map, by name, that it never leaves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fence: Option<String>,
    /// The user's own, with their first values.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub variables: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub waypoints: Vec<ProgramWaypoint>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub regions: BTreeMap<String, Region>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<Rule>,
}

impl Default for Program {
    fn default() -> Self {
        let (name, origin, code, keep_out, fence, variables, waypoints, regions, rules) = Default::default();
        Self { version: PROGRAM_VERSION, name, origin, code, keep_out, fence, variables, waypoints, regions, rules }
    }
}

/// A state to reach. Waypoints are taken in order, and each one's code ends before the next is begun.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct ProgramWaypoint {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Writable variables, by name.
    pub at: BTreeMap<String, f64>,
    /// The tolerance of the position.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub within_m: Option<f64>,
    /// The tolerances of other variables.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub within: BTreeMap<String, f64>,
    pub priority: i32,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub code: String,
}

/// A part of the state space. All that is given must hold.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Region {
    /// Other regions, by name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub any: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub all: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub polygon: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub circle: Option<Circle>,
    /// The variables that the polygon or circle is drawn on. Without them, `east_m` and `north_m`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axes: Option<[String; 2]>,
    /// How far outside the polygon or circle the state must go to leave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hysteresis: Option<f64>,
    /// By the name of the variable.
    #[serde(flatten)]
    pub limits: BTreeMap<String, Limit>,
}

impl Region {
    /// Whether it is a polygon or a circle on the map, and nothing else.
    pub fn is_on_map(&self) -> bool {
        let is_combined = !self.any.is_empty() || !self.all.is_empty() || self.not.is_some() || !self.limits.is_empty();
        let has_map_axes = self.axes.as_ref().is_none_or(|axes| axes == &["east_m", "north_m"]);
        !is_combined && has_map_axes && self.polygon.is_empty() == self.circle.is_some()
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Circle {
    #[serde(alias = "center")]
    pub centre: [f64; 2],
    #[serde(alias = "radius_m")]
    pub radius: f64,
}

/// For `heading_deg`, a `min` above the `max` means the sector across north.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Limit {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    /// How far past a limit the variable must go to leave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hysteresis: Option<f64>,
}

/// Code that starts each time that the state enters a region, unless it is still running.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Rule {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    pub when: String,
    /// The higher number gets an actuator that two blocks want.
    #[serde(default)]
    pub priority: i32,
    pub code: String,
}

/// Why a program is refused.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Problem {
    /// Such as `rules[0].code` or `regions.low.battery`.
    pub path: String,
    /// Counted from 1, within the code at `path`.
    pub line: Option<u32>,
    pub column: Option<u32>,
    pub message: String,
}

impl std::fmt::Display for Problem {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.line {
            Some(line) => write!(out, "{}, line {line}: {}", self.path, self.message),
            None => write!(out, "{}: {}", self.path, self.message),
        }
    }
}

/// The program that a vehicle holds.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ProgramStatus {
    pub name: String,
    pub stage: ProgramStage,
    /// Where its `east_m` and `north_m` are zero.
    pub origin: Option<LatLon>,
    /// The index of the first waypoint that is not done.
    pub next_waypoint: u32,
    /// Those that hold now.
    pub regions: Vec<String>,
    pub blocks: Vec<BlockStatus>,
    /// Every variable that has a value, the user's too.
    pub state: BTreeMap<String, f64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ProgramStage {
    #[default]
    Loaded,
    Running,
    /// The operator or a failsafe has the helm. Rules that need no actuator still run.
    Suspended,
    /// The waypoints are done and no block is running. Rules can still start.
    Finished,
}

/// A block of code that has started and not ended.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct BlockStatus {
    /// As in a [`Problem`], such as `rules[1]`.
    pub path: String,
    pub name: String,
    pub priority: i32,
    /// Such as `waiting 4 s`.
    pub doing: String,
    /// It wants an actuator that something else holds.
    pub preempted: bool,
    pub line: Option<u32>,
}
