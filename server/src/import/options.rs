//! An import's options, checked before any work is done.

use leadline_formats::{navigation::moment_s, projection::Projection};
use leadline_protocol::{UnixMs, import_api::ImportOptions};

use super::job::Outcome;
use crate::store::MISSION_NAME_CHARS;

pub struct Options {
    pub given: ImportOptions,
    pub start_ms: Option<UnixMs>,
    pub clock_offset_ms: i64,
    pub frames_per_s: f64,
}

impl Options {
    pub fn checked(mut given: ImportOptions) -> Outcome<Self> {
        for (name, field, value, range) in [
            ("field of view", "fov_deg", given.fov_deg, 1.0..=179.0),
            ("altitude", "altitude_m", given.altitude_m, 0.05..=1000.0),
            ("heading", "heading_deg", given.heading_deg, -360.0..=360.0),
            ("camera's rotation", "rotation_deg", given.rotation_deg, -360.0..=360.0),
            ("clock offset", "clock_offset_s", given.clock_offset_s, -4e9..=4e9),
            ("rate of frames", "frames_per_s", given.frames_per_s, 0.01..=30.0),
        ] {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                return Err(format!("The {name} (`{field}`) is {value}. Use {} to {}.", range.start(), range.end()));
            }
        }
        given.name = given.name.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
        if given
            .name
            .as_ref()
            .is_some_and(|name| name.chars().count() > MISSION_NAME_CHARS || name.contains(char::is_control))
        {
            return Err(format!("The name must be one line of up to {MISSION_NAME_CHARS} characters."));
        }
        if given.origin.is_some_and(|origin| !origin.is_on_earth()) {
            return Err("The origin is not on Earth. Give its latitude, then its longitude, in degrees.".to_owned());
        }
        given.epsg.map(Projection::from_epsg).transpose().map_err(|error| error.to_string())?;
        let unreadable = "The start time (`start_time`) cannot be read. Write it like 2024-05-01 12:00:00, in UTC.";
        let start_s = given.start_time.as_deref().map(|text| moment_s(text).ok_or(unreadable)).transpose()?;
        Ok(Self {
            start_ms: start_s.map(to_ms),
            clock_offset_ms: to_ms(given.clock_offset_s.unwrap_or(0.0)),
            frames_per_s: given.frames_per_s.unwrap_or(1.0),
            given,
        })
    }
}

/// Beyond any true time, it stops short of where sums would overflow.
pub fn to_ms(seconds: f64) -> i64 {
    (1000.0 * seconds).round().clamp(-1e15, 1e15) as i64
}
