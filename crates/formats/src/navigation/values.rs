//! Times and angles as navigation logs write them.

use jiff::{Timestamp, civil::DateTime, tz::Offset};

use crate::{FormatError, table::Cell};

const DAY_S: f64 = 86_400.0;
/// As seconds this would be after the year 5000, so it is a count of milliseconds.
const LEAST_UNIX_MS: f64 = 1e11;

/// Seconds from any zero. `previous_s` tells the day of a time that has none.
pub fn seconds(cell: Cell, previous_s: Option<f64>) -> Result<f64, FormatError> {
    if !cell.text.contains(':') {
        return cell.number_of('s').map(|time| if time >= LEAST_UNIX_MS { time / 1000.0 } else { time });
    }
    let in_utc = || Offset::UTC.to_timestamp(cell.text.trim_end_matches(" UTC").parse::<DateTime>().ok()?).ok();
    if let Some(time) = cell.text.parse::<Timestamp>().ok().or_else(in_utc) {
        return Ok(time.as_duration().as_secs_f64());
    }
    // Only the intervals matter, so a date such as 01/02/2024 need not be guessed at.
    let of_day_s = clock_seconds(cell.text).ok_or_else(|| cell.error("is not a time; use seconds or ISO 8601"))?;
    Ok(of_day_s + DAY_S * previous_s.map_or(0.0, |previous_s| ((previous_s - of_day_s) / DAY_S).round()))
}

fn clock_seconds(text: &str) -> Option<f64> {
    let text = text.to_ascii_lowercase().replace(',', ".");
    let clock = text.split_whitespace().find(|word| word.contains(':'))?.trim_end_matches(char::is_alphabetic);
    let parts = clock.split(':').map(|part| part.parse().ok().filter(|part| (0.0..61.0).contains(part)));
    let (hours, minutes, seconds) = match parts.collect::<Option<Vec<f64>>>()?[..] {
        [hours, minutes] => (hours, minutes, 0.0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let hours = match (text.ends_with("am"), text.ends_with("pm")) {
        (true, _) => hours % 12.0,
        (_, true) => hours % 12.0 + 12.0,
        _ => hours,
    };
    Some(3600.0 * hours + 60.0 * minutes + seconds)
}

/// Decimal degrees, or degrees, minutes and seconds, with a sign or one of the hemispheres' letters.
pub fn degrees(cell: Cell, [positive, negative]: [char; 2], most: f64) -> Result<f64, FormatError> {
    let text = cell.text.to_uppercase();
    let bare = text.trim_matches([positive, negative, ' ']);
    let unsigned = bare.trim_start_matches(['-', '\u{2212}']);
    let is_negative = unsigned != bare || text.starts_with(negative) || text.ends_with(negative);
    let parts = unsigned.split(['°', 'º', '\'', '"', '′', '″', '’', '”', ' ', ':']).filter(|part| !part.is_empty());
    let size = match parts.map(|part| cell.number_in(part)).collect::<Result<Vec<f64>, _>>()?[..] {
        [degrees] => degrees,
        [degrees, minutes @ 0.0..60.0] => degrees + minutes / 60.0,
        [degrees, minutes @ 0.0..60.0, seconds @ 0.0..=60.0] => degrees + minutes / 60.0 + seconds / 3600.0,
        _ => return Err(cell.error("is not an angle; use decimal degrees")),
    };
    if size > most {
        return Err(
            cell.error(&format!("is beyond {most} degrees; check that the columns are not swapped or in metres"))
        );
    }
    Ok(if is_negative { -size } else { size })
}
