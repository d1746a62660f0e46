//! The state space of mission programs, which is the same for every vehicle.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Hull;

/// A built-in state variable. A program can add its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Variable {
    EastM,
    NorthM,
    DepthM,
    AltitudeM,
    HeadingDeg,
    #[serde(rename = "speed_m_s")]
    SpeedMS,
    BatteryPct,
    RangeM,
    LinkAgeS,
    OperatorPresent,
    TimeS,
    Surprise,
    VisualLock,
}

impl Variable {
    pub const ALL: [Self; 13] = [
        Self::EastM,
        Self::NorthM,
        Self::DepthM,
        Self::AltitudeM,
        Self::HeadingDeg,
        Self::SpeedMS,
        Self::BatteryPct,
        Self::RangeM,
        Self::LinkAgeS,
        Self::OperatorPresent,
        Self::TimeS,
        Self::Surprise,
        Self::VisualLock,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|variable| variable.name() == name)
    }

    pub fn name(self) -> &'static str {
        self.facts().0
    }

    pub fn meaning(self) -> &'static str {
        self.facts().1
    }

    /// The least and the most that it usually is, for the axes of a plot.
    pub fn usual_range(self) -> [f64; 2] {
        self.facts().2
    }

    /// How far past a region's edge it must go to leave, where the region does not say.
    pub fn hysteresis(self) -> f64 {
        self.facts().3
    }

    /// Whether any vehicle can set it.
    pub fn is_writable(self) -> bool {
        matches!(self, Self::EastM | Self::NorthM | Self::DepthM | Self::AltitudeM | Self::HeadingDeg | Self::SpeedMS)
    }

    fn facts(self) -> (&'static str, &'static str, [f64; 2], f64) {
        match self {
            Self::EastM => ("east_m", "East of the program's origin", [-100.0, 100.0], 1.0),
            Self::NorthM => ("north_m", "North of the program's origin", [-100.0, 100.0], 1.0),
            Self::DepthM => ("depth_m", "Below the surface", [0.0, 20.0], 0.2),
            Self::AltitudeM => ("altitude_m", "Above the seabed", [0.0, 20.0], 0.2),
            Self::HeadingDeg => ("heading_deg", "Clockwise from north", [0.0, 360.0], 5.0),
            Self::SpeedMS => ("speed_m_s", "Read over the ground, and set through the water", [0.0, 3.0], 0.15),
            Self::BatteryPct => ("battery_pct", "Charge left", [0.0, 100.0], 2.0),
            Self::RangeM => ("range_m", "Distance from home", [0.0, 1000.0], 2.0),
            Self::LinkAgeS => ("link_age_s", "Since the station was last heard", [0.0, 120.0], 0.0),
            Self::OperatorPresent => ("operator_present", "1 while an operator is at the station", [0.0, 1.0], 0.0),
            Self::TimeS => ("time_s", "Since the program started", [0.0, 3600.0], 0.0),
            Self::Surprise => ("surprise", "Of the last frame, where 1 is the summary's threshold", [0.0, 3.0], 0.2),
            Self::VisualLock => ("visual_lock", "1 while the mosaic is fixing the position", [0.0, 1.0], 0.0),
        }
    }
}

/// What one vehicle offers a program.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Abilities {
    pub readable: Vec<Variable>,
    pub writable: Vec<Variable>,
    pub has_camera: bool,
    /// The names of the outside programs that its configuration lists.
    pub executables: Vec<String>,
}

impl Abilities {
    pub fn new(hull: &Hull, has_camera: bool, executables: Vec<String>) -> Self {
        use Variable::{AltitudeM, DepthM, Surprise, VisualLock};
        let reads = |variable: &Variable| has_camera || !matches!(variable, Surprise | VisualLock);
        let writes =
            |variable: &Variable| variable.is_writable() && (hull.dives || !matches!(variable, DepthM | AltitudeM));
        let [readable, writable] =
            [&reads as &dyn Fn(&Variable) -> bool, &writes].map(|has| Variable::ALL.into_iter().filter(has).collect());
        Self { readable, writable, has_camera, executables }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_has_one_name_in_programs_and_in_json() {
        for variable in Variable::ALL {
            assert_eq!(serde_json::to_value(variable).unwrap(), variable.name());
        }
    }
}
