//! GPX 1.1. It has no polygons, so those are closed tracks, with their role as their type.

use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapeKind, ShapeSet, Vertex};

use super::{closed, decimal, features_and_points, iso_time, longitude, xml_element};

pub fn write(set: &ShapeSet, notes: &mut Vec<String>) -> String {
    // The schema wants waypoints first, then routes, then tracks.
    let (mut waypoints, mut routes, mut tracks) = (String::new(), String::new(), String::new());
    for (role, shape) in features_and_points(set) {
        let label = |role: &str| xml_element("name", &shape.name) + &xml_element("type", role);
        let segment = |ring: &Vec<Vertex>| {
            let points = closed(ring).take(ring.len() + usize::from(shape.kind.is_polygon()));
            format!("<trkseg>\n{}</trkseg>", points.map(|it| point("trkpt", it, &shape, None)).collect::<String>())
        };
        if shape.kind == ShapeKind::Route && shape.parts.len() == 1 {
            let points: String = shape.points().map(|it| point("rtept", it, &shape, None)).collect();
            routes += &format!("<rte>{}\n{points}</rte>\n", xml_element("name", &shape.name));
        } else if shape.kind.is_line() || shape.kind.is_polygon() {
            let outlines: String = shape.parts.iter().map(|part| segment(&part.points)).collect();
            let holes: String = shape.parts.iter().flat_map(|part| &part.holes).map(segment).collect();
            for (role, segments) in [(role, outlines), ("hole", holes)].iter().filter(|(_, it)| !it.is_empty()) {
                tracks += &format!("<trk>{}{segments}</trk>\n", label(role));
            }
        } else {
            waypoints.extend(shape.points().map(|it| point("wpt", it, &shape, Some(label(role)))));
        }
    }
    if set.shapes.iter().any(|shape| shape.kind.is_polygon()) {
        notes.push("GPX has no polygons, so they are written as closed tracks.".to_owned());
    }
    let has_altitudes = |shape: &NamedShape| shape.points().any(|point| point.altitude_m.is_some_and(|it| it != 0.0));
    if set.shapes.iter().any(|shape| shape.altitude_base != AltitudeBase::Sea && has_altitudes(shape)) {
        notes.push("Altitudes above home or the ground were left out: GPX counts them from the sea.".to_owned());
    }
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <gpx version=\"1.1\" creator=\"Leadline\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n\
         <metadata>{}</metadata>\n{waypoints}{routes}{tracks}</gpx>\n",
        xml_element("name", &set.name)
    )
}

/// `label` takes the place of the point's own name.
fn point(tag: &str, point: &Vertex, shape: &NamedShape, label: Option<String>) -> String {
    let altitude_m = point.altitude_m.filter(|_| shape.altitude_base == AltitudeBase::Sea);
    let height = xml_element("ele", &altitude_m.map(decimal).unwrap_or_default());
    let time = xml_element("time", &iso_time(point).unwrap_or_default());
    let label = label.unwrap_or_else(|| xml_element("name", point.name.as_deref().unwrap_or_default()));
    format!("<{tag} lat=\"{}\" lon=\"{}\">{height}{time}{label}</{tag}>\n", decimal(point.lat), longitude(point.lon))
}
