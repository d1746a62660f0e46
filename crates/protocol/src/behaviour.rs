//! Ways to explore an area with no route.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::UnixMs;

/// Each runs on board, and stays inside the area of its plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Behaviour {
    /// Turns toward the part of the view ahead that is least like its summary.
    Surprise,
    /// Goes to the neighbouring ground with the highest topic perplexity, and away from where it has been.
    Curiosity,
    /// Steers at constant speed for the camera's cell with the highest topic perplexity.
    CameraCuriosity,
    /// A random walk.
    Brownian,
    /// A random walk that shuns where it has been.
    Stochastic,
    /// Covers the most ground before the plan's duration is up, the largest open rectangles first.
    Amax,
    /// Covers ground by running straight, and turning at random at each obstacle.
    Random,
    /// Covers ground in parallel lines from where it starts.
    Boustrophedon,
}

impl Behaviour {
    pub const ALL: [Self; 8] = [
        Self::Surprise,
        Self::Curiosity,
        Self::CameraCuriosity,
        Self::Brownian,
        Self::Stochastic,
        Self::Amax,
        Self::Random,
        Self::Boustrophedon,
    ];

    /// As it is written in JSON and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Surprise => "surprise",
            Self::Curiosity => "curiosity",
            Self::CameraCuriosity => "camera_curiosity",
            Self::Brownian => "brownian",
            Self::Stochastic => "stochastic",
            Self::Amax => "amax",
            Self::Random => "random",
            Self::Boustrophedon => "boustrophedon",
        }
    }

    /// Whether it sets out to cover its area, with a footprint as wide as the plan's spacing.
    pub fn is_sweep(self) -> bool {
        matches!(self, Self::Amax | Self::Random | Self::Boustrophedon)
    }

    pub fn needs_camera(self) -> bool {
        matches!(self, Self::Surprise | Self::Curiosity | Self::CameraCuriosity)
    }
}

impl FromStr for Behaviour {
    type Err = String;

    /// A hyphen will do for an underscore.
    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|behaviour| behaviour.name() == name.replace('-', "_"));
        known.ok_or_else(|| format!("the behaviours are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// What a behaviour made of one camera frame.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Attention {
    pub frame_time_ms: UnixMs,
    /// The picture is cut into a grid of equal cells.
    pub columns: u32,
    pub rows: u32,
    /// Row by row from the top left, from 0 to 100 of the highest. Null for a cell that is not scored.
    pub scores: Vec<Option<u8>>,
    /// The index of the cell that it steers for.
    pub chosen: Option<u32>,
}
