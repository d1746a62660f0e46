//! The plain-text mission file of Mission Planner and MAVProxy: `QGC WPL 110`, then an item to a line.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::Vertex;

use super::super::item::{self, Item};
use super::super::{MAX_POINTS, fault, gather::Gathered, lone_number, quoted, too_many_points};
use super::mission::Mission;
use crate::FormatError;

/// The lines that are neither blank nor comments, with their places.
pub fn content_lines(text: &str) -> impl Iterator<Item = (String, &str)> {
    let lines = text.split(if text.contains('\n') { '\n' } else { '\r' }).map(str::trim).zip(1..);
    let has_content = |line: &str| !line.starts_with('#') && line.contains(char::is_alphanumeric);
    lines.filter(move |(line, _)| has_content(line)).map(|(line, number)| (format!("line {number}"), line))
}

/// Spaces, tabs or semicolons part the fields, and commas where there are none of those.
pub fn fields(line: &str) -> Vec<&str> {
    let line = line.split('#').next().unwrap_or(line).trim();
    let is_gap = |letter: char| letter.is_whitespace() || letter == ';';
    let has_gaps = line.contains(is_gap);
    let fields = line.split(|letter| is_gap(letter) || !has_gaps && letter == ',');
    fields.map(|field| field.trim_matches([',', '"'])).filter(|field| !field.is_empty()).take(20).collect()
}

pub fn has_header(text: &str) -> bool {
    content_lines(text).next().is_some_and(|(_, line)| line.trim_start_matches('"').starts_with("QGC WPL"))
}

pub fn read(text: &str, found: &mut Gathered) -> Result<(), FormatError> {
    let (mut mission, mut lines) = (Mission::default(), content_lines(text));
    let (place, header) = lines.next().unwrap_or_default();
    // In version 120 the first item is an ordinary one.
    let may_have_home = match header.matches(|letter: char| letter.is_ascii_digit()).collect::<String>().as_str() {
        "110" => true,
        "120" => false,
        _ => return Err(fault(place, format!("{} is a version that is not read; use 110", quoted(header)))),
    };
    for (count, (place, line)) in lines.enumerate() {
        let (index, item) = parse(line).map_err(|cause| fault(&place, cause))?;
        let [.., lat, lon, altitude_m] = item.params;
        let is_unset = (lat, lon) == (0.0, 0.0);
        let is_first_waypoint =
            may_have_home && (count, index) == (0, 0.0) && matches!(item.command, 0 | item::WAYPOINT);
        if count > MAX_POINTS {
            return Err(too_many_points());
        } else if is_first_waypoint && (item.frame == 0 || is_unset) {
            found.set.home =
                (!is_unset).then(|| Vertex { altitude_m: Some(altitude_m), ..LatLon::new(lat, lon).into() });
            continue;
        } else if is_first_waypoint {
            found.note("Item 0 is not in frame 0, so it is taken as a waypoint. ArduPilot would take it as home.");
        }
        mission.take(item, &place, found)?;
    }
    mission.finish(found)
}

fn parse(line: &str) -> Result<(f64, Item), String> {
    let number = |field: &str| match field.to_lowercase().as_str() {
        "nan" | "-nan" => Ok(0.0),
        _ => lone_number(field).ok_or_else(|| format!("{} is not a number", quoted(field))),
    };
    let numbers = fields(line).into_iter().map(number).collect::<Result<Vec<f64>, _>>()?;
    match numbers[..] {
        [index, _, frame, command, a, b, c, d, lat, lon, altitude_m, _] => Ok((
            index,
            Item { command: command as u16, frame: frame as u8, params: [a, b, c, d, lat, lon, altitude_m] },
        )),
        _ => Err(format!("an item has 12 fields, and this has {}", numbers.len())),
    }
}
