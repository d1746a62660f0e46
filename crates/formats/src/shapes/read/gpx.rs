//! GPX 1.0 and 1.1: waypoints, routes and tracks. A `type` gives the role.

use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapePart, Vertex};

use super::super::{gather::Gathered, lone_number, quoted, time_ms};
use super::xml::{Document, Element};
use crate::FormatError;

pub fn read(document: &Document, found: &mut Gathered) -> Result<(), FormatError> {
    let line = |parent: &Element, name: &str| {
        parent.all(name).map(|point| vertex(document, point)).collect::<Result<_, _>>().map(ShapePart::of)
    };
    for element in &document.root.children {
        let (kind, parts) = match element.name.as_str() {
            "wpt" => (ShapeKind::Points, vec![ShapePart::of(vec![vertex(document, element)?])]),
            "rte" => (ShapeKind::Route, vec![line(element, "rtept")?]),
            "trk" => {
                let segments = element.all("trkseg").chain([element]).map(|segment| line(segment, "trkpt"));
                (ShapeKind::Track, segments.collect::<Result<_, _>>()?)
            }
            _ => continue,
        };
        found.add(NamedShape::new(element.text_of("name"), kind, parts), element.text_of("type"));
    }
    Ok(())
}

fn vertex(document: &Document, point: &Element) -> Result<Vertex, FormatError> {
    let degrees = |name: &str| {
        let text = point.attribute(name).ok_or_else(|| document.error(point, format!("the point has no {name}")))?;
        lone_number(text).ok_or_else(|| document.error(point, format!("{name}={} is not in degrees", quoted(text))))
    };
    Ok(Vertex {
        lat: degrees("lat")?,
        lon: degrees("lon")?,
        altitude_m: lone_number(point.text_of("ele")),
        time_ms: time_ms(point.text_of("time")),
        name: Some(point.text_of("name")).filter(|name| !name.is_empty()).map(str::to_owned),
        leg: None,
    })
}
