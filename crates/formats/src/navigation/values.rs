//! Angles as navigation logs write them.

use leadline_protocol::LatLon;
use leadline_protocol::position::{Axis, parse_angle};

use crate::FormatError;
use crate::table::{Cell, Names, Row, Table};

/// Every name of a latitude: those in degrees, and then those that only a table of shapes may have.
#[rustfmt::skip]
pub const NORTHWARD: Names = &[
    "lat", "latitude", "lat_dd", "latitude_dd", "decimal_latitude", "lat_decimal_degrees", "latitude_decimal_degrees",
    "lat_wgs84", "latitude_wgs84", "lat_deg", "latitude_deg", "lat_degrees", "latitude_degrees", "gps_latitude",
    "gps_lat", "latitude_n", "lat_n",
    "north_m", "northing", "northing_m", "north", "y", "point_y",
];
#[rustfmt::skip]
pub const EASTWARD: Names = &[
    "lon", "longitude", "long", "lng", "lon_dd", "long_dd", "longitude_dd", "decimal_longitude", "lon_decimal_degrees",
    "long_decimal_degrees", "longitude_decimal_degrees", "lon_wgs84", "long_wgs84", "longitude_wgs84", "lon_deg",
    "long_deg", "longitude_deg", "lon_degrees", "long_degrees", "longitude_degrees", "gps_longitude", "gps_lon",
    "longitude_e", "lon_e",
    "east_m", "easting", "easting_m", "east", "x", "point_x",
];
const GRID_NAMES: usize = 6;
pub const LAT: Names = NORTHWARD.split_at(NORTHWARD.len() - GRID_NAMES).0;
pub const LON: Names = EASTWARD.split_at(EASTWARD.len() - GRID_NAMES).0;
/// The minutes, seconds and hemisphere of a latitude, and then of a longitude.
#[rustfmt::skip]
pub const PARTS: [Names; 6] = [
    &["lat_min", "lat_minutes", "latitude_min", "latitude_minutes"],
    &["lat_sec", "lat_seconds", "latitude_sec", "latitude_seconds"],
    &["lat_ref", "latitude_ref", "gps_latitude_ref", "lat_dir", "lat_hem", "lat_hemisphere", "lat_ns", "ns"],
    &["lon_min", "long_min", "lon_minutes", "long_minutes", "longitude_min", "longitude_minutes"],
    &["lon_sec", "long_sec", "lon_seconds", "long_seconds", "longitude_sec", "longitude_seconds"],
    &["lon_ref", "longitude_ref", "gps_longitude_ref", "lon_dir", "long_dir", "lon_hem", "long_hem", "lon_hemisphere",
      "lon_ew", "ew"],
];

/// The columns of [`PARTS`], without which a position would be miles out or in another ocean.
pub struct AngleParts([Option<usize>; 6]);

impl AngleParts {
    pub fn find(table: &Table) -> Self {
        let mut columns = PARTS.map(|names| table.column(names));
        // Beside a maximum, "min" is a minimum.
        if table.column(&["lat_max", "latitude_max"]).is_some() {
            (columns[0], columns[3]) = (None, None);
        }
        Self(columns)
    }

    /// `place` is what the row's columns of degrees give.
    pub fn complete(&self, table: &Table, row: &Row, place: LatLon) -> Result<LatLon, FormatError> {
        let [a, b, c, d, e, f] = self.0.map(|column| table.cell(row, column));
        let place = LatLon::new(
            completed(place.lat, [a, b, c], ["s", "south"])?,
            completed(place.lon, [d, e, f], ["w", "west"])?,
        );
        place.is_on_earth().then_some(place).ok_or_else(|| table.error(row, "its position is not a place on earth"))
    }
}

fn completed(
    degrees: f64,
    [minutes, seconds, side]: [Option<Cell>; 3],
    negative: [&str; 2],
) -> Result<f64, FormatError> {
    let sixtieths = |cell: Option<Cell>, mark: char| match cell {
        // Degrees with a fraction are already the whole angle.
        Some(cell) if degrees.fract() == 0.0 => match cell.number_of(mark)?.abs() {
            count if count < 60.0 => Ok(count / 60.0),
            _ => Err(cell.error("is 60 or more, so it is not minutes or seconds")),
        },
        _ => Ok(0.0),
    };
    let size = degrees.abs() + sixtieths(minutes, '\'')? + sixtieths(seconds, '"')? / 60.0;
    let is_negative = side.is_some_and(|side| negative.iter().any(|word| side.text.eq_ignore_ascii_case(word)));
    Ok(if is_negative { -size } else { size.copysign(degrees) })
}

/// The position that a logger writes while it has no fix, unless the survey really is near there.
pub fn no_fix(mut places: impl Iterator<Item = LatLon>) -> Option<LatLon> {
    places.any(|place| place.lat.abs().max(place.lon.abs()) > 2.0).then(|| LatLon::new(0.0, 0.0))
}

/// Decimal degrees, or degrees, minutes and seconds, with a sign or one of the hemispheres' letters.
pub fn degrees(cell: Cell, letters: [char; 2], most: f64) -> Result<f64, FormatError> {
    let axis = if letters == ['N', 'S'] { Axis::Latitude } else { Axis::Longitude };
    if cell.text.starts_with('(') {
        return Err(cell.error("is in brackets, which may stand for a minus; write it with its sign"));
    }
    // A plain number goes by the table's decimal mark, and may have an exponent.
    let is_plain = cell.text.chars().all(|it| it.is_ascii_digit() || "+-\u{2212}.,".contains(it))
        || cell.text.replace(',', ".").parse::<f64>().is_ok();
    let degrees = if is_plain || !cell.text.contains(char::is_numeric) {
        cell.number_in(cell.text)?
    } else {
        parse_angle(cell.text, axis).map_err(|_| cell.error("is not an angle; use decimal degrees"))?
    };
    if degrees.abs() > most {
        return Err(
            cell.error(&format!("is beyond {most} degrees; check that the columns are not swapped or in metres"))
        );
    }
    Ok(degrees)
}
