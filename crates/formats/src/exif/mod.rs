//! What a camera wrote into a picture: where and when it was taken, which way it looked, and how wide.

#[cfg(test)]
mod tests;

use std::io::Cursor;

use ::exif::{In, Reader, Tag, Value};
use jiff::{civil, tz::Offset};
use leadline_protocol::{LatLon, UnixMs};

/// Of a frame of 35 mm film.
const FILM_DIAGONAL_MM: f64 = 43.267;
const QUARTER_HOUR_MS: i64 = 15 * 60_000;
const MOST_ZONE_MS: i64 = 14 * 3_600_000;
/// A camera's clock this near to a zone's time is taken to be set to it.
const CLOCK_ERROR_MS: i64 = 120_000;

/// A tag that is absent, blank or unsound is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Exif {
    pub position: Option<LatLon>,
    /// What the camera's clock read, counted as if that were UTC.
    pub clock_ms: Option<UnixMs>,
    /// How far the camera says that its clock is ahead of UTC.
    pub zone_ms: Option<i64>,
    /// Of the last fix, which may be long before the picture.
    pub gps_time_ms: Option<UnixMs>,
    /// Of the picture as it is meant to be shown, clockwise from north.
    pub direction_deg: Option<f64>,
    pub is_magnetic: bool,
    /// Above sea level, which is not above the seabed.
    pub height_m: Option<f64>,
    /// Below the surface.
    pub depth_m: Option<f64>,
    /// 1 to 8: how the stored pixels are to be turned and mirrored for show.
    pub orientation: Option<u8>,
    /// The focal length as a share of the picture's diagonal.
    focal_diagonals: Option<f64>,
}

impl Exif {
    /// The stated zone, or else the one that the GPS time shows the clock to be set to.
    pub fn evident_zone_ms(&self) -> Option<i64> {
        self.zone_ms.or_else(|| {
            let ahead_ms = self.clock_ms? - self.gps_time_ms?;
            let zone_ms = (ahead_ms + QUARTER_HOUR_MS / 2).div_euclid(QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
            (zone_ms.abs() <= MOST_ZONE_MS && (ahead_ms - zone_ms).abs() <= CLOCK_ERROR_MS).then_some(zone_ms)
        })
    }

    /// In UTC. `usual_zone_ms` is for a picture that states none.
    pub fn time_ms(&self, usual_zone_ms: i64) -> Option<UnixMs> {
        self.clock_ms.map(|clock_ms| clock_ms - self.zone_ms.unwrap_or(usual_zone_ms)).or(self.gps_time_ms)
    }

    /// In air, across the width of the pixels as they are stored.
    pub fn fov_deg(&self, (width_px, height_px): (u32, u32)) -> Option<f64> {
        let width_diagonals = f64::from(width_px) / f64::from(width_px).hypot(f64::from(height_px));
        let fov_deg = 2.0 * (width_diagonals / 2.0 / self.focal_diagonals?).atan().to_degrees();
        (1.0..=179.0).contains(&fov_deg).then_some(fov_deg)
    }

    /// Where the top row of the stored pixels points, for a camera that looks down.
    pub fn stored_top_deg(&self) -> Option<f64> {
        let turn_deg = match self.orientation {
            Some(6 | 7) => 90.0,
            Some(3 | 4) => 180.0,
            Some(5 | 8) => 270.0,
            _ => 0.0,
        };
        Some((self.direction_deg? + turn_deg) % 360.0)
    }
}

/// Reads a JPEG or PNG. Damaged tags never make a picture unusable, so this gives what it can and does not fail.
pub fn read(picture: &[u8]) -> Exif {
    let read = Reader::new().continue_on_error(true).read_from_container(&mut Cursor::new(picture));
    let Ok(tags) = read.or_else(|error| error.distill_partial_result(drop)).map(Tags) else { return Exif::default() };
    let altitude_m = tags.altitude_m();
    let water_depth_m = tags.number(Tag::WaterDepth).filter(|depth_m| (0.0..12_000.0).contains(depth_m));
    let clocks = [
        (Tag::DateTimeOriginal, Tag::SubSecTimeOriginal, Tag::OffsetTimeOriginal),
        (Tag::DateTimeDigitized, Tag::SubSecTimeDigitized, Tag::OffsetTimeDigitized),
        (Tag::DateTime, Tag::SubSecTime, Tag::OffsetTime),
    ];
    let clock = clocks.into_iter().find_map(|(time, fraction, zone)| {
        let zone_ms = tags.zone_ms(zone).or_else(|| tags.zone_ms(Tag::OffsetTime));
        Some((tags.clock_ms(time, fraction)?, zone_ms))
    });
    Exif {
        position: tags.position(),
        clock_ms: clock.map(|(clock_ms, _)| clock_ms),
        zone_ms: clock.and_then(|(_, zone_ms)| zone_ms),
        gps_time_ms: tags.gps_time_ms(),
        direction_deg: tags.number(Tag::GPSImgDirection).filter(|angle| (0.0..=360.0).contains(angle)),
        is_magnetic: tags.letter(Tag::GPSImgDirectionRef) == Some('M'),
        height_m: altitude_m.filter(|&altitude_m| altitude_m >= 0.0),
        depth_m: water_depth_m.or(altitude_m.filter(|&altitude_m| altitude_m < 0.0).map(f64::abs)),
        orientation: tags.number(Tag::Orientation).filter(|code| (1.0..=8.0).contains(code)).map(|code| code as u8),
        focal_diagonals: tags.focal_diagonals(),
    }
}

struct Tags(::exif::Exif);

impl Tags {
    fn value(&self, tag: Tag) -> Option<&Value> {
        self.0.get_field(tag, In::PRIMARY).map(|field| &field.value)
    }

    /// Whatever their type, for writers do not keep to the standard's. 0/0, which means unknown, is NaN.
    fn numbers(&self, tag: Tag) -> Option<Vec<f64>> {
        Some(match self.value(tag)? {
            Value::Rational(parts) => parts.iter().map(|part| part.to_f64()).collect(),
            Value::SRational(parts) => parts.iter().map(|part| part.to_f64()).collect(),
            Value::Double(parts) => parts.clone(),
            Value::Undefined(bytes, _) => bytes.iter().copied().map(f64::from).collect(),
            other => other.iter_uint()?.map(f64::from).collect(),
        })
    }

    fn number(&self, tag: Tag) -> Option<f64> {
        self.numbers(tag)?.first().copied().filter(|number| number.is_finite())
    }

    fn text(&self, tag: Tag) -> Option<&str> {
        let Value::Ascii(lines) = self.value(tag)? else { return None };
        Some(std::str::from_utf8(lines.first()?).ok()?.trim())
    }

    fn letter(&self, tag: Tag) -> Option<char> {
        self.text(tag)?.chars().next().map(|letter| letter.to_ascii_uppercase())
    }

    /// Degrees or hours, from those with their minutes and seconds. The first carries the sign, if there is one.
    fn sexagesimal(&self, tag: Tag) -> Option<f64> {
        let parts = self.numbers(tag)?;
        let whole = *parts.first()?;
        let part = |index: usize| parts.get(index).filter(|part| !part.is_nan()).map_or(0.0, |part| part.abs());
        Some((whole.abs() + part(1) / 60.0 + part(2) / 3600.0).copysign(whole)).filter(|sum| sum.is_finite())
    }

    fn position(&self) -> Option<LatLon> {
        let angle = |tag, side, negative| {
            self.sexagesimal(tag).map(|angle| if self.letter(side) == Some(negative) { -angle.abs() } else { angle })
        };
        let lat = angle(Tag::GPSLatitude, Tag::GPSLatitudeRef, 'S')?;
        let lon = angle(Tag::GPSLongitude, Tag::GPSLongitudeRef, 'W')?;
        // With no fix, a camera writes zeros or marks the position void.
        let has_fix = (lat, lon) != (0.0, 0.0) && self.letter(Tag::GPSStatus) != Some('V');
        (has_fix && lat.abs() <= 90.0 && lon.abs() <= 180.0).then(|| LatLon::new(lat, lon))
    }

    fn altitude_m(&self) -> Option<f64> {
        let altitude_m = self.number(Tag::GPSAltitude).filter(|altitude_m| altitude_m.abs() < 100_000.0)?;
        let is_below = self.number(Tag::GPSAltitudeRef).is_some_and(|code| code % 2.0 == 1.0)
            || self.letter(Tag::GPSAltitudeRef) == Some('1');
        Some(if is_below { -altitude_m.abs() } else { altitude_m })
    }

    fn clock_ms(&self, time: Tag, fraction: Tag) -> Option<UnixMs> {
        let [year, month, day, hour, minute, second, ..] = whole_numbers(self.text(time)?)?[..] else { return None };
        let digits = self.text(fraction).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_digit()));
        let fraction_s: f64 = digits.and_then(|digits| format!("0.{digits}").parse().ok()).unwrap_or(0.0);
        let of_day_s = (i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second);
        (hour <= 24 && minute < 60 && second <= 60).then_some(())?;
        Some(midnight_ms(year, month, day)? + 1000 * of_day_s + (1000.0 * fraction_s).round() as i64)
    }

    fn zone_ms(&self, tag: Tag) -> Option<i64> {
        let text = self.text(tag)?;
        let [hours, minutes @ 0..60] = whole_numbers(text)?[..] else { return None };
        let zone_ms = (i64::from(hours) * 60 + i64::from(minutes)) * 60_000;
        (zone_ms <= MOST_ZONE_MS).then_some(if text.starts_with('-') { -zone_ms } else { zone_ms })
    }

    fn gps_time_ms(&self) -> Option<UnixMs> {
        let [year, month, day] = whole_numbers(self.text(Tag::GPSDateStamp)?)?[..] else { return None };
        let hours = self.sexagesimal(Tag::GPSTimeStamp).filter(|hours| (0.0..=24.0).contains(hours))?;
        Some(midnight_ms(year, month, day)? + (hours * 3_600_000.0).round() as i64)
    }

    fn focal_diagonals(&self) -> Option<f64> {
        let positive = |tag| self.number(tag).filter(|&number| number > 0.0);
        positive(Tag::FocalLengthIn35mmFilm).map(|focal_mm| focal_mm / FILM_DIAGONAL_MM).or_else(|| {
            let unit_mm = match positive(Tag::FocalPlaneResolutionUnit).map_or(2, |code| code as u32) {
                2 => 25.4,
                3 => 10.0,
                4 => 1.0,
                _ => return None,
            };
            let diagonal_px = positive(Tag::PixelXDimension)?.hypot(positive(Tag::PixelYDimension)?);
            Some(positive(Tag::FocalLength)? / (diagonal_px / positive(Tag::FocalPlaneXResolution)? * unit_mm))
        })
    }
}

fn whole_numbers(text: &str) -> Option<Vec<u16>> {
    let runs = text.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty());
    runs.take(6).map(|run| run.parse().ok()).collect()
}

fn midnight_ms(year: u16, month: u16, day: u16) -> Option<UnixMs> {
    let date = civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    let midnight = Offset::UTC.to_timestamp(date.at(0, 0, 0, 0)).ok()?;
    (1971..2200).contains(&year).then(|| midnight.as_millisecond())
}
