//! The navigation CSV of a folder of recorded frames: one row for each frame.

mod survey;
#[cfg(test)]
mod tests;
mod times;
pub(crate) mod values;

use std::ops::RangeInclusive;

use leadline_protocol::LatLon;

pub use self::survey::{Refusal, read_by_name, read_by_time};
pub use self::times::{Clock, moment_s};
use self::times::{TimeCells, Times};
use self::values::{AngleParts, LAT, LON, PARTS};
use crate::FormatError;
use crate::table::{Cell, Names, Row, Table};

const FILE: Names = &["file", "file_name", "image", "image_name", "image_file", "picture", "photo", "frame", "name"];
/// The names of milliseconds, then those of other times. A date may hold the time too.
const TIME_COLUMNS: [&str; 17] = [
    "time_ms",
    "timestamp_ms",
    "time_s",
    "time",
    "timestamp",
    "date_time",
    "time_utc",
    "utc",
    "utc_time",
    "gps_time",
    "unix_time",
    "epoch",
    "seconds",
    "t",
    "ts",
    "date",
    "date_utc",
];
const TIME_MS: Names = TIME_COLUMNS.split_at(2).0;
const TIME: Names = TIME_COLUMNS.split_at(2).1;
const DATE: Names = &["date", "date_utc"];
const EAST: Names = &["east_m", "east", "easting", "easting_m", "centre_east_m", "center_east_m"];
const NORTH: Names = &["north_m", "north", "northing", "northing_m", "centre_north_m", "center_north_m"];
const EPSG: Names = &["epsg", "epsg_code", "crs", "srid"];
const HEADING: Names = &["heading_deg", "heading", "hdg", "yaw_deg", "yaw"];
const PITCH: Names = &["pitch_deg", "pitch"];
const ROLL: Names = &["roll_deg", "roll"];
const DEPTH: Names = &["depth_m", "depth"];
const ALTITUDE: Names = &["altitude_m", "altitude", "alt_m", "alt"];
const FOV: Names = &["fov_deg", "fov", "hfov_deg", "hfov"];
/// What a spreadsheet's last row is called.
const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "average", "mean"];
const TRANSFORM: [Names; 6] = [&["a"], &["b"], &["c"], &["d"], &["e"], &["f"]];
const NAMED: [Names; 14] =
    [FILE, TIME, TIME_MS, LAT, LON, EAST, NORTH, EPSG, HEADING, PITCH, ROLL, DEPTH, ALTITUDE, FOV];

#[derive(Debug, Clone, PartialEq)]
pub struct Navigation {
    /// In order of time, where there are times.
    pub fixes: Vec<Fix>,
    pub clock: Clock,
    /// What had to be assumed or left out, as sentences.
    pub notes: Vec<String>,
}

/// Where one frame was taken. Metres are on the grid that `epsg` names, or about an origin that the file does not give.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fix {
    pub line: usize,
    pub file: String,
    /// By the table's [`Clock`].
    pub time_s: Option<f64>,
    pub lat_lon: Option<LatLon>,
    pub east_north_m: Option<[f64; 2]>,
    pub transform: Option<PixelTransform>,
    pub epsg: Option<u32>,
    pub heading_deg: Option<f64>,
    pub pitch_deg: Option<f64>,
    pub roll_deg: Option<f64>,
    pub depth_m: Option<f64>,
    pub altitude_m: Option<f64>,
    pub fov_deg: Option<f64>,
}

/// The columns `a` to `f`, which place a picture as a GeoTIFF does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PixelTransform(pub [f64; 6]);

impl PixelTransform {
    /// Columns and rows count from the picture's top left corner.
    pub fn east_north_m(self, column: f64, row: f64) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        [a * column + b * row + c, d * column + e * row + f]
    }
}

pub fn read(file: &str, bytes: &[u8]) -> Result<Navigation, FormatError> {
    named(&Table::read(file, bytes, &[NAMED.as_slice(), &TRANSFORM, &PARTS].concat())?)
}

fn named(table: &Table) -> Result<Navigation, FormatError> {
    let columns = Columns::find(table)?;
    let times = Times::of(table.rows.iter().filter_map(|row| columns.time_cells(table, row)));
    let (mut fixes, mut notes, mut previous_s) = (Vec::new(), table.notes.clone(), None);
    for group in [[LAT, LON].as_slice(), &[EAST, NORTH], &TRANSFORM] {
        let (found, missing): (Vec<Names>, Vec<Names>) = group.iter().partition(|names| table.column(names).is_some());
        if let ([[found, ..], ..], [[missing, ..], ..]) = (found.as_slice(), missing.as_slice()) {
            notes.push(format!("The column {found} is not used, because there is no column {missing}."));
        }
    }
    let mut nameless = Vec::new();
    for row in &table.rows {
        match table.cell(row, columns.file).filter(|file| !SUMMARIES.contains(&file.text.to_lowercase().as_str())) {
            Some(file) => fixes.push(columns.read(table, row, file.text, &times, previous_s)?),
            None => nameless.push(row.line),
        }
        previous_s = fixes.last().and_then(|fix| fix.time_s).or(previous_s);
    }
    // A line of text under the table, such as a total, is no frame.
    let is_bare = |fix: &mut Fix| *fix == Fix { line: fix.line, file: fix.file.clone(), ..Fix::default() };
    while let Some(footer) = fixes.pop_if(|fix| is_bare(fix) && !fix.file.contains('.')) {
        nameless.push(footer.line);
    }
    if let Some(first) = nameless.iter().min() {
        notes.push(format!("Rows that name no picture were left out: {}, from line {first}.", nameless.len()));
    }
    if fixes.is_empty() {
        return Err(table.header_error("no row under the header names a picture"));
    }
    forget_zeros(&mut fixes, &mut notes);
    if fixes.iter().all(|fix| fix.time_s.is_some()) && !fixes.is_sorted_by_key(|fix| fix.time_s) {
        fixes.sort_by(|a, b| a.time_s.unwrap_or(0.0).total_cmp(&b.time_s.unwrap_or(0.0)));
        notes.push("The rows were put in order of time.".to_owned());
    }
    Ok(Navigation { clock: times.clock(fixes.iter().find_map(|fix| fix.time_s)), fixes, notes })
}

fn forget_zeros(fixes: &mut [Fix], notes: &mut Vec<String>) {
    let Some(zero) = values::no_fix(fixes.iter().filter_map(|fix| fix.lat_lon)) else { return };
    let count = fixes.iter_mut().filter_map(|fix| fix.lat_lon.take_if(|place| *place == zero)).count();
    if count > 0 {
        notes.push(format!("Positions of 0, 0 were taken to mean no fix: {count}."));
    }
}

struct Columns {
    file: Option<usize>,
    time: Option<usize>,
    time_ms: Option<usize>,
    date: Option<usize>,
    lat_lon: [Option<usize>; 2],
    angle_parts: AngleParts,
    east_north: [Option<usize>; 2],
    transform: [Option<usize>; 6],
    epsg: Option<usize>,
    heading: Option<usize>,
    pitch: Option<usize>,
    roll: Option<usize>,
    depth: Option<usize>,
    altitude: Option<usize>,
    fov: Option<usize>,
}

impl Columns {
    fn find(table: &Table) -> Result<Self, FormatError> {
        let column = |names| table.column(names);
        let columns = Self {
            file: column(FILE),
            time: column(TIME),
            time_ms: column(TIME_MS),
            date: column(DATE),
            lat_lon: all_or_none([LAT, LON].map(column)),
            angle_parts: AngleParts::find(table),
            east_north: all_or_none([EAST, NORTH].map(column)),
            transform: all_or_none(TRANSFORM.map(column)),
            epsg: column(EPSG),
            heading: column(HEADING),
            pitch: column(PITCH),
            roll: column(ROLL),
            depth: column(DEPTH),
            altitude: column(ALTITUDE),
            fov: column(FOV),
        };
        match columns.lat_lon[0].or(columns.east_north[0]).or(columns.transform[0]) {
            Some(_) => Ok(columns),
            None => Err(table.header_error(
                "the header names no position; give the columns lat and lon, or east_m and north_m, or a to f",
            )),
        }
    }

    fn time_cells<'a>(&self, table: &'a Table, row: &'a Row) -> Option<TimeCells<'a>> {
        Some((table.cell(row, self.time.filter(|_| self.time_ms.is_none()))?, table.cell(row, self.date)))
    }

    fn read(
        &self,
        table: &Table,
        row: &Row,
        file: &str,
        times: &Times,
        previous_s: Option<f64>,
    ) -> Result<Fix, FormatError> {
        let cell = |column| table.cell(row, column);
        let within = |column, unit, range| cell(column).map(|cell| number_within(cell, unit, range)).transpose();
        let time_s = match cell(self.time_ms) {
            Some(time_ms) => Some(time_ms.number_in(time_ms.text)? / 1000.0),
            // A bare date is no time.
            None if self.time == self.date && cell(self.date).is_some_and(|date| !date.text.contains(':')) => None,
            None => self.time_cells(table, row).map(|cells| times.seconds(cells, previous_s)).transpose()?,
        };
        let lat_lon = match together(table, row, self.lat_lon, "lat and lon")? {
            Some([lat, lon]) => {
                let place =
                    LatLon::new(values::degrees(lat, ['N', 'S'], 90.0)?, values::degrees(lon, ['E', 'W'], 360.0)?);
                let place = self.angle_parts.complete(table, row, place)?;
                Some(if place.lon.abs() > 180.0 { place.unwrapped_near(0.0) } else { place })
            }
            None => None,
        };
        let transform = together(table, row, self.transform, "a to f")?.map(numbers).transpose()?;
        if transform.is_some_and(|[a, b, _, d, e, _]| a * e == b * d) {
            return Err(table.error(row, "a, b, d and e give the picture no area; write them with all their decimals"));
        }
        Ok(Fix {
            line: row.line,
            file: file.to_owned(),
            time_s,
            lat_lon,
            east_north_m: together(table, row, self.east_north, "east and north")?.map(numbers).transpose()?,
            transform: transform.map(PixelTransform),
            epsg: cell(self.epsg).map(epsg).transpose()?,
            heading_deg: within(self.heading, '°', -360.0..=360.0)?.map(|heading| heading.rem_euclid(360.0)),
            pitch_deg: within(self.pitch, '°', -90.0..=90.0)?,
            roll_deg: within(self.roll, '°', -180.0..=180.0)?,
            depth_m: within(self.depth, 'm', -12_000.0..=12_000.0)?,
            // An altimeter that has lost the bottom gives zero or less.
            altitude_m: within(self.altitude, 'm', f64::MIN..=12_000.0)?.filter(|&altitude| altitude > 0.0),
            fov_deg: within(self.fov, '°', 1.0..=179.0)?,
        })
    }
}

fn all_or_none<const N: usize>(columns: [Option<usize>; N]) -> [Option<usize>; N] {
    if columns.contains(&None) { [None; N] } else { columns }
}

/// Cells that mean nothing without each other.
fn together<'a, const N: usize>(
    table: &'a Table,
    row: &'a Row,
    columns: [Option<usize>; N],
    names: &str,
) -> Result<Option<[Cell<'a>; N]>, FormatError> {
    let cells: Vec<Cell> = columns.into_iter().filter_map(|column| table.cell(row, column)).collect();
    if cells.is_empty() {
        return Ok(None);
    }
    cells.try_into().map(Some).map_err(|_| table.error(row, format!("of {names}, some are missing; give all or none")))
}

fn numbers<const N: usize>(cells: [Cell; N]) -> Result<[f64; N], FormatError> {
    let mut numbers = [0.0; N];
    for (number, cell) in numbers.iter_mut().zip(cells) {
        *number = cell.number_of('m')?;
    }
    Ok(numbers)
}

fn number_within(cell: Cell, unit: char, range: RangeInclusive<f64>) -> Result<f64, FormatError> {
    match cell.number_of(unit)? {
        number if number > *range.end() => Err(cell.error(&format!("is more than {}; check its unit", range.end()))),
        number if number < *range.start() => {
            Err(cell.error(&format!("is less than {}; check its unit", range.start())))
        }
        number => Ok(number),
    }
}

fn epsg(cell: Cell) -> Result<u32, FormatError> {
    let text = cell.text.to_ascii_lowercase();
    let text = text.trim_start_matches(['e', 'p', 's', 'g', ':', ' ']);
    // No code has a fraction, so a mark before three digits parts the thousands.
    let grouped = text.rsplit_once(['.', ',']).filter(|(_, rest)| rest.len() == 3 && text.len() <= 6);
    let code = cell.number_in(&grouped.map_or(text.to_owned(), |(thousands, rest)| [thousands, rest].concat()))?;
    if code.fract() != 0.0 || !(1.0..1e6).contains(&code) {
        return Err(cell.error("is not an EPSG code"));
    }
    Ok(code as u32)
}
