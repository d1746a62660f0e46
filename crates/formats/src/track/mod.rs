//! A sensor log, as the samples that it holds.

mod dvl;
mod nmea;
mod table;
#[cfg(test)]
mod tests;
pub mod tlog;

use std::borrow::Cow;

use leadline_protocol::{LatLon, UnixMs};

pub use self::table::to_csv;
use crate::{FormatError, sensors::Garbled, text};

pub const MOST_LOG_BYTES: usize = 1 << 30;
/// A log is known by this much of its beginning.
const SNIFFED_BYTES: usize = 1 << 16;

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

/// A capture from a serial port holds noise, which is no reason to refuse it.
fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    let is_utf16 = bytes.iter().take(256).filter(|&&byte| byte == 0).count() > 100;
    let decoded = is_utf16.then(|| text::decode(&bytes[..bytes.len() & !1]).ok()).flatten();
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    decoded.map_or_else(|| String::from_utf8_lossy(bytes), |decoded| decoded.text.into())
}

/// How many NMEA sentences and DVL reports it begins with.
fn sniff(bytes: &[u8]) -> [usize; 2] {
    let text = as_text(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    let is_document =
        text.trim_start().starts_with('<') || bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xff\xd8\xff");
    if is_document { [0, 0] } else { [nmea::count_sentences(&text), dvl::count_reports(&text)] }
}

/// Whether [`read`] is the reader for it, by its extension or its beginning.
pub fn is_log(name: &str, bytes: &[u8]) -> bool {
    let name = name.to_ascii_lowercase();
    [".nmea", ".nma", ".tlog"].iter().any(|extension| name.ends_with(extension))
        || tlog::is_tlog(bytes)
        || sniff(bytes) != [0, 0]
}

/// Reads an NMEA 0183, DVL or MAVLink telemetry log, whichever it is.
pub fn read(name: &str, bytes: &[u8]) -> Result<Track, FormatError> {
    let fail = |cause: &str| Err(FormatError::new(name, "", cause));
    if bytes.len() > MOST_LOG_BYTES {
        return fail("the log is over 1 GiB; split it");
    }
    if tlog::is_tlog(bytes) || name.to_ascii_lowercase().ends_with(".tlog") {
        return tlog::read(name, bytes);
    }
    let [sentences, reports] = sniff(bytes);
    let track = if reports > sentences { dvl::read(&as_text(bytes)) } else { nmea::read(&as_text(bytes)) };
    match (track.samples.is_empty(), sentences + reports) {
        (true, 0) => fail("this is not an NMEA 0183, DVL or MAVLink log, or it holds no reading"),
        (true, _) => fail("the log holds no position, heading, speed or depth; a receiver with no fix gives none"),
        _ => Ok(track),
    }
}

/// From 1, without comments and empty lines.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(text.split(end).map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// What was skipped in a log of lines.
#[derive(Default)]
struct Damage {
    count: usize,
    first_line: usize,
    is_latest: bool,
}

impl Damage {
    fn pass<T>(&mut self, line: usize, read: Result<T, Garbled>) -> Option<T> {
        self.is_latest = read.is_err();
        if self.is_latest {
            self.first_line = if self.count == 0 { line } else { self.first_line };
            self.count += 1;
        }
        read.ok()
    }

    fn notes(&self, text: &str) -> impl Iterator<Item = String> {
        let is_cut = self.is_latest && !text.ends_with(['\r', '\n']);
        let cut = is_cut.then(|| "It is cut short in its last line. All before that was read.".to_owned());
        let skipped = match self.count - usize::from(is_cut) {
            0 => None,
            1 => Some(format!("Line {} is damaged, and was skipped.", self.first_line)),
            count => Some(format!("{count} damaged lines were skipped. The first is line {}.", self.first_line)),
        };
        cut.into_iter().chain(skipped)
    }
}
