//! What every reader's shapes go through: checks of their positions, and one form for rings and names.

use std::collections::BTreeMap;

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapePart, ShapeSet, Vertex};

use super::{MAX_POINTS, fault, gather::Gathered, geometry::distance_m, meridian, quoted, too_many_points};
use crate::FormatError;

const NAME_CHARS: usize = 200;
/// No leg of a survey is this long.
const FAR_M: f64 = 100_000.0;

fn vertices(shape: &NamedShape) -> impl Iterator<Item = &Vertex> {
    shape.parts.iter().flat_map(ShapePart::rings).flatten()
}

/// Whether there are few enough points, and all of them on earth. The error names no file.
pub fn check(set: &ShapeSet) -> Result<(), FormatError> {
    let all = || set.shapes.iter().flat_map(vertices).chain(&set.home);
    if all().count() > MAX_POINTS {
        return Err(too_many_points());
    }
    let is_astray = |point: &Vertex| !point.position().is_on_earth();
    let Some(Vertex { lat, lon, .. }) = all().find(|point| is_astray(point)) else { return Ok(()) };
    let place = set.shapes.iter().enumerate().find_map(|(index, shape)| {
        let name = if shape.name.is_empty() { format!("shape {}", index + 1) } else { quoted(&shape.name) };
        Some(format!("{name}, point {}", vertices(shape).position(is_astray)? + 1))
    });
    let hint = match lat.abs() <= 180.0 && lon.abs() <= 90.0 {
        true => "the latitude and longitude look swapped",
        false => "if the file is on a map grid, save it in longitude and latitude (EPSG:4326)",
    };
    let cause = format!("latitude {lat}, longitude {lon} is not a place on earth; {hint}");
    Err(fault(place.unwrap_or_else(|| "home".into()), cause))
}

pub fn tidy(mut found: Gathered, file_stem: &str) -> Result<ShapeSet, FormatError> {
    check(&found.set)?;
    let mut shapes = std::mem::take(&mut found.set.shapes);
    for shape in &mut shapes {
        if shape.kind.is_polygon() {
            shape.parts.retain_mut(|part| {
                part.holes.retain_mut(|hole| open_ring(hole, &mut found));
                open_ring(&mut part.points, &mut found)
            });
        } else if shape.kind.is_line() && shape.points().count() == 1 {
            shape.kind = ShapeKind::Points;
        }
        meridian::unwrap(shape);
        for point in shape.parts.iter_mut().flat_map(|part| &mut part.points) {
            point.name = point.name.as_deref().map(one_line).filter(|name| !name.is_empty());
        }
    }
    shapes.retain(|shape| !shape.parts.is_empty());
    if shapes.is_empty() {
        let home = found.set.home.take().map(|home| vec![ShapePart::of(vec![home])]);
        shapes.extend(home.map(|parts| NamedShape::new("Home", ShapeKind::Points, parts)));
    }
    let is_alone = shapes.len() == 1;
    let mut counts = BTreeMap::new();
    for shape in &mut shapes {
        let kind = shape.kind.label();
        let count = counts.entry(kind).and_modify(|count| *count += 1).or_insert(1);
        shape.name = match one_line(&shape.name) {
            name if !name.is_empty() => name,
            _ if is_alone => one_line(file_stem),
            _ => format!("{}{} {count}", kind[..1].to_uppercase(), &kind[1..]),
        };
        note_what_lies_far_off(shape, &mut found);
    }
    let set = found.finish();
    if shapes.is_empty() {
        let notes: String = set.notes.iter().map(|note| format!(". {}", note.trim_end_matches('.'))).collect();
        return Err(fault("", format!("it holds no area, route or point{notes}")));
    }
    let name = one_line(if set.name.trim().is_empty() { file_stem } else { &set.name });
    Ok(ShapeSet { name, shapes, ..set })
}

/// Drops the repeated first point, and says whether a ring is left.
fn open_ring(ring: &mut Vec<Vertex>, found: &mut Gathered) -> bool {
    while ring.len() > 1 && ring[0].position() == ring[ring.len() - 1].position() {
        ring.pop();
    }
    if ring.len() < 3 {
        found.leave_out("rings of fewer than three corners");
    }
    ring.len() >= 3
}

pub fn one_line(name: &str) -> String {
    let is_gap =
        |letter: char| letter.is_whitespace() || letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    let words: Vec<&str> = name.split(is_gap).filter(|word| !word.is_empty()).take(NAME_CHARS).collect();
    words.join(" ").chars().take(NAME_CHARS).collect()
}

/// A swap that stays on earth shows only beside a point that is right.
fn note_what_lies_far_off(shape: &NamedShape, found: &mut Gathered) {
    let is_swapped = |a: &Vertex, b: &Vertex| {
        let apart_m = distance_m(a.position(), b.position());
        apart_m > FAR_M && distance_m(a.position(), LatLon::new(b.lon, b.lat)) < (apart_m / 100.0).min(FAR_M / 5.0)
    };
    let name = quoted(&shape.name);
    if let Some(at) = shape.points().zip(shape.points().skip(1)).position(|(a, b)| is_swapped(a, b)) {
        found.note(format!("In {name}, point {} or {} seems to have latitude and longitude swapped.", at + 1, at + 2));
    }
    if let (ShapeKind::Route, Some(home), Some(first)) = (shape.kind, &found.set.home, shape.points().next()) {
        let apart_m = distance_m(home.position(), first.position());
        if apart_m > FAR_M {
            found.note(format!("The file's home is {:.0} km from {name}.", apart_m / 1000.0));
        }
    }
}
