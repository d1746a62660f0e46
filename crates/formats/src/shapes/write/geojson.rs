//! GeoJSON as RFC 7946 has it: outlines anticlockwise, and shapes cut at the 180th meridian.

use leadline_protocol::Leg;
use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapePart, ShapeSet, Vertex};
use serde_json::{Value, json};

use super::super::{geometry::signed_area, meridian};
use super::{closed, decimal, features_and_points, iso_time, longitude};

pub fn write(set: &ShapeSet) -> String {
    let features: Vec<String> =
        features_and_points(set).into_iter().map(|(role, shape)| feature(role, shape)).collect();
    let header = json!({"name": set.name, "outside": set.outside});
    format!("{{\"type\":\"FeatureCollection\",\"leadline\":{header},\"features\":[\n{}\n]}}\n", features.join(",\n"))
}

fn feature(role: &str, mut shape: NamedShape) -> String {
    let is_polygon = shape.kind.is_polygon();
    shape.parts = shape.parts.iter().flat_map(|part| meridian::cut(part, is_polygon)).collect();
    let (kind, parts): (&str, Vec<String>) = if is_polygon {
        ("Polygon", shape.parts.iter().map(polygon).collect())
    } else if shape.kind.is_line() {
        // A line needs two positions.
        shape
            .parts
            .iter_mut()
            .filter(|part| part.points.len() == 1)
            .for_each(|part| part.points.extend_from_within(..));
        ("LineString", shape.parts.iter().map(|part| list(part.points.iter().map(position))).collect())
    } else {
        ("Point", shape.points().map(position).collect())
    };
    let geometry = match parts.as_slice() {
        [only] => format!(r#"{{"type":"{kind}","coordinates":{only}}}"#),
        _ => format!(r#"{{"type":"Multi{kind}","coordinates":{}}}"#, list(parts.into_iter())),
    };
    format!(r#"{{"type":"Feature","properties":{},"geometry":{geometry}}}"#, properties(role, &shape))
}

fn properties(role: &str, shape: &NamedShape) -> Value {
    let any = |has: fn(&Vertex) -> bool| shape.kind.is_line() && shape.points().any(has);
    let each = |value: fn(&Vertex) -> Value| shape.points().map(value).collect::<Value>();
    let survey_legs = shape.points().zip(0..).filter(|(point, _)| point.leg == Some(Leg::Survey)).map(|(_, end)| end);
    let is_point = !shape.kind.is_line() && !shape.kind.is_polygon();
    let properties: [(&str, Option<Value>); 8] = [
        ("name", (!shape.name.is_empty()).then(|| json!(shape.name))),
        ("role", Some(json!(role))),
        ("altitude_base", (shape.altitude_base != AltitudeBase::Sea).then(|| json!(shape.altitude_base))),
        ("speed_m_s", shape.speed_m_s.map(Value::from)),
        ("time", shape.points().next().filter(|_| is_point).and_then(iso_time).map(Value::from)),
        ("times", any(|point| point.time_ms.is_some()).then(|| each(|point| json!(iso_time(point))))),
        ("point_names", any(|point| point.name.is_some()).then(|| each(|point| json!(point.name)))),
        ("survey_legs", any(|point| point.leg.is_some()).then(|| json!(survey_legs.collect::<Vec<u64>>()))),
    ];
    properties.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

fn polygon(part: &ShapePart) -> String {
    list(part.rings().enumerate().map(|(index, ring)| {
        let mut positions: Vec<String> = closed(ring).map(position).collect();
        if (signed_area(ring) > 0.0) != (index == 0) {
            positions.reverse();
        }
        list(positions.into_iter())
    }))
}

fn position(point: &Vertex) -> String {
    list([longitude(point.lon), decimal(point.lat)].into_iter().chain(point.altitude_m.map(decimal)))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}
