//! What a vehicle says about itself.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{RangeSensor, VehicleId, state::Abilities};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct VehicleInfo {
    pub id: VehicleId,
    pub name: String,
    /// Where the readings come from, such as `simulator` or `replay`.
    pub driver: String,
    pub hull: Hull,
    #[serde(default)]
    pub camera: Option<Camera>,
    #[serde(default)]
    pub range_sensor: Option<RangeSensor>,
    /// The names of the outside programs that a mission program may start.
    #[serde(default)]
    pub executables: Vec<String>,
}

impl VehicleInfo {
    pub fn abilities(&self) -> Abilities {
        Abilities::new(&self.hull, self.camera.is_some(), self.executables.clone())
    }
}

/// What a planner needs to know of a hull.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Hull {
    /// Such as `airboat`.
    pub kind: String,
    pub length_m: f64,
    pub cruise_speed_m_s: f64,
    pub max_speed_m_s: f64,
    /// The tightest turn that it can hold at cruising speed. Zero means that it turns on the spot.
    pub turn_radius_m: f64,
    /// Whether it can move sideways, and so hold a heading.
    #[serde(default)]
    pub moves_sideways: bool,
    /// Whether it can be told a depth or an altitude.
    #[serde(default)]
    pub dives: bool,
    /// How long a full battery lasts at cruising speed.
    #[serde(default)]
    pub endurance_s: Option<f64>,
}

/// A down-looking camera. The top of its picture points along the heading.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Camera {
    pub width_px: u32,
    pub height_px: u32,
    /// Field of view across the picture's width.
    pub fov_deg: f64,
}

/// A camera's calibration, in OpenCV's terms, for pictures of the size that it names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Lens {
    pub width_px: u32,
    pub height_px: u32,
    /// Across and down.
    pub focal_px: [f64; 2],
    pub centre_px: [f64; 2],
    /// k1, k2, p1, p2, then k3 to k6 if there are any. For a fisheye, k1 to k4.
    #[serde(default)]
    pub distortion: Vec<f64>,
    #[serde(default)]
    pub fisheye: bool,
}
