//! Tables of positions, a point to a row.

use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapePart, Vertex};
use leadline_protocol::{LatLon, Leg};

use super::super::gather::{Gathered, base_named, kind_named};
use super::super::{MAX_POINTS, too_many_points};
use crate::FormatError;
use crate::crs::Crs;
use crate::geojson::document::Role;
use crate::navigation::moment_s;
use crate::navigation::values::{AngleParts, EASTWARD, NORTHWARD, PARTS, degrees, no_fix};
use crate::table::{Cell, Names, Row, Table, from_text};

const IN_METRES: Names = &["north_m", "northing", "northing_m", "north"];
const EPSG: Names = &["epsg", "epsg_code", "crs", "srid"];
const SHAPE_ID: Names = &["shape_id"];
const SHAPE: Names = &["shape", "route", "track", "polygon", "line", "transect", "vehicle"];
const KIND: Names = &["kind", "role", "type"];
const PART: Names = &["part", "segment", "ring"];
const NAME: Names = &["name", "label", "waypoint", "wp", "station", "site", "point", "title", "file", "id"];
const ALTITUDE: Names = &["altitude_m", "altitude", "alt_m", "alt", "elevation_m", "elevation", "ele"];
const BASE: Names = &["altitude_base"];
const DEPTH: Names = &["depth_m", "depth"];
const TIME: Names = &["time", "timestamp", "date_time", "time_utc", "utc"];
const DATE: Names = &["date", "date_utc"];
const LEG: Names = &["leg"];
/// A name of the first marks the header.
const COLUMNS: [Names; 14] =
    [NORTHWARD, EASTWARD, EPSG, SHAPE_ID, SHAPE, KIND, PART, NAME, ALTITUDE, BASE, DEPTH, TIME, DATE, LEG];
const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "average", "mean"];

struct Point<'a> {
    /// Rows in a run make one shape while these stay the same: its id, name and role.
    shape: [&'a str; 3],
    part: &'a str,
    base: &'a str,
    vertex: Vertex,
}

pub fn read(name: &str, bytes: &[u8], found: &mut Gathered) -> Result<(), FormatError> {
    if bytes.iter().filter(|&&byte| byte == b'\n').count() > 2 * MAX_POINTS {
        return Err(too_many_points());
    }
    let table = Table::read(name, bytes, &[COLUMNS.as_slice(), &PARTS].concat())?;
    table.notes.iter().for_each(|note| found.note(note));
    if let Some(row) = table.cut_row(bytes).filter(|row| !row.is_remark()) {
        found.note(format!("Line {} may be cut short: it has too few values. Check the last point.", row.line));
    }
    let mut points = points(&table, found)?;
    let zero = no_fix(points.iter().map(|point| point.vertex.position()));
    for _ in points.extract_if(.., |point| point.vertex.time_ms.is_some() && Some(point.vertex.position()) == zero) {
        found.leave_out("rows at 0, 0, which means no fix");
    }
    // A name that runs over several rows each time is the shape's, not the point's.
    let is_named_in_runs = points.iter().all(|point| point.shape[..2] == ["", ""] && point.vertex.name.is_some())
        && points.chunk_by(|a, b| a.vertex.name == b.vertex.name).all(|run| run.len() > 1);
    let same_shape = |a: &Point, b: &Point| a.shape == b.shape && (!is_named_in_runs || a.vertex.name == b.vertex.name);
    for rows in points.chunk_by_mut(same_shape) {
        let [_, name, role] = rows[0].shape;
        let name = rows[0].vertex.name.clone().filter(|_| is_named_in_runs).unwrap_or_else(|| from_text(name));
        rows.iter_mut().filter(|_| is_named_in_runs).for_each(|row| row.vertex.name = None);
        let part = |rows: &[Point]| ShapePart::of(rows.iter().map(|row| row.vertex.clone()).collect());
        let parts = rows.chunk_by(|a, b| a.part == b.part).map(part).collect();
        let altitude_base = base_named(rows[0].base).unwrap_or_default();
        found.add(NamedShape { altitude_base, ..NamedShape::new(name, kind(rows, role), parts) }, role);
    }
    Ok(())
}

fn kind(rows: &[Point], role: &str) -> ShapeKind {
    let (first, last) = (&rows[0].vertex, &rows[rows.len() - 1].vertex);
    match kind_named(role) {
        Some(kind) => kind,
        None if Role::named(role) == Role::Hole => ShapeKind::Area,
        None if rows.len() == 1 => ShapeKind::Points,
        None if first.time_ms.is_some() => ShapeKind::Track,
        None if rows.len() > 3 && first.position() == last.position() => ShapeKind::Area,
        None => ShapeKind::Route,
    }
}

fn points<'a>(table: &'a Table, found: &mut Gathered) -> Result<Vec<Point<'a>>, FormatError> {
    let [north, east, epsg, id, shape, kind, part, name, altitude, base, depth, time, date, leg] =
        COLUMNS.map(|names| table.column(names));
    if east.is_none() {
        return Err(table.header_error("the header names no longitude; add a column lon"));
    }
    let is_in_metres = table.column(IN_METRES) == north;
    if is_in_metres && epsg.is_none() {
        return Err(
            table.header_error("the positions are in metres on an unknown grid; add a column epsg with its code")
        );
    }
    let is_x_and_y = table.column(&["y", "point_y"]) == north;
    let is_on_grid = epsg.is_some() && (is_in_metres || is_x_and_y);
    if is_x_and_y && !is_on_grid {
        found.note("There is no column epsg, so x and y are taken as longitude and latitude.");
    }
    let (mut points, mut grid, angle_parts) = (Vec::new(), None, AngleParts::find(table));
    for row in &table.rows {
        let text = |column| table.cell(row, column).map_or("", |cell| cell.text);
        let has_digits = |cell: &Cell| cell.text.contains(|letter: char| letter.is_ascii_digit());
        let is_summary = SUMMARIES.contains(&text(Some(0)).to_lowercase().as_str());
        let position = match (table.cell(row, north), table.cell(row, east)) {
            (Some(north), Some(east)) if !is_summary && (has_digits(&north) || has_digits(&east)) => match is_on_grid {
                true => on_grid(table, row, [east, north], table.cell(row, epsg), &mut grid)?,
                false => angle_parts.complete(table, row, in_degrees(north, east)?)?,
            },
            (Some(half), None) | (None, Some(half)) if !is_summary && degrees(half, ['N', 'S'], 1e9).is_ok() => {
                return Err(table.error(row, "it has only one of its two coordinates"));
            }
            _ => {
                found.leave_out("rows with no position");
                continue;
            }
        };
        let metres = |column| table.cell(row, column).map(|cell| cell.number_of('m')).transpose();
        // Beside a depth, an altitude is the height above the seabed.
        let altitude_m = if depth.is_some() { metres(depth)?.map(|depth_m| 0.0 - depth_m) } else { metres(altitude)? };
        // A bare date is no time.
        let dated = || moment_s(Some(&format!("{} {}", text(date), text(time))).filter(|both| both.contains(':'))?);
        let time_ms = moment_s(text(time))
            .or_else(|| date.and_then(|_| dated()))
            .map(|seconds| (seconds * 1000.0).round() as i64);
        if time_ms.is_none() && !text(time).is_empty() {
            found.leave_out("times with no certain date");
        }
        let name = Some(from_text(text(name))).filter(|name| !name.is_empty());
        let leg = [("survey", Leg::Survey), ("transit", Leg::Transit)]
            .into_iter()
            .find(|(word, _)| text(leg).eq_ignore_ascii_case(word));
        let vertex = Vertex { altitude_m, time_ms, name, leg: leg.map(|(_, leg)| leg), ..position.into() };
        let role = if matches!(Role::named(text(kind)), Role::Unknown(_)) { "" } else { text(kind) };
        points.push(Point { shape: [text(id), text(shape), role], part: text(part), base: text(base), vertex });
    }
    Ok(points)
}

fn in_degrees(lat: Cell, lon: Cell) -> Result<LatLon, FormatError> {
    let read = |lat, lon| Ok(LatLon::new(degrees(lat, ['N', 'S'], 90.0)?, degrees(lon, ['E', 'W'], 360.0)?));
    read(lat, lon).map_err(|error| match read(lon, lat) {
        Ok(_) => lat.error("is not a latitude; the latitude and longitude look swapped"),
        Err(_) => error,
    })
}

/// `grid` keeps the last row's, which a row with no code shares.
fn on_grid(
    table: &Table,
    row: &Row,
    [east, north]: [Cell; 2],
    epsg: Option<Cell>,
    grid: &mut Option<(u32, Crs)>,
) -> Result<LatLon, FormatError> {
    if let Some(cell) = epsg {
        let code = cell.text.matches(|letter: char| letter.is_ascii_digit()).collect::<String>().parse().unwrap_or(0);
        if grid.as_ref().is_none_or(|(last, _)| *last != code) {
            let unknown =
                || cell.error("is not a grid that Leadline knows by its code; use a UTM zone, or lat and lon");
            *grid = Some((code, Crs::from_epsg(code).ok_or_else(unknown)?));
        }
    }
    let (_, crs) = grid.as_ref().ok_or_else(|| table.error(row, "it has no EPSG code"))?;
    crs.to_lat_lon(east.number_of('m')?, north.number_of('m')?).map_err(|cause| table.error(row, cause))
}
