//! Bringing a past survey in as a mission.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{LatLon, MissionId};

/// What the files may not say for themselves.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ImportOptions {
    /// The mission's name. The default is that of the folder or of the first file.
    pub name: Option<String>,
    /// Across a picture's width. It takes the place of what the files say.
    pub fov_deg: Option<f64>,
    /// Of the camera above the seabed, where the files give none.
    pub altitude_m: Option<f64>,
    /// Of the vehicle, where the files give none. The default is its course.
    pub heading_deg: Option<f64>,
    /// From the bow clockwise to the top of the picture.
    pub rotation_deg: Option<f64>,
    /// Added to the camera's times to give those of the log.
    pub clock_offset_s: Option<f64>,
    /// When the video or the pictures with no times begin, such as `2024-05-01T12:00:00Z`. Also dates a log that has none.
    pub start_time: Option<String>,
    /// How many frames to take from each second of video, and the pace of pictures with no times. The default is 1.
    pub frames_per_s: Option<f64>,
    /// The zero of positions in local metres.
    pub origin: Option<LatLon>,
    /// The grid of positions in metres.
    pub epsg: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ImportStatus {
    /// Taking files.
    Open,
    Running,
    Done,
    /// Its files are gone, and there is no mission.
    Failed,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Import {
    /// Also the id of the mission, once it is done.
    pub id: MissionId,
    pub status: ImportStatus,
    pub file_count: u64,
    pub bytes: u64,
    /// What it is doing, such as `Reading the pictures`.
    pub stage: String,
    /// Of that stage, from 0 to 1.
    pub progress: f64,
    pub frame_count: u64,
    pub telemetry_count: u64,
    /// What was assumed, left out or cut short, as sentences.
    pub notes: Vec<String>,
    /// Why it failed.
    pub error: Option<String>,
}

/// What a file is taken for, by its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SurveyFile {
    Picture,
    Video,
    /// A sensor log or a navigation CSV.
    Log,
}

impl SurveyFile {
    /// `None` for a hidden file, or one of another kind.
    pub fn of(path: &str) -> Option<Self> {
        let is_hidden = |part: &str| (part.starts_with('.') && part != "." && part != "..") || part == "__MACOSX";
        if path.split(['/', '\\']).any(is_hidden) {
            return None;
        }
        match path.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "jpg" | "jpeg" | "png" => Some(Self::Picture),
            "mp4" | "m4v" | "mov" | "mkv" | "webm" | "avi" | "mts" | "m2ts" | "ts" | "mpg" | "mpeg" | "wmv" => {
                Some(Self::Video)
            }
            "csv" | "tsv" | "txt" | "log" | "nmea" | "nma" | "tlog" | "jsonl" => Some(Self::Log),
            _ => None,
        }
    }
}
