//! Writes shapes in each format, and says what the format cannot hold.

mod csv;
mod geojson;
mod gpx;
mod kml;
mod mission;
mod qgc;
mod waypoints;

use leadline_protocol::shapes::{NamedShape, ShapeFormat, ShapeKind, ShapePart, ShapeSet, Vertex};

use super::gather::role_of;
use super::{check, fault, meridian, tidy::one_line};
use crate::FormatError;

/// A mission of this many items fits ArduPilot on a board with no SD card storage for it.
pub const MISSION_ITEMS: usize = 650;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Written {
    pub text: String,
    /// What was left out or changed, as sentences.
    pub notes: Vec<String>,
}

/// A route of more than `max_items` is thinned for an autopilot, and kept whole in other formats. The error names no file.
pub fn write(set: &ShapeSet, format: ShapeFormat, max_items: usize) -> Result<Written, FormatError> {
    check(set)?;
    let mut set = ShapeSet { name: one_line(&set.name), ..set.clone() };
    for shape in &mut set.shapes {
        let least = if shape.kind.is_polygon() { 3 } else { 1 };
        shape.name = one_line(&shape.name);
        shape.parts.retain(|part| part.points.len() >= least);
        shape
            .parts
            .iter_mut()
            .for_each(|part| part.holes.retain(|hole| shape.kind.is_polygon() && hole.len() >= least));
        meridian::unwrap(shape);
    }
    set.shapes.retain(|shape| !shape.parts.is_empty());
    if set.shapes.is_empty() {
        return Err(fault("", "there is no area, route or point to write"));
    }
    let mut notes = Vec::new();
    let text = match format {
        ShapeFormat::Geojson => geojson::write(&set),
        ShapeFormat::Kml => kml::write(&set),
        ShapeFormat::Gpx => gpx::write(&set, &mut notes),
        ShapeFormat::Csv => csv::write(&set),
        ShapeFormat::Plan => qgc::write(&set, max_items, &mut notes)?,
        ShapeFormat::Waypoints => waypoints::write(&set, max_items, &mut notes)?,
    };
    Ok(Written { text, notes })
}

/// Each shape with its role, and then home.
fn features(set: &ShapeSet) -> Vec<(&'static str, NamedShape)> {
    let home =
        set.home.iter().map(|home| NamedShape::new("Home", ShapeKind::Points, vec![ShapePart::of(vec![home.clone()])]));
    set.shapes.iter().map(|shape| (role_of(shape.kind), shape.clone())).chain(home.map(|home| ("home", home))).collect()
}

/// As [`features`], but with each lone point as a feature under its own name.
fn features_and_points(set: &ShapeSet) -> Vec<(&'static str, NamedShape)> {
    let spread = |(role, shape): (&'static str, NamedShape)| {
        if shape.kind.is_polygon() || shape.kind.is_line() {
            return vec![(role, shape)];
        }
        let alone = |point: &Vertex| {
            let name = point.name.as_deref().map(one_line).or((role == "home").then(|| shape.name.clone()));
            let lone = NamedShape::new(name.unwrap_or_default(), shape.kind, vec![ShapePart::of(vec![point.clone()])]);
            (role, NamedShape { altitude_base: shape.altitude_base, ..lone })
        };
        shape.points().map(alone).collect()
    };
    features(set).into_iter().flat_map(spread).collect()
}

/// To a tenth of a millimetre, with no exponent and no idle zeros.
fn decimal(number: f64) -> String {
    format!("{number:.9}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn longitude(lon: f64) -> String {
    decimal(meridian::wrapped(lon))
}

fn iso_time(point: &Vertex) -> Option<String> {
    Some(jiff::Timestamp::from_millisecond(point.time_ms?).ok()?.to_string())
}

fn closed(ring: &[Vertex]) -> impl Iterator<Item = &Vertex> {
    ring.iter().chain(ring.first())
}

fn xml_element(name: &str, text: &str) -> String {
    if text.is_empty() {
        String::new()
    } else {
        format!("<{name}>{}</{name}>", quick_xml::escape::escape(one_line(text)))
    }
}
