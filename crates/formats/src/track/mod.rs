//! A sensor log, as the samples that it holds.

pub mod tlog;

use leadline_protocol::{LatLon, UnixMs};

/// What was known at one moment. A reading that the log lacks is absent.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sample {
    /// In a track that is not dated, from the midnight before it began.
    pub time_ms: UnixMs,
    pub position: Option<LatLon>,
    /// Clockwise from true north.
    pub heading_deg: Option<f64>,
    /// Bow up is positive.
    pub pitch_deg: Option<f64>,
    /// Starboard down is positive.
    pub roll_deg: Option<f64>,
    /// Over the ground.
    pub speed_m_s: Option<f64>,
    pub course_deg: Option<f64>,
    /// Of the vehicle, below the surface.
    pub depth_m: Option<f64>,
    /// Above the seabed: a boat's sounding.
    pub altitude_m: Option<f64>,
    pub battery_pct: Option<f64>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Track {
    /// In the order of the log, whose clock may step back.
    pub samples: Vec<Sample>,
    /// False for a log that gives no dates.
    pub is_dated: bool,
    /// What the user should know, as sentences: that it is cut short, or what was skipped.
    pub notes: Vec<String>,
}
