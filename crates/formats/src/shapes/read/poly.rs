//! `.poly` files: Mission Planner's, with a latitude and a longitude to a line, and Osmosis's, which share the name.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapePart, Vertex};

use super::super::{MAX_POINTS, fault, gather::Gathered, lone_number, quoted, too_many_points};
use super::waypoints::{content_lines, fields};
use crate::FormatError;

/// Mission Planner's `.fen` is the same, but is a fence, and begins with the point to return to.
pub fn read(text: &str, is_fence: bool, found: &mut Gathered) -> Result<(), FormatError> {
    if content_lines(text).nth(MAX_POINTS).is_some() {
        return Err(too_many_points());
    }
    if content_lines(text).any(|(_, line)| line == "END") {
        return read_osmosis(text, found);
    }
    let corner = |(place, line): (String, &str)| pair(&place, line).map(|[lat, lon]| LatLon::new(lat, lon).into());
    let corners = content_lines(text).skip(usize::from(is_fence)).map(corner).collect::<Result<Vec<Vertex>, _>>()?;
    let kind = if is_fence { ShapeKind::Fence } else { ShapeKind::Area };
    found.add(NamedShape::new("", kind, vec![ShapePart::of(corners)]), "");
    Ok(())
}

/// A name, then rings that each have a title, longitudes and latitudes, and `END`. A hole's title begins with `!`.
fn read_osmosis(text: &str, found: &mut Gathered) -> Result<(), FormatError> {
    let mut lines = content_lines(text);
    let name = lines.next().unwrap_or_default().1;
    while let Some((_, title)) = lines.next().filter(|(_, line)| *line != "END") {
        let corner = |(place, line): (String, &str)| pair(&place, line).map(|[lon, lat]| LatLon::new(lat, lon).into());
        let ring = lines.by_ref().take_while(|(_, line)| *line != "END").map(corner).collect::<Result<_, _>>()?;
        let role = if title.starts_with('!') { "hole" } else { "" };
        found.add(NamedShape::new(name, ShapeKind::Area, vec![ShapePart::of(ring)]), role);
    }
    Ok(())
}

fn pair(place: &str, line: &str) -> Result<[f64; 2], FormatError> {
    match fields(line).into_iter().map(lone_number).collect::<Vec<_>>()[..] {
        [Some(first), Some(second)] | [Some(first), Some(second), Some(_)] => Ok([first, second]),
        _ => Err(fault(place, format!("expected two numbers of degrees, but found {}", quoted(line)))),
    }
}
