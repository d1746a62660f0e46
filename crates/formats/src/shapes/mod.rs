//! Areas, routes and fences, in and out of the formats that users have.
//!
//! ```
//! use leadline_formats::shapes::{self, MISSION_ITEMS};
//! use leadline_protocol::shapes::{ShapeFormat, ShapeKind};
//!
//! let set = shapes::read("line.csv", b"Latitude;Longitude\n41,52;-70,67\n41,53;-70,67\n")?;
//! assert_eq!(set.shapes[0].kind, ShapeKind::Route);
//! assert!(shapes::write(&set, ShapeFormat::Gpx, MISSION_ITEMS)?.text.contains("<rte>"));
//! # Ok::<(), leadline_formats::FormatError>(())
//! ```

mod gather;
mod geometry;
mod item;
mod meridian;
mod read;
#[cfg(test)]
mod tests;
mod tidy;
mod uses;
mod write;

pub use geometry::{area_m2, length_m};
pub use read::{InputFile, SHAPEFILE_PARTS, extension, is_geojson, read, read_files};
pub use tidy::check;
pub(crate) use uses::{beyond, only_fence};
pub use uses::{of_plan, of_track, to_area, to_plan_file};
pub use write::{MISSION_ITEMS, Written, write};

use crate::FormatError;

/// The largest file that is read, and the most that an archive may unpack to.
pub const MAX_BYTES: usize = crate::geojson::MAX_BYTES;
pub const MAX_POINTS: usize = 1_000_000;

/// An error whose file is named later.
fn fault(place: impl Into<String>, cause: impl Into<String>) -> FormatError {
    FormatError::new("", place, cause)
}

fn too_many_points() -> FormatError {
    fault("", format!("it has more than the limit of {MAX_POINTS} points; simplify it, or split it"))
}

/// Enough of a user's text to find it by.
fn quoted(text: &str) -> String {
    format!("{:?}", text.trim().chars().take(60).collect::<String>())
}

fn number(text: &str) -> Option<f64> {
    text.trim().replace('\u{2212}', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

/// As [`number`], where a comma can only be a decimal mark.
fn lone_number(text: &str) -> Option<f64> {
    number(text).or_else(|| number(&text.replace(',', ".")))
}

/// ISO 8601, taken as UTC where it gives no zone.
fn time_ms(text: &str) -> Option<i64> {
    let text = text.trim().trim_end_matches(" UTC");
    let in_utc = || jiff::tz::Offset::UTC.to_timestamp(text.parse().ok()?).ok();
    text.parse().ok().or_else(in_utc).map(jiff::Timestamp::as_millisecond)
}
